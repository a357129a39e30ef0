"""The value of an order."""

from collections.abc import Callable

from gpusched.backends.contract import Halted
from gpusched.backends.moves import Order
from gpusched.backends.stopwatch import Stopwatch
from gpusched.model.problem import Problem

Valuer = Callable[[Order], int]


def valuer(problem: Problem, stopwatch: Stopwatch) -> Valuer:
    """The function from an order of all the jobs, or of some, to its value."""
    times, release = problem.times.tolist(), problem.release.tolist()
    weights, targets = problem.weights.tolist(), problem.targets.tolist()

    def value(order: Order) -> int:
        if stopwatch.expired():
            raise Halted
        front = [0] * problem.num_machines  # when each machine is done with the jobs so far
        total = 0
        for job in order:
            end = release[job]
            for machine, time in enumerate(times[job]):
                end = front[machine] = max(end, front[machine]) + time
            total += weights[job] * max(0, end - targets[job])
        return front[-1] if problem.objective == "makespan" else total

    return value
