"""The command `what-if`: solve the base once, then each case, then sample all their differences together."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

from openpsa_uq import progress
from openpsa_uq.analysis.analyze import finished_run
from openpsa_uq.analysis.cross_checks.idle_changes import idle_changes
from openpsa_uq.analysis.cross_checks.stale_cut_sets import stale_cut_sets
from openpsa_uq.analysis.judging import caveats
from openpsa_uq.analysis.options import Options
from openpsa_uq.analysis.structure.truncation import truncation
from openpsa_uq.analysis.study import adjusted
from openpsa_uq.analysis.what_if import bands, judging, paired_samples
from openpsa_uq.analysis.what_if.baseline import Baseline, SolvedCase, open_baselines
from openpsa_uq.analysis.what_if.cases import ReadAgain, Variation, applied, check, gathered
from openpsa_uq.analysis.what_if.comparison import BaseIndex, Comparison
from openpsa_uq.analysis.what_if.difference import Difference
from openpsa_uq.analysis.what_if.reasons import SEARCHED, Explainer, Reasons
from openpsa_uq.analysis.what_if.section import CaseResult, WhatIf
from openpsa_uq.engine.evaluation.function import Function
from openpsa_uq.errors import InputError
from openpsa_uq.findings import Finding, assumption, note, risk, risks
from openpsa_uq.model.elements import Target
from openpsa_uq.model.lowering.changes import quantity
from openpsa_uq.model.lowering.true_events import kept_in_cut_sets, missed_by_rules
from openpsa_uq.model.model import Model
from openpsa_uq.results.rows import defined, ratio
from openpsa_uq.results.run import Run, TargetResult
from openpsa_uq.wording import figure, listing

_TOP = 10  # rows of each kind of reason, per case
_ALIKE = 1e-3  # two increases that are closer differ only beyond the three figures shown


@dataclass
class _Outcome:
    """One case of one target, before sampling. The study of the case is not kept, so memory stays small."""

    variation: Variation
    target: Target
    result: TargetResult
    paired: paired_samples.Paired
    reasons: Reasons
    parts_solved: int
    stored_value: float | None
    findings: list[Finding]


class _Runner:
    def __init__(self, baseline: Baseline, stored: Baseline | None, limit: judging.Limit, top: int) -> None:
        self.baseline, self.stored, self.limit = baseline, stored, limit
        self._explainers = {target: Explainer(baseline, target, top) for target in baseline.targets if top}
        bases = {target: baseline.study.sampled(target) for target in baseline.targets}
        self._indexes = {target: BaseIndex(one) for target, one in bases.items() if isinstance(one, Function)}
        self._known = set(baseline.study.compiler.model.provenance.findings)
        if limit.options.limit is not None:
            caveats.add_values_after_logic(baseline.study, baseline.results)

    def _solved(self, model: Model) -> SolvedCase:
        """Where a rule may raise the risk of a true event, the case is solved with and without the rule seeing it."""
        baseline, base, leading = self.baseline, self.baseline.study.model, self.baseline.targets[0]
        missed = missed_by_rules(model, base)
        if not missed:
            return baseline.solved(model)
        model = model.copy()
        model.provenance.findings = [one for one in model.provenance.findings if one not in missed.values()]
        if len(baseline.stored) == len(baseline.parts):  # these carry what the rules did
            return baseline.solved(model)
        readings = [baseline.solved(one) for one in (model, kept_in_cut_sets(model, base, missed))]
        unseen, seen = ([one.study.result(target).value for target in baseline.targets] for one in readings)
        chosen, used, other = readings[0], unseen, seen
        if seen[0] > unseen[0]:
            chosen, used, other = readings[1], seen, unseen
        message = (
            f"rules ask for {listing(list(missed), 3)}. A true event is in no cut set, so they do not see it, and "
            f"{leading.name} is {figure(unseen[0])}. Kept in the cut sets with the probability 1, it gives "
            f"{figure(seen[0])}. The higher is used."
        )
        chosen.study.findings.append(assumption("higher-reading-of-rules", message))
        for target, value, of_other in zip(baseline.targets, used, other, strict=True):
            if of_other > value * (1 + 1e-9):
                message = (
                    f"the other reading of the rules gives {target.name} a higher value, {figure(of_other)}. "
                    "Ask for that target alone."
                )
                chosen.study.findings.append(risk("rule-misses-true-event", message))
        return chosen

    def outcomes(self, variation: Variation, model: Model) -> list[_Outcome]:
        baseline, case = self.baseline, self._solved(model)
        study, by_stored = case.study, self.stored and self.stored.solved(model).study
        results = {target: study.result(target) for target in baseline.targets}
        if self.limit.options.limit is not None:
            caveats.add_values_after_logic(study, results)
        outcomes = []
        for target, result in results.items():
            index, now = self._indexes.get(target), study.sampled(target)
            comparison = None
            if index and isinstance(now, Function):
                comparison = Comparison(index, now, case.touched.names)
            explainer = self._explainers.get(target)
            outcome = _Outcome(
                variation,
                target,
                result,
                Difference(comparison) if comparison else now,
                explainer.reasons(case, comparison) if explainer else Reasons(),
                len(set(case.touched.parts).intersection(study.compiler.plan.parts(target))),
                by_stored.function(target).point_value if by_stored else None,
                [],
            )
            outcome.findings += self._of_truncation(case, outcome)
            outcomes.append(outcome)
        own = [*study.compiler.model.provenance.findings, *study.findings, *self._of_no_effect(case, results)]
        for outcome in outcomes:
            outcome.findings += (one for one in own if one not in self._known)
        return outcomes

    def _of_truncation(self, case: SolvedCase, outcome: _Outcome) -> list[Finding]:
        """What a cutoff may hide of the increase: the source tool's, or our own."""
        study, target, result = case.study, outcome.target, outcome.result
        base, found = self.baseline.study.compiler, []
        houses = study.compiler.model.house_events
        switched = (name for name in case.touched.names if name in houses or name in base.model.gates)
        may_rise = result.value >= self.baseline.results[target].value or any(
            name not in base.model.events or name not in houses or houses[name].state for name in switched
        )
        if may_rise and case.touched.names:
            found += stale_cut_sets(study.compiler, [target])
        if section := truncation(study, target, study.function(target)):
            result.sections[section.key] = section
            if not section.converged:
                found += (risk("not-converged", said[0].lower() + said[1:]) for said in section.statements())
        if outcome.stored_value is not None and self.stored:
            by_stored = outcome.stored_value - self.stored.results[target].value
            by_logic = result.value - self.baseline.results[target].value
            if 0 <= by_logic < (1 - _ALIKE) * by_stored:
                message = (
                    f"the stored cut sets raise {target.name} by {figure(by_stored - by_logic)} more than the logic "
                    "does. They keep cut sets that the change makes needless or impossible, as where it fails a "
                    "system that must succeed in their sequence."
                )
                found.append(assumption("stored-cut-sets-higher", message))
        return found

    def _of_no_effect(self, case: SolvedCase, results: Mapping[Target, TargetResult]) -> list[Finding]:
        if any(result.value != self.baseline.results[target].value for target, result in results.items()):
            return []
        study = case.study
        overrides = study.model.provenance.overrides[len(self.baseline.study.model.provenance.overrides) :]
        found = idle_changes(study.model, study.compiler, list(results), (one.name for one in overrides))
        return found or [note("change-without-effect", "the case changes no result of this run.")]

    def result(
        self, outcome: _Outcome, sample: paired_samples.PairedSample, run: Run
    ) -> tuple[CaseResult, TargetResult]:
        """The row of the case, and its increase as the verdict has judged it."""
        case, base, now = outcome.variation.case, self.baseline.results[outcome.target], outcome.result
        limit, difference = self.limit, now.value - base.value
        if not self.baseline.study.judges(base, run.targets[0]):
            limit = replace(limit, options=replace(limit.options, limit=None))
        options, years = limit.options, limit.years(case.duration, base.unit)
        judged_years = None if limit.per_year else years
        on_difference = options.limit and options.limit / (judged_years or 1.0)
        spread = paired_samples.spread(sample, difference, base.unit, on_difference, options)
        outcome.findings += (one for one in spread.findings(options) if one.code.startswith("samples-"))
        if case.duration and not base.unit:
            message = (
                f"{base.name} is a probability, so a duration adds none to it; its difference is judged."
            )
            outcome.findings.append(note("duration-not-applied", message))
        name = case.name if len(run.targets) == 1 else f"{case.name} ({base.name})"
        increase = judging.increase_of(name, base, replace(now, unit=base.unit))
        increase.risks = list(dict.fromkeys([*risks(outcome.findings), *base.risks]))
        verdict = judging.judge(increase, spread, judged_years, options)
        added = difference * years if years else None
        row = CaseResult(
            name=case.name,
            target=base.name,
            value=now.value,
            unit=base.unit,
            difference=difference,
            probability_increase=added,
            ratio=defined(ratio(now.value, base.value)),
            base=base.value,
            duration=case.duration,
            difference_lower=spread.lower,
            difference_upper=spread.upper,
            status=verdict.status if verdict else None,
            probability_below_limit=spread.probability_below_limit,
            longest_duration=limit.longest_duration(difference, base.unit),
            longest_duration_at_confidence=limit.longest_duration(
                spread.quantile(options.confidence), base.unit
            ),
            band=bands.band(now.value, difference, added) if base.unit else None,
            method=now.method,
            solved_from=self._source(outcome.target),
            parts_solved=outcome.parts_solved,
            stored_base=self.stored.results[outcome.target].value if self.stored else None,
            stored_value=outcome.stored_value,
            changes=outcome.variation.words(),
            description=case.description,
            monte_carlo=spread,
            reasons=outcome.reasons,
            verdict=verdict,
            scale=judged_years or 1.0,
        )
        return row, increase

    def _source(self, target: Target) -> str:
        plan = self.baseline.study.compiler.plan
        return "logic" if plan.stored.isdisjoint(plan.parts(target)) else "stored cut sets"


