"""Guaranteed bounds where the exact diagram is out of reach.

Each gate gets two diagrams: one that implies it and one that it implies. Negation swaps the two, so this
holds for any logic. Thresholds and orders decide only how close the bounds are, never whether they hold.
"""

from __future__ import annotations

from collections.abc import Sequence
from itertools import chain, islice
from typing import NamedTuple

import numpy as np

from openpsa_uq import progress
from openpsa_uq.engine.arrays import Edges, Floats
from openpsa_uq.engine.diagrams.bdd import Plan
from openpsa_uq.engine.diagrams.bounded_product import bounded_product
from openpsa_uq.engine.diagrams.exact import Part, join, solve_modules
from openpsa_uq.engine.diagrams.nodes import BYTES_PER_NODE, NodeTable
from openpsa_uq.engine.evaluation.circuit import Diagram, point_values
from openpsa_uq.engine.logic.graph import Graph
from openpsa_uq.engine.logic.ordering import Module, Orders
from openpsa_uq.engine.logic.rewrite import simplify
from openpsa_uq.engine.solver import Budget
from openpsa_uq.errors import ResourceError

_MODULE_STEPS = 1_000_000  # a module that needs more is bounded with the gates above it
_BYTES_PER_PAIR = 44
_MOST_PAIRS = 2**22  # in one kernel call, which cannot be interrupted
_TRIAL_PAIRS = 200_000  # for each order, before the most promising one goes on alone
_PAIRS_PER_SECOND = 2_500_000  # work is counted, not timed, so that a run repeats unless the clock ends it
_TIGHT = 1e-4  # a relative gap that is not worth narrowing


class _Bound(NamedTuple):
    probability: float
    leaves: Sequence[int] = ()  # the rest is the diagram of a lower bound
    nodes: Edges = np.zeros((1, 4), dtype=np.uint32)
    root: Edges = np.zeros(1, dtype=np.uint32)


