"""A lower or upper bound on the product of two decision diagrams.

The product is built level by level, so that the probability of reaching each pair of nodes is known before
the pair is expanded. A pair whose loss would be below a threshold is not expanded: f·g becomes false in a
lower bound, and f or g in an upper one.
"""

from __future__ import annotations

from openpsa_uq.engine.arrays import Counts, Edges, Floats
from openpsa_uq.engine.diagrams.nodes import node_for, scramble
from openpsa_uq.engine.kernel import kernel, signed

_PAIR = 2**31  # marks a reference to a pair, as against an edge


@kernel
def bounded_product(
    nodes: Edges,
    buckets: Edges,
    state: Counts,
    chance: Floats,
    p: Floats,
    f: int,
    g: int,
    threshold: float,
    upper: bool,
    pairs: Edges,
    reach: Floats,
    seen: Edges,
    queues: Edges,
) -> int:
    """A bound on f·g, or -1 when `pairs` is too small. `state[1]` gets the number of pairs, `state[2]` of those cut.

    A row of `pairs` is (f, g, low, high, next at its level, next in its hash chain, result). `chance` has the
    probability of each edge. The table must have room for a node per pair; `seen` and `queues` are left as zeros.
    """
    count, cut, level, deepest, pair = 1, 0, len(p), -1, 0
    side, weight, parent = 3, 1.0, 0  # row 0 takes the reference to the first pair
    while True:
        if f > g:
            f, g = g, f
        if f == 0 or f == g ^ 1:
            pairs[parent, side] = 0
        elif f == 1 or f == g:
            pairs[parent, side] = g
        else:
            bucket = scramble(f, g, 0) & (len(seen) - 1)
            row = signed(seen[bucket])
            while row and not (pairs[row, 0] == f and pairs[row, 1] == g):
                row = signed(pairs[row, 5])
            if row == 0:
                if count == len(pairs):
                    return -1
                row, at = count, signed(min(nodes[f >> 1, 0], nodes[g >> 1, 0]))
                count += 1
                pairs[row, 0], pairs[row, 1], pairs[row, 4], pairs[row, 5] = f, g, queues[at], seen[bucket]
                queues[at] = seen[bucket] = row
                reach[row], level, deepest = 0.0, min(level, at), max(deepest, at)
            reach[row] += weight
            pairs[parent, side] = _PAIR + row
        if side == 3:  # on to the next pair that is worth expanding
            pair = signed(pairs[pair, 4]) if pair else 0
            started = parent > 0
            while pair or level + started <= deepest:
                if pair == 0:
                    level += started
                    pair, started = signed(queues[level]), True
                    continue
                a, b = pairs[pair, 0], pairs[pair, 1]
                loss = (
                    min(chance[a], chance[b], chance[a ^ 1], chance[b ^ 1])
                    if upper
                    else min(chance[a], chance[b])
                )
                if reach[pair] * loss >= threshold:
                    break
                stand_in = 0  # false lies below the product, and either factor above it
                if upper:
                    stand_in = a if chance[a] * chance[b ^ 1] <= chance[b] * chance[a ^ 1] else b
                pairs[pair, 2] = pairs[pair, 3] = stand_in
                pair, cut = signed(pairs[pair, 4]), cut + 1
            if pair == 0:
                break
        parent, side = pair, 5 - side
        f, g, weight = (
            signed(pairs[pair, 0]),
            signed(pairs[pair, 1]),
            reach[pair] * (p[level] if side == 3 else 1 - p[level]),
        )
        if nodes[f >> 1, 0] == level:
            f = nodes[f >> 1, side - 1] ^ (f & 1)
        if nodes[g >> 1, 0] == level:
            g = nodes[g >> 1, side - 1] ^ (g & 1)
    for level in range(deepest, -1, -1):
        pair, queues[level] = signed(queues[level]), 0
        while pair:
            low, high = signed(pairs[pair, 2]), signed(pairs[pair, 3])
            low = signed(pairs[low - _PAIR, 6]) if low >= _PAIR else low
            high = signed(pairs[high - _PAIR, 6]) if high >= _PAIR else high
            edge = low
            if low != high:
                edge = node_for(nodes, buckets, state, level, low & ~1, high ^ (low & 1)) + (low & 1)
                for sign in range(2):
                    chance[edge ^ sign] = p[level] * chance[high ^ sign] + (1 - p[level]) * chance[low ^ sign]
            pairs[pair, 6] = edge
            seen[scramble(signed(pairs[pair, 0]), signed(pairs[pair, 1]), 0) & (len(seen) - 1)] = 0
            pair = signed(pairs[pair, 4])
    state[1], state[2] = count, cut
    return signed(pairs[1, 6]) if count > 1 else signed(pairs[0, 3])
