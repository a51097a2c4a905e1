"""Listed cut sets, quantified by the min-cut upper bound or the rare-event sum."""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import chain, pairwise
from typing import Any

import numpy as np
from numpy.typing import NDArray

from openpsa_uq.engine.arrays import Counts, Edges, Floats, Indices
from openpsa_uq.engine.evaluation.circuit import (
    FIRST_EVENT,
    ONE,
    point_values,
)
from openpsa_uq.engine.evaluation.list_sum import ListSum, PlacedList
from openpsa_uq.engine.evaluation.products import Polynomial, Products, sum_of_products
from openpsa_uq.engine.evaluation.terms import Effects


@dataclass(frozen=True)
class CutSets:
    """Cut set i is `literals[starts[i]:starts[i + 1]]`, as rows of a circuit's values; ONE is the empty set.

    Outside this class a literal is 2·(event number), plus 1 for a complement.
    """

    events: Indices
    starts: Counts
    literals: Edges

    @staticmethod
    def of(cut_sets: Sequence[Sequence[Any]], code: Mapping[str, int] | None = None) -> CutSets:
        """From literals, or from names and the `code` that gives the literal of each."""
        lengths = np.fromiter(map(len, cut_sets), np.int64, len(cut_sets))
        items = chain.from_iterable(cut_sets)
        flat = np.fromiter(items if code is None else map(code.__getitem__, items), np.int32, lengths.sum())
        if not lengths.all():
            flat = np.insert(flat, np.cumsum(lengths)[lengths == 0], -2)
        return CutSets.from_flat(np.concatenate([[0], np.cumsum(np.maximum(lengths, 1))]), flat)

    @staticmethod
    def from_flat(starts: Counts, flat: Indices) -> CutSets:
        """`flat` has -2 for an empty cut set."""
        index = flat.astype(np.intp)
        used = np.zeros((flat.max(initial=0) | 1) + 3, dtype=bool)  # by literal, and a last pair for -2
        used[index] = True
        events = (used[:-2:2] | used[1:-2:2]).nonzero()[0]
        rows = np.empty((len(used) // 2, 2), dtype=np.uint32)
        rows[events], rows[-1] = np.arange(FIRST_EVENT, FIRST_EVENT + 2 * len(events)).reshape(-1, 2), ONE
        return CutSets(events.astype(np.int32), starts, rows.ravel()[index])

    def __len__(self) -> int:
        return len(self.starts) - 1

    def flat(self, start: int = 0, stop: int | None = None) -> Indices:
        outside = np.concatenate([[-2] * FIRST_EVENT, (2 * self.events[:, None] + (0, 1)).ravel()])
        return outside.astype(np.int32)[self.literals[start:stop]]

    def __getitem__(self, index: int) -> list[int]:
        return [literal for literal in self.flat(*self.starts[index : index + 2]).tolist() if literal >= 0]

    def __iter__(self) -> Iterator[list[int]]:
        flat = self.flat().tolist()
        return (
            flat[start:stop] if flat[start] >= 0 else [] for start, stop in pairwise(self.starts.tolist())
        )

    def orders(self) -> Counts:
        return np.diff(self.starts) - (self.literals[self.starts[:-1]] == ONE)

    def products(self, p: Floats) -> Floats:
        """The probability of each cut set, for those of `events`."""
        return np.multiply.reduceat(point_values(p)[self.literals], self.starts[:-1])

    def summed(self) -> Products:
        """The rare-event sum."""
        starts = np.concatenate([[0], np.cumsum(self.orders())])
        literals = self.literals[self.literals != ONE].astype(np.int64) - FIRST_EVENT
        return Products(np.ones(len(self)), starts, literals)

    def holding(self) -> Counts:
        """Per event, the number of cut sets that hold it or its complement."""
        rows = np.bincount(self.literals >> 1, minlength=len(self.events) + FIRST_EVENT // 2)
        return rows[FIRST_EVENT // 2 :]

    @cached_property
    def has_both_states(self) -> bool:
        """Whether some event is failed in one cut set and working in another."""
        return int(np.count_nonzero(np.bincount(self.literals)[FIRST_EVENT:])) > len(self.events)

    def repeats_an_event(self) -> bool:
        rows = np.repeat(np.arange(len(self), dtype=np.int64), np.diff(self.starts))
        keys = np.sort((rows << 32) + (self.literals >> 1))
        return bool((keys[1:] == keys[:-1]).any())

    def where(self, keep: NDArray[np.bool_]) -> CutSets:
        if keep.all():
            return self
        lengths = np.diff(self.starts)
        starts = np.concatenate([[0], np.cumsum(lengths[keep])]).astype(np.int64)
        return CutSets.from_flat(starts, self.flat()[np.repeat(keep, lengths)])


def minimal(cut_sets: Iterable[frozenset[int]]) -> list[list[int]]:
    """Those that hold no other, each once."""
    by_least: dict[int, list[frozenset[int]]] = {}
    for cut_set in sorted(dict.fromkeys(cut_sets), key=len):
        if not cut_set:
            return [[]]
        if not any(kept < cut_set for literal in cut_set for kept in by_least.get(literal, ())):
            by_least.setdefault(min(cut_set), []).append(cut_set)
    return [sorted(cut_set) for group in by_least.values() for cut_set in group]


class ListQuantifier:
    def __init__(self, cut_sets: CutSets, mcub: bool) -> None:
        self.events = cut_sets.events
        self.cut_sets, self.mcub = cut_sets, mcub

    @cached_property
    def coherent(self) -> bool:
        return not (self.cut_sets.literals[self.cut_sets.literals != ONE] & 1).any()

    @property
    def work(self) -> int:
        return len(self.cut_sets.literals)

    def expanded(self, most: int) -> Products | None:
        """The bound by inclusion and exclusion. A rare-event sum is given whatever its length."""
        summed = self.cut_sets.summed()
        if not self.mcub or len(summed) < 2:
            return summed
        if len(summed) > math.log2(most + 1):
            return None
        bound: Polynomial = {}
        for literals in np.split(summed.literals, summed.starts[1:-1]):
            cut_set = tuple(literals.tolist())
            bound = sum_of_products([(bound, {(): 1.0, cut_set: -1.0}), ({cut_set: 1.0}, {(): 1.0})])
        return Products.of(bound)

    def placed(self, rows: Indices, multipliers: Sequence[int] = ()) -> PlacedList:
        return PlacedList(self.cut_sets.starts, self.cut_sets.literals, self.mcub, rows, multipliers)

    @cached_property
    def _alone(self) -> ListSum:
        return ListSum([self.placed(np.arange(len(self.events), dtype=np.int32))])

    def value(self, p: Floats, rows: Indices) -> Floats:
        return self._alone.value(p, rows)

    def effects(self, p: Floats, rows: Indices) -> tuple[Floats, Effects]:
        return self._alone.effects(p, rows)
