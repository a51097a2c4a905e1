""".xlsx and .xlsm, streamed. benchmarks/workbooks.py shows why openpyxl does not read them."""

from __future__ import annotations

import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import lru_cache
from zipfile import ZipFile

from openpsa_uq.errors import InputError
from openpsa_uq.formats.grid import Position
from openpsa_uq.formats.sheets.containers import package
from openpsa_uq.formats.sheets.containers.builder import PLAIN, ROWS, UNSAVED, Area, Builder, Content
from openpsa_uq.formats.sheets.containers.number_formats import DATE, error_cell
from openpsa_uq.formats.sheets.containers.rich_text import PLAIN_FONT, Font, RichText, Run, text_of
from openpsa_uq.formats.sheets.containers.xlsx_styles import TRUE, Styles, changed_font, read_styles

_ESCAPE = re.compile("_x(00[0-9A-Fa-f]{2}|FFF[EF])_")


@dataclass
class Workbook:
    """`sheets`, `styles` and `strings` are the members of the archive that hold these parts."""

    main: str
    sheets: dict[str, str]
    styles: str
    strings: str
    hidden_sheets: set[str]
    uncalculated: bool  # it was written by a library, not by Excel
    manual_calculation: bool


def workbook(archive: ZipFile) -> Workbook:
    main = "xl/workbook.xml" if "xl/workbook.xml" in archive.namelist() else ""
    if not main and "_rels/.rels" in archive.namelist():
        main = package.part_of_kind(package.relations(archive, ""), "officeDocument")
    sheets, hidden = [], set()
    calculation: dict[str, str] = {}
    for tag, attributes, _ in package.events(archive, main) if main else ():
        if attributes and tag == "sheet":
            key = next((value for name, value in attributes.items() if name.endswith(":id")), "")
            name = unescaped(attributes["name"])
            sheets.append((name, key))
            if attributes.get("state", "visible") != "visible":
                hidden.add(name)
        elif attributes and tag == "calcPr":
            calculation = attributes
    if not sheets:
        raise InputError("is an archive, but not a workbook.")
    related = package.relations(archive, main)
    return Workbook(
        main,
        package.worksheet_parts(related, sheets),
        package.part_of_kind(related, "styles"),
        package.part_of_kind(related, "sharedStrings"),
        hidden,
        uncalculated=calculation.get("fullCalcOnLoad") in TRUE,
        manual_calculation=calculation.get("calcMode") == "manual"
        or calculation.get("calcCompleted", "1") not in TRUE,
    )


@lru_cache(maxsize=1024)
def _column(letters: str) -> int:
    if not re.fullmatch("[A-Z]{1,3}", letters):
        raise ValueError(f"no column is called {letters[:20]}")
    number = 0
    for letter in letters:
        number = 26 * number + ord(letter) - ord("A") + 1
    return number - 1


def position(reference: str) -> Position:
    """The row and column of `B3`, from 0."""
    letters = reference.rstrip("0123456789")
    return int(reference[len(letters) :]) - 1, _column(letters)


def area(reference: str) -> Area:
    """The corners of `B3:D9`, of `B3`, of the columns `B:D` or of the rows `3:9`."""
    first, _, last = reference.replace("$", "").partition(":")
    if first.isalpha() and last.isalpha():
        first, last = f"{first}1", f"{last}{ROWS}"
    elif first.isdigit() and last.isdigit():
        first, last = f"A{first}", f"XFD{last}"
    return *position(first), *position(last or first)


def unescaped(text: str) -> str:
    return _ESCAPE.sub(lambda found: chr(int(found[1], 16)), text) if "_x" in text else text


class _Text:
    """Gathers the runs of a shared or inline string from the events inside it."""

    def __init__(self) -> None:
        self._runs: list[Run] = []
        self._font: Font | None = None
        self._phonetic = False

    def feed(self, tag: str, attributes: dict[str, str] | None, text: str) -> None:
        if tag == "rPh":
            self._phonetic = attributes is not None
        elif attributes is None:
            if tag == "t" and not self._phonetic:
                self._runs.append((unescaped(text), self._font))
                self._font = None
        elif tag == "rPr":
            self._font = PLAIN_FONT
        elif self._font is not None:
            self._font = changed_font(self._font, tag, attributes)

    def take(self) -> str | RichText:
        runs, self._runs, self._font = self._runs, [], None
        return text_of(runs)


