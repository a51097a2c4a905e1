"""Which terms of a case stand for which terms of the base, and which cut sets they have in common."""

from __future__ import annotations

from collections import Counter
from collections.abc import Collection

import numpy as np
from numpy.typing import NDArray

from openpsa_uq.engine.arrays import Counts
from openpsa_uq.engine.evaluation.circuit import FIRST_EVENT
from openpsa_uq.engine.evaluation.cut_set_list import CutSets, ListQuantifier
from openpsa_uq.engine.evaluation.function import Function

_Hashes = NDArray[np.uint64]


def _scrambled(numbers: Counts) -> _Hashes:
    """The mixing step of SplitMix64. Sums of these agree by chance once in 2⁶⁴ times."""
    z = numbers.astype(np.uint64) * np.uint64(0x9E3779B97F4A7C15)
    z = (z ^ (z >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    z = (z ^ (z >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return z ^ (z >> np.uint64(31))


def _places(function: Function) -> list[tuple[str, int]]:
    """For each term, its initiator and its place among that one's terms."""
    seen: Counter[str] = Counter()
    found, events = [], function.events
    for _, _, multipliers in function.terms:
        initiator = events[multipliers[0]] if multipliers and multipliers[0] < len(events) else ""
        seen[initiator] += 1
        found.append((initiator, seen[initiator]))
    return found


class BaseIndex:
    """Finds the events, terms and cut sets of the base. One serves all cases."""

    def __init__(self, base: Function) -> None:
        self.base = base
        self.row_of = {name: row for row, name in enumerate(base.events)}
        self.term_of = {place: at for at, place in enumerate(_places(base))}
        # For each event and its complement. The last pair is for the row -1.
        self._codes = _scrambled(np.arange(1, 2 * len(base.events) + 3)).reshape(-1, 2)
        self._sorted: dict[int, tuple[_Hashes, Counts]] = {}

    def _hashes(self, listed: CutSets, rows: NDArray[np.integer]) -> _Hashes:
        codes = np.zeros(FIRST_EVENT + 2 * len(rows), dtype=np.uint64)
        codes[FIRST_EVENT:] = self._codes[rows].ravel()
        return np.add.reduceat(codes.take(listed.literals), listed.starts[:-1])

    def positions(self, at: int, listed: CutSets, rows: Counts) -> Counts:
        """Where each cut set stands in the base's term `at`, or -1.

        `rows` has the base's row for each event of the list, or -1 for one that is to match none.
        """
        quantifier, own_rows, _ = self.base.terms[at]
        if not (isinstance(quantifier, ListQuantifier) and len(quantifier.cut_sets) and len(listed)):
            return np.full(len(listed), -1)
        if at not in self._sorted:
            self._sorted[at] = np.unique(self._hashes(quantifier.cut_sets, own_rows), return_index=True)
        (known, places), sought = self._sorted[at], self._hashes(listed, rows)
        nearest = known[:-1].searchsorted(sought)
        return np.where(known[nearest] == sought, places[nearest], -1)


class Comparison:
    """The terms of a case beside those of the base. `changed` names the events whose values differ.

    `new_terms` and `old_terms` are the positions of the terms that the case and the base do not share.
    `counterpart` gives for a new term the old one of the same initiator and place, if there is one.
    """

    def __init__(self, index: BaseIndex, case: Function, changed: Collection[str]) -> None:
        self.index, self.base, self.case = index, index.base, case
        # Per factor of the case, the base's row of that name; -1 for a new event or a weight.
        self.namesakes = np.full(len(case.point_factors), -1)
        self.namesakes[: len(case.events)] = [index.row_of.get(name, -1) for name in case.events]
        # The same, with -1 for a changed event too.
        self.equals = self.namesakes.copy()
        self.equals[[row for row, name in enumerate(case.events) if name in changed]] = -1
        olds, news = ([id(term.quantifier) for term in one.terms] for one in (self.base, case))
        shared = set(olds).intersection(news)
        self.old_terms = [at for at, one in enumerate(olds) if one not in shared]
        self.new_terms = [at for at, one in enumerate(news) if one not in shared]
        places, free = _places(case), set(self.old_terms)
        pairs = ((at, index.term_of.get(places[at], -1)) for at in self.new_terms)
        self.counterpart = {new: old for new, old in pairs if old in free}
