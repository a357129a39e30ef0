"""Sizes under a time limit, and searches that stay on the device."""

import numpy as np
import pytest

import gpusched as gs
from gpusched.backends import open_backend, stopwatch
from gpusched.backends.cuda.search import walkers
from gpusched.backends.draws import shuffled
from gpusched.backends.interface import (
    AnnealingRule,
    Breeding,
    Crossover,
    GreedyRule,
    HeatBathRule,
    Move,
    TabuRule,
)
from gpusched.backends.stopwatch import Stopwatch
from gpusched.variants.permutation.samples import sample_problem
from tests.shops import random_shop

SHOP = random_shop(5, 14, 5, extras=False)
GREEDY, TABU = GreedyRule(2, True, 32), TabuRule(Move.INSERT, 1, 2)
BREEDING = Breeding(1, (2, 2), (Crossover.MX,), Move.INSERT, 0, automatic=False)


@pytest.fixture
def still_clock(monkeypatch):
    monkeypatch.setattr(stopwatch, "perf_counter", lambda: 0.0)


def opened(name, jobs, objective="makespan"):
    return open_backend(name, sample_problem(objective, jobs, 5), Stopwatch())


def outcome(result):
    history = [(each.iteration, each.value) for each in result.history]
    return result.order.tolist(), history, result.iterations, result.evaluations, result.stopped_by


@pytest.mark.parametrize(
    ("rule", "jobs", "registers", "each"),
    [
        (GREEDY, 100, 100, 2),  # 16 warps have registers, and a block has 7
        (GREEDY, 100, 64, 4),
        (GREEDY, 500, 32, 2),  # a block stages 48,000 bytes of the 102,400
        (TABU, 100, 64, 4),
        (AnnealingRule(Move.INSERT), 100, 160, 8),
        (AnnealingRule(Move.INSERT), 100, 32, 16),
        (HeatBathRule(0, 0, 0), 100, 160, 8),
        (BREEDING, 100, 64, 128),
        (BREEDING, 500, 64, 64),
    ],
)
def test_sizes_follow_what_a_multiprocessor_holds(machine, rule, jobs, registers, each):
    machine.cards[0].processors, machine.cards[0].registers = 128, registers
    assert opened("cuda", jobs).rows_to_fill(rule) == 128 * each


def test_one_long_tabu_step_fills_the_card_alone(machine):
    machine.cards[0].processors = 128
    assert opened("cuda", 800, "flowtime").rows_to_fill(TABU) < 4


def test_every_walker_of_a_timed_run_is_resident(machine):
    machine.cards[0].processors, machine.cards[0].registers = 3, 255
    result = gs.solve(SHOP, algorithm="tabu", backend="cuda", iterations=1, time_limit=1e6)
    assert result.parameters["walkers"] == machine.launches[-1].blocks == 3 * 4
    assert machine.launches[-1].threads == 2 * 32


@pytest.mark.parametrize("count", [2, 32, 33, pytest.param(1100, marks=pytest.mark.exhaustive)])
def test_the_device_ranks_as_the_host_does(machine, count):
    """Six jobs have few values, so most rows tie. Parents are drawn from all ranks."""
    rule = Breeding(1, (count, count), (Crossover.MX,), Move.SWAP, 2**31, automatic=False)

    def generations(backend):
        orders = backend.upload(shuffled(count, count, 6))
        population = backend.population(orders, None, backend.evaluate(orders), rule)
        slices = (population.advance([seed]) for seed in range(4))
        leaders = [(*lowest, *backend.download(rows)[0]) for lowest, rows in slices]
        # The device alternates between two arrays, and so is back in the first.
        return leaders, backend.download(getattr(population, "orders", orders)).tolist()

    assert generations(opened("cuda", 6)) == generations(opened("reference", 6))
    assert any(launch.kernel == "merge_runs" for launch in machine.launches)


@pytest.mark.parametrize(
    "parameters",
    [{}, {"coding": "rank"}, {"stall": 3, "restart": True}, {"stall": 4, "generations": 7, "repeats": 3}],
    ids=str,
)
def test_slices_of_many_generations_change_nothing(still_clock, parameters):
    parameters = {"population": 6, "initial": "random", **parameters}
    options = {"algorithm": "genetic", "parameters": parameters, "iterations": 25}
    cuda, reference = (gs.solve(SHOP, backend=name, **options) for name in ("cuda", "reference"))
    assert outcome(cuda) == outcome(reference)
    assert [event.iteration for event in cuda.events] == [event.iteration for event in reference.events]


def test_a_slice_of_generations_takes_one_wait(machine, still_clock):
    backend = opened("cuda", 6)
    orders = backend.upload(shuffled(0, 3, 6))
    population = backend.population(orders, None, backend.evaluate(orders), BREEDING)
    machine.waits, machine.bytes_to_device = 0, 0
    assert [len(population.advance(range(99))[0]) for _ in range(3)] == [1, 4, 16]
    assert (machine.waits, machine.bytes_to_device) == (3, 0)


def test_a_trace_stays_on_the_device_unless_it_holds_a_record(machine, monkeypatch):
    monkeypatch.setattr(walkers, "SHORT_TRACE", 0)
    cuda, reference = (
        backend.tabu_walkers(backend.upload(shuffled(0, 2, 14)), TABU, 0)
        for backend in (opened("cuda", 14), opened("reference", 14))
    )
    first, second = reference.advance(3), reference.advance(3)
    machine.bytes_to_host = 0
    np.testing.assert_array_equal(cuda.advance_against(3, first.min()), first[:, -1:])
    assert machine.bytes_to_host == 2 * 8
    np.testing.assert_array_equal(cuda.advance_against(3, second.min() + 1), second)
