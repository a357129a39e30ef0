"""Seeded flow shops, for the GPU's self-test and the tests."""

import numpy as np

from gpusched.model.problem import Problem, make_problem
from gpusched.variants.flow_shop import FlowShop


def sample_problem(objective: str, jobs: int, machines: int, **options: int) -> Problem:
    """The options are those of `sample_shop`."""
    return make_problem(sample_shop(jobs, machines, **options), objective)


def sample_objective(problem: Problem) -> str:
    """The name of one that has the same compiled kernels as the problem."""
    if problem.objective.is_makespan:
        return "makespan"
    return "tardiness" if problem.is_linear else "max-tardiness"


def sample_shop(
    jobs: int,
    machines: int,
    *,
    released: int = False,
    unit: int = 1,
    weight: int = 1,
    setups: int = 0,
    no_idle: int = False,
) -> FlowShop:
    """A seeded shop with times below `100 * unit`, weights below `10 * weight`, and some jobs due at once.

    Its setups are below `setups`. With `no_idle`, about a third of its machines may not idle.
    """
    draw = np.random.default_rng([jobs, machines]).integers
    return FlowShop(
        draw(0, 100 * unit, (jobs, machines)),
        due=draw(-100 * unit, 60 * unit * (jobs + machines), jobs),
        weights=draw(0, 10 * weight, jobs),
        release=draw(0, 50 * unit * jobs, jobs) if released else None,
        setups=draw(0, setups, (machines, jobs, jobs)) * (1 - np.eye(jobs, dtype=int)) if setups else None,
        no_idle=sorted(set(draw(machines > 1, machines, machines // 3 + 1).tolist())) if no_idle else None,
    )
