"""The target with some inputs moved, and all others at their point values."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np

from openpsa_uq.analysis.time_average.average import Response
from openpsa_uq.engine.arrays import Counts, Floats
from openpsa_uq.engine.evaluation.inputs import Source

MOVES = 400  # inputs that are moved one at a time; each costs as much as a sample
Move = tuple[Sequence[int], Any]  # rows of the inputs, and their values


def rows_of(source: Source) -> list[int]:
    return [one.row for one in source.members]


def moved(function: Response, moves: Sequence[Move]) -> Floats:
    """The function with each move made alone."""
    rows = np.array([row for own, _ in moves for row in own], dtype=np.int64)
    columns = np.repeat(np.arange(len(moves)), np.array([len(own) for own, _ in moves], dtype=np.int64))
    numbers = np.concatenate([[], *(np.broadcast_to(numbers, len(own)) for own, numbers in moves)])
    return with_cells(function, len(moves), rows, columns, numbers, clip=True)


def with_cells(
    function: Response, count: int, rows: Counts, columns: Counts, numbers: Floats, *, clip: bool
) -> Floats:
    """The function for `count` columns of point values, in which these cells hold these numbers."""
    values = np.empty(count)
    width = max(16, 2**22 // max(len(function.inputs.names), 1))
    for start in range(0, count, width):
        x = function.inputs.at_point(min(width, count - start))
        inside = (start <= columns) & (columns < start + width)
        x[rows[inside], columns[inside] - start] = numbers[inside]
        with np.errstate(all="ignore"):
            values[start : start + width] = function.value(x, clip=clip)
    return values
