"""The rows of a table that ends its sheet, written column by column. A plant has some hundred thousand cells."""

from __future__ import annotations

from collections.abc import Sequence

from openpsa_uq.reports.workbook.sheets import (
    HIGHEST_ROW,
    ROW_HEIGHT,
    Sheet,
    is_number,
    looks_like_markup,
    number_look,
)
from openpsa_uq.results.tables import Cell, Column, Table


def end_with(sheet: Sheet, first_row: int, table: Table) -> None:
    """Gives the same cells as `Sheet.body`. Nothing can stand beside or below them."""
    columns = list(zip(*table.rows, strict=True))
    if any(isinstance(cell, str) and looks_like_markup(cell) for cells in columns for cell in set(cells)):
        sheet.body(first_row, table)
        return
    heights = [ROW_HEIGHT] * len(table.rows)
    written = [
        _column(sheet, place, table.columns[place], cells, heights) for place, cells in enumerate(columns)
    ]
    sheet.heights.update(enumerate(heights, first_row))
    sheet.raw.end_with(first_row, heights, written)


def _column(
    sheet: Sheet, place: int, column: Column, cells: Sequence[Cell], heights: list[float]
) -> list[str]:
    """The XML of each cell. Raises the `heights` of the rows where text wraps."""
    raw, style = sheet.raw, column.style
    templates: dict[str, str] = {}  # by the look of a number
    texts: dict[Cell, tuple[str, float]] = {}  # the XML and the height of all but numbers
    written = []
    for row, cell in enumerate(cells):
        if is_number(cell):
            name = style if style == "scientific" else number_look(cell, style)
            if name not in templates:
                _, look = sheet.content(cell, style, sheet.body_looks(cell, column, place))
                templates[name] = raw.number_template(look)
            written.append(templates[name] % cell)
            continue
        if cell not in texts:
            text, look = sheet.content(cell, style, sheet.body_looks(cell, column, place))
            texts[cell] = raw.text_cell(text, look), sheet.text_height(str(text), look, place)
        xml, height = texts[cell]
        written.append(xml)
        if height > heights[row]:
            heights[row] = min(height, HIGHEST_ROW)
    return written
