"""Common-cause groups that a gate table implies: a beta on a voting gate, or on the rows that it votes over."""

from __future__ import annotations

from collections import defaultdict

from openpsa_uq.findings import assumption
from openpsa_uq.formats.sheets.reading.context import SheetContext
from openpsa_uq.formats.sheets.reading.entries import Entry, SheetRow
from openpsa_uq.formats.sheets.recognition.headings import COMPONENT_DATA, Heading
from openpsa_uq.formats.sheets.recognition.table import Column
from openpsa_uq.formats.sheets.tables.subsystems.rows import failure_data
from openpsa_uq.model.logic import Formula, Logic
from openpsa_uq.model.model import Model


def implied(by: Entry, key: str, text: str) -> Entry:
    """An entry that the sheet does not have, but that the cell `by` implies. Faults point at that cell."""
    return Entry(by.table, by.row, Column(by.column.index, by.column.text, Heading(key)), text)


def _series(logic: Logic, model: Model) -> list[str]:
    """The events of one channel: those under its OR gates."""
    found, seen, pending = [], set(), [logic]
    while pending:
        node = pending.pop()
        if isinstance(node, Formula) and node.connective == "or":
            pending += reversed(node.arguments)
        elif isinstance(node, str) and node not in seen:
            seen.add(node)
            if node in model.gates:
                pending.append(model.gates[node].logic)
            else:
                found.append(node)
    return found


def _peers(logic: Logic, rows: dict[str, SheetRow], model: Model) -> list[list[str]]:
    """Of these rows, those that back each other up in a vote.

    Single devices need only have the same kind of data. In channels of several devices, the data must be equal.
    """
    if not isinstance(logic, Formula) or logic.connective not in ("and", "atleast"):
        return []
    channels = [_series(argument, model) for argument in logic.arguments]
    single = all(len(channel) <= 1 for channel in channels)
    alike: dict[object, dict[str, int]] = defaultdict(dict)
    for number, channel in enumerate(channels):
        for name in channel:
            if name in rows:
                row = rows[name]
                kind = (frozenset(row.entries.keys() & COMPONENT_DATA), *(e.shown for e in row.all("model")))
                alike[kind if single else failure_data(row)][name] = number
    # Two members in one channel would share one common cause, where each has its own.
    return [list(names) for names in alike.values() if len(set(names.values())) == len(names) > 1]


def _is_grouped(name: str, row: SheetRow, model: Model) -> bool:
    component = model.events[name].component if name in model.events else None
    return "ccf_group" in row or bool(component and component.ccf_group)


def _hand_down(name: str, gate_row: SheetRow, context: SheetContext) -> None:
    """A gate's beta goes to its inputs, if each is a component. Any other is left, and so is reported."""
    logic, rows = context.model.gates[name].logic, context.component_rows
    inputs = [str(one) for one in logic.arguments] if isinstance(logic, Formula) else []
    if len(inputs) < 2 or not all(one in rows and one not in context.model.gates for one in inputs):
        return
    groups = [entry for one in inputs for entry in rows[one].all("ccf_group")]
    for one in inputs:
        entries = dict(rows[one].entries)
        for key in ("beta", "beta_detected"):
            if key in gate_row:
                entries[key] = rows[one].all(key) + gate_row.all(key)
        if not _is_grouped(one, rows[one], context.model):
            entries["ccf_group"] = groups[:1] or [implied(gate_row.first, "ccf_group", name)]
        rows[one] = SheetRow(entries)


def group_by_logic(context: SheetContext) -> None:
    """Give a CCF group to the component rows that have a beta and none. It takes the name of their gate."""
    model, rows = context.model, context.component_rows
    for name, row in context.gate_rows.items():
        if "beta" in row.keys and name in model.gates:
            _hand_down(name, row, context)
    loose = {
        name: row
        for name, row in rows.items()
        if "beta" in row.keys
        and any(entry.shown.strip("0.,% ") for entry in row.all("beta"))
        and not _is_grouped(name, row, model)
    }
    group_of: dict[str, str] = {}
    for gate in sorted(model.gates) if len(loose) > 1 else ():
        for number, members in enumerate(_peers(model.gates[gate].logic, loose, model), 1):
            joined = {group_of[name] for name in members if name in group_of}
            group = min(joined, default=gate if number == 1 else f"{gate}-{number}")
            members += [name for name, other in group_of.items() if other in joined]
            group_of |= dict.fromkeys(members, group)
    for name, group in group_of.items():
        beta = rows[name].all("beta")[0]
        rows[name] = SheetRow(rows[name].entries | {"ccf_group": [implied(beta, "ccf_group", group)]})
        message = "rows with a beta and no CCF group share a common cause with the rows that they vote with"
        context.report_once(assumption("ccf-group-from-gate", message, beta.place), f"{name} in {group}")
