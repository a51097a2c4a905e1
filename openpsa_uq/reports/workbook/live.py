"""The live sheet: cut sets, sensitivities and VCA of the leading target as Excel formulas."""

from __future__ import annotations

import math
from typing import Any

from openpsa_uq.model.expressions.distributions import Distribution
from openpsa_uq.model.expressions.expression import MISSION_TIME, Expression, Reference, operation
from openpsa_uq.reports.workbook.formulas import Cells, NotLive
from openpsa_uq.reports.workbook.live_blocks import Block, Working
from openpsa_uq.reports.workbook.live_model import MOST_NODES, LiveModel, live_model
from openpsa_uq.reports.workbook.sheets import HEADING_ROW, Book, Sheet
from openpsa_uq.reports.workbook.text_size import text_width
from openpsa_uq.results.run import Run
from openpsa_uq.results.tables import Cell, Column, Style, shown

_NAME = "Live"
_WIDTHS = (24, 11, 12, 27, 11, 11, 11, 11, 11, 12, 8)
_VCA_ROWS = 7
_AGREEMENT = 1e-6


def live_sheet(book: Book, run: Run) -> str:
    """Add the sheet, or give the reason why there is none."""
    try:
        live = live_model(run)
        cells = Cells()
        results = _Results(run, live, cells)
        cells.evaluate()
        difference = results.difference()
    except NotLive as reason:
        return f"This workbook has no live sheet: {reason}."
    sheet = book.sheet(_NAME)
    longest = max(text_width(name) for name in (*live.parameters, *live.factors, ""))
    sheet.set_widths([min(max(_WIDTHS[0], longest + 2), 60), *_WIDTHS[1:]])
    lead = run.targets[0]
    sheet.paragraph(0, f"{lead.name} in Excel formulas", "title")
    sheet.paragraph(1, "Change a blue cell, and this sheet recalculates. The other sheets do not follow.")
    sheet.paragraph(
        2,
        f"{_how(live)} {difference or 'As saved, it agrees with the report.'}",
        "unsure" if difference else "note",
    )
    for block in (results.block, *results.working.blocks):
        _write_block(sheet, block)
    for row, (cell, style) in results.reported.items():
        sheet.put(row, 2, cell, style, "ruled")
    cells.write(sheet)
    sheet.raw.freeze_panes(HEADING_ROW + 2, 0)  # the value stays in sight while a rate is changed
    shown_blocks = [
        block for block in results.working.blocks if not block.title.startswith(("Working", "Decision"))
    ]
    sheet.raw.print_area(0, 0, shown_blocks[-1].next_row - 1, len(_WIDTHS) - 1)
    sheet.fit_to_paper(shown_blocks[-1].next_row)
    return ""


def _write_block(sheet: Sheet, block: Block) -> None:
    if block.title:
        row = block.first - (3 if block.note else 2)
        sheet.paragraph(row, block.title, "subtitle")
        sheet.need_height(row, 28)
    if block.note:
        sheet.paragraph(block.first - 2, block.note, "note")
    sheet.headings(block.first - 1, block.columns)
    for row, texts in enumerate(block.texts, block.first):
        for column in range(len(block.columns)):
            sheet.put(row, column, texts.get(column), "text", "ruled", "wrap", "inset" if column else "left")


