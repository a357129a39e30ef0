"""Schedules, their values, and the results that carry them."""

import itertools
from dataclasses import replace

import numpy as np
import pytest

import gpusched as gs
from gpusched.model.objectives import OBJECTIVES
from gpusched.model.problem import make_problem
from gpusched.model.results.given_order import result_of_order
from gpusched.model.results.result import Score
from gpusched.model.schedule import earliest_schedule, schedule_value

SHOP = gs.FlowShop([[0.3, 0.2], [0.1, 0.4]], release=[0, 0.1], due=[0.6, 1], weights=[1.5, 2])


@pytest.mark.parametrize(("objective", "value"), [("makespan", 0.8), ("flowtime", 2.2), ("tardiness", 0.3)])
def test_a_schedule_worked_by_hand(objective, value):
    result = result_of_order(SHOP, objective, ["2", "1"])
    assert result.schedule.start.tolist() == [[0.2, 0.6], [0.1, 0.2]]
    assert result.schedule.end.tolist() == [[0.5, 0.8], [0.2, 0.6]]
    assert (result.order.tolist(), result.value) == ([1, 0], value)


@pytest.mark.parametrize("seed", range(20))
def test_every_order_follows_the_recurrence_and_stays_within_the_stated_range(seed):
    rng = np.random.default_rng(seed)
    n, m = rng.integers(1, 5, size=2)
    times, (release, due, weights) = rng.choice([0, 0, 1, 7, 50], (n, m)), rng.integers(0, 40, (3, n))
    shop = gs.FlowShop(times, release=release, due=due - 10, weights=weights)
    for order in itertools.permutations(range(n)):
        schedule, free = earliest_schedule(shop, order), [0] * m
        for job in order:
            at = release[job]
            for machine in range(m):
                at = free[machine] = max(at, free[machine]) + times[job, machine]
            assert schedule.end[job].tolist() == free
        for problem in (make_problem(shop, objective) for objective in OBJECTIVES):
            assert free[-1] <= problem.horizon
            assert schedule_value(schedule, problem) <= problem.ceiling


@pytest.mark.parametrize(
    ("order", "cause"),
    [
        ([0, 0], "repeats 0 and lacks 1"),
        ([0, 2], "holds 2"),
        ([-1, 0], "holds -1"),
        ([0], "shape"),
        ([0.0, 1.0], "integers"),
    ],
)
def test_what_is_no_permutation_is_refused(order, cause):
    with pytest.raises(gs.InputError, match=cause):
        earliest_schedule(SHOP, order)


@pytest.mark.parametrize(
    ("score", "cause"),
    [(Score(7, 0, 1), "makespan is 0.8, not 0.7"), (Score(8, 9, 1), "below its own lower bound")],
)
def test_no_result_can_be_made_with_a_false_score(score, cause):
    with pytest.raises(gs.ScheduleError, match=cause):
        replace(result_of_order(SHOP, "makespan", ["2", "1"]), _score=score)


def test_optimal_means_that_the_bound_is_met():
    result = result_of_order(SHOP, "makespan", ["2", "1"])
    assert replace(result, _score=Score(8, 8, 1)).optimal
    assert not replace(result, _score=Score(8, 7, 1)).optimal
