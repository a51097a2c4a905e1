"""The command line: the only place that prints or exits. Commands import the library when they run."""

from __future__ import annotations

import gc
import io
import os
import sys
from typing import Annotated

import typer

from openpsa_uq.cli import (
    analyze,
    compare,
    convert,
    estimate,
    example,
    sil,
    sweep,
    template,
    validate,
    what_if,
)
from openpsa_uq.cli.output import INTERRUPTED
from openpsa_uq.garbage import collected_rarely
from openpsa_uq.version import __version__

app = typer.Typer(
    add_completion=False,
    no_args_is_help=True,
    rich_markup_mode=None,
    pretty_exceptions_enable=False,
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 110},
    epilog="Exit status: 0 done, 1 a check that you asked for failed, 2 bad input or usage, 3 a resource limit.",
)
for _module in (analyze, sil, sweep, what_if, estimate, validate, convert, compare, template, example):
    app.command(_module.__name__.rpartition(".")[2].replace("_", "-"))(_module.command)


def _show_version(wanted: bool) -> None:
    if wanted:
        print(f"openpsa-uq {__version__}")
        raise typer.Exit


@app.callback()
def _root(
    version: Annotated[
        bool, typer.Option("--version", callback=_show_version, is_eager=True, help="Show the version.")
    ] = False,
) -> None:
    """How sure is a risk model's number, which inputs make it unsure, and does it meet its target?

    Reads SAPHIRE, Open-PSA MEF, CAFTA and Excel. To start: openpsa-uq example
    """


def main() -> None:
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):  # a Windows console may lack a character of a name
            stream.reconfigure(errors="backslashreplace")
    # Kernels do the parallel work; idle BLAS threads would only compete with them.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    with collected_rarely():
        try:
            app(prog_name="openpsa-uq")
        except SystemExit as ending:
            if ending.code == INTERRUPTED:
                # Without waiting for worker threads; partial files are gone already.
                sys.stderr.flush()
                os._exit(INTERRUPTED)
            raise
        finally:
            gc.freeze()  # spares the ending interpreter a search of all objects for garbage
