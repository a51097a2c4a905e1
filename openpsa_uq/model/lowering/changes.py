"""Changes that a user asks for by name or pattern, such as `BV*.test_interval=12 months` or `P1=true`.

A change keeps what it can: a distribution is scaled to the new mean, and a member of a CCF group stays in
it. What it cannot keep is a finding.
"""

from __future__ import annotations

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from typing import Any

from openpsa_uq.errors import InputError
from openpsa_uq.findings import Finding, assumption, risk
from openpsa_uq.model.components import component_value, given_fields
from openpsa_uq.model.elements import Parameter
from openpsa_uq.model.expressions import fitting
from openpsa_uq.model.expressions.distributions import Distribution
from openpsa_uq.model.expressions.expression import MISSION_TIME, Expression, Operation, Reference
from openpsa_uq.model.expressions.units import (
    BASE_UNITS,
    HIGHEST_BARE_RATE,
    SHORTEST_BARE_INTERVAL,
    parse_quantity,
    split_quantity,
)
from openpsa_uq.model.lowering.common_cause.ccf_formulas import MemberState
from openpsa_uq.model.lowering.compound_events import compounds_following
from openpsa_uq.model.lowering.overridden_failures import overridden_failures
from openpsa_uq.model.lowering.patterns import own_value, resolve
from openpsa_uq.model.lowering.states import (
    put_in_state,
    resolve_states,
    state_of,
)
from openpsa_uq.model.lowering.true_events import hidden_from_rules
from openpsa_uq.model.model import Model, Override
from openpsa_uq.model.point_values import PointValues, parameters_behind
from openpsa_uq.wording import listing

Value = float | bool | str | Distribution
_PLACE = "the option set"
_UNCERTAINTY_REMOVED = "uncertainty-removed"
_STATES = {"true": True, "1": True, "1.0": True, "false": False, "0": False, "0.0": False}


def quantity(value: Any, dimension: str, name: str) -> float:
    """A number, or a text with a unit, in the base unit of the dimension and within its range."""
    try:
        number = parse_quantity(value, dimension) if isinstance(value, str) else float(value)
    except InputError as error:
        is_word = dimension == "fraction" and str(value)[:1].isalpha()
        states = " The states of an event are true, false, maintenance and independent." if is_word else ""
        raise InputError(f"for {name}, {error}{states}") from None
    except (TypeError, ValueError, OverflowError):
        raise InputError(f"{name} must be a number, not {value!r}.") from None
    if dimension == "number" and not math.isfinite(number):
        raise InputError(f"{name} must be a finite number, not {value}.")
    if dimension != "number" and not 0 <= number < math.inf:
        raise InputError(f"{name} must be a finite number, 0 or more, not {value}.")
    if dimension == "fraction" and number > 1:
        raise InputError(f"{name} must be between 0 and 1 (100 %), not {value}.")
    return number


def doubtful_unit(pattern: str, names: Sequence[str], dimension: str, value: Any) -> list[Finding]:
    """A bare number is in hours or per hour. Where a sheet would refuse it as ambiguous, that is a risk."""
    if dimension not in ("time", "rate") or isinstance(value, Distribution):
        return []
    number = quantity(value, dimension, pattern)
    if isinstance(value, str):
        split = split_quantity(value)
        if split is None or split[1] is not None:
            return []
    if any(name.endswith("interval") for name in names) and 0 < number <= SHORTEST_BARE_INTERVAL:
        reading = f"{number:g} hours. If months or years are meant, say so, as in '{number:g} years'"
    elif dimension == "rate" and number > HIGHEST_BARE_RATE:
        reading = f"{number:g} per hour. If FIT or per year is meant, say so, as in '{number:g} FIT'"
    else:
        return []
    return [risk("unit-doubtful", f"{pattern}={number:g} has no unit, and is read as {reading}.")]


def lost_uncertainty(model: Model) -> list[Finding]:
    """The changes that removed a distribution. After one, no result may be claimed with a confidence."""
    return [finding for finding in model.provenance.findings if finding.code == _UNCERTAINTY_REMOVED]


def changed(model: Model, changes: Mapping[str, Value]) -> Model:
    """A copy with these values. Each change is listed among its overrides."""
    after = model.copy()
    for pattern, value in changes.items():
        change(after, pattern, value)
    after.provenance.findings += overridden_failures(model, after)
    return after