def _strings(archive: ZipFile, part: str) -> list[str | RichText]:
    strings = []
    string = _Text()
    for tag, attributes, text in package.events(archive, part):
        if tag != "si":
            string.feed(tag, attributes, text)
        elif attributes is None:
            strings.append(string.take())
    return strings


def without_blanks(xml: bytes) -> bytes:
    """Formatting may run to the last row. What follows a dropped element must have its own address."""
    if b"/>" not in xml and b'"></row>' not in xml:
        return xml
    xml = re.sub(rb'(?:<c r="[^<>/]*+/>){1,64}(?=<c r=|</row>)', b"", xml)
    return re.sub(rb'<row r="[^<>/]*+(?:/>|></row>)(?=<row r=)', b"", xml)


def is_hidden(attributes: Mapping[str, str], size: str) -> bool:
    """Of a row or column. `size` names the attribute for its height or width."""
    return attributes.get("hidden") in TRUE or (size in attributes and float(attributes[size]) == 0)


def _content(kind: str, value: str, strings: list[str | RichText]) -> Content:
    if not value:
        return None
    match kind:
        case "n":
            return float(value)
        case "s":
            if (index := int(value)) < 0:
                raise ValueError("a cell refers to a text before the first")
            return strings[index]
        case "b":
            return value in TRUE
        case "d":
            return DATE
        case "e":
            return error_cell(value)
    return unescaped(value)


def _read_sheet(
    events: Iterator[package.Event],
    book: Workbook,
    strings: list[str | RichText],
    styles: Styles,
    builder: Builder,
) -> None:
    row = column = -1
    cell: dict[str, str] = {}
    value, formula, inline = "", False, False
    string = _Text()
    conditional_ranges, rule_strikes = "", False
    for tag, attributes, text in events:
        if tag == "is":
            inline = attributes is not None
        elif inline:
            string.feed(tag, attributes, text)
        elif attributes is None:
            if tag == "v":
                value = text
            elif tag == "conditionalFormatting" and rule_strikes:
                for reference in conditional_ranges.split():
                    builder.strike_by_rule(area(reference))
            elif (
                tag == "sqref"
            ):  # a rule that refers to another sheet holds its own font, and ends with its range
                conditional_ranges = text
            elif tag == "c":
                kind = cell.get("t", "n")
                content = string.take() if kind == "inlineStr" else _content(kind, value, strings)
                # Libraries that cannot calculate save a formula with no value, or with 0.
                if formula and (
                    (content in (None, "") and kind != "str") or (value == "0" and book.uncalculated)
                ):
                    content = UNSAVED
                builder.put(row, column, content, styles.of_cells.get(cell.get("s", "0"), PLAIN), 1, formula)
        elif tag == "c":
            cell, value, formula = attributes, "", False
            row, column = position(cell["r"]) if "r" in cell else (row, column + 1)
        elif tag == "f":
            formula = True
        elif tag == "row":
            row, column = int(attributes.get("r", row + 2)) - 1, -1
            builder.describe_row(row, is_hidden(attributes, "ht"), int(attributes.get("outlineLevel", 0)))
        elif tag == "col" and "min" in attributes and is_hidden(attributes, "width"):
            builder.hide_columns(int(attributes["min"]) - 1, int(attributes["max"]) - 1)
        elif tag == "mergeCell":
            builder.merge(area(attributes["ref"]))
        elif tag == "conditionalFormatting":
            conditional_ranges, rule_strikes = attributes.get("sqref", ""), False
        elif tag == "cfRule" and attributes.get("dxfId") in styles.striking:
            rule_strikes = True
        elif tag == "strike":
            rule_strikes |= changed_font(PLAIN_FONT, tag, attributes).struck


def read(archive: ZipFile, builder: Builder) -> None:
    book = workbook(archive)
    strings = _strings(archive, book.strings) if book.strings else []
    styles = read_styles(archive, book.styles)
    builder.manual_calculation = book.manual_calculation
    for name, part in book.sheets.items():
        _read_sheet(package.events(archive, part, without_blanks), book, strings, styles, builder)
        builder.finish(name, hidden=name in book.hidden_sheets)
