"""The definition of an order's value with blocking."""

from functools import partial

from gpusched.backends.moves import Evaluate, Order
from gpusched.backends.stopwatch import Stopwatch
from gpusched.model.problem import Problem
from gpusched.variants.blocking.variant import blocks_of
from gpusched.variants.permutation.reference import Columns, setups_before, value_by


def evaluator(problem: Problem, stopwatch: Stopwatch) -> Evaluate:
    return partial(value_by(problem, stopwatch, partial(_last_ends, problem)), problem.times.T.tolist())


def _last_ends(problem: Problem, times: Columns, order: Order) -> list[int]:
    blocks, machines = blocks_of(problem)[0].tolist(), range(len(times))
    setups = [setups_before(problem, machine, order) for machine in machines]
    free, ends = [0] * len(times), []
    for position, job in enumerate(order):
        end = problem.release.item(job)
        for machine in machines:
            start = max(end, free[machine] + setups[machine][position])
            if machine and blocks[machine - 1]:
                free[machine - 1] = start
            end = free[machine] = start + times[machine][job]
        ends.append(end)
    return ends


def held_until(problem: Problem, front: list[int], machine: int, backward: bool) -> int:
    """For a beam: until when the machine must keep a job that follows those of the front."""
    return front[machine + (-1 if backward else 1)] if blocks_of(problem)[int(backward), machine] else 0
