"""The part of the logic that has no exact diagram, and what a bound on it consists of."""

from __future__ import annotations

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from openpsa_uq.engine.arrays import Floats
from openpsa_uq.engine.diagrams.bdd import Plan
from openpsa_uq.engine.evaluation.circuit import Circuit, Diagram
from openpsa_uq.engine.logic.graph import Graph

LARGE = 12  # events below a gate, from which it is taken to be tied to much of the rest


class Core(NamedTuple):
    """The events of its graph stand for the events and solved modules below it, and have the probabilities `p`."""

    graph: Graph
    root: int
    p: Floats
    coherent: bool

    def plan(self, order: list[int]) -> tuple[Plan, int]:
        """Also gives the operand of the root."""
        plan = Plan(self.graph, self.graph.below(self.root), order, [self.root >> 1])
        return plan, int(plan.roots[0]) ^ (self.root & 1)


class Bound(NamedTuple):
    """A lower bound's diagram implies the core. An upper bound's is implied by it, and may be the more probable."""

    probability: float
    diagram: Callable[[], Diagram]


def constant(value: int) -> Bound:
    return Bound(float(value), lambda: Diagram(np.zeros(0, np.int32), np.zeros((0, 4), np.uint32), value))


def probabilities(diagram: Diagram, p: Floats) -> tuple[float, Floats]:
    """That the diagram is true; and for each event, that the diagram is true and the event occurs."""
    value, effects = Circuit(diagram).effects(p[:, None], diagram.events)
    given = np.full(len(p), value[0])
    given[diagram.events] += effects.at_one[:, 0]
    return float(value[0]), p * given
