"""The HTML report: one file that fetches nothing. It reads without scripts, and is a tool with them."""

from __future__ import annotations

import base64
import hashlib
import html
import io
import re
import warnings
from pathlib import Path
from typing import Any

from openpsa_uq.reports.content import (
    CHARTED_TARGETS,
    analysed,
    by_question,
    charts_of,
    printable,
    target_list,
)
from openpsa_uq.reports.descriptions import solved_model
from openpsa_uq.reports.page.data import page_data
from openpsa_uq.reports.page.event_tree_drawing import event_tree_drawings
from openpsa_uq.reports.page.fault_tree import fault_tree
from openpsa_uq.reports.page.tables import ROWS, TableWriter, rows_of_later_targets
from openpsa_uq.reports.places import Places
from openpsa_uq.reports.provenance import FORMAT_VERSION, SOFTWARE, readings, record, warnings_table
from openpsa_uq.reports.summary import first_page_summary, summarise, summary_charts
from openpsa_uq.results.charts import Chart
from openpsa_uq.results.run import Run
from openpsa_uq.results.tables import NOTEBOOK_ROWS, Table, shown
from openpsa_uq.version import __version__

_FOLDER = Path(__file__).parent
_SCRIPTS = (
    "dom",
    "model",
    "tables",
    "quantify",
    "changes",
    "tree",
    "event",
    "main",
)  # each after its imports


def html_text(run: Run) -> str:
    drawn: dict[str, str] = {}

    def picture(chart: Chart) -> str:
        if repr(chart) not in drawn:
            drawn[repr(chart)] = _svg(chart)
        return drawn[repr(chart)]

    model, places, script = solved_model(run), Places(run.model), _script()
    lead = run.targets[0] if run.targets else None
    sections = [*(lead.sections.values() if lead else ()), *run.sections.values()]
    others = [target for target in analysed(run) if target is not lead]
    return _render(
        "report.html",
        run,
        places,
        generator=f"{SOFTWARE} {__version__}",
        format_version=FORMAT_VERSION,
        summary=first_page_summary(run),
        most_warnings=5,
        summary_charts=summary_charts(run),
        questions=by_question(sections, run.command),
        targets=target_list(run),
        others=others,
        charted=CHARTED_TARGETS,
        all_rows=ROWS,
        later_rows=rows_of_later_targets(others),
        tree=fault_tree(run.model, lead) if lead else None,
        event_trees=event_tree_drawings(run, model),
        warnings=warnings_table(run),
        provenance=[*record(run), *readings(run)],
        picture=picture,
        table=TableWriter(model, places),
        charts_of=charts_of,
        style=(_FOLDER / "templates" / "report.css").read_text(encoding="utf-8"),
        data=page_data(run, model, places),
        script=script,
        script_hash=base64.b64encode(hashlib.sha256(script.encode()).digest()).decode(),
    )


def html_fragment(run: Run) -> str:
    """The summary alone, for a notebook."""
    values = {"summary_charts": [], "most_warnings": NOTEBOOK_ROWS, "table": Table.to_html}
    return _render("summary.html", run, Places(run.model), summary=summarise(run), **values)


def write(run: Run, path: Path) -> None:
    path.write_text(html_text(run), encoding="utf-8", newline="\n")


def _script() -> str:
    """The modules as one, since a page that fetches nothing cannot import."""
    sources = [(_FOLDER / "scripts" / f"{name}.js").read_text(encoding="utf-8") for name in _SCRIPTS]
    return re.sub(r"^import [^;]*;\n", "", "\n".join(sources), flags=re.MULTILINE)


def _render(template: str, run: Run, places: Places, **values: Any) -> str:
    import jinja2

    environment = jinja2.Environment(
        loader=jinja2.FileSystemLoader(_FOLDER / "templates"),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        finalize=lambda value: places.relative(value) if type(value) is str else value,  # not ready markup
    )
    page = environment.get_template(template).render(run=run, shown=shown, **values)
    return printable(page)


def _svg(chart: Chart) -> str:
    import matplotlib
    from matplotlib.backends.backend_svg import FigureCanvasSVG

    from openpsa_uq.results.drawing.plots import figure

    stream = io.StringIO()
    with matplotlib.rc_context({"svg.fonttype": "none", "svg.hashsalt": SOFTWARE}), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")  # the browser draws the text, in its own fonts
        no_metadata = dict.fromkeys(("Creator", "Date", "Format", "Type"))
        # Not `savefig`, which draws it twice.
        FigureCanvasSVG(figure([chart], chart.title)).print_svg(stream, metadata=no_metadata)
    opening, body = stream.getvalue().partition("<svg")[2].split(">", 1)
    box = re.findall(r'viewBox="[^"]*"', opening)[0]
    body = re.sub(r'<g id="[^"]*"', "<g", body)  # every chart has the same ids
    body = re.sub(r"<style.*?</style>", "", body)
    return f'<svg class="chart" {box} role="img" aria-label="{html.escape(chart.title)}">{body}'