def _by_case(outcomes: Sequence[_Outcome]) -> list[Finding]:
    """Each finding once, with the cases that it concerns as its place."""
    cases: dict[Finding, dict[str, None]] = {}
    for outcome in outcomes:
        for finding in outcome.findings:
            cases.setdefault(finding, {})[outcome.variation.case.name] = None
    placed = []
    for finding, names in cases.items():
        whose = f"{'cases' if len(names) > 1 else 'case'} {listing(list(names), 3)}"
        placed.append(replace(finding, place=f"{whose}, {finding.place}" if finding.place else whose))
    return placed


def what_if(
    model: Model,
    read_again: ReadAgain | None = None,
    *,
    cases: Mapping[str, Any] | None = None,
    change_sets: Sequence[str] | None = None,
    duration: float | str | None = None,
    stored: bool | None = False,
    **options: Any,
) -> Run:
    """The other keywords are the fields of `Options`. Here `set` makes a case, and `limit` is on the increase."""
    given = options.pop("set", None)
    chosen = Options.of(
        model, {"check": False, "top": _TOP} | {k: v for k, v in options.items() if v is not None}
    )
    limit = judging.Limit.of(options.get("limit"), chosen)
    hours = None if duration is None else quantity(duration, "time", "the option duration")
    if hours == 0:
        raise InputError("the option duration must be above 0.")
    variations = gathered(model, given, change_sets or (), cases or {}, hours)
    of_base = replace(chosen, limit=None, required_sil=None, check=False, top=SEARCHED)
    base = adjusted(model, of_base)
    check(base, variations)
    baseline, by_stored = open_baselines(base, of_base, stored_only=bool(stored))
    runner, outcomes = _Runner(baseline, by_stored, limit, chosen.top), []
    for done, variation in enumerate(variations):
        progress.report("Solving cases", done, len(variations))
        outcomes += runner.outcomes(variation, applied(variation, base, of_base, read_again))
    run = finished_run("what-if", baseline.study, baseline.results)
    for result in run.targets:  # a requirement on a value is for `analyze` and `sil`
        result.verdict = None
    samples = {}
    for target in baseline.targets:
        paired = [outcome.paired for outcome in outcomes if outcome.target == target]
        samples[target] = iter(paired_samples.draw(baseline.study, baseline.study.sampled(target), paired))
    results = [runner.result(outcome, next(samples[outcome.target]), run) for outcome in outcomes]
    run.sections["cases"] = WhatIf([row for row, _ in results], limit.options.limit)
    run.findings += _by_case(outcomes)
    if isinstance(duration, str) and duration.strip().replace(".", "").isdigit():
        run.findings.append(
            assumption("unit-assumed", f"the duration {duration} has no unit, and is read as hours.")
        )
    # The verdict names its case unless that is the first, which the summary describes.
    ranked = sorted(results, key=lambda pair: (pair[0].target != run.targets[0].name, -pair[0].increase))
    run.verdict = judging.overall([increase for _, increase in ranked])
    run.passed = not chosen.check or run.verdict is None or run.verdict.passes
    run.settings |= {
        "limit": limit.options.limit,
        "check": chosen.check,
        "duration": hours,
        "stored": bool(stored),
    }
    run.settings |= {"only": ["probability", "monte-carlo"], "top": chosen.top}
    return run
