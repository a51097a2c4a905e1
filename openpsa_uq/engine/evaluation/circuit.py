"""A diagram as a list of operations v = a·high + b·low, evaluated in batches and differentiated backwards."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from openpsa_uq.engine.arrays import Edges, Floats, Indices
from openpsa_uq.engine.evaluation.factoring import factored
from openpsa_uq.engine.evaluation.lanes import LANES, load, store
from openpsa_uq.engine.evaluation.products import Polynomial, Products, sum_of_products
from openpsa_uq.engine.evaluation.terms import Effects
from openpsa_uq.engine.kernel import inlined, kernel
from openpsa_uq.engine.workers import stop_if_abandoned

_WORK = 50_000_000  # operations in one kernel call, which cannot be interrupted
_WORTH_FACTORING = 1000  # steps
ONE, MINUS_ONE, FIRST_EVENT = 1, 2, 4  # values: 0, 1, -1, unused, then p and 1 − p of each event
_ANY_LOGIC, _COHERENT, _FAMILY = range(3)  # the kinds of diagram
_CONSTANTS = np.array([0.0, 1.0, -1.0, 0.0])


@dataclass(frozen=True)
class Diagram:
    """Nodes (test, low, high, level) over edges, children first. A test is an event or the root of a module.

    Edges number the values of a circuit: constants, two per event, then two per node, of which the odd
    one is the complement. In a `family` of cut sets, a node is test·high + low, and has no complement.
    """

    events: Indices
    nodes: Edges
    root: int
    coherent: bool = True
    family: bool = False

    @property
    def first_node(self) -> int:
        return FIRST_EVENT + 2 * len(self.events)


@kernel
def _schedule(
    nodes: Edges, first: int, root: int, kind: int, steps: Edges, slot: Edges, free: Edges
) -> tuple[int, int]:
    """Fill `steps` from its end with (result, a, high, b, low) for each value that the root needs.

    `slot` gets a place for each value, shared with others whose lives do not overlap, so that a batch stays
    in the cache. A complement is computed by its own sum, which cannot cancel; in coherent logic, where that
    is harmless, as 1 − p. Gives the first step and the slot count.
    """
    position, slots, spare = len(steps), first + 1, 0
    if root >= first:
        slot[root] = first
    for edge in range(first + 2 * len(nodes) - 1, first - 1, -1):
        if slot[edge] == 0:
            continue
        row, sign = (edge - first) >> 1, edge & 1
        position -= 1
        steps[position, 0] = edge
        if sign and kind == _COHERENT:
            steps[position, 1], steps[position, 2] = MINUS_ONE, edge ^ 1
            steps[position, 3], steps[position, 4] = ONE, ONE
        else:
            steps[position, 1], steps[position, 2] = nodes[row, 0], nodes[row, 2] ^ sign
            steps[position, 3], steps[position, 4] = (
                ONE if kind == _FAMILY else nodes[row, 0] ^ 1,
                nodes[row, 1] ^ sign,
            )
        for column in range(1, 5):
            used = steps[position, column]
            if used >= first and slot[used] == 0:
                if spare:
                    spare -= 1
                    slot[used] = free[spare]
                else:
                    slot[used] = slots
                    slots += 1
        free[spare] = slot[edge]
        spare += 1
    return position, slots


@inlined
def gather(p: Floats, rows: Indices, start: int, values: Floats) -> None:
    """Put LANES samples of each event's p and 1 − p into `values`; the last sample fills spare lanes."""
    one = load(values, ONE)
    for index in range(len(rows)):
        row = FIRST_EVENT + 2 * index
        if start + LANES <= p.shape[1]:
            store(values, row, load(p[rows[index], start:], 0))
        else:
            for lane in range(LANES):
                values[row, lane] = p[rows[index], min(start + lane, p.shape[1] - 1)]
        store(values, row + 1, one - load(values, row))


