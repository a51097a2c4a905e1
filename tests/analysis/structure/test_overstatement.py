import pytest

from openpsa_uq.analysis.analyze import analyze
from openpsa_uq.engine.compiler import Compiler
from openpsa_uq.engine.solving.overlap import estimated_excess
from openpsa_uq.model.elements import CutSetList, Target
from tests.analysis.models import example
from tests.engine.brute import model_of

TOP = Target("gate", "top")


def sharing(p):
    """a·(b + /c·(d + e)), whose union has a closed form."""
    model = model_of({"a": 1e-3, "b": p, "c": 0.1, "d": p, "e": p})
    model.cut_sets[TOP] = CutSetList((("b", "a"), ("a", "/c", "d"), ("e", "/c", "a")))
    return model, 1e-3 * (1 - (1 - p) * (1 - 0.9 * (1 - (1 - p) ** 2)))


def hints(model, **options):
    [result] = analyze(model, only="probability", **options).targets
    return [note for note in result.notes if "--method exact shows by how much" in note]


def test_the_estimate_is_exact_where_factoring_leaves_each_event_once():
    model, union = sharing(0.4)
    compiler = Compiler.of(model)
    function = compiler.function(TOP)
    excess = estimated_excess(compiler.solution(TOP), function, compiler.table)
    assert function.point_value - excess == pytest.approx(union, rel=1e-12)


def test_a_bound_well_above_the_union_points_to_the_exact_method():
    assert len(hints(sharing(0.4)[0])) == 1
    assert not hints(sharing(0.4)[0], method="exact")


def test_a_bound_close_to_the_union_stays_quiet():
    assert not hints(sharing(0.02)[0])
    assert not hints(example("scrubber"))
