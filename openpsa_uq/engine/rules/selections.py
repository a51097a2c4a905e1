"""Selections of the cut sets of a list. A selection is an integer whose bit i stands for cut set i.

`&`, `|` and `~` then work on all cut sets at once, and cost nothing for an event that none of them holds.
"""

from __future__ import annotations

import numpy as np
from numpy.typing import NDArray

from openpsa_uq.engine.evaluation.cut_set_list import CutSets

Selection = int
Mask = NDArray[np.bool_]


def as_selection(mask: Mask) -> Selection:
    return int.from_bytes(np.packbits(mask, bitorder="little").tobytes(), "little")


def as_mask(selection: Selection, size: int) -> Mask:
    packed = np.frombuffer(selection.to_bytes(-(-size // 8), "little"), dtype=np.uint8)
    return np.unpackbits(packed, count=size, bitorder="little").view(np.bool_)


class Holdings:
    """Which cut sets of a list hold which literal. Entry k says that cut set `rows[k]` holds `literals[k]`."""

    def __init__(self, listed: CutSets) -> None:
        self.listed = listed
        self.size = len(listed)
        self.all: Selection = (1 << self.size) - 1
        flat = listed.flat()
        self.rows = np.repeat(np.arange(self.size), np.diff(listed.starts))[flat >= 0]
        self.literals = flat[flat >= 0]
        self._events = set(listed.events.tolist())
        self._holding: dict[int, Selection] = {}

    def holding(self, literal: int) -> Selection:
        if literal >> 1 not in self._events:
            return 0
        if literal not in self._holding:
            mask = np.zeros(self.size, dtype=bool)
            mask[self.rows[self.literals == literal]] = True
            self._holding[literal] = as_selection(mask)
        return self._holding[literal]


def from_entries(rows: NDArray[np.int64], literals: NDArray[np.integer], size: int) -> CutSets:
    """`size` cut sets, where `rows[k]` holds `literals[k]`. Each comes out sorted, without a repeated literal."""
    empty = np.flatnonzero(np.bincount(rows, minlength=size) == 0)
    # A key is the row and then the literal + 2, so that the -2 of an empty cut set is 0.
    keys = np.concatenate([(rows.astype(np.int64, copy=False) << 32) + literals + 2, empty << 32])
    keys.sort()
    keys = keys[np.diff(keys, prepend=-1) > 0]
    starts = np.searchsorted(keys, np.arange(size + 1, dtype=np.int64) << 32)
    return CutSets.from_flat(starts, (keys & 0xFFFFFFFF).astype(np.int32) - 2)
