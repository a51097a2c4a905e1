"""The steps from a sum of products to its moments, against closed forms and plain sums."""

import math
from itertools import combinations, product

import numpy as np
import pytest
from pytest import approx
from scipy import special, stats

from openpsa_uq.analysis.analyze import analyze
from openpsa_uq.analysis.averaged_study import open_study
from openpsa_uq.analysis.options import Options
from openpsa_uq.analysis.study import Study
from openpsa_uq.analysis.uncertainty.variance.clusters import clustered
from openpsa_uq.analysis.uncertainty.variance.decomposition import Decomposition
from openpsa_uq.analysis.uncertainty.variance.expansion import expansion
from openpsa_uq.analysis.uncertainty.variance.factors import Evaluated, Factors
from openpsa_uq.analysis.uncertainty.variance.tails import Mixture
from openpsa_uq.engine.evaluation.products import literal_values
from openpsa_uq.model.elements import CutSetList, Target
from openpsa_uq.model.expressions.expression import Reference, operation
from tests.analysis.models import by, distribution, example, lognormal, tree
from tests.engine.brute import all_of, any_of


def expanded(model, method):
    study = Study(model, Options(method=method))
    [target] = study.targets()
    factors = Factors.of(study.function(target))
    return factors, expansion(factors, study.compiler.solution(target).terms)


@pytest.mark.parametrize("seed", range(3))
def test_indices_of_many_products_agree_with_all_outcomes(seed):
    """Eight parameters of two outcomes each, of which two are shared, in 40 cut sets."""
    random, names = np.random.default_rng(seed), "abcdefgh"
    outcomes, chances = random.uniform(0, 0.3, (8, 2)), random.uniform(0.1, 0.9, 8)
    parameters = {
        name: distribution("discrete", float(one), float(chance), float(other), float(1 - chance))
        for name, (one, other), chance in zip(names, outcomes, chances, strict=True)
    }
    behind = dict(zip("ABCDEFGHIJ", names + "ab", strict=True))
    cut_sets = random.permutation(list(combinations(behind, 4)))[:40].tolist()
    events = {event: Reference(name) for event, name in behind.items()}
    model = tree(any_of(*(all_of(*one) for one in cut_sets)), parameters, **events)
    [found] = analyze(model, method="rare-event", only="moments,sobol", samples=320).targets

    x = dict(zip(names, np.ix_(*outcomes), strict=True))
    f = sum(math.prod(x[behind[event]] for event in one) for one in cut_sets)
    w = math.prod(np.ix_(*np.column_stack([chances, 1 - chances])))
    mean = (w * f).sum()
    variance = (w * (f - mean) ** 2).sum()
    assert (found.moments.mean, found.moments.std) == approx((mean, math.sqrt(variance)), rel=1e-9)
    for axis, name in enumerate(names):
        given_the_others = (w * f).sum(axis=axis, keepdims=True) / w.sum(axis=axis, keepdims=True)
        total = (w * (f - given_the_others) ** 2).sum() / variance
        assert by(found.sobol.parameters, "parameter")[name].total == approx(total, abs=1e-9)


def test_factors_are_merged_where_their_constants_are_equal():
    hours = {"s": 24.0, "t": 24.0, "u": 25.0}
    events = {name.upper(): operation("exponential", Reference("q"), Reference(name)) for name in hours}
    factors, found = expanded(
        tree(any_of(*events), {"q": lognormal(1e-5, 3), **hours}, **events), "rare-event"
    )
    merged = clustered(found.products, factors)
    assert len(merged.parts) == 2
    assert sorted(merged.products.coefficients) == [1.0, 2.0]