def change(model: Model, pattern: str, value: Value) -> list[str]:
    """Make one change in place. Gives the parameters that it set, or for a state the events."""
    if state := state_of(value):
        names = resolve_states(model, pattern)
        for name in names:
            _set_state(model, name, state)
        return names
    names, dimension = resolve(model, pattern)
    if isinstance(value, Distribution):
        _check_distribution(model, pattern, value, dimension)
    model.provenance.findings += doubtful_unit(pattern, names, dimension, value)
    assign(model, names, dimension, value, pattern)
    return names


def sets_true(changes: Mapping[str, Value]) -> bool:
    return any(state_of(value) not in (None, MemberState.WORKING) for value in changes.values())


def _check_distribution(model: Model, pattern: str, value: Distribution, dimension: str) -> None:
    points = PointValues(model)
    try:
        fitting.checked(value.kind, *points.arguments(value))
    except InputError as error:
        raise InputError(f"for {pattern}, {error}") from None
    if dimension != "state":
        quantity(points(value), dimension, f"the mean of {pattern}")


def _set_state(model: Model, name: str, state: MemberState) -> None:
    is_true, event = state != MemberState.WORKING, model.events.get(name)
    if event and event.frequency:
        assign(model, [own_value(model, name)], "frequency", float(is_true), name)
        if is_true:
            message = (
                f"the initiating event {name} is set true, so counts as 1 per year. Its share of the result is "
                "then the probability given that it occurs."
            )
            model.report(assumption("initiator-house-event", message))
        return
    before, after = "its logic", str(is_true)
    if name in model.house_events:
        before = str(model.house_events[name].state)
    elif event:
        before = "not given" if event.value is None else f"{PointValues(model)(event.value):.6g}"
        after += f" ({state.value})"
        if is_true:
            model.provenance.findings += hidden_from_rules(model, name)
    model.provenance.overrides.append(Override(name, before, after, _PLACE))
    with compounds_following(model, name):
        put_in_state(model, name, state)


def assign(model: Model, names: Iterable[str], dimension: str, value: Value, pattern: str) -> None:
    """Give the value to what `resolve` found."""
    if dimension == "state":
        _set_house_events(model, names, value, pattern)
        return
    new = value if isinstance(value, Distribution) else quantity(value, dimension, pattern)
    setting = _Change(model, new, BASE_UNITS[dimension])
    for name in names:
        setting.apply(name)
    if setting.made_certain:
        message = (
            f"setting {pattern} removes the uncertainty of {listing(setting.made_certain, 3)}, so intervals and "
            "chances leave it out. To keep it, set the uncertain parameter itself."
        )
        model.report(risk(_UNCERTAINTY_REMOVED, message))
    if setting.made_known:
        message = f"setting {pattern} to {value} leaves no uncertainty in {listing(setting.made_known, 3)}."
        model.report(assumption("state-taken-as-known", message))


def house_state(value: Value, pattern: str) -> bool:
    state = _STATES.get(str(value).strip().lower())
    if state is None:
        raise InputError(f"the house event {pattern} can be true or false, not {value}.")
    return state


def _set_house_events(model: Model, names: Iterable[str], value: Value, pattern: str) -> None:
    state = house_state(value, pattern)
    for name in names:
        house = model.house_events[name]
        model.provenance.overrides.append(Override(name, str(house.state), str(state), _PLACE))
        model.house_events[name] = replace(house, state=state)


