"""What solving a target gives: terms to evaluate, their cut sets, and what the user must be told."""

from __future__ import annotations

import heapq
import math
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from itertools import islice, repeat

import numpy as np

from openpsa_uq.engine.arrays import Floats
from openpsa_uq.engine.diagrams.family import ORDERS, SLACK, Family
from openpsa_uq.engine.diagrams.zdd import minimal_cut_sets
from openpsa_uq.engine.evaluation.circuit import Diagram
from openpsa_uq.engine.evaluation.cut_set_list import CutSets
from openpsa_uq.engine.evaluation.terms import Term
from openpsa_uq.engine.events import EventTable
from openpsa_uq.engine.solver import Budget, Solver
from openpsa_uq.findings import Finding


@dataclass
class PendingCutSets:
    """The cut sets of a diagram, found when first asked for. `limits` are (least probability, greatest order)."""

    diagram: Diagram
    p: Floats
    solver: Solver
    limits: tuple[float, float] | None = None

    @cached_property
    def found(self) -> CutSets | Family:
        budget = self.solver.budget()
        family = Family(minimal_cut_sets(self.diagram, budget), self.p)
        return family.listed(*self.limits, budget) if self.limits else family


def products(listed: CutSets, table: EventTable, *, for_cutoff: bool = False) -> Floats:
    """The point value of each cut set."""
    return listed.products(table.values(listed.events, for_cutoff=for_cutoff))


@dataclass(frozen=True)
class SolvedTerm:
    """`scale` is the point value of initiator × weight."""

    term: Term
    scale: float
    source: CutSets | Family | PendingCutSets
    upper: float | None = None  # where the term is a lower bound, its upper bound at the point values
    cutoff: float = 0.0  # where the term sums cut sets down to this value alone
    path: int = 0  # which path of its sequence it is

    def cut_sets(self) -> CutSets | Family:
        return self.source.found if isinstance(self.source, PendingCutSets) else self.source


@dataclass
class Solution:
    """`method` is exact, mcub, rare-event, bounds or, for a sum of several of these, mixed."""

    method: str
    terms: list[SolvedTerm] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    findings: list[Finding] = field(default_factory=list)
    cut_set_notes: list[str] = field(default_factory=list)
    bounds: tuple[float, float] | None = None

    @staticmethod
    def sum_of(parts: Sequence[Solution], method_if_none: str) -> Solution:
        methods = {part.method for part in parts} or {method_if_none}
        if methods == {"exact", "bounds"}:
            methods = {"bounds"}
        return Solution(
            methods.pop() if len(methods) == 1 else "mixed",
            [term for part in parts for term in part.terms],
            list(dict.fromkeys(note for part in parts for note in part.notes)),
            list(dict.fromkeys(finding for part in parts for finding in part.findings)),
            list(dict.fromkeys(note for part in parts for note in part.cut_set_notes)),
        )


@dataclass(frozen=True)
class CutSetSummary:
    """A cut set's value, literals and count per event include its initiator; its order does not."""

    count: int
    by_order: dict[int, int]
    per_event: dict[str, int]
    top: list[tuple[tuple[str, ...], float]]
    notes: list[str]
    terms: list[int]  # for each of `top`, the position of its term in the solution


def _largest(solved: SolvedTerm, table: EventTable) -> Iterator[tuple[float, int, list[int]]]:
    found = solved.cut_sets()
    ranked = found.largest() if isinstance(found, Family) else _falling(found, products(found, table))
    return ((solved.scale * value, solved.term.initiator, literals) for value, literals in ranked)


def _falling(listed: CutSets, values: Floats) -> Iterator[tuple[float, list[int]]]:
    flat, starts = listed.flat(), listed.starts
    for index in np.argsort(-values, kind="stable"):
        literals = flat[starts[index] : starts[index + 1]].tolist()
        yield float(values[index]), literals if literals[0] >= 0 else []


def _names(table: EventTable, initiator: int, literals: list[int]) -> tuple[str, ...]:
    """The initiator comes first, also where it is one of the literals."""
    names = [table.names[initiator]] if initiator >= 0 else []
    for literal in sorted(literals, key=lambda literal: (not table.is_frequency[literal >> 1], literal)):
        name = table.names[literal >> 1]
        names.append(f"/{name}" if literal & 1 else name)
    return tuple(names)


