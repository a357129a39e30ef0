"""The value of an order."""

from collections.abc import Callable
from itertools import pairwise

from gpusched.backends.contract import Halted
from gpusched.backends.moves import Order
from gpusched.backends.stopwatch import Stopwatch
from gpusched.model.problem import Problem

Valuer = Callable[[Order], int]


def valuer(problem: Problem, stopwatch: Stopwatch) -> Valuer:
    """The function from an order of all the jobs, or of some, to its value."""
    times, release = problem.times.T.tolist(), problem.release.tolist()
    weights, targets = problem.weights.tolist(), problem.targets.tolist()
    no_idle = problem.no_idle.tolist()

    def value(order: Order) -> int:
        if stopwatch.expired():
            raise Halted
        ends = [release[job] for job in order]  # by position: when the job is ready for the next machine
        for machine, column in enumerate(times):
            setups = _setups_before(problem, machine, order)
            free = 0
            for position, job in enumerate(order):
                free = ends[position] = max(ends[position], free + setups[position]) + column[job]
            if no_idle[machine]:  # pull each operation right, up to the setup of the next
                for position in range(len(order) - 1, 0, -1):
                    ends[position - 1] = ends[position] - column[order[position]] - setups[position]
        if problem.objective == "makespan":
            return max(ends, default=0)
        return sum(weights[job] * max(0, end - targets[job]) for job, end in zip(order, ends, strict=True))

    return value


def _setups_before(problem: Problem, machine: int, order: Order) -> list[int]:
    """By position. There is none before the first job."""
    if problem.setups is None:
        return [0] * len(order)
    return [0, *(problem.setups.item(machine, previous, job) for previous, job in pairwise(order))]
