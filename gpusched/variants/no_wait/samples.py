"""Seeded no-wait shops, for the GPU's self-test and the tests."""

import numpy as np

from gpusched.model.problem import Problem, make_problem
from gpusched.variants.flow_shop import FlowShop
from gpusched.variants.no_wait.routes import PSEUDO_ACTIVE
from gpusched.variants.no_wait.shop import NoWaitJobShop, as_no_wait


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
