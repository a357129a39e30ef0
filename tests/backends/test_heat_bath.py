"""Heat-bath annealing: what its steps may do, and that every backend takes the same ones."""

from itertools import groupby

import numpy as np
import pytest

import gpusched as gs
from gpusched.backends.interface import CHANCES, THRESHOLDS, HeatBathRule
from gpusched.model.frozen_prefix import with_frozen_prefix
from gpusched.model.problem import make_problem
from gpusched.model.start import match_start
from gpusched.variants.no_wait.samples import sample_no_wait
from tests import oracle
from tests.backends.operations import assert_search_equals_reference, engine_for
from tests.shops import random_orders, random_shop

MIXED = HeatBathRule(swaps=80, blocks=150, by_family=128)


def walkers_of(backend, problem, rows, rule, noise):
    engine = engine_for(backend, problem)
    walkers = engine.heat_bath_walkers(engine.upload(rows), rule, 5)
    walkers.set_thresholds(np.arange(THRESHOLDS) * noise // THRESHOLDS)
    return engine, walkers


def visited(shop, start, rule, steps):
    """The orders of a walk that is so hot that it takes any move."""
    engine, walkers = walkers_of("reference", make_problem(shop, "makespan"), np.array([start]), rule, 10**9)
    orders = [list(start)]
    for _ in range(steps):
        walkers.advance(1)
        orders.append(engine.download(walkers.orders)[0].tolist())
    return orders


@pytest.mark.parametrize("objective", ["makespan", "tardiness"])
@pytest.mark.parametrize(
    "rules",
    [{}, {"families": 3}, {"setups": True}, {"blocking": "some"}],
    ids=["plain", "families", "setups", "blocking"],
)
@pytest.mark.parametrize("longest", [9, 10**4, 10**10])  # 32, 16 and 8 lanes
@pytest.mark.everyday(objective="tardiness", longest=9, cuda=True)
@pytest.mark.one_in(3)
@pytest.mark.slow
def test_walks_equal_the_reference_and_have_the_oracles_values(fast_backend, objective, rules, longest):
    """With 70 jobs the places are sampled, and the first walker starts with long runs."""
    for jobs in (1, 2, 70):
        shop = random_shop(3, jobs, 3, longest=longest, **rules)
        problem, rows = make_problem(shop, objective), random_orders(0, 2, jobs)
        rows[0] = np.argsort(problem.ticks.setup_rows, kind="stable")
        outcomes = []
        for backend in ("reference", fast_backend):
            engine, walkers = walkers_of(backend, problem, rows, MIXED, 4 * longest)
            traces = [walkers.advance(steps).tolist() for steps in (1, 39)]
            orders = [engine.download(each).tolist() for each in (walkers.orders, walkers.best_orders)]
            outcomes.append((traces, *orders))
        assert outcomes[1] == outcomes[0]
        traces, _, best_orders = outcomes[1]
        assert [row[-1] for row in traces[-1]] == [oracle.value(shop, objective, o) for o in best_orders]


@pytest.mark.parametrize("chained", [False, True])
@pytest.mark.exhaustive
def test_no_wait_walks_equal_the_reference(chained):
    """With 12 jobs a step's moves take two batches."""
    assert_search_equals_reference("cpu", sample_no_wait(12, 3, chained=chained), "heat bath")


@pytest.mark.exhaustive
def test_walks_with_kept_jobs_equal_the_reference():
    """Lanes that skip a job must leave its lead time, and its share of both objectives, uncounted."""
    shop = random_shop(2, 40, 3, longest=2, families=3)
    problem = make_problem(shop, "max-tardiness").then_makespan()
    short = with_frozen_prefix(problem, match_start(shop, list(range(40)), 4))
    assert_search_equals_reference("cpu", short, "heat bath")


def test_without_noise_a_walk_never_gets_worse():
    shop = random_shop(1, 12, 3, families=3)
    engine, walkers = walkers_of(
        "reference", make_problem(shop, "flowtime"), random_orders(0, 1, 12), MIXED, 0
    )
    values = []
    for _ in range(40):
        walkers.advance(1)
        values.append(oracle.value(shop, "flowtime", engine.download(walkers.orders)[0].tolist()))
    assert values == sorted(values, reverse=True)
    assert values[-1] < values[0]


def test_swaps_by_family_leave_the_sequence_of_families():
    families = [job % 3 for job in range(12)]
    shop = gs.FlowShop(
        np.ones((12, 2), int), families=families, setups=1 - np.eye(3, dtype=int)[None].repeat(2, 0)
    )
    orders = visited(shop, range(12), HeatBathRule(swaps=CHANCES, blocks=0, by_family=CHANCES), 20)
    assert all([families[job] for job in order] == families for order in orders)
    assert len(set(map(tuple, orders))) > 10


def test_a_whole_run_moves_in_one_step_and_splits_no_other():
    families = [job // 6 for job in range(18)]
    shop = gs.FlowShop(
        np.ones((18, 2), int), families=families, setups=1 - np.eye(3, dtype=int)[None].repeat(2, 0)
    )
    problem, rule = make_problem(shop, "makespan"), HeatBathRule(swaps=0, blocks=CHANCES, by_family=CHANCES)
    engine, walkers = walkers_of("reference", problem, np.tile(np.arange(18), (40, 1)), rule, 10**9)
    walkers.advance(1)
    runs = {
        tuple(f for f, _ in groupby(families[job] for job in row)) for row in engine.download(walkers.orders)
    }
    assert {(1, 0, 2), (0, 2, 1)} <= runs
    assert {len(each) for each in runs} == {3, 4}  # a part of a run leaves the rest behind
