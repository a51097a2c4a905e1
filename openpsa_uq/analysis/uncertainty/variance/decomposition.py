"""The moments of a target and the shares of its variance, each by the best method that the target allows."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from openpsa_uq import progress
from openpsa_uq.analysis.study import Study
from openpsa_uq.analysis.subject import Subject
from openpsa_uq.analysis.time_average.average import Response
from openpsa_uq.analysis.uncertainty.sampling import Uniforms, blocks
from openpsa_uq.analysis.uncertainty.variance import screening
from openpsa_uq.analysis.uncertainty.variance.clusters import clustered
from openpsa_uq.analysis.uncertainty.variance.computed import Computed
from openpsa_uq.analysis.uncertainty.variance.errors import Estimate, of_blocks, of_replicates
from openpsa_uq.analysis.uncertainty.variance.expansion import Control, expansion
from openpsa_uq.analysis.uncertainty.variance.factors import Factors
from openpsa_uq.analysis.uncertainty.variance.quadrature import OutOfReach
from openpsa_uq.analysis.uncertainty.variance.sampled import Figures, Job, Subset, Sums, sums_of_blocks
from openpsa_uq.analysis.uncertainty.variance.shortening import Shortened, shortened
from openpsa_uq.engine.arrays import Floats
from openpsa_uq.model.elements import Target

QUADRATURE, CONTROL_VARIATE, IMPORTANCE_SAMPLING = "quadrature", "control variate", "importance sampling"
_WORK = 100_000  # products, that a pair of samples may cost before fewer pairs are drawn than `samples`
_FEWEST, _FEWEST_SHARE = 320, 0.1  # pairs, and their least share of `samples`
_MINOR_EFFORT = 0.1
_UNASKED_SHARE = 0.2  # of `samples`, at most, for indices that have a control and were not asked for
_UNBOUNDED = 0.01  # a share of the variance, from the outermost scores
WORTH_SHARING = 3e8  # products; less work than this goes faster on one core than on two
_TASK_CELLS = 2**19  # factors × pairs


class Indices(NamedTuple):
    """Per subset. `samples` is 0 where nothing was sampled, and `log_total` is then undefined."""

    first_order: Estimate
    total: Estimate
    log_total: Estimate
    samples: int


class Decomposition:
    """Of a target that has sources of uncertainty. `effort` scales the work that sampling may take."""

    def __init__(self, study: Study, target: Target, effort: float = 1.0) -> None:
        self.effort = effort
        self._study, self._options, self.function = study, study.options, study.sampled(target)
        self.workers = study.workers
        self.factors = Factors.of(self.function)
        self._computed: Computed | None = None
        self._control: Control | None = None
        self.method = IMPORTANCE_SAMPLING
        with np.errstate(all="ignore"):
            if (found := expansion(self.factors, study.compiler.solution(target).terms)) is None:
                return
            try:
                self._computed = Computed(clustered(found.products, self.factors), self.factors, effort)
            except OutOfReach:
                return
        self._control = found.control
        self.method = CONTROL_VARIATE if found.control else QUADRATURE

    @cached_property
    def _rough(self) -> Response:
        return screening.rough(self.function)

    @cached_property
    def scores(self) -> Floats:
        """Per source, a rough measure of the variance that it has a part in."""
        with np.errstate(all="ignore"):
            return self._computed.scores if self._computed else screening.scores(self._rough)

    @cached_property
    def _beyond_reach(self) -> float:
        """Roughly the share of the variance that lies at scores which the rules do not reach."""
        with np.errstate(all="ignore"):
            return float(self._computed.share_at_the_ends.sum()) if self._computed else 0.0

    def unbounded_source(self) -> str | None:
        """The source, if any, whose tail makes a variance that does not die out as far as it can be followed."""
        if self._computed and self._beyond_reach > _UNBOUNDED:
            return self.function.inputs.sources[np.argmax(self._computed.share_at_the_ends)].name
        return None

    def likely_to_lift(self) -> list[int]:
        """The sources, with those first that are the most likely to lift the mean above the point value."""
        with np.errstate(all="ignore"):
            lifts = self._computed.rough_lifts() if self._computed else self.scores
        return np.argsort(-lifts, kind="stable").tolist()

    def leading(self, count: int) -> list[int]:
        """The sources that have the largest part in the variance."""
        ranked = np.argsort(-self.scores, kind="stable")
        if self._computed and count < len(ranked):
            ranked = ranked[: 2 * count + 8]
            totals = self._computed.total([[source] for source in ranked.tolist()]).mean(axis=0)
            ranked = ranked[np.argsort(-totals, kind="stable")]
        return ranked[:count].tolist()

    @cached_property
    def shortened(self) -> Shortened:
        whole, solver = Shortened(self.factors, self._control, 0.0), self._study.compiler.solver
        if self._computed is None:
            return whole
        return shortened(self.factors, self._control, self._computed, solver) or whole

    @cached_property
    def _job(self) -> Job:
        """For the whole target, without subsets."""
        names = [*(source.name for source in self.function.inputs.sources), "\tcomponent"]
        keys = [f"{name}\n{sample}" for sample in "AB" for name in names]
        uniforms = Uniforms.of(self._options.sampler, self._options.seed, keys)
        with np.errstate(all="ignore"):
            if computed := self._computed:
                control, mixture = self._control, computed.mixture()
                centre = float(computed.mean.mean()) * computed.scale
                job = Job(self.factors, control, mixture, uniforms, centre, centre, computed.scale)
                return job if self.method == QUADRATURE else job.centred()
            mixture, centre = screening.mixture(self._rough, self.scores), self.function.point_value
            return Job(self.factors, None, mixture, uniforms, centre, 0.0, centre or 1.0).centred()

    def _pair_count(self, job: Job, most: float = 1.0) -> int:
        """The share `most` of `samples`, or fewer where they would take long."""
        share = self.effort * min(max(_WORK / job.work, _FEWEST_SHARE), most)
        return max(round(self._options.samples * share), _FEWEST)

    def _sums(self, job: Job, pairs: int, label: str) -> Floats:
        plan = blocks(pairs, 2 * len(job.uniforms.keys) + len(job.target))
        fewest_tasks = 2 if pairs * job.work > WORTH_SHARING else 1
        width = max(
            1, min(len(plan) // fewest_tasks, min(_TASK_CELLS // len(job.target), 8192) // plan[0].size)
        )
        tasks, found = [plan[start : start + width] for start in range(0, len(plan), width)], []
        for sums in self.workers.map(sums_of_blocks, job, tasks):
            found.append(sums)
            progress.report(label, len(found), len(tasks))
        return np.concatenate(found, axis=-1)

    @cached_property
    def samples(self) -> int:
        """The pairs of samples behind the moments."""
        return 0 if self.method == QUADRATURE else self._pair_count(self._job)

    @cached_property
    def moments(self) -> Estimate:
        """The mean and the standard deviation."""
        with np.errstate(all="ignore"):
            known, margin = np.zeros(2), np.zeros(2)
            if computed := self._computed:
                deviation = np.sqrt(np.maximum(computed.variance, 0.0))
                of_sum = of_replicates(np.column_stack([computed.mean, deviation]) * computed.scale)
                beyond = np.array([0.0, self._beyond_reach * of_sum.value[1]])
                of_sum = of_sum.widened(math.inf if self.unbounded_source() else beyond)
                if self.method == QUADRATURE:
                    return of_sum
                known, margin = np.array([0.0, computed.variance.mean()]), of_sum.error / of_sum.value
            job = self._job

            def mean_and_deviation(sums: Floats) -> Floats:
                found = Sums(*sums).controlled(known)
                return np.array(
                    [job.centre / job.scale + found.mean, np.sqrt(np.maximum(found.variance, 0.0))]
                )

            sums = self._sums(job, self.samples, "Moments")
            found = of_blocks(sums, mean_and_deviation, self._options.confidence)
            found = found.widened(np.nan_to_num(margin, posinf=math.inf) * found.value)
        return Estimate(*(job.scale * figures for figures in found))

    def indices(self, subsets: Sequence[list[int]], *, thorough: bool) -> Indices:
        """Sobol indices. `thorough` adds those of the logarithm, and spares no samples unless cut sets are many."""
        count = len(subsets)
        with np.errstate(all="ignore"):
            known, of_sum = np.zeros(2 + 2 * count), Estimate(*np.zeros((3, 2 * count)))
            if computed := self._computed:
                variances = np.hstack([computed.first_order(subsets), computed.total(subsets)])
                known = np.concatenate([[0.0, computed.variance.mean()], variances.mean(axis=0)])
                of_sum = of_replicates(variances / computed.variance[:, None]).widened(
                    1e-9 + self._beyond_reach
                )
            pairs, found = 0, Estimate(*np.full((3, 3 * count), math.nan))
            if thorough or self.method != QUADRATURE:
                pairs, found = self._sampled_indices(subsets, known, thorough)
        shares = (
            of_sum
            if self.method == QUADRATURE
            else found.part(slice(2 * count)).widened(np.nan_to_num(of_sum.error))
        )
        return Indices(
            shares.part(slice(count)),
            shares.part(slice(count, None)),
            found.part(slice(2 * count, None)),
            pairs,
        )

    def _sampled_indices(
        self, subsets: Sequence[list[int]], known: Floats, thorough: bool
    ) -> tuple[int, Estimate]:
        """The number of pairs; then the first-order indices, the total ones, and those of the logarithm."""
        target, control, missing = self.shortened
        job = replace(
            self._job,
            target=target,
            control=control,
            centre=self._job.centre - missing,
            control_centre=self._job.control_centre - missing,
            subsets=[Subset(self.factors, subset) for subset in subsets],
            missing=missing,
        )
        whole = target is self.factors
        if thorough and whole:
            pairs = max(self._options.samples, _FEWEST)
        else:
            pairs = self._pair_count(job, 1.0 if thorough or self._computed is None else _UNASKED_SHARE)

        def shares(rows: Floats) -> Floats:
            sums = Sums(*rows)
            plain, logarithm = sums.controlled(known), Figures.unpacked(sums.logarithm / sums.weight)
            parts = plain.first_order / plain.variance, plain.total / plain.variance
            return np.concatenate([*parts, logarithm.total / logarithm.variance])

        sums = self._sums(job, pairs, "Sobol indices")
        found = of_blocks(sums, shares, self._options.confidence)
        if whole or self.method == QUADRATURE:
            return pairs, found
        # The control makes up for the cut sets left out. How far it fails to shows in the variance.
        variance = Sums(*sums.sum(axis=-1, keepdims=True)).controlled(known).variance
        shortfall = abs(variance / (self.moments.value[1] / job.scale) ** 2 - 1)
        return pairs, found.widened(shortfall * np.sqrt(np.abs(found.value)))


def varies(function: Response) -> bool:
    return any(one.std for one in function.inputs.uncertain.values())


def _decomposition(subject: Subject) -> Decomposition:
    return Decomposition(subject.study, subject.target, _MINOR_EFFORT if subject.is_minor else 1.0)


def decomposition_of(subject: Subject) -> Decomposition | None:
    """The one that the subject's methods share; None where no input varies."""
    return subject.own(_decomposition) if varies(subject.function) else None