class _Round:
    """One run of a plan, in which each register has a lower and an upper edge."""

    def __init__(self, plan: Plan, p: Floats, coherent: bool, budget: Budget) -> None:
        self._plan, self._p, self._coherent, self._budget = plan, p, coherent, budget
        self._table = NodeTable(4 * len(p), cached=False)
        self._table.add_variables(len(p))
        self._chance = np.concatenate([[0.0, 1.0], np.stack([p, 1 - p], axis=1).ravel()])
        self._registers = np.zeros((len(plan.last_use), 2), dtype=np.uint32)
        self._registers[: len(p) + 1] = 2 * np.arange(len(p) + 1)[:, None]
        self._ceilings: list[float] = self._chance.tolist()  # by operand, what its probability cannot exceed
        self.pairs = 0
        self._allocate(2**12)

    def _allocate(self, size: int) -> None:
        self._budget.check(size * _BYTES_PER_PAIR if size <= _MOST_PAIRS else np.inf)
        tables = np.zeros(size, np.uint32), np.zeros(len(self._p), np.uint32)
        self._work = np.empty((size, 8), np.uint32), np.empty(size), *tables

    def _make_room(self, counter: int) -> None:
        table, needed = self._table, len(self._work[0])
        if table.count + needed > table.capacity or len(self._chance) < 2 * table.capacity:
            made_now = len(self._p) + 1 + counter
            self._registers[:made_now][self._plan.last_use[:made_now] < counter] = 0
            moved = table.collect(self._registers.reshape(-1))
            kept = self._chance[: 2 * len(moved)].reshape(-1, 2)[np.flatnonzero(moved)]
            capacity = max(table.capacity, 1 << ((table.count + needed) * 3 // 2).bit_length())
            self._budget.check(needed * _BYTES_PER_PAIR + capacity * BYTES_PER_NODE)
            self._chance = np.empty(2 * capacity)
            self._chance[:2], self._chance[2 : 2 + kept.size] = (0.0, 1.0), kept.ravel()
            table.resize(capacity)

    def _edge(self, operand: int, upper: int) -> int:
        return int(self._registers[operand >> 1, upper ^ (operand & 1)]) ^ (operand & 1)

    def _product(self, counter: int, a: int, b: int, threshold: float, upper: int) -> int:
        table = self._table
        while True:
            self._budget.check()
            self._make_room(counter)
            arrays = table.nodes, table.buckets, table.state, self._chance, self._p
            edge = bounded_product(
                *arrays, self._edge(a, upper), self._edge(b, upper), threshold, bool(upper), *self._work
            )
            if edge >= 0:
                self.pairs += int(table.state[1]) + 20  # a call costs about as much as twenty pairs
                return edge
            self._allocate(4 * len(self._work[0]))

    def run(self, thresholds: list[float], wanted: list[set[int]], most_pairs: float) -> None:
        """`wanted` has the sides to compute of each instruction: 0 for lower, 1 for upper."""
        for counter, (a, b) in enumerate(self._plan.program.tolist()):
            result = self._registers[len(self._p) + 1 + counter]
            result[:] = 0, 1
            for upper in wanted[counter]:
                result[upper] = self._product(counter, a, b, thresholds[counter], upper)
            edges = result.tolist()
            # Where the upper diagram of a long OR has given up, the sum of its parts still bounds it. Coherent
            # parts are positively associated (Esary and Proschan), so the bound for independent ones holds too.
            x, y = self._ceilings[a ^ 1], self._ceilings[b ^ 1]
            either = x + y * (1 - x) if self._coherent else x + y
            self._ceilings.append(min(self._ceilings[a], self._ceilings[b], self._chance[edges[1]]))
            self._ceilings.append(min(either, self._chance[edges[0] ^ 1]))
            if self.pairs > most_pairs:
                raise ResourceError("the bounds need more than the time limit")

    def bound(self, operand: int, upper: int) -> _Bound:
        if upper:
            return _Bound(float(self._ceilings[operand]))
        edge = np.array([self._edge(operand, 0)], dtype=np.uint32)
        return _Bound(float(self._chance[edge[0]]), self._plan.leaves, self._table.extract(edge), edge)


def _backwards(plan: Plan) -> list[tuple[int, list[int]]]:
    return list(enumerate(plan.program.tolist(), len(plan.leaves) + 1))[::-1]


def _slack(plan: Plan, p: Floats) -> Floats:
    """An instruction that the top hardly depends on may lose more, by this factor.

    Dependence is judged as if operands were independent, which they are not, so only its root is trusted.
    """
    chance = [0.0, 1.0, *np.stack([p, 1 - p], axis=1).ravel().tolist()]
    for a, b in plan.program.tolist():
        chance += chance[a] * chance[b], chance[a ^ 1] + chance[a] * chance[b ^ 1]
    reliance = [0.0] * len(plan.last_use)
    reliance[plan.roots[0] >> 1] = 1.0
    for register, (a, b) in _backwards(plan):
        own = min(reliance[register], 1.0)
        reliance[a >> 1] += own * chance[b]
        reliance[b >> 1] += own * chance[a]
    return np.clip(reliance[len(p) + 1 :], 1e-60, 1.0) ** -0.5


class _Descent:
    """Rounds for one side in one order, each with a lower threshold than the last."""

    def __init__(self, plan: Plan, p: Floats, root: int, coherent: bool, upper: int) -> None:
        self._plan, self._p, self._root, self._coherent, self._upper = plan, p, root, coherent, upper
        wanted: list[set[int]] = [set() for _ in plan.last_use]
        wanted[root >> 1].add(upper ^ (root & 1))
        for register, operands in _backwards(plan):
            for operand in operands:
                wanted[operand >> 1] |= {side ^ (operand & 1) for side in wanted[register]}
        self._wanted, self._slack = wanted[len(p) + 1 :], _slack(plan, p)
        self.threshold, self.pairs, self.probability = 1e-2, 0, float(upper)

    def step(self, budget: Budget, most_pairs: float, gap: float) -> _Bound:
        this, before = _Round(self._plan, self._p, self._coherent, budget), self.pairs
        try:
            this.run((self.threshold * self._slack).tolist(), self._wanted, most_pairs)
        finally:
            self.pairs = this.pairs
        self.threshold = min(
            self.threshold / (10 if self.pairs < 2 * before else 4), max(gap, self.threshold / 1e4)
        )
        bound = this.bound(self._root, self._upper)
        self.probability = bound.probability
        return bound


def _narrow(sides: list[list[_Descent]], budget: Budget) -> list[_Bound]:
    """The two sides take turns, with equal work. On each, every order has a trial, and the best goes on."""
    best = [_Bound(0.0), _Bound(1.0)]
    spent, allowance = [0, 0], budget.share * budget.seconds * _PAIRS_PER_SECOND
    while any(sides) and (gap := best[1].probability - best[0].probability) > _TIGHT * best[1].probability:
        progress.report(f"Narrowing the bounds {best[0].probability:.4e} to {best[1].probability:.4e}")
        upper = min((side for side in (0, 1) if sides[side]), key=spent.__getitem__)
        opposite = best[1 - upper].probability
        if untried := [descent for descent in sides[upper] if descent.pairs < _TRIAL_PAIRS]:
            descent = min(untried, key=lambda one: one.pairs)
        else:
            descent = min(sides[upper], key=lambda one: abs(one.probability - opposite) * one.pairs**0.5)
        try:
            most = min((allowance - sum(spent)) / 2, 30 * max(descent.pairs, _TRIAL_PAIRS))
            tighter = min if upper else max
            best[upper] = tighter(best[upper], descent.step(budget, most, gap), key=lambda b: b.probability)
        except ResourceError:
            descent.threshold = 0.0
        spent[upper] += descent.pairs
        sides = [
            [d for d in side if d.threshold > 1e-300 and 3 * d.pairs < allowance - sum(spent)]
            for side in sides
        ]
    return best


def _edge_probabilities(diagram: Diagram, p: Floats) -> list[float]:
    values: list[float] = point_values(p[diagram.events]).tolist()
    for test, low, high, _ in diagram.nodes.tolist():
        values += [
            values[test] * values[high ^ sign] + values[test ^ 1] * values[low ^ sign] for sign in (0, 1)
        ]
    return values


def bounding_diagram(graph: Graph, root: int, p: Floats, budget: Budget) -> tuple[Diagram, float]:
    """A diagram that implies the literal, and an upper bound on the literal's probability. `p` is by event."""
    graph, root, modules, events = simplify(graph, root)
    try:
        parts = solve_modules(graph, modules - {root >> 1}, budget, _MODULE_STEPS)
    except ResourceError:
        parts = solve_modules(graph, set(), budget)
    solved, edge_of = join(graph, root, events, parts)
    values = _edge_probabilities(solved, p)
    if not modules:
        return solved, values[solved.root]
    top = Module(graph, root >> 1, {module for part in parts for module in part.modules})
    orders = Orders(top)
    sides: list[list[_Descent]] = [[], []]
    for candidate in chain.from_iterable(islice(orders.entrants(), 3)):
        plan = Plan(graph, top.gates, candidate(), [top.root])
        chances = np.array([values[edge_of[leaf]] for leaf in plan.leaves])
        for side, descents in enumerate(sides):
            descents.append(_Descent(plan, chances, int(plan.roots[0]) ^ (root & 1), solved.coherent, side))
    lower, upper = _narrow(sides, budget)
    leaves = list(lower.leaves)
    part = Part([top.root], leaves, [top.root] * len(leaves), lower.nodes, lower.root ^ np.uint32(root & 1))
    return join(graph, root, events, [*parts, part])[0], upper.probability
