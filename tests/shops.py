"""Seeded random shops and orders."""

import numpy as np

import gpusched as gs

OBJECTIVES = ["makespan", "flowtime", "tardiness"]
MOVES = ["insert", "swap", "adjacent", "invert"]
RULES = {"setups": {"setups": True}, "no-idle": {"no_idle": True}, "both": {"setups": True, "no_idle": True}}
BLOCKING = {
    "all": {"blocking": "all"},
    "some": {"blocking": "some"},
    "some with setups": {"blocking": "some", "setups": True},
}


def random_shop(
    seed, jobs, machines, *, longest=99, extras=True, setups=False, families=0, no_idle=False, blocking=None
):
    """With `extras` it has weights and releases, and some of its due dates are past or out of reach.

    Its `setups` are asymmetric, and so many are near zero that detours beat direct changes. With `no_idle`
    at least one machine is. `blocking` is "all", or "some" for every machine but each third. With so many
    `families` it has setups by family, also within one, and a family may have one job or none.
    """
    rng = np.random.default_rng([seed, jobs, machines])
    times = rng.integers(0, longest, (jobs, machines), endpoint=True)
    span = (jobs + machines) * longest // 2 + 1
    rules = {
        "setups": _random_setups(seed, jobs, machines, longest) if setups else None,
        "no_idle": _random_machines(seed, jobs, machines) if no_idle else None,
        "blocking": [k for k in range(machines) if (k + seed) % 3 != 1] if blocking == "some" else blocking,
    }
    if families:
        rules["families"] = rng.integers(0, families, jobs)
        rules["setups"] = rng.integers(0, longest, (machines, families, families), endpoint=True)
    if not extras:
        return gs.FlowShop(times, due=rng.integers(0, span, jobs), **rules)
    due = rng.integers(-span // 4, span, jobs)
    due[rng.random(jobs) < 0.1] = 50 * span
    release = rng.integers(0, span, jobs) * (rng.random(jobs) < 0.5)
    return gs.FlowShop(times, due=due, weights=rng.integers(0, 5, jobs), release=release, **rules)


def _random_setups(seed, jobs, machines, longest):
    rng = np.random.default_rng([seed, jobs, machines, 1])
    setups = rng.integers(0, longest, (machines, jobs, jobs), endpoint=True)
    setups[:, range(jobs), range(jobs)] = 0
    return np.where(rng.random(setups.shape) < 0.3, setups // 16, setups)


def _random_machines(seed, jobs, machines):
    rng = np.random.default_rng([seed, jobs, machines, 2])
    return rng.permutation(machines)[: rng.integers(1, machines, endpoint=True)]


def random_job_shop(seed, jobs, machines, *, longest=99):
    """Its routes differ in length and revisit machines, and about one time in eight is zero."""
    rng = np.random.default_rng([seed, jobs, machines, 3])
    routes = [
        [
            (
                int(rng.integers(machines)),
                int(rng.integers(1, longest, endpoint=True) * (rng.random() > 0.125)),
            )
            for _ in range(rng.integers(1, machines + 2, endpoint=True))
        ]
        for _ in range(jobs)
    ]
    return gs.NoWaitJobShop(routes, machines=range(1, machines + 1))


def random_orders(seed, count, jobs):
    return np.argsort(np.random.default_rng(seed).random((count, jobs)), axis=1)
