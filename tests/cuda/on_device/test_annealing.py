"""Annealing chains where the device matters: launches and memory."""

import numpy as np

from gpusched.backends import open_backend
from gpusched.backends.cuda.backend import CudaBackend
from gpusched.backends.draws import shuffled
from gpusched.backends.interface import AnnealingRule, Move
from gpusched.backends.stopwatch import Stopwatch
from gpusched.variants.permutation.samples import sample_problem

PROBLEM = sample_problem("tardiness", 10, 5, released=True)


def annealed(backend, count, steps):
    orders = backend.upload(shuffled(1, count, PROBLEM.num_jobs))
    walkers = backend.annealing_walkers(orders, AnnealingRule(Move.INSERT, ranked=True), 7)
    return np.hstack((walkers.advance(steps), backend.download(walkers.orders))).tolist()


def test_many_steps_share_a_launch(machine, card):
    annealed(CudaBackend(PROBLEM, Stopwatch(), card), 1, 500)
    assert [launch.kernel.partition("<")[0] for launch in machine.launches] == ["evaluate", "anneal"]


def test_with_room_for_the_trace_of_only_some_chains(machine, card):
    machine.cards[0].memory = 16_000
    cuda, cpu = CudaBackend(PROBLEM, Stopwatch(), card), open_backend("cpu", PROBLEM, Stopwatch())
    assert annealed(cuda, 9, 100) == annealed(cpu, 9, 100)
    assert machine.refusals
