"""The basic events of one model, numbered, with their point values."""

from __future__ import annotations

from collections.abc import Container, Iterable
from typing import Any

import numpy as np

from openpsa_uq.engine.arrays import Floats, Indices
from openpsa_uq.engine.expression_graph import ExpressionGraph
from openpsa_uq.errors import InputError
from openpsa_uq.findings import not_understood
from openpsa_uq.model.checks.check import missing_values
from openpsa_uq.model.elements import Parameter, Target
from openpsa_uq.model.expressions.expression import Expression, Operation, Reference
from openpsa_uq.model.model import Model
from openpsa_uq.model.point_values import PointValues
from openpsa_uq.model.post_processing.rules import fits
from openpsa_uq.model.source_values import value_for_cutoff


class EventTable:
    """Takes over `model`: an event whose value is a bare number gets a parameter, so that it is an input."""

    def __init__(self, model: Model) -> None:
        self.model = model
        self.points = PointValues(model)
        self.expressions = ExpressionGraph(model, self.points)
        self.names = sorted(model.events)
        self.number = {name: number for number, name in enumerate(self.names)}
        # Stored cut sets may hold house events, which get further numbers. An event that was set keeps its own.
        others = (name for name in model.house_events if name not in self.number)
        numbers = self.number | {name: number for number, name in enumerate(others, len(self.names))}
        # By number, and then for the event and for its complement:
        self.is_true, self.is_convolution = np.zeros((2, len(numbers), 2), dtype=bool)
        for name, house in model.house_events.items():
            self.is_true[numbers[name]] = house.state, not house.state
        self.is_convolution[[self.number[name] for name in model.convolutions if name in self.number], 0] = (
            True
        )
        self.literals = {
            sign + name: 2 * number + len(sign) for sign in ("/", "") for name, number in numbers.items()
        }
        self.numbered_lists: dict[Target, Any] = {}  # stored cut sets as numbers, house events included
        self.stored_lists: dict[Target, Any] = {}  # the same, without the house events
        self.is_frequency = np.array([model.events[name].frequency for name in self.names], dtype=bool)
        self._values = np.full(len(self.names), np.nan)
        self._for_cutoff = self._values.copy()
        self._fitting: dict[str, list[int]] = {}
        self._named: dict[str, Expression] = {}
        for event in model.events.values():
            name = f"{event.name}.{'frequency' if event.frequency else 'probability'}"
            if not (event.value is None or isinstance(event.value, Reference | Operation)) and (
                name not in model.parameters
            ):
                model.parameters[name] = Parameter(name, event.value, group=event.group, place=event.place)
                self._named[event.name] = Reference(name)

    def adopt(self, other: EventTable, changed: Iterable[str]) -> None:
        """Take what a table of the same `names` has found, but for the values of the changed events."""
        self._values, self._for_cutoff = other._values.copy(), other._for_cutoff.copy()
        self._values[[self.number[name] for name in changed if name in self.number]] = np.nan
        if self.literals == other.literals:
            own, theirs = self.model.cut_sets, other.model.cut_sets
            self.numbered_lists = {
                t: one for t, one in other.numbered_lists.items() if own.get(t) is theirs[t]
            }

    def _without_values(self, names: Container[str]) -> InputError:
        return InputError(
            [*missing_values(self.model, names), *not_understood(self.model.provenance.findings)]
        )

    def expression(self, name: str) -> Expression:
        value = self.model.events[name].value
        if value is None:
            raise self._without_values({name})
        return self._named.get(name, value)

    def fitting(self, pattern: str) -> list[int]:
        """The numbers of the events that a name in a rule means."""
        if pattern not in self._fitting:
            names = self.names if "?" in pattern else self.number.keys() & {pattern}
            self._fitting[pattern] = [self.number[name] for name in names if fits(pattern, name)]
        return self._fitting[pattern]

    def value_of(self, name: str, *, for_cutoff: bool = False) -> float:
        """The point value of a basic or house event."""
        if name not in self.number:
            return float(self.model.house_events[name].state)
        return float(self.values(np.array([self.number[name]], dtype=np.int32), for_cutoff=for_cutoff)[0])

    def by_number(self, numbers: list[int], *, for_cutoff: bool = False) -> Floats:
        """An entry for every event of the model, of which only these are filled in."""
        p = np.zeros(len(self.names))
        p[numbers] = self.values(np.array(numbers, dtype=np.int32), for_cutoff=for_cutoff)
        return p

    def values(self, numbers: Indices, *, for_cutoff: bool = False) -> Floats:
        """The point values of these events, which must be probabilities or frequencies.

        `for_cutoff` gives them as the source tool rounded them, where it did.
        """
        pending = {self.names[number]: number for number in numbers[np.isnan(self._values[numbers])].tolist()}
        if any(self.model.events[name].value is None for name in pending):
            raise self._without_values(pending)
        for name, number in pending.items():
            value = self.points.of_event(name, self.expression(name))
            self._for_cutoff[number] = value_for_cutoff(self.model.events[name], value)
            self._values[number] = value  # last, since other threads take it as the sign that both are known
        return (self._for_cutoff if for_cutoff else self._values)[numbers]
