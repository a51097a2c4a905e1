"""What the commands that give results have in common: check the outputs, read, compute, write, show."""

from __future__ import annotations

import importlib.util
import sys
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import TYPE_CHECKING

from openpsa_uq import progress
from openpsa_uq.cli.options import READING, Options, Outcome, taken
from openpsa_uq.cli.output import showing_progress, tell, warn
from openpsa_uq.files import check_output

if TYPE_CHECKING:
    from openpsa_uq.api import Results


def run(compute: Callable[..., Results], inputs: Sequence[Sequence[Path]], options: Options) -> Outcome:
    """`compute` gets one model per list of inputs, and the options that are not about reading or writing."""
    from openpsa_uq import api, reports

    _defer_numpy_tools()
    outputs: list[Path] = options.pop("outputs", [])
    as_json, copy = options.pop("as_json", False), options.pop("write_back", None)
    reading = taken(options, READING)
    for path in outputs:
        reports.check_suffix(path)
        check_output(path, (given for side in inputs for given in side))
    with showing_progress():
        models = [api.read(side, **reading) for side in inputs]
        for path in outputs:
            check_output(path, (source for model in models for source in model.provenance.paths))
        if copy:
            api.input_workbook(models[0], copy)
        results = compute(*models, **options)
        for done, path in enumerate(outputs):
            progress.report(f"Writing {path}", done, len(outputs))
            results.write(path)
        lost = results.write_back(copy) if copy else []
    show(results, as_json)
    warn(f"{copy}: {text}" for text in lost)
    tell(*(f"Wrote {path}" for path in [*outputs, copy] if path))
    return Outcome(results.findings, results.passed)


def _defer_numpy_tools() -> None:
    """SciPy touches every name of NumPy, which would import its Fortran wrapper and its test tools."""
    import numpy as np

    for name in ("f2py", "testing"):
        if (
            f"numpy.{name}" not in sys.modules
            and (spec := importlib.util.find_spec(f"numpy.{name}"))
            and spec.loader
        ):
            spec.loader = importlib.util.LazyLoader(spec.loader)
            module = sys.modules[spec.name] = importlib.util.module_from_spec(spec)
            spec.loader.exec_module(module)
            setattr(np, name, module)


def show(results: Results, as_json: bool) -> None:
    from rich.console import Console

    from openpsa_uq import reports
    from openpsa_uq.reports.terminal import summary

    if as_json:
        print(reports.json_text(results))
    else:
        Console(highlight=False).print(summary(results))
