"""Lowering of the constructs that stand for plain gates, events and sequences."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from functools import partial

from openpsa_uq.errors import InputError, Problem
from openpsa_uq.findings import assumption
from openpsa_uq.model.elements import BasicEvent
from openpsa_uq.model.lowering.common_cause.ccf_events import condition_common_cause
from openpsa_uq.model.lowering.flag_sets import apply_flag_sets
from openpsa_uq.model.lowering.states import apply_member_states
from openpsa_uq.model.lowering.variants import unused_name
from openpsa_uq.model.model import Model


# The three largest steps are imported only for a model that has their constructs.
def _expand_components(model: Model, *, safe: bool) -> None:
    components = (event.component for event in model.events.values())
    if any(one and (one.ccf_group or one.model == "sis") for one in components):
        from openpsa_uq.model.lowering.common_cause.beta_factor import expand_common_cause

        expand_common_cause(model, safe=safe)


def _expand_ccf_groups(model: Model) -> None:
    if model.ccf_groups:
        from openpsa_uq.model.lowering.common_cause.ccf_groups import expand_ccf_groups

        expand_ccf_groups(model)


def _expand_event_trees(model: Model) -> None:
    if model.event_trees or model.alignments or model.initiating_events or model.consequences or model.rules:
        from openpsa_uq.model.lowering.alignments import expand_event_trees

        expand_event_trees(model)


def _expand_house_initiators(model: Model) -> None:
    """A change set can turn an initiator into a house event. Its frequency is then 0, or 1 per year."""
    stand_ins: dict[str, str] = {}
    for sequence in list(model.sequences.values()):
        if (house := model.house_events.get(sequence.initiator)) and house.name not in model.events:
            if house.name not in stand_ins:
                name = stand_ins[house.name] = unused_name(model, f"{house.name}@{str(house.state).upper()}")
                model.events[name] = BasicEvent(name, float(house.state), True, place=house.place)
                model.report(
                    assumption(
                        "initiator-house-event",
                        f"the initiator {house.name} is a house event, so counts as {house.state:d} per year.",
                        house.place,
                    )
                )
            model.sequences[sequence.name] = replace(sequence, initiator=stand_ins[house.name])


def expand(model: Model, *, safe: bool = False) -> Model:
    """A copy that holds only what the engine knows, with the findings of the lowering added to its own.

    With `safe`, `sis` components stand for their safe failures.
    """
    # Each step changes the model in place and removes the construct that it lowers, so a second run does nothing.
    # Common cause comes early, so that a value set along an event tree reaches the common-cause events.
    steps: tuple[Callable[[Model], None], ...] = (
        apply_flag_sets,
        condition_common_cause,
        partial(_expand_components, safe=safe),
        _expand_ccf_groups,
        partial(apply_member_states, safe=safe),
        _expand_event_trees,
        _expand_house_initiators,
    )
    expanded = model.copy()
    problems: list[Problem] = []
    for step in steps:
        try:
            step(expanded)
        except InputError as error:
            problems += error.problems
    if problems:
        raise InputError(problems)
    return expanded
