"""What all MAR-D files share: comments, sections, rows and numbers."""

from __future__ import annotations

import math
import re
from collections.abc import Iterator
from dataclasses import dataclass
from functools import lru_cache

from openpsa_uq.errors import InputError
from openpsa_uq.formats.sources import Source

_COMMENT = re.compile(r"\n\*[^\n]*")
_END = re.compile(r"\^[Ee][Oo][Ss]\b")
_TABLES = ("BEI", "BECW", "BERW", "ETA", "FTA", "SQA")  # whose rows are of one width
_ALWAYS_CLOSED = ("BEC", "BER", "ETL", "ETG")  # by ^EOS, even their last section
_WITH_PERIOD = ("FTC", "SQC", "ESC", "ENC", "SQL")
_NUMBER = re.compile(r"[-+]?([0-9]+(\.[0-9]*)?|\.[0-9]+)([EeDd][-+]?[0-9]+)?")


@lru_cache(maxsize=1024)
def parse_number(text: str) -> float | None:
    """None unless the text is a finite number."""
    if not _NUMBER.fullmatch(text):
        return None
    value = float(text.upper().replace("D", "E"))
    return value if math.isfinite(value) else None


@dataclass(slots=True)
class MardRow:
    """One comma-separated line. MAR-D has no quoting, and a field beyond the last is blank."""

    fields: list[str]
    place: str

    def __getitem__(self, index: int) -> str:
        try:
            return self.fields[index]
        except IndexError:
            return ""

    def number(self, index: int, what: str) -> float | None:
        """None when blank or unset (`------E----`)."""
        text = self[index]
        if not text.strip("-E"):
            return None
        value = parse_number(text)
        if value is None:
            raise InputError(f"the {what} of {self[0]} ({text}) is not a number.", self.place)
        return value


@dataclass(frozen=True, slots=True)
class MardSection:
    """`header = body ^EOS`. The body starts on line `first_line`, after the `=`."""

    source: Source
    header: MardRow
    body: str
    first_line: int
    closed: bool  # by ^EOS, which the last section may lack

    @property
    def place(self) -> str:
        return self.header.place

    @property
    def ends_abruptly(self) -> bool:
        return not self.closed and bool(self.body[self.body.rfind("\n") + 1 :].strip())

    def lines(self) -> Iterator[tuple[str, str]]:
        """Each line that is not blank, with its place."""
        for number, line in enumerate(self.body.split("\n"), self.first_line):
            if line := line.strip():
                yield line, self.source.line(number)

    def rows(self) -> list[MardRow]:
        return [MardRow(fields, place) for line, place in self.lines() if any(fields := split(line))]


def split(line: str) -> list[str]:
    return list(map(str.strip, line.split(",")))


def _parts(text: str) -> Iterator[tuple[str, bool]]:
    """The text up to each ^EOS and after the last, without comments; and whether an ^EOS closes it."""

    def part(end: int) -> str:
        piece = text[start:end] if start else "\n" + text[:end]
        return _COMMENT.sub("\n", piece) if "\n*" in piece else piece

    start = after = 0
    in_comment = text.startswith("*")
    while (at := text.find("^", after)) >= 0:
        if (line_end := text.rfind("\n", after, at)) >= 0:
            in_comment = text.startswith("*", line_end + 1)
        after = at + 1
        if not in_comment and (end := _END.match(text, at)):
            yield part(at), True
            start = end.end()
    yield part(len(text)), False


def sections(source: Source, *, headed: bool = True) -> Iterator[MardSection]:
    """With `headed` false, only the first section has a header, as in .BEC and .BER."""
    line = 0
    for index, (part, closed) in enumerate(_parts(source.text)):
        if part and not part.isspace():
            place = source.line(line + part.count("\n", 0, len(part) - len(part.lstrip())))
            header, equals, body = part.partition("=") if headed or not index else ("", "=", part)
            if not equals or header.strip().count("\n") > 2:
                raise InputError(
                    "a section starts with a heading that ends in `=`, and this one has none. "
                    "The file may be cut off.",
                    place,
                )
            first_line = line + header.count("\n")
            yield MardSection(source, MardRow(split(header), place), body, first_line, closed)
        line += part.count("\n")


def check_end(source: Source, found: list[MardSection], kind: str) -> None:
    """Refuse a file that ends within a line and shows a second sign of being cut off. Doubt any other."""
    last = source.unended_line
    if not last or _END.fullmatch(last) or (last.endswith(".") and kind in _WITH_PERIOD):
        return
    source.doubtful_end = True
    if not (found and found[-1].ends_abruptly):
        return
    if kind in _ALWAYS_CLOSED:
        raise InputError(
            "the file ends within a definition, and is cut off. If it is whole, add ^EOS.", source.end
        )
    widths = [len(row.fields) for section in found for row in section.rows()] if kind in _TABLES else []
    if widths[1:] and widths[-1] < min(widths[:-1]):
        raise InputError("the file ends in the middle of a row. It is cut off.", source.end)
