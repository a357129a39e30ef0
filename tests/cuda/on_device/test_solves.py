"""Whole solves equal the CPU's on every kind of device, and survive its troubles."""

import logging
import re
from functools import cache
from itertools import count

import cupy
import pytest

import gpusched as gs
from gpusched.backends import open_backend
from gpusched.backends.cuda.backend import CudaBackend
from gpusched.backends.cuda.device.kernels import STATIC_SHARED_BYTES
from gpusched.backends.cuda.launch import sizing
from gpusched.backends.cuda.launch.plan import Override
from gpusched.backends.draws import shuffled
from gpusched.backends.interface import Halted, Move
from gpusched.backends.stopwatch import Stopwatch
from gpusched.search.algorithms import ALGORITHMS
from gpusched.variants.permutation.samples import sample_problem
from tests.shops import random_orders, random_shop

SHOP = random_shop(5, 14, 5, extras=False)
ILLEGAL_ADDRESS, LAUNCH_TIMEOUT = 700, 702
PARAMETERS = {
    "tabu": {"walkers": 12},
    "iterated-greedy": {"walkers": 5, "removed": 2},
    "genetic": {"population": 60},
    "memetic": {"population": 12, "steps": 3},
}


def solved(algorithm, backend, objective="makespan", iterations=2, **options):
    parameters = PARAMETERS.get(algorithm, {})
    return gs.solve(
        SHOP,
        objective,
        algorithm=algorithm,
        parameters=parameters,
        iterations=iterations,
        backend=backend,
        **options,
    )


def outcome(result):
    return result.order.tolist(), result.history, result.iterations, result.stopped_by


@cache
def on_the_cpu(algorithm, objective="makespan"):
    return outcome(solved(algorithm, "cpu", objective))


@pytest.mark.parametrize("objective", ["makespan", "tardiness"])
@pytest.mark.parametrize("staged", [True, False], ids=["shared", "global"])
@pytest.mark.parametrize("algorithm", ALGORITHMS)
@pytest.mark.everyday(staged=True)
@pytest.mark.everyday(objective="makespan", algorithm=["tabu", "beam"])
def test_with_the_times_in_either_memory(machine, algorithm, staged, objective):
    if not staged:
        machine.cards[0].shared_bytes = STATIC_SHARED_BYTES
    assert outcome(solved(algorithm, "cuda", objective)) == on_the_cpu(algorithm, objective)
    assert {
        launch.shared_bytes > 0 for launch in machine.launches if re.search("Shop|Tree", launch.kernel)
    } == {staged}


@pytest.mark.parametrize("algorithm", ALGORITHMS)
def test_on_the_second_device(machine, algorithm):
    machine.cards[0].memory = 0
    assert outcome(solved(algorithm, "cuda", device=1)) == on_the_cpu(algorithm)
    assert {launch.device for launch in machine.launches} == {1}
    assert machine.contexts == {1}


@pytest.mark.parametrize("objective", ["makespan", "tardiness"])
@pytest.mark.parametrize("algorithm", ALGORITHMS)
@pytest.mark.everyday(objective="makespan")
def test_with_the_plans_of_a_large_card(machine, algorithm, objective):
    machine.cards[0].processors = 132
    assert outcome(solved(algorithm, "cuda", objective)) == on_the_cpu(algorithm, objective)


def test_each_device_opts_in_to_its_own_shared_memory(machine):
    """The table has 80 KB: more than a block gets unasked, and more than the second card has at all."""
    shop, orders = random_shop(0, 1024, 20, extras=False), random_orders(0, 2, 1024)
    expected = gs.Evaluator(shop, backend="reference").evaluate(orders).tolist()
    engines = [gs.Evaluator(shop, backend="cuda", device=device) for device in (0, 1)]
    assert [engine.evaluate(orders).tolist() for engine in engines] == [expected, expected]
    assert [(launch.device, launch.shared_bytes) for launch in machine.launches] == [(0, 81920), (1, 0)]


@pytest.mark.parametrize(
    ("algorithm", "memory"),
    [("iterated-greedy", 13_000), ("tabu", 8000), ("genetic", 10_000), ("memetic", 8000)],
)
def test_with_little_memory(machine, algorithm, memory):
    machine.cards[0].memory = memory
    assert outcome(solved(algorithm, "cuda")) == on_the_cpu(algorithm)
    assert machine.refusals


@pytest.mark.parametrize("algorithm", ["auto", "beam"])
def test_with_less_memory_than_the_widest_beam_would_take(machine, algorithm):
    solved(algorithm, "cuda")
    machine.cards[0].memory = machine.peak_bytes - 1
    assert outcome(solved(algorithm, "cuda")) == on_the_cpu(algorithm)
    assert machine.refusals


