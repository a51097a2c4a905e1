import math
from dataclasses import replace

import numpy as np
import pytest
from pytest import approx
from scipy import integrate, special, stats

from openpsa_uq import formats
from openpsa_uq.analysis.analyze import analyze
from openpsa_uq.analysis.time_average import average
from openpsa_uq.analysis.uncertainty.variance.decomposition import (
    CONTROL_VARIATE,
    IMPORTANCE_SAMPLING,
    QUADRATURE,
)
from openpsa_uq.model.expressions.expression import Reference, operation
from openpsa_uq.model.logic import negation
from tests.analysis.models import by, distribution, formula, lognormal, tree, vote, voted
from tests.analysis.uncertainty.random_models import RandomModel, forced
from tests.engine.brute import all_of, any_of

Q = Reference("q")


def sigma(error_factor):
    return math.log(error_factor) / special.ndtri(0.95)


def moments(model, **options):
    return analyze(model, only="moments", **options).targets[0].moments


@pytest.mark.parametrize("seed", range(6))
def test_random_models_agree_with_a_full_grid(seed):
    case = RandomModel(seed)
    mean, deviation, first, total = case.truth(100)
    for method, tolerance in ((QUADRATURE, 0.01), (CONTROL_VARIATE, 0.03), (IMPORTANCE_SAMPLING, 0.1)):
        with forced(method):
            [found] = analyze(case.model, method=case.method, only="moments,sobol").targets
        assert found.moments.method == found.sobol.method == method
        assert (found.moments.mean, found.moments.std) == approx((mean, deviation), rel=tolerance)
        indices = found.sobol.parameters
        assert {one.parameter: one.first_order for one in indices} == approx(first, abs=tolerance)
        assert {one.parameter: one.total for one in indices} == approx(total, abs=tolerance)


@pytest.mark.parametrize(("mean", "power"), [(1e-3, 1), (1e-3, 3), (0.2, 2), (1e-6, 4)])
def test_a_clipped_power_of_a_lognormal_is_within_its_error(mean, power):
    s = sigma(10)
    mu = math.log(mean) - s * s / 2

    def moment(n):
        return math.exp(n * mu + (n * s) ** 2 / 2) * special.ndtr(-mu / s - n * s) + special.ndtr(mu / s)

    shared = dict.fromkeys("ABCD"[:power], Q)
    found = moments(tree(all_of(*shared), {"q": lognormal(mean, 10)}, **shared))
    assert abs(found.mean - moment(power)) <= found.mean_error < 0.005 * found.mean
    assert (
        abs(found.std - math.sqrt(moment(2 * power) - moment(power) ** 2))
        <= found.std_error
        < 0.01 * found.std
    )


def test_a_jump_is_within_the_error_and_a_discrete_distribution_is_exact():
    for threshold in np.linspace(0.1, 0.9, 7):
        step = operation("ite", operation("gt", Q, float(threshold)), 0.5, 0.0)
        found = moments(formula(step, q=distribution("uniform", 0.0, 1.0)))
        assert abs(found.mean - (1 - threshold) / 2) <= found.mean_error < 0.01
    found = moments(tree("A", A=distribution("discrete", 0.4, 1.0, 0.1, 3.0)))
    assert (found.mean, found.std) == approx((0.175, 0.3 * math.sqrt(3) / 4), rel=1e-12)


def test_negations_and_a_shared_parameter():
    """A and not B, with one standard uniform for both, is q(1 − q)."""
    found = moments(tree(all_of("A", negation("B")), {"q": distribution("uniform", 0.0, 1.0)}, A=Q, B=Q))
    assert (found.mean, found.std) == approx((1 / 6, math.sqrt(1 / 180)))
    assert "below the point value" in found.statements()[1]


def test_a_time_average():
    """One out of two, with one rate: the average is (λT)²/3."""
    model = voted(1, 2, linear=True, rate=lognormal(1e-7, 3), test_interval=1e4)
    model.parameters = {
        name: replace(p, correlation="c") if ".rate" in name else p for name, p in model.parameters.items()
    }
    found, spread = moments(model), math.exp(sigma(3) ** 2)
    assert found.method == QUADRATURE
    assert (found.mean, found.std) == approx(
        (1e-6 / 3 * spread, 1e-6 / 3 * math.sqrt(spread**6 - spread**2)), rel=1e-4
    )


def test_a_large_diagram_takes_its_cut_sets_as_control():
    names = [f"E{n}" for n in range(16)]
    model = tree(vote(4, *names), {"q": lognormal(2e-3, 5)}, **dict.fromkeys(names, Q))

    def moment(n):
        def integrand(z):
            q = min(2e-3 * math.exp(sigma(5) * (z - sigma(5) / 2)), 1.0)
            return stats.binom.sf(3, 16, q) ** n * stats.norm.pdf(z)

        return integrate.quad(integrand, -6, 9, epsabs=0, epsrel=1e-5)[0]

    found = moments(model, confidence=0.999)
    assert found.method == CONTROL_VARIATE
    assert abs(found.mean - moment(1)) <= found.mean_error < 0.1 * found.mean
    assert abs(found.std - math.sqrt(moment(2) - moment(1) ** 2)) <= found.std_error < 0.1 * found.std


