"""Small deviations beside large ones, against closed forms and a simulation in floats."""

import math
from itertools import permutations
from statistics import NormalDist

import numpy as np
import pytest

import gpusched as gs
from gpusched.study.stability import COPIES, stability
from tests import uncertain_oracle

SAMPLES = 4000
DISTRIBUTIONS = ["normal", "triangular"]


def analysed(shop, objective=None, **options):
    few = {} if "scenarios" in options else {"samples": SAMPLES}
    return gs.risk(shop, range(shop.num_jobs), objective, backend="reference", **few | options)


def evaluated(shop, objective="makespan", **options):
    engine = gs.Evaluator(shop, objective, backend="reference", **{"uncertainty": "scenarios"} | options)
    return engine.evaluate([range(shop.num_jobs)])[0]


def about(chance):
    return pytest.approx(chance, abs=4 * math.sqrt(0.25 / SAMPLES))


def small_job_first(large, **spreads):
    """Only the first job can be late."""
    times, late = [[2, 2], [large, large], [large, large]], min(10 * large, 9 * 10**18)
    return gs.FlowShop(times, due=[4, late, late], weights=[1000, 1, 1], **spreads)


@pytest.mark.parametrize("large", [900, 10**9, 10**15])
def test_a_small_job_is_late_half_the_time(large):
    shop, end = small_job_first(large), NormalDist(4, 0.2 * math.sqrt(2))
    risk = analysed(shop, "tardiness", spread=0.1)
    assert risk.late_chances.tolist() == [about(0.5), 0, 0]
    assert risk.mean == pytest.approx(112.8, abs=4 * risk.standard_error)
    assert (end.cdf(4 + risk.p80 / 1000), end.cdf(4 + risk.p95 / 1000)) == (about(0.8), about(0.95))
    assert sum(count for _, _, count in risk.histogram) == SAMPLES


@pytest.mark.parametrize("large", [900, 10**9])
def test_the_search_and_its_estimate_see_the_small_job(large):
    options = {"uncertainty": "scenarios", "spread": 0.1, "backend": "reference"}
    result = gs.solve(small_job_first(large), "tardiness", iterations=1, **options)
    assert result.uncertain.value == pytest.approx(112.8, abs=4 * result.uncertain.standard_error)
    assert result.history[-1].value == pytest.approx(112.8, rel=0.1)


def test_a_search_warns_when_64_bits_cannot_hold_the_small_job(caplog):
    shop = gs.FlowShop([[2], [10**17]], due=[2, 10**18])
    result = gs.solve(
        shop, "tardiness", uncertainty="scenarios", scenarios=8, iterations=1, backend="reference"
    )
    assert "misses their smallest deviations" in caplog.text
    wanted = 0.2 / math.sqrt(2 * math.pi)
    assert result.uncertain.value == pytest.approx(wanted, abs=4 * result.uncertain.standard_error)


def test_the_search_puts_the_riskier_small_job_first():
    times, deviations = [[2], [2], [900], [900], [900]], [[0], [0.1], [90], [90], [90]]
    shop = gs.FlowShop(times, deviations=deviations, due=[4, 4, 9000, 9000, 9000], weights=[1, 9, 1, 1, 1])
    result = gs.solve(shop, "tardiness", uncertainty="scenarios", scenarios=16, backend="reference")
    assert result.order[:2].tolist() == [1, 0]


@pytest.mark.parametrize("distribution", DISTRIBUTIONS)
@pytest.mark.parametrize("spread", [0.1, 1e-3, 1e-8])
def test_ends_do_not_tie_with_a_date(distribution, spread):
    risk = analysed(gs.FlowShop([[1]]), spread=spread, distribution=distribution, deadline=1)
    assert (risk.deadline_chance, risk.late_chances[0]) == (about(0.5), about(0.5))
    assert (risk.values == 1).mean() < 0.001
    assert risk.values.std() == pytest.approx(spread, rel=0.05)


@pytest.mark.parametrize("distribution", DISTRIBUTIONS)
@pytest.mark.parametrize("form", ["deviations", "low and high", "both"])
def test_the_shops_own_small_spreads_are_kept(form, distribution):
    times, widths = np.array([[1], [10**6]]), np.array([[1e-4], [1e5]]) / 3
    spreads = {} if form == "low and high" else {"deviations": widths}
    if form != "deviations":
        spreads |= {"low": times - math.sqrt(6) * widths, "high": times + math.sqrt(6) * widths}
    if form == "both" and distribution == "triangular":
        spreads["deviations"] = times
    shop = gs.FlowShop(times, due=[1, 10**7], **spreads)
    wanted = widths[0, 0] / math.sqrt(2 * math.pi if distribution == "normal" else 6)
    risk = analysed(shop, "tardiness", distribution=distribution)
    assert risk.late_chances[0] == about(0.5)
    assert risk.mean == pytest.approx(wanted, abs=4 * risk.standard_error)
    assert evaluated(shop, "tardiness", distribution=distribution) == pytest.approx(wanted, rel=0.1)


