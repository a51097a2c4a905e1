"""Figures that a sheet states and that also follow from its data. The data count, and the two are compared."""

from __future__ import annotations

import math
from dataclasses import replace
from typing import NamedTuple

from openpsa_uq.findings import risk
from openpsa_uq.formats.grid import Cell
from openpsa_uq.formats.sheets.cells.numbers import rounding
from openpsa_uq.formats.sheets.reading.context import SheetContext
from openpsa_uq.model.channel import mean_age
from openpsa_uq.model.components import channel, component_value, given_fields
from openpsa_uq.model.elements import BasicEvent
from openpsa_uq.model.logic import Logic, names
from openpsa_uq.model.model import Model
from openpsa_uq.model.point_values import PointValues, in_dependency_order

_TOLERANCE = 0.01  # beyond the rounding of the stated figure, for that of the data behind it
_TOLD_SINGLY = 10
_WIDEST_VOTE = 200


class Span(NamedTuple):
    """The values that the usual ways to compute a figure give, such as 1 − exp(−λt) and λt."""

    low: float
    high: float

    @staticmethod
    def of(*values: float) -> Span:
        return Span(min(values), max(values))

    def holds(self, stated: float, cell: Cell, tolerance: float = _TOLERANCE) -> bool:
        if self.low <= stated <= self.high:
            return True
        slack = (tolerance + rounding(cell)) * abs(stated)
        return not (stated < self.low - slack or stated > self.high + slack)  # an unknown span holds all


UNKNOWN = Span(math.nan, math.nan)


def report_difference(context: SheetContext, place: str, message: str) -> None:
    context.differences += 1
    if context.differences <= _TOLD_SINGLY:
        context.model.report(risk("stated-value-differs", message, place))
    else:
        finding = risk("stated-value-differs", "further stated figures differ from what the data give", place)
        context.report_once(finding, place.rpartition(", sheet ")[2])


def product(spans: list[Span]) -> Span:
    low = high = 1.0
    for span in spans:
        low *= span.low
        high *= span.high
    return Span(low, high)


def union(spans: list[Span]) -> Span:
    """From the union of independent events to the rare-event sum."""
    if any(span.high > 1 for span in spans):  # frequencies
        return Span(sum(span.low for span in spans), sum(span.high for span in spans))
    low = 0.0
    for span in spans:
        low += span.low * (1 - low)
    return Span(low, sum(span.high for span in spans))


def _vote(spans: list[Span], count: int) -> Span:
    at_least, rare = [1.0] + [0.0] * count, [1.0] + [0.0] * count  # by the number of failures
    for span in spans:
        for k in range(count, 0, -1):
            at_least[k] += span.low * (at_least[k - 1] - at_least[k])
            rare[k] += span.high * rare[k - 1]
    return Span(at_least[count], rare[count])


class Computed:
    """What the data give for events and gates, by the arithmetic that a sheet of one's own would use."""

    def __init__(self, model: Model) -> None:
        self._model, self._points = model, PointValues(model)
        self._events: dict[str, Span] = {}
        self._gates: dict[str, Span] = {}

    def _of_event(self, event: BasicEvent) -> Span:
        points, component = self._points, event.component
        if event.value is None:
            return UNKNOWN
        if component and component.model == "sis":
            device = channel(self._model, event.name)
            linear = sum(points(rate * mean_age(tests)) for rate, tests in device.hidden_modes().values())
            averaged = 1 + math.expm1(-2 * linear) / (2 * linear) if linear > 1e-6 else linear
            return Span(averaged, linear + points(device.in_repair()))
        if component and component.model in ("mission", "tested", "repairable"):
            other_way = replace(component, linear=not component.linear)
            other = component_value(event.name, other_way, given_fields(self._model, event.name))
            return Span.of(points(event.value), points(other))
        return Span.of(points(event.value))

    def literal(self, literal: str) -> Span:
        """Of an event, or after a `/` of its success, which some programs take as certain."""
        if literal not in self._events:
            model = self._model
            if literal in model.events:
                span = self._of_event(model.events[literal])
            elif literal in model.house_events:
                span = Span.of(float(model.house_events[literal].state))
            elif literal.startswith("/") and not literal.startswith("//"):
                failed = self.literal(literal[1:])
                span = Span(1 - failed.high, 1.0 if failed.low < 0.1 else 1 - failed.low)
            else:
                span = UNKNOWN
            self._events[literal] = span
        return self._events[literal]

    def _of_logic(self, logic: Logic) -> Span:
        if isinstance(logic, bool):
            return Span.of(float(logic))
        if isinstance(logic, str):
            return self._gates.get(logic) or self.literal(logic)
        spans = [self._of_logic(argument) for argument in logic.arguments]
        match logic.connective:
            case "and":
                return product(spans)
            case "or":
                return union(spans)
            case "not":
                return Span(1 - spans[0].high, 1 - spans[0].low)
            case "atleast" if len(spans) <= _WIDEST_VOTE:
                return _vote(spans, logic.minimum)
        return UNKNOWN

    def gate(self, name: str) -> Span:
        """With its inputs taken as independent."""
        gates = self._model.gates

        def needs(gate: str) -> list[str]:
            inputs = () if gate in self._gates else names(gates[gate].logic)
            return [other for other, is_event in inputs if other in gates and not is_event]

        for gate in in_dependency_order([name], needs, lambda cycle: None):
            if gate not in self._gates:
                self._gates[gate] = self._of_logic(gates[gate].logic)
        return self._gates[name]
