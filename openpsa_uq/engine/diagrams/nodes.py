"""The node table of decision diagrams: flat arrays, a hash table, a cache, and garbage collection.

A row of `nodes` is (level, low edge, high edge, next in the hash chain). An edge is 2·row, plus 1 for a
complement. Row 0 is the terminal, so edge 0 is false or the empty family, and edge 1 is true or {∅}.
Children stand in earlier rows than their parents.
"""

from __future__ import annotations

import numpy as np

from openpsa_uq.engine.arrays import Counts, Edges
from openpsa_uq.engine.kernel import inlined, kernel, signed

TERMINAL_LEVEL = 2**31 - 1
MOST_NODES = 2**29  # edges have 31 bits
BYTES_PER_NODE = 44  # the node, its share of hash table and cache, and the copy made while growing


@inlined
def scramble(a: int, b: int, c: int) -> int:
    mixed = np.uint64(a) * np.uint64(0x9E3779B97F4A7C15) + np.uint64(b) * np.uint64(0xC2B2AE3D27D4EB4F)
    return signed((mixed + np.uint64(c) * np.uint64(0x165667B19E3779F9)) >> np.uint64(33))


@inlined
def node_for(nodes: Edges, buckets: Edges, state: Counts, level: int, low: int, high: int) -> int:
    """The edge to the one node with this level and these children. The table must have a free row."""
    bucket = scramble(low, high, level) & (len(buckets) - 1)
    # The newest node has no parent yet, so the search, which mostly misses the CPU's cache, is spared.
    row = 0 if max(low, high) >> 1 == state[0] - 1 else signed(buckets[bucket])
    while row and not (nodes[row, 1] == low and nodes[row, 2] == high and nodes[row, 0] == level):
        row = signed(nodes[row, 3])
    if row == 0:
        row = state[0]
        state[0] += 1
        nodes[row, 0], nodes[row, 1], nodes[row, 2], nodes[row, 3] = level, low, high, buckets[bucket]
        buckets[bucket] = row
    return 2 * row


@kernel
def _rehash(nodes: Edges, count: int, buckets: Edges) -> None:
    mask = len(buckets) - 1
    for row in range(1, count):
        bucket = scramble(signed(nodes[row, 1]), signed(nodes[row, 2]), signed(nodes[row, 0])) & mask
        nodes[row, 3] = buckets[bucket]
        buckets[bucket] = row


@kernel
def _compact(nodes: Edges, count: int, roots: Edges, moved: Edges, out: Edges) -> int:
    """Copy what the roots reach to `out`, which may be `nodes`, and point them at it. `moved` starts as 0."""
    for index in range(len(roots)):
        moved[roots[index] >> 1] = 1
    for row in range(count - 1, 0, -1):
        if moved[row]:
            moved[nodes[row, 1] >> 1] = 1
            moved[nodes[row, 2] >> 1] = 1
    moved[0] = 0
    kept = 1
    for row in range(1, count):
        if moved[row]:
            moved[row] = 2 * kept
            out[kept, 0] = nodes[row, 0]
            for side in range(1, 3):
                out[kept, side] = moved[nodes[row, side] >> 1] | (nodes[row, side] & 1)
            kept += 1
    for index in range(len(roots)):
        roots[index] = moved[roots[index] >> 1] | (roots[index] & 1)
    return kept


class NodeTable:
    """`state[0]` is the number of rows in use; kernels keep their place in the rest of `state`."""

    def __init__(self, rows: int, *, cached: bool = True) -> None:
        self._cached = cached
        self.state: Counts = np.array([1, 0, 0, 0], dtype=np.int64)
        self.nodes: Edges = np.array([[TERMINAL_LEVEL, 0, 0, 0]], dtype=np.uint32)
        self.resize(1 << max(rows, 1024).bit_length())

    @property
    def count(self) -> int:
        return int(self.state[0])

    @property
    def capacity(self) -> int:
        return len(self.nodes)

    def resize(self, capacity: int) -> None:
        """Also rebuilds the hash table and empties the cache. `capacity` is a power of two."""
        self.cache: Edges = np.zeros((capacity // 2 if self._cached else 0, 4), dtype=np.uint32)
        self.buckets: Edges = np.zeros(capacity, dtype=np.uint32)
        if capacity != self.capacity:
            nodes = np.empty((capacity, 4), dtype=np.uint32)
            nodes[: self.count] = self.nodes[: self.count]
            self.nodes = nodes
        _rehash(self.nodes, self.count, self.buckets)

    def add_variables(self, levels: int) -> None:
        """In an empty table, make edge 2·(level + 1) the variable of each level."""
        self.nodes[1 : levels + 1] = (0, 0, 1, 0)
        self.nodes[1 : levels + 1, 0] = np.arange(levels)
        self.state[0] = levels + 1
        self.resize(self.capacity)

    def collect(self, roots: Edges) -> Edges:
        """Drop what `roots` do not reach, and update them in place. Call `resize` before making more.

        Gives the new edge of each old row, or 0.
        """
        moved = np.zeros(self.count, dtype=np.uint32)
        self.state[0] = _compact(self.nodes, self.count, roots, moved, self.nodes)
        return moved

    def extract(self, roots: Edges) -> Edges:
        """A copy of the rows that `roots` reach, which are updated to point into it."""
        rows = np.empty((self.count, 4), dtype=np.uint32)
        rows[0] = self.nodes[0]
        return rows[
            : _compact(self.nodes, self.count, roots, np.zeros(self.count, dtype=np.uint32), rows)
        ].copy()
