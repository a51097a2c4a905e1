"""The filled cells of a row, by the meaning of their headings."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

from openpsa_uq.errors import InputError
from openpsa_uq.formats.grid import Cell, Unreadable, column_letters
from openpsa_uq.formats.sheets.cells.numbers import Typed
from openpsa_uq.formats.sheets.cells.text import shown, squeezed, unprotected
from openpsa_uq.formats.sheets.recognition.headings import LISTS, Heading
from openpsa_uq.formats.sheets.recognition.table import Column, Table

YES_NO = dict.fromkeys(
    ("yes", "y", "true", "1", "1.0", "x", "on", "ja", "wahr", "oui", "vrai", "✓", "✔"), True
) | dict.fromkeys(("no", "n", "false", "0", "0.0", "off", "nein", "falsch", "non", "faux"), False)


@dataclass(slots=True, init=False)
class Entry:
    """A filled cell under a known heading.

    Taking its `text`, or its value in any other way, marks it as used. To look without using it, take `shown`.
    """

    table: Table
    row: int
    column: Column
    cell: Cell
    shown: str = field(init=False, compare=False)
    typed: Typed | None = field(init=False, compare=False)  # once it has been read as a number

    def __init__(self, table: Table, row: int, column: Column, cell: Cell) -> None:
        self.table = table
        self.row = row
        self.column = column
        self.cell = cell
        self.shown = cell.strip() if isinstance(cell, str) and cell.isascii() else shown(cell)
        self.typed = None

    @property
    def meaning(self) -> Heading:
        return self.column.meaning

    @property
    def place(self) -> str:
        return self.table.grid.place(self.row, self.column.index)

    @property
    def address(self) -> str:
        return f"{column_letters(self.column.index)}{self.row + 1}"

    @property
    def origin(self) -> tuple[int, int]:
        """The row and column of the cell; for a merged one, of its first."""
        own = self.row, self.column.index
        return self.table.merged.get(own, own)

    def fault(self, message: str) -> InputError:
        return InputError(message, self.place)

    def use(self) -> None:
        self.table.used.rows[self.row] |= 1 << self.column.index

    @property
    def is_used(self) -> bool:
        return bool(self.table.used.in_row(self.row) >> self.column.index & 1)

    @property
    def text(self) -> str:
        self.use()
        return self.shown if self.shown is self.cell and "'" not in self.shown else self.readable

    @property
    def readable(self) -> str:
        """The text, without marking the cell as used."""
        if isinstance(self.cell, Unreadable):
            raise self.fault(f"the cell {self.cell.cause}.")
        return unprotected(self.shown) if self.shown[:1] == "'" else self.shown

    def yes(self) -> bool:
        if self.text.lower() not in YES_NO:
            raise self.fault(f"'{self.text[:60]}' is neither yes nor no.")
        return YES_NO[self.text.lower()]

    def choice(self, what: str, choices: dict[str, str], text: str | None = None, advice: str = "") -> str:
        """`choices` maps squeezed spellings to their meanings."""
        text = self.text if text is None else text
        if squeezed(text) not in choices:
            known = ", ".join(dict.fromkeys(choices.values()))
            raise self.fault(f"'{text[:60]}' is no known {what}. Write one of {known}. {advice}".strip())
        return choices[squeezed(text)]

    def blame(self, error: InputError, lead: str = "") -> InputError:
        """An error without a place is this cell's."""
        return error if error.problems[0].place else self.fault(lead + error.problems[0].message)

    def blamed(self, lead: str = "") -> _Blame:
        """A block whose errors go through `blame`."""
        return _Blame(self, lead)


@dataclass(slots=True)
class _Blame:
    """A class, since a generator would cost more than reading the cell."""

    entry: Entry
    lead: str

    def __enter__(self) -> None:
        pass

    def __exit__(self, kind: object, error: BaseException | None, traceback: object) -> None:
        if isinstance(error, InputError):
            raise self.entry.blame(error, self.lead) from None


