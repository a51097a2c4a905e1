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
    return [name for part in value.arguments if not isinstance(part, float) for name in references(part)]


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
        if isinstance(expression, Distribution):
            expression = expression.mean
        if isinstance(expression, float):
            return float(expression)
        known, parameters = self._known, self._model.parameters
        missing = []
        for name in references(expression):
            if name not in known:
                value = parameters[name].value if name in parameters else None
                if isinstance(value, Distribution) and not direct_needs(value):
                    known[name] = self._evaluate(value.mean)
                elif isinstance(value, float):
                    known[name] = float(value)
                else:
                    missing.append(Reference(name))
        for name in parameters_behind(self._model, missing, known) if missing else ():
            if name not in known:
                value = parameters[name].value
                known[name] = self._evaluate(value.mean if isinstance(value, Distribution) else value)
        return self._evaluate(expression)

    def of_event(self, name: str, expression: Expression) -> float:
        """The value of an event, refused unless it is a probability or, for a frequency, 0 or more."""
        event, value = self._model.events[name], self(expression)
        if 0 <= value <= 1:
            return value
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

    def _evaluate(self, expression: Expression) -> float:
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
