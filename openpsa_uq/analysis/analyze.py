"""The main job: the value of every target, and the analyses of the main ones."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from typing import Any

from openpsa_uq import progress
from openpsa_uq.analysis import methods
from openpsa_uq.analysis.averaged_study import open_study
from openpsa_uq.analysis.judging import caveats, verdict
from openpsa_uq.analysis.judging.limits import options_by_target, pfh_limit
from openpsa_uq.analysis.lopa import lopa_section
from openpsa_uq.analysis.options import Options
from openpsa_uq.analysis.slices.marking import mark_as_slices, take_verdicts
from openpsa_uq.analysis.slices.study import sliced
from openpsa_uq.analysis.structure import overstatement
from openpsa_uq.analysis.structure.groups import event_groups
from openpsa_uq.analysis.study import Study, adjusted
from openpsa_uq.analysis.subject import Subject
from openpsa_uq.errors import InputError
from openpsa_uq.findings import Finding, gravest_first, risk, risks
from openpsa_uq.model.elements import Target
from openpsa_uq.model.model import Model
from openpsa_uq.results.run import Run, TargetResult
from openpsa_uq.wording import figure, listing

_FEW_SEQUENCES = 24
_OF_OTHER_TARGETS = "findings-of-other-targets"


def analyze(model: Model, **options: Any) -> Run:
    """The keywords are the fields of `Options`."""
    chosen = Options.of(model, options, methods.NAMES)
    study = open_study(adjusted(model, chosen), chosen)
    if chosen.containing or chosen.excluding:
        return _analysed_slices(study)
    run = finished_run("analyze", study, analysed(study, study.targets()))
    if lopa := lopa_section(run, study):
        run.sections[lopa.key] = lopa
    return run


def _analysed_slices(whole: Study) -> Run:
    """Each target is its slice. Where there is a limit, the wholes are analysed too, and they are judged."""
    study = sliced(whole)  # a pattern that matches nothing is refused before the long work
    targets = whole.targets()
    study.findings, study.why_leading = list(whole.findings), whole.why_leading
    if whole.why_leading and not whole.options.targets:
        study.why_leading += " as a whole"
    judged = None
    if whole.options.limit is not None or whole.options.check or whole.model.requirements:
        judged = finished_run("analyze", whole, analysed(whole, targets))
    results = analysed(study, targets)
    mark_as_slices(study, results)
    run = finished_run("analyze", study, results)
    if judged:
        take_verdicts(run, judged)
    return run


def main_targets(study: Study, targets: Sequence[Target]) -> list[Target]:
    """All but the sequences of a plant model; of those the largest few, where nothing sums them."""
    required = study.model.requirements
    sequences = [target for target in targets if target.kind == "sequence" and target.name not in required]
    if study.options.targets or len(sequences) <= _FEW_SEQUENCES:
        return list(targets)
    main = [target for target in targets if target.kind != "sequence" or target.name in required]
    if all(target.kind == "gate" for target in main):
        main += sorted(sequences, key=lambda target: -study.function(target).point_value)[:_FEW_SEQUENCES]
    return main


def analysed(study: Study, targets: Sequence[Target]) -> dict[Target, TargetResult]:
    """The result of each target, with the sections of the methods that apply to it."""
    results = {target: study.result(target) for target in targets}
    main = main_targets(study, targets)
    if study.options.groups:
        event_groups(study)  # a pattern that matches nothing is refused before the long work
    shared: dict[Callable[[Subject], Any], Any] = {}
    options = options_by_target(study, results)
    findings: dict[Target, list[Finding]] = {}
    leading = Subject(study, main[0], options[main[0]], main, shared)
    with leading.running:  # its tasks use the spare cores while the other targets are analysed
        for target, result in results.items():
            subject = leading if target == main[0] else Subject(study, target, options[target], main, shared)
            if subject.is_main:
                progress.report("Analysing", main.index(target), len(main))
            result.notes += overstatement.notes(subject)
            if subject is leading:
                of_leading = methods.run_methods(subject)
            else:
                with subject.running:
                    result.sections |= methods.finished(methods.run_methods(subject))
                result.notes += [one.message[0].upper() + one.message[1:] for one in subject.findings]
            findings[target] = subject.findings
            result.risks = [replace(finding, place=target.name) for finding in risks(subject.findings)]
        results[main[0]].sections |= methods.finished(of_leading)
    progress.report("Analysing", len(main), len(main))
    study.findings += _summarised(findings, main[0])
    return results


def _summarised(findings: Mapping[Target, list[Finding]], leading: Target) -> list[Finding]:
    """The leading target's findings in full. Of a few other targets too; of many, only where to look."""

    def in_full(*targets: Target) -> list[Finding]:
        return [replace(finding, place=target.name) for target in targets for finding in findings[target]]

    others = [target for target, found in findings.items() if found and target != leading]
    if len(others) <= 2:
        return in_full(leading, *others)
    gravest = gravest_first(in_full(*others))[0]
    names = listing([target.name for target in others], 3)
    message = f"other targets have warnings in their notes: {names}. The gravest is on {gravest}"
    return [*in_full(leading), Finding(_OF_OTHER_TARGETS, gravest.severity, message)]


def finished_run(command: str, study: Study, results: Mapping[Target, TargetResult]) -> Run:
    """The results with the settings, all findings, and the verdicts. A sweep judges its points itself."""
    if command != "analyze" and (study.options.containing or study.options.excluding):
        raise InputError(f"`{command}` is of whole results. Take a slice of the cut sets with `analyze`.")
    options = options_by_target(study, results)
    judged = {} if command == "sweep" else {t: r for t, r in results.items() if options[t].limit is not None}
    for target, result in results.items():
        caveats.check_min_cut_bound(study, target, result)
    caveats.name_common_cause_policies(study, results)
    caveats.add_values_after_logic(study, judged)
    for target, result in judged.items():
        if verdict.depends_on_averaging(result, options[target]):
            message = (
                "the verdict depends on averaging before the logic. Averaged after it, as is right for "
                f"components that are tested together, the value is {figure(result.value_after_logic or 0.0)} "
                "and misses the limit. Use --average after, with a test offset where tests are staggered."
            )
            study.findings.append(risk("average-after-logic-worse", message, target.name))
    findings = list(dict.fromkeys([*study.compiler.model.provenance.findings, *study.findings]))
    _assign_risks(findings, list(results.values()))
    if command != "sweep":
        for target, result in results.items():
            own = options[target]
            result.verdict = verdict.judge(result, own, pfh_limit(study.model, target.name, own))
    settings = study.options.settings(study.model) | {"only": methods.selected_names(study.options)}
    run = Run(command, study.model, settings, list(results.values()), findings=findings)
    run.why_leading, run.verdict = study.why_leading, verdict.overall(run.targets)
    run.passed = not study.options.check or run.verdict is None or run.verdict.passes
    return run


def _assign_risks(findings: Sequence[Finding], results: Sequence[TargetResult]) -> None:
    """A risk concerns every target, unless its place is a target. That of a sequence concerns the sums too."""
    by_place: dict[str, list[Finding]] = {result.name: [] for result in results}
    general = []
    for finding in risks(findings):
        if finding.place in by_place:
            by_place[finding.place].append(finding)
        elif finding.code != _OF_OTHER_TARGETS:
            general.append(finding)
    of_sequences = [one for result in results if result.kind == "sequence" for one in by_place[result.name]]
    for result in results:
        of_parts = of_sequences if result.kind in ("total", "end-state") else []
        result.risks = list(dict.fromkeys([*result.risks, *by_place[result.name], *of_parts, *general]))
