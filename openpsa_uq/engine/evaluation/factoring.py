"""Common factors of a decision diagram, taken out so that a sample needs fewer operations.

Many nodes lead, over a few further tests, to just two nodes A and B. With "if" as ?:, that is

    x ? (g ? A : B) : (h ? A : B)  =  (x ? g : h) ? A : B

where g or h may be a constant. The new test serves all nodes with the same x, g and h, whatever their A and B, and
the children that nothing else needs fall away. Nothing is subtracted, so no digit is lost.
"""

from __future__ import annotations

import numpy as np

from openpsa_uq.engine.arrays import Counts, Edges
from openpsa_uq.engine.kernel import inlined, kernel, signed
from openpsa_uq.engine.workers import stop_if_abandoned

_SHARED = 4  # a new test pays when so many nodes have it
_RUN = 4096  # nodes with one test that are compared with each other
_WORK = 2_000_000  # nodes in one kernel call
_TEST, _LOW, _HIGH = range(3)  # the columns of a node
_GROUP, _A, _B = 0, 3, 4  # those of a node in a run, beside its low and high
_G, _H, _COUNT, _NEXT_ROW, _NEW_TEST = range(5)  # the columns of a group


@inlined
def _children(nodes: Edges, first: int, edge: int) -> tuple[int, int]:
    if edge < first:
        return signed(-1), signed(-1)
    row = (edge - first) >> 1
    return signed(nodes[row, _HIGH]) ^ (edge & 1), signed(nodes[row, _LOW]) ^ (edge & 1)


@inlined
def _choice(nodes: Edges, first: int, edge: int, a: int, b: int) -> int:
    """The test g with edge = g ? a : b, or −1."""
    if edge in (a, b):
        return signed(edge == a)
    high, low = _children(nodes, first, edge)
    if a >= 0 and ((high == a and low == b) or (high == b and low == a)):
        return signed(nodes[(edge - first) >> 1, _TEST]) ^ signed(high == b)
    return signed(-1)


@inlined
def _put(nodes: Edges, row: int, test: int, low: int, high: int) -> None:
    nodes[row, _TEST], nodes[row, _LOW], nodes[row, _HIGH] = test, low, high


@kernel
def _factor(
    nodes: Edges, first: int, start: int, made: int, new: Edges, moved: Edges, run: Counts, groups: Counts
) -> tuple[int, int]:
    """Rewrite nodes from `start` on into `new`, which has `made` so far. `moved` leads from old edges to new ones.

    `groups` is a hash table of the pairs (g, h) in a run. Gives `start` and `made` for the next call.
    """
    stop = min(start + _WORK, len(nodes))
    while start < stop:
        size, test = 1, signed(moved[nodes[start, _TEST]])
        while size < min(_RUN, stop - start) and nodes[start + size, _TEST] == nodes[start, _TEST]:
            if max(nodes[start + size, _LOW], nodes[start + size, _HIGH]) >= first + 2 * start:
                break  # it needs a node of this run
            size += 1
        places = 2 * size
        for group in range(places):
            groups[group, _COUNT] = groups[group, _NEW_TEST] = 0
        for at in range(size):
            low, high = signed(moved[nodes[start + at, _LOW]]), signed(moved[nodes[start + at, _HIGH]])
            run[at, _LOW], run[at, _HIGH], run[at, _GROUP] = low, high, -1
            for child in (high, low):
                a, b = _children(new, first, child)
                g, h = _choice(new, first, high, a, b), _choice(new, first, low, a, b)
                if min(g, h) >= 0:
                    group = ((g * 0x9E3779B1 + h * 0x85EBCA6B) & 0xFFFFFFFF) * places >> 32
                    while groups[group, _COUNT] and (groups[group, _G] != g or groups[group, _H] != h):
                        group = group + 1 if group + 1 < places else 0
                    groups[group, _G], groups[group, _H] = g, h
                    groups[group, _COUNT] += 1
                    run[at, _GROUP], run[at, _A], run[at, _B] = group, a, b
                    break
        # First the new tests, then the nodes of each, then those that stay as they are.
        for group in range(places):
            if groups[group, _COUNT] >= _SHARED:
                _put(new, made, test, groups[group, _H], groups[group, _G])
                groups[group, _NEW_TEST] = first + 2 * made
                made += 1
        for group in range(places):
            if groups[group, _NEW_TEST]:
                groups[group, _NEXT_ROW] = made
                made += groups[group, _COUNT]
        for at in range(size):
            group = run[at, _GROUP]
            if group >= 0 and groups[group, _NEW_TEST]:
                row = groups[group, _NEXT_ROW]
                groups[group, _NEXT_ROW] += 1
                _put(new, row, groups[group, _NEW_TEST], run[at, _B], run[at, _A])
            else:
                row = made
                made += 1
                _put(new, row, test, run[at, _LOW], run[at, _HIGH])
            edge = first + 2 * (start + at)
            moved[edge], moved[edge + 1] = first + 2 * row, first + 2 * row + 1
        start += size
    return start, made


def factored(nodes: Edges, first: int, root: int) -> tuple[Edges, int]:
    """Other nodes and their root, for the same function. `first` is the edge of the first node."""
    new = np.zeros((len(nodes) + len(nodes) // _SHARED, nodes.shape[1]), dtype=np.uint32)
    moved = np.arange(first + 2 * len(nodes), dtype=np.uint32)
    run, groups = np.empty((_RUN, 5), dtype=np.int64), np.empty((2 * _RUN, 5), dtype=np.int64)
    start = made = 0
    while start < len(nodes):
        stop_if_abandoned()
        start, made = _factor(nodes, first, start, made, new, moved, run, groups)
    return new[:made], int(moved[root])
