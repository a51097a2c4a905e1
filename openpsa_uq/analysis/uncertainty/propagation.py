"""Samples of the inputs, shared between targets, and carried through each."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from itertools import accumulate, pairwise
from typing import NamedTuple

import numpy as np
from scipy.special import ndtri

from openpsa_uq import limits, progress
from openpsa_uq.analysis.options import Options
from openpsa_uq.analysis.study import Study
from openpsa_uq.analysis.subject import Subject
from openpsa_uq.analysis.time_average.average import Response
from openpsa_uq.analysis.uncertainty.estimators import error_of_mean
from openpsa_uq.analysis.uncertainty.sampling import Block, Uniforms, blocks
from openpsa_uq.analysis.uncertainty.variance.decomposition import Decomposition, varies
from openpsa_uq.analysis.uncertainty.variance.errors import Estimate
from openpsa_uq.engine.arrays import Counts, Floats, Indices
from openpsa_uq.engine.evaluation.function import Function
from openpsa_uq.engine.evaluation.inputs import Inputs
from openpsa_uq.errors import ResourceError
from openpsa_uq.model.elements import Target

_BYTES = 16  # per sample and target: its value, in order of drawing and sorted
# Small blocks go to the workers a few at a time, or threads would mostly wait for the interpreter lock.
_TASK_CELLS, _TASK_BLOCKS = 2**18, 2


@dataclass
class Sample:
    """The values of one target, block by block, with NaN where the target is undefined."""

    function: Response
    uniforms: Uniforms
    sources: list[int]  # the rows of `uniforms` that are the function's sources
    clipped: Counts  # per event, then per input
    blocks: list[Floats] = field(default_factory=list)
    computed: Estimate | None = None  # the mean and the deviation, where the sample was drawn to a precision

    @property
    def size(self) -> int:
        return sum(map(len, self.blocks))

    def defined(self) -> list[Floats]:
        kept = [
            values[np.isfinite(values)] if not np.isfinite(values).all() else values for values in self.blocks
        ]
        return [values for values in kept if len(values)]


class _Group:
    """Targets that are evaluated together: all that are taken at one instant, or one time average."""

    def __init__(self, functions: Mapping[Target, Response]) -> None:
        self.targets, self.whole = list(functions), next(iter(functions.values()))
        self._parts: list[tuple[Function, Indices]] = []
        if len(plain := [one for one in functions.values() if isinstance(one, Function)]) > 1:
            self.whole, rows = Function.joined(plain)
            self._parts = list(zip(plain, rows, strict=True))

    def values(self, x: Floats) -> list[tuple[Floats, Counts]]:
        """Per target, the values and how many samples of each event were clipped. Each event is computed once."""
        whole, clipped = self.whole, np.zeros(len(self.whole.events), dtype=np.int64)
        if not (self._parts and isinstance(whole, Function)):
            return [(whole.value(x, clipped), clipped)]
        values = np.empty((len(self._parts), x.shape[1]))
        for block in whole.blocks(x.shape[1]):
            p = whole.factors(x[:, block], clipped)
            for own, (function, rows) in zip(values, self._parts, strict=True):
                own[block] = function.quantify(p, rows)
        counts = (clipped[rows[: len(function.events)]] for function, rows in self._parts)
        return list(zip(values, counts, strict=True))


def _groups(functions: Mapping[Target, Response]) -> list[_Group]:
    plain: dict[Target, Response] = {t: one for t, one in functions.items() if isinstance(one, Function)}
    averages = ({target: one} for target, one in functions.items() if target not in plain)
    return [_Group(members) for members in (plain, *averages) if members]


class _Job(NamedTuple):
    uniforms: Uniforms
    inputs: Inputs
    groups: list[tuple[_Group, slice | Counts]]  # each with its rows of the shared inputs


def _evaluate(job: _Job, task: Sequence[Block]) -> tuple[list[tuple[Floats, Counts]], Counts]:
    """The results of the targets, group by group, and how many samples of each input were clipped."""
    outside = np.zeros(len(job.inputs.names), dtype=np.int64)
    x = job.inputs.sample(job.uniforms(*task), outside, tabled=True)
    with np.errstate(all="ignore"):
        return [result for group, rows in job.groups for result in group.values(x[rows])], outside


def _rows(own: Inputs, shared: Inputs) -> slice | Counts:
    return (
        slice(None) if own is shared else np.array([shared.row[name] for name in own.names], dtype=np.int64)
    )


def draw(study: Study, targets: Sequence[Target]) -> dict[Target, Sample]:
    """One set of input samples, through each of the targets that has an uncertain input."""
    options = study.options
    functions = {t: study.sampled(t) for t in targets if study.function(t).inputs.sources}
    if not functions:
        return {}
    groups = _groups(functions)
    inputs = study.inputs([group.whole for group in groups])
    uniforms = Uniforms.of(options.sampler, options.seed, [source.name for source in inputs.sources])
    samples: dict[Target, Sample] = {}
    rows = {target: _rows(function.inputs, inputs) for target, function in functions.items()}
    for target, function in functions.items():
        own = function.inputs
        sources = [inputs.source_of[inputs.row[own.names[one.members[0].row]]] for one in own.sources]
        samples[target] = Sample(
            function, uniforms, sources, np.zeros(len(function.events) + len(own.names), dtype=np.int64)
        )
    most = min(limits.SAMPLES, int(options.memory_limit * 1e9 / _BYTES / len(samples)))
    if options.samples > most:
        raise ResourceError(
            f"{options.samples:,} samples of {len(samples)} target(s) need more than the memory limit of "
            f"{options.memory_limit:g} GB. Ask for fewer samples or targets, or raise the limit."
        )
    medians = np.full((len(inputs.sources), 1), 0.5)
    inputs.sample(medians, tabled=True)  # builds the tables once, for all tasks
    if options.precision:
        for target, sample in samples.items():
            sample.computed = Decomposition(study, target).moments if varies(sample.function) else None
    plan, unmet, done = blocks(options.samples, len(inputs.names)), list(samples), 0
    while unmet and plan:
        groups = _groups({target: functions[target] for target in unmet}) if done else groups
        job = _Job(uniforms, inputs, [(group, _rows(group.whole.inputs, inputs)) for group in groups])
        targets = [target for group in groups for target in group.targets]
        total = done + sum(block.size for block in plan)
        width = max(1, min(_TASK_CELLS // (len(inputs.names) * plan[0].size), _TASK_BLOCKS))
        tasks = [plan[start : start + width] for start in range(0, len(plan), width)]
        for task, (results, outside) in zip(tasks, study.workers.map(_evaluate, job, tasks), strict=True):
            ends = list(accumulate((block.size for block in task), initial=0))
            for target, (values, clipped) in zip(targets, results, strict=True):
                samples[target].blocks += [values[start:stop] for start, stop in pairwise(ends)]
                samples[target].clipped += np.concatenate([clipped, outside[rows[target]]])
            done += ends[-1]
            progress.report("Monte Carlo", done, total)
        # The error falls with the root of the sample size. An early estimate of it is rough, so the size doubles.
        needed = {target: done * _shortfall(samples[target], options) ** 2 for target in unmet}
        unmet = [target for target in unmet if done < needed[target] <= 100 * most]
        unmet = [target for target in unmet if needed[target] <= 2 * most or done < most / 100]
        last = plan[-1]
        plan = [Block(last.number + 1 + n, last.size) for n in range(min(done, most - done) // last.size)]
    return samples


def _shortfall(sample: Sample, options: Options) -> float:
    """How many times too wide the mean's interval is.

    A sample that has not yet met the tail is both too low and too sure of itself, and would stop just then. So
    its mean must also be within the precision of the computed one.
    """
    parts = sample.defined() if options.precision else []
    total = sum(float(values.sum()) for values in parts)
    if not (options.precision and total):
        return 0.0
    if len(parts) < 10:  # too few blocks to trust their scatter
        return 1.5
    _, below, above = error_of_mean(parts, options)
    count = sum(map(len, parts))
    mean, reach = total / count, float(max(below, above))
    if sample.computed is not None:
        (true_mean, deviation), allowed = sample.computed.value, options.precision * mean
        if abs(true_mean - mean) > max(allowed, 2 * sample.computed.error[0]):
            of_plain_sample = ndtri((1 + options.confidence) / 2) * deviation / math.sqrt(count)
            return max(float(of_plain_sample / true_mean) / options.precision, 1.5)
    return reach / mean / options.precision


def shared_samples(subject: Subject) -> dict[Target, Sample]:
    """The samples of all main targets; for `Subject.once`."""
    return draw(subject.study, subject.main_targets)
