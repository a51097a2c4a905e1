"""Sampled means and variances, with a sum of products as a control variate where there is one.

With two independent samples A and B, and AB as A with a subset of the sources taken from B, d = f(AB) − f(A). The
subset's first-order variance is E[(f(B) − mean)·d] (Saltelli), and its total variance E[d²]/2 (Jansen). The same
is sampled for the control, whose true figures are known; its sampling error is then taken off the target's.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from openpsa_uq.analysis.uncertainty.sampling import Block, Uniforms
from openpsa_uq.analysis.uncertainty.variance.expansion import Control
from openpsa_uq.analysis.uncertainty.variance.factors import Evaluated, Factors
from openpsa_uq.analysis.uncertainty.variance.tails import Mixture
from openpsa_uq.engine.arrays import Floats
from openpsa_uq.engine.evaluation.quantiles import normal_scores

_PILOT = 128  # samples


class Figures(NamedTuple):
    """What is sampled of one function. The first two are taken about a centre near the mean."""

    mean: Floats
    square: Floats
    first_order: Floats  # per subset
    total: Floats

    def packed(self) -> Floats:
        return np.concatenate([self.mean[None], self.square[None], self.first_order, self.total])

    @classmethod
    def unpacked(cls, rows: Floats) -> Figures:
        return cls(rows[0], rows[1], *np.split(rows[2:], 2))

    @property
    def variance(self) -> Floats:
        return self.square - self.mean**2


class Sums(NamedTuple):
    """Each has a row per packed figure, and a column for each set of samples."""

    weight: Floats
    target: Floats
    control: Floats
    both: Floats  # of target × control
    control_squared: Floats
    samples: Floats
    logarithm: Floats  # the target's figures on the log scale

    def controlled(self, known: Floats) -> Figures:
        """The target's figures, less the control's sampling error times the slope of their regression."""
        scatter = self.control_squared - self.control**2 / self.samples
        slope = (self.both - self.target * self.control / self.samples) / scatter
        slope = np.where(scatter > 0, np.clip(np.nan_to_num(slope), 0.0, 2.0), 1.0)
        return Figures.unpacked(
            self.target / self.weight - slope * (self.control / self.weight - known[:, None])
        )


class Subset:
    """Some sources, and the `rows` of the factors that they are behind."""

    def __init__(self, factors: Factors, sources: list[int]) -> None:
        self.sources, moved, inside = sources, factors.behind(sources), set(sources)
        self.rows = factors.rows_of(moved)
        shared = [factor for factor in moved if not factors.sources[factor] <= inside]
        self._shared = factors.some(shared) if shared else None

    def mixed(self, a: Floats, b: Floats, factors_at_b: Floats) -> Floats:
        """The rows at AB, for the scores `a` and `b`. Only those that also depend on other sources differ from B's."""
        values = factors_at_b[self.rows]
        if shared := self._shared:
            from_b = np.isin(shared.sources, self.sources)[:, None]
            scores = np.where(from_b, b[shared.sources], a[shared.sources])
            values[np.searchsorted(self.rows, shared.rows)] = shared.at_scores(scores)
        return values


@dataclass(frozen=True)
class Job:
    """Values are in units of `scale`, and are taken about their centres. The control's must be its mean.

    `missing` is added to the target for its logarithm.
    """

    target: Factors
    control: Control | None
    mixture: Mixture
    uniforms: Uniforms
    centre: float
    control_centre: float
    scale: float
    subsets: Sequence[Subset] = ()
    missing: float = 0.0

    @property
    def work(self) -> int:
        """Of a pair of samples, in products."""
        quantifying = self.target.work_of_logic + (self.control.lists.work // 2 if self.control else 0)
        return 2 * self.target.work_of_factors + (2 + len(self.subsets)) * quantifying

    def values(self, sample: Evaluated) -> Floats:
        """Rows: the target, the control and the target's logarithm."""
        if self.control:
            target, control = self.control.beside(sample)
            control = control - self.control_centre
        else:
            target, control = sample.value, np.zeros(sample.p.shape[1])
        logarithm = np.log((target + self.missing) / self.scale)
        return np.array([(target - self.centre) / self.scale, control / self.scale, logarithm])

    def centred(self) -> Job:
        """With the target's centre from a pilot sample.

        Where the target saturates, its mean is far below the control's. Taken about that, its variance would be
        a small difference of large numbers.
        """
        plain = np.random.default_rng(0).standard_normal((len(self.uniforms.keys) // 2, _PILOT))
        scores, weights = self.mixture.sample(plain)
        target, x = self.target, self.target.inputs.at_scores(scores)
        values = np.concatenate([target.quantify(target.at(x[:, batch])) for batch in target.batches(_PILOT)])
        weights = weights * np.isfinite(values)
        mean = float(np.nansum(weights * values) / weights.sum())
        deviation = np.sqrt(np.nansum(weights * ((values - mean) / self.scale) ** 2) / weights.sum())
        # Where the pilot cannot tell the two apart, the given centre is the better one.
        is_off = abs(mean - self.centre) > 3 * self.scale * deviation / _PILOT**0.5
        return replace(self, centre=mean) if is_off else self


def sums_of_blocks(job: Job, task: Sequence[Block]) -> Floats:
    """The `Sums` of each block, along the last axis."""
    with np.errstate(all="ignore"):
        a, b = map(job.mixture.sample, np.split(normal_scores(job.uniforms(*task)), 2))
        on_a, on_b = (
            Evaluated(job.target, job.target.at(job.target.inputs.at_scores(one.scores))) for one in (a, b)
        )
        at_a, at_b = job.values(on_a), job.values(on_b)
        first_order, total = np.empty((2, len(job.subsets), *at_a.shape))
        for index, subset in enumerate(job.subsets):
            with on_a.changed(subset.rows, subset.mixed(a.scores, b.scores, on_b.p)):
                change = job.values(on_a) - at_a
            first_order[index] = a.weights * b.weights * at_b * change
            total[index] = job.mixture.weights_of_change(a, b, subset.sources) * change**2 / 2
        mean, square = ((a.weights * at_a**n + b.weights * at_b**n) / 2 for n in (1, 2))
        target, control, logarithm = Figures(mean, square, first_order, total).packed().transpose(1, 0, 2)
        # An undefined sample is left out. A result of 0 is not: it leaves no figures on the log scale.
        defined = np.isfinite(target) & np.isfinite(control)
        weight = defined * (a.weights + b.weights) / 2
        terms = Sums(weight, target, control, target * control, control**2, defined.astype(float), logarithm)
        starts = np.cumsum([0, *(block.size for block in task[:-1])])
        sums = [np.add.reduceat(np.where(defined, term, 0.0), starts, axis=1) for term in terms]
    return np.array(sums)
