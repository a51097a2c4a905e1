"""The fast paths of the workbook, against XlsxWriter's own cells and against textwrap."""

import math
import random
import textwrap
import zipfile

import numpy as np
import openpyxl
import pytest
from lxml import etree

from openpsa_uq import reports
from openpsa_uq.model.model import Model
from openpsa_uq.reports.places import Places
from openpsa_uq.reports.workbook import package
from openpsa_uq.reports.workbook.long_tables import end_with
from openpsa_uq.reports.workbook.sheets import Book, Sheet, looks_like_markup
from openpsa_uq.reports.workbook.text_size import wrapped_lines
from openpsa_uq.results.tables import Column, Table
from tests.reports.samples import CONTROL, NAMES, odd_run

TEXTS = [
    *(name for name in NAMES if not looks_like_markup(name)),
    *(CONTROL, "_x000D_", "a\rb\nc\td", "  leading", "trailing ", " ", "", "{0} %s", 't="s"', "\ufffe"),
    *("some words " * 9, "x" * 40_000, "😀" * 300),
]
NUMBERS = [
    *(0, 0.0, -0.0, 1, 1.0, True, False, None, 0.1 + 0.2, 5e-324, 0.009, 9.99, 10, 999.96, -1e6, 1e15),
    *(10**20, 2**1100, 1.7e308, math.nan, math.inf, -math.inf, np.float64(0.25)),
]
STYLES = ["text", "scientific", "number", "integer", "share", "text"]


def written(write, cells, path):
    columns = [Column(f"c{place}", style, style) for place, style in enumerate(STYLES)]
    rows = [[cells[(row + place) % len(cells)] for place in range(len(STYLES))] for row in range(len(cells))]
    workbook = package.Workbook({"font_size": 10})
    sheet = Book(workbook, "", Places(Model())).sheet("Table")
    sheet.set_widths([20, 12, 12, 12, 12, 30, 9])
    sheet.paragraph(0, "Title", "title")
    write(sheet, 1, Table("table", "Table", columns, rows))
    workbook.save(path)
    return sheet


def content(path):
    sheet = openpyxl.load_workbook(path).active
    with zipfile.ZipFile(path) as archive:
        strings = etree.fromstring(archive.read("xl/sharedStrings.xml"))
        dimension = etree.fromstring(archive.read("xl/worksheets/sheet1.xml")).find("{*}dimension")
    looks = ("coordinate", "value", "data_type", "number_format", "alignment", "font", "border")
    cells = [[repr(getattr(cell, name)) for name in looks] for row in sheet.iter_rows() for cell in row]
    heights = {row: own.height for row, own in sheet.row_dimensions.items()}
    return cells, heights, dict(strings.attrib), dimension.get("ref")


@pytest.mark.parametrize(
    "cells", [TEXTS + NUMBERS, ["<r><t>run</t></r>", 1.5], []], ids=["hostile", "markup", "empty"]
)
def test_columns_give_the_same_sheet_as_single_cells(cells, tmp_path):
    fast, plain = (
        written(end_with, cells, tmp_path / "a.xlsx"),
        written(Sheet.body, cells, tmp_path / "b.xlsx"),
    )
    assert content(tmp_path / "a.xlsx") == content(tmp_path / "b.xlsx")
    assert all(fast.heights[row] == height for row, height in plain.heights.items() if 20 < height < 400)


def test_rows_are_never_left_out_silently(tmp_path, monkeypatch):
    monkeypatch.delattr(package.Worksheet, "_write_rows")  # as if XlsxWriter had renamed it
    with pytest.raises(RuntimeError, match="leave out the rows"):
        written(end_with, [1.0], tmp_path / "a.xlsx")


def test_charts_are_those_of_xlsxwriter(tmp_path, monkeypatch):
    def charts(path):
        reports.write(odd_run(), path)
        with zipfile.ZipFile(path) as archive:
            return [archive.read(name) for name in archive.namelist() if name.startswith("xl/charts/")]

    ours = charts(tmp_path / "a.xlsx")
    monkeypatch.delattr(package.Workbook, "add_chart")
    assert ours and ours == charts(tmp_path / "b.xlsx")


def test_lines_are_counted_as_textwrap_breaks_them():
    chance = random.Random(1)
    pieces = ["a", "Bc", "def", "é", "1", "_", ".", "-", "-", "x-y", " ", " ", " * ", "\u00a0"]
    for _ in range(10_000):
        text = "".join(chance.choices(pieces, k=chance.randrange(25)))
        text = " ".join(text.replace("--", "-").split()) if chance.random() < 0.9 else text
        room = chance.randrange(1, 25)
        assert wrapped_lines(text, room) == (len(textwrap.wrap(text, room)) or 1), (text, room)
