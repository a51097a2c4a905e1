"""What to measure next: how far more operating experience would narrow the target's interval.

A share of the variance does not tell that, since a rare tail can make the variance and leave the percentiles where
they are. So the interval is found anew with each parameter narrowed, on the same points.
"""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from scipy.special import ndtr, ndtri

from openpsa_uq.analysis.options import Options
from openpsa_uq.analysis.subject import Subject
from openpsa_uq.analysis.uncertainty.estimators import quantiles
from openpsa_uq.analysis.uncertainty.moves import rows_of
from openpsa_uq.analysis.uncertainty.sampling import Block, Uniforms, scatter
from openpsa_uq.analysis.uncertainty.variance.decomposition import (
    WORTH_SHARING,
    Decomposition,
    decomposition_of,
)
from openpsa_uq.analysis.uncertainty.variance.factors import Evaluated, MovedFactors
from openpsa_uq.analysis.uncertainty.variance.lattice import LATTICE_SIZES, REPLICATES, lattice
from openpsa_uq.analysis.uncertainty.variance.quadrature import GRID
from openpsa_uq.analysis.uncertainty.vca import Vca
from openpsa_uq.engine.arrays import Floats
from openpsa_uq.engine.evaluation.inputs import EDGE, Inputs
from openpsa_uq.engine.evaluation.quantiles import normal_scores
from openpsa_uq.model.expressions.units import HOURS_PER_YEAR
from openpsa_uq.model.lowering.patterns import dimensions
from openpsa_uq.results.rows import column, defined, record, table
from openpsa_uq.results.section import Question, Section
from openpsa_uq.results.tables import RESULT_UNIT, Table
from openpsa_uq.wording import percent

_LISTED = 10
_ON_THE_LATTICE = 24  # the leading sources; the others get a Latin hypercube
_WORK = 20_000  # products, that a point may cost before there are fewer points than `samples`
_WORTH_IT = 0.01  # a narrowing


@dataclass(frozen=True)
class Measurement:
    parameter: str = column("Parameter", "text")
    share: float = column("Share of the variance, by VCA", "share")
    unit: str = column("Experience in", "text")
    present: float | None = column("Its distribution is worth")
    further: float | None = column("Further experience")
    narrowing: float | None = column("The interval narrows by", "share")
    width: float | None = column("Its width then", unit=RESULT_UNIT)
    narrowing_if_known: float = column("Were the parameter known exactly", "share")
    error: float | None = column("Error of the narrowing", "share")


@dataclass(frozen=True)
class MeasureNext(Section):
    key = "measure_next"
    title = "What to measure next"
    question = Question.SOURCES

    measurements: list[Measurement]

    def tables(self) -> list[Table]:
        note = (
            "By simulation, if the new data bear out the present mean. Experience is that of all like units "
            "together. Unless an amount is given, it is as much again as the distribution is worth. Only rates "
            "and probabilities can be counted."
        )
        return [table(self.key, self.title, Measurement, self.measurements, note)]

    def to_json(self) -> Any:
        return list(map(record, self.measurements))

    def statements(self) -> list[str]:
        best = self.measurements[0]
        if all(one.narrowing_if_known < _WORTH_IT for one in self.measurements):
            return ["Knowing any one parameter exactly would hardly narrow the interval."]
        if best.further is None or best.narrowing is None or best.narrowing < _WORTH_IT:
            best = max(self.measurements, key=lambda one: one.narrowing_if_known)
            known = percent(best.narrowing_if_known)
            return [f"Study {best.parameter} next: knowing it exactly would narrow the interval by {known}."]
        known = f"knowing it exactly, by {percent(best.narrowing_if_known)}"
        further = float(f"{best.further:.2g}")
        amount = (
            f"{further:,.15g} more {best.unit}" if further != 1 else f"the data of 1 more {best.unit[:-1]}"
        )
        return [
            f"Measure {best.parameter} next: {amount} that bear out its mean would narrow the interval by about "
            f"{percent(best.narrowing)}; {known}."
        ]


class _Campaign(NamedTuple):
    """Further hours, years or demands, beside the amount that the present distribution is worth."""

    unit: str
    present: float
    further: float


