"""One sheet of a workbook, or one CSV file, as cells."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from functools import cache, cached_property
from typing import Literal, NamedTuple

from openpsa_uq.errors import InputError, suggestion


@dataclass(frozen=True, slots=True)
class Unreadable:
    """A cell that holds something other than its author meant, such as a date or `#REF!`."""

    cause: str
    shown: str = ""


@dataclass(frozen=True, slots=True)
class Percentage:
    """A number formatted as a percentage: the cell shows 5 % and `fraction` is 0.05."""

    fraction: float


Cell = str | float | bool | Percentage | Unreadable | None
Position = tuple[int, int]  # row and column, from 0


class Mark(NamedTuple):
    """Why a cell is not simply what the file stores. `text` is the part in question."""

    kind: Literal["struck", "partly struck", "struck by rule", "footnote", "power", "format", "invisible"]
    text: str = ""


@dataclass
class Appearance:
    """What a spreadsheet program shows beside the contents of the cells. A CSV file has none of it."""

    hidden_sheet: bool = False
    hidden_rows: set[int] = field(default_factory=set)
    hidden_columns: set[int] = field(default_factory=set)
    outline_levels: dict[int, int] = field(default_factory=dict)  # by row, where above 0
    indents: dict[Position, int] = field(default_factory=dict)  # where above 0
    marks: dict[Position, Mark] = field(default_factory=dict)
    stale: set[Position] = field(default_factory=set)  # formulas of a workbook that calculates on request


@dataclass
class Grid:
    """`rows[0][0]` is cell A1. Rows may differ in length; an empty cell is None. CSV cells are all text."""

    file: str
    sheet: str  # "" for CSV
    rows: list[list[Cell]]
    delimiter: str = ""
    unended: bool = field(default=False, kw_only=True)  # whether the last row is a line without a line end
    appearance: Appearance = field(default_factory=Appearance, kw_only=True)

    @cached_property
    def name(self) -> str:
        return f"{self.file}, sheet {self.sheet}" if self.sheet else self.file

    @cached_property
    def width(self) -> int:
        return max(map(len, self.rows), default=0)

    def place(self, row: int, column: int) -> str:
        return self.places_in(column)(row)

    def places_in(self, column: int) -> Callable[[int], str]:
        """The place of each cell of a column, by its row."""
        lead = f"{self.name}, cell {column_letters(column)}"
        return lambda row: f"{lead}{row + 1}"


@cache
def column_letters(column: int) -> str:
    rest, digit = divmod(column, 26)
    return (column_letters(rest - 1) if rest else "") + chr(ord("A") + digit)


def chosen(grids: list[Grid], sheets: Sequence[str]) -> list[Grid]:
    """The grids that `--sheet` leaves. A CSV file has no sheets, so it stays."""
    present = {grid.sheet.strip().casefold(): grid.sheet for grid in grids if grid.sheet}
    wanted = {name.strip().casefold() for name in sheets}
    for name in sheets:
        if name.strip().casefold() not in present:
            hint = (
                suggestion(name, present.values())
                or f" The sheets are: {', '.join(present.values()) or 'none'}."
            )
            raise InputError(f"there is no sheet {name}.{hint}")
    return [grid for grid in grids if not (wanted and grid.sheet) or grid.sheet.strip().casefold() in wanted]
