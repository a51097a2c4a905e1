"""Importance under uncertainty: the spread of each measure, and the chance that an event is significant."""

from __future__ import annotations

from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np

from openpsa_uq import progress
from openpsa_uq.analysis.structure.importance import Measures, measures
from openpsa_uq.analysis.structure.significance import Thresholds, set_conditionals
from openpsa_uq.analysis.subject import Later, Subject
from openpsa_uq.analysis.time_average.average import Response
from openpsa_uq.analysis.uncertainty.sampled_importance import affordable_samples, is_listed, over_samples
from openpsa_uq.engine.arrays import Counts, Floats
from openpsa_uq.results.rows import column, defined, record, table
from openpsa_uq.results.section import Question, Section
from openpsa_uq.results.tables import Table
from openpsa_uq.wording import counted, level, listing

_SAMPLES = 1000
_EVENTS = 1000  # the most that are followed
_FEW_EVENTS = 200  # up to these, all samples are cheap


@dataclass(frozen=True)
class Spread:
    event: str = column("Event", "text")
    fussell_vesely: float | None = column("Fussell-Vesely at the means")
    fussell_vesely_lower: float | None = column("FV: from")
    fussell_vesely_upper: float | None = column("FV: to")
    raw: float | None = column("RAW at the means", "number")
    raw_lower: float | None = column("RAW: from", "number")
    raw_upper: float | None = column("RAW: to", "number")
    rrw_lower: float | None = column("RRW: from", "number")
    rrw_upper: float | None = column("RRW: to", "number")
    birnbaum_lower: float | None = column("Birnbaum: from")
    birnbaum_upper: float | None = column("Birnbaum: to")
    probability_fussell_vesely_above: float = column("Chance of a significant FV", "share")
    probability_raw_above: float | None = column("Chance of a significant RAW", "share")
    probability_significant: float = column("Chance of either", "share")


@dataclass(frozen=True)
class ImportanceUncertainty(Section):
    key = "importance_uncertainty"
    title = "Importance under uncertainty"
    question = Question.DRIVERS
    prominence = "aside"

    samples: int
    confidence: float
    of_events: int
    events: list[Spread]
    thresholds: Thresholds

    def tables(self) -> list[Table]:
        note = f"{level(self.confidence)} intervals from {self.samples:,} samples. Significant is {self.thresholds}."
        if self.of_events > _EVENTS:
            note += f" The {_EVENTS:,} most important of {self.of_events:,} events."
        return [table(self.key, self.title, Spread, self.events, note)]

    def to_json(self) -> Any:
        return [record(one) | {"samples": self.samples} for one in self.events]

    def statements(self) -> list[str]:
        chances = {
            one.event: one.probability_significant
            for one in self.events
            if not self.thresholds.exceeded(one.fussell_vesely or 0, one.raw or 0)
        }
        hidden = sorted((name for name in chances if chances[name] >= 0.1), key=lambda name: -chances[name])
        said = (
            f"{counted(len(hidden), 'event')} below both FV {self.thresholds.fussell_vesely:g} and RAW "
            f"{self.thresholds.raw:g} at the means could well be above one (a chance of 10 % or more): "
            f"{listing(hidden, 3)}."
        )
        return [said] if hidden else []


def _measure(function: Response, rows: Counts, p: Floats) -> Floats:
    """By measure, event and sample."""
    if len(function.events) <= _FEW_EVENTS or not is_listed(function):
        return np.array(measures(function.conditionals(p), function.is_frequency))[:, rows]
    alone = [[row] for row in rows.tolist()]
    return np.array(measures(set_conditionals(function, p, alone, alone), function.is_frequency[rows]))


def _section(subject: Subject, point: Measures, rows: Counts, found: Floats) -> ImportanceUncertainty | None:
    """`point` has the measures of all events at the means, and `found` the samples of those in `rows`."""
    function, options, thresholds = subject.function, subject.options, Thresholds.of(subject.options)
    fv, raw = point.fussell_vesely[:, 0], point.raw[:, 0]
    undefined = np.isnan(found[0]).any(axis=0)  # where the target is 0 or undefined, so is each ratio
    found = found[:, :, ~undefined]
    if not found.shape[2]:
        return None
    sampled = Measures(*found)
    tail = (1 - options.confidence) / 2
    # Without interpolation, which an infinite RRW would spoil.
    ranks = np.round(np.array([tail, 1 - tail]) * (found.shape[2] - 1)).astype(int)
    ends = Measures(*np.sort(found, axis=2)[:, :, ranks])
    chance_of_fv = (sampled.fussell_vesely > thresholds.fussell_vesely).mean(axis=1)
    chance_of_raw = np.where(np.isnan(raw[rows]), np.nan, (sampled.raw > thresholds.raw).mean(axis=1))
    numbers = np.column_stack(
        [
            fv[rows],
            ends.fussell_vesely,
            raw[rows],
            ends.raw,
            ends.rrw,
            ends.birnbaum,
            chance_of_fv,
            chance_of_raw,
            thresholds.exceeded(sampled.fussell_vesely, sampled.raw).mean(axis=1),
        ]
    )
    cells: list[Any] = [list(map(defined, row)) for row in numbers.tolist()]
    spreads = [Spread(function.events[row], *own) for row, own in zip(rows.tolist(), cells, strict=True)]
    spreads.sort(key=lambda one: -(one.fussell_vesely or 0))
    return ImportanceUncertainty(
        found.shape[2], options.confidence, len(function.events), spreads, thresholds
    )


def run(subject: Subject) -> Later | None:
    """Unasked, a large target gets as many samples as come cheaply, and none where those are too few."""
    function, options = subject.function, subject.options
    inputs, thresholds = function.inputs, Thresholds.of(options)
    if not inputs.sources or not function.point_value:
        return None
    quick, size = subject.study.sampled(subject.target), min(options.samples, _SAMPLES)
    if len(function.events) > _FEW_EVENTS and not options.names("importance-uncertainty"):
        size = min(size, affordable_samples(quick))
    if not size:
        return None
    point = measures(function.conditionals(function.factors(inputs.at_point())), function.is_frequency)
    fv, raw = point.fussell_vesely[:, 0], point.raw[:, 0]
    # Nearness to either threshold counts, but a high RAW must not crowd out the events that carry the result.
    nearness = np.fmax(fv / thresholds.fussell_vesely, np.minimum((raw - 1) / (thresholds.raw - 1), 0.05))
    rows = np.argsort(-nearness, kind="stable")[:_EVENTS]
    progress.report("Importance under uncertainty")
    found = over_samples(subject, quick, size, partial(_measure, quick, rows))
    return lambda: _section(subject, point, rows, found())
