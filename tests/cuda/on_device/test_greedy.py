"""Greedy walkers equal the CPU's in either team, however their steps are cut into turns and launches."""

import numpy as np
import pytest

from gpusched.backends import open_backend
from gpusched.backends.cuda.backend import CudaBackend
from gpusched.backends.cuda.launch import sizing
from gpusched.backends.cuda.launch.plan import Override
from gpusched.backends.cuda.selftest import wrong_operations
from gpusched.backends.draws import shuffled
from gpusched.backends.interface import THRESHOLDS, GreedyRule, Halted
from gpusched.backends.stopwatch import Stopwatch
from gpusched.variants.permutation.samples import sample_problem

RULE = GreedyRule(2, True, 6)


def walked(backend, rule=RULE, count=1, steps=2):
    problem = backend.problem
    orders = backend.upload(shuffled(1, count, problem.num_jobs))
    walkers = backend.greedy_walkers(orders, rule, 7)
    walkers.set_thresholds(np.arange(THRESHOLDS) % 2 * problem.horizon)
    return walkers.advance(steps).tolist(), backend.download(walkers.best_orders).tolist()


def on_the_cpu(problem, *how, **more):
    return walked(open_backend("cpu", problem, Stopwatch()), *how, **more)


@pytest.fixture
def shortest_turns(monkeypatch):
    monkeypatch.setattr(sizing.LaunchSizer, "budget", lambda self, kernel: 1)


@pytest.mark.parametrize("lanes", [1, 32])
@pytest.mark.parametrize(
    ("objective", "released"), [("makespan", False), ("makespan", True), ("tardiness", True)]
)
@pytest.mark.everyday(objective="makespan", released=False)
@pytest.mark.everyday(objective="tardiness", lanes=1)
def test_either_team_equals_the_reference(card, objective, released, lanes):
    for jobs in (2, 3, 11):
        problem = sample_problem(objective, jobs, 5, released=released)
        assert wrong_operations(problem, card, Override(lanes), ["greedy"], count=2) == []


@pytest.mark.parametrize(("objective", "released"), [("flowtime", False), ("tardiness", True)])
@pytest.mark.parametrize(("lanes", "window"), [(1, 9), (32, 3)])
@pytest.mark.everyday(lanes=1)
def test_abandoned_moves_change_nothing(card, objective, released, lanes, window):
    """The orders are long enough for several checks, and a scan tries several jobs at once."""
    problem, rule = sample_problem(objective, 45, 5, released=released), GreedyRule(2, False, window)
    backend = CudaBackend(problem, Stopwatch(), card, Override(lanes))
    assert walked(backend, rule, steps=1) == on_the_cpu(problem, rule, steps=1)


@pytest.mark.parametrize("objective", ["makespan", "flowtime"])
@pytest.mark.everyday(objective="makespan")
def test_a_scan_in_several_launches_changes_nothing(card, shortest_turns, objective):
    """A block has eight teams, so every scan has several parts."""
    problem, rule = sample_problem(objective, 11, 5), GreedyRule(2, True, 10)
    backend = CudaBackend(problem, Stopwatch(), card, Override(32))
    assert walked(backend, rule, count=2) == on_the_cpu(problem, rule, count=2)


def test_a_long_step_is_halted_between_launches(machine, card, shortest_turns, monkeypatch):
    stopwatch = Stopwatch(7.5)
    monkeypatch.setattr(stopwatch, "elapsed", lambda: len(machine.launches))  # a second for each
    backend = CudaBackend(sample_problem("makespan", 100, 5), stopwatch, card, Override(32))
    start = shuffled(1, 1, 100)
    walkers = backend.greedy_walkers(backend.upload(start), RULE, 7)
    with pytest.raises(Halted):
        walkers.advance(1)
    assert len(machine.launches) == 8
    assert backend.download(walkers.best_orders).tolist() == start.tolist()


def test_many_small_steps_share_a_launch(machine, card):
    walked(CudaBackend(sample_problem("makespan", 8, 5), Stopwatch(), card), steps=20)
    assert [launch.kernel.partition("<")[0] for launch in machine.launches] == ["evaluate", "greedy"]


def test_with_scratch_for_only_some_of_the_walkers(machine, card):
    machine.cards[0].memory = 13_000
    problem = sample_problem("makespan", 10, 5)
    assert walked(CudaBackend(problem, Stopwatch(), card), count=7) == on_the_cpu(problem, count=7)
    assert machine.refusals
