"""Heat-bath chains where the device matters: teams, launches and memory."""

import numpy as np
import pytest

from gpusched.backends.cuda.backend import CudaBackend
from gpusched.backends.cuda.launch import sizing
from gpusched.backends.cuda.launch.plan import Override
from gpusched.backends.draws import shuffled
from gpusched.backends.interface import THRESHOLDS, HeatBathRule
from gpusched.backends.reference import ReferenceBackend
from gpusched.backends.stopwatch import Stopwatch
from gpusched.model.problem import make_problem
from gpusched.variants.permutation.samples import sample_problem
from tests.shops import random_shop

PROBLEM = sample_problem("tardiness", 10, 5, released=True)


def walked(backend, count, steps):
    orders = backend.upload(shuffled(1, count, backend.problem.num_jobs))
    walkers = backend.heat_bath_walkers(orders, HeatBathRule(swaps=80, blocks=150, by_family=128), 7)
    walkers.set_thresholds(np.arange(THRESHOLDS) % 50)
    return np.hstack((walkers.advance(steps), backend.download(walkers.orders))).tolist()


def test_many_steps_share_a_launch(machine, card):
    walked(CudaBackend(PROBLEM, Stopwatch(), card), 1, 100)
    assert [launch.kernel.partition("<")[0] for launch in machine.launches] == ["evaluate", "heat_bath"]


def test_with_room_for_the_trials_of_only_some_chains(machine, card):
    machine.cards[0].memory = 16_000
    cuda, reference = CudaBackend(PROBLEM, Stopwatch(), card), ReferenceBackend(PROBLEM, Stopwatch())
    assert walked(cuda, 20, 4) == walked(reference, 20, 4)
    assert machine.refusals


@pytest.mark.parametrize(("rounds", "launches"), [(5, 4 * 7), (64, 2)])
def test_warps_that_share_a_front_keep_launches_within_the_budget(
    machine, card, monkeypatch, rounds, launches
):
    """With 40 jobs the places are sampled, and a step has up to 32 rounds."""
    problem = make_problem(random_shop(3, 40, 3, families=9), "flowtime")
    cuda = CudaBackend(problem, Stopwatch(), card, Override(32))
    budget = rounds * cuda.shop.planner.chains(2).cost
    monkeypatch.setattr(sizing.LaunchSizer, "budget", lambda self, kernel: budget)
    assert walked(cuda, 2, 4) == walked(ReferenceBackend(problem, Stopwatch()), 2, 4)
    assert sum(launch.kernel.startswith("heat_bath") for launch in machine.launches) == launches
