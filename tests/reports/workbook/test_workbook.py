import re
import zipfile
from dataclasses import replace

import openpyxl
import pytest
import xlsxwriter
from lxml import etree

import openpsa_uq
from openpsa_uq import reports
from openpsa_uq.findings import risk
from openpsa_uq.model.model import Model
from openpsa_uq.reports.content import TARGET
from openpsa_uq.reports.places import Places, short_names
from openpsa_uq.reports.workbook import sheets, table_sheets
from openpsa_uq.results.tables import Column, Table
from tests.reports.samples import NAMES, odd_run
from tests.workbook_audit import assert_valid_workbook

CHART = {"c": "http://schemas.openxmlformats.org/drawingml/2006/chart"}


def written(run, tmp_path):
    reports.write(run, tmp_path / "report.xlsx")
    return openpyxl.load_workbook(tmp_path / "report.xlsx")


def cells(sheet):
    return [cell for row in sheet.values for cell in row if cell is not None]


def charts(path):
    with zipfile.ZipFile(path) as archive:
        names = [name for name in archive.namelist() if name.startswith("xl/charts/chart")]
        return [etree.fromstring(archive.read(name)) for name in names]


def test_the_summary_leads_with_the_answer_and_prints_on_one_page(report_of):
    workbook = report_of("analyze").workbook
    summary = workbook.worksheets[0]
    assert summary.title == "Summary"
    assert summary["A3"].value == "INTERLOCK = 1.452e-2 (rare-event approximation)"
    assert summary["A4"].value.startswith("Not met")
    assert pytest.approx(1.452160e-2, rel=1e-6) in cells(summary)
    assert summary.sheet_properties.pageSetUpPr.fitToPage
    assert summary.page_setup.fitToHeight in (None, 1)
    assert workbook.custom_doc_props["openpsa-uq"].value == "results"


def test_a_table_has_real_numbers_a_filter_and_frozen_headings(report_of):
    sheet = report_of("analyze").workbook["Importance"]
    assert [cell.value for cell in sheet[5][:3]] == ["PE", 5e-3, pytest.approx(5e-3 / 1.452160e-2, rel=1e-6)]
    assert sheet["B5"].number_format == "0.000E+00"
    assert sheet.auto_filter.ref.startswith("A4:") and sheet.auto_filter.ref.endswith("18")
    assert sheet.freeze_panes.endswith("5")
    assert sheet.print_title_rows == "$4:$4"


def test_provenance_has_the_hashes_the_version_and_the_seed(runs, report_of):
    run = runs("analyze")
    found = cells(report_of("analyze").workbook["Provenance"])
    assert {source.sha256 for source in run.model.provenance.files} <= set(found)
    assert found[found.index("seed") + 1] == str(run.settings["seed"])
    assert found[found.index("Software") + 1].startswith("openpsa-uq ")


def test_every_number_of_every_table_is_in_the_workbook(any_run, any_name, report_of):
    found = {
        f"{cell:.11e}"
        for sheet in report_of(any_name).workbook
        for cell in cells(sheet)
        if not isinstance(cell, str)
    }
    owners = [any_run, *any_run.targets]
    rows = [
        row for owner in owners for s in owner.sections.values() for table in s.tables() for row in table.rows
    ]
    wanted = [target.value for target in any_run.targets] + [
        c for row in rows for c in row if isinstance(c, float)
    ]
    assert {f"{float(f'{number:.16G}'):.11e}" for number in wanted if number} - {"inf"} <= found


def test_every_chart_has_data_a_title_and_named_axes(report_of):
    for name, least in (("analyze", 7), ("sil", 4), ("sweep", 2)):
        found = charts(report_of(name).path)
        assert len(found) >= least
        for chart in found:
            assert len(chart.findall(".//c:title", CHART)) == 3
            assert all(
                series.findall(".//c:numCache/c:pt", CHART) for series in chart.findall(".//c:ser", CHART)
            )


def test_the_sawtooth_lies_over_named_sil_bands(report_of):
    sawtooth = charts(report_of("sil").path)[0]
    names = {name.strip() for name in sawtooth.xpath("//c:ser/c:tx/c:v/text()", namespaces=CHART)}
    assert {"PFD(t)", "SIL 1", "SIL 2", "SIL 3"} <= names


def test_names_that_look_like_formulas_or_markup_stay_text(tmp_path):
    workbook = written(odd_run(), tmp_path)
    assert not [
        cell for sheet in workbook for row in sheet.iter_rows() for cell in row if cell.data_type == "f"
    ]
    assert set(NAMES) <= set(cells(workbook["Findings odd names values"]))
    assert "bell\\x07\\x1b[31m\\x00\\ud800" in cells(workbook["Warnings"])
    assert "History" not in workbook.sheetnames  # a name that Excel refuses
    for chart in charts(tmp_path / "report.xlsx"):
        assert all(f.startswith("'Chart data'!") for f in chart.xpath("//c:f/text()", namespaces=CHART))


def test_what_excel_cannot_hold_is_cut_with_a_notice(tmp_path, monkeypatch):
    monkeypatch.setattr(table_sheets, "EXCEL_ROWS", 10)
    sheet = written(odd_run(["x" * 40_000, *NAMES]), tmp_path)["Warnings"]
    assert sheet.max_row == 10
    assert "Only the first 6 of 17 rows" in sheet["A3"].value
    assert len(sheet["A5"].value) == 32_767 and "cut here" in sheet["A5"].value