@pytest.mark.parametrize("large", [10**7, 10**12])
def test_own_scenarios_keep_their_small_differences(large, caplog):
    shop = small_job_first(large)
    times = uncertain_oracle.normal_times(shop.times, shop.times / 100, 200)
    values = uncertain_oracle.values(shop, "tardiness", range(3), times)
    risk = analysed(shop, "tardiness", scenarios=times)
    assert risk.late_chances[0] == (values > 0).mean()
    assert risk.mean == pytest.approx(values.mean(), rel=1e-3)
    searched = evaluated(shop, "tardiness", scenarios=times)
    if large == 10**7:
        assert searched == pytest.approx(values.mean(), rel=1e-3)
    assert ("search rounds the scenarios" in caplog.text) == (large == 10**12)


@pytest.mark.parametrize("seed", range(6))
@pytest.mark.slow
def test_shops_of_mixed_scales_agree_with_floats(seed):
    rng, distribution = np.random.default_rng(seed), DISTRIBUTIONS[seed % 2]
    scales = np.sort(10 ** rng.integers(0, 3 * seed + 2, (4, 1)), axis=0)
    likely, setups = (
        rng.integers(1, 5, (4, 2)) * scales,
        rng.integers(0, 3, (2, 4, 4)) * (1 - np.eye(4, dtype=int)),
    )
    release, half = rng.integers(0, 3, 4), math.sqrt(6) * likely / 20
    times = uncertain_oracle.normal_times(likely, likely / 20, 100_000)
    if distribution == "triangular":
        times = uncertain_oracle.triangular_times(likely - half, likely, likely + half, 100_000)
    ends = uncertain_oracle.job_ends(times, range(4), release, setups)
    due = np.median(ends, axis=0).round().astype(int)
    shop = gs.FlowShop(likely, due=due, release=release, setups=setups, weights=[7, 1, 3, 2])
    risk = analysed(shop, "tardiness", spread=0.05, distribution=distribution)
    assert risk.late_chances == about((ends > due).mean(axis=0))
    assert (abs(risk.mean_ends - ends.mean(axis=0)) < 4 * ends.std(axis=0) / math.sqrt(SAMPLES)).all()
    values = uncertain_oracle.values(shop, "tardiness", range(4), times)
    assert risk.mean == pytest.approx(values.mean(), abs=4 * risk.standard_error)


def test_large_weights_and_far_due_dates_cost_no_precision():
    shop = gs.FlowShop([[2], [9]], due=[2, 9 * 10**18], weights=[10**16, 1])
    risk = analysed(shop, "tardiness", spread=0.1)
    assert risk.late_chances.tolist() == [about(0.5), 0]
    assert risk.mean == pytest.approx(2e15 / math.sqrt(2 * math.pi), abs=4 * risk.standard_error)


def test_stability_sees_the_small_jobs():
    shop = gs.FlowShop([[1], [1], [900], [900], [900]], weights=[10**6, 10**6, 1, 1, 1])
    times = uncertain_oracle.normal_times(shop.times, shop.times / 10, 2000)
    values = np.array(
        [uncertain_oracle.values(shop, "flowtime", jobs, times) for jobs in permutations(range(5))]
    )
    excess = 100 * (values[0] / values.min(axis=0) - 1)
    found = stability(shop, range(5), "flowtime", steps=2, backend="reference")
    assert found == pytest.approx(excess.mean(), abs=4 * excess.std() / math.sqrt(COPIES))


def test_the_rankings_keep_small_spreads():
    shop = gs.FlowShop([[1]])
    result = gs.solve(shop, uncertainty="fuzzy", spread=0.001, backend="reference")
    assert result.uncertain.makespans[2] - 1 == pytest.approx(0.001 * math.sqrt(6), rel=0.06)
    assert evaluated(shop, uncertainty="normal", spread=0.001) == pytest.approx(1.0075)


def test_the_normal_ranking_drops_decimals_that_do_not_fit():
    shop = gs.FlowShop(np.ones((200, 1), int), deviations=np.full((200, 1), 0.987654))
    wanted = 200 + 7.5 * 0.987654 * math.sqrt(200)
    assert evaluated(shop, uncertainty="normal") == pytest.approx(wanted, rel=1e-5)
