"""The search for modules, the gates that share nothing with the rest, and regrouping that makes more of them."""

from __future__ import annotations

from collections import defaultdict

from openpsa_uq.engine.logic.graph import Graph, Renewal

_Groups = dict[int, list[list[int]]]  # per gate, sets of its terms as an OR


def _twins(graph: Graph, nodes: list[int]) -> _Groups:
    """Arguments that always occur together, in gates of one kind."""
    uses: dict[int, list[int]] = defaultdict(list)
    voters: set[int] = set()
    for node in nodes:
        k, arguments = graph.gates[node]
        if 1 < k < len(arguments):
            voters.update([literal >> 1 for literal in arguments])
        else:
            for literal in arguments:
                uses[literal ^ (k > 1)].append(node)
    twins: dict[tuple[int, ...], list[int]] = defaultdict(list)
    for literal, places in uses.items():
        if len(places) > 1 and literal >> 1 not in voters and literal ^ 1 not in uses:
            twins[tuple(places)].append(literal)
    groups: _Groups = defaultdict(list)
    for shared, literals in twins.items():
        if len(literals) > 1:
            for node in shared:
                groups[node].append(literals)
    return groups


def _regrouped(graph: Graph, nodes: list[int], groups: _Groups) -> tuple[Renewal, list[int]]:
    """Put each group under a gate of its own. Also gives the literals of those gates."""
    new, made = Renewal(), []
    for node in nodes:
        k, arguments = graph.gates[node]
        if node in groups:
            taken = {literal for group in groups[node] for literal in group}
            rest = new.of([term for term in graph.terms(2 * node + (k > 1)) if term not in taken])
            grouped = [graph.any_of(new.of(group)) for group in groups[node]]
            new.put(node, graph.any_of(rest + grouped) ^ (k > 1))
            made += grouped
        elif not new.keys().isdisjoint(arguments):
            new.put(node, graph.at_least(k, new.of(arguments)))
    return new, made


def _modules(graph: Graph, root: int) -> set[int]:
    """Dutuit and Rauzy's walk: a gate is a module when all below it is met only while the walk is inside it."""
    gates = graph.gates
    first, last, left = {}, {}, {}
    stack = [root >> 1]
    date = 0
    while stack:
        node = stack.pop()
        date += 1
        if node < 0:
            left[-node] = date
            continue
        last[node] = date
        if node not in first:
            first[node] = date
            if node in gates:
                stack.append(-node)
                stack += [literal >> 1 for literal in gates[node][1]]
    modules = set()
    for node, leaving in left.items():  # arguments come first; their dates then cover all below them
        earliest, latest = first[node], leaving
        for literal in gates[node][1]:
            if first[literal >> 1] < earliest:
                earliest = first[literal >> 1]
            if last[literal >> 1] > latest:
                latest = last[literal >> 1]
        if earliest == first[node] and latest == leaving:
            modules.add(node)
        first[node], last[node] = earliest, max(latest, last[node])
    return modules


def _independent_parts(graph: Graph, nodes: list[int], modules: set[int]) -> _Groups:
    """Sets of a gate's arguments that share nothing with the rest of the graph."""
    shared = graph.shared(nodes)
    leader: dict[int, int] = {}

    def find(node: int) -> int:
        while (above := leader.get(node, node)) != node:
            leader[node] = node = leader.get(above, above)
        return node

    groups: _Groups = {}
    for node in nodes:
        k, arguments = graph.gates[node]
        parts: dict[int, list[int]] = defaultdict(list)
        for literal in arguments:
            child = literal >> 1
            if literal not in shared and (child in modules or child not in graph.gates):
                parts[-1].append(literal ^ (k > 1))
            elif node in modules:
                parts[find(child)].append(literal ^ (k > 1))
            else:
                leader[find(child)] = node
        found = [part for part in parts.values() if 1 < len(part) < len(arguments)]
        if found and k in (1, len(arguments)):
            groups[node] = found
    return groups


def with_modules(graph: Graph, root: int) -> tuple[int, set[int]]:
    """An equivalent literal, and its gates that are modules."""
    nodes = graph.below(root)
    if twins := _twins(graph, nodes):
        root = _regrouped(graph, nodes, twins)[0].get(root, root)
        nodes = graph.below(root)
    modules = _modules(graph, root)
    new, made = _regrouped(graph, nodes, _independent_parts(graph, nodes, modules))
    return new.get(root, root), {literal >> 1 for literal in new.of([2 * node for node in modules]) + made}
