"""Bounds hold at every threshold, for any logic, and large models end with them."""

import numpy as np
import pytest

from openpsa_uq.engine.compiler import Compiler
from openpsa_uq.engine.diagrams import bounds, race
from openpsa_uq.engine.diagrams.bounds import narrowing, pruning
from openpsa_uq.engine.diagrams.bounds.core import Core
from openpsa_uq.engine.diagrams.exact import exact_diagram
from openpsa_uq.engine.evaluation.circuit import Circuit
from openpsa_uq.engine.logic.graph import Graph, Lowering
from openpsa_uq.engine.solver import Solver
from openpsa_uq.errors import ResourceError
from openpsa_uq.model.elements import Target
from tests.engine import brute
from tests.engine.logic.test_rewrite import EVENTS, STATES, random_logic, truth_table

TOP = Target("gate", "top")


@pytest.mark.parametrize("gap", [0.99, 0.3, 1e-12])
def test_bounds_enclose_the_truth_table(monkeypatch, gap):
    monkeypatch.setattr(narrowing, "_TIGHT", gap)
    inexact = 0
    for seed in range(250):
        model = brute.random_model(seed)
        names, p = sorted(model.events), brute.probabilities(model)
        graph = Graph(len(names))
        root = Lowering(model, graph, {name: number for number, name in enumerate(names)})("top")
        values = np.array([p[name] for name in names])
        diagram, upper = bounds.bounding_diagram(graph, root, values, Solver().budget())
        circuit, solutions = Circuit(diagram), brute.solutions(model)
        lower, truth = circuit.value(values[:, None], diagram.events)[0], brute.probability(solutions, p)
        assert lower - 1e-15 <= truth <= upper + 1e-15
        assert upper - lower <= gap * upper + 1e-15
        inexact += upper - lower > 1e-9
        # The lower diagram implies the logic, so it is a bound in every sample too.
        sample = np.random.default_rng(seed).random(len(names))
        elsewhere = brute.probability(solutions, dict(zip(names, sample, strict=True)))
        assert circuit.value(sample[:, None], diagram.events)[0] <= elsewhere + 1e-15
    assert inexact > 20 or gap < 1e-9


FAILED = (STATES >> np.arange(EVENTS)[:, None] & 1).astype(float)  # by event and row of the truth table


def row_probabilities(p):
    return np.where(FAILED, p[:, None], 1 - p[:, None]).prod(axis=0)


@pytest.mark.parametrize("upper", [0, 1])
def test_pruned_logic_lies_on_its_side_and_loses_what_the_samples_say(monkeypatch, upper):
    monkeypatch.setattr(pruning, "LARGE", 1)
    p, budget = np.linspace(0.02, 0.4, EVENTS), Solver().budget()
    samples = pruning.draw(p, [(np.full(EVENTS, 0.5), 12), (p, 4)], budget)
    pruned = 0
    for seed in range(150):
        graph, root = random_logic(seed, 0.3 * (seed % 2))
        if root >> 1 in graph.gates:
            one = pruning.Pruning(Core(graph, root, p, False), list(range(1, EVENTS + 1)), upper)
            one.rank(samples, 1e-4, 0.1, budget)
            for loss in (0.005, 0.05):
                truth, found = truth_table(graph, root), truth_table(*one.logic(loss))
                assert (truth <= found).all() if upper else (found <= truth).all()
                assert row_probabilities(p)[truth != found].sum() < 1.5 * loss
                pruned += (truth != found).any()
    assert pruned > 50


