"""Which events the logic of a model uses."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from itertools import chain

from openpsa_uq.errors import InputError
from openpsa_uq.model.event_trees import CollectFormula, SetLogic
from openpsa_uq.model.logic import Logic, names_in
from openpsa_uq.model.lowering.event_tree_checks import all_steps
from openpsa_uq.model.lowering.expand import expand
from openpsa_uq.model.model import Model
from openpsa_uq.model.post_processing.rules import ADDING, parts


def _other_uses(model: Model) -> Iterator[Logic]:
    """By rules, flag sets and common-cause groups, and by event trees that cannot be walked yet."""
    for rule_set in model.rule_sets.values():
        for part in parts(rule_set.statements):
            if part.kind in ("event", "complement", "init", "DeleteEvent", *ADDING) and "?" not in part.name:
                yield part.name
    for one in model.convolutions.values():
        yield from (one.name, one.non_recovery, *one.members)
    yield from (name for flag_set in model.flag_sets.values() for name, _ in flag_set.settings)
    yield from (name for group in model.ccf_groups.values() for name in group.members)
    yield from (step.logic for step in all_steps(model) if isinstance(step, CollectFormula))
    yield from (step.value for step in all_steps(model) if isinstance(step, SetLogic))
    starts = model.initiating_events.values()
    yield from (event.source or event.name for event in starts if event.source_kind in ("", "basic-event"))


def used_events(model: Model) -> set[str]:
    """The names that the logic uses and that are not gates."""
    if model.event_trees:
        with suppress(InputError):  # the check of the whole model reports it
            model = expand(replace(model, ccf_groups={}, alignments={}))
    paths = [path for sequence in model.sequences.values() for path in sequence.paths]
    formulas = chain(
        (gate.logic for gate in model.gates.values()),
        (logic for path in paths for logic in (*path.failures, *path.successes)),
        (
            logic
            for rule in model.substitutions.values()
            for logic in (rule.hypothesis, *rule.source, rule.target)
        ),
    )
    plain, used = names_in(chain(formulas, _other_uses(model)))
    used |= plain.difference(model.gates)
    literals = set(
        chain.from_iterable(found for stored in model.cut_sets.values() for found in stored.cut_sets)
    )
    used.update(literal.removeprefix("/") for literal in literals)
    used.update(sequence.initiator for sequence in model.sequences.values() if sequence.initiator)
    return used
