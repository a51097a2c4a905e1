"""A study whose targets are averaged over time, and the choice between that and a plain study."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import cached_property

import numpy as np

from openpsa_uq.analysis.options import Options
from openpsa_uq.analysis.study import Study
from openpsa_uq.analysis.time_average.average import Average, Response
from openpsa_uq.analysis.time_average.before_logic import AverageBeforeLogic
from openpsa_uq.analysis.time_average.schedule import TestSchedules
from openpsa_uq.engine.evaluation.function import Function
from openpsa_uq.findings import Finding, assumption, note, risk
from openpsa_uq.model.components import components_of
from openpsa_uq.model.elements import Target
from openpsa_uq.model.expressions.expression import Expression
from openpsa_uq.model.lowering.common_cause.beta_factor import failure_rates
from openpsa_uq.model.lowering.common_cause.ccf_scopes import whole_of
from openpsa_uq.model.lowering.common_cause.common_causes import Cause, causes_of
from openpsa_uq.model.lowering.expand import expand
from openpsa_uq.model.lowering.time_dependence import hold_missions, over_time, uses_sis_components
from openpsa_uq.model.model import Model
from openpsa_uq.results.run import TargetResult
from openpsa_uq.wording import duration, listing


def open_study(model: Model, options: Options) -> Study:
    """Averaged over time where the logic uses `sis` components or the options ask for it."""
    model = with_common_cause_options(model, options)
    if options.average != "auto" or uses_sis_components(model):
        return AveragedStudy(model, options)
    study = Study(model, options)
    if options.life:
        message = "the life changes nothing here: only `sis` components are averaged over time."
        study.findings.append(note("option-without-effect", message))
    return study


def with_common_cause_options(model: Model, options: Options) -> Model:
    """A copy that tells the lowering how to treat CCF groups, and which gates are functions of their own."""
    if not any(component.ccf_group for component in components_of(model).values()):
        return model
    model = model.copy()
    model.settings.update(test_repairs=options.test_repairs, voting_factor=options.voting_factor)
    wanted = {name.removeprefix("gate=").casefold() for name in options.targets or ()}
    for name, gate in model.gates.items():
        if name.casefold() in wanted:
            model.gates[name] = replace(gate, top=True)
    return model


class AveragedStudy(Study):
    """Each target that depends on time is its average: after the logic, unless the options say `before`.

    With `safe`, `sis` components stand for their safe failures. `timed` is the model as it is averaged.
    """

    def __init__(self, model: Model, options: Options, *, safe: bool = False) -> None:
        self.timed = over_time(model) if options.average == "after" else model
        self._safe = safe
        held = self.timed.copy()
        self._missions = hold_missions(held)
        self._channels = set(components_of(self.timed, "sis"))
        self._tested = set(components_of(model, "tested"))
        lowered = expand(held, safe=safe)
        self._schedules = TestSchedules(
            lowered, options.life or (None if self._missions else options.mission_time)
        )
        self._functions: dict[Target, Response] = {}
        self._sampled: dict[Target, Response] = {}
        super().__init__(model, options, lowered)

    @cached_property
    def failure_rates(self) -> dict[str, tuple[Expression, Expression]]:
        """The detected and the undetected rate of each event that stems from a component."""
        return failure_rates(self.timed, safe=self._safe)

    @cached_property
    def common_causes(self) -> list[Cause]:
        return causes_of(self.timed)

    def function(self, target: Target) -> Response:
        if target not in self._functions:
            self._functions[target] = self.averaged(self.compiler.function(target))
        return self._functions[target]

    def averaged(self, function: Function) -> Response:
        """The average of a compiled function of this study; itself where it does not depend on time."""
        schedules = self._schedules.schedules(function.events)
        if schedules is None:
            return function
        gate = self.model.gates.get(function.target.name)
        whole = whole_of(gate) if gate else None
        events = self.compiler.function(whole).events if whole else function.events
        # Where nothing repeats, the average is over the mission time; but `sis` components need a life.
        fallback = self.model.mission_time if self._channels.isdisjoint(events) else None
        kind = AverageBeforeLogic if self.options.average == "before" else Average
        return kind(function, schedules, self._life(events), fallback)

    def _life(self, events: Sequence[str]) -> float | None:
        """The mission time stands in for it; but not beside missions, nor where only `tested` rows are timed."""
        timed = self._channels.intersection(events)
        if self._missions.intersection(events) or (timed and timed <= self._tested):
            return self.options.life
        return self.options.life or self.options.mission_time

    def sampled(self, target: Target) -> Response:
        if target not in self._sampled:
            function = self.function(target)
            self._sampled[target] = function.shortened() if isinstance(function, Average) else function
        return self._sampled[target]

    def is_snapshot(self, target: Target) -> bool:
        return False

    def result(self, target: Target) -> TargetResult:
        result, function = super().result(target), self.function(target)
        if isinstance(function, Average):
            result.bounds = None  # they hold for one instant
            result.notes.append(average_note(function, function.span.basis))
            self.findings += (replace(finding, place=target.name) for finding in _findings_of(function))
            if result.method != "exact" and (self.options.cutoff or self.options.max_order):
                message = "the time average lacks the cut sets that were left out, and may be too low."
                self.findings.append(risk("average-truncated", message, target.name))
        return result


def average_note(average: Average, basis: str) -> str:
    when = "before" if isinstance(average, AverageBeforeLogic) else "after"
    return f"This is the time average, taken {when} the logic, over {basis}."


def _findings_of(average: Average) -> Iterator[Finding]:
    longest = max((one.interval for one in average.schedules if one.interval < np.inf), default=0.0)
    if average.span.end - average.span.start < longest * (1 - 1e-9):
        yield risk(
            "life-shorter-than-tests",
            f"the average is over {average.span.basis}, which ends before the longest test or replacement "
            f"interval ({duration(longest)}). Over a longer life the average is higher.",
        )
    if names := average.clipped_at_point:
        message = f"for part of the time, {listing(names)} came out above 1 and were clipped to it."
        yield assumption("probability-clipped", message)
