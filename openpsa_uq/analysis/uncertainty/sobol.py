"""Sobol indices: the shares of the variance that inputs, and groups of them, cause alone and with others."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from openpsa_uq.analysis.structure.groups import groups_of
from openpsa_uq.analysis.study import Study
from openpsa_uq.analysis.subject import Subject
from openpsa_uq.analysis.time_average.average import Response
from openpsa_uq.analysis.uncertainty.moves import rows_of
from openpsa_uq.analysis.uncertainty.variance.decomposition import QUADRATURE, Decomposition, decomposition_of
from openpsa_uq.analysis.uncertainty.vca import Vca
from openpsa_uq.findings import note
from openpsa_uq.model.lowering.patterns import matching
from openpsa_uq.model.point_values import parameters_behind
from openpsa_uq.results.charts import BARS, Chart, Series
from openpsa_uq.results.rows import column, defined, record, table
from openpsa_uq.results.section import LEADERS, Question, Section
from openpsa_uq.results.tables import Column, Table
from openpsa_uq.wording import level, listing, percent

_ALL_UP_TO, _SCREENED, _GROUPS = 40, 20, 12
_DISAGREEMENT = 0.1  # between a share by VCA and a total index over the sum of them
OTHERS = "(all other parameters)"
Groups = Mapping[str, set[str]]


@dataclass(frozen=True)
class Index:
    parameter: str = column("Parameter or group", "text")
    first_order: float | None = column("First order", "share")
    first_order_lower: float | None = column("First order: from", "share")
    first_order_upper: float | None = column("First order: to", "share")
    total: float | None = column("Total", "share")
    total_lower: float | None = column("Total: from", "share")
    total_upper: float | None = column("Total: to", "share")
    log_total: float | None = column("Total, for the result's logarithm", "share")
    log_total_lower: float | None = column("Logarithm: from", "share")
    log_total_upper: float | None = column("Logarithm: to", "share")
    vca_share: float | None = column("Share by VCA", "share")


@dataclass(frozen=True)
class Sobol(Section):
    """`others` is the index of all parameters that the screening left out, taken together."""

    key = "sobol"
    title = "Sobol indices"
    question = Question.SOURCES
    prominence = "main"

    method: str
    samples: int
    confidence: float
    inputs: int
    parameters: list[Index]
    others: Index | None
    groups: list[Index]
    asked_for: bool  # by name, which adds the log scale and the model's own groups

    def tables(self) -> list[Table]:
        sampling = f"{level(self.confidence)} intervals, from {self.samples:,} pairs of samples"
        if self.method != QUADRATURE:
            note = f"By {self.method}, with {sampling}."
        elif self.samples:
            note = f"By quadrature, with its numerical error. The log scale has {sampling}."
        else:
            note = "By quadrature, with its numerical error."
        if self.parameters[0].log_total is None and self.samples:
            note += " The result can be 0, so its logarithm has no indices."
        elif not self.asked_for:
            note += " --only sobol adds the log scale and groups."
        rows, screening = list(self.parameters), ""
        if self.others:
            rows.append(self.others)
            screening = f" Screening kept {len(self.parameters)} of {self.inputs:,} parameters."
        tables = [table(self.key, self.title, Index, rows, note + screening)]
        if self.groups:
            tables.append(table("sobol_groups", "Sobol indices of groups", Index, self.groups, note))
        return tables

    def to_json(self) -> Any:
        return {
            "method": self.method,
            "samples": self.samples,
            "confidence": self.confidence,
            "parameters": list(map(record, self.parameters)),
            "others": self.others and record(self.others),
            "groups": list(map(record, self.groups)),
        }

    def leaders(self) -> list[Table]:
        columns = [Column("parameter", "Parameter", "text"), Column("share", "Total Sobol index", "share")]
        leading = [one for one in self.parameters[:LEADERS] if one.total]
        if self.parameters[0].vca_share is None:
            return [
                Table("ranking", "What makes it unsure", columns, [(i.parameter, i.total) for i in leading])
            ]
        columns.append(Column("vca_share", "By VCA", "share"))
        rows = [(one.parameter, one.total, one.vca_share) for one in leading]
        return [Table("ranking_with_vca", "What makes it unsure", columns, rows)]

    def charts(self) -> list[Chart]:
        shown = self.parameters[:BARS]
        series = Series("Total", [one.parameter for one in shown], [one.total or 0.0 for one in shown])
        return [Chart("bar", "Total Sobol indices", "Parameter", "Share of the variance", [series])]

    @property
    def _named(self) -> int:
        return 10 if self.asked_for else 3

    def in_brief(self) -> list[str]:
        named, first = self._named, self.parameters[0]
        leading = [
            f"{i.parameter} ({percent(i.total)})" for i in self.parameters[:named] if i.total and i.total > 0
        ]
        said = []
        if leading:
            said.append(f"By total Sobol index, the uncertainty comes from {listing(leading, 10)}.")
        if (first.total_upper or 0) - (first.total_lower or 0) > 0.2:
            said.append(
                "A few large samples govern the variance, so these shares are rough: see their intervals."
            )
        return said + self._disagreement()

    def statements(self) -> list[str]:
        named, first, said = self._named, self.parameters[0], self.in_brief()
        by_log = sorted(
            (one for one in self.parameters if one.log_total), key=lambda one: -(one.log_total or 0)
        )
        if by_log and (first.total or 0) > 2 * (first.log_total or 0):
            names = listing(
                [f"{one.parameter} ({percent(one.log_total or 0)})" for one in by_log[:named]], 10
            )
            said.append(
                f"{first.parameter} leads by rare, very large results. On a log scale, where those count for "
                f"less, the uncertainty comes from {names}."
            )
        return said

    def _disagreement(self) -> list[str]:
        """Total indices count an interaction once for each of its parameters, so they are scaled to a sum of 1."""
        whole = sum(one.total or 0.0 for one in [*self.parameters, self.others] if one)
        for one in self.parameters:
            if one.vca_share is None or one.total_lower is None or one.total_upper is None or whole <= 0:
                continue
            if (
                not one.total_lower / whole - _DISAGREEMENT
                <= one.vca_share
                <= one.total_upper / whole + _DISAGREEMENT
            ):
                return [
                    f"VCA disagrees: it gives {one.parameter} {percent(one.vca_share)} of the variance, because "
                    "it takes the result to be linear in its inputs. Rely on the Sobol indices."
                ]
        return []


def _groups(study: Study, function: Response, events_of: Groups) -> dict[str, list[int]]:
    """The sources behind each group's events, and those of the parameters that name the group."""
    model, inputs, own = study.compiler.model, function.inputs, set(function.events)
    members = {
        group: parameters_behind(model, (model.events[name].value or 0.0 for name in events & own))
        for group, events in events_of.items()
    }
    uncertain = [inputs.names[row] for row in inputs.uncertain]
    for name in uncertain:
        members.setdefault(model.parameters[name].group, []).append(name)
    for group, patterns in study.options.groups.items():
        members[group] += [name for pattern in patterns for name in matching(pattern, uncertain)]
    rows = {group: {inputs.row.get(name) for name in names} for group, names in members.items() if group}
    found = {
        group: {inputs.source_of[row] for row in inputs.uncertain.keys() & used}
        for group, used in rows.items()
    }
    return {group: sorted(sources) for group, sources in sorted(found.items()) if sources}


