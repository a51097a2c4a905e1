"""How a function changes when sets of events are forced to 0 or 1, for many sets and samples at once.

In a list of cut sets, a set of events changes only the cut sets that hold one of them. So one pass over the list
serves all the sets. Any other quantifier is evaluated anew for each set that it has an event of.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from itertools import chain
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from openpsa_uq.engine.arrays import Counts, Floats, Indices
from openpsa_uq.engine.evaluation.circuit import FIRST_EVENT, ONE, gather, lane_buffer
from openpsa_uq.engine.evaluation.function import Function
from openpsa_uq.engine.evaluation.lanes import LANES, load, store
from openpsa_uq.engine.evaluation.list_sum import Lists, ListSum
from openpsa_uq.engine.evaluation.terms import PlacedTerm
from openpsa_uq.engine.kernel import inlined, kernel, signed
from openpsa_uq.engine.workers import stop_if_abandoned

Members = NDArray[np.bool_]  # by factor and set
_CELLS = 2**22
_NEARLY_CERTAIN = 1 - 1e-6  # above it, the bound of some cut sets cannot be divided out of that of all
_CANCELLED = 1e-4  # a result below this share of the unforced value is computed anew, by evaluation


class _Sets(NamedTuple):
    """The values 2e and 2e + 1 of a `ListSum` belong to the sets `numbers[starts[e]:starts[e + 1]]`."""

    starts: Counts
    numbers: Counts
    members: Members  # by e and set
    states: Counts


@inlined
def _forced(sets: _Sets, which: int, row: int) -> int:
    """The row of values to take for this one: itself, or that of the constant 0 or 1."""
    return sets.states[which] ^ (row & 1) if sets.members[row >> 1, which] else row


@inlined
def _joined(total: Any, product: Any, one: Any, mcub: bool) -> Any:
    return product + total * (one - product) if mcub else total + product


@inlined
def _touch(lists: Lists, number: int, sets: _Sets, values: Floats, seen: Counts, sums: Floats) -> Any:
    """Gives the bound or sum of one list. Rows 2s and 2s + 1 of `sums` get that of the cut sets that the set s
    touches: as they are, and forced. `seen[s]` is the last such cut set."""
    one, total, mcub = load(values, ONE), load(values, 0), lists.mcub[number]
    places = lists.places[lists.first_places[number] :]
    for index in range(lists.firsts[number], lists.firsts[number + 1]):
        literals = lists.literals[lists.starts[index] : lists.starts[index + 1]]
        product = one
        for literal in literals:
            product = product * load(values, places[literal])
        total = _joined(total, product, one, mcub)
        for literal in literals:
            row = signed(places[literal])
            for at in range(sets.starts[row >> 1], sets.starts[(row >> 1) + 1]):
                which = sets.numbers[at]
                if seen[which] == index:
                    continue
                seen[which] = index
                store(sums, 2 * which, _joined(load(sums, 2 * which), product, one, mcub))
                if sets.states[which] != row & 1:  # else the literal is false
                    rest = one
                    for other in literals:
                        rest = rest * load(values, _forced(sets, which, signed(places[other])))
                    store(sums, 2 * which + 1, _joined(load(sums, 2 * which + 1), rest, one, mcub))
    return total


@inlined
def _survival_of_others(lists: Lists, number: int, sets: _Sets, which: int, values: Floats) -> Any:
    """Π (1 − c) over the cut sets of a list that the set does not touch."""
    one = survival = load(values, ONE)
    places = lists.places[lists.first_places[number] :]
    for index in range(lists.firsts[number], lists.firsts[number + 1]):
        product = one
        for literal in lists.literals[lists.starts[index] : lists.starts[index + 1]]:
            row = signed(places[literal])
            product = product * load(values, 0 if sets.members[row >> 1, which] else row)
        survival = survival * (one - product)
    return survival


@inlined
def _is_nearly_certain(lanes: Floats) -> bool:
    for value in lanes:  # noqa: SIM110  # a kernel has no generators
        if value > _NEARLY_CERTAIN:
            return True
    return False


@kernel
def _change_lists(
    lists: Lists,
    sets: _Sets,
    p: Floats,
    rows: Indices,
    block: int,
    values: Floats,
    seen: Counts,
    sums: Floats,
    changes: Floats,
) -> None:
    """Add the change of the lists, for one block of samples, to each set's row of `changes`."""
    gather(p, rows, block, values)
    zero, one = load(values, 0), load(values, ONE)
    for number in range(len(lists.mcub)):
        total = _touch(lists, number, sets, values, seen, sums)
        first, second = signed(lists.multipliers[number, 0]), signed(lists.multipliers[number, 1])
        scale = load(values, first) * load(values, second)
        places = lists.places[lists.first_places[number] : lists.first_places[number + 1]]
        for literal in range(0, len(places), 2):
            # The two rows of constants stand for the multipliers, so that their sets are met too.
            row = signed(
                lists.multipliers[number, literal // 2] if literal < FIRST_EVENT else places[literal]
            )
            for which in sets.numbers[sets.starts[row >> 1] : sets.starts[(row >> 1) + 1]]:
                if seen[which] == -2 - number:
                    continue
                seen[which] = -2 - number
                before = load(sums, 2 * which)
                change = load(sums, 2 * which + 1) - before
                # With R the survival of the other cut sets, the bound is 1 − R·(1 − before).
                if lists.mcub[number] and _is_nearly_certain(sums[2 * which]):
                    change = change * _survival_of_others(lists, number, sets, which, values)
                elif lists.mcub[number]:
                    change = change * ((one - total) / (one - before))
                new_scale = load(values, _forced(sets, which, first)) * load(
                    values, _forced(sets, which, second)
                )
                change = new_scale * change + (new_scale - scale) * total
                store(changes, which, load(changes, which) + change)
                store(sums, 2 * which, zero)
                store(sums, 2 * which + 1, zero)


def _in_one_pass(listed: ListSum, p: Floats, members: Members, states: Counts) -> Floats:
    """The change of the lists' sum, per set and sample."""
    own = np.vstack([np.zeros((FIRST_EVENT // 2, len(states)), dtype=bool), members[listed.events]])
    events, numbers = np.nonzero(own)
    sets = _Sets(np.searchsorted(events, np.arange(len(own) + 1)), numbers.copy(), own, states)
    values, sums = lane_buffer(listed.value_rows), np.zeros((2 * len(states), LANES))
    changes = np.zeros((-(-p.shape[1] // LANES), len(states), LANES))
    for block, out in enumerate(changes):
        stop_if_abandoned()
        seen = np.full(len(states), -1)
        _change_lists(listed.lists, sets, p, listed.events, block * LANES, values, seen, sums, out)
    return changes.transpose(1, 0, 2).reshape(len(states), -1)[:, : p.shape[1]]


def _evaluated(
    quantify: Callable[[Floats], Floats], p: Floats, members: Members, states: Counts, wanted: Members
) -> Floats:
    """The forced value at each wanted pair of set and sample."""
    sets, columns = np.nonzero(wanted)
    values, width = np.empty(len(sets)), max(LANES, _CELLS // max(len(p), 1))
    for start in range(0, len(sets), width):
        some, at = sets[start : start + width], columns[start : start + width]
        values[start : start + width] = quantify(np.where(members[:, some], states[some], p[:, at]))
    return values


def _change_of_term(term: PlacedTerm, p: Floats, members: Members, states: Counts) -> Floats:
    """Per set and sample, by evaluating the term anew for each set that it has an event or a multiplier of."""
    count, rows = len(term.rows), np.concatenate([term.rows, term.multipliers]).astype(np.int64)
    alone = PlacedTerm(term.quantifier, np.arange(count, dtype=np.int32), list(range(count, len(rows))))
    value, change = term.value(p), np.zeros((len(states), p.shape[1]))
    change[members[rows].any(axis=0)] = -value
    without_initiator = members[term.multipliers].any(axis=0) & (states == 0)
    wanted = np.outer(members[rows].any(axis=0) & ~without_initiator, ~np.isnan(value))
    change[wanted] += _evaluated(
        lambda own: alone.value(np.ascontiguousarray(own)), p[rows], members[rows], states, wanted
    )
    return change


def forced_changes(
    function: Function, p: Floats, sets: Sequence[Sequence[int]], states: Sequence[int]
) -> tuple[Floats, Floats, Floats]:
    """The value per sample; then per set and sample, the value with the set's rows at its state, and the change."""
    p, state = np.ascontiguousarray(p), np.array(states, dtype=np.int64)
    members = np.zeros((len(p), len(sets)), dtype=bool)
    members[
        list(chain.from_iterable(sets)),
        np.repeat(np.arange(len(sets)), np.fromiter(map(len, sets), np.int64)),
    ] = True
    value, change = function.quantify(p), np.zeros((len(sets), p.shape[1]))
    if function.lists and len(sets):
        change += _in_one_pass(function.lists, p, members, state)
    for term in function.other_terms:
        change += _change_of_term(term, p, members, state)
    forced = value + change
    cancelled = forced < _CANCELLED * value
    forced[cancelled] = _evaluated(function.quantify, p, members, state, cancelled)
    return value, forced, change
