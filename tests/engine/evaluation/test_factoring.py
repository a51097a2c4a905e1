"""A diagram without its common factors is the same function, in fewer operations."""

import random
from dataclasses import replace

import numpy as np
import pytest

from openpsa_uq.engine.evaluation import factoring
from openpsa_uq.engine.evaluation.circuit import FIRST_EVENT, ONE, Circuit, Diagram

EVENTS = 24


def counting_diagram(seed, *, coherent):
    """Whether a weighted count of failures is high enough or, if not coherent, in some random set."""
    chance = random.Random(seed)
    weights = [chance.randint(1, 9) for _ in range(EVENTS // 3)]
    rules = [[0, 0, 0, 1], [0, 1, 1, 1], [0, 0, 1, 1], *([] if coherent else [[0, 1, 0, 1], [1, 0, 1, 1]])]
    first, nodes, known = FIRST_EVENT + 2 * EVENTS, [], {}

    def node(event, low, high):
        sign = low & 1
        key = (FIRST_EVENT + 2 * event, low ^ sign, high ^ sign, event)
        if low != high and key not in known:
            known[key] = first + 2 * len(nodes)
            nodes.append(key)
        return low if low == high else known[key] ^ sign

    most = sum(weights)
    edges = [int(count > most / 2 if coherent else chance.random() < 0.5) for count in range(most + 1)]
    for group, weight in enumerate(weights):  # three events decide, by how many fail, whether a weight counts
        rule = chance.choice(rules)
        layer = [[edges[count + weight * counts] for counts in rule] for count in range(len(edges) - weight)]
        for event in range(3 * group, 3 * group + 3):
            layer = [[node(event, *row[at : at + 2]) for at in range(len(row) - 1)] for row in layer]
        edges = [row[0] for row in layer]
    return Diagram(np.arange(EVENTS, dtype=np.int32), np.array(nodes, dtype=np.uint32), edges[0], coherent)


def plain_value(diagram, p):
    values = [0.0, 1.0, None, None, *(side for row in p for side in (row, 1 - row))]
    for test, low, high, _ in diagram.nodes.tolist():
        values += [values[test] * values[high ^ s] + values[test ^ 1] * values[low ^ s] for s in (0, 1)]
    return values[diagram.root]


def without_factors(diagram):
    nodes, root = factoring.factored(diagram.nodes, diagram.first_node, diagram.root)
    return replace(diagram, nodes=nodes, root=root)


def chances(seed):
    """Tiny, middling, nearly certain, and exactly 0 and 1."""
    values = [0.0, 1e-12, 1e-3, 0.3, 0.6, 1 - 1e-9, 1.0]
    return np.random.default_rng(seed).choice(values, (EVENTS, 100))


@pytest.mark.parametrize("coherent", [True, False])
def test_every_digit_stays_and_the_work_falls(coherent):
    before = after = 0
    for seed in range(20):
        diagram, p = counting_diagram(seed, coherent=coherent), chances(seed)
        circuit = Circuit(without_factors(diagram))
        np.testing.assert_allclose(circuit.value(p, diagram.events), plain_value(diagram, p), rtol=1e-13)
        before, after = before + Circuit(diagram).work, after + circuit.work
    assert after < 0.8 * before


def test_neighbours_with_one_test_may_depend_on_each_other():
    """As where several events have become constants."""
    diagram, p = counting_diagram(0, coherent=False), chances(0)
    diagram.nodes[np.isin(diagram.nodes[:, 3], (9, 10, 11)), 0] = ONE
    np.testing.assert_allclose(plain_value(without_factors(diagram), p), plain_value(diagram, p), rtol=1e-13)


def test_a_large_circuit_gives_a_batch_the_values_of_single_samples(monkeypatch):
    monkeypatch.setattr("openpsa_uq.engine.evaluation.circuit._WORTH_FACTORING", 0)
    diagram, p = counting_diagram(1, coherent=False), chances(1)
    circuit = Circuit(diagram)
    singles = [circuit.value(p[:, [sample]], diagram.events)[0] for sample in range(p.shape[1])]
    np.testing.assert_allclose(circuit.value(p, diagram.events), singles, rtol=1e-13)
