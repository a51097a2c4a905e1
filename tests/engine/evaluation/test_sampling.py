"""The kernels behind samples, against SciPy."""

import numpy as np
import pytest
from scipy import special, stats

from openpsa_uq.engine.evaluation.quantiles import TOLERANCE, Quantiles, normal_scores
from openpsa_uq.engine.evaluation.streams import EDGE, fill
from openpsa_uq.model.expressions.distributions import FAMILIES

DISTRIBUTIONS = [
    *(("lognormal", (2e-3, factor, 0.95)) for factor in (1.0, 1.1, 3.0, 1000.0)),
    ("lognormal-log", (-600.0, 9.0)),
    *(("gamma", (shape, 1e-5)) for shape in (1e-4, 0.00457, 0.01, 0.046, 0.3, 0.5, 7.0, 6700.5)),
    *(("beta", pair) for pair in ((3e-8, 0.3), (0.02, 60), (0.5, 5e8), (30, 0.4), (0.1, 0.1), (1e5, 1e7))),
    *(("fragility", (load, 1.0, random, 0.4)) for load in (0.02, 0.5, 9.0) for random in (0.05, 0.3)),
]
U = np.clip(special.expit(np.linspace(-37, 37, 2001)), EDGE, 1 - EDGE)


def tabled(distributions, draws, uniform=False):
    rows, x = np.arange(len(distributions)), np.empty((len(distributions), len(draws)))
    with np.errstate(all="ignore"):
        Quantiles(distributions).fill(draws[None], 0 * rows, rows, x, uniform=uniform)
    return x


def test_normal_scores():
    u = np.concatenate([np.linspace(0, 1, 200_001)[1:-1], U])
    np.testing.assert_allclose(normal_scores(u), special.ndtri(u), rtol=0, atol=1e-12)


def test_tabled_quantiles_are_within_the_tolerance_as_far_as_uniform_numbers_go():
    for (kind, arguments), x in zip(DISTRIBUTIONS, tabled(DISTRIBUTIONS, U, uniform=True), strict=True):
        exact = FAMILIES[kind].quantile(U, *arguments)
        np.testing.assert_allclose(x, exact, rtol=TOLERANCE, atol=1e-300, err_msg=f"{kind} {arguments}")


def test_beyond_uniform_numbers_only_formulas_in_scores_go_on():
    scores = np.array([-40.0, -17.0, -9.0, 9.0, 17.0, 40.0])
    for (kind, arguments), x in zip(DISTRIBUTIONS, tabled(DISTRIBUTIONS, scores), strict=True):
        family, ends = FAMILIES[kind], np.where(scores < 0, EDGE, 1 - EDGE)
        exact = family.at_score(scores, *arguments) if family.at_score else family.quantile(ends, *arguments)
        np.testing.assert_allclose(x, exact, rtol=TOLERANCE, atol=1e-300, err_msg=f"{kind} {arguments}")


def test_an_undefined_score_has_no_quantile():
    assert np.isnan(tabled(DISTRIBUTIONS, np.array([np.nan]))).all()


@pytest.mark.parametrize("stratified", [False, True])
def test_streams_are_uniform_and_independent_even_for_adjacent_keys(stratified):
    u = np.empty((2000, 50))
    fill(np.arange(2000, dtype=np.uint64), stratified, u, range(50))
    assert min(stats.kstest(u[:, column], "uniform").pvalue for column in (0, 1, 25, 49)) > 1e-3
    pairs, _, _ = np.histogram2d(u[::2].ravel(), u[1::2].ravel(), bins=10)
    assert stats.chisquare(pairs.ravel()).pvalue > 1e-3
    assert stratified == (np.sort(np.floor(50 * u)) == np.arange(50)).all()


def test_a_stream_is_split_mix_64_and_its_strata_are_shuffled_by_fisher_and_yates():
    def mixed(z):
        z = (z ^ z >> 30) * 0xBF58476D1CE4E5B9 % 2**64
        z = (z ^ z >> 27) * 0x94D049BB133111EB % 2**64
        return z ^ z >> 31

    size, key = 37, 2**63 + 5
    states = ((mixed(key) + step * 0x9E3779B97F4A7C15) % 2**64 for step in range(1, 2 * size))
    draws = [((mixed(state) >> 12) + 0.5) / 2**52 for state in states]
    strata = [(column + draws[column]) / size for column in range(size)]
    for column in range(1, size):
        other = int(draws[size + column - 1] * (column + 1))
        strata[column], strata[other] = strata[other], strata[column]
    u = np.empty((1, 2 * size))
    fill(np.array([key], dtype=np.uint64), False, u, range(size))
    fill(np.array([key], dtype=np.uint64), True, u, range(size, 2 * size))
    assert u[0].tolist() == draws[:size] + strata
