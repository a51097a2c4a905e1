"""Sensitivities and variance contribution analysis (Freeman 2019): V(Y) = Σ (∂Y/∂xᵢ)² V(xᵢ)."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import KW_ONLY, dataclass
from functools import lru_cache
from typing import Any

import numpy as np
from scipy.special import ndtr, ndtri

from openpsa_uq.analysis.options import Options
from openpsa_uq.analysis.time_average.average import Response
from openpsa_uq.analysis.time_average.schedule import CLOCK
from openpsa_uq.analysis.uncertainty.moves import MOVES, moved, rows_of, with_cells
from openpsa_uq.engine.arrays import Floats
from openpsa_uq.engine.evaluation.inputs import Source
from openpsa_uq.model.expressions.distributions import FAMILIES
from openpsa_uq.results.charts import BARS, Chart, Series
from openpsa_uq.results.rows import column, defined, ratio, record, table
from openpsa_uq.results.section import Question, Section, ranking
from openpsa_uq.results.tables import RESULT_UNIT, Table
from openpsa_uq.wording import figure, listing, percent

_SCORES = np.linspace(-7, 7, 281)
_ROOTS = np.exp(-(_SCORES**2) / 4) / np.linalg.norm(np.exp(-(_SCORES**2) / 4))  # of the normal weights
_Direction = tuple[list[int], Any]  # rows of the inputs, and how far each moves


@dataclass(frozen=True)
class Contribution:
    parameter: str = column("Parameter", "text")
    share: float = column("Share of the variance", "share")
    variance: float = column("Variance contribution")
    sensitivity: float | None = column("Sensitivity (exact derivative)")
    perturbation: float | None = column("Sensitivity (by perturbation)")
    elasticity: float | None = column("Elasticity (% per %)", "number")
    mean: float = column("Mean")
    std: float = column("Standard deviation")
    distribution: str = column("Distribution", "text")
    correlation: str = column("Correlation group", "text")


@dataclass(frozen=True)
class Vca(Section):
    """`contributions` holds the uncertain parameters, or all where none is; `sensitivities` always all."""

    key = "vca"
    title = "Variance contributions"
    question = Question.SOURCES
    prominence = "main"

    mean: float = column("Value at the means", unit=RESULT_UNIT)
    at_modes: float | None = column("Value at the modes", unit=RESULT_UNIT)
    corrected_mean: float | None = column("Mean, corrected to second order", unit=RESULT_UNIT)
    variance: float = column("Variance")
    std: float = column("Standard deviation", unit=RESULT_UNIT)
    confidence: float = column("Confidence", "share")
    lower: float = column("Normal interval: from", unit=RESULT_UNIT)
    upper: float = column("Normal interval: to", unit=RESULT_UNIT)
    rrf: float | None = column("RRF at the means", "number")
    rrf_lower: float | None = column("RRF at the interval's upper end", "number")
    rrf_upper: float | None = column("RRF at the interval's lower end", "number")
    lognormal_lower: float | None = column("Lognormal interval: from", unit=RESULT_UNIT)
    lognormal_upper: float | None = column("Lognormal interval: to", unit=RESULT_UNIT)
    limit: float | None = column("Limit", unit=RESULT_UNIT)
    probability_below_limit: float | None = column("Chance of meeting the limit (normal)", "share")
    lognormal_probability_below_limit: float | None = column(
        "Chance of meeting the limit (lognormal)", "share"
    )
    step: float = column("Perturbation step", "share")
    checked_interval: str = column("Interval that agrees with Monte Carlo", "text")
    _: KW_ONLY
    contributions: list[Contribution]
    sensitivities: list[Contribution]
    named: int  # how many of the leading parameters the summary names

    def tables(self) -> list[Table]:
        note = ""
        if len(self.sensitivities) > MOVES:
            note = f"The perturbation and the second-order correction cover the leading {MOVES} parameters."
        if any(one.sensitivity is None for one in self.sensitivities):
            note += " Where a sensitivity is blank, the derivative does not exist; it adds no variance."
        caution = "An interval here, and its chance, is an approximation. Use only one that agrees with Monte Carlo."
        return [
            table("contributions", self.title, Contribution, self.sensitivities, note.strip()),
            table(self.key, "First-order uncertainty (VCA)", Vca, [self], caution),
        ]

    def to_json(self) -> Any:
        return record(self) | {
            "contributions": list(map(record, self.contributions)),
            "sensitivities": list(map(record, self.sensitivities)),
        }

    def leaders(self) -> list[Table]:
        shares = ((one.parameter, one.share) for one in self.sensitivities)
        return [ranking("What makes it unsure", "Parameter", "Share of variance", shares)]

    def charts(self) -> list[Chart]:
        leading = [one for one in self.contributions[:BARS] if one.share > 0]
        series = Series("Share", [one.parameter for one in leading], [one.share for one in leading])
        chart = Chart(
            "pareto", "What makes the result uncertain", "Parameter", "Share of the variance", [series]
        )
        return [chart] if leading else []

    def statements(self) -> list[str]:
        if not self.std:
            leading = [f"{c.parameter} ({c.elasticity:.2g})" for c in self.sensitivities[:3] if c.elasticity]
            return [f"The result is most sensitive, in % per %, to {listing(leading)}."] if leading else []
        leading = [
            f"{c.parameter} ({percent(c.share)})" for c in self.contributions[: self.named] if c.share > 0
        ]
        said = []
        if leading:
            said.append(f"By VCA, the largest shares of the variance come from {listing(leading, 10)}.")
        if self.limit is not None and self.at_modes is not None and self.at_modes <= self.limit < self.mean:
            said.append(
                f"The most likely inputs give {figure(self.at_modes)}, which meets the limit; their means do not."
            )
        return said


@lru_cache(maxsize=4096)
def _shape(kind: str, arguments: tuple[float, ...]) -> Floats:
    """A unit vector, such that the product of two is their correlation when both take the same quantile."""
    with np.errstate(all="ignore"):
        values = FAMILIES[kind].quantile(ndtr(_SCORES), *arguments)
        shape = (values - values @ _ROOTS**2) * _ROOTS
        shape = shape / np.abs(shape).max()
    shape = shape if np.isfinite(shape).all() else _SCORES * _ROOTS
    return shape / np.linalg.norm(shape)


def _loadings(source: Source) -> Floats:
    """L with L·Lᵀ the correlation matrix of the members."""
    shapes = np.array([_shape(one.kind, one.arguments) for one in source.members])
    vectors, sizes, _ = np.linalg.svd(shapes, full_matrices=False)
    return (vectors * sizes)[:, sizes > 1e-3 * sizes[0]]


def _parts(sources: Sequence[Source], swings: Floats, stds: Floats) -> tuple[Floats, list[_Direction]]:
    """Each input's part of the variance; and the directions in which the inputs vary, the weightiest first."""
    parts = swings * swings
    weighed: list[tuple[float, _Direction]] = []
    for source in sources:
        rows = rows_of(source)
        if len(rows) > 1:
            loadings = _loadings(source)
            parts[rows] = swings[rows] * (loadings @ (swings[rows] @ loadings))
            weight = np.abs(parts[rows]).sum()
            weighed += [
                (weight, (rows, stds[rows] * loading)) for loading in loadings.T[:4] if stds[rows].any()
            ]
        elif std := stds[rows[0]]:
            weighed.append((parts[rows[0]], (rows, [std])))
    return parts, [direction for _, direction in sorted(weighed, key=lambda pair: -pair[0])]


