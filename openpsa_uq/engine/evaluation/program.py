"""Expressions as a straight-line program over batches, with a backward pass for derivatives."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from openpsa_uq.engine.arrays import Counts, Floats
from openpsa_uq.engine.expression_graph import CONSTANT, INPUT, ExpressionGraph
from openpsa_uq.model.expressions.expression import Expression
from openpsa_uq.model.expressions.operations import OPERATORS

_CELLS = 2**19  # of the values of one pass, which then stay in the cache
_FEWEST = 1024  # samples in a pass, or the time goes to Python


class _Step(NamedTuple):
    """All operations of one operator, arity and depth, which run as one array operation."""

    operator: str
    results: slice
    arguments: Counts  # one row per argument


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

    def _forward(self, x: Floats) -> Floats:
        if self.size == len(x):
            return np.asarray(x, dtype=float)
        values = np.empty((self.size, x.shape[1]))
        values[: len(x)] = x
        values[len(x) : len(x) + len(self._constants)] = self._constants
        with np.errstate(all="ignore"):
            for step in self._steps:
                values[step.results] = OPERATORS[step.operator].value(*values.take(step.arguments, axis=0))
        return values

    def run(self, x: Floats) -> Floats:
        width = max(_FEWEST, _CELLS // max(self.size, 1))
        if x.shape[1] <= 2 * width:
            return self._forward(x)[self._outputs]
        outputs = np.empty((len(self._outputs), x.shape[1]))
        for start in range(0, x.shape[1], width):
            outputs[:, start : start + width] = self._forward(x[:, start : start + width])[self._outputs]
        return outputs

    def gathered(self, labels: Sequence[frozenset[int]]) -> list[frozenset[int]]:
        """Per output, the union of the labels of the inputs behind it."""
        found = [*labels, *[frozenset[int]()] * (self.size - len(labels))]
        for step in self._steps:
            for result, arguments in enumerate(step.arguments.T.tolist(), step.results.start):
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
