"""Variable orders for one module, from its structure alone. No one order suits all logic, so several race."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Callable, Container, Iterator
from functools import cached_property, partial
from typing import Any

import numpy as np

from openpsa_uq.engine.arrays import Edges
from openpsa_uq.engine.logic.graph import Graph
from openpsa_uq.engine.logic.sifting import sifted

_SUPPORT_CELLS = 2**28  # gates × leaves, up to which sets of leaves are kept per gate
_WIDE = 200  # arguments, up to which a gate picks its next argument anew after each one
_SIFTED_LINKS = (
    2_000_000  # moves × links for each unit of effort, so that sifting stays linear in large modules
)
_BULK = 0.75  # the share of a gate's weight that one argument has, for the gate to be a rung of a ladder
_FEWEST_RUNGS = 5

Order = Callable[[], list[int]]  # computes the leaves, from the top level down


class Module:
    """The gates of one module; its leaves are events and the modules directly below it."""

    def __init__(self, graph: Graph, root: int, modules: Container[int]) -> None:
        self.graph, self.root = graph, root
        self.children: dict[int, list[int]] = {}
        stack = [root]
        while stack:
            node = stack.pop()
            if node not in self.children:
                children = self.children[node] = [literal >> 1 for literal in graph.gates[node][1]]
                stack += [child for child in children if child in graph.gates and child not in modules]
        self.gates = sorted(self.children)
        self.links = sum(map(len, self.children.values()))

    def depth_first(self, key: Callable[[int], Any] | None = None, start: int = 0) -> list[int]:
        leaves, seen, stack = [], set(), [start or self.root]
        while stack:
            node = stack.pop()
            if node not in seen:
                seen.add(node)
                if node in self.children:
                    stack += sorted(self.children[node], key=key)[::-1]
                else:
                    leaves.append(node)
        return leaves


class Orders:
    def __init__(self, module: Module) -> None:
        self._module = module
        children = module.children
        self._wide = any(len(arguments) > _WIDE for arguments in children.values())
        self._parents = Counter([child for gate in module.gates for child in children[gate]])
        self._leaves = leaves = [node for node in self._parents if node not in children]
        self._weight = weight = dict.fromkeys(leaves, 1.0)  # the leaves below, were the graph a tree
        for gate in module.gates:
            weight[gate] = sum([weight[child] for child in children[gate]])
        self._support: dict[int, int] = {}  # the leaves below, as bits
        if len(leaves) * len(weight) <= _SUPPORT_CELLS:
            self._support = support = {leaf: 1 << bit for bit, leaf in enumerate(leaves)}
            for gate in module.gates:
                bits = 0
                for child in children[gate]:
                    bits |= support[child]
                support[gate] = bits

    def plain(self) -> list[Order]:
        """Orders that are not sifted, and so keep the events of each branch of the top together."""
        shared = self.neighbours_first if self._wide else self.shared_first
        return [self.lightest_first, self.overlap_first, self.largest_first, self.balanced, shared]

    @cached_property
    def is_ladder(self) -> bool:
        """Whether the top is a run of gates that each add little to one argument.

        Sifting sinks their leaves to the bottom, where each of these gates must copy the whole diagram.
        """
        children, weight, gate = self._module.children, self._weight, self._module.root
        for _ in range(_FEWEST_RUNGS):
            heaviest = max(children[gate], key=weight.__getitem__)
            if heaviest not in children or weight[heaviest] <= _BULK * weight[gate]:
                return False
            gate = heaviest
        return True

    def entrants(self) -> Iterator[list[Order]]:
        """Groups of orders, each dearer to compute than the one before."""
        first = self.improved(self.overlap_first, 1)
        yield [lambda: first]
        if self.is_ladder:
            yield [self.balanced, self.lightest_first]
            yield [self.overlap_first, partial(self.improved, self.largest_first, 12, twice=True)]
            return
        yield [
            partial(self.improved, self.neighbours_first if self._wide else lambda: first, 4),
            partial(self.improved, self.largest_first, 4, twice=True),
        ]
        yield [partial(self.improved, order, 12) for order in (self.balanced, self.shared_first)]
        yield [
            partial(self.improved, lambda: first, 40),
            partial(self.improved, self.largest_first, 40, twice=True),
        ]
        yield [partial(self.improved, self.largest_first, 40), self.largest_first]

    @cached_property
    def _numbered(self) -> tuple[dict[int, int], Edges]:
        """A row for each leaf and then each gate, and the pairs (argument, gate) of rows."""
        children, gates = self._module.children, self._module.gates
        row = {node: index for index, node in enumerate(self._leaves + gates)}
        links = np.empty((self._module.links, 2), dtype=np.uint32)
        links[:, 0] = [row[child] for gate in gates for child in children[gate]]
        links[:, 1] = np.repeat(
            np.arange(len(self._leaves), len(row)), [len(children[gate]) for gate in gates]
        )
        return row, links

    def improved(self, order: Order, effort: int, *, twice: bool = False) -> list[int]:
        """The order after sifting, with `effort` moves per leaf."""
        row, links = self._numbered
        moves = effort * min(len(self._leaves), _SIFTED_LINKS // len(links))
        rows = sifted(np.array([row[leaf] for leaf in order()], dtype=np.uint32), links, moves, twice=twice)
        return [self._leaves[index] for index in rows.tolist()]

    def above_the_bulk(self, large: int) -> list[int]:
        """The leaves of the small arguments, from the top down to the first gate that has several large ones."""
        children = self._module.children
        found: list[int] = []
        bulk = [self._module.root]
        while len(bulk) == 1 and len(found) < 2 * large:
            arguments = sorted(children[bulk[0]], key=self._weight.__getitem__)
            bulk = [node for node in arguments if node in children and self._weight[node] >= large]
            for node in arguments[: len(arguments) - len(bulk)]:
                found += self._module.depth_first(start=node)
        return found[: 2 * large]

    def neighbours_first(self) -> list[int]:
        """Breadth first from leaf to leaf, through all gates but the wide ones, which say nothing of nearness."""
        children = self._module.children
        neighbours: dict[int, list[int]] = defaultdict(list)
        for gate in self._module.gates:
            for child in children[gate] if len(children[gate]) <= _WIDE else ():
                neighbours[gate].append(child)
                neighbours[child].append(gate)
        seen: dict[int, None] = {}
        for start in self.lightest_first():
            queue = [start]
            for node in queue:
                if node not in seen:
                    seen[node] = None
                    queue += neighbours[node]
        return [node for node in seen if node not in children]

    def lightest_first(self) -> list[int]:
        return self._module.depth_first(self._weight.__getitem__)

    def largest_first(self) -> list[int]:
        size = {node: bits.bit_count() for node, bits in self._support.items()} or self._weight
        return self._module.depth_first(lambda node: (-size[node], -self._parents[node]))

    def shared_first(self) -> list[int]:
        return self._module.depth_first(lambda node: (-self._parents[node], -self._weight[node]))

    def overlap_first(self) -> list[int]:
        """Depth first, always into the argument of which the greatest share is placed already."""
        if not self._support:
            return self.lightest_first()
        children, support, parents, weight = self._module.children, self._support, self._parents, self._weight
        order, unplaced = [], support[self._module.root]

        def rank(node: int) -> tuple[float, int, float]:
            return (
                (support[node] & unplaced).bit_count() / support[node].bit_count(),
                -parents[node],
                weight[node],
            )

        stack = [[self._module.root]]
        while stack:
            choices = stack[-1]
            if len(choices) <= _WIDE:
                choices[:] = sorted(
                    [node for node in choices if support[node] & unplaced], key=rank, reverse=True
                )
            if not choices:
                stack.pop()
            elif support[node := choices.pop()] & unplaced:
                if node in children:
                    wide = len(children[node]) > _WIDE
                    stack.append(
                        sorted(children[node], key=rank, reverse=True) if wide else children[node][::-1]
                    )
                else:
                    order.append(node)
                    unplaced ^= support[node]
        return order

    def balanced(self) -> list[int]:
        """FORCE (Aloul, Markov and Sakallah, 2003): each node moves to the centre of the gates that it touches."""
        children, leaves = self._module.children, self.lightest_first()
        place = {leaf: float(index) for index, leaf in enumerate(leaves)}
        for gate in self._module.gates:
            place[gate] = sum([place[child] for child in children[gate]]) / len(children[gate])
        index = {node: row for row, node in enumerate(place)}
        pairs = [(row, index[node]) for row, gate in enumerate(children) for node in (gate, *children[gate])]
        gates, members = np.array(pairs).T
        sizes, degrees, x = np.bincount(gates), np.bincount(members), np.array(list(place.values()))
        for _ in range(40):
            centres = np.bincount(gates, x[members]) / sizes
            x[np.argsort(np.bincount(members, centres[gates]) / degrees, kind="stable")] = np.arange(len(x))
        return [leaves[row] for row in np.argsort(x[: len(leaves)])]
