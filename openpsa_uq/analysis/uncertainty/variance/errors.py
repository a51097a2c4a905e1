"""Figures with their errors, from the replicates of a computation or the blocks of a sample."""

from __future__ import annotations

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from openpsa_uq.analysis.uncertainty.sampling import scatter
from openpsa_uq.engine.arrays import Floats

# No seed changes a computed figure, so an error that fell short for a model would do so in every run.
_CONFIDENCE_OF_COMPUTED = 0.9995
_LEAST_ERROR = 1e-7  # relative: rounding, tabled quantiles and the ends of the grid


class Estimate(NamedTuple):
    """Figures, and how far the truth may lie below and above each."""

    value: Floats
    below: Floats
    above: Floats

    @property
    def error(self) -> Floats:
        return np.maximum(self.below, self.above)

    def widened(self, margin: Floats | float) -> Estimate:
        return Estimate(self.value, self.below + margin, self.above + margin)

    def part(self, index: int | slice) -> Estimate:
        return Estimate(self.value[index], self.below[index], self.above[index])


def of_replicates(replicates: Floats) -> Estimate:
    """For computed figures, which have their replicates along the first axis."""
    value = replicates.mean(axis=0)
    _, below, above = scatter(replicates, _CONFIDENCE_OF_COMPUTED)
    return Estimate(value, below, above).widened(_LEAST_ERROR * np.abs(value))


def of_blocks(sums: Floats, statistic: Callable[[Floats], Floats], confidence: float) -> Estimate:
    """For a function of sums, which are given per block along the last axis, by the jackknife.

    `statistic` takes several versions of the sums along a last axis, and keeps that.
    """
    total, count = sums.sum(axis=-1, keepdims=True), sums.shape[-1]
    found = statistic(np.concatenate([total, total - sums], axis=-1)).T
    _, below, above = scatter(count * found[0] - (count - 1) * found[1:], confidence)
    return Estimate(found[0], below, above)
