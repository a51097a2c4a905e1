"""The table of methods. A new method is a module with `run(subject) -> Section | None`, and a line here."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import Literal

from openpsa_uq.analysis.options import Options
from openpsa_uq.analysis.structure import cut_sets, group_importance, importance, truncation
from openpsa_uq.analysis.subject import Later, Subject
from openpsa_uq.analysis.uncertainty import (
    component_importance,
    data_coverage,
    default_uncertainty,
    importance_uncertainty,
    measure_next,
    moments,
    monte_carlo,
    rank_correlations,
    sobol,
    tornado,
    vca_checks,
)
from openpsa_uq.results.section import Section

SAMPLES = "samples"  # a need: the Monte Carlo samples


def _by_default(subject: Subject) -> bool:
    return subject.options.only is None


def _always(subject: Subject) -> bool:
    return True


def _with_chances(subject: Subject) -> bool:
    return _by_default(subject) or subject.options.names("importance-uncertainty")


def _with_named_groups(subject: Subject) -> bool:
    options = subject.options
    return _by_default(subject) or (options.names("importance") and bool(options.groups))


def _with_uncertainty(subject: Subject) -> bool:
    return _by_default(subject) or subject.options.names("vca") or subject.options.names("monte-carlo")


def _with_a_default(subject: Subject) -> bool:
    return subject.options.default_error_factor is not None


@dataclass(frozen=True)
class Method:
    """One analysis of a target.

    Attributes:
        name: What `--only` calls it.
        run: Gives its section, or None where it has nothing to say of this target. If no other method needs
            the section and there are no findings, it may start its tasks and give a `Later`.
        position: Where its section stands in the reports.
        needs: `SAMPLES`, or methods above it in the table. These run for it, but show only if they are wanted.
        unasked: When it runs without being named; None for never.
        scope: `main` is every target but the many sequences of a plant. `all` takes in those too, once the
            method is named. `leading` is the leading target alone, in a model with sequences.
        selectable: Whether `--only` can name it.
    """

    name: str
    run: Callable[[Subject], Section | Later | None]
    position: int
    needs: tuple[str, ...] = ()
    unasked: Callable[[Subject], bool] | None = _by_default
    scope: Literal["all", "main", "leading"] = "main"
    selectable: bool = True

    def is_wanted(self, subject: Subject) -> bool:
        named = subject.options.names(self.name)
        if not subject.is_main:
            return named and self.scope == "all"
        if self.scope == "leading" and subject.is_minor:
            return False
        return named or (self.unasked is not None and self.unasked(subject))


METHODS = (
    Method("cut-sets", cut_sets.run, 100, scope="all"),
    Method("importance", importance.run, 70),
    Method("truncation", truncation.run, 110, unasked=_always, selectable=False),
    Method("moments", moments.run, 12),
    Method("vca", vca_checks.run, 20),
    Method("monte-carlo", monte_carlo.run, 10, needs=(SAMPLES,)),
    Method("sobol", sobol.run, 15, scope="leading"),
    Method("group-importance", group_importance.run, 80, unasked=_with_named_groups),
    Method("component-importance", component_importance.run, 75, unasked=_with_chances, scope="leading"),
    Method("importance-uncertainty", importance_uncertainty.run, 90, scope="leading"),
    Method("tornado", tornado.run, 40),
    Method("rank-correlations", rank_correlations.run, 50, needs=(SAMPLES,)),
    Method("measure-next", measure_next.run, 60, needs=("vca",)),
    Method("data-coverage", data_coverage.run, 120, unasked=_with_uncertainty, selectable=False),
    Method(
        "default-uncertainty",
        default_uncertainty.run,
        121,
        needs=("monte-carlo",),
        unasked=_with_a_default,
        selectable=False,
    ),
)
_VALUE_ALONE = "probability"  # every run gives the value, so this name selects no method
NAMES = (_VALUE_ALONE, *(method.name for method in METHODS if method.selectable))


def selected_names(options: Options) -> list[str]:
    """The names that `only` stands for, whether it was given or not."""
    if options.only is not None:
        return [name for name in NAMES if name in options.only]
    return [_VALUE_ALONE, *(method.name for method in METHODS if method.selectable and method.unasked)]


def run_methods(subject: Subject) -> list[Section | Later | None]:
    """What the wanted methods give, in the order of the reports."""
    wanted = [method for method in METHODS if method.is_wanted(subject)]
    if not wanted:
        return []
    needed = {method.name for method in wanted}
    for method in reversed(METHODS):
        if method.name in needed:
            needed.update(method.needs)
    # Sampling goes first: it is refused when memory is short, and that should not come after long work.
    for method in sorted(METHODS, key=lambda method: SAMPLES not in method.needs):
        if method.name in needed:
            reported = len(subject.findings)
            subject.sections[method.name] = method.run(subject)
            if method not in wanted:
                del subject.findings[reported:]
    return [subject.sections[method.name] for method in sorted(wanted, key=lambda method: method.position)]


def finished(given: Iterable[Section | Later | None]) -> dict[str, Section]:
    """The sections by their keys, once their tasks have ended."""
    sections = (one() if callable(one) else one for one in given)
    return {section.key: section for section in sections if section}
