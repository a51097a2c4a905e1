"""The parts of kernels that divide a list of cut sets into two shorter ones.

A list is a range of `rows`. A row has the range of its cut set in `literals`, which rise; a signature with a bit for
each event, modulo 64; and two hashes. Events are numbered from the most used to the rarest, and a literal is
2·event, plus 1 for a complement. `state[TOP]` is the number of literals in use, and `state[WORK]` counts effort.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from openpsa_uq.engine.arrays import Counts, Edges, Floats
from openpsa_uq.engine.kernel import inlined, signed

START, STOP, SIGNATURE, HASH, SECOND_HASH, ROW_WIDTH = range(6)
USES, LEADER, NEIGHBOURS, MOVES, EVENT_WIDTH = range(5)
TOP, WORK = 0, 1

_MANY_PARTS = 32  # more are halved, as taking them off one by one would be quadratic
_MOST_COMPARISONS = 50_000_000  # for one list, as that cannot be interrupted; absorbing only saves work


class Scratch(NamedTuple):
    events: Counts  # by event; all 0 between two surveys
    scores: Floats  # by event
    present: Counts  # the events of the list that was surveyed
    heads: Counts  # by literal, the last entry of `filed` that ends with it; all 0 between two uses
    filed: Counts  # entries of (start, stop, signature, entry before) for shortened cut sets

    @staticmethod
    def of(events: int, cut_sets: int) -> Scratch:
        return Scratch(
            np.zeros((events, EVENT_WIDTH), dtype=np.int64),
            np.zeros(events),
            np.zeros(events, dtype=np.int64),
            np.zeros(2 * events, dtype=np.int64),
            np.zeros((cut_sets + 1, 4), dtype=np.int64),
        )


@inlined
def _stirred(value: int, factor: int) -> int:
    mixed = np.uint64(value) * np.uint64(factor)
    mixed = (mixed ^ (mixed >> np.uint64(32))) * np.uint64(factor)
    return signed(mixed ^ (mixed >> np.uint64(29)))


@inlined
def describe(rows: Counts, row: int, literals: Edges, start: int, stop: int) -> None:
    signature, first, second = signed(0), signed(1), signed(2)
    for at in range(np.uint64(start), np.uint64(stop)):
        signature |= 1 << ((literals[at] >> 1) & 63)
        first = _stirred(first + literals[at], signed(0x3C79AC492BA7B653))
        second = _stirred(second + literals[at], signed(0x1C69B3F74AC4AE35))
    rows[row, START], rows[row, STOP], rows[row, SIGNATURE] = start, stop, signature
    rows[row, HASH], rows[row, SECOND_HASH] = first, second


@inlined
def _copy(rows: Counts, source: int, target: int) -> None:
    for column in range(ROW_WIDTH):
        rows[np.uint64(target), column] = rows[np.uint64(source), column]


@inlined
def _leader(events: Counts, event: int) -> int:
    while events[np.uint64(event), LEADER] != event:
        events[event, LEADER] = events[events[event, LEADER], LEADER]
        event = events[event, LEADER]
    return event


@inlined
def survey(rows: Counts, first: int, end: int, literals: Edges, scratch: Scratch) -> tuple[int, int]:
    """Gives the number of events, and of parts that share none. A part's leader is its most used event.

    An event's score counts its cut sets, each by a quarter to the power of its order.
    """
    events, count, parts = scratch.events, signed(0), signed(0)
    for row in range(np.uint64(first), np.uint64(end)):
        weight, leader = 1.0 / (1 << min(2 * (rows[row, STOP] - rows[row, START]), 60)), signed(-1)
        for at in range(np.uint64(rows[row, START]), np.uint64(rows[row, STOP])):
            event = np.uint64(literals[at] >> 1)
            if events[event, USES] == 0:
                events[event, LEADER], scratch.present[count] = event, event
                count, parts = count + 1, parts + 1
            events[event, USES] += 1
            events[event, NEIGHBOURS] |= rows[row, SIGNATURE]
            scratch.scores[event] += weight
            other = _leader(events, signed(event))
            if leader < 0:
                leader = other
            elif other != leader:
                events[max(leader, other), LEADER] = min(leader, other)
                leader, parts = min(leader, other), parts - 1
    return count, parts


@inlined
def forget(scratch: Scratch, count: int) -> None:
    for event in scratch.present[:count]:
        scratch.events[event, USES] = scratch.events[event, NEIGHBOURS] = 0
        scratch.scores[event] = 0.0


@inlined
def pivot(scratch: Scratch, count: int) -> int:
    """The event that is in many short cut sets, together with many other events."""
    best, highest = signed(0), 0.0
    for event in scratch.present[:count]:
        bits, neighbours = scratch.events[event, NEIGHBOURS], 0
        while bits:
            bits, neighbours = bits & (bits - 1), neighbours + 1
        score = scratch.scores[event] * neighbours * neighbours
        if score > highest or (score == highest and event < best):
            best, highest = event, score
    return best


@inlined
def separate(
    rows: Counts, first: int, end: int, literals: Edges, scratch: Scratch, count: int, parts: int
) -> int:
    """Move some parts from the list to the rows after it. Gives the number of cut sets moved.

    These are the events that stand alone, as the rest then recurs in many lists. If none does or all do, it is the
    rarest part or, of many parts, every other one.
    """
    events, alone, rarest, turn = scratch.events, signed(0), signed(0), signed(0)
    for event in scratch.present[:count]:
        events[event, MOVES] = 0
    for row in range(first, end):
        event = signed(literals[rows[row, START]] >> 1)
        if rows[row, STOP] - rows[row, START] == 1 and events[event, USES] == 1:
            events[event, MOVES], alone = 1, alone + 1
    if alone == 0 or alone == parts:
        for event in scratch.present[:count]:
            if events[event, LEADER] == event:
                rarest, turn = max(rarest, event), 1 - turn
                events[event, MOVES] = turn if parts > _MANY_PARTS else 0
        if parts <= _MANY_PARTS:
            events[rarest, MOVES] = 1
    moved = signed(0)
    for row in range(first, end):
        moves = events[_leader(events, signed(literals[rows[row, START]] >> 1)), MOVES]
        _copy(rows, row, end + moved if moves else row - moved)
        moved += moves
    return moved


@inlined
def _holds(literals: Edges, start: int, stop: int, other_start: int, other_stop: int) -> bool:
    for at in range(np.uint64(start), np.uint64(stop)):
        if other_start < other_stop and literals[at] == literals[np.uint64(other_start)]:
            other_start += 1
    return other_start == other_stop


@inlined
def _absorb(rows: Counts, first: int, end: int, literals: Edges, scratch: Scratch, state: Counts) -> int:
    """Drop the cut sets that hold a filed one. Those that are filed themselves start at `state[TOP]` or later."""
    filed, kept, comparisons = scratch.filed, first, 0
    for row in range(np.uint64(first), np.uint64(end)):
        start, stop, lacking, stays = rows[row, START], rows[row, STOP], ~rows[row, SIGNATURE], True
        if start < state[TOP] and comparisons < _MOST_COMPARISONS:
            for at in range(np.uint64(start), np.uint64(stop)):
                entry = np.uint64(scratch.heads[literals[at]])
                while entry and stays:
                    if not filed[entry, 2] & lacking:
                        stays = not _holds(literals, start, stop, filed[entry, 0], filed[entry, 1])
                    entry, comparisons = np.uint64(filed[entry, 3]), comparisons + 1
        _copy(rows, signed(row), kept)
        kept += stays
    state[WORK] += comparisons // 8
    return kept


@inlined
def given(
    rows: Counts, first: int, end: int, literals: Edges, scratch: Scratch, state: Counts, true: int, to: int
) -> int:
    """Write the list with the literal `true` to the rows from `to`, which may be `first`. Gives its end.

    A list that is certain becomes the empty cut set alone.
    """
    filed, entries, kept, top = scratch.filed, signed(0), to, state[TOP]
    bit, certain = 1 << ((true >> 1) & 63), False
    for row in range(np.uint64(first), np.uint64(end)):
        stop, shortened, impossible = top, False, False
        if rows[row, SIGNATURE] & bit:
            for at in range(np.uint64(rows[row, START]), np.uint64(rows[row, STOP])):
                if literals[at] == true:
                    shortened = True
                elif literals[at] == true ^ 1:
                    impossible = True
                else:
                    literals[np.uint64(stop)] = literals[at]
                    stop += 1
        if impossible:
            continue
        if not shortened:
            _copy(rows, signed(row), kept)
            kept += 1
        elif stop == top:
            certain = True
        else:
            describe(rows, kept, literals, top, stop)
            entries += 1
            filed[entries, 0], filed[entries, 1], filed[entries, 2] = top, stop, rows[kept, SIGNATURE]
            filed[entries, 3] = scratch.heads[literals[stop - 1]]
            scratch.heads[literals[stop - 1]] = entries
            kept, top = kept + 1, stop
    if certain:
        rows[to, START], rows[to, STOP], kept = 0, 0, to + 1
    elif entries:
        kept = _absorb(rows, to, kept, literals, scratch, state)
    for entry in range(1, entries + 1):
        scratch.heads[literals[filed[entry, 1] - 1]] = 0
    state[TOP] = top
    return kept
