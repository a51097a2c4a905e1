"""Common-cause events that follow their members, however those were changed after the event was built.

To put a member into a state, make it a house event, or give it the probability 1 or 0. `with_state` marks the
states that a value cannot tell apart.
"""

from __future__ import annotations

import json
import math
from collections.abc import Iterator
from dataclasses import replace
from functools import lru_cache
from typing import TypeVar

from openpsa_uq.errors import InputError, some
from openpsa_uq.findings import assumption, risk
from openpsa_uq.model.components import FIELDS
from openpsa_uq.model.elements import BasicEvent, Component, HouseEvent, Parameter
from openpsa_uq.model.expressions.distributions import Distribution
from openpsa_uq.model.expressions.expression import Expression, Operation, Reference
from openpsa_uq.model.expressions.units import BASE_UNITS
from openpsa_uq.model.lowering.common_cause.ccf_formulas import (
    RECIPE,
    STATE,
    CommonCause,
    Member,
    MemberState,
    beta_group,
    group_terms,
    group_value,
)
from openpsa_uq.model.model import Model
from openpsa_uq.model.point_values import PointValues, parameters_behind

_Event = TypeVar("_Event", BasicEvent, HouseEvent)


def with_state(event: _Event, state: MemberState) -> _Event:
    return replace(event, attributes=tuple((dict(event.attributes) | {STATE: state.value}).items()))


def marked_state(event: BasicEvent | HouseEvent) -> MemberState | None:
    mark = dict(event.attributes).get(STATE)
    return next((state for state in MemberState if state.value == mark), None) if mark else None


def groups_of(model: Model) -> Iterator[tuple[str, CommonCause]]:
    """Each common-cause event that has its definition with it."""
    for event in model.events.values():
        if (text := event.attributes and dict(event.attributes).get(RECIPE)) and (group := _group_of(text)):
            yield event.name, group


@lru_cache(maxsize=4096)  # each case of a what-if and each point of a sweep asks again
def _group_of(text: str) -> CommonCause | None:
    try:
        recipe = json.loads(text)
    except (ValueError, RecursionError):
        return None
    match recipe:
        case ["C", "PLUGCCFBETA", str(procedure), list(arguments)]:
            return beta_group(procedure, list(map(str, arguments)))
        case [str(kind), str(name), staggered, str(mark), full, int(needed), list(), list(), list()]:
            letters, members, factors = (tuple(map(str, names)) for names in recipe[6:])
            options = (bool(staggered), mark, bool(full), needed)
            return CommonCause(kind, name, *options, letters, members, factors)
    return None


def recipe_of(group: CommonCause) -> tuple[str, str]:
    """The attribute that holds the definition."""
    return RECIPE, json.dumps(list(group))


def with_formula(
    model: Model, event: BasicEvent, group: CommonCause, points: PointValues
) -> tuple[BasicEvent, Parameter]:
    """The event with the value that the group gives, and the parameter that holds its formula."""
    members = [_member(model, member, group, points) for member in group.members]
    formula = group_value(group, members, [input_value(model, factor) for factor in group.factors])
    kind = "frequency" if event.frequency else "probability"
    parameter = Parameter(
        f"{event.name}.{kind}",
        formula,
        BASE_UNITS.get(FIELDS[kind], ""),
        group=event.group,
        place=event.place,
    )
    return replace(event, value=Reference(parameter.name), component=Component(kind)), parameter


def define_group(model: Model, name: str, group: CommonCause, place: str) -> None:
    """Give the event this definition, and the formula that follows from it. A plain number that it has stays."""
    event, points = model.events.get(name) or BasicEvent(name, place=place), PointValues(model)
    others = (attribute for attribute in event.attributes if attribute[0] != RECIPE)
    model.events[name] = event = replace(event, attributes=(recipe_of(group), *others))
    rebuilt, parameter = with_formula(model, event, group, points)
    if event.value is None:
        model.events[name], model.parameters[parameter.name] = rebuilt, parameter
    elif not isinstance(parameter.value, Distribution):
        _rebuild(model, name, parameter.value, points)
    members = [_member(model, member, group, points) for member in group.members]
    _rebuild_combinations(model, name, group, members, points)
    if any(member.state != MemberState.NOMINAL for member in members):
        report_conditions(model, name, group, members, place)


