"""The second pass over a model: each definition becomes an element."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Iterable
from contextlib import suppress
from dataclasses import replace
from functools import partial
from typing import Any

from openpsa_uq.errors import InputError
from openpsa_uq.findings import Finding
from openpsa_uq.formats.mef.annotations import digest
from openpsa_uq.formats.mef.definitions import Definition, Definitions
from openpsa_uq.formats.mef.expressions import UNITS, ExpressionReader, argument_fault, number
from openpsa_uq.formats.mef.formulas import CutSetReader, formula
from openpsa_uq.formats.mef.groups import ccf_parts, ccf_values, substitution_parts
from openpsa_uq.formats.mef.includes import Documents
from openpsa_uq.formats.mef.initiators import frequency_events, make_per_year
from openpsa_uq.formats.mef.scopes import Entry
from openpsa_uq.formats.mef.trees import TREE_LAYER, TreeReader
from openpsa_uq.formats.sources import Reading, Source
from openpsa_uq.model.ccf import CcfGroup
from openpsa_uq.model.components import MODELS, components_of, given_fields
from openpsa_uq.model.elements import (
    BasicEvent,
    CutSetList,
    Gate,
    HouseEvent,
    Parameter,
    Substitution,
    Target,
)
from openpsa_uq.model.expressions.expression import MISSION_TIME, Expression
from openpsa_uq.model.logic import names
from openpsa_uq.model.model import Model
from openpsa_uq.model.point_values import PointValues

_REPEATS = 3  # of one warning, before the rest are only counted


def read_model(sources: list[Source], model: Model, reading: Reading) -> None:
    told: Counter[Finding] = Counter()  # each without its place

    def report(finding: Finding) -> None:
        anywhere = replace(finding, place="")
        told[anywhere] += 1
        if told[anywhere] <= _REPEATS:
            model.report(finding)

    definitions = Definitions(model, reading, report)
    definitions.gather(Documents(sources, model).roots())
    _Reader(definitions, model, reading).read()
    for finding, times in told.items():
        if times > _REPEATS:
            model.report(replace(finding, place=f"in {times - _REPEATS:,} more places"))


def transferred_tops(gates: Iterable[Gate]) -> set[str]:
    """The gates that top their own fault tree, and that another one uses. They stay targets, as in SCRAM."""
    by_name = {gate.name: gate for gate in gates}
    if len({gate.fault_tree for gate in by_name.values()}) < 2:
        return set()
    inside: set[str] = set()
    outside: set[str] = set()
    for gate in by_name.values():
        for name, event_only in names(gate.logic):
            if not event_only and name in by_name:
                (inside if by_name[name].fault_tree == gate.fault_tree else outside).add(name)
    return outside - inside


def _declare(model: Model, undeclared: dict[str, Entry], initiators: set[str]) -> None:
    """A basic event that no input defines is one without a value.

    So is a bare <event>, in logic alone. Beside data it is more likely a misspelt name, and stays an error.
    """
    logic_alone = all(event.value is None for event in model.events.values())
    for kind, name, place in undeclared.values():
        defined = name in model.events or name in model.gates or name in model.house_events
        if not defined and (kind == "basic-event" or (kind == "event" and logic_alone)):
            model.events[name] = BasicEvent(name, frequency=name in initiators, place=place)


class _Reader:
    def __init__(self, definitions: Definitions, model: Model, reading: Reading) -> None:
        self._definitions = definitions
        self._scopes = definitions.scopes
        self._report = definitions.scopes.report
        self._model = model
        self._reading = reading
        self._cut_sets = CutSetReader(self._scopes)
        self._initiators: set[str] = set()
        self._groups: dict[str, Definition] = {}
        self._mission_time_place = ""
        self._arguments: list[tuple[str, Expression, str]] = []

    def read(self) -> None:
        model = self._model
        # A faulty definition leaves a placeholder, so that its users are not reported as well.
        self._each("define-gate", self._gate, lambda name: model.gates.setdefault(name, Gate(name, False)))
        fixed = {d.name for d in self._definitions.by_tag["define-gate"] if "top" in d.header.own}
        for name in transferred_tops(model.gates.values()) - fixed:
            model.gates[name] = replace(model.gates[name], top=True)
        for tag in TREE_LAYER:
            self._each(tag, self._tree_element)
        self._initiators = frequency_events(model)
        self._each("define-house-event", self._house_event, self._unread_event)
        self._each(
            "define-parameter",
            self._parameter,
            lambda name: model.parameters.setdefault(name, Parameter(name, 1.0)),
        )
        self._each("define-CCF-group", self._ccf_group)
        self._each("define-basic-event", self._basic_event, self._unread_event)
        self._each("define-substitution", self._substitution)
        for field, elements in self._definitions.held:
            for key, element in elements.items():
                with self._reading.going_on():
                    self._add(getattr(model, field), key, element)
        for definition in self._definitions.by_tag["define-basic-event"]:
            if definition.name in self._initiators and "frequency" not in definition.header.own:
                make_per_year(model, definition.name, self._report)
        self._check_components()
        self._reading.afterwards.append(partial(_declare, model, self._scopes.undeclared, self._initiators))
        points = PointValues(model)
        with suppress(InputError):  # an undefined parameter or a cycle, which the model's check tells
            for role, argument, place in self._arguments:
                if fault := argument_fault(role, points(argument)):
                    self._reading.error(fault, place)

    def _check_components(self) -> None:
        """An edit of the file can remove a parameter that a component needs."""
        model = self._model
        for name, component in components_of(model).items():
            needed = MODELS[component.model][0] if component.model in MODELS else ("model",)
            if absent := [f"{name}.{key}" for key in needed if key not in given_fields(model, name)]:
                event = model.events[name]
                self._reading.error(
                    f"the component {name} needs {absent[0]}, which is not defined.", event.place
                )
                model.events[name] = replace(event, component=None)

    def _each(
        self, tag: str, read: Callable[[Definition], None], placeholder: Callable[[str], Any] | None = None
    ) -> None:
        for definition in self._definitions.by_tag[tag]:
            try:
                read(definition)
            except InputError as error:
                self._reading.problems += error.problems
                if placeholder:
                    placeholder(definition.name)
                for member in definition.members:
                    self._unread_event(member)

    def _unread_event(self, name: str) -> None:
        self._model.events.setdefault(name, BasicEvent(name, 0.0))

    @staticmethod
    def _add(table: dict[Any, Any], key: object, element: Any) -> None:
        first = table.setdefault(key, element)
        if first is element:
            return
        aside = {
            k: getattr(first, k) for k in ("description", "attributes", "fault_tree") if hasattr(first, k)
        }
        if first != replace(element, **aside):
            name = key.name if isinstance(key, Target) else key
            raise InputError(
                f"{name} is defined twice, differently: here and at {first.place}.", element.place
            )

    def _fields(
        self, definition: Definition, kind: type, body: Callable[[ExpressionReader], dict[str, Any]]
    ) -> dict[str, Any]:
        """What the body says, or what our attribute holds in its stead."""
        fields = definition.header.exact(kind, self._report)
        if fields is None:
            context = definition.context
            values = ExpressionReader(
                self._scopes, definition.name, context.path, context.histograms, kind.__name__
            )
            fields = body(values)
            self._arguments += values.arguments
            for name, parameter in values.parameters.items():
                self._scopes.hoisted[name] = values.signature
                try:
                    self._add(self._model.parameters, name, parameter)
                except InputError as error:
                    raise definition.node.error(error.problems[0].message) from error
        return fields

    def _build(self, definition: Definition, kind: type, fields: dict[str, Any], *keys: str) -> Any:
        try:
            return kind(**{**fields, **definition.header.fields(kind, keys), "name": definition.name})
        except TypeError as error:
            raise definition.node.error(f"the attributes of {definition.name} are damaged.") from error

    def _gate(self, definition: Definition) -> None:
        node, head, context = definition.node, definition.header, definition.context
        if "cut-sets" in head.own and not self._definitions.stand_ins_read:
            target = Target(*head.value("cut-sets", tuple[str, str]))
            if target.kind not in ("gate", "sequence", "end-state", "total"):
                raise node.error(f"a {target.kind} has no cut sets.")
            stored = CutSetList(self._cut_sets(node.only()), **head.fields(CutSetList))
            self._add(self._model.cut_sets, target, stored)
            return
        fields = head.exact(Gate, self._report) or {"logic": formula(node.only(), self._scopes, context.path)}
        gate = self._build(definition, Gate, {**fields, "fault_tree": context.fault_tree}, "top")
        self._add(self._model.gates, definition.name, gate)

    def _house_event(self, definition: Definition) -> None:
        node = definition.node
        state = formula(node.only(), self._scopes) if node.body else False
        if not isinstance(state, bool):
            raise node.error(f"the house event {definition.name} needs a <constant>.")
        self._add(
            self._model.house_events, definition.name, self._build(definition, HouseEvent, {"state": state})
        )

    def _parameter(self, definition: Definition) -> None:
        node, name, model = definition.node, definition.name, self._model
        if name == MISSION_TIME.name:
            if "mission-time" not in definition.header.own or node.only().tag not in ("float", "int"):
                raise node.error(f"{name} is the mission time, which can only be set to a number.")
            if self._mission_time_place and number(node.only()) != model.mission_time:
                raise node.error(f"the mission time differs from that at {self._mission_time_place}.")
            model.mission_time, self._mission_time_place = number(node.only()), node.place
            return
        fields = self._fields(definition, Parameter, lambda values: {"value": values.value(node.only())})
        unit = UNITS.get(node.get("unit"), "")
        keys = ("correlation", "group", *(() if unit else ("unit",)))
        self._add(model.parameters, name, self._build(definition, Parameter, {**fields, "unit": unit}, *keys))

    def _basic_event(self, definition: Definition) -> None:
        node, name, head, events = definition.node, definition.name, definition.header, self._model.events
        if "undeclared" in head.own and not node.body and not head.label and not head.attributes:
            return
        if name in self._groups:
            self._member(definition, self._groups[name])
            return
        frequency = head.value("frequency", bool) if "frequency" in head.own else name in self._initiators
        role = "frequency" if frequency else "probability"
        fields = self._fields(
            definition,
            BasicEvent,
            lambda values: {"value": values.named(node.only(), role) if node.body else None},
        )
        event = self._build(definition, BasicEvent, {**fields, "frequency": frequency}, "group")
        first = events.get(name)
        if first is not None and (first.value is None or event.value is None):  # a declaration and its data
            valued, bare = (event, first) if first.value is None else (first, event)
            events[name] = replace(valued, description=valued.description or bare.description)
        else:
            self._add(events, name, event)

    def _member(self, definition: Definition, group: Definition) -> None:
        node, name, events = definition.node, definition.name, self._model.events
        if node.body and digest(node.only(), named=True) != digest(
            ccf_parts(group.node)["distribution"][0].only(), named=True
        ):
            raise node.error(
                f"{name} is defined twice, differently: here and by the common-cause group {group.name} "
                f"at {group.node.place}."
            )
        events[name] = replace(events[name], **definition.header.fields(BasicEvent, ["group"]))

    def _ccf_group(self, definition: Definition) -> None:
        head, model = definition.header, self._model
        fields = self._fields(definition, CcfGroup, partial(ccf_values, definition.node))
        group = self._build(definition, CcfGroup, {**fields, "members": definition.members})
        self._add(model.ccf_groups, group.name, group)
        described = head.value("members", dict[str, BasicEvent]) if "members" in head.own else {}
        for name in group.members:
            event = described.get(name, BasicEvent(name))
            model.events[name] = replace(event, name=name, value=group.probability, place=group.place)
            self._groups[name] = definition

    def _substitution(self, definition: Definition) -> None:
        node, table = definition.node, self._model.substitutions
        hypothesis, source, targets = substitution_parts(node, self._scopes, definition.context.path)
        fields = {"hypothesis": hypothesis, "source": source, "kind": node.get("type")}
        fields |= definition.header.exact(Substitution, self._report) or {}
        stem = definition.name or f"substitution-{len(table) + 1}"
        for target in targets:
            definition.name = stem if len(targets) == 1 else f"{stem}.{target}"
            keys = () if node.get("type") else ("kind",)
            self._add(
                table,
                definition.name,
                self._build(definition, Substitution, {**fields, "target": target}, *keys),
            )

    def _tree_element(self, definition: Definition) -> None:
        kind, field, body = TREE_LAYER[definition.node.tag]
        fields = self._fields(
            definition, kind, lambda values: body(TreeReader(self._scopes, values), definition.node)
        )
        self._add(getattr(self._model, field), definition.name, self._build(definition, kind, fields))
