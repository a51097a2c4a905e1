"""Many stored lists under house events at once, against each list worked out with sets."""

import random

import pytest

from openpsa_uq.engine.evaluation.cut_set_list import CutSets
from openpsa_uq.engine.events import EventTable
from openpsa_uq.engine.solving.house_events import with_states
from openpsa_uq.model.elements import BasicEvent, HouseEvent
from openpsa_uq.model.model import Model
from openpsa_uq.model.post_processing.rules import Convolution

FACTORS = {"ONE": 1, "TWO": 2}  # each corrects a cut set with R and so many of the members
MEMBERS = ("A", "B", "T")
TRUE, FALSE = {"T", "/F"}, {"/T", "F"}


def drawn_cut_set(draw):
    names = draw.sample("ABCDRTF", draw.choice([0, 1, 2] + [3, 4, 5] * 8))
    return with_factor({("/" if draw.random() < 0.15 else "") + name for name in names})


def with_factor(failures):
    held = len(failures.intersection(MEMBERS))
    return failures | {name for name, count in FACTORS.items() if "R" in failures and count == held}


def by_sets(cut_sets):
    possible = [one for one in cut_sets if not one & FALSE]
    failures = [one - TRUE - FACTORS.keys() for one in possible]
    shortened = [at for at, one in enumerate(possible) if one & TRUE]
    if shortened and not all(failures):
        return [set()]

    def turn(at):
        return len(failures[at]), at not in shortened, len(possible[at] & FACTORS.keys()), at

    return [
        with_factor(failures[at]) if one & TRUE and one & FACTORS.keys() else one - TRUE
        for at, one in enumerate(possible)
        if not any(failures[other] <= failures[at] and turn(other) < turn(at) for other in shortened)
    ]


@pytest.mark.parametrize("seed", range(10))
def test_each_list_comes_out_as_if_it_were_alone(seed):
    model = Model(
        events={name: BasicEvent(name, 0.1) for name in [*"ABCDR", *FACTORS]},
        house_events={"T": HouseEvent("T", True), "F": HouseEvent("F", False)},
        convolutions={name: Convolution(name, MEMBERS, count, "R") for name, count in FACTORS.items()},
    )
    table, draw = EventTable(model), random.Random(seed)
    lists = [[drawn_cut_set(draw) for _ in range(draw.randrange(14))] for _ in range(40)]
    found = with_states([CutSets.of([sorted(x) for x in one], table.literals) for one in lists], table)
    name_of = {literal: name for name, literal in table.literals.items()}
    for cut_sets, listed in zip(lists, found, strict=True):
        assert [{name_of[literal] for literal in one} for one in listed] == by_sets(cut_sets)
