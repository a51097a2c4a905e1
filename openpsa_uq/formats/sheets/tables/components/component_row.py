"""The components table: each row defines a basic event, or changes one that the model has."""

from __future__ import annotations

import re
from typing import NamedTuple

from openpsa_uq.errors import InputError
from openpsa_uq.findings import assumption, note, risk
from openpsa_uq.formats.sheets.cells.expression_text import spell
from openpsa_uq.formats.sheets.reading.entries import Entry, SheetRow
from openpsa_uq.formats.sheets.reading.values import value_of
from openpsa_uq.formats.sheets.tables.components import rates
from openpsa_uq.formats.sheets.tables.components.component_model import fields_of
from openpsa_uq.formats.sheets.tables.components.component_values import RowValues
from openpsa_uq.model.components import FIELDS, MODELS, component_value
from openpsa_uq.model.elements import BasicEvent, Component, HouseEvent
from openpsa_uq.model.expressions.distributions import Distribution
from openpsa_uq.model.expressions.expression import Expression, Operation, Reference
from openpsa_uq.model.expressions.units import parse_unit

_Data = tuple[Expression | None, bool, Component | None]  # an event's value, frequency and component
_APPROXIMATIONS = {"linear": "linear"} | dict.fromkeys(("exponential", "exact", "none", "exp"), "exponential")
_DEVICE_TYPES = {"a": "A", "typea": "A", "b": "B", "typeb": "B"}
_USABLE = {model: set(fields_of(model)) for model in MODELS}
_PLAIN = {model: Component(model) for model in MODELS}


class Outcome(NamedTuple):
    """What a component model made of a row. `field` is that of its main figure."""

    component: Component
    field: str
    given: rates.Given


