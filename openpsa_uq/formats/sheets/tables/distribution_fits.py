"""The sets of figures that fix each distribution."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator
from contextlib import suppress
from statistics import NormalDist

from openpsa_uq.errors import InputError
from openpsa_uq.formats.sheets.cells.text import squeezed
from openpsa_uq.model.expressions import fitting
from openpsa_uq.model.expressions.distributions import Distribution
from openpsa_uq.model.model import Model
from openpsa_uq.model.point_values import PointValues

# What each distribution may be given by, for help and for errors.
GIVEN_BY = {
    "none": "no figures: the value is certain",
    "lognormal": "a mean or median with an error factor, a mean with a deviation or a percentile, or two percentiles",
    "triangular": "a min, a mode and a max",
    "uniform": "a min and a max, a mean with a max or a deviation, or two percentiles",
    "normal": "a mean with a deviation or a percentile, or two percentiles",
    "gamma": "a mean with an alpha or a deviation, an alpha with a scale or a shape b, or two percentiles",
    "beta": "a mean with an alpha, a shape b or a deviation, an alpha with a shape b, or two percentiles",
    "log-uniform": "a min and a max, or two percentiles",
    "exponential": "a mean",
    "chi-squared": "a mean with the degrees of freedom",
    "noninformative": "a mean (the constrained noninformative distribution)",
}
KINDS = {squeezed(kind): kind for kind in GIVEN_BY} | {
    **dict.fromkeys(("point", "pointvalue", "fixed", "constant", "jeffreys"), "none"),
    **dict.fromkeys(("ln", "logn", "lognorm"), "lognormal"),
    **dict.fromkeys(("triangle", "tri", "triang"), "triangular"),
    **dict.fromkeys(("gauss", "gaussian", "norm"), "normal"),
    **dict.fromkeys(("chisquare", "chi2"), "chi-squared"),
    **dict.fromkeys(("cni", "cnid", "constrainednoninformative"), "noninformative"),
    **dict.fromkeys(("rectangular", "gleich", "gleichverteilung", "uniforme"), "uniform"),
    **dict.fromkeys(("lognormalverteilung", "lognormale"), "lognormal"),
    **dict.fromkeys(("normalverteilung", "normale"), "normal"),
    **dict.fromkeys(("dreieck", "dreiecksverteilung", "triangulaire"), "triangular"),
}
Figures = dict[str, float]
_Way = tuple[tuple[str, ...], Callable[..., Distribution]]


def _mean_percentile(kind: str, mean: float, level: float, value: float) -> Distribution:
    z = NormalDist().inv_cdf(level)
    if kind == "normal" and z:
        return fitting.checked(kind, mean, (value - mean) / z)
    # ln(value/mean) = zσ − σ²/2; of two positive roots the smaller, as is usual.
    square = z * z - 2 * (math.log(value) - math.log(mean)) if min(mean, value) > 0 else -1.0
    sigmas = [s for s in (z - math.sqrt(square), z + math.sqrt(square)) if s > 0] if square >= 0 else []
    if kind == "normal" or not sigmas:
        raise InputError(f"no {kind} distribution has the mean {mean:g} and this percentile ({value:g}).")
    return fitting.mean_error_factor(mean, math.exp(NormalDist().inv_cdf(fitting.LEVEL) * sigmas[0]))


def _ways(kind: str, probability: bool) -> Iterator[_Way]:
    """The sets of figures that fix a distribution, the preferred first.

    A set that has the mean starts with it. `p1` is the level of `x1`.
    """

    def direct(*arguments: float) -> Distribution:
        return fitting.checked(kind, *arguments)

    match kind:
        case "lognormal":
            yield ("mean", "error_factor", "level"), fitting.mean_error_factor
            yield ("median", "error_factor", "level"), fitting.median_error_factor
            yield ("mu", "sigma"), lambda mu, sigma: fitting.checked("lognormal-log", mu, sigma)
        case "triangular":
            yield ("min", "mode", "max"), fitting.min_mode_max
        case "uniform" | "log-uniform":
            yield ("min", "max"), direct
        case "gamma":
            yield ("shape", "scale"), direct
            yield ("shape", "second_shape"), lambda a, b: direct(a, 1 / b if b else math.inf)
            yield ("mean", "shape"), lambda mean, shape: fitting.mean_shape(kind, mean, shape)
        case "beta":
            yield ("shape", "second_shape"), direct
            yield ("mean", "shape"), lambda mean, shape: fitting.mean_shape(kind, mean, shape)
            yield (
                ("mean", "second_shape"),
                lambda mean, b: direct(mean * b / (1 - mean) if mean < 1 else 0, b),
            )
        case "normal":
            yield ("median", "std"), direct
        case "exponential":
            yield ("mean",), fitting.exponential
        case "chi-squared":
            yield ("mean", "degrees_of_freedom"), fitting.chi_squared
        case "noninformative":
            yield ("mean",), lambda mean: fitting.constrained_noninformative(mean, probability)
    if kind in ("lognormal", "normal", "uniform", "gamma", "beta"):
        yield ("mean", "std"), lambda mean, std: fitting.mean_deviation(kind, mean, std)
    if kind in ("lognormal", "normal", "uniform", "gamma", "beta", "log-uniform"):
        yield ("p1", "x1", "p2", "x2"), lambda p, x, q, y: fitting.two_percentiles(kind, (p, x), (q, y))
        yield (
            ("median", "p1", "x1"),
            lambda median, p, x: fitting.two_percentiles(kind, (0.5, median), (p, x)),
        )
    if kind in ("lognormal", "normal"):
        yield ("mean", "p1", "x1"), lambda mean, p, x: _mean_percentile(kind, mean, p, x)
    if kind == "uniform":
        yield ("mean", "max"), lambda mean, high: direct(2 * mean - high, high)


def _way(kind: str, given: Figures, probability: bool) -> _Way:
    for keys, build in _ways(kind, probability):
        if all(key in given for key in keys):
            return keys, build
    raise InputError(f"a {kind} distribution needs {GIVEN_BY[kind]}.")


def fit(kind: str, figures: Figures, probability: bool) -> tuple[Distribution, tuple[str, ...]]:
    """The distribution, and the figures that were used."""
    figures = {"level": fitting.LEVEL, **figures}
    keys, build = _way(kind, figures, probability)
    return build(*(figures[key] for key in keys)), keys


def fit_by_mean(kind: str, figures: Figures, probability: bool) -> Callable[[float], Distribution]:
    """For figures whose fit used their mean: the fit as a function of that."""
    figures = {"level": fitting.LEVEL, **figures}
    keys, build = _way(kind, figures, probability)
    others = [figures[key] for key in keys[1:]]
    return lambda mean: build(mean, *others)


def around_mean(figures: Figures) -> tuple[Distribution, tuple[str, ...]]:
    """For a mean with its 5th and 95th percentiles `x1` and `x2`. The mean is kept, and the bounds give the spread.

    With a standard deviation too, it is the gamma or lognormal distribution whose upper percentile is nearer.
    """
    mean, low, high = figures["mean"], figures.get("x1", 0.0), figures["x2"]
    if "std" in figures:
        fits = [fitting.mean_deviation(kind, mean, figures["std"]) for kind in ("gamma", "lognormal")]
        return min(fits, key=lambda one: abs(quantile(one, 0.95) - high)), ("mean", "std")
    if low > 0:
        return fitting.mean_error_factor(mean, math.sqrt(high / low)), ("mean",)
    with suppress(InputError):  # no lognormal distribution has its 95th percentile above 3.87 means
        return _mean_percentile("lognormal", mean, 0.95, high), ("mean", "x1", "x2")
    return fitting.mean_error_factor(mean, high / mean if mean else 0.0), ("mean", "x1")


def is_like_median(figures: Figures) -> bool:
    """Whether the mean lies where a lognormal distribution has its median: as many times above `x1` as below `x2`."""
    middle = math.sqrt(max(figures.get("x1", 0.0) * figures["x2"], 0.0))
    return math.isclose(figures["mean"], middle, rel_tol=0.1)


def quantile(distribution: Distribution, level: float) -> float:
    return float(distribution.family.quantile(level, *PointValues(Model()).arguments(distribution)))
