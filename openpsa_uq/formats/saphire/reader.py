"""From the files of an export to the model."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Collection
from dataclasses import replace

from openpsa_uq.errors import some
from openpsa_uq.findings import assumption, risk
from openpsa_uq.formats.saphire.account import tell_of_changes, tell_of_events, tell_of_files
from openpsa_uq.formats.saphire.changes import ChangeSets
from openpsa_uq.formats.saphire.cut_sets import CutSetReader
from openpsa_uq.formats.saphire.definitions import define, define_event, name_event
from openpsa_uq.formats.saphire.end_states import read_end_state_lists
from openpsa_uq.formats.saphire.events import Data, Events
from openpsa_uq.formats.saphire.export import Export
from openpsa_uq.formats.saphire.fault_trees import FaultTrees
from openpsa_uq.formats.saphire.flag_sets import FlagSets
from openpsa_uq.formats.saphire.records import (
    HOUSE_STATES,
    MEMBER_STATES,
    Record,
    read_common_causes,
    read_compounds,
    read_records,
)
from openpsa_uq.formats.saphire.rule_files import read_convolutions, read_rule_sets
from openpsa_uq.formats.saphire.sequences import Sequences
from openpsa_uq.formats.saphire.set_file import SetFile
from openpsa_uq.formats.saphire.uncertainty import read_histograms
from openpsa_uq.formats.sources import Reading, Source
from openpsa_uq.model import cut_set_logic
from openpsa_uq.model.elements import HouseEvent, Target
from openpsa_uq.model.equipment import with_component_id
from openpsa_uq.model.expressions.expression import Reference
from openpsa_uq.model.lowering.common_cause.ccf_events import with_state
from openpsa_uq.model.model import Model
from openpsa_uq.model.point_values import PointValues
from openpsa_uq.model.post_processing.rules import added_events

DEFAULT_MISSION_TIME = 24.0


def read_export(sources: list[Source], model: Model, reading: Reading) -> None:
    export = Export(sources, model, reading)
    names = export.names
    records = read_records(export)
    lists = CutSetReader(export)
    for section, stored in lists.lists("FTC", 1):
        name = names[section.header[1]]
        define(model.cut_sets, Target("gate", name), stored, f"the cut-set list of {name}", reading)
    sequences = Sequences(export, records, lists)
    read_end_state_lists(export, lists, sequences.initiators)
    initiators = sequences.used_initiators()
    for name, record in records.items():
        # A frequency that starts no event tree stands in fault trees as a probability, while it can be one.
        above_one = record.calculation == "N" and (record.probability or 0) > 1
        if (name in initiators or above_one) and not export.notes.ours:
            records[name] = replace(record, initiating=True)
    sets = SetFile(export, list(records))
    flag_sets = FlagSets(export, sets)
    events, effects = _events(export, records, sets)

    trees = FaultTrees(export, {name: record.process_flag for name, record in records.items()})
    states = {
        name: HOUSE_STATES[r.calculation] for name, r in records.items() if r.calculation in HOUSE_STATES
    }
    trees.apply_house_events(states)
    trees.apply_attributes(flag_sets)
    sequences.find_events(trees)
    used = {name: place for name, place in trees.events.items() if name not in trees.ignored}
    read_rule_sets(export, records)
    read_convolutions(export, records, events.data.compounds)
    added = {
        name: rules.place
        for rules in model.rule_sets.values()
        for name in added_events([rules], model.convolutions)
    }
    used = added | sequences.events | used | lists.events
    weights = {names[name] for name in export.notes.weights}
    built = events.model.events
    sequences.add(trees, flag_sets, {n: value for n in weights if n in built and (value := built[n].value)})
    _add_events(export, records, events, used.keys() - weights)
    if not records:  # with event data at hand, a name without any is a fault unless another input defines it
        for name, place in used.items():
            name_event(model, name, place, frequency=name in initiators)
    flag_sets.add_to_model(records.keys() - {*model.events, *model.house_events, *model.gates})
    if reading.change_sets:
        model.provenance.stored_values.clear()
    if export.notes.stale:
        model.provenance.cut_set_logic = cut_set_logic.CHANGED
    tell_of_events(export, events, records)
    tell_of_changes(export, effects, events, [*used, *model.gates, *trees.events, *trees.ignored])
    tell_of_files(export, sets.unused())
    sequences.tell_of_unnamed_flag_sets(sets.unused())
    model.settings = export.notes.truncation | model.settings
    model.name = model.name or _project(export)


def _events(export: Export, records: dict[str, Record], sets: SetFile) -> tuple[Events, dict[str, list[str]]]:
    """The base case is checked against SAPHIRE's values. Change sets then move the formulas that passed.

    Beside the events, this gives the names that each change set alters.
    """
    model = export.model
    data = Data(
        records,
        read_compounds(export),
        read_common_causes(export),
        read_histograms(export),
        {target.name: stored.cut_sets for target, stored in model.cut_sets.items() if target.kind == "gate"},
        _mission_time(export, records),
    )
    base = Events(data)
    points = PointValues(base.model)

    def value_of(name: str) -> float:
        event = base.model.events.get(name)
        if event is None:
            return float(HOUSE_STATES.get(records[name].calculation) is True)
        return math.nan if event.value is None else points(event.value)

    change_sets = ChangeSets(export, sets, dict(records), value_of)
    changed = change_sets.changed
    if not changed:
        return base, change_sets.effects
    reached = set(changed)
    for name in base.order:
        if not reached.isdisjoint(base.inputs(name)):
            reached.add(name)
    if stale := [name for name in base.kept if name in reached and name not in changed]:
        model.report(
            risk(
                "value-kept",
                f"the change sets reach inputs of {some(stale)}, which keep their stored values.",
            )
        )
    if model.cut_sets:
        model.provenance.cut_set_logic = cut_set_logic.CHANGED
    records |= {name: replace(records[name], stored=None) for name in reached & base.confirmed} | changed
    refused = {name: cause for name, cause in base.kept.items() if name not in changed}
    return Events(replace(data, refused=refused, changed=changed.keys())), change_sets.effects


def _mission_time(export: Export, records: dict[str, Record]) -> float:
    """The project's mission time, which events with a mission time of 0 take."""
    model = export.model
    given = next((time for row in export.rows("FAA") if (time := row.number(1, "mission time"))), None)
    needing = [r for r in records.values() if r.calculation in ("3", "5") and not r.mission_time]
    if given or needing:
        model.mission_time = given or DEFAULT_MISSION_TIME
    if not given and (unchecked := [record.name for record in needing if record.stored is None]):
        model.report(
            assumption(
                "mission-time-default",
                f"the export has no project mission time (.FAA), so {some(unchecked)} take "
                f"{DEFAULT_MISSION_TIME:g} hours. --mission-time gives another.",
            )
        )
    return model.mission_time


