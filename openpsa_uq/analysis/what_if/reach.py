"""What a case changes in a lowered model, and the sequences and fault trees that this reaches."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Mapping
from itertools import chain
from typing import Any, NamedTuple, TypeVar

from openpsa_uq.engine.compiler import Compiler
from openpsa_uq.model.elements import Target
from openpsa_uq.model.expressions.expression import MISSION_TIME, references
from openpsa_uq.model.logic import Logic, names
from openpsa_uq.model.model import Model
from openpsa_uq.model.point_values import direct_needs
from openpsa_uq.model.post_processing.rules import added_events

_Users = dict[str, list[str]]
_Key = TypeVar("_Key")


class Touched(NamedTuple):
    """`names` are the events, house events and gates that differ in themselves, or by their parameters."""

    names: set[str]
    parts: list[Target]


def _differing(first: Mapping[_Key, Any], second: Mapping[_Key, Any]) -> set[_Key]:
    found = {name for name, one in first.items() if (other := second.get(name)) is not one and other != one}
    return found | (second.keys() - first.keys())


def _with_users(start: Iterable[str], users: _Users) -> set[str]:
    found, pending = set(start), list(start)
    while pending:
        new = set(users.get(pending.pop(), ())) - found
        found |= new
        pending += new
    return found


def _direct_names(logics: Iterable[Logic]) -> set[str]:
    return {name for logic in logics for name, _ in names(logic)}


class Reach:
    """Who uses what in the base model. What a case leaves alone has the same inputs there."""

    def __init__(self, compiler: Compiler, parts: Iterable[Target]) -> None:
        model = self._model = compiler.model
        self._stored = compiler.plan.stored
        self._parameter_users: _Users = defaultdict(list)
        self._events_of: _Users = defaultdict(list)
        self._gates_above: _Users = defaultdict(list)
        for name, parameter in model.parameters.items():
            for used in direct_needs(parameter.value):
                self._parameter_users[used].append(name)
        for name, event in model.events.items():
            for used in references(event.value or 0.0):
                self._events_of[used].append(name)
        for name, gate in model.gates.items():
            for used, _ in names(gate.logic):
                self._gates_above[used].append(name)
        substitutions = model.substitutions.values()
        self._of_substitutions = _direct_names(
            x for one in substitutions for x in (one.hypothesis, one.target)
        )
        self._of_substitutions.update(name for one in substitutions for name in one.source)
        self._of_rules = set(added_events(model.rule_sets.values(), model.convolutions))
        self._inputs = {part: self._inputs_of(part) for part in parts}

    def _inputs_of(self, part: Target) -> tuple[set[str], set[str]]:
        """The events and gates that it uses directly, and the parameters of its weights."""
        sequence = self._model.sequences.get(part.name) if part.kind == "sequence" else None
        used = {sequence.initiator} if sequence else set()
        if part in self._stored:
            literals = set(chain.from_iterable(self._model.cut_sets[part].cut_sets))
            return used | {literal.removeprefix("/") for literal in literals}, set()
        if sequence is None:
            return {part.name}, set()
        used |= _direct_names(logic for path in sequence.paths for logic in (*path.failures, *path.successes))
        return used, {name for path in sequence.paths for name in references(path.weight)}

    def touched(self, case: Model) -> Touched:
        base = self._model
        parameters = _differing(base.parameters, case.parameters)
        if base.mission_time != case.mission_time:
            parameters.add(MISSION_TIME.name)
        parameters = _with_users(parameters, self._parameter_users)
        changed = {event for name in parameters for event in self._events_of.get(name, ())}
        for table in ("events", "house_events", "gates"):
            changed |= _differing(getattr(base, table), getattr(case, table))
        reached = _with_users(changed, self._gates_above)
        edited = any(getattr(base, key) != getattr(case, key) for key in ("rule_sets", "convolutions"))
        if edited or base.substitutions != case.substitutions or reached & self._of_substitutions:
            return Touched(changed, list(self._inputs))
        in_rules = bool(changed & self._of_rules)  # a rule may add its event to any cut set

        lists, sequences = (
            _differing(base.cut_sets, case.cut_sets),
            _differing(base.sequences, case.sequences),
        )

        def is_touched(part: Target) -> bool:
            used, of_weights = self._inputs[part]
            if part in lists or (part.kind == "sequence" and part.name in sequences):
                return True
            if in_rules and part not in self._stored:
                return True
            return not (used.isdisjoint(reached) and of_weights.isdisjoint(parameters))

        return Touched(changed, list(filter(is_touched, self._inputs)))
