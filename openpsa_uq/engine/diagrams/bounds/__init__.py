"""Guaranteed bounds where the exact diagram is out of reach: solve the modules that can be, and bound the rest."""

from __future__ import annotations

import numpy as np

from openpsa_uq.engine.arrays import Floats
from openpsa_uq.engine.diagrams.bounds.core import Core
from openpsa_uq.engine.diagrams.bounds.narrowing import Narrowing
from openpsa_uq.engine.diagrams.exact import join, solve_modules
from openpsa_uq.engine.evaluation.circuit import FIRST_EVENT, Diagram, point_values
from openpsa_uq.engine.logic.graph import Graph, Renewal, event_literal
from openpsa_uq.engine.logic.ordering import Module
from openpsa_uq.engine.logic.rewrite import simplify
from openpsa_uq.engine.solver import Budget
from openpsa_uq.errors import ResourceError

_MODULE_STEPS = 1_000_000  # a module that needs more is bounded with the gates above it


def _edge_probabilities(diagram: Diagram, p: Floats) -> Floats:
    values: list[float] = point_values(p[diagram.events]).tolist()
    for test, low, high, _ in diagram.nodes.tolist():
        values += [
            values[test] * values[high ^ sign] + values[test ^ 1] * values[low ^ sign] for sign in (0, 1)
        ]
    return np.array(values)


def _stacked(solved: Diagram, tests: list[int], top: Diagram) -> Diagram:
    """`top`, with the edge `tests[n]` of `solved` in the place of its event n."""
    first = solved.first_node + 2 * len(solved.nodes)
    events = np.array(tests)[top.events, None] ^ [0, 1]
    edges = np.concatenate([np.arange(FIRST_EVENT), events.ravel(), first + np.arange(2 * len(top.nodes))])
    nodes = top.nodes.copy()
    nodes[:, :3] = edges[nodes[:, :3]]
    nodes[:, 3] += solved.nodes[:, 3].max(initial=0) + 1
    return Diagram(
        solved.events, np.concatenate([solved.nodes, nodes]), int(edges[top.root]), solved.coherent
    )


def bounding_diagram(graph: Graph, root: int, p: Floats, budget: Budget) -> tuple[Diagram, float]:
    """A diagram that implies the literal, and an upper bound on the literal's probability. `p` is by event."""
    graph, root, modules, events = simplify(graph, root)
    try:
        parts = solve_modules(graph, modules - {root >> 1}, budget, _MODULE_STEPS)
    except ResourceError:
        parts = solve_modules(graph, set(), budget)
    solved, edge_of = join(graph, root, events, parts)
    values = _edge_probabilities(solved, p)
    if not modules:
        return solved, float(values[solved.root])
    top = Module(graph, root >> 1, {module for part in parts for module in part.modules})
    leaves = sorted(top.depth_first())
    rest, new = Graph(len(leaves)), Renewal()
    for number, leaf in enumerate(leaves):
        new.put(leaf, event_literal(number))
    for node in top.gates:
        k, arguments = graph.gates[node]
        new.put(node, rest.at_least(k, new.of(arguments)))
    tests = [edge_of[leaf] for leaf in leaves]
    lower, upper = Narrowing(Core(rest, new[root], values[tests], solved.coherent), budget).run()
    return _stacked(solved, tests, lower.diagram()), upper.probability
