"""End states, gathered from the cut sets of their sequences as SAPHIRE does."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Mapping, Sequence

import numpy as np

from openpsa_uq.engine.diagrams.family import Family
from openpsa_uq.engine.evaluation.cut_set_list import CutSets
from openpsa_uq.engine.events import EventTable
from openpsa_uq.engine.rules.conditions import Setting
from openpsa_uq.engine.rules.minimising import minimised
from openpsa_uq.engine.rules.partitioning import partitioned
from openpsa_uq.engine.rules.selections import Holdings, from_entries
from openpsa_uq.engine.solver import Solver
from openpsa_uq.engine.solving.cases import Case, mixed_units
from openpsa_uq.engine.solving.lists import RARE, ListSolver
from openpsa_uq.engine.solving.solution import Solution, SolvedTerm, products
from openpsa_uq.errors import ResourceError
from openpsa_uq.model.elements import EndState, Target
from openpsa_uq.model.post_processing.rules import PARTITION, scopes_of

_IMPROBABLE = 1e-3  # up to this sum of cut sets, their min-cut upper bound is within 0.05 % of it


class Gatherer:
    """`solutions` must hold the sequences before an end state is asked for."""

    def __init__(self, table: EventTable, solver: Solver, solutions: Mapping[Target, Solution]) -> None:
        self._table, self._model, self._solver, self._solutions = table, table.model, solver, solutions
        self._partitions: dict[Target, list[dict[str, CutSets]]] = {}

    def partition(self, sequence: Target) -> list[dict[str, CutSets]]:
        """For each term of the sequence, its cut sets by end state. "" has those that no rule takes."""
        if sequence not in self._partitions:
            scopes = scopes_of(self._model.rule_sets, PARTITION, sequence)
            found = []
            for solved in self._solutions[sequence].terms:
                listed = self._listed(sequence, solved)
                if scopes and len(listed):
                    setting = Setting.of(self._table, sequence, solved.term.initiator, solved.path)
                    found.append(partitioned(self._table, scopes, setting, listed))
                else:
                    found.append({"": listed})
            self._partitions[sequence] = found
        return self._partitions[sequence]

    def _listed(self, sequence: Target, solved: SolvedTerm) -> CutSets:
        try:
            found = solved.cut_sets()
            return found.listed(0.0, math.inf, self._solver.budget()) if isinstance(found, Family) else found
        except ResourceError as error:
            raise ResourceError(f"{sequence.name} cannot be partitioned: {error}. Give a --cutoff.") from None

    def solve(self, state: Target, sequences: Sequence[Target]) -> Solution:
        """Sequences that are solved by delete term overlap, so their cut sets are joined and minimised.
        Exact sequences exclude each other, and are added."""
        joins = self._solver.method != "exact" and all(map(self._overlaps, sequences))
        listed = [s for s in sequences if joins or scopes_of(self._model.rule_sets, PARTITION, s)]
        whole = [] if joins else [self._solutions[s] for s in sequences if s not in listed]
        if not listed:
            return Solution.sum_of(whole, "exact")
        sources = Solution.sum_of([self._solutions[sequence] for sequence in listed], "mcub")
        method = "mcub" if self._solver.method == "auto" else self._solver.method
        solution = Solution(method, notes=sources.notes, findings=sources.findings)
        cases = self._cases(state, listed)
        if joins:
            apart, cases = cases, self._joined(cases)
            if self._add_up(sequences, apart, cases):
                return sources
            solution.notes.append(
                "The cut sets of the sequences are gathered and minimised, as SAPHIRE does."
            )
            if len({case.initiator < 0 for case in cases}) > 1:
                solution.findings.append(mixed_units(state))
            # Where the frequencies are too high for SAPHIRE's one bound, each initiator keeps its own.
            largest = sum(case.scale(self._table) * self._sum(case) for case in cases)
            if 0 < largest <= RARE:
                cases = [Case(-1, listed=_with_initiators(cases))]
        elif sources.method != method:
            solution.notes.append("Partition rules share out cut sets, which hold no success branches.")
        cutoffs = [self._solver.cutoff, self._solver.gather_cutoff, *(term.cutoff for term in sources.terms)]
        cutoff = max(cutoff or 0.0 for cutoff in cutoffs)
        ListSolver(self._table, self._solver).add(solution, cases, cutoff)
        return Solution.sum_of([solution, *whole], method)

    def _add_up(self, sequences: Sequence[Target], apart: list[Case], joined: list[Case]) -> bool:
        """Whether the end state is simply the sum of its stored sequences, to SAPHIRE's four digits.

        It is where no rule or cutoff takes a cut set, none absorbs another, and all are improbable.
        """
        model, solver = self._model, self._solver
        if solver.solve or solver.gather_cutoff or not all(s in model.cut_sets for s in sequences):
            return False
        if any(scopes_of(model.rule_sets, PARTITION, sequence) for sequence in sequences):
            return False
        counts = [sum(len(case.listed or ()) for case in cases) for cases in (apart, joined)]
        return counts[0] == counts[1] and all(self._sum(case) <= _IMPROBABLE for case in joined)

    def _overlaps(self, sequence: Target) -> bool:
        unweighted = all(solved.term.weight == 1.0 for solved in self._solutions[sequence].terms)
        return unweighted and self._model.sequences[sequence.name].delete_term

    def _cases(self, state: Target, sequences: Sequence[Target]) -> list[Case]:
        """The cut sets that rules send to the end state, and those of its own sequences that no rule takes."""
        own = set(self._model.end_states.get(state.name, EndState(state.name)).sequences)
        cases = []
        for sequence in sequences:
            names = (state.name, "") if sequence.name in own else (state.name,)
            for solved, sent in zip(self._solutions[sequence].terms, self.partition(sequence), strict=True):
                listed = _concatenated([sent[name] for name in names if name in sent])
                cases.append(Case(solved.term.initiator, solved.term.weight, listed=listed))
        return cases

    def _joined(self, cases: list[Case]) -> list[Case]:
        """One minimal list for each initiator."""
        by_initiator: dict[int, list[CutSets]] = defaultdict(list)
        for case in cases:
            assert case.listed is not None
            by_initiator[case.initiator].append(case.listed)
        return [
            Case(number, listed=minimised(_concatenated(lists))) for number, lists in by_initiator.items()
        ]

    def _sum(self, case: Case) -> float:
        assert case.listed is not None
        return float(products(case.listed, self._table).sum())


def _concatenated(lists: Sequence[CutSets]) -> CutSets:
    if len(lists) < 2:
        return lists[0] if lists else CutSets.of([])
    lengths = np.concatenate([[0], *(np.diff(listed.starts) for listed in lists)])
    return CutSets.from_flat(np.cumsum(lengths), np.concatenate([listed.flat() for listed in lists]))


def _with_initiators(cases: Sequence[Case]) -> CutSets:
    """One list whose cut sets hold their initiators, as SAPHIRE keeps that of an end state."""
    lists = []
    for case in cases:
        assert case.listed is not None
        if case.initiator < 0:
            lists.append(case.listed)
            continue
        holdings = Holdings(case.listed)
        rows = np.concatenate([holdings.rows, np.arange(holdings.size)])
        literals = np.concatenate([holdings.literals, np.full(holdings.size, 2 * case.initiator)])
        lists.append(from_entries(rows, literals, holdings.size))
    return _concatenated(lists)
