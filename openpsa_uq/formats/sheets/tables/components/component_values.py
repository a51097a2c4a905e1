"""The values that a component row gives, as the parameters of its event."""

from __future__ import annotations

from dataclasses import replace

from openpsa_uq.errors import InputError
from openpsa_uq.findings import assumption
from openpsa_uq.formats.sheets.reading.entries import Entry
from openpsa_uq.formats.sheets.reading.values import Value, agreed, read_value, unit_of, value_of
from openpsa_uq.formats.sheets.recognition.headings import (
    RATE_PARTS,
)
from openpsa_uq.formats.sheets.tables.components import rates
from openpsa_uq.formats.sheets.tables.components.component_model import QUANTITIES, RowModel
from openpsa_uq.formats.sheets.tables.parameters import (
    is_hourly,
    marked_hourly,
    store,
    with_spread_of,
)
from openpsa_uq.model.components import FIELDS
from openpsa_uq.model.elements import Parameter
from openpsa_uq.model.expressions.expression import Reference
from openpsa_uq.model.expressions.units import BASE_UNITS, Unit
from openpsa_uq.model.point_values import PointValues
from openpsa_uq.model.records import estimates

_STAND_INS = {"frequency": ("rate", "probability"), "rate": ("frequency",)}


class RowValues(RowModel):
    """Reads the values of a row into parameters."""

    main_unit: Unit | None = None

    def _entries_of(self, field: str, stated: dict[str, list[Entry]]) -> list[Entry]:
        """Takes from `stated` the entries that give the field. A rate and a frequency may stand for each other."""
        entries = stated.pop(field, [])
        for other in _STAND_INS.get(field, ()):
            if entries or not (entries := stated.pop(other, [])) or unit_of(entries[0], self.unit):
                continue
            if other != "probability":
                raise entries[0].fault(
                    f"give the unit of this figure, which stands for the {field} of {self.name}."
                )
            message = "a probability is taken as the frequency per year of an initiator"
            self.context.report_once(
                assumption("probability-as-frequency", message, entries[0].place), self.name
            )
        return entries + stated.pop("", [])

    def _refuse_empty(self, field: str) -> None:
        """Names the empty cell, where the table has a column for a field that the row needs."""
        others = ("mtbf", *RATE_PARTS, "value", "mean") if field == "rate" else ()
        if place := self.row.empty_place(field) or self.row.empty_place(*others):
            raise InputError(f"the cell is empty, but {self.name} needs a {field.replace('_', ' ')}.", place)

    def _main_unit(self, field: str, entries: list[Entry]) -> Unit | None:
        """The unit that figures without their own inherit: that of the value, the row, or the value's heading."""
        unit = None
        for entry in entries:
            if not entry.column.meaning.form:
                own = unit_of(entry, self.unit)
                unit = unit or own
        unit = unit or self.unit
        if not unit and self.description and self.description.entries:
            for column in self.description.entries[0].table.having(field, "value", "mean"):
                unit = unit or (None if column.meaning.form else column.meaning.unit)
        return unit

    def _main_value(
        self, field: str, stated: dict[str, list[Entry]], given: dict[str, tuple[Value, str]]
    ) -> None:
        """Adds to `given` the probability, frequency or rate, with its distribution."""
        context, name, dimension, of_row = self.context, self.name, FIELDS[field], self.unit
        entries, description = self._entries_of(field, stated), self.description
        unit = self.main_unit = self._main_unit(field, entries)
        values = []
        for entry in entries:
            values.append((entry, value_of(entry, dimension, unit_of(entry, of_row, unit), context, name)))
        if self.shape.other_rates and field != "probability":
            values += rates.stated_otherwise(self.row, dimension, context, name, given, of_row)
        if values:
            value, place = agreed(values, name), values[0][0].place
        else:
            value, place = (
                None,
                (description.named or description.entries[0]).place if description else self.place,
            )
        if unit is None and entries and field == "rate":
            rates.check_bare_rate(entries[0], value, given)
        old = self.known.get(field, self.old.value if field == "probability" else None)
        if description:
            if value is None and old is None and not (self.record or self.shared) and description.needs_mean:
                self._refuse_empty(field)
            inherited = PointValues(self.model)(old) if old is not None and value is None else None
            value = description.value(value, inherited, dimension, unit)
            value = inherited if value is None else value
        elif value is not None and old is not None:
            value = with_spread_of(old, value, context, name, place)
        if value is None and self.shared.endswith(f".{field}"):
            value = Reference(self.shared)
        if self.record and not self.records.suits(self.record, name, field) and (value, old) != (None, None):
            self.record = None
        if self.record:
            value, place = self.records.supply(self.record, name, field, value, context), self.record.place
        if value is not None:
            given[field] = value, place
        measured = description.measured if description and field == "frequency" else []
        if field == "frequency" and (values or self.record or measured):
            units = [unit_of(entry, of_row, unit) for entry in (*entries, *measured)]
            in_hours = self.record and estimates.CALENDAR not in self.record.attributes
            self.hourly = bool(in_hours or self.shape.other_rates) or any(map(is_hourly, units))

    def _given(
        self, field: str, usable: set[str], stated: dict[str, list[Entry]]
    ) -> dict[str, tuple[Value, str]]:
        given: dict[str, tuple[Value, str]] = {}
        faults = []
        for key in sorted(self.fields & usable) if self.fields else ():
            entry = (self.row.all(key) or self.row.all("repair_rate"))[0]
            try:
                value = (
                    read_value(self.row, key, FIELDS[key], self.context, self.name)
                    if key in self.row
                    else rates.repair_time(self.row, self.context, self.name)
                )
                if value == 0 and key.endswith("interval"):
                    raise entry.fault(f"'{entry.column.text}' of {self.name} must be above 0.")
                if key in self.known:
                    value = with_spread_of(self.known[key], value, self.context, self.name, entry.place)
                given[key] = value, entry.place
            except InputError as error:
                faults.append(error)
        try:
            self._main_value(field, stated, given)
        except InputError as error:
            faults.append(error)
        if faults:
            raise faults[0] if len(faults) == 1 else InputError(p for fault in faults for p in fault.problems)
        return given

    def _store(self, field: str, value: Value, place: str) -> str:
        """Gives the name of the field's parameter."""
        own = f"{self.name}.{field}"
        if isinstance(value, Reference) and value.name == own:  # the parameters table defines it
            return own
        new = self.model.parameters.get(own)
        if new is None:
            new = Parameter(own, value, BASE_UNITS[FIELDS[field]], "", self.group, place=place)
        elif new.value != value:
            if new.place != place and own in self.context.parameter_rows:
                raise InputError(f"{own} has another value in the parameters table, at {new.place}.", place)
            new = replace(new, value=value, place=place)
        if field == "frequency" and self.hourly is not None:
            new = marked_hourly(new, self.hourly)
        if field in QUANTITIES and "correlation" in self.row.entries:
            new = replace(new, correlation=self.row.text("correlation", new.correlation))
        store(
            new if self.group in (self.old.group, new.group) else replace(new, group=self.group), self.context
        )
        return own