class _Results:
    """The block at the top: each live figure beside the one in the rest of the report."""

    def __init__(self, run: Run, live: LiveModel, cells: Cells) -> None:
        self._run, self._live, self._cells, self._lead = run, live, cells, run.targets[0]
        columns = [
            Column("figure", "Figure", "text"),
            Column("live", "Live"),
            Column("report", "In the report"),
        ]
        self.block = Block("", "", columns, HEADING_ROW + 1)
        self.reported: dict[int, tuple[Cell, Style]] = {}
        first = self.block.first
        self._value, self._variance = cells.at(first, 1), cells.at(first + 1, 1)
        values = (
            live.model.parameters[name].value for name in live.parameters if name in live.model.parameters
        )
        rows = 2 + (_VCA_ROWS if any(isinstance(value, Distribution) for value in values) else 0)
        self.working = Working(live, cells, first + rows, self._value, self._variance)
        vca = self._lead.sections.get("vca")
        self._vca: dict[str, Any] = vca.to_json() if vca else {}
        if live.averaged:
            integrity = self._lead.sections.get("sil")
            before = integrity.to_json()["pfd_avg_before_logic"] if integrity else None
            self._line("Value, averaged before the logic", self.working.value, before)
        else:
            self._line(f"Value {self._lead.unit}".strip(), self.working.value, self._lead.value)
        if self.working.variance is not None:
            self._uncertainty(self.working.variance)
        if any(term.diagram for term in live.terms):
            self._line("Min-cut formula, for comparison", self.working.bound, None)

    def _line(self, name: str, formula: Expression, reported: Cell, style: Style = "scientific") -> Reference:
        row = self.block.line(name)
        self.reported[row] = reported, style
        looks = ("ruled", "input") if isinstance(formula, float) else ("ruled",)
        return self._cells.put(row, 1, formula, style, *looks)

    def _uncertainty(self, formula: Expression) -> None:
        """Freeman's normal interval around the value at the means."""
        settings, vca, value = self._run.settings, self._vca, self._value
        variance = self._line("Variance (VCA)", formula, vca.get("variance"))
        reported = None if vca.get("variance") is None else math.sqrt(vca["variance"])
        deviation = self._line("Standard deviation", operation("sqrt", variance), reported)
        level = self._line(
            "Confidence", float(settings.get("confidence", 0.9)), settings.get("confidence"), "share"
        )
        half = operation("normal-quantile", (1 + level) / 2) * deviation
        self._line("Normal interval, from", value - half, vca.get("lower"))
        self._line("Normal interval, to", value + half, vca.get("upper"))
        if settings.get("limit") is not None:
            limit = self._line("Limit", float(settings["limit"]), settings["limit"])
            below = operation("normal-cdf", (limit - value) / deviation)
            chance = operation("ite", operation("gt", deviation, 0.0), below, operation("leq", value, limit))
            self._line(
                "Chance of meeting the limit (normal)", chance, vca.get("probability_below_limit"), "share"
            )

    def difference(self) -> str:
        """Where and why this sheet differs from the report; empty where it does not."""
        live, lead = self._live, self._lead
        value = self._cells.value(self._value)
        if not math.isclose(value, lead.value, rel_tol=_AGREEMENT):
            if live.averaged or "sil" in lead.sections or self._run.settings.get("average") == "after":
                if not live.averaged and MISSION_TIME.name in live.parameters:  # it would show one instant
                    raise NotLive("Excel formulas cannot average this model over time")
                cause = "each event has one value, while the report follows it over time and averages after the logic"
            elif live.model.substitutions:
                cause = "substitutions act on the cut sets alone, and not on every state of the events"
            elif live.diagram_too_large:
                cause = f"the exact diagram has more than {MOST_NODES:,} nodes"
            else:
                cause = "cut sets leave out events that must not occur, and whatever a cutoff or order limit drops"
            return f"This gives {_against(value, lead.value)} ({lead.method_name}), because here {cause}."
        if self.working.variance is not None and (reported := self._vca.get("variance")) is not None:
            variance = self._cells.value(self._variance)
            if not math.isclose(variance, reported, rel_tol=100 * _AGREEMENT):
                return (
                    f"The value agrees with the report. The variance is {_against(variance, reported)}, "
                    "because here derivatives are differences and correlated parameters move in proportion."
                )
        return ""


def _how(live: LiveModel) -> str:
    if live.rare_event:
        return "The sheet adds the cut sets (rare-event approximation)."
    if any(term.diagram for term in live.terms) and not live.diagram_too_large:
        return "The sheet computes the exact union of the cut sets, by a decision diagram."
    return "The sheet combines the cut sets by the min-cut formula."


def _against(value: float, reported: float) -> str:
    if not reported:
        return f"{shown(value)}, where the report has 0"
    gap = f"{100 * abs(value / reported - 1):.3g} % {'above' if value > reported else 'below'}"
    return f"{shown(value)}, {gap} the report's {shown(reported)}"
