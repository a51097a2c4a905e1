"""Puts the rows of component tables into the model, and reports what each one changed or missed."""

from __future__ import annotations

import math
import re
from dataclasses import replace

from openpsa_uq.errors import InputError
from openpsa_uq.findings import assumption, note, risk
from openpsa_uq.formats.sheets.cells.expression_text import spell
from openpsa_uq.formats.sheets.cells.text import shown
from openpsa_uq.formats.sheets.reading.context import Names, SheetContext, Stage, Steps
from openpsa_uq.formats.sheets.reading.entries import SheetRow
from openpsa_uq.formats.sheets.reading.rows import by_name, named_rows, respelt
from openpsa_uq.formats.sheets.reading.values import NotYetGiven
from openpsa_uq.formats.sheets.recognition.headings import (
    COMPONENT_DATA,
    LABELS,
    RATE_PARTS,
    UNCERTAINTY,
)
from openpsa_uq.formats.sheets.recognition.kind import Kind
from openpsa_uq.formats.sheets.recognition.table import Table
from openpsa_uq.formats.sheets.tables.components.comparisons import compare_rows
from openpsa_uq.formats.sheets.tables.components.component_model import QUANTITIES, fields_of, shape_of
from openpsa_uq.formats.sheets.tables.components.component_row import ComponentRow
from openpsa_uq.formats.sheets.tables.components.precedents import Precedents
from openpsa_uq.formats.sheets.tables.components.usage import used_events
from openpsa_uq.formats.sheets.tables.records.supplied_values import Records, read_records
from openpsa_uq.formats.sheets.tables.subsystems.beta import group_by_logic
from openpsa_uq.model.components import FIELDS
from openpsa_uq.model.elements import BasicEvent, Component
from openpsa_uq.model.model import Model
from openpsa_uq.model.point_values import PointValues, direct_needs

_MONTH = "(?:jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)"
_DATE = re.compile(
    rf"\d\d?[-. ]{_MONTH}(?:[-. ]\d+)?|\d{{4}}-\d\d-\d\d(?:[ T]00:00:00)?|\d\d?([/.])\d\d?\1\d{{4}}", re.I
)
_VALUE_KEYS = {*QUANTITIES, *RATE_PARTS, *UNCERTAINTY, "value", "mtbf", "expression"}
KEYS = ("name", "group", "unit", "type", "safe_failure_fraction", *COMPONENT_DATA, *LABELS)
SPELLINGS = {
    "probability": "Probability; Calculated PFD; PFD calculated; Calculated PFDavg; PFD per channel",
    "partial_stroke": "PST",  # or the process safety time
    "time_unit": "Time unit; Time units; Unit of time",
    "test_interval_unit": "Test interval unit; TI unit; Interval unit; Proof test interval unit",
    "repair_time_unit": "MTTR unit; Repair time unit",
    "mission_time_unit": "Mission time unit",
    "mtbf_unit": "MTBF unit; MTTF unit",
    "unit": "Unit; Failure rate unit; Failure rate units; Lambda unit",
}
_LISTED = 10  # rows that match no event are told one by one up to this number


def _told(event: BasicEvent, model: Model) -> str:
    component = event.component
    if component is None:
        return "" if event.value is None else spell(event.value)
    own = {field: model.parameters.get(f"{event.name}.{field}") for field in fields_of(component.model)}
    parts = [
        f"{field.replace('_', ' ')} {spell(parameter.value)}" for field, parameter in own.items() if parameter
    ]
    if len(parts) > 1 or "rate" in own:
        parts.insert(0, component.model)
    if component.linear:
        parts.append("linear")
    if component.ccf_group:
        parts.append(f"CCF group {component.ccf_group}")
    if component.device_type:
        parts.append(f"type {component.device_type}")
    return ", ".join(parts)


def _differs(old: BasicEvent, new: BasicEvent) -> bool:
    plain = Component(new.component.model) if new.component else None
    return (old.value, old.component or plain) != (new.value, new.component)


