"""What the readers of all kinds of workbook share: stored cells into grids, as their author sees them."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import NamedTuple

from openpsa_uq.errors import InputError
from openpsa_uq.formats.grid import Appearance, Cell, Grid, Mark, Position, Unreadable
from openpsa_uq.formats.sheets.cells.text import shown
from openpsa_uq.formats.sheets.containers.number_formats import NumberFormat, formatted
from openpsa_uq.formats.sheets.containers.rich_text import PLAIN_FONT, Font, RichText
from openpsa_uq.formats.sources import Source

ROWS, COLUMNS, CELL_TEXT = 1_048_576, 16_384, 32_767  # Excel's own limits
CELLS = 30_000_000  # in one file, counting the empty cells to the left of a filled one
_ENTRY = 16  # a merged, marked, indented or stale cell takes the memory of so many plain ones

LOCKED = "is protected by a password. Save a copy without one."
UNSAVED = Unreadable("holds a formula with no saved value. Open the workbook, let it calculate, and save it")

Content = Cell | RichText
Area = tuple[int, int, int, int]  # top, left, bottom and right, all included


class Style(NamedTuple):
    number_format: NumberFormat = NumberFormat()
    font: Font = PLAIN_FONT
    indent: int = 0


PLAIN = Style()


@dataclass
class Sheet(Grid):
    """`named` is whether the user named its file. `merged` has the first cell of each merged one."""

    named: bool = True
    merged: dict[Position, Position] = field(default_factory=dict)


def _seen(content: Content, style: Style) -> tuple[Cell, Mark | None]:
    if isinstance(content, RichText):
        text, mark = content.seen(style.font)
        return text or None, mark or style.number_format.text_mark
    if style.font.struck:
        return None, Mark("struck", shown(content)[:20]) if shown(content) else None
    if isinstance(content, float):
        return formatted(content, style.number_format.meaning), style.number_format.number_mark
    return content, style.number_format.text_mark


class Builder:
    """Gathers sheets cell by cell. Empty and merely formatted cells cost nothing."""

    def __init__(self, source: Source) -> None:
        self.sheets: list[Sheet] = []
        self.manual_calculation = False  # to be set before the first cell
        self._source = source
        self._spent = 0
        self._start_sheet()

    def _start_sheet(self) -> None:
        self._rows: dict[int, list[Cell]] = {}
        self._merges: list[Area] = []
        self._struck_by_rule: list[Area] = []
        self._hidden_columns: list[tuple[int, int]] = []
        self._appearance = Appearance()

    def _spend(self, cells: int) -> None:
        self._spent += cells
        if self._spent > CELLS:
            raise InputError(f"spans more than the limit of {CELLS:,} cells.")

    def put(
        self,
        row: int,
        column: int,
        content: Content,
        style: Style = PLAIN,
        repeat: int = 1,
        formula: bool = False,
    ) -> None:
        stale = formula and self.manual_calculation
        if content is None or content == "":
            if not stale:  # a stale formula that shows nothing may have a value by now
                return
            cell, mark = None, None
        else:
            cell, mark = _seen(content, style)
        self._store(row, column, cell, repeat)
        if mark or stale or style.indent:
            self._spend(_ENTRY * repeat)
            for position in ((row, column + offset) for offset in range(repeat)):
                if mark:
                    self._appearance.marks[position] = mark
                if stale:
                    self._appearance.stale.add(position)
                if style.indent:
                    self._appearance.indents[position] = style.indent

    def _store(self, row: int, column: int, cell: Cell, repeat: int) -> None:
        end = column + repeat
        if not (0 <= row < ROWS and 0 <= column < end <= COLUMNS):
            raise InputError("has a cell beyond the last row or column of a sheet.")
        cells = self._rows.setdefault(row, [])
        if column > len(cells):
            self._spend(column - len(cells))
            cells += [None] * (column - len(cells))
        self._spend(repeat)
        cells[column:end] = [cell] * repeat

    def describe_row(self, row: int, hidden: bool, outline_level: int) -> None:
        if hidden or outline_level:
            self._spend(_ENTRY // 2)
        if hidden:
            self._appearance.hidden_rows.add(row)
        if outline_level > 0:
            self._appearance.outline_levels[row] = outline_level

    def hide_columns(self, first: int, last: int) -> None:
        self._spend(_ENTRY)
        self._hidden_columns.append((first, last))

    def merge(self, area: Area) -> None:
        self._spend(_ENTRY)
        self._merges.append(area)

    def strike_by_rule(self, area: Area) -> None:
        """Conditional formatting strikes these cells if a formula holds, which is not evaluated here."""
        self._spend(_ENTRY)
        self._struck_by_rule.append(area)

    def finish(self, name: str, hidden: bool = False) -> None:
        """End a sheet. What the file says of whole areas holds only as far as the sheet has data."""
        height = max(self._rows, default=-1) + 1
        width = max(map(len, self._rows.values()), default=0)
        self._spend(height)
        appearance = self._appearance
        appearance.hidden_sheet = hidden
        for first, last in self._hidden_columns:
            columns = range(first, min(last + 1, width))
            self._spend(len(columns))
            appearance.hidden_columns.update(columns)
        self._mark_struck_by_rule(height)
        merged = self._spread_merges(height, width)
        empty: list[Cell] = []
        rows = [self._rows.get(row, empty) for row in range(height)]
        source = self._source
        self.sheets.append(Sheet(source.name, name, rows, "", source.named, merged, appearance=appearance))
        self._start_sheet()

    def _mark_struck_by_rule(self, height: int) -> None:
        mark = Mark("struck by rule")
        for top, left, bottom, right in self._struck_by_rule:
            for row in range(max(top, 0), min(bottom + 1, height)):
                cells = self._rows.get(row, [])[left : right + 1]
                self._spend(4 + _ENTRY * len(cells))
                for column, cell in enumerate(cells, left):
                    if cell is not None:
                        self._appearance.marks.setdefault((row, column), mark)

    def _spread_merges(self, height: int, width: int) -> dict[Position, Position]:
        """Put a merged cell's value in each of its cells, and give the first cell of each."""
        merged: dict[Position, Position] = {}
        for top, left, bottom, right in self._merges:
            cells = self._rows.get(top, [])
            if 0 <= left < len(cells) and cells[left] is not None and left <= right:
                rows, columns = range(top, min(bottom + 1, height)), range(left, min(right + 1, width))
                self._spend(_ENTRY * len(columns) * len(rows))
                for row in rows:
                    if row in self._rows and not self._is_struck_row(row):
                        self._store(row, left, cells[left], len(columns))
                        merged |= dict.fromkeys(((row, column) for column in columns), (top, left))
        return merged

    def _is_struck_row(self, row: int) -> bool:
        """Whether nothing is left of the row. A merged cell beside it must not bring it back."""
        cells = self._rows[row]
        if cells[-1] is not None:
            return False
        self._spend(len(cells))
        return all(cell is None for cell in cells)
