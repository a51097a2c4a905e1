"""What a result says of the min-cut upper bound of stored cut sets, against their exact union."""

from __future__ import annotations

from openpsa_uq.analysis.study import Study
from openpsa_uq.analysis.subject import Subject
from openpsa_uq.analysis.time_average.average import Average
from openpsa_uq.engine.solving.overlap import estimated_excess
from openpsa_uq.model.elements import Target
from openpsa_uq.wording import figure, percent

_WELL_ABOVE = 0.05  # of the union


def notes(subject: Subject) -> list[str]:
    study, target = subject.study, subject.target
    if subject.is_main and not subject.is_minor and (hint := _hint(study, target)):
        return [hint]
    return _beside_the_union(study, target)


def _hint(study: Study, target: Target) -> str | None:
    """Where the bound is the result, and seems to lie well above the union."""
    function, compiler = study.function(target), study.compiler
    is_stored = compiler.plan.stored.issuperset(compiler.plan.parts(target))
    if isinstance(function, Average) or function.method != "mcub" or not is_stored:
        return None
    excess = estimated_excess(compiler.solution(target), function, compiler.table)
    if excess <= _WELL_ABOVE * (function.point_value - excess):
        return None
    return (
        "The min-cut formula takes cut sets as independent, but the largest share events, so the value is "
        f"likely to lie over {percent(_WELL_ABOVE)} above their exact union; --method exact shows by how much."
    )


def _beside_the_union(study: Study, target: Target) -> list[str]:
    """How far the bound that SAPHIRE reports lies above the exact union of the same cut sets."""
    function = study.function(target)
    bound = None if isinstance(function, Average) else study.compiler.mcub(target)
    if bound is None or not function.point_value:
        return []
    bounds = study.compiler.solution(target).bounds
    excess = bound / (bounds[1] if bounds else function.point_value) - 1
    what = "upper bound" if study.compiler.by_mcub.cut_set_sum(target) is None else "approximation"
    said = f"The min-cut {what} of the same cut sets is {figure(bound, function.unit)}"
    if abs(excess) < 1e-9 or (bounds and excess < 0):
        return [f"{said}."]
    verb = "overstates" if excess > 0 else "understates"
    amount = f"at least {percent(abs(excess))}" if bounds else percent(abs(excess))
    return [f"{said}, which {verb} their exact union by {amount}."]
