"""Why a case changes the result: the sequences and cut sets that rose most, and the events that matter now."""

from __future__ import annotations

from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from openpsa_uq.analysis.structure.cut_sets import cut_sets
from openpsa_uq.analysis.study import Study
from openpsa_uq.analysis.time_average.average import Response
from openpsa_uq.analysis.what_if.baseline import Baseline, SolvedCase
from openpsa_uq.analysis.what_if.comparison import Comparison
from openpsa_uq.engine.arrays import Floats
from openpsa_uq.engine.evaluation.cut_set_list import ListQuantifier
from openpsa_uq.engine.evaluation.function import Function
from openpsa_uq.engine.solving.solution import Solution, summarise
from openpsa_uq.errors import ResourceError
from openpsa_uq.findings import note
from openpsa_uq.model.elements import Target
from openpsa_uq.results.rows import column, defined, ratio
from openpsa_uq.results.tables import RESULT_UNIT

SEARCHED = 2000  # the largest cut sets of a diagram or an average, among which those that rose are sought
_ROUNDING = 1e-9
_AVERAGING = 1e-6  # two averages over other instants may differ by this share


@dataclass(frozen=True)
class RisenSequence:
    sequence: str = column("Sequence", "text")
    base: float = column("Before", unit=RESULT_UNIT)
    value: float = column("In the case", unit=RESULT_UNIT)
    difference: float = column("Difference", unit=RESULT_UNIT)


@dataclass(frozen=True)
class RisenCutSet:
    """`base` is 0 for a cut set that is new, such as one that has lost a failed event."""

    events: str = column("Cut set", "text")
    base: float = column("Before", unit=RESULT_UNIT)
    value: float = column("In the case", unit=RESULT_UNIT)
    difference: float = column("Difference", unit=RESULT_UNIT)


@dataclass(frozen=True)
class EventToProtect:
    """`share` is the part of the increase that would go if the event could not occur."""

    event: str = column("Event", "text")
    share: float | None = column("Share of the increase", "share")
    fussell_vesely: float | None = column("Fussell-Vesely now", "share")
    base_fussell_vesely: float | None = column("Fussell-Vesely before", "share")
    raw: float | None = column("RAW now", "number")
    base_raw: float | None = column("RAW before", "number")


@dataclass(frozen=True)
class Reasons:
    sequences: list[RisenSequence] = field(default_factory=list)
    cut_sets: list[RisenCutSet] = field(default_factory=list)
    events: list[EventToProtect] = field(default_factory=list)


def _has_risen(base: float, value: float) -> bool:
    return value > base * (1 + _ROUNDING)


def _effects(function: Response) -> tuple[np.ndarray, np.ndarray]:
    """Per event: the fall of the result if it cannot occur, and the rise if it does."""
    if isinstance(function, Function):
        _, effects = function.effects(function.point_factors)
        return -effects.at_zero[: len(function.events), 0], effects.at_one[: len(function.events), 0]
    conditionals = function.conditionals(function.factors(function.inputs.at_point()))
    return conditionals.decrease[:, 0], conditionals.increase[:, 0]


def _cut_set_values(function: Function, at: int) -> Floats:
    """The point value of each cut set of a term that is a list."""
    (quantifier, rows, multipliers), p = function.terms[at], function.point_factors[:, 0]
    assert isinstance(quantifier, ListQuantifier)
    return quantifier.cut_sets.products(p[rows]) * p[multipliers].prod()


def _before_and_now(comparison: Comparison, at: int) -> tuple[Floats, Floats]:
    """For a list of the case. A cut set was there before if the list held one of the same names."""
    quantifier, rows, _ = comparison.case.terms[at]
    assert isinstance(quantifier, ListQuantifier)
    now = _cut_set_values(comparison.case, at)
    before = np.zeros(len(now))
    if (old := comparison.counterpart.get(at)) is not None:
        positions = comparison.index.positions(old, quantifier.cut_sets, comparison.namesakes[rows])
        if (found := positions >= 0).any():
            before[found] = _cut_set_values(comparison.base, old)[positions[found]]
    return before, now


def _names(function: Function, at: int, place: int) -> list[str]:
    """Of one cut set of a term that is a list, with the initiator first."""
    (quantifier, rows, multipliers), events = function.terms[at], function.events
    assert isinstance(quantifier, ListQuantifier)
    name_of = {number: events[row] for number, row in zip(quantifier.events.tolist(), rows, strict=True)}
    names = ["/" * (literal & 1) + name_of[literal >> 1] for literal in quantifier.cut_sets[place]]
    return [events[row] for row in multipliers if row < len(events)] + names


