"""Event records as expressions of parameters, each checked against the value that SAPHIRE stored."""

from __future__ import annotations

import json
import math
from collections import defaultdict
from collections.abc import Collection, Mapping
from dataclasses import dataclass, field, replace

from openpsa_uq.errors import InputError
from openpsa_uq.formats.saphire import seismic
from openpsa_uq.formats.saphire.records import HOUSE_STATES, MEMBER_STATES, Compound, Record
from openpsa_uq.formats.saphire.syntax import parse_number
from openpsa_uq.formats.saphire.uncertainty import Histograms, distribution
from openpsa_uq.model.components import FIELDS, component_value
from openpsa_uq.model.elements import BasicEvent, Component, Parameter
from openpsa_uq.model.expressions.distributions import Distribution
from openpsa_uq.model.expressions.expression import Expression, Reference, operation, substitute
from openpsa_uq.model.expressions.units import BASE_UNITS
from openpsa_uq.model.lowering.common_cause.ccf_formulas import (
    RECIPE,
    CommonCause,
    Member,
    MemberState,
    beta_group,
    group_terms,
    group_value,
)
from openpsa_uq.model.lowering.compound_events import compound_value
from openpsa_uq.model.model import Model
from openpsa_uq.model.naming import first_free
from openpsa_uq.model.point_values import PointValues, in_dependency_order
from openpsa_uq.model.source_values import ROUNDING, with_source_value

COMPONENTS = {"3": ("mission", ""), "5": ("repairable", "repair_time"), "7": ("tested", "test_interval")}
_PLAIN = ("1", "N", "V", "X")
_LONGEST_TREE = 1000  # cut sets, of a fault tree whose value is rebuilt as an event's
_WITHOUT_FORMULA = {
    "O": "the formula of a convolution event is not known.",
    "H": "it needs the site's hazard curve.",
    "E": "it is the result of an end state.",
}


@dataclass
class Data:
    """All that the values of events come from."""

    records: dict[str, Record]
    compounds: dict[str, Compound]
    groups: dict[str, CommonCause]
    histograms: Histograms
    tree_cut_sets: Mapping[str, tuple[tuple[str, ...], ...]]
    mission_time: float
    refused: Mapping[str, str] = field(default_factory=dict)  # formulas that failed before a change set
    changed: Collection[str] = ()  # by a change set


