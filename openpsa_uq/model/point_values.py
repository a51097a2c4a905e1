"""Point values: every distribution at its mean."""

from __future__ import annotations

import math
from collections.abc import Callable, Container, Iterable

import numpy as np

from openpsa_uq import limits
from openpsa_uq.errors import InputError
from openpsa_uq.model.expressions.distributions import Distribution
from openpsa_uq.model.expressions.expression import (
    MISSION_TIME,
    Expression,
    Operation,
    Reference,
    references,
    walk,
)
from openpsa_uq.model.expressions.operations import OPERATORS
from openpsa_uq.model.model import Model


def in_dependency_order(
    roots: Iterable[str], needs: Callable[[str], Iterable[str]], on_cycle: Callable[[list[str]], None]
) -> list[str]:
    """The roots and all that they need, each after what it needs. `on_cycle` gets each cycle met."""
    done: dict[str, None] = {}
    for root in roots:
        if root in done:
            continue
        trail = {root: None}
        pending = [iter(needs(root))]
        while pending:
            for name in pending[-1]:
                if name in trail:
                    path = list(trail)
                    on_cycle([*path[path.index(name) :], name])
                elif name not in done:
                    trail[name] = None
                    pending.append(iter(needs(name)))
                    break
            else:
                pending.pop()
                done[trail.popitem()[0]] = None
    return list(done)


def direct_needs(value: Expression | Distribution) -> list[str]:
    if not isinstance(value, Distribution):
        return references(value)
    found = []
    for argument in value.arguments:
        if not isinstance(argument, float):
            found += references(argument)
    return found


def parameters_behind(
    model: Model, expressions: Iterable[Expression], known: Container[str] = ()
) -> list[str]:
    """Every parameter that the expressions depend on, each after its own needs, which for `known` ones are none."""

    def needs(name: str) -> list[str]:
        if name == MISSION_TIME.name or name in known:
            return []
        if name not in model.parameters:
            raise InputError(f"the parameter {name} is not defined.")
        return direct_needs(model.parameters[name].value)

    def refuse(cycle: list[str]) -> None:
        raise InputError(f"parameters form a cycle: {' → '.join(cycle)}.", model.parameters[cycle[0]].place)

    return in_dependency_order((name for e in expressions for name in references(e)), needs, refuse)


class PointValues:
    """Evaluates expressions of one model, and remembers its parameters. An undefined result is NaN."""

    def __init__(self, model: Model) -> None:
        self._model = model
        self._known = {MISSION_TIME.name: model.mission_time}

    def __call__(self, expression: Expression | Distribution) -> float:
        if isinstance(expression, float):
            return float(expression)
        if isinstance(expression, Reference):
            return self._of_parameter(expression.name)
        if isinstance(expression, Distribution):
            expression = expression.mean
        for name in references(expression):
            if name not in self._known:
                self._of_parameter(name)
        return self._evaluate(expression)

    def _of_parameter(self, name: str) -> float:
        known, parameters = self._known, self._model.parameters
        if name in known:
            return known[name]
        value = parameters[name].value if name in parameters else None
        if isinstance(value, float):
            known[name] = float(value)
        elif value is not None and not direct_needs(value):
            known[name] = self._evaluate(value)
        else:
            for needed in parameters_behind(self._model, [Reference(name)], known):
                if needed not in known:
                    known[needed] = self._evaluate(parameters[needed].value)
        return known[name]

    def of_event(self, name: str, expression: Expression) -> float:
        """The value of an event, refused unless it is a probability or, for a frequency, 0 or more."""
        value = self._of_parameter(expression.name) if isinstance(expression, Reference) else self(expression)
        if 0 <= value <= 1:
            return value
        event = self._model.events[name]
        what = f"the {'frequency' if event.frequency else 'probability'} of {name}"
        if not math.isfinite(value):
            raise InputError(f"{what} is undefined: its expression gives {value}.", event.place)
        if value < 0 or (value > 1 and not event.frequency):
            raise InputError(
                f"{what} ({value:.12g}) is {'below 0' if value < 0 else 'above 1'}.", event.place
            )
        if value > limits.FREQUENCY:
            raise InputError(
                f"{what} ({value:.12g}) is above the limit of {limits.FREQUENCY:g} per year.", event.place
            )
        return value

    def arguments(self, distribution: Distribution) -> tuple[float, ...]:
        return tuple(map(self, distribution.arguments))

    def _evaluate(self, expression: Expression | Distribution) -> float:
        """The parameters that it uses must be known."""
        if isinstance(expression, Distribution):
            expression = expression.mean
        if not isinstance(expression, Operation):
            return self._known[expression.name] if isinstance(expression, Reference) else float(expression)
        done: dict[int, np.float64] = {}
        with np.errstate(all="ignore"):
            for node in walk(expression):
                if isinstance(node, Operation):
                    value = OPERATORS[node.operator].value(*[done[id(a)] for a in node.arguments])
                else:
                    value = self._known[node.name] if isinstance(node, Reference) else node
                done[id(node)] = np.float64(value)
        return float(done[id(expression)])
