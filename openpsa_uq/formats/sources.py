"""Input files as bytes with a name, and the one place that turns bytes into text."""

from __future__ import annotations

import codecs
import hashlib
import io
import os
import zipfile
import zlib
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path, PurePosixPath

from openpsa_uq import limits
from openpsa_uq.errors import InputError, Problem
from openpsa_uq.model.model import InputFile

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
# Windows reads the five bytes that its code page leaves undefined as Latin-1 does.
_WINDOWS_1252 = {byte: bytes([byte]).decode("cp1252", "ignore") or chr(byte) for byte in range(0x80, 0xA0)}


@dataclass
class Source:
    """`name` is for messages. `path` is the file on disk, which is the archive for a member of one."""

    name: str
    data: bytes
    path: Path
    named: bool = True  # by the user, not merely found in a folder or archive
    encoding: str | None = None  # the user's choice, for a file that is neither marked nor UTF-8
    guessed_encoding: str = field(default="", init=False)
    doubtful_end: bool = field(default=False, init=False)  # set by a reader: the last line may lack a part

    @property
    def suffix(self) -> str:
        return PurePosixPath(self.name.replace("\\", "/")).suffix.lower()

    def line(self, number: int) -> str:
        return f"{self.name}, line {number}"

    def byte(self, offset: int) -> str:
        return f"{self.name}, byte {offset}"

    def record(self, kind: str) -> InputFile:
        return InputFile(self.name, hashlib.sha256(self.data).hexdigest(), kind, os.path.abspath(self.path))

    @cached_property
    def text(self) -> str:
        """The content with `\\n` line ends and no byte-order marks."""
        try:
            text = self._decode()
        except UnicodeError as error:
            raise self._not_text(error) from error
        if "\0" in text:
            raise InputError("is a binary file of no kind that can be read.", self.name)
        line_ends = io.IncrementalNewlineDecoder(None, translate=True)
        return line_ends.decode(text.replace("\ufeff", ""), final=True).rstrip("\x1a")

    @property
    def unended_line(self) -> str:
        """The last line, if it has no line end. Programs end every line, but editors need not."""
        return self.text[self.text.rfind("\n") + 1 :].strip()

    @property
    def end(self) -> str:
        return self.line(self.text.count("\n") + 1)

    def _decode(self) -> str:
        for mark, encoding in _MARKS:
            if self.data.startswith(mark):
                return self.data.decode(encoding)
        head = self.data[:2000]
        for encoding, high, low in (
            ("utf-16-le", head[1::2], head[::2]),
            ("utf-16-be", head[::2], head[1::2]),
        ):
            if high.count(0) > 0.7 * len(high) and low.count(0) < 0.05 * len(low):
                return self.data.decode(encoding)
        return self.decoded(self.data)

    def decoded(self, data: bytes) -> str:
        """Bytes of this file as UTF-8 if they can be, else in the user's encoding, else as Windows-1252."""
        with suppress(UnicodeDecodeError):
            return data.decode("utf-8")
        if not self.encoding:
            self.guessed_encoding = "Windows-1252"
            return data.decode("latin-1").translate(_WINDOWS_1252)
        try:
            return data.decode(self.encoding)
        except (UnicodeError, LookupError) as error:
            raise self._not_text(error) from error

    def _not_text(self, error: Exception) -> InputError:
        return InputError(f"is not readable as text ({error}). Try --encoding.", self.name)


def load(path: Path, *, named: bool = True, encoding: str | None = None) -> Source:
    try:
        if not path.is_file():
            raise InputError("is not a file." if path.exists() else "does not exist.", str(path))
        if path.stat().st_size > limits.FILE_BYTES:
            raise InputError(f"is larger than the limit of {limits.FILE_BYTES >> 20} MiB.", str(path))
        return Source(str(path), path.read_bytes(), path, named, encoding)
    except (OSError, ValueError) as error:
        raise InputError(f"cannot be read ({getattr(error, 'strerror', error)}).", str(path)) from error


def open_archive(source: Source) -> zipfile.ZipFile:
    """A .zip, .xlsx or .ods, once it is known not to unpack beyond the limits."""
    try:
        archive = zipfile.ZipFile(io.BytesIO(source.data))
    except (zipfile.BadZipFile, NotImplementedError, ValueError, OSError) as error:
        raise InputError(f"is a damaged or cut-off archive ({error}).", source.name) from error
    members = archive.infolist()
    for member in members:  # some programs write Windows' separator, which zipfile mends on Windows only
        member.filename = member.filename.replace("\\", "/")
    archive.NameToInfo = {member.filename: member for member in members}
    size = sum(member.file_size for member in members)
    if len(members) > limits.ARCHIVE_MEMBERS:
        raise InputError(f"holds more than the limit of {limits.ARCHIVE_MEMBERS:,} files.", source.name)
    # zipfile unpacks the other methods in one piece, however large that turns out to be.
    if any(member.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED) for member in members):
        raise InputError("is packed by a method other than Deflate. Unpack it, or pack it anew.", source.name)
    if len({PurePosixPath(member.filename) for member in members}) < len(members):
        raise InputError("holds two entries of one name, and either may be the one meant.", source.name)
    if size > min(limits.UNPACKED_BYTES, max(32 * 2**20, limits.PACKING_RATIO * len(source.data))):
        raise InputError(
            f"would unpack to {size >> 20:,} MiB, beyond the limit ({limits.UNPACKED_BYTES >> 20:,} MiB, "
            f"and {limits.PACKING_RATIO} times the packed size). It may be a zip bomb.",
            source.name,
        )
    return archive


def unpack(archive: zipfile.ZipFile, name: str) -> bytes:
    """A member, but never more of it than its entry declares, which is what the limits were held against."""
    size = archive.getinfo(name).file_size
    if size > limits.FILE_BYTES:
        raise InputError(f"its entry {name} is larger than the limit of {limits.FILE_BYTES >> 20} MiB.")
    try:
        with archive.open(name) as stream:
            return stream.read(size + 1)  # one more, so that even an empty member's checksum is compared
    except (
        zipfile.BadZipFile,
        zlib.error,
        RuntimeError,
        EOFError,
        OSError,
        OverflowError,
        ValueError,
    ) as error:
        raise InputError(f"its entry {name} cannot be unpacked ({str(error) or 'it is cut off'}).") from error


@dataclass
class Reading:
    """What every reader is given: the user's options, and a list for faults, so that all are told at once."""

    columns: tuple[str, ...] = ()  # 'Name=TC'
    sheets: tuple[str, ...] = ()  # read only these sheets of a workbook
    change_sets: tuple[str, ...] = ()
    model_type: str | None = None  # SAPHIRE's 'RANDOM/CD'
    problems: list[Problem] = field(default_factory=list)
    afterwards: list[Callable[[], None]] = field(default_factory=list)  # to run once every input is read

    def error(self, message: str, place: str = "") -> None:
        self.problems.append(Problem(message, place))

    def going_on(self) -> _GoingOn:
        """A fault ends the block, is recorded, and reading goes on."""
        return _GoingOn(self)


@dataclass(slots=True)
class _GoingOn:
    """A class, since a generator would cost more than reading the row."""

    reading: Reading

    def __enter__(self) -> None:
        pass

    def __exit__(self, kind: object, error: BaseException | None, traceback: object) -> bool:
        if isinstance(error, InputError):
            self.reading.problems += error.problems
        return isinstance(error, InputError)
