"""The logic that one row of a gates table gives: its type with its inputs, or a formula."""

from __future__ import annotations

import re
from contextlib import suppress
from functools import lru_cache

from openpsa_uq.errors import InputError
from openpsa_uq.findings import assumption, risk
from openpsa_uq.formats.sheets.cells.text import squeezed
from openpsa_uq.formats.sheets.reading.context import SheetContext
from openpsa_uq.formats.sheets.reading.entries import Entry, SheetRow
from openpsa_uq.formats.sheets.reading.logic_text import (
    GateType,
    formula,
    gate_type,
    parse_inputs,
    unbracketed,
)
from openpsa_uq.formats.sheets.reading.values import whole_number
from openpsa_uq.formats.sheets.tables.logic.infix import is_formula, parse_formula
from openpsa_uq.model.logic import Formula, Logic, names

_OF_CHANNELS = re.compile("(?i)voting|archite|moon|redundancy|trip")


def formula_of(row: SheetRow) -> Entry | None:
    """The cell that gives the whole logic as a formula, in a row with no other type or inputs."""
    types, inputs = row.entries.get("gate_type"), row.entries.get("inputs")
    entries = None if types and inputs else types or inputs
    return entries[0] if entries and len(entries) == 1 and is_formula(entries[0].shown) else None


@lru_cache(maxsize=256)
def type_under(heading: str, text: str) -> GateType:
    return gate_type(text, bool(_OF_CHANNELS.match(heading)))


def _type_of(entry: Entry) -> GateType:
    return type_under(entry.column.mapped or entry.column.text, entry.text)


def _type_entry(row: SheetRow) -> Entry | None:
    """Of `Type` VOTE and `Voting` 2oo3, or of AND and 1oo2, the one that says more."""
    entries = row.entries.get("gate_type", [])
    if len(entries) == 1:
        return entries[0]
    votes = [entry for entry in entries if entry.shown[0].isdigit()]
    if len(entries) == 2 and len(votes) == 1:
        vote, other = _type_of(votes[0]), _type_of(next(e for e in entries if e is not votes[0]))
        if other.minimum < 0 or vote.minimum == {"or": 1, "and": vote.size}.get(other.connective):
            return votes[0]
    return row.one("gate_type")


def _kind(name: str, entry: Entry, row: SheetRow, size: int, context: SheetContext) -> GateType:
    """The type, with its threshold, checked against the number of inputs."""
    kind = _type_of(entry)
    if kind.connective in ("and", "or") and "threshold" not in row.entries and "size" not in row.entries:
        return kind
    threshold = row.one("threshold")
    if kind.minimum < 0:
        if not threshold:
            raise InputError(f"say how many inputs must fail, as in '2 of {size} fail'.")
        count = whole_number(threshold, context, name)
        is_moon = squeezed(entry.text) in ("moon", "koon")
        kind = gate_type(f"{count}oo{size}") if is_moon else kind._replace(minimum=count)
    elif threshold and threshold.shown == str({"or": 1, "and": size}.get(kind.connective, kind.minimum)):
        threshold.use()
    if kind.size not in (0, size):
        raise InputError(f"'{entry.text}' is for {kind.size} inputs, but there are {size}.")
    if (counted := row.one("size")) and whole_number(counted, context, name) != size:
        raise counted.fault(f"'{counted.column.text}' of {name} is {counted.text}, but it has {size} inputs.")
    return kind


def _inputs(entry: Entry, row: SheetRow, context: SheetContext) -> list[Logic]:
    """The gate's own operator may stand between its inputs, as in `A or B`."""
    text = entry.text if context.names(entry.text) else unbracketed(entry.text)
    inputs = parse_inputs(text, context.names)
    if any(isinstance(one, str) and not context.names(one) for one in inputs) and is_formula(entry.text):
        with suppress(InputError):
            logic = parse_formula(entry.text, context.names)
            is_known = all(context.names(name) for name, _ in names(logic))
            if (
                is_known
                and isinstance(logic, Formula)
                and logic.connective == gate_type(row.text("gate_type")).connective
            ):
                return list(logic.arguments)
    return inputs


def _check_single_input(name: str, row: SheetRow, context: SheetContext) -> None:
    """A component row headed `A, B` may be meant for two components, but defines one."""
    for entry in row.all("inputs", "input"):
        if re.search("[,;]", entry.shown) and context.names(entry.shown):
            message = "the list of inputs is the name of one row, and is read as a single event, in"
            context.report_once(risk("inputs-as-one-name", message, entry.place), name)


def _repeats_a_name(arguments: list[Logic]) -> bool:
    listed = [argument for argument in arguments if isinstance(argument, str)]
    return len(set(listed)) < len(listed)


def gate_logic(name: str, row: SheetRow, context: SheetContext) -> Logic:
    if (whole := formula_of(row)) and not context.names(whole.text) and '"' not in whole.text:
        with whole.blamed(f"in the gate {name}, "):
            return parse_formula(
                whole.text.removeprefix(name).lstrip(" =") if "=" in whole.text else whole.text, context.names
            )
    arguments: list[Logic] = []
    for entry in row.all("inputs", "input"):
        try:
            arguments += context.names.listed(entry.text) or _inputs(entry, row, context)
        except InputError as error:
            raise entry.blame(error) from None
    entry, is_typed = row.first, "gate_type" in row.entries
    try:
        entry = _type_entry(row) or entry
        if not arguments or (not is_typed and len(arguments) > 1):
            raise entry.fault(f"the gate {name} has no {'type' if arguments else 'inputs'}.")
        if not is_typed:
            return arguments[0]
        kind = _kind(name, entry, row, len(arguments), context)
        logic = formula(kind.connective, arguments, kind.minimum, kind.maximum)
    except InputError as error:
        raise entry.blame(error, f"in the gate {name}, ") from None
    if kind.connective in ("and", "or") and len(arguments) == 1:
        _check_single_input(name, row, context)
    if kind.assumed:
        severity = risk if kind.is_doubtful else assumption
        context.report_once(
            severity("voting-reading", kind.assumed.rstrip(".") + ". This holds for", entry.place), name
        )
    if kind.connective == "atleast" and kind.minimum:
        size = len(arguments)
        context.model.provenance.gate_readings[name] = (
            f"'{entry.text}' is read as: fails when {kind.minimum} of {size} inputs fail "
            f"({size - kind.minimum + 1}oo{size} to trip)"
        )
    for described in row.entries.get("description", ()):
        if described.shown != name and described.shown in context.names.exact:
            context.report_once(
                risk(
                    "gate-input-misplaced",
                    "a description is the name of an event, and may be a misplaced input of",
                    described.place,
                ),
                name,
            )
    if len(set(arguments)) < len(arguments) and _repeats_a_name(arguments):
        context.report_once(
            assumption("gate-input-repeated", "a gate lists one input twice", row.first.place), name
        )
    return logic
