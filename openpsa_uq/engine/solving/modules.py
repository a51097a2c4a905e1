"""Cut sets with modules, quantified as RiskSpectrum does: each module exactly, and the list by its bound."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from openpsa_uq.engine.arrays import Floats, Indices
from openpsa_uq.engine.diagrams.exact import exact_diagram
from openpsa_uq.engine.evaluation.circuit import Circuit
from openpsa_uq.engine.evaluation.cut_set_list import CutSets, ListQuantifier
from openpsa_uq.engine.evaluation.terms import Effects, Term
from openpsa_uq.engine.logic.graph import FALSE, TRUE, Graph
from openpsa_uq.engine.solver import Solver
from openpsa_uq.engine.solving.cases import Case, CaseFinder
from openpsa_uq.engine.solving.cutoffs import Truncation
from openpsa_uq.engine.solving.solution import Solution, SolvedTerm
from openpsa_uq.model.elements import Target
from openpsa_uq.model.logic import Logic
from openpsa_uq.model.modular import modular_cut_sets

_DEPTH = 1e-6  # the cutoff for the cut sets that are shown, as a share of the value


class _Module(NamedTuple):
    member: int  # its row among the members of the list
    circuit: Circuit
    events: Indices  # their positions among the events of the whole
    holding: ListQuantifier  # the cut sets that hold it


class ModularQuantifier:
    """The `members` of the list are numbered from 0. Each is an event's number, or the circuit of a module."""

    def __init__(self, cut_sets: CutSets, members: Sequence[int | Circuit], mcub: bool) -> None:
        self.mcub = mcub
        self._list = ListQuantifier(cut_sets, mcub)
        self._plain = np.array(
            [row for row, one in enumerate(members) if isinstance(one, int)], dtype=np.int32
        )
        plain_events = np.array([one for one in members if isinstance(one, int)], dtype=np.int32)
        circuits = {row: one for row, one in enumerate(members) if isinstance(one, Circuit)}
        self.events = np.sort(np.concatenate([plain_events, *(one.events for one in circuits.values())]))
        self._plain_events = np.searchsorted(self.events, plain_events)
        self._modules = []
        member_of_literal = cut_sets.flat() >> 1
        for row, circuit in circuits.items():
            holds = np.logical_or.reduceat(member_of_literal == row, cut_sets.starts[:-1])
            positions = np.searchsorted(self.events, circuit.events).astype(np.int32)
            self._modules.append(
                _Module(row, circuit, positions, ListQuantifier(cut_sets.where(holds), mcub))
            )
        self.coherent = self._list.coherent and all(one.coherent for one in circuits.values())
        self.work = len(cut_sets.literals) + 2 * len(self.events)

    def expanded(self, most: int) -> None:
        """A bound over modules has no short form as a sum of products."""

    def _members(self, p: Floats, rows: Indices) -> Floats:
        values = np.empty((len(self._plain) + len(self._modules), p.shape[1]))
        values[self._plain] = p[rows[self._plain_events]]
        for module in self._modules:
            values[module.member] = module.circuit.value(p, rows[module.events])
        return values

    def value(self, p: Floats, rows: Indices) -> Floats:
        return self._list.value(self._members(p, rows), self._list.events)

    def effects(self, p: Floats, rows: Indices) -> tuple[Floats, Effects]:
        members = self._members(p, rows)
        value, outer = self._list.effects(members, self._list.events)
        found = Effects(*(np.zeros((len(rows), p.shape[1])) for _ in Effects._fields))
        for whole, part in zip(found, outer, strict=True):
            whole[self._plain_events] = part[self._plain]
        for module in self._modules:
            _, inner = module.circuit.effects(p, rows[module.events])
            slope = outer.slope[module.member]
            found.slope[module.events] = slope * inner.slope
            for whole, changes in ((found.at_zero, inner.at_zero), (found.at_one, inner.at_one)):
                if self.mcub:
                    whole[module.events] = self._changes_of_bound(module, members, value, changes)
                else:
                    whole[module.events] = slope * changes
        return value, found

    def _changes_of_bound(self, module: _Module, members: Floats, value: Floats, changes: Floats) -> Floats:
        """The bound is not linear in a module, so its cut sets are evaluated anew for each change of its value.

        With S their bound, the whole is Q = 1 − R·(1 − S), so Q changes by R times the change of S.
        """
        holding = module.holding
        own = np.ascontiguousarray(members[holding.events])
        rows, row = np.arange(len(own), dtype=np.int32), int(np.searchsorted(holding.events, module.member))
        before = holding.value(own, rows)
        if (before > 0.5).any():  # R cannot be had from Q where S is near 1
            holding, own, row, before = self._list, members.copy(), module.member, value
            rows, rest = holding.events, np.ones_like(value)
        else:
            rest = (1 - value) / (1 - before)
        found = np.empty_like(changes)
        for event, change in enumerate(changes):
            own[row] = np.clip(members[module.member] + change, 0.0, 1.0)
            found[event] = rest * (holding.value(own, rows) - before)
        return found


