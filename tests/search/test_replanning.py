"""A run from an earlier plan is never worse than it, and holds the kept jobs in place."""

import logging
from itertools import permutations

import numpy as np
import pytest

import gpusched as gs
from gpusched.model.frozen_prefix import whole_order_of, with_frozen_prefix
from gpusched.model.problem import make_problem
from gpusched.model.schedule import schedule_of_solution
from gpusched.model.start import match_start
from gpusched.search.algorithms import ALGORITHMS
from gpusched.variants.no_wait.shop import as_no_wait
from tests import no_wait_oracle, oracle
from tests.shops import OBJECTIVES, random_orders, random_shop


def solve(shop, objective="makespan", **options):
    return gs.solve(shop, objective, **{"backend": "reference", "iterations": 2} | options)


def small(algorithm):
    return {"population": 4} if algorithm in ("genetic", "memetic") else {}


@pytest.mark.parametrize("objective", OBJECTIVES)
@pytest.mark.parametrize("setups", [False, True])
@pytest.mark.slow
def test_the_anchor_stands_exactly_for_the_kept_jobs(objective, setups):
    for seed in range(12):
        shop = random_shop(seed, 6, 1 + seed % 4, setups=setups)
        start = match_start(shop, random_orders(seed, 1, 6)[0], 2 + seed % 3)
        problem = with_frozen_prefix(make_problem(shop, objective), start)
        held, moved = [], []
        for order in map(np.array, permutations(range(problem.num_jobs))):
            (moved if order[0] else held).append(problem.variant.host_value(problem, order))
            if not order[0]:
                plan = whole_order_of(order, start).tolist()
                assert held[-1] + problem.offset == oracle.value(shop, objective, plan)
        assert max(held) < min(moved)


@pytest.mark.parametrize("algorithm", ALGORITHMS)
@pytest.mark.parametrize("keep", [0, 3])
@pytest.mark.slow
def test_no_algorithm_ends_above_its_start(algorithm, keep):
    shop = random_shop(4, 7, 3)
    for objective in ("makespan", "tardiness"):
        good = solve(shop, objective, algorithm="beam", parameters={"width": 64})
        for start in (good, random_orders(1, 1, 7)[0]):
            order = list(getattr(start, "order", start))
            result = solve(
                shop, objective, algorithm=algorithm, parameters=small(algorithm), start=start, keep=keep
            )
            assert result.value <= oracle.value(shop, objective, order) == result.history[0].value
            assert result.history[-1].value == result.value
            assert result.order[:keep].tolist() == order[:keep]


@pytest.mark.parametrize("objective", OBJECTIVES)
@pytest.mark.parametrize(
    "rules", [{}, {"setups": True}, {"no_idle": True}], ids=["plain", "setups", "no-idle"]
)
@pytest.mark.slow
def test_auto_finds_the_best_order_behind_the_kept_jobs(objective, rules):
    shop, head = random_shop(5, 6, 3, **rules), [4, 1]
    result = solve(shop, objective, start=[*head, 0, 2, 3, 5], keep=2, iterations=30)
    assert result.order[:2].tolist() == head
    assert result.kept == 2
    assert result.value == min(
        oracle.value(shop, objective, [*head, *rest]) for rest in permutations([0, 2, 3, 5])
    )
    assert result.lower_bound <= oracle.optimum(shop, objective)
    assert (result.stopped_by == "optimal") == result.optimal


def test_kept_jobs_give_the_same_run_on_every_backend(fast_backend):
    shop, options = random_shop(2, 11, 3), {"start": range(9), "keep": 3, "algorithm": "iterated-greedy"}
    fast, slow = solve(shop, backend=fast_backend, **options), solve(shop, **options)
    assert (fast.order.tolist(), fast.history) == (slow.order.tolist(), slow.history)


@pytest.mark.parametrize("rules", [{}, {"no_idle": True}])
def test_keeping_every_job_returns_the_start(rules):
    order = [2, 0, 3, 1]
    assert solve(random_shop(1, 4, 3, **rules), start=order, keep=4).order.tolist() == order


