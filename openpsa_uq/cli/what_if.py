from __future__ import annotations

from functools import partial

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
    "set": STUDY["set"],
    "change_sets": option(
        list[str], "--change-set", "NAME", "A SAPHIRE change set, as a part of the case. Repeatable."
    ),
    "duration": option(str, "--duration", "T", "How long a case lasts, such as '3 days'. Default: for good."),
    "limit": option(
        str, "--limit", "X", "For the increase: the added probability over a duration, else the difference."
    ),
    "check": ANALYSES["check"],
    "stored": option(bool, "--stored", None, "Use stored cut sets, even where the logic could be solved."),
    "top": option(int, "--top", "N", "Sequences, cut sets and events to list for each case. Default: 10."),
}


# Ours come first in the help, and last so that their words replace the general ones.
@command_with(_OWN, REPORTING, STUDY, SOLVING, READING, STRICT, _OWN)
def command(inputs: Inputs, *, options: Options) -> Outcome:
    """The change in risk, for --set or a Cases table."""
    from openpsa_uq import api

    return run(partial(api.what_if, change_sets=options.pop("change_sets", ())), [inputs], options)
