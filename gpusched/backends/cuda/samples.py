"""Seeded shops of every variant, for the self-test and the proofs."""

import numpy as np

from gpusched.model.job_shop import NoWaitJobShop, as_no_wait
from gpusched.model.layers import Blend, Layers
from gpusched.model.problem import Problem, layered_problem, make_problem
from gpusched.model.routes import PSEUDO_ACTIVE
from gpusched.model.shop import FlowShop, ticks_of


def sample_problem(objective: str, jobs: int, machines: int, **options: int) -> Problem:
    """The options are those of `sample_shop`."""
    return make_problem(sample_shop(jobs, machines, **options), objective)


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


def sample_no_wait(
    jobs: int, machines: int, *, chained: bool = False, decoder: str = PSEUDO_ACTIVE, unit: int = 1
) -> Problem:
    """Unless it is `chained`, its routes differ in length, revisit machines and have zero times."""
    draw = np.random.default_rng([jobs, machines]).integers
    if chained:
        shop = as_no_wait(FlowShop(draw(1, 100 * unit, (jobs, machines))))
    else:
        routes = [
            [(int(draw(machines)), max(0, int(draw(-10 * unit, 100 * unit)))) for _ in range(steps)]
            for steps in draw(1, machines + 3, jobs)
        ]
        shop = NoWaitJobShop(routes, machines=range(1, machines + 1))
    return make_problem(shop, "makespan", decoder)


def sample_layers(
    objective: str, jobs: int, machines: int, count: int, blend: Blend, **options: int
) -> Problem:
    """A `sample_shop` with `count` layers, in which each time is up to twice as long."""
    ticks = ticks_of(sample_shop(jobs, machines, **options))
    draw = np.random.default_rng([jobs, machines, count]).integers
    times = draw(0, 2 * ticks.times + 1, (count, jobs, machines))
    weights = draw(1, 5, count)
    if blend == Blend.ROOT:
        weights[2:] = 0  # it has no use for more layers
    return layered_problem(ticks, objective, Layers(times, blend, weights, rank=count * 4 // 5))
