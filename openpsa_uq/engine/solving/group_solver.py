"""Solving a group of targets that share logic, each by the method that the settings and its kind call for."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

from openpsa_uq.engine.diagrams.exact import exact_diagram
from openpsa_uq.engine.diagrams.family import Family
from openpsa_uq.engine.diagrams.zdd import minimal_cut_sets
from openpsa_uq.engine.evaluation.circuit import Circuit
from openpsa_uq.engine.evaluation.cut_set_list import CutSets
from openpsa_uq.engine.evaluation.terms import Term
from openpsa_uq.engine.events import EventTable
from openpsa_uq.engine.logic.graph import Graph
from openpsa_uq.engine.rules.conditions import Setting
from openpsa_uq.engine.rules.editing import post_processed
from openpsa_uq.engine.solver import Solver
from openpsa_uq.engine.solving.cases import Case, CaseFinder
from openpsa_uq.engine.solving.cutoffs import Truncation, truncation_notes
from openpsa_uq.engine.solving.lists import ListSolver, diagram_or_bounds
from openpsa_uq.engine.solving.modules import solved_with_modules
from openpsa_uq.engine.solving.plan import Plan
from openpsa_uq.engine.solving.solution import PendingCutSets, Solution, SolvedTerm
from openpsa_uq.errors import InputError, ResourceError
from openpsa_uq.findings import risk
from openpsa_uq.model.elements import Path, Target
from openpsa_uq.model.model import Model
from openpsa_uq.model.post_processing.rules import LINKAGE, POST_PROCESSING, scopes_of

_DEPTH = 1e-6  # the cutoff for the cut sets beside bounds, as a share of the value


def _refuse_unread_rules(model: Model, target: Target) -> None:
    unread = model.provenance.unread_rules
    scopes = scopes_of(unread, POST_PROCESSING, target)
    scopes += [scope for scope in unread if scope.kind == LINKAGE and target.kind == "sequence"]
    if scopes:
        raise InputError([problem for scope in scopes for problem in unread[scope]])


class GroupSolver:
    def __init__(self, table: EventTable, solver: Solver, targets: Sequence[Target], plan: Plan) -> None:
        self._table, self._solver, self._model, self._plan = table, solver, table.model, plan
        self._finder = finder = CaseFinder(table, solver)
        self._cases: dict[Target, list[Case]] = {}
        for target in targets:
            if target not in plan.stored:
                _refuse_unread_rules(self._model, target)
            if target in plan.stored:
                self._cases[target] = finder.stored(
                    target, split=target.kind != "end-state" or solver.method == "exact"
                )
            elif target.kind == "sequence":
                self._cases[target] = finder.logical(target, self._model.sequences[target.name].paths)
            else:
                self._cases[target] = finder.logical(target, [Path((target.name,))])
        self._constraint = finder.constraint()
        self._exchanges_events = any(rule.source for rule in self._model.substitutions.values())
        cases = [case for cases in self._cases.values() for case in cases]
        self._truncation = Truncation(table, finder.graph, cases, solver)
        self._lists = ListSolver(table, solver)

    def solve(self, target: Target) -> Solution:
        method, cutoff = self._solver.method, self._solver.cutoff or 0.0
        if method == "auto":
            listed = target in self._plan.stored or self._as_saphire(target) or self._edits_cut_sets(target)
            method = "mcub" if listed else "exact"
        if target.kind == "end-state":
            cutoff = max(cutoff, self._solver.gather_cutoff or 0.0)
        solution = Solution(method, findings=self._finder.findings[target])
        cases = self._cases[target]
        try:
            if not self._edits_cut_sets(target):
                modular = solved_with_modules(target, cases, self._finder, self._truncation, self._solver)
                if modular:
                    return modular
            stored = [
                replace(case, listed=self._substituted(solution, case.listed))
                for case in cases
                if case.listed is not None
            ]
            self._lists.add(solution, stored, cutoff)
            for case in (case for case in cases if case.listed is None):
                if method == "exact" and not self._edits_cut_sets(target):
                    self._add_exact(solution, case)
                else:
                    self._add_cut_sets(solution, target, case)
        except ResourceError as error:
            bounds_help = method == "exact" and not self._edits_cut_sets(target)
            way = "use --method auto for bounds" if bounds_help else "give a higher --cutoff"
            advice = f"Raise --time-limit or --memory-limit, or {way}."
            raise ResourceError(f"{target.name} cannot be solved: {error}. {advice}") from None
        return solution

    def _edits_cut_sets(self, target: Target) -> bool:
        return self._exchanges_events or bool(self._plan.rules(target))

    def _as_saphire(self, target: Target) -> bool:
        """Whether its cut sets come straight from the gates, and keep their complemented events."""
        if target.kind == "sequence":
            return self._model.sequences[target.name].delete_term
        return bool(self._plan.rules(target))

    def _whole(self, case: Case) -> tuple[Graph, int]:
        graph = self._finder.graph
        return graph, graph.all_of([case.literal(graph), self._constraint])

    def _add_exact(self, solution: Solution, case: Case) -> None:
        table, solver, cutoff = self._table, self._solver, self._solver.cutoff or 0.0
        may_bound = solver.method == "auto"
        diagram, upper = diagram_or_bounds(table, solver, solution, *self._whole(case), may_bound=may_bound)
        term, scale = Term(Circuit(diagram), case.initiator, case.weight), case.scale(table)
        if notes := truncation_notes(solver, cutoff):
            solution.notes.append("Truncation applies to the cut sets shown, not to the value.")
        source: PendingCutSets | CutSets
        if upper is None:
            limits = self._truncation.limits(case, cutoff) if notes else None
            source = PendingCutSets(diagram, table.values(diagram.events), solver, limits)
            if not diagram.coherent:
                notes.append("The logic has negations. Cut sets list the failures alone.")
        else:
            source, notes = self._truncation.within_reach(
                case, cutoff or float(f"{scale * upper * _DEPTH:.0e}")
            )
        solution.cut_set_notes += notes
        solution.terms.append(SolvedTerm(term, scale, source, upper and scale * upper, path=case.path))

    def _add_cut_sets(self, solution: Solution, target: Target, case: Case) -> None:
        solver, cutoff = self._solver, self._solver.cutoff or 0.0
        truncated = bool(cutoff or solver.max_order)
        listed = self._from_gates(target, case, truncated)
        if listed is not None:
            if case.successes:
                solution.notes.append("Success branches delete cut sets, and are not multiplied in.")
            listed = self._substituted(solution, listed)
        else:
            diagram = exact_diagram(*self._whole(case), solver.budget())
            family = Family(minimal_cut_sets(diagram, solver.budget()), self._table.values(diagram.events))
            if not diagram.coherent:
                solution.notes.append(
                    "The logic has negations. Its cut sets hold the failures alone, which overstates it."
                )
            if solution.method == "rare-event" and not (truncated or self._edits_cut_sets(target)):
                term = Term(Circuit(family.diagram), case.initiator, case.weight)
                solution.terms.append(SolvedTerm(term, case.scale(self._table), family, path=case.path))
                return
            listed = family.listed(*self._truncation.limits(case, cutoff), solver.budget())
            if self._exchanges_events:  # the diagram holds the other substitutions already
                listed = self._substituted(solution, listed)
        listed = self._post_processed(solution, target, case, listed)
        self._lists.add(solution, [replace(case, listed=listed)], cutoff)

    def _from_gates(self, target: Target, case: Case, truncated: bool) -> CutSets | None:
        """None where the cut sets must come from the exact diagram."""
        literals = (*case.failures, *case.successes, self._constraint)
        if not self._as_saphire(target):
            if not all(map(self._finder.graph.is_coherent, literals)):
                return None
            if not truncated:
                return self._truncation.all_if_few(case)
        return self._truncation.cut_sets(case, self._solver.cutoff or 0.0, self._solver.budget())

    def _substituted(self, solution: Solution, listed: CutSets) -> CutSets:
        if not self._model.substitutions:
            return listed
        solution.notes.append("Substitutions are applied to the minimal cut sets.")
        return self._finder.substituted(listed)

    def _post_processed(self, solution: Solution, target: Target, case: Case, listed: CutSets) -> CutSets:
        scopes = self._plan.rules(target)
        if not scopes:
            return listed
        solution.notes.append("Post-processing rules are applied to the minimal cut sets.")
        if self._solver.cutoff:
            solution.notes.append(
                "As in SAPHIRE, the cutoff acts before and after the rules: a cut set below it is lost, even "
                "where a rule would raise it."
            )
        if not len(listed):
            return listed
        setting = Setting.of(self._table, target, case.initiator, case.path)
        budget = self._solver.budget()
        listed = post_processed(self._table, scopes, setting, listed, budget, solution.findings.append)
        if self._solver.max_order and (listed.orders() > self._solver.max_order).any():
            message = (
                "the events that rules add take cut sets above --max-order, and those are left out. The result "
                "may be too low; truncate by --cutoff instead."
            )
            solution.findings.append(risk("rule-exceeds-order", message))
        return listed
