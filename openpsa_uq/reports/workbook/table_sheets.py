"""Tables on sheets: a long or main table alone under its filters, and small ones one below the other."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from itertools import takewhile
from operator import itemgetter

from openpsa_uq.reports.content import TARGET
from openpsa_uq.reports.workbook.long_tables import end_with
from openpsa_uq.reports.workbook.sheets import HEADING_ROW, PAGE_WIDTH, Book, Sheet, alignment
from openpsa_uq.reports.workbook.text_size import text_width
from openpsa_uq.results.tables import UNDEFINED, Cell, Column, Table

EXCEL_ROWS = 1_048_576
_WIDEST = 64  # characters; longer text wraps
_WIDEST_SHARED = 44  # of a column that several tables use
_MOST_COLUMNS, _FOLDED_COLUMNS = 10, 8  # side by side on a shared sheet, beside the names
_MOST_PRINTED = 200  # rows of several targets
_NUMBER, _NOTE, _PARAGRAPH = 11, 26, 80
_FIGURES = [Column("figure", "Figure", "text"), Column("value", "Value")]


def column_widths(table: Table, *, filtered: bool = True) -> list[float]:
    """Room for every value, and for the heading in three lines at most beside its filter button."""
    widths = []
    for place, column in enumerate(table.columns):
        cells = set(map(itemgetter(place), table.rows))
        texts = {cell[:_WIDEST] for cell in cells if isinstance(cell, str)}
        is_long = column.style == "integer" and any(map(_long, cells))
        numbers = 17 if is_long else _NUMBER
        content = max((text_width(text) + 3 for text in texts), default=numbers)
        word = max(map(text_width, column.heading.split()), default=0)
        heading = 1.06 * max(word, text_width(column.heading) / 2.3) + (4.5 if filtered else 2)
        widths.append(min(max(content, heading, numbers), _WIDEST + 12))
    crowded = sum(widths) > 2 * PAGE_WIDTH  # narrower text keeps the print legible
    if crowded:
        widths = [min(width, 0.75 * _WIDEST) for width in widths]
    for place, column in enumerate(table.columns):
        if column.key == "note":  # filled in one row of many
            widths[place] = min(widths[place], _NOTE)
        elif column.key == "description" and any(len(str(row[place])) > 3 * _WIDEST for row in table.rows):
            widths[place] = _PARAGRAPH
    return widths


def _long(cell: Cell) -> bool:
    return isinstance(cell, int | float) and abs(cell) >= 1e8


def _as_list(table: Table) -> Table:
    """One row of figures as a list of headings and values."""
    rows = [(column.heading, cell) for column, cell in zip(table.columns, table.rows[0], strict=True)]
    return Table(table.key, table.title, _FIGURES, rows)


def _set_widths(sheet: Sheet, widths: list[float]) -> None:
    """A spare column lets the text above a narrow table run across the page."""
    spare = PAGE_WIDTH - 15 - sum(widths)
    sheet.set_widths([*widths, spare] if spare > 0 else widths)


def _begin(sheet: Sheet, table: Table, said: Sequence[str]) -> None:
    """Title, words and note: the same rows on every sheet of a main table."""
    sheet.paragraph(0, table.title, "title")
    for row, text, looks in ((1, " ".join(said), ()), (2, table.note, ("note",))):
        if text:
            sheet.paragraph(row, text, *looks)
        else:
            sheet.need_height(row, 4)


def table_sheet(book: Book, name: str, table: Table, said: Sequence[str] = ()) -> None:
    """One table under frozen headings with filters."""
    if table.upright:
        shared_sheet(book, name, [], table, said)
        return
    table = table.head(EXCEL_ROWS - HEADING_ROW - 1, "An Excel sheet holds no more; the JSON report has all.")
    table = book.places.in_table(table)
    sheet, widths, printed = book.sheet(name), column_widths(table), _printed_rows(table)
    if printed < len(table.rows):
        sheet.raw.print_area(0, 0, HEADING_ROW + printed, len(widths) - 1)
        notice = (
            f"Of these {len(table.rows):,} rows, only the {printed:,} of {table.rows[0][0]} are printed. "
            "To print others, clear the print area."
        )
        said = [*said, notice]
    _set_widths(sheet, widths)
    sheet.spread_over_pages()
    _begin(sheet, table, said)
    sheet.headings(HEADING_ROW, table.columns, filtered=True)
    end_with(sheet, HEADING_ROW + 1, table)
    sheet.raw.autofilter(HEADING_ROW, 0, HEADING_ROW + len(table.rows), len(table.columns) - 1)
    names = len(list(takewhile(lambda column: column.style == "text", table.columns[:2])))
    sheet.raw.freeze_panes(HEADING_ROW + 1, names if len(widths) > 8 and sum(widths[:names]) < 75 else 0)
    sheet.raw.repeat_rows(HEADING_ROW)
    sheet.fit_to_paper(HEADING_ROW + 1 + printed)


def _printed_rows(table: Table) -> int:
    """Of a long table of an analysis, those of its first target. A plant would fill hundreds of pages."""
    if table.columns[0] is not TARGET or len(table.rows) <= _MOST_PRINTED:
        return len(table.rows)
    own = len(list(takewhile(lambda row: row[0] == table.rows[0][0], table.rows)))
    return own if own > 1 else len(table.rows)  # with a row per target, it is a list of them


def shared_sheet(
    book: Book, name: str, tables: Sequence[Table], figures: Table | None = None, said: Sequence[str] = ()
) -> None:
    """Small tables one below the other, without their blank columns; above them, a main list of `figures`."""
    tables = [part for table in tables for part in _folded(book.places.in_table(table))]
    sheet, starts = book.sheet(name), []
    _set_widths(sheet, _shared_widths([*tables, figures] if figures else tables))
    if figures:
        _begin(sheet, figures, said)
        row = _figures(sheet, HEADING_ROW, figures, with_undefined=True)
    else:
        sheet.paragraph(0, name, "title")
        row = 1
    for table in tables:
        starts.append(row)
        sheet.paragraph(row, table.title, "subtitle")
        sheet.need_height(row, 26)
        if table.note:
            row += 1
            sheet.paragraph(row, table.note, "note")
        if table.upright:
            row = _figures(sheet, row + 1, table, with_undefined=False)
        else:
            row = _rows(sheet, row + 1, table.without_blank_columns())
    sheet.fit_to_paper(row, starts)


def _folded(table: Table) -> list[Table]:
    """A table with too many columns for the page, in parts. Each begins with the names of the rows."""
    if table.upright:
        return [table]
    table = table.without_blank_columns()
    keys = [column.key for column in table.columns]
    named = 2 if table.columns[:1] == [TARGET] else 1
    names, others = keys[:named], keys[named:]
    if len(others) <= _MOST_COLUMNS:
        return [table]
    starts = range(0, len(others), _FOLDED_COLUMNS)
    first, *rest = (table.only([*names, *others[at : at + _FOLDED_COLUMNS]]) for at in starts)
    return [first, *(replace(part, title=f"{table.title} (continued)", note="") for part in rest)]


def _shared_widths(tables: Sequence[Table]) -> list[float]:
    """Text in a table's last column runs on to the right, so it widens the sheet only where that lacks room."""
    widths: list[float] = []
    run_on: list[tuple[int, float]] = []
    for table in tables:
        shown = _as_list(table) if table.upright else table.without_blank_columns()
        own = [min(width, _WIDEST_SHARED) for width in column_widths(shown, filtered=False)]
        widths += [_NUMBER] * (len(own) - len(widths))
        if len(own) > 1 and (table.upright or shown.columns[-1].style == "text"):
            run_on.append((len(own) - 1, own[-1]))
            own[-1] = min(own[-1], 14)
        for place, width in enumerate(own):
            widths[place] = max(widths[place], width)
    for place, width in run_on:
        widths[-1] += max(width - sum(widths[place:]), 0)
    return widths


