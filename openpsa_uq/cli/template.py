from __future__ import annotations

from pathlib import Path
from typing import Annotated

import typer

from openpsa_uq.cli.options import READING, STRICT, Options, Outcome, command_with
from openpsa_uq.cli.output import say, warn


@command_with(READING, STRICT)
def command(
    output: Annotated[
        Path, typer.Option("--output", "-o", metavar="FILE", help="The workbook to write (.xlsx).")
    ],
    inputs: Annotated[
        list[Path] | None, typer.Argument(metavar="INPUT", help="A model to fill it from.")
    ] = None,
    *,
    options: Options,
) -> Outcome:
    """Write a workbook to fill in: blank, with sheets for subsystems and LOPA too, or filled from a model."""
    from openpsa_uq import api

    model = api.read(inputs, **options) if inputs else None
    api.template(output, model)
    warn(model.provenance.warnings if model else ())
    say(f"Wrote {output}. Fill it in, then give it to `openpsa-uq analyze` or `openpsa-uq sil`.")
    return Outcome(model.provenance.findings if model else ())
