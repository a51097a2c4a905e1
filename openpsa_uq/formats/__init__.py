"""One package per format, and the choice between them: by content on reading, by suffix on writing."""

from __future__ import annotations

import os
from collections.abc import Callable, Iterable
from importlib import import_module
from pathlib import Path
from typing import Any

from openpsa_uq.errors import InputError, some
from openpsa_uq.files import check_output
from openpsa_uq.findings import assumption, not_understood, risk
from openpsa_uq.formats.appearance import appearance_findings
from openpsa_uq.formats.collect import Collector
from openpsa_uq.formats.grid import Grid, chosen
from openpsa_uq.formats.side_files import is_documentation, is_licence, is_report
from openpsa_uq.formats.sources import Reading, Source
from openpsa_uq.garbage import collected_rarely
from openpsa_uq.model import cut_set_logic
from openpsa_uq.model.checks.check import problems, unfilled
from openpsa_uq.model.model import AccountEntry, Model

# In the order of reading. Sheets come last, since they override the rest.
_FORMATS = {
    "mef": "Open-PSA MEF",
    "saphire": "SAPHIRE",
    "saphsolve": "SAPHSOLVE",
    "ftrex": "FTREX",
    "cafta": "CAFTA",
    "riskspectrum": "RiskSpectrum",
    "sheets": "table",
}
_GRID_READERS = ("saphire.report", "ftrex.tables")
WRITERS = {".xml": "mef", ".xlsx": "sheets", ".mard": "saphire"}


def _format(name: str) -> Any:
    return import_module(f"{__name__}.{name}")


@collected_rarely(10**9)  # reading leaves no cycles
def read(
    inputs: Iterable[str | os.PathLike[str]],
    *,
    grids: Iterable[Grid] = (),
    encoding: str | None = None,
    **options: Any,
) -> Model:
    """One model from all the inputs, and from `grids`, which are tables that are in memory already.

    `options` are those of `Reading`. The error lists every problem.
    """
    model, reading = Model(), Reading(**options)
    model.provenance.options = {
        key: value for key, value in {**options, "encoding": encoding}.items() if value
    }
    inputs, grids = list(inputs), list(grids)
    sources = Collector(model, reading, encoding).collect(inputs)
    if not sources and not grids and not reading.problems:
        why = "".join(f" {warning}" for warning in model.provenance.warnings[:3])
        raise InputError(f"there is no file to read.{why}", ", ".join(map(str, inputs)))
    _read_sources(sources, grids, model, reading)
    return model


def _read_sources(sources: list[Source], grids: list[Grid], model: Model, reading: Reading) -> None:
    by_format = _recognise(sources, model, reading, alone=not grids)
    all_read = not reading.problems

    def attempt(step: Callable[..., Any], *arguments: Any) -> Any:
        nonlocal all_read
        try:
            return step(*arguments)
        except InputError as error:
            reading.problems += error.problems
            all_read = False

    for name, claimed in by_format.items():
        if name != "sheets":
            attempt(_format(name).read, claimed, model, reading)
    if grids or "sheets" in by_format:  # a row can replace a gate, sequence, flag set or rule
        cut_set_logic.check(model)
    from_files: list[Grid] = []
    for source in by_format.get("sheets", ()):
        from_files += attempt(_format("sheets").grids, source) or []
    grids = from_files + grids
    if grids:
        grids = attempt(chosen, grids, reading.sheets) or []
    for name, tables in _by_reader(grids).items():
        attempt(_format(name).read_grids, tables, model, reading)
        if name == "saphire.report":  # the other readers know which of their cells count
            for finding in (finding for grid in tables for finding in appearance_findings(grid)):
                model.report(finding)
    for step in reading.afterwards:
        attempt(step)
    if all_read:  # after a file that could not be read, all its names would seem undefined
        reading.problems += problems(model)
        if reading.problems:
            reading.problems += unfilled(model)
    if reading.problems:
        reading.problems += not_understood(model.provenance.findings)
        raise InputError(dict.fromkeys(reading.problems))
    if model.provenance.cut_set_logic:
        cut_set_logic.check(model)
    read = [source for claimed in by_format.values() for source in claimed]
    _report_on_text(read, model)
    if not model.name:
        model.name = next((Path(source.name).stem for source in sources if source in read), "model")


