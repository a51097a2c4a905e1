"""How a function changes when sets of events are forced to 0 or 1, for many sets and samples at once.

In a list of cut sets, a set of events changes only the cut sets that hold one of them. So one pass over the list
serves all the sets. Any other quantifier is evaluated anew for each set that it has an event of.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from openpsa_uq.engine.arrays import Counts, Edges, Floats, Indices
from openpsa_uq.engine.evaluation.circuit import FIRST_EVENT, ONE, gather, lane_buffer
from openpsa_uq.engine.evaluation.function import Function
from openpsa_uq.engine.evaluation.joined_lists import Lists
from openpsa_uq.engine.evaluation.lanes import LANES, load, store
from openpsa_uq.engine.evaluation.list_sum import ListSum
from openpsa_uq.engine.evaluation.terms import PlacedTerm
from openpsa_uq.engine.kernel import inlined, kernel, signed
from openpsa_uq.engine.workers import stop_if_abandoned

Members = NDArray[np.bool_]  # by factor and set
_CELLS = 2**18
_NEARLY_CERTAIN = 1 - 1e-6  # above it, the bound of some cut sets cannot be divided out of that of all
_CANCELLED = 1e-4  # a result below this share of the unforced value is computed anew, by evaluation


class _Sets(NamedTuple):
    """The values 2e and 2e + 1 of a `ListSum` belong to the sets `numbers[starts[e]:starts[e + 1]]`."""

    starts: Edges
    numbers: Edges
    members: Members  # by e and set


@inlined
def _forced(members: Members, which: int, state: int, row: int) -> int:
    """The row of values to take for this one: itself, or that of the constant 0 or 1."""
    return state ^ (row & 1) if members[row >> 1, which] else row


@inlined
def _joined(total: Any, product: Any, one: Any, mcub: bool) -> Any:
    return product + total * (one - product) if mcub else total + product


@inlined
def _touch(
    lists: Lists, number: int, sets: _Sets, values: Floats, heads: Floats, hits: Counts, sums: Floats
) -> Any:
    """Gives the bound or sum of one list. Rows 3s to 3s + 2 of `sums` get that of the cut sets that the set s
    touches: with s at 0, with s at 1, and as they are."""
    one, total, mcub = load(values, ONE), load(values, 0), lists.mcub[number]
    places = lists.places[lists.first_places[number] :]
    for index in range(lists.firsts[number], lists.firsts[number + 1]):
        literals = lists.literals[lists.starts[index] : lists.starts[index + 1]]
        product = tail = one
        for at in range(len(literals)):
            row = signed(places[literals[at]])
            store(heads, at, product)
            product = product * load(values, row)
            for place in range(sets.starts[row >> 1], sets.starts[(row >> 1) + 1]):
                hits[sets.numbers[place]] += 1
        total = _joined(total, product, one, mcub)
        for at in range(len(literals) - 1, -1, -1):
            row = signed(places[literals[at]])
            state = 1 - (row & 1)  # in the other state, this literal is false
            for place in range(sets.starts[row >> 1], sets.starts[(row >> 1) + 1]):
                which = sets.numbers[place]
                if hits[which] == 0:
                    continue
                rest = load(heads, at) * tail
                if hits[which] > 1:
                    rest = one
                    for other in literals:
                        rest = rest * load(values, _forced(sets.members, which, state, signed(places[other])))
                hits[which] = 0
                store(sums, 3 * which + state, _joined(load(sums, 3 * which + state), rest, one, mcub))
                store(sums, 3 * which + 2, _joined(load(sums, 3 * which + 2), product, one, mcub))
            tail = tail * load(values, row)
    return total


@inlined
def _survival_of_others(lists: Lists, number: int, members: Members, which: int, values: Floats) -> Any:
    """Π (1 − c) over the cut sets of a list that the set does not touch."""
    one = survival = load(values, ONE)
    places = lists.places[lists.first_places[number] :]
    for index in range(lists.firsts[number], lists.firsts[number + 1]):
        product = one
        for at in range(lists.starts[index], lists.starts[index + 1]):
            row = signed(places[lists.literals[at]])
            product = product * load(values, 0 if members[row >> 1, which] else row)
        survival = survival * (one - product)
    return survival


@kernel
def _change_lists(
    lists: Lists,
    sets: _Sets,
    p: Floats,
    rows: Indices,
    block: int,
    values: Floats,
    heads: Floats,
    hits: Counts,
    done: Counts,
    sums: Floats,
    changes: Floats,
) -> None:
    """For one block of samples, add to rows 2s and 2s + 1 of `changes` what the set s does at 0 and at 1."""
    gather(p, rows, block, values)
    zero, one = load(values, 0), load(values, ONE)
    for number in range(len(lists.mcub)):
        total = _touch(lists, number, sets, values, heads, hits, sums)
        first, second = signed(lists.multipliers[number, 0]), signed(lists.multipliers[number, 1])
        scale = load(values, first) * load(values, second)
        for at in range(lists.first_places[number], lists.first_places[number + 1], 2):
            row = signed(lists.places[at])
            if row < FIRST_EVENT:  # the two pairs of constants give the multipliers their turn
                row = second if row else first
            for place in range(sets.starts[row >> 1], sets.starts[(row >> 1) + 1]):
                which = sets.numbers[place]
                if done[which] == number:
                    continue
                done[which] = number
                # With R the survival of the other cut sets, the bound is 1 − R·(1 − touched).
                touched, survival = load(sums, 3 * which + 2), one
                if lists.mcub[number]:
                    survival = (one - total) / (one - touched)
                    for lane in range(LANES):
                        if sums[3 * which + 2, lane] > _NEARLY_CERTAIN:
                            survival = _survival_of_others(lists, number, sets.members, which, values)
                            break
                for state in range(2):
                    new_scale = load(values, _forced(sets.members, which, state, first))
                    new_scale = new_scale * load(values, _forced(sets.members, which, state, second))
                    change = new_scale * survival * (load(sums, 3 * which + state) - touched)
                    change = change + (new_scale - scale) * total
                    store(changes, 2 * which + state, load(changes, 2 * which + state) + change)
                    store(sums, 3 * which + state, zero)
                store(sums, 3 * which + 2, zero)


def _in_one_pass(listed: ListSum, p: Floats, members: Members) -> Floats:
    """The change of the lists' sum, by state, set and sample."""
    count = members.shape[1]
    own = np.vstack([np.zeros((FIRST_EVENT // 2, count), dtype=bool), members[listed.events]])
    events, numbers = np.nonzero(own)
    starts = np.searchsorted(events, np.arange(len(own) + 1))
    sets = _Sets(starts.astype(np.uint32), numbers.astype(np.uint32), own)
    values, heads = lane_buffer(listed.value_rows), lane_buffer(FIRST_EVENT + listed.longest)
    hits, sums = np.zeros(count, dtype=np.int64), lane_buffer(FIRST_EVENT + 3 * count)
    sums.fill(0.0)
    changes = np.zeros((-(-p.shape[1] // LANES), 2 * count, LANES))
    for block, out in enumerate(changes):
        stop_if_abandoned()
        done = np.full(count, -1)
        _change_lists(
            listed.lists, sets, p, listed.events, block * LANES, values, heads, hits, done, sums, out
        )
    by_state = changes.reshape(-1, count, 2, LANES).transpose(2, 1, 0, 3)
    return by_state.reshape(2, count, -1)[:, :, : p.shape[1]]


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
    distinct = {rows: number for number, rows in enumerate(dict.fromkeys(map(tuple, sets)))}
    numbers = [distinct[tuple(rows)] for rows in sets]
    of_distinct = np.zeros((len(p), len(distinct)), dtype=bool)
    for rows, number in distinct.items():
        of_distinct[list(rows), number] = True
    value, change = function.quantify(p), np.zeros((len(sets), p.shape[1]))
    if function.lists and distinct:
        change += _in_one_pass(function.lists, p, of_distinct)[state, numbers]
    members = of_distinct[:, numbers]
    for term in function.other_terms:
        change += _change_of_term(term, p, members, state)
    forced = value + change
    cancelled = forced < _CANCELLED * value
    forced[cancelled] = _evaluated(function.quantify, p, members, state, cancelled)
    return value, forced, change
