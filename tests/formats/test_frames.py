"""pandas frames as inputs, and a model's tables as frames."""

from datetime import date
from decimal import Decimal

import numpy as np
import pandas as pd
import pytest
from pytest import approx

import openpsa_uq

GATES = pd.DataFrame({"Gate": ["TOP", "BOTH"], "Type": ["OR", "AND"], "Inputs": ["BOTH C", "A B"]})
DATA = pd.DataFrame({"Name": ["A", "B", "C"], "Probability": [0.1, 0.2, 0.05]})
VALUE = approx(1 - (1 - 0.1 * 0.2) * (1 - 0.05), rel=1e-12)


def value(*inputs):
    model = openpsa_uq.read(*inputs)
    assert model.provenance.warnings == []
    return openpsa_uq.analyze(model, only="probability").targets[0].value


@pytest.mark.parametrize("inputs", [(DATA, GATES), ([GATES, DATA],), ({"Components": DATA, "Gates": GATES},)])
def test_frames_alone(inputs):
    assert value(*inputs) == VALUE


def test_a_frame_beside_a_file(tmp_path):
    GATES.to_csv(tmp_path / "gates.csv", index=False)
    assert value(tmp_path / "gates.csv", DATA) == VALUE


@pytest.mark.parametrize(
    "data",
    [
        DATA.set_index("Name"),
        DATA.set_index("Name", drop=False),
        DATA.set_index("Name").rename_axis(None),
        DATA.set_axis(["x", "y", "z"]),
        DATA.iloc[::-1],
        DATA.set_index("Name")["Probability"],
        DATA.astype({"Name": "category", "Probability": np.float32}),
        DATA.convert_dtypes().assign(Description=pd.NA),
        DATA.assign(Probability=[Decimal("0.1"), "20 %", 0.05]),
    ],
)
def test_the_forms_that_a_frame_takes(data):
    before = data.copy()
    assert value(data, GATES) == VALUE
    assert data.equals(before)


@pytest.mark.parametrize("span", [pd.Timedelta(days=10), np.timedelta64(10, "D")])
def test_a_list_of_inputs_and_a_time_span(span):
    data = pd.DataFrame(
        {
            "Name": ["main pump", "B"],
            "Failure rate (per hour)": [1e-6, np.nan],
            "Mission time": pd.Series([span, pd.NaT], dtype=object),
            "Probability": [None, 0.2],
            "Model": ["mission", "probability"],
        }
    )
    gates = pd.DataFrame({"Gate": ["TOP"], "Type": ["AND"], "Inputs": [["main pump", "/B"]]})
    assert value(data, gates) == approx(-np.expm1(-240e-6) * 0.8, rel=1e-12)


def test_the_units_that_a_frame_carries_are_read():
    data = pd.DataFrame({"Name": ["A"], "Failure rate": [1e-3], "Mission time (years)": [2]})
    data.attrs["units"] = {"Failure rate": "per year", "Mission time (years)": "years"}
    gates = pd.DataFrame({"Gate": ["TOP"], "Type": ["OR"], "Inputs": ["A B"]})
    assert value(data, DATA[1:2], gates) == approx(1 - np.exp(-2e-3) * 0.8, rel=1e-12)


def test_a_list_may_hold_numbered_events_but_no_gap():
    data = pd.DataFrame({"Name": [101, 102], "Probability": [0.1, 0.2]})
    gates = pd.DataFrame({"Gate": ["TOP"], "Type": ["AND"], "Inputs": [np.array([101.0, 102.0])]})
    assert value(data, gates) == approx(0.02, rel=1e-12)
    with pytest.raises(openpsa_uq.InputError, match=r"row 0, column 'Inputs'.*a gap"):
        openpsa_uq.read(data, gates.assign(Inputs=[[101, 102, None]]))


def test_every_row_is_placed_by_its_label():
    model = openpsa_uq.read({"Data": DATA.set_axis([10, 20, 30]), "Gates": GATES})
    assert model.events["C"].place == "frame Data, row 30, column 'Name'"
    assert model.parameters["C.probability"].place == "frame Data, row 30, column 'Probability'"
    assert model.gates["BOTH"].place == "frame Gates, row 1, column 'Gate'"


def test_rows_of_one_label_are_told_apart():
    data = pd.concat([DATA[:2], pd.DataFrame({"Name": ["C"], "Probability": [5]})])
    with pytest.raises(openpsa_uq.InputError, match=r"row 0 \(position 2\), column 'Probability'"):
        openpsa_uq.read(data, GATES)


@pytest.mark.parametrize("bad", [1.5, "often", np.inf, date(2026, 1, 2), -0.1])
def test_a_bad_cell_is_named_by_row_and_column(bad):
    data = DATA.assign(Probability=[0.1, bad, 0.05]).set_axis([10, 20, 30])
    with pytest.raises(openpsa_uq.InputError) as raised:
        openpsa_uq.read({"Components": data, "Gates": GATES})
    assert raised.value.problems[0].place == "frame Components, row 20, column 'Probability'"


@pytest.mark.parametrize("bad", [pd.DataFrame(), pd.DataFrame({"x": [1], "y": [2]}), {"Gates": [1]}, 7])
def test_what_is_no_table_is_refused(bad):
    with pytest.raises(openpsa_uq.InputError):
        openpsa_uq.read(DATA, GATES, bad)


def test_frames_to_model_and_back(fixtures):
    for inputs in [*sorted(fixtures.iterdir()), [DATA, GATES]]:
        model = openpsa_uq.read(inputs)
        again = openpsa_uq.read(model.to_frames())
        assert again == model, inputs
        assert openpsa_uq.read(again.to_frames()) == again


def test_a_report_names_its_frames_with_a_checksum():
    def inputs(data):
        return openpsa_uq.analyze(openpsa_uq.read(data, GATES), only="probability").to_dict()["model"][
            "inputs"
        ]

    first, second = inputs(DATA), inputs(DATA.assign(Probability=0.3))
    assert [one["name"] for one in first] == ["frame 1", "frame 2"]
    assert first[0]["sha256"] != second[0]["sha256"] and first[1] == second[1]
