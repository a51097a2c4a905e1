"""Lists of cut sets, each times its multipliers, added up. One kernel call serves all of them."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from functools import cached_property
from itertools import accumulate
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from openpsa_uq.engine.arrays import Counts, Edges, Floats, Indices
from openpsa_uq.engine.evaluation.circuit import (
    FIRST_EVENT,
    ONE,
    column_ranges,
    gather,
    lane_buffer,
    point_values,
)
from openpsa_uq.engine.evaluation.joined_lists import Lists
from openpsa_uq.engine.evaluation.lanes import LANES, load, spread, store
from openpsa_uq.engine.evaluation.list_effects import add_effects
from openpsa_uq.engine.evaluation.terms import Effects
from openpsa_uq.engine.kernel import inlined, kernel, signed
from openpsa_uq.engine.workers import stop_if_abandoned

_SHARED = 2048  # products that are kept at one time; so many stay in the cache
_MIX = 0x2545F4914F6CDD1D  # an odd number, whose product with a key scatters it
_NO_SCALES = np.zeros(0)


class PlacedList(NamedTuple):
    """The arrays of a `CutSets`, the rows of `p` that hold its events, and up to two that multiply it."""

    starts: Counts
    literals: Edges
    mcub: bool
    rows: Indices
    multipliers: Sequence[int]


@inlined
def _product(
    a: int, b: int, known: Counts, steps: Edges, made: int, first: int, base: int
) -> tuple[int, int]:
    """The slot of a·b, and the number of steps. Steps from `first` on fill the slots from `base` on."""
    if a == ONE:
        return b, made
    at = ((a << 24) + b) * _MIX >> 40 & (len(known) - 1)
    while known[at] >= first:
        if steps[known[at], 1] == a and steps[known[at], 2] == b:
            return signed(steps[known[at], 0]), made
        at = (at + 1) & (len(known) - 1)
    known[at] = made
    steps[made, 0], steps[made, 1], steps[made, 2] = base + made - first, a, b
    return base + made - first, made + 1


@kernel
def _share(lists: Lists, base: int, known: Counts, steps: Edges, halves: Edges, runs: Counts) -> int:
    """Write each cut set as a head times a tail. Cut sets that begin or end alike then share their products.

    A step (slot, a, b) makes one product. A run (steps, cut sets, list) says where its steps and its cut sets end, and
    which list ends with it, or -1. Gives the number of runs.
    """
    made = first = count = signed(0)  # not a literal, for which `_product` would be compiled again
    for number in range(len(lists.mcub)):
        places = lists.places[lists.first_places[number] :]
        for index in range(lists.firsts[number], lists.firsts[number + 1]):
            if made - first >= _SHARED:
                runs[count, 0], runs[count, 1], runs[count, 2] = made, index, -1
                first, count = made, count + 1
            start, stop = lists.starts[index], lists.starts[index + 1]
            head, tail, middle = signed(ONE), signed(ONE), (start + stop + 1) // 2
            for at in range(start, middle):
                head, made = _product(
                    head, signed(places[lists.literals[at]]), known, steps, made, first, base
                )
            for at in range(stop - 1, middle - 1, -1):
                tail, made = _product(
                    tail, signed(places[lists.literals[at]]), known, steps, made, first, base
                )
            halves[index, 0], halves[index, 1] = head, tail
        runs[count, 0], runs[count, 1], runs[count, 2] = made, lists.firsts[number + 1], number
        count += 1
    return count


@kernel
def _evaluate(
    steps: Edges,
    halves: Edges,
    runs: Counts,
    multipliers: Edges,
    mcub: NDArray[np.bool_],
    p: Floats,
    rows: Indices,
    start: int,
    stop: int,
    values: Floats,
    out: Floats,
    scales: Floats,
    rare: Floats,
) -> None:
    """Add each list to its row of `out`, or to the last one; and its rare-event sum, times any scale, to `rare`.

    The bound is built as c + r·(1 − c), which keeps its digits where 1 − Π(1 − c) would lose them all.
    """
    zero, one = load(values, 0), load(values, ONE)
    for block in range(start, stop, LANES):
        gather(p, rows, block, values)
        total, plain, number, done_steps, done_cut_sets = zero, zero, 0, np.uint64(0), np.uint64(0)
        for run in range(len(runs)):
            for step in range(done_steps, np.uint64(runs[run, 0])):
                store(values, steps[step, 0], load(values, steps[step, 1]) * load(values, steps[step, 2]))
            if mcub[number] and len(scales):
                for index in range(done_cut_sets, np.uint64(runs[run, 1])):
                    product = load(values, halves[index, 0]) * load(values, halves[index, 1])
                    total, plain = product + total * (one - product), plain + product
            elif mcub[number]:
                for index in range(done_cut_sets, np.uint64(runs[run, 1])):
                    product = load(values, halves[index, 0]) * load(values, halves[index, 1])
                    total = product + total * (one - product)
            else:
                for index in range(done_cut_sets, np.uint64(runs[run, 1])):
                    total = total + load(values, halves[index, 0]) * load(values, halves[index, 1])
                plain = total
            done_steps, done_cut_sets = np.uint64(runs[run, 0]), np.uint64(runs[run, 1])
            if runs[run, 2] >= 0:
                first, second = load(values, multipliers[number, 0]), load(values, multipliers[number, 1])
                sums, at = out[min(number, len(out) - 1)], block // LANES
                store(sums, at, load(sums, at) + total * first * second)
                if len(scales):
                    store(rare, at, load(rare, at) + spread(scales[number]) * plain * first * second)
                total, plain, number = zero, zero, number + 1


def _offsets(lengths: Iterable[int]) -> Counts:
    return np.array([0, *accumulate(lengths)], dtype=np.int64)


class ListSum:
    """A quantifier whose `events` are the rows of `p` that the lists use."""

    def __init__(self, placed: Sequence[PlacedList]) -> None:
        own_starts, literals, mcub, own_rows, multipliers = zip(*placed, strict=True)
        constants = np.arange(-FIRST_EVENT // 2, 0)  # they stand before the events, of each list and of all
        rows = np.concatenate([part for own in own_rows for part in (constants, own)]) + len(constants)
        lacking = (-len(constants),) * 2  # such a multiplier is the constant 1
        pairs = np.array([(*own, *lacking)[:2] for own in multipliers], dtype=np.int64) + len(constants)
        is_used = np.bincount(np.concatenate([rows, pairs.ravel()])) > 0
        place_of = 2 * (is_used.cumsum() - 1).astype(np.uint32)
        self.events: Indices = is_used[len(constants) :].nonzero()[0].astype(np.int32)
        firsts, first_literals = _offsets(len(own) - 1 for own in own_starts), _offsets(map(len, literals))
        starts = np.concatenate([firsts[:1], *(own[1:] for own in own_starts)])
        starts[1:] += first_literals[:-1].repeat(firsts[1:] - firsts[:-1])
        places = place_of[rows].repeat(2)
        places[1::2] += 1
        self.lists = Lists(
            firsts,
            starts,
            np.concatenate(literals),
            _offsets(FIRST_EVENT + 2 * len(own) for own in own_rows),
            places,
            np.maximum(place_of[pairs], ONE),
            np.array(mcub),
        )
        self.work = len(self.lists.literals)
        self.longest = int((self.lists.starts[1:] - self.lists.starts[:-1]).max(initial=0))
        self.value_rows = FIRST_EVENT + 2 * len(self.events)

    @cached_property
    def _shared(self) -> tuple[int, Edges, Edges, Counts]:
        """The number of slots for values, then the steps, halves and runs of `_share`."""
        lists = self.lists
        kept = min(self.work, _SHARED + self.longest)
        known = np.full(4 << kept.bit_length(), -1)
        steps = np.empty((self.work, 3), dtype=np.uint32)
        halves = np.empty((len(lists.starts) - 1, 2), dtype=np.uint32)
        runs = np.empty((len(lists.mcub) + self.work // _SHARED, 3), dtype=np.int64)
        runs = runs[: _share(lists, self.value_rows, known, steps, halves, runs)]
        return self.value_rows + kept, steps[: runs[-1, 0]].copy(), halves, runs

    def _evaluated(self, p: Floats, rows: Indices, sums: int, scales: Floats = _NO_SCALES) -> Floats:
        """So many rows of sums, and a last one of the rare-event sums."""
        slots, steps, halves, runs = self._shared
        arrays, values = (steps, halves, runs, self.lists.multipliers, self.lists.mcub), lane_buffer(slots)
        out = np.zeros((sums + 1, -(-p.shape[1] // LANES), LANES))
        for start, stop in column_ranges(p.shape[1], self.work):
            stop_if_abandoned()
            _evaluate(*arrays, p, rows, start, stop, values, out[:-1], scales, out[-1])
        return out.reshape(sums + 1, -1)[:, : p.shape[1]]

    def value(self, p: Floats, rows: Indices) -> Floats:
        return self._evaluated(p, rows, 1)[0]

    def each(self, p: Floats, rows: Indices) -> Floats:
        """By list and sample."""
        return self._evaluated(p, rows, len(self.lists.mcub))[:-1]

    def with_rare_events(self, p: Floats, rows: Indices, scales: Floats) -> Floats:
        """Two rows: the value, and the rare-event sums of the lists times their `scales`, added up."""
        return self._evaluated(p, rows, 1, scales)

    def effects(self, p: Floats, rows: Indices) -> tuple[Floats, Effects]:
        samples = np.ascontiguousarray(point_values(p[rows]).T)
        total, found = np.zeros(len(samples)), np.zeros((*samples.shape, 3))
        scratch = np.empty(self.value_rows), np.empty((self.value_rows, 3)), np.empty(self.work)
        for start, stop in column_ranges(len(samples), 4 * LANES * self.work):
            stop_if_abandoned()
            add_effects(self.lists, samples[start:stop], *scratch, total[start:stop], found[start:stop])
        return total, Effects(*found[:, FIRST_EVENT::2].T)
