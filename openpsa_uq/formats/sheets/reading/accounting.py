"""Accounts for every filled cell: a reader used it, or it has no bearing on a number, or it is reported.

Readers mark the cells that they take (`Entry.use`). Whatever is left is judged here by what it holds: a number,
a name of the model or a yes/no mark may have been meant to count, and is a risk; free text is a note.
"""

from __future__ import annotations

from bisect import bisect_right
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace
from difflib import get_close_matches
from functools import cached_property

from openpsa_uq.errors import some
from openpsa_uq.findings import Finding, note, risk
from openpsa_uq.formats.appearance import appearance_findings
from openpsa_uq.formats.grid import Cell, Grid
from openpsa_uq.formats.sheets.cells.text import shown
from openpsa_uq.formats.sheets.containers.builder import Sheet
from openpsa_uq.formats.sheets.reading.context import SheetContext
from openpsa_uq.formats.sheets.reading.leftovers import (
    MENTIONS_UNIT,
    NUMBERS,
    TEXT,
    Contents,
    Leftover,
    counts_one_each,
    identifies,
    numbers_the_rows,
)
from openpsa_uq.formats.sheets.recognition.finder import likely_headings
from openpsa_uq.formats.sheets.recognition.headings import LABELS, LISTS, RESULT, heading
from openpsa_uq.formats.sheets.recognition.kind import Kind
from openpsa_uq.formats.sheets.recognition.table import Column, Table, UsedCells

_SHEETS_OF_LOGIC = ("rules", "flag sets", "sequences", "end states", "event trees", "common-cause events")
_TOLD_SINGLY = 40  # columns that get a finding each
_MOST_HINTS = 500  # columns for which the nearest known heading is sought


class _Layout:
    """Finds the tables and the column that a cell of a grid belongs to."""

    def __init__(self, tables: list[Table]) -> None:
        self._by_top: defaultdict[int, list[Table]] = defaultdict(list)
        for table in tables:
            self._by_top[table.heading_row - table.heading_rows + 1].append(table)
        self._tops = sorted(self._by_top)
        self._columns = {table: {column.index: column for column in table.columns} for table in tables}

    def _above(self, row: int) -> list[Table]:
        index = bisect_right(self._tops, row)
        return self._by_top[self._tops[index - 1]] if index else []

    def column(self, row: int, index: int) -> tuple[Table, Column] | None:
        """Where two kinds share the rows, the one that reads the column answers for it."""
        found = None
        for table in self._above(row):
            column = self._columns[table].get(index)
            if (
                column
                and row >= table.heading_row + min(table.heading_rows, 1)
                and (not found or column.meaning.key)
            ):
                found = table, column
        return found

    def bears_on_model(self, row: int, index: int) -> bool:
        """Whether a cell, filled or not, stands in or below a heading that is read."""
        for table in self._above(row):
            last = table.columns[-1]
            column = (
                last if index > last.index and last.meaning.key in LISTS else self._columns[table].get(index)
            )
            if column and column.meaning.key not in ("", *LABELS):
                return True
        return False


def _unused(grid: Grid, used: UsedCells) -> Iterator[tuple[int, int, Cell]]:
    merged = grid.merged if isinstance(grid, Sheet) else {}
    for row, cells in enumerate(grid.rows):
        taken = used.rows[row]
        if taken + 1 == 1 << len(cells):
            continue
        for column, cell in enumerate(cells):
            if cell is None or taken >> column & 1:
                continue
            if not merged or merged.get((row, column), (row, column)) == (
                row,
                column,
            ):  # the first stands for all
                yield row, column, cell


def _tags(context: SheetContext) -> Iterator[str]:
    """The names in the rows of worksheets, whose events and gates get longer ones."""
    for table in (*context.tables_of("subsystems"), *context.tables_of("LOPA")):
        for column in table.having("name", "scenario"):
            for row in table.rows:
                if table.used.in_row(row) >> column.index & 1:
                    yield from map(shown, table.grid.rows[row][column.index : column.index + 1])


