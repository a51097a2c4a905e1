"""Inputs that are larger than any public one."""

from __future__ import annotations

import re
from pathlib import Path

_NAME = re.compile(r"\w[\w.&-]*")
_END_STATE_CD = re.compile(r"(?<![/\w-])CD(?![\w-]| \d)")  # and not the phase of that name
_WITH_END_STATES = (".ES", ".SQA", ".ETL")
_DESCRIPTIONS = (".BED", ".FTD", ".GTD", ".ETD", ".ESD")  # a name starts each of their records
_OF_THE_PROJECT = (".FA", ".MTD", ".PHD", ".HID", ".EG", ".txt")
_PROJECT_HEADING = re.compile(r"\A(\*.*\n)*[^,\n]*= *\r?\n")


def multiplied_plant(export: Path, copies: int, folder: Path) -> Path:
    """A MAR-D export with so many units: each has its own events, trees, sequences, end states and cut sets.

    The units share their correlation classes and the project's rules.
    """
    texts = {path: path.read_bytes().decode("latin-1") for path in export.iterdir()}
    names = {
        line.split(",")[0].strip()
        for path, text in texts.items()
        if path.suffix in _DESCRIPTIONS
        for line in text.splitlines()
        if "," in line and not line.startswith("*")
    }
    names.discard("CD")

    def of_unit(unit: int, suffix: str, text: str) -> str:
        if suffix.startswith(_WITH_END_STATES):
            text = _END_STATE_CD.sub(f"U{unit}-CD", text)
        return _NAME.sub(lambda name: f"U{unit}-{name[0]}" if name[0] in names else name[0], text)

    folder.mkdir()
    for path, text in texts.items():
        parts = [text]
        if not path.suffix.startswith(_OF_THE_PROJECT):
            records = _PROJECT_HEADING.sub("", text.removeprefix("\xef\xbb\xbf"))
            parts += [of_unit(unit, path.suffix, records) for unit in range(2, copies + 1)]
        end = "\r\n^EOS\r\n" if "^EOS" in text else "\r\n"
        joined = end.join(part.rstrip().removesuffix("^EOS").rstrip() for part in parts)
        (folder / path.name).write_bytes((joined + end).encode("latin-1"))
    return folder


def chain(length: int, folder: Path) -> Path:
    """Two CSV files. Each gate has one event and the next gate, and they are OR and AND in turn."""
    folder.mkdir()
    gates = [f"G{n},{'AND' if n % 2 else 'OR'},E{n} G{n + 1}" for n in range(length - 1)]
    gates.append(f"G{length - 1},OR,E{length - 1} E{length}")
    events = [f"E{n},{(1 + n % 997) * 1e-6:.6g}" for n in range(length + 1)]
    (folder / "gates.csv").write_text("\n".join(["Gate,Type,Inputs", *gates, ""]))
    (folder / "events.csv").write_text("\n".join(["Event,Probability", *events, ""]))
    return folder
