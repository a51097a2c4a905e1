"""Distributions from the figures that people have. Figures that fit none raise `InputError`."""

from __future__ import annotations

import math
from collections.abc import Callable
from functools import lru_cache
from statistics import NormalDist

import numpy as np

from openpsa_uq.errors import InputError
from openpsa_uq.model.expressions.distributions import FAMILIES, Distribution

LEVEL = 0.95  # an error factor is this quantile over the median
Percentile = tuple[float, float]  # (level as a fraction, value)
_z = NormalDist().inv_cdf


def _require(holds: bool, message: str) -> None:
    if not holds:
        raise InputError(f"{message}.")


def checked(kind: str, *arguments: float) -> Distribution:
    """The distribution with these arguments, in the order of `FAMILIES[kind].arguments`."""
    if not all(map(math.isfinite, arguments)):
        raise InputError(f"these figures give no finite {kind} distribution.")
    if fault := FAMILIES[kind].fault(*arguments):
        raise InputError(f"{fault}.")
    return Distribution(kind, tuple(map(float, arguments)))


def exp(x: float) -> float:
    """Infinite where `math.exp` raises."""
    return math.exp(x) if x < 709 else math.inf


def _root(rising: Callable[[float], float], low: float, high: float) -> float:
    """The zero of a rising function of a positive number, by bisection of the logarithm."""
    for _ in range(64):
        middle = math.sqrt(low * high)
        low, high = (low, middle) if rising(middle) > 0 else (middle, high)
    return high


def mean_error_factor(mean: float, error_factor: float, level: float = LEVEL) -> Distribution:
    return checked("lognormal", mean, error_factor, level)


def median_error_factor(median: float, error_factor: float, level: float = LEVEL) -> Distribution:
    """mean = median·exp(σ²/2), with σ = ln(error factor)/z(level)."""
    mean_error_factor(median, error_factor, level)
    sigma = math.log(error_factor) / _z(level)
    return mean_error_factor(median * exp(sigma * sigma / 2), error_factor, level)


def mean_deviation(kind: str, mean: float, deviation: float) -> Distribution:
    """The normal, uniform, lognormal, gamma or beta distribution with these two moments."""
    _require(deviation >= 0, f"the standard deviation ({deviation:g}) is negative")
    if kind == "normal" or deviation == 0:
        return checked("normal", mean, deviation)
    if kind == "uniform":
        return checked(kind, mean - math.sqrt(3) * deviation, mean + math.sqrt(3) * deviation)
    _require(mean > 0, f"the mean ({mean:g}) must be above 0")
    spread, sharpness = deviation / mean, mean / deviation
    if kind == "lognormal":
        return mean_error_factor(mean, exp(_z(LEVEL) * math.sqrt(math.log1p(spread * spread))))
    if kind == "gamma":
        return checked(kind, sharpness * sharpness, deviation * spread)
    _require(kind == "beta", f"a {kind} distribution cannot be given by its mean and deviation")
    size = sharpness * (1 - mean) / deviation - 1
    _require(size > 0, f"no beta distribution has the mean {mean:g} and the deviation {deviation:g}")
    return checked(kind, mean * size, (1 - mean) * size)


def two_percentiles(kind: str, first: Percentile, second: Percentile) -> Distribution:
    """The normal, lognormal, uniform, log-uniform, gamma or beta distribution through both points."""
    (p, low), (q, high) = sorted((first, second))
    _require(0 < p < q < 1, "the two percentiles must differ, and lie between 0 % and 100 %")
    _require(low < high, f"the lower percentile ({low:g}) must be below the upper one ({high:g})")
    if kind == "normal":
        deviation = (high - low) / (_z(q) - _z(p))
        return checked(kind, low - _z(p) * deviation, deviation)
    if kind == "uniform":
        width = (high - low) / (q - p)
        return checked(kind, low - p * width, high + (1 - q) * width)
    _require(low > 0, f"the lower percentile ({low:g}) must be above 0")
    span = math.log(high) - math.log(low)
    if kind == "lognormal":
        sigma = span / (_z(q) - _z(p))
        return median_error_factor(low * exp(-_z(p) * sigma), exp(_z(LEVEL) * sigma))
    if kind == "log-uniform":
        return checked(kind, low * exp(-p * span / (q - p)), high * exp((1 - q) * span / (q - p)))
    _require(kind in ("gamma", "beta"), f"a {kind} distribution cannot be given by two percentiles")
    from scipy.special import betainc, gammainc, gammaincinv

    if kind == "gamma":
        shape = _root(lambda a: gammainc(a, float(gammaincinv(a, p)) * high / low) - q, 0.02, 1e9)
        fitted = checked(kind, shape, high / float(gammaincinv(shape, q)))
    else:
        _require(high < 1, f"the upper percentile ({high:g}) of a beta distribution must be below 1")

        def partner(a: float) -> float:
            return _root(lambda b: betainc(a, b, low) - p, 1e-6, 1e30)

        alpha = _root(lambda a: betainc(a, partner(a), high) - q, 0.02, 1e7)
        fitted = checked(kind, alpha, partner(alpha))
    reached = (fitted.family.quantile(level, *fitted.arguments) for level in (p, q))
    _require(
        all(math.isclose(a, b, rel_tol=1e-6) for a, b in zip(reached, (low, high), strict=True)),
        f"no {kind} distribution has the percentiles {low:g} and {high:g}",
    )
    return fitted


