"""Each case against the model changed by hand, brute force, SCRAM and closed forms."""

import math
import random
import re
import subprocess
from dataclasses import replace
from itertools import combinations, product

import numpy as np
import pytest
from scipy.stats import norm

import openpsa_uq
from openpsa_uq.model.ccf import CcfGroup
from openpsa_uq.model.elements import BasicEvent, CutSetList, HouseEvent, Target
from openpsa_uq.model.lowering.common_cause.ccf_groups import expand_ccf_groups
from openpsa_uq.model.point_values import PointValues
from tests.analysis.models import add_component, example, lognormal, tree, vote
from tests.engine.brute import all_of, any_of, random_model


def only_case(model, changes, **options):
    [case] = openpsa_uq.what_if(model, set=changes, **options).cases
    return case


def value(model, target, **options):
    return openpsa_uq.analyze(model, targets=target, only="probability", **options).targets[0].value


def by_hand(model, changes):
    model = model.copy()
    for name, new in changes.items():
        if isinstance(new, bool):
            del model.events[name]
            model.house_events[name] = HouseEvent(name, new)
        else:
            model.events[name] = BasicEvent(name, new)
    return model


@pytest.mark.parametrize("seed", range(30))
def test_a_case_equals_the_model_changed_by_hand(seed):
    model, draw = random_model(seed), random.Random(seed)
    free = sorted(model.events.keys() - model.gates.keys())
    changes = {name: draw.choice([True, False, draw.random()]) for name in draw.sample(free, 2)}
    case = only_case(model, changes, targets="top")
    assert case.base == pytest.approx(value(model, "top"), abs=1e-14)
    assert case.value == pytest.approx(value(by_hand(model, changes), "top"), abs=1e-14)
    assert value(model, "top", set=changes) == pytest.approx(case.value, abs=1e-14)


@pytest.mark.parametrize("seed", range(20))
def test_stored_cut_sets_are_minimised_again_and_every_sample_is_paired(seed):
    draw, names = random.Random(seed), list("ABCDEFG")
    drawn = {frozenset(draw.sample(names, draw.randint(2, 4))) for _ in range(9)}
    sets = [one for one in drawn if not any(other < one for other in drawn)]

    def listed(cut_sets):
        # Large and wide, so that some samples are certain.
        model = tree(True, **{name: lognormal(0.4, 3) for name in names})
        model.gates.clear()
        model.cut_sets[Target("gate", "TOP")] = CutSetList(tuple(sorted(tuple(sorted(s)) for s in cut_sets)))
        return model

    left = {one - {"A"} for one in sets if "B" not in one}
    after = listed(one for one in left if not any(other < one for other in left))
    options = {"samples": 200, "method": draw.choice(["mcub", "rare-event"])}
    case = only_case(listed(sets), {"A": True, "B": False, "C": 0.2}, **options)
    old, new = (
        openpsa_uq.analyze(model, only="monte-carlo", set=changes, **options).targets[0]
        for model, changes in ((listed(sets), {}), (after, {"C": 0.2}))
    )
    assert case.value == pytest.approx(new.value, rel=1e-12)
    assert case.monte_carlo.mean == pytest.approx(new.monte_carlo.mean - old.monte_carlo.mean, abs=1e-9)


@pytest.mark.parametrize("method", ["mcub", "rare-event"])
@pytest.mark.parametrize("change", ["E0=true", "E1=false", "E2=0.3", "X=true", "X=false"])
def test_a_long_list_is_paired_whether_much_or_little_of_it_changes(change, method):
    """X is in one cut set, and E1 and E2 are in half of them. Without E0, E1 absorbs its half."""
    names = [f"E{number}" for number in range(12)]
    model = tree(True, **{name: lognormal(0.05, 3) for name in [*names, "X"]})
    model.gates.clear()
    triples = [one for one in combinations(names[1:], 3) if "E2" in one or "E1" in one]
    model.cut_sets[Target("gate", "TOP")] = CutSetList((("E0", "E1"), ("X", "E11"), *triples))
    options = {"samples": 100, "method": method}
    case = only_case(model, change, **options)
    old, new = (
        openpsa_uq.analyze(model, only="monte-carlo", set=changes, **options).targets[0]
        for changes in ({}, change)
    )
    assert case.monte_carlo.mean == pytest.approx(new.monte_carlo.mean - old.monte_carlo.mean, rel=1e-6)


