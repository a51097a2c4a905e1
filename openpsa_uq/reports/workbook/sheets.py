"""The look of the workbook, and how text and tables get into it."""

from __future__ import annotations

import re
import textwrap
from collections.abc import Sequence
from itertools import pairwise
from typing import Any, TypeGuard

from openpsa_uq.reports.content import printable
from openpsa_uq.reports.places import Places
from openpsa_uq.reports.workbook.package import Worksheet
from openpsa_uq.reports.workbook.text_size import fits, lines
from openpsa_uq.results.tables import Cell, Column, Style, Table, fitting_style, shown

EXCEL_TEXT = 32_767
HEADING_ROW = 3  # counted from 0
NAVY = "#1F3864"
FONT = "Arial"
LINE_HEIGHT = 12.75  # points
ROW_HEIGHT = LINE_HEIGHT + 0.75
HIGHEST_ROW = 408.75

_NUMBER_FORMATS = {"scientific": "0.000E+00", "number": "0.0##", "integer": "#,##0", "share": "0.00%"}
_HEADING = {"bold": True, "font_color": "white", "bg_color": NAVY, "text_wrap": True, "valign": "vcenter"}
_LOOKS: dict[str, dict[str, Any]] = {
    "title": {"bold": True, "font_size": 14, "font_color": NAVY},
    "subtitle": {"bold": True, "font_size": 11, "font_color": NAVY, "valign": "bottom"},
    "note": {"font_color": "#595959"},
    "wrap": {"text_wrap": True},
    "heading": _HEADING,
    "ruled": {"bottom": 1, "bottom_color": "#D9DEE5"},
    "right": {"align": "right"},
    "left": {"align": "left"},
    "inset": {"align": "left", "indent": 1},
    "clear of filter": {"align": "right", "indent": 2},
    "link": {"font_color": "#0563C1", "underline": 1},
    "input": {"font_color": "#0000FF", "bg_color": "#FFF9E5"},
    "answer": {"bold": True, "font_size": 13, "valign": "vcenter"},
    "tile": {"bg_color": "#EEF2F7", "align": "center", "valign": "vcenter", "left": 5, "left_color": "white"},
    "met": {"bold": True, "font_color": "#1E5C1E", "bg_color": "#E2F0D9", "valign": "vcenter"},
    "unsure": {"bold": True, "font_color": "#6B5000", "bg_color": "#FFF2CC", "valign": "vcenter"},
    "missed": {"bold": True, "font_color": "#9C0006", "bg_color": "#FCE4E4", "valign": "vcenter"},
    "risk": {"font_color": "#7A3100", "bg_color": "#FFF4EB", "left": 5, "left_color": "#C55A11"},
    "tens": {"num_format": "0.0", "align": "right"},
    **{style: {"num_format": pattern, "align": "right"} for style, pattern in _NUMBER_FORMATS.items()},
}
_NUMBERS = (float, int)
_LARGEST = 9.99e307  # a count of cut sets can be beyond even this, and is then text
PAGE_WIDTH = 105  # characters that a portrait page holds without shrinking much
_PORTRAIT, _LANDSCAPE = (523, 748), (770, 501)  # the points that an A4 page has room for, across and down
_SMALLEST_PRINT = 0.55  # of the full size, where it saves a page
_SMALLEST_WIDE = 0.5  # below it, a table is printed on pages side by side
_SIDE_BY_SIDE = 0.65  # the size of those
_SPARE = 1.25  # other programs make columns up to a fifth wider
_SMALLEST_UPRIGHT = 0.68  # below it, a sheet of several pages is turned on its side


def is_number(cell: Cell) -> TypeGuard[float]:
    """Whether Excel can hold it as one."""
    return isinstance(cell, _NUMBERS) and not isinstance(cell, bool) and abs(cell) <= _LARGEST


def number_look(number: float, style: Style) -> str:
    style = fitting_style(number, style)
    return "tens" if style == "number" and abs(number) >= 10 else style


