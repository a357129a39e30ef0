"""Under a time limit the CPU starts at once. A GPU adds to its work, and its troubles take nothing away."""

import logging
import math
import threading

import numpy as np
import pytest

import gpusched as gs
from gpusched.backends import cuda
from gpusched.backends.cuda.device import compiler
from gpusched.backends.cuda.device.kernels import source_of
from gpusched.cli.summary import describe
from gpusched.model.schedule import schedule_of_solution
from gpusched.study.pools import process_pool
from gpusched.variants.no_wait.search import workers
from tests import hybrid_oracle, hybrid_shops, oracle
from tests.lockstep import Lockstep
from tests.shops import random_job_shop, random_shop

SHOP = random_shop(5, 30, 5, extras=False)
LIMIT, TICK = 20, 0.05
ILLEGAL_ADDRESS = 700
GENETIC = {"algorithm": "genetic", "parameters": {"population": 20}}


@pytest.fixture(autouse=True)
def few_walkers(monkeypatch):
    """The emulator would take long over as many as fill even a pretend card."""
    monkeypatch.setattr("gpusched.backends.cuda.backend.CudaBackend.rows_to_fill", lambda *_: 2)


@pytest.fixture
def clock(machine, monkeypatch):
    clock = Lockstep(monkeypatch, TICK)
    yield clock
    clock.finish()


def solved(clock, shop=SHOP, objective="flowtime", **options):
    try:
        return gs.solve(shop, objective, **{"time_limit": LIMIT, "threads": 1} | options)
    finally:
        clock.finish()


def outcome(result):
    return result.order.tolist(), result.history, result.iterations, result.stopped_by


def warnings(caplog):
    return [record.message for record in caplog.records if record.levelno >= logging.WARNING]


@pytest.fixture
def alone(clock):
    """The same solve on the CPU, once its kernels are loaded, since compiling looks at the clock too."""
    solved(clock, backend="cpu")
    result = solved(clock, backend="cpu")
    assert result.stopped_by == "time_limit"
    return result


def test_a_gpu_that_is_never_ready_changes_nothing(clock, alone, monkeypatch, caplog):
    find_card = cuda.find_card
    monkeypatch.setattr(cuda, "find_card", lambda device: clock.spend(math.inf) or find_card(device))
    result = solved(clock)
    assert outcome(result) == outcome(alone)
    assert (result.backend, result.gpu) == ("cpu", gs.GpuWork(status="not ready"))
    assert "GPU          was not ready before the search ended" in describe(result)
    assert not warnings(caplog)


def test_a_gpu_that_takes_a_fifth_of_a_second_for_each_launch(clock, alone, machine, caplog):
    machine.before_launch = lambda launch: clock.spend(0.2)
    result = solved(clock)
    assert result.value <= alone.value
    assert result.stopped_by == "time_limit"
    assert result.seconds < LIMIT + 10 * TICK
    assert (result.backend, result.gpu.status) == ("cpu+cuda", "searched")
    assert not warnings(caplog)


@pytest.mark.parametrize("seed", range(6))
@pytest.mark.everyday(seed=[0, 1])
def test_a_gpu_that_fails_at_a_random_launch_costs_one_warning(clock, alone, machine, caplog, seed):
    fatal = np.random.default_rng(seed).integers(160)

    def before_launch(launch):
        clock.spend(0.1)
        machine.fault = ILLEGAL_ADDRESS if len(machine.launches) >= fatal else 0

    machine.before_launch = before_launch
    result = solved(clock)
    assert result.value <= alone.value
    assert (result.stopped_by, result.gpu.status) == ("time_limit", "failed")
    assert result.seconds < LIMIT + 10 * TICK
    (warning,) = warnings(caplog)
    assert warning.startswith("GPU 0 failed (cudaErrorIllegalAddress")
    assert warning.endswith("The search goes on without the GPU.")


def test_a_fast_gpu_finds_the_optimum_and_proves_it(clock, tmp_path):
    shop, heard = random_shop(5, 7, 5, extras=False), []
    result = solved(clock, shop, callback=lambda new: heard.append((new, threading.current_thread())))
    assert result.value == oracle.optimum(shop, "flowtime")
    assert (result.stopped_by, result.optimal, result.backend) == ("optimal", True, "cpu+cuda")
    assert (result.gpu.found_best, result.gpu.proved, result.gpu.improvements) == (True, True, 1)
    assert 0 < result.gpu.evaluations <= result.evaluations
    assert heard == [(new, threading.current_thread()) for new in result.history]
    text = "\n".join(describe(result))
    assert "1 improvement (the best schedule is its own), and proved the optimum\nCPU  " in text

    gs.save(result, tmp_path / "plan.json")
    stored = gs.load_result(tmp_path / "plan.json", shop).gpu
    assert vars(stored) == vars(result.gpu) | {"joined_seconds": pytest.approx(result.gpu.joined_seconds)}


