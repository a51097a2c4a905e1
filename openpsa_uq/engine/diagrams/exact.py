"""From a graph to its exact diagram: rewrite, split into modules, race variable orders, join the parts."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from openpsa_uq.engine.arrays import Edges
from openpsa_uq.engine.diagrams.bdd import Builder, Plan
from openpsa_uq.engine.diagrams.family import Family
from openpsa_uq.engine.diagrams.race import race
from openpsa_uq.engine.diagrams.zdd import minimal_cut_sets
from openpsa_uq.engine.evaluation.circuit import FIRST_EVENT, Diagram
from openpsa_uq.engine.logic.graph import Graph
from openpsa_uq.engine.logic.ordering import Module
from openpsa_uq.engine.logic.rewrite import simplify
from openpsa_uq.engine.solver import Budget

_SMALL = 30  # arguments of all gates; such modules are built together, in any order


class Part(NamedTuple):
    """The diagrams of some modules: the leaf at each level, the nodes, and each module's root edge."""

    modules: list[int]
    leaves: list[int]
    owners: list[int]  # the module of each level
    nodes: Edges
    roots: Edges


def exact_diagram(graph: Graph, root: int, budget: Budget) -> Diagram:
    graph, root, modules, events = simplify(graph, root)
    return join(graph, root, events, solve_modules(graph, modules, budget))[0]


def witness(graph: Graph, root: int, budget: Budget) -> list[int] | None:
    """The numbers of fewest events whose failure alone makes the literal true; None if it never is."""
    diagram = exact_diagram(graph, root, budget)
    family = Family(minimal_cut_sets(diagram, budget), np.full(len(diagram.events), 0.9))
    return next(([literal >> 1 for literal in literals] for _, literals in family.largest()), None)


def solve_modules(
    graph: Graph, modules: set[int], budget: Budget, most_steps: float = math.inf
) -> list[Part]:
    """The diagrams of the modules. Those that need more steps are left out, with all modules above them."""
    small: list[Module] = []
    parts: list[Part] = []
    unsolved: set[int] = set()
    for root in sorted(modules):
        module = Module(graph, root, modules)
        if unsolved and any(not unsolved.isdisjoint(children) for children in module.children.values()):
            unsolved.add(root)
        elif len(module.gates) == 1 or module.links <= _SMALL:
            small.append(module)
        elif winner := race(module, budget, most_steps):
            leaves = list(winner.plan.leaves)
            parts.append(Part([root], leaves, [root] * len(leaves), *winner.finish()))
            del winner  # and its table, before the next race
        else:
            unsolved.add(root)
    return [_build_together(graph, small, budget), *parts]


def _build_together(graph: Graph, modules: list[Module], budget: Budget) -> Part:
    orders = [module.depth_first() for module in modules]
    leaves = [leaf for order in orders for leaf in order]
    roots = [module.root for module in modules]
    builder = Builder(Plan(graph, [gate for module in modules for gate in module.gates], leaves, roots))
    if not builder.advance(2**62, budget, budget.memory):
        budget.check(math.inf)
    owners = [root for root, order in zip(roots, orders, strict=True) for _ in order]
    return Part(roots, leaves, owners, *builder.finish())


def join(graph: Graph, root: int, numbers: list[int], parts: list[Part]) -> tuple[Diagram, dict[int, int]]:
    """One diagram, in which a module's nodes come before those that test it, and deep levels first.

    `numbers` are those of its events. Also gives its edge for each event and module of the graph.
    """
    events = np.array(numbers, dtype=np.int32)
    first = FIRST_EVENT + 2 * len(events)
    edge_of = {0: 0} | {number + 1: FIRST_EVENT + 2 * index for index, number in enumerate(numbers)}
    if root > 1 and root >> 1 not in graph.gates:
        nodes = np.array([[edge_of[root >> 1], 0, 1, 0]], dtype=np.uint32)
        return Diagram(events, nodes, first + (root & 1), not root & 1), edge_of
    owners = np.concatenate([np.array(part.owners, dtype=np.int64)[part.nodes[1:, 0]] for part in parts])
    levels = np.concatenate([part.nodes[1:, 0] for part in parts])
    order = np.argsort(owners * 2**31 - levels, kind="stable")
    place = np.empty(len(order), dtype=np.uint32)
    place[order] = first + 2 * np.arange(len(order), dtype=np.uint32)
    moves = np.split(place, np.cumsum([len(part.nodes) - 1 for part in parts])[:-1])
    moves = [np.concatenate([np.zeros(1, dtype=np.uint32), move]) for move in moves]
    for part, move in zip(parts, moves, strict=True):
        edge_of.update(zip(part.modules, (move[part.roots >> 1] ^ (part.roots & 1)).tolist(), strict=True))
    nodes = np.empty((len(order), 4), dtype=np.uint32)
    offset = 0
    for part, move in zip(parts, moves, strict=True):
        rows, children = (move[1:] - first) >> 1, part.nodes[1:, 1:3]
        nodes[rows, 0] = np.array([edge_of[leaf] for leaf in part.leaves], dtype=np.uint32)[part.nodes[1:, 0]]
        nodes[rows, 1:3] = move[children >> 1] ^ (children & 1)
        nodes[rows, 3] = offset + part.nodes[1:, 0]
        offset += len(part.leaves)
    return Diagram(events, nodes, edge_of.get(root >> 1, 0) ^ (root & 1), graph.is_coherent(root)), edge_of
