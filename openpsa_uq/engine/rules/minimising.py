"""Dropping the cut sets of a list that repeat another, or hold another."""

from __future__ import annotations

import numpy as np

from openpsa_uq.engine.arrays import Counts, Edges
from openpsa_uq.engine.evaluation.cut_set_list import CutSets
from openpsa_uq.engine.kernel import kernel
from openpsa_uq.engine.rules.selections import Mask
from openpsa_uq.engine.workers import stop_if_abandoned

_BATCH = 20_000  # cut sets between two returns to Python


def minimised(listed: CutSets) -> CutSets:
    """Those that hold no other, each once, in their order."""
    empty = listed.orders() == 0
    if empty.any():
        return CutSets.of([[]])
    return listed.where(survivors(listed, equal_only=False))


def merged(listed: CutSets) -> CutSets:
    """Each cut set once, in their order."""
    return listed.where(survivors(listed, equal_only=True))


def survivors(
    listed: CutSets, *, equal_only: bool, absorbing: Mask | None = None, ranks: Counts | None = None
) -> Mask:
    """Short cut sets come first. One that stays is filed under its rarest literal, so a later one is compared
    only with those filed under its own literals, and first by a signature of 64 bits.

    Only the cut sets that are `absorbing` are filed; by default all. Of equal ones, the first of the lowest
    rank stays.
    """
    keep = np.ones(len(listed), dtype=bool)
    if len(listed) < 2:
        return keep
    starts, literals = listed.starts, listed.literals
    uses = np.bincount(literals)
    bits = np.empty(len(uses), dtype=np.int64)
    bits[(-uses).argsort(kind="stable")] = 1 << (np.arange(len(uses), dtype=np.int64) & 63)
    file_starts = uses.cumsum() - uses
    filed, last_holder = np.empty((2, len(literals)), dtype=np.int64), np.full(len(uses), -1, dtype=np.int64)
    files = uses, bits, file_starts, file_starts.copy(), filed, last_holder
    absorbing = keep.copy() if absorbing is None else absorbing
    turns = 2 * (starts[1:] - starts[:-1]) + ~absorbing
    if ranks is not None:
        turns = turns * (ranks.max() + 1) + ranks
    order = turns.astype(np.min_scalar_type(turns.max())).argsort(kind="stable")  # short numbers sort fastest
    for first in range(0, len(order), _BATCH):
        stop_if_abandoned()
        _sift(order[first : first + _BATCH], starts, literals, *files, equal_only, absorbing, keep)
    return keep


@kernel
def _sift(
    batch: Counts,
    starts: Counts,
    literals: Edges,
    uses: Counts,
    bits: Counts,
    file_starts: Counts,
    file_ends: Counts,
    filed: Counts,
    last_holder: Counts,
    equal_only: bool,
    absorbing: Mask,
    keep: Mask,
) -> None:
    """`filed[0]` has the cut sets that stay, and `filed[1]` their signatures."""
    for index in batch:
        first, last = starts[index], starts[index + 1]
        signature, rarest = 0, literals[first]
        for at in range(first, last):
            literal = literals[at]
            last_holder[literal] = index
            signature |= bits[literal]
            if uses[literal] < uses[rarest]:
                rarest = literal
        for at in range(first, last):
            for slot in range(file_starts[literals[at]], file_ends[literals[at]]):
                if filed[1, slot] & ~signature:
                    continue
                other = filed[0, slot]
                within = not equal_only or starts[other + 1] - starts[other] == last - first
                for place in range(starts[other], starts[other + 1]):
                    within = within and last_holder[literals[place]] == index
                if within:
                    keep[index] = False
                    break
            if not keep[index]:
                break
        if keep[index] and absorbing[index]:
            filed[0, file_ends[rarest]], filed[1, file_ends[rarest]] = index, signature
            file_ends[rarest] += 1
