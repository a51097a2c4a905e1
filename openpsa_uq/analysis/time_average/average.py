"""The time average of a compiled function: the logic first, and the average after it."""

from __future__ import annotations

import copy
import math
from collections.abc import Iterator, Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np

from openpsa_uq.analysis.time_average.schedule import CLOCK, Schedule, common_period, instants
from openpsa_uq.engine.arrays import Counts, Floats
from openpsa_uq.engine.evaluation.function import Conditionals, Function
from openpsa_uq.errors import InputError
from openpsa_uq.wording import duration, listing

TOLERANCE = 1e-8  # of the integral at the point values, relative
SAMPLED_TOLERANCE = 1e-6  # of the shorter rule that samples use, on trial samples
_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(3)
_LOBATTO_NODES = 0.5 + np.array([-1, -(5**-0.5), 5**-0.5, 1]) / 2
_LOBATTO_WEIGHTS = np.array([1, 5, 5, 1]) / 12
_CELLS = 2**21
_ALL_OFFERED, _OFFERED = 60_000, 4000  # instants, among which a shorter rule chooses


class Span(NamedTuple):
    """What the average runs over, in hours, and `basis`, the same in words."""

    start: float
    end: float
    basis: str


def _rule(lows: Floats, highs: Floats) -> tuple[Floats, Floats]:
    """Gauss-Legendre nodes and weights, a row per piece."""
    half = (highs - lows)[:, None] / 2
    return lows[:, None] + half * (1 + _NODES), half * _WEIGHTS


def within(lows: Floats, highs: Floats, shares: Floats) -> Floats:
    """Instants at these shares of each piece, a row per piece; kept just off its ends, where a curve jumps."""
    margin = np.minimum(2e-11 * highs.max(), (highs - lows) / 4)[:, None]
    return np.clip(
        lows[:, None] + (highs - lows)[:, None] * shares, lows[:, None] + margin, highs[:, None] - margin
    )