def test_bounds_from_pruned_logic_enclose_the_truth_table(monkeypatch):
    monkeypatch.setattr(pruning, "LARGE", 1)
    for name, value in {"_UNPRUNED": 0, "_TIGHT": 0.1, "_MOST_SAMPLES": 2**15}.items():
        monkeypatch.setattr(narrowing, name, value)
    p, inexact = np.linspace(0.02, 0.4, EVENTS), 0
    for seed in range(60):
        graph, root = random_logic(seed, 0.3 * (seed % 2))
        diagram, upper = bounds.bounding_diagram(graph, root, p, Solver(jobs=1).budget())
        truth, found = truth_table(graph, root), Circuit(diagram).value(FAILED, diagram.events)
        assert (found <= truth).all()
        lower, value = row_probabilities(p) @ found, row_probabilities(p) @ truth
        assert value - 1e-15 <= upper <= lower / 0.9 + 1e-15
        inexact += upper - lower > 1e-9
    assert inexact > 10


def tangle(size):
    """Pairs of events along a random graph, which no variable order suits."""
    pairs = np.random.default_rng(3).integers(size, size=(4 * size, 2))
    cut_sets = [brute.all_of(f"e{a}", f"e{b}") for a, b in pairs if a != b]
    return brute.model_of({f"e{i}": 0.003 for i in range(size)}, top=brute.any_of(*cut_sets))


def test_auto_falls_back_to_labelled_bounds_that_enclose_the_exact_value():
    model = tangle(46)
    exact = Compiler.of(model, Solver("exact"))
    limited = Compiler.of(model, Solver(memory_limit=0.001))
    solution = limited.solution(TOP)
    assert solution.method == "bounds"
    assert "memory limit" in solution.notes[0]
    lower, upper = solution.bounds
    assert lower == limited.function(TOP).point_value
    assert lower <= exact.function(TOP).point_value <= upper < 1.05 * lower
    assert limited.cut_sets(TOP).count == exact.cut_sets(TOP).count


@pytest.mark.parametrize("limit", [{"memory_limit": 0.002}, {"time_limit": 1e-9}])
def test_exact_stops_with_advice(limit):
    with pytest.raises(ResourceError, match=r"top cannot be solved.*limit.*--method auto"):
        Compiler.of(tangle(300), Solver("exact", **limit)).function(TOP)


def test_with_no_time_at_all_the_bounds_are_trivial():
    assert Compiler.of(tangle(300), Solver(time_limit=1e-9)).solution(TOP).bounds == (0.0, 1.0)


def test_a_hopeless_race_gives_way_to_bounds_but_not_when_exact_is_asked_for(monkeypatch):
    """Each gate of two chains adds a random pair, so the diagram keeps growing with many gates to come."""
    monkeypatch.setattr(race, "_STEPS_PER_SECOND", 1000)
    monkeypatch.setattr(race, "_ALONE", 0)
    graph, chains = Graph(36), [0, 0]
    for a, b, c in 2 + 2 * np.random.default_rng(3).integers(36, size=(150, 3)):
        chains = [chains[1], graph.at_least(2, [chains[0], graph.any_of([int(a), int(b)]), int(c)])]
    root = graph.all_of(chains)
    with pytest.raises(ResourceError, match="grows too fast"):
        exact_diagram(graph, root, Solver().budget(0.5))
    assert len(exact_diagram(graph, root, Solver().budget()).nodes)


def test_many_gates_of_like_cost_are_not_given_up(monkeypatch):
    """One support system in 60 trains, each of which copies its diagram. The steps allowed are just enough."""
    monkeypatch.setattr(race, "_STEPS_PER_SECOND", 42_000)
    chance, graph = np.random.default_rng(0), Graph(150)
    triples = (2 + 2 * chance.choice(28, 3, replace=False) for _ in range(42))
    support = graph.any_of([graph.all_of(triple.tolist()) for triple in triples])
    trains = [graph.any_of([graph.all_of([support, 60 + 4 * at]), 62 + 4 * at]) for at in range(60)]
    trains[::12] = [graph.any_of([train, 2 + 2 * at]) for at, train in enumerate(trains[::12])]
    root = graph.any_of([graph.all_of(trains[at : at + 3]) for at in range(0, 58, 2)])
    assert len(exact_diagram(graph, root, Solver().budget(0.5)).nodes)
