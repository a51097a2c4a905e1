"""Boolean logic as a graph of threshold gates, with equal gates merged and constants folded.

A literal is 2·node, plus 1 when complemented. Node 0 is the constant, so FALSE is 0 and TRUE is 1; event
number n is node n + 1; gates follow, each after its arguments. Every node is false when all events are,
which De Morgan's laws can always arrange. So a literal's sign is its value with nothing failed, and logic
is coherent when no edge is complemented.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence

from openpsa_uq.errors import InputError
from openpsa_uq.model.logic import Formula, Logic, names
from openpsa_uq.model.model import Model
from openpsa_uq.model.point_values import in_dependency_order

FALSE, TRUE = 0, 1

Threshold = tuple[int, tuple[int, ...]]  # at least k of these literals: 1 is OR, all is AND


def event_literal(number: int) -> int:
    return 2 * (number + 1)


class Renewal(dict[int, int]):
    """The new literal of each literal that has changed."""

    def put(self, node: int, literal: int) -> None:
        self[2 * node], self[2 * node + 1] = literal, literal ^ 1

    def of(self, literals: Sequence[int]) -> list[int]:
        return list(map(self.get, literals, literals))


class Graph:
    def __init__(self, events: int) -> None:
        self.events = events
        self.gates: dict[int, Threshold] = {}
        self._nodes: dict[Threshold, int] = {}

    def gate(self, gate: Threshold) -> int:
        """The literal of a gate that has the form which `at_least` gives."""
        node = self._nodes.get(gate)
        if node is None:
            node = self._nodes[gate] = self.events + 1 + len(self.gates)
            self.gates[node] = gate
        return 2 * node

    def any_of(self, literals: Iterable[int]) -> int:
        distinct = set(literals)
        distinct.discard(FALSE)
        if len(distinct) < 2:
            return distinct.pop() if distinct else FALSE
        negative = [literal for literal in distinct if literal & 1]
        if not negative:
            return self.gate((1, tuple(sorted(distinct))))
        if TRUE in distinct or any(literal ^ 1 in distinct for literal in negative):
            return TRUE
        return self.gate((len(distinct), tuple(sorted([literal ^ 1 for literal in distinct])))) ^ 1

    def all_of(self, literals: Iterable[int]) -> int:
        return self.any_of([literal ^ 1 for literal in literals]) ^ 1

    def terms(self, literal: int) -> Sequence[int]:
        """The literals of which this one is the OR; none unless it is an OR, or the complement of an AND."""
        k, arguments = self.gates.get(literal >> 1, (0, ()))
        if literal & 1:
            return [argument ^ 1 for argument in arguments] if k and k == len(arguments) else ()
        return arguments if k == 1 else ()

    def at_least(self, k: int, literals: list[int]) -> int:
        """A repeated literal counts each time."""
        if k == 1:
            return self.any_of(literals)
        if k == len(literals):
            return self.all_of(literals)
        k -= literals.count(TRUE)
        literals = [literal for literal in literals if literal > TRUE]
        if not 0 < k <= len(literals):
            return int(k <= 0)
        if k in (1, len(literals)):
            return self.at_least(k, literals)
        if sum(literal & 1 for literal in literals) >= k:
            return self.gate((len(literals) - k + 1, tuple(sorted(literal ^ 1 for literal in literals)))) ^ 1
        return self.gate((k, tuple(sorted(literals))))

    def gather(self, literals: Iterable[int]) -> int:
        """A node that stands above the literals, for walks that need one root. It has no meaning as logic."""
        return self.gate((0, tuple(sorted({literal & ~1 for literal in literals if literal > TRUE})))) >> 1

    def differ(self, a: int, b: int) -> int:
        return self.any_of([self.all_of([a, b ^ 1]), self.all_of([a ^ 1, b])])

    def below(self, *roots: int) -> list[int]:
        """The gates that the literals reach, each after its arguments."""
        gates = self.gates
        reached = [node for node in {root >> 1 for root in roots} if node in gates]
        seen = set(reached)
        for node in reached:
            for literal in gates[node][1]:
                child = literal >> 1
                if child not in seen and child in gates:
                    seen.add(child)
                    reached.append(child)
        return sorted(reached)

    def shared(self, nodes: list[int]) -> set[int]:
        """Both literals of each node that these gates use more than once."""
        uses = Counter([literal >> 1 for node in nodes for literal in self.gates[node][1]])
        return {2 * node + sign for node, count in uses.items() if count > 1 for sign in (0, 1)}

    def support(self, *roots: int) -> list[int]:
        """The numbers of the events that the literals reach."""
        literals = {*roots, *(literal for node in self.below(*roots) for literal in self.gates[node][1])}
        return sorted({(literal >> 1) - 1 for literal in literals if 0 < literal >> 1 <= self.events})

    def is_coherent(self, root: int) -> bool:
        edges = (literal for node in self.below(root) for literal in self.gates[node][1])
        return root <= TRUE or not (root & 1 or any(literal & 1 for literal in edges))

    def holds(self, root: int, below: list[int], failed: set[int]) -> bool:
        """The literal's value when the event nodes `failed` alone are true. `below` are its gates."""
        true = set(failed)
        for node in below:
            k, arguments = self.gates[node]
            if sum((literal >> 1 in true) ^ (literal & 1) for literal in arguments) >= k:
                true.add(node)
        return (root >> 1 in true) != bool(root & 1)

    def given(self, root: int, states: dict[int, int]) -> int:
        """The literal with these event nodes set to TRUE or FALSE."""
        new = Renewal()
        for node, state in states.items():
            new.put(node, state)
        for node in self.below(root):
            k, arguments = self.gates[node]
            new.put(node, self.at_least(k, new.of(arguments)))
        return new.get(root, root)


