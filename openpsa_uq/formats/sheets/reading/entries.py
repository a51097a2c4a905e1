"""The filled cells of a row, by the meaning of their headings."""

from __future__ import annotations

from dataclasses import dataclass, field

from openpsa_uq.errors import InputError
from openpsa_uq.formats.grid import Cell, Unreadable, column_letters
from openpsa_uq.formats.sheets.cells.numbers import Typed
from openpsa_uq.formats.sheets.cells.text import shown, squeezed, unprotected
from openpsa_uq.formats.sheets.recognition.headings import (
    Heading,
)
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


@dataclass(slots=True)
class SheetRow:
    """A key has several entries where several columns, or rows of several tables, give it."""

    entries: dict[str, list[Entry]] = field(default_factory=dict)

    def __contains__(self, key: str) -> bool:
        return key in self.entries

    def all(self, *keys: str) -> list[Entry]:
        found: list[Entry] = []
        for key in keys:
            if key in self.entries:
                found += self.entries[key]
        return found

    @property
    def first(self) -> Entry:
        return (self.entries.get("name") or next(iter(self.entries.values())))[0]

    def one(self, key: str) -> Entry | None:
        if key not in self.entries:
            return None
        first = self.entries[key][0]
        for other in self.entries[key][1:]:
            if other.text.casefold() != first.text.casefold():
                raise other.fault(f"'{other.text[:60]}' differs from '{first.text[:60]}' at {first.place}.")
        return first

    def text(self, key: str, default: str = "") -> str:
        return entry.text if key in self.entries and (entry := self.one(key)) else default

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

    def content(self) -> dict[str, list[Cell]]:
        return {
            key: [entry.cell if isinstance(entry.cell, str) else entry.shown for entry in entries]
            for key, entries in self.entries.items()
            if key not in ("name", "description")
        }