def _read_row(
    name: str, row: SheetRow, context: SheetContext, records: Records, precedents: Precedents
) -> bool:
    """Whether the row changed the value of an event that had one."""
    kind = precedents.kind(name, row)
    if (precedent := precedents.by_kind.get(kind)) and precedent.follow(name, row):
        return False
    model, overrides = context.model, context.model.provenance.overrides
    old, count = model.events.get(name), len(overrides)
    before = _told(old, model) if old else ""
    reader = ComponentRow(name, row, context, records)
    try:
        event = reader.event()
    except InputError as error:
        if error.problems[0].place:
            raise
        raise InputError(error.problems[0].message, reader.place) from None
    if event is None:
        return False
    if kind:
        precedents.keep(kind, reader)
    if old and old.value is not None and _differs(old, event):
        del overrides[count:]  # one line for the event says more than one for each of its parameters
        after = _told(event, model)
        if not event.component:
            own = (model.parameters[n] for n in direct_needs(event.value or 0.0) if n.startswith(f"{name}."))
            after = ", ".join([after, *(f"{p.name} = {spell(p.value)}" for p in own)])
        context.override(name, before, after, reader.place)
        event = replace(event, place=reader.place)
    model.events[name] = event
    return bool(before) and len(overrides) > count


def _drop_stale_parameters(changed: dict[str, str], model: Model) -> None:
    """A field that the event's new model does not use would let `--set` seem to work."""
    stale = {
        f"{name}.{field}"
        for name in changed
        for field in FIELDS
        if not (component := model.events[name].component) or field not in fields_of(component.model)
    }
    if stale & model.parameters.keys():
        values = [
            *(p.value for p in model.parameters.values()),
            *(e.value or 0.0 for e in model.events.values()),
        ]
        values += [group.probability for group in model.ccf_groups.values()]
        for name in stale.difference(*map(direct_needs, values)):
            model.parameters.pop(name, None)


def _follow_ccf_groups(changed: dict[str, str], context: SheetContext) -> None:
    """The members of a common-cause group have one probability, which is the group's."""
    model = context.model
    for group in list(model.ccf_groups.values()):
        if first := next((name for name in group.members if name in changed), None):
            with context.reading.going_on():
                points = PointValues(model)
                value = model.events[first].value or 0.0
                members = [model.events[name] for name in group.members if name in model.events]
                if not all(math.isclose(points(event.value or 0.0), points(value)) for event in members):
                    raise InputError(
                        f"{first} is in the common-cause group {group.name}, whose members share one "
                        f"probability. Give the same data to {', '.join(group.members)}.",
                        changed[first],
                    )
                model.ccf_groups[group.name] = replace(group, probability=value)
                model.events.update((event.name, replace(event, value=value)) for event in members)


def _report_unmatched(
    unmatched: dict[str, SheetRow], rowless: list[str], wanted: set[str], context: SheetContext
) -> None:
    """A misspelt name leaves an event without a row, so those events are the first candidates."""
    model, few = context.model, len(unmatched) <= _LISTED
    for name, row in unmatched.items():
        hint = context.nearest(name, rowless) or (context.nearest(name, sorted(wanted)) if few else "")
        if _DATE.fullmatch(name):
            context.reading.error(
                f"the name {name} looks like one that Excel turned into a date.", row.first.place
            )
        elif hint or few:
            hint = f" {name} is a gate." if name in model.gates else hint
            model.report(
                risk(
                    "row-unused",
                    f"the row {name} matches no event of the logic, and has no effect.{hint}",
                    row.first.place,
                )
            )
        else:
            context.report_once(
                risk(
                    "row-unused",
                    "these rows match no event of the logic, and have no effect",
                    row.first.place,
                ),
                name,
            )


def _group_rows(rows: dict[str, SheetRow], groups: dict[str, str]) -> dict[str, SheetRow]:
    """The rows that bear the name of a group with a member that has no value in a row of its own."""
    if not any(groups.values()):
        return {}
    valued = {name for name, row in rows.items() if not _VALUE_KEYS.isdisjoint(row.keys)}
    lacking = {group.casefold() for name, group in groups.items() if name not in valued}
    return {
        name: rows[name]
        for name in rows
        if name in valued and name not in groups and name.casefold() in lacking
    }


