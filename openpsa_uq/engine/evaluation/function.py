"""The compiled function: a target's value as a function of the model's parameters."""

from __future__ import annotations

import copy
from collections.abc import Iterator, Sequence
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from openpsa_uq.engine.arrays import Counts, Floats
from openpsa_uq.engine.evaluation.cut_set_list import ListQuantifier
from openpsa_uq.engine.evaluation.inputs import Inputs
from openpsa_uq.engine.evaluation.list_sum import ListSum
from openpsa_uq.engine.evaluation.program import Program
from openpsa_uq.engine.evaluation.terms import Effects, PlacedTerm, Term
from openpsa_uq.engine.events import EventTable
from openpsa_uq.model.elements import Target

_CELLS = 2**21  # of one block of intermediate values, so that memory does not grow with the batch
_CANCELLED = 1e-4  # a difference below this share of its operands is computed anew, by evaluation
_FEW = 16  # such evaluations cost as much as one


class Conditionals(NamedTuple):
    """The value per sample; then per event and sample, the value with the event at 0 and at 1.

    `decrease` is value − low and `increase` is high − value, both computed without that subtraction.
    """

    value: Floats
    low: Floats
    high: Floats
    decrease: Floats
    increase: Floats


class Function:
    """A sum of terms. Arrays have one column per sample, and one row per input (`x`) or factor (`p`).

    The factors are the `events`, followed by the weights of terms. Calls run on one thread, release the
    interpreter lock in their kernels, and may be made from several threads; the object can be pickled.
    """

    def __init__(self, target: Target, terms: Sequence[Term], table: EventTable, method: str) -> None:
        self.target = target
        self.method = method
        self._table = table
        self._weights = list(dict.fromkeys(term.weight for term in terms if term.weight != 1.0))
        initiators = np.array([term.initiator for term in terms if term.initiator >= 0], dtype=np.int32)
        self._numbers = np.unique(np.concatenate([initiators, *(term.quantifier.events for term in terms)]))
        self.is_frequency = table.is_frequency[self._numbers]
        self.unit = "per year" if table.is_frequency[self._numbers].any() else ""
        weight_rows = {weight: len(self._numbers) + row for row, weight in enumerate(self._weights)}
        self._terms: list[PlacedTerm] = []
        for term in terms:
            multipliers = []
            if term.initiator >= 0:
                multipliers.append(int(np.searchsorted(self._numbers, term.initiator)))
            if term.weight != 1.0:
                multipliers.append(weight_rows[term.weight])
            rows = np.searchsorted(self._numbers, term.quantifier.events).astype(np.int32)
            self._terms.append(PlacedTerm(term.quantifier, rows, multipliers))

    @property
    def terms(self) -> list[PlacedTerm]:
        return self._terms

    @cached_property
    def lists(self) -> ListSum | None:
        """The terms that are lists of cut sets, as one."""
        placed = [
            quantifier.placed(rows, multipliers)
            for quantifier, rows, multipliers in self._terms
            if isinstance(quantifier, ListQuantifier)
        ]
        return ListSum(placed) if placed else None

    @cached_property
    def other_terms(self) -> list[PlacedTerm]:
        return [term for term in self._terms if not isinstance(term.quantifier, ListQuantifier)]

    @cached_property
    def events(self) -> list[str]:
        return [self._table.names[number] for number in self._numbers.tolist()]

    @cached_property
    def point_factors(self) -> Floats:
        """`p` at the point values, as one column."""
        weights = [self._table.points(weight) for weight in self._weights]
        return np.concatenate([self._table.values(self._numbers), weights])[:, None]

    @cached_property
    def point_value(self) -> float:
        return float(self.quantify(self.point_factors)[0])

    @cached_property
    def _program(self) -> Program:
        outputs = [*map(self._table.expression, self.events), *self._weights]
        return Program(self._table.model, outputs, self._table.points)

    @cached_property
    def inputs(self) -> Inputs:
        return Inputs(self._table.model, self._program.inputs, self._table.points)

    def __getstate__(self) -> dict[str, Any]:
        """All that is computed on demand, and not the model behind it."""
        ready = {name: getattr(self, name) for name in ("events", "point_factors", "_program", "inputs")}
        return {**vars(self), **ready, "_table": None}

    def sources_of_factors(self) -> list[frozenset[int]]:
        """Per row of `p`, the sources of uncertainty behind it."""
        return self._program.gathered(self.inputs.sources_behind())

    def first_equal_factors(self) -> Counts:
        """Per row of `p`, the first row that always has the same value."""
        unbounded = np.append(self.is_frequency, np.ones(len(self._weights), dtype=bool))
        _, first, kind = np.unique(
            2 * self._program.outputs + unbounded, return_index=True, return_inverse=True
        )
        return first[kind]

    def with_terms(self, terms: Sequence[PlacedTerm]) -> Function:
        """Another function of the same factors."""
        other = copy.copy(self)
        other._table, other._terms = self._table, list(terms)
        for name in ("point_value", "lists", "other_terms"):
            vars(other).pop(name, None)
        return other

    def restricted(self, rows: Counts) -> Function:
        """A function without terms whose factors are these rising rows of `p`, and which has only their inputs."""
        part, count = Function(self.target, [], self._table, self.method), len(self._numbers)
        part._numbers = self._numbers[rows[rows < count]]
        part._weights = [self._weights[row - count] for row in rows[rows >= count].tolist()]
        part.is_frequency = self._table.is_frequency[part._numbers]
        return part

    def _blocks(self, columns: int) -> Iterator[slice]:
        width = max(16, min(2048, _CELLS // max(self._program.size, 1)) // 16 * 16)
        return (slice(start, start + width) for start in range(0, columns, width))

    def _clip(self, p: Floats) -> np.ndarray:
        """Bring probabilities into [0, 1], and frequencies and weights to 0 or more. Says where it did."""
        ceiling = np.full((len(p), 1), np.inf)
        ceiling[: len(self.is_frequency)][~self.is_frequency] = 1.0
        outside = (p < 0) | (p > ceiling)
        if outside.any():
            np.clip(p, 0.0, ceiling, out=p)
        return outside

    def factors(self, x: Floats) -> Floats:
        """`p` for the inputs `x`, clipped."""
        p = self._program.run(x)
        self._clip(p)
        return p

    def quantify(self, p: Floats) -> Floats:
        p = np.ascontiguousarray(p)
        total = self.lists.value(p, self.lists.events) if self.lists else np.zeros(p.shape[1])
        for term in self.other_terms:
            total += term.value(p)
        return total

    def term_values(self, p: Floats) -> Floats:
        """By term and sample."""
        p = np.ascontiguousarray(p)
        listed = np.array([isinstance(term.quantifier, ListQuantifier) for term in self._terms], dtype=bool)
        values = np.empty((len(listed), p.shape[1]))
        if self.lists:
            values[listed] = self.lists.each(p, self.lists.events)
        for at, term in zip(np.flatnonzero(~listed), self.other_terms, strict=True):
            values[at] = term.value(p)
        return values

    def value(self, x: Floats, clipped: Counts | None = None, *, clip: bool = True) -> Floats:
        """The target per sample. `clipped`, one entry per event, counts up the samples that were clipped."""
        values = np.empty(x.shape[1])
        for block in self._blocks(x.shape[1]):
            p = self._program.run(x[:, block])
            if clip and not 0 <= p.min(initial=0.0) <= p.max(initial=0.0) <= 1:
                outside = self._clip(p)
                if clipped is not None:
                    clipped += outside[: len(clipped)].sum(axis=1)
            values[block] = self.quantify(p)
        return values

    def effects(self, p: Floats) -> tuple[Floats, Effects]:
        """The value, and the effect of every factor on it, in one forward and one backward pass."""
        p = np.ascontiguousarray(p)
        total = np.zeros(p.shape[1])
        summed = Effects(np.zeros_like(p), np.zeros_like(p), np.zeros_like(p))
        if self.lists:
            total, effects = self.lists.effects(p, self.lists.events)
            for whole, part in zip(summed, effects, strict=True):
                whole[self.lists.events] = part
        for quantifier, rows, multipliers in self.other_terms:
            value, effects = quantifier.effects(p, rows)
            scale = p[multipliers].prod(axis=0)
            total += scale * value
            for whole, part in zip(summed, effects, strict=True):
                whole[rows] += scale * part
            for row in multipliers:
                slope = value * p[[other for other in multipliers if other != row]].prod(axis=0)
                for whole, part in zip(summed, (slope, -p[row] * slope, (1 - p[row]) * slope), strict=True):
                    whole[row] += part
        return total, summed

    def gradient(self, x: Floats) -> tuple[Floats, Floats]:
        """The target per sample, and its derivative by each input."""
        values, slopes = np.empty(x.shape[1]), np.empty(x.shape)
        for block in self._blocks(x.shape[1]):
            p = self._program.run(x[:, block])
            outside = self._clip(p)
            values[block], effects = self.effects(p)
            slopes[:, block] = self._program.pull_back(x[:, block], np.where(outside, 0.0, effects.slope))
        return values, slopes

    def pull_back(self, x: Floats, slopes: Floats) -> Floats:
        """The derivatives by the inputs, from `slopes`, those by the factors. A clipped factor has none."""
        return self._program.pull_back(x, np.where(self._clip(self._program.run(x)), 0.0, slopes))

    def _necessary(self) -> np.ndarray:
        """Events known to be in every cut set: in coherent logic, those without which all others do not suffice."""
        count = len(self.is_frequency)
        if self.method == "bounds" or not all(quantifier.coherent for quantifier, _, _ in self._terms):
            return np.zeros(count, dtype=bool)
        all_failed = np.ones_like(self.point_factors)  # whole numbers, so nothing is rounded
        value, effects = self.effects(all_failed)
        return (value + effects.at_zero[:count, 0] == 0) & (value < 2**53)

    def conditionals(self, p: Floats) -> Conditionals:
        """What importance measures are made of. For a frequency, `high` is the value at one per year."""
        value, effects = self.effects(p)
        count = len(self.is_frequency)
        at_zero, at_one = effects.at_zero[:count], effects.at_one[:count]
        low, high = value + at_zero, value + at_one
        for state, result in ((0.0, low), (1.0, high)):
            cancelled = result < _CANCELLED * value
            if state == 0 and cancelled.sum() > _FEW:
                necessary = self._necessary()
                result[necessary], cancelled[necessary] = 0.0, False
            events, samples = np.nonzero(cancelled)
            width = max(16, _CELLS // max(len(p), 1))
            for start in range(0, len(events), width):
                event, sample = events[start : start + width], samples[start : start + width]
                forced = p[:, sample]
                forced[event, np.arange(len(event))] = state
                result[event, sample] = self.quantify(forced)
        return Conditionals(value, low, high, 0.0 - at_zero, at_one)