def _listed(cut_sets: list[tuple[Logic, ...]], case: Case, finder: CaseFinder) -> list[list[int]]:
    """The cut sets of the case's initiator, as literals of the graph."""
    graph = finder.graph
    initiators = np.flatnonzero(finder.table.is_frequency).tolist()
    states = {number + 1: TRUE if number == case.initiator else FALSE for number in initiators}
    members = dict.fromkeys(member for cut_set in cut_sets for member in cut_set)
    literals = {member: graph.given(finder.lower(member), states) for member in members}
    found: dict[frozenset[int], None] = {}
    for cut_set in cut_sets:
        own = frozenset(literals[member] for member in cut_set) - {TRUE}
        if FALSE not in own and not any(literal ^ 1 in own for literal in own):
            found[own] = None
    return [sorted(cut_set) for cut_set in found]


def _quantifier(cut_sets: list[list[int]], graph: Graph, solver: Solver) -> ModularQuantifier | None:
    """None if modules share events, as they may after a change of the model."""
    nodes = sorted({literal >> 1 for cut_set in cut_sets for literal in cut_set})
    events = [event for node in nodes for event in graph.support(2 * node)]
    if not events or len(set(events)) < len(events):
        return None
    # The graph keeps an AND as a negated OR, so a module takes the sign of its first use.
    signs: dict[int, int] = {}
    for literal in (literal for cut_set in cut_sets for literal in cut_set if literal >> 1 in graph.gates):
        signs.setdefault(literal >> 1, literal & 1)
    members: list[int | Circuit] = [
        Circuit(exact_diagram(graph, 2 * node + signs[node], solver.budget())) if node in signs else node - 1
        for node in nodes
    ]
    code = {
        2 * node + sign: 2 * row + (sign ^ signs.get(node, 0))
        for row, node in enumerate(nodes)
        for sign in (0, 1)
    }
    listed = CutSets.of([[code[literal] for literal in cut_set] for cut_set in cut_sets])
    return ModularQuantifier(listed, members, mcub=solver.method != "rare-event")


def solved_with_modules(
    target: Target, cases: Sequence[Case], finder: CaseFinder, truncation: Truncation, solver: Solver
) -> Solution | None:
    """None for any other target, and where the user asks for the exact value or for that of truncated cut sets."""
    model = finder.table.model
    gate = model.gates.get(target.name) if target.kind == "gate" else None
    cut_sets = modular_cut_sets(gate) if gate else None
    truncated = bool(solver.cutoff or solver.max_order)
    if cut_sets is None or solver.method == "exact" or (truncated and solver.method != "auto"):
        return None
    if model.substitutions or any(case.listed is not None for case in cases):
        return None
    solution = Solution(
        "mcub" if solver.method == "auto" else solver.method, findings=finder.findings[target]
    )
    for case in cases:
        quantifier = _quantifier(_listed(cut_sets, case, finder), finder.graph, solver)
        if quantifier is None:
            return None
        scale, p = case.scale(finder.table), finder.table.values(quantifier.events)
        value = scale * quantifier.value(p[:, None], np.arange(len(p), dtype=np.int32))[0]
        shown, notes = truncation.within_reach(case, solver.cutoff or float(f"{value * _DEPTH:.0e}"))
        solution.terms.append(SolvedTerm(Term(quantifier, case.initiator, case.weight), scale, shown))
        solution.cut_set_notes += notes
    solution.notes.append(
        "The value is that of the cut sets with modules, each module taken exactly. "
        "The cut sets shown have their modules expanded, and only they are truncated."
    )
    return solution