def _read_events(rows: dict[str, SheetRow], used: set[str], context: SheetContext, records: Records) -> None:
    """`used` holds the names of the events that the logic uses."""
    model = context.model
    wanted = used | model.events.keys() | model.house_events.keys()
    changed: dict[str, str] = {}
    unmatched: dict[str, SheetRow] = {}
    groups = dict.fromkeys(sorted(wanted), "") | {name: event.group for name, event in model.events.items()}
    groups |= {
        name: shown(row.cell("group")) for name, row in rows.items() if "group" in row.keys and name in wanted
    }
    context.owners = {name.rpartition(".")[0] for name in model.parameters} | model.records.keys()
    for name, row in _group_rows(rows, groups).items():
        with context.reading.going_on(), row.first.blamed():
            context.shared[name.casefold()] = ComponentRow(name, row, context, records).for_group()
            context.report_once(
                assumption(
                    "value-from-group",
                    "a row with a group's name supplies the members that have no value",
                    row.first.place,
                ),
                name,
            )
        del rows[name]
    precedents = Precedents(context)
    supplied = {
        name: SheetRow()
        for name, group in (groups.items() if model.records or context.shared else ())
        if records.of(name, group) or group.casefold() in context.shared
    }
    for name, row in (supplied | rows).items():
        if name not in wanted and not (
            shape_of(tuple(row.keys)).has_data or records.of(name, row.text("group"))
        ):
            if name not in model.gates and (len(row.entries) > 1 or " " not in name):
                context.report_once(
                    note("row-without-data", "these rows give no data, and were not read", row.first.place),
                    name,
                )
                row.use()
            continue
        if name not in wanted and used:
            unmatched[name] = row
        try:
            if _read_row(name, row, context, records, precedents):
                changed[name] = model.events[name].place
        except InputError as error:
            row.use()
            if isinstance(error, NotYetGiven) and name not in wanted:
                model.report(
                    risk(
                        "row-not-read",
                        f"{error.problems[0].message} The row was not read.",
                        error.problems[0].place,
                    )
                )
                continue
            context.reading.problems += error.problems
            # A stand-in, so that the users of this event are not reported as faults too.
            model.events[name] = BasicEvent(name, 0.0, place=error.problems[0].place)
    _drop_stale_parameters(changed, model)
    _follow_ccf_groups(changed, context)
    _report_unmatched(unmatched, sorted(wanted - rows.keys()), wanted, context)


def _gather(tables: list[Table], context: SheetContext) -> None:
    model = context.model
    events = Names(name for name in context.names.exact if name not in model.gates or name in model.events)
    for name, row in by_name(respelt(named_rows(tables, context), events, context), context).items():
        gate = context.gate_rows.get(name)
        if gate and gate.first.table.grid is row.first.table.grid and gate.first.row == row.first.row:
            context.stated_for_gates += [
                (name, entry) for entry in row.all("probability", "frequency", "value")
            ]
        else:
            context.add_component_row(name, row)
    context.parameters.update(  # a cell may use the parameter of a row further down
        f"{name}.{field}"
        for name, row in context.component_rows.items()
        for field in shape_of(tuple(row.keys)).parameters
    )


def _read(tables: list[Table], context: SheetContext) -> None:
    """Failure records supply the values of components, so they are read first."""
    group_by_logic(context)
    records = read_records(context)
    _read_events(context.component_rows, used_events(context.model), context, records)
    records.report_unused(context)
    records.report_split(context)
    context.comparisons.append(compare_rows)


KIND = Kind(
    "components",
    lambda headings: headings.named and headings.has(*COMPONENT_DATA, "group"),
    keys=KEYS,
    spellings=SPELLINGS,
    renamed={"event": "name", "units": "unit"},
)
STEPS: Steps = {Stage.NAMES: _gather, Stage.EVENTS: _read}
