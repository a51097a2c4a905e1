"""The circuit of a decomposed list, whose samples need no steps for complements."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from openpsa_uq.engine.arrays import Edges, Floats, Indices
from openpsa_uq.engine.evaluation.circuit import ONE, Circuit, Diagram, column_ranges, gather, lane_buffer
from openpsa_uq.engine.evaluation.lanes import LANES, load, store
from openpsa_uq.engine.kernel import kernel
from openpsa_uq.engine.workers import stop_if_abandoned


@kernel
def _evaluate(
    steps: Edges, root: int, p: Floats, rows: Indices, start: int, stop: int, values: Floats, out: Floats
) -> None:
    """A step is (result, test, high, low)."""
    one = load(values, ONE)
    for block in range(start, stop, LANES):
        gather(p, rows, block, values)
        for step in range(np.uint64(len(steps))):
            test, high = load(values, steps[step, 1]), load(values, steps[step, 2])
            store(values, steps[step, 0], test * high + (one - test) * load(values, steps[step, 3]))
        store(out, block // LANES, load(values, root))


class UnionCircuit(Circuit):
    """For a diagram in which no edge complements a node, and each test is an event or can only raise the value.

    1 − test then loses no digit of the result. Neighbouring nodes seldom share their test, so there are no runs.
    """

    def __init__(self, diagram: Diagram) -> None:
        super().__init__(diagram)
        plain = Circuit(replace(diagram, family=True))  # one step for each node
        self._plain_steps = plain.slot_steps.take([0, 1, 2, 4], axis=1)
        self._plain_slots, self._plain_root = plain.slots, plain.root_slot

    def value(self, p: Floats, rows: Indices) -> Floats:
        values, out = lane_buffer(self._plain_slots), np.empty((-(-p.shape[1] // LANES), LANES))
        for start, stop in column_ranges(p.shape[1], len(self._plain_steps)):
            stop_if_abandoned()
            _evaluate(self._plain_steps, self._plain_root, p, rows, start, stop, values, out)
        return np.minimum(out.ravel()[: p.shape[1]], 1.0)  # a sum can round to just above 1
