"""Bounds from the exact diagram of pruned logic.

An AND that loses an input can only become more often true, and an OR less often. Large logic has many inputs
that almost never decide the top event, but that tie distant gates together. Without them the diagram is in reach.
Samples tell which inputs these are; they decide only how close the bound is, never whether it holds.
"""

from __future__ import annotations

from bisect import bisect
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from openpsa_uq.engine.arrays import Edges, Floats
from openpsa_uq.engine.diagrams.bounds.core import LARGE, Core
from openpsa_uq.engine.kernel import kernel
from openpsa_uq.engine.logic.graph import TRUE, Graph
from openpsa_uq.engine.solver import Budget

Words = NDArray[np.uint64]  # a sample in each bit

_WORDS = 32  # in a block of samples, which is simulated at once
BLOCK = 64 * _WORDS
_STRIDE = 3.0  # between the losses that are tolerated in one pass over the inputs and in the next


class Samples(NamedTuple):
    states: Words  # by block, event and word
    weights: (
        Floats  # by block and sample; those of the samples in which something holds add up to its probability
    )


def draw(p: Floats, aims: Sequence[tuple[Floats, int]], budget: Budget) -> Samples:
    """Importance sampling from a mixture. Each aim has its own probabilities of the events, and number of blocks."""
    chance = np.random.default_rng(0)
    p = np.clip(p, 1e-300, 1 - 1e-15)
    q = np.clip([one for one, _ in aims], np.minimum(p, 0.1), 0.9)
    sizes = [BLOCK * blocks for _, blocks in aims]
    starts, size = np.cumsum([0, *sizes]), sum(sizes)
    working, failed = np.log1p(-q) - np.log1p(-p), np.log(q / p)
    ratios = np.repeat((np.log(sizes) + working.sum(axis=1))[:, None], size, axis=1)  # logarithms, by aim
    states = np.empty((size // BLOCK, len(p), _WORDS), dtype=np.uint64)
    for event in range(len(p)):
        budget.check()
        occurs = np.zeros(size, dtype=bool)
        for aim, count in enumerate(sizes):  # a Poisson number of hits misses a sample with probability 1 − q
            hits = chance.poisson(-count * np.log1p(-q[aim, event]))
            occurs[starts[aim] + chance.integers(count, size=hits)] = True
        where = np.flatnonzero(occurs)
        for aim in range(len(aims)):
            ratios[aim, where] += failed[aim, event] - working[aim, event]
        states[:, event] = np.packbits(occurs, bitorder="little").view("<u8").reshape(-1, _WORDS)
    return Samples(states, np.exp(-np.logaddexp.reduce(ratios)).reshape(-1, BLOCK))


@kernel
def _simulate(
    program: Edges, states: Words, weights: Floats, before: Words, limit: float, values: Words, after: Words
) -> float:
    """The weight of the samples whose last result differs from `before`; it stops when that is above the limit.

    An instruction is (register, operand, operand). The results go to `after`.
    """
    loss, words = 0.0, values.shape[1]
    for block in range(len(states)):
        for event in range(states.shape[1]):
            for word in range(words):
                values[event + 1, word] = states[block, event, word]
        for step in range(len(program)):
            result, a, b = program[step, 0], program[step, 1], program[step, 2]
            flip_a, flip_b = np.uint64(-(a & 1)), np.uint64(-(b & 1))
            for word in range(words):
                values[result, word] = (values[a >> 1, word] ^ flip_a) & (values[b >> 1, word] ^ flip_b)
        for word in range(words):
            after[block, word] = values[program[-1, 0], word]
            changed = after[block, word] ^ before[block, word]
            for bit in range(64 if changed else 0):
                if changed >> np.uint64(bit) & np.uint64(1):
                    loss += weights[block, 64 * word + bit]
        if loss > limit:
            break
    return loss


class Pruning:
    """The core as a list of ANDs of two operands, whose inputs are dropped for one side of the bounds.

    An instruction that is needed both as it is and complemented stands twice, once for each side. Those that
    may only become more often true can lose an operand; complemented, they are the ORs that become less often true.
    """

    def __init__(self, core: Core, order: list[int], upper: int) -> None:
        self._events = core.graph.events
        plan, root = core.plan(order)
        # By register and side of the plan, the register here. Those of the events are their nodes.
        own = {(row, side): node for row, node in enumerate([0, *order]) for side in (0, 1)}
        support = [0, *(1 << event for event in range(self._events))]
        rows: list[list[int]] = []
        self._inputs: list[tuple[int, int]] = []  # as row and column; dropping a small one gains too little
        steps = zip(plan.program.tolist(), plan.sides(root, upper), strict=True)
        for register, (operands, sides) in enumerate(steps, len(order) + 1):
            for side in sorted(sides):
                a, b = (2 * own[x >> 1, side ^ (x & 1)] + (x & 1) for x in operands)
                large = [c for c, x in ((1, a), (2, b)) if side and support[x >> 1].bit_count() >= LARGE]
                self._inputs += [(len(rows), column) for column in large]
                own[register, side] = len(support)
                rows.append([len(support), a, b])
                support.append(support[a >> 1] | support[b >> 1])
        rows.append([len(support), 2 * own[root >> 1, upper ^ (root & 1)] + (root & 1), TRUE])
        self._program = np.array(rows, dtype=np.uint32)
        self._dropped: list[tuple[int, int]] = []
        self._losses = [0.0]  # estimated, after each number of the dropped inputs

    def rank(self, samples: Samples, least: float, most: float, budget: Budget) -> None:
        """Drop inputs, from the top down and in passes that tolerate ever more, until `most` is lost.

        Each is tried with all before it dropped, since two inputs can each be harmless only while the other stays.
        """
        program = self._program.copy()
        values = np.zeros((int(program[-1, 0]) + 1, _WORDS), dtype=np.uint64)
        before, after = np.zeros((2, len(samples.states), _WORDS), dtype=np.uint64)
        _simulate(program, *samples, after, np.inf, values, before)
        used, tolerated = self._used(program), least
        while tolerated < most:
            for row, column in reversed(self._inputs):
                if used[row] and program[row, column] != TRUE:
                    budget.check()
                    operand, program[row, column] = program[row, column], TRUE
                    loss = _simulate(program[used], *samples, before, tolerated, values, after)
                    if loss > tolerated:
                        program[row, column] = operand
                        continue
                    self._dropped.append((row, column))
                    self._losses.append(self._losses[-1] + loss)
                    before, after, used = after, before, self._used(program)
                    if self._losses[-1] > most:
                        return
            tolerated *= _STRIDE

    def _used(self, program: Edges) -> NDArray[np.bool_]:
        used = [False] * int(program[-1, 0]) + [True]
        for register, a, b in reversed(program.tolist()):
            if used[register]:
                used[a >> 1] = used[b >> 1] = True
        return np.array(used[self._events + 1 :])

    def logic(self, loss: float) -> tuple[Graph, int]:
        """The core without as many of the dropped inputs as lose this much."""
        program, graph = self._program.copy(), Graph(self._events)
        for row, column in self._dropped[: bisect(self._losses, loss) - 1]:
            program[row, column] = TRUE
        literals = list(range(2 * self._events + 2))
        for _, a, b in program.tolist():
            both = graph.all_of([literals[a], literals[b]])
            literals += both, both ^ 1
        return graph, literals[-2]
