"""Where the value of each target comes from: stored cut sets, its logic, or its sequences."""

from __future__ import annotations

from functools import cached_property

from openpsa_uq.engine.events import EventTable
from openpsa_uq.engine.rules.conditions import may_act
from openpsa_uq.engine.solver import Solver
from openpsa_uq.model.elements import Target
from openpsa_uq.model.logic import Logic
from openpsa_uq.model.lowering.variants import names_behind
from openpsa_uq.model.post_processing.rules import PARTITION, POST_PROCESSING, RuleScope, parts, scopes_of


class Plan:
    """`stored` are the targets whose stored cut sets are to be used."""

    def __init__(self, table: EventTable, solver: Solver) -> None:
        self._table, self._model, self._solver = table, table.model, solver
        self._parts: dict[Target, list[Target]] = {}
        self._rules: dict[Target, list[RuleScope]] = {}
        # The names that partition rules write, which may hold a `?`.
        self.partition_names = [
            part.name
            for scope, rules in self._model.rule_sets.items()
            if scope.kind == PARTITION
            for part in parts(rules.statements)
            if part.kind in ("Partition", "GlobalPartition")
        ]
        self.stored = {t for t in self._model.cut_sets if not (solver.solve and self.has_logic(t))}

    @cached_property
    def _stores_solutions(self) -> bool:
        """Whether the stored cut sets belong to the project, and do not merely lie beside it."""
        return any(target.kind != "gate" or self.has_logic(target) for target in self._model.cut_sets)

    def has_logic(self, target: Target) -> bool:
        if target.kind == "gate":
            return target.name in self._model.gates
        if target.kind == "sequence":
            return bool(self._model.sequences[target.name].paths)
        return any(map(self.has_logic, self.members(target)))

    @cached_property
    def _sequences(self) -> list[Target]:
        return [Target("sequence", name) for name in self._model.sequences]

    @cached_property
    def partitioned(self) -> list[Target]:
        """The sequences that have partition rules."""
        return [target for target in self._sequences if scopes_of(self._model.rule_sets, PARTITION, target)]

    def members(self, target: Target) -> list[Target]:
        """The sequences that can contribute to the total or to an end state."""
        if target.kind == "total":
            return self._sequences
        state = self._model.end_states.get(target.name)
        members = [Target("sequence", name) for name in (state.sequences if state else ())]
        if any(name == target.name or "?" in name for name in self.partition_names):
            members += self.partitioned
        return list(dict.fromkeys(members))

    def is_combined(self, target: Target) -> bool:
        """Whether its value is made from its sequences."""
        return target.kind in ("total", "end-state") and target not in self.stored

    def is_solved(self, target: Target) -> bool:
        """In a SAPHIRE project that stores cut sets, what has none stays unsolved unless it is asked for."""
        if self.is_combined(target):
            return any(map(self.is_solved, self.members(target)))
        if target in self.stored or self._solver.solve or not self._model.cut_sets:
            return True
        if target.kind == "gate":
            return not (self._model.gates[target.name].top and self._stores_solutions)
        return not self._model.sequences[target.name].delete_term

    def parts(self, target: Target) -> list[Target]:
        """What must be solved for it: its sequences, or else the target itself."""
        if not self.is_combined(target):
            return [target]
        if target not in self._parts:
            members = self.members(target)
            self._parts[target] = [member for member in members if self.is_solved(member)] or members
        return self._parts[target]

    def by_delete_term(self, target: Target) -> bool:
        """Whether it is a sequence that is solved from its logic as SAPHIRE does."""
        if target.kind != "sequence" or target in self.stored or self._solver.method == "exact":
            return False
        return self._model.sequences[target.name].delete_term

    def rules(self, target: Target) -> list[RuleScope]:
        """The post-processing rules to apply. A target that no rule can touch has none, and so can stay exact."""
        if target not in self._rules:
            scopes = (
                [] if target in self.stored else scopes_of(self._model.rule_sets, POST_PROCESSING, target)
            )
            if scopes and not self.by_delete_term(target):
                events = self._names_behind(target)
                if not any(may_act(self._table, self._model.rule_sets[scope], events) for scope in scopes):
                    scopes = []
            self._rules[target] = scopes
        return self._rules[target]

    def _names_behind(self, target: Target) -> set[str]:
        logics: list[Logic] = [target.name]
        if target.kind == "sequence":
            sequence = self._model.sequences[target.name]
            logics = [sequence.initiator, *(logic for path in sequence.paths for logic in path.failures)]
        logics += [substitution.target for substitution in self._model.substitutions.values()]
        return set(names_behind(self._model, logics))
