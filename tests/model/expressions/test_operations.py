"""Each operator's derivative against a finite difference, and each MEF deviate's samples against its mean."""

import numpy as np
import pytest

from openpsa_uq.formats.mef.expressions import DEVIATES
from openpsa_uq.model.expressions.distributions import Distribution
from openpsa_uq.model.expressions.operations import OPERATORS
from openpsa_uq.model.model import Model
from openpsa_uq.model.point_values import PointValues

LONG_TEST = (1e-3, 2e-3, 0.05, 500, 100, 0.01, 20, 1, 0.9, 0.05)
POINTS = [
    *(
        (name, (0.3, 0.7, 0.45)[: max(n for n in range(4) if n in o.arities)])
        for name, o in OPERATORS.items()
        if any(n in o.arities for n in (1, 2, 3))
    ),
    ("exponential", (1e-9, 24)),
    ("GLM", (0.01, 1e-3, 0.02, 50)),
    ("Weibull", (2e4, 1.5, 100, 8760)),
    *(("periodic-test", (1e-3, 500, 100, time)) for time in (50, 1777)),
    *(("periodic-test", (1e-3, repair, 500, 100, 1777)) for repair in (1e-4, 1e-3, 0.01)),
    *(("periodic-test", (*LONG_TEST, time)) for time in (50, 610, 1650)),
]


@pytest.mark.parametrize(("name", "point"), POINTS)
def test_derivatives(name, point):
    operator = OPERATORS[name]
    arguments = [np.array([x, x], dtype=float) for x in point]
    for index, slope in enumerate(operator.derivatives(*arguments)):
        moved = list(arguments)
        moved[index] = arguments[index] * (1 + np.array([-1e-5, 1e-5]))
        low, high = operator.value(*moved)
        assert np.mean(slope) * point[index] == pytest.approx(
            (high - low) / 2e-5, rel=1e-5, abs=1e-10 * abs(high)
        )


def test_periodic_tests_at_the_edges():
    value = OPERATORS["periodic-test"].value
    assert value(1e-300, 0.1, 500.0, 100.0, 1700.0) == pytest.approx(
        1e-300 * (100 + 500 * np.exp(-10)), rel=1e-6, abs=0
    )
    assert value(1e-3, 1e9, 500.0, 100.0, 1777.0) == pytest.approx(value(1e-3, 500.0, 100.0, 1777.0))
    assert value(*LONG_TEST, 5e9 + 300) == pytest.approx(value(*LONG_TEST, 5e5 + 300))
    assert np.isnan(
        [value(1e-3, 0.0, 1.0, 5.0), value(-1e-3, 1.0, 1.0, 5.0), value(1e-3, 1.0, 0.0, 1.0, 5.0)]
    ).all()


DEVIATE_ARGUMENTS = {
    "uniform": (0.1, 0.4),
    "normal": (0.1, 0.02),
    "lognormal": (1e-3, 3.0, 0.95),
    "lognormal-log": (-6.0, 0.8),
    "gamma": (0.5, 1e-3),
    "beta": (2.0, 30.0),
    "histogram": (0.0, 0.1, 1.0, 0.4, 3.0),
    "discrete": (0.1, 1.0, 0.4, 3.0),
}


@pytest.mark.parametrize("kind", [*DEVIATES.values(), "histogram", "discrete"])
def test_sample_means_converge_to_the_point_value(kind):
    distribution = Distribution(kind, DEVIATE_ARGUMENTS[kind])
    samples = distribution.family.quantile(np.random.default_rng(1).random(40_000), *distribution.arguments)
    assert abs(samples.mean() - PointValues(Model())(distribution)) < 4 * samples.std() / 200


def test_the_error_factor_is_one_sided():
    median, upper = Distribution("lognormal", ()).family.quantile(np.array([0.5, 0.95]), 1e-3, 3.0, 0.95)
    assert upper / median == pytest.approx(3)


def test_the_normal_cdf_of_a_number_is_that_of_an_array():
    cdf, scores = OPERATORS["normal-cdf"].value, np.array([-np.inf, -30, -8, -1, 0, 0.5, 6, np.inf, np.nan])
    assert list(map(cdf, scores)) == pytest.approx(cdf(scores), rel=1e-12, abs=0, nan_ok=True)
