"""Scenarios of uncertain times on every path through the kernels, whichever the planner would choose."""

from dataclasses import replace

import cupy
import numpy as np
import pytest

import gpusched as gs
from gpusched.backends.cuda.backend import CudaBackend
from gpusched.backends.cuda.launch import sizing
from gpusched.backends.cuda.launch.plan import Override
from gpusched.backends.cuda.selftest import wrong_operations
from gpusched.backends.interface import Halted
from gpusched.backends.stopwatch import Stopwatch
from gpusched.model.shop import ticks_of
from gpusched.variants.uncertain.samples import sample_scenarios
from gpusched.variants.uncertain.variant import RiskMeasure, Scenarios, scenario_problem, scenarios_of
from tests.cuda.on_device.test_setups import SEARCHES
from tests.search.outcomes import outcome
from tests.shops import random_orders, random_shop

VALUES = ["evaluate", "scan insert", "simulate"]
RULES = {"released": True, "setups": 99}


def one_operation(times, measure, weights, rank=0):
    """The problem of one job on one machine, which takes each of these times in a scenario."""
    scenarios = Scenarios(np.array(times).reshape(-1, 1, 1), measure, np.array(weights), rank)
    return scenario_problem(ticks_of(gs.FlowShop([[1]])), "makespan", scenarios)


def value_of(problem, card):
    backend = CudaBackend(problem, Stopwatch(), card)
    return backend.evaluate(backend.upload(np.zeros((1, 1), int))).item()


@pytest.mark.parametrize("fused", [True, False], ids=["fused", "spread"])
@pytest.mark.parametrize(
    ("objective", "count", "measure"),
    [
        ("makespan", 3, RiskMeasure.SUM),
        ("makespan", 17, RiskMeasure.RANK),
        ("tardiness", 2, RiskMeasure.ROOT),
        ("flowtime", 33, RiskMeasure.SUM),
    ],
)
@pytest.mark.everyday(count=17)
@pytest.mark.everyday(count=2)
def test_either_team_and_way_to_step(card, objective, count, measure, fused):
    names = SEARCHES if fused else ["insert jobs", "tabu insert", "tabu swap"]
    for jobs in (2, 5):
        problem = sample_scenarios(objective, jobs, 2, count, measure, **RULES)
        assert wrong_operations(problem, card, Override(fused=fused), names, count=1) == []


@pytest.mark.parametrize("rules", [{}, RULES], ids=["plain", "with releases and setups"])
@pytest.mark.parametrize("machines", [1, 8, 9, 17])
@pytest.mark.parametrize(("objective", "count"), [("makespan", 3), ("makespan", 65), ("tardiness", 3)])
@pytest.mark.everyday(machines=9)
def test_strips_of_machines(card, objective, count, machines, rules):
    problem = sample_scenarios(objective, 4, machines, count, RiskMeasure.RANK, **rules)
    assert wrong_operations(problem, card, Override(), VALUES, count=2) == []


def test_more_orders_and_jobs_than_a_warp_has_lanes(card):
    problem = sample_scenarios("makespan", 35, 2, 2, RiskMeasure.ROOT, **RULES)
    assert wrong_operations(problem, card, Override(), ["evaluate"], count=35) == []
    assert wrong_operations(problem, card, Override(), ["scan insert"], count=1) == []


@pytest.mark.parametrize("objective", ["makespan", "flowtime"])
@pytest.mark.everyday(objective="makespan")
def test_the_few_scenarios_of_a_huge_shop_get_a_warp(machine, card, monkeypatch, objective):
    monkeypatch.setattr("gpusched.variants.uncertain.cuda.MOST_CELLS_FOR_A_THREAD", 23)
    assert (
        wrong_operations(sample_scenarios(objective, 4, 3, 2, RiskMeasure.ROOT), card, Override(), VALUES)
        == []
    )
    assert machine.launches[0].kernel.endswith(", 32>")


def test_times_in_64_bits(card):
    problem = sample_scenarios("makespan", 4, 9, 3, RiskMeasure.SUM, unit=2**40, released=True, setups=2**45)
    assert wrong_operations(problem, card, Override(), VALUES) == []