def test_a_long_sum_is_thinned_within_its_error():
    """All products of one of 40 events with one of 40 others: the product of two sums."""
    left, right = ({f"{side}{n}": lognormal(1e-4 * 0.9**n, 4) for n in range(40)} for side in "LR")
    found = moments(tree(all_of(any_of(*left), any_of(*right)), **left, **right), method="rare-event")
    means = 1e-4 * 0.9 ** np.arange(40)
    square = means.sum() ** 2 + (means**2).sum() * math.expm1(sigma(4) ** 2)
    assert found.method == QUADRATURE
    assert abs(found.std - math.sqrt(square**2 - means.sum() ** 4)) <= found.std_error < 0.01 * found.std


def test_the_lift_names_the_shared_parameter():
    events = {"A": Q, "B": Q, "C": lognormal(1e-6, 10)}
    [result] = analyze(tree(any_of(all_of("A", "B"), "C"), {"q": lognormal(1e-3, 3)}, **events)).targets
    lift = math.expm1(sigma(3) ** 2) / 2
    assert result.moments.lift == approx(lift, rel=1e-4)
    assert [(one.parameter, one.lift) for one in result.moments.lifted_by] == [("q", approx(lift, rel=1e-4))]
    assert "28 % above the point value: the state-of-knowledge correlation" in result.moments.statements()[1]


def test_the_default_ranking_says_when_vca_disagrees():
    events = dict.fromkeys("ABC", Q) | {"D": lognormal(1e-6, 2)}
    [result] = analyze(tree(any_of(all_of(*"ABC"), "D"), {"q": lognormal(1e-3, 10)}, **events)).targets
    assert result.vca.contributions[0].parameter == "D.probability"
    assert result.sobol.leaders()[0].rows[0] == ("q", approx(1, abs=1e-3), approx(0, abs=1e-3))
    assert "VCA disagrees: it gives q" in result.sobol.statements()[1]
    [linear] = analyze(tree(any_of("A", "B"), A=lognormal(1e-3, 3), B=lognormal(2e-3, 3))).targets
    assert len(linear.sobol.statements()) == 1


def test_quadrature_depends_on_neither_the_seed_nor_the_cores():
    model = RandomModel(1).model
    one, other = (analyze(model, seed=n, jobs=n, samples=500).targets[0].sections for n in (1, 3))
    for key in ("moments", "sobol", "measure_next"):
        assert one[key].to_json() == other[key].to_json()


def test_the_plant_model(corpus):
    """The figures of the rare-event sum come from an independent expansion into one-parameter moments."""
    model = formats.read([corpus / "saphire-pwr"])
    [total] = analyze(model, targets="total", method="rare-event", only="moments,sobol", samples=320).targets
    assert total.moments.mean == approx(3.033e-5, rel=0.002)
    assert total.moments.std == approx(2.65e-5, rel=0.03)
    index = by(total.sobol.parameters, "parameter")["MDP-TM-CLEAN"]
    assert (index.first_order, index.total) == approx((0.125, 0.28), abs=0.02)

    one, other = (analyze(model, targets="total", only="moments,sobol", seed=n).targets[0] for n in (1, 2))
    assert one.moments.std == approx(other.moments.std, rel=0.03)
    totals = {index.parameter: index.total for index in other.sobol.parameters}
    assert all(
        index.total == approx(totals[index.parameter], abs=0.02) for index in one.sobol.parameters[:10]
    )


def test_an_average_before_the_logic_multiplies_the_averages():
    """One out of two, with independent rates: the product of two averages λT/2."""
    model = voted(1, 2, linear=True, rate=lognormal(1e-7, 3), test_interval=1e4)
    found = moments(model, average="before")
    assert (found.mean, found.std) == approx((2.5e-7, 2.5e-7 * math.sqrt(math.expm1(2 * sigma(3) ** 2))))


def test_an_average_over_many_tests_is_screened_on_a_few_instants(monkeypatch):
    monkeypatch.setattr(average.Average, "shortened", lambda self: self)
    model = voted(1, 2, linear=True, rate=lognormal(1e-7, 3), test_interval=1e4)
    with forced(IMPORTANCE_SAMPLING):
        found = moments(model, life=5e5, samples=1000, confidence=0.999)
    assert abs(found.mean - 1e-6 / 3) <= found.mean_error < 0.1 * found.mean


def test_a_shorter_rule_is_found_among_a_sample_of_very_many_instants(monkeypatch):
    model = voted(2, 3, rate=lognormal(1e-5, 3), test_interval=1e3)
    among_all = moments(model, life=87_600)
    monkeypatch.setattr(average, "_ALL_OFFERED", 100)
    monkeypatch.setattr(average, "_OFFERED", 60)
    among_some = moments(model, life=87_600)
    assert among_some.method == QUADRATURE
    assert (among_some.mean, among_some.std) == approx((among_all.mean, among_all.std), rel=1e-5)
