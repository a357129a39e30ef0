"""How the default solver answers a small shop: with NumPy alone, so that nothing is compiled or loaded.

The work is bounded by a count, to a fraction of a second, and the clock does not cut it short. So the answer
is the same under any budget, on any backend, and however busy the machine is.
"""

import math
from collections.abc import Iterator

import numpy as np

from gpusched.model.numbers.units import Ints
from gpusched.model.problem import Problem
from gpusched.model.replanning.remainder import Remainder
from gpusched.model.start import Start
from gpusched.model.variant import Capability
from gpusched.search.algorithms.exhaustive import all_orders
from gpusched.search.replanning import take_solution
from gpusched.search.run import Run

MOST_JOBS = 8  # that are free to move
MOST_JOBS_TO_PROVE = 8  # by a variant's own branch and bound
MOST_OPERATIONS = math.factorial(8) * 9 * 100  # in all orders: 8 jobs and a frozen prefix, on 100 machines
BATCH_OPERATIONS = 1 << 16  # on one machine; so many stay in a cache


def can_enumerate(problem: Problem, start: Start | None) -> bool:
    kept = _kept(problem, start)
    free = problem.num_jobs - kept
    return (
        problem.can(Capability.ENUMERATION)
        and (not kept or problem.can(Capability.KEEPS_ORDER))
        and free <= MOST_JOBS
        and math.factorial(free) * problem.times.size * problem.variant.num_scenarios <= MOST_OPERATIONS
    )


def is_small(problem: Problem, start: Start | None) -> bool:
    """Whether `settle` may well end the run."""
    return can_enumerate(problem, start) or (
        problem.can(Capability.QUICK_PROOF) and problem.num_jobs <= MOST_JOBS_TO_PROVE
    )


def settle(run: Run, start: Start | None, remainder: Remainder | None) -> bool:
    """For a small shop. Says whether the search is over, unless a proof stops the run."""
    if can_enumerate(run.problem, start):
        _enumerate(run, start, remainder)
        return True
    if start:
        take_solution(run, start)
    run.problem.variant.module("search").prove_quickly(run)
    return False


def _enumerate(run: Run, start: Start | None, remainder: Remainder | None) -> None:
    """Of several best orders, that one wins which follows the start longest, or else the priority rule."""
    problem, kept = run.problem, _kept(run.problem, start)
    first = np.asarray(run.best_order) if start else problem.objective.priority.order(problem)
    run.improve(first, [(0, problem.variant.host_value(problem, first))])

    endings = all_orders(problem.num_jobs - kept) + kept
    size = max(1, BATCH_OPERATIONS // (problem.num_jobs * problem.variant.num_scenarios))

    def orders(rows: Ints) -> Ints:
        return first[np.hstack([np.tile(np.arange(kept), (len(rows), 1)), rows])]

    batches = (orders(endings[at : at + size]) for at in range(0, len(endings), size))
    values = np.concatenate([problem.variant.values_of(problem, batch) for batch in batches])
    run.evaluations += len(values)
    for row in _best_first(values, run.best_value):
        (order,) = orders(endings[row, None])
        if not (remainder and remainder.is_restricted and remainder.breach(order)):
            run.improve(order, [(0, int(values[row]))])
            break
        run.check_time()  # checking every order in this way would take seconds
    if not kept or problem.whole:  # or else a better order may move a kept job
        run.prove_optimal(0)


def _kept(problem: Problem, start: Start | None) -> int:
    """How many jobs must stay at the head of the order. A frozen prefix is one job."""
    return 1 if problem.whole else start.kept if start else 0


def _best_first(values: Ints, limit: int) -> Iterator[int]:
    """The positions of the values below the limit."""
    better = np.flatnonzero(values < limit)
    return iter(better[np.argsort(values[better], kind="stable")].tolist())
