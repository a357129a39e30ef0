"""Solving under uncertain times, and the estimate that comes with the result."""

from fractions import Fraction
from itertools import permutations

import numpy as np
import pytest

import gpusched as gs
from gpusched.variants.uncertain import search as robust
from gpusched.variants.uncertain.estimation import Sample
from tests import oracle, uncertain_oracle
from tests.shops import OBJECTIVES, random_shop

MODELS = ["normal", "fuzzy", "scenarios"]


def solved(shop, objective=None, uncertainty="scenarios", **options):
    few = {"scenarios": 4} if uncertainty == "scenarios" else {}
    budget = {} if "time_limit" in options else {"iterations": 2}
    return gs.solve(
        shop, objective, uncertainty=uncertainty, **{"backend": "reference"} | few | budget | options
    )


@pytest.mark.parametrize("model", MODELS)
@pytest.mark.parametrize("jobs", [1, 5, 11])
def test_without_spread_the_result_is_the_certain_one(model, jobs):
    shop = random_shop(3, jobs, 4, extras=False)
    certain, result = solved(shop, uncertainty=None), solved(shop, uncertainty=model, spread=0)
    assert result.order.tolist() == certain.order.tolist()
    assert result.value == result.uncertain.value == result.history[-1].value == certain.value
    assert not result.uncertain.standard_error


@pytest.mark.parametrize("model", MODELS)
@pytest.mark.parametrize("jobs", [1, 2])
def test_the_smallest_shops_end_before_their_time_limit(model, jobs):
    result = solved(random_shop(0, jobs, 2, extras=False), uncertainty=model, time_limit=600)
    assert result.stopped_by in ("finished", "optimal")


@pytest.mark.parametrize("objective", OBJECTIVES)
@pytest.mark.parametrize("quantile", [None, 0.75])
def test_a_small_shop_gets_the_best_order_for_its_own_scenarios(objective, quantile):
    shop, times = random_shop(2, 5, 3, setups=True), np.random.default_rng(1).integers(0, 99, (4, 5, 3))

    def worth(order):
        values = uncertain_oracle.values(shop, objective, order, times)
        return values.mean() if quantile is None else np.sort(values)[2]

    result = solved(shop, objective, scenarios=times, quantile=quantile)
    assert result.uncertain.value == worth(result.order) == min(map(worth, permutations(range(5))))
    assert (result.uncertain.samples, result.uncertain.standard_error) == (None, None)
    assert result.value == oracle.value(shop, objective, result.order.tolist())
    assert result.lower_bound <= oracle.optimum(shop, objective)