def test_with_little_memory_behind_cupys_pool(machine):
    machine.cards[0].memory, pool = 12_000, cupy.cuda.MemoryPool()
    with cupy.cuda.using_allocator(pool.malloc):
        assert outcome(solved("tabu", "cuda")) == on_the_cpu("tabu")
    pool.free_all_blocks()
    assert machine.refusals


def test_an_evaluator_takes_more_orders_than_the_device_can_hold(machine):
    machine.cards[0].memory = 8000
    orders = random_orders(0, 200, 14)
    cuda, cpu = (gs.Evaluator(SHOP, backend=backend) for backend in ("cuda", "cpu"))
    assert cuda.evaluate(orders).tolist() == cpu.evaluate(orders).tolist()
    assert cuda.scan(orders[:9]).tolist() == cpu.scan(orders[:9]).tolist()


def test_with_no_memory_for_the_population(machine):
    machine.cards[0].memory = 3000
    with pytest.raises(gs.BackendError, match="GPU 0 is out of memory: free some"):
        solved("genetic", "cuda")


def test_only_values_and_ranks_cross_the_bus(machine):
    def traffic(generations):
        machine.bytes_to_host = machine.bytes_to_device = 0
        assert solved("genetic", "cuda", "flowtime", generations).iterations == generations
        return machine.bytes_to_host + machine.bytes_to_device

    values_and_ranks, best_order, small_change = 60 * (8 + 4), 14 * 4, 32
    assert traffic(6) - traffic(2) <= 4 * (values_and_ranks + best_order + small_change)


@pytest.mark.parametrize("status", [ILLEGAL_ADDRESS, LAUNCH_TIMEOUT])
@pytest.mark.parametrize("algorithm", ["tabu", "genetic", "memetic", "iterated-greedy", "beam"])
def test_a_fault_in_mid_run_returns_the_best_so_far(machine, caplog, algorithm, status):
    seen = []

    def fail_soon(improvement):
        seen.append(improvement)
        if len(seen) == 2:
            machine.before_launch = lambda launch: setattr(machine, "fault", status)

    result = solved(algorithm, "cuda", "flowtime", 1000, callback=fail_soon)
    assert (result.stopped_by, result.value) == ("fault", seen[-1].value)
    assert "GPU 0 failed (cudaError" in caplog.text
    assert caplog.records[-1].levelno == logging.WARNING


def test_a_long_scan_is_halted_between_launches(machine, monkeypatch):
    stopwatch = Stopwatch(3.5)
    monkeypatch.setattr(stopwatch, "elapsed", lambda: len(machine.launches))  # a second for each
    monkeypatch.setattr(sizing.LaunchSizer, "budget", lambda self, kernel: 1)
    backend = open_backend("cuda", sample_problem("tardiness", 200, 5), stopwatch)
    with pytest.raises(Halted):
        backend.scan(backend.upload(shuffled(0, 1, 200)), Move.INSERT)
    assert len(machine.launches) == 4


def test_the_quick_first_steps_of_neh_earn_no_longer_launches(card, monkeypatch):
    """Else they would size the launches of its later steps, which take many times as long."""
    recorded = []
    monkeypatch.setattr(sizing.LaunchSizer, "record", lambda self, kernel, cost, _: recorded.append(cost))
    backend = CudaBackend(sample_problem("flowtime", 60, 5), Stopwatch(), card, Override(1, True))
    orders = backend.upload(shuffled(0, 1, 60))
    backend.insert_jobs(orders, 1, 60, latest=False)
    backend.insert_jobs(orders, 59, 60, latest=False)
    all_steps, last_step = recorded
    assert all_steps < 59 * last_step


def test_launch_time_is_counted_and_slow_launches_are_cut_short(machine, monkeypatch):
    clock = count(step=50)  # so every launch seems to take 50 seconds
    monkeypatch.setattr("gpusched.backends.cuda.device.gpu.perf_counter", lambda: next(clock))
    stopwatch = Stopwatch()
    backend = open_backend("cuda", sample_problem("makespan", 14, 5), stopwatch)
    orders = backend.upload(shuffled(0, 1, 14))
    backend.insert_jobs(orders, 1, 8, latest=False)
    assert len(machine.launches) == 1
    backend.insert_jobs(orders, 8, 14, latest=False)
    assert len(machine.launches) == 1 + 6
    assert stopwatch.kernel_seconds == 7 * 50
