"""Uniform numbers in independent blocks, and the intervals that the scatter between blocks gives.

Each block is a whole Latin hypercube, scrambled Sobol sequence or random sample. So the blocks can be drawn in
any order and on any core, and their estimates are independent whatever the sampler.
"""

from __future__ import annotations

import hashlib
import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.special import stdtrit

from openpsa_uq.engine.arrays import Floats
from openpsa_uq.engine.evaluation.streams import EDGE, fill
from openpsa_uq.errors import InputError

_REPLICATES = 20
_WIDEST = 4096  # samples in a block
_CELLS = 2**23  # in a block of inputs or events
_SOBOL_DIMENSIONS = 21201


class Block(NamedTuple):
    number: int
    size: int


def blocks(samples: int, rows: int) -> list[Block]:
    """Twenty blocks of nearly one size; fewer for a small sample, more where `rows` would make them large."""
    count = 32 if samples.bit_count() == 1 else _REPLICATES  # Sobol points are most even in powers of 2
    widest = max(16, min(_WIDEST, 2 ** (_CELLS // max(rows, 1)).bit_length() // 2))
    count = min(samples, max(2, min(count, samples // 16), -(-samples // widest)))
    return [Block(number, samples // count + (number < samples % count)) for number in range(count)]


@dataclass(frozen=True)
class Uniforms:
    """One row of numbers in (0, 1) per name.

    Except with Sobol points, a row depends on the seed and its name alone. So a target's result
    is the same whichever other targets are run, and a change to one input leaves the draws of the others.
    """

    sampler: str
    seed: int
    keys: tuple[int, ...]

    @classmethod
    def of(cls, sampler: str, seed: int, names: Sequence[str]) -> Uniforms:
        if sampler == "sobol" and len(names) > _SOBOL_DIMENSIONS:
            raise InputError(
                f"the sobol sampler has {_SOBOL_DIMENSIONS:,} dimensions, and {len(names):,} are needed. Use lhs."
            )
        digests = (hashlib.blake2b(name.encode(errors="replace"), digest_size=8).digest() for name in names)
        return cls(sampler, seed, tuple(int.from_bytes(digest) for digest in digests))

    @cached_property
    def _key_array(self) -> NDArray[np.uint64]:
        return np.array(self.keys, dtype=np.uint64)

    def __call__(self, *blocks: Block) -> Floats:
        """The blocks side by side."""
        u, start = np.empty((len(self.keys), sum(block.size for block in blocks))), 0
        for number, size in blocks:
            generator = np.random.default_rng([self.seed, number])
            if self.sampler == "sobol":
                from scipy.stats import qmc

                points = qmc.Sobol(len(u), rng=generator).random_base2((size - 1).bit_length())[:size].T
                points = points + generator.random(points.shape) * 2.0**-30
                u[:, start : start + size] = np.clip(points, EDGE, 1 - EDGE)
            else:
                keys = self._key_array ^ generator.bit_generator.random_raw(1)
                fill(keys, self.sampler == "lhs", u, range(start, start + size))
            start += size
        return u


class SampledFigure(NamedTuple):
    """The standard error, and how far the interval reaches below and above the estimate."""

    error: Floats
    below: Floats
    above: Floats


def scatter(replicates: Floats, confidence: float, least_skew: float = -math.inf) -> SampledFigure:
    """From independent estimates along the first axis; NaN from a single one.

    Student's interval, widened on the side of the skew by Hall's transformation: risk results are skewed,
    and the plain interval then falls short of its level.
    """
    count = len(replicates)
    with np.errstate(all="ignore"):
        centred = replicates - replicates.mean(axis=0)
        scale = np.abs(centred).max(axis=0)
        centred = centred / np.where(scale > 0, scale, 1.0)
        spread = np.sqrt((centred**2).sum(axis=0) / (count - 1))
        skew = np.where(spread > 0, (centred**3).mean(axis=0) / spread**3, 0.0)
        t = stdtrit(count - 1, (1 + confidence) / 2)
        error = scale * spread / math.sqrt(count)

        def reach(skewness: Floats) -> Floats:
            a = skewness / (6 * math.sqrt(count))
            # The inverse of T + a + 2aT² + 4a²T³/3 at −t, in a form that is finite at a = 0.
            root = np.cbrt(1 - 6 * a * (t + a))
            return error * np.maximum(t, 3 * (t + a) / (1 + root + root * root))

        return SampledFigure(error, reach(-skew), reach(np.maximum(skew, least_skew)))
