"""A model under the options of a run: changed, lowered and compiled once, ready for any analysis."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from functools import cached_property

from openpsa_uq.analysis.cross_checks import source_results
from openpsa_uq.analysis.cross_checks.idle_changes import idle_changes
from openpsa_uq.analysis.cross_checks.stale_cut_sets import found_from_other_logic, stale_cut_sets
from openpsa_uq.analysis.leading import leading_first, shown_kind
from openpsa_uq.analysis.options import Options
from openpsa_uq.analysis.time_average.average import Response
from openpsa_uq.engine.compiler import Compiler, nothing_to_quantify
from openpsa_uq.engine.evaluation.inputs import Inputs
from openpsa_uq.findings import Finding
from openpsa_uq.model import cut_set_logic
from openpsa_uq.model.elements import Element, Target
from openpsa_uq.model.expressions.expression import Operation, walk
from openpsa_uq.model.expressions.units import HOURS_PER_YEAR
from openpsa_uq.model.lowering.changes import changed, sets_true
from openpsa_uq.model.lowering.expand import expand
from openpsa_uq.model.lowering.operation import set_hours_per_year, set_mission_time
from openpsa_uq.model.model import Model
from openpsa_uq.model.point_values import PointValues
from openpsa_uq.results.run import TargetResult
from openpsa_uq.wording import duration

_SET = "the option set"  # the place of an override that --set made


def adjusted(model: Model, options: Options) -> Model:
    """A copy with the mission time, the changes and the hours of operation that the options give."""
    model = model.copy()
    if options.mission_time is not None:
        set_mission_time(model, options.mission_time)
    model = changed(model, options.set)
    if options.hours_per_year != HOURS_PER_YEAR:
        set_hours_per_year(model, options.hours_per_year)
    return model


class Study:
    """The targets of an adjusted model, each as a function of the parameters.

    `model` still has its common-cause groups and event trees; `compiler.model` is the lowered one.
    """

    def __init__(self, model: Model, options: Options, lowered: Model | None = None) -> None:
        self.model, self.options = model, options
        self.compiler = Compiler(lowered or expand(model), options.solver())
        self.workers = self.compiler.workers
        self.findings: list[Finding] = []  # of the analyses; those of reading and lowering are in the model
        self.why_leading = ""

    def targets(self) -> list[Target]:
        """The targets, solved, with the leading one first."""
        names = self.options.targets
        targets, unsolved = self.compiler.targets(list(names) if names else None)
        self.findings += source_results.left_out(self.compiler, unsolved)
        if not targets:
            raise nothing_to_quantify(self.compiler.model)
        self.compiler.prepare(targets)
        for total in (one for one in targets if one.kind == "total" and not names):
            self.compiler.evaluate_together(total)
        self.findings += source_results.rules_passed_over(self.compiler, targets)
        if self._is_the_source_model():
            self.findings += source_results.differences(self.compiler, targets)
        changes = (one.name for one in self.model.provenance.overrides if one.place == _SET)
        self.findings += idle_changes(self.model, self.compiler, targets, changes if self.options.set else ())
        if cut_set_logic.is_stale(self.model):
            self.findings += found_from_other_logic(self.compiler, targets)
        elif sets_true(self.options.set):
            self.findings += stale_cut_sets(self.compiler, targets)
        return self.ordered(targets)

    def _is_the_source_model(self) -> bool:
        """After a change, the results of the source tool are not those of this model."""
        options = self.options
        timed_anew = options.mission_time is not None or options.hours_per_year != HOURS_PER_YEAR
        return not (self.model.provenance.overrides or timed_anew or options.average == "after")

    def ordered(self, targets: Sequence[Target]) -> list[Target]:
        if self.options.targets:
            self.why_leading = f"the first of {len(targets):,} named targets" if len(targets) > 1 else ""
            return list(targets)
        ranked, self.why_leading = leading_first(targets, self.model.gates, self.function)
        return ranked

    def function(self, target: Target) -> Response:
        return self.compiler.function(target)

    def sampled(self, target: Target) -> Response:
        """The function to evaluate many times."""
        return self.function(target)

    def inputs(self, functions: Sequence[Response]) -> Inputs:
        """The inputs of all the functions together."""
        names = list(dict.fromkeys(name for function in functions for name in function.inputs.names))
        whole = (function.inputs for function in functions if len(function.inputs.names) == len(names))
        return next(whole, None) or Inputs(self.compiler.table.expressions, names)

    @cached_property
    def points(self) -> PointValues:
        return PointValues(self.compiler.model)

    def result(self, target: Target) -> TargetResult:
        """The target's value, without any analysis of it."""
        function, solution = self.function(target), self.compiler.solution(target)
        result = TargetResult(
            target.name,
            shown_kind(target, self.model.gates),
            function.point_value,
            solution.method,
            function.unit,
            self._description(target),
            self.compiler.model.provenance.stored_values.get(target),
            solution.bounds,
            list(solution.notes),
        )
        self.findings += solution.findings
        if self.is_snapshot(target):
            result.notes.append(
                f"This is the value at the mission time of {duration(self.compiler.model.mission_time)}. For its "
                "average over the tests, use `sil`, or --average after."
            )
        return result

    def _description(self, target: Target) -> str:
        model = self.compiler.model
        by_kind: dict[str, Mapping[str, Element]] = {
            "gate": model.gates,
            "sequence": model.sequences,
            "end-state": model.end_states,
        }
        element = by_kind.get(target.kind, {}).get(target.name) or model.cut_sets.get(target)
        return element.description if element else ""

    def is_snapshot(self, target: Target) -> bool:
        """Whether the target rises and falls with periodic tests, and is taken at one instant."""
        return bool(
            self._periodic_events and self._periodic_events.intersection(self.function(target).events)
        )

    @cached_property
    def _periodic_events(self) -> set[str]:
        return {
            event.name
            for event in self.compiler.model.events.values()
            if isinstance(event.value, Operation)
            and any(isinstance(n, Operation) and n.operator == "periodic-test" for n in walk(event.value))
        }

    def judges(self, result: TargetResult, leading: TargetResult) -> bool:
        """Whether the limit applies: a limit on a frequency says nothing of a probability beside it."""
        return bool(self.options.targets) or result.unit == leading.unit
