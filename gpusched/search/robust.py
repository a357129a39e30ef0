"""The default solver for uncertain times.

An order that is good for the average times is nearly good for uncertain ones, and far cheaper to find. So the
solver for certain times goes first, and iterated greedy on the layers then mends what that cannot see.
"""

import math
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from gpusched.model.layers import Blend, Layers
from gpusched.model.problem import Problem, problem_of
from gpusched.model.ticks import Ticks
from gpusched.model.units import INT64_MAX
from gpusched.search.branch import Branch
from gpusched.search.exhaustive import try_every_order
from gpusched.search.iterated_greedy import ITERATED_GREEDY, Greedy
from gpusched.search.run import Run

CERTAIN_SHARE = 0.1
EXHAUSTIBLE_VALUES = 25_000_000  # orders times layers
FIRST_TRY = 0.01  # of the budget, in case that ends before every order has been tried


def robust(run: Run, certain: Callable[[Run], None]) -> None:
    """`certain` is the solver for a problem without layers."""
    problem, layers = run.problem, run.problem.layers
    assert layers is not None
    average = Branch(run, _average(problem, layers))
    if _is_certain(layers):
        if average.search(certain) == "optimal":
            run.prove_optimal(run.iterations)
        return
    average.search(certain, CERTAIN_SHARE)
    run.iterations_left()
    run.evaluate(run.backend.upload(np.array([run.best_order])), run.iterations)  # if that has valued none
    greedy = Greedy(run, ITERATED_GREEDY.settings(problem, {}))
    if _is_exhaustible(run, layers):
        if run.timed:
            greedy.until(min(1, run.spent() + FIRST_TRY))
        try_every_order(run)
    greedy.until(1)


def _average(problem: Problem, layers: Layers) -> Problem:
    times = problem.times
    if layers.blend != Blend.ROOT:
        count = int(layers.weights.sum())
        exact = np.int64 if problem.horizon * (count + 1) <= INT64_MAX else object
        total = sum(np.repeat(layers.times, layers.weights, axis=0), np.full(times.shape, count // 2, exact))
        times = (total // count).astype(np.int64)
    ticks = Ticks(
        times, problem.release, problem.targets, problem.weights, problem.setups, problem.no_idle, 0, 0
    )
    return replace(problem_of(ticks, problem.objective), decimals=problem.decimals)


def _is_certain(layers: Layers) -> bool:
    if layers.blend == Blend.ROOT:
        return not layers.times[1].any()
    return all(np.array_equal(times, layers.times[0]) for times in layers.times[1:])


def _is_exhaustible(run: Run, layers: Layers) -> bool:
    """Whether the orders are few, and no more than the budget's steps would value anyway."""
    n = run.problem.num_jobs
    orders = math.factorial(min(n, 20))
    return orders * len(layers) <= EXHAUSTIBLE_VALUES and orders <= max(1, 4 * n * n * run.max_iterations)
