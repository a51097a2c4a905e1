"""The rows of a table, and one row for each name."""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from itertools import compress, product, repeat

from openpsa_uq.errors import InputError
from openpsa_uq.findings import assumption, note, risk
from openpsa_uq.formats.grid import Cell
from openpsa_uq.formats.sheets.cells.text import PLACEHOLDERS, is_number, shown, unprotected
from openpsa_uq.formats.sheets.reading.context import NOTE, Names, SheetContext
from openpsa_uq.formats.sheets.reading.entries import Entry, RowForm, SheetRow
from openpsa_uq.formats.sheets.reading.totals import TOTAL, compare_totals, is_total
from openpsa_uq.formats.sheets.recognition.headings import (
    CONTINUED,
    LISTS,
)
from openpsa_uq.formats.sheets.recognition.table import Column, Table

_BLANK = {
    "",
    *("".join(spelt) for text in PLACEHOLDERS for spelt in product(*zip(text, text.upper(), strict=True))),
}
_OF_PLAIN_ROWS = ("gates", "components")  # the kinds of table whose readers can do without entries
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


def _tidied(cells: list[Cell]) -> list[Cell]:
    return [
        (cell.strip() if cell.isascii() else shown(cell)) if isinstance(cell, str) else cell for cell in cells
    ]


def _plain_rows(table: Table) -> Iterator[tuple[RowForm | None, Sequence[Cell]]]:
    """The form and the tidied cells of each row, found column by column.

    A row has no form if a cell of it is merged, protected or beyond the headings, or may be the name NA.
    """
    known = [column for column in table.columns if column.meaning.key]
    if table.kind not in _OF_PLAIN_ROWS or not known or any(c.text.endswith(CONTINUED) for c in known):
        return repeat((None, ()), len(table.rows))
    rows, width = [table.grid.rows[index] for index in table.rows], table.columns[-1].index + 1
    odd = {index for index, cells in zip(table.rows, rows, strict=True) if len(cells) > width}
    if table.merged:
        odd.update(index for index in table.rows for column in known if (index, column.index) in table.merged)
    by_column, filled = [], []
    for column in known:
        at = column.index
        cells = _tidied([row[at] if at < len(row) else None for row in rows])
        if not _BLANK.isdisjoint(cells) or "'" in "".join([cell for cell in cells if isinstance(cell, str)]):
            is_name = column.meaning.key in ("name", *LISTS)
            odd.update(
                index
                for index, cell in zip(table.rows, cells, strict=True)
                if isinstance(cell, str) and (cell[:1] == "'" or (is_name and cell.lower() == "na"))
            )
            cells = [None if cell in _BLANK else cell for cell in cells]
        by_column.append(cells)
        filled.append([cell is not None for cell in cells])
    patterns = list(zip(*filled, strict=True))
    forms = {
        pattern: RowForm(table, list(compress(enumerate(known), pattern)))
        for pattern in set(patterns)
        if any(pattern)
    }
    of_rows = [
        None if index in odd else forms.get(pattern)
        for index, pattern in zip(table.rows, patterns, strict=True)
    ]
    return zip(of_rows, zip(*by_column, strict=True), strict=True)


def rows_of(table: Table, context: SheetContext) -> Iterator[SheetRow]:
    """Each row that has a filled cell under a known heading."""
    known = [(c, c.index, c.meaning.key, c.text.endswith(CONTINUED)) for c in table.columns if c.meaning.key]
    width, grid_rows = table.columns[-1].index + 1, table.grid.rows
    for index, (form, tidied) in zip(table.rows, _plain_rows(table), strict=True):
        if form:
            yield SheetRow(None, form, index, tidied)
            continue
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


def _may_be_remark(text: str) -> bool:
    """Whether a row with this name has to be tested for being a note or a total."""
    return bool(NOTE.match(text) or TOTAL.match(text)) or len(text.split()) > 4


def named_rows(tables: Iterable[Table], context: SheetContext) -> Iterator[tuple[str, SheetRow]]:
    """The rows that have a name and are neither notes nor totals."""
    for table in tables:
        rows, totals = [], []
        for row in rows_of(table, context):
            if (form := row.form) and len(form.columns.get("name", ())) == 1:
                name = row.cells[form.positions["name"]]
                if isinstance(name, str) and (_TAG.fullmatch(name) or not _may_be_remark(name)):
                    form.used[row.index] |= form.bits["name"]
                    rows.append(row)
                    yield name, row
                    continue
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
    listed = list(rows)
    if len(found := dict(listed)) == len(listed):
        return found
    found = {}
    seen: dict[str, dict[str, SheetRow]] = defaultdict(dict)  # by the layout within which a name is unique
    for name, row in listed:
        table = row.table
        twin = seen[table.layout if table.kind in ("components", "parameters") else ""].setdefault(name, row)
        if twin is not row:
            _repeat(name, row, twin, context)
        else:
            found[name] = found[name].joined(row) if name in found else row
    return found


def respelt(
    rows: Iterable[tuple[str, SheetRow]], known: Names, context: SheetContext
) -> list[tuple[str, SheetRow]]:
    """Each name as the model spells it, unless another row has that very spelling."""
    listed = list(rows)
    taken = dict(listed) if known.exact else {}
    for index, (name, row) in enumerate(listed if taken else ()):
        if (proper := known(name)) and proper not in taken:
            differs = "its letter case" if proper.casefold() == name.casefold() else "how it is typed"
            finding = assumption("name-case", f"a name is matched in spite of {differs}", row.first.place)
            context.report_once(finding, f"{name} as {proper}")
            listed[index] = proper, row
    return listed