class Accounts:
    """Reports what the readers left, once they have all run."""

    def __init__(self, context: SheetContext, kinds: list[Kind]) -> None:
        self._context, self._kinds = context, {kind.name: kind for kind in kinds}
        self._told = self._hinted = 0

    @cached_property
    def _content(self) -> Contents:
        context, model = self._context, self._context.model
        return Contents(
            (*_tags(context), *context.names.exact, *model.events, *model.gates, *context.parameters.exact)
        )

    def _hint(self, table: Table, column: Column) -> str:
        kind = self._kinds[table.kind]
        self._hinted += 1
        if self._hinted > _MOST_HINTS or kind.heading(column.text).key:
            return ""
        present = {other.meaning.key for other in table.columns}
        titles = {kind.title(key) for key in (*kind.keys, *kind.spellings) if key not in present}
        near = get_close_matches(column.text.split("(")[0].strip().capitalize()[:99], sorted(titles), 1, 0.8)
        return f" Did you mean {near[0]}?" if near else ""

    def _report_risk(self, finding: Finding, column: Column) -> None:
        self._told += 1
        if self._told <= _TOLD_SINGLY:
            self._context.model.report(finding)
        else:
            gathered = replace(finding, message="further columns hold data that was not read")
            self._context.report_once(gathered, f"'{column.text[:40]}'")

    def _report_known_column(self, table: Table, column: Column, left: Leftover) -> None:
        first = table.grid.place(*left.cells[0])
        if self._context.reading.problems:  # a fault leaves the rest of its row unread
            return
        if column.meaning.key not in LABELS:
            self._report_risk(
                risk("cell-unused", f"under '{column.text}', nothing uses {left.where}.", first), column
            )
        elif left.counts:
            self._context.report_once(
                note("text-not-read", "these descriptions are not read", first), left.where
            )

    def _report_unknown_column(self, tables: list[Table], column: Column, left: Leftover) -> None:
        table, text = tables[0], column.text[:100]
        if column.mapped or text.startswith(RESULT) or numbers_the_rows(tables, column):
            return
        if counts_one_each(tables, column):
            return
        hint = "" if identifies(text) else self._hint(table, column)
        if not (left.counts or hint):
            finding = note(
                "text-column-ignored", "columns of text or labels are not read", table.place(column)
            )
            self._context.report_once(finding, f"'{text[:40]}'")
            return
        why = f"has no use in this table of {table.kind}" if heading(text).key else "is not known"
        message = (
            f"the column '{text}' {why}, and was ignored.{hint} It holds {left.holds} ({left.where}). "
            f"To read it, give --column 'MEANING={text}'; if it has no bearing, --column 'Ignore={text}'."
        )
        self._report_risk(risk("column-ignored", message, table.place(column)), column)

    def _report_sheet(self, grid: Grid, left: Leftover) -> None:
        texts = likely_headings(grid)
        message = "holds no known table, and was not read."
        if len(texts) > 1:
            message += f" Its headings seem to be: {some(texts, 12)}."
        if left.counts:
            message += f" It holds {left.holds} ({left.where})."
        like_a_table = sum(bool(heading(text).key) and not identifies(text) for text in texts) > 1
        named_as_ours = len(texts) > 1 and grid.sheet.casefold() in _SHEETS_OF_LOGIC
        severity = risk if left.counts or like_a_table or named_as_ours or not grid.sheet else note
        self._context.model.report(severity("sheet-not-read", message, grid.name))

    def _report_outside(self, grid: Grid, left: Leftover) -> None:
        first = grid.place(*left.cells[0])
        if left.counts:
            message = f"{left.holds} stand under no known heading, and were not read: {left.where}."
            self._context.model.report(risk("cells-not-read", message, first))
        else:
            self._context.model.report(note("text-not-read", f"free text is not read: {left.where}.", first))

    def _take_headings(self, table: Table) -> None:
        """Headings count as used, but for a part that was not understood, or a figure that stands among them."""
        rows = range(table.heading_row - table.heading_rows + 1, table.heading_row + 1)
        for row in rows:
            table.used.add_row(row, table.start, table.end or len(table.grid.rows[row]))
        for column in table.columns:
            meaning = column.meaning
            if not (meaning.key or table.cells(column)) and self._content(column.text) == NUMBERS:
                table.used.discard(table.heading_row, column.index)
            if (
                meaning.remark
                and table.cells(column)
                and meaning.key not in ("name", *LABELS)
                and not column.mapped
            ):
                message = (
                    f"in the heading '{column.text}', '{meaning.remark}' is not understood, and the column is read as "
                    f"{self._kinds[table.kind].title(meaning.key)}. If that is right, give --column "
                    f"'{self._kinds[table.kind].title(meaning.key)}={column.text}'"
                )
                self._context.report_once(risk("heading-part-not-read", message, table.place(column)))

    def settle(self, grid: Grid, tables: list[Table]) -> None:
        """`tables` are those of the grid."""
        used, layout = tables[0].used if tables else UsedCells(len(grid.rows)), _Layout(tables)
        parts: defaultdict[str, list[Table]] = defaultdict(list)  # of one table, under repeated headings
        for table in tables:
            self._take_headings(table)
            parts[table.layout].append(table)
        under: dict[tuple[str, int], tuple[Table, Column, Leftover]] = {}
        outside = Leftover()
        labels: set[tuple[int | None, int]] = (
            set()
        )  # cells, and with None whole columns, that hold identifiers
        for row, index, cell in _unused(grid, used):
            content, headed = self._content(cell), layout.column(row, index)
            if not content:
                continue
            if (
                content == TEXT
                and grid.name in self._context.without_units
                and MENTIONS_UNIT.search(shown(cell))
            ):
                content = "words on units"
            if headed and (content != TEXT or used.in_row(row)):  # else it is a line of text among the rows
                table, column = headed
                if content == NUMBERS and not column.meaning.key and identifies(column.text):
                    content = TEXT
                if (table.layout, index) not in under:
                    under[table.layout, index] = table, column, Leftover()
                under[table.layout, index][2].add(row, index, content)
                continue
            if content == TEXT and identifies(
                shown(cell)
            ):  # such as Revision, with its number beside or below it
                labels |= {(row, index + 1), (None, index)}
            elif content == NUMBERS and not labels.isdisjoint({(row, index), (None, index)}):
                content = TEXT
            outside.add(row, index, content)
        for table, column, left in under.values():
            if column.meaning.key:
                self._report_known_column(table, column, left)
            else:
                self._report_unknown_column(
                    [t for t in parts[table.layout] if t.kind == table.kind], column, left
                )
        if outside.count and tables:
            self._report_outside(grid, outside)
        elif outside.count:
            self._report_sheet(grid, outside)
        for finding in appearance_findings(grid, layout.bears_on_model) if tables else ():
            self._context.model.report(finding)
