"""A slice of a solution: the cut sets that hold some events and lack others, quantified as the whole is."""

from __future__ import annotations

from collections.abc import Collection, Sequence
from dataclasses import replace

import numpy as np

from openpsa_uq.engine.arrays import Counts
from openpsa_uq.engine.diagrams.family import Family
from openpsa_uq.engine.diagrams.slicing import EXCLUDED, sliced_family, union_of
from openpsa_uq.engine.evaluation.circuit import Circuit
from openpsa_uq.engine.evaluation.cut_set_list import CutSets, ListQuantifier
from openpsa_uq.engine.evaluation.terms import Quantifier
from openpsa_uq.engine.events import EventTable
from openpsa_uq.engine.solver import Solver
from openpsa_uq.engine.solving.lists import unions_or_bounds
from openpsa_uq.engine.solving.modules import ModularQuantifier
from openpsa_uq.engine.solving.solution import PendingCutSets, Solution, SolvedTerm
from openpsa_uq.errors import ResourceError

MOST_CONDITIONS = 8  # the parts of a family double with each
_UNION_SHARE = 0.5  # of the time limit


class Slicer:
    """Keeps the cut sets that hold a literal of each of `containing`, and none of `excluding`.

    A cut set holds its initiator. A literal is an event's name, after a `/` for its success.
    """

    def __init__(
        self,
        table: EventTable,
        solver: Solver,
        containing: Sequence[Collection[str]],
        excluding: Collection[str],
    ) -> None:
        self._table, self._solver = table, solver
        # A bit for each condition that a literal meets. The last two entries stand for the empty cut set.
        self._marks: Counts = np.zeros(2 * len(table.names) + 2, dtype=np.int64)
        for bit, literals in enumerate(containing):
            self._marks[[table.literals[literal] for literal in literals]] |= 1 << bit
        self._marks[[table.literals[literal] for literal in excluding]] = EXCLUDED
        self._wanted = 2 ** len(containing) - 1
        self._parts: dict[int, tuple[SolvedTerm, Solution]] = {}  # sums share the terms of their sequences

    def sliced(self, whole: Solution) -> Solution:
        for solved in whole.terms:
            if id(solved) not in self._parts:
                self._parts[id(solved)] = solved, self._of_term(solved)
        parts = [self._parts[id(solved)][1] for solved in whole.terms]
        taken = Solution.sum_of([part for part in parts if part.terms], whole.method)
        taken.notes[:0], taken.findings[:0] = whole.notes, whole.findings
        if any(isinstance(one.source, PendingCutSets) and one.source.limits for one in whole.terms):
            taken.notes.append("The cut sets of a slice are not truncated where its value is exact.")
        else:
            taken.cut_set_notes = list(whole.cut_set_notes)
        return taken

    def _of_term(self, solved: SolvedTerm) -> Solution:
        initiator = solved.term.initiator
        mark = int(self._marks[2 * initiator]) if initiator >= 0 else 0
        part = Solution("exact")
        if mark == EXCLUDED:
            return part
        wanted = self._wanted & ~mark
        marks = np.where(self._marks == EXCLUDED, EXCLUDED, self._marks & wanted)
        if isinstance(solved.source, CutSets):
            self._add_listed(part, solved, _kept(solved.source, marks, wanted))
        else:
            self._add_family(part, solved, marks, wanted)
        return part

    def _add_listed(self, part: Solution, solved: SolvedTerm, listed: CutSets) -> None:
        if solved.upper is not None:
            # The whole is a lower bound, which may lack some events. Without them, so is the slice.
            marks, numbers = np.full(len(self._marks), EXCLUDED), solved.term.quantifier.events
            marks[np.concatenate([2 * numbers, 2 * numbers + 1, [-2]])] = 0
            listed, part.method = _kept(listed, marks, 0), "bounds"
            part.notes.append("The whole is a lower bound, and the slice holds only the cut sets in reach.")
            if not len(listed):  # it is not known to be empty
                part.terms.append(_with(solved, ListQuantifier(listed, False), listed))
        if not len(listed):
            return
        whole = solved.term.quantifier
        if isinstance(whole, ListQuantifier | ModularQuantifier):
            part.method = "mcub" if whole.mcub else "rare-event"
            part.terms.append(_with(solved, ListQuantifier(listed, whole.mcub), listed))
            if isinstance(whole, ModularQuantifier):
                part.notes.append(
                    "The slice is of the cut sets shown, with their modules expanded; the whole takes each "
                    "module exactly, so the share is approximate."
                )
            return
        [(circuit, _)] = unions_or_bounds(self._table, self._solver, part, [listed])
        part.terms.append(_with(solved, circuit, listed))

    def _add_family(self, part: Solution, solved: SolvedTerm, marks: Counts, wanted: int) -> None:
        source = solved.source
        if isinstance(source, PendingCutSets) and source.limits:
            source = replace(source, limits=None)
        family = source.found if isinstance(source, PendingCutSets) else source
        assert isinstance(family, Family)
        diagram = sliced_family(family.diagram, marks, wanted, self._solver.budget())
        if not diagram.root:
            return
        kept = Family(diagram, self._table.values(diagram.events))
        if isinstance(source, PendingCutSets):
            try:
                diagram = union_of(diagram, source.diagram, self._solver.budget(_UNION_SHARE))
            except ResourceError as error:
                part.notes.append(
                    f"The slice is the sum of its cut sets, which is an upper bound. Their union is not known: {error}."
                )
        if diagram.family:
            part.method = "rare-event"
        part.terms.append(_with(solved, Circuit(diagram), kept))


def _with(solved: SolvedTerm, quantifier: Quantifier, source: CutSets | Family) -> SolvedTerm:
    return replace(solved, term=replace(solved.term, quantifier=quantifier), source=source, upper=None)


def _kept(listed: CutSets, marks: Counts, wanted: int) -> CutSets:
    if not len(listed):
        return listed
    # EXCLUDED has every bit set, so it is never `wanted`.
    return listed.where(np.bitwise_or.reduceat(marks[listed.flat()], listed.starts[:-1]) == wanted)
