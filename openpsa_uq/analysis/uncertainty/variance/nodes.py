"""Sums over the nodes of a rule. A row has a column per node, and each lane of the columns is summed by itself."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from openpsa_uq.engine.arrays import Counts, Floats
from openpsa_uq.engine.evaluation.lanes import LANES, load, spread, store
from openpsa_uq.engine.evaluation.products import Products
from openpsa_uq.engine.kernel import kernel

_CACHED = 32  # blocks of nodes at a time, so that all parts of a cluster stay in the cache


@kernel
def _deviate(
    starts: Counts,
    literals: Counts,
    p: Floats,
    weights: Floats,
    pooling: Floats,
    sums: Floats,
    centres: Floats,
    unit: Floats,
    out: Floats,
) -> None:
    """With `weights`, the `centres` are found first: from the weighted `sums` of the lanes, by `pooling`."""
    blocks, zero, one = p.shape[1] // LANES, spread(0.0), spread(1.0)
    for part in range(len(out)):
        row, total, centre = out[part], zero, zero
        for block in range(blocks):
            value = one
            for at in range(starts[part], starts[part + 1]):
                factor = load(p, (literals[at] >> 1) * blocks + block)
                value = value * (one - factor if literals[at] & 1 else factor)
            store(row, block, value)
            if len(weights):
                total = total + load(weights, block) * value
        if len(weights):
            store(sums, part, total)
            for lane in range(LANES):
                centre = centre + spread(sums[part, lane]) * load(pooling, lane)
            store(centres, part, centre)
        for lane in range(LANES):
            unit[lane] = centres[part, lane] if centres[part, lane] > 0 else 1.0
        for block in range(blocks):
            store(row, block, (load(row, block) - load(centres, part)) / load(unit, 0))


@kernel
def _sum_products(
    first: Floats, second: Floats, symmetric: bool, weights: Floats, counts: Counts, out: Floats
) -> None:
    start = entry = 0
    blocks = len(weights) // LANES
    for count in counts:
        for low in range(0, blocks, _CACHED):
            for one in range(count):
                for other in range(one if symmetric else 0, count):
                    row, other_row = first[start + one], second[start + other]
                    total = load(out, entry + one * count + other)
                    for block in range(low, min(low + _CACHED, blocks)):
                        total = total + load(weights, block) * load(row, block) * load(other_row, block)
                    store(out, entry + one * count + other, total)
                    if symmetric:
                        store(out, entry + other * count + one, total)
        start, entry = start + count, entry + count * count


class Deviations(NamedTuple):
    """Of parts at the nodes, `relative` to their `centres` by lane. From a centre of 0, they are the values."""

    relative: Floats
    centres: Floats


def deviations(parts: Products, p: Floats, centres: Floats) -> Floats:
    """For the factors `p`, whose columns fill the lanes."""
    out, none = np.empty((len(parts), p.shape[1])), np.empty((0, LANES))
    _deviate(parts.starts, parts.literals, p, np.empty(0), none, none, centres, np.empty(LANES), out)
    return out


class Rule(NamedTuple):
    """The `weights` of the nodes. Per replicate, `mixing` has the weight of each lane."""

    weights: Floats
    mixing: Floats

    def _replicates(self, sums: Floats) -> Floats:
        return np.einsum("rl,kl->rk", self.mixing, sums)

    def normalised(self) -> Rule:
        masses = np.einsum("nl->l", self.weights.reshape(-1, LANES))
        return Rule(self.weights, self.mixing / self._replicates(masses[None]))

    def means(self, parts: Products, p: Floats) -> tuple[Floats, Deviations]:
        """By replicate and part. The centre of a lane is the mean of the replicates that it enters."""
        entered = self.mixing > 0
        pooling = np.einsum("rl,rm->lm", self.mixing, entered / entered.sum(axis=0), order="C")
        (sums, centres), out = np.empty((2, len(parts), LANES)), np.empty((len(parts), p.shape[1]))
        _deviate(parts.starts, parts.literals, p, self.weights, pooling, sums, centres, np.empty(LANES), out)
        return self._replicates(sums), Deviations(out, centres)

    def products(self, first: Floats, second: Floats, counts: Counts) -> Floats:
        """By replicate and entry, the sum of a part in `first` times one of the same cluster in `second`."""
        out = np.zeros((counts @ counts, LANES))
        _sum_products(first, second, first is second, self.weights, counts, out)
        return self._replicates(out)
