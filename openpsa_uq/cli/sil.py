from __future__ import annotations

from openpsa_uq.cli.options import (
    ANALYSES,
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

_OWN = {
    "spurious_tree": option(str, "--spurious-tree", "GATE", "Your own spurious-trip tree. Default: derived."),
    "route": option(str, "--route", "1H|2H", "Of the architectural constraints of IEC 61508-2. Default: 1H."),
}


@command_with(REPORTING, _OWN, STUDY, ANALYSES, SOLVING, READING, STRICT)
def command(inputs: Inputs, *, options: Options) -> Outcome:
    """PFDavg, the SIL and how sure it is, and spurious trips."""
    from openpsa_uq import api

    return run(api.sil, [inputs], options)