def _rebuild_combinations(
    model: Model, name: str, group: CommonCause, members: list[Member], points: PointValues
) -> bool:
    """Whether the model has events such as `NAME-AB`."""
    terms = group_terms(group, members, [input_value(model, factor) for factor in group.factors])
    sizes = {
        other: size for other in model.events if group.full and (size := group.combination_size(name, other))
    }
    for other, size in sizes.items():
        _rebuild(model, other, terms[size - 1], points)
    return bool(sizes)


def member_parameters(model: Model) -> set[str]:
    """The parameters that some members of a group have and others lack. Changing one can change its formula."""
    found: set[str] = set()
    for _, group in groups_of(model):
        values = (model.events[name].value for name in group.members if name in model.events)
        behind = [set(parameters_behind(model, [value])) for value in values if value is not None]
        if behind:
            found |= set.union(*behind) - set.intersection(*behind)
    return found


def condition_common_cause(model: Model) -> None:
    """Change the model in place, so that each common-cause event has the value that its members now give."""
    points = PointValues(model)
    for name, group in list(groups_of(model)):
        try:
            members = [_member(model, member, group, points) for member in group.members]
        except InputError:  # the model's check tells of it
            continue
        states = {member.state for member in members}
        alike = states == {MemberState.NOMINAL} and len({member.point_value for member in members}) == 1
        if alike and not _is_conditional(model, name):
            continue
        place = model.events[name].place
        try:
            factors = [input_value(model, factor) for factor in group.factors]
            changed = _rebuild(model, name, group_value(group, members, factors), points)
            combinations = _rebuild_combinations(model, name, group, members, points)
        except InputError as error:
            model.report(risk("common-cause-stale", f"{name} cannot follow its members: {error}", place))
            continue
        if changed:
            report_conditions(model, name, group, members, place)
            points = PointValues(model)
        if changed and combinations and model.cut_sets and states != {MemberState.NOMINAL}:
            message = (
                f"the stored cut sets hold the combinations of {name} one by one, and those are not conditional "
                "on its members' states. Use --solve."
            )
            model.report(risk("stored-cut-sets-stale", message, place))


def own_parameter(model: Model, name: str) -> Parameter | None:
    value = model.events[name].value
    return model.parameters.get(value.name) if isinstance(value, Reference) else None


def _is_conditional(model: Model, name: str) -> bool:
    """Whether its formula has one of the two shapes that `group_value` gives under a condition."""
    parameter = own_parameter(model, name)
    value = parameter.value if parameter else None
    return value == 0.0 or (isinstance(value, Operation) and value.operator == "min")


def report_conditions(model: Model, name: str, group: CommonCause, members: list[Member], place: str) -> None:
    named = zip(group.members, members, strict=True)
    states = [f"{own} ({member.state.value})" for own, member in named if member.state != MemberState.NOMINAL]
    how = f"is conditional on {some(states, 8)}" if states else "follows the smallest of its members"
    model.report(assumption("common-cause-conditioned", f"the common-cause event {name} {how}.", place))


def input_value(model: Model, name: str) -> Expression:
    """Of an event, a value event (which is a parameter), or a constant in quotes."""
    if name in model.events and (value := model.events[name].value) is not None:
        return value
    if name in model.parameters:
        return Reference(name)
    try:
        return float(name.strip('" '))
    except ValueError:
        raise InputError(f"its input {name} has no value.") from None


def _member(model: Model, name: str, group: CommonCause, points: PointValues) -> Member:
    if house := model.house_events.get(name):
        return Member.fixed(
            (marked_state(house) or MemberState.FAILED) if house.state else MemberState.WORKING
        )
    if name not in model.events and name not in model.parameters:
        return Member.fixed(MemberState.IGNORED)
    if name in model.events and (state := marked_state(model.events[name])):
        return Member.fixed(state)
    value = input_value(model, name)
    return Member.valued(value, points(value), frequency=group.calculation == "Q")


def _rebuild(model: Model, name: str, formula: Expression, points: PointValues) -> bool:
    """Whether the value changed. One that the user has fixed stays."""
    parameter = own_parameter(model, name)
    if parameter is None or any(override.name == parameter.name for override in model.provenance.overrides):
        return False
    if not (isinstance(parameter.value, Operation) or _is_conditional(model, name)):
        return False
    if math.isclose(points(formula), points(parameter.value), rel_tol=1e-9):
        return False
    model.parameters[parameter.name] = replace(parameter, value=formula)
    return True
