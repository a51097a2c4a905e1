"""Quantiles in one kernel and from tables, since inverting distributions anew would be most of a sample's cost.

A uniform number becomes a standard normal score, in which the logarithm of a quantile is linear or nearly so.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from functools import cache, lru_cache
from typing import NamedTuple

import numpy as np

from openpsa_uq.engine.arrays import Counts, Floats
from openpsa_uq.engine.evaluation.lanes import multiply_add
from openpsa_uq.engine.evaluation.streams import EDGE
from openpsa_uq.engine.kernel import inlined, kernel, signed
from openpsa_uq.model.expressions.distributions import lognormal_sigma

TOLERANCE = 1e-9  # relative
KINDS = ("lognormal", "lognormal-log", "gamma", "beta", "fragility")

_EDGE_SCORE = 8.209536151601387  # the normal score of 1 − EDGE
_SHIFT = 47  # the bits of a double above these, its exponent and five more, name its piece of the score table
_FIRST_PIECE, _LAST_PIECE = (np.array([EDGE, 0.5]).view(np.int64) >> _SHIFT).tolist()

_WIDTH, _DEGREE = 0.25, 7  # of the pieces of a quantile table, in scores
_STENCIL = np.arange(-8, 9)  # a piece, from −1 to 1, is fitted to the exact values at these places
_LEAST, _MOST = -1013.0, 1023.0  # powers of 2; a quantile below the first is 0
_SERIES = tuple(math.log(2) ** power / math.factorial(power) for power in range(11, -1, -1))
_ROUNDING = 1.5 * 2.0**52 + 1023  # adding it leaves a whole number, as a double's exponent, in the last bits


def _chebyshev_nodes(degree: int) -> Floats:
    return np.cos(np.pi * (np.arange(degree + 1) + 0.5) / (degree + 1))


@cache
def _score_table() -> Floats:
    """Per piece of (0, ½], the score as a polynomial in the distance from the start of the piece."""
    from scipy.special import ndtri

    ends = (np.arange(_FIRST_PIECE, _LAST_PIECE + 2, dtype=np.int64) << _SHIFT).view(np.float64)
    widths, nodes = np.diff(ends), (1 + _chebyshev_nodes(5)) / 2
    coefficients = np.linalg.solve(np.vander(nodes), ndtri(ends[:-1] + widths * nodes[:, None]))
    return (coefficients.T / np.vander(widths, len(nodes))).ravel()


@kernel
def _look_up_scores(table: Floats, u: Floats, scores: Floats) -> None:
    for index in range(len(u)):
        tail = min(u[index], 1 - u[index])
        bits = min(max(np.float64(tail).view(np.int64) >> _SHIFT, _FIRST_PIECE), _LAST_PIECE)
        first, local = np.uint64(6 * (bits - _FIRST_PIECE)), tail - np.int64(bits << _SHIFT).view(np.float64)
        score = table[first]
        for power in range(1, 6):
            score = multiply_add(score, local, table[first + np.uint64(power)])
        scores[index] = math.copysign(score, u[index] - 0.5)


def normal_scores(u: Floats) -> Floats:
    """Standard normal quantiles, to 1e-12, of numbers from EDGE to 1 − EDGE."""
    scores = np.empty(u.shape)
    _look_up_scores(_score_table(), u.ravel(), scores.ravel())
    return scores


def _exact(kind: str, shape: tuple[float, ...], scores: Floats) -> Floats:
    """What a table holds: log₂ of a gamma quantile, or of the odds of a quantile that lies between 0 and 1."""
    from scipy import special

    if kind == "fragility":
        return (special.log_ndtr(scores) - special.log_ndtr(-scores)) / math.log(2)
    tails, low, x = special.ndtr(-np.abs(scores)), scores < 0, np.empty(len(scores))
    if kind == "gamma":
        x[low], x[~low] = special.gammaincinv(*shape, tails[low]), special.gammainccinv(*shape, tails[~low])
        return np.log2(np.maximum(x, 2.0 ** (_LEAST - 1)))
    a, b = shape
    x[low], x[~low] = special.betaincinv(a, b, tails[low]), special.betainccinv(a, b, tails[~low])
    rest, near_one = 1 - x, x > 0.99
    rest[near_one & low] = special.betainccinv(b, a, tails[near_one & low])
    rest[near_one & ~low] = special.betaincinv(b, a, tails[near_one & ~low])
    return np.log2(np.maximum(x, 2.0 ** (_LEAST - 1)) / np.maximum(rest, 2.0 ** (_LEAST - 1)))


@cache
def _fit() -> Floats:
    """From the values of a stencil to the coefficients of its piece, and then to estimates of their error.

    The polynomial through the whole stencil is cut down to `_DEGREE`. The cut shows at the piece's middle and
    ends; the error of that polynomial itself is at most a small part of the stencil's last difference.
    """
    nodes, last = _chebyshev_nodes(_DEGREE), len(_STENCIL) - 1
    differences = np.array([(-1) ** at * math.comb(last, at) for at in range(last + 1)])
    weights = differences / (nodes[:, None] - _STENCIL)  # Lagrange's, in barycentric form
    coefficients = np.linalg.solve(np.vander(nodes), weights / weights.sum(axis=1, keepdims=True))
    inner = np.abs(_STENCIL) <= 1
    cut = np.vander(_STENCIL[inner], _DEGREE + 1) @ coefficients - np.eye(last + 1)[inner]
    return np.vstack([coefficients, cut, differences / (10 * differences.max())]).T


def _reach(kind: str) -> float:
    """Where a table ends: as far as uniform numbers go, or where the normal distribution underflows."""
    return 38.0 if kind == "fragility" else _EDGE_SCORE


class _Table(NamedTuple):
    """Polynomials for pieces from −reach to reach; NaN in those that miss the tolerance."""

    pieces: Floats
    has_gaps: bool


@lru_cache(maxsize=8192)
def _table(kind: str, shape: tuple[float, ...]) -> _Table:
    half = round(_reach(kind) / _WIDTH)
    last = 2 * half + _STENCIL[-1]
    with np.errstate(all="ignore"):
        exact = _exact(kind, shape, np.arange(-last, last + 1) * (_WIDTH / 2))
        middles = last + 2 * np.arange(-half, half + 1)[:, None]
        fitted = (exact[middles + _STENCIL] - exact[middles]) @ _fit()
    pieces, errors = fitted[:, : _DEGREE + 1].copy(), fitted[:, _DEGREE + 1 :]
    pieces[:, -1:] += exact[middles]
    missed = ~(np.abs(errors).max(axis=1) <= TOLERANCE / 4)
    gaps = np.convolve(missed, np.ones(3), "same") > 0  # the neighbour's estimate may be small by chance
    pieces[gaps] = np.nan
    return _Table(pieces, bool(gaps.any()))


class _Curve(NamedTuple):
    """The quantile is `scale` · 2^y, with y = `shift` + `slope` · score, or the value of a table at that y."""

    shift: float = 0.0
    slope: float = 1.0
    scale: float = 1.0
    table: tuple[str, tuple[float, ...]] | None = None


@lru_cache(maxsize=8192)
def _curve(kind: str, arguments: tuple[float, ...]) -> _Curve:
    if kind == "lognormal":
        sigma = float(lognormal_sigma(*arguments[1:]))
        return _Curve(-sigma * sigma / 2 / math.log(2), sigma / math.log(2), arguments[0])
    if kind == "lognormal-log":
        return _Curve(arguments[0] / math.log(2), arguments[1] / math.log(2))
    if kind == "fragility":
        load, capacity, random, unsure = arguments
        return _Curve(math.log(load / capacity) / random, unsure / random, table=(kind, ()))
    if kind == "gamma":
        return _Curve(scale=arguments[1], table=(kind, arguments[:1]))
    return _Curve(table=(kind, arguments))


@inlined
def power_of_two(y: float) -> float:
    """2^y to 1e-14, in plain arithmetic, which runs on several numbers at once where the library's would not."""
    y = _MOST if y > _MOST else y
    rounded = y + _ROUNDING
    rest, series = y - (rounded - _ROUNDING), 0.0
    for coefficient in _SERIES:
        series = multiply_add(series, rest, coefficient)
    return 0.0 if y < _LEAST else series * np.int64(np.float64(rounded).view(np.int64) << 52).view(np.float64)


