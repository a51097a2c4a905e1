"""A quick estimate of what the min-cut upper bound counts twice, without finding the exact union.

The bound takes cut sets as independent. For the largest ones it is taken anew with the events that they share
factored out, as in a·(b + c), which is closer to their union. The estimate tends to be low.
"""

from __future__ import annotations

from collections import Counter, defaultdict

import numpy as np

from openpsa_uq.engine.evaluation.cut_set_list import CutSets, ListQuantifier
from openpsa_uq.engine.evaluation.function import Function
from openpsa_uq.engine.events import EventTable
from openpsa_uq.engine.solving.solution import Solution, products

_LEAST_TERM, _LEAST_CUT_SET = 2e-3, 2e-4  # as shares of the target
_MOST = 200  # cut sets of one term


def _factored_bound(cut_sets: list[list[int]], table: EventTable) -> float:
    """Each cut set is a path in a tree, from its initiator and most shared event. The bound is taken at each fork."""
    uses = Counter(literal for cut_set in cut_sets for literal in cut_set)
    p = table.values(np.array([literal >> 1 for literal in uses], dtype=np.int32)).tolist()
    chance = {literal: 1 - value if literal & 1 else value for literal, value in zip(uses, p, strict=True)}
    rank = {a: (not table.is_frequency[a >> 1], -count, a) for a, count in uses.items()}
    by_length: dict[int, dict[tuple[int, ...], float]] = defaultdict(dict)  # the bound of all below each path
    for cut_set in cut_sets:
        by_length[len(cut_set)][tuple(sorted(cut_set, key=rank.__getitem__))] = 1.0
    for length in range(max(by_length), 0, -1):
        forks = by_length[length - 1]
        for path, below in by_length[length].items():
            others = forks.get(path[:-1], 0.0)
            forks[path[:-1]] = others + (1 - others) * chance[path[-1]] * below
    return by_length[0][()]


def _excess(listed: CutSets, least: float, table: EventTable) -> float:
    values = products(listed, table)
    large = np.flatnonzero(values >= least)
    large = large[np.argsort(-values[large], kind="stable")[:_MOST]]
    if len(large) < 2:
        return 0.0
    chosen = np.zeros(len(listed), dtype=bool)
    chosen[large] = True
    with np.errstate(divide="ignore"):
        bound = -np.expm1(np.log1p(-values[chosen]).sum())
    return float((bound - _factored_bound(list(listed.where(chosen)), table)) * (1 - values[~chosen]).prod())


def estimated_excess(solution: Solution, function: Function, table: EventTable) -> float:
    """How far the function of a solution lies above the exact union of its cut sets, in its own unit."""
    value, excess = function.point_value, 0.0
    for at in np.flatnonzero(function.term_values(function.point_factors)[:, 0] > _LEAST_TERM * value):
        solved = solution.terms[at]
        if isinstance(quantifier := solved.term.quantifier, ListQuantifier) and quantifier.mcub:
            least = _LEAST_CUT_SET * value / solved.scale
            excess += solved.scale * _excess(quantifier.cut_sets, least, table)
    return excess