class Explainer:
    """For one target. It keeps what it has found of the base for the next case. `top` rows are listed of each."""

    def __init__(self, baseline: Baseline, target: Target, top: int) -> None:
        self._study, self._target, self._top = baseline.study, target, top
        self._base = baseline.study.function(target)
        self._base_effects = _effects(self._base)
        self._row_of = {name: row for row, name in enumerate(self._base.events)}
        self._sequences = set(baseline.study.compiler.plan.parts(target)) - {target}
        self._before: dict[Target, float] = {}

    def reasons(self, case: SolvedCase, comparison: Comparison | None) -> Reasons:
        if comparison:
            risen = [*self._risen_in_lists(comparison), *self._risen_in_diagrams(case.study, comparison)]
        else:
            risen = self._risen_in_average(case.study)
        risen.sort(key=lambda one: -one.difference)
        return Reasons(self._risen_sequences(case), risen[: self._top], self._to_protect(case.study))

    def _values(self, study: Study, parts: list[Target]) -> list[float]:
        if parts and isinstance(self._base, Function):
            return study.compiler.part_values(self._target, parts)
        return [study.function(part).point_value for part in parts]

    def _risen_sequences(self, case: SolvedCase) -> list[RisenSequence]:
        parts = [part for part in case.touched.parts if part in self._sequences]
        unknown = [part for part in parts if part not in self._before]
        self._before.update(zip(unknown, self._values(self._study, unknown), strict=True))
        found = [
            RisenSequence(part.name, self._before[part], now, now - self._before[part])
            for part, now in zip(parts, self._values(case.study, parts), strict=True)
            if _has_risen(self._before[part], now)
        ]
        return sorted(found, key=lambda one: -one.difference)[: self._top]

    def _risen_in_lists(self, comparison: Comparison) -> list[RisenCutSet]:
        """No cut set rises by more than its list's value, so the search goes from the largest list down."""
        case, top = comparison.case, self._top
        lists = [at for at in comparison.new_terms if isinstance(case.terms[at].quantifier, ListQuantifier)]
        if not lists:
            return []
        values = case.term_values(case.point_factors)[:, 0].tolist()
        best: list[tuple[float, int, int, float, float]] = []  # minus the rise, list, place, before, now
        for at in sorted(lists, key=lambda at: -values[at]):
            if len(best) == top and _has_risen(values[at], -best[-1][0]):
                break
            before, now = _before_and_now(comparison, at)
            risen = np.flatnonzero(now > before * (1 + _ROUNDING))
            places = risen[np.argsort((before - now)[risen], kind="stable")[:top]].tolist()
            found = ((before[k] - now[k], at, k, float(before[k]), float(now[k])) for k in places)
            best = sorted([*best, *found])[:top]
        return [_cut_set(_names(case, at, place), old, new) for _, at, place, old, new in best]

    @cached_property
    def _base_cut_sets(self) -> dict[tuple[str, ...], float]:
        return {tuple(one.events): one.value for one in cut_sets(self._study, self._target).top}

    def _risen_in_average(self, study: Study) -> list[RisenCutSet]:
        """Among the cut sets that the study lists, each with its own average over time."""
        listed = cut_sets(study, self._target).top
        found = [
            _cut_set(list(x.events), self._base_cut_sets.get(tuple(x.events), 0.0), x.value) for x in listed
        ]
        return [one for one in found if one.value > one.base * (1 + _AVERAGING)]

    def _risen_in_diagrams(self, study: Study, comparison: Comparison) -> list[RisenCutSet]:
        base, found = comparison.base, []
        terms = study.compiler.solution(self._target).terms
        for at in comparison.new_terms:
            if isinstance(comparison.case.terms[at].quantifier, ListQuantifier):
                continue
            try:
                largest = summarise(Solution("exact", [terms[at]]), study.compiler.table, SEARCHED).top
            except ResourceError as error:
                study.findings.append(
                    note("cut-sets-not-listed", f"its cut sets are not listed, as {error}.")
                )
                continue
            before = np.zeros(len(largest))
            if at in comparison.counterpart and largest:
                # With just its events failed, the base gives 1 for a cut set that it had too, and else 0.
                failed = np.zeros((len(base.point_factors), len(largest)))
                failed[len(base.events) :] = base.point_factors[len(base.events) :]
                for number, (events, _) in enumerate(largest):
                    if all(name in self._row_of for name in events):
                        rows = [self._row_of[name] for name in events]
                        failed[rows, number], before[number] = 1.0, base.point_factors[rows].prod()
                before *= base.terms[comparison.counterpart[at]].value(failed)
            for (events, value), old in zip(largest, before.tolist(), strict=True):
                if _has_risen(old, value):
                    found.append(_cut_set(list(events), old, value))
        return found

    def _to_protect(self, study: Study) -> list[EventToProtect]:
        function, before = study.function(self._target), self._base.point_value
        now = function.point_value
        if not _has_risen(before, now):
            return []
        fall, rise = _effects(function)
        rows = np.array([self._row_of.get(name, -1) for name in function.events], dtype=np.int64)
        old_fall, old_rise = (np.append(effect, 0.0)[rows] for effect in self._base_effects)
        can_fail_more = function.is_frequency | (
            rise > _ROUNDING * now
        )  # what is certain cannot be protected
        shares = np.where(can_fail_more, (fall - old_fall) / (now - before), 0.0)
        found = []
        for at in np.argsort(-shares, kind="stable")[: self._top].tolist():
            if shares[at] > _ROUNDING:
                measures = [ratio(fall[at], now), ratio(old_fall[at], before), np.nan, np.nan]
                if not function.is_frequency[at]:  # a frequency cannot be certain, so has no RAW
                    measures[2:] = 1 + ratio(rise[at], now), 1 + ratio(old_rise[at], before)
                found.append(EventToProtect(function.events[at], float(shares[at]), *map(defined, measures)))
        return found


def _cut_set(events: list[str], base: float, value: float) -> RisenCutSet:
    return RisenCutSet(" * ".join(events) or "(certain)", base, value, value - base)
