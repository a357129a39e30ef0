"""Seeded random shops and orders."""

import numpy as np

import gpusched as gs

OBJECTIVES = ["makespan", "flowtime", "tardiness"]
MOVES = ["insert", "swap", "adjacent", "invert"]


def random_shop(seed, jobs, machines, *, longest=99, extras=True):
    """With `extras` it has weights and releases, and some of its due dates are past or out of reach."""
    rng = np.random.default_rng([seed, jobs, machines])
    times = rng.integers(0, longest, (jobs, machines), endpoint=True)
    span = (jobs + machines) * longest // 2 + 1
    if not extras:
        return gs.FlowShop(times, due=rng.integers(0, span, jobs))
    due = rng.integers(-span // 4, span, jobs)
    due[rng.random(jobs) < 0.1] = 50 * span
    release = rng.integers(0, span, jobs) * (rng.random(jobs) < 0.5)
    return gs.FlowShop(times, due=due, weights=rng.integers(0, 5, jobs), release=release)


def random_orders(seed, count, jobs):
    return np.argsort(np.random.default_rng(seed).random((count, jobs)), axis=1)
