"""Uniform numbers in one independent stream per row.

NumPy's generators would need a call per row, under the interpreter lock, which costs more than all the rest of a
Monte Carlo run. A stream is SplitMix64 (Steele, Lea and Flood, 2014) from its own starting point.
"""

from __future__ import annotations

import numpy as np
from numpy.typing import NDArray

from openpsa_uq.engine.arrays import Floats, Indices
from openpsa_uq.engine.kernel import inlined, kernel

EDGE = 2.0**-53  # uniform numbers stay so far from 0 and 1
_ONE = np.uint64(0x3FF << 52)  # the bits of 1.0
_STEP = np.uint64(0x9E3779B97F4A7C15)


@inlined
def _mixed(z: np.uint64) -> np.uint64:
    z = (z ^ (z >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    z = (z ^ (z >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return z ^ (z >> np.uint64(31))


@inlined
def _uniform(state: np.uint64) -> float:
    """(k + ½) / 2⁵² for 52 random bits k. They are written into a double, which vector instructions can do."""
    return np.uint64(_mixed(state) >> np.uint64(12) | _ONE).view(np.float64) - (1 - EDGE)


@kernel
def _fill(keys: NDArray[np.uint64], stratified: bool, u: Floats, first: int, others: Indices) -> None:
    """Each loop is plain enough for vector instructions, but for the last."""
    size = len(others)
    for row in range(len(keys)):
        start, own = _mixed(keys[row]), u[row, first:]
        for column in range(size):
            own[column] = _uniform(start + np.uint64(column + 1) * _STEP)
        if stratified:
            for column in range(size):
                own[column] = min(max((np.int32(column) + own[column]) / size, EDGE), 1 - EDGE)
            for column in range(size):
                place = _uniform(start + np.uint64(size + column) * _STEP) * np.int32(column + 1)
                others[column] = min(np.int32(place), np.int32(column))
            for column in range(size):
                other = np.uint32(others[column])
                own[column], own[other] = own[other], own[column]


def fill(keys: NDArray[np.uint64], stratified: bool, u: Floats, columns: range) -> None:
    """With `stratified`, a row has one number in each of equal strata, in shuffled order (Fisher and Yates)."""
    _fill(keys, stratified, u, columns.start, np.empty(len(columns), dtype=np.int32))
