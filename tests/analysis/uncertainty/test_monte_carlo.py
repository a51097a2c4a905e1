import math
from dataclasses import replace

import numpy as np
import pytest
from pytest import approx
from scipy import special

from openpsa_uq.analysis import methods
from openpsa_uq.analysis.analyze import analyze
from openpsa_uq.analysis.uncertainty.sampling import Block, Uniforms, blocks
from openpsa_uq.model.elements import Gate
from openpsa_uq.model.expressions.expression import Reference, operation
from tests.analysis.models import (
    assert_reportable,
    by,
    distribution,
    example,
    formula,
    lognormal,
    tree,
    voted,
)
from tests.engine.brute import all_of, any_of

SIGMA = math.log(3) / special.ndtri(0.95)
X, Y = Reference("x"), Reference("y")


def sampled(model, **options):
    return analyze(model, only="monte-carlo", **options).targets[0].monte_carlo


@pytest.mark.parametrize("sampler", ["lhs", "random", "sobol"])
def test_one_seed_gives_one_result_on_any_number_of_cores(sampler):
    one, three = (sampled(example("interlock"), sampler=sampler, jobs=jobs, samples=1003) for jobs in (1, 3))
    assert one.to_json() == three.to_json()
    assert one.samples == len(one.values) == 1003
    assert sampled(example("interlock"), sampler=sampler, samples=1003, seed=2).mean != one.mean


def test_a_result_does_not_depend_on_the_other_targets():
    model = tree(any_of("A", "B"), A=lognormal(0.01, 3), B=lognormal(0.02, 5), AA=lognormal(0.1, 2))
    model.gates["OTHER"] = Gate("OTHER", all_of("AA", "B"))
    together = by(analyze(model).targets, "name")["TOP"]
    [alone] = analyze(model, targets=["TOP"]).targets
    assert together.monte_carlo.to_json() == alone.monte_carlo.to_json()
    assert together.rank_correlations.to_json() == alone.rank_correlations.to_json()


@pytest.mark.parametrize("sampler", ["lhs", "sobol"])
def test_a_block_has_one_point_in_each_stratum(sampler):
    u = Uniforms.of(sampler, 1, ["a", "b", "c"])(Block(0, 256))
    assert (np.sort((u * 256).astype(int)) == np.arange(256)).all()
    assert np.abs(np.corrcoef(u) - np.eye(3)).max() < 0.2


def test_blocks_shrink_with_the_model():
    plan = blocks(1_000_000, 100_000)
    assert sum(block.size for block in plan) == 1_000_000
    assert max(block.size for block in plan) * 100_000 <= 2**23


@pytest.mark.parametrize(
    "given",
    [
        distribution("uniform", 0.1, 0.3),
        distribution("triangular", 0.1, 0.12, 0.3),
        distribution("normal", 0.3, 0.02),
        lognormal(0.001, 3),
        distribution("lognormal-log", -6.0, 0.5),
        distribution("log-uniform", 1e-4, 1e-2),
        distribution("beta", 0.5, 200.0),
        distribution("gamma", 0.3, 1e-3),
        distribution("histogram", 0.0, 0.1, 3.0, 0.4, 1.0),
        distribution("discrete", 0.1, 3.0, 0.4, 1.0),
        distribution("fragility", 0.5, 1.0, 0.3, 0.35),
    ],
    ids=lambda given: given.kind,
)
def test_samples_have_the_moments_of_their_family(given):
    [result] = analyze(tree("A", A=given), samples=80_000).targets
    assert result.monte_carlo.mean == approx(result.value, rel=2e-3)
    assert result.monte_carlo.std == approx(result.vca.std, rel=1e-2)


def test_a_correlation_group_moves_as_one():
    model = tree(all_of("A", "B"), A=lognormal(1e-3, 3), B=lognormal(2e-3, 3))
    model.parameters = {name: replace(one, correlation="pumps") for name, one in model.parameters.items()}
    [result] = analyze(model, samples=40_000).targets
    assert result.monte_carlo.mean == approx(2e-6 * math.exp(SIGMA**2), rel=0.01)
    assert result.vca.corrected_mean == approx(2e-6 * math.exp(SIGMA**2), rel=1e-6)
    assert result.vca.std == approx(4e-6 * math.sqrt(math.expm1(SIGMA**2)), rel=1e-6)
    assert [row.share for row in result.vca.contributions] == approx([0.5, 0.5])
    assert any("below zero" in warning for warning in analyze(model, only="vca").warnings)


