"""Takes up an earlier plan: inserts the new jobs, and keeps the first ones where no frozen prefix can."""

import numpy as np

from gpusched.backends.interface import Move
from gpusched.backends.moves import moved, randomly_moved
from gpusched.model.start import Start
from gpusched.model.variant import with_solutions
from gpusched.search.algorithms.neh import built
from gpusched.search.run import Run, Stream

KICKS = 3  # random inserts that lead away from a local optimum


def resume(run: Run, start: Start) -> bool:
    """Makes the start the run's first best, and says whether the algorithm is to go on from there.

    The run's best order is the start's already, in the terms of its problem.
    """
    problem, order = run.problem, np.asarray(run.best_order)
    if start.kept and problem.whole is None:
        run.best_solution = None
        run.evaluate(run.backend.upload(order[None]), iteration=0)
        _search_behind(run, start.kept)
        return False
    if (variant := with_solutions(problem.variant)) and start.solution is not None:
        value = problem.value_of(variant.from_solution(problem.ticks, start.solution))
        run.improve(order, [(0, value)], start.solution)
    planned = len(order) - (len(start.order) - start.planned)
    orders = built(run, order[None].copy(), problem.objective.ties, planned)
    run.start = run.backend.download(orders)[0]
    run.evaluate(orders, iteration=0)
    return len(order) > 1


def _search_behind(run: Run, kept: int) -> None:
    """Iterated local search by the inserts among the free jobs. An iteration is a scan."""
    order = np.asarray(run.best_order).tolist()
    head, free = order[:kept], order[kept:]
    if len(free) < 2:
        return
    base, base_value = free, run.best_value
    for iteration in run.each_iteration():
        values = run.backend.scan(run.backend.upload(np.array([head + free])), Move.INSERT)[0, kept:, kept:]
        run.evaluations += values.size
        i, j = divmod(int(values.argmin()), len(free))
        value, stuck = int(values[i, j]), values[i, j] == values[0, 0]
        free = free if stuck else moved(free, Move.INSERT, i, j)
        if value < run.best_value:
            run.improve(head + free, [(iteration, value)])
        if stuck:
            base, base_value = (free, value) if value <= base_value else (base, base_value)
            free, key = base, run.seed(Stream.KICKS, iteration)
            for kick in range(KICKS):
                free = randomly_moved(free, Move.INSERT, key, 2 * kick)