class Average:
    """Has the interface of `Function`. Its factors `p` have a third axis, of instants."""

    def __init__(
        self, function: Function, schedules: Sequence[Schedule], life: float | None, fallback: float | None
    ) -> None:
        """Over `life`; else over the common period; else, where nothing repeats, over `fallback`."""
        self.function, self.schedules = function, schedules
        self.target, self.method, self.unit = function.target, function.method, function.unit
        self.events, self.is_frequency, self.inputs = function.events, function.is_frequency, function.inputs
        self._clock = self.inputs.row[CLOCK.name]
        self.span = Span(0.0, life, f"a life of {duration(life)}") if life else self._long_run(fallback)
        self.edges = self._refined(instants(schedules, *self.span[:2]))
        times, weights = _rule(self.edges[:-1], self.edges[1:])
        self.times, self.weights = times.ravel(), weights.ravel() / weights.sum()

    def of(self, part: Function) -> Average:
        """The average of a part of the function, over the same instants. The part must depend on time."""
        other = copy.copy(self)
        other.function, other.method, other.inputs = part, part.method, part.inputs
        other.events, other.is_frequency = part.events, part.is_frequency
        other._clock = part.inputs.row[CLOCK.name]
        for cached in ("point_factors", "_at_point"):
            vars(other).pop(cached, None)
        return other

    def on(self, times: Floats, weights: Floats) -> Average:
        """The same average by another rule. Point values that are already known stay."""
        other = copy.copy(self)
        other.times, other.weights = times, weights
        return other

    def at_times(self, times: Floats) -> Iterator[Floats]:
        """The inputs at their point values, with a column per instant; a batch at a time."""
        width = max(16, _CELLS // (len(self.inputs.names) + len(self.events)))
        for start in range(0, len(times), width):
            x = self.inputs.at_point(len(times[start : start + width]))
            x[self._clock] = times[start : start + width]
            yield x

    def curve(self, times: Floats) -> Floats:
        """The function at each instant, at the point values."""
        return np.concatenate([self.function.value(x) for x in self.at_times(times.ravel())]).reshape(
            times.shape
        )

    def _long_run(self, fallback: float | None) -> Span:
        tests = [schedule for schedule in self.schedules if schedule.interval < math.inf]
        drifting = self.events
        if tests:
            period, exact = common_period([test.interval for test in tests])
            basis = f"the common period of the tests, {duration(period)}"
            if not exact:
                basis = f"{duration(period)}, since the test intervals have no shorter common period"
            settled = max(test.first + 4 * test.interval for test in tests)
            for start in (0.0, period * math.ceil(settled / period)):
                if not (drifting := self._drifting(tests, start, period, exact)):
                    return Span(start, start + period, basis)
        if fallback is None:
            raise InputError(
                f"some failures of {listing(drifting)} are never revealed, so there is no long-run average. "
                "Give a replacement interval, or the life to average over."
            )
        if fallback <= 0:
            raise InputError("a time average needs a mission time or a life above 0.")
        return Span(0.0, fallback, f"the mission time of {duration(fallback)}")

    def _drifting(self, tests: Sequence[Schedule], start: float, period: float, exact: bool) -> list[str]:
        """The events that are not the same from one period to the next."""
        integrals = []
        for begin in (start, start + period):
            edges = instants(tests, begin, begin + period)
            times, weights = _rule(edges[:-1], edges[1:])
            p = np.concatenate([self.function.factors(x) for x in self.at_times(times.ravel())], axis=1)
            integrals.append(p @ weights.ravel())
        first, second = integrals
        # An event that has come to stay is steady, but not periodic. One that a test clears is low just after it.
        fresh = self.at_times(np.append(0.0, within(edges[:-1], edges[1:], np.zeros(1))))
        stuck = np.concatenate([self.function.factors(x) for x in fresh], axis=1) > 0.999
        saturated = stuck[:, 1:].all(axis=1) & ~stuck[:, 0]
        same = np.isclose(first, second, rtol=1e-6 if exact else 0.05, atol=0) & ~saturated
        return [name for name, steady in zip(self.events, same, strict=False) if not steady]

    def _refined(self, edges: Floats) -> Floats:
        """Halve each piece on which Lobatto's rule, which also sees the ends, differs from Gauss's."""
        lows, highs, allowed = edges[:-1], edges[1:], 0.0
        for _ in range(30):
            middles, (times, weights) = (lows + highs) / 2, _rule(lows, highs)
            gauss = (self.curve(times) * weights).sum(axis=1)
            lobatto = self.curve(within(lows, highs, _LOBATTO_NODES)) @ _LOBATTO_WEIGHTS * (highs - lows)
            allowed = allowed or TOLERANCE * gauss.sum() / len(gauss)
            rough = np.abs(lobatto - gauss) > allowed
            if not rough.any() or len(edges) > 1_000_000:
                break
            edges = np.union1d(edges, middles[rough])
            lows, highs = np.append(lows[rough], middles[rough]), np.append(middles[rough], highs[rough])
        return edges

    def _spread(self, x: Floats) -> Iterator[tuple[slice, Floats]]:
        """Each column once per instant, for some of the columns at a time."""
        width = max(1, _CELLS // (len(x) * len(self.times)))
        for start in range(0, x.shape[1], width):
            part = slice(start, start + width)
            wide = np.repeat(x[:, part], len(self.times), axis=1)
            wide[self._clock] = np.tile(self.times, wide.shape[1] // len(self.times))
            yield part, wide

    def _by_instant(self, values: Floats) -> Floats:
        return values.reshape(*values.shape[:-1], values.shape[-1] // len(self.times), len(self.times))

    def mean(self, values: Floats) -> Floats:
        """Over the last axis, which runs through the instants of each sample in turn."""
        return (self._by_instant(values) * self.weights).sum(axis=-1)

    @cached_property
    def point_factors(self) -> Floats:
        """The mean of each factor, as one column."""
        return self.factors(self.inputs.at_point()) @ self.weights

    @cached_property
    def _at_point(self) -> tuple[float, Counts]:
        clipped = np.zeros(len(self.events), dtype=np.int64)
        return float(self.value(self.inputs.at_point(), clipped)[0]), clipped

    @property
    def point_value(self) -> float:
        return self._at_point[0]

    @property
    def clipped_at_point(self) -> list[str]:
        """The events that come out above 1 at some instant."""
        return [name for name, count in zip(self.events, self._at_point[1], strict=True) if count]

    def factors(self, x: Floats) -> Floats:
        return self._by_instant(
            np.concatenate([self.function.factors(w) for _, w in self._spread(x)], axis=1)
        )

    def quantify(self, p: Floats) -> Floats:
        return self.mean(self.function.quantify(p.reshape(len(p), -1)))

    def conditionals(self, p: Floats) -> Conditionals:
        return Conditionals(*map(self.mean, self.function.conditionals(p.reshape(len(p), -1))))

    def value(self, x: Floats, clipped: Counts | None = None, *, clip: bool = True) -> Floats:
        """`clipped` counts instants, in whole samples' worth, rounded up."""
        values, instants = np.empty(x.shape[1]), np.zeros(len(self.events), dtype=np.int64)
        for part, wide in self._spread(x):
            curves = self.function.value(wide, instants, clip=clip)
            # The weights sum to 1 only to within rounding, and a certain event must stay at 1.
            values[part] = np.minimum(self.mean(curves), self._by_instant(curves).max(axis=1))
        if clipped is not None:
            clipped += -(-instants // len(self.times))
        return values

    def gradient(self, x: Floats) -> tuple[Floats, Floats]:
        values, slopes = np.empty(x.shape[1]), np.empty(x.shape)
        for part, wide in self._spread(x):
            values[part], slopes[:, part] = map(self.mean, self.function.gradient(wide))
        slopes[self._clock] = 0.0
        return values, slopes

    def shortened(self) -> Average:
        """The same average from few instants, for sampling; this one where no short rule is close enough.

        The curves of all samples are nearly combinations of a few shapes. Non-negative least squares picks
        instants and weights that integrate trial samples, and as many further samples check the result. Of very
        many instants it is offered a sample.
        """
        trials = 96
        if len(self.times) <= 24 or not self.inputs.sources:
            return self
        from scipy.optimize import nnls
        from scipy.special import ndtr

        scores = 1.5 * np.random.default_rng(0).standard_normal((len(self.inputs.sources), 2 * trials))
        x = self.inputs.sample(np.clip(ndtr(scores), 1e-5, 1 - 1e-5))
        offered = np.arange(len(self.times))
        if len(offered) > _ALL_OFFERED:
            offered = np.unique(np.random.default_rng(0).choice(offered, _OFFERED, p=self.weights))
        batches = (self._by_instant(self.function.value(wide)) for _, wide in self._spread(x))
        curves, means = map(
            np.concatenate, zip(*((one[:, offered], one @ self.weights) for one in batches), strict=True)
        )
        if not (means > 0).all():
            return self
        curves /= means[:, None]
        amounts, sizes, shapes = np.linalg.svd(curves[:trials], full_matrices=False)
        kept = sizes > SAMPLED_TOLERANCE / 100 * sizes[0]
        shapes = shapes[kept]
        # Every curve has the integral 1, which gives those of the shapes where instants are missing.
        integrals = (
            shapes @ self.weights if len(offered) == len(self.times) else (amounts.sum(axis=0) / sizes)[kept]
        )
        try:
            weights = nnls(shapes, integrals)[0]
        except RuntimeError:
            return self
        if np.abs(curves @ weights - 1).max() > SAMPLED_TOLERANCE:
            return self
        return self.on(self.times[offered[weights > 0]], weights[weights > 0])


Response = Function | Average


def height(function: Response) -> int:
    """The numbers that one sample's factors take."""
    return len(function.point_factors) * (len(function.times) if isinstance(function, Average) else 1)