@kernel
def _quantiles(
    curves: Floats,
    tables: Counts,
    pieces: Floats,
    score_table: Floats,
    draws: Floats,
    sources: Counts,
    rows: Counts,
    x: Floats,
) -> None:
    """A curve is (shift, slope, scale, reach), and its table (middle piece or −1, whether it holds odds).

    With a `score_table` the draws are uniform numbers; with an empty one, scores.
    """
    for curve in range(len(curves)):
        shift, slope, scale, reach = curves[curve, 0], curves[curve, 1], curves[curve, 2], curves[curve, 3]
        middle, own, out = tables[curve, 0], draws[sources[curve]], x[rows[curve]]
        if len(score_table):
            _look_up_scores(score_table, own, out)
        else:
            for column in range(len(out)):
                out[column] = own[column]
        for column in range(len(out)):
            y = shift + slope * out[column]
            out[column] = reach if y > reach else -reach if y < -reach else y
        for column in range(len(out) if middle >= 0 else 0):
            rounded = np.rint(out[column] / _WIDTH)
            local = 2 * (out[column] / _WIDTH - rounded)
            first = np.uint64((_DEGREE + 1) * (middle + (signed(rounded) if rounded == rounded else 0)))
            y = pieces[first]
            for power in range(1, _DEGREE + 1):
                y = multiply_add(y, local, pieces[first + np.uint64(power)])
            out[column] = y
        for column in range(len(out)):
            out[column] = scale * power_of_two(out[column])
        for column in range(len(out) if tables[curve, 1] else 0):
            out[column] /= 1 + out[column]


