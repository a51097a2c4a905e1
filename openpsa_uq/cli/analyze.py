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
)
from openpsa_uq.cli.running import run


@command_with(REPORTING, STUDY, ANALYSES, SOLVING, READING, STRICT)
def command(inputs: Inputs, *, options: Options) -> Outcome:
    """The value, how sure it is, and what makes it unsure."""
    from openpsa_uq import api

    return run(api.analyze, [inputs], options)
