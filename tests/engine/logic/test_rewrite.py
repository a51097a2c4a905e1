"""Rewriting keeps the truth table, and what it calls a module is one."""

import random

import numpy as np
import pytest

from openpsa_uq.engine.diagrams.exact import exact_diagram
from openpsa_uq.engine.evaluation.circuit import Circuit
from openpsa_uq.engine.logic import rewrite
from openpsa_uq.engine.logic.graph import Graph, event_literal
from openpsa_uq.engine.logic.rewrite import simplify
from openpsa_uq.engine.solver import Solver

EVENTS = 10
STATES = np.arange(2**EVENTS)


@pytest.fixture(autouse=True)
def small_logic_is_rewritten_in_full(monkeypatch):
    monkeypatch.setattr(rewrite, "_MANY_GATES", 0)


def truth_table(graph, root):
    columns = {0: STATES < 0} | {number + 1: STATES >> number & 1 == 1 for number in range(graph.events)}
    for node in graph.below(root):
        k, arguments = graph.gates[node]
        columns[node] = np.sum([columns[a >> 1] ^ bool(a & 1) for a in arguments], axis=0) >= k
    return columns[root >> 1] ^ bool(root & 1)


def random_logic(seed, negated):
    chance, graph = random.Random(seed), Graph(EVENTS)
    literals = [event_literal(number) for number in range(EVENTS)]
    for _ in range(chance.randint(3, 30)):
        pool = literals + literals[-3:] * chance.randint(0, 4)
        arguments = [a ^ (chance.random() < negated) for a in chance.sample(pool, chance.randint(2, 4))]
        literals.append(graph.at_least(chance.choice([1, 1, 2, len(arguments), len(arguments)]), arguments))
    return graph, literals[-1]


@pytest.mark.parametrize("negated", [0, 0.15, 0.5])
def test_the_function_is_kept_and_modules_share_nothing(negated):
    inner_modules = 0
    for seed in range(400):
        source, top = random_logic(seed, negated)
        graph, root, modules, events = simplify(source, top)
        assert set(graph.support(root)) <= set(events)
        assert (truth_table(graph, root) == truth_table(source, top)).all(), seed
        gates = set(graph.below(root))
        assert modules <= gates
        assert (root >> 1 in modules) == bool(gates)
        for module in modules:
            inside = set(graph.below(2 * module))
            used = [
                {a >> 1 for gate in part for a in graph.gates[gate][1]} for part in (inside, gates - inside)
            ]
            assert not used[0] & used[1], seed
        inner_modules += len(modules) > 1
    assert inner_modules > 50


def test_an_event_beside_a_gate_is_dropped_from_all_below_it():
    graph = Graph(5)
    a, b, c, d, e = map(event_literal, range(5))
    root = graph.any_of([a, graph.at_least(2, [graph.any_of([a, b]), graph.all_of([a ^ 1, c]), d, e])])
    graph, root, *_ = simplify(graph, root)
    assert graph.gates[graph.below(root)[0]] == (2, (b, c, d, e))


def test_the_diagram_keeps_the_events_that_rewriting_shows_to_be_idle():
    idle = 0
    for seed in range(300):
        source, top = random_logic(seed, 0.15)
        graph, root, _, events = simplify(source, top)
        if len(graph.support(root)) < len(events):
            idle += 1
            diagram = exact_diagram(source, top, Solver().budget())
            assert diagram.events.tolist() == events
            failed = (STATES >> np.arange(EVENTS)[:, None] & 1).astype(float)
            assert (Circuit(diagram).value(failed, diagram.events) == truth_table(source, top)).all()
    assert idle > 20
