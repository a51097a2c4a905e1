"""The mean and the standard deviation of a target, and what lifts the mean above the point value."""

from __future__ import annotations

import math
from dataclasses import KW_ONLY, dataclass
from typing import Any

import numpy as np

from openpsa_uq.analysis.subject import Subject
from openpsa_uq.analysis.uncertainty.moves import rows_of
from openpsa_uq.analysis.uncertainty.variance.decomposition import Decomposition, decomposition_of
from openpsa_uq.analysis.uncertainty.variance.quadrature import GRID, atoms
from openpsa_uq.engine.arrays import Floats
from openpsa_uq.errors import InputError
from openpsa_uq.findings import Finding, risk
from openpsa_uq.results.rows import column, record, table
from openpsa_uq.results.section import Question, Section
from openpsa_uq.results.tables import RESULT_UNIT, Table
from openpsa_uq.wording import figure, listing, percent

CONSTANT = "no input varies"
_TRIED, _LISTED = 12, 10  # shared parameters
_SLOW = 50_000  # products; a target of more gets fewer nodes for a lift
_NOTICEABLE = 0.001  # a lift
_MAIN_CAUSE = 0.5  # the share of a lift that the named parameters must account for
_ROUGH = 0.2  # an error, over its figure


@dataclass(frozen=True)
class Lift:
    parameter: str = column("Shared parameter", "text")
    lift: float = column("Lifts the mean above the point value by", "share")


@dataclass(frozen=True)
class Moments(Section):
    """An error is how far the true figure may lie from the given one.

    By quadrature it is a numerical error. Otherwise it includes the sampling error, at the run's confidence.
    """

    key = "moments"
    title = "Mean and deviation"
    question = Question.SPREAD

    mean: float = column("Computed mean", unit=RESULT_UNIT)
    mean_error: float | None = column("Error of the mean", unit=RESULT_UNIT)
    std: float = column("Computed deviation", unit=RESULT_UNIT)
    std_error: float | None = column("Error of the deviation", unit=RESULT_UNIT)
    method: str = column("Method", "text")
    samples: int = column("Pairs of samples", "integer")
    point_value: float = column("Point value", unit=RESULT_UNIT)
    lift: float | None = column("Mean above the point value by", "share")
    _: KW_ONLY
    lifted_by: list[Lift]
    unit: str

    def tables(self) -> list[Table]:
        tables = [table(self.key, self.title, Moments, [self])]
        if self.lifted_by:
            note = "Each parameter alone, against events that vary as much but independently."
            tables.append(table("lifts", "State-of-knowledge correlation", Lift, self.lifted_by, note))
        return tables

    def to_json(self) -> Any:
        return record(self) | {"lifted_by": list(map(record, self.lifted_by))}

    def statements(self) -> list[str]:
        if self.method == CONSTANT:
            return []
        said = (
            f"The mean is {figure(self.mean, self.unit)}{_within(self.mean, self.mean_error)} and the standard "
            f"deviation {figure(self.std)}{_within(self.std, self.std_error)}, by {self.method}."
        )
        return [said, *self._about_the_lift()]

    def _about_the_lift(self) -> list[str]:
        """The shared parameters are given as the cause only as far as they account for the gap."""
        if self.lift is None or self.mean_error is None:
            return []
        raising = [one for one in self.lifted_by if one.lift >= _NOTICEABLE]
        lowering = [one for one in reversed(self.lifted_by) if one.lift <= -_NOTICEABLE]
        lifts = f"the state-of-knowledge correlation lifts it, through {_named(raising)}"
        if abs(self.mean - self.point_value) <= max(_NOTICEABLE * self.point_value, self.mean_error or 0.0):
            return [f"The mean is near the point value, although {lifts}."] if raising else []
        if self.lift >= 1:
            gap = f"The mean is {_times(1 + self.lift)} the point value"
        else:
            gap = f"The mean is {percent(abs(self.lift))} {'above' if self.lift > 0 else 'below'} the point value"
        curved = "the result is not linear in its inputs"
        if self.lift > 0:
            if math.prod(1 + one.lift for one in raising) - 1 >= _MAIN_CAUSE * self.lift:
                return [f"{gap}: {lifts}."]
            return [f"{gap}: {curved}. For a part, {lifts}." if raising else f"{gap}: {curved}."]
        cause = f"{curved}, as where it saturates near 1"
        if sum(one.lift for one in lowering) <= _MAIN_CAUSE * self.lift:
            cause = f"the state-of-knowledge correlation lowers it, through {_named(lowering)}"
        return [f"{gap}: {cause}. Against that, {lifts}." if raising else f"{gap}: {cause}."]

    def findings(self) -> list[Finding]:
        if (self.mean_error or 0.0) <= _ROUGH * self.mean:
            return []
        message = f"the mean is known only to within {figure(self.mean_error or 0.0)}. Use more samples."
        return [risk("moments-imprecise", message)]