def _campaign(mean: float, std: float, dimension: str, options: Options) -> _Campaign | None:
    """A gamma or beta distribution of this mean and variance holds the evidence of `present` hours or demands."""
    present, unit, further = mean / std / std, "hours", options.experience
    if dimension == "fraction":
        present, unit, further = present * (1 - mean) - 1, "demands", options.demands
    elif dimension == "frequency":
        unit, further = "years", options.experience and options.experience / HOURS_PER_YEAR
    if dimension not in ("rate", "fraction", "frequency") or mean <= 0 or present == math.inf:
        return None
    if present <= 0:  # wider than any beta distribution; a given amount of evidence still updates it
        return _Campaign(unit, 0.0, further) if further else None
    return _Campaign(unit, present, further or present)


def _updated(scores: Floats, on_grid: Floats, mean: float, campaign: _Campaign) -> Floats:
    """The scores that have the same ranks after a Bayesian update with the failures that the mean leads to expect."""
    x = np.maximum(on_grid, 1e-300)
    if campaign.unit == "demands":
        per_unit = mean * np.log(x) + (1 - mean) * np.log1p(-np.minimum(x, 1 - EDGE))
    else:
        per_unit = mean * np.log(x) - x
    log_density = campaign.further * per_unit - GRID**2 / 2
    reached = np.append(0.0, np.cumsum(np.exp(log_density - log_density.max())))
    step = GRID[1] - GRID[0]
    return np.interp(ndtr(scores) * reached[-1], reached, np.append(GRID, GRID[-1] + step) - step / 2)


def _swings(inputs: Inputs, vca: Vca, confidence: float) -> Floats:
    """Per input, its derivative times the width of its interval."""
    low, high = inputs.along(ndtri(np.array([1 - confidence, 1 + confidence]) / 2)).T
    slopes = np.zeros(len(low))
    for one in vca.contributions:  # where a derivative is not finite, only an infinite one has a share
        slopes[inputs.row[one.parameter]] = one.sensitivity or (math.inf if one.share else 0.0)
    return np.abs(np.nan_to_num(slopes * (high - low)))


def _points(decomposition: Decomposition, ranked: list[int], samples: int) -> Floats:
    """Normal scores, a row per source. They are fixed, so the advice does not depend on the seed."""
    target = decomposition.shortened.target
    work = target.work_of_logic + target.work_of_factors / _LISTED  # the candidates share the factors
    share = decomposition.effort * min(_WORK / work, 2)
    most = max(samples * share / REPLICATES, LATTICE_SIZES[0])
    size = max(size for size in LATTICE_SIZES if size <= most)
    uniforms = Uniforms.of("lhs", 0, [source.name for source in decomposition.function.inputs.sources])
    scores = normal_scores(uniforms(*(Block(number, size) for number in range(REPLICATES))))
    leading = ranked[:_ON_THE_LATTICE]
    scores[leading] = lattice(size, len(leading)).transpose(0, 2, 1).reshape(len(leading), -1)
    return scores


class _Candidate(NamedTuple):
    source: int
    leader: str  # a correlation group is measured as one, by its leading member
    campaign: _Campaign | None
    moved: MovedFactors

    def narrowed_factors(self, scores: Floats) -> list[Floats]:
        """The moved factors with the source known exactly, and after the campaign if there is one."""
        own, position = scores[self.moved.sources], self.moved.sources.index(self.source)
        inputs = self.moved.part.inputs
        others = own if len(own) > 1 else own[:, :1]  # without other sources, all samples are the same
        found = [self.moved.part.at(inputs.at_scores(others, known=[position]))]
        if self.campaign:
            row = inputs.row[self.leader]
            own[position] = _updated(own[position], inputs.along(GRID)[row], inputs.point[row], self.campaign)
            found.append(self.moved.at_scores(own))
        return found


