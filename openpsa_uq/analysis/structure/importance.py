"""Importance of events, from F, and F with the event at 0 and at 1 (Mohindra 2002)."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from openpsa_uq.analysis.structure.significance import Thresholds
from openpsa_uq.analysis.subject import Subject
from openpsa_uq.analysis.time_average.average import Response, height
from openpsa_uq.engine.arrays import Floats
from openpsa_uq.engine.evaluation.function import Conditionals
from openpsa_uq.results.charts import BARS, Chart, Marker, Series
from openpsa_uq.results.rows import column, defined, ratio, record, table
from openpsa_uq.results.section import Question, Section, ranking
from openpsa_uq.results.tables import RESULT_UNIT, Table
from openpsa_uq.wording import counted, listing, percent

_POINTS = 500  # in the scatter chart


class Measures(NamedTuple):
    """Per event and sample. NaN where undefined."""

    fussell_vesely: Floats
    birnbaum: Floats
    raw: Floats
    rrw: Floats


def measures(given: Conditionals, is_frequency: Any) -> Measures:
    return Measures(
        ratio(given.decrease, np.where(given.value > 0, given.value, np.nan)),
        given.increase + given.decrease,
        np.where(is_frequency[:, None], np.nan, ratio(given.high, given.value)),
        ratio(given.value, given.low),
    )


@dataclass(frozen=True)
class EventImportance:
    event: str = column("Event", "text")
    probability: float = column("Probability or frequency", unit="probability, or per year for a frequency")
    fussell_vesely: float | None = column("Fussell-Vesely")
    birnbaum: float | None = column("Birnbaum")
    raw: float | None = column("Risk increase ratio (RAW)", "number")
    rrw: float | None = column("Risk reduction ratio (RRW)", "number")
    risk_increase: float | None = column("Risk increase difference", unit=RESULT_UNIT)
    risk_reduction: float | None = column("Risk reduction difference", unit=RESULT_UNIT)
    criticality: float | None = column("Criticality")
    cut_sets: int | None = column("Cut sets", "integer")
    risk_significant: bool | None = column("Risk-significant", "text")
    description: str = column("Description", "text")


def share_chart(title: str, label: str, shares: Sequence[tuple[str, float | None]]) -> list[Chart]:
    shown = [(name, share) for name, share in shares[:BARS] if share and share > 0]
    series = Series("Fussell-Vesely", [name for name, _ in shown], [share for _, share in shown])
    return [Chart("bar", title, label, "Fussell-Vesely", [series])] if shown else []


def leading_shares(shares: Sequence[tuple[str, float | None]]) -> str:
    return listing([f"{name} ({percent(share)})" for name, share in shares[:3] if share and share > 0])


@dataclass(frozen=True)
class Importance(Section):
    key = "importance"
    title = "Importance"
    question = Question.DRIVERS
    prominence = "main"

    events: list[EventImportance]
    thresholds: Thresholds

    def tables(self) -> list[Table]:
        note = f"Risk-significant is {self.thresholds}."
        if any(one.fussell_vesely is None for one in self.events):
            note = "The result is 0, so the ratios to it are undefined."
        elif any(one.raw is None for one in self.events):
            note += " A frequency cannot be set to certain, so it has no risk increase."
        return [table(self.key, self.title, EventImportance, self.events, note)]

    def to_json(self) -> Any:
        return list(map(record, self.events))

    def _shares(self) -> list[tuple[str, float | None]]:
        return [(one.event, one.fussell_vesely) for one in self.events[:BARS]]

    def leaders(self) -> list[Table]:
        return [ranking("What drives the value", "Event", "Fussell-Vesely", self._shares())]

    def charts(self) -> list[Chart]:
        points = [
            (one.fussell_vesely, one.raw, one.event)
            for one in self.events
            if one.fussell_vesely and one.fussell_vesely > 0 and one.raw and 0 < one.raw < np.inf
        ]
        charts = share_chart("What the result rests on", "Event", self._shares())
        if points:
            fussell_vesely, raw, names = zip(*points[:_POINTS], strict=True)
            series = [Series("Events", fussell_vesely, raw, names)]
            of_fv, of_raw = self.thresholds
            marks = [Marker(f"FV {of_fv:g}", "x", of_fv), Marker(f"RAW {of_raw:g}", "y", of_raw)]
            title = "Fussell-Vesely against RAW"
            charts.insert(
                0, Chart("scatter", title, "Fussell-Vesely", "RAW", series, marks, log_x=True, log_y=True)
            )
        return charts

    def statements(self) -> list[str]:
        leading = leading_shares(self._shares())
        if not leading:
            return []
        count = sum(bool(one.risk_significant) for one in self.events)
        return [
            f"The events that carry most of the result (Fussell-Vesely) are {leading}. "
            f"{count:,} of {counted(len(self.events), 'event')} {'is' if count == 1 else 'are'} "
            f"risk-significant ({self.thresholds})."
        ]


def importance(
    function: Response,
    cut_sets: Mapping[str, int] | None,
    descriptions: Mapping[str, str],
    thresholds: Thresholds,
) -> Importance:
    if not function.events:
        return Importance([], thresholds)
    given = function.conditionals(function.factors(function.inputs.at_point()))
    found = measures(given, function.is_frequency)
    p = function.point_factors[: len(function.events)]
    increase = np.where(function.is_frequency[:, None], np.nan, given.increase)
    criticality = ratio(found.birnbaum * p, given.value if given.value[0] else np.nan)
    columns = (
        found.fussell_vesely,
        found.birnbaum,
        found.raw,
        found.rrw,
        increase,
        given.decrease,
        criticality,
    )
    numbers, rows = np.hstack([p, *columns]).tolist(), []
    for index in np.argsort(-given.decrease[:, 0], kind="stable").tolist():
        name = function.events[index]
        probability, fussell_vesely, birnbaum, raw, rrw, risk_increase, risk_reduction, critical = numbers[
            index
        ]
        rows.append(
            EventImportance(
                event=name,
                probability=probability,
                fussell_vesely=defined(fussell_vesely),
                birnbaum=defined(birnbaum),
                raw=defined(raw),
                rrw=defined(rrw),
                risk_increase=defined(risk_increase),
                risk_reduction=defined(risk_reduction),
                criticality=defined(critical),
                cut_sets=None if cut_sets is None else cut_sets.get(name, 0),
                risk_significant=thresholds.mark(fussell_vesely, raw),
                description=descriptions[name],
            )
        )
    return Importance(rows, thresholds)


def forced(function: Response, sets: Sequence[Sequence[int]], state: float) -> Floats:
    """The function at the point values, with the events in each set of rows all at `state`."""
    point, values = function.factors(function.inputs.at_point()), np.empty(len(sets))
    width = max(1, 2**22 // max(height(function), 1))
    for start in range(0, len(sets), width):
        batch = sets[start : start + width]
        p = np.repeat(point, len(batch), axis=1)
        for index, rows in enumerate(batch):
            p[list(rows), index] = state
        values[start : start + width] = function.quantify(p)
    return values


def run(subject: Subject) -> Importance:
    events, listed = subject.study.compiler.model.events, subject.sections.get("cut-sets")
    descriptions = {name: events[name].description for name in subject.function.events}
    return importance(
        subject.function, listed.per_event if listed else None, descriptions, Thresholds.of(subject.options)
    )
