"""Interval propagation: the target with each input at the ends of its interval, alone and all together."""

from __future__ import annotations

from dataclasses import KW_ONLY, dataclass
from functools import lru_cache
from typing import Any

import numpy as np

from openpsa_uq.analysis.study import Study
from openpsa_uq.analysis.subject import Subject
from openpsa_uq.analysis.time_average.average import Response
from openpsa_uq.analysis.uncertainty.moves import Move, moved
from openpsa_uq.engine.arrays import Floats
from openpsa_uq.model.expressions import fitting
from openpsa_uq.model.expressions.distributions import FAMILIES, Distribution
from openpsa_uq.model.expressions.units import HOURS_PER_YEAR
from openpsa_uq.model.model import Model
from openpsa_uq.model.point_values import PointValues
from openpsa_uq.model.records import estimates
from openpsa_uq.results.charts import BARS, Chart, Marker, Series
from openpsa_uq.results.rows import column, defined, record, table
from openpsa_uq.results.section import Question, Section
from openpsa_uq.results.tables import RESULT_UNIT, Table
from openpsa_uq.wording import figure, level

_MOST = 100  # inputs that are moved alone


@dataclass(frozen=True)
class Swing:
    """For a correlation group, `low` and `high` are those of its first member."""

    parameter: str = column("Parameter", "text")
    low: float = column("Input: lower end")
    high: float = column("Input: upper end")
    at_low: float | None = column("Result at the lower end", unit=RESULT_UNIT)
    at_high: float | None = column("Result at the upper end", unit=RESULT_UNIT)
    swing: float | None = column("Swing", unit=RESULT_UNIT)
    basis: str = column("Interval", "text")


@dataclass(frozen=True)
class Tornado(Section):
    key = "tornado"
    title = "Tornado"
    question = Question.SOURCES
    prominence = "aside"

    value: float = column("Point value", unit=RESULT_UNIT)
    confidence: float = column("Confidence of each input's interval", "share")
    lowest: float | None = column("All inputs at their favourable ends", unit=RESULT_UNIT)
    highest: float | None = column("All inputs at their unfavourable ends", unit=RESULT_UNIT)
    inputs: int = column("Uncertain inputs", "integer")
    _: KW_ONLY
    swings: list[Swing]

    def tables(self) -> list[Table]:
        note = f"The leading {_MOST} of {self.inputs:,} inputs." if self.inputs > _MOST else ""
        caution = "All inputs are seldom at their ends at once: this range is no confidence interval."
        return [
            table(self.key, "One input at a time", Swing, self.swings, note),
            table("interval_range", "All inputs together", Tornado, [self], caution),
        ]

    def to_json(self) -> Any:
        return record(self) | {"swings": list(map(record, self.swings))}

    def charts(self) -> list[Chart]:
        shown = [one for one in self.swings[:BARS] if one.swing]
        names = [one.parameter for one in shown]
        series = [
            Series("Input low", names, [one.at_low or 0.0 for one in shown]),
            Series("Input high", names, [one.at_high or 0.0 for one in shown]),
        ]
        title = f"Each input at the ends of its {level(self.confidence)} interval"
        marker = Marker("Point value", "x", self.value)
        return [Chart("tornado", title, "Result", "Parameter", series, [marker])] if shown else []

    def statements(self) -> list[str]:
        widest = self.swings[0]
        if not widest.swing or widest.at_low is None or widest.at_high is None:
            return []
        return [
            f"Across its own interval, {widest.parameter} alone moves the result from {figure(widest.at_low)} "
            f"to {figure(widest.at_high)}."
        ]


def _recorded(model: Model, confidence: float) -> dict[Distribution, tuple[float, float]]:
    """The exact confidence interval of each distribution that stands for a failure record alone."""
    found = {}
    for one in model.records.values():
        if one.prior is None:
            posterior, (lower, upper) = estimates.posterior(one), estimates.interval(one, confidence)
            found[posterior] = lower, upper
            if one.demands is None:  # it may stand for a frequency
                yearly = fitting.scaled(
                    posterior.kind, PointValues(model).arguments(posterior), HOURS_PER_YEAR
                )
                found[yearly] = lower * HOURS_PER_YEAR, upper * HOURS_PER_YEAR
    return found


@lru_cache(maxsize=4096)  # the targets of a plant share their inputs
def _percentiles(kind: str, arguments: tuple[float, ...], tail: float) -> Floats:
    return FAMILIES[kind].quantile(np.array([tail, 1 - tail]), *arguments)


def tornado(study: Study, function: Response) -> Tornado | None:
    inputs, confidence, model = function.inputs, study.options.confidence, study.compiler.model
    if not inputs.sources:
        return None
    tail, recorded = (1 - confidence) / 2, _recorded(model, confidence)
    ends = np.repeat(inputs.point[:, None], 2, axis=1)
    bases = {}
    for row, one in inputs.uncertain.items():
        distribution = model.parameters[inputs.names[row]].value
        assert isinstance(distribution, Distribution)
        exact = recorded.get(distribution) if recorded else None
        ends[row] = exact or _percentiles(one.kind, one.arguments, tail)
        bases[row] = "confidence limits of its failure record" if exact else "percentiles of its distribution"
    rows = [[one.row for one in source.members] for source in inputs.sources]
    slopes = np.nan_to_num(function.gradient(inputs.at_point())[1][:, 0])
    every, sizes = [row for members in rows for row in members], list(map(len, rows))
    lows, highs = ends[every].T
    rises = np.bincount(np.repeat(range(len(rows)), sizes), slopes[every] * (highs - lows))
    leading = np.argsort(-np.abs(rises), kind="stable")[:_MOST].tolist()
    moves: list[Move] = [(rows[index], ends[rows[index], side]) for index in leading for side in (0, 1)]
    values = moved(function, moves).reshape(-1, 2)
    rises[leading] = values[:, 1] - values[:, 0]
    rising = np.repeat(rises >= 0, sizes)
    favourable, unfavourable = np.where(rising, lows, highs), np.where(rising, highs, lows)
    lowest, highest = moved(function, [(every, favourable), (every, unfavourable)])
    swings = [
        Swing(
            inputs.sources[index].name,
            float(ends[rows[index][0], 0]),
            float(ends[rows[index][0], 1]),
            defined(low),
            defined(high),
            defined(abs(high - low)),
            bases[rows[index][0]],
        )
        for index, (low, high) in zip(leading, values.tolist(), strict=True)
    ]
    swings.sort(key=lambda one: -(one.swing or 0))
    return Tornado(
        function.point_value, confidence, defined(lowest), defined(highest), len(rows), swings=swings
    )


def run(subject: Subject) -> Tornado | None:
    return tornado(subject.study, subject.function)