class Quantiles:
    """The quantile functions of distributions of the `KINDS`, each given as its kind and its arguments."""

    def __init__(self, distributions: Sequence[tuple[str, tuple[float, ...]]]) -> None:
        curves = [_curve(*distribution) for distribution in distributions]
        tables = {key: _table(*key) for key in dict.fromkeys(curve.table for curve in curves) if key}
        # Per table: its reach, its middle piece, and whether it holds odds.
        places: dict[object, tuple[float, int, bool]] = {None: (math.inf, -1, False)}
        start = 0
        for key, table in tables.items():
            places[key] = _reach(key[0]), start + len(table.pieces) // 2, key[0] != "gamma"
            start += len(table.pieces)
        self._pieces = np.concatenate([np.zeros(0), *(table.pieces.ravel() for table in tables.values())])
        self._curves = np.array([(*curve[:3], places[curve.table][0]) for curve in curves], dtype=float)
        self._tables = np.array([places[curve.table][1:] for curve in curves], dtype=np.int64)
        self._with_gaps = [
            (index, curve.table)
            for index, curve in enumerate(curves)
            if curve.table and tables[curve.table].has_gaps
        ]

    def fill(self, draws: Floats, sources: Counts, rows: Counts, x: Floats, *, uniform: bool = False) -> None:
        """Each distribution's row of `x`, from its row of `draws`: normal scores, or `uniform` numbers."""
        draws, score_table = np.ascontiguousarray(draws), _score_table() if uniform else np.zeros(0)
        _quantiles(self._curves, self._tables, self._pieces, score_table, draws, sources, rows, x)
        for index, table in self._with_gaps:
            if len(gaps := np.flatnonzero(np.isnan(x[rows[index]]))):
                shift, slope, scale, reach = self._curves[index]
                own = draws[sources[index], gaps]
                y = shift + slope * (normal_scores(own) if uniform else own)
                y = _exact(*table, np.clip(y, -reach, reach))
                exact = np.where(y < _LEAST, 0.0, scale * np.exp2(y))
                x[rows[index], gaps] = exact / (1 + exact) if self._tables[index, 1] else exact
