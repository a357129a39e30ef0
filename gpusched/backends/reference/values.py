"""The value of an order."""

from collections.abc import Callable
from functools import cache, partial
from itertools import pairwise

from gpusched.backends.contract import Halted
from gpusched.backends.moves import Order
from gpusched.backends.reference.no_wait import no_wait_valuer
from gpusched.backends.stopwatch import Stopwatch
from gpusched.model.problem import Problem

Valuer = Callable[[Order], int]
Columns = list[list[int]]  # times, by machine and job


def valuer(problem: Problem, stopwatch: Stopwatch) -> Valuer:
    """The function from an order of all the jobs, or of some, to its value."""
    if problem.routes is not None:
        return no_wait_valuer(problem.routes, problem.decoder, stopwatch)
    weights, targets = problem.weights.tolist(), problem.targets.tolist()
    cost, combine = problem.objective.cost.of, sum if problem.objective.combine == "sum" else max

    def value(times: Columns, order: Order) -> int:
        if stopwatch.expired():
            raise Halted
        ends = zip(order, last_ends(problem, times, order), strict=True)
        return combine([0, *(weights[job] * cost(end, targets[job]) for job, end in ends)])

    layers = problem.layers
    if layers is None:
        return partial(value, problem.times.T.tolist())
    columns = cache(lambda layer: layers.times[layer].T.tolist())  # made one by one, so that a limit can hold
    return lambda order: layers.blended([value(columns(layer), order) for layer in range(len(layers))])


def last_ends(problem: Problem, times: Columns, order: Order) -> list[int]:
    """When each job leaves the last machine, by position."""
    ends = [problem.release.item(job) for job in order]  # when the job is ready for the next machine
    for machine, column in enumerate(times):
        setups = _setups_before(problem, machine, order)
        free = 0
        for position, job in enumerate(order):
            free = ends[position] = max(ends[position], free + setups[position]) + column[job]
        if problem.no_idle[machine]:  # pull each operation right, up to the setup of the next
            for position in range(len(order) - 1, 0, -1):
                ends[position - 1] = ends[position] - column[order[position]] - setups[position]
    return ends


def _setups_before(problem: Problem, machine: int, order: Order) -> list[int]:
    """By position. There is none before the first job."""
    if problem.setups is None:
        return [0] * len(order)
    return [0, *(problem.setups.item(machine, previous, job) for previous, job in pairwise(order))]
