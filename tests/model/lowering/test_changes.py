from dataclasses import replace

import pytest
from pytest import approx

from openpsa_uq.analysis.analyze import analyze
from openpsa_uq.analysis.safety.sil import sil
from openpsa_uq.analysis.what_if.run import what_if
from openpsa_uq.errors import InputError
from openpsa_uq.model.elements import BasicEvent, Gate, HouseEvent, Parameter
from openpsa_uq.model.expressions.expression import MISSION_TIME, Reference, operation
from openpsa_uq.model.lowering.changes import changed
from openpsa_uq.model.lowering.common_cause import beta_factor
from openpsa_uq.model.lowering.patterns import matching
from openpsa_uq.model.model import Model
from openpsa_uq.model.point_values import PointValues
from tests.analysis.models import example, lognormal, tree, voted
from tests.engine.brute import all_of, any_of


def value(model, **options):
    return analyze(model, only="probability", **options).targets[0].value


def test_patterns():
    names = ["BV1.rate", "BV10.rate", "bv2.rate", "X[1].rate"]
    assert matching("BV?.rate", names) == ["BV1.rate"]
    assert matching("Bv*", names) == names[:3]
    assert matching("*[1]*", names) == ["X[1].rate"]
    assert matching("*a" * 30 + "b", ["a" * 200]) == []


def test_a_change_is_listed_and_leaves_the_model_alone():
    model = example("hipps")
    new = changed(model, {"BV*.test_interval": "12 months"})
    assert [(o.name, o.before, o.after) for o in new.provenance.overrides] == [
        (f"BV{n}.test_interval", "17520 hours", "8760 hours") for n in (1, 2)
    ]
    assert model == example("hipps")


def test_a_distribution_is_scaled_or_replaced_and_that_is_said():
    new = changed(example("interlock"), {"FT1.rate": "8e-6", "FT2.rate": 0})
    assert PointValues(new)(Reference("FT1.rate")) == approx(8e-6)
    assert ["scaled" in o.after for o in new.provenance.overrides] == [True, False]
    assert "in place of its triangular distribution" in new.provenance.overrides[1].after


def test_events_and_house_events():
    model = tree(
        any_of("A", all_of("B", "H")),
        {"shared": lognormal(0.1, 3)},
        A=Reference("shared"),
        B=Reference("shared"),
    )
    model.house_events["H"] = HouseEvent("H")
    assert value(model, set=["A=0.5", "H=true"]) == approx(0.55)
    assert value(model, set={"A.probability": "20 %"}) == approx(0.2)
    assert value(model, set={"shared": 0.3}) == approx(0.3)


def test_an_event_replaces_its_component_model():
    assert value(voted(1, 2, linear=True, rate=1e-6, test_interval=1e4), set={"C1": 1}) == approx(5e-3)
    grouped = voted(1, 2, linear=True, rate=1e-6, test_interval=1e4, beta=0.1, ccf_group="G")
    assert value(grouped, set={"C1": 1}) == approx(5e-3, rel=1e-3)
    assert value(grouped, set={"C1": 0}) == 0


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({"BV3.rate": 1e-6}, "Did you mean BV"),
        ({"BV1.*": 1}, "Make the pattern narrower"),
        ({"BV1.rate": "3 months"}, "a rate is needed"),
        ({"BV1.rate": -1}, "0 or more"),
        ({"BV1.beta": 5}, "between 0 and 1"),
        ({"BV1.test_interval": 0}, "above 0"),
        ({"BV1.partial_test_interval": "1 month"}, "needs both"),
    ],
)
def test_bad_changes(changes, cause):
    with pytest.raises(InputError, match=cause):
        value(example("hipps"), set=changes)


def test_hours_of_operation_scale_frequencies_given_per_hour():
    model = tree(any_of("IE1", "IE2"), IE1=lognormal(0.876, 3), IE2=0.1)
    model.parameters["IE1.frequency"] = replace(
        model.parameters["IE1.frequency"], attributes=(("given", "per hour"),)
    )
    assert value(model, hours_per_year=8400) == approx(0.94)


def test_means_stand_for_sis_components():
    averaged = beta_factor.with_means(example("hipps"))
    points = PointValues(averaged)
    assert points(averaged.events["BV1"].value) + points(averaged.events["BV.CCF"].value) == approx(
        4.211e-2, rel=1e-4
    )


