import io
from dataclasses import replace

import lxml.html
import openpyxl
from rich.console import Console

import openpsa_uq
from openpsa_uq import reports
from openpsa_uq.findings import assumption, note, risk
from openpsa_uq.model.model import Model
from openpsa_uq.reports import terminal
from openpsa_uq.reports.summary import first_page_summary, summarise, summary_charts
from openpsa_uq.results.run import Run, TargetResult
from tests.reports.samples import odd_run


def printed(run, encoding="utf-8", width=100):
    stream = io.TextIOWrapper(io.BytesIO(), encoding)
    Console(file=stream, width=width).print(terminal.summary(run))
    stream.seek(0)
    return stream.read()


def test_a_sil_summary_leads_with_the_sil_and_the_sawtooth(runs):
    assert summarise(runs("sil")).answer.startswith("HIPPS: SIL 1 can be claimed")
    assert summary_charts(runs("sil"))[0].bands


def test_the_terminal_leads_with_the_answer(any_run):
    assert " ".join(printed(any_run, "ascii").split()).startswith(summarise(any_run).answer[:25])


def test_the_terminal_breaks_no_line_inside_a_figure():
    notes = ["The share is 0.8 % or < 0.1 %, over 8,760 h, for SIL 2."]
    run = Run("analyze", Model(), {}, [TargetResult("TOP", "gate", 0.1, "exact", notes=notes)])
    for width in range(10, 60):
        text = printed(run, "ascii", width)
        assert all(figure in text for figure in ("0.8 %", "< 0.1 %", "8,760 h", "SIL 2"))


def test_the_terminal_summary_of_many_targets_is_short():
    targets = [TargetResult(f"T:{index}", "sequence", 1e-9 * index, "mcub") for index in range(823)]
    text = printed(Run("analyze", Model(), {}, targets, findings=[assumption("sample", "doubt")] * 300))
    assert len(text.splitlines()) < 20
    assert "T:822" in text and "299 more assumptions" in text


def test_the_terminal_has_a_few_statements_in_the_order_of_the_questions(runs):
    run = runs("analyze")
    brief, whole = summarise(run, brief=True).statements, summarise(run).statements
    starts = ["The 90 %", "The chance", "The mean", "34 % of", "By total Sobol", "The events", "There are 11"]
    assert [said[: len(start)] for said, start in zip(brief, starts, strict=True)] == starts
    assert set(brief) < set(whole)
    asked = summarise(replace(run, settings=run.settings | {"experience": 1e5}), brief=True)
    assert run.targets[0].measure_next.statements()[0] in asked.statements
    assert summarise(runs("sobol"), brief=True).statements == summarise(runs("sobol")).statements


def test_a_crowded_first_page_is_brief_only_where_the_findings_follow(runs):
    run = runs("targets")
    lead = replace(run.targets[0], notes=[f"Note {index}." for index in range(9)])
    several, alone = replace(run, targets=[lead, run.targets[1]]), replace(run, targets=[lead])
    assert first_page_summary(several) == summarise(several, brief=True) != summarise(several)
    assert first_page_summary(alone) == summarise(alone)


def test_risks_stand_directly_under_the_answer_in_every_summary(runs, tmp_path, no_pictures):
    remarks = [note("aside", f"remark {index}") for index in range(9)]
    run = replace(
        runs("analyze"), findings=[*remarks, risk("ignored", "a column is ignored.", "a.csv, cell B1")]
    )
    reports.write(run, tmp_path / "report.xlsx")
    sheet = openpyxl.load_workbook(tmp_path / "report.xlsx")["Summary"]
    pages = [lxml.html.fromstring(make(run)) for make in (reports.html_fragment, reports.html_text)]
    for lines in (
        printed(run, width=400).splitlines(),
        [cell.value for cell in sheet["A"][2:]],
        *([p.text_content() for p in page.xpath("//div[@class='openpsa-uq']/*")] for page in pages),
    ):
        assert lines[0].startswith("INTERLOCK = ") and lines[1].startswith("Not met")
        assert lines[2] == "Risk: a.csv, cell B1: a column is ignored."
    assert "remark 0" in printed(run) and "remark 1" not in printed(run)


def test_markup_and_control_characters_survive_a_cp1252_console():
    text = printed(odd_run(), "cp1252")
    assert "[bold red]x[/]" in text and "[/unopened]" in text and "lambda <= \\u5f01" in text
    assert "\x1b" not in text and "\x07" not in text


def test_what_is_said_of_all_scenarios_comes_before_the_leading_one(fixtures):
    run = openpsa_uq.analyze(openpsa_uq.read(fixtures / "lopa"), only="cut-sets")
    together, own = (s.statements()[0] for s in (run.sections["lopa"], run.targets[0].cut_sets))
    for text in (printed(run, width=1000), lxml.html.fromstring(reports.html_fragment(run)).text_content()):
        assert text.index(together) < text.index(own) and "Other targets" not in text
