"""Narrowing the bounds on a core, by whichever order and whichever pruning of its logic does best."""

from __future__ import annotations

import math
from contextlib import suppress

from openpsa_uq import progress
from openpsa_uq.engine.diagrams.bounds.core import LARGE, Bound, Core, constant, probabilities
from openpsa_uq.engine.diagrams.bounds.descent import Descent
from openpsa_uq.engine.diagrams.bounds.pruning import BLOCK, Pruning, draw
from openpsa_uq.engine.logic.ordering import Module, Orders
from openpsa_uq.engine.logic.rewrite import simplify
from openpsa_uq.engine.solver import Budget
from openpsa_uq.engine.workers import Workers
from openpsa_uq.errors import ResourceError

_TIGHT = 1e-4  # a relative gap that is not worth narrowing
_TRIAL_PAIRS = 200_000  # for each order, before the most promising one goes on alone
_PAIRS_PER_SECOND = 2_500_000  # work is counted, not timed, so that a run repeats unless the clock ends it
_UNPRUNED, _PRUNED_UNTIL = 0.05, 0.7  # the shares of the work between which pruning is tried
_SAMPLED_PER_SECOND = 100_000_000_000  # samples × links², as each link is tried on all the logic
_FEWEST_SAMPLES, _MOST_SAMPLES = 2**15, 2**19
_LEAP = 10  # by which each pruning is to narrow the gap
# The shares of the gap that pruning may take, below and above; the diagrams lose the rest. An OR misses a rare
# input less than an AND does, so the upper side needs more.
_LOSSES = (0.15, 0.55)


class Narrowing:
    def __init__(self, core: Core, budget: Budget) -> None:
        self._core, self._budget = core, budget
        self._module = Module(core.graph, core.root >> 1, ())
        self._best = [constant(0), constant(1)]
        self._spent, self._allowance = [0, 0], budget.share * budget.seconds * _PAIRS_PER_SECOND

    @property
    def _gap(self) -> float:
        return self._best[1].probability - self._best[0].probability

    @property
    def _tight(self) -> float:
        return _TIGHT * self._best[1].probability

    def run(self) -> list[Bound]:
        """The lower and the upper bound. What pruning leaves of the work goes to the whole logic again."""
        orders = [order() for order in Orders(self._module).plain()]
        sides = [[Descent(self._core, order, upper) for order in orders] for upper in (0, 1)]
        self._descend(sides, 0.0, _UNPRUNED * self._allowance)
        if self._gap > self._tight:
            with suppress(ResourceError):
                self._prune(orders[0])
        self._descend(sides, 0.0, math.inf)
        return self._best

    def _descend(self, sides: list[list[Descent]], goal: float, until: float) -> None:
        """Narrow the gap to the goal, until so many pairs are spent.

        The two sides take turns, with equal work. On each, every order has a trial, and the best goes on.
        """
        best, spent = self._best, self._spent
        while self._gap > max(goal, self._tight) and sum(spent) < until:
            left = self._allowance - sum(spent)
            going = [
                [one for one in side if one.threshold > 1e-300 and 3 * one.pairs < left] for side in sides
            ]
            if not any(going):
                return
            progress.report(f"Narrowing the bounds {best[0].probability:.4e} to {best[1].probability:.4e}")
            upper = min((side for side in (0, 1) if going[side]), key=spent.__getitem__)
            opposite = best[1 - upper].probability
            if untried := [descent for descent in going[upper] if descent.pairs < _TRIAL_PAIRS]:
                descent = min(untried, key=lambda one: one.pairs)
            else:
                descent = min(going[upper], key=lambda one: abs(one.probability - opposite) * one.pairs**0.5)
            most = 30 * max(descent.pairs, _TRIAL_PAIRS) if len(going[upper]) > 1 else math.inf
            try:
                found = descent.step(self._budget, min(left / 2, most), self._gap)
                best[upper] = (min if upper else max)(best[upper], found, key=lambda bound: bound.probability)
            except ResourceError:
                descent.threshold = 0.0
            spent[upper] += descent.pairs
            if descent.settled:
                sides[upper] = []

    def _prune(self, order: list[int]) -> None:
        """Go on with logic that is pruned ever less, for as long as that narrows the gap as it should."""
        core, budget = self._core, self._budget
        affordable = budget.share * budget.seconds * _SAMPLED_PER_SECOND / self._module.links**2
        count = int(min(affordable, _MOST_SAMPLES, budget.memory / (len(core.p) / 4 + 200)))
        if count < _FEWEST_SAMPLES:
            return
        (lower, with_lower), (upper, with_upper) = (probabilities(b.diagram(), core.p) for b in self._best)
        if upper <= lower:  # by rounding
            return
        # Most samples aim at the gap; the others guard what is known already, and what that aim makes rare.
        in_gap, blocks = (with_upper - with_lower) / (upper - lower), count // BLOCK
        aims = [
            (in_gap, blocks),
            (with_lower / lower if lower else core.p, blocks // 16),
            (core.p, blocks // 16),
        ]
        samples, least = draw(core.p, aims, budget), max(_TIGHT * lower / 200, 1e-9 * self._gap)

        def ranked(side: int) -> Pruning:
            pruning = Pruning(core, order, side)
            pruning.rank(samples, least, _LOSSES[side] * max(self._gap / _LEAP, self._tight), budget)
            return pruning

        prunings = list(Workers(budget.jobs).map_locally(ranked, (0, 1)))
        goal = math.inf
        while self._tight < self._gap <= goal:
            # No pruning is made for a small last step.
            goal = self._gap / _LEAP if self._gap > 5 * _LEAP * self._tight else self._tight
            pruned = [self._descents(prunings[side], side, _LOSSES[side] * goal) for side in (0, 1)]
            self._descend(pruned, goal, _PRUNED_UNTIL * self._allowance)

    def _descents(self, pruning: Pruning, upper: int, loss: float) -> list[Descent]:
        graph, root, modules, _ = simplify(*pruning.logic(loss))
        if not modules:
            return []
        core, orders = self._core._replace(graph=graph, root=root), Orders(Module(graph, root >> 1, ()))
        both = (
            orders.improved(orders.overlap_first, 20),
            orders.improved(orders.largest_first, 20, twice=True),
        )
        # With these first, the rest is seen to be unlikely, and the last gates need not walk through all of it.
        first = orders.above_the_bulk(LARGE)
        return [Descent(core, list(dict.fromkeys(first + order)), upper, loss) for order in both]
