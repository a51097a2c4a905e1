"""Every operator of an expression, with its value and partial derivatives on arrays.

Names are MEF's where MEF has the operator. An operator gets one array per argument, all of one shape.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import reduce
from typing import Any

import numpy as np

from openpsa_uq.model.expressions.periodic_test import instant_repair_partials, periodic_test

MANY = range(1, 2**31)


@dataclass(frozen=True)
class Operator:
    """`partials` gives one derivative per argument.

    Without it the derivative is taken by a complex step, which is exact to rounding; `value` must then
    accept complex arrays, and branch on their real parts alone.
    """

    arities: Sequence[int]
    value: Callable[..., Any]
    partials: Callable[..., Sequence[Any]] | None = None

    def derivatives(self, *arguments: Any) -> Sequence[Any]:
        if self.partials is not None:
            return self.partials(*arguments)
        slopes = []
        for index, argument in enumerate(arguments):
            step = 1e-20 * np.where(np.abs(argument) < 1e-200, 1e-20, np.abs(argument))
            moved = [np.asarray(a, dtype=complex) for a in arguments]
            moved[index] = argument + 1j * step
            slopes.append(np.imag(self.value(*moved)) / step)
        return slopes


def _flat(*arguments: Any) -> list[float]:
    return [0.0] * len(arguments)


def _products_of_others(*factors: Any) -> list[Any]:
    """For each factor, the product of all the others, without dividing."""
    before: list[Any] = [1.0]
    for factor in factors[:-1]:
        before.append(before[-1] * factor)
    after = 1.0
    for index in reversed(range(len(factors))):
        before[index] = before[index] * after
        after = after * factors[index]
    return before


def _quotient_partials(first: Any, *divisors: Any) -> list[Any]:
    scale = reduce(np.divide, divisors, 1.0)
    return [scale, *(-first * scale / divisor for divisor in divisors)]


def _extreme(pick: Callable[..., Any], position: Callable[..., Any]) -> Operator:
    def partials(*arguments: Any) -> list[Any]:
        chosen = position(np.stack(arguments), axis=0)
        return [np.where(chosen == index, 1.0, 0.0) for index in range(len(arguments))]

    return Operator(MANY, lambda *a: reduce(pick, a), partials)


def _unary(value: Callable[..., Any], slope: Callable[..., Any]) -> Operator:
    return Operator((1,), value, lambda x: [slope(x)])


def _comparison(test: Callable[..., Any]) -> Operator:
    return Operator((2,), lambda a, b: 1.0 * test(a, b), _flat)


def _switch(*arguments: Any) -> Any:
    """condition, value, condition, value, ..., default."""
    result = arguments[-1]
    for index in range(len(arguments) - 3, -1, -2):
        result = np.where(arguments[index] != 0, arguments[index + 1], result)
    return result


def _switch_partials(*arguments: Any) -> list[Any]:
    slopes: list[Any] = []
    undecided = np.ones(np.shape(arguments[-1]), dtype=bool)
    for condition in arguments[:-1:2]:
        slopes += [0.0, 1.0 * (undecided & (condition != 0))]
        undecided = undecided & (condition == 0)
    return [*slopes, 1.0 * undecided]


def _unavailability_series(x: Any) -> Any:
    series = 0.0
    for order in range(12, 1, -1):
        series = x / order * (1 - series)
    return series


def _mean_unavailability(x: Any) -> Any:
    """1 − (1 − exp(−x))/x, by its series where the closed form cancels."""
    if isinstance(x, float) and abs(x) < 0.1:  # a point value, for which NumPy is slow
        return np.float64(_unavailability_series(float(x)))
    small = np.abs(np.real(x)) < 0.1
    safe = np.where(small, 1.0, x)
    return np.where(small, _unavailability_series(x), 1 + np.expm1(-safe) / safe)


def _glm(gamma: Any, rate: Any, repair_rate: Any, time: Any) -> Any:
    """γ·exp(−st) + λ/s·(1 − exp(−st)) with s = λ + μ; finite as s goes to 0."""
    total = rate + repair_rate
    x = total * time
    small = np.abs(np.real(x)) < 0.1
    lasting = np.where(
        small, time * (1 - _mean_unavailability(x)), -np.expm1(-x) / np.where(small, 1.0, total)
    )
    return gamma * np.exp(-x) + rate * lasting


def _weibull(scale: Any, shape: Any, shift: Any, time: Any) -> Any:
    started = np.real(time) > np.real(shift)
    age = np.where(started, time - shift, 1.0) / scale
    return np.where(started, -np.expm1(-np.exp(shape * np.log(age))), 0.0)


def _periodic_test_partials(*arguments: Any) -> Sequence[Any]:
    if len(arguments) == 4:
        return instant_repair_partials(*arguments)
    return Operator((5, 11), periodic_test).derivatives(*arguments)


def _normal_cdf(x: Any) -> Any:
    if isinstance(x, float):  # a point value, for which SciPy takes too long to import
        return 0.5 * math.erfc(-x * math.sqrt(0.5))
    from scipy.special import ndtr

    return ndtr(x)


def _normal_quantile(x: Any) -> Any:
    from scipy.special import ndtri

    return ndtri(x)


def _normal_density(x: Any) -> Any:
    return np.exp(-0.5 * x * x) / math.sqrt(2 * math.pi)


OPERATORS: dict[str, Operator] = {
    "neg": _unary(np.negative, lambda x: -1.0),
    "add": Operator(MANY, lambda *a: reduce(np.add, a), lambda *a: [1.0] * len(a)),
    "sub": Operator(MANY, lambda *a: reduce(np.subtract, a), lambda *a: [1.0] + [-1.0] * (len(a) - 1)),
    "mul": Operator(MANY, lambda *a: reduce(np.multiply, a), _products_of_others),
    "div": Operator(MANY, lambda *a: reduce(np.divide, a), _quotient_partials),
    "abs": _unary(np.abs, np.sign),
    "acos": _unary(np.arccos, lambda x: -1 / np.sqrt(1 - x * x)),
    "asin": _unary(np.arcsin, lambda x: 1 / np.sqrt(1 - x * x)),
    "atan": _unary(np.arctan, lambda x: 1 / (1 + x * x)),
    "cos": _unary(np.cos, lambda x: -np.sin(x)),
    "cosh": _unary(np.cosh, np.sinh),
    "exp": _unary(np.exp, np.exp),
    "log": _unary(np.log, lambda x: 1 / x),
    "log10": _unary(np.log10, lambda x: 1 / (x * math.log(10))),
    "mod": Operator((2,), np.fmod, lambda a, b: [1.0, -np.trunc(a / b)]),
    "pow": Operator(
        (2,),
        np.power,
        lambda a, b: [np.where(b == 0, 0.0, b * a ** (b - 1)), a**b * np.log(np.where(a > 0, a, 1.0))],
    ),
    "sin": _unary(np.sin, np.cos),
    "sinh": _unary(np.sinh, np.cosh),
    "tan": _unary(np.tan, lambda x: 1 / np.cos(x) ** 2),
    "tanh": _unary(np.tanh, lambda x: 1 / np.cosh(x) ** 2),
    "sqrt": _unary(np.sqrt, lambda x: 0.5 / np.sqrt(x)),
    "ceil": Operator((1,), np.ceil, _flat),
    "floor": Operator((1,), np.floor, _flat),
    "min": _extreme(np.minimum, np.argmin),
    "max": _extreme(np.maximum, np.argmax),
    "mean": Operator(MANY, lambda *a: reduce(np.add, a) / len(a), lambda *a: [1 / len(a)] * len(a)),
    "not": Operator((1,), lambda x: np.where(x == 0, 1.0, 0.0), _flat),
    "and": Operator(MANY, lambda *a: 1.0 * reduce(np.logical_and, a, True), _flat),
    "or": Operator(MANY, lambda *a: 1.0 * reduce(np.logical_or, a, False), _flat),
    "eq": _comparison(np.equal),
    "df": _comparison(np.not_equal),
    "lt": _comparison(np.less),
    "gt": _comparison(np.greater),
    "leq": _comparison(np.less_equal),
    "geq": _comparison(np.greater_equal),
    "ite": Operator((3,), _switch, _switch_partials),
    "switch": Operator(range(1, 2**31, 2), _switch, _switch_partials),
    "exponential": Operator(
        (2,),
        lambda rate, time: -np.expm1(-rate * time),
        lambda rate, time: [time * np.exp(-rate * time), rate * np.exp(-rate * time)],
    ),
    "GLM": Operator((4,), _glm),
    "Weibull": Operator((4,), _weibull),
    "periodic-test": Operator((4, 5, 11), periodic_test, _periodic_test_partials),
    # MEF has none of these.
    "tested": Operator((2,), lambda rate, interval: _mean_unavailability(rate * interval)),
    "union": Operator(  # 1 − Π(1 − p)
        MANY,
        lambda *a: reduce(lambda total, p: total + p * (1 - total), a),
        lambda *a: _products_of_others(*(1 - p for p in a)),
    ),
    "normal-cdf": _unary(_normal_cdf, _normal_density),
    "normal-quantile": _unary(_normal_quantile, lambda x: 1 / _normal_density(_normal_quantile(x))),
}