def summarise(solution: Solution, table: EventTable, top: int) -> CutSetSummary:
    count = 0
    by_order: Counter[int] = Counter()
    holding = np.zeros(len(table.names), dtype=object)
    by_term = []
    for at, solved in enumerate(solution.terms):
        found = solved.cut_sets()
        if isinstance(found, CutSets) and not len(found):
            continue
        if top:
            by_term.append(zip(_largest(solved, table), repeat(at)))
        if isinstance(found, Family):
            size, orders, per_event = found.counts()
            holding[found.diagram.events] += np.array(per_event, dtype=object)
        else:
            size, orders = len(found), {k: n for k, n in enumerate(np.bincount(found.orders()).tolist()) if n}
            if table.is_frequency[found.events].any():
                orders = {order - 1: n for order, n in orders.items()}
            holding[found.events] += found.holding().astype(object)
        count += size
        by_order.update(orders)
        if solved.term.initiator >= 0:
            holding[solved.term.initiator] += size
    ranked = list(islice(heapq.merge(*by_term, key=lambda row: -row[0][0]), top))

    leading = [(_names(table, initiator, literals), value) for (value, initiator, literals), _ in ranked]
    notes = list(solution.cut_set_notes)
    if count >= 2**53:
        notes.append("Counts by order and by event are rounded to 15 digits.")
    elif sum(by_order.values()) < count:
        notes.append(f"Counts by order stop at order {ORDERS}.")
    per_name = {table.names[number]: int(holding[number]) for number in np.flatnonzero(holding)}
    return CutSetSummary(
        count, dict(sorted(by_order.items())), per_name, leading, notes, [at for _, at in ranked]
    )


def by_decade(solution: Solution, table: EventTable) -> list[tuple[float, int, float]]:
    """(cutoff, count, value) for each tenfold of the cutoff that keeps a cut set, ending at the cutoff itself."""
    cutoff = max((solved.cutoff for solved in solution.terms), default=0.0)
    if not cutoff or solution.method not in ("mcub", "rare-event"):
        return []
    cutoffs = cutoff * 10.0 ** np.arange(min(300, 4 - math.floor(math.log10(cutoff))), -1, -1)
    counts, values = np.zeros(len(cutoffs), dtype=np.int64), np.zeros(len(cutoffs))
    for solved in solution.terms:
        found = solved.cut_sets()
        assert isinstance(found, CutSets)
        falling = np.sort(products(found, table))[::-1]
        kept = np.searchsorted(-solved.scale * falling, -cutoffs * SLACK, side="right")
        if solved.cutoff == cutoff:
            kept[-1] = len(falling)  # with those that only the source's rounding lifts to the cutoff
        running = np.cumsum(falling)
        if solution.method == "mcub":
            with np.errstate(divide="ignore"):
                running = -np.expm1(np.cumsum(np.log1p(-falling)))
        counts += kept
        values += solved.scale * np.concatenate([[0.0], running])[kept]
    rows = zip(cutoffs.tolist(), counts.tolist(), values.tolist(), strict=True)
    return [
        (float(f"{level:.12g}"), count, value) for level, count, value in rows if count or level == cutoff
    ]


def mcub_above(solution: Solution, table: EventTable, cutoff: float, budget: Budget) -> float:
    """The min-cut upper bound of the cut sets that reach the cutoff, whatever the method of the solution."""
    total = 0.0
    for solved in solution.terms:
        if not solved.scale:
            continue
        found, least = solved.cut_sets(), cutoff / solved.scale
        listed = found.listed(least, math.inf, budget) if isinstance(found, Family) else found
        values = products(listed, table)
        if cutoff > solved.cutoff:
            values = values[products(listed, table, for_cutoff=True) >= least * SLACK]
        with np.errstate(divide="ignore", invalid="ignore"):
            total -= solved.scale * float(np.expm1(np.log1p(-values).sum()))
    return total
