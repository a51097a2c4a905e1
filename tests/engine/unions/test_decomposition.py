import itertools
import math
import random

import numpy as np
import pytest

from openpsa_uq.engine.compiler import Compiler
from openpsa_uq.engine.diagrams.exact import exact_diagram
from openpsa_uq.engine.evaluation.circuit import Circuit
from openpsa_uq.engine.evaluation.cut_set_list import CutSets, minimal
from openpsa_uq.engine.logic.graph import Graph
from openpsa_uq.engine.solver import Budget, Solver
from openpsa_uq.engine.unions import decomposition, preparation
from openpsa_uq.engine.unions.decomposition import union_diagram
from openpsa_uq.engine.unions.union_circuit import UnionCircuit
from openpsa_uq.errors import ResourceError
from openpsa_uq.model.elements import CutSetList, Target
from tests.engine.brute import model_of


def value_and_slopes(diagram, p):
    value, effects = Circuit(diagram).effects(p[:, None], diagram.events)
    slopes = np.zeros(len(p))
    slopes[diagram.events] = effects.slope[:, 0]
    return value[0], slopes


def decomposed(cut_sets, p):
    diagram = union_diagram(CutSets.of(cut_sets), Solver().budget())
    value, slopes = value_and_slopes(diagram, p)
    samples = UnionCircuit(diagram).value(np.repeat(p[:, None], 20, axis=1), diagram.events)
    assert samples == pytest.approx(value, rel=1e-13, abs=0)
    return value, slopes


def by_truth_table(cut_sets, p):
    failed = (np.arange(2 ** len(p))[:, None] >> np.arange(len(p))) & 1
    true = np.zeros(len(failed), dtype=bool)
    for cut_set in cut_sets:
        literals = np.array(cut_set, dtype=int)
        true |= (failed[:, literals >> 1] != literals & 1).all(axis=1)
    chances = np.where(failed, p, 1 - p).prod(axis=1) * true
    return chances.sum(), chances @ np.where(failed, 1 / p, -1 / (1 - p))


def random_list(chance, events, size, complements, orders=(1, 2, 3, 3, 4, 4, 5)):
    sample = (chance.sample(range(events), min(chance.choice(orders), events)) for _ in range(size))
    return [[2 * event + (chance.random() < complements) for event in one] for one in sample]


@pytest.mark.parametrize("complements", [0.0, 0.1, 0.5])
def test_random_lists_have_the_value_and_slopes_of_their_truth_tables(complements, monkeypatch):
    monkeypatch.setattr(preparation, "_SHORT", 1)
    for seed in range(150):
        chance = random.Random(seed)
        p = np.array([chance.choice((0.01, 0.2, 0.5, 0.9)) for _ in range(chance.randint(1, 10))])
        cut_sets = random_list(chance, len(p), chance.randint(0, 25), complements)
        if seed % 2:
            cut_sets = minimal(map(frozenset, cut_sets))
        if seed % 7 == 0:  # an event twice, in the same state or in both
            cut_sets += [[*one, one[0] ^ (seed & 1)][1 - at % 2 :] for at, one in enumerate(cut_sets[:4])]
        if seed % 30 == 0:
            cut_sets.append([])
        (value, slopes), (expected, expected_slopes) = decomposed(cut_sets, p), by_truth_table(cut_sets, p)
        assert value == pytest.approx(expected, rel=1e-12, abs=0)
        assert slopes == pytest.approx(expected_slopes, abs=1e-12)


def test_twins_of_either_sign_become_one_event():
    for seed in range(40):
        chance = random.Random(seed)
        groups = [[2 * e + (seed >> g & 1) for e in range(3 * g, 3 * g + 3)] for g in range(3)]
        groups += [[18], [19], [20], [22]]
        shapes = [[0, 1, 2], [0, 1, 3], [1, 2, 4, 5], [chance.randrange(3), 6]]
        cut_sets = [list(one) for shape in shapes for one in itertools.product(*(groups[g] for g in shape))]
        del cut_sets[: seed % 3]  # which parts some twins
        p = np.array([chance.uniform(0.05, 0.95) for _ in range(12)])
        (value, slopes), (expected, expected_slopes) = decomposed(cut_sets, p), by_truth_table(cut_sets, p)
        assert value == pytest.approx(expected, rel=1e-12)
        assert slopes == pytest.approx(expected_slopes, abs=1e-12)


def test_an_event_that_also_fails_alone_is_no_twin_of_one_that_does_not(monkeypatch):
    monkeypatch.setattr(preparation, "_SHORT", 1)
    assert decomposed([[0, 4], [2, 4], [0]], np.array([0.1, 0.2, 0.3]))[0] == pytest.approx(0.1 + 0.9 * 0.06)


