from __future__ import annotations

import json
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from openpsa_uq import findings
from openpsa_uq.cli.options import AS_JSON, READING, STRICT, Inputs, Options, Outcome, command_with
from openpsa_uq.cli.output import say, warn

if TYPE_CHECKING:
    from openpsa_uq.model.model import AccountEntry

_OUTCOMES = ("carried over", "renamed", "approximated", "left behind")
_RENAMES_SHOWN = 10


@command_with(AS_JSON, READING, STRICT)
def command(
    inputs: Inputs,
    output: Annotated[
        Path, typer.Option("--output", "-o", metavar="FILE", help="The model as .xml, .xlsx or .MARD.")
    ],
    *,
    options: Options,
) -> Outcome:
    """Write a model as MEF, a workbook or MAR-D, with an account."""
    from openpsa_uq import api

    as_json = options.pop("as_json", False)
    model = api.read(inputs, **options)
    account = api.convert(model, output)
    if as_json:
        entries = [entry._asdict() for entry in account]
        print(
            json.dumps(
                {"format_version": 1, "account": entries, **findings.as_json(model.provenance.findings)}
            )
        )
    else:
        warn(model.provenance.warnings)
        say(f"Wrote {output}: {model.contents()}.")
        _say_account(account)
    return Outcome(model.provenance.findings)


def _say_account(account: list[AccountEntry]) -> None:
    for outcome in _OUTCOMES:
        entries = (entry for entry in account if entry.outcome == outcome)
        lines = [f"  {e.subject}: {e.detail}" if e.detail else f"  {e.subject}" for e in entries]
        if outcome == "renamed" and len(lines) > _RENAMES_SHOWN:
            lines[_RENAMES_SHOWN:] = [f"  ... and {len(lines) - _RENAMES_SHOWN:,} more; --json lists all."]
        say(f"{outcome.capitalize()}:{'' if lines else ' nothing.'}", *lines)