class _Change:
    """One new value, given to one name after another. `before` is the model as it was."""

    def __init__(self, model: Model, new: float | Distribution, unit: str) -> None:
        self.model, self.new, self.unit = model, new, unit
        self.before = model.copy()
        self.points = PointValues(self.before)
        self.group_of = {
            member: group.name for group in model.ccf_groups.values() for member in group.members
        }
        self.made_certain: list[str] = []  # names that lose a distribution
        self.made_known: list[str] = []  # those that lose it to a state that is known

    def apply(self, name: str) -> None:
        model, number = self.model, self.points(self.new)
        if name == MISSION_TIME.name:
            model.provenance.overrides.append(
                Override(name, f"{model.mission_time:g}", f"{number:g}", _PLACE)
            )
            model.mission_time = number
            return
        if name.endswith("_interval") and number <= 0:
            raise InputError(f"{name} must be above 0.")
        owner = name.rpartition(".")[0]
        old: Expression | Distribution | None = None
        if name in model.parameters:
            old = model.parameters[name].value
            remark = self._set_parameter(name, old)
        elif owner in self.group_of:
            raise InputError(
                f"{owner} takes its value from the CCF group {self.group_of[owner]}. Set that group's parameter."
            )
        elif name == own_value(model, owner):
            old = model.events[owner].value
            with compounds_following(model, owner):
                remark = self._set_event(owner, name, old)
        else:
            with compounds_following(model, owner):
                remark = self._add_field(owner, name)
        if isinstance(self.new, Distribution):
            remark = f"the mean of a {self.new.kind} distribution"
        before = "not given" if old is None else f"{self.points(old):.6g} {self.unit}".rstrip()
        after = f"{number:.6g} {self.unit}".rstrip()
        model.provenance.overrides.append(
            Override(name, before, f"{after} ({remark})" if remark else after, _PLACE)
        )

    def _set_parameter(self, name: str, old: Expression | Distribution) -> str:
        """Gives a remark on what became of the old value."""
        parameters = self.model.parameters
        source = self.before.parameters[name]  # the parameter that holds the value, at the end of any aliases
        while isinstance(source.value, Reference) and source.value.name in self.before.parameters:
            source = self.before.parameters[source.value.name]
        scaled = self._scaled(source.value)
        if scaled is None:
            parameters[name] = replace(parameters[name], value=self.new)
            return self._replaced(name, old)
        parameters[name] = replace(parameters[name], value=scaled)
        if source.name == name:
            return f"its {scaled.kind} distribution is scaled to this mean"
        # Parameters that shared one distribution still take the same quantile in every sample.
        for shared in (name, source.name):
            parameters[shared] = replace(parameters[shared], correlation=source.correlation or source.name)
        return f"the {scaled.kind} distribution of {source.name} is scaled to this mean"

    def _scaled(self, old: Expression | Distribution) -> Distribution | None:
        if isinstance(self.new, Distribution) or not isinstance(old, Distribution):
            return None
        try:
            return fitting.scaled(old.kind, self.points.arguments(old), self.new / self.points(old))
        except (InputError, ZeroDivisionError):
            return None

    def _replaced(self, name: str, old: Expression | Distribution | None) -> str:
        """The remark where nothing of the old value is kept. To be 0, or certain to fail, is no estimate."""
        known = self.new == 0 or (self.new == 1 and name.endswith(".probability"))
        if self._is_uncertain(old) and not isinstance(self.new, Distribution):
            (self.made_known if known else self.made_certain).append(name)
        if isinstance(old, Distribution):
            return f"fixed, in place of its {old.kind} distribution"
        if isinstance(old, Reference | Operation):
            return "fixed, in place of its formula and any uncertainty in it"
        return ""

    def _is_uncertain(self, value: Expression | Distribution | None) -> bool:
        if value is None or isinstance(value, Distribution):
            return value is not None
        parameters = self.before.parameters
        behind = (parameters[name] for name in parameters_behind(self.before, [value]) if name in parameters)
        return any(isinstance(parameter.value, Distribution) for parameter in behind)

    def _set_event(self, event_name: str, name: str, old: Expression | None) -> str:
        """The value takes the place of the event's formula. A member of a CCF group keeps its common cause."""
        model, event = self.model, self.model.events[event_name]
        model.parameters[name] = Parameter(name, self.new, self.unit)
        remark, component = self._replaced(name, old), event.component
        if component and component.ccf_group and self.new == 0:
            message = f"{event_name} is set never to fail, so it leaves the CCF group {component.ccf_group}."
            model.report(assumption("ccf-member-removed", message))
            remark += f"; it leaves the CCF group {component.ccf_group}"
            component = replace(component, ccf_group="")
        if component:
            component = replace(component, model="frequency" if event.frequency else "probability")
        model.events[event_name] = replace(event, value=Reference(name), component=component)
        return remark

    def _add_field(self, event_name: str, name: str) -> str:
        """A field that the component could have, but was not given."""
        model, event = self.model, self.model.events[event_name]
        model.parameters[name] = Parameter(name, self.new, self.unit)
        if event.component:
            value = component_value(event_name, event.component, given_fields(model, event_name))
            model.events[event_name] = replace(event, value=value)
        return ""
