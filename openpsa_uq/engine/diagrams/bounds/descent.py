"""Bounds from diagrams that leave out what is too unlikely to matter.

Each gate gets two diagrams: one that implies it and one that it implies. Negation swaps the two, so this
holds for any logic. Thresholds and orders decide only how close the bounds are, never whether they hold.
"""

from __future__ import annotations

import numpy as np

from openpsa_uq.engine.arrays import Edges, Floats
from openpsa_uq.engine.diagrams.bdd import Plan
from openpsa_uq.engine.diagrams.bounds.core import LARGE, Bound, Core
from openpsa_uq.engine.diagrams.bounds.product import bounded_product
from openpsa_uq.engine.diagrams.exact import Part, join
from openpsa_uq.engine.diagrams.nodes import BYTES_PER_NODE, NodeTable
from openpsa_uq.engine.solver import Budget
from openpsa_uq.errors import ResourceError

_TRUST = 0.15  # the power of a tied operand's probability by which it hides the other
_BITS = 2048  # in a set of leaves; leaves that share a bit only seem to be tied
_BYTES_PER_PAIR = 44
_MOST_PAIRS = 2**22  # in one kernel call, which cannot be interrupted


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
        self.pairs = self.cuts = 0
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
                self.cuts += int(table.state[2])
                return edge
            self._allocate(4 * len(self._work[0]))

    def run(
        self, thresholds: list[float], wanted: list[set[int]], ties: list[int], most_pairs: float
    ) -> None:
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
            either = x + y * (1 - x) if self._coherent or not ties[counter] else x + y
            x, y = self._ceilings[a], self._ceilings[b]
            self._ceilings.append(min(min(x, y) if ties[counter] else x * y, self._chance[edges[1]]))
            self._ceilings.append(min(either, self._chance[edges[0] ^ 1]))
            if self.pairs > most_pairs:
                raise ResourceError("the bounds need more than the time limit")

    def bound(self, operand: int, upper: int) -> tuple[float, Edges, Edges]:
        """The probability, and the nodes and root edge of the diagram."""
        edge = np.array([self._edge(operand, upper)], dtype=np.uint32)
        probability = self._ceilings[operand] if upper else self._chance[edge[0]]
        return float(probability), self._table.extract(edge), edge


def _ties(plan: Plan) -> list[int]:
    """Per instruction, 0 if its operands are surely independent, and else the leaves below the smaller one."""
    below = [0] + [1 << level % _BITS for level in range(len(plan.leaves))]
    ties = []
    for a, b in (plan.program >> 1).tolist():
        below.append(below[a] | below[b])
        ties.append(min(below[a].bit_count(), below[b].bit_count()) if below[a] & below[b] else 0)
    return ties


def _slack(plan: Plan, p: Floats, ties: list[int]) -> Floats:
    """An instruction that the top hardly depends on may lose more, by this factor.

    Dependence is judged as if operands were independent. Where large ones are not, only a root is trusted.
    """
    chance = [0.0, 1.0, *np.stack([p, 1 - p], axis=1).ravel().tolist()]
    for a, b in plan.program.tolist():
        chance += chance[a] * chance[b], chance[a ^ 1] + chance[a] * chance[b ^ 1]
    reliance = [0.0] * len(plan.last_use)
    reliance[plan.roots[0] >> 1] = 1.0
    for register, (a, b) in plan.backwards():
        own, trust = min(reliance[register], 1.0), _TRUST if ties[register - len(p) - 1] >= LARGE else 1.0
        reliance[a >> 1] += own * chance[b] ** trust
        reliance[b >> 1] += own * chance[a] ** trust
    return 1 / np.clip(reliance[len(p) + 1 :], 1e-30, 1.0)


class Descent:
    """Rounds for one side in one order, each with a lower threshold than the last.

    `lost` is what the core has lost by pruning. The side is `settled` by a round that is exact, or gains
    less than half of that.
    """

    def __init__(self, core: Core, order: list[int], upper: int, lost: float = 0.0) -> None:
        self._core, self._upper, self._lost = core, upper, lost
        self._plan, self._root = core.plan(order)
        self._p = core.p[np.array(order) - 1]
        self._wanted = self._plan.sides(self._root, upper)
        self._ties = _ties(self._plan)
        self._slack = _slack(self._plan, self._p, self._ties)
        self.threshold, self.pairs, self.probability = lost / 1000 or 1e-2, 0, float(upper)
        self.settled = False

    def step(self, budget: Budget, most_pairs: float, gap: float) -> Bound:
        this, before = _Round(self._plan, self._p, self._core.coherent, budget), self.pairs
        try:
            this.run((self.threshold * self._slack).tolist(), self._wanted, self._ties, most_pairs)
        finally:
            self.pairs = this.pairs
        self.threshold = min(
            self.threshold / (20 if self.pairs < min(2 * before, _MOST_PAIRS / 2) else 5),
            max(gap, self.threshold / 1e4),
        )
        probability, nodes, edge = this.bound(self._root, self._upper)
        self.settled = not this.cuts or 0 < abs(probability - self.probability) < self._lost / 2
        self.probability = probability
        graph, root, leaves = self._core.graph, self._core.root, list(self._plan.leaves)
        part = Part([root >> 1], leaves, [root >> 1] * len(leaves), nodes, edge ^ np.uint32(root & 1))
        return Bound(self.probability, lambda: join(graph, root, list(range(graph.events)), [part])[0])
