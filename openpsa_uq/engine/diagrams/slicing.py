"""A slice of a family of cut sets, and the probability of its union, without listing either."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence

import numpy as np

from openpsa_uq.engine.arrays import Counts
from openpsa_uq.engine.diagrams.bdd import Builder, Plan
from openpsa_uq.engine.diagrams.exact import Part, exact_diagram, join
from openpsa_uq.engine.evaluation.circuit import FIRST_EVENT, ONE, Diagram
from openpsa_uq.engine.logic.graph import FALSE, TRUE, Graph, event_literal
from openpsa_uq.engine.solver import Budget

EXCLUDED = -1  # the mark of a literal that no cut set of the slice may hold
_ROWS_PER_CHECK = 2**14


def sliced_family(family: Diagram, marks: Counts, wanted: int, budget: Budget) -> Diagram:
    """The sets whose literals together have all the bits `wanted` in their `marks`, and none EXCLUDED.

    Each node is split into the parts of its family that have each combination of bits.
    """
    first = family.first_node
    parts: dict[int, dict[int, int]] = {0: {}, ONE: {0: ONE}}  # per edge: the new edge of each combination
    for edge in range(FIRST_EVENT, first):
        mark = int(marks[2 * family.events[(edge - FIRST_EVENT) >> 1] + (edge & 1)])
        parts[edge] = {} if mark == EXCLUDED else {mark: edge}
    nodes: list[tuple[int, int, int, int]] = []
    for row, (test, low, high, level) in enumerate(family.nodes.tolist()):
        if row % _ROWS_PER_CHECK == 0:
            budget.check(400 * len(nodes))
        own = dict(parts[low])
        for test_bits, test_edge in parts[test].items():
            for high_bits, high_edge in parts[high].items():
                bits = test_bits | high_bits
                nodes.append((test_edge, own.get(bits, 0), high_edge, level))
                own[bits] = first + 2 * (len(nodes) - 1)
        parts[first + 2 * row] = own
    rows = np.array(nodes, dtype=np.uint32).reshape(-1, 4)
    return Diagram(family.events, rows, parts[family.root].get(wanted, 0), family=True)


def union_of(family: Diagram, whole: Diagram, budget: Budget) -> Diagram:
    """The diagram of: `whole` is true, and so is some set of the family, which is a slice of its cut sets.

    Without negations the second implies the first. The events keep the order that suited `whole`.
    """
    graph = Graph(int(whole.events.max(initial=0)) + 1)
    root = _lowered(family, graph, budget)
    if not whole.coherent:
        root = graph.all_of([root, _lowered(whole, graph, budget)])
    if root >> 1 not in graph.gates:
        return exact_diagram(graph, root, budget)
    used = set(graph.support(root))
    leaves = [number + 1 for number in _events_in_order(whole) if number in used]
    builder = Builder(Plan(graph, graph.below(root), leaves, [root >> 1]))
    if not builder.advance(2**62, budget, budget.memory):
        budget.check(math.inf)
    part = Part([root >> 1], leaves, [root >> 1] * len(leaves), *builder.finish())
    return join(graph, root, sorted(used), [part])[0]


def _lowered(diagram: Diagram, graph: Graph, budget: Budget) -> int:
    """The diagram, or the union of the family, as a literal of the graph."""
    literals = [FALSE, TRUE, FALSE, FALSE]
    for number in diagram.events.tolist():
        literals += (event_literal(number), event_literal(number) ^ 1)
    for row, (test, low, high, _) in enumerate(diagram.nodes.tolist()):
        if row % _ROWS_PER_CHECK == 0:
            budget.check(400 * len(graph.gates))
        otherwise = literals[low]
        if not diagram.family:
            otherwise = graph.all_of([literals[test] ^ 1, otherwise])
        node = graph.any_of([graph.all_of([literals[test], literals[high]]), otherwise])
        literals += (node, node ^ 1)
    return literals[diagram.root]


def _events_in_order(diagram: Diagram) -> Iterator[int]:
    """By level, with the events of a module in the place of the module."""
    first, nodes = diagram.first_node, diagram.nodes.tolist()
    pending = [diagram.root]
    while pending:
        edge = pending.pop()
        if edge >= first:
            pending += reversed(_tests_below(nodes, first, edge))
        elif edge >= FIRST_EVENT:
            yield int(diagram.events[(edge - FIRST_EVENT) >> 1])


def _tests_below(nodes: Sequence[Sequence[int]], first: int, root: int) -> list[int]:
    """The tests of one module, from its top level down."""
    rows = [(root - first) >> 1]
    seen, tests = set(rows), {}
    for row in rows:
        test, low, high, level = nodes[row]
        tests[level] = test
        for child in ((edge - first) >> 1 for edge in (low, high) if edge >= first):
            if child not in seen:
                seen.add(child)
                rows.append(child)
    return [tests[level] for level in sorted(tests)]
