"""The expressions of one model as numbered nodes, from which the program and the inputs of each target are cut."""

from __future__ import annotations

import math
import threading
from collections.abc import Container, Sequence
from typing import NamedTuple

import numpy as np

from openpsa_uq.model.components import FIELDS
from openpsa_uq.model.expressions.distributions import FAMILIES, Distribution
from openpsa_uq.model.expressions.expression import MISSION_TIME, Expression, Operation, Reference, walk
from openpsa_uq.model.expressions.fitting import scaled
from openpsa_uq.model.model import Model
from openpsa_uq.model.point_values import PointValues, direct_needs, parameters_behind

INPUT, CONSTANT = "input", "constant"  # in place of an operator
_GROWING = threading.Lock()


class Node(NamedTuple):
    """The `arguments` of an input are the parameters that its distribution depends on."""

    operator: str
    arguments: tuple[int, ...] = ()
    depth: int = 0
    name: str = ""  # of an input
    value: float = 0.0  # of a constant


class Input(NamedTuple):
    """A parameter that is a number or a distribution. All but `point` concern the latter."""

    point: float
    distribution: Distribution | None = None
    arguments: tuple[float, ...] = ()
    std: float = 0.0
    correlation: str | None = None
    is_fraction: bool = False
    is_dependent: bool = False


def _deviation(kind: str, arguments: tuple[float, ...], mean: float) -> float:
    """The standard deviation, also where its square is too small for a float."""
    if kind == "beta":
        a, b = arguments
        return math.sqrt(a) / (a + b) * math.sqrt(b / (a + b + 1))
    with np.errstate(all="ignore"):
        if 0 < mean < 1e-100 and kind != "fragility":
            larger = scaled(kind, arguments, 1e-50 / mean)
            return math.sqrt(larger.family.variance(*larger.arguments)) * (mean / 1e-50)
        return math.sqrt(FAMILIES[kind].variance(*np.array(arguments)))


class ExpressionGraph:
    """It grows as it is asked, so each expression is read once however many targets have it. Equal ones merge.

    Where a distribution's arguments depend on other parameters, its parameter is the input plus the amount by
    which its mean has moved. So every parameter behind it is an input too, and derivatives reach it.
    """

    def __init__(self, model: Model, points: PointValues) -> None:
        self._model, self._points = model, points
        self.nodes: list[Node] = []
        self._numbers: dict[Node, int] = {}
        self._parameters: dict[str, int] = {}
        self._roots: dict[int, tuple[Expression, int]] = {}  # by id, since hashing an expression walks it
        self._inputs = {MISSION_TIME.name: Input(model.mission_time)}
        self._deviations: dict[tuple[str, tuple[float, ...]], float] = {}

    def numbers(self, expressions: Sequence[Expression]) -> list[int]:
        """The node of each."""
        with _GROWING:
            roots = self._roots
            new = [one for one in expressions if id(one) not in roots or roots[id(one)][0] is not one]
            for name in parameters_behind(self._model, new, self._parameters):
                if name not in self._parameters:
                    self._add_parameter(name)
            for one in new:
                roots[id(one)] = one, self._add(one)
            return [roots[id(one)][1] for one in expressions]

    def behind(self, roots: Sequence[int]) -> list[int]:
        """These nodes and all that they need, each after its arguments."""
        done: dict[int, None] = {}
        pending = [(-1, iter(roots))]
        while pending:
            for number in pending[-1][1]:
                if number not in done:
                    if arguments := self.nodes[number].arguments:
                        pending.append((number, iter(arguments)))
                        break
                    done[number] = None
            else:
                done[pending.pop()[0]] = None
        return list(done)[:-1]

    def kinds(self, expressions: Sequence[Expression], fixed: Container[str]) -> list[int]:
        """Per expression, a number that the equal ones share. The `fixed` inputs count by their values."""
        roots = self.numbers(expressions)
        kinds: dict[int, int] = {}
        known: dict[object, int] = {}
        for number in self.behind(roots):
            operator, arguments, depth, name, value = self.nodes[number]
            if depth:
                key: object = (operator, *map(kinds.get, arguments))
            else:
                key = self.input(name).point if name in fixed else name or value
            kinds[number] = known.setdefault(key, len(known))
        return [kinds[root] for root in roots]

    def _number(self, node: Node) -> int:
        number = self._numbers.setdefault(node, len(self.nodes))
        if number == len(self.nodes):
            self.nodes.append(node)
        return number

    def _add_parameter(self, name: str) -> None:
        value = self._model.mission_time if name == MISSION_TIME.name else self._model.parameters[name].value
        if isinstance(value, Reference | Operation):
            self._parameters[name] = self._add(value)
            return
        needs = tuple(self._parameters[needed] for needed in direct_needs(value))
        self._parameters[name] = self._number(Node(INPUT, needs, name=name))
        if needs and isinstance(value, Distribution):
            self._parameters[name] = self._add(Reference(name) + (value.mean - self._points(value)))

    def _add(self, expression: Expression) -> int:
        done: dict[int, int] = {}
        for part in walk(expression):
            if isinstance(part, Reference):
                done[id(part)] = self._parameters[part.name]
            elif isinstance(part, Operation):
                arguments = tuple([done[id(argument)] for argument in part.arguments])
                depth = 1 + max([self.nodes[number].depth for number in arguments])
                done[id(part)] = self._number(Node(part.operator, arguments, depth))
            else:
                done[id(part)] = self._number(Node(CONSTANT, value=part))
        return done[id(expression)]

    def input(self, name: str) -> Input:
        if name not in self._inputs:
            self._inputs[name] = self._described(name)
        return self._inputs[name]

    def _described(self, name: str) -> Input:
        parameter = self._model.parameters[name]
        value, point = parameter.value, self._points(Reference(name))
        if not isinstance(value, Distribution):
            return Input(point)
        arguments = self._points.arguments(value)
        if (value.kind, arguments) not in self._deviations:
            self._deviations[value.kind, arguments] = _deviation(value.kind, arguments, point)
        # A component's coverage, safe fraction or beta. Out of range, these can still give a probability.
        owner, _, key = name.rpartition(".")
        is_fraction = FIELDS.get(key) == "fraction" and key != "probability" and owner in self._model.events
        std, is_dependent = self._deviations[value.kind, arguments], bool(direct_needs(value))
        return Input(point, value, arguments, std, parameter.correlation, is_fraction, is_dependent)