class Events:
    """The events and their parameters, in a model of their own."""

    def __init__(self, data: Data) -> None:
        self.model = Model(mission_time=data.mission_time)
        self.kept: dict[str, str] = {}  # events that keep SAPHIRE's value, each with the cause
        self.certain: dict[str, str] = {}  # events whose distribution is not used, each with the cause
        self.confirmed: set[str] = set()  # formulas that give SAPHIRE's value
        self.moved: dict[str, float] = {}  # seismic events, each with the median capacity that it was given
        self.zero_stored: list[str] = []  # events whose Calc. Prob of 0 is taken as not yet computed
        self.conditioned: dict[str, tuple[CommonCause, list[Member]]] = {}  # on the states of their members
        self.own_parameters: dict[str, list[str]] = defaultdict(list)
        self.data = data
        self._values: dict[str, Expression] = {}
        self._points = PointValues(self.model)
        self._classes = {record.correlation for record in data.records.values()}
        self._combinations = self._find_combinations()
        self.order = in_dependency_order(data.records, self.inputs, lambda cycle: None)
        for name in self.order:
            if name in data.records:
                self._build(data.records[name])
        self._share_classes()

    def _find_combinations(self) -> dict[str, tuple[str, int]]:
        """Generated events such as `GROUP-AB`, each with its group and its number of members."""
        full = {name: group for name, group in self.data.groups.items() if group.full}
        return {
            name: (owner, size)
            for name, record in self.data.records.items()
            if record.calculation == "1" and not record.distribution and name not in self.data.changed
            for owner, group in full.items()
            if name.startswith(owner) and (size := group.combination_size(owner, name))
        }

    def inputs(self, name: str) -> list[str]:
        data = self.data
        calculation = data.records[name].calculation if name in data.records else ""
        if calculation == "C" and name in data.compounds:
            return data.compounds[name].inputs
        if calculation in ("R", "Q", "A") and name in data.groups:
            return data.groups[name].inputs
        if calculation == "S":
            return [
                event.removeprefix("/") for events in data.tree_cut_sets.get(name, ()) for event in events
            ]
        return data.groups[self._combinations[name][0]].inputs if name in self._combinations else []

    def _build(self, record: Record) -> None:
        name, calculation = record.name, record.calculation
        if calculation in HOUSE_STATES:
            self._values[name] = float(HOUSE_STATES[calculation] is not False)
            return
        try:
            if name in self.data.refused:
                raise InputError(self.data.refused[name])
            if calculation in _PLAIN and name not in self._combinations:
                if calculation != "X" and record.probability is not None:
                    self._check(record, record.probability)
                if calculation == "X" and not (record.stored or record.probability):
                    raise InputError("it is the result of a human-error worksheet.")
                event = self._plain(record, None if calculation == "X" else record.probability)
            else:
                event = self._formula(record)
                if record.stored is not None and name not in self.zero_stored:
                    self.confirmed.add(name)
                    event = with_source_value(event, record.stored, self._points(event.value or 0.0))
        except InputError as error:
            self.kept[name] = str(error)
            event = self._plain(record, None)
        self.model.events[name] = replace(event, frequency=record.initiating, place=record.place)
        if event.value is not None:
            self._values[name] = event.value

    def _check(self, record: Record, value: float, tolerance: float = ROUNDING) -> None:
        if record.stored is None:
            if not math.isfinite(value):
                raise InputError("its formula has no value for its inputs.")
        elif record.stored == 0 and 0 < value < math.inf:
            self.zero_stored.append(record.name)
        elif not math.isclose(value, record.stored, rel_tol=tolerance):
            raise InputError(f"its inputs give {value:.4g}, but SAPHIRE stored {record.stored:.4g}.")

    def _plain(self, record: Record, value: float | None) -> BasicEvent:
        """The event as one number: this one, or else the stored one.

        Where a formula is not known, a 0 is a placeholder, and the event is left without a value.
        """
        if value is None:
            value = record.stored if record.calculation in ("1", "N", "V") else record.stored or None
        if value is None and record.calculation not in (*COMPONENTS, "J", "G", "H", "R", "Q", "A"):
            value = record.probability or None  # for the types left out, that column holds something else
        if value is None:
            return BasicEvent(record.name)
        if record.calculation in (*COMPONENTS, "J", "G", "H") and record.distribution:
            self.certain[record.name] = "it describes an input of a formula that does not fit."
            record = replace(record, distribution="")
        kind = "frequency" if record.initiating else "probability"
        of_probability = not record.initiating and record.calculation not in ("N", "V")
        uncertain = self._uncertain(record, value, probability=of_probability)
        return BasicEvent(record.name, self._parameter(record, kind, uncertain), component=Component(kind))

    def _uncertain(self, record: Record, mean: float, *, probability: bool) -> float | Distribution:
        try:
            return (
                distribution(record, mean, probability=probability, histograms=self.data.histograms) or mean
            )
        except InputError as error:
            self.certain[record.name] = str(error)
            return mean

    def _parameter(self, record: Record, key: str, value: Expression | Distribution) -> Expression:
        uncertain = isinstance(value, Distribution)
        name = f"{record.name}.{key}"
        unit = BASE_UNITS.get(FIELDS[key], "")
        if record.calculation == "V":
            name, unit = record.name, ""
        if name in self.model.parameters or (
            name in self._classes and not (uncertain and name == record.correlation)
        ):
            name = first_free(f"{name}-value", self.model.parameters)
        correlation = record.correlation if uncertain else ""
        self.model.parameters[name] = Parameter(name, value, unit, correlation, place=record.place)
        self.own_parameters[record.name].append(name)
        return Reference(name)

    def _formula(self, record: Record) -> BasicEvent:
        name, calculation = record.name, record.calculation
        if calculation in COMPONENTS:
            return self._component(record)
        if calculation in ("J", "G"):
            return self._seismic(record)
        value, recipe = self._derived(record)
        self._check(record, self._points(value))
        kind = "frequency" if record.initiating else "probability"
        reference = self._parameter(record, kind, value)
        component = Component(kind) if reference == Reference(f"{name}.{kind}") else None
        return BasicEvent(name, reference, component=component, attributes=((RECIPE, json.dumps(recipe)),))

    def _component(self, record: Record) -> BasicEvent:
        model, tau_field = COMPONENTS[record.calculation]
        if record.rate is None or (tau_field and record.tau is None):
            raise InputError(f"it has no {'failure rate' if record.rate is None else 'tau'}.")
        numbers = {"rate": record.rate}
        if tau_field:
            numbers[tau_field] = record.tau or 0.0
        if record.mission_time and model != "tested":
            numbers["mission_time"] = record.mission_time
        value = component_value(record.name, Component(model), numbers)
        own = {f"{record.name}.{key}": number for key, number in numbers.items()}
        self._check(record, self._points(substitute(value, lambda r: own.get(r.name, r))))
        rate = self._uncertain(record, record.rate, probability=False)
        made = {
            f"{record.name}.{key}": self._parameter(record, key, rate if key == "rate" else number)
            for key, number in numbers.items()
        }
        return BasicEvent(
            record.name, substitute(value, lambda r: made.get(r.name, r)), component=Component(model)
        )

    def _seismic(self, record: Record) -> BasicEvent:
        fitted = seismic.fragility(record)
        mean = self._points(fitted.distribution)
        self._check(record, mean, fitted.tolerance)
        if moved := seismic.fitted_to_stored(record, mean):
            fitted = moved
            self.moved[record.name] = moved.median
        value = fitted.distribution if record.second else fitted.distribution.mean
        return BasicEvent(
            record.name, self._parameter(record, "probability", value), component=Component("probability")
        )

    def _input(self, argument: str) -> Expression:
        if argument.startswith('"'):
            number = parse_number(argument.strip('" '))
            if number is None:
                raise InputError(f"its input {argument} is not a number.")
            return number
        if argument not in self._values:
            raise InputError(f"its input {argument} has no value, or depends on it.")
        return self._values[argument]

    def _derived(self, record: Record) -> tuple[Expression, list[object]]:
        data, name, calculation = self.data, record.name, record.calculation
        if calculation == "C" and name in data.compounds and data.compounds[name].procedure:
            compound = data.compounds[name]
            if compound.library == "PLUGCCFBETA" and (
                group := beta_group(compound.procedure, compound.arguments)
            ):
                return self._group_value(name, group), ["C", *compound]
            inputs = [self._input(argument) for argument in compound.arguments]
            return compound_value(compound.library, compound.procedure, inputs), ["C", *compound]
        if calculation in ("R", "Q", "A") and name in data.groups:
            group = data.groups[name]
            return self._group_value(name, group), list(group)
        if name in self._combinations:
            owner, count = self._combinations[name]
            return group_terms(data.groups[owner], *self._group_inputs(data.groups[owner]))[count - 1], ["1"]
        if calculation == "S":
            return self._upper_bound(name), ["S"]
        if calculation in ("C", "R", "Q", "A"):
            raise InputError(f"its formula is not in the export (.{'BEC' if calculation == 'C' else 'BER'}).")
        raise InputError(
            _WITHOUT_FORMULA.get(calculation, f"the calculation type {calculation} is not known.")
        )

    def _group_inputs(self, group: CommonCause) -> tuple[list[Member], list[Expression]]:
        members = []
        for name in group.members:
            value = self._input(name)
            if name in self.data.records and (
                state := MEMBER_STATES.get(self.data.records[name].calculation)
            ):
                members.append(Member.fixed(state))
            else:
                members.append(Member.valued(value, self._points(value), frequency=group.calculation == "Q"))
        return members, [self._input(factor) for factor in group.factors]

    def _group_value(self, name: str, group: CommonCause) -> Expression:
        members, factors = self._group_inputs(group)
        if any(member.state != MemberState.NOMINAL for member in members):
            self.conditioned[name] = group, members
        return group_value(group, members, factors)

    def _upper_bound(self, tree: str) -> Expression:
        cut_sets = self.data.tree_cut_sets.get(tree)
        if cut_sets is None or len(cut_sets) > _LONGEST_TREE:
            cause = "no stored cut sets" if cut_sets is None else f"more than {_LONGEST_TREE:,} cut sets"
            raise InputError(f"it is the result of a fault tree that has {cause}.")

        def factor(literal: str) -> Expression:
            value = self._input(literal.removeprefix("/"))
            return operation("sub", 1.0, value) if literal.startswith("/") else value

        return operation("union", 0.0, *(operation("mul", 1.0, *map(factor, events)) for events in cut_sets))

    def _share_classes(self) -> None:
        """A correlation class whose members have one distribution becomes one parameter, of its name."""
        parameters = self.model.parameters
        classes: dict[str, list[Parameter]] = defaultdict(list)
        for parameter in parameters.values():
            if parameter.correlation:
                classes[parameter.correlation].append(parameter)
        for name, members in classes.items():
            if all(member.value == members[0].value for member in members):
                for member in members:
                    parameters[member.name] = replace(member, value=Reference(name), correlation="")
                unit = next((member.unit for member in members if member.unit), "")
                parameters[name] = replace(members[0], name=name, correlation="", unit=unit)
