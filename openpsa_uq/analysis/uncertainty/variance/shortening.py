"""A target of very many listed cut sets, from its leading ones alone."""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from openpsa_uq.analysis.uncertainty.variance.computed import Computed
from openpsa_uq.analysis.uncertainty.variance.expansion import Control
from openpsa_uq.analysis.uncertainty.variance.factors import Factors
from openpsa_uq.engine.arrays import Counts
from openpsa_uq.engine.evaluation.circuit import FIRST_EVENT
from openpsa_uq.engine.evaluation.cut_set_list import CutSets, ListQuantifier
from openpsa_uq.engine.evaluation.list_sum import ListSum, PlacedList
from openpsa_uq.engine.evaluation.products import Products
from openpsa_uq.engine.evaluation.terms import PlacedTerm, Quantifier
from openpsa_uq.engine.solver import Solver
from openpsa_uq.engine.unions.decomposition import union_diagram
from openpsa_uq.engine.unions.union_circuit import UnionCircuit
from openpsa_uq.errors import ResourceError

_LEADING_CUT_SETS = 3000


class Shortened(NamedTuple):
    """The target and its control from the leading cut sets alone, and the mean of the cut sets left out."""

    target: Factors
    control: Control | None
    missing: float


def _short_lists(summed: ListSum, kept: Counts) -> Iterator[tuple[int, CutSets]]:
    """The number of each list that has any of the `kept` cut sets, and those. Their events are rows of `p`."""
    lists = summed.lists
    outside = np.append(np.full(FIRST_EVENT, -2), 2 * summed.events[:, None] + (0, 1)).astype(np.int32)
    short = Products(np.ones(len(lists.starts) - 1), lists.starts, lists.literals.astype(np.int64)).taken(
        kept
    )
    firsts = np.searchsorted(kept, lists.firsts)
    for number in np.flatnonzero(np.diff(firsts)).tolist():
        starts = short.starts[firsts[number] : firsts[number + 1] + 1]
        places = lists.places[lists.first_places[number] + short.literals[starts[0] : starts[-1]]]
        yield number, CutSets.from_flat(starts - starts[0], outside[places])


def _like(term: PlacedTerm, listed: CutSets, solver: Solver) -> PlacedTerm:
    """The term with these cut sets in place of its own."""
    quantifier: Quantifier = ListQuantifier(
        listed, isinstance(term.quantifier, ListQuantifier) and term.quantifier.mcub
    )
    if isinstance(term.quantifier, UnionCircuit) and len(listed) > 1:
        quantifier = UnionCircuit(union_diagram(listed, solver.budget()))
    return PlacedTerm(quantifier, listed.events, term.multipliers)


def shortened(
    factors: Factors, control: Control | None, computed: Computed, solver: Solver
) -> Shortened | None:
    """None unless the target has many cut sets, and each of its terms is a list of them or the union of one."""
    function, went_into, share = factors.function, computed.clustered.went_into, computed.clustered.share
    summed = control.lists if control else function.lists
    if len(share) <= _LEADING_CUT_SETS or factors.instants > 1 or summed is None:
        return None
    if not all(control and isinstance(term.quantifier, UnionCircuit) for term in function.other_terms):
        return None
    means = share * computed.means[went_into]
    ranked = np.argsort(-(share * computed.sizes[went_into] + 3 * means), kind="stable")
    kept = np.sort(ranked[:_LEADING_CUT_SETS])
    lists = dict(_short_lists(summed, kept))
    try:
        short = function.with_terms(
            [_like(function.terms[number], one, solver) for number, one in lists.items()]
        )
    except ResourceError:
        return None
    if control:
        own = short.lists
        if own is None or short.other_terms:
            pairs = zip(lists.values(), short.terms, strict=True)
            own = ListSum(
                [
                    PlacedList(one.starts, one.literals, False, one.events, term.multipliers)
                    for one, term in pairs
                ]
            )
        control = Control(own, control.scales[list(lists)])
    missing = float(means.sum() - means[kept].sum()) * computed.scale
    return Shortened(factors.with_function(short), control, missing)
