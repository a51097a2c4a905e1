"""Rows that say what an earlier row said, but for their name, their labels and their one main figure.

A large table has few kinds of row. What was decided and read for the first of a kind holds for the others, so of
those only the main figure is read. Any row that this does not fit is read in full.
"""

from __future__ import annotations

from collections.abc import Hashable

from openpsa_uq.formats.sheets.reading.context import SheetContext
from openpsa_uq.formats.sheets.reading.entries import Entry, SheetRow
from openpsa_uq.formats.sheets.tables.components.component_model import shape_of
from openpsa_uq.formats.sheets.tables.components.component_row import ComponentRow

_KEPT = 1000  # kinds of row


def _parts(row: SheetRow) -> tuple[Hashable, Entry | None, list[Entry]]:
    """The kind of the row, its main figure if it has just one, and the entries that make its kind."""
    shape = shape_of(tuple(row.entries))
    if not shape.figure or len(figures := row.entries[shape.figure]) > 1:
        return None, None, []
    others = row.all(*shape.others) if shape.others else []
    kind: list[object] = [shape, figures[0].column, type(figures[0].cell)]
    for entry in others:
        kind += entry.column, entry.cell, entry.shown
    return tuple(kind), figures[0], others


class Precedents:
    def __init__(self, context: SheetContext) -> None:
        self._context, self._model = context, context.model
        self._readers: dict[Hashable, ComponentRow] = {}

    def is_new(self, name: str) -> bool:
        """Whether the row of this name is all that is known of its event."""
        context, model = self._context, self._model
        if model.records or context.shared or name in context.owners or name in model.house_events:
            return False
        old = model.events.get(name)
        return old is None or (old.value is None and not (old.frequency or old.component or old.group))

    def keep(self, reader: ComponentRow) -> None:
        """The reader has read the row of a new event."""
        kind, figure, others = _parts(reader.row)
        if figure and reader.is_repeatable(figure, others):
            if len(self._readers) == _KEPT:
                self._readers.clear()
            self._readers[kind] = reader

    def follow(self, name: str, row: SheetRow) -> bool:
        """Whether the row, of a new event, had a precedent and is now read."""
        kind, figure, others = _parts(row)
        reader = self._readers.get(kind)
        if not (figure and reader and (event := reader.repeated(name, row, figure))):
            return False
        for entry in others:
            entry.use()
        self._model.events[name] = event
        return True
