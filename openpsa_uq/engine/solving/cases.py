"""A target as a sum of cases, each an initiator times a weight times the probability of logic or of a list."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from openpsa_uq.engine.diagrams.exact import witness
from openpsa_uq.engine.evaluation.cut_set_list import CutSets, minimal
from openpsa_uq.engine.events import EventTable
from openpsa_uq.engine.logic.graph import FALSE, TRUE, Graph, Lowering, event_literal
from openpsa_uq.engine.solver import Solver
from openpsa_uq.errors import InputError
from openpsa_uq.findings import Finding, assumption, risk
from openpsa_uq.model.elements import Path, Target
from openpsa_uq.model.expressions.expression import Expression
from openpsa_uq.model.logic import Formula, Logic, sum_of_products


@dataclass(frozen=True)
class Case:
    """All `failures` and none of the `successes`, as literals of a graph; or the cut sets `listed`."""

    initiator: int
    weight: Expression = 1.0
    failures: tuple[int, ...] = ()
    successes: tuple[int, ...] = ()
    listed: CutSets | None = None
    path: int = 0  # which path of its sequence it is

    def scale(self, table: EventTable, *, for_cutoff: bool = False) -> float:
        frequency = (
            table.value_of(table.names[self.initiator], for_cutoff=for_cutoff) if self.initiator >= 0 else 1.0
        )
        return table.points(self.weight) * frequency

    def literal(self, graph: Graph) -> int:
        return graph.all_of([*self.failures, *(success ^ 1 for success in self.successes)])


def _two_frequencies(target: Target, names: Iterable[str], place: str) -> InputError:
    return InputError(
        f"a cut set of {target.name} multiplies the frequencies {' and '.join(names)}, which has no meaning. "
        "One initiating event must stand with probabilities alone.",
        place,
    )


def mixed_units(target: Target) -> Finding:
    return risk(
        "units-mixed",
        f"{target.name} adds cut sets without a frequency to cut sets with one, so its unit is mixed.",
    )


class CaseFinder:
    """Finds the cases of targets, with their logic in one graph."""

    def __init__(self, table: EventTable, solver: Solver) -> None:
        self.findings: dict[Target, list[Finding]] = defaultdict(list)
        self._solver = solver
        self.table = table
        self.graph = Graph(len(table.names))
        self._model = table.model
        self._lowerings: dict[tuple[tuple[str, bool], ...], Lowering] = {}
        self._initiators: dict[tuple[int, int], list[int]] = {}

    def lower(self, logic: Logic, flags: tuple[tuple[str, bool], ...] = ()) -> int:
        if flags not in self._lowerings:
            self._lowerings[flags] = Lowering(self._model, self.graph, self.table.number, flags)
        return self._lowerings[flags](logic)

    def _initiator(self, target: Target) -> int:
        sequence = self._model.sequences.get(target.name) if target.kind == "sequence" else None
        return self.table.number[sequence.initiator] if sequence and sequence.initiator else -1

    def stored(self, target: Target, *, split: bool) -> list[Case]:
        """One case per initiator or, without `split`, one list whose cut sets keep their initiators."""
        stored, initiator = self._model.cut_sets[target], self._initiator(target)
        listed: CutSets | None = self.table.stored_lists.get(target)
        if listed is None:  # a cut set holds a gate
            return self.logical(target, [Path((sum_of_products(stored.cut_sets),))])
        if not self.table.is_frequency[listed.events].any():
            return [Case(initiator, listed=listed)]
        flat = listed.flat()
        marked = self.table.is_frequency[flat >> 1] & (flat >= 0)
        owner = np.full(len(listed), initiator)
        holders, found = np.repeat(np.arange(len(listed)), np.diff(listed.starts))[marked], flat[marked]
        if initiator < 0:
            owner[holders] = found >> 1
        if len(strays := np.flatnonzero(found != 2 * owner[holders])):
            at = strays[0]
            names = sorted({self.table.names[found[at] >> 1], self.table.names[owner[holders[at]]]})
            if len(names) > 1:
                raise _two_frequencies(target, names, stored.place)
            raise InputError(
                f"a cut set of {target.name} complements the frequency {names[0]}.", stored.place
            )
        if (owner < 0).any():
            self.findings[target].append(mixed_units(target))
        if not split:
            return [Case(-1, listed=listed)]
        return [
            Case(
                number,
                listed=CutSets.of(
                    [[a for a in one if a >> 1 != number] for one in listed.where(owner == number)]
                ),
            )
            for number in np.unique(owner).tolist()
        ]

    def logical(self, target: Target, paths: Sequence[Path]) -> list[Case]:
        initiator = self._initiator(target)
        cases = []
        for number, path in enumerate(paths):
            failures, successes = (
                [self.lower(logic, path.flags) for logic in part] for part in (path.failures, path.successes)
            )
            case = Case(initiator, path.weight, tuple(failures), tuple(successes), path=number)
            plain = initiator < 0 and not self.table.is_frequency.any()
            cases += [case] if plain else self._by_initiator(target, case)
        return cases

    def _initiators_in(self, literal: int, own: int) -> list[int]:
        """The frequency events below a literal. `own` is the sequence's initiator, which need not be one."""
        if (literal, own) not in self._initiators:
            events = self.graph.support(literal)
            self._initiators[literal, own] = [n for n in events if n == own or self.table.is_frequency[n]]
        return self._initiators[literal, own]

    def _by_initiator(self, target: Target, case: Case) -> list[Case]:
        """Logic with frequency events is the sum over them of frequency × P(logic, given that one alone)."""
        graph, table = self.graph, self.table
        literals = (*case.failures, *case.successes)
        found = sorted({n for literal in literals for n in self._initiators_in(literal, case.initiator)})
        if not found:
            return [case]

        def given(number: int) -> Case:
            states = {other + 1: TRUE if other == number else FALSE for other in found}
            failures, successes = (
                tuple(graph.given(a, states) for a in part) for part in (case.failures, case.successes)
            )
            return replace(case, initiator=number, failures=failures, successes=successes)

        element = (self._model.sequences if target.kind == "sequence" else self._model.gates).get(target.name)
        without = given(case.initiator)
        if case.initiator >= 0 and getattr(element, "delete_term", False):
            if others := ", ".join(table.names[n] for n in found if n != case.initiator):
                self.findings[target].append(
                    assumption(
                        "other-initiator-false",
                        f"In the sequences of another initiator, these are taken as false: {others}.",
                    )
                )
            return [without]
        cases = [without] if case.initiator >= 0 else [given(number) for number in found]
        explained = [
            graph.all_of([event_literal(one.initiator), one.literal(graph)])
            for one in cases
            if case.initiator < 0
        ]
        whole = graph.given(case.literal(graph), {case.initiator + 1: TRUE} if case.initiator >= 0 else {})
        if len({*found, case.initiator} - {-1}) > 1:
            unexplained = graph.all_of([whole, graph.any_of([without.literal(graph), *explained]) ^ 1])
            if (failed := witness(graph, unexplained, self._solver.budget())) is not None:
                names = sorted(
                    {
                        table.names[n]
                        for n in (*failed, case.initiator)
                        if n in found or n == case.initiator >= 0
                    }
                )
                raise _two_frequencies(target, names, element.place if element else "")
        if case.initiator < 0 and witness(graph, without.literal(graph), self._solver.budget()) is not None:
            self.findings[target].append(mixed_units(target))
            cases.append(without)
        return cases

    def constraint(self) -> int:
        """What the substitutions without a source demand of every target."""
        rules = (rule for rule in self._model.substitutions.values() if not rule.source)
        return self.graph.all_of(
            [self.lower(Formula("imply", (rule.hypothesis, rule.target))) for rule in rules]
        )

    def substituted(self, listed: CutSets) -> CutSets:
        """Every substitution is tested on the cut set as it was found; then the list is made minimal again."""
        graph = self.graph
        rules = []
        for rule in self._model.substitutions.values():
            hypothesis = self.lower(rule.hypothesis)
            source = {2 * self.table.number[name] for name in rule.source if name in self.table.number}
            added = self.lower(rule.target)
            if added > TRUE and added >> 1 in graph.gates:
                raise InputError(
                    f"the target of the substitution {rule.name} must be a plain event.", rule.place
                )
            rules.append((hypothesis, graph.below(hypothesis), source, added))
        results = []
        for cut_set in map(frozenset, listed):
            failed = {(literal >> 1) + 1 for literal in cut_set if not literal & 1}
            applying = [rule for rule in rules if graph.holds(rule[0], rule[1], failed)]
            if all(added != FALSE for *_, added in applying):
                kept = cut_set.difference(*(source for _, _, source, _ in applying))
                results.append(kept | {added - 2 for *_, added in applying if added != TRUE})
        return CutSets.of(minimal(results))
