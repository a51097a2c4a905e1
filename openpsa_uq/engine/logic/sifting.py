"""Improving a variable order without building its diagram.

At each level, a diagram must remember what the leaves above that level mean for the gates that are not yet
decided. Its width grows exponentially with the number of such facts. Blocks of leaves are moved to where the sum
of these widths is least.
"""

from __future__ import annotations

import numpy as np

from openpsa_uq.engine.arrays import Counts, Edges, Floats
from openpsa_uq.engine.kernel import inlined, kernel, signed
from openpsa_uq.engine.workers import stop_if_abandoned

_GROWTH = (
    1.1  # of the width, per fact; far below 2, since most combinations of facts are alike or cannot occur
)
_WORK = 10_000_000  # blocks × links in one kernel call, which cannot be interrupted


@inlined
def _widths(
    order: Edges, links: Edges, held: Edges, gathered: Edges, dates: Edges, powers: Floats, out: Floats
) -> float:
    """Fill `out` with the width before each level and after the last, and give their sum."""
    decided, start, end, change = dates[0], dates[1], dates[2], dates[3]
    for node in range(len(decided)):
        decided[node] = change[node] = 0
    for level in range(len(order)):
        decided[order[level]] = level
    for link in range(len(links)):
        decided[links[link, 1]] = max(decided[links[link, 1]], decided[links[link, 0]])
    for node in range(len(decided)):
        start[node] = end[node] = decided[node]
    for link in range(len(held)):
        end[held[link, 0]] = max(end[held[link, 0]], decided[held[link, 1]])
    for link in range(len(gathered)):
        start[gathered[link, 1]] = min(start[gathered[link, 1]], decided[gathered[link, 0]])
    for node in range(len(decided)):
        change[start[node]] += 1
        change[end[node]] -= 1
    facts, total, out[0] = np.uint32(0), 0.0, 1.0
    for level in range(len(order)):
        facts = np.uint32(facts + change[level])
        out[level + 1] = powers[facts]
        total += powers[facts]
    return total


@kernel
def _sift(
    order: Edges,
    blocks: Counts,
    links: Edges,
    held: Edges,
    gathered: Edges,
    powers: Floats,
    trial: Edges,
    dates: Edges,
    widths: Floats,
) -> None:
    """Try each block (first level, length) at the bottom and at the top, which gives the widths for any place.

    Only those inside the block are guessed, so the best place is then tried too. The first block must be empty.
    """
    least = np.inf
    for block in range(len(blocks)):
        first, length = blocks[block, 0], blocks[block, 1]
        place = others = len(order) - length
        for attempt in range(3):
            for index in range(others):
                trial[index + length * (index >= place)] = order[index + length * (index >= first)]
            for index in range(length):
                trial[place + index] = order[first + index]
            total = _widths(trial, links, held, gathered, dates, powers, widths[attempt])
            place = signed(0)
            if attempt == 1:
                guess, outside = np.inf, total
                for level in range(length - 1):
                    outside -= widths[1, level + 1]
                for index in range(others + 1):
                    above, below = widths[0, index], widths[1, index + length]
                    inside = (length - 1) * (above + below) / 2
                    outside += above
                    if outside + inside < guess and index != first:
                        guess, place = outside + inside, index
                    outside -= below
                if guess > 1.05 * least:
                    break
            elif attempt == 2 and total <= least:
                least = total
                for level in range(len(order)):
                    order[level] = trial[level]


def sifted(order: Edges, links: Edges, moves: int, *, twice: bool) -> Edges:
    """`links` are (argument, gate), each gate after its arguments. Leaves are the nodes from 0 up, in `order`.

    An argument that is decided before its gate is one fact: either its value is held until its last such gate is
    decided, or the gate gathers all such values into one. A link is counted at the end that has more links or,
    if `twice`, at both. Neither count is the better for all logic.
    """
    held = gathered = links
    if not twice:
        arguments, gates = links.T
        shared = 2 * np.bincount(arguments)[arguments] >= np.bincount(gates)[gates]
        held, gathered = links[shared], links[~shared]
    nodes, levels = int(links[-1, 1]) + 1, len(order)
    powers = np.cumprod(np.full(nodes + 1, min(_GROWTH, 1 + 600 / nodes)))  # which cannot overflow
    order = order.copy()
    work = order.copy(), np.empty((4, nodes), dtype=np.uint32), np.empty((3, levels + 1))
    per_call = _WORK // len(links) + 1
    for done in range(0, moves, per_call):
        stop_if_abandoned()
        # Multiples of two irrational numbers spread the blocks evenly. Most blocks are short.
        where, size = np.outer([0.7548776662, 0.5698402910], np.arange(done, min(done + per_call, moves))) % 1
        lengths = 1 + (size * size * size * size * (levels // 2)).astype(np.int64)
        blocks = np.zeros((len(lengths) + 1, 2), dtype=np.int64)
        blocks[1:, 0], blocks[1:, 1] = where * (levels - lengths + 1), lengths
        _sift(order, blocks, links, held, gathered, powers, *work)
    return order
