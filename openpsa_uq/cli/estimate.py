from __future__ import annotations

from pathlib import Path

from openpsa_uq.cli.options import (
    AS_JSON,
    CONFIDENCE,
    READING,
    STRICT,
    Inputs,
    Options,
    Outcome,
    command_with,
    option,
    taken,
)
from openpsa_uq.cli.output import tell
from openpsa_uq.cli.running import show
from openpsa_uq.files import check_output

_OWN = {
    "outputs": option(
        list[Path],
        "--output",
        "FILE",
        "A workbook that only needs its logic (.xlsx), a component sheet (.csv), or a report (.json, .xml, "
        ".html). Repeatable.",
        "-o",
    ),
}


@command_with(_OWN, AS_JSON, CONFIDENCE, READING, STRICT)
def command(inputs: Inputs, *, options: Options) -> Outcome:
    """Rates and their intervals from failure records, with tests of pooling and trend."""
    from openpsa_uq import api

    outputs, as_json = options.pop("outputs", []), options.pop("as_json", False)
    model = api.read(inputs, **taken(options, READING))
    for path in outputs:
        check_output(path, model.provenance.paths)
    results = api.estimate(model, **options)
    for path in outputs:
        results.write(path)
    show(results, as_json)
    tell(*(f"Wrote {path}" for path in outputs))
    return Outcome(results.findings)
