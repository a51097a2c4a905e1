"""Listed cut sets as a term of a solution: cut off, and quantified by the solution's method."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from functools import partial

from openpsa_uq.engine.diagrams.bounds import bounding_diagram
from openpsa_uq.engine.diagrams.exact import exact_diagram
from openpsa_uq.engine.diagrams.family import SLACK
from openpsa_uq.engine.evaluation.circuit import Circuit, Diagram
from openpsa_uq.engine.evaluation.cut_set_list import CutSets, ListQuantifier
from openpsa_uq.engine.evaluation.terms import Term
from openpsa_uq.engine.events import EventTable
from openpsa_uq.engine.logic.graph import Graph
from openpsa_uq.engine.solver import Solver
from openpsa_uq.engine.solving.cases import Case
from openpsa_uq.engine.solving.cutoffs import truncation_limits, truncation_notes
from openpsa_uq.engine.solving.solution import Solution, SolvedTerm, products
from openpsa_uq.engine.unions.decomposition import union_diagram
from openpsa_uq.engine.unions.union_circuit import UnionCircuit
from openpsa_uq.engine.workers import Workers, cores
from openpsa_uq.errors import ResourceError

RARE = 0.01  # per year; up to this, frequencies can stand in the min-cut upper bound as if probabilities
_EXACT_SHARE = 0.5  # of the time limit, where bounds may follow
_DECOMPOSITION_SHARE = 0.2  # of the time limit; it comes first, and leaves the bounds that much less
_SIDE_BY_SIDE = 4  # lists of one target, which share its memory however many cores there are


def diagram_or_bounds(
    table: EventTable,
    solver: Solver,
    solution: Solution,
    graph: Graph,
    root: int,
    *,
    may_bound: bool,
    spent: float = 0.0,
) -> tuple[Diagram, float | None]:
    """The exact diagram, or one that bounds it from below together with an upper bound.

    `spent` is the share of the time limit that has gone to other attempts.
    """
    p = table.by_number(graph.support(root))
    try:
        return exact_diagram(graph, root, solver.budget(_EXACT_SHARE if may_bound else 1.0)), None
    except ResourceError as error:
        if not may_bound:
            raise
        cause = str(error)
    solution.method = "bounds"
    solution.notes.append(
        f"The value is not exact, as {cause}. It is a guaranteed lower bound, and all further analyses are "
        "of that bound. Higher limits narrow the bounds."
    )
    return bounding_diagram(graph, root, p, solver.budget(1 - _EXACT_SHARE - spent))


def _decomposed(solver: Solver, side_by_side: int, listed: CutSets) -> Circuit | None:
    budget = solver.budget(_DECOMPOSITION_SHARE)
    budget.memory //= side_by_side
    try:
        return UnionCircuit(union_diagram(listed, budget))
    except ResourceError:
        return None


def unions_or_bounds(
    table: EventTable, solver: Solver, solution: Solution, lists: Sequence[CutSets]
) -> Iterator[tuple[Circuit, float | None]]:
    """For each list its union, or a lower and an upper bound. One that does not decompose is solved as logic."""
    side_by_side = max(1, min(len(lists), _SIDE_BY_SIDE))
    workers = Workers(min(side_by_side, solver.jobs or cores()))
    circuits = list(workers.map_locally(partial(_decomposed, solver, side_by_side), lists))
    for listed, circuit in zip(lists, circuits, strict=True):
        if circuit:
            yield circuit, None
            continue
        graph = Graph(len(table.names))
        root = graph.any_of([graph.all_of([literal + 2 for literal in cut_set]) for cut_set in listed])
        diagram, upper = diagram_or_bounds(
            table, solver, solution, graph, root, may_bound=True, spent=_DECOMPOSITION_SHARE
        )
        yield Circuit(diagram), upper


class ListSolver:
    def __init__(self, table: EventTable, solver: Solver) -> None:
        self._table, self._solver = table, solver

    def add(self, solution: Solution, cases: Sequence[Case], cutoff: float) -> None:
        """A term for the list of each case. That of an end state may hold the initiators, as SAPHIRE keeps it."""
        table = self._table
        lists = [self._truncated(solution, case, cutoff) for case in cases]
        if solution.method == "mcub" and any(
            self._has_initiators(listed) and products(listed, table).sum() > RARE for listed in lists
        ):
            solution.method = "rare-event"
            solution.notes.append(
                "The frequencies of the cut sets are added, as they are too high for the bound."
            )
        if solution.method in ("mcub", "rare-event"):
            for case, listed in zip(cases, lists, strict=True):
                term = Term(ListQuantifier(listed, solution.method == "mcub"), case.initiator, case.weight)
                solution.terms.append(SolvedTerm(term, case.scale(table), listed, None, cutoff, case.path))
            return
        unions = unions_or_bounds(table, self._solver, solution, lists)
        for case, listed, (circuit, upper) in zip(cases, lists, unions, strict=True):
            solution.notes.append("The value is that of the union of the listed cut sets.")
            term, scale = Term(circuit, case.initiator, case.weight), case.scale(table)
            solution.terms.append(SolvedTerm(term, scale, listed, upper and scale * upper, path=case.path))

    def _has_initiators(self, listed: CutSets) -> bool:
        return bool(self._table.is_frequency[listed.events].any())

    def _truncated(self, solution: Solution, case: Case, cutoff: float) -> CutSets:
        table, listed, notes = self._table, case.listed, truncation_notes(self._solver, cutoff)
        assert listed is not None
        solution.notes += notes
        if not notes or not len(listed):
            return listed
        least, longest = truncation_limits(self._solver, case.scale(table, for_cutoff=True), cutoff)
        high_enough = products(listed, table, for_cutoff=True) >= least * SLACK
        return listed.where(high_enough & (listed.orders() <= longest + self._has_initiators(listed)))
