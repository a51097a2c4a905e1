"""Rows that say what an earlier row said, but for their name, their labels and their one main figure.

A large table has few kinds of row. What was decided and read for the first of a kind holds for the others, so of
those only the main figure is read. Any row that this does not fit is read in full.
"""

from __future__ import annotations

from collections.abc import Hashable
from functools import cache

from openpsa_uq.errors import InputError
from openpsa_uq.formats.sheets.cells.numbers import PLAIN_NUMBER
from openpsa_uq.formats.sheets.reading.context import SheetContext
from openpsa_uq.formats.sheets.reading.entries import RowForm, SheetRow
from openpsa_uq.formats.sheets.reading.values import unit_of, value_of
from openpsa_uq.formats.sheets.recognition.headings import LABELS
from openpsa_uq.formats.sheets.tables.components import rates
from openpsa_uq.formats.sheets.tables.components.component_model import report_assumed, shape_of
from openpsa_uq.formats.sheets.tables.components.component_row import ComponentRow, Outcome
from openpsa_uq.model.components import FIELDS, component_value
from openpsa_uq.model.elements import BasicEvent, Parameter

_KEPT = 1000  # kinds of row


def _deciding(form: RowForm) -> list[int]:
    """The positions of the cells that make the kind of a plain row."""
    return [position for key in shape_of(form.keys).others for position, _ in form.columns[key]]


def _is_repeatable(reader: ComponentRow, outcome: Outcome) -> bool:
    """Whether the row held one main figure and plain numbers, and was used in whole."""
    figures, others = reader.row.all(reader.shape.figure), reader.row.all(*reader.shape.others)
    return (
        len(figures) == 1
        and bool(figures[0].typed)
        and figures[0].shown[0].isdigit()
        and not (reader.description and not reader.description.with_mean)
        and outcome.field in outcome.given
        and all(isinstance(value, float) for key, (value, _) in outcome.given.items() if key != outcome.field)
        and all(entry.is_used and entry.column.units_in is None for entry in others)
    )


class Precedent:
    """What was read from the first row of a kind."""

    def __init__(self, reader: ComponentRow, outcome: Outcome) -> None:
        self._reader, self._context, self._shape = reader, reader.context, reader.shape
        self._component, self._field, self._given = outcome
        self._used = (self._shape.figure, *self._shape.others)
        self._parameters = {key: reader.model.parameters[f"{reader.name}.{key}"] for key in self._given}
        self._is_labelled = bool(reader.row.all("group", *LABELS))
        self._with_mean = reader.description.with_mean if reader.description else None
        figure = reader.row.entry(self._shape.figure)
        self._sort = type(figure.cell), unit_of(figure, reader.unit)
        self._unit = unit_of(figure, reader.unit, reader.main_unit)
        self._is_bare_probability = self._field == "probability" and not (
            self._unit or figure.meaning.form or figure.column.units_in is not None
        )

    def _figure(self, name: str, row: SheetRow) -> float | None:
        """None where it is of another sort."""
        reader = self._reader
        if self._is_bare_probability:
            cell = row.cell(self._shape.figure)
            number = float(cell) if isinstance(cell, str) and PLAIN_NUMBER.fullmatch(cell) else cell
            if isinstance(number, float) and 0 <= number <= 1:
                return number
        figure = row.entry(self._shape.figure)
        if (type(figure.cell), unit_of(figure, reader.unit)) != self._sort or not figure.typed:
            return None
        if reader.assumed:
            report_assumed(reader.assumed, name, row, row.place("name"), self._context)
        value = value_of(figure, FIELDS[self._field], self._unit, self._context, name)
        if not isinstance(value, float):
            return None
        if reader.main_unit is None and self._field == "rate":
            rates.check_bare_rate(figure, value, self._given)
        return value

    def follow(self, name: str, row: SheetRow) -> bool:
        """Whether the row is now read."""
        context, model = self._context, self._context.model
        group = description = ""
        attributes: tuple[tuple[str, str], ...] = ()
        if self._is_labelled or name in model.events:
            group = row.text("group")
            description, attributes = context.described(row, model.events.get(name))
        if (figure := self._figure(name, row)) is None:
            return False
        try:
            main = self._with_mean(figure) if self._with_mean else figure
        except InputError:
            return False
        for key, like in self._parameters.items():
            own = f"{name}.{key}"
            value, under = (main, self._shape.figure) if key == self._field else (like.value, key)
            model.parameters[own] = Parameter(
                own,
                value,
                like.unit,
                like.correlation,
                group,
                attributes=like.attributes,
                place=row.place(under),
            )
            context.parameters.exact[own] = None
        row.use_under(*self._used)
        model.events[name] = BasicEvent(
            name,
            component_value(name, self._component, self._given),
            self._field == "frequency",
            group,
            self._component,
            description=description,
            attributes=attributes,
            place=row.place("name"),
        )
        return True


class Precedents:
    def __init__(self, context: SheetContext) -> None:
        self._context, self._model = context, context.model
        self.by_kind: dict[Hashable, Precedent] = {}
        self._deciding = cache(_deciding)

    def kind(self, name: str, row: SheetRow) -> Hashable:
        """Equal for rows that differ only in their name, their labels and their main figure.

        None unless the row is all that is known of its event.
        """
        context, model = self._context, self._model
        if model.records or context.shared or name in context.owners or name in model.house_events:
            return None
        old = model.events.get(name)
        if old and (old.value is not None or old.frequency or old.component or old.group):
            return None
        if row.form:
            kind: list[object] = [row.form]
            for position in self._deciding(row.form):
                kind += row.cells[position], type(row.cells[position])
            return tuple(kind)
        shape = shape_of(tuple(row.keys))
        kind = [shape, *(entry.column for entry in row.all(shape.figure))]
        for entry in row.all(*shape.others):
            kind += entry.column, entry.cell, entry.shown
        return tuple(kind)

    def keep(self, kind: Hashable, reader: ComponentRow) -> None:
        """The reader has read the row of a new event."""
        if reader.outcome and "name" in reader.row and _is_repeatable(reader, reader.outcome):
            if len(self.by_kind) == _KEPT:
                self.by_kind.clear()
            self.by_kind[kind] = Precedent(reader, reader.outcome)