def test_new_jobs_are_inserted_and_old_ones_dropped_with_a_note(caplog):
    before = gs.FlowShop([[3, 9], [8, 2], [5, 5], [1, 1]], jobs=["A", "B", "C", "D"])
    after = gs.FlowShop([[1, 9], [5, 5], [8, 2], [3, 9]], jobs=["New", "C", "B", "A"])
    earlier = solve(before, start=list("BDCA"), keep=4)
    with caplog.at_level(logging.WARNING, "gpusched"):
        result = solve(after, start=earlier, keep=2, iterations=0, algorithm="tabu")
    assert [after.jobs[job] for job in result.order] == ["B", "New", "C", "A"]
    assert result.kept == 1
    assert caplog.messages == [
        "Dropped 1 job of the start that the shop does not have: D.",
        "Inserted 1 job that the start does not have: New.",
    ]


@pytest.mark.parametrize("keep", [0, 2])
def test_a_run_with_no_time_returns_its_start(keep):
    order = random_orders(3, 1, 9)[0].tolist()
    assert solve(random_shop(3, 9, 3), start=order, keep=keep, time_limit=1e-9).order.tolist() == order


def test_a_no_wait_start_keeps_times_that_no_loading_order_gives():
    shop = gs.NoWaitJobShop([[(0, 1), (1, 9)], [(1, 1), (0, 9)], [(2, 2), (1, 1), (2, 8)]])
    plan = schedule_of_solution(shop, [10, 0, 19])
    for start in (plan, solve(shop, algorithm="neh")):
        result = solve(shop, algorithm="neh", start=start)
        assert result.history[0].value == getattr(start, "schedule", start).end.max() >= result.value
    untouched = solve(shop, algorithm="neh", start=plan, time_limit=1e-9)
    assert untouched.schedule.start[:, 0].tolist() == [10, 0, 19]

    slower = gs.NoWaitJobShop([[(0, 1), (1, 20)], *shop.routes[1:]])  # the old times now collide
    result = solve(slower, algorithm="neh", start=plan)
    assert result.history[0].value == no_wait_oracle.value(slower, plan.order)


def test_a_no_wait_flow_shop_keeps_its_first_jobs():
    shop = as_no_wait(gs.FlowShop(np.random.default_rng(0).integers(1, 20, (6, 3))))
    result = solve(shop, start=range(6), keep=2, iterations=30)
    assert result.order[:2].tolist() == [0, 1]
    with pytest.raises(gs.InputError, match="reverse the order"):
        solve(shop, start=range(6), keep=2, parameters={"decoder": "pseudo-active"})
    assert result.value == min(
        no_wait_oracle.value(shop, [0, 1, *rest]) for rest in permutations(range(2, 6))
    )


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"keep": 1}, "give --start with --keep"),
        ({"start": [0, 1], "keep": 3}, "has 2 jobs, so 3 cannot be kept"),
        ({"start": [0, 1], "keep": -1}, "jobs to keep must be a whole number"),
        ({"start": [0, 0]}, "job '1' 2 times"),
        ({"start": [0, 3]}, "holds 3, which is neither"),
        ({"start": [0.5]}, "holds 0.5"),
        ({"start": ["x"]}, "none of this shop's jobs"),
        ({"start": "1,2"}, "not str"),
        ({"start": [0], "keep": 1, "algorithm": "tabu"}, "With no-idle machines, only the auto"),
    ],
)
def test_a_bad_start_is_refused(options, cause):
    with pytest.raises(gs.InputError, match=cause):
        solve(random_shop(0, 3, 2, no_idle=True), **options)


def test_a_job_shop_refuses_to_keep_jobs():
    with pytest.raises(gs.InputError, match="--keep needs jobs that cannot pass"):
        solve(gs.NoWaitJobShop([[(0, 1)], [(1, 1)]]), start=[0, 1], keep=1)
