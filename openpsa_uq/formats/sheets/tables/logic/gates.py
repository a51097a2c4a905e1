"""The gates table."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator
from functools import cache, lru_cache, partial
from itertools import chain
from operator import attrgetter

from openpsa_uq.errors import InputError
from openpsa_uq.findings import assumption
from openpsa_uq.formats.grid import Cell, Unreadable
from openpsa_uq.formats.sheets.cells.text import shown, squeezed, unprotected
from openpsa_uq.formats.sheets.reading.context import Names, SheetContext, Stage, Steps
from openpsa_uq.formats.sheets.reading.entries import Entry, RowForm, SheetRow
from openpsa_uq.formats.sheets.reading.logic_text import gate_type, is_gate_type, spell_gate
from openpsa_uq.formats.sheets.reading.rows import by_name, respelt, rows_of
from openpsa_uq.formats.sheets.recognition.headings import (
    LABELS,
    MODEL_SPELLINGS,
    RATE_PARTS,
    Heading,
)
from openpsa_uq.formats.sheets.recognition.kind import Headings, Kind
from openpsa_uq.formats.sheets.recognition.table import Table
from openpsa_uq.formats.sheets.tables.logic.gate_logic import formula_of, gate_logic
from openpsa_uq.formats.sheets.tables.logic.infix import is_formula
from openpsa_uq.formats.sheets.tables.logic.plain_gates import PlainGates, inputs_key
from openpsa_uq.model.elements import Gate

NOT_GATES = {
    *MODEL_SPELLINGS,
    "basic",
    "basicevent",
    "be",
    "event",
    "component",
    "undeveloped",
    "undevelopedevent",
    "leaf",
    "basisereignis",
    "evenementdebase",
}
_DATA = ("probability", "frequency", "rate", "mtbf", "model", *RATE_PARTS)
_SEVERAL = re.compile(r"[\s,;]")
_shown = attrgetter("shown")


@lru_cache(maxsize=256)
def _is_type(cell: Cell) -> bool:
    try:
        return not isinstance(cell, Unreadable) and bool(gate_type(unprotected(shown(cell))))
    except InputError:
        return False


def _repeats(own: list[Entry] | None, above: list[Entry] | None) -> bool:
    if own and above and len(own) == len(above) == 1:
        return own[0].cell == above[0].cell
    return own is None or [entry.cell for entry in own] == [entry.cell for entry in above or ()]


def _has_one_input(row: SheetRow) -> bool:
    """Whether a gate that needs several inputs has only one in each of its rows."""
    inputs, types = row.entries.get("inputs"), row.entries.get("gate_type", [])
    if not inputs or squeezed("".join(map(_shown, types))) in ("not", "pass"):
        return False
    is_one_each = len(inputs) == 1 or len({entry.row for entry in inputs}) == len(inputs)
    return is_one_each and not _SEVERAL.search("".join(map(_shown, inputs)))


def _is_gate(row: SheetRow, context: SheetContext) -> bool:
    """Rows of events, and notes, may stand among the gates."""
    types = row.entries.get("gate_type", [])
    if "inputs" in row.entries or "input" in row.entries:
        return _is_type(types[0].cell if types else None) or not context.is_note(row)
    kind = "".join([squeezed(entry.shown) for entry in types])
    if kind in NOT_GATES:
        for entry in row.all("name", "gate_type"):
            entry.use()
        return False
    return bool(formula_of(row) or (kind and not context.is_note(row)))


def _add_row(row: SheetRow, rows: list[SheetRow], context: SheetContext) -> None:
    """A gate's inputs may go on in the rows below, which leave its name out or, one input each, repeat it."""
    last, name = rows[-1] if rows else SheetRow(), row.entries.get("name")
    if name and rows and name[0].cell != last.cell("name"):
        rows.append(row)
        return
    above = last.entries.get("name")
    inputs, types = row.all("inputs", "input"), row.entries.get("gate_type")
    merged = name and above and name[0].table.merged and name[0].origin == above[0].origin
    if merged and [e.origin for e in inputs] == [e.origin for e in last.all("inputs", "input")]:
        return
    goes_on = (
        not name
        or merged
        or "input" in row.entries
        or (_has_one_input(row) and _has_one_input(last))
        or not any(squeezed(entry.shown) for entry in types or ())
    )
    if rows and goes_on and _repeats(name, above) and _repeats(types, last.entries.get("gate_type")):
        for entry in (name or []) + (types or []):
            entry.use()
        last.entries.setdefault("inputs" if "inputs" in last.entries else "input", []).extend(inputs)
    elif name:
        rows.append(row)
    else:
        context.reading.error("this gate has no name.", row.first.place)


def _add_plain_row(row: SheetRow, form: RowForm, key: str, rows: list[SheetRow]) -> bool:
    """Whether the row surely starts a gate, or gives one more input to the plain row above, and is now added."""
    name, kind = row.cells[form.positions["name"]], row.cells[form.positions["gate_type"]]
    if not (isinstance(name, str) and _is_type(kind)):
        return False
    if not rows or name != (last := rows[-1]).cell("name"):
        rows.append(row)
        return True
    if last.form is not form or kind != last.cell("gate_type") or len(form.columns[key]) > 1:
        return False
    if key == "inputs" and (
        squeezed(shown(kind)) in ("not", "pass")
        or _SEVERAL.search(shown(last.cell(key)) + shown(row.cell(key)))
    ):
        return False
    row.use_under("name", "gate_type")
    last.below = last.below or []
    last.below.append(row)
    return True


