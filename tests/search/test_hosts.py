"""Solving gives the same run in whatever thread or process it is called."""

import multiprocessing
import signal
import threading
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor

import pytest

import gpusched as gs
from tests.shops import random_shop

pytestmark = pytest.mark.slow

SHOP = random_shop(0, 60, 9, extras=False)
OPTIONS = {"algorithm": "tabu", "iterations": 200, "backend": "cpu", "threads": 2}


def outcome(result):
    return result.order.tolist(), result.history


def test_two_threads_solve_at_once_and_each_gets_its_own_callbacks():
    both = threading.Barrier(2, timeout=300)

    def solve(seed):
        callers = []

        def callback(_):
            callers.append(threading.get_ident())
            if len(callers) == 1:
                both.wait()

        result = gs.solve(SHOP, seed=seed, callback=callback, **OPTIONS)
        assert callers == [threading.get_ident()] * len(result.history)
        return outcome(result)

    with ThreadPoolExecutor(2) as pool:
        together = list(pool.map(solve, (1, 2)))
    assert together == [outcome(gs.solve(SHOP, seed=seed, **OPTIONS)) for seed in (1, 2)]


@pytest.mark.filterwarnings("ignore:.*fork:DeprecationWarning")
@pytest.mark.parametrize("method", sorted({"fork", "spawn"} & {*multiprocessing.get_all_start_methods()}))
def test_a_worker_process_solves_after_its_parent_has(method):
    here = gs.solve(SHOP, **OPTIONS)
    with ProcessPoolExecutor(1, multiprocessing.get_context(method)) as pool:
        assert outcome(pool.submit(gs.solve, SHOP, **OPTIONS).result(300)) == outcome(here)


@pytest.mark.skipif(not hasattr(signal, "pthread_kill"), reason="this system has no such signals")
def test_ctrl_c_from_outside_ends_a_search_that_would_run_for_days():
    endless = {"algorithm": "tabu", "iterations": 10**12, "backend": "cpu", "threads": 2}
    alarm = threading.Timer(0.2, signal.pthread_kill, [threading.get_ident(), signal.SIGINT])
    gs.solve(SHOP, **OPTIONS)
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        result = gs.solve(SHOP, callback=lambda new: new.iteration or alarm.start(), **endless)
    finally:
        alarm.cancel()
        signal.signal(signal.SIGINT, before)
    assert result.stopped_by == "interrupt"
    assert result.value == result.history[-1].value