def sobol(
    study: Study, decomposition: Decomposition, vca: Vca | None = None, events_of: Groups | None = None
) -> Sobol | None:
    """Groups get indices where `events_of` gives their events."""
    options, inputs = study.options, decomposition.function.inputs
    (mean, deviation), asked_for = decomposition.moments.value, options.names("sobol")
    if not deviation > min(1e-6 * mean, 2 * decomposition.moments.error[1]):  # rounding alone
        return None
    count = len(inputs.sources)
    kept = decomposition.leading(count if count <= _ALL_UP_TO else _SCREENED)
    rest = sorted(set(range(count)).difference(kept))
    groups = {} if events_of is None else _groups(study, decomposition.function, events_of)
    scores = decomposition.scores
    chosen = sorted(groups, key=lambda group: (group not in options.groups, -scores[groups[group]].sum()))
    chosen = chosen[: max(_GROUPS // 3 if rest else _GROUPS, len(options.groups))]
    labelled = [(inputs.sources[index].name, [index]) for index in kept]
    labelled += [(group, groups[group]) for group in chosen]
    if rest:
        labelled.append((OTHERS, rest))
    indices = decomposition.indices([subset for _, subset in labelled], thorough=asked_for)
    if not np.isfinite(indices.total.value).any():
        return None

    shares = {inputs.row[one.parameter]: one.share for one in vca.contributions} if vca else {}
    found = []
    for row, (name, subset) in enumerate(labelled):
        cells: list[Any] = []
        for value, below, above in (indices.first_order, indices.total, indices.log_total):
            ends = np.clip([value[row], value[row] - below[row], value[row] + above[row]], 0.0, 1.0)
            cells += map(defined, ends)
        members = [member for source in subset for member in rows_of(inputs.sources[source])]
        cells.append(sum(shares.get(member, 0.0) for member in members) if vca else None)
        found.append(Index(name, *cells))

    def largest_first(indices: list[Index]) -> list[Index]:
        return sorted(indices, key=lambda one: -(one.total or 0))

    return Sobol(
        decomposition.method,
        indices.samples,
        options.confidence,
        count,
        largest_first(found[: len(kept)]),
        found[-1] if rest else None,
        largest_first(found[len(kept) : len(kept) + len(chosen)]),
        asked_for,
    )


def run(subject: Subject) -> Sobol | None:
    section, asked_for = None, subject.options.names("sobol")
    if decomposition := decomposition_of(subject):
        groups = subject.once(groups_of) if asked_for or subject.options.groups else None
        section = sobol(subject.study, decomposition, subject.sections.get("vca"), groups)
    if section is None and asked_for:
        message = f"{subject.target.name} has no Sobol indices, since it does not vary."
        subject.study.findings.append(note("nothing-uncertain", message))
    return section
