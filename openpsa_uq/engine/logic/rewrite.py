"""Rewriting that makes diagrams smaller. All of it keeps the function.

An AND is the negated OR of its negated arguments, so each rule is written for the OR alone.
"""

from __future__ import annotations

from collections import defaultdict
from typing import NamedTuple

from openpsa_uq.engine.logic.graph import TRUE, Graph, Renewal
from openpsa_uq.engine.logic.modules import with_modules

_ROUNDS = 4
_MANY_GATES = 100  # with fewer, the diagram costs less than the search for what is known at each gate
_MOST_KNOWN = 100  # literals that are passed down from one gate, which keeps the pass linear


class Simplified(NamedTuple):
    graph: Graph
    root: int
    modules: set[int]  # the root's own gate is one of them
    events: list[int]  # the numbers of those that results list: all but the plainly absorbed


def _flattened(graph: Graph, literal: int, shared: set[int]) -> list[int]:
    """The terms of an OR. OR(a, OR(b, c)) has a, b and c where nothing else uses the inner gate."""
    pending, kept = list(graph.terms(literal)), []
    for term in pending:
        if term not in shared and (inner := graph.terms(term)):
            pending += inner
        else:
            kept.append(term)
    return kept


def _pruned(graph: Graph, root: int, most_known: int) -> dict[int, list[int]]:
    """From the top down, the terms of each OR and the arguments of each voting gate that still matter.

    In a + f(a), f matters only where a is false, so it becomes f(false). Each gate is told the literals that
    are false on every way down to it.
    """
    gates, nodes = graph.gates, graph.below(root)
    shared = graph.shared(nodes)
    known: dict[int, set[int]] = {root >> 1: set()}
    found = {}
    for node in reversed(nodes):
        false = known.pop(node, None)
        if false is None:
            continue
        k, arguments = gates[node]
        votes = 1 < k < len(arguments)
        literals = list(arguments) if votes else _flattened(graph, 2 * node + (k > 1), shared)
        if false:
            literals = [0 if a in false else 1 if a ^ 1 in false else a for a in literals]
        if not votes:
            if TRUE in literals:
                literals = [TRUE]
            elif most_known and len(false) + len(beside := shared.intersection(literals)) <= most_known:
                false = false | beside
        found[node] = literals
        for literal in literals:
            if (child := literal >> 1) in gates:
                known[child] = known[child] & false if child in known else false
    return found


def _factored_or(graph: Graph, literals: list[int]) -> int:
    """a·b + a·c becomes a·(b + c), and a + a·b becomes a. Works on the complements of the products."""
    products = {literal: factors for literal in literals if (factors := graph.terms(literal ^ 1))}
    if not products:
        return graph.any_of(literals)
    kept, absorbing = set(literals), {literal ^ 1 for literal in literals}
    holders: dict[int, list[int]] = defaultdict(list)
    for product, factors in products.items():
        if absorbing.isdisjoint(factors):
            for factor in factors:
                holders[factor].append(product)
        else:
            kept.remove(product)
    factored = []
    for _, factor in sorted([(-len(group), factor) for factor, group in holders.items() if len(group) > 1]):
        group = [product for product in holders[factor] if product in kept]
        if len(group) > 1:
            kept.difference_update(group)
            sets = [set(products[product]) for product in group]
            common = set.intersection(*sets)
            rest = graph.all_of([graph.any_of(factors - common) for factors in sets])
            factored.append(graph.any_of([*common, rest]) ^ 1)
    return graph.any_of([*kept, *factored])


def _factored(graph: Graph, root: int, most_known: int, settled: dict[int, list[int]]) -> int:
    """`settled` gathers the gates that factoring leaves as they are, with their terms."""
    for _ in range(_ROUNDS):
        new = Renewal()
        for node, literals in reversed(_pruned(graph, root, most_known).items()):
            literals = new.of(literals)
            if settled.get(node) == literals:
                continue
            k, arguments = graph.gates[node]
            votes = 1 < k < len(arguments)
            result = graph.at_least(k, literals) if votes else _factored_or(graph, literals) ^ (k > 1)
            if result == 2 * node:
                settled[node] = literals
            else:
                new.put(node, result)
        if root not in new:
            break
        root = new[root]
    return root


def _extracted(source: Graph, root: int) -> tuple[Graph, int]:
    """The literal in a graph of its own, whose numbering owes nothing to the order of gates or their inputs."""
    heights: dict[int, int] = {}
    layers: dict[int, list[int]] = defaultdict(list)
    for node in source.below(root):
        heights[node] = 1 + max([heights.get(literal >> 1, 0) for literal in source.gates[node][1]])
        layers[heights[node]].append(node)
    graph, new = Graph(source.events), Renewal()
    for height in range(1, len(layers) + 1):
        layer = [
            (sorted(new.of(source.gates[node][1])), source.gates[node][0], node) for node in layers[height]
        ]
        for literals, k, node in sorted(layer):
            new.put(node, graph.gate((k, tuple(literals))))
    return graph, new.get(root, root)


def simplify(source: Graph, root: int) -> Simplified:
    """An equivalent literal in a new graph."""
    graph, root = _extracted(source, root)
    settled: dict[int, list[int]] = {}
    root = _factored(graph, root, 0, settled)
    events = graph.support(root)
    if len(graph.below(root)) >= _MANY_GATES:
        root = _factored(graph, root, _MOST_KNOWN, settled)
    return Simplified(graph, *with_modules(graph, root), events)
