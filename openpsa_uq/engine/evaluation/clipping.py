"""Bringing probabilities into [0, 1], and frequencies and weights to 0 or more."""

from __future__ import annotations

import numpy as np

from openpsa_uq.engine.arrays import Counts, Floats
from openpsa_uq.engine.kernel import kernel


@kernel
def _clip(p: Floats, ceilings: Floats, counts: Counts) -> None:
    for row in range(len(p)):
        values, ceiling, count = p[row], ceilings[row], 0
        for column in range(len(values)):
            count += (values[column] < 0) | (values[column] > ceiling)
        for column in range(len(values) if count else 0):
            value = values[column]
            values[column] = 0.0 if value < 0 else ceiling if value > ceiling else value
        counts[row] = count


def clip(p: Floats, ceilings: Floats) -> Counts:
    """Each row of `p`, in place, from 0 to its ceiling. Gives the number of its values that were outside."""
    counts = np.empty(len(p), dtype=np.int64)
    _clip(p, ceilings, counts)
    return counts
