"""A plain simulation in floats, with NumPy's own distributions. It shares no code with the package."""

import numpy as np


def normal_times(times, deviations, count, seed=0):
    return np.maximum(np.random.default_rng(seed).normal(times, deviations, (count, *times.shape)), 0)


def triangular_times(low, likely, high, count, seed=0):
    return np.random.default_rng(seed).triangular(low, likely, high, (count, *likely.shape))


def job_ends(times, order, release=None, setups=None):
    """[scenario, job], from times [scenario, job, machine]."""
    times = np.asarray(times, float)
    count, jobs, machines = times.shape
    free, ends, previous = np.zeros((machines, count)), np.zeros((count, jobs)), None
    for job in order:
        ready = 0 if release is None else release[job]
        for k in range(machines):
            setup = 0 if setups is None or previous is None else setups[k][previous][job]
            ready = free[k] = np.maximum(ready, free[k] + setup) + times[:, job, k]
        ends[:, job], previous = ready, job
    return ends


def values(shop, objective, order, times):
    """The objective in each scenario."""
    ends = job_ends(times, order, shop.release, shop.setups)
    if objective == "makespan":
        return ends.max(axis=1)
    return np.maximum(ends - (shop.due if objective == "tardiness" else shop.release), 0) @ shop.weights
