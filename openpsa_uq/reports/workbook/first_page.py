"""The summary sheet, which prints on one page."""

from __future__ import annotations

import textwrap
from collections.abc import Sequence

from openpsa_uq.findings import Finding
from openpsa_uq.reports.summary import Summary, labelled
from openpsa_uq.reports.workbook.charts import Charts
from openpsa_uq.reports.workbook.sheets import Sheet, alignment
from openpsa_uq.reports.workbook.text_size import text_width
from openpsa_uq.results.charts import Chart
from openpsa_uq.results.tables import Table, shown

WARNINGS = 5

_GRID = 24  # narrow columns, merged as each block needs
_COLUMN_PIXELS = 36
_CHART_SIZE = (_GRID * _COLUMN_PIXELS // 2 - 3, 315)
_CHART_ROWS = 16
_LONGEST = 420  # characters of one warning


def first_page(
    sheet: Sheet, summary: Summary, pictures: Sequence[Chart], charts: Charts, footnote: str
) -> None:
    sheet.widths = [_COLUMN_PIXELS / 7] * _GRID
    sheet.raw.set_column_pixels(0, _GRID - 1, _COLUMN_PIXELS)
    sheet.paragraph(0, summary.title, "title")
    sheet.paragraph(1, summary.subject, "note")
    sheet.paragraph(2, summary.answer, "answer")
    sheet.need_height(2, 32)
    row = 3
    if summary.verdict:
        sheet.paragraph(row, summary.verdict.text, summary.verdict.tone, "inset")
        sheet.need_height(row, 24)
        row += 1
    for text in _first_few(summary.risks):
        sheet.paragraph(row, text, "risk", "inset")
        row += 1
    if summary.overall:
        row = _list(sheet, row, "All together", summary.overall)
    for overall in summary.overall_tables:
        row = _table(sheet, row, 0, _GRID, overall)
    row = _space(sheet, row)
    if summary.figures:
        count = max(len(summary.figures), 4)
        for index, (column, value) in enumerate(summary.figures):
            first, span = index * _GRID // count, (index + 1) * _GRID // count - index * _GRID // count
            sheet.put(row, first, column.heading, "text", "note", "tile", "wrap", span=span)
            sheet.put(row + 1, first, value, column.style, "answer", "tile", span=span)
        sheet.need_height(row, 19)
        sheet.need_height(row + 1, 25)
        row += 2
    if summary.statements:
        row = _list(sheet, row, "In plain words", summary.statements)
    if pictures:
        row = _space(sheet, row)
        for index, chart in enumerate(pictures):
            size = _CHART_SIZE if len(pictures) > 1 else (2 * _CHART_SIZE[0], _CHART_SIZE[1])
            charts.place(sheet, row, index * _GRID // 2, chart, size)
        for spacer in range(row, row + _CHART_ROWS):
            sheet.need_height(spacer, 15)
        row += _CHART_ROWS
    half = _GRID // 2
    narrow = [table for table in summary.contributors if _fits_half_the_page(table)]
    for start in range(0, len(narrow), 2):
        sides = zip(((0, half - 1), (half, half)), narrow[start : start + 2], strict=False)
        row = max(_table(sheet, row, first, span, table) for (first, span), table in sides)
    for table in [*summary.contributors, summary.overview]:
        if table and table not in narrow:
            row = _table(sheet, row, 0, _GRID, table)
    if summary.remarks:
        row = _list(sheet, row, "Assumptions and notes", _first_few(summary.remarks))
    elif not summary.risks:
        row = _list(sheet, row, "Warnings", ["None."])
    if footnote:
        row = _space(sheet, row) + 1
        sheet.paragraph(row - 1, footnote, "note")
    sheet.raw.print_area(0, 0, row - 1, _GRID - 1)
    sheet.raw.fit_to_pages(1, 1)
    sheet.raw.center_horizontally()


def contents(sheet: Sheet, names: Sequence[str]) -> None:
    """Links to the other sheets, beside the page and not printed with it."""
    sheet.raw.set_column(_GRID, _GRID, 3)
    sheet.raw.set_column(_GRID + 1, _GRID + 1, 32)
    sheet.put(0, _GRID + 1, "Sheets", "text", "subtitle")
    for row, name in enumerate(names, 1):
        sheet.raw.write_url(row, _GRID + 1, f"internal:'{name}'!A1", sheet.book.format("link"), name)


def _first_few(findings: Sequence[Finding]) -> list[str]:
    texts = [
        textwrap.shorten(labelled(finding)[: 2 * _LONGEST], _LONGEST, placeholder=" …")
        for finding in findings[:WARNINGS]
    ]
    if len(findings) > WARNINGS:
        texts.append(f"And {len(findings) - WARNINGS:,} more, on the sheet Warnings.")
    return texts


def _fits_half_the_page(table: Table) -> bool:
    names = max(text_width(shown(row[0])) for row in table.rows)
    return len(table.columns) == 2 or (len(table.columns) == 3 and names < 32)


def _space(sheet: Sheet, row: int) -> int:
    sheet.need_height(row, 7)
    return row + 1


def _subtitle(sheet: Sheet, row: int, column: int, span: int, text: str) -> None:
    sheet.put(row, column, text, "text", "subtitle", span=span)
    sheet.need_height(row, 24)


def _list(sheet: Sheet, row: int, title: str, items: Sequence[str]) -> int:
    _subtitle(sheet, row, 0, _GRID, title)
    for place, item in enumerate(items, row + 1):
        sheet.put(place, 0, "•", "text", "inset")
        sheet.put(place, 1, item, "text", "wrap", span=_GRID - 1)
    return row + 1 + len(items)


def _table(sheet: Sheet, row: int, first: int, span: int, table: Table) -> int:
    """Gives the row below the table. Its widest column of text takes the room that is left."""
    _subtitle(sheet, row, first, span, table.title)
    spans = [4 if len(table.columns) == 2 or text_width(c.heading) > 30 else 3 for c in table.columns]
    needs = [max(text_width(shown(cells[i])) for cells in table.rows) for i in range(len(spans))]
    spans[needs.index(max(needs)) if max(needs) > 12 else 0] += span - sum(spans)
    column = first
    for place, (heading, width) in enumerate(zip(table.columns, spans, strict=True)):
        inset = alignment(heading, place)
        sheet.put(row + 1, column, heading.heading, heading.style, "heading", *inset, span=width)
        for line, cells in enumerate(table.rows, row + 2):
            sheet.put(line, column, cells[place], heading.style, "ruled", "wrap", *inset, span=width)
        column += width
    row += 2 + len(table.rows)
    if not table.note:
        return row
    sheet.put(row, first, table.note, "text", "wrap", "note", span=span)
    return row + 1
