"""A gate that is set false stays false, whatever is set true below it. That can hide risk."""

from __future__ import annotations

from openpsa_uq.findings import Finding, risk
from openpsa_uq.model.lowering.variants import names_behind
from openpsa_uq.model.model import Model
from openpsa_uq.wording import listing


def overridden_failures(before: Model, after: Model) -> list[Finding]:
    """For one set of changes. `before` still has the logic of the gates that they set."""
    changes = after.provenance.overrides[len(before.provenance.overrides) :]
    last = {one.name: one.after for one in changes}
    true = [name for name, value in last.items() if value.startswith("True")]
    findings = []
    for gate in (name for name, value in last.items() if true and value == "False" and name in before.gates):
        below = set(names_behind(before, [gate]))
        if hidden := [name for name in true if name in below]:
            message = (
                f"the gate {gate} is set false, and stays so despite what is set true below it: "
                f"{listing(hidden, 3)}. That counts only where it is used outside the gate, so the result "
                "may be too low."
            )
            findings.append(risk("gate-overrides-failure", message))
    return findings
