"""A table that was found in a sheet, and the record of which of its cells were used."""

from __future__ import annotations

from collections import defaultdict
from dataclasses import dataclass, field
from functools import cached_property
from itertools import chain
from pathlib import PureWindowsPath

from openpsa_uq.formats.grid import Cell, Grid, Position
from openpsa_uq.formats.sheets.cells.numbers import decimal_mark
from openpsa_uq.formats.sheets.cells.text import shown
from openpsa_uq.formats.sheets.containers.builder import Sheet
from openpsa_uq.formats.sheets.recognition.headings import LABELS, Heading


class UsedCells:
    """The cells of one grid that a reader took. Each row is a set of bits, one for each column."""

    def __init__(self, height: int = 0) -> None:
        self.rows = [0] * (height + 1)  # a second row of headings may be sought below the last

    def add(self, row: int, column: int) -> None:
        self.rows[row] |= 1 << column

    def discard(self, row: int, column: int) -> None:
        self.rows[row] &= ~(1 << column)

    def add_row(self, row: int, start: int, end: int) -> None:
        self.rows[row] |= (1 << max(start, end)) - (1 << start)

    def in_row(self, row: int) -> int:
        return self.rows[row]


@dataclass(eq=False)
class Column:
    """`mapped` is what `--column` says that the heading means."""

    index: int
    text: str
    meaning: Heading
    mapped: str = ""
    units_in: int | None = None  # the index of a Unit column that serves this column alone


@dataclass(eq=False)
class Table:
    """`columns` has every heading; one that this kind of table does not read has the key ""."""

    kind: str
    grid: Grid
    heading_row: int
    columns: list[Column]
    rows: list[int] = field(default_factory=list)
    heading_rows: int = 1  # how many there are; `heading_row` is the last
    start: int = 0  # its first column
    end: int | None = None  # the column at which a table to its right starts
    used: UsedCells = field(default_factory=UsedCells)  # shared by the tables of the grid

    @property
    def title(self) -> str:
        return self.grid.sheet or PureWindowsPath(self.grid.file).stem

    @cached_property
    def merged(self) -> dict[Position, Position]:
        """The first cell of each merged one."""
        return self.grid.merged if isinstance(self.grid, Sheet) else {}

    def place(self, column: Column) -> str:
        return self.grid.place(self.heading_row, column.index)

    @cached_property
    def layout(self) -> str:
        """The same for the parts of one table whose headings are repeated down a sheet."""
        return "\n".join([self.grid.name, *(f"{column.index} {column.text}" for column in self.columns)])

    def having(self, *keys: str) -> list[Column]:
        return [column for column in self.columns if column.meaning.key in keys]

    @cached_property
    def _filled(self) -> dict[int, list[Cell]]:
        by_column: dict[int, list[Cell]] = defaultdict(list)
        for row in self.rows:
            for index, cell in enumerate(self.grid.rows[row]):
                if cell is not None and shown(cell):
                    by_column[index].append(cell)
        return by_column

    def cells(self, column: Column) -> list[Cell]:
        """The filled cells under a heading, once the table has all its rows."""
        return self._filled.get(column.index, [])

    @cached_property
    def decimal_mark(self) -> str:
        """As the table's own numbers show it, for `split_quantity`."""
        numeric = (column for column in self.columns if column.meaning.key not in ("", "name", *LABELS))
        return decimal_mark(chain.from_iterable(map(self.cells, numeric)), self.grid.delimiter)
