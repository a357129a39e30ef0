"""Takes up an earlier plan: inserts the new jobs, and keeps the first ones where no frozen prefix can.

The search goes on from the start where it would have begun from NEH's order. With uncertain times, "never
worse than the start" speaks of the search's own scenarios. In a no-wait shop it speaks of the start's own
times if they still fit, and else of loading its order.
"""

from collections.abc import Callable

import numpy as np

from gpusched.backends.interface import Move
from gpusched.backends.moves import moved, randomly_moved
from gpusched.model.numbers.units import Ints
from gpusched.model.replanning.remainder import Remainder
from gpusched.model.start import Start
from gpusched.model.variant import Capability, with_solutions
from gpusched.search.algorithms.neh import built
from gpusched.search.run import Run, Stream

KICKS = 3  # random inserts that lead away from a local optimum
KICK_TRIALS = 20  # if only some orders are feasible


def resume(run: Run, start: Start, remainder: Remainder | None) -> bool:
    """Makes the start the run's first best, and says whether the algorithm is to go on from there.

    The run's best order is the start's already, in the terms of its problem.
    """
    problem, order = run.problem, np.asarray(run.best_order)
    behind = start.kept and problem.whole is None
    if behind and problem.can(Capability.KEEPS_ORDER):
        run.best_solution = None  # the order does no worse
    else:
        take_solution(run, start)
    if behind:
        run.evaluate(run.backend.upload(order[None]), iteration=0)
        _search_behind(run, start.kept, remainder.breach if remainder and remainder.is_restricted else None)
        return False
    planned = len(order) - (len(start.order) - start.planned)
    orders = built(run, order[None].copy(), problem.objective.ties, planned)
    run.start = run.backend.download(orders)[0]
    run.evaluate(orders, iteration=0)
    return len(order) > 1


def take_solution(run: Run, start: Start) -> None:
    """Makes the start's own schedule the run's best, if it has one that no order need stand for."""
    problem = run.problem
    if (variant := with_solutions(problem.variant)) and start.solution is not None:
        value = problem.value_of(variant.from_solution(problem.ticks, start.solution))
        run.improve(run.best_order, [(0, value)], start.solution)


def _search_behind(run: Run, kept: int, breach: Callable[[Ints], int] | None) -> None:
    """Iterated local search by the inserts among the free jobs. An iteration is a scan.

    It keeps to the orders that have no `breach`.
    """
    order = np.asarray(run.best_order).tolist()
    head, free = order[:kept], order[kept:]
    if len(free) < 2:
        return

    def is_feasible(jobs: list[int]) -> bool:
        if breach is None:
            return True
        run.check_time()
        return not breach(np.array(head + jobs))

    base, base_value = free, run.best_value
    for iteration in run.each_iteration():
        values = run.backend.scan(run.backend.upload(np.array([head + free])), Move.INSERT)[0, kept:, kept:]
        run.evaluations += values.size
        value, free, stuck = _best_insert(free, values, is_feasible)
        if value < run.best_value:
            run.improve(head + free, [(iteration, value)])
        if stuck:
            base, base_value = (free, value) if value <= base_value else (base, base_value)
            key = run.seed(Stream.KICKS, iteration)
            free = next(filter(is_feasible, (_kicked(base, key, at) for at in range(KICK_TRIALS))), base)


def _best_insert(
    free: list[int], values: Ints, is_feasible: Callable[[list[int]], bool]
) -> tuple[int, list[int], bool]:
    """The value and the jobs after the best feasible move that improves, and whether there is none."""
    better = np.flatnonzero(values < values[0, 0])
    for move in better[np.argsort(values.flat[better], kind="stable")]:
        if is_feasible(trial := moved(free, Move.INSERT, *divmod(int(move), len(free)))):
            return int(values.flat[move]), trial, False
    return int(values[0, 0]), free, True


def _kicked(free: list[int], key: int, trial: int) -> list[int]:
    for kick in range(trial * KICKS, (trial + 1) * KICKS):
        free = randomly_moved(free, Move.INSERT, key, 2 * kick)
    return free