def _within(value: float, error: float | None) -> str:
    """The error, where it reaches the three digits that are shown."""
    return f" (± {percent(error / value)})" if error and value and error > 0.001 * value else ""


def _times(factor: float) -> str:
    return f"{float(f'{factor:.3g}'):,.10g} times"


def _named(lifts: list[Lift]) -> str:
    """The first three, each with its amount."""
    named = []
    for one in lifts[:3]:
        amount = percent(abs(one.lift)) if one.lift < 10 else f"{_times(one.lift)} the point value"
        named.append(f"{one.parameter} ({'+' if one.lift > 0 else '−'}{amount})")
    return listing(named)


def _lift(decomposition: Decomposition, source: int) -> float:
    """With this source alone varying: the mean of the target, less the target at the means of its events."""
    target = decomposition.shortened.target
    scores = GRID[:: 4 if target is decomposition.factors and target.work_of_logic < _SLOW else 16]
    scores, weights = atoms(target.inputs.sources[source]) or (scores, np.exp(-(scores**2) / 2))
    weights = weights / weights.sum()
    moved = decomposition.factors.moved_by([source])
    inputs = moved.part.inputs
    x, rows = inputs.at_point(len(scores)), rows_of(inputs.sources[moved.sources.index(source)])
    x[rows] = inputs.along(scores)[rows]
    point, means, mean = decomposition.factors.point[:, None], np.zeros(len(moved.rows)), 0.0

    def with_rows(rows: Floats) -> Floats:
        p = np.repeat(point, rows.shape[1], axis=1)
        p[moved.rows] = rows
        return target.quantify(p)

    for batch in target.batches(len(scores)):
        varying = moved.part.at(x[:, batch])
        means += (varying * weights[batch]).sum(axis=1)
        mean += (with_rows(varying) * weights[batch]).sum()
    return float(mean - with_rows(means[:, None])[0])


def _lifts(decomposition: Decomposition, point_value: float) -> list[Lift]:
    events = decomposition.factors.of_source
    shared = [source for source in decomposition.likely_to_lift() if len(events[source]) > 1]
    tried = shared[: max(3, round(_TRIED * decomposition.effort))]
    sources = decomposition.function.inputs.sources
    with np.errstate(all="ignore"):
        lifts = [Lift(sources[source].name, _lift(decomposition, source) / point_value) for source in tried]
    largest = sorted((one for one in lifts if abs(one.lift) > 1e-4), key=lambda one: -abs(one.lift))
    return sorted(largest[:_LISTED], key=lambda one: -one.lift)


def moments(decomposition: Decomposition, point_value: float) -> Moments:
    function, found = decomposition.function, decomposition.moments
    mean, std = found.value.tolist()
    if np.isnan(found.value).any():
        raise InputError(f"{function.target.name} is undefined in every sample. Check its expressions.")
    mean_error, std_error = (error if math.isfinite(error) else None for error in found.error.tolist())
    return Moments(
        mean,
        mean_error,
        std,
        std_error,
        decomposition.method,
        decomposition.samples,
        point_value,
        mean / point_value - 1 if point_value else None,
        lifted_by=_lifts(decomposition, point_value) if point_value else [],
        unit=function.unit,
    )


def run(subject: Subject) -> Moments:
    value, unit = subject.function.point_value, subject.function.unit
    if (decomposition := decomposition_of(subject)) is None:
        return Moments(value, 0.0, 0.0, 0.0, CONSTANT, 0, value, 0.0, lifted_by=[], unit=unit)
    section = moments(decomposition, value)
    subject.findings += section.findings()
    if source := decomposition.unbounded_source():
        message = (
            f"the far tail of {source} governs the variance, and does not die out. The mean and the deviation "
            "may be infinite: rely on the percentiles, and check the distribution."
        )
        subject.findings.append(risk("variance-unbounded", message))
    return section
