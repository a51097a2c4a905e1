"""From a model to the compiled function of each of its targets."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import replace
from functools import cached_property, partial

from openpsa_uq import progress
from openpsa_uq.engine.evaluation.cut_set_list import CutSets, ListQuantifier
from openpsa_uq.engine.evaluation.function import Function
from openpsa_uq.engine.events import EventTable
from openpsa_uq.engine.solver import Solver
from openpsa_uq.engine.solving.cutoffs import settled
from openpsa_uq.engine.solving.end_states import Gatherer
from openpsa_uq.engine.solving.group_solver import GroupSolver
from openpsa_uq.engine.solving.plan import Plan
from openpsa_uq.engine.solving.solution import CutSetSummary, Solution, by_decade, mcub_above, summarise
from openpsa_uq.engine.solving.stored_lists import prepare_stored
from openpsa_uq.engine.workers import Workers
from openpsa_uq.errors import InputError, Problem
from openpsa_uq.findings import not_understood, risk
from openpsa_uq.model.elements import EndState, Target
from openpsa_uq.model.lowering.expand import expand
from openpsa_uq.model.model import Model

_Job = tuple[EventTable, Solver, Plan]


def _solve_group(job: _Job, targets: list[Target]) -> dict[Target, Solution]:
    table, solver, plan = job
    group = GroupSolver(table, solver, targets, plan)
    return {target: group.solve(target) for target in targets}


def nothing_to_quantify(model: Model) -> InputError:
    problem = Problem("there is nothing to quantify: the input has no gates, sequences or cut sets.")
    return InputError([problem, *not_understood(model.provenance.findings)])


class Compiler:
    """Solves each target of a lowered model once. The end states that partition rules make are added to it."""

    def __init__(self, model: Model, solver: Solver | None = None) -> None:
        self.solver = solver or Solver()
        self.model = model
        self.workers = Workers(self.solver.jobs, self.solver.scheduler)
        self._table = EventTable(self.model)
        self.plan = Plan(self._table, self.solver)
        self._solutions: dict[Target, Solution] = {}
        self._functions: dict[Target, Function] = {}
        self._gatherer = Gatherer(self._table, self.solver, self._solutions)
        self._add_end_states(name for name in self.plan.partition_names if "?" not in name)

    @classmethod
    def of(cls, model: Model, solver: Solver | None = None) -> Compiler:
        """For a model that has not been lowered yet."""
        return cls(expand(model), solver)

    @property
    def table(self) -> EventTable:
        return self._table

    def adopt(self, other: Compiler, targets: Iterable[Target], changed: Iterable[str]) -> None:
        """Reuse another compiler's solutions of these targets, on which the `changed` names have no bearing."""
        if self._table.names == other._table.names:  # solutions hold events by their numbers
            self._table.adopt(other._table, changed)
            self._solutions |= {target: other._solution(target) for target in targets}

    def _add_end_states(self, names: Iterable[str]) -> None:
        for name in names:
            if name:
                self.model.end_states.setdefault(name, EndState(name))

    def _find_end_states(self) -> None:
        """Names that partition rules put together with `?` are known only from the cut sets."""
        if any("?" in name for name in self.plan.partition_names):
            sequences = [target for target in self.plan.partitioned if self.plan.is_solved(target)]
            self.prepare(sequences)
            partitions = (sent for sequence in sequences for sent in self._gatherer.partition(sequence))
            self._add_end_states(sorted({name for sent in partitions for name in sent}))

    def targets(self, names: Sequence[str] | None = None) -> tuple[list[Target], list[Target]]:
        """The targets to quantify, and those left unsolved. Targets asked for by name are always solved."""
        self._find_end_states()
        if names:
            return list(dict.fromkeys(map(self.model.target, names))), []
        known = self.model.targets()
        if not known:
            raise nothing_to_quantify(self.model)
        solved = {target: self.plan.is_solved(target) for target in known}
        return [t for t in known if solved[t]], [t for t in known if not solved[t]]

    def prepare(self, targets: Iterable[Target]) -> None:
        """Solve these targets, on all cores. Sequences of one initiator share their fault trees' cut sets."""
        plan = self.plan
        parts = dict.fromkeys(part for target in targets for part in plan.parts(target))
        pending = [part for part in parts if part not in self._solutions]
        if self.solver.cutoff is None and not self.solver.max_order:
            listed = [target for target in pending if plan.by_delete_term(target) or plan.rules(target)]
            sequences = [target for target in listed if target.kind == "sequence"]
            trees = [[target] for target in listed if target.kind != "sequence"]
            for sharing_a_cutoff in [sequences, *trees] if sequences else trees:
                self._solutions |= settled(self.solver, self._table, partial(self._solved, sharing_a_cutoff))
        self._solutions |= self._solved([t for t in pending if t not in self._solutions], self.solver)

    def _solved(self, targets: list[Target], solver: Solver) -> dict[Target, Solution]:
        prepare_stored(self._table, (target for target in targets if target in self.plan.stored))
        groups: dict[object, list[Target]] = defaultdict(list)
        for target in targets:
            shares = self.plan.by_delete_term(target)
            groups[self.model.sequences[target.name].initiator if shares else target].append(target)
        light = solver.method != "exact" and self.plan.stored.issuperset(targets)
        workers = Workers(1) if light or len(groups) < 2 else self.workers
        solutions: dict[Target, Solution] = {}
        for solved in workers.map(_solve_group, (self._table, solver, self.plan), groups.values()):
            solutions |= solved
            progress.report("Solving", len(solutions), len(targets))
        return solutions

    def function(self, target: Target) -> Function:
        if target not in self._functions:
            solution = self._solution(target)
            function = Function(
                target, [solved.term for solved in solution.terms], self._table, solution.method
            )
            self._annotate(target, solution, function)
            self._functions[target] = function
        return self._functions[target]

    def evaluate_together(self, total: Target) -> None:
        """Give the sequences of a total their point values from its one evaluation, which spares a call for each."""
        sequences = self.plan.parts(total)
        for sequence, value in zip(sequences, self.part_values(total, sequences), strict=True):
            self.function(sequence).point_value = value

    def _solution(self, target: Target) -> Solution:
        if target not in self._solutions:
            self.prepare([target])
        if target not in self._solutions:
            sequences = self.plan.parts(target)
            if target.kind == "end-state":
                self._solutions[target] = self._gatherer.solve(target, sequences)
            else:
                self._solutions[target] = Solution.sum_of([self._solutions[s] for s in sequences], "exact")
        return self._solutions[target]

    def _annotate(self, target: Target, solution: Solution, function: Function) -> None:
        solution.findings[:] = dict.fromkeys(solution.findings)
        for remarks in (solution.notes, solution.cut_set_notes):
            remarks[:] = dict.fromkeys(remarks)
        if self.plan.is_combined(target):
            left = set(self.plan.members(target)).difference(self.plan.parts(target))
            if unsolved := sum(self.model.provenance.stored_values.get(one) != 0 for one in left):
                solution.notes.append(
                    f"{unsolved:,} sequences have no stored cut sets, and are not in this sum."
                )
        if solution.method == "rare-event" and not function.unit and function.point_value > 1:
            solution.findings.append(
                risk(
                    "rare-event-above-one",
                    f"The rare-event sum of {target.name} is above 1, so it is no probability.",
                )
            )
        if bounded := [solved for solved in solution.terms if solved.upper is not None]:
            lower = Function(target, [solved.term for solved in bounded], self._table, "bounds").point_value
            gap = max(sum(solved.upper or 0.0 for solved in bounded) - lower, 0.0)
            solution.bounds = (function.point_value, function.point_value + gap)

    def solution(self, target: Target) -> Solution:
        self.function(target)
        return self._solutions[target]

    def cut_sets(self, target: Target, top: int = 0) -> CutSetSummary:
        return summarise(self.solution(target), self._table, top)

    def truncation(self, target: Target) -> list[tuple[float, int, float]]:
        return by_decade(self.solution(target), self._table)

    def mcub(self, target: Target) -> float | None:
        """Beside an exact union of listed cut sets, the min-cut upper bound of the same lists."""
        solution = self.solution(target)
        parts = self.plan.parts(target)
        if solution.method not in ("exact", "bounds") or not self.plan.stored.issuperset(parts):
            return None
        return self.by_mcub.function(target).point_value

    def mcub_above(self, target: Target, cutoff: float) -> float:
        """The value that the min-cut upper bound gives at this cutoff, from the cut sets at hand."""
        return mcub_above(self._solution(target), self._table, cutoff, self.solver.budget(0.1))

    def point_value(self, target: Target) -> float:
        """Without compiling a function, where the target is a list of cut sets under the min-cut upper bound."""
        if target not in self._functions and self._solution(target).method == "mcub":
            return self.mcub_above(target, 0.0)
        return self.function(target).point_value

    def part_values(self, target: Target, parts: Iterable[Target]) -> list[float]:
        """The point values of some parts. Where the target adds up their terms, one evaluation gives all."""
        function = self.function(target)
        values = function.term_values(function.point_factors)[:, 0].tolist()
        known = dict(zip(map(id, self._solution(target).terms), values, strict=True))

        def value(part: Target) -> float:
            own = [id(solved) for solved in self._solution(part).terms]
            return (
                sum((known[one] for one in own), 0.0) if known.keys() >= set(own) else self.point_value(part)
            )

        return list(map(value, parts))

    def cut_set_sum(self, target: Target) -> Function | None:
        """The rare-event sum, where the min-cut formula is no upper bound; else None.

        The formula bounds cut sets that are positively correlated. They are not where an event is failed in
        one cut set and working in another. Their sum is an upper bound all the same.
        """
        solution = self.solution(target)
        terms, found = [], False
        for solved in solution.terms:
            term, listed = solved.term, solved.source
            by_bound = isinstance(term.quantifier, ListQuantifier) and term.quantifier.mcub
            if by_bound and isinstance(listed, CutSets) and listed.has_both_states:
                term, found = replace(term, quantifier=ListQuantifier(listed, False)), True
            terms.append(term)
        return Function(target, terms, self._table, "rare-event") if found else None

    @cached_property
    def by_mcub(self) -> Compiler:
        return Compiler(self.model, replace(self.solver, method="mcub"))