def alignment(column: Column, place: int) -> tuple[str, ...]:
    """The looks that keep text clear of the figures to its left."""
    return ("inset",) if column.style == "text" and place > 0 else ()


class Book:
    """An XlsxWriter workbook with named looks and legal, distinct sheet names."""

    def __init__(self, workbook: Any, footer: str, places: Places) -> None:
        self.places = places
        self.workbook = workbook
        self._footer = printable(footer)[:100].replace("&", "&&")
        self._formats: dict[tuple[str, ...], Any] = {}
        self._names = {"history"}  # Excel keeps this name for itself

    def format(self, *looks: str) -> Any:
        if looks not in self._formats:
            merged = {key: value for look in looks for key, value in _LOOKS[look].items()}
            self._formats[looks] = self.workbook.add_format({"valign": "top", **merged})
        return self._formats[looks]

    def number_format(self, number: float, style: Style, *looks: str) -> Any:
        return self.format(number_look(number, style), *looks)

    def sheet(self, title: str) -> Sheet:
        plain = " ".join(re.sub(r"[\[\]:*?/\\']", " ", printable(title)).split()) or "Table"
        name = stem = textwrap.shorten(plain, 31, placeholder="") or plain[:31]
        count = 1
        while name.casefold() in self._names:
            count += 1
            name = f"{stem[:27]} {count}"
        self._names.add(name.casefold())
        sheet = self.workbook.add_worksheet(name, Worksheet)
        sheet.hide_gridlines(2)
        sheet.set_default_row(ROW_HEIGHT)
        sheet.set_paper(9)  # A4
        sheet.fit_to_pages(1, 0)
        sheet.set_margins(0.5, 0.5, 0.6, 0.7)
        sheet.set_footer(f"&L&8 {self._footer}&R&8 &A, page &P of &N")
        return Sheet(self, sheet)


