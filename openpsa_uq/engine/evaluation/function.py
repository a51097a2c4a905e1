"""The compiled function: a target's value as a function of the model's parameters."""

from __future__ import annotations

from collections.abc import Container, Iterator, Sequence
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from openpsa_uq.engine.arrays import Counts, Floats, Indices
from openpsa_uq.engine.evaluation import clipping
from openpsa_uq.engine.evaluation.cut_set_list import ListQuantifier
from openpsa_uq.engine.evaluation.inputs import Inputs
from openpsa_uq.engine.evaluation.list_sum import ListSum
from openpsa_uq.engine.evaluation.program import Program
from openpsa_uq.engine.evaluation.terms import Effects, PlacedTerm, Term
from openpsa_uq.engine.events import EventTable
from openpsa_uq.model.elements import Target
from openpsa_uq.model.expressions.expression import Expression

_CELLS = 2**20  # of one block of intermediate values, so that memory does not grow with the batch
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
        is_used, row_of = np.zeros(len(table.names), dtype=bool), np.empty(len(table.names), dtype=np.int32)
        is_used[np.concatenate([initiators, *(term.quantifier.events for term in terms)])] = True
        self._numbers = is_used.nonzero()[0].astype(np.int32)
        row_of[self._numbers] = np.arange(len(self._numbers))
        self.is_frequency = table.is_frequency[self._numbers]
        self.unit = "per year" if table.is_frequency[self._numbers].any() else ""
        weight_rows = {weight: len(self._numbers) + row for row, weight in enumerate(self._weights)}
        self._terms: list[PlacedTerm] = []
        for term in terms:
            multipliers = []
            if term.initiator >= 0:
                multipliers.append(int(row_of[term.initiator]))
            if term.weight != 1.0:
                multipliers.append(weight_rows[term.weight])
            self._terms.append(PlacedTerm(term.quantifier, row_of.take(term.quantifier.events), multipliers))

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

    def _expressions(self) -> list[Expression]:
        return [*map(self._table.expression, self.events), *self._weights]

    @cached_property
    def _program(self) -> Program:
        return Program(self._table.expressions, self._expressions())

    @cached_property
    def inputs(self) -> Inputs:
        return Inputs(self._table.expressions, self._program.inputs)

    def __getstate__(self) -> dict[str, Any]:
        """All that is computed on demand, and not the model behind it."""
        ready = {name: getattr(self, name) for name in ("events", "point_factors", "_program", "inputs")}
        return {**vars(self), **ready, "_table": None}

    def sources_of_factors(self) -> list[frozenset[int]]:
        """Per row of `p`, the sources of uncertainty behind it."""
        return self._program.gathered(self.inputs.sources_behind())

    def first_equal_factors(self, fixed: Container[str] = ()) -> Counts:
        """Per row of `p`, the first row that has the same value while the `fixed` inputs keep theirs."""
        unbounded = np.append(self.is_frequency, np.ones(len(self._weights), dtype=bool))
        kinds = np.array(self._table.expressions.kinds(self._expressions(), fixed), dtype=np.int64)
        _, first, kind = np.unique(2 * kinds + unbounded, return_index=True, return_inverse=True)
        return first[kind]

    def with_terms(self, terms: Sequence[PlacedTerm]) -> Function:
        """Another function of the same factors."""
        other = object.__new__(Function)  # a copy would go through `__getstate__`, which computes much
        vars(other).update(vars(self), _terms=list(terms))
        for name in ("point_value", "lists", "other_terms"):
            vars(other).pop(name, None)
        return other

    def _of_factors(self, numbers: Indices, weights: list[Expression]) -> Function:
        other = Function(self.target, [], self._table, self.method)
        other._numbers, other._weights = numbers, weights
        other.is_frequency = self._table.is_frequency[numbers]
        return other

    def restricted(self, rows: Counts) -> Function:
        """A function without terms whose factors are these rising rows of `p`, and which has only their inputs."""
        count = len(self._numbers)
        weights = [self._weights[row - count] for row in rows[rows >= count].tolist()]
        return self._of_factors(self._numbers[rows[rows < count]], weights)

    @staticmethod
    def joined(functions: Sequence[Function]) -> tuple[Function, list[Indices]]:
        """A function with the factors of all these, which are of one model, and the rows that each has in it."""
        numbers = np.unique(np.concatenate([one._numbers for one in functions]))
        weights = list(dict.fromkeys(weight for one in functions for weight in one._weights))
        whole = functions[0]
        if len(whole.point_factors) < len(numbers) + len(weights):
            whole = whole._of_factors(numbers, weights)
        row_of = {weight: row for row, weight in enumerate(weights, len(numbers))}
        rows = (
            np.append(numbers.searchsorted(one._numbers), [row_of[weight] for weight in one._weights])
            for one in functions
        )
        return whole, [own.astype(np.int32) for own in rows]

    def blocks(self, columns: int) -> Iterator[slice]:
        """So many samples at a time keep the memory flat."""
        width = max(16, min(2048, _CELLS // max(self._program.size, 1)) // 16 * 16)
        return (slice(start, start + width) for start in range(0, columns, width))

    @cached_property
    def _ceilings(self) -> Floats:
        return np.append(np.where(self.is_frequency, np.inf, 1.0), [np.inf] * len(self._weights))

    def _outside(self, p: Floats) -> np.ndarray:
        return (p < 0) | (p > self._ceilings[:, None])

    def factors(self, x: Floats, clipped: Counts | None = None) -> Floats:
        """`p` for the inputs `x`, clipped. `clipped`, one entry per event, counts up those samples."""
        p = np.ascontiguousarray(self._program.run(x))
        counts = clipping.clip(p, self._ceilings)
        if clipped is not None:
            clipped += counts[: len(clipped)]
        return p

    def factors_at_times(self, x: Floats, clock: int, times: Floats) -> Floats:
        """`factors` by time and sample, with the input in the row `clock` at each of the `times`."""
        p = self._program.run_at_times(x, clock, times)
        clipping.clip(p.reshape(len(p), len(times) * x.shape[1]), self._ceilings)
        return p

    def quantify(self, p: Floats, rows: Indices | None = None) -> Floats:
        """Where `p` holds other factors too, `rows` are those of this function."""
        p, lists = np.ascontiguousarray(p), self.lists
        total = np.zeros(p.shape[1])
        if lists:
            total = lists.value(p, lists.events if rows is None else rows[lists.events])
        for term in self.other_terms:
            total += (term if rows is None else term.moved_to(rows)).value(p)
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
        for block in self.blocks(x.shape[1]):
            p = self.factors(x[:, block], clipped) if clip else self._program.run(x[:, block])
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
        for block in self.blocks(x.shape[1]):
            p = self._program.run(x[:, block])
            values[block], effects = self.effects(p.clip(0.0, self._ceilings[:, None]))
            by_factors = np.where(self._outside(p), 0.0, effects.slope)
            slopes[:, block] = self._program.pull_back(x[:, block], by_factors)
        return values, slopes

    def pull_back(self, x: Floats, slopes: Floats) -> Floats:
        """The derivatives by the inputs, from `slopes`, those by the factors. A clipped factor has none."""
        return self._program.pull_back(x, np.where(self._outside(self._program.run(x)), 0.0, slopes))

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