def test_a_cluster_of_forty_sources_is_integrated():
    """Σ q·rᵢ, in which each event has the shared q and an r of its own."""
    own = {f"r{n}": lognormal(0.01, 3) for n in range(39)}
    events = {name.upper(): Reference("q") * Reference(name) for name in own}
    model = tree(any_of(*events), {"q": lognormal(0.01, 3), **own}, **events)
    found = analyze(model, method="rare-event", only="moments").targets[0].moments
    square = math.exp((math.log(3) / special.ndtri(0.95)) ** 2)
    deviation = 1e-4 * math.sqrt(square * (39 * square + 39 * 38) - 39**2)
    assert found.method == "quadrature"
    assert abs(found.mean - 39e-4) <= found.mean_error < 0.02 * found.mean
    assert abs(found.std - deviation) <= found.std_error < 0.05 * found.std


@pytest.mark.parametrize("method", ["mcub", "exact"])
def test_the_control_is_the_sum_of_its_products(method, monkeypatch):
    monkeypatch.setattr("openpsa_uq.analysis.uncertainty.variance.expansion._exact", lambda factors: None)
    events = {name: lognormal(0.1, 3) for name in "ABCDE"}
    factors, found = expanded(tree(any_of(*(all_of(*two) for two in product("AB", "CDE"))), **events), method)
    p = np.random.default_rng(0).random((5, 21))
    target, control = found.control.beside(Evaluated(factors, p))
    assert target == approx(factors.function.quantify(p))
    assert control == approx([found.products.each(literal_values(column)).sum() for column in p.T])
    assert found.products.each(literal_values(factors.point)).sum() == approx(factors.function.point_value)


@pytest.mark.parametrize("method", ["rare-event", "mcub", "exact"])
def test_a_shortened_target_is_that_of_its_leading_cut_sets(method, monkeypatch):
    monkeypatch.setattr("openpsa_uq.analysis.uncertainty.variance.shortening._LEADING_CUT_SETS", 3)
    monkeypatch.setattr("openpsa_uq.analysis.uncertainty.variance.expansion.MOST_WHOLE", 1)
    means = {"a": 1e-4, "b": 0.1, "c": 0.1, "d": 0.1, "e": 1e-4}
    model = tree(any_of(*means), **{name: lognormal(mean, 2) for name, mean in means.items()})
    target = Target("gate", "stored")
    model.cut_sets[target] = CutSetList(tuple(combinations(means, 2)))
    short, control, missing = Decomposition(Study(model, Options(method=method)), target).shortened
    p = np.random.default_rng(0).random((5, 7))
    _, b, c, d, _ = p
    summed = b * c + b * d + c * d
    expected = {
        "rare-event": summed,
        "mcub": 1 - (1 - b * c) * (1 - b * d) * (1 - c * d),
        "exact": summed - 2 * b * c * d,
    }
    assert short.quantify(p) == approx(expected[method])
    scale = control.scales[0] if control else 1.0
    assert missing == approx(scale * (6e-5 + 1e-8), rel=1e-6)
    if control:
        assert control.beside(Evaluated(short, p))[1] == approx(scale * summed)


@pytest.mark.parametrize("samples", [1, 3000])
def test_factors_over_time_are_those_of_each_instant(samples):
    study = open_study(example("hipps"), Options())
    whole = study.function(study.targets()[0])
    average = whole.on(whole.times[::10], whole.weights[::10])
    x = average.inputs.at_scores(
        np.random.default_rng(0).normal(0, 3, (len(average.inputs.sources), samples))
    )
    factors, expected = Factors.of(average), average.factors(x).transpose(0, 2, 1)
    np.testing.assert_allclose(factors.at(x), expected.reshape(len(factors), samples), rtol=1e-13)


def test_a_sample_counts_by_the_density_of_its_mixture():
    mixture = Mixture(np.array([0, 2]), np.array([[3.0, 0.0], [-1.5, 6.0]]), np.array([0.4, 0.2]))
    z, weights = mixture.sample(np.random.default_rng(0).standard_normal((4, 2000)))
    means = [(0, 0, 0), (3, 0, 0), (-1.5, 0, 6)]
    plain, first, second = (stats.multivariate_normal(mean).pdf(z.T) for mean in means)
    assert weights == approx(plain / (0.4 * plain + 0.4 * first + 0.2 * second), rel=1e-10)
    assert z.mean(axis=1) == approx([0.9, 0, 1.2], abs=0.2)
