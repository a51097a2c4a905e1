from __future__ import annotations

import json

import typer

from openpsa_uq import findings
from openpsa_uq.cli.options import AS_JSON, READING, STRICT, Inputs, Options, Outcome, command_with
from openpsa_uq.cli.output import BAD_INPUT, say, tell, warn
from openpsa_uq.wording import counted


# Here a risk is listed among the problems, so the command takes --strict itself.
@command_with(AS_JSON, READING, {"risks_are_problems": STRICT["strict"]})
def command(inputs: Inputs, *, options: Options) -> Outcome:
    """List every problem at once, each with its place."""
    from openpsa_uq import api

    as_json, strict = options.pop("as_json", False), options.pop("risks_are_problems", False)
    model, problems = api.read_and_validate(inputs, strict=strict, **options)
    found = model.provenance.findings
    if as_json:
        errors = [{"place": problem.place, "message": problem.message} for problem in problems]
        print(
            json.dumps(
                {"format_version": 1, "valid": not errors, "errors": errors, **findings.as_json(found)}
            )
        )
    else:
        warn(str(finding) for finding in found if not (strict and finding.severity == "risk"))
        tell(*(f"Error: {problem}" for problem in problems))
        say(f"{counted(len(problems), 'problem')} found." if problems else f"Valid: {model.contents()}.")
    if problems:
        raise typer.Exit(BAD_INPUT)
    return Outcome()
