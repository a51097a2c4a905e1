"""The minimal cut sets of a target."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from openpsa_uq.analysis.structure.listing import listing_of
from openpsa_uq.analysis.study import Study
from openpsa_uq.analysis.subject import Subject
from openpsa_uq.analysis.time_average.average import Average
from openpsa_uq.errors import ResourceError
from openpsa_uq.findings import note
from openpsa_uq.model.elements import Target
from openpsa_uq.results.listing import Listing
from openpsa_uq.results.rows import ratio
from openpsa_uq.results.section import LEADERS, Question, Section
from openpsa_uq.results.tables import RESULT_UNIT, Column, Table
from openpsa_uq.wording import counted, percent

_CANDIDATES = 2000  # further cut sets that are averaged over time before they are ranked


@dataclass(frozen=True)
class CutSet:
    events: tuple[str, ...]
    value: float
    share: float | None

    def __str__(self) -> str:
        return " * ".join(self.events) or "(no failure)"


@dataclass(frozen=True)
class CutSets(Section):
    key = "cut_sets"
    title = "Cut sets"
    question = Question.DRIVERS
    prominence = "main"

    count: int
    by_order: dict[int, int]
    per_event: dict[str, int]
    top: list[CutSet]
    notes: list[str]
    listing: Listing

    def tables(self) -> list[Table]:
        columns = [
            Column("rank", "Rank", "integer"),
            Column("value", "Value", unit=RESULT_UNIT),
            Column("share", "Share of the result", "share"),
            Column("order", "Events", "integer"),
            Column("events", "Cut set", "text"),
        ]
        rows: list[Any] = [
            [rank, one.value, one.share, len(one.events), str(one)] for rank, one in enumerate(self.top, 1)
        ]
        notes = list(self.notes)
        if len(rows) < self.count:
            notes.insert(0, f"The largest {len(rows):,} of {self.count:,} are listed.")
        orders = [Column("order", "Order", "integer"), Column("count", "Cut sets", "integer")]
        return [
            Table(self.key, self.title, columns, rows, " ".join(notes)),
            Table("cut_set_orders", "Cut sets by order", orders, sorted(self.by_order.items())),
        ]

    def leaders(self) -> list[Table]:
        columns = [
            Column("events", "Cut set", "text"),
            Column("value", "Value", unit=RESULT_UNIT),
            Column("share", "Share", "share"),
        ]
        rows = [(str(one), one.value, one.share) for one in self.top[:LEADERS]]
        return [Table(self.key, "Largest cut sets", columns, rows)]

    def to_json(self) -> Any:
        return {
            "count": self.count,
            "events": len(self.per_event),
            "by_order": {str(order): count for order, count in sorted(self.by_order.items())},
            "top": [{"events": list(one.events), "value": one.value, "share": one.share} for one in self.top],
            "notes": self.notes,
        }

    def statements(self) -> list[str]:
        if not self.count:
            return ["There is no cut set.", *self.notes]
        said = f"There {'is' if self.count == 1 else 'are'} {counted(self.count, 'cut set')}"
        if self.top and not self.top[0].events:
            said += "; the largest is" if self.count > 1 else ", which is"
            said += " empty: this can occur without any failure"
        elif self.top and self.count == 1:
            said += f": {self.top[0]}"
        elif self.top and self.top[0].share:
            said += f"; the largest is {self.top[0]} ({percent(self.top[0].share)})"
        return [f"{said}.", *self.notes]


def _averaged(function: Average, cut_sets: Sequence[Sequence[str]], at_peak: Sequence[float]) -> list[float]:
    """The engine's values are those with every component just before its test; this averages them."""
    inner, row = function.function, {name: index for index, name in enumerate(function.events)}
    curves, peaks = function.factors(function.inputs.at_point())[:, 0], inner.point_factors[:, 0]
    values = []
    for literals, value in zip(cut_sets, at_peak, strict=True):
        curve = np.full(len(function.times), value)
        for literal in literals:
            if (index := row.get(literal.removeprefix("/"))) is not None:
                now, peak = curves[index], peaks[index]
                curve *= np.nan_to_num(ratio(1 - now, 1 - peak) if literal[0] == "/" else ratio(now, peak))
        values.append(float(curve @ function.weights))
    return values


def cut_sets(study: Study, target: Target) -> CutSets:
    function, wanted = study.function(target), study.options.top
    candidates = wanted + _CANDIDATES if isinstance(function, Average) else wanted
    found = study.compiler.cut_sets(target, top=candidates)
    literals, values = [tuple(pair[0]) for pair in found.top], [pair[1] for pair in found.top]
    if isinstance(function, Average):
        values = _averaged(function, literals, values)
    ranked = sorted(zip(literals, values, found.terms, strict=True), key=lambda pair: -pair[1])[:wanted]
    total = function.point_value
    top = [CutSet(events, value, value / total if total else None) for events, value, _ in ranked]
    listing = listing_of(study, target, [(events, term) for events, _, term in ranked], found.count)
    return CutSets(found.count, dict(found.by_order), dict(found.per_event), top, list(found.notes), listing)


def run(subject: Subject) -> CutSets | None:
    """Cut sets that were not asked for by name may be left out, where they need too much time or memory."""
    try:
        return cut_sets(subject.study, subject.target)
    except ResourceError as error:
        if subject.options.names("cut-sets"):
            raise
        message = f"the cut sets are left out, and the other results stand: {error}"
        subject.findings.append(note("cut-sets-left-out", message))
        return None
