"""Lower bounds: values that no order can beat."""

import numpy as np

from gpusched.model.objectives.makespan import one_machine_makespan
from gpusched.model.operations import NO_MACHINE
from gpusched.model.problem import Problem
from gpusched.model.routes import Routes


def lower_bound(problem: Problem) -> int:
    if problem.layers is not None:
        return 0
    if problem.routes is not None:
        return _job_shop_makespan(problem.routes)
    return problem.objective.bound(problem)


def _job_shop_makespan(routes: Routes) -> int:
    tails = routes.lengths[:, None] - routes.offsets - routes.times
    visits = (routes.machines == k for k in np.unique(routes.machines).tolist() if k != NO_MACHINE)
    return max(
        int(routes.lengths.max()),
        *(one_machine_makespan(routes.offsets[here], routes.times[here], tails[here]) for here in visits),
    )