def gate_rows(table: Table, context: SheetContext) -> Iterator[tuple[str, SheetRow]]:
    rows: list[SheetRow] = []
    key_of = cache(inputs_key)
    for row in rows_of(table, context):
        is_added = row.form and (key := key_of(row.form)) and _add_plain_row(row, row.form, key, rows)
        if not is_added and _is_gate(row, context):
            _add_row(row, rows, context)
    for row in rows:
        try:
            if form := row.form:
                form.used[row.index] |= form.bits["name"]
                yield str(row.cells[form.positions["name"]]), row
            else:
                yield row.first.text, row
        except InputError as error:
            context.reading.problems += error.problems


def add_gate_rows(rows: Iterable[tuple[str, SheetRow]], context: SheetContext) -> None:
    """A gate that an earlier table gave must be the same here."""
    spelt = respelt(rows, context.names, context)
    earlier = {name: context.gate_rows[name] for name, _ in spelt if name in context.gate_rows}
    context.gate_rows |= by_name([*earlier.items(), *spelt], context)


def _settle(table: Table, context: SheetContext) -> None:
    """Beside the usual columns, Causes or Redundancy may be mere remarks. They count if they hold names or types."""
    for column in table.having("arrangement"):
        holds_types = any(is_gate_type(shown(cell)) for cell in table.cells(column))
        column.meaning = Heading("gate_type" if holds_types or not table.having("gate_type") else "")
    if not table.having("more_inputs"):
        return
    defined = Names(context.names.exact)
    for other in context.tables:
        defined.update(shown(cell) for column in other.having("name") for cell in other.cells(column))
    for column in table.having("more_inputs"):
        texts = list(map(shown, table.cells(column)))
        words = [word.strip() for text in texts for word in (*text.split(","), *re.split(r"[\s,;]", text))]
        is_needed = not table.having("inputs", "input")
        column.meaning = Heading("inputs" if is_needed or any(map(defined, words)) else "")


def _gather(tables: list[Table], context: SheetContext) -> None:
    for table in tables:
        _settle(table, context)
    add_gate_rows(chain.from_iterable(gate_rows(table, context) for table in tables), context)


def _gate(name: str, row: SheetRow, context: SheetContext) -> Gate:
    old, place = context.model.gates.get(name), row.first.place
    logic, top = gate_logic(name, row, context), row.one("top")
    fault_tree, was_top = (old.fault_tree, old.top) if old else ("", None)
    if old and old.logic == logic:
        place = old.place
    elif old:
        context.override(name, " ".join(spell_gate(old.logic)), " ".join(spell_gate(logic)), place)
        message = "the sheet replaces the logic that another input gives a gate"
        context.report_once(assumption("logic-replaced", message, place), name)
    fault_tree = row.text("fault_tree", fault_tree)
    is_top = top.yes() if top else was_top
    description, attributes = context.described(row, old)
    return Gate(name, logic, fault_tree, is_top, description=description, attributes=attributes, place=place)


def _read(tables: list[Table], context: SheetContext) -> None:
    gates = context.model.gates
    reader_of = cache(partial(PlainGates, context=context))
    for name, row in context.gate_rows.items():
        try:
            plain = reader_of(row.form).gate(name, row) if row.form and name not in gates else None
            gates[name] = plain or _gate(name, row, context)
        except InputError as error:
            context.reading.problems += error.problems
            # A stand-in, so that the users of a faulty gate are not reported too.
            gates.setdefault(name, Gate(name, False, place=row.first.place))


def _recognises(headings: Headings) -> bool:
    named = headings.has("name", "event", "gate", "subsystem")
    if named and headings.has("inputs", "more_inputs") and not headings.has(*_DATA):
        types = headings.below("gate_type", "type", "arrangement")
        if any(map(is_gate_type, types)):
            return True
    if not headings.has("inputs", "input") and not (headings.has("gate") and headings.has("events")):
        formulas = headings.below("gate_type", *(("formula", "expression") if headings.has("gate") else ()))
        return named and any(map(is_formula, formulas))
    types = headings.below("gate_type", "type")
    if headings.columns[0].meaning.key == "input" and any(squeezed(text) in NOT_GATES for text in types):
        return False  # the types are those of the children, as in a tree with a Parent column
    return named and headings.has("gate_type", "type")


def _also(headings: Headings) -> str:
    return "components" if headings.named and headings.has(*_DATA) else ""


KIND = Kind(
    "gates",
    _recognises,
    keys=(
        "name",
        "gate_type",
        "inputs",
        "input",
        "threshold",
        "fault_tree",
        "top",
        "beta",
        "beta_detected",
        *LABELS,
    ),
    spellings={
        "subsystem": "Subsystem; Function; Block; Node; Parent",
        "more_inputs": "Gates; Causes; Sub-events; Lower events; Further inputs; More inputs; Other inputs;"
        "Additional inputs",
        "arrangement": "Redundancy; Trip logic; Trip voting; Voting arrangement",
        "size": "N; Number of inputs; No of inputs",
        "formula": "Formula; Equation; Boolean expression; Boolean equation; Logic equation",
    },
    renamed={
        "subsystem": "name",
        "formula": "gate_type",
        "expression": "gate_type",
        "gate": "name",
        "event": "name",
        "type": "gate_type",
        "events": "inputs",
        "min": "threshold",
    },
    also=_also,
)
STEPS: Steps = {Stage.NAMES: _gather, Stage.LOGIC: _read}
