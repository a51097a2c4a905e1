"""What spares work on a large table changes nothing that is read."""

import random

import pytest

from openpsa_uq.errors import InputError
from openpsa_uq.formats.sheets.reading import rows
from openpsa_uq.formats.sheets.reading.context import Names
from openpsa_uq.formats.sheets.reading.logic_text import parse_inputs
from openpsa_uq.formats.sheets.recognition.headings import Vocabulary
from openpsa_uq.formats.sheets.recognition.spellings import COMPLEMENTS, INVERSES, SPELLINGS
from openpsa_uq.formats.sheets.tables.components.component_row import ComponentRow
from openpsa_uq.formats.sheets.tables.components.precedents import Precedents
from openpsa_uq.formats.sheets.tables.kinds import KINDS
from openpsa_uq.formats.sheets.tables.logic import gates

FIGURES = ["1e-3", "2.5E-4", "0.004", "3e-6"] * 6 + ["<1e-3", "2e-3*", "0.1 %", "2 FIT", "1/1000", "0", ""]
FAULTS = ["1.5", "-1", "tbd", "0.009", "TRUE", "1"]
TABLES = [
    ("Probability", ""),
    ("Probability (%),Group", ",pumps"),
    ("Frequency (per h),Correlation", ",one"),
    ("Failure rate", ""),
    ("Failure rate,Test interval,MTTR (h)", ",8760,8"),
    ("Failure rate,Test interval (h),MTTR (h)", ",,8"),
    ("Failure rate (per h),Test interval,Beta,CCF group,DC", ",12 months,5 %,G,90 %"),
    ("Probability,Error factor", ",3"),
    ("Mean,Distribution,Alpha", ",beta,0.5"),
    ("Probability,Distribution,Std", ",gamma,1e-4"),
    ("Probability,Distribution,Error factor", ",none,3"),
    ("Probability,Min,Max", ",0,0.008"),
    ("Value,Unit,Model", ",per year,frequency"),
    ("Probability,Beta", ",0.1"),
]


def outcome(read, text):
    try:
        model = read(text)
    except InputError as error:
        return error.problems
    elements = (*model.events.values(), *model.parameters.values(), *model.gates.values())
    return model, model.provenance, [(element.name, element.place) for element in elements]


@pytest.mark.parametrize(("headings", "cells"), TABLES)
def test_a_row_is_read_the_same_with_and_without_a_precedent(read, monkeypatch, headings, cells):
    for seed, figures in enumerate((FIGURES[:4], FIGURES, FIGURES, FIGURES + FAULTS)):
        choose = random.Random(seed).choice
        text = f"Name,{headings}\n" + "".join(f"E{i},{choose(figures)}{cells}\n" for i in range(20))
        followed = outcome(read, text)
        with monkeypatch.context() as patch:
            patch.setattr(Precedents, "keep", lambda *_: None)
            patch.setattr(rows, "_OF_PLAIN_ROWS", ())
            assert outcome(read, text) == followed


def test_only_the_first_row_of_each_kind_is_read_in_full(read, monkeypatch):
    in_full, event = [], ComponentRow.event
    monkeypatch.setattr(ComponentRow, "event", lambda row: in_full.append(row.name) or event(row))
    model = read(
        "Name,Probability,Error factor\n" + "".join(f"E{i},{i}e-3,{3 + i % 2}\n" for i in range(1, 9))
    )
    assert in_full == ["E1", "E2"]
    assert model.parameters["E7.probability"].value.arguments == (7e-3, 4, 0.95)


ODD_CELLS = [
    "",
    "-",
    "NA",
    " E1 ",
    "e1",
    "E1",
    "'E2 '",
    "/E1",
    "E1 E2",
    "G0",
    "2oo3",
    "NOT",
    "Note: new",
    "5",
]
LAYOUTS = {
    "Inputs,Fault tree": lambda inputs: [[" ".join(inputs), "Pumps"]],
    "Input": lambda inputs: [[one] for one in inputs],
    "Inputs": lambda inputs: [[one] for one in inputs],
    "Input 1,Input 2,Input 3,Description": lambda inputs: [[*inputs, "No flow"]],
}


def gate_table(headings, seed, share_of_odd):
    draw, lines = random.Random(seed), [f"Gate,Type,{headings}"]
    for number in range(4):
        kind, inputs = (
            draw.choice(["AND", "or"]),
            [f"E{number}", "E5", f"G{number + 1}" if number < 3 else "E4"],
        )
        for cells in LAYOUTS[headings](inputs):
            row = [f"G{number}", kind, *cells]
            lines.append(",".join(draw.choice(ODD_CELLS) if draw.random() < share_of_odd else c for c in row))
    return "\n".join([*lines, "", "Name,Probability", *(f"E{number},0.1" for number in range(6)), ""])


@pytest.mark.parametrize("headings", LAYOUTS)
def test_a_gate_is_read_the_same_from_cells_and_from_entries(read, monkeypatch, headings):
    texts = [gate_table(headings, seed, 0.05) for seed in range(25)]
    from_cells = [outcome(read, text) for text in texts]
    monkeypatch.setattr(rows, "_OF_PLAIN_ROWS", ())
    assert [outcome(read, text) for text in texts] == from_cells


@pytest.mark.parametrize("headings", LAYOUTS)
def test_no_plain_gate_is_read_in_full(read, monkeypatch, headings):
    monkeypatch.delattr(gates, "_gate")
    model = read(gate_table(headings, 0, 0))
    assert model.gates["G2"].logic.arguments == ("E2", "E5", "G3")
    assert not model.provenance.findings


@pytest.mark.parametrize("odd", ["C", "A B", "a b", "A;B", "true", "not", "[A", "/B"])
def test_a_plain_list_is_what_the_parser_makes_of_it(odd):
    names = Names(["A", "B", odd])
    assert names.listed("A, B") == ["A", "B"]
    for separator in (" ", ",", ";", "; ", "  ", " / "):
        for words in (["A", "B"], ["A", odd], [odd, "B", "A"], ["A", "b"], [odd]):
            text = separator.join(words)
            assert not names.listed(text) or names.listed(text) == parse_inputs(text, names)


def test_the_quick_test_passes_every_text_that_is_a_heading():
    tables = [*(kind.spellings for kind in KINDS), SPELLINGS]
    vocabulary = Vocabulary(*tables)
    spelt = [
        word.strip()
        for table in (*tables, INVERSES, COMPLEMENTS)
        for text in table.values()
        for word in text.split(";")
    ]
    patterned = (
        "Input3;Child 2;Eingang 1;Entree 1;Event 4;Basic event 2;Ereignis 1;Evenement 1;Lower 5%;Upper 95th"
    )
    patterned += (
        ";Percentile 5;Quantile 95;Prior mean;EFrate;Lambda P95;FITs;Runhours;Inspection (h);Safe (%)"
    )
    texts = [
        *patterned.split(";"),
        *spelt,
        *(f"{word}{tail}" for word in spelt for tail in ("rate", " per h")),
    ]
    assert all(vocabulary.heading(text).key for text in patterned.split(";"))
    assert [text for text in texts if not vocabulary.may_know(text) and vocabulary.heading(text).key] == []
    assert not vocabulary.may_know("AFW-PMP-FS")