@pytest.mark.parametrize("name", ["chinese", "baobab2", "das9201", "isp9605", "ftr10"])
def test_a_failed_event_equals_scram(corpus, scram, tmp_path, name):
    source = next((corpus / "aralia").glob(f"**/{name}.xml"))
    model = openpsa_uq.read(source)
    failed, working = sorted(model.events)[1], sorted(model.events)[4]
    text = source.read_text()
    for event, state in ((failed, "true"), (working, "false")):
        house = f'<define-house-event name="{event}"><constant value="{state}"/></define-house-event>'
        text = re.sub(rf'(?s)<define-basic-event name="{event}">.*?</define-basic-event>', house, text)
        text = text.replace(f'<basic-event name="{event}"', f'<house-event name="{event}"')
    (tmp_path / "changed.xml").write_text(text)
    command = [scram, "--probability", "true", "--limit-order", "1", tmp_path / "changed.xml"]
    report = subprocess.run(command, capture_output=True, text=True, check=True).stdout
    theirs = float(re.search(r'<sum-of-products [^>]*probability="([^"]+)"', report)[1])
    assert only_case(model, {failed: True, working: False}, top=0).value == pytest.approx(theirs, rel=1e-5)


def test_the_percentiles_of_the_difference_match_the_closed_form():
    """IE·B·(1 − a) is lognormal. The large and uncertain IE2·C is in both results, and must cancel."""
    data = {
        "IE": lognormal(0.1, 3),
        "B": lognormal(1e-4, 5),
        "IE2": lognormal(1, 10),
        "C": lognormal(1e-3, 5),
    }
    model = tree(any_of(all_of("IE", "A", "B"), all_of("IE2", "C")), A=0.01, **data)
    sigma = math.hypot(math.log(3), math.log(5)) / norm.ppf(0.95)
    median, levels = 0.99e-5 * math.exp(-(sigma**2) / 2), [0.05, 0.5, 0.95]
    cases = [only_case(model, "A=true", seed=seed, duration="73 days", limit=4e-6) for seed in range(10)]
    found = np.mean([[case.monte_carlo.quantile(level) for level in levels] for case in cases], axis=0)
    assert found == pytest.approx(median * np.exp(sigma * norm.ppf(levels)), rel=0.02)
    chance = np.mean([case.probability_below_limit for case in cases])
    assert chance == pytest.approx(norm.cdf(math.log(2e-5 / median) / sigma), abs=0.003)
    case = cases[0]
    assert (case.difference, case.probability_increase) == pytest.approx((0.99e-5, 0.99e-5 / 5))
    assert case.longest_duration == pytest.approx(4e-6 / 0.99e-5 * 8760)
    assert [(one.events, one.base) for one in case.reasons.cut_sets] == [("IE * B", 0)]
    assert {one.event: one.share for one in case.reasons.events} == pytest.approx({"IE": 1, "B": 1})


def test_a_new_distribution_takes_the_quantile_of_the_old():
    case = only_case(tree("A", A=lognormal(1e-3, 3)), "A=lognormal(5e-4, 3)")
    sigma = math.log(3) / norm.ppf(0.95)
    assert case.monte_carlo.quantile(0.5) == pytest.approx(-5e-4 * math.exp(-(sigma**2) / 2), rel=0.002)
    assert case.monte_carlo.mean_lower < -4.9e-4
    assert case.monte_carlo.values.max() < 0


@pytest.mark.parametrize("failed", ["A", "AB"])
@pytest.mark.parametrize(
    ("kind", "factors"),
    [
        ("beta-factor", ((4, 0.1),)),
        ("MGL", ((2, 0.2), (3, 0.3), (4, 0.4))),
        ("alpha-factor", ((1, 0.8), (2, 0.2))),
    ],
)
def test_a_failed_member_conditions_its_group_as_bayes_rule_does(kind, factors, failed):
    model = tree(vote(3, *"ABCD"), **dict.fromkeys("ABCD", 0.05))
    model.ccf_groups["G"] = CcfGroup("G", kind, tuple("ABCD"), 0.05, factors)
    expanded = model.copy()
    expand_ccf_groups(expanded)
    points = PointValues(expanded)
    chances = {frozenset(): 1.0}  # of each set of failed members
    for name, event in expanded.events.items():
        hit = frozenset(member for member in "ABCD" if name in expanded.gates[member].logic.arguments)
        q, before, chances = points(event.value), chances, {}
        for (down, chance), occurs in product(before.items(), (True, False)):
            key = down | hit if occurs else down
            chances[key] = chances.get(key, 0.0) + chance * (q if occurs else 1 - q)
    given = {down: chance for down, chance in chances.items() if down >= set(failed)}
    conditional = sum(chance for down, chance in given.items() if len(down) >= 3) / sum(given.values())
    out = sum(chance for down, chance in chances.items() if len(down | set(failed)) >= 3)
    assert only_case(model, dict.fromkeys(failed, True)).value == pytest.approx(conditional, rel=1e-10)
    assert only_case(model, dict.fromkeys(failed, "maintenance")).value == pytest.approx(out, rel=1e-10)


