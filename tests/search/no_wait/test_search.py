"""The default solver on shops that are too large to prove. Every result has passed the schedule checker."""

import threading

import numpy as np
import pytest

import gpusched as gs
from gpusched.search.runner import begin
from gpusched.search.task import prepare
from gpusched.variants.no_wait import starts as timetable
from gpusched.variants.no_wait.search import beam, flow_shop
from gpusched.variants.no_wait.search.annealing import anneal_parts
from gpusched.variants.no_wait.search.workers import Workers
from tests.no_wait_oracle import collide, operations
from tests.search.outcomes import outcome
from tests.shared_data import shared_path
from tests.shops import random_job_shop

pytestmark = pytest.mark.slow


def job_shop(jobs, machines=6, factor=1):
    rng = np.random.default_rng([jobs, machines])
    times = (rng.integers(1, 99, (jobs, machines)) * factor).tolist()
    return gs.NoWaitJobShop(
        [list(zip(rng.permutation(machines).tolist(), row, strict=True)) for row in times]
    )


def flow_with_zeros(jobs):
    rng = np.random.default_rng(jobs)
    times = rng.integers(1, 99, (jobs, 6)) * (rng.random((jobs, 6)) > 0.3)
    return gs.NoWaitJobShop([list(enumerate(row)) for row in times.tolist()])


def solve(shop, **options):
    return gs.solve(shop, **{"backend": "reference"} | options)


@pytest.mark.parametrize(
    ("shop", "iterations"),
    [(job_shop(14), 30), (job_shop(45), 12), (flow_with_zeros(25), 8), (gs.load("ta101", no_wait=True), 5)],
)
def test_threads_and_backends_change_nothing(shop, iterations):
    results = [
        solve(shop, iterations=iterations, seed=3, **hardware)
        for hardware in ({}, {"backend": "cpu", "threads": 3})
    ]
    assert outcome(results[0]) == outcome(results[1])
    assert np.array_equal(results[0].schedule.start, results[1].schedule.start)
    assert results[0].iterations == iterations or results[0].optimal


def test_seeds_search_differently():
    assert len({solve(job_shop(45), iterations=3, seed=seed).value for seed in range(4)}) > 1


@pytest.mark.parametrize("shop", [job_shop(1), job_shop(40), flow_with_zeros(9)])
def test_there_is_a_schedule_before_any_search(shop):
    result = solve(shop, iterations=0)
    assert (result.iterations, len(result.history)) == (0, 1)


@pytest.mark.parametrize(
    "routes", [[[(0, 5), (0, 2)]], [[(0, 0), (1, 0)]] * 3, [[(0, 4)], [(1, 7)], [(0, 0)]]]
)
def test_trivial_shops_are_optimal_at_once(routes):
    result = solve(gs.NoWaitJobShop(routes), iterations=5)
    assert (result.value, result.optimal) == (max(sum(time for _, time in route) for route in routes), True)


@pytest.mark.parametrize(("name", "best_found"), [("la29", 2341), ("la31", 3418)])
@pytest.mark.exhaustive
def test_a_short_run_reaches_the_prototypes_values(name, best_found):
    shop = gs.load(shared_path(f"data/jobshop/{name}.txt"), no_wait=True)
    assert solve(shop, iterations=28).value <= 1.01 * best_found


@pytest.mark.parametrize("factor", [1, 2**44])
@pytest.mark.everyday(factor=1)
def test_the_beam_is_far_better_than_loading_at_random(factor):
    shop = job_shop(70, factor=factor)
    orders = np.argsort(np.random.default_rng(0).random((30, 70)))
    routes = prepare(shop).problem.variant.routes
    loaded = min(timetable.makespan(routes, routes.super_active(order)) for order in orders)
    assert solve(shop, iterations=4).value < 0.8 * loaded


def test_batches_cost_little(monkeypatch):
    whole = solve(job_shop(90), iterations=5).value
    monkeypatch.setattr(beam, "BATCH_JOBS", 30)
    assert whole < solve(job_shop(90), iterations=15).value < 1.2 * whole


def test_long_routes_get_small_batches_and_windows_and_no_proof(monkeypatch):
    first = solve(job_shop(12), iterations=0).value
    monkeypatch.setattr(timetable, "MAX_CLASHES", 100)
    result = solve(job_shop(12), iterations=36)
    assert result.value < first
    assert not result.optimal


def test_a_flow_shop_beyond_the_tours_is_searched_as_a_job_shop(monkeypatch):
    monkeypatch.setattr(flow_shop, "MAX_JOBS", 10)
    assert 3160 <= solve(gs.load("ta031", no_wait=True), iterations=8).value < 1.05 * 3160


@pytest.mark.parametrize("seed", range(6))
def test_windows_shorten_a_schedule_and_keep_it_feasible(seed):
    routes = [*random_job_shop(seed, 40, 9, longest=[9, 99][seed % 2]).routes, [(0, 1), (9, 90), (1, 1)]]
    workers = Workers(begin(prepare(gs.NoWaitJobShop(routes), iterations=99), backend="reference"))
    workers.offer(timetable.one_by_one(workers.routes))
    first = workers.run.best_value
    for jobs in (2, 5, 9, 9, 30):
        anneal_parts(workers, jobs, 1000)
        placed = []
        for route, start in zip(routes, workers.best.tolist(), strict=True):
            assert not collide(route, start, placed)
            placed += operations(route, start)
    assert max(end for _, _, end in placed) == workers.run.best_value < 0.9 * first


def test_a_start_is_kept_and_built_on():
    shop = job_shop(45)
    good = solve(shop, iterations=9)
    assert solve(shop, iterations=1, start=good).value == good.value
    loaded = solve(shop, iterations=0, start=good.order)
    assert solve(shop, iterations=9, start=good.order).value < loaded.value


def test_a_flow_shop_that_is_not_yet_proved_has_a_close_bound():
    result = solve(gs.load("ta101", no_wait=True), iterations=2)
    assert 0.995 * 19531 < result.lower_bound < 19531 <= result.value < 1.005 * 19531


def test_the_time_limit_ends_a_run_and_its_threads(ticking_clock):
    before = set(threading.enumerate())
    assert solve(job_shop(45), time_limit=0.1).stopped_by == "time_limit"
    assert set(threading.enumerate()) <= before


@pytest.mark.parametrize("stopped_by", ["callback", "interrupt"])
def test_a_run_can_be_stopped_from_the_calling_thread(stopped_by):
    seen = []

    def callback(improvement):
        assert threading.current_thread() is threading.main_thread()
        seen.append(improvement.value)
        if len(seen) == 3 and stopped_by == "interrupt":
            raise KeyboardInterrupt
        return len(seen) == 3

    result = solve(job_shop(45), iterations=50, callback=callback)
    assert (result.stopped_by, result.value) == (stopped_by, seen[2])
