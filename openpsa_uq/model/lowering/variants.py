"""Copies of gates, events and parameters as they are once some of them have been set to other values.

Only what a setting changes is copied, and equal copies are one. So an event stays the same event wherever
its value is the same.
"""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import replace
from typing import Any

from openpsa_uq.errors import InputError
from openpsa_uq.model.elements import BasicEvent, Gate, Parameter
from openpsa_uq.model.expressions.distributions import Distribution
from openpsa_uq.model.expressions.expression import MISSION_TIME, Expression, Operation, Reference, substitute
from openpsa_uq.model.logic import Formula, Logic, names, rewrite
from openpsa_uq.model.model import Model
from openpsa_uq.model.naming import first_free
from openpsa_uq.model.point_values import direct_needs, in_dependency_order


def unused_name(model: Model, stem: str) -> str:
    return first_free(stem, model.gates, model.events, model.house_events, model.parameters, separator="_")


def key_of(model: Model, name: str, event_only: bool = False) -> str:
    """`KIND NAME`, for a name in some logic."""
    if name in model.gates and not event_only:
        return f"gate {name}"
    if name in model.house_events and not (event_only and name in model.events):
        return f"house-event {name}"
    return f"basic-event {name}"


def names_behind(model: Model, logics: Iterable[Logic]) -> list[str]:
    """Every gate and event that the logics use, however indirectly."""

    def inputs(name: str) -> list[str]:
        return [used for used, _ in names(model.gates[name].logic)] if name in model.gates else []

    return in_dependency_order((name for logic in logics for name, _ in names(logic)), inputs, lambda _: None)


class Variant:
    """Values by `KIND NAME`, and what each name has become under them."""

    def __init__(self, settings: dict[str, Any], label: str) -> None:
        self.settings = settings
        self.label = label
        self.results: dict[str, Any] = {}


