"""A case less the base, as a function of the same samples. Only what differs between the two is evaluated.

Terms that the case has adopted cancel. In a list of cut sets, so do those that both hold: with R the min-cut
upper bound of the removed cut sets, A that of the added ones and C that of the common ones, the list changes
by (1 − C)(A − R). The base's own value B gives 1 − C = (1 − B)/(1 − R), so the common ones are never evaluated.

A true event often absorbs most of a list. Then C is less work than R, and the new list is evaluated whole.
"""

from __future__ import annotations

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from openpsa_uq.analysis.what_if.comparison import Comparison
from openpsa_uq.engine.arrays import Floats
from openpsa_uq.engine.evaluation.cut_set_list import ListQuantifier
from openpsa_uq.engine.evaluation.function import Function
from openpsa_uq.engine.evaluation.list_sum import ListSum, PlacedList
from openpsa_uq.engine.evaluation.terms import PlacedTerm
from openpsa_uq.engine.rules.selections import Mask

_NEARLY_CERTAIN = 1 - 1e-4  # beyond this R, the quotient has lost too many digits
_FEW = 16  # cut sets; to save no more, it is not worth subtracting two values that may nearly cancel


class _Edit(NamedTuple):
    """The base's term `at` loses the cut sets `removed`, and gains those `added` of the case's term `new`."""

    at: int
    removed: Mask
    new: PlacedTerm
    added: Mask


def _edit(comparison: Comparison, position: int, new: PlacedTerm) -> _Edit | None:
    """None for a term to be evaluated whole. Under another initiator or weight, every cut set changes."""
    at, now = comparison.counterpart.get(position), new.quantifier
    if at is None or not isinstance(now, ListQuantifier):
        return None
    before, _, multipliers = comparison.base.terms[at]
    if not (
        isinstance(before, ListQuantifier) and before.mcub == now.mcub and multipliers == new.multipliers
    ):
        return None
    if 2 * len(now.cut_sets) + _FEW < len(before.cut_sets):  # the test below is met, whatever is common
        return None
    rows = comparison.equals[comparison.case.terms[position].rows]
    found = comparison.index.positions(at, now.cut_sets, rows)
    # Of a cut set that the new list repeats, one copy is common. The spare place takes those not found.
    successors = np.full(len(before.cut_sets) + 1, -1)
    successors[found] = np.arange(len(found))
    removed = successors[:-1] < 0
    common = successors[:-1][~removed]
    if not len(common) or 2 * len(common) + _FEW < len(before.cut_sets):
        return None
    added = np.ones(len(found), dtype=bool)
    added[common] = False
    return _Edit(at, removed, new, added)


def _part(term: PlacedTerm, keep: Mask) -> PlacedList:
    """Some cut sets of a list, without its multipliers."""
    assert isinstance(term.quantifier, ListQuantifier)
    whole = term.quantifier.placed(term.rows)
    lengths = whole.starts[1:] - whole.starts[:-1]
    starts = np.concatenate([[0], lengths[keep].cumsum()])
    return whole._replace(starts=starts, literals=whole.literals[keep.repeat(lengths)])


class Difference:
    """What sampling needs of a comparison. It takes `p` with the base's factors, and then those of `own`.

    `own` computes the factors that the base lacks or has otherwise. `base_terms` are the base's terms that change.
    """

    def __init__(self, comparison: Comparison) -> None:
        base, case = comparison.base, comparison.case
        own = np.flatnonzero(comparison.equals < 0)
        self.own = case.restricted(own) if len(own) else None
        rows = comparison.equals.astype(np.int32)
        rows[own] = len(base.point_factors) + np.arange(len(own))
        gained, lost, edits = [], set(comparison.old_terms), []
        for at in comparison.new_terms:
            quantifier, term_rows, multipliers = case.terms[at]
            new = PlacedTerm(quantifier, rows[term_rows], [int(rows[row]) for row in multipliers])
            if edit := _edit(comparison, at, new):
                lost.remove(edit.at)
                edits += [edit] if edit.removed.any() or edit.added.any() else []
            else:
                gained.append(new)
        self._gained, self._lost = base.with_terms(gained), sorted(lost)
        self._edited = [edit.at for edit in edits]
        self._removed = [(base.terms[edit.at], edit.removed) for edit in edits]
        parts = [*self._removed, *((edit.new, edit.added) for edit in edits)]
        self._parts = ListSum([_part(*one) for one in parts]) if edits else None
        self.base_terms = [*self._edited, *self._lost]

    def value(self, p: Floats, base: BaseSample) -> Floats:
        total = self._gained.quantify(p) - base.values[self._lost].sum(axis=0)
        if not self._parts:
            return total
        removed, added = np.split(self._parts.each(p, self._parts.events), 2)
        changes = added - removed
        removed[~self._parts.lists.mcub[: len(removed)]] = 0.0  # in a sum, no cut set lessens another
        weights = base.headroom[self._edited] / (1 - removed)
        for number in np.flatnonzero((removed > _NEARLY_CERTAIN).any(axis=1)):
            term, is_removed = self._removed[number]
            common = ListSum([_part(term, ~is_removed)])
            weights[number] = p[term.multipliers].prod(axis=0) * (1 - common.value(p, common.events))
        changes *= weights
        return total + changes.sum(axis=0)


class BaseSample(NamedTuple):
    """By term and sample. `headroom` is a term's multipliers, times 1 − B where it is a min-cut upper bound."""

    values: Floats
    headroom: Floats


class ChangedTerms:
    """The terms of the base that any of the cases changes. They are evaluated once for all."""

    def __init__(self, base: Function, differences: Iterable[Difference]) -> None:
        self._count = len(base.terms)
        self._positions = sorted({at for one in differences for at in one.base_terms})
        self._function = base.with_terms([base.terms[at] for at in self._positions])

    def sample(self, p: Floats) -> BaseSample:
        values, headroom = np.zeros((self._count, p.shape[1])), np.ones((self._count, p.shape[1]))
        values[self._positions] = self._function.term_values(p)
        for at, (quantifier, _, multipliers) in zip(self._positions, self._function.terms, strict=True):
            for row in multipliers:
                headroom[at] *= p[row]
            if isinstance(quantifier, ListQuantifier) and quantifier.mcub:
                headroom[at] -= values[at]
        return BaseSample(values, headroom)