def test_a_fuzzy_result_has_its_three_makespans():
    times = random_shop(0, 6, 3).times
    shop = gs.FlowShop(times, low=times // 2, high=times + times[::-1], release=[0, 9, 0, 70, 0, 0])
    result = solved(shop, uncertainty="fuzzy")
    wanted = uncertain_oracle.values(shop, "makespan", result.order, [shop.low, times, shop.high])
    assert result.uncertain.makespans == tuple(wanted)
    assert result.uncertain.value == result.history[-1].value == wanted @ [1, 2, 1] / 4
    assert result.value == wanted[1]


@pytest.mark.parametrize("objective", OBJECTIVES)
@pytest.mark.parametrize("quantile", [None, 0.9])
@pytest.mark.slow
def test_the_estimate_is_right_however_few_scenarios_were_searched(objective, quantile):
    shop = random_shop(4, 6, 3, setups=True)
    result = solved(shop, objective, spread=0.3, scenarios=2, quantile=quantile)
    times = uncertain_oracle.normal_times(shop.times, 0.3 * shop.times, 100_000)
    values, found = uncertain_oracle.values(shop, objective, result.order, times), result.uncertain
    wanted = values.mean() if quantile is None else np.quantile(values, quantile)
    assert abs(found.value - wanted) < 4 * found.standard_error < 0.1 * values.std()
    assert abs(result.history[-1].value - wanted) > 4 * found.standard_error  # unlike the search's own value
    assert (found.scenarios, found.samples, found.spread, found.quantile) == (2, 10_000, 0.3, quantile)


@pytest.mark.parametrize("quantile", [None, Fraction(1, 2), Fraction(19, 20)])
def test_the_standard_error_is_how_far_estimates_scatter(quantile):
    samples = [Sample(row, 2) for row in np.random.default_rng(0).gamma(4, 1e5, (400, 1000)).astype(int)]
    estimates = [sample.mean() if quantile is None else sample.quantile(quantile) for sample in samples]
    errors = [sample.standard_error(quantile) for sample in samples]
    assert np.mean(errors) == pytest.approx(np.std(estimates), rel=0.12)


@pytest.mark.parametrize("objective", ["makespan", "flowtime"])
@pytest.mark.parametrize("limit", [0.0001, 0.02, 0.2, 2])
@pytest.mark.slow
def test_a_time_limit_leaves_an_estimate(ticking_clock, objective, limit):
    shop = random_shop(0, 12, 3, setups=objective == "flowtime")
    result = solved(shop, objective, time_limit=limit)
    assert result.stopped_by == "time_limit"
    assert limit <= result.seconds < limit + 0.02
    assert result.uncertain.value == pytest.approx(
        gs.risk(shop, result, samples=300, backend="reference").mean, 0.01
    )


def test_ctrl_c_among_the_average_times_keeps_their_best_order(monkeypatch):
    shop = random_shop(0, 10, 8, extras=False)
    best = solved(shop, uncertainty=None).order

    def interrupted(run):
        run.evaluate(run.backend.upload(best[None]), 0)
        raise KeyboardInterrupt

    monkeypatch.setattr(robust, "first_order", interrupted)
    result = solved(shop)
    assert (result.stopped_by, result.order.tolist()) == ("interrupt", best.tolist())
    assert result.value < result.uncertain.value < 1.1 * result.value


def test_a_callback_ends_the_run_at_once():
    result = solved(random_shop(0, 10, 3), iterations=50, callback=lambda _: True)
    assert (result.stopped_by, len(result.history), result.iterations) == ("callback", 1, 0)


@pytest.mark.parametrize("keep", [0, 3])
def test_a_start_is_never_worsened_and_its_kept_jobs_stay(keep):
    shop, start = random_shop(5, 7, 3), [6, 5, 4, 3, 2, 1, 0]
    result = solved(shop, "flowtime", start=start, keep=keep)
    engine = gs.Evaluator(shop, "flowtime", uncertainty="scenarios", scenarios=4, backend="reference")
    first, last = engine.evaluate([start, result.order])
    assert first == result.history[0].value > result.history[-1].value == last
    assert result.order[:keep].tolist() == start[:keep]


def test_single_inserts_end_where_none_gains(monkeypatch):
    monkeypatch.setattr(robust, "MANY_JOBS", 2)
    monkeypatch.setattr(robust.Greedy, "until", lambda *_: None)
    shop, options = random_shop(1, 11, 4, extras=False), {"spread": 0.5, "scenarios": 4}
    result = solved(shop, iterations=6, **options)
    assert result.history[-1].iteration > 0
    engine = gs.Evaluator(shop, uncertainty="scenarios", backend="reference", **options)
    assert engine.scan(result.order[None]).min() == result.history[-1].value


@pytest.mark.slow
def test_every_backend_gives_the_same_result(fast_backend, monkeypatch):
    monkeypatch.setattr(robust, "MANY_JOBS", 2)
    shop, options = random_shop(1, 10, 3, extras=False), {"spread": 0.4, "scenarios": 5, "iterations": 5}
    wanted, found = solved(shop, **options), solved(shop, backend=fast_backend, **options)
    assert found.order.tolist() == wanted.order.tolist()
    assert (found.history, found.uncertain) == (wanted.history, wanted.uncertain)


def test_the_order_beats_the_certain_one_on_unseen_draws():
    shop = random_shop(0, 30, 10, extras=False)
    unseen = uncertain_oracle.normal_times(shop.times, 0.25 * shop.times, 4000)
    certain = gs.solve(shop, iterations=2000, backend="cpu")
    result = gs.solve(shop, uncertainty="scenarios", spread=0.25, iterations=60, backend="cpu")
    gains = np.subtract(
        *(uncertain_oracle.values(shop, "makespan", r.order, unseen) for r in (certain, result))
    )
    assert gains.mean() > 5 * gains.std() / np.sqrt(len(gains))
