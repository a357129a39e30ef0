"""What the default solver, the beam and iterated greedy achieve. Budgets are in iterations, so nothing is
timed.
"""

import math
import tracemalloc

import numpy as np
import pytest

import gpusched as gs
from gpusched.files.best_known import best_known
from gpusched.search.arithmetic import exp, thresholds
from tests import oracle
from tests.shops import OBJECTIVES, random_orders, random_shop

pytestmark = pytest.mark.slow


@pytest.mark.parametrize("objective", OBJECTIVES)
@pytest.mark.parametrize("longest", [2, 99, 10**15])
@pytest.mark.everyday(longest=[2, 99])
def test_small_shops_get_the_optimum_with_a_proof(objective, longest):
    for seed in range(28):
        shop = random_shop(seed, 1 + seed % 7, 1 + seed % 5, longest=longest, extras=seed % 2 == 0)
        result = gs.solve(shop, objective, iterations=1, backend="cpu")
        assert (result.value, result.optimal, result.stopped_by) == (
            oracle.optimum(shop, objective),
            True,
            "optimal",
        )


@pytest.mark.parametrize("objective", OBJECTIVES)
def test_nine_jobs_get_the_best_of_all_orders_with_a_proof(objective):
    orders = np.zeros((1, 0), int)
    for job in range(9):
        orders = np.vstack([np.insert(orders, place, job, axis=1) for place in range(job + 1)])
    for seed in range(4):
        shop = random_shop(seed, 9, 3 + 4 * seed, extras=seed % 2 == 0)
        result = gs.solve(shop, objective, backend="cpu")
        assert result.optimal
        assert result.value == gs.Evaluator(shop, objective, backend="cpu").evaluate(orders).min()


@pytest.mark.parametrize("objective", OBJECTIVES)
@pytest.mark.parametrize("jobs", [2, 5, 8])
@pytest.mark.everyday(objective="makespan")
def test_small_shops_with_setups_get_the_optimum_with_a_proof(objective, jobs):
    shop = random_shop(jobs, jobs, 2, setups=True, no_idle=True)
    result = gs.solve(shop, objective, backend="cpu")
    assert (result.value, result.optimal) == (oracle.optimum(shop, objective), True)


@pytest.mark.parametrize(("rule", "words"), [("setups", "setups"), ("no_idle", "no-idle machines")])
def test_the_beam_refuses_what_it_cannot_honour(rule, words):
    with pytest.raises(gs.InputError, match=f"cannot honour {words}"):
        gs.solve(random_shop(0, 5, 3, **{rule: True}), algorithm="beam")


@pytest.mark.parametrize("guide", ["priced", "walpha", "gap"])
def test_each_guide_proves_a_known_optimum(guide):
    result = gs.solve(
        gs.load("ta004"), algorithm="beam", parameters={"guide": guide}, iterations=9, backend="cpu"
    )
    assert (result.value, result.lower_bound) == (1293, 1293)


@pytest.mark.parametrize("guide", ["walpha", "gap"])
def test_the_idle_guides_repeat_the_reference(fast_backend, guide):
    options = {"algorithm": "beam", "parameters": {"guide": guide}, "iterations": 2}
    one, other = (
        gs.solve(random_shop(1, 13, 5), backend=name, **options) for name in ("reference", fast_backend)
    )
    assert (one.order.tolist(), one.history, one.evaluations) == (
        other.order.tolist(),
        other.history,
        other.evaluations,
    )


def test_a_pass_that_drops_nodes_claims_no_proof():
    result = gs.solve(gs.load("ta021"), algorithm="beam", iterations=3, backend="cpu")
    assert not result.optimal
    assert result.lower_bound < best_known(gs.load("ta021"), "makespan")


@pytest.mark.parametrize("objective", ["makespan", "flowtime"])
def test_the_beam_keeps_within_its_memory(objective):
    options = {"algorithm": "beam", "backend": "cpu", "threads": 1, "iterations": 9}
    gs.solve(gs.load("ta051"), objective, parameters={"memory": 1}, **options)  # compiles
    tracemalloc.start()
    result = gs.solve(gs.load("ta051"), objective, parameters={"memory": 8, "width": 10**6}, **options)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert (result.iterations, result.stopped_by) == (1, "finished")
    assert 2 << 20 < peak < 8 << 20


@pytest.mark.parametrize(
    ("algorithm", "iterations", "objective", "percent"),
    [
        ("auto", 2000, "makespan", 1),
        ("auto", 500, "flowtime", 0.8),
        ("beam", 5, "makespan", 1.5),
        ("beam", 5, "flowtime", 0.8),
        ("iterated-greedy", 3000, "makespan", 1.5),
        ("iterated-greedy", 1000, "flowtime", 2.5),
    ],
)
def test_the_searches_come_close_to_best_known(algorithm, iterations, objective, percent):
    """NEH is 5% off on this shop."""
    shop = gs.load("ta081")
    result = gs.solve(shop, objective, algorithm=algorithm, iterations=iterations, backend="cpu")
    assert result.value < best_known(shop, objective) * (1 + percent / 100)


@pytest.mark.parametrize("objective", OBJECTIVES)
@pytest.mark.parametrize("unit", [60, 10**9])
@pytest.mark.exhaustive
def test_the_unit_of_time_does_not_matter(objective, unit):
    shop = random_shop(4, 60, 10, extras=False)
    scaled = gs.FlowShop(shop.times * unit, due=shop.due * unit)
    plain, other = (gs.solve(s, objective, iterations=400, backend="cpu").value for s in (shop, scaled))
    assert other / unit == pytest.approx(plain, rel=0.02 if objective == "tardiness" else 0.005)
    assert plain < 0.9 * gs.Evaluator(shop, objective).evaluate(random_orders(0, 100, 60)).mean()


def test_the_name_of_a_shop_does_not_matter():
    known = gs.load("ta042")
    one, other = (gs.solve(s, iterations=100, backend="cpu") for s in (known, gs.FlowShop(known.times)))
    assert (one.order.tolist(), one.history) == (other.order.tolist(), other.history)


def test_allowances_follow_boltzmann():
    table = thresholds(1000)
    for worse_by in (1, 500, 1000, 3000):
        assert (table >= worse_by).mean() == pytest.approx(math.exp(-worse_by / 1000), abs=0.001)
    assert not thresholds(0).any()
    assert exp(np.array([-2, 0, 1.5])) == pytest.approx(np.exp([-2, 0, 1.5]), rel=0.002)