class RowForm:
    """The columns that a row fills. The rows of a table have few forms between them."""

    def __init__(self, table: Table, filled: list[tuple[int, Column]]) -> None:
        """`filled` has each column with its position among the cells of a row."""
        self.table = table
        self.columns: dict[str, list[tuple[int, Column]]] = {}
        for position, column in filled:
            self.columns.setdefault(column.meaning.key, []).append((position, column))
        self.keys = tuple(self.columns)
        self.used = table.used.rows
        # By key: the position of its first cell, and the bits of all its cells in `used`.
        self.positions = {key: found[0][0] for key, found in self.columns.items()}
        self.bits = {
            key: sum(1 << column.index for _, column in found) for key, found in self.columns.items()
        }
        self.places = {key: table.grid.places_in(found[0][1].index) for key, found in self.columns.items()}


class SheetRow:
    """A key has several entries where several columns, or rows of several tables, give it.

    A plain row is just its `form`, `index` and tidied `cells`, until its `entries` are asked for. It is then plain
    no more, as they may be changed. `below` holds the plain rows in which its list of inputs goes on.
    """

    __slots__ = ("_entries", "below", "cells", "form", "index", "keys")

    def __init__(
        self,
        entries: dict[str, list[Entry]] | None = None,
        form: RowForm | None = None,
        index: int = 0,
        cells: Sequence[Cell] = (),
    ) -> None:
        self.form = form
        self.index = index
        self.cells = cells
        self.below: list[SheetRow] | None = None
        if form:
            self.keys: Mapping[str, object] = form.columns
        else:
            self.keys = self._entries = {} if entries is None else entries

    @property
    def entries(self) -> dict[str, list[Entry]]:
        if form := self.form:
            entries = {
                key: [
                    Entry(form.table, row.index, column, row.cells[position])
                    for row in ((self, *self.below) if self.below and key in LISTS else (self,))
                    for position, column in columns
                ]
                for key, columns in form.columns.items()
            }
            self.keys = self._entries = entries
            self.form = None
        return self._entries

    def __contains__(self, key: str) -> bool:
        return key in self.keys

    @property
    def table(self) -> Table:
        return self.form.table if self.form else self.first.table

    def cell(self, key: str) -> Cell:
        """The key's first cell, without marking it as used."""
        return self.cells[self.form.positions[key]] if self.form else self._entries[key][0].cell

    def place(self, key: str) -> str:
        """Of the key's first cell."""
        return self.form.places[key](self.index) if self.form else self._entries[key][0].place

    def entry(self, key: str) -> Entry:
        """The key's first entry. A plain row stays plain."""
        if not self.form:
            return self._entries[key][0]
        position, column = self.form.columns[key][0]
        return Entry(self.form.table, self.index, column, self.cells[position])

    def all(self, *keys: str) -> list[Entry]:
        found: list[Entry] = []
        for key in keys:
            if key in self.keys:
                found += self.entries[key]
        return found

    @property
    def first(self) -> Entry:
        return (self.entries.get("name") or next(iter(self.entries.values())))[0]

    def one(self, key: str) -> Entry | None:
        if key not in self.keys:
            return None
        first = self.entries[key][0]
        for other in self.entries[key][1:]:
            if other.text.casefold() != first.text.casefold():
                raise other.fault(f"'{other.text[:60]}' differs from '{first.text[:60]}' at {first.place}.")
        return first

    def text(self, key: str, default: str = "") -> str:
        if key not in self.keys:
            return default
        if self.form and len(self.form.columns[key]) == 1 and key not in LISTS:
            return self.entry(key).text
        return entry.text if (entry := self.one(key)) else default

    def joined(self, other: SheetRow) -> SheetRow:
        return SheetRow({key: self.all(key) + other.all(key) for key in self.entries | other.entries})

    def empty_place(self, *keys: str) -> str:
        """Where the row's table has a cell for one of the keys; "" if it has no such column."""
        for name in self.all("name"):
            for column in name.table.having(*keys):
                return name.table.grid.place(name.row, column.index)
        return ""

    def use(self) -> None:
        """Mark every entry as used: the row is reported as a whole, or repeats another."""
        for entries in self.entries.values():
            for entry in entries:
                entry.use()

    def use_under(self, *keys: str) -> None:
        """Mark the cells of these keys as used. The row has them all, and none is a list."""
        if form := self.form:
            for key in keys:
                form.used[self.index] |= form.bits[key]
        else:
            for entry in self.all(*keys):
                entry.use()

    def content(self) -> dict[str, list[Cell]]:
        return {
            key: [entry.cell if isinstance(entry.cell, str) else entry.shown for entry in entries]
            for key, entries in self.entries.items()
            if key not in ("name", "description")
        }
