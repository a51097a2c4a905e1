"""A function for each command that takes a model. Keywords mirror the options of the command line."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import Any, Unpack

from openpsa_uq import formats
from openpsa_uq.api.inputs import ChangeSetReader, several
from openpsa_uq.api.objects import Model, PathLike, Results
from openpsa_uq.errors import InputError
from openpsa_uq.files import check_output
from openpsa_uq.findings import refuse_risks
from openpsa_uq.garbage import collected_rarely
from openpsa_uq.keywords import (
    AnalyzeKeywords,
    CompareKeywords,
    EstimateKeywords,
    SilKeywords,
    SweepKeywords,
    WhatIfKeywords,
)
from openpsa_uq.model.model import AccountEntry
from openpsa_uq.model.model import Model as NeutralModel
from openpsa_uq.results.run import Run


def _checked(model: NeutralModel) -> NeutralModel:
    if not isinstance(model, NeutralModel):
        raise InputError(f"a model is needed, not {type(model).__name__}. Get one from openpsa_uq.read(...).")
    return model


def _with_distributions(changes: Any) -> Any:
    """The changes, with each text such as `lognormal(1e-3, 3)` made a distribution."""
    if isinstance(changes, Mapping):
        return {name: _distribution(name, value) for name, value in changes.items()}
    if isinstance(changes, str) and "(" in changes.rpartition("=")[2] and changes.rpartition("=")[0]:
        name, _, value = (part.strip() for part in changes.rpartition("="))
        return {name: _distribution(name, value)}
    return list(map(_with_distributions, changes)) if isinstance(changes, list | tuple) else changes


def _distribution(name: str, value: Any) -> Any:
    if not (isinstance(value, str) and "(" in value):
        return value
    from openpsa_uq.formats.sheets.tables.model_parts.cases import changed_value

    try:
        return changed_value(value)
    except InputError as error:
        raise InputError(f"for {name}, '{value[:60]}' is no distribution: {error}.") from None


def _results(command: Callable[..., Run], options: Mapping[str, Any], *arguments: Any) -> Results:
    keywords = dict(options)
    strict = keywords.pop("strict", False)
    if "set" in keywords:
        keywords["set"] = _with_distributions(keywords["set"])
    with collected_rarely():
        run = command(*arguments, **keywords)
    if strict:
        refuse_risks(run.findings)
    return Results(**vars(run))


def analyze(model: Model, **options: Unpack[AnalyzeKeywords]) -> Results:
    """Quantify a model: its values, cut sets, importance and uncertainty.

    Args:
        model: From `read`. It is not changed.
        options: The options of the `analyze` command, with `_` for `-`, such as `limit=1e-3`,
            `only="cut-sets,importance"` or `set={"BV*.test_interval": "6 months"}`.

    Raises:
        InputError: For a bad option or a missing value; with `strict`, also for a finding of severity `risk`.
        ResourceError: Where a target needs more than `time_limit` or `memory_limit`.
    """
    from openpsa_uq.analysis.analyze import analyze

    return _results(analyze, options, _checked(model))


def sil(model: Model, **options: Unpack[SilKeywords]) -> Results:
    """Verify safety functions: PFDavg, the SIL and how sure it is, PFH and spurious trips.

    Each target is one safety function. The keywords and errors are those of `analyze`, and the options of
    the `sil` command.
    """
    from openpsa_uq.analysis.safety.sil import sil

    return _results(sil, options, _checked(model))


def sweep(model: Model, vary: Mapping[str, Any] | Sequence[str], **options: Unpack[SweepKeywords]) -> Results:
    """Quantify a model over ranges of parameters, and find the value that just meets `limit`.

    Args:
        model: From `read`. It is not changed.
        vary: The values of each name or pattern, such as `{"BV*.test_interval": "4,6,12 months"}`. Several
            patterns give every combination.
        options: The options of the `sweep` command, with `_` for `-`.
    """
    from openpsa_uq.analysis.sweep.sweeper import sweep

    return _results(sweep, options, _checked(model), vary)


def what_if(model: Model, **options: Unpack[WhatIfKeywords]) -> Results:
    """Find how much a change raises the risk, how sure that is, and why. `Results.cases` has the answers.

    Args:
        model: From `read`. It is not changed. Each row of its Cases table is run too.
        options: The options of the `what-if` command, with `_` for `-`. `set` and `change_sets` give one case,
            as in `set={"PUMP-A": True}, duration="3 days", limit=1e-6`. `cases` gives more by their names:
            each is what `set` takes, or a changed model.

    Raises:
        InputError: For an unknown name, or two changes of one case that contradict each other.
    """
    from openpsa_uq.analysis.what_if.run import what_if

    keywords: dict[str, Any] = dict(options)
    keywords["change_sets"] = several(options.get("change_sets") or ())
    if isinstance(cases := options.get("cases"), Mapping):
        keywords["cases"] = {name: _with_distributions(changes) for name, changes in cases.items()}
    return _results(what_if, keywords, _checked(model), ChangeSetReader(model))


def estimate(model: Model, **options: Unpack[EstimateKeywords]) -> Results:
    """Estimate rates and probabilities from the model's failure records, with intervals at `confidence`."""
    from openpsa_uq.analysis.estimation.estimate import estimate

    return _results(estimate, options, _checked(model))


def compare(a: Model, b: Model, **options: Unpack[CompareKeywords]) -> Results:
    """Find out whether two models agree in values, cut sets, data and logic. `Results.passed` tells.

    `tolerance` is the relative difference that still counts as equal. `targets` go by their names in `a`.
    """
    from openpsa_uq.analysis.compare import compare

    if unread := [*_checked(a).provenance.rule_problems, *_checked(b).provenance.rule_problems]:
        raise InputError(dict.fromkeys(unread))
    return _results(compare, options, a, b)


def convert(model: Model, path: PathLike) -> list[AccountEntry]:
    """Write the model as .xml (MEF), .xlsx or .MARD, by the suffix of `path`.

    Returns:
        The account of the conversion: what was carried over, renamed, approximated or left behind.
    """
    return formats.write(_checked(model), Path(path))


def template(path: PathLike, model: Model | None = None) -> None:
    """Write a component workbook, blank or filled from a model."""
    from openpsa_uq.formats import sheets

    path = Path(path)
    if path.suffix.lower() != ".xlsx":
        raise InputError("the name of a template must end in .xlsx.", str(path))
    check_output(path, model.provenance.paths if model else ())
    sheets.write_template(model, path)
