"""Sifting finds the orders that are known to be good."""

import random

import pytest

from openpsa_uq.engine.diagrams.bdd import Builder, Plan
from openpsa_uq.engine.logic.graph import Graph, event_literal
from openpsa_uq.engine.logic.ordering import Module, Orders
from openpsa_uq.engine.solver import Solver


@pytest.mark.parametrize("twice", [False, True])
def test_sifting_untangles_a_line_of_neighbours(twice):
    """Two neighbours of 30 fail. Along the line, the diagram has two nodes an event; shuffled, thousands."""
    graph = Graph(30)
    root = graph.any_of([graph.all_of([event_literal(n), event_literal(n + 1)]) for n in range(29)])
    module = Module(graph, root >> 1, ())

    def size(order):
        builder = Builder(Plan(graph, module.gates, order, [module.root]))
        builder.advance(2**62, Solver().budget(), 10**9)
        return len(builder.finish()[0])

    for seed in range(5):
        shuffled = random.Random(seed).sample(range(1, 31), 30)
        order = Orders(module).improved(shuffled.copy, 40, twice=twice)
        assert sorted(order) == sorted(shuffled)
        assert size(order) < 150 < 1000 < size(shuffled)
