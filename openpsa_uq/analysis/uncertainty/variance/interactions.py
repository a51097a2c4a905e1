"""The variance that clusters cause together, summed over pairs of products.

Two products with the means v and w have the covariance v·w·(Π(1 + c) − 1), where c is the relative covariance of
their parts in each cluster that they share. Σ c is what the clusters cause one at a time; the rest is summed here.
"""

from __future__ import annotations

import math

import numpy as np

from openpsa_uq.analysis.uncertainty.variance.clusters import Clustered
from openpsa_uq.analysis.uncertainty.variance.lattice import REPLICATES
from openpsa_uq.engine.arrays import Counts, Floats
from openpsa_uq.engine.evaluation.lanes import LANES, load, spread, store
from openpsa_uq.engine.evaluation.products import Products
from openpsa_uq.engine.kernel import kernel
from openpsa_uq.engine.workers import stop_if_abandoned

MOST_WHOLE = 1000  # products of a sum in which every pair is taken
_FEWEST_KEPT = 500  # of a longer sum, on each side of the pairs
_PAIRS_PER_PRODUCT = 9  # where that gives more


def _thinned(falling: Floats) -> tuple[Counts, Floats]:
    """Per replicate and side, a row of the products that are kept; and the chance that each had.

    That is 1 for the largest. The others are a systematic sample, in proportion to these `falling` sizes.
    """
    sides = 2 * REPLICATES
    if len(falling) <= MOST_WHOLE:
        return np.tile(np.arange(len(falling)), (sides, 1)), np.ones((sides, len(falling)))
    count = max(_FEWEST_KEPT, math.isqrt(_PAIRS_PER_PRODUCT * len(falling)))
    # With the first n certain, the others share the remaining places, and that sets the size that is certain.
    limits = np.cumsum(falling[::-1])[::-1][:count] / np.arange(count, 0, -1)
    certain = np.argmax(falling[:count] <= limits)
    chances = np.minimum(falling / limits[certain], 1.0)
    marks = np.arange(1, count + 1) - np.random.default_rng(0).random((sides, 1))
    kept = np.searchsorted(np.cumsum(chances[:-1]), marks)
    return kept, chances[kept]


@kernel
def _sum_over_pairs(
    weights: Floats,
    starts: Counts,
    parts: Counts,
    layout: Counts,
    covariances: Floats,
    slopes: Floats,
    shared: Floats,
    adjoints: Floats,
    before: Floats,
) -> float:
    """The first half of the products are paired with the second, one in each lane. Any `slopes` are added to.

    Per part, `shared` holds its covariances with the products in the lanes, and `adjoints` the derivatives by those.
    """
    zero, half, total, sloped = spread(0.0), len(weights) // 2, 0.0, len(slopes) > 0
    for block in range(0, half, LANES):
        lanes = min(LANES, half - block)
        for lane in range(lanes):
            for at in range(starts[block + lane], starts[block + lane + 1]):
                entry, first_part, count = layout[parts[at], 0], layout[parts[at], 1], layout[parts[at], 2]
                for place in range(count):
                    shared[LANES * (first_part + place) + lane] = covariances[entry + place]
        sums = zero
        for other in range(half, len(weights)):
            start, stop, weight = starts[other], starts[other + 1], spread(weights[other])
            alone, together, after = zero, zero, zero
            for at in range(start, stop):
                c, so_far = load(shared, parts[at]), alone + together
                store(before, at - start, so_far)
                alone, together = alone + c, together + c * so_far
            sums = sums + weight * together
            for at in range(stop - 1, start - 1 if sloped else stop, -1):
                part, so_far = parts[at], load(before, at - start)
                store(adjoints, part, load(adjoints, part) + weight * (so_far + after + so_far * after))
                after = after + load(shared, part) * (spread(1.0) + after)
        store(before, 0, sums)
        for lane in range(lanes):
            total += weights[block + lane] * before[lane]
            for at in range(starts[block + lane], starts[block + lane + 1]):
                entry, first_part, count = layout[parts[at], 0], layout[parts[at], 1], layout[parts[at], 2]
                for place in range(count):
                    cell = LANES * (first_part + place) + lane
                    shared[cell] = 0.0
                    if sloped:
                        slopes[entry + place] += weights[block + lane] * adjoints[cell]
        for part in range(len(layout) if sloped else 0):
            store(adjoints, part, zero)
    return total


class Interactions:
    """The pairs of a sum's products. Arrays have a row per replicate; those of a long sum keep other products."""

    def __init__(
        self, clustered: Clustered, means: Floats, scale: float, sizes: Floats, order: Counts
    ) -> None:
        """`means` are those of the parts, and `order` has the products by their falling `sizes`."""
        products, self._layout = clustered.products, clustered.layout
        # A product of one part has no interaction. Like products go side by side, which evens out the thinning.
        order = order[((products.lengths > 1) & (sizes > 0))[order]]
        kept, chances = _thinned(sizes[order])
        self._width = 2 * kept.shape[1]  # of a replicate
        self._kept = taken = products.taken(order[kept.ravel()])
        places = taken.literals + taken.owners // max(self._width, 1) * len(self._layout)
        weights = Products(taken.coefficients, taken.starts, places).each(means.ravel())
        self._weights = (weights / scale / chances.ravel()).reshape(REPLICATES, -1)

    def _summed(self, covariances: Floats, slopes: Floats) -> Floats:
        kept, found = self._kept, np.empty(REPLICATES)
        shared, adjoints = np.zeros((2, len(self._layout) * LANES))
        scratch = shared, adjoints, np.empty(kept.lengths.max(initial=1) * LANES)
        for replicate, (weights, own) in enumerate(zip(self._weights, covariances, strict=True)):
            stop_if_abandoned()
            starts = kept.starts[replicate * self._width :]
            found[replicate] = _sum_over_pairs(
                weights, starts, kept.literals, self._layout, own, slopes[replicate], *scratch
            )
        return found

    def variance(self, covariances: Floats) -> Floats:
        return self._summed(covariances, np.zeros((REPLICATES, 0)))

    def slopes(self, covariances: Floats) -> Floats:
        """The derivative of `variance` by each covariance."""
        slopes = np.zeros_like(covariances)
        self._summed(covariances, slopes)
        return slopes
