"""The definition of an order's value in a plain flow shop, and what other flow shops share of it."""

from collections.abc import Callable, Collection
from functools import partial
from itertools import pairwise

from gpusched.backends.interface import Halted
from gpusched.backends.moves import Evaluate, Order
from gpusched.backends.reference.costs import charging
from gpusched.backends.stopwatch import Stopwatch
from gpusched.model.problem import Problem

Columns = list[list[int]]  # times, by machine and job
LastEnds = Callable[[Columns, Order], list[int]]  # when each job leaves the last machine, by position


def evaluator(problem: Problem, stopwatch: Stopwatch) -> Evaluate:
    return partial(value_by(problem, stopwatch, partial(last_ends, problem)), problem.times.T.tolist())


def value_by(problem: Problem, stopwatch: Stopwatch, ends_of: LastEnds) -> Callable[[Columns, Order], int]:
    charged = charging(problem)

    def value(times: Columns, order: Order) -> int:
        if stopwatch.expired():
            raise Halted
        return charged(order, ends_of(times, order))

    return value


def last_ends(problem: Problem, times: Columns, order: Order, no_idle: Collection[int] = ()) -> list[int]:
    ends = [problem.release.item(job) for job in order]  # when the job is ready for the next machine
    for machine, column in enumerate(times):
        setups = setups_before(problem, machine, order)
        free = 0
        for position, job in enumerate(order):
            free = ends[position] = max(ends[position], free + setups[position]) + column[job]
        if machine in no_idle:  # pull each operation right, up to the setup of the next
            for position in range(len(order) - 1, 0, -1):
                ends[position - 1] = ends[position] - column[order[position]] - setups[position]
    return ends


def held_until(problem: Problem, front: list[int], machine: int, backward: bool) -> int:
    """For a beam: until when the machine must keep a job that follows those of the front."""
    return 0


def setups_before(problem: Problem, machine: int, order: Order) -> list[int]:
    """By position. There is none before the first job."""
    if problem.setups is None:
        return [0] * len(order)
    rows = map(problem.ticks.setup_rows.item, order)
    return [0, *(problem.setups.item(machine, previous, row) for previous, row in pairwise(rows))]