@pytest.mark.parametrize("root", [2**16, 2**26 + 1, 94_906_267, 3_037_000_499])
def test_a_root_is_exact_on_both_sides_of_a_square(card, root):
    """From the third on, a float's root would be rounded up. The last is the largest that fits."""
    found = [
        value_of(one_operation([0, root**2 + off], RiskMeasure.ROOT, [0, 1]), card) for off in (-1, 0, 1)
    ]
    assert found == [root - 1, root, root]


@pytest.mark.parametrize("count", [5, 70])
def test_every_rank_among_ties(card, count):
    times = np.random.default_rng(0).integers(0, 20, count) ** 7
    found = [
        value_of(one_operation(times, RiskMeasure.RANK, [1] * count, rank), card) for rank in range(count)
    ]
    assert found == sorted(times)


@pytest.mark.exhaustive
def test_the_shortest_launches_in_the_smallest_workspace(card, monkeypatch):
    """The emulator would see any warp that strays outside it, or into another's part."""
    monkeypatch.setattr(sizing.LaunchSizer, "budget", lambda self, kernel: 1)
    monkeypatch.setattr("gpusched.backends.cuda.launch.shop.MAX_WORKSPACE_BYTES", 1)
    problem = sample_scenarios("makespan", 6, 9, 33, RiskMeasure.RANK)
    steps = [*VALUES, "insert jobs", "tabu insert"]
    assert wrong_operations(problem, card, Override(fused=False), steps, count=2) == []
    assert wrong_operations(problem, card, Override(), ["greedy"], count=1) == []


def test_a_simulation_comes_in_parts_that_fit_the_memory(machine, card):
    problem = sample_scenarios("flowtime", 30, 1, 500, RiskMeasure.SUM)
    machine.cards[0].memory = 30 * 500 * 8
    assert wrong_operations(problem, card, Override(), ["simulate"]) == []
    assert len(machine.launches) > 1


@pytest.mark.parametrize(
    ("algorithm", "options"),
    [
        ("iterated-greedy", {"uncertainty": "scenarios", "scenarios": 20, "spread": 0.2, "quantile": 0.8}),
        ("tabu", {"uncertainty": "fuzzy"}),
    ],
)
@pytest.mark.everyday(algorithm="iterated-greedy")
def test_a_solve_equals_the_references(card, algorithm, options):
    shop = random_shop(0, 6, 3, extras=False)
    cuda, reference = (
        gs.solve(shop, algorithm=algorithm, backend=backend, iterations=2, **options)
        for backend in ("cuda", "reference")
    )
    assert outcome(cuda) == outcome(reference)


def test_a_cupy_array_gets_its_values_in_the_users_units(card):
    shop, orders = random_shop(0, 6, 3, extras=False), random_orders(0, 4, 6)
    cuda, reference = (
        gs.Evaluator(shop, backend=name, uncertainty="fuzzy") for name in ("cuda", "reference")
    )
    expected = reference.evaluate(orders).tolist()
    assert cuda.evaluate(cupy.asarray(orders)).get().tolist() == cuda.evaluate(orders).tolist() == expected


def test_a_long_evaluation_is_halted_between_launches(machine, card, monkeypatch):
    stopwatch = Stopwatch(1.5)
    monkeypatch.setattr(stopwatch, "elapsed", lambda: len(machine.launches))  # a second for each
    monkeypatch.setattr(sizing.LaunchSizer, "budget", lambda self, kernel: 1)
    backend = CudaBackend(sample_scenarios("flowtime", 3, 2, 33, RiskMeasure.SUM), stopwatch, card)
    with pytest.raises(Halted):
        backend.evaluate(backend.upload(np.tile(np.arange(3), (999, 1))))
    assert len(machine.launches) == 2


def test_scenarios_too_large_to_evaluate_in_one_launch_are_refused(card):
    problem = sample_scenarios("makespan", 32, 32, 1, RiskMeasure.SUM)
    scenarios = replace(scenarios_of(problem), times=np.broadcast_to(problem.times, (2**15 + 1, 32, 32)))
    with pytest.raises(gs.BackendError, match="33,554,432 times in all scenarios together"):
        CudaBackend(replace(problem, variant=scenarios), Stopwatch(), card)
