"""The distribution of each case's difference. Base and case take the same quantile of every parameter."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from openpsa_uq import limits, progress
from openpsa_uq.analysis.options import Options
from openpsa_uq.analysis.study import Study
from openpsa_uq.analysis.time_average.average import Response
from openpsa_uq.analysis.uncertainty import estimators
from openpsa_uq.analysis.uncertainty.monte_carlo import Clipped, MonteCarlo
from openpsa_uq.analysis.uncertainty.sampling import Block, Uniforms, blocks
from openpsa_uq.analysis.what_if.difference import ChangedTerms, Difference
from openpsa_uq.engine.arrays import Floats
from openpsa_uq.engine.evaluation.function import Function
from openpsa_uq.errors import InputError, ResourceError
from openpsa_uq.results.rows import defined

_LEVELS = (0.01, 0.05, 0.1, 0.25, 0.5, 0.75, 0.9, 0.95, 0.99)
_BYTES = 16  # per sample and case: its value, in order of drawing and sorted

Paired = Difference | Response  # a time average has no terms to cancel, so the whole case is evaluated


class PairedSample(NamedTuple):
    blocks: list[Floats]  # none where nothing is uncertain
    clipped: Counter[str]


def _function_of(case: Paired) -> Response | None:
    return case.own if isinstance(case, Difference) else case


@dataclass
class _Job:
    uniforms: Uniforms
    row_of: dict[str, int]  # of each source of uncertainty, in the uniform numbers
    base: Response
    cases: Sequence[Paired]
    changed_terms: ChangedTerms | None

    def inputs(self, function: Response, u: Floats, clipped: Counter[str]) -> Floats:
        inputs = function.inputs
        outside = np.zeros(len(inputs.names), dtype=np.int64)
        x = inputs.sample(u[[self.row_of[source.name] for source in inputs.sources]], outside, tabled=True)
        _count(clipped, inputs.names, outside)
        return x

    def value(self, function: Response, x: Floats, clipped: Counter[str]) -> Floats:
        outside = np.zeros(len(function.events), dtype=np.int64)
        values = function.value(x, outside)
        _count(clipped, function.events, outside)
        return values

    def factors(self, function: Function, x: Floats, clipped: Counter[str]) -> Floats:
        outside = np.zeros(len(function.events), dtype=np.int64)
        p = function.factors(x, outside)
        _count(clipped, function.events, outside)
        return p


def _count(clipped: Counter[str], names: Sequence[str], counts: np.ndarray) -> None:
    clipped.update({names[at]: int(counts[at]) for at in np.flatnonzero(counts).tolist()})


def _evaluate(job: _Job, block: Block) -> list[tuple[Floats, Counter[str]]]:
    u, base, of_base = job.uniforms(block), job.base, Counter[str]()
    x = job.inputs(base, u, of_base)
    differences = [case for case in job.cases if isinstance(case, Difference)]
    results = []
    with np.errstate(all="ignore"):
        if len(differences) < len(job.cases):
            before = job.value(base, x, of_base)
        if job.changed_terms:
            assert isinstance(base, Function)
            size = len(base.point_factors)
            spare = max(len(case.own.point_factors) if case.own else 0 for case in differences)
            p = np.vstack([job.factors(base, x, of_base), np.empty((spare, block.size))])
            known = job.changed_terms.sample(p)
        for case in job.cases:
            clipped = Counter[str]()
            if isinstance(case, Difference):
                if case.own:
                    own = job.factors(case.own, job.inputs(case.own, u, clipped), clipped)
                    p[size : size + len(own)] = own
                values = case.value(p, known)
            else:
                values = job.value(case, job.inputs(case, u, clipped), clipped) - before
            results.append((values, clipped | of_base))
    return results


def draw(study: Study, base: Response, cases: Sequence[Paired]) -> list[PairedSample]:
    """The differences of all cases of one target, from one set of samples."""
    options, samples = study.options, [PairedSample([], Counter()) for _ in cases]
    functions = [base, *(function for function in map(_function_of, cases) if function)]
    names = list(dict.fromkeys(source.name for one in functions for source in one.inputs.sources))
    if not names:
        return samples
    if options.samples > min(limits.SAMPLES, options.memory_limit * 1e9 / _BYTES / len(cases)):
        raise ResourceError(
            f"{options.samples:,} samples of {len(cases):,} case(s) need more than the memory limit of "
            f"{options.memory_limit:g} GB. Ask for fewer samples or cases, or raise the limit."
        )
    for function in functions:  # builds the tables of quantiles once, for all tasks
        function.inputs.sample(np.full((len(function.inputs.sources), 1), 0.5), tabled=True)
    row_of = {name: row for row, name in enumerate(names)}
    differences = [case for case in cases if isinstance(case, Difference)]
    changed_terms = ChangedTerms(base, differences) if differences and isinstance(base, Function) else None
    job = _Job(Uniforms.of(options.sampler, options.seed, names), row_of, base, cases, changed_terms)
    plan = blocks(options.samples, len(base.inputs.names))
    for done, results in enumerate(study.workers.map(_evaluate, job, plan), 1):
        for sample, (values, clipped) in zip(samples, results, strict=True):
            sample.blocks.append(values)
            sample.clipped.update(clipped)
        progress.report("Monte Carlo", done, len(plan))
    return samples


def spread(
    sample: PairedSample, point: float, unit: str, limit: float | None, options: Options
) -> MonteCarlo:
    """The section that `analyze` gives, of a difference: it may be negative. `point` is that at the means."""
    parts = [kept for values in sample.blocks if len(kept := values[np.isfinite(values)])]
    if sample.blocks and not parts:
        raise InputError("a case is undefined in every sample. Check its expressions.")
    undefined = sum(map(len, sample.blocks)) - sum(map(len, parts))
    parts = parts or [np.array([point])] * 2
    ordered = np.sort(np.concatenate(parts))
    varies = ordered[-1] - ordered[0] > 1e-14 * abs(ordered[0])
    tail, confidence = (1 - options.confidence) / 2, options.confidence
    levels = np.unique(np.round([*_LEVELS, tail, 1 - tail], 10))
    lower, upper = estimators.quantiles(ordered, np.round([tail, 1 - tail], 10)).tolist()
    mean, std, skewness, kurtosis = estimators.moments(parts, ordered) if varies else (lower, 0.0, None, None)
    error, below, above = estimators.error_of_mean(parts, options) if varies else np.zeros(3)
    chance: tuple[float | None, ...] = (None, None, None)
    if limit is not None:
        chance = estimators.chance_below(parts, limit, confidence) if varies else (float(mean <= limit),) * 3
    return MonteCarlo(
        samples=options.samples,
        sampler=options.sampler,
        mean=mean,
        std=std,
        skewness=skewness,
        kurtosis=kurtosis,
        confidence=confidence,
        lower=lower,
        upper=upper,
        standard_error=defined(error),
        mean_lower=defined(mean - below),
        mean_upper=defined(mean + above),
        limit=limit,
        probability_below_limit=chance[0],
        probability_lower=chance[1],
        probability_upper=chance[2],
        undefined=undefined,
        percentiles=estimators.percentiles(parts, ordered, levels, confidence),
        clipped=[Clipped(*pair) for pair in sample.clipped.most_common()],
        unreached=[],
        unit=unit,
        values=ordered if varies else ordered[:1],
    )
