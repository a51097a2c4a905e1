"""Adding elements to a model that other inputs have added to already."""

from __future__ import annotations

from collections.abc import Hashable
from dataclasses import replace
from typing import TypeVar

from openpsa_uq.formats.sources import Reading
from openpsa_uq.model.checks.check import UNSET
from openpsa_uq.model.components import FIELDS
from openpsa_uq.model.elements import BasicEvent, Component, Element, HouseEvent, Parameter
from openpsa_uq.model.expressions.expression import Reference
from openpsa_uq.model.expressions.units import BASE_UNITS
from openpsa_uq.model.model import Model

_Key = TypeVar("_Key", bound=Hashable)
_Element = TypeVar("_Element", bound=Element)


def conflict(reading: Reading, what: str, place: str, earlier: str) -> None:
    reading.error(f"{what} is defined differently at {earlier}.", place)


def define(table: dict[_Key, _Element], key: _Key, element: _Element, what: str, reading: Reading) -> None:
    known = table.setdefault(key, element)
    if known is not element and known != element:
        conflict(reading, what, element.place, known.place)


def define_event(model: Model, event: BasicEvent | HouseEvent, reading: Reading) -> None:
    """Data fills an event that logic has only named."""
    name, what = event.name, f"the event {event.name}"
    if name in model.events and model.events[name].value is None:
        del model.events[name]
    other = (model.house_events if isinstance(event, BasicEvent) else model.events).get(name)
    if other is not None:
        conflict(reading, what, event.place, other.place)
    elif isinstance(event, BasicEvent):
        define(model.events, name, event, what, reading)
    else:
        define(model.house_events, name, event, what, reading)


def name_event(model: Model, name: str, place: str, *, frequency: bool = False) -> None:
    """Make known an event whose value another input has to give."""
    if name not in model.events and name not in model.house_events:
        model.events[name] = BasicEvent(name, frequency=frequency, place=place)


def unset_event(model: Model, name: str, place: str) -> None:
    """An event that its source declares to have no value. That is valid until an analysis reaches it."""
    name_event(model, name, place)
    if name in model.events and model.events[name].value is None:
        model.events[name] = replace(model.events[name], attributes=(UNSET,))


def constant_event(name: str, value: float, place: str, *, frequency: bool) -> tuple[BasicEvent, Parameter]:
    """An event known by one number, which is a parameter so that --set and sheets reach it."""
    kind = "frequency" if frequency else "probability"
    parameter = Parameter(f"{name}.{kind}", value, BASE_UNITS.get(FIELDS[kind], ""), place=place)
    return BasicEvent(
        name, Reference(parameter.name), frequency, component=Component(kind), place=place
    ), parameter


def define_constant(
    model: Model, name: str, value: float, place: str, reading: Reading, *, frequency: bool = False
) -> None:
    event, parameter = constant_event(name, value, place, frequency=frequency)
    define(model.parameters, parameter.name, parameter, f"the event {name}", reading)
    define_event(model, event, reading)
