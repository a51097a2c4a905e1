from __future__ import annotations

from openpsa_uq.cli.options import (
    READING,
    REPORTING,
    SOLVING,
    STRICT,
    STUDY,
    Inputs,
    Options,
    Outcome,
    command_with,
    option,
)
from openpsa_uq.cli.running import run
from openpsa_uq.errors import InputError

_OWN = {
    "vary": option(
        list[str],
        "--vary",
        "NAME=VALUES",
        "Parameters and their values: 'BV*.test_interval=4,6,12 months', '...=4..24 months:6' or "
        "'FT1.rate=1e-7..1e-5:9 log'. Repeatable.",
    ),
    "bands": option(bool, "--bands", None, "Add the uncertainty interval at each value."),
    "at_confidence": option(bool, "--at-confidence", None, "Meet --limit at --confidence, not at the mean."),
}


@command_with(_OWN, REPORTING, STUDY, SOLVING, READING, STRICT)
def command(inputs: Inputs, *, options: Options) -> Outcome:
    """The result over a range, and the value that meets a limit."""
    from openpsa_uq import api

    if "vary" not in options:
        raise InputError("say what to sweep, as in --vary 'BV*.test_interval=4,6,12 months'.")
    return run(api.sweep, [inputs], options)
