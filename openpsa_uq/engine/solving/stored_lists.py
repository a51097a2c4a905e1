"""The cut sets that a model stores, as numbers and under the states of its house events."""

from __future__ import annotations

from collections.abc import Iterable
from contextlib import suppress

import numpy as np

from openpsa_uq.engine.evaluation.cut_set_list import CutSets
from openpsa_uq.engine.events import EventTable
from openpsa_uq.engine.rules.selections import Holdings, from_entries
from openpsa_uq.engine.solving.house_events import with_states
from openpsa_uq.model.elements import Target


def prepare_stored(table: EventTable, targets: Iterable[Target]) -> None:
    """Put the lists of these targets into `table.stored_lists`, except those in which a cut set holds a gate."""
    numbered, pending = table.numbered_lists, [one for one in targets if one not in table.stored_lists]
    for target in pending:
        if target not in numbered:
            with suppress(KeyError):
                numbered[target] = _tidied(CutSets.of(table.model.cut_sets[target].cut_sets, table.literals))
    plain = [target for target in pending if target in numbered]
    table.stored_lists.update(zip(plain, with_states([numbered[one] for one in plain], table), strict=True))


def _tidied(listed: CutSets) -> CutSets:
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
