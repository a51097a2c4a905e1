"""Copies of gates, where one name has other logic in another fault tree or under a flag set."""

from __future__ import annotations

from collections import ChainMap
from collections.abc import Collection, Iterable, Mapping
from dataclasses import replace

from openpsa_uq.model.elements import Gate
from openpsa_uq.model.logic import Formula, Logic, gates_in, names, rewrite
from openpsa_uq.model.model import AccountEntry, Model
from openpsa_uq.model.naming import first_free
from openpsa_uq.model.point_values import in_dependency_order


def bottom_up(gates: Mapping[str, Gate], roots: Iterable[str]) -> list[str]:
    """The gates under the roots, each after its inputs. Cycles are left for the model's check."""
    return in_dependency_order(roots, lambda name: gates_in(gates[name].logic, gates), lambda cycle: None)


def settled(logic: Logic, settings: Mapping[str, bool | None]) -> Logic | None:
    """The logic with constants for the set names. An ignored input leaves its gate; None if all do."""
    if isinstance(logic, Formula):
        if logic.connective == "event":
            return settings.get(str(logic.arguments[0]), logic)
        arguments = (settled(argument, settings) for argument in logic.arguments)
        left = tuple(argument for argument in arguments if argument is not None)
        return replace(logic, arguments=left, minimum=min(logic.minimum, len(left))) if left else None
    return settings.get(logic, logic) if isinstance(logic, str) else logic


class GatePool:
    """The model's gates. A name is local to its tree: with other logic elsewhere, it gets a variant."""

    def __init__(self, model: Model, reserved: Collection[str] = ()) -> None:
        self._model = model
        self._reserved = dict.fromkeys(reserved)
        self._known: dict[tuple[str, Logic], str] = {}

    def free_name(self, name: str, scope: str) -> str:
        """`NAME@SCOPE`, with a number if a gate has that name."""
        return first_free(f"{name}@{scope}", self._model.gates)

    def add(self, gates: Mapping[str, Gate], scope: str, own: str = "") -> dict[str, str]:
        """Add gates that refer to each other, and give the name that each got. `own` keeps its name."""
        model = self._model
        final: dict[str, str] = {}
        renamed = False
        for name in bottom_up(gates, gates):
            gate, logic = gates[name], gates[name].logic
            if renamed:
                logic = rewrite(logic, lambda used, event: used if event else final.get(used, used))
                gate = replace(gate, logic=logic)
            if name != own and (name, logic) in self._known:
                final[name] = self._known[name, logic]
                renamed |= final[name] != name
                continue
            if name != own and (name in model.gates or name in self._reserved):
                gate = replace(gate, name=self.free_name(name, scope))
                renamed = True
                detail = f"it has other logic in {scope}, and there is {gate.name}"
                model.provenance.account.append(AccountEntry("renamed", f"gate {name}", detail))
            final[name] = self._known[name, logic] = gate.name
            model.gates[gate.name] = gate
        return final

    def variant(self, root: str, settings: Mapping[str, bool | None], scope: str) -> Logic | None:
        """The logic of `root` under a flag set, over copies of the gates that the flags reach."""
        gates = self._model.gates
        now = ChainMap({}, dict(settings))
        changed: dict[str, Gate] = {}
        for name in bottom_up(gates, [root]):
            if name in settings:
                continue
            logic = settled(gates[name].logic, now)
            if logic is None:
                now[name] = None
            elif logic != gates[name].logic or any(used in changed for used, _ in names(logic)):
                changed[name] = replace(gates[name], logic=logic, top=False)
        if root in now:
            return now[root]
        top = changed.pop(root, gates[root]).logic
        final = self.add(changed, scope)
        return rewrite(top, lambda used, event: used if event else final.get(used, used))
