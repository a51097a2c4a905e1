import math
from itertools import pairwise, permutations

import pytest

from openpsa_uq.model.checks.check import UNSET, problems, unfilled
from openpsa_uq.model.elements import (
    BasicEvent,
    CutSetList,
    EndState,
    Gate,
    Parameter,
    Path,
    Sequence,
    Target,
)
from openpsa_uq.model.expressions.distributions import Distribution
from openpsa_uq.model.expressions.expression import Reference, operation
from openpsa_uq.model.logic import Formula
from openpsa_uq.model.model import Model

_TABLES = {
    BasicEvent: "events",
    Gate: "gates",
    Parameter: "parameters",
    Sequence: "sequences",
    EndState: "end_states",
}
PUMP = BasicEvent("PUMP", 0.1)
HERE = {"place": "here"}


def model_of(*elements):
    model = Model()
    for element in elements:
        getattr(model, _TABLES[type(element)])[element.name] = element
    return model


def told(*elements):
    return [str(problem) for problem in problems(model_of(*elements))]


@pytest.mark.parametrize(
    ("element", "message"),
    [
        (Gate("G", "PUMPS", **HERE), "the gate G uses PUMPS, which is not defined. Did you mean PUMP?"),
        (Gate("G", Formula("or", ("PUMP", "G")), **HERE), "gates form a cycle: G -> G."),
        (
            Gate("G", Formula("event", ("G",)), **HERE),
            "the gate G uses the gate G, where only a basic event can stand.",
        ),
        (Sequence("S", (Path(("PUMP",), ("X",)),), **HERE), "the sequence S uses X, which is not defined."),
        (Sequence("S", (), "IE", **HERE), "the sequence S uses IE, which is not defined."),
        (Sequence("S", (Path(("PUMP",), weight=-1.0),), **HERE), "a path of S has the weight -1."),
        (EndState("CD", ("S",), **HERE), "the end state CD holds S, which is no sequence."),
        (BasicEvent("A", 1.5, **HERE), "the probability of A (1.5) is above 1."),
        (BasicEvent("A", -1e-300, True, **HERE), "the frequency of A (-1e-300) is below 0."),
        (BasicEvent("A", math.nan, **HERE), "the probability of A is undefined: its expression gives nan."),
        (
            BasicEvent("A", operation("div", 1, 0), True, **HERE),
            "the frequency of A is undefined: its expression gives inf.",
        ),
        (BasicEvent("A", Reference("q"), **HERE), "A uses the parameter q, which is not defined."),
        (
            BasicEvent("A", 1e308, True, **HERE),
            "the frequency of A (1e+308) is above the limit of 1e+15 per year.",
        ),
        (Parameter("q", math.inf, **HERE), "q is beyond the range of numbers."),
        (Parameter("q", Reference("q") * 2, **HERE), "parameters form a cycle: q -> q."),
        (
            Parameter("q", Distribution("normal", (operation("log", -1), 1.0)), **HERE),
            "in the distribution of q, an argument is undefined.",
        ),
    ],
)
def test_each_fault_is_told_once_with_its_place(element, message):
    assert told(PUMP, element) == [f"here: {message}"]


def test_values_at_the_edges_are_no_faults():
    assert (
        told(BasicEvent("A", 0.0), BasicEvent("B", 1.0), BasicEvent("C", 1e-300), BasicEvent("D", 27.0, True))
        == []
    )


def test_a_gate_may_use_the_event_of_its_own_name():
    assert told(PUMP, Gate("PUMP", Formula("event", ("PUMP",)))) == []


def test_an_undefined_event_in_a_stored_cut_set():
    model = model_of(PUMP)
    model.cut_sets[Target("gate", "T")] = CutSetList((("/PUMP", "/X"),), **HERE)
    assert [str(p) for p in problems(model)] == ["here: a cut set of T uses X, which is not defined."]


def test_all_faults_are_told_at_once():
    assert len(told(BasicEvent("A", 2.0), BasicEvent("B", 3.0), Gate("G", "X"), Gate("H", "H"))) == 4


def test_long_chains_need_no_recursion_and_a_long_cycle_is_abridged():
    names = [f"N{n}" for n in range(5000)]
    parameters = [Parameter(name, Reference(needed) * 1) for name, needed in pairwise(names)]
    events = [BasicEvent(f"E{name}", Reference(name)) for name in reversed(names)]
    assert told(*parameters, Parameter(names[-1], 0.5), *events) == []
    (cycle,) = told(*(Gate(name, used) for name, used in pairwise([*names, "N0"])))
    assert "N0 -> N1" in cycle and "(4989 more)" in cycle and len(cycle) < 200


@pytest.mark.parametrize("last", [False, "A"])
def test_a_cycle_is_found_in_any_order_of_the_gates(last):
    nested = Formula("and", (True, Formula("not", ("C",))))
    for gates in permutations([Gate("A", "B"), Gate("B", nested), Gate("C", Formula("or", (True, last)))]):
        assert ["form a cycle" in problem for problem in told(*gates)] == [True] * (last == "A")


def test_the_search_for_cycles_stops():
    found = told(*(Gate(f"G{n}", f"G{n}") for n in range(100)))
    assert len(found) == 21 and "stopped after 20" in found[-1]


def test_only_used_events_need_a_value():
    model = model_of(
        Gate("G", Formula("or", ("PUMP1", "OPEN"))),
        PUMP,
        BasicEvent("PUMP1", **HERE),
        BasicEvent("SPARE"),
        BasicEvent("OPEN", attributes=(UNSET,)),
    )
    assert [str(p) for p in unfilled(model)] == [
        "here: the event PUMP1 has no probability. Did you mean PUMP?"
    ]


def test_logic_alone_is_valid():
    model = model_of(Gate("G", "A"), BasicEvent("A"))
    assert unfilled(model) == []
    assert "logic alone" in model.provenance.warnings[0]