def _equipment(export: Export) -> tuple[dict[str, str], dict[str, str]]:
    """By event: its group, and the component that it is a failure mode of.

    The group is the component type or, without one, the system. DE marks a developed event.
    """
    groups, components = {}, {}
    for row in export.rows("BEA"):
        groups[row[0]], components[row[0]] = row[3] if row[2] in ("", "DE") else row[2], row[6]
    categories: dict[str, dict[str, str]] = defaultdict(dict)
    for row in export.rows("BECAT"):
        if row[4]:
            categories[row[2].upper()][row[1]] = row[4]

    def by_event(texts: dict[str, str]) -> dict[str, str]:
        return {export.names[name]: text for name, text in texts.items() if text}

    return (
        by_event(groups | categories["SYSTEM"] | categories["COMPONENT TYPE"]),
        by_event(components | categories["COMPONENT ID"]),
    )


def _add_events(export: Export, records: dict[str, Record], events: Events, used: Collection[str]) -> None:
    model, reading = export.model, export.reading
    described, (groups, components) = export.descriptions("BED"), _equipment(export)
    steps = {export.names[name] for name in (*export.notes.values, *export.notes.weights)}
    inputs = {name for user in records for name in events.inputs(user)}
    parameters = dict(events.model.parameters)
    class_groups: dict[str, set[str]] = defaultdict(set)
    for name, record in records.items():
        group, description = groups.get(name, ""), described.get(name, "")
        # Every fault tree has an event of its name, which mostly holds a 1 that nothing uses.
        placeholder = name not in used and name not in inputs and (name in model.gates or name == "<INIT>")
        for own in events.own_parameters[name]:
            if placeholder and own != record.correlation:
                del parameters[own]
                continue
            if parameters[own].group != group:
                parameters[own] = replace(parameters[own], group=group)
            if group and parameters[own].value == Reference(record.correlation):
                class_groups[record.correlation].add(group)
        if placeholder or (name not in used and (record.calculation in ("V", "I") or name in steps)):
            continue
        if record.calculation in HOUSE_STATES:
            state = HOUSE_STATES[record.calculation] is not False
            house = HouseEvent(name, state, description=description, place=record.place)
            if record.calculation in ("Y", "D", "I"):
                house = with_state(house, MEMBER_STATES[record.calculation])
            define_event(model, house, reading)
        elif events.model.events[name].value is None:
            name_event(model, name, record.place, frequency=record.initiating)
        else:
            event = events.model.events[name]
            if group or description:
                event = replace(event, group=group, description=description)
            define_event(model, with_component_id(event, components.get(name, "")), reading)
    for name, found in class_groups.items():
        if len(found) == 1:
            parameters[name] = replace(parameters[name], group=found.pop())
    for name, parameter in parameters.items():
        define(model.parameters, name, parameter, f"the parameter {name}", reading)


def _project(export: Export) -> str:
    for kind in ("BEI", "FTL", "SQL", "SQC", "FTC", "ESC", "ENC", "ETL", "ETG"):
        for section in export.sections(kind):
            return export.names[section.header[0]]
    return ""
