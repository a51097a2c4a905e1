"""A target as a sum of products: exactly where that is short enough, and else as closely as its cut sets allow."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import islice
from typing import NamedTuple

import numpy as np

from openpsa_uq.analysis.uncertainty.variance.factors import Evaluated, Factors
from openpsa_uq.analysis.uncertainty.variance.interactions import MOST_WHOLE
from openpsa_uq.engine.arrays import Counts, Floats, Indices
from openpsa_uq.engine.evaluation.circuit import FIRST_EVENT, ONE
from openpsa_uq.engine.evaluation.cut_set_list import CutSets, ListQuantifier
from openpsa_uq.engine.evaluation.joined_lists import Lists
from openpsa_uq.engine.evaluation.list_sum import ListSum, PlacedList
from openpsa_uq.engine.evaluation.products import Products, literal_values
from openpsa_uq.engine.evaluation.terms import PlacedTerm
from openpsa_uq.engine.kernel import kernel, signed
from openpsa_uq.engine.solving.solution import SolvedTerm
from openpsa_uq.errors import ResourceError

_LEADING_CUT_SETS = 1000  # of a diagram
_LARGEST_DIAGRAM = 200_000  # in products; beyond it, finding cut sets would take longer than sampling
_MOST_OF_AN_AVERAGE = 200_000  # products at all instants together
_MOST_ROWS = 20_000  # factors at all times together; each is computed on the whole grid


class Control(NamedTuple):
    """Per term of a target, the rare-event sum of a list of its cut sets, times a scale."""

    lists: ListSum
    scales: Floats

    def beside(self, sample: Evaluated) -> tuple[Floats, Floats]:
        """The target's value, and its own. One pass gives both where the lists are the target."""
        target = sample.target
        listed, own = self.lists.with_rare_events(target.by_instant(sample.p), self.lists.events, self.scales)
        return target.averaged(
            listed
        ) if self.lists is target.function.lists else sample.value, target.averaged(own)


class Expansion(NamedTuple):
    """`products` are over the rows of the target's `Factors`. Unless they are exact, they are those of a `control`."""

    products: Products
    control: Control | None


@kernel
def _write_out(lists: Lists, events: Indices, starts: Counts, literals: Counts) -> None:
    end = 0
    for number in range(len(lists.mcub)):
        places = lists.places[lists.first_places[number] :]
        for index in range(lists.firsts[number], lists.firsts[number + 1]):
            first = lists.starts[index]
            for at in range(first - 2, lists.starts[index + 1]):
                place = signed(
                    lists.multipliers[number, at - first + 2] if at < first else places[lists.literals[at]]
                )
                if place != ONE:
                    literals[end] = 2 * events[(place - FIRST_EVENT) >> 1] + (place & 1)
                    end += 1
            starts[index + 1] = end


def _products_of(summed: ListSum) -> Products:
    """The cut sets of all lists, each after the multipliers of its list."""
    count = len(summed.lists.starts) - 1
    starts, literals = np.zeros(count + 1, dtype=np.int64), np.empty(summed.work + 2 * count, dtype=np.int64)
    _write_out(summed.lists, summed.events, starts, literals)
    return Products(np.ones(count), starts, literals[: starts[-1]])


def _exact(factors: Factors) -> Products | None:
    """The products of a diagram or a bound may cancel, so they must be few enough to need no thinning."""
    function, room, found = factors.function, MOST_WHOLE // factors.instants, []
    if function.lists and not function.other_terms and not function.lists.lists.mcub.any():
        return _products_of(function.lists)
    for term in function.terms:
        products = term.quantifier.expanded(max(room, 0))
        if products is None:
            return None
        room -= len(products)
        found.append(products.placed(term.rows.astype(np.int64), term.multipliers))
    if room < 0 and any((products.coefficients < 0).any() for products in found):
        return None
    return Products.joined(found)


def _listed(term: PlacedTerm, solved: SolvedTerm) -> PlacedList | None:
    """The term itself if it is a list, or else the leading cut sets of its diagram."""
    if isinstance(term.quantifier, ListQuantifier):
        return term.quantifier.placed(term.rows, term.multipliers)
    if term.quantifier.work > _LARGEST_DIAGRAM and not isinstance(solved.source, CutSets):
        return None
    try:
        found = solved.cut_sets()
    except ResourceError:
        return None
    if not isinstance(found, CutSets):
        found = CutSets.of([literals for _, literals in islice(found.largest(), _LEADING_CUT_SETS)])
    events = term.quantifier.events
    in_diagram = np.isin(found.events, events)  # an event of a list may have no bearing on the union
    if not in_diagram.all():
        found = found.where(found.products(in_diagram.astype(float)) > 0)
    order = np.argsort(events)
    rows = term.rows[order[np.searchsorted(events, found.events, sorter=order)]]
    return PlacedList(found.starts, found.literals, False, rows, term.multipliers)


def _approximate(factors: Factors, solved_terms: Sequence[SolvedTerm]) -> Expansion | None:
    """Each term's sum of cut sets, scaled to have the term's value at the point values."""
    function, placed = factors.function, []
    for term, solved in zip(function.terms, solved_terms, strict=True) if function.other_terms else ():
        if (listed := _listed(term, solved)) is None:
            return None
        placed.append(listed)
    lists = ListSum(placed) if placed or not function.lists else function.lists
    point = np.einsum("ri,i->r", factors.point.reshape(-1, factors.instants), factors.weights)
    products, counts = _products_of(lists), np.diff(lists.lists.firsts)
    term_of_product = np.repeat(np.arange(len(counts)), counts)
    sums = np.bincount(term_of_product, products.each(literal_values(point)), len(counts))
    scales = np.where(sums > 0, function.term_values(point[:, None])[:, 0] / sums, 1.0)
    return Expansion(products.scaled(scales[term_of_product]), Control(lists, scales))


def _over_instants(products: Products, factors: Factors) -> Products:
    repeated = products.taken(np.tile(np.arange(len(products)), factors.instants))
    instants = np.repeat(np.arange(factors.instants), len(products.literals))
    literals = 2 * ((repeated.literals >> 1) * factors.instants + instants) + (repeated.literals & 1)
    return Products(np.outer(factors.weights, products.coefficients).ravel(), repeated.starts, literals)


def expansion(factors: Factors, solved_terms: Sequence[SolvedTerm]) -> Expansion | None:
    """None where no sum of products is within reach."""
    if factors.computed_rows > _MOST_ROWS:
        return None
    exact = _exact(factors)
    found = _approximate(factors, solved_terms) if exact is None else Expansion(exact, None)
    if found is None or factors.weights.tolist() == [1.0]:
        return found
    if factors.instants > 1 and len(found.products) * factors.instants > _MOST_OF_AN_AVERAGE:
        return None
    return found._replace(products=_over_instants(found.products, factors))
