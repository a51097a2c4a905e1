"""The rows of a table, and one row for each name."""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Iterable, Iterator
from itertools import product

from openpsa_uq.errors import InputError
from openpsa_uq.findings import assumption, note, risk
from openpsa_uq.formats.grid import Cell
from openpsa_uq.formats.sheets.cells.text import PLACEHOLDERS, is_number, shown, unprotected
from openpsa_uq.formats.sheets.reading.context import NOTE, Names, SheetContext
from openpsa_uq.formats.sheets.reading.entries import Entry, SheetRow
from openpsa_uq.formats.sheets.reading.totals import compare_totals, is_total
from openpsa_uq.formats.sheets.recognition.headings import (
    CONTINUED,
    LISTS,
)
from openpsa_uq.formats.sheets.recognition.table import Column, Table

_BLANK = {
    "",
    *("".join(spelt) for text in PLACEHOLDERS for spelt in product(*zip(text, text.upper(), strict=True))),
}
_TAG = re.compile(r"[A-Za-z_-]*+[0-9][\w-]*")  # a name such as PT-101, which is no word for a note or a total
_PART = re.compile(
    "(?i)mode|part|item|component|equipment|device|element|cause|type|descr|bauteil|ausfallart|bezeichnung|composant"
)


def _spilled(table: Table, row: int, cells: list[Cell], context: SheetContext) -> list[Entry]:
    """Cells to the right of the last heading: more inputs, or in a CSV file a sign of a split number."""
    last = table.columns[-1]
    beyond = [i for i in range(last.index + 1, min(len(cells), table.end or len(cells))) if shown(cells[i])]
    if last.meaning.key in LISTS:
        return [Entry(table, row, Column(index, last.text, last.meaning), cells[index]) for index in beyond]
    grid = table.grid
    if beyond and grid.delimiter and beyond[-1] >= len(grid.rows[table.heading_row]):
        message = f"the row has more cells than there are headings. Put a cell that holds '{grid.delimiter}' in quotes"
        first, place = next(text for cell in cells if (text := shown(cell))), grid.place(row, beyond[-1])
        is_data = table.kind != "components" or any(map(is_number, cells))
        in_prose = last.meaning.key in ("", "description") and not any(is_number(cells[i]) for i in beyond)
        if (NOTE.match(first) or len(first.split()) > 4) and not context.names(first):
            return []
        if is_data and not (in_prose and table.kind not in ("gates", "cut sets")):
            context.reading.error(f"{message}.", place)
        else:
            context.report_once(risk("cell-not-read", message, place))
        table.used.add_row(row, beyond[0], beyond[-1] + 1)
    return []


def rows_of(table: Table, context: SheetContext) -> Iterator[SheetRow]:
    """Each row that has a filled cell under a known heading."""
    known = [(c, c.index, c.meaning.key, c.text.endswith(CONTINUED)) for c in table.columns if c.meaning.key]
    width, grid_rows = table.columns[-1].index + 1, table.grid.rows
    for index in table.rows:
        cells = grid_rows[index]
        size = len(cells)
        entries: dict[str, list[Entry]] = {}
        last = None
        for column, position, key, is_continued in known:
            if position >= size:
                break
            if (cell := cells[position]) is None:
                continue
            entry = Entry(table, index, column, cell)
            if isinstance(cell, str):
                if is_continued and last and isinstance(last.cell, str):
                    last.cell += unprotected(cell)
                    last.shown = shown(last.cell)
                    entry.use()
                    continue
                text = entry.cell = entry.shown
                if text in _BLANK and not (key in ("name", *LISTS) and text.lower() == "na"):
                    continue
                if last and last.cell == text and last.origin == entry.origin and not is_number(text):
                    continue  # a merged cell that spans both columns
            last = entry
            if key in entries:
                entries[key].append(entry)
            else:
                entries[key] = [entry]
        if size > width:
            for entry in _spilled(table, index, cells, context):
                entries.setdefault(entry.meaning.key, []).append(entry)
        if entries:
            yield SheetRow(entries)


def named_rows(tables: Iterable[Table], context: SheetContext) -> Iterator[tuple[str, SheetRow]]:
    """The rows that have a name and are neither notes nor totals."""
    for table in tables:
        rows, totals = [], []
        for row in rows_of(table, context):
            names = row.entries.get("name")
            is_tag = names and _TAG.fullmatch(names[0].shown)
            try:
                if not is_tag and table.kind != "parameters" and is_total(row, context):
                    totals.append(row)
                elif not is_tag and context.is_note(row):
                    continue
                elif names:
                    rows.append(row)
                    yield names[0].text, row
                elif any(is_number(entry.cell) for entry in row.all(*row.entries)):
                    row.use()
                    finding = risk(
                        "row-not-read", "a row has figures but no name, and was not read", row.first.place
                    )
                    context.report_once(finding, row.first.address)
            except InputError as error:
                context.reading.problems += error.problems
        if totals:
            compare_totals(rows, totals, context)


def _other_item(row: SheetRow, twin: SheetRow) -> str:
    """The heading of a column by which two rows of one name are different parts or failure modes."""
    for column in row.first.table.columns:
        if column.meaning.key == "description" or (not column.meaning.key and _PART.search(column.text)):
            texts = {
                shown(cell).casefold()
                for entry in (row.first, twin.first)
                for cell in entry.table.grid.rows[entry.row][column.index : column.index + 1]
            }
            if len(texts - {""}) > 1 and not any(map(is_number, texts)):
                return column.text
    return ""


def _repeat(name: str, row: SheetRow, twin: SheetRow, context: SheetContext) -> None:
    """A second row for a name must say the same. It may have been meant as a second item, so it is reported."""
    place, other, is_data = (
        row.first.place,
        twin.first.place,
        row.first.table.kind in ("components", "records"),
    )
    row.use()
    if twin.content() != row.content():
        context.reading.error(f"{name} has two different rows; the other is {other}.", place)
    elif is_data and row.content() and (heading := _other_item(row, twin)):
        context.reading.error(
            f"{name} has two rows that differ under '{heading}'; the other is {other}. If both can fail it, "
            "give each a name of its own and join them in an OR gate, or add their figures in one row.",
            place,
        )
    elif row.content():
        severity = risk if is_data else note
        finding = severity("row-repeated", "a row repeats an earlier one, and counts once", place)
        context.report_once(finding, f"{name} ({row.first.address})")


def by_name(rows: Iterable[tuple[str, SheetRow]], context: SheetContext) -> dict[str, SheetRow]:
    """One row for each name. Data in different tables adds up; any other two rows must be the same."""
    found: dict[str, SheetRow] = {}
    seen: dict[str, dict[str, SheetRow]] = defaultdict(dict)  # by the layout within which a name is unique
    for name, row in rows:
        table = row.first.table
        twin = seen[table.layout if table.kind in ("components", "parameters") else ""].setdefault(name, row)
        if twin is not row:
            _repeat(name, row, twin, context)
        else:
            found[name] = found[name].joined(row) if name in found else row
    return found


def respelt(
    rows: Iterable[tuple[str, SheetRow]], known: Names, context: SheetContext
) -> Iterator[tuple[str, SheetRow]]:
    """Each name as the model spells it, unless another row has that very spelling."""
    listed = list(rows)
    taken = dict(listed) if known.exact else {}
    for name, row in listed:
        if taken and (proper := known(name)) and proper not in taken:
            differs = "its letter case" if proper.casefold() == name.casefold() else "how it is typed"
            finding = assumption("name-case", f"a name is matched in spite of {differs}", row.first.place)
            context.report_once(finding, f"{name} as {proper}")
            name = proper
        yield name, row