def _by_reader(grids: list[Grid]) -> dict[str, list[Grid]]:
    """The grids that each reader takes, in the order of reading."""
    taken: dict[str, list[Grid]] = {name: [] for name in (*_GRID_READERS, "sheets")}
    for grid in grids:
        reader = next((name for name in _GRID_READERS if _format(name).recognises_grid(grid)), "sheets")
        taken[reader].append(grid)
    return {name: tables for name, tables in taken.items() if tables}


def _report_on_text(sources: list[Source], model: Model) -> None:
    """What had to be assumed to take the bytes for whole lines of text."""
    for source in sources:
        if source.doubtful_end:
            message = "the last line has no line end. Check that the file is not cut off."
            model.report(assumption("file-may-be-cut-off", message, source.end))
    if guessed := [source for source in sources if source.guessed_encoding]:
        first, *others = guessed
        message = f"is not UTF-8, and was read as {first.guessed_encoding}."
        if others:
            verb = "was" if len(others) == 1 else "were"
            message += f" So {verb} {some(_short_names(others))}."
        message += " If names or descriptions look wrong, give --encoding."
        model.report(assumption("encoding-guessed", message, first.name))


def _short_names(sources: list[Source]) -> list[str]:
    return [Path(source.name).name for source in sources]


def _recognise(
    sources: list[Source], model: Model, reading: Reading, *, alone: bool
) -> dict[str, list[Source]]:
    """The files of each format. If they are the only input (`alone`), one of them must be a model."""
    by_format: dict[str, list[Source]] = {name: [] for name in _FORMATS}
    unknown = []
    for source in sources:
        if is_report(source):
            if source.named:
                reading.error("is a report, not a model. Give the files that it was made from.", source.name)
        elif is_licence(source.name) and not source.named:  # spares importing the readers of all formats
            continue
        elif name := next((n for n in _FORMATS if source.data and _format(n).recognises(source)), None):
            by_format[name].append(source)
            model.provenance.files.append(source.record(_FORMATS[name]))
        elif source.named:
            reading.error(_why_unknown(source), source.name)
        elif not is_documentation(source.name):
            unknown.append(source)
    if alone and sources and not any(by_format.values()) and not reading.problems:
        for source in unknown[:5]:
            reading.error(_why_unknown(source), source.name)
        reading.error(
            "no file here is a model of a kind that can be read.", str(Path(sources[0].name).parent)
        )
    for source in unknown:
        model.provenance.account.append(
            AccountEntry("left behind", source.name, f"it {_why_unknown(source)}")
        )
    if passed := _short_names([source for source in unknown if source.data.strip()]):
        model.report(
            risk("file-not-read", f"these files are of no known kind, and were not read: {some(passed, 12)}.")
        )
    return {name: claimed for name, claimed in by_format.items() if claimed}


def _why_unknown(source: Source) -> str:
    try:
        if not source.text.strip():
            return "is empty."
    except InputError as error:
        return error.problems[0].message
    return (
        "is of no known kind: not Open-PSA MEF, SAPHIRE, SAPHSOLVE, CAFTA, FTREX, RiskSpectrum, "
        "a workbook or a CSV table."
    )


@collected_rarely()
def write(model: Model, path: Path) -> list[AccountEntry]:
    """Write the model in the format that the suffix names, and give the account of what became of it."""
    if path.suffix.lower() not in WRITERS:
        raise InputError("a model is written as .xml (MEF), .xlsx or .MARD.", str(path))
    check_output(path, model.provenance.paths)
    if model.provenance.unread_rules:
        raise InputError(model.provenance.rule_problems)
    return [*model.provenance.account, *_format(WRITERS[path.suffix.lower()]).write(model, path)]
