"""The diagram of the union of a list of cut sets, by dividing the list until nothing is left.

A list whose parts share no event is the OR of these parts. Any other is decided on one event, which leaves two
shorter lists. Each list chooses its own event, and is solved once however often it recurs.
"""

from __future__ import annotations

import numpy as np

from openpsa_uq.engine.arrays import Counts, Edges
from openpsa_uq.engine.evaluation.circuit import ONE, Diagram
from openpsa_uq.engine.evaluation.cut_set_list import CutSets
from openpsa_uq.engine.kernel import inlined, kernel, signed
from openpsa_uq.engine.solver import Budget
from openpsa_uq.engine.unions.preparation import prepared
from openpsa_uq.engine.unions.sublists import (
    HASH,
    ROW_WIDTH,
    SECOND_HASH,
    START,
    STOP,
    TOP,
    WORK,
    Scratch,
    describe,
    forget,
    given,
    pivot,
    separate,
    survey,
)
from openpsa_uq.errors import ResourceError

_SLICE = 2_000_000  # cut sets handled between looks at the clock, and chances for Ctrl-C
_DEPTH, _FIRST, _END, _NODES, _KNOWN, _ROOT, _DIVIDED = range(2, 9)  # the rest of `state`
_TRIAL, _LONG = 3000, 200  # lists, and their mean number of cut sets
_OPEN = -1  # an edge that is not known yet


@inlined
def _place(known: Counts, key: int, second_key: int) -> int:
    """The row of `known` that has these keys, or the free one for them. A row is (keys, edge + 1)."""
    place = key & (len(known) - 1)
    while known[place, 2] and not (known[place, 0] == key and known[place, 1] == second_key):
        place = (place + 1) & (len(known) - 1)
    return place


@kernel
def _rehash(old: Counts, known: Counts) -> None:
    for row in range(len(old)):
        if old[row, 2]:
            place = _place(known, old[row, 0], old[row, 1])
            known[place, 0], known[place, 1], known[place, 2] = old[row, 0], old[row, 1], old[row, 2]


@kernel
def _decompose(
    rows: Counts,
    literals: Edges,
    tests: Counts,
    scratch: Scratch,
    known: Counts,
    nodes: Edges,
    first_node: int,
    stack: Counts,
    state: Counts,
    spare_literals: int,
) -> None:
    """Go on until the root is known, the slice of work is done, or a table is nearly full.

    A frame is (two keys, test, high, the second list's first row and end, literals in use). Its first list gives
    the high edge of a decision, or the test of an OR. The second gives the low edge.
    """
    depth, first, end = state[_DEPTH], state[_FIRST], state[_END]
    if state[_KNOWN] == 0:
        for row in range(end):
            describe(rows, row, literals, rows[row, START], rows[row, STOP])
    state[WORK] = 0
    while (
        state[WORK] < _SLICE
        and 2 * end - first <= len(rows)
        and state[TOP] + spare_literals <= len(literals)
        and 2 * (state[_KNOWN] + 1) < len(known)
    ):
        if first == end or rows[first, START] == rows[first, STOP]:
            edge = signed(first < end)
        else:
            state[WORK] += end - first
            key = second_key = signed(0)
            for row in range(np.uint64(first), np.uint64(end)):
                key, second_key = key + rows[row, HASH], second_key + rows[row, SECOND_HASH]
            edge = known[_place(known, key, second_key), 2] - 1
            if edge == _OPEN:
                frame = stack[depth]
                count, parts = survey(rows, first, end, literals, scratch)
                if parts > 1:
                    moved = separate(rows, first, end, literals, scratch, count, parts)
                    frame[2], frame[3], frame[5], last = _OPEN, ONE, end - moved, end + moved
                else:
                    event = pivot(scratch, count)
                    last = given(rows, first, end, literals, scratch, state, 2 * event, end)
                    frame[5] = given(rows, first, end, literals, scratch, state, 2 * event + 1, first)
                    frame[2], frame[3] = tests[event], _OPEN
                forget(scratch, count)
                frame[0], frame[1], frame[4], frame[6] = key, second_key, first, state[TOP]
                state[_KNOWN], state[_DIVIDED] = state[_KNOWN] + 1, state[_DIVIDED] + end - first
                depth, first, end = depth + 1, end, last
                continue
        while depth and min(stack[depth - 1, 2], stack[depth - 1, 3]) != _OPEN:
            depth -= 1
            test, low, high = stack[depth, 2], edge, stack[depth, 3]
            if low + high == ONE:
                edge = test ^ low
            elif low != high:
                row = state[_NODES]
                nodes[row, 0], nodes[row, 1], nodes[row, 2] = test, low, high
                state[_NODES], edge = row + 1, first_node + 2 * row
            place = _place(known, stack[depth, 0], stack[depth, 1])
            known[place, 0], known[place, 1], known[place, 2] = stack[depth, 0], stack[depth, 1], edge + 1
        if depth == 0:
            state[_ROOT] = edge
            return
        frame = stack[depth - 1]
        frame[2 if frame[2] == _OPEN else 3] = edge
        first, end, state[TOP] = frame[4], frame[5], frame[6]
    state[_DEPTH], state[_FIRST], state[_END] = depth, first, end