def test_a_count_beyond_the_floats_is_written_as_text(tmp_path):
    sheet = sheets.Book(xlsxwriter.Workbook(tmp_path / "report.xlsx"), "", Places(Model())).sheet("Counts")
    sheet.put(0, 0, 2**1100, "integer")
    sheet.book.workbook.close()
    assert openpyxl.load_workbook(tmp_path / "report.xlsx").active["A1"].value == "1.358e331"


def test_the_interlock_takes_at_most_12_sheets_and_12_pages(fixtures, tmp_path, libreoffice):
    workbook = written(openpsa_uq.analyze(openpsa_uq.read(fixtures / "interlock")), tmp_path)
    visible = [sheet.title for sheet in workbook if sheet.sheet_state == "visible"]
    assert len(visible) <= 12
    assert {"Monte Carlo", "Variance contributions", "Importance", "Cut sets", "Live"} <= set(visible)
    assert {"Percentiles", "Events without a distribution"} <= set(cells(workbook["Monte Carlo"]))
    assert {"Settings", "Inputs", "Columns read", "Voting gates"} <= set(cells(workbook["Provenance"]))
    assert_valid_workbook(tmp_path / "report.xlsx")
    [printed] = libreoffice([tmp_path / "report.xlsx"], "pdf")
    assert len(visible) <= len(re.findall(rb"/Type ?/Page\b", printed.read_bytes())) <= 12


def test_cut_sets_keep_their_columns_and_carry_descriptions(report_of):
    headings, first, second = list(report_of("analyze").workbook["Cut sets"].values)[3:6]
    assert headings == ("Rank", "Value", "Share of the result", "Events", "Cut set", "Description")
    assert first[4:] == ("PE", "Programmable logic solver fails on demand")
    assert second[5] == "Temperature switch 1 does not switch * Temperature switch 2 does not switch"


def test_a_single_cut_set_has_the_same_columns(fixtures, tmp_path):
    run = openpsa_uq.analyze(openpsa_uq.read(fixtures / "interlock"), only="cut-sets", top=1)
    headings, only = list(written(run, tmp_path)["Cut sets"].values)[3:]
    assert (headings[0], only[4]) == ("Rank", "PE")


def one_sheet(write, tmp_path):
    book = sheets.Book(xlsxwriter.Workbook(tmp_path / "sheet.xlsx"), "", Places(Model()))
    write(book)
    book.workbook.close()
    return openpyxl.load_workbook(tmp_path / "sheet.xlsx").active


@pytest.mark.parametrize(("each", "area"), [(1, ""), (30, "'Long'!$A$1:$B$34")])
def test_a_long_table_of_many_targets_prints_the_first_and_says_so(each, area, tmp_path):
    rows = [(f"T{index // each}", float(index)) for index in range(300)]
    table = Table("long", "Long", [TARGET, Column("value", "Value")], rows)
    sheet = one_sheet(lambda book: table_sheets.table_sheet(book, "Long", table), tmp_path)
    assert sheet.max_row == 304 and (sheet.print_area or "") == area
    assert ("only the 30 of T0 are printed" in str(sheet["A2"].value)) == bool(area)


def test_a_very_wide_table_prints_on_pages_side_by_side(tmp_path):
    columns = [Column("name", "Name", "text"), *(Column(f"c{at}", f"C{at}") for at in range(30))]
    table = Table("wide", "Wide", columns, [["Case", *range(30)]])
    sheet = one_sheet(lambda book: table_sheets.table_sheet(book, "Wide", table), tmp_path)
    assert sheet.page_setup.scale == 65 and sheet.print_options.headings
    assert not (sheet.sheet_properties.pageSetUpPr and sheet.sheet_properties.pageSetUpPr.fitToPage)
    assert [one.id for one in sheet.col_breaks.brk] == [15, 30]  # columns of 62 points, with room to spare
    assert "A1:O1" in sheet.merged_cells


def test_small_tables_are_folded_to_the_page_and_not_split_between_pages(tmp_path):
    columns = [Column("name", "Name", "text"), *(Column(f"c{at}", f"C{at}") for at in range(14))]
    rows = [[f"E{row}", *(100.0 * row + at for at in range(14))] for row in range(40)]
    tables = [Table("wide", "Wide", columns, rows)] * 2
    sheet = one_sheet(lambda book: table_sheets.shared_sheet(book, "Small", tables), tmp_path)
    first, second, *_ = ([cell for cell in row if cell] for row in sheet.values if row[0] == "E1")
    assert (first, second) == (["E1", *range(100, 108)], ["E1", *range(108, 114)])
    tops = [sheet.cell(one.id + 1, 1).value for one in sheet.row_breaks.brk]
    assert tops == ["Wide (continued)", "Wide", "Wide (continued)"]


@pytest.mark.parametrize("name", ["analyze", "compare"])
def test_places_are_relative_to_the_input(runs, fixtures, name, tmp_path, no_pictures):
    place = f"{fixtures / 'interlock' / 'gates.csv'}, cell B2"
    run = replace(runs(name), findings=[risk("odd", f"it differs from {place}.", place)])
    workbook = written(run, tmp_path)
    assert not [cell for sheet in workbook for cell in cells(sheet) if str(fixtures) in str(cell)]
    assert str(fixtures) not in reports.html_text(run)
    assert cells(workbook["Warnings"])[-3:] == ["risk", "odd", "gates.csv, cell B2"]
    assert place in reports.json_text(run)


def test_files_of_one_name_keep_the_folders_that_tell_them_apart():
    names = ["/a/old/m.xml", "/a/new/m.xml", r"C:\b\data.xlsx"]
    assert [short_names(names)[name] for name in names] == ["old/m.xml", "new/m.xml", "data.xlsx"]
