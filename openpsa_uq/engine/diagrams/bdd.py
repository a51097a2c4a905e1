"""Binary decision diagrams with complement edges, built by a kernel that can be paused and resumed."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from openpsa_uq.engine.arrays import Counts, Edges
from openpsa_uq.engine.diagrams.nodes import BYTES_PER_NODE, MOST_NODES, NodeTable, node_for, scramble
from openpsa_uq.engine.kernel import kernel, signed
from openpsa_uq.engine.logic.graph import Graph
from openpsa_uq.engine.solver import Budget

_SLICE = 2_000_000  # steps between looks at the clock, and chances for Ctrl-C
_COLLECT_FROM = 2**18  # a smaller table just grows


@kernel
def _conjoin(
    nodes: Edges,
    buckets: Edges,
    cache: Edges,
    state: Counts,
    stack: Edges,
    program: Edges,
    registers: Edges,
    steps: int,
) -> int:
    """Run AND instructions until they or the steps run out, or the table is nearly full. Gives the steps left.

    `state` is (rows in use, next instruction, stack depth). A frame is
    (f, g, high cofactor of f, of g, low result, whether that is known, level).
    """
    counter, depth = state[1], state[2]
    first_result = len(registers) - len(program)
    cache_mask = len(cache) - 1
    f, g = signed(stack[depth, 0]), signed(stack[depth, 1])
    while counter < len(program):
        if depth == 0:
            f = signed(registers[program[counter, 0] >> 1] ^ (program[counter, 0] & 1))
            g = signed(registers[program[counter, 1] >> 1] ^ (program[counter, 1] & 1))
        if steps <= 0 or state[0] + depth >= len(nodes):
            break
        if f > g:
            f, g = g, f
        if f == 0 or f == g ^ 1:
            result = 0
        elif f == 1 or f == g:
            result = g
        else:
            line = scramble(f, g, 0) & cache_mask
            if cache[line, 0] == f and cache[line, 1] == g:
                result = signed(cache[line, 2])
            else:
                steps -= 1
                level = min(nodes[f >> 1, 0], nodes[g >> 1, 0])
                stack[depth, 0], stack[depth, 1], stack[depth, 2], stack[depth, 3] = f, g, f, g
                stack[depth, 4], stack[depth, 5], stack[depth, 6] = 0, 0, level
                if nodes[f >> 1, 0] == level:
                    stack[depth, 2] = nodes[f >> 1, 2] ^ (f & 1)
                    f = nodes[f >> 1, 1] ^ (f & 1)
                if nodes[g >> 1, 0] == level:
                    stack[depth, 3] = nodes[g >> 1, 2] ^ (g & 1)
                    g = nodes[g >> 1, 1] ^ (g & 1)
                depth += 1
                continue
        while depth > 0 and stack[depth - 1, 5]:
            depth -= 1
            low, at = signed(stack[depth, 4]), signed(stack[depth, 6])
            if low != result:
                sign = low & 1  # a low edge is never complemented
                result = node_for(nodes, buckets, state, at, low ^ sign, result ^ sign) + sign
            line = scramble(signed(stack[depth, 0]), signed(stack[depth, 1]), 0) & cache_mask
            cache[line, 0], cache[line, 1], cache[line, 2] = stack[depth, 0], stack[depth, 1], result
        if depth == 0:
            registers[first_result + counter] = result
            counter += 1
        else:
            stack[depth - 1, 4], stack[depth - 1, 5] = result, 1
            f, g = signed(stack[depth - 1, 2]), signed(stack[depth - 1, 3])
    stack[depth, 0], stack[depth, 1] = f, g
    state[1], state[2] = counter, depth
    return steps


class Plan:
    """Gates as a list of two-input ANDs, for one order of their leaves.

    Register 0 is the constant, then come the leaves by level, then one result per instruction. Operands are
    2·register, plus 1 for a complement.
    """

    def __init__(
        self, graph: Graph, gates: Sequence[int], leaves: Sequence[int], roots: Sequence[int]
    ) -> None:
        self.leaves = leaves
        self._operands: list[int] = []
        operand = {leaf: 2 * (level + 1) for level, leaf in enumerate(leaves)}
        top = {leaf: level for level, leaf in enumerate(leaves)}
        results = {}
        ends = []
        for node in gates:
            k, arguments = graph.gates[node]
            # Deepest first: each further argument then lies above the result so far, which is not walked again.
            ordered = sorted(arguments, key=lambda literal: -top[literal >> 1])
            results[node] = self._at_least(k, [operand[a >> 1] ^ (a & 1) for a in ordered])
            if node not in operand:  # to the gates above it, a module is a leaf
                operand[node], top[node] = results[node], top[ordered[-1] >> 1]
            ends.append(len(self._operands) // 2)
        self.program = np.array(self._operands, dtype=np.uint32).reshape(-1, 2)
        self.gate_ends = np.array(ends)
        self.roots = np.array([results[root] for root in roots], dtype=np.uint32)
        self.last_use = np.full(1 + len(leaves) + len(self.program), -1)
        self.last_use[self.program.ravel() >> 1] = np.repeat(np.arange(len(self.program)), 2)
        self.last_use[self.roots >> 1] = len(self.program)

    def backwards(self) -> list[tuple[int, list[int]]]:
        """The register and the operands of each instruction, from the last to the first."""
        return list(enumerate(self.program.tolist(), len(self.leaves) + 1))[::-1]

    def sides(self, root: int, upper: int) -> list[set[int]]:
        """Per instruction, the bounds on it that one bound on the operand `root` needs: 0 lower, 1 upper."""
        wanted: list[set[int]] = [set() for _ in self.last_use]
        wanted[root >> 1].add(upper ^ (root & 1))
        for register, operands in self.backwards():
            for operand in operands:
                wanted[operand >> 1] |= {side ^ (operand & 1) for side in wanted[register]}
        return wanted[len(self.leaves) + 1 :]

    def _both(self, a: int, b: int) -> int:
        if a < 2 or b < 2:
            return a * b
        self._operands += (a, b)
        return 2 * len(self.leaves) + len(self._operands)

    def _at_least(self, k: int, operands: list[int]) -> int:
        if k in (1, len(operands)):
            negated = int(k == 1)
            result = operands[0] ^ negated
            for operand in operands[1:]:
                result = self._both(result, operand ^ negated)
            return result ^ negated
        reached = [1] + [0] * k  # reached[j]: at least j of the operands so far
        for index, operand in enumerate(operands):
            for j in range(min(k, index + 1), max(0, k - len(operands) + index), -1):
                reached[j] = self._both(self._both(operand, reached[j - 1]) ^ 1, reached[j] ^ 1) ^ 1
        return reached[k]


class Builder:
    """Carries out a plan, a given number of steps at a time."""

    def __init__(self, plan: Plan) -> None:
        self.plan = plan
        self.steps = 0
        levels = len(plan.leaves)
        self.table = NodeTable(4 * levels + len(plan.program))
        self.table.add_variables(levels)
        self._stack = np.zeros((levels + 2, 8), dtype=np.uint32)
        self._registers = np.zeros(len(plan.last_use), dtype=np.uint32)
        self._registers[: levels + 1] = 2 * np.arange(levels + 1)

    @property
    def done(self) -> bool:
        return bool(self.table.state[1] == len(self.plan.program))

    @property
    def gates_done(self) -> int:
        return int(np.searchsorted(self.plan.gate_ends, self.table.state[1], side="right"))

    def advance(self, steps: int, budget: Budget, memory: int) -> bool:
        """False when it cannot go on within `memory` bytes."""
        table, goal = self.table, self.steps + steps
        while self.steps < goal and not self.done:
            budget.check()
            allowed = min(goal - self.steps, _SLICE)
            arrays = table.nodes, table.buckets, table.cache, table.state
            left = _conjoin(*arrays, self._stack, self.plan.program, self._registers, allowed)
            self.steps += allowed - left
            if left and not self.done and not self._make_room(memory // BYTES_PER_NODE):
                return False
        return True

    def _make_room(self, most: int) -> bool:
        table = self.table
        capacity = table.capacity
        if capacity < _COLLECT_FROM and 4 * capacity <= most:
            table.resize(4 * capacity)
            return True
        frames = self._stack[: table.state[2] + 1]
        frames[-1, 2:] = 0
        live = np.where(self.plan.last_use >= table.state[1], self._registers, 0)
        roots = np.concatenate([live, frames[:, :5].ravel()]).astype(np.uint32)
        table.collect(roots)
        self._registers[:] = roots[: len(live)]
        frames[:, :5] = roots[len(live) :].reshape(-1, 5)
        filled = (table.count + len(self._stack)) / capacity
        table.resize(2 * capacity if filled > 0.2 and 2 * capacity <= min(most, MOST_NODES) else capacity)
        return filled < 0.7 or table.capacity > capacity

    def finish(self) -> tuple[Edges, Edges]:
        """The nodes that the plan's roots reach, and the edge of each root."""
        roots = (self._registers[self.plan.roots >> 1] ^ (self.plan.roots & 1)).astype(np.uint32)
        return self.table.extract(roots), roots