def truncated_trains(chance):
    """Like a plant's list: products over trains that share events, cut off by probability. Over 64 events."""
    p = np.array([10 ** chance.uniform(-3, -0.3) for _ in range(80)])
    trains = np.arange(80).reshape(8, 10).tolist()
    shapes = [chance.sample(trains, 3) for _ in range(5)]
    products = (one for shape in shapes for one in itertools.product(*shape))
    return [[2 * event for event in one] for one in products if p[list(one)].prod() > 3e-4], p


@pytest.mark.parametrize("seed", range(4))
def test_long_lists_have_the_value_of_their_ordered_diagrams(seed, monkeypatch):
    monkeypatch.setattr(decomposition, "_SLICE", 50 if seed % 2 else 10**6)
    cut_sets, p = truncated_trains(random.Random(seed))
    graph = Graph(len(p))
    root = graph.any_of([graph.all_of([literal + 2 for literal in one]) for one in cut_sets])
    expected, expected_slopes = value_and_slopes(exact_diagram(graph, root, Solver().budget()), p)
    value, slopes = decomposed(cut_sets, p)
    assert value == pytest.approx(expected, rel=1e-12)
    assert slopes == pytest.approx(expected_slopes, abs=1e-13)


def test_many_independent_cut_sets_take_a_few_nodes_each():
    cut_sets = [[4 * i, 4 * i + 2][: 1 + i % 2] for i in range(20_000)]
    diagram = union_diagram(CutSets.of(cut_sets), Solver().budget())
    assert len(diagram.nodes) < 2 * len(cut_sets)
    expected = -math.expm1(10_000 * (math.log1p(-1e-5) + math.log1p(-1e-10)))
    assert value_and_slopes(diagram, np.full(40_000, 1e-5))[0] == pytest.approx(expected, rel=1e-11)


@pytest.mark.parametrize("length", [10, 30, 100, 300])
def test_a_cut_set_that_is_most_of_its_list_stays_within_the_tables(length):
    long, p = list(range(0, 2 * length, 2)), np.full(length + 1, 0.9)
    assert decomposed([long], p)[0] == pytest.approx(0.9**length, rel=1e-12, abs=0)
    assert decomposed([long, [0, 2 * length]], p)[0] == pytest.approx(0.81 + 0.1 * 0.9**length, rel=1e-12)


def test_a_small_union_keeps_its_digits_beside_nearly_certain_twins():
    cut_sets = [[2 * twin + 1, 2 * other] for twin in range(3) for other in range(3, 23)]
    p = np.array([1 - 2.0**-40] * 3 + [1e-9] * 20)
    expected = math.expm1(3 * math.log1p(-(2.0**-40))) * math.expm1(20 * math.log1p(-1e-9))
    assert decomposed(cut_sets, p)[0] == pytest.approx(expected, rel=1e-12, abs=0)


@pytest.mark.parametrize(("seconds", "memory", "limit"), [(1e-9, 10**9, "time"), (60, 10**6, "memory")])
def test_the_limits_end_a_list_without_structure(seconds, memory, limit):
    listed = CutSets.of(random_list(random.Random(0), 100, 400, 0.0, orders=(4,)))
    with pytest.raises(ResourceError, match=limit):
        union_diagram(listed, Budget(seconds, memory))


def stored(cut_sets, p):
    model, target = model_of({f"e{number}": value for number, value in enumerate(p)}), Target("gate", "top")
    model.cut_sets[target] = CutSetList(tuple(tuple(f"e{a >> 1}" for a in one) for one in cut_sets))
    return model, target


def test_a_long_chain_is_handed_to_the_ordered_diagram():
    """Three in a row out of 1500, whose probability has a recursion over the length of the last run."""
    cut_sets = [[2 * i, 2 * i + 2, 2 * i + 4] for i in range(1498)]
    with pytest.raises(ResourceError, match="short lists"):
        union_diagram(CutSets.of(cut_sets), Solver().budget())
    runs = [1.0, 0.0, 0.0]
    for _ in range(1500):
        runs = [0.95 * sum(runs), 0.05 * runs[0], 0.05 * runs[1]]
    model, target = stored(cut_sets, np.full(1500, 0.05))
    function = Compiler.of(model, Solver("exact")).function(target)
    assert function.method == "exact"
    assert function.point_value == pytest.approx(1 - sum(runs), rel=1e-11)


def test_a_list_beyond_the_memory_limit_gets_bounds():
    cut_sets, p = random_list(random.Random(2), 100, 400, 0.0, orders=(4,)), np.full(100, 0.01)
    model, target = stored(cut_sets, p)
    solution = Compiler.of(model, Solver("exact", memory_limit=0.004, time_limit=1)).solution(target)
    assert solution.method == "bounds"
    # Bonferroni's inequalities
    pairs = sum(0.01 ** len({*a, *b}) for a, b in itertools.combinations(cut_sets, 2))
    assert solution.bounds[0] <= 400e-8
    assert solution.bounds[1] >= 400e-8 - pairs
