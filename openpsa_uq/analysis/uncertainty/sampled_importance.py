"""Samples of importance measures, and how many of them may be taken unasked."""

from __future__ import annotations

import math
from collections.abc import Callable

import numpy as np

from openpsa_uq.analysis.subject import Subject
from openpsa_uq.analysis.time_average.average import Average, Response, height
from openpsa_uq.analysis.uncertainty.sampling import Uniforms, blocks
from openpsa_uq.engine.arrays import Floats
from openpsa_uq.engine.evaluation.lanes import LANES

_BUDGET = 1.2e8  # products of the function times samples, that may be spent unasked
_TASKS = 4  # the samples are cut into at least so many, whatever the number of cores
_FEWEST = 100  # samples; from fewer, a chance says too little
_SETS_PER_PASS = 5  # sets that are evaluated anew, at 0 and at 1, in the time of one pass for all events


def is_listed(function: Response) -> bool:
    """Whether all its terms are lists of cut sets, for which many sets of events cost as much as one."""
    inner = function.function if isinstance(function, Average) else function
    return not inner.other_terms


def affordable_samples(function: Response, sets: int = 0) -> int:
    """How many samples of the importance of all events, or of so many sets, come cheaply; 0 for too few."""
    inner = function.function if isinstance(function, Average) else function
    work = sum(term.quantifier.work for term in inner.terms) + len(function.events)
    if isinstance(function, Average):
        work *= len(function.times)
    if not is_listed(function):
        work *= max(1, sets // _SETS_PER_PASS)
    return int(_BUDGET / work) // _FEWEST * _FEWEST


def over_samples(
    subject: Subject, function: Response, samples: int, measure: Callable[[Floats], Floats]
) -> Callable[[], Floats]:
    """Start `measure` on the factors of each sample. Gives what waits for the results, along the last axis."""
    inputs, options = function.inputs, subject.options
    uniforms = Uniforms.of(options.sampler, options.seed, [source.name for source in inputs.sources])
    u = np.hstack([uniforms(block) for block in blocks(samples, len(inputs.names))])
    x = inputs.sample(u, tabled=True)
    width = max(1, min(2**20 // height(function), LANES * math.ceil(samples / _TASKS / LANES)))

    def measured(start: int) -> Floats:
        with np.errstate(all="ignore"):
            return measure(function.factors(x[:, start : start + width]))

    parts = subject.running.enter_context(subject.study.workers.started(measured, range(0, samples, width)))
    return lambda: np.concatenate(list(parts), axis=-1)
