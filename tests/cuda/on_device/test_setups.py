"""Setups and no-idle machines on every path through the kernels, whichever the planner would choose."""

import numpy as np
import pytest

import gpusched as gs
from gpusched.backends import open_backend
from gpusched.backends.cuda.backend import CudaBackend
from gpusched.backends.cuda.device import compiler
from gpusched.backends.cuda.device.kernels import STATIC_SHARED_BYTES, source_of
from gpusched.backends.cuda.launch import sizing
from gpusched.backends.cuda.launch.plan import Override
from gpusched.backends.cuda.selftest import OPERATIONS, wrong_operations
from gpusched.backends.interface import GreedyRule
from gpusched.backends.stopwatch import Stopwatch
from gpusched.model.problem import make_problem
from gpusched.variants.permutation.samples import sample_problem
from tests.cuda.emulator import KernelFault
from tests.cuda.on_device.test_greedy import on_the_cpu, walked
from tests.search.outcomes import outcome
from tests.shops import OBJECTIVES, RULES, random_shop

# Each number of machines is a compilation of every kernel, so most tests keep to one.
MACHINES = 4
VALUES = ["evaluate", "scan insert", "scan swap"]
SEARCHES = [name for name in OPERATIONS if "breed" not in name and name != "CuPy input"]


def problem_for(objective, jobs, rules="both"):
    return make_problem(random_shop(jobs, jobs, MACHINES, **RULES[rules]), objective)


@pytest.mark.parametrize("lanes", [1, 32])
@pytest.mark.parametrize("rules", RULES)
@pytest.mark.parametrize("objective", OBJECTIVES)
@pytest.mark.everyday(rules="both", objective="makespan", lanes=32)
@pytest.mark.everyday(rules="both", objective="tardiness", lanes=1)
def test_either_team(card, objective, rules, lanes):
    for jobs in (2, 7):
        problem = problem_for(objective, jobs, rules)
        assert wrong_operations(problem, card, Override(lanes, True), SEARCHES, count=2) == []


@pytest.mark.parametrize("objective", ["makespan", "tardiness"])
@pytest.mark.everyday(objective="tardiness")
def test_steps_spread_over_the_shortest_launches(card, monkeypatch, objective):
    monkeypatch.setattr(sizing.LaunchSizer, "budget", lambda self, kernel: 1)
    steps = ["insert jobs", "tabu insert", "greedy"]
    assert wrong_operations(problem_for(objective, 9), card, Override(1, False), steps, count=2) == []


@pytest.mark.parametrize("lanes", [1, 32])
@pytest.mark.everyday(lanes=1)
def test_more_orders_and_jobs_than_a_warp_has_lanes(card, lanes):
    problem = problem_for("tardiness", 35)
    assert wrong_operations(problem, card, Override(lanes), ["evaluate"], count=35) == []
    assert wrong_operations(problem, card, Override(lanes), ["scan adjacent"], count=1) == []


@pytest.mark.parametrize(
    ("machines", "setups", "lanes"),
    [
        (32, 300, 1),  # the most for a thread
        (69, 256, 32),  # idle machines are added, and each lane reads four bytes at once
        (1024, 2**40, 32),
    ],
)
@pytest.mark.everyday(machines=69)
def test_strips_and_widths(card, machines, setups, lanes):
    problem = sample_problem("makespan", 4, machines, released=True, setups=setups, no_idle=True)
    assert wrong_operations(problem, card, Override(lanes), VALUES, count=2) == []


@pytest.mark.parametrize("longest", [255, 256])
def test_the_longest_setup_that_fits_a_byte(card, longest):
    shop = gs.FlowShop(np.ones((2, MACHINES), int), setups=[[[0, longest], [1, 0]]] * MACHINES)
    values = gs.Evaluator(shop, backend="cuda").evaluate([[0, 1], [1, 0]])
    assert values.tolist() == [MACHINES + 1 + longest, MACHINES + 2]


@pytest.mark.parametrize("rules", RULES)
@pytest.mark.parametrize("objective", ["flowtime", "tardiness"])
@pytest.mark.exhaustive
def test_no_move_that_improves_is_abandoned(card, objective, rules):
    """The orders are long enough for several checks."""
    problem, rule = problem_for(objective, 45, rules), GreedyRule(2, False, 9)
    backend = CudaBackend(problem, Stopwatch(), card, Override(1))
    assert walked(backend, rule, steps=1) == on_the_cpu(problem, rule, steps=1)


def test_a_move_that_improves_only_by_the_next_setup_is_not_abandoned(card):
    """Setups dwarf the times, and are alike on every machine, so a front is often behind on all of them."""
    setups = np.random.default_rng(0).integers(0, 99, (20, 20)) * (1 - np.eye(20, dtype=int))
    problem = make_problem(gs.FlowShop(np.ones((20, MACHINES), int), setups=[setups] * MACHINES), "flowtime")
    assert wrong_operations(problem, card, Override(1), ["greedy"]) == []


@pytest.mark.parametrize(
    ("objective", "staged"), [("makespan", True), ("makespan", False), ("tardiness", True)]
)
@pytest.mark.everyday(objective="tardiness")
def test_a_solve_on_the_second_device_in_little_memory(machine, objective, staged):
    shop, second = random_shop(0, 12, MACHINES, **RULES["both"]), machine.cards[1]
    options = {"algorithm": "tabu", "iterations": 2, "parameters": {"walkers": 12}}
    machine.cards[0].memory, second.memory = 0, 12_000
    if not staged:
        second.shared_bytes = STATIC_SHARED_BYTES
    result = gs.solve(shop, objective, backend="cuda", device=1, **options)
    assert outcome(result) == outcome(gs.solve(shop, objective, backend="reference", **options))
    assert {launch.shared_bytes > 0 for launch in machine.launches if "Shop" in launch.kernel} == {staged}
    assert machine.refusals


def test_setups_that_the_device_cannot_hold_send_auto_to_the_cpu(machine, caplog):
    machine.cards[0].memory = 100_000
    assert gs.Evaluator(random_shop(0, 100, MACHINES, setups=True)).backend == "cpu"
    assert "GPU 0 is out of memory" in caplog.text


def test_a_beam_is_refused(card):
    with pytest.raises(ValueError, match="cannot honour setups"):
        open_backend("cuda", problem_for("makespan", 5), Stopwatch()).beam(1, 10**6)


def test_charging_the_heads_without_a_barrier_is_caught(machine, card, monkeypatch):
    seeded = "return;\n      __syncwarp();", "return;"
    monkeypatch.setattr(compiler, "source_of", lambda files: source_of(files).replace(*seeded))
    monkeypatch.setattr(compiler, "_loaded", {})
    with pytest.raises(KernelFault, match="race"):
        wrong_operations(problem_for("tardiness", 35), card, Override(1), ["scan adjacent"])