class Sheet:
    """Text is always written as text, so that a name such as `=cmd` never becomes a formula."""

    def __init__(self, book: Book, raw: Any) -> None:
        self.book = book
        self.raw = raw
        self.name: str = raw.name
        self.widths: list[float] = []
        self.heights: dict[int, float] = {}
        self._column_breaks: list[int] = []

    def set_widths(self, widths: Sequence[float]) -> None:
        self.widths = list(widths)
        for column, width in enumerate(widths):
            self.raw.set_column(column, column, width)

    def spread_over_pages(self) -> None:
        """Print a very wide table on pages side by side, with the numbers of its rows."""
        if _points(self.widths) * _SMALLEST_WIDE <= _LANDSCAPE[0]:
            return
        first = 0
        for column in range(1, len(self.widths)):
            if _points(self.widths[first : column + 1]) * _SIDE_BY_SIDE * _SPARE > _LANDSCAPE[0]:
                first = column
                self._column_breaks.append(column)
        self.raw.set_landscape()
        self.raw.set_print_scale(round(100 * _SIDE_BY_SIDE))
        self.raw.set_v_pagebreaks(self._column_breaks)
        self.raw.print_row_col_headers()  # repeated columns would repeat a part of the text above them

    def fit_to_paper(self, rows: int, starts: Sequence[int] = ()) -> None:
        """Print this many rows on one page where they stay legible, or else one page wide.

        A table that begins at one of `starts` goes to the next page, where it would be split.
        """
        if self._column_breaks:
            return
        width = _points(self.widths)
        height = self._height(0, rows)
        portrait, landscape = (
            min(across / width, down / height, 1) for across, down in (_PORTRAIT, _LANDSCAPE)
        )
        if max(portrait, landscape) >= _SMALLEST_PRINT:
            self.raw.fit_to_pages(1, 1)
            is_wide = landscape > portrait + 0.1
        else:
            is_wide = _PORTRAIT[0] / width < _SMALLEST_UPRIGHT
            across, down = _LANDSCAPE if is_wide else _PORTRAIT
            self._break_pages([*starts, rows], down / min(across / width, 1))
        if is_wide:
            self.raw.set_landscape()

    def _height(self, first: int, end: int) -> float:
        return sum(min(self.heights.get(row, ROW_HEIGHT), HIGHEST_ROW) for row in range(first, end))

    def _break_pages(self, edges: Sequence[int], page_height: float) -> None:
        breaks = [0]
        for start, end in pairwise(edges):
            if self._height(start, end) <= page_height < self._height(breaks[-1], end):
                breaks.append(start)
        self.raw.set_h_pagebreaks(breaks[1:])

    def need_height(self, row: int, points: float) -> None:
        if points > self.heights.get(row, 0):
            self.heights[row] = points
            self.raw.set_row(row, min(points, HIGHEST_ROW))

    def put(self, row: int, column: int, cell: Cell, style: Style, *looks: str, span: int = 1) -> None:
        """One value. With the look `wrap` the row is made high enough, which Excel omits for merged cells."""
        content, look = self.content(cell, style, looks)
        if span > 1:
            self.raw.merge_range(row, column, row, column + span - 1, "", look)
        if not isinstance(content, str):
            self.raw.write_number(row, column, content, look)
        elif not content:
            self.raw.write_blank(row, column, None, look)
        else:
            _write_text(self.raw, row, column, content, look)
            self.need_height(row, self.text_height(content, look, column, span))

    def content(self, cell: Cell, style: Style, looks: tuple[str, ...]) -> tuple[str | float, Any]:
        """What Excel's cell holds, and its format."""
        if is_number(cell):
            side = ("left",) if style == "text" else ()
            return cell, self.book.number_format(cell, style, *side, *looks)
        side = () if style == "text" else ("right",)
        return _text(self.book.places.relative(shown(cell))), self.book.format(*side, *looks)

    def text_height(self, text: str, look: Any, column: int, span: int = 1) -> float:
        if not (text and look.text_wrap):
            return 0
        size = look.font_size / 10
        width = sum(self.widths[column : column + span]) / size / (1.15 if look.bold else 1)
        return lines(text, width - 1.5 * look.indent) * LINE_HEIGHT * size + 0.75

    def paragraph(self, row: int, text: str, *looks: str) -> None:
        """Text across the whole sheet, or across its first page."""
        self.put(row, 0, text, "text", "wrap", *looks, span=min([*self._column_breaks, len(self.widths)]))

    def headings(self, row: int, columns: Sequence[Column], *, filtered: bool = False) -> None:
        for place, column in enumerate(columns):
            side = ("clear of filter",) if filtered and column.style != "text" else alignment(column, place)
            self.put(row, place, column.heading, column.style, "heading", *side)

    def body(self, first_row: int, table: Table) -> None:
        """The rows of a table, cell by cell."""
        for row, cells in enumerate(table.rows, first_row):
            for place, (cell, column) in enumerate(zip(cells, table.columns, strict=True)):
                self.put(row, place, cell, column.style, *self.body_looks(cell, column, place))

    def body_looks(self, cell: Cell, column: Column, place: int) -> tuple[str, ...]:
        looks = ("ruled", *alignment(column, place))
        if isinstance(cell, str) and column.style == "text":
            return looks if cell and fits(cell, self.widths[place] - 2) else ("wrap", *looks)
        return looks


def _points(widths: Sequence[float]) -> float:
    return sum(5.25 * characters + 4 for characters in widths)


def _text(text: str) -> str:
    text = printable(text)
    notice = " … (cut here: an Excel cell holds no more)"
    return text if len(text) <= EXCEL_TEXT else text[: EXCEL_TEXT - len(notice)] + notice


def looks_like_markup(text: str) -> bool:
    """Whether XlsxWriter may take it for its own XML."""
    return text.startswith("<r>") and text.endswith("</r>")


def _write_text(raw: Any, row: int, column: int, text: str, look: Any) -> None:
    if looks_like_markup(text):
        raw.write_rich_string(row, column, text[:1], text[1:2], text[2:], look)
    else:
        raw.write_string(row, column, text, look)