@pytest.mark.parametrize("stored", [False, True])
def test_beta_factor_components_are_conditioned_too(stored):
    model = tree(all_of("A", "B"))
    for name in "AB":
        add_component(model, name, "probability", ccf_group="G", probability=0.01, beta=0.1)
    if stored:
        model.gates.clear()
        model.cut_sets[Target("gate", "TOP")] = CutSetList((("A", "B"),))
    alone, common = 0.009, 0.001
    total = 1 - (1 - alone) * (1 - common)
    assert only_case(model, "A=true").value == pytest.approx(1 - (1 - alone) * (1 - common / total))
    assert only_case(model, "A=maintenance").value == pytest.approx(total)
    assert only_case(model, "A=false").value == 0


def test_a_failed_channel_of_a_safety_function_is_averaged_over_time():
    model = tree(all_of("A", "B"))
    for name in "AB":
        add_component(model, name, rate=1e-6, test_interval=8760.0)
    exposure = 1e-6 * 8760
    assert only_case(model, "A=true").value == pytest.approx(1 + math.expm1(-exposure) / exposure, rel=1e-6)


def test_a_saphire_group_is_conditioned_unless_the_member_is_in_maintenance():
    cases = {state: {"DG-A-FR": state} for state in ("true", "maintenance")}
    failed, out = openpsa_uq.what_if(example("plant"), cases=cases, samples=50).cases
    assert failed.value > 1.5 * out.value > 10 * out.base
    assert failed.solved_from == "logic"
    assert failed.value == pytest.approx(value(example("plant"), "total", set="DG-A-FR=true", solve=True))
    assert failed.stored_value == pytest.approx(value(example("plant"), "total", set="DG-A-FR=true"))
    assert sum(one.difference for one in failed.reasons.sequences) == pytest.approx(failed.difference)


@pytest.mark.parametrize("stored", [False, True])
def test_only_touched_sequences_are_redone_and_end_states_follow(stored):
    model = example("plant")
    targets = ["total", *model.end_states]
    cases = openpsa_uq.what_if(
        model, set="GRID-NO-RECOVERY=true", targets=targets, stored=stored, samples=50
    ).cases
    assert 0 < cases[0].parts_solved < len(model.sequences)
    for case in cases:
        assert case.value == pytest.approx(
            value(model, case.target, set="GRID-NO-RECOVERY=true", solve=not stored)
        )


def test_a_change_set_is_a_case(fixtures):
    [case] = openpsa_uq.what_if(
        openpsa_uq.read(fixtures / "plant"), change_sets="AGED-DIESELS", samples=50
    ).cases
    aged = openpsa_uq.read(fixtures / "plant", change_sets="AGED-DIESELS")
    assert case.value == pytest.approx(value(aged, "total", solve=True))
    assert case.reasons.cut_sets[0].base > 0


def test_a_change_set_is_refused_for_a_model_that_was_edited(fixtures):
    model = openpsa_uq.read(fixtures / "plant")
    model.events["OPERATOR-BLEED"] = replace(model.events["OPERATOR-BLEED"], value=0.5)
    with pytest.raises(openpsa_uq.InputError, match="differs from those"):
        openpsa_uq.what_if(model, change_sets="AGED-DIESELS")


def test_stored_cut_sets_say_that_they_may_be_too_low():
    for run in (
        openpsa_uq.what_if(example("plant"), set="DG-A-FS=true", stored=True, limit=1, samples=50),
        openpsa_uq.analyze(example("plant"), set="DG-A-FS=true", only="probability", limit=1),
    ):
        assert ("stored-cut-sets-incomplete", "risk") in [(one.code, one.severity) for one in run.findings]
        assert run.verdict.status == "doubtful"


def test_cores_and_dask_give_one_result():
    distributed = pytest.importorskip("distributed")
    cases = {"diesel": "DG-A-FR=true", "pump": "PUMP-A-TM=0.1"}

    def found(**options):
        return openpsa_uq.what_if(example("plant"), cases=cases, samples=64, **options).to_dict()["cases"]

    local = {
        "n_workers": 1,
        "processes": False,
        "protocol": "tcp",
        "host": "127.0.0.1",
        "dashboard_address": None,
    }
    with distributed.LocalCluster(**local) as cluster:
        assert found(jobs=1) == found(jobs=3) == found(scheduler=cluster.scheduler_address)
