"""Many lists in one call, against the formulas written out."""

import numpy as np
import pytest

from openpsa_uq.engine.evaluation.cut_set_list import CutSets, ListQuantifier
from openpsa_uq.engine.evaluation.forcing import forced_changes
from openpsa_uq.engine.evaluation.function import Function
from openpsa_uq.engine.evaluation.terms import Term
from openpsa_uq.engine.events import EventTable
from openpsa_uq.model.elements import BasicEvent, Target
from openpsa_uq.model.model import Model

EVENTS = 30


def random_lists(chance, longest):
    """(cut sets as literals, whether by the bound, initiator). One list is empty, and one is always true."""
    lists = [([], True, 0), ([[]], bool(chance.integers(2)), 1)]
    for _ in range(4):
        cut_sets = []
        for _ in range(chance.integers(1, longest)):
            events = chance.choice(np.arange(3, EVENTS), chance.integers(1, 9), replace=False)
            cut_sets.append((2 * events + (chance.random(len(events)) < 0.1)).tolist())
        lists.append((cut_sets, chance.random() < 0.7, int(chance.integers(-1, 3))))
    return lists


def compiled(lists):
    model = Model()
    model.events.update({f"E{n:02}": BasicEvent(f"E{n:02}", 0.1) for n in range(EVENTS)})
    terms = [Term(ListQuantifier(CutSets.of(cut_sets), mcub), first) for cut_sets, mcub, first in lists]
    return Function(Target("gate", "TOP"), terms, EventTable(model), "mixed")


def written_out(lists, function, p):
    """By list and sample."""
    of = {int(name[1:]): row for name, row in zip(function.events, p, strict=True)}
    found = []
    for cut_sets, mcub, initiator in lists:
        products = np.ones((len(cut_sets), p.shape[1]))
        for product, cut_set in zip(products, cut_sets, strict=True):
            for literal in cut_set:
                product *= 1 - of[literal // 2] if literal % 2 else of[literal // 2]
        with np.errstate(divide="ignore"):
            value = -np.expm1(np.log1p(-products).sum(axis=0)) if mcub else products.sum(axis=0)
        found.append(value * of.get(initiator, 1.0))
    return np.array(found)


def probabilities(chance, function, samples):
    """Small ones, and in every other sample some that are 0 or 1."""
    p = 10 ** chance.uniform(-4, -0.3, (len(function.events), samples))
    p[:, ::2] = np.where(
        chance.random(p[:, ::2].shape) < 0.6, chance.random(p[:, ::2].shape) < 0.8, p[:, ::2]
    )
    return p


@pytest.mark.parametrize("seed", range(3))
def test_lists_with_more_products_than_are_kept_at_one_time(seed):
    chance = np.random.default_rng(seed)
    lists = random_lists(chance, 4000)
    function = compiled(lists)
    p = probabilities(chance, function, 37)
    expected = written_out(lists, function, p)
    assert function.term_values(p) == pytest.approx(expected, rel=1e-11, abs=0)
    assert function.quantify(p) == pytest.approx(expected.sum(axis=0), rel=1e-11, abs=0)


@pytest.mark.parametrize("seed", range(20))
def test_events_and_sets_at_zero_and_one(seed):
    chance = np.random.default_rng(seed)
    lists = random_lists(chance, 12)
    function = compiled(lists)
    p = probabilities(chance, function, 19)

    def at(rows, state):
        moved = p.copy()
        moved[rows] = state
        return written_out(lists, function, moved).sum(axis=0)

    given = function.conditionals(p)
    for found, state in ((given.low, 0), (given.high, 1)):
        assert found == pytest.approx(np.array([at([row], state) for row in range(len(p))]), rel=1e-9, abs=0)
    sets = [chance.choice(len(p), chance.integers(5), replace=False).tolist() for _ in range(20)]
    states = chance.integers(2, size=len(sets)).tolist()
    _, forced, _ = forced_changes(function, p, sets, states)
    assert forced == pytest.approx(np.array(list(map(at, sets, states))), rel=1e-9, abs=0)