def test_a_ccf_group_needs_beta():
    with pytest.raises(InputError, match="has no beta"):
        value(voted(1, 2, rate=1e-6, test_interval=1e4, ccf_group="G"))


def test_a_field_that_an_event_lacks_is_answered_with_its_own_parameters():
    events = {"A": BasicEvent("A", operation("exponential", Reference("l"), MISSION_TIME))}
    model = Model(events=events, parameters={name: Parameter(name, 1e-6) for name in ("l", "B.rate")})
    with pytest.raises(InputError, match=r"matches A\.rate\. The event A has l\.$"):
        changed(model, {"A.rate": 1e-5})


def codes(model):
    return [(finding.code, finding.severity) for finding in model.provenance.findings]


def test_a_member_that_is_set_keeps_its_common_cause():
    grouped = voted(1, 2, linear=True, rate=1e-6, test_interval=1e4, beta=0.1, ccf_group="G")
    run = analyze(grouped, only="probability", set={"C1": 5e-3})  # its own PFDavg
    assert run.targets[0].value == approx(value(grouped), rel=0.01)
    assert [finding.code for finding in run.findings] == ["ccf-member-fixed"]
    assert value(grouped, set={"C?": 0.01}) == approx(0.001 + 0.999 * 0.009**2)
    assert codes(changed(grouped, {"C1": 0})) == [("ccf-member-removed", "assumption")]


@pytest.mark.parametrize(
    ("changes", "doubted"),
    [
        ({"BV*.test_interval": "2"}, True),
        ({"BV1.replacement_interval": 20}, True),
        ({"BV1.rate": "4600"}, True),
        (
            {"BV1.test_interval": "2 h", "BV2.test_interval": 8760, "BV1.repair_time": 8, "LS.rate": 1e-6},
            False,
        ),
    ],
)
def test_a_bare_number_that_a_sheet_would_refuse_is_a_risk(changes, doubted):
    assert (("unit-doubtful", "risk") in codes(changed(example("hipps"), changes))) == doubted


def shared_rate(rate):
    model = voted(1, 2, linear=True, rate=rate, test_interval=1e4)
    model.parameters["TX"] = Parameter("TX", lognormal(1e-6, 3))
    return model


def test_a_shared_distribution_stays_shared():
    def spread(changes):
        found = analyze(shared_rate(Reference("TX")), only="vca", set=changes).targets[0].vca
        return found.mean, found.variance

    assert spread({"*.rate": 2e-6}) == approx(spread({"TX": 2e-6}), abs=0, rel=1e-9)
    assert spread({"C1.rate": 4e-6}) == approx(spread({"TX": 2e-6}), abs=0, rel=1e-9)
    assert spread({"*.rate": 2e-6, "TX": 5e-6}) == approx(spread({"TX": 2e-6}), abs=0, rel=1e-9)


def test_no_confidence_is_claimed_once_a_distribution_is_removed():
    model = shared_rate(Reference("TX") + 1e-7)
    for changes in ({"C1.rate": 1e-6}, {"C1": 0.005}):
        run = sil(model, set=changes, samples=200, limit=0.05)
        assert "uncertainty-removed" in [one.code for one in run.findings if one.severity == "risk"]
        assert (run.targets[0].sil.sil_at_confidence, run.verdict.status) == (None, "doubtful")
    assert codes(changed(model, {"C1": 1})) == [("state-taken-as-known", "assumption")]


@pytest.mark.parametrize(
    ("changes", "told"),
    [
        (["G=false", "A=true"], True),
        (["A=maintenance", "G=false"], True),
        (["G=false", "H=true"], True),
        (["G=false", "C=true"], False),
        (["G=false", "A=false"], False),
        (["G=true", "A=true"], False),
    ],
)
def test_a_false_gate_above_a_true_event_is_a_risk(changes, told):
    model = tree(any_of("G", all_of("C", "D")), A=0.1, B=0.2, C=0.3, D=0.4)
    model.gates |= {"G": Gate("G", any_of("H", "B")), "H": Gate("H", all_of("A", "D"))}
    for run in (analyze(model, set=changes, only="probability"), what_if(model, set=changes)):
        assert (("gate-overrides-failure", "risk") in [(x.code, x.severity) for x in run.findings]) == told
