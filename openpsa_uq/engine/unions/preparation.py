"""A list of cut sets made ready for decomposition: twin events become one, and the most used events come first.

Twins can stand in for each other in every cut set, as the failure modes of one pump often do. Their OR takes their
place.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from openpsa_uq.engine.arrays import Counts, Edges
from openpsa_uq.engine.evaluation.circuit import FIRST_EVENT, ONE, Diagram
from openpsa_uq.engine.evaluation.cut_set_list import CutSets

_SHORT = 40  # cut sets; in fewer, twins save less than it costs to find them


class Prepared(NamedTuple):
    """Cut set i is `literals[starts[i]:starts[i + 1]]`. Literal 2e is the edge `tests[e]` of `twins`."""

    starts: Counts
    literals: Edges
    tests: Counts
    twins: Diagram


def _twins(listed: CutSets, holders: Counts) -> list[list[int]]:
    """Groups of literals whose cut sets are the same but for them. Their complements are in no cut set."""
    literals = listed.literals
    uses = np.bincount(literals, minlength=FIRST_EVENT + 2 * len(listed.events))
    codes = np.random.default_rng(0).integers(2**64, size=(len(uses), 2), dtype=np.uint64)[literals]
    others = np.add.reduceat(codes, listed.starts[:-1])[holders] - codes + np.uint64(1)  # no rest counts as 0
    for _ in range(2):  # so that the sum over cut sets tells which literals stand together
        others = (others ^ (others >> np.uint64(31))) * np.uint64(0x3C79AC492BA7B653)
    used = np.flatnonzero(uses)
    keys = np.add.reduceat(others[np.argsort(literals)], (np.cumsum(uses) - uses)[used])
    groups: dict[tuple[int, ...], list[int]] = {}
    for literal, key, opposed in zip(used.tolist(), keys.tolist(), uses[used ^ 1].tolist(), strict=True):
        if not opposed:
            groups.setdefault(tuple(key), []).append(literal)
    return [group for group in groups.values() if len(group) > 1]


def prepared(listed: CutSets) -> Prepared:
    """No cut set may be empty."""
    first_node, lengths = FIRST_EVENT + 2 * len(listed.events), np.diff(listed.starts)
    holders, literals = np.repeat(np.arange(len(listed), dtype=np.int64), lengths), listed.literals
    coherent = not (literals[literals != ONE] & 1).any()
    tests = np.arange(0, first_node, 2, dtype=np.int64)  # by literal // 2
    signs = np.arange(first_node) & 1  # by literal; an OR of twins is no complement, even where they are
    merged = np.zeros(first_node, dtype=bool)
    nodes: list[tuple[int, int, int, int]] = []
    for kept, *others in _twins(listed, holders) if len(listed) >= _SHORT else ():
        either = kept
        for other in others:
            nodes.append((other, either, ONE, 0))
            either = first_node + 2 * (len(nodes) - 1)
        tests[kept >> 1], signs[kept], merged[others] = either, 0, True
    stays = np.ones(len(listed), dtype=bool)
    stays[holders[merged[literals]]] = False
    holders, literals = holders[stays[holders]], literals[stays[holders]]
    order = np.argsort(-np.bincount(literals >> 1, 0.25 ** lengths[holders], len(tests)), kind="stable")
    rising = np.sort((holders << 32) + 2 * np.argsort(order)[literals >> 1] + signs[literals])
    twins = Diagram(listed.events, np.array(nodes, dtype=np.uint32).reshape(-1, 4), 0, coherent)
    return Prepared(np.append(0, np.cumsum(lengths[stays])), rising.astype(np.uint32), tests[order], twins)
