"""Functions of one model share its expressions, and may have their factors computed together."""

import pickle

import numpy as np
from pytest import approx

from openpsa_uq.engine.compiler import Compiler
from openpsa_uq.engine.evaluation.function import Function
from openpsa_uq.engine.evaluation.program import Program
from openpsa_uq.engine.evaluation.terms import Term
from openpsa_uq.model.elements import Gate, Target
from openpsa_uq.model.expressions.expression import Reference
from tests.analysis.models import distribution, tree
from tests.engine.brute import all_of, any_of

X, Y, Z = map(Reference, "xyz")


def compiled():
    parameters = {"x": distribution("uniform", 0.0, 0.6), "y": distribution("normal", X, 0.1), "z": 0.5}
    model = tree(any_of("B", "C"), parameters, A=2 * X, B=X * Z, C=Y, IE=4 * Z)
    model.gates["BOTH"] = Gate("BOTH", all_of("A", "C"))
    return Compiler.of(model)


def test_joined_functions_keep_their_values_and_count_their_clipped_samples():
    compiler = compiled()
    table, functions = compiler.table, []
    for name, initiator, weight in (("TOP", -1, 3 * X), ("BOTH", table.number["IE"], 1 - Z)):
        target = Target("gate", name)
        quantifier = compiler.function(target).terms[0].quantifier
        functions.append(Function(target, [Term(quantifier, initiator, weight)], table, "exact"))
    whole, rows = Function.joined(functions)
    x, y, z = np.array([[0.1, 0.55, 0.6], [-0.2, 0.3, 0.4], [0.5, 0.5, 0.5]])
    clipped = np.zeros(4, dtype=np.int64)
    p = whole.factors(np.array([{"x": x, "y": y, "z": z}[name] for name in whole.inputs.names]), clipped)
    a, b, c = np.minimum(2 * x, 1), x * z, np.maximum(y + x - 0.3, 0)
    assert functions[0].quantify(p, rows[0]) == approx(3 * x * (b + c - b * c))
    assert functions[1].quantify(p, rows[1]) == approx(4 * z * (1 - z) * a * c)
    assert dict(zip(whole.events, clipped, strict=True)) == {"A": 2, "B": 0, "C": 1, "IE": 0}


def test_a_program_does_not_depend_on_those_before_it():
    used = compiled().table.expressions
    Program(used, [Y * X, Z * Y])
    for graph in (used, pickle.loads(pickle.dumps(used)), compiled().table.expressions):
        program = Program(graph, [Z - 1.0, Y])
        assert program.inputs == ["z", "x", "y"]
        assert program.run(np.array([[3.0], [0.5], [0.25]]))[:, 0] == approx([2.0, 0.25 + 0.5 - 0.3])


def test_very_many_samples_are_run_in_passes():
    x = np.random.default_rng(0).random((2, 300_001))
    assert (Program(compiled().table.expressions, [X * Z - X]).run(x)[0] == x[0] * x[1] - x[0]).all()