@pytest.mark.parametrize(
    ("shop", "options"),
    [
        (SHOP, GENETIC),
        (SHOP, {"start": range(30), "keep": 4, **GENETIC}),
        (random_shop(5, 10, 5, setups=True), {}),
        (SHOP, {"uncertainty": "scenarios", "spread": 0.3, "scenarios": 3, **GENETIC}),
        (random_job_shop(5, 10, 4), {"objective": "makespan", **GENETIC}),
    ],
    ids=["genetic", "kept jobs", "walkers", "scenarios", "no-wait"],
)
@pytest.mark.everyday(options=GENETIC)
def test_the_orders_of_a_gpus_search_are_used(machine, monkeypatch, caplog, shop, options):
    clock = Lockstep(monkeypatch, tick=1)  # the CPU gets a step or two
    # A launch of walkers fills a slice, or the next slice would be longer, and so on without end.
    machine.before_launch = lambda launch: clock.spend(0.06 if "greedy" in launch.kernel else 0.03)
    result = solved(clock, shop, **{"time_limit": 16} | options)
    assert result.gpu.improvements > 0
    values = [new.value for new in result.history]
    assert values == sorted(set(values), reverse=True)
    assert result.uncertain or values[-1] == result.value  # an estimate comes from other scenarios
    assert not warnings(caplog)


@pytest.mark.exhaustive
def test_a_gpus_order_replaces_a_hybrid_plan_only_if_it_is_better(machine, monkeypatch, caplog):
    """The plan is one that no order stands for."""
    spec = hybrid_shops.random_spec(
        3, 14, 3, **dict.fromkeys(hybrid_shops.FEATURES, False) | {"parallel": True}
    )
    shop, clock = hybrid_shops.shop_of(spec), Lockstep(monkeypatch, tick=1)
    machine.before_launch = lambda launch: clock.spend(0.06 if "greedy" in launch.kernel else 0.03)
    plan = schedule_of_solution(shop, hybrid_shops.solution_of(spec, hybrid_shops.random_plan(spec, 0)))
    result = solved(clock, shop, time_limit=16, start=plan, **GENETIC)
    assert result.gpu.improvements > 0
    timetable = hybrid_shops.timetable_of(spec, result.schedule)
    assert not list(hybrid_oracle.faults(spec, timetable))
    assert result.value == hybrid_oracle.value(spec, "flowtime", hybrid_oracle.ends_of(timetable))

    # The second job must pass the first halfway. Either order takes 14, and the plan 12.
    shop = gs.HybridFlowShop([[1, 4, 4, 1], [4, 1, 1, 4]])
    plan = schedule_of_solution(shop, np.array([[[0, 1, 2, 3]] * 2, [[0, 0, 1, 1], [1, 1, 0, 0]]]))
    monkeypatch.setattr("gpusched.variants.hybrid.variant.Hybrid.lower_bound", lambda *_: 0)
    result = solved(clock, shop, "makespan", time_limit=16, start=plan, **GENETIC)
    assert (result.value, result.gpu.status, result.gpu.found_best) == (12, "searched", False)
    assert not warnings(caplog)


def test_a_gpu_at_work_gets_the_time_that_the_cpus_search_leaves(clock, machine, monkeypatch):
    monkeypatch.setattr("gpusched.search.partner.WATCH_SECONDS", 0)
    machine.before_launch = lambda launch: clock.spend(0.2)
    options = {"algorithm": "beam", "parameters": {"growth": 1000, "memory": 1}}
    assert solved(clock, backend="cpu", **options).stopped_by == "finished"
    assert solved(clock, **options).stopped_by == "time_limit"


def test_a_gpu_whose_beam_prunes_too_much_proves_nothing(clock, alone, monkeypatch, caplog):
    monkeypatch.setattr(
        compiler, "source_of", lambda files: source_of(files).replace("< level.cutoff", "< 0")
    )
    monkeypatch.setattr(compiler, "_loaded", {})
    result = solved(clock)
    assert outcome(result) == outcome(alone)
    assert result.lower_bound == alone.lower_bound
    (warning,) = warnings(caplog)
    assert "GPU 0 failed its self-test (beam)" in warning


@pytest.mark.parametrize(
    "options",
    [{"iterations": 1}, {"iterations": 1, "time_limit": 600, "backend": "cuda"}],
    ids=["auto", "cuda"],
)
def test_without_a_time_limit_or_when_named_the_gpu_searches_alone(machine, options):
    result = gs.solve(SHOP, "flowtime", algorithm="neh", **options)
    assert (result.backend, result.gpu) == ("cuda", None)


def test_a_no_wait_search_beside_a_gpu_has_the_threads_that_it_was_given(machine, monkeypatch):
    sizes = []

    def enough(threads, stopwatch):
        sizes.append(threads)
        raise KeyboardInterrupt

    monkeypatch.setattr(workers, "ThreadPool", enough)
    for backend in ("auto", "cuda"):
        assert gs.solve(random_job_shop(5, 10, 4), iterations=1, threads=3, backend=backend).backend == "cuda"
    assert sizes == [3, 3]


def test_each_usable_gpu_gets_a_worker_and_a_share_of_the_cores(machine, monkeypatch, caplog):
    def pool(backend="auto", threads=None):
        return [(each.device, each.threads) for each in process_pool.local_workers(backend, threads)]

    monkeypatch.setattr(process_pool, "usable_cores", lambda: 8)
    assert pool() == [(0, 4), (1, 4)]
    assert pool(threads=1) == [(0, 1), (1, 1)]
    machine.cards[0].capability = 61
    assert pool() == pool("cuda") == [(1, 8)]
    assert "A GPU gets no worker. The installed NVRTC cannot compile" in caplog.text
    machine.cards[1].memory = 0
    assert pool() == [(None, 1)] * 8
    with pytest.raises(gs.BackendError, match="cannot compile"):
        pool("cuda")
