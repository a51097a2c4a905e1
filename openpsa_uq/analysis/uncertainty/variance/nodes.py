"""Sums over the nodes of a rule. A row has a column per node, and each lane of the columns is summed by itself."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from openpsa_uq.analysis.uncertainty.variance.factors import MovedFactors
from openpsa_uq.engine.arrays import Counts, Floats
from openpsa_uq.engine.evaluation.lanes import LANES, load, spread, store
from openpsa_uq.engine.evaluation.products import Products
from openpsa_uq.engine.kernel import kernel


@kernel
def _multiply(starts: Counts, literals: Counts, rows: Counts, p: Floats, out: Floats) -> None:
    for part in range(len(out)):
        values = out[part]
        values[:] = 1.0
        for literal in literals[starts[part] : starts[part + 1]]:
            factor = p[rows[literal >> 1]]
            for node in range(len(values)):
                values[node] *= 1 - factor[node] if literal & 1 else factor[node]


def part_values(parts: Products, some: slice, moved: MovedFactors, p: Floats) -> Floats:
    """A row for each of some parts. `p` has the rows of the `moved` factors."""
    out = np.empty((some.stop - some.start, p.shape[1]))
    _multiply(parts.starts[some.start :], parts.literals, moved.places, np.ascontiguousarray(p), out)
    return out


@kernel
def _centre(
    values: Floats, weights: Floats, pooling: Floats, sums: Floats, centres: Floats, unit: Floats
) -> None:
    for part in range(len(values)):
        row, total, centre = values[part], spread(0.0), spread(0.0)
        for block in range(len(row) // LANES):
            total = total + load(weights, block) * load(row, block)
        store(sums, part, total)
        for lane in range(LANES):
            centre = centre + spread(sums[part, lane]) * load(pooling, lane)
        store(centres, part, centre)
        for lane in range(LANES):
            unit[lane] = centres[part, lane] if centres[part, lane] > 0 else 1.0
        for block in range(len(row) // LANES):
            store(row, block, (load(row, block) - centre) / load(unit, 0))


@kernel
def _sum_products(first: Floats, second: Floats, weights: Floats, first_parts: Counts, out: Floats) -> None:
    entry = 0
    for cluster in range(len(first_parts) - 1):
        start, stop = first_parts[cluster] - first_parts[0], first_parts[cluster + 1] - first_parts[0]
        for one in range(start, stop):
            for other in range(start, stop):
                row, other_row, total = first[one], second[other], spread(0.0)
                for block in range(len(weights) // LANES):
                    total = total + load(weights, block) * load(row, block) * load(other_row, block)
                store(out, entry, total)
                entry += 1


class Rule(NamedTuple):
    """The `weights` of the nodes. Per replicate, `mixing` has the weight of each lane."""

    weights: Floats
    mixing: Floats

    def _replicates(self, sums: Floats) -> Floats:
        return np.einsum("rl,kl->rk", self.mixing, sums)

    def normalised(self) -> Rule:
        masses = self._replicates(np.einsum("nl->l", self.weights.reshape(-1, LANES))[None])
        return Rule(self.weights, self.mixing / masses)

    def centred(self, values: Floats) -> tuple[Floats, Floats]:
        """The means by replicate and part, and the centres by part and lane.

        A lane's centre is the mean of the replicates that it enters. `values` become relative deviations from it.
        """
        entered = self.mixing > 0
        pooling = np.einsum("rl,rm->lm", self.mixing, entered / entered.sum(axis=0))
        sums, centres = np.empty((2, len(values), LANES))
        _centre(values, self.weights, np.ascontiguousarray(pooling), sums, centres, np.empty(LANES))
        return self._replicates(sums), centres

    def products(self, first: Floats, second: Floats, first_parts: Counts) -> Floats:
        """By replicate and entry, the sum of a part in `first` times one of the same cluster in `second`."""
        out = np.empty((np.square(first_parts[1:] - first_parts[:-1]).sum(), LANES))
        _sum_products(first, second, self.weights, first_parts, out)
        return self._replicates(out)
