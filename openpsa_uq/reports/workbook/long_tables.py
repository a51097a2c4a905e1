"""The rows of a table that ends its sheet, written column by column. A plant has some hundred thousand cells."""

from __future__ import annotations

from collections.abc import Iterable, Sequence

from openpsa_uq.reports.workbook.sheets import (
    HIGHEST_ROW,
    ROW_HEIGHT,
    Sheet,
    is_number,
    looks_like_markup,
    number_look,
)
from openpsa_uq.results.tables import Cell, Column, Table, shown


def end_with(sheet: Sheet, first_row: int, table: Table) -> None:
    """Gives the same cells as `Sheet.body`. Nothing can stand beside or below them."""
    columns = [_without_truths(cells) for cells in zip(*table.rows, strict=True)]
    distinct = [dict.fromkeys(cells) for cells in columns]
    if any(looks_like_markup(cell) for cells in distinct for cell in cells if isinstance(cell, str)):
        sheet.body(first_row, table)
        return
    heights, written = [ROW_HEIGHT] * len(table.rows), []
    for place, cells in enumerate(columns):
        xml, higher = _prepared(sheet, place, table.columns[place], distinct[place])
        written.append(map(xml.__getitem__, cells))
        if higher:
            heights = [max(height, higher.get(cell, 0)) for height, cell in zip(heights, cells, strict=True)]
    sheet.heights.update(enumerate(heights, first_row))
    sheet.raw.end_with(first_row, heights, written)


def _without_truths(cells: Sequence[Cell]) -> Sequence[Cell]:
    """With yes and no, since a dictionary takes True for 1."""
    if bool not in map(type, cells):
        return cells
    return [shown(cell) if isinstance(cell, bool) else cell for cell in cells]


def _prepared(
    sheet: Sheet, place: int, column: Column, cells: Iterable[Cell]
) -> tuple[dict[Cell, str], dict[Cell, float]]:
    """The XML of each cell, and the heights of those that take several lines."""
    style = column.style
    templates: dict[str, str] = {}  # by the look of a number
    xml: dict[Cell, str] = {}
    higher: dict[Cell, float] = {}
    for cell in cells:
        if is_number(cell):
            name = style if style == "scientific" else number_look(cell, style)
            if name not in templates:
                _, look = sheet.content(cell, style, sheet.body_looks(cell, column, place))
                templates[name] = sheet.raw.number_template(look)
            xml[cell] = templates[name] % cell
        else:
            text, look = sheet.content(cell, style, sheet.body_looks(cell, column, place))
            xml[cell] = sheet.raw.text_cell(text, look)
            if (height := sheet.text_height(str(text), look, place)) > ROW_HEIGHT:
                higher[cell] = min(height, HIGHEST_ROW)
    return xml, higher
