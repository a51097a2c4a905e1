"""Reports of a run, all drawn from the same tables. Each writer is imported when it is needed."""

from __future__ import annotations

import importlib
from collections.abc import Iterable
from pathlib import Path
from typing import TYPE_CHECKING

from openpsa_uq import files
from openpsa_uq.errors import InputError, suggestion
from openpsa_uq.garbage import collected_rarely
from openpsa_uq.reports.content import main_table
from openpsa_uq.reports.json_report import json_text
from openpsa_uq.results.run import Run

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

__all__ = ["SUFFIXES", "check_suffix", "frame", "html_fragment", "html_text", "json_text", "plot", "write"]

_WRITERS = {
    ".xlsx": "workbook",
    ".xml": "xml_report",
    ".json": "json_report",
    ".html": "page",
    ".csv": "csv_report",
}
SUFFIXES = tuple(_WRITERS)


def check_suffix(path: str | Path) -> None:
    if Path(path).suffix.lower() not in SUFFIXES:
        raise InputError(f"the name of a report must end in one of {', '.join(SUFFIXES)}.", str(path))


@collected_rarely()
def write(run: Run, path: str | Path) -> None:
    """Write the report that the suffix names, whole or not at all."""
    path = Path(path)
    check_suffix(path)
    files.check_output(path, run.model.provenance.paths)
    writer = importlib.import_module(f"{__name__}.{_WRITERS[path.suffix.lower()]}")
    with files.atomic(path) as temporary:
        writer.write(run, temporary)


def html_text(run: Run) -> str:
    from openpsa_uq.reports import page

    return page.html_text(run)


def html_fragment(run: Run) -> str:
    from openpsa_uq.reports import page

    return page.html_fragment(run)


def frame(run: Run) -> pd.DataFrame:
    """The main table: one row per target, or the table of a sweep, an estimate or a comparison."""
    units = {target.unit for target in run.targets}
    return main_table(run).to_frame(units.pop() if len(units) == 1 else None)


def plot(run: Run, target: str | None = None, ax: Axes | Iterable[Axes] | None = None) -> Figure:
    """The charts of the named target; by default those of the run and of its leading target."""
    from openpsa_uq.reports.content import plottable
    from openpsa_uq.results.drawing.plots import figure

    if target is None:
        return figure(plottable(run), "This run", ax)
    for result in run.targets:
        if target in (result.name, f"{result.kind}={result.name}"):
            return figure(plottable(Run(run.command, run.model, run.settings, [result])), result.name, ax)
    raise InputError(f"there is no result for {target}.{suggestion(target, (t.name for t in run.targets))}")