class Variants:
    """`settable` holds every key that will ever be set. The copies are added to the model."""

    def __init__(self, model: Model, settable: Iterable[str]) -> None:
        self._model = model
        self._variants: dict[tuple[str, frozenset[tuple[str, Any]]], Variant] = {}
        self._copies: dict[tuple[str, Any], str] = {}
        self._counts: dict[str, int] = {}
        self._originals: dict[str, str] = {}  # of the copied basic events
        self._supports: dict[Logic, list[str]] = {}
        self.changed: set[str] = set()  # the keys that some variant has given another meaning
        self.changeable = set(settable)
        if self.changeable:
            users: dict[str, list[str]] = {}
            for kind, table in (
                ("gate", model.gates),
                ("basic-event", model.events),
                ("parameter", model.parameters),
            ):
                for key in (f"{kind} {name}" for name in table):
                    for needed in self._needs(key, self._definition(key)):
                        users.setdefault(needed, []).append(key)
            self.changeable = set(
                in_dependency_order(self.changeable, lambda k: users.get(k, ()), lambda _: None)
            )

    def variant(self, settings: dict[str, Any], label: str = "") -> Variant:
        return self._variants.setdefault((label, frozenset(settings.items())), Variant(settings, label))

    def set(self, variant: Variant, kind: str, name: str, value: Any) -> Variant:
        """In `value`, the name itself means what it was until now."""
        key = f"{kind} {name}"
        if key in self._needs(key, value):
            if kind == "parameter":
                former = Reference(self._copy(key, self.value(Reference(name), variant), "before"))
                value = substitute(value, lambda reference: former if reference.name == name else reference)
            else:
                gate = self._copy(key, self.logic(name, variant), "before")
                value = rewrite(value, lambda other, only: gate if other == name and not only else other)
        return self.variant({**variant.settings, key: value}, variant.label)

    def logic(self, logic: Logic, variant: Variant) -> Logic:
        return self._apply("gate", logic, variant)

    def value(self, value: Expression, variant: Variant) -> Expression:
        return self._apply("parameter", value, variant)

    def split_events(self, logics: Iterable[Logic]) -> list[str]:
        """The basic events that occur in these logics with more than one value."""
        if not self._originals:
            return []
        variants: dict[str, set[str]] = {}
        for logic in logics:
            if logic not in self._supports:
                self._supports[logic] = names_behind(self._model, [logic])
            for name in self._supports[logic]:
                variants.setdefault(self._originals.get(name, name), set()).add(name)
        return [name for name, found in variants.items() if len(found) > 1]

    def _definition(self, key: str) -> Any:
        model = self._model
        kind, _, name = key.partition(" ")
        if kind == "gate":
            return model.gates[name].logic
        if kind == "house-event":
            return model.house_events[name].state
        element = (model.parameters if kind == "parameter" else model.events).get(name)
        return element.value if element else None

    def _needs(self, key: str, definition: Any) -> list[str]:
        if definition is None or isinstance(definition, bool):
            return []
        if key.startswith("gate"):
            return [key_of(self._model, name, event_only) for name, event_only in names(definition)]
        return [f"parameter {name}" for name in direct_needs(definition)]

    def _apply(self, kind: str, definition: Any, variant: Variant) -> Any:
        if not variant.settings:
            return definition

        def current(key: str) -> Any:
            return variant.settings[key] if key in variant.settings else self._definition(key)

        def pending(keys: list[str]) -> list[str]:
            return [key for key in keys if key in self.changeable and key not in variant.results]

        def refuse(cycle: list[str]) -> None:
            raise InputError(f"with the values that are set, these form a cycle: {' -> '.join(cycle[:20])}.")

        roots = pending(self._needs(kind, definition))
        for key in in_dependency_order(roots, lambda key: pending(self._needs(key, current(key))), refuse):
            changed = self._rebuilt(key, current(key), variant)
            original = self._definition(key)
            if changed == original and isinstance(changed, bool) == isinstance(original, bool):
                variant.results[key] = key.partition(" ")[2]
                continue
            self.changed.add(key)
            is_constant = isinstance(changed, bool)
            variant.results[key] = changed if is_constant else self._copy(key, changed, variant.label)
        return self._rebuilt(kind, definition, variant)

    def _rebuilt(self, key: str, definition: Any, variant: Variant) -> Any:
        def parameter(reference: Reference) -> Reference:
            return Reference(variant.results.get(f"parameter {reference.name}", reference.name))

        def event(name: str, event_only: bool) -> Any:
            return variant.results.get(key_of(self._model, name, event_only), name)

        if isinstance(definition, Distribution):
            return replace(
                definition, arguments=tuple(substitute(a, parameter) for a in definition.arguments)
            )
        if isinstance(definition, Reference | Operation):
            return substitute(definition, parameter)
        return rewrite(definition, event) if isinstance(definition, str | Formula) else definition

    def _copy(self, key: str, definition: Any, label: str) -> str:
        if (key, definition) in self._copies:
            return self._copies[key, definition]
        model = self._model
        kind, _, original = key.partition(" ")
        number = self._counts[key] = self._counts.get(key, 0) + 1
        name = unused_name(model, f"{original}@{number if kind == 'gate' else label or number}")
        self._copies[key, definition] = name
        if kind == "gate":
            gate: Gate = model.gates[original]
            model.gates[name] = replace(gate, name=name, logic=definition, top=False)
        elif kind == "basic-event":
            event = model.events.get(original, BasicEvent(original))
            model.events[name] = replace(event, name=name, value=definition, component=None)
            self._originals[name] = original
        elif original == MISSION_TIME.name:
            model.parameters[name] = Parameter(name, definition, "hours")
        else:
            parameter = model.parameters[original]
            if isinstance(definition, Distribution) and not parameter.correlation:
                # It is one uncertainty still, so the copy takes the same quantile in every sample.
                parameter = model.parameters[original] = replace(parameter, correlation=original)
            correlation = parameter.correlation if isinstance(definition, Distribution) else ""
            model.parameters[name] = replace(parameter, name=name, value=definition, correlation=correlation)
        return name