def _figures(sheet: Sheet, row: int, table: Table, *, with_undefined: bool) -> int:
    """Gives the row below them."""
    sheet.headings(row, _FIGURES)
    for column, cell in zip(table.columns, table.rows[0], strict=True):
        if cell is None and not with_undefined:
            continue
        row += 1
        sheet.put(row, 0, column.heading, "text", "ruled", "wrap")
        if isinstance(cell, str) and text_width(cell) > sheet.widths[1]:
            sheet.put(row, 1, cell, "text", "ruled", "inset", "wrap", span=len(sheet.widths) - 1)
        else:
            sheet.put(row, 1, UNDEFINED if cell is None else cell, column.style, "ruled", "right", "wrap")
    return row + 1


def _rows(sheet: Sheet, row: int, table: Table) -> int:
    """Gives the row below the table. Long text in its last column takes the rest of the sheet's width."""
    last, column = len(table.columns) - 1, table.columns[-1]
    texts = [cell for cells in table.rows if isinstance(cell := cells[last], str)]
    if column.style == "text" and max(map(text_width, texts), default=0) > sheet.widths[last] - 2:
        others, span = table.only([one.key for one in table.columns[:last]]), len(sheet.widths) - last
        sheet.put(row, last, column.heading, "text", "heading", *alignment(column, last), span=span)
        for line, cells in enumerate(table.rows, row + 1):
            sheet.put(line, last, cells[last], "text", "ruled", "wrap", *alignment(column, last), span=span)
        table = others
    sheet.headings(row, table.columns)
    sheet.body(row + 1, table)
    return row + 1 + len(table.rows)
