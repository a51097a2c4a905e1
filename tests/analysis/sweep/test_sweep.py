import math

import pytest
from pytest import approx

from openpsa_uq.analysis.analyze import analyze
from openpsa_uq.analysis.averaged_study import open_study
from openpsa_uq.analysis.sweep.sweeper import sweep
from openpsa_uq.errors import InputError
from openpsa_uq.model.elements import Gate, Parameter
from openpsa_uq.model.expressions.expression import MISSION_TIME, Reference, operation
from tests.analysis.models import (
    assert_reportable,
    example,
    exponential_form,
    formula,
    lognormal,
    tree,
    voted,
)
from tests.engine.brute import all_of, any_of

VALVES = "BV*.test_interval=4,6,8,12,18,24 months"


@pytest.mark.parametrize(
    ("form", "expected"),
    [
        (lambda model: model, [1.0313, 1.2776, 1.5508, 2.1776, 3.3163, 4.7001]),
        (exponential_form, [1.0296, 1.2742, 1.5443, 2.1595, 3.2623, 4.5786]),
    ],
)
def test_hipps(form, expected):
    run = sweep(form(example("hipps")), [VALVES])
    assert [1e3 * point.value for point in run.targets[0].sweep.points] == approx(expected, abs=6e-5)
    assert_reportable(run)


def test_the_longest_interval_that_meets_the_limit():
    found = sweep(example("hipps"), VALVES, limit=2e-3).targets[0].sweep
    [(hours, side)] = found.crossings
    value = analyze(example("hipps"), only="probability", set={"BV*.test_interval": hours}).targets[0].value
    assert (side, value) == ("at most", approx(2e-3, rel=1e-4))
    assert value <= 2e-3
    assert "at most 10.9" in found.statements()[0]


def test_the_longest_interval_at_a_confidence():
    model = voted(1, 1, linear=True, rate=lognormal(1e-6, 3), test_interval=8760.0)
    run = sweep(
        model, {"C1.test_interval": "1..48 months:3"}, limit=0.01, confidence=0.95, at_confidence=True
    )
    upper_rate = 3e-6 * math.exp(-((math.log(3) / 1.6448536) ** 2) / 2)
    assert run.targets[0].sweep.crossings[0].value == approx(0.02 / upper_rate, rel=5e-3)
    assert_reportable(run)


def test_several_patterns_give_every_combination():
    run = sweep(
        tree(all_of("A", "B"), A=0.1, B=0.1),
        {"A": "1e-3..0.1:3 log", "B": [0.5, "20 %"]},
        bands=True,
        limit=0.01,
    )
    assert [point.value for point in run.targets[0].sweep.points] == approx(
        [2e-4, 5e-4, 2e-3, 5e-3, 2e-2, 5e-2]
    )
    assert run.targets[0].sweep.statements()[0].startswith("4 of the 6 points meet")
    assert_reportable(run)


@pytest.mark.parametrize(
    "vary",
    [
        {},
        {"X": [1]},
        {"A": []},
        {"A": [2]},
        {"A": "0..1:1"},
        {"A": "0..1 log"},
        {"A": "a,b"},
        {"A": "0..1:1e9"},
        "A",
    ],
    ids=str,
)
def test_a_bad_sweep_is_refused(vary):
    with pytest.raises(InputError):
        sweep(tree("A", A=0.1), vary)


def test_the_logic_is_solved_once_unless_a_cutoff_depends_on_the_values(monkeypatch):
    model = tree(any_of("A", all_of("B", "C")), A=0.01, B=lognormal(0.1, 3.0), C=0.01)
    cut = sweep(model, {"B": [0.001, 0.5]}, method="rare-event", cutoff=1e-4).targets[0].sweep
    assert [point.value for point in cut.points] == approx([0.01, 0.015])
    studies = []
    monkeypatch.setattr(
        "openpsa_uq.analysis.sweep.sweeper.open_study", lambda *given: studies.append(1) or open_study(*given)
    )
    found = sweep(model, {"B": [0, 0.5, 1]}, limit=0.015).targets[0].sweep
    assert [point.value for point in found.points] == approx([0.01, 0.01495, 0.0199])
    assert (found.crossings[0].value, len(studies)) == (approx(0.005 / 0.0099, rel=1e-4), 1)


def test_a_periodic_test_interval_is_judged_by_the_average():
    tau = Reference("tau")
    model = formula(operation("periodic-test", 1e-8, tau, tau, MISSION_TIME), tau=8760.0)
    [crossing] = sweep(model, {"tau": "1..24 months"}, limit=2e-5).targets[0].sweep.crossings
    assert crossing == (approx(4000, rel=1e-4), "at most")  # λτ/2


def test_a_spike_where_tests_fall_together_is_not_stepped_over():
    model = voted(1, 2, rate=1e-6, test_interval=8760.0, linear=True)
    in_step = 8.76e-3**2 / 3
    run = sweep(model, {"C1.test_interval": "7,14 months"}, limit=0.97 * in_step)
    assert any("misses the limit at 12 months" in warning for warning in run.warnings)


def test_a_limit_on_a_frequency_does_not_judge_a_probability():
    model = tree(all_of("IE", "A"), A=0.1, IE=1e-3)
    model.gates["PUMP"] = Gate("PUMP", any_of("A"))
    release, pump = (target.sweep for target in sweep(model, {"A": [0, 1]}, limit=5e-4).targets)
    assert (release.crossings[0].value, pump.limit, pump.crossings) == (approx(0.5, rel=1e-4), None, None)


def test_sweeping_rates_that_share_a_distribution_keeps_it():
    model = voted(1, 2, linear=True, rate=Reference("TX"), test_interval=8760.0)
    model.parameters["TX"] = Parameter("TX", lognormal(3e-6, 3))
    sigma = math.log(3) / 1.6448536
    expected = math.sqrt(3e-3) / 8760 / math.exp(sigma * (1.2815516 - sigma / 2))  # (λτ)²/3 at the percentile
    options = {"limit": 1e-3, "at_confidence": True, "samples": 2000}
    for name in ("*.rate", "TX"):
        [crossing] = sweep(model, {name: "1000..10000 FIT:3"}, **options).targets[0].sweep.crossings
        assert crossing.value == approx(expected, rel=0.01)
    with pytest.raises(InputError, match="removes the uncertainty of C1"):
        sweep(model, {"C1": "0.001,0.1"}, **options)


def test_a_sweep_says_what_speaks_against_its_answer():
    def codes(vary, **options):
        model = voted(1, 2, kind="tested", rate=1e-6, test_interval=8760.0)
        return [finding.code for finding in sweep(model, vary, **options).findings]

    assert codes({"*.test_interval": "1,2,3"}) == ["unit-doubtful"]
    assert codes({"*.test_interval": "1,2,3 years"}) == []
    assert codes({"*.rate": "1e-6,1e-5"}, limit=1e-3) == ["average-after-logic-worse"]
    assert codes({"*.rate": "1e-6,1e-5"}, limit=1e-3, average="after", at_confidence=True) == [
        "no-uncertainty"
    ]


@pytest.mark.parametrize("limit", [1.0e-3, 1.1e-3, 1.2e-3, 1.3e-3])
def test_the_finding_names_the_crossing_as_the_statement_does(limit):
    run = sweep(
        voted(1, 2, kind="tested", rate=1e-6, test_interval=8760.0), {"*.rate": "1e-6,1e-5"}, limit=limit
    )
    crossing = run.targets[0].sweep.statements()[0].partition("at most ")[2].removesuffix(".")
    assert run.findings[0].message.startswith(f"at {crossing}, the limit")
