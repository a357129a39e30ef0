"""The no-wait job shop: its input, its forbidden differences, its schedules and their check."""

import pickle
from itertools import permutations

import numpy as np
import pytest

import gpusched as gs
from gpusched.model.schedule import earliest_schedule, operations_of, schedule_of_solution
from gpusched.model.shop import ticks_of
from gpusched.variants.no_wait.shop import as_no_wait
from tests import no_wait_oracle as oracle
from tests.checking import faults_of
from tests.shops import random_job_shop, random_orders


def small_shops():
    rng = np.random.default_rng(7)
    for seed in range(24):
        yield random_job_shop(seed, 1 + seed % 6, 1 + seed % 4, longest=[2, 9][seed % 2])
    for least in (0, 0, 1, 1):
        yield as_no_wait(gs.FlowShop(rng.integers(least, 6, (5, 3))))


def faults(shop, starts):
    schedule = schedule_of_solution(shop, starts)
    start, end = schedule.start, schedule.end
    return faults_of(shop, "makespan", schedule.order.tolist(), start, end, end.max())


@pytest.mark.slow
def test_a_difference_is_forbidden_exactly_when_the_jobs_collide():
    for shop in small_shops():
        ranges, n = ticks_of(shop).variant.routes.differences, shop.num_jobs
        for i, j in permutations(range(n), 2):
            own = slice(*ranges.first[i * n + j : i * n + j + 2])
            low, high = ranges.low[own], ranges.high[own]
            assert (low[1:] >= high[:-1]).all()
            placed = list(oracle.operations(shop.routes[i], 0))
            for difference in range(-60, 60):
                forbidden = ((low < difference) & (difference < high)).any()
                assert forbidden == oracle.collide(shop.routes[j], difference, placed)


@pytest.mark.parametrize("decoder", ["super-active", "pseudo-active", "pseudo-active-reverse"])
@pytest.mark.slow
def test_loading_an_order_gives_the_oracle_s_schedule(decoder):
    for shop in small_shops():
        for order in random_orders(1, 6, shop.num_jobs).tolist():
            schedule = earliest_schedule(shop, order, ticks_of(shop).variant.with_decoder(decoder))
            assert schedule.end.max() == oracle.value(shop, order, decoder)
            assert (
                gs.Evaluator(shop, backend="reference", decoder=decoder).evaluate([order])
                == schedule.end.max()
            )
            assert not faults(shop, schedule.start[:, 0])
            assert (np.diff(schedule.start[schedule.order, 0]) >= 0).all()
            if decoder == "super-active":
                assert dict(enumerate(schedule.start[:, 0])) == oracle.super_active(shop.routes, order)


def test_the_checker_finds_a_fault_exactly_when_jobs_collide():
    rng, outcomes = np.random.default_rng(3), set()
    for shop in small_shops():
        for starts in rng.integers(0, 25, (30, shop.num_jobs)).tolist():
            routes = shop.routes
            collides = any(
                oracle.collide(routes[j], starts[j], list(oracle.operations(routes[i], starts[i])))
                for i, j in permutations(range(shop.num_jobs), 2)
            )
            assert bool(faults(shop, starts)) == collides
            outcomes.add(collides)
    assert outcomes == {True, False}


def test_the_checker_names_a_wait():
    shop = gs.NoWaitJobShop([[("Melt", 3), ("Cast", 2)]], jobs=["Slab"])
    assert list(faults_of(shop, "makespan", [0], np.array([[0, 4]]), np.array([[3, 6]]), 6)) == [
        "Job Slab may not wait, but leaves machine Melt at 3 and starts on machine Cast at 4."
    ]


def test_routes_keep_names_decimals_and_revisits():
    shop = gs.NoWaitJobShop([[("Oven", 1.5), ("Mix", 2), ("Oven", "0.25")], [("Mix", 4)]], due=[9, 3])
    shop = pickle.loads(pickle.dumps(shop))
    assert shop.machines == ("Oven", "Mix")
    assert shop.routes == (((0, 1.5), (1, 2), (0, 0.25)), ((1, 4),))
    schedule = earliest_schedule(shop, [1, 0])
    assert schedule.start.tolist() == [[2.5, 4, 6], [0, 4, 4]]
    assert operations_of(schedule).machine.tolist() == [1, 0, 1, 0]
    assert gs.NoWaitJobShop(np.array([[[1, 0.5], [0, 2]]])).routes == (((1, 0.5), (0, 2)),)


@pytest.mark.parametrize(
    ("routes", "options", "cause"),
    [
        ([], {}, "a route for each job, but there is none"),
        ("ab", {}, "not str"),
        ([[(0, 1)], []], {}, "route of job 2"),
        ([[0, 1]], {}, "Step 1 of job 1 must be a .machine, time. pair, not int"),
        ([[(0, 1, 2)]], {}, "has 3 items"),
        ([[(0, 1), (1, -2)]], {}, "time of job 1 at step 2 is negative"),
        ([[(0, None)]], {}, "is blank"),
        ([[(-1, 1)]], {}, "'-1', which is no machine"),
        ([[(0.5, 1)]], {}, "no machine"),
        ([[("Saw", 1)]], {"machines": ["Drill"]}, "'Saw', which is no machine"),
        ([[("Saw", 1), (0, 1)]], {}, "some machines by name"),
        ([[(10**12, 1)]], {}, "number the machines from 0"),
        ([[(0, 2**60)], [(0, 1)]], {}, "64 bits"),
        ([[(0, 1)]], {"due": [1, 2]}, "one due date"),
    ],
)
def test_bad_routes_are_refused(routes, options, cause):
    with pytest.raises(gs.InputError, match=cause):
        gs.NoWaitJobShop(routes, **options)


@pytest.mark.parametrize(
    ("rule", "cause"),
    [
        ({"release": [0, 1]}, "release"),
        ({"no_idle": "all"}, "no-idle"),
        ({"setups": [[[0, 1], [1, 0]]]}, "setups"),
    ],
)
def test_a_rule_that_no_wait_cannot_keep_is_refused(rule, cause):
    with pytest.raises(gs.InputError, match=cause):
        as_no_wait(gs.FlowShop([[1], [2]], **rule))


def test_other_objectives_and_a_decoder_for_a_flow_shop_are_refused():
    with pytest.raises(gs.InputError, match="makespan only"):
        gs.solve(gs.NoWaitJobShop([[(0, 1)]]), "flowtime")
    with pytest.raises(gs.InputError, match="decoder is for no-wait"):
        gs.solve(gs.FlowShop([[1]]), parameters={"decoder": "pseudo-active"})
