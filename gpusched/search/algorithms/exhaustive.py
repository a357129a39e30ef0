"""Evaluates every order of a few jobs, which proves the optimum of any kind of shop."""

from itertools import permutations

import numpy as np

from gpusched.model.numbers.units import Ints
from gpusched.search.run import Run

JOBS_IN_A_BATCH = 7  # a batch holds every order of the last so many


def try_every_order(run: Run) -> None:
    n = run.problem.num_jobs
    endings = all_orders(min(n, JOBS_IN_A_BATCH))
    for start in permutations(range(n), n - endings.shape[1]):
        run.check_time()
        others = np.setdiff1d(np.arange(n), start)
        orders = np.hstack([np.tile(np.array(start, int), (len(endings), 1)), others[endings]])
        run.evaluate(run.backend.upload(orders), run.iterations)
    run.prove_optimal(run.iterations)


def all_orders(count: int) -> Ints:
    """Every order of so many jobs as a row, in lexicographic order. `itertools` takes ten times as long."""
    rows = np.zeros((1, 0), np.int64)
    for size in range(1, count + 1):
        heads, tails = np.repeat(np.arange(size), len(rows))[:, None], np.tile(rows, (size, 1))
        rows = np.hstack([heads, tails + (tails >= heads)])
    return rows
