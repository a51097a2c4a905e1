"""Importance of whole components: all their failure modes together, with their common causes."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from openpsa_uq.analysis.structure.groups import FailureModes, components_of_subject
from openpsa_uq.analysis.structure.significance import Thresholds, set_conditionals
from openpsa_uq.analysis.subject import Later, Subject
from openpsa_uq.analysis.time_average.average import Response
from openpsa_uq.analysis.uncertainty.sampled_importance import affordable_samples, over_samples
from openpsa_uq.engine.arrays import Floats
from openpsa_uq.results.rows import column, defined, ratio, record, table
from openpsa_uq.results.section import Question, Section
from openpsa_uq.results.tables import Table
from openpsa_uq.wording import counted, listing

_SAMPLES = 1000


@dataclass(frozen=True)
class WholeComponent:
    name: str = column("Component", "text")
    fussell_vesely: float | None = column("Fussell-Vesely")
    raw: float | None = column("RAW", "number")
    raw_alone: float | None = column("RAW without common causes", "number")
    risk_significant: bool | None = column("Risk-significant", "text")
    probability_significant: float | None = column("Chance of that", "share")
    failure_modes: tuple[str, ...] = ()
    common_causes: tuple[str, ...] = ()


@dataclass(frozen=True)
class ComponentImportance(Section):
    key = "component_importance"
    title = "Importance of components"
    question = Question.DRIVERS

    components: list[WholeComponent]
    thresholds: Thresholds
    samples: int
    chance_note: str

    def tables(self) -> list[Table]:
        note = (
            "A component's failure modes and common causes are set to 0, or to 1, together. "
            f"Risk-significant is {self.thresholds}. {self.chance_note}"
        )
        return [table(self.key, self.title, WholeComponent, self.components, note.strip())]

    def to_json(self) -> Any:
        return [
            record(one)
            | {
                "samples": self.samples,
                "failure_modes": list(one.failure_modes),
                "common_causes": list(one.common_causes),
            }
            for one in self.components
        ]

    def statements(self) -> list[str]:
        names = [one.name for one in self.components if one.risk_significant]
        said = f"Of {counted(len(self.components), 'component')} with their common causes, "
        if names:
            said += (
                f"{len(names):,} {'is' if len(names) == 1 else 'are'} risk-significant: {listing(names, 3)}."
            )
        else:
            said += "none is risk-significant."
        others = (one for one in self.components if not one.risk_significant)
        if near := [one.name for one in others if (one.probability_significant or 0) >= 0.1]:
            said += f" With a chance of 10 % or more, {listing(near, 3)} could be."
        return [said]


def _measures(function: Response, p: Floats, lowered: list[list[int]], raised: list[list[int]]) -> Floats:
    """FV of each of `lowered`, then RAW of each of `raised`, per sample. A frequency is never set to 1."""
    raised = [[row for row in rows if not function.is_frequency[row]] for rows in raised]
    given = set_conditionals(function, p, lowered, raised)
    value = np.where(given.value > 0, given.value, np.nan)
    raw = ratio(given.high, value)
    raw[[not rows for rows in raised]] = np.nan
    return np.concatenate([ratio(given.decrease, value), raw])


class _Chances(NamedTuple):
    shares: Floats  # of the samples in which each set is significant
    samples: int = 0
    note: str = ""


def _chances(subject: Subject, sets: list[list[int]]) -> Callable[[], _Chances]:
    """Start the sampling. Gives what waits for it."""
    options, unknown = subject.options, np.full(len(sets), np.nan)
    if not subject.function.inputs.sources or not subject.function.point_value:
        return lambda: _Chances(unknown)
    function, samples = subject.study.sampled(subject.target), min(options.samples, _SAMPLES)
    if not options.names("importance-uncertainty"):
        samples = min(samples, affordable_samples(function, len(sets)))
    if not samples:
        return lambda: _Chances(
            unknown, 0, "The chances take long here; --only importance-uncertainty gives them."
        )
    measured = over_samples(subject, function, samples, lambda p: _measures(function, p, sets, sets))

    def finished() -> _Chances:
        found = measured()
        found = found[:, ~np.isnan(found[0])]  # where the target is 0 or undefined, so is each ratio
        if not found.shape[1]:
            return _Chances(unknown)
        shares = Thresholds.of(options).exceeded(*np.split(found, 2)).mean(axis=1)
        return _Chances(shares, found.shape[1], f"The chances are from {counted(found.shape[1], 'sample')}.")

    return finished


def _section(
    present: Mapping[str, FailureModes], point: Floats, chances: _Chances, thresholds: Thresholds
) -> ComponentImportance:
    numbers = np.vstack([point.reshape(3, -1), chances.shares]).T.tolist()
    components = [
        WholeComponent(
            name,
            defined(fussell_vesely),
            defined(raw),
            defined(raw_alone),
            thresholds.mark(fussell_vesely, raw),
            defined(chance),
            tuple(sorted(modes.own)),
            tuple(sorted(modes.common)),
        )
        for (name, modes), (fussell_vesely, raw, raw_alone, chance) in zip(
            present.items(), numbers, strict=True
        )
    ]
    components.sort(key=lambda one: -(one.fussell_vesely or 0))
    return ComponentImportance(components, thresholds, chances.samples, chances.note)


def run(subject: Subject) -> Later | None:
    """None where the model tells no component of this target."""
    function, thresholds = subject.function, Thresholds.of(subject.options)
    row = {name: index for index, name in enumerate(function.events)}
    present = {
        name: FailureModes(*(events & row.keys() for events in modes))
        for name, modes in sorted(subject.once(components_of_subject).items())
        if not row.keys().isdisjoint(modes.own | modes.common)
    }
    if not present:
        return None
    own = [[row[event] for event in modes.own] for modes in present.values()]
    whole = [[row[event] for event in modes.own | modes.common] for modes in present.values()]
    point = _measures(function, function.factors(function.inputs.at_point()), whole, whole + own)
    chances = _chances(subject, whole)
    return lambda: _section(present, point, chances(), thresholds)