def _simulated(decomposition: Decomposition, candidates: list[_Candidate], scores: Floats) -> Floats:
    """Rows: the target as it is, and then as each candidate narrows it."""
    target = decomposition.shortened.target

    def simulate(columns: slice) -> list[Floats]:
        with np.errstate(all="ignore"):
            batch = scores[:, columns]
            sample = Evaluated(target, target.at(target.inputs.at_scores(batch)))
            values = [sample.value]
            for candidate in candidates:
                for rows in candidate.narrowed_factors(batch):
                    with sample.changed(candidate.moved.rows, rows):
                        values.append(sample.value)
        return values

    work = scores.shape[1] * (len(candidates) * target.work_of_logic + target.work_of_factors)
    if work < WORTH_SHARING:
        return np.hstack(list(map(simulate, target.batches(scores.shape[1]))))
    return np.hstack(
        list(decomposition.workers.map_locally(simulate, target.batches(scores.shape[1], fewest=2)))
    )


def _widths(values: Floats, confidence: float) -> Floats:
    """Of the intervals along the last axis, without the undefined values."""
    ends = np.array([1 - confidence, 1 + confidence]) / 2
    if np.isnan(values).any():
        lower, upper = np.nanquantile(values, ends, axis=-1)
    else:
        ordered = np.moveaxis(np.sort(values), -1, 0)
        lower, upper = (quantiles(ordered, end) for end in ends)
    return np.asarray(upper - lower)


def measure_next(
    decomposition: Decomposition, vca: Vca, dimensions: Mapping[str, str], options: Options
) -> MeasureNext | None:
    inputs = decomposition.function.inputs
    swings = _swings(inputs, vca, options.confidence)
    sizes = np.array([swings[rows_of(source)].sum() for source in inputs.sources])
    ranked = np.lexsort((-decomposition.scores, -sizes)).tolist()
    candidates, behind = [], inputs.sources_behind()
    for source in ranked[: max(3, round(_LISTED * decomposition.effort))]:
        leader = max(inputs.sources[source].members, key=lambda one: (swings[one.row], one.std))
        if leader.std:
            name = inputs.names[leader.row]
            # Data would update the uncertain arguments of a distribution too, which is not simulated.
            dimension = dimensions.get(name, "") if len(behind[leader.row]) == 1 else ""
            campaign = _campaign(float(inputs.point[leader.row]), leader.std, dimension, options)
            candidates.append(_Candidate(source, name, campaign, decomposition.factors.moved_by([source])))
    values = _simulated(decomposition, candidates, _points(decomposition, ranked, options.samples))
    widths = _widths(values, options.confidence)
    if not candidates or not np.isfinite(widths).all() or widths[0] <= 1e-12 * np.nanmedian(values[0]):
        return None
    of_replicates = _widths(values.reshape(len(values), REPLICATES, -1), options.confidence)
    _, below, above = scatter((of_replicates / of_replicates[0]).T, options.confidence)
    narrowings, errors = (1 - widths / widths[0]).tolist(), np.maximum(below, above)

    shares = {one.parameter: one.share for one in vca.contributions}
    found, row = [], 1
    for index, _, campaign, _ in candidates:
        name = inputs.sources[index].name
        share = sum(shares.get(inputs.names[own], 0.0) for own in rows_of(inputs.sources[index]))
        if campaign:
            after = narrowings[row + 1], float(widths[row + 1])
            found.append(
                Measurement(
                    name, share, *campaign, *after, narrowings[row], defined(errors[row : row + 2].max())
                )
            )
        else:
            found.append(
                Measurement(name, share, "", None, None, None, None, narrowings[row], defined(errors[row]))
            )
        row += 2 if campaign else 1
    # Amounts that were not given differ between parameters, so they are no basis for a ranking.
    given = {"hours": options.experience, "years": options.experience, "demands": options.demands}
    if all(given.get(one.unit) for one in found if one.unit) and any(one.unit for one in found):
        found.sort(key=lambda one: -(one.narrowing_if_known / 2 if one.narrowing is None else one.narrowing))
    else:
        found.sort(key=lambda one: -one.narrowing_if_known)
    return MeasureNext(found)


def dimensions_of(subject: Subject) -> dict[str, str]:
    return dimensions(subject.study.compiler.model)


def run(subject: Subject) -> MeasureNext | None:
    if (decomposition := decomposition_of(subject)) is None:
        return None
    with np.errstate(all="ignore"):
        return measure_next(
            decomposition, subject.sections["vca"], subject.once(dimensions_of), subject.options
        )
