"""Evaluates every order of a few jobs, which proves the optimum of any kind of shop."""

from itertools import permutations

import numpy as np

from gpusched.search.run import Run

JOBS_IN_A_BATCH = 7  # a batch holds every order of the last so many


def try_every_order(run: Run) -> None:
    n = run.problem.num_jobs
    endings = np.array(list(permutations(range(min(n, JOBS_IN_A_BATCH)))))
    for start in permutations(range(n), n - endings.shape[1]):
        run.check_time()
        others = np.setdiff1d(np.arange(n), start)
        orders = np.hstack([np.tile(np.array(start, int), (len(endings), 1)), others[endings]])
        run.evaluate(run.backend.upload(orders), run.iterations)
    run.prove_optimal(run.iterations)
