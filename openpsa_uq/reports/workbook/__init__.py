"""The report workbook: a one-page summary, charts, the tables by question, the live sheet and the provenance."""

from __future__ import annotations

from pathlib import Path

from openpsa_uq.reports.content import (
    CHARTED_TARGETS,
    TARGET,
    analysed,
    by_question,
    charts_of,
    printable,
    stacked,
    statements_by_target,
    target_list,
)
from openpsa_uq.reports.descriptions import described, event_descriptions, solved_model
from openpsa_uq.reports.places import Places
from openpsa_uq.reports.provenance import (
    FORMAT_VERSION,
    SOFTWARE,
    readings,
    record,
    warnings_table,
    written_at,
)
from openpsa_uq.reports.summary import first_page_summary, summary_charts
from openpsa_uq.reports.workbook.charts import Charts
from openpsa_uq.reports.workbook.first_page import contents, first_page
from openpsa_uq.reports.workbook.live import live_sheet
from openpsa_uq.reports.workbook.package import Workbook
from openpsa_uq.reports.workbook.sheets import FONT, Book
from openpsa_uq.reports.workbook.table_sheets import shared_sheet, table_sheet
from openpsa_uq.results.charts import Chart
from openpsa_uq.results.run import Run
from openpsa_uq.results.section import Section
from openpsa_uq.results.tables import Table
from openpsa_uq.version import __version__

_CHART_SIZE = (465, 310)  # pixels
_CHARTS_PER_PAGE = 8
_SMALL = 40  # rows; a longer table needs filters, and so a sheet of its own


def write(run: Run, path: Path) -> None:
    workbook = Workbook({"font_name": FONT, "font_size": 10})
    summary = first_page_summary(run)
    workbook.set_properties({"title": printable(summary.title)[:250], "created": written_at()})
    workbook.set_custom_property(SOFTWARE, "results")
    workbook.set_custom_property(f"{SOFTWARE} format version", FORMAT_VERSION)
    workbook.set_size(1800, 1200)
    workbook.set_tab_ratio(85)
    book = Book(workbook, f"{summary.title}. {SOFTWARE} {__version__}", Places(run.model))
    charts = Charts(book)
    front = book.sheet("Summary")
    if run.warnings:
        table_sheet(book, "Warnings", warnings_table(run))
    if len(run.targets) > 1 or (run.targets and not run.targets[0].sections):
        table_sheet(book, "Targets", target_list(run))
    if len(analysed(run)) > 1:
        table_sheet(book, "Findings", statements_by_target(run))
    pictures = summary_charts(run)
    _chart_sheet(book, run, charts, pictures)
    _analysis_sheets(book, run)
    no_live = live_sheet(book, run) if run.targets and run.command in ("analyze", "sil") else ""
    shared_sheet(book, "Provenance", [*record(run), *readings(run)])
    first_page(front, summary, pictures, charts, no_live)
    charts.write_data()
    contents(front, [sheet.name for sheet in workbook.worksheets()[1:] if not sheet.hidden])
    workbook.save(path)


def _analysis_sheets(book: Book, run: Run) -> None:
    """Question by question: a sheet for each main or long table, and one for the small ones together."""
    descriptions = event_descriptions(solved_model(run))
    sections: dict[str, Section] = {}
    tables: dict[str, list[Table]] = {}
    for section, table in stacked(run):
        sections.setdefault(section.key, section)
        tables.setdefault(section.key, []).append(described(table, descriptions))
    for question, group in by_question(sections.values(), run.command).items():
        own: list[tuple[str, Table, list[str]]] = []
        small: list[Table] = []
        for section in group:
            first = tables[section.key][0]
            is_main = section.prominence == "main" or section.question is None
            for table in tables[section.key]:
                if table is first and (is_main or len(table.rows) > _SMALL):
                    alone = len(run.targets) < 2 or section.key in run.sections
                    own.append((section.title, table, section.statements() if alone else []))
                elif len(table.rows) > _SMALL or section.question is None:
                    own.append((_sheet_name(table), table, []))
                elif _says_something(table):
                    small.append(table)
        for name, table, said in own:
            if table.upright:  # a list of figures has no filter, so the small tables can stand below it
                shared_sheet(book, name, small, table, said)
                small = []
            else:
                table_sheet(book, name, table, said)
        if small:
            shared_sheet(book, question, small)


def _sheet_name(table: Table) -> str:
    fits = len(table.title) <= 31 and not set(table.title) & set("[]:*?/")
    return table.title if fits else table.key.replace("_", " ").capitalize()


def _says_something(table: Table) -> bool:
    return any(column is not TARGET for column in table.without_blank_columns().columns)


def _chart_sheet(book: Book, run: Run, charts: Charts, on_summary: list[Chart]) -> None:
    targets = analysed(run)
    groups: list[tuple[str, list[Section]]] = [("Charts", list(run.sections.values()))]
    groups += [(target.answer(), list(target.sections.values())) for target in targets[:CHARTED_TARGETS]]
    pages, notes = [], []
    for title, sections in groups:
        found = charts_of(sections)
        if len(found) > _CHARTS_PER_PAGE:
            found = [chart for chart in found if chart not in on_summary]
            notes = ["The two leading charts stand on the summary."]
        starts = range(0, len(found), _CHARTS_PER_PAGE)
        pages += [(title, found[start : start + _CHARTS_PER_PAGE]) for start in starts]
    if not pages:
        return
    sheet = book.sheet("Charts")
    sheet.set_widths([_CHART_SIZE[0] / 7] * 2)
    if len(targets) > CHARTED_TARGETS:
        notes.append(
            f"The first {CHARTED_TARGETS} targets have charts. Name another with --target to get its own."
        )
    row, breaks = 0, []
    for title, found in pages:
        breaks.append(row)
        sheet.paragraph(row, title, "title")
        sheet.paragraph(row + 1, "" if row else " ".join(notes), "note")
        for index, chart in enumerate(found):
            line, side = divmod(index, 2)
            sheet.need_height(row + 2 + line, 0.75 * _CHART_SIZE[1] + 4)
            charts.place(sheet, row + 2 + line, side, chart, _CHART_SIZE)
        row += 3 + line
    sheet.raw.set_h_pagebreaks(breaks[1:])
    sheet.raw.fit_to_pages(1, 1 if len(pages) == 1 else 0)
    sheet.raw.print_area(0, 0, row - 1, 1)
