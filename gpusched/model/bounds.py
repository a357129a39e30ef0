"""Lower bounds: values that no order can beat."""

import numpy as np

from gpusched.model.problem import Problem


def lower_bound(problem: Problem) -> int:
    times = problem.times
    alone = problem.release[:, None] + np.cumsum(times, axis=1)  # each job's ends in an otherwise empty shop
    if problem.objective != "makespan":
        return int((problem.weights * np.maximum(alone[:, -1].astype(object) - problem.targets, 0)).sum())
    # Taillard (1993): a machine waits for some first job, does all its work, and some last job must finish.
    before, after = alone - times, alone[:, -1:] - alone
    return int(max(alone.max(), (before.min(axis=0) + times.sum(axis=0) + after.min(axis=0)).max()))
