"""Probability distributions of parameters. The point value of a distribution is its mean."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache
from typing import Any

import numpy as np

from openpsa_uq.model.expressions.expression import Expression, operation


@dataclass(frozen=True, slots=True)
class Distribution:
    """`kind` is a key of `FAMILIES`, which gives the meaning of the arguments."""

    kind: str
    arguments: tuple[Expression, ...]

    @property
    def family(self) -> Family:
        return FAMILIES[self.kind]

    @property
    def mean(self) -> Expression:
        return FAMILIES[self.kind].mean(*self.arguments)


@dataclass(frozen=True)
class Family:
    """`mean` maps expressions to an expression. The others take numbers; `quantile` also takes arrays.

    `fault` says what is wrong with the arguments, or gives "". `at_score`, where a family has it, is the quantile
    of a standard normal score. It reaches tails whose probabilities would round to 1.
    """

    arguments: tuple[str, ...]
    mean: Callable[..., Expression]
    variance: Callable[..., float]
    mode: Callable[..., float]
    quantile: Callable[..., Any]
    fault: Callable[..., str]
    at_score: Callable[..., Any] | None = None


def _special() -> Any:
    import scipy.special

    return scipy.special


def _unless(holds: bool, fault: str, *numbers: float) -> str:
    return "" if holds else fault.format(*numbers)


def _ordered(low: float, high: float) -> str:
    return _unless(low <= high, "the minimum ({:g}) is above the maximum ({:g})", low, high)


def _positive(name: str, value: float) -> str:
    return "" if value > 0 else f"the {name} ({value:g}) must be above 0"


def _not_negative(name: str, value: float) -> str:
    return "" if value >= 0 else f"the {name} ({value:g}) is negative"


def _triangular_quantile(u: Any, low: Any, mode: Any, high: Any) -> Any:
    width = high - low
    return np.where(
        u * width < mode - low,
        low + np.sqrt(u * width) * np.sqrt(mode - low),
        high - np.sqrt((1 - u) * width) * np.sqrt(high - mode),
    )


def lognormal_sigma(error_factor: Any, level: Any = 0.95) -> Any:
    """The error factor is one-sided: the quantile at `level` over the median."""
    return np.log(error_factor) / _special().ndtri(level)


def lognormal_at(score: Any, mean: Any, error_factor: Any, level: Any) -> Any:
    """The quantile that belongs to a standard normal score."""
    sigma = lognormal_sigma(error_factor, level)
    return mean * np.exp(sigma * (score - sigma / 2))


def _log_uniform_mean(low: Expression, high: Expression) -> Expression:
    spread = operation("div", high - low, operation("log", operation("div", high, low)))
    return operation("ite", operation("eq", low, high), low, spread)


def _log_uniform_variance(low: float, high: float) -> float:
    if low == high:
        return 0.0
    mean = (high - low) / math.log(high / low)
    return max(mean * ((high + low) / 2 - mean), 0.0)


def _beta_mode(a: float, b: float) -> float:
    if a > 1 and b > 1:
        return (a - 1) / (a + b - 2)
    return 0.5 if a == b else float(a > b)


def _fragility_mean(
    load: Expression, capacity: Expression, random: Expression, unsure: Expression
) -> Expression:
    spread = operation("sqrt", random * random + unsure * unsure)
    return operation("normal-cdf", operation("log", operation("div", load, capacity)) / spread)


def _fragility_variance(load: float, capacity: float, random: float, unsure: float) -> float:
    """Φ₂(h, h; ρ) − Φ(h)², as the integral of the bivariate density over ρ, which does not cancel."""
    spread = math.hypot(random, unsure)
    h, end = math.log(load / capacity) / spread, math.asin((unsure / spread) ** 2)
    nodes, weights = _legendre()
    return float(weights @ np.exp(-h * h / (1 + np.sin(end * (nodes + 1) / 2)))) * end / (4 * math.pi)


@cache
def _legendre() -> tuple[Any, Any]:
    return np.polynomial.legendre.leggauss(48)


def _fragility_mode(load: float, capacity: float, random: float, unsure: float) -> float:
    score = math.log(load / capacity) / random
    return float(_special().ndtr(score / (1 - (unsure / random) ** 2)) if unsure < random else score > 0)


def _fragility_at(score: Any, load: Any, capacity: Any, random: Any, unsure: Any) -> Any:
    return _special().ndtr((np.log(load / capacity) + unsure * score) / random)


def _weighted_mean(values: list[Expression], weights: tuple[Expression, ...]) -> Expression:
    terms = (value * weight for value, weight in zip(values, weights, strict=True))
    return operation("add", *terms) / operation("add", *weights)


def _bins(arguments: tuple[Any, ...]) -> tuple[Any, Any, Any]:
    """Lower ends, upper ends and weights of a histogram."""
    edges = [arguments[0], *arguments[1::2]]
    return edges[:-1], edges[1:], arguments[2::2]


def _points(arguments: tuple[Any, ...]) -> tuple[Any, Any, Any]:
    """A discrete distribution is a histogram whose bins have no width."""
    return arguments[::2], arguments[::2], arguments[1::2]


def _binned(names: tuple[str, ...], split: Callable[[tuple[Any, ...]], tuple[Any, Any, Any]]) -> Family:
    def mean(*arguments: Expression) -> Expression:
        lows, highs, weights = split(arguments)
        return _weighted_mean([(low + high) / 2 for low, high in zip(lows, highs, strict=True)], weights)

    def variance(*arguments: float) -> float:
        low, high, weight = map(np.array, split(arguments))
        middle = (low + high) / 2
        spread = (middle - np.average(middle, weights=weight)) ** 2 + (high - low) ** 2 / 12
        return float(np.average(spread, weights=weight))

    def mode(*arguments: float) -> float:
        low, high, weight = map(np.array, split(arguments))
        densest = np.argmax(weight / (high - low) if np.all(high > low) else weight)
        return float(low[densest] + high[densest]) / 2

    def quantile(u: Any, *arguments: Any) -> Any:
        u, *columns = np.broadcast_arrays(u, *arguments)
        parts = [np.stack(part) for part in split(tuple(columns))]
        order = np.argsort(parts[0], axis=0, kind="stable")
        low, high, weight = (np.take_along_axis(part, order, axis=0) for part in parts)
        reached = np.cumsum(weight, axis=0)
        mass = u * reached[-1]
        index = np.minimum((reached < mass).sum(axis=0), len(low) - 1)[None]
        low, high, weight, reached = (
            np.take_along_axis(a, index, 0)[0] for a in (low, high, weight, reached)
        )
        return high - (high - low) * (reached - mass) / np.where(weight > 0, weight, 1.0)

    def fault(*arguments: float) -> str:
        lows, highs, weights = split(arguments)
        if not weights or len(lows) != len(weights):
            return "each bin or value needs one weight"
        if not all(low <= high for low, high in zip(lows, highs, strict=True)):
            return "the bounds must rise"
        return _unless(min(weights) >= 0 and sum(weights) > 0, "the weights must be 0 or more, and not all 0")

    return Family(names, mean, variance, mode, quantile, fault)


FAMILIES: dict[str, Family] = {
    "uniform": Family(
        ("min", "max"),
        mean=lambda low, high: (low + high) / 2,
        variance=lambda low, high: (high - low) ** 2 / 12,
        mode=lambda low, high: (low + high) / 2,
        quantile=lambda u, low, high: low + u * (high - low),
        fault=_ordered,
    ),
    "triangular": Family(
        ("min", "mode", "max"),
        mean=lambda low, mode, high: (low + mode + high) / 3,
        variance=lambda low, mode, high: ((high - low) ** 2 - (mode - low) * (high - mode)) / 18,
        mode=lambda low, mode, high: mode,
        quantile=_triangular_quantile,
        fault=lambda low, mode, high: (
            _ordered(low, high)
            or _unless(mode <= high, "the mode ({:g}) is above the maximum ({:g})", mode, high)
            or _unless(mode >= low, "the mode ({:g}) is below the minimum ({:g})", mode, low)
        ),
    ),
    "normal": Family(
        ("mean", "std"),
        mean=lambda mean, std: mean,
        variance=lambda mean, std: std * std,
        mode=lambda mean, std: mean,
        quantile=lambda u, mean, std: mean + std * _special().ndtri(u),
        at_score=lambda score, mean, std: mean + std * score,
        fault=lambda mean, std: _not_negative("standard deviation", std),
    ),
    "lognormal": Family(
        ("mean", "error_factor", "level"),
        mean=lambda mean, factor, level: mean,
        variance=lambda mean, factor, level: mean * mean * np.expm1(lognormal_sigma(factor, level) ** 2),
        mode=lambda mean, factor, level: mean * np.exp(-1.5 * lognormal_sigma(factor, level) ** 2),
        quantile=lambda u, *arguments: lognormal_at(_special().ndtri(u), *arguments),
        at_score=lognormal_at,
        fault=lambda mean, factor, level: (
            _not_negative("mean", mean)
            or _unless(factor >= 1, "the error factor ({:g}) is below 1", factor)
            or _unless(
                0.5 < level < 1, "the level of the error factor ({:g}) must be between 0.5 and 1", level
            )
        ),
    ),
    "lognormal-log": Family(  # by the mean and deviation of the logarithm
        ("mu", "sigma"),
        mean=lambda mu, sigma: operation("exp", mu + sigma * sigma / 2),
        variance=lambda mu, sigma: np.exp(2 * mu + sigma * sigma) * np.expm1(sigma * sigma),
        mode=lambda mu, sigma: np.exp(mu - sigma * sigma),
        quantile=lambda u, mu, sigma: np.exp(mu + sigma * _special().ndtri(u)),
        at_score=lambda score, mu, sigma: np.exp(mu + sigma * score),
        fault=lambda mu, sigma: _not_negative("sigma", sigma),
    ),
    "log-uniform": Family(
        ("min", "max"),
        mean=_log_uniform_mean,
        variance=_log_uniform_variance,
        mode=lambda low, high: low,
        quantile=lambda u, low, high: low * (high / low) ** u,
        fault=lambda low, high: _positive("minimum", low) or _ordered(low, high),
    ),
    "beta": Family(
        ("alpha", "beta"),
        mean=lambda a, b: operation("div", a, a + b),
        variance=lambda a, b: a / (a + b) * b / (a + b) / (a + b + 1),
        mode=_beta_mode,
        quantile=lambda u, a, b: _special().betaincinv(a, b, u),
        fault=lambda a, b: _positive("alpha", a) or _positive("beta", b),
    ),
    "gamma": Family(  # also the exponential (shape 1) and chi-squared (shape ν/2) distributions
        ("shape", "scale"),
        mean=lambda shape, scale: shape * scale,
        variance=lambda shape, scale: shape * scale * scale,
        mode=lambda shape, scale: max(shape - 1, 0.0) * scale,
        quantile=lambda u, shape, scale: scale * _special().gammaincinv(shape, u),
        fault=lambda shape, scale: _positive("shape", shape) or _not_negative("scale", scale),
    ),
    "fragility": Family(  # the chance of failing under a seismic load, where the median capacity is uncertain
        ("acceleration", "median_capacity", "beta_r", "beta_u"),
        mean=_fragility_mean,
        variance=_fragility_variance,
        mode=_fragility_mode,
        quantile=lambda u, *arguments: _fragility_at(_special().ndtri(u), *arguments),
        at_score=_fragility_at,
        fault=lambda load, capacity, random, unsure: (
            _positive("acceleration", load)
            or _positive("median capacity", capacity)
            or _positive("beta R", random)
            or _not_negative("beta U", unsure)
        ),
    ),
    # Uniform within each bin. A bin's weight is in proportion to its probability.
    "histogram": _binned(("min", "bound", "weight", "..."), _bins),
    "discrete": _binned(("value", "weight", "..."), _points),
}
