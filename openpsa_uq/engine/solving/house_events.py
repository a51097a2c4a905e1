"""Stored cut sets that hold house events: those that cannot occur go, and the others get shorter."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

import numpy as np

from openpsa_uq.engine.arrays import Counts, Edges
from openpsa_uq.engine.evaluation.circuit import FIRST_EVENT, ONE
from openpsa_uq.engine.evaluation.cut_set_list import CutSets
from openpsa_uq.engine.events import EventTable
from openpsa_uq.engine.kernel import kernel
from openpsa_uq.engine.rules.conditions import Questioner, Setting
from openpsa_uq.engine.rules.minimising import survivors
from openpsa_uq.engine.rules.selections import Holdings, Mask, as_mask, from_entries


def with_states(lists: Sequence[CutSets], table: EventTable) -> list[CutSets]:
    """The lists without the house events, which are true or false.

    A cut set that has lost an event absorbs those that hold it. No other does: a list that rules have edited
    need not be minimal, and minimising all of it would pass for an effect of the house event.

    A convolution event is no failure, but a factor that corrects its cut set once that is minimal. So it keeps no
    cut set from absorbing another. Of cut sets with the same failures, that with the fewest factors stays.
    """
    results = list(lists)
    touched = [at for at, listed in enumerate(lists) if table.is_true[listed.events].any()]
    if not touched:
        return results
    joined = _side_by_side([lists[at] for at in touched])
    owners = np.repeat(touched, [len(lists[at]) for at in touched])
    is_true = table.is_true[joined.events]
    possible = _without(joined, is_true[:, ::-1])[1] == 0
    left, lost = _without(joined, is_true, keep=possible)
    owners, shortened = owners[possible], lost > 0
    failures, factors = _without(left, table.is_convolution[left.events])
    no_failure = failures.orders() == 0
    certain = set(
        np.intersect1d(owners[shortened], owners[no_failure & (shortened | (factors == 0))]).tolist()
    )
    minimal = survivors(failures, equal_only=False, absorbing=shortened & ~no_failure, ranks=factors)
    left, owners = _without(left, is_true, keep=minimal)[0], owners[minimal]
    renewed, is_renewed = _with_convolutions_anew(left, shortened[minimal], table)
    # Renewing sorts the literals. The other lists keep the order in which they were written.
    changed = set(owners[is_renewed].tolist())
    for source, chosen in ((left, set(touched) - changed), (renewed, changed)):
        for at, listed in _parted(source, owners, sorted(chosen)):
            results[at] = CutSets.of([[]]) if at in certain else listed
    return results


def _side_by_side(lists: Sequence[CutSets]) -> CutSets:
    """One list, as a plant's many short ones would cost more in calls than in work.

    Its `events` repeat, so that no cut set shares a literal with one of another list, or can absorb it.
    """
    sizes = [len(listed.literals) for listed in lists]
    literals = np.concatenate([listed.literals for listed in lists])
    shifts = np.cumsum([0, *(2 * len(listed.events) for listed in lists[:-1])], dtype=np.uint32)
    literals += shifts.repeat(sizes) * (literals != ONE)
    starts = np.concatenate([[0], *(listed.starts[1:] for listed in lists)])
    starts[1:] += np.cumsum([0, *sizes[:-1]]).repeat([len(listed) for listed in lists])
    return CutSets(np.concatenate([listed.events for listed in lists]), starts, literals)


def _parted(joined: CutSets, owners: Counts, chosen: list[int]) -> Iterator[tuple[int, CutSets]]:
    """The list of each chosen owner. `owners` has that of each cut set, rising."""
    flat = joined.flat()
    firsts, lasts = owners.searchsorted(chosen), owners.searchsorted(chosen, side="right")
    for owner, first, last in zip(chosen, firsts, lasts, strict=True):
        starts = joined.starts[first : last + 1]
        yield owner, CutSets.from_flat(starts - starts[0], flat[starts[0] : starts[-1]])


def _with_convolutions_anew(listed: CutSets, shortened: Mask, table: EventTable) -> tuple[CutSets, Mask]:
    """The convolution event is chosen again where a cut set may have lost a member. Also says where."""
    convolutions, houses = table.model.convolutions, table.model.house_events
    present = np.unique(listed.events[table.is_convolution[listed.events, 0]]).tolist()
    affected = {
        2 * number: one.non_recovery
        for number, one in ((number, convolutions[table.names[number]]) for number in present)
        if not houses.keys().isdisjoint((one.non_recovery, *one.members))
    }
    is_renewed = np.zeros_like(shortened)
    if not affected:
        return listed, is_renewed
    held = Holdings(listed)
    stays = np.ones(len(held.rows), dtype=bool)
    lost_factor: dict[str, Mask] = {}  # the cut sets that need a new one, by its non-recovery event
    for literal, non_recovery in affected.items():
        places = np.flatnonzero(held.literals == literal)
        outdated = places[shortened[held.rows[places]]]
        stays[outdated], is_renewed[held.rows[outdated]] = False, True
        lost_factor.setdefault(non_recovery, np.zeros_like(shortened))[held.rows[outdated]] = True
    rows, literals = [held.rows[stays]], [held.literals[stays]]
    for name, fitting in Questioner(table, Setting(), {}, held.all, held.holding).convolutions().items():
        needing = lost_factor.get(convolutions[name].non_recovery)
        if needing is not None and name not in houses:
            rows.append(np.flatnonzero(needing & as_mask(fitting, held.size)))
            literals.append(np.full(len(rows[-1]), 2 * table.number[name], dtype=np.int32))
    return from_entries(np.concatenate(rows), np.concatenate(literals), held.size), is_renewed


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
