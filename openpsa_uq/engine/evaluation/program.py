"""Expressions as a straight-line program over batches, with a backward pass for derivatives."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from openpsa_uq.engine.arrays import Counts, Floats
from openpsa_uq.engine.expression_graph import CONSTANT, INPUT, ExpressionGraph
from openpsa_uq.model.expressions.expression import Expression
from openpsa_uq.model.expressions.operations import OPERATORS

_CELLS = 2**19  # of the values of one pass, which then stay in the cache
_FEWEST = 1024  # samples in a pass, or the time goes to Python


class _Step(NamedTuple):
    """All operations of one operator, arity and depth, which run as one array operation."""

    operator: str
    results: slice | Counts
    arguments: Counts  # one row per argument

    def run(self, values: Floats) -> None:
        values[self.results] = OPERATORS[self.operator].value(*values.take(self.arguments, axis=0))


class Program:
    """Computes `outputs` from `inputs`: the constant and uncertain parameters behind them.

    Arrays have one row per input or output, and one column per sample.
    """

    def __init__(self, graph: ExpressionGraph, outputs: Sequence[Expression]) -> None:
        roots, nodes = graph.numbers(outputs), graph.nodes
        groups: dict[tuple[int, str, int], list[int]] = defaultdict(list)
        for number in graph.behind(roots):
            operator, arguments, depth, _, _ = nodes[number]
            groups[depth, operator, len(arguments) if depth else 0].append(number)
        inputs, constants = groups.pop((0, INPUT, 0), []), groups.pop((0, CONSTANT, 0), [])
        self.inputs = [nodes[number].name for number in inputs]
        self._constants = np.array([nodes[number].value for number in constants], dtype=float)[:, None]
        rows = {number: row for row, number in enumerate(inputs + constants)}
        self._steps = []
        for (_, operator, _), numbers in sorted(groups.items()):
            table = [[rows[argument] for argument in nodes[number].arguments] for number in numbers]
            results = slice(len(rows), len(rows) + len(numbers))
            self._steps.append(_Step(operator, results, np.array(table, dtype=np.int64).T.copy()))
            rows.update(zip(numbers, range(results.start, results.stop), strict=True))
        self._outputs = np.array([rows[root] for root in roots], dtype=np.int64)
        self.size = len(rows)

    def _forward(self, x: Floats, steps: Sequence[_Step] | None = None) -> Floats:
        if self.size == len(x):
            return np.asarray(x, dtype=float)
        values = np.empty((self.size, x.shape[1]))
        values[: len(x)] = x
        values[len(x) : len(x) + len(self._constants)] = self._constants
        with np.errstate(all="ignore"):
            for step in self._steps if steps is None else steps:
                step.run(values)
        return values

    def run(self, x: Floats) -> Floats:
        width = max(_FEWEST, _CELLS // max(self.size, 1))
        if x.shape[1] <= 2 * width:
            return self._forward(x)[self._outputs]
        outputs = np.empty((len(self._outputs), x.shape[1]))
        for start in range(0, x.shape[1], width):
            outputs[:, start : start + width] = self._forward(x[:, start : start + width])[self._outputs]
        return outputs

    def _depends_on(self, inputs: Counts | int) -> NDArray[np.bool_]:
        found = np.zeros(self.size, dtype=bool)
        found[inputs] = True
        for step in self._steps:
            found[step.results] = found[step.arguments].any(axis=0)
        return found

    def _steps_for(self, wanted: NDArray[np.bool_]) -> list[_Step]:
        rows = np.arange(self.size)
        chosen = ((step, wanted[step.results]) for step in self._steps)
        return [
            _Step(one.operator, rows[one.results][own], one.arguments[:, own])
            for one, own in chosen
            if own.any()
        ]

    def run_at_times(self, x: Floats, clock: int, times: Floats) -> Floats:
        """By output, time and sample, with the input `clock` at each of the `times`.

        Only the operations that depend on both the time and the sample are done for every pair of them.
        """
        differing = (x != x[:, :1]).any(axis=1) & (np.arange(len(x)) != clock)
        timed, varied = self._depends_on(clock), self._depends_on(np.flatnonzero(differing))
        at_times = np.repeat(x[:, :1], len(times), axis=1)
        at_times[clock] = times
        both = timed & varied
        steps, given = self._steps_for(both), np.zeros(self.size, dtype=bool)
        for rows in (self._outputs, *(step.arguments for step in steps)):
            given[rows] = ~both[rows]
        of_time, of_sample = np.flatnonzero(given & timed), np.flatnonzero(given & ~timed)
        by_time = self._forward(at_times, self._steps_for(~both))[of_time, :, None]
        untimed, outputs = self._steps_for(~timed), np.empty((len(self._outputs), len(times), x.shape[1]))
        width = max(_FEWEST // len(times), _CELLS // (self.size + len(times) * int((given | both).sum())), 1)
        for start in range(0, x.shape[1], width):
            by_sample = self._forward(x[:, start : start + width], untimed)[of_sample, None]
            values = np.empty((self.size, len(times), by_sample.shape[2]))
            values[of_time], values[of_sample] = by_time, by_sample
            with np.errstate(all="ignore"):
                for step in steps:
                    step.run(values.reshape(self.size, -1))
            outputs[:, :, start : start + width] = values[self._outputs]
        return outputs

    def gathered(self, labels: Sequence[frozenset[int]]) -> list[frozenset[int]]:
        """Per output, the union of the labels of the inputs behind it."""
        found = [*labels, *[frozenset[int]()] * (self.size - len(labels))]
        rows = np.arange(self.size)
        for step in self._steps:
            for result, arguments in zip(rows[step.results].tolist(), step.arguments.T.tolist(), strict=True):
                found[result] = frozenset().union(*(found[row] for row in arguments))
        return [found[row] for row in self._outputs.tolist()]

    def pull_back(self, x: Floats, slopes: Floats) -> Floats:
        """The derivatives by the inputs of a function whose derivatives by the outputs are `slopes`."""
        values = self._forward(x)
        adjoints = np.zeros(values.shape)
        np.add.at(adjoints, self._outputs, slopes)
        with np.errstate(all="ignore"):
            for step in reversed(self._steps):
                outer = adjoints[step.results]
                partials = OPERATORS[step.operator].derivatives(*values[step.arguments])
                for rows, partial in zip(step.arguments, partials, strict=True):
                    # A branch that is not taken may be undefined; it must not spoil the sum.
                    np.add.at(adjoints, rows, np.where(outer == 0, 0.0, outer * partial))
        return adjoints[: len(x)]
