from __future__ import annotations

from pathlib import Path
from typing import Annotated

import typer

from openpsa_uq.cli.options import READING, REPORTING, SOLVING, STRICT, Options, Outcome, command_with, option
from openpsa_uq.cli.running import run

_OWN = {
    "tolerance": option(float, "--tolerance", "X", "The relative difference that still counts as equal."),
    "shared": option(
        list[Path], "--with", "INPUT", "An input that both models need, such as their data. Repeatable."
    ),
}


@command_with(REPORTING, _OWN, SOLVING, READING, STRICT)
def command(
    a: Annotated[Path, typer.Argument(metavar="A", help="A model: a file, folder or .zip file.")],
    b: Annotated[Path, typer.Argument(metavar="B", help="The other model.")],
    *,
    options: Options,
) -> Outcome:
    """Do two models agree? Exit 0 if so, 1 if not."""
    from openpsa_uq import api

    shared = options.pop("shared", [])
    return run(api.compare, [[a, *shared], [b, *shared]], options)