def min_mode_max(low: float, mode: float, high: float) -> Distribution:
    return checked("triangular", low, mode, high)


def mean_shape(kind: str, mean: float, shape: float) -> Distribution:
    """The gamma distribution of this shape, or the beta distribution of this alpha, with this mean."""
    _require(shape > 0, f"the shape ({shape:g}) must be above 0")
    if kind == "gamma":
        return checked(kind, shape, mean / shape)
    _require(0 < mean < 1, f"the mean ({mean:g}) of a beta distribution must be between 0 and 1")
    return checked("beta", shape, shape * (1 - mean) / mean)


def chi_squared(mean: float, degrees_of_freedom: float) -> Distribution:
    """mean·χ²(ν)/ν, which is a gamma distribution of shape ν/2."""
    return mean_shape("gamma", mean, degrees_of_freedom / 2)


def exponential(mean: float) -> Distribution:
    return mean_shape("gamma", mean, 1.0)


@lru_cache(maxsize=4096)
def _noninformative_alpha(mean: float) -> float:
    """Alpha of the beta distribution with the moments of the density exp(−bp)/√(p(1−p)), for mean ≤ ½."""
    if mean < 1e-6:
        return 0.5 - 1.5 * mean  # the limit, to within mean²
    steps = (np.arange(64) + 0.5) / 64

    def moment(order: int, b: float) -> float:
        """E[pⁿ]. With p = sin²θ the density is exp(−bp), for which the midpoint rule is exact to rounding."""
        p = np.sin(steps * math.asin(math.sqrt(min(50 / b, 1.0)))) ** 2  # the tail beyond weighs exp(−50)
        density = np.exp(-b * p)
        return float((density * p**order).sum() / density.sum())

    b = _root(lambda b: mean - moment(1, b), 1e-14, 1 / mean + 1)
    return mean * (mean * (1 - mean) / (moment(2, b) - mean * mean) - 1)


def constrained_noninformative(mean: float, probability: bool) -> Distribution:
    """Atwood's distribution: of all with this mean, the nearest in entropy to the Jeffreys prior.

    For a rate it is a gamma distribution of shape ½. For a probability, the beta distribution with its
    mean and variance stands for it.
    """
    if not probability:
        return mean_shape("gamma", mean, 0.5)
    _require(0 < mean < 1, f"the mean ({mean:g}) of a probability's distribution must be between 0 and 1")
    nearer = min(mean, 1 - mean)
    alpha = _noninformative_alpha(nearer)
    shapes = (alpha, alpha * (1 - nearer) / nearer)
    return checked("beta", *(shapes if mean <= 0.5 else shapes[::-1]))


def scaled(kind: str, arguments: tuple[float, ...], factor: float) -> Distribution:
    """The distribution of `factor` times the variable. A beta distribution keeps its alpha instead."""
    _require(factor > 0, "a distribution cannot be scaled to a mean of 0 or less")
    if kind == "beta":
        return mean_shape(kind, factor * arguments[0] / sum(arguments), arguments[0])
    if kind == "lognormal-log":
        return checked(kind, arguments[0] + math.log(factor), arguments[1])
    every = range(len(arguments))
    moved = {"lognormal": {0}, "gamma": {1}, "histogram": {0, *every[1::2]}, "discrete": set(every[::2])}
    moved |= {name: set(every) for name in ("uniform", "triangular", "normal", "log-uniform")}
    _require(kind in moved, f"a {kind} distribution cannot be scaled")
    positions = moved[kind]
    return checked(kind, *(value * factor if i in positions else value for i, value in enumerate(arguments)))
