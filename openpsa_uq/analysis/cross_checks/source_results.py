"""Our values beside those that the source tool stored for the same targets, whatever the format."""

from __future__ import annotations

import math
from collections.abc import Sequence
from contextlib import suppress
from typing import NamedTuple

from openpsa_uq.engine.compiler import Compiler
from openpsa_uq.engine.solver import Solver
from openpsa_uq.errors import OpenPsaError, ResourceError
from openpsa_uq.findings import Finding, assumption, note, risk
from openpsa_uq.model.elements import Target
from openpsa_uq.model.model import Model
from openpsa_uq.model.post_processing.rules import POST_PROCESSING, scopes_of
from openpsa_uq.wording import counted, figure, listing

TOLERANCE = 0.005  # source tools print four digits, of each event and of the result
_WORST = 3  # cases that a finding names
_QUICK_TARGETS, _QUICK_SECONDS = (
    50,
    2.0,
)  # how many targets `validate` solves from logic, and for how long each
_NOUNS = {"total": "total", "end-state": "end-state", "gate": "fault tree", "sequence": "sequence"}


class _Difference(NamedTuple):
    target: Target
    ours: float
    theirs: float

    def __str__(self) -> str:
        theirs = figure(self.theirs) if self.theirs else "solved to zero"
        return f"{self.target.name} ({figure(self.ours)} here, {theirs} there)"

    @property
    def factor(self) -> float:
        low, high = sorted((self.ours, self.theirs))
        return high / low if low > 0 else math.inf


def _agree(ours: float, theirs: float) -> bool:
    return math.isclose(ours, theirs, rel_tol=TOLERANCE)


def differences(compiler: Compiler, targets: Sequence[Target]) -> list[Finding]:
    """For the targets and the sequences that they are made of, in a model that is still the source's."""
    stored = compiler.model.provenance.stored_values
    if not stored:
        return []
    reached = dict.fromkeys(part for target in targets for part in (target, *compiler.plan.parts(target)))
    known = [target for target in reached if target in stored]
    unexplained, explained, shown = [], [], set(targets)
    for target in known:
        ours = compiler.function(target).point_value if target in shown else compiler.point_value(target)
        difference = _Difference(target, ours, stored[target])
        if _agree(difference.ours, difference.theirs):
            continue
        if _agrees_as_source_solves(compiler, target):
            explained.append(difference)
        else:
            unexplained.append(difference)
    findings = []
    if unexplained:
        cause = "The stored results are stale, the cutoffs differ, or the model was not read as its source means it."
        findings.append(risk("source-result-differs", f"{_told(unexplained, len(known))} {cause}"))
    if explained:
        cause = "They agree under the min-cut upper bound at the source's cutoff."
        findings.append(note("source-method-differs", f"{_told(explained, len(known))} {cause}"))
    return findings


def check_stored_results(model: Model) -> None:
    """For `validate`: add the differences to the model's findings, where they are quick to find."""
    stored = model.provenance.stored_values
    if not stored or model.provenance.overrides:
        return
    compiler = Compiler.of(model, Solver(time_limit=_QUICK_SECONDS, cutoff=model.settings.get("cutoff")))
    targets = [
        target for target in compiler.model.targets() if target in stored and compiler.plan.is_solved(target)
    ]
    findings = [
        note("source-results-unchecked", "the source tool's results are compared with ours by `analyze`.")
    ]
    if sum(target not in compiler.plan.stored for target in targets) <= _QUICK_TARGETS:
        with suppress(OpenPsaError):  # such as a value that a sheet has yet to give
            compiler.prepare(targets)
            findings = differences(compiler, targets)
    model.provenance.findings += findings


def _agrees_as_source_solves(compiler: Compiler, target: Target) -> bool:
    """Whether a lower cutoff or another method accounts for the difference."""
    provenance = compiler.model.provenance
    try:
        value = compiler.mcub_above(target, provenance.stored_cutoffs.get(target, 0.0))
    except ResourceError:
        return False
    return _agree(value, provenance.stored_values[target])


def _told(found: list[_Difference], known: int) -> str:
    """The worst are those that differ most by amount, and the one that differs most by factor."""
    worst = sorted(found, key=lambda one: -abs(one.ours - one.theirs))[:_WORST]
    if finite := [one for one in found if one.factor < math.inf]:
        worst = list(dict.fromkeys([*worst, max(finite, key=lambda one: one.factor)]))
    verb = "differs" if len(found) == 1 else "differ"
    count = f"{len(found):,} of the {known:,} results" if known > 1 else "the result"
    said = f"{count} that the source tool stored {verb} from ours by more than {100 * TOLERANCE:g} %"
    if len(worst) == len(found):
        return f"{said}: {listing(list(map(str, worst)))}."
    zero_here, zero_there = sum(not one.ours for one in found), sum(not one.theirs for one in found)
    if zero_here or zero_there:
        said += f" ({zero_here:,} zero here, {zero_there:,} solved to zero there)"
    return f"{said}. The worst are {listing(list(map(str, worst)))}."


def left_out(compiler: Compiler, unsolved: Sequence[Target]) -> list[Finding]:
    """Of the targets without stored cut sets, tell those that the source solved to zero from the others."""
    stored = compiler.model.provenance.stored_values
    zeros = [target for target in unsolved if stored.get(target) == 0]
    others = [target for target in unsolved if stored.get(target) != 0]
    findings = []
    if others:
        message = (
            f"{_kinds(others)} without stored cut sets count as unsolved, and are left out. Use --solve or "
            "--target to solve them from the logic."
        )
        if zeros:
            message += f" The source tool solved a further {_kinds(zeros)} to zero."
        findings.append(assumption("targets-unsolved", message))
    elif zeros:
        message = (
            f"the source tool solved {_kinds(zeros)} to zero. Those have no cut sets, and are not listed."
        )
        findings.append(note("targets-solved-to-zero", message))
    return findings


def rules_passed_over(compiler: Compiler, targets: Sequence[Target]) -> list[Finding]:
    """An edit of a rule has no effect on stored cut sets, which the user must know."""
    model, plan = compiler.model, compiler.plan
    stored = {part for target in targets for part in plan.parts(target)} & plan.stored
    if compiler.solver.solve or not any(
        scopes_of(model.rule_sets, POST_PROCESSING, target) for target in stored
    ):
        return []
    message = (
        "stored cut sets are taken to carry the post-processing rules already. --solve applies them anew."
    )
    return [note("rules-in-stored-cut-sets", message)]


def _kinds(targets: Sequence[Target]) -> str:
    counts = {noun: sum(target.kind == kind for target in targets) for kind, noun in _NOUNS.items()}
    return listing([counted(count, noun) for noun, count in counts.items() if count])