def _curvature(function: Response, directions: Sequence[_Direction]) -> float:
    """½ Σ vᵀHv, by central differences that stay on the point's side of 0."""
    rows, along = (np.concatenate(parts) for parts in zip(*directions, strict=True))
    if not np.isfinite(along).all():
        return math.nan
    point, owners = (
        function.inputs.point[rows],
        np.repeat(range(len(directions)), [len(v) for _, v in directions]),
    )
    room, steps = ratio(np.abs(point), np.abs(along)), np.full(len(directions), 0.01)
    np.minimum.at(steps, owners[room > 0], 0.1 * room[room > 0])
    sides = np.concatenate([point + side * steps[owners] * along for side in (-1, 1)])
    columns = np.concatenate([2 * owners, 2 * owners + 1])
    values = with_cells(function, 2 * len(directions) + 1, np.tile(rows, 2), columns, sides, clip=False)
    if not np.isfinite(values).all():
        return math.nan
    bend = values[:-1:2] + values[1::2] - 2 * values[-1]
    bend[np.abs(bend) < 1e-14 * abs(values[-1])] = 0.0  # rounding alone
    return float(np.sum(ratio(bend, np.square(steps))) / 2)


def _perturbation(function: Response, rows: list[int], stds: Floats, step: float) -> Floats:
    """Forward differences; backward ones where the step would take a probability beyond 1."""
    point = function.inputs.point
    slopes, pending = np.full(len(point), np.nan), np.array(rows, dtype=np.int64)
    for signed in (step, -step):
        there = (point + signed * np.where(point == 0, stds, point))[pending]
        values = with_cells(function, len(pending), pending, np.arange(len(pending)), there, clip=False)
        steps = there - point[pending]
        slopes[pending] = ratio(values - function.point_value, np.where(steps == 0, np.nan, steps))
        pending = pending[~(values < (np.inf if function.unit else 1))]
    return slopes


