"""Numerical expressions: a float, a reference to a parameter, or an operation on expressions."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import cast


class _Arithmetic:
    """Python's operators build operations, so that a formula reads as it does on paper."""

    __slots__ = ()

    def __add__(self, other: Expression) -> Operation:
        return operation("add", self, other)

    def __radd__(self, other: Expression) -> Operation:
        return operation("add", other, self)

    def __sub__(self, other: Expression) -> Operation:
        return operation("sub", self, other)

    def __rsub__(self, other: Expression) -> Operation:
        return operation("sub", other, self)

    def __mul__(self, other: Expression) -> Operation:
        return operation("mul", self, other)

    def __rmul__(self, other: Expression) -> Operation:
        return operation("mul", other, self)

    def __truediv__(self, other: Expression) -> Operation:
        return operation("div", self, other)

    def __rtruediv__(self, other: Expression) -> Operation:
        return operation("div", other, self)

    def __neg__(self) -> Operation:
        return operation("neg", self)


@dataclass(frozen=True, slots=True)
class Reference(_Arithmetic):
    """The value of the named parameter."""

    name: str


@dataclass(frozen=True, slots=True)
class Operation(_Arithmetic):
    """`operator` is a key of `operations.OPERATORS`. Booleans are 0.0 and 1.0."""

    operator: str
    arguments: tuple[Expression, ...]


Expression = float | Reference | Operation

# Always defined: it is `Model.mission_time`. Time curves and averages move this parameter.
MISSION_TIME = Reference("system-mission-time")


def operation(operator: str, *arguments: Expression | _Arithmetic) -> Operation:
    return Operation(operator, tuple(map(_argument, arguments)))


def _argument(given: float | _Arithmetic) -> Expression:
    return cast(Expression, given) if isinstance(given, _Arithmetic) else float(given)


def walk(expression: Expression) -> Iterator[Expression]:
    """Every distinct node once, arguments before the operation that uses them."""
    if not isinstance(expression, Operation):
        yield expression
        return
    seen: set[int] = set()
    stack = [(expression, iter(expression.arguments))]
    while stack:
        for node in stack[-1][1]:
            if not isinstance(node, Operation):
                yield node
            elif id(node) not in seen:
                seen.add(id(node))
                stack.append((node, iter(node.arguments)))
                break
        else:
            yield stack.pop()[0]


def references(expression: Expression) -> list[str]:
    """The names of the parameters that the expression uses directly, in order of appearance."""
    if not isinstance(expression, Operation):
        return [expression.name] if isinstance(expression, Reference) else []
    return list(dict.fromkeys(node.name for node in walk(expression) if isinstance(node, Reference)))


def rebuilt(expression: Expression, change: Callable[[Expression, Expression], Expression]) -> Expression:
    """The expression rebuilt from the leaves up, with `change(old node, new node)` for each node."""
    done: dict[int, Expression] = {}
    for node in walk(expression):
        new = node
        if isinstance(node, Operation):
            new = Operation(node.operator, tuple(done[id(argument)] for argument in node.arguments))
        done[id(node)] = change(node, new)
    return done[id(expression)]


def substitute(expression: Expression, replace: Callable[[Reference], Expression]) -> Expression:
    """The expression with `replace(reference)` for each reference."""
    return rebuilt(expression, lambda old, new: replace(old) if isinstance(old, Reference) else new)