class Lowering:
    """Turns a model's logic into literals of a graph. `flags` fix gates and events by name."""

    def __init__(
        self, model: Model, graph: Graph, numbers: Mapping[str, int], flags: Iterable[tuple[str, bool]] = ()
    ) -> None:
        self._model = model
        self._graph = graph
        self._numbers = numbers
        self._flags = {name: int(state) for name, state in flags}
        self._gates = dict(self._flags)

    def __call__(self, logic: Logic) -> int:
        gates, done = self._model.gates, self._gates
        if isinstance(logic, str) and logic in done:
            return done[logic]

        def pending(logic: Logic) -> list[str]:
            return [name for name, event in names(logic) if not event and name in gates and name not in done]

        def refuse(cycle: list[str]) -> None:
            raise InputError(f"gates form a cycle: {' -> '.join(cycle)}.", gates[cycle[0]].place)

        for name in in_dependency_order(pending(logic), lambda name: pending(gates[name].logic), refuse):
            done[name] = self._literal(gates[name].logic)
        return self._literal(logic)

    def _event(self, name: str) -> int:
        if name in self._flags:
            return self._flags[name]
        if name in self._model.house_events:
            return int(self._model.house_events[name].state)
        if name in self._model.events:
            return event_literal(self._numbers[name])
        if name in self._model.gates:  # an event that stands for several, as a common-cause member does
            return self(name)
        raise InputError(f"{name} is not defined.")

    def _literal(self, logic: Logic) -> int:
        if isinstance(logic, str):
            literal = self._gates.get(logic)
            return self._event(logic) if literal is None else literal
        if not isinstance(logic, Formula):
            return int(logic)
        if logic.connective == "event":
            return self._event(str(logic.arguments[0]))
        graph, arguments = self._graph, [self._literal(argument) for argument in logic.arguments]
        match logic.connective:
            case "or" | "nor" | "not":
                return graph.any_of(arguments) ^ (logic.connective != "or")
            case "and" | "nand":
                return graph.all_of(arguments) ^ (logic.connective != "and")
            case "imply":
                return graph.any_of([arguments[0] ^ 1, arguments[1]])
            case "atleast":
                return graph.at_least(logic.minimum, arguments)
            case "cardinality":
                too_many = graph.at_least(logic.maximum + 1, arguments)
                return graph.all_of([graph.at_least(logic.minimum, arguments), too_many ^ 1])
            case "xor" | "iff":
                parity = arguments[0]
                for argument in arguments[1:]:
                    parity = graph.differ(argument, parity) ^ (logic.connective == "iff")
                return parity
        raise InputError(f"{logic.connective} is no connective.")
