"""Lattice rules: fixed points that fill the unit cube more evenly than random ones, in independent replicates."""

from __future__ import annotations

from functools import cache, lru_cache

import numpy as np

from openpsa_uq.engine.arrays import Floats
from openpsa_uq.engine.evaluation.inputs import EDGE
from openpsa_uq.engine.evaluation.quantiles import normal_scores

REPLICATES = 8
LATTICE_SIZES = (61, 127, 251, 509, 1021, 2039, 4093, 8191)  # primes


@cache
def _generator(size: int, dimension: int) -> tuple[int, Floats]:
    """A component of a rank-1 lattice: the best of some trials, by the worst-case error for smooth functions.

    With it comes each point's share of that error, up to this dimension.
    """
    steps = np.arange(size, dtype=np.int32)
    penalty = 1 + 3 * ((steps / size) ** 2 - steps / size + 1 / 6)
    if dimension == 0:
        return 1, penalty
    trials = np.random.default_rng(dimension + 1).integers(1, size, 24).astype(np.int32)
    products = np.outer(trials, steps)
    errors = penalty.take(products - products // size * size) * _generator(size, dimension - 1)[1]
    best = np.argmin(errors.sum(axis=1))
    return int(trials[best]), errors[best].copy()


@lru_cache(maxsize=128)
def _scores(size: int, dimension: int) -> Floats:
    points = _generator(size, dimension)[0] * np.arange(size) % size / size
    shifted = points[:, None] + np.random.default_rng(size).random((dimension + 1, REPLICATES))[-1]
    folded = 1 - np.abs(2 * (shifted - (shifted >= 1)) - 1)
    return normal_scores(np.clip(folded, EDGE, 1 - EDGE))


def lattice(size: int, dimensions: int) -> Floats:
    """Normal scores by dimension, point and replicate. A replicate is shifted at random, and folded."""
    return np.array([_scores(size, dimension) for dimension in range(dimensions)])
