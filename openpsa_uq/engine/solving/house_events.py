"""Stored cut sets that hold house events: those that cannot occur go, and the others get shorter."""

from __future__ import annotations

import numpy as np

from openpsa_uq.engine.arrays import Counts, Edges
from openpsa_uq.engine.evaluation.circuit import FIRST_EVENT, ONE
from openpsa_uq.engine.evaluation.cut_set_list import CutSets
from openpsa_uq.engine.events import EventTable
from openpsa_uq.engine.kernel import kernel
from openpsa_uq.engine.rules.conditions import Questioner, Setting
from openpsa_uq.engine.rules.minimising import survivors
from openpsa_uq.engine.rules.selections import Holdings, Mask, as_mask, from_entries


def tidied(listed: CutSets) -> CutSets:
    """Without repeated literals, and without the cut sets that hold an event and its complement."""
    if not listed.repeats_an_event():
        return listed
    holdings = Holdings(listed)
    listed = from_entries(holdings.rows, holdings.literals, len(listed))
    # Each cut set is sorted now, so an event and its complement stand side by side.
    rows, events = np.repeat(np.arange(len(listed)), np.diff(listed.starts)), listed.literals >> 1
    possible = np.ones(len(listed), dtype=bool)
    possible[rows[1:][(rows[1:] == rows[:-1]) & (events[1:] == events[:-1])]] = False
    return listed.where(possible)


def with_states(listed: CutSets, table: EventTable) -> CutSets:
    """The list without the house events, which are true or false.

    A cut set that has lost an event absorbs those that hold it. No other does: a list that rules have edited
    need not be minimal, and minimising all of it would pass for an effect of the house event.

    A convolution event is no failure, but a factor that corrects its cut set once that is minimal. So it keeps no
    cut set from absorbing another. Of cut sets with the same failures, that with the fewest factors stays.
    """
    is_true = table.is_true[listed.events]
    if not is_true.any():
        return listed
    _, false_literals = _without(listed, is_true[:, ::-1])
    left, lost = _without(listed, is_true, keep=false_literals == 0)
    shortened = lost > 0
    if not shortened.any():
        return _compacted(left)
    failures, factors = _without(left, table.is_convolution[left.events])
    if (failures.literals[failures.starts[:-1]] == ONE)[shortened | (factors == 0)].any():
        return CutSets.of([[]])
    minimal = survivors(failures, equal_only=False, absorbing=shortened, ranks=factors)
    left, _ = _without(left, is_true, keep=minimal)
    return _with_convolutions_anew(_compacted(left), shortened[minimal], table)


def _with_convolutions_anew(listed: CutSets, shortened: Mask, table: EventTable) -> CutSets:
    """The convolution event is chosen again where a cut set may have lost a member."""
    convolutions, houses = table.model.convolutions, table.model.house_events
    present = listed.events[table.is_convolution[listed.events, 0]].tolist()
    affected = {
        2 * number: one.non_recovery
        for number, one in ((number, convolutions[table.names[number]]) for number in present)
        if not houses.keys().isdisjoint((one.non_recovery, *one.members))
    }
    if not affected:
        return listed
    held = Holdings(listed)
    stays = np.ones(len(held.rows), dtype=bool)
    lost_factor: dict[str, Mask] = {}  # the cut sets that need a new one, by its non-recovery event
    for literal, non_recovery in affected.items():
        places = np.flatnonzero(held.literals == literal)
        outdated = places[shortened[held.rows[places]]]
        stays[outdated] = False
        lost_factor.setdefault(non_recovery, np.zeros_like(shortened))[held.rows[outdated]] = True
    if stays.all():
        return listed
    rows, literals = [held.rows[stays]], [held.literals[stays]]
    for name, fitting in Questioner(table, Setting(), {}, held.all, held.holding).convolutions().items():
        needing = lost_factor.get(convolutions[name].non_recovery)
        if needing is not None and name not in houses:
            rows.append(np.flatnonzero(needing & as_mask(fitting, held.size)))
            literals.append(np.full(len(rows[-1]), 2 * table.number[name], dtype=np.int32))
    return from_entries(np.concatenate(rows), np.concatenate(literals), held.size)


def _without(listed: CutSets, goes: Mask, keep: Mask | None = None) -> tuple[CutSets, Counts]:
    """The cut sets to `keep`, less the literals that go; and how many each has lost.

    `goes` has a row for each of the list's events, with an entry for the event and one for its complement.
    """
    keep = np.ones(len(listed), dtype=bool) if keep is None else keep
    size, by_literal = np.count_nonzero(keep), np.zeros(FIRST_EVENT + goes.size, dtype=bool)
    by_literal[FIRST_EVENT:] = goes.ravel()
    starts, lost = np.zeros(size + 1, dtype=np.int64), np.empty(size, dtype=np.int64)
    literals = np.empty_like(listed.literals)
    _copy_without(listed.starts, listed.literals, by_literal, keep, starts, literals, lost)
    return CutSets(listed.events, starts, literals[: starts[-1]]), lost


@kernel
def _copy_without(
    starts: Counts, literals: Edges, goes: Mask, keep: Mask, new_starts: Counts, new: Edges, lost: Counts
) -> None:
    count, end = 0, 0
    for index in range(len(keep)):
        if keep[index]:
            for at in range(np.uint64(starts[index]), np.uint64(starts[index + 1])):
                new[np.uint64(end)] = literals[at]
                end += not goes[literals[at]]
            lost[count] = starts[index + 1] - starts[index] - (end - new_starts[count])
            if end == new_starts[count]:
                new[end] = ONE
                end += 1
            count += 1
            new_starts[count] = end


def _compacted(listed: CutSets) -> CutSets:
    """Without the events that no cut set holds."""
    return CutSets.from_flat(listed.starts, listed.flat())