def _chance(limit: float | None, mean: float, std: float) -> float | None:
    return None if limit is None else float(ndtr((limit - mean) / std) if std else mean <= limit)


def _lognormal(mean: float, std: float, z: float, limit: float | None) -> tuple[float | None, ...]:
    """The interval and the chance, for the lognormal distribution with these moments."""
    if not (0 < mean < math.inf and std / mean < 1e150):
        return None, None, None
    sigma = math.sqrt(math.log1p((std / mean) ** 2))
    mu = math.log(mean) - sigma * sigma / 2
    chance = 0.0 if limit == 0 else _chance(None if limit is None else math.log(limit), mu, sigma)
    return math.exp(mu - z * sigma), math.exp(mu + z * sigma), chance


def vca(function: Response, options: Options) -> Vca:
    inputs, mean = function.inputs, function.point_value
    point, uncertain = inputs.point, inputs.uncertain
    slopes = function.gradient(inputs.at_point())[1][:, 0]
    stds = np.zeros(len(point))
    stds[list(uncertain)] = [one.std for one in uncertain.values()]
    with np.errstate(all="ignore"):
        swings = np.where(np.isfinite(slopes) & (slopes != 0), slopes * stds, 0.0)
        elasticities = ratio(slopes * point, mean) if mean else np.full(len(point), np.nan)
    scale = float(np.abs(swings).max(initial=0.0)) or 1.0  # squares of tiny values would vanish
    swings = np.isinf(swings).astype(float) if math.isinf(scale) else swings / scale
    parts, directions = _parts(inputs.sources, swings, stds)
    total = max(float(parts.sum()), 0.0)
    std = scale * math.sqrt(total)
    order = np.lexsort((-np.nan_to_num(np.abs(elasticities)), stds == 0, -np.abs(parts))).tolist()
    order = [row for row in order if inputs.names[row] != CLOCK.name]

    perturbed = _perturbation(function, order[:MOVES], stds, options.step)
    corrected = mean + (_curvature(function, directions[:MOVES]) if directions else 0.0)
    modes = [FAMILIES[one.kind].mode(*one.arguments) for one in uncertain.values()]

    groups = {one.row: s.name for s in inputs.sources if len(s.members) > 1 for one in s.members}
    numbers = np.column_stack([parts, slopes, perturbed, elasticities, point, stds])[order].tolist()
    rows_of_all = [
        Contribution(
            inputs.names[row],
            part / total if total else 0.0,
            part * scale * scale if part else 0.0,
            defined(slope),
            defined(by_perturbation),
            defined(elasticity),
            own_mean,
            own_std,
            uncertain[row].kind if row in uncertain else "",
            groups.get(row, ""),
        )
        for row, (part, slope, by_perturbation, elasticity, own_mean, own_std) in zip(
            order, numbers, strict=True
        )
    ]
    z = float(ndtri((1 + options.confidence) / 2))
    lower, upper = mean - z * std, mean + z * std

    def risk_reduction(value: float) -> float | None:
        return None if function.unit or value < 0 else float(ratio(1.0, value))

    lognormal_lower, lognormal_upper, lognormal_chance = _lognormal(
        corrected if corrected > 0 else mean, std, z, options.limit
    )
    return Vca(
        mean=mean,
        at_modes=defined(moved(function, [(list(uncertain), modes)])[0]),
        corrected_mean=defined(corrected),
        variance=std * std,
        std=std,
        confidence=options.confidence,
        lower=lower,
        upper=upper,
        rrf=risk_reduction(mean),
        rrf_lower=risk_reduction(upper),
        rrf_upper=risk_reduction(lower),
        lognormal_lower=lognormal_lower,
        lognormal_upper=lognormal_upper,
        limit=options.limit,
        probability_below_limit=_chance(options.limit, mean, std) if math.isfinite(std) else None,
        lognormal_probability_below_limit=lognormal_chance,
        step=options.step,
        checked_interval="",
        contributions=[one for one in rows_of_all if one.distribution or not uncertain],
        sensitivities=rows_of_all,
        named=10 if options.names("sobol") else 3,  # beside the ten of Sobol, for comparison
    )