@kernel
def _evaluate(
    steps: Edges,
    runs: Edges,
    root: int,
    p: Floats,
    rows: Indices,
    start: int,
    stop: int,
    values: Floats,
    out: Floats,
) -> None:
    """The steps of one run, from `runs[i]` to `runs[i + 1]`, share a and b, which then stay in registers."""
    for block in range(start, stop, LANES):
        gather(p, rows, block, values)
        for run in range(len(runs) - 1):
            a, b = load(values, steps[runs[run], 1]), load(values, steps[runs[run], 3])
            for step in range(np.uint64(runs[run]), np.uint64(runs[run + 1])):
                store(
                    values,
                    steps[step, 0],
                    a * load(values, steps[step, 2]) + b * load(values, steps[step, 4]),
                )
        store(out, block // LANES, load(values, root))


@kernel
def _differentiate(
    steps: Edges,
    root: int,
    p: Floats,
    start: int,
    stop: int,
    values: Floats,
    adjoints: Floats,
    out: Floats,
    slopes: Floats,
) -> None:
    """Sample by sample. Since b is 1 − a, the derivative by a is high − low; in a family b is 1 and it is high."""
    for sample in range(start, stop):
        for event in range(len(p)):
            values[FIRST_EVENT + 2 * event] = p[event, sample]
            values[FIRST_EVENT + 2 * event + 1] = 1 - p[event, sample]
        for step in range(len(steps)):
            high = values[steps[step, 1]] * values[steps[step, 2]]
            values[steps[step, 0]] = high + values[steps[step, 3]] * values[steps[step, 4]]
        for edge in range(len(adjoints)):
            adjoints[edge] = 0.0
        out[sample], adjoints[root] = values[root], 1.0
        for step in range(len(steps) - 1, -1, -1):
            a, high, b, low = steps[step, 1], steps[step, 2], steps[step, 3], steps[step, 4]
            adjoint = adjoints[steps[step, 0]]
            adjoints[a] += adjoint * (values[high] if b == ONE else values[high] - values[low])
            adjoints[high] += adjoint * values[a]
            adjoints[low] += adjoint * values[b]
        for event in range(len(p)):
            slopes[event, sample] = adjoints[FIRST_EVENT + 2 * event] - adjoints[FIRST_EVENT + 2 * event + 1]


def point_values(p: Floats) -> Floats:
    """The values that come before a circuit's nodes, for events with these probabilities."""
    values = np.empty((FIRST_EVENT + 2 * len(p), *p.shape[1:]))
    values.T[..., :FIRST_EVENT] = _CONSTANTS
    values[FIRST_EVENT::2], values[FIRST_EVENT + 1 :: 2] = p, 1 - p
    return values


def lane_buffer(rows: int) -> Floats:
    """Rows of LANES doubles that start on cache lines, with the constants in place."""
    raw = np.empty(rows * LANES + 8)
    offset = -raw.ctypes.data % 64 // 8
    values = raw[offset : offset + rows * LANES].reshape(rows, LANES)
    values[:FIRST_EVENT] = _CONSTANTS[:, None]
    return values


def column_ranges(columns: int, cost: int) -> list[tuple[int, int]]:
    """Split a batch into kernel calls that are short enough for Ctrl-C."""
    width = max(1, _WORK // (cost + 1)) * LANES
    return [(start, min(start + width, columns)) for start in range(0, columns, width)]


class Circuit:
    """The exact probability of a decision diagram, or the rare-event sum of a family of cut sets."""

    def __init__(self, diagram: Diagram) -> None:
        self.events = diagram.events
        self._root, self._first, self.coherent = diagram.root, diagram.first_node, diagram.coherent
        self._diagram, self._family = diagram, diagram.family
        self._size = self._first + 2 * len(diagram.nodes)
        steps = np.empty((2 * len(diagram.nodes), 5), dtype=np.uint32)
        slot, free = np.zeros((2, self._size), dtype=np.uint32)
        kind = _COHERENT if diagram.coherent else _ANY_LOGIC
        if diagram.family:
            kind = _FAMILY
        start, self.slots = _schedule(diagram.nodes, self._first, self._root, kind, steps, slot, free)
        slot[: self._first] = np.arange(self._first)
        self._steps = steps[start:].copy()
        self.slot_steps: Edges = slot[self._steps]
        changes = np.diff(self._steps[:, 1], prepend=-1, append=-1)  # a decides b
        self._runs = np.flatnonzero(changes).astype(np.uint32)
        self.root_slot = int(slot[self._root])

    @property
    def work(self) -> int:
        return 2 * len(self._steps)

    def expanded(self, most: int) -> Products | None:
        """A product for each path of the diagram."""
        if len(self._steps) > most:
            return None
        values: dict[int, Polynomial] = {0: {}, ONE: {(): 1.0}, MINUS_ONE: {(): -1.0}}
        values |= {edge: {(edge - FIRST_EVENT,): 1.0} for edge in range(FIRST_EVENT, self._first)}
        for result, a, high, b, low in self._steps.tolist():
            pairs = [(values[a], values[high]), (values[b], values[low])]
            if sum(len(first) * len(second) for first, second in pairs) > most:
                return None
            values[result] = sum_of_products(pairs)
        return Products.of(values[self._root])

    @cached_property
    def _factored(self) -> Circuit | None:
        """The same function in fewer steps. Finding it takes about as long as 200 samples."""
        if self._family or len(self._steps) < _WORTH_FACTORING:
            return None
        nodes, root = factored(self._diagram.nodes, self._first, self._root)
        other = Circuit(replace(self._diagram, nodes=nodes, root=root))
        return other if other.work < self.work else None

    def value(self, p: Floats, rows: Indices) -> Floats:
        return ((self._factored or self) if p.shape[1] > 4 * LANES else self)._value(p, rows)

    def _value(self, p: Floats, rows: Indices) -> Floats:
        values, out = lane_buffer(self.slots), np.empty((-(-p.shape[1] // LANES), LANES))
        for start, stop in column_ranges(p.shape[1], len(self._steps)):
            stop_if_abandoned()
            _evaluate(self.slot_steps, self._runs, self.root_slot, p, rows, start, stop, values, out)
        result = out.ravel()[: p.shape[1]]
        return result if self._family else np.minimum(result, 1.0)  # a sum can round to just above 1

    def effects(self, p: Floats, rows: Indices) -> tuple[Floats, Effects]:
        own = np.ascontiguousarray(p[rows])
        value, slope = np.empty(p.shape[1]), np.empty_like(own)
        values, adjoints = np.empty((2, self._size))
        values[:FIRST_EVENT] = _CONSTANTS
        width = max(1, _WORK // self._size)
        for start in range(0, len(value), width):
            stop_if_abandoned()
            stop = min(start + width, len(value))
            _differentiate(self._steps, self._root, own, start, stop, values, adjoints, value, slope)
        if self.coherent:
            np.maximum(slope, 0.0, out=slope)  # rounding must not make a failure look helpful
        return value, Effects(slope, -own * slope, (1 - own) * slope)
