"""The terms that a function adds up, and what it asks of their quantifiers."""

from __future__ import annotations

from dataclasses import dataclass
from typing import NamedTuple, Protocol

from openpsa_uq.engine.arrays import Floats, Indices
from openpsa_uq.engine.evaluation.products import Products
from openpsa_uq.model.expressions.expression import Expression


class Effects(NamedTuple):
    """Per event and sample: the derivative, and the change in value when the event is set to 0 and to 1."""

    slope: Floats
    at_zero: Floats
    at_one: Floats


class Quantifier(Protocol):
    """A probability as a function of those of `events`, which stand in the rows `rows` of `p`.

    `work` is the number of products in one evaluation. `expanded` gives the same function as a sum of products,
    or None where that takes more than `most` of them.
    """

    @property
    def work(self) -> int: ...

    def expanded(self, most: int) -> Products | None: ...

    @property
    def events(self) -> Indices: ...

    @property
    def coherent(self) -> bool: ...

    def value(self, p: Floats, rows: Indices) -> Floats: ...

    def effects(self, p: Floats, rows: Indices) -> tuple[Floats, Effects]: ...


@dataclass(frozen=True)
class Term:
    """initiator × weight × probability. Events are numbered by the `EventTable`; -1 is no initiator."""

    quantifier: Quantifier
    initiator: int = -1
    weight: Expression = 1.0


class PlacedTerm(NamedTuple):
    """A term, with the rows of `p` that hold its events, and those of its initiator and weight."""

    quantifier: Quantifier
    rows: Indices
    multipliers: list[int]

    def moved_to(self, rows: Indices) -> PlacedTerm:
        """For a `p` that has these rows in place of 0, 1, 2 and so on."""
        return PlacedTerm(self.quantifier, rows[self.rows], rows[self.multipliers].tolist())

    def value(self, p: Floats) -> Floats:
        value = self.quantifier.value(p, self.rows)
        for row in self.multipliers:
            value *= p[row]
        return value