def test_unlike_members_of_a_correlation_group_are_not_perfectly_correlated():
    model = formula(X + Y, x=distribution("uniform", 0.0, 0.1), y=distribution("gamma", 0.5, 0.02))
    model.parameters = {name: replace(one, correlation="c") for name, one in model.parameters.items()}
    [result] = analyze(model, samples=80_000).targets
    assert result.vca.std == approx(result.monte_carlo.std, rel=2e-3)


def test_the_lognormal_interval_is_exact_for_a_lognormal():
    vca = analyze(tree("A", A=lognormal(1e-3, 3)), only="vca").targets[0].vca
    median = 1e-3 * math.exp(-(SIGMA**2) / 2)
    assert (vca.lognormal_lower, vca.lognormal_upper) == approx((median / 3, median * 3))


def test_a_distribution_of_an_uncertain_mean():
    model = formula(Y, x=distribution("uniform", 0.1, 0.3), y=distribution("normal", X, 0.02))
    [result] = analyze(model, only="vca,monte-carlo,sobol").targets
    assert result.monte_carlo.std == approx(math.sqrt(0.04 / 12 + 0.0004), rel=0.02)
    assert result.vca.std == approx(math.sqrt(0.04 / 12 + 0.0004))
    assert result.sobol.parameters[1].total == approx(0.0004 / (0.04 / 12 + 0.0004), rel=0.1)


def test_clipping_is_counted_and_reported():
    run = analyze(tree("A", A=distribution("uniform", 0.2, 1.2)))
    assert [(one.event, one.samples) for one in run.targets[0].monte_carlo.clipped] == [("A", 2000)]
    assert run.targets[0].monte_carlo.values[-1] == 1
    assert any("clipped" in warning and "2,000" in warning for warning in run.warnings)


def test_undefined_samples_are_left_out_and_reported():
    run = analyze(
        formula(operation("sqrt", X), x=distribution("uniform", -0.1, 0.9)), only="monte-carlo,vca,sobol"
    )
    assert run.targets[0].monte_carlo.undefined == 1000
    assert any("1,000 samples gave no number" in warning for warning in run.warnings)
    assert_reportable(run)


def test_precision_samples_until_it_is_met():
    found = sampled(tree("A", A=lognormal(1e-4, 5)), sampler="random", samples=1000, precision="1%")
    assert 20_000 < found.samples < 400_000
    assert max(found.mean_upper - found.mean, found.mean - found.mean_lower) <= 0.01 * found.mean


def test_a_precision_out_of_reach_ends_with_a_warning():
    run = analyze(tree("A", A=lognormal(1e-4, 5)), only="monte-carlo", sampler="random", precision=1e-7)
    assert "out of reach" in run.warnings[0]


def test_rank_correlations_equal_spearman():
    model = formula(X - Y / 2 + 0.2, x=distribution("normal", 0.2, 0.01), y=distribution("normal", 0.2, 0.01))
    rows = analyze(model, only="rank-correlations").targets[0].rank_correlations.correlations
    pearson = np.array([1, -0.5]) / math.sqrt(1.25)
    assert [row.correlation for row in rows] == approx(6 / math.pi * np.arcsin(pearson / 2), abs=0.02)


def test_tornado_moves_each_input_to_its_worse_end_together():
    model = formula(X - Y + 0.3, x=distribution("uniform", 0.0, 0.2), y=distribution("uniform", 0.0, 0.1))
    found = analyze(model, only="tornado").targets[0].tornado
    assert [(s.at_low, s.at_high) for s in found.swings] == [approx((0.26, 0.44)), approx((0.395, 0.305))]
    assert (found.lowest, found.highest) == approx((0.215, 0.485))


def test_a_coverage_above_one_is_clipped_and_counted():
    data = {"rate": 1e-6, "test_interval": 1e4, "replacement_interval": 2e4}
    found = sampled(voted(1, 1, linear=True, proof_test_coverage=distribution("uniform", 0.7, 1.1), **data))
    assert [(one.event, one.samples) for one in found.clipped] == [("C1.proof_test_coverage", 2500)]
    assert found.values[0] == approx(5e-3)


def test_a_cluster_gives_the_same_results():
    distributed = pytest.importorskip("distributed")
    options = {"set": {"BV?.rate": lognormal(4.6e-6, 3)}, "samples": 64, "only": methods.NAMES}
    local = {
        "n_workers": 1,
        "processes": False,
        "protocol": "tcp",
        "host": "127.0.0.1",
        "dashboard_address": None,
    }
    with distributed.LocalCluster(**local) as cluster:
        here, there = (
            analyze(example("hipps"), scheduler=address, **options).targets[0].sections
            for address in (None, cluster.scheduler_address)
        )
    assert [one.to_json() for one in here.values()] == [one.to_json() for one in there.values()]
