"""The results of one run: what every report is given."""

from __future__ import annotations

import html
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

from openpsa_uq.findings import Finding
from openpsa_uq.model.model import Model
from openpsa_uq.results.charts import Chart, Series
from openpsa_uq.results.section import Section
from openpsa_uq.results.tables import RESULT_UNIT, Cell, Column, Table, shown
from openpsa_uq.results.verdict import Verdict

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

METHOD_NAMES = {
    "exact": "exact",
    "mcub": "min-cut upper bound",
    "rare-event": "rare-event approximation",
    "bounds": "guaranteed lower bound",
    "mixed": "sum of results by several methods",
}


@dataclass
class TargetResult:
    """`method` is exact, mcub, rare-event or bounds. `unit` is "" for a probability, else "per year"."""

    name: str
    kind: str
    value: float
    method: str
    unit: str = ""
    description: str = ""
    stored_value: float | None = None  # what the source tool computed
    bounds: tuple[float, float] | None = None  # guaranteed, where the value is not exact
    notes: list[str] = field(default_factory=list)  # truncation and the like, in plain words
    sections: dict[str, Section] = field(default_factory=dict)  # by `Section.key`, in the order to show
    verdict: Verdict | None = None  # None where no limit applies to it
    # Where success terms make the min-cut formula no upper bound: the sum of the cut sets, which still is one.
    cut_set_sum: float | None = None
    value_after_logic: float | None = None  # where `value` is averaged before the logic, and has a limit
    risks: list[Finding] = field(default_factory=list, compare=False)  # the findings of that severity on it
    slice_label: str = ""  # where the result is a slice of the cut sets: which, and its share of the whole

    def __getattr__(self, key: str) -> Any:
        """`result.monte_carlo` is `result.sections["monte_carlo"]`."""
        try:
            return self.__dict__["sections"][key]
        except KeyError:
            raise AttributeError(
                f"this result has no {key}; it was not asked for, or does not apply"
            ) from None

    @property
    def method_name(self) -> str:
        if self.method == "mcub" and self.cut_set_sum is not None:
            return "min-cut approximation"
        return METHOD_NAMES.get(self.method, self.method)

    @property
    def title(self) -> str:
        """The name, where it stands over figures."""
        return f"Slice of {self.name}" if self.slice_label else self.name

    def __repr__(self) -> str:
        return f"<TargetResult {self.answer()}>"

    def answer(self) -> str:
        """Such as `TOP = 1.452e-2 (exact)`."""
        ceiling = f"; at most {shown(self.bounds[1])}" if self.bounds else ""
        value = f"{shown(self.value)} {self.unit}".strip()
        answer = f"{self.title} = {value} ({self.method_name}{ceiling})"
        return f"{answer}: {self.slice_label}" if self.slice_label else answer

    def charts(self) -> list[Chart]:
        return [chart for section in self.sections.values() for chart in section.charts()]

    def to_frame(self) -> pd.DataFrame:
        return targets_table([self]).to_frame(self.unit)

    def plot(self, ax: Axes | Iterable[Axes] | None = None) -> Figure:
        """The charts of every analysis, as one Matplotlib figure. With `ax`, they are drawn there."""
        from openpsa_uq.results.drawing.plots import figure

        of_tables = [chart for section in self.sections.values() for chart in section.plottable()]
        bar = Series("Value", [self.name], [self.value])
        of_value = Chart("bar", self.answer(), "Target", self.unit or "Probability", [bar])
        return figure(self.charts() or of_tables or [of_value], self.title, ax)

    def _repr_html_(self) -> str:
        said = [*self.notes, *(text for section in self.sections.values() for text in section.statements())]
        parts = [f"<h4>{html.escape(self.answer())}</h4>"]
        if self.verdict:
            parts.append(f"<p><b>{html.escape(self.verdict.text)}</b></p>")
        parts += [f"<p><b>Risk:</b> {html.escape(str(finding))}</p>" for finding in self.risks]
        parts += [f"<p>{html.escape(statement)}</p>" for statement in said]
        return "".join(parts)


def targets_table(targets: Sequence[TargetResult]) -> Table:
    """One row per target. A column that no target fills is left out."""
    bounds = [target.bounds or (None, None) for target in targets]
    cells: dict[Column, list[Cell]] = {
        Column("name", "Target", "text"): [t.name for t in targets],
        Column("kind", "Kind", "text"): [t.kind for t in targets],
        Column("value", "Value", unit=RESULT_UNIT): [t.value for t in targets],
        Column("slice", "Slice", "text"): [t.slice_label or None for t in targets],
        Column("unit", "Unit", "text"): [t.unit or None for t in targets],
        Column("method", "Method", "text"): [t.method for t in targets],
        Column("lower_bound", "Guaranteed lower bound", unit=RESULT_UNIT): [lower for lower, _ in bounds],
        Column("upper_bound", "Guaranteed upper bound", unit=RESULT_UNIT): [upper for _, upper in bounds],
        Column("stored_value", "Value in the source tool", unit=RESULT_UNIT): [
            t.stored_value for t in targets
        ],
        Column("ratio_to_stored", "Ratio to it", "number"): [
            t.value / t.stored_value if t.stored_value else None for t in targets
        ],
        Column("limit", "Limit", unit=RESULT_UNIT): [t.verdict.limit if t.verdict else None for t in targets],
        Column("verdict", "Verdict", "text"): [t.verdict.status if t.verdict else None for t in targets],
        Column("description", "Description", "text"): [t.description or None for t in targets],
        Column("notes", "Notes", "text"): [" ".join(t.notes) or None for t in targets],
    }
    filled = {column: own for column, own in cells.items() if any(cell is not None for cell in own)}
    return Table("targets", "Targets", list(filled), list(map(list, zip(*filled.values(), strict=True))))


@dataclass
class Run:
    """`command` is analyze, sil, sweep, estimate or compare. The leading target is first."""

    command: str
    model: Model
    settings: dict[str, Any]  # every setting in force, defaults included, by keyword
    targets: list[TargetResult] = field(default_factory=list)
    sections: dict[str, Section] = field(default_factory=dict)  # of the run as a whole; top-level JSON fields
    findings: list[Finding] = field(default_factory=list)  # those of reading included
    passed: bool = True  # False when a check that the user asked for failed
    why_leading: str = ""  # such as "the largest of 5 top gates"; empty where the first target is the answer
    verdict: Verdict | None = None  # on all targets together; None without a limit

    def __post_init__(self) -> None:
        for target in self.targets:
            for section in target.sections.values():
                section.belongs_to(target.name, target.unit)

    @property
    def warnings(self) -> list[str]:
        """The findings as text."""
        return [str(finding) for finding in self.findings]