class ComponentRow(RowValues):
    """Builds the event of a row."""

    outcome: Outcome | None = None  # unless the row got a finding that a like row would need

    def _component(self, model: str) -> Component:
        if not (self.old.component or self.shape.options):
            return _PLAIN[model]
        old = self.old.component or _PLAIN[model]
        approximation, device = self.row.one("approximation"), self.row.one("device_type")
        linear = (
            approximation.choice("approximation", _APPROXIMATIONS) == "linear"
            if approximation
            else old.linear
        )
        device_type = device.choice("device type", _DEVICE_TYPES) if device else old.device_type
        grouped = self.row.one("ccf_group")
        ccf_group = self.context.ccf_group(grouped) if grouped else old.ccf_group
        if "beta" in self.row and not ccf_group and self.row.all("beta")[0].text.strip("0.,% "):
            self.context.report_once(
                risk(
                    "beta-without-group",
                    "a beta has no effect without a CCF group",
                    self.row.all("beta")[0].place,
                ),
                self.name,
            )
        capability = old.systematic_capability
        if entry := self.row.one("systematic_capability"):
            if not (found := re.fullmatch(r"(?i)(?:SC|SIL)?[ -]?([1-4])", entry.text)):
                raise entry.fault(f"'{entry.text[:60]}' is no systematic capability. Write 1, 2, 3 or 4.")
            capability = int(found[1])
        return Component(model, linear, ccf_group, device_type, capability)

    def _expression(self, entry: Entry, frequency: bool) -> Expression:
        value = value_of(
            entry,
            "frequency" if frequency else "fraction",
            parse_unit("per year" if frequency else "fraction"),
            self.context,
            self.name,
        )
        if isinstance(value, Distribution):
            raise entry.fault("an expression cannot be a distribution. Use the Distribution column.")
        return value

    def _free(self, stated: dict[str, list[Entry]], frequency: bool) -> _Data:
        """An event that is no component. Its cells define parameters for its expression to use."""
        entry = self.row.one("expression")
        field = "frequency" if frequency else "probability"
        if entry and (not stated or "rate" in stated) and f"{self.name}.rate" in entry.text:
            field = "rate"
        given = self._given(field, set(FIELDS), stated)
        self._note_spare(stated, set(FIELDS), "expression")
        own = {key: Reference(self._store(key, value, place)) for key, (value, place) in given.items()}
        value = self._expression(entry, frequency) if entry else own.get(field, self.old.value)
        return value, frequency, None if own or entry else self.old.component

    def _note_spare(self, stated: dict[str, list[Entry]], usable: set[str], model: str) -> None:
        if not stated and self.fields <= usable:
            return
        spare = [
            *(e for entries in stated.values() for e in entries),
            *self.row.all(*sorted(self.fields - usable)),
        ]
        for entry in spare:
            entry.use()
            self.context.report_once(
                risk("cell-unused", f"the model {model} does not use '{entry.column.text}'", entry.place),
                self.name,
            )

    def _house(self, stated: dict[str, list[Entry]]) -> None:
        old = self.model.house_events.get(self.name)
        entries = [entry for found in stated.values() for entry in found]
        if not entries and old is None:
            raise InputError(f"the house event {self.name} needs TRUE or FALSE as its probability.")
        state = entries[0].yes() if entries else bool(old and old.state)
        if old and old.state != state:
            self.context.override(self.name, str(old.state).upper(), str(state).upper(), entries[0].place)
        elif not old and self.old.value is not None:
            self.context.override(self.name, spell(self.old.value), str(state).upper(), entries[0].place)
        if not old:
            self.model.events.pop(self.name, None)
        self.model.house_events[self.name] = HouseEvent(
            self.name, state, place=self.place, **self.context.labels(self.row, old)
        )

    def _take_mission_time_as_life(self) -> None:
        """In SIL work, the mission time of a device is the time after which it is replaced."""
        has_life = "replacement_interval" in self.fields or "replacement_interval" in self.known
        if "mission_time" in self.fields and not has_life:
            entries = dict(self.row.entries)
            times = entries["replacement_interval"] = entries.pop("mission_time")
            self.row = SheetRow(entries)
            self.fields = self.fields - {"mission_time"} | {"replacement_interval"}
            message = "the mission time of a sis row is read as its replacement interval"
            self.context.report_once(assumption("mission-time-as-life", message, times[0].place), self.name)

    def for_group(self) -> str:
        """Defines the one parameter that a row gives to the members of a group, and gives its name."""
        stated, given = self._stated(), rates.Given()
        field = self._quantity(stated)
        self._main_value(field, stated, given)
        rates.check_parts_usable(given, set(), "of a group", self.name)
        self._note_spare(stated, set(), "of a group")
        if field not in given:
            raise InputError(f"the row of the group {self.name} has no {field}.")
        self.group = self.name
        return self._store(field, *given[field])

    def _modelled(self, model: str, stated: dict[str, list[Entry]]) -> _Data:
        """By a component model or, with "", as the event's present expression with other arguments."""
        field = MODELS[model][0][0] if model else "rate"
        usable = _USABLE[model] if model else set(self.slots)
        told = self.context.told
        if model == "sis":
            self._take_mission_time_as_life()
        given = self._given(field, usable, stated)
        if field == "rate":
            derived = stated.pop("probability", [])
            if model == "sis":
                derived += self.row.all("safe_failure_fraction")
            self.context.stated_for_events += [(self.name, entry) for entry in derived]
        if field in self.known and "correlation" in self.row:
            given.setdefault(field, (self.known[field], self.place))
        self._note_spare(stated, usable, model or "of the event")
        if self.shape.other_rates:
            rates.check_parts_usable(given, usable, model, self.name)
        if not model:
            return self._with_arguments(given), self.old.frequency, self.old.component
        if self.known:
            given = {key: (value, self.place) for key, value in self.known.items() if key in usable} | given
        component = self._component(model)
        for needed in MODELS[model][0]:
            if needed not in given:
                self._refuse_empty(needed)
        value = component_value(self.name, component, given)
        for key, (number, place) in given.items():
            self._store(key, number, place)
        if entry := self.row.one("expression"):
            self.context.report_once(
                note("expression-used", f"the expression stands in for the model {model}", entry.place),
                self.name,
            )
            value = self._expression(entry, model == "frequency")
        if self.context.told == told:
            self.outcome = Outcome(component, field, given)
        return value, model == "frequency", component

    def _with_arguments(self, given: rates.Given) -> Expression | None:
        assert isinstance(self.formula, Operation)
        arguments: list[Expression] = list(self.formula.arguments)
        for key, (value, place) in given.items():
            if value != self.known[key]:
                arguments[self.slots[key]] = Reference(self._store(key, value, place))
        changed = Operation(self.formula.operator, tuple(arguments))
        return self.old.value if changed == self.formula else changed

    def event(self) -> BasicEvent | None:
        """The event as the row leaves it; None for a house event, which is stored here."""
        description, attributes = self.context.described(self.row, self.old)
        value, frequency, component = self.old.value, self.old.frequency, self.old.component
        if self.shape.has_data or self.record or self.shared:
            stated = self._stated()
            model = self._model(stated)
            if model == "house":
                self._house(stated)
                return None
            if not model.endswith("expression"):
                value, frequency, component = self._modelled(model, stated)
            elif "ccf_group" in self.row:
                raise InputError(
                    f"{self.name} is in a CCF group, so it needs a model such as probability or mission."
                )
            else:
                frequency = model != "expression" or (frequency and "model" not in self.row)
                value, frequency, component = self._free(stated, frequency)
        place = self.place if self.old.value is None else self.old.place or self.place
        return BasicEvent(
            self.name,
            value,
            frequency,
            self.group,
            component,
            description=description,
            attributes=attributes,
            place=place,
        )
