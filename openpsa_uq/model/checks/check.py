"""Undefined names, cycles, and values that are missing or out of range."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Container, Iterable, Iterator, Mapping
from contextlib import suppress
from itertools import chain

from openpsa_uq import limits
from openpsa_uq.errors import InputError, Problem, suggestion
from openpsa_uq.findings import note
from openpsa_uq.model.checks.rule_checks import rule_findings, rule_problems
from openpsa_uq.model.checks.sequence_checks import sequence_findings
from openpsa_uq.model.elements import BasicEvent, Element, Gate, Parameter, Sequence
from openpsa_uq.model.expressions.distributions import Distribution
from openpsa_uq.model.expressions.expression import MISSION_TIME, Reference, references
from openpsa_uq.model.logic import Formula, Logic, gates_in, names, names_in
from openpsa_uq.model.lowering.expand import expand
from openpsa_uq.model.model import Model
from openpsa_uq.model.point_values import PointValues, direct_needs, in_dependency_order
from openpsa_uq.model.post_processing.rules import added_events

UNSET = ("value", "unset")  # the attribute of an event that its source leaves without a value on purpose
_SUGGESTIONS = 50  # looking for the nearest name costs a pass over all names


def problems(model: Model) -> list[Problem]:
    """Undefined names, cycles and values out of range. The findings of the lowering are added to the model."""
    found: list[Problem] = []
    findings = model.provenance.findings
    try:
        model = expand(model)
        findings[:] = dict.fromkeys(
            [*model.provenance.findings, *rule_findings(model), *sequence_findings(model)]
        )
    except InputError as error:
        found += error.problems
    checker = _Checker(model)
    found += checker.logic()
    found += rule_problems(model)
    found += list(checker.parameters()) or checker.values()
    return list(dict.fromkeys(found))


def missing_values(model: Model, among: Container[str] | None = None) -> list[Problem]:
    """The events without a value that the logic of an expanded model uses, or that are `among` those given.

    They do not stop reading, since a template or a conversion needs no data.
    """
    bare = [event for event in model.events.values() if event.value is None]
    if not bare:
        return []
    checker = _Checker(model)
    list(checker.logic())
    # A misspelt name leaves an event with a value unused, so those are the candidates.
    spare = [e.name for e in model.events.values() if e.value is not None and e.name not in checker.used]
    advice = " Give it one, for example in a component sheet; `openpsa-uq template` writes one to fill in."
    if among is None:
        among = {e.name for e in bare if e.name in checker.used and UNSET not in e.attributes}
    return [
        Problem(f"the event {e.name} has no probability.{checker.nearest(e.name, spare) or advice}", e.place)
        for e in bare
        if e.name in among
    ]


def unfilled(model: Model) -> list[Problem]:
    """The missing values of a model that has data. Logic alone is a valid input, and gets a warning."""
    if all(event.value is not None for event in model.events.values()):
        return []
    if all(event.value is None for event in model.events.values()):
        model.report(
            note(
                "logic-alone",
                "the model is logic alone: an analysis needs data too. `openpsa-uq template` writes a sheet for it.",
            )
        )
        return []
    with suppress(InputError):
        model = expand(model)
    return missing_values(model)


def _cycles(kind: str, needs: dict[str, list[str]], elements: Mapping[str, Element]) -> list[Problem]:
    found: list[Problem] = []

    def record(cycle: list[str]) -> None:
        shown = cycle if len(cycle) < 14 else [*cycle[:6], f"({len(cycle) - 12} more)", *cycle[-6:]]
        found.append(Problem(f"{kind} form a cycle: {' -> '.join(shown)}.", elements[cycle[0]].place))
        if len(found) == 20:
            raise InputError(found)

    try:
        in_dependency_order(filter(needs.get, needs), defaultdict(list, needs).__getitem__, record)
    except InputError:
        found.append(Problem(f"the search for cycles stopped after {len(found)}."))
    return found


def _are_in_order(gates: Iterable[tuple[str, Gate]]) -> bool:
    """Whether no gate uses itself or one before it. They then form no cycle."""
    before: set[str] = set()
    for name, gate in gates:
        before.add(name)
        logic = gate.logic
        for argument in logic.arguments if isinstance(logic, Formula) else (logic,):
            if argument in before if isinstance(argument, str) else gates_in(argument, before):
                return False
    return True


class _Checker:
    def __init__(self, model: Model) -> None:
        self.model = model
        self.used: set[str] = set()
        self._suggested = 0

    def nearest(self, name: str, known: Iterable[str]) -> str:
        self._suggested += 1
        return suggestion(name, known) if self._suggested <= _SUGGESTIONS else ""

    def _undefined(self, user: str, place: str, used: Iterable[tuple[str, bool]]) -> Iterator[Problem]:
        model = self.model
        for name, event_only in used:
            if event_only or name not in model.gates:
                self.used.add(name)
            if name in model.events or name in model.house_events:
                continue
            if event_only and name in model.gates:
                yield Problem(f"{user} uses the gate {name}, where only a basic event can stand.", place)
            elif name not in model.gates:
                nearest = self.nearest(name, chain(model.events, model.gates, model.house_events))
                yield Problem(f"{user} uses {name}, which is not defined.{nearest}", place)

    def _has_undefined(self, logics: Iterable[Logic]) -> bool:
        """One look at many elements, which spares going through each of them."""
        model = self.model
        plain, events = names_in(logics)
        events |= plain.difference(model.gates)
        self.used |= events
        return bool(events.difference(model.events, model.house_events))

    def logic(self) -> Iterator[Problem]:
        model = self.model
        gates, events = model.gates, model.events
        for gate in gates.values() if self._has_undefined(gate.logic for gate in gates.values()) else ():
            yield from self._undefined(f"the gate {gate.name}", gate.place, names(gate.logic))
        if not (_are_in_order(gates.items()) or _are_in_order(reversed(gates.items()))):
            needs = {name: gates_in(gate.logic, gates) for name, gate in gates.items()}
            yield from _cycles("gates", needs, gates)
        tops = {
            sequence.name: [
                *(top for path in sequence.paths for top in (*path.failures, *path.successes)),
                *([Formula("event", (sequence.initiator,))] if sequence.initiator else []),
            ]
            for sequence in model.sequences.values()
        }
        for sequence in model.sequences.values() if self._has_undefined(chain(*tops.values())) else ():
            used = [pair for top in tops[sequence.name] for pair in names(top)]
            yield from self._undefined(f"the sequence {sequence.name}", sequence.place, used)
        plain = {name for name in events if not name.startswith("/")} if model.cut_sets else set()
        for target, stored in model.cut_sets.items():
            literals = set().union(*stored.cut_sets)
            self.used |= literals
            used = [(literal.removeprefix("/"), True) for literal in sorted(literals - plain)]
            yield from self._undefined(f"a cut set of {target.name}", stored.place, used)
        for rule in model.substitutions.values():
            used = [*names(rule.hypothesis), *((name, True) for name in rule.source), *names(rule.target)]
            yield from self._undefined(f"the substitution {rule.name}", rule.place, used)
            for name in rule.source:
                if name in model.house_events and name not in model.events:
                    yield Problem(
                        f"the substitution {rule.name} cannot remove the house event {name}.", rule.place
                    )
        self.used.update(added_events(model.rule_sets.values(), model.convolutions))
        for state in model.end_states.values():
            for name in state.sequences:
                if name not in model.sequences:
                    yield Problem(
                        f"the end state {state.name} holds {name}, which is no sequence.", state.place
                    )

    def parameters(self) -> Iterator[Problem]:
        model = self.model
        defined = model.parameters
        needs = {name: direct_needs(p.value) for name, p in defined.items() if not isinstance(p.value, float)}
        users: Iterable[tuple[Parameter | BasicEvent | Sequence, list[str]]] = chain(
            ((defined[name], needed) for name, needed in needs.items() if needed),
            (
                (e, references(e.value))
                for e in model.events.values()
                if e.value is not None and not (isinstance(e.value, Reference) and e.value.name in defined)
            ),
            ((s, references(path.weight)) for s in model.sequences.values() for path in s.paths),
        )
        for user, needed in users:
            for name in needed:
                if name not in defined and name != MISSION_TIME.name:
                    message = f"{user.name} uses the parameter {name}, which is not defined."
                    yield Problem(message + self.nearest(name, defined), user.place)
        yield from _cycles("parameters", needs, defined)

    def values(self) -> Iterator[Problem]:
        model = self.model
        points = PointValues(model)
        if not 0 <= model.mission_time < math.inf:
            yield Problem(f"the mission time ({model.mission_time:g} h) must be a number, 0 or more.")
        for parameter in model.parameters.values():
            if isinstance(parameter.value, Distribution):
                arguments = points.arguments(parameter.value)
                finite = all(map(math.isfinite, arguments))
                fault = parameter.value.family.fault(*arguments) if finite else "an argument is undefined"
                if fault:
                    yield Problem(f"in the distribution of {parameter.name}, {fault}.", parameter.place)
            elif isinstance(parameter.value, float) and not math.isfinite(parameter.value):
                yield Problem(f"{parameter.name} is beyond the range of numbers.", parameter.place)
        for event in model.events.values():
            try:
                if event.value is not None:
                    points.of_event(event.name, event.value)
            except InputError as error:
                yield from error.problems
        for sequence in model.sequences.values():
            for weight in (points(path.weight) for path in sequence.paths):
                if not 0 <= weight <= limits.FREQUENCY:
                    yield Problem(f"a path of {sequence.name} has the weight {weight:g}.", sequence.place)
