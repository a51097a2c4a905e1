"""Boolean logic: a name, a constant, or a connective over more logic."""

from __future__ import annotations

from collections.abc import Callable, Container, Iterable, Iterator
from dataclasses import dataclass, replace

# xor is true for an odd number of true arguments; iff folds from the left; imply takes two.
# `event` wraps one name, and means the basic event even where a gate has that name too.
CONNECTIVES = ("and", "or", "not", "nand", "nor", "xor", "iff", "imply", "atleast", "cardinality", "event")


@dataclass(frozen=True, slots=True)
class Formula:
    """`minimum` belongs to atleast and cardinality, `maximum` to cardinality."""

    connective: str
    arguments: tuple[Logic, ...]
    minimum: int = 0
    maximum: int = 0


# A name is looked up among gates, then house events, then basic events.
Logic = str | bool | Formula


def negation(logic: Logic) -> Formula:
    return Formula("not", (logic,))


def names(logic: Logic) -> Iterator[tuple[str, bool]]:
    """Each name that the logic uses directly, and whether it can only mean a basic event."""
    stack = [iter((logic,))]
    while stack:
        for node in stack[-1]:
            if isinstance(node, str):
                yield node, False
            elif isinstance(node, Formula):
                if node.connective != "event":
                    stack.append(iter(node.arguments))
                    break
                yield str(node.arguments[0]), True
        else:
            stack.pop()


def names_in(logics: Iterable[Logic]) -> tuple[set[str], set[str]]:
    """The names that all these use directly: those that may mean anything, and those that mean basic events."""
    plain: set[str] = set()
    events: set[str] = set()
    pending = list(logics)
    for node in pending:
        if isinstance(node, str):
            plain.add(node)
        elif isinstance(node, Formula):
            if node.connective == "event":
                events.add(str(node.arguments[0]))
            else:
                pending += node.arguments
    return plain, events


def gates_in(logic: Logic, gates: Container[str]) -> list[str]:
    """The gates that the logic uses directly, in order."""
    if not isinstance(logic, Formula):
        return [logic] if isinstance(logic, str) and logic in gates else []
    found = []
    for argument in logic.arguments if logic.connective != "event" else ():
        if not isinstance(argument, str):
            found += gates_in(argument, gates)
        elif argument in gates:
            found.append(argument)
    return found


def rewrite(logic: Logic, change: Callable[[str, bool], Logic]) -> Logic:
    """The logic with `change(name, event_only)` for each name. Formulas nest to `limits.NESTING` at most."""
    if isinstance(logic, str):
        return change(logic, False)
    if not isinstance(logic, Formula):
        return logic
    if logic.connective == "event":
        changed = change(str(logic.arguments[0]), True)
        return Formula("event", (changed,)) if isinstance(changed, str) else changed
    return replace(logic, arguments=tuple([rewrite(argument, change) for argument in logic.arguments]))


def sum_of_products(cut_sets: tuple[tuple[str, ...], ...]) -> Formula:
    """Stored cut sets as logic."""

    def literal(name: str) -> Logic:
        event = Formula("event", (name.removeprefix("/"),))
        return negation(event) if name.startswith("/") else event

    def product(names: tuple[str, ...]) -> Logic:
        if len(names) < 2:
            return literal(names[0]) if names else True
        return Formula("and", tuple(map(literal, names)))

    return Formula("or", tuple(map(product, cut_sets)))