def _longer(table: np.ndarray, length: int) -> np.ndarray:
    longer = np.zeros((length, *table.shape[1:]), dtype=table.dtype)
    longer[: len(table)] = table
    return longer


def _barely_shortens(state: Counts, size: int) -> bool:
    """Whether many lists have been divided, and they are still long. A chain of cut sets goes so, link by link."""
    return bool(state[_KNOWN] > _TRIAL and state[_DIVIDED] > state[_KNOWN] * max(size / 5, _LONG))


def union_diagram(listed: CutSets, budget: Budget) -> Diagram:
    """Raises ResourceError at the limits, and where an ordered diagram promises to be faster."""
    if (listed.literals == ONE).any():
        return Diagram(listed.events, np.zeros((0, 4), dtype=np.uint32), ONE)
    start = prepared(listed)
    size, events = len(start.starts) - 1, len(start.tests)
    # A decision shortens each cut set at most once, and copies one more before it sees that this one is not needed.
    spare_literals = len(start.literals) + int(np.diff(start.starts).max(initial=0))
    rows = np.zeros((4 * size, ROW_WIDTH), dtype=np.int64)
    rows[:size, START], rows[:size, STOP] = start.starts[:-1], start.starts[1:]
    literals = _longer(start.literals, 4 * spare_literals)
    known = np.zeros((16 << min(size, 2**12).bit_length(), 3), dtype=np.int64)
    nodes = _longer(start.twins.nodes, len(start.twins.nodes) + len(known) // 2)
    scratch, stack = Scratch.of(events, size), np.zeros((events + 1, 7), dtype=np.int64)
    state = np.zeros(9, dtype=np.int64)
    state[[TOP, _END, _NODES, _ROOT]] = len(start.literals), size, len(start.twins.nodes), _OPEN
    first_node = start.twins.first_node
    while True:
        budget.check(2 * (rows.nbytes + literals.nbytes) + 3 * (known.nbytes + nodes.nbytes))
        _decompose(
            rows, literals, start.tests, scratch, known, nodes, first_node, stack, state, spare_literals
        )
        if state[_ROOT] != _OPEN:
            return Diagram(
                listed.events, nodes[: state[_NODES]].copy(), int(state[_ROOT]), start.twins.coherent
            )
        if _barely_shortens(state, size):
            raise ResourceError("its cut sets do not fall into short lists")
        if 2 * state[_END] - state[_FIRST] > len(rows):
            rows = _longer(rows, 2 * len(rows))
        if state[TOP] + spare_literals > len(literals):
            literals = _longer(literals, 2 * len(literals))
        if 2 * (state[_KNOWN] + 1) >= len(known):
            old, known = known, np.zeros((2 * len(known), 3), dtype=np.int64)
            _rehash(old, known)
            nodes = _longer(nodes, len(nodes) + len(old) // 2)
