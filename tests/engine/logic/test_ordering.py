"""Sifting finds the orders that are known to be good."""

import random

import pytest

from openpsa_uq.engine.diagrams.bdd import Builder, Plan
from openpsa_uq.engine.diagrams.race import race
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


def test_a_ladder_of_gates_above_hard_logic_adds_little_work():
    """With the ladder's events on top, a rung takes a few steps. At the bottom, each copies the whole diagram."""
    for seed in range(3):
        chance, graph = random.Random(seed), Graph(80)
        triples = ([event_literal(n) for n in chance.sample(range(36), 3)] for _ in range(54))
        top = core = graph.any_of([graph.all_of(triple) for triple in triples])
        for rung in range(40):
            pair = [event_literal(36 + rung), event_literal(35 + rung)]
            top = graph.any_of([top ^ 1, graph.all_of(pair)])
        alone, whole = (race(Module(graph, root >> 1, ()), Solver().budget(), 1e9) for root in (core, top))
        assert whole.steps < 5 * alone.steps
