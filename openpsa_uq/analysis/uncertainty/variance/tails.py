"""Importance sampling of the tails that govern a variance.

In normal scores z, samples come from a mixture: a share are plain, and the rest are shifted to where some part of
the result makes its variance. Each counts with 1 over the ratio of the mixture's density to the plain one.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache
from typing import NamedTuple

import numpy as np
from scipy.special import ndtri

from openpsa_uq.engine.arrays import Counts, Floats
from openpsa_uq.engine.evaluation.quantiles import power_of_two
from openpsa_uq.engine.kernel import kernel

PROFILE_SCORES = np.arange(-12.5, 13.0, 0.5)  # at which a source is tried alone
_PLAIN = 0.4  # the least share of samples that are not shifted; no weight exceeds its inverse
_LEAST_SHIFT = 1.0  # nearer the middle, plain samples do as well
_MOST_SHIFTS = 64
_LOG_TWO = math.log(2)


def _finite(values: Floats) -> Floats:
    return np.where(np.isfinite(values), values, 0.0)


def centres(values: Floats, scores: Floats) -> Floats:
    """The mean score under the normal density times the square of `values`, along the last axis."""
    sizes = _finite(np.abs(values)) * np.exp(-(scores**2) / 4)
    weights = np.square(sizes / sizes.max(axis=-1, keepdims=True))
    return _finite((weights * scores).sum(axis=-1) / weights.sum(axis=-1))


class Profile(NamedTuple):
    """What one source does to one part, with all others at their point values. There is an item for each such pair.

    Attributes:
        shifts: The score around which the part's square has its mean.
        swings: The relative deviation that the source causes.
        swing_shifts: The score around which that deviation arises.
        at_the_ends: The relative deviation per unit of score, at the first and last score within reach. It stands
            for what lies beyond. Where it is not small, the variance may be infinite.
    """

    parts: Counts
    sources: Counts
    shifts: Floats
    swings: Floats
    swing_shifts: Floats
    at_the_ends: Floats

    @classmethod
    def of(cls, parts: Counts, sources: Counts, reach: Floats, values: Floats, scores: Floats) -> Profile:
        """`values` has a row per item, and a column for each of the evenly spaced `scores`."""
        densities = np.exp(-(scores**2) / 2) / math.sqrt(2 * math.pi)
        weights = densities / densities.sum()
        deviations = _finite(values / (values * weights).sum(axis=1, keepdims=True) - 1)
        ends = np.array([np.searchsorted(scores, -reach), np.searchsorted(scores, reach, "right") - 1])
        return cls(
            parts,
            sources,
            centres(values, scores),
            np.sqrt((deviations**2 * weights).sum(axis=1)),
            centres(deviations, scores),
            np.sqrt((deviations[np.arange(len(parts)), ends] ** 2 * densities[ends]).sum(axis=0)),
        )

    @classmethod
    def joined(cls, profiles: Sequence[Profile]) -> Profile:
        """With the items of a part side by side."""
        order = np.argsort(np.concatenate([one.parts for one in profiles]), kind="stable")
        return cls(*(np.concatenate(figures)[order] for figures in zip(*profiles, strict=True)))


@kernel
def _add_densities(
    sources: Counts, shifts: Floats, shares: Floats, z: Floats, exponents: Floats, out: Floats
) -> None:
    for component in range(len(shares)):
        exponents[:] = 0.0
        for place in range(len(sources)):
            shift, scores = shifts[component, place], z[sources[place]]
            for column in range(len(out) if shift else 0):
                exponents[column] += shift / _LOG_TWO * (scores[column] - shift / 2)
        share = shares[component]
        for column in range(len(out)):
            out[column] += share * power_of_two(exponents[column])


@cache
def _random_numbers(count: int) -> Counts:
    return np.random.PCG64(0).random_raw(count).view(np.int64)


class Sample(NamedTuple):
    scores: Floats
    weights: Floats


@dataclass(frozen=True)
class Mixture:
    """`shifts` has a row per component but the plain one, and a column for each of the `sources`."""

    sources: Counts
    shifts: Floats
    shares: Floats

    @classmethod
    def of(cls, sources: Counts, shifts: Floats, deviations: Floats) -> Mixture:
        """From proposed shifts, each with the standard deviation that it would explore.

        Each is also taken halfway. The mean lies there, and so does the variance of a result that saturates.
        """
        shifts, deviations = (
            np.concatenate([shifts, shifts / 2]),
            np.concatenate([deviations, deviations / 2]),
        )
        shifts = np.rint(2 * shifts) / 2 * (np.abs(shifts) >= 0.4)
        deviations = _finite(deviations / deviations.max(initial=0.0))
        far = (np.square(shifts).sum(axis=1) >= _LEAST_SHIFT**2) & (deviations > 1e-3)
        proposed = cls(sources, shifts[far], deviations[far])._merged()
        leading = np.argsort(-proposed.shares, kind="stable")[:_MOST_SHIFTS]
        shifts, sizes = proposed.shifts[leading], proposed.shares[leading]
        used = shifts.any(axis=0)
        shares = (1 - _PLAIN) * sizes / (sizes.sum() + deviations[~far].max(initial=0.0))
        return cls(sources[used], shifts.compress(used, axis=1), shares)

    def _merged(self) -> Mixture:
        """With equal components as one. Shifts are whole numbers of halves."""
        keys = (2 * self.shifts).astype(np.int64) @ _random_numbers(len(self.sources))
        _, first, kind = np.unique(keys, return_index=True, return_inverse=True)
        return Mixture(self.sources, self.shifts[first], np.bincount(kind, self.shares).astype(float))

    def sample(self, plain: Floats) -> Sample:
        """In the place of `plain` normal scores: a row per source, and a last one that picks the component."""
        picked = ndtri(1 - self.shares[::-1].cumsum()[::-1]).searchsorted(plain[-1])
        shifts = np.concatenate([np.zeros((1, len(self.sources))), self.shifts])
        plain[self.sources] += shifts.T.take(picked, axis=1)
        return Sample(plain[:-1], 1 / self._density(plain))

    def _density(self, z: Floats) -> Floats:
        """Over the plain density."""
        out = np.full(z.shape[1], 1 - self.shares.sum())
        _add_densities(self.sources, self.shifts, self.shares, z, np.empty_like(out), out)
        return out

    def weights_of_change(self, a: Sample, b: Sample, subset: Sequence[int]) -> Floats:
        """For the squared change from A to AB, which is A with a subset of the sources taken from B.

        That square is the same with the two exchanged, so the pair counts by its chance of arising in either order.
        """
        among = np.isin(self.sources, subset)
        if not among.any():
            return a.weights
        mixed = np.where(among[:, None], b.scores[self.sources], a.scores[self.sources])
        of_mixed = Mixture(np.arange(len(among)), self.shifts, self.shares)._density(mixed)
        part = Mixture(self.sources[among], self.shifts[:, among], self.shares)._merged()
        return 2 / (part._density(b.scores) / a.weights + of_mixed * part._density(a.scores))
