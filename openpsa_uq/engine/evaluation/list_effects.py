"""The effect of every event on a sum of lists of cut sets, in two passes over each list."""

from __future__ import annotations

import math

import numpy as np

from openpsa_uq.engine.arrays import Counts, Edges, Floats
from openpsa_uq.engine.evaluation.circuit import FIRST_EVENT
from openpsa_uq.engine.evaluation.joined_lists import Lists
from openpsa_uq.engine.kernel import inlined, kernel

_CERTAIN = -750.0  # stands for log 0: its exponential is 0, yet it can be subtracted again


@inlined
def _log_survival(c: float) -> float:
    if c < 1e-4:
        return -c * (1 + c * (0.5 + c * (1 / 3 + c * 0.25)))
    return math.log1p(-c) if c < 1 else _CERTAIN


@inlined
def _sum_by_literal(
    starts: Counts, literals: Edges, mcub: bool, values: Floats, sums: Floats, before: Floats
) -> float:
    """One list and sample. Gives Σ c, or for the bound Σ log(1 − c). Per literal, over the cut sets that hold it,
    `sums` gets the derivative, Σ log(1 − c), and Σ log(1 − c) with the literal certain."""
    total = 0.0
    for index in range(len(starts) - 1):
        product = 1.0
        for at in range(np.uint64(starts[index]), np.uint64(starts[index + 1])):
            before[at] = product
            product *= values[literals[at]]
        total += _log_survival(product) if mcub else product
    survival = math.exp(total) if mcub else 1.0
    for index in range(len(starts) - 1):
        last = starts[index + 1] - 1
        product = before[last] * values[literals[last]]
        own, others = _log_survival(product), 1.0
        if mcub:
            others = survival / (1 - product) if product < 0.5 else math.exp(total - own)
        after = 1.0
        for at in range(last, starts[index] - 1, -1):
            literal, rest = literals[at], before[at] * after
            after *= values[literal]
            sums[literal, 0] += rest * others
            if mcub:
                sums[literal, 1] += own
                sums[literal, 2] += _log_survival(rest)
    return total


@inlined
def _add_linear(effects: Floats, place: int, slope: float, p: float) -> None:
    effects[place, 0] += slope
    effects[place, 1] -= p * slope
    effects[place, 2] += (1 - p) * slope


@kernel
def add_effects(
    lists: Lists, samples: Floats, own: Floats, sums: Floats, before: Floats, out: Floats, effects: Floats
) -> None:
    """Per sample, add the lists to `out`, and to `effects` each value's derivative and changes at 0 and at 1."""
    for sample in range(len(samples)):
        values, found = samples[sample], effects[sample]
        for number in range(len(lists.mcub)):
            mcub = lists.mcub[number]
            places = lists.places[lists.first_places[number] : lists.first_places[number + 1]]
            for literal in range(len(places)):
                own[literal] = values[places[literal]]
                sums[literal, 0] = sums[literal, 1] = sums[literal, 2] = 0.0
            starts = lists.starts[lists.firsts[number] : lists.firsts[number + 1] + 1]
            total = _sum_by_literal(starts, lists.literals, mcub, own, sums, before)
            value = 0.0 - math.expm1(total) if mcub else total
            first, second = lists.multipliers[number, 0], lists.multipliers[number, 1]
            scale = values[first] * values[second]
            out[sample] += scale * value
            _add_linear(found, first, value * values[second], values[first])
            _add_linear(found, second, value * values[first], values[second])
            for plain in range(FIRST_EVENT, len(places), 2):
                place, slope = places[plain], scale * (sums[plain, 0] - sums[plain + 1, 0])
                if not mcub:
                    _add_linear(found, place, slope, own[plain])
                    continue
                holding = sums[plain, 1] + sums[plain + 1, 1]
                others, now = scale * math.exp(min(total - holding, 0.0)), math.expm1(holding)
                found[place, 0] += slope
                found[place, 1] += others * (now - math.expm1(sums[plain + 1, 2]))
                found[place, 2] += others * (now - math.expm1(sums[plain, 2]))
