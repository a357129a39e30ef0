"""An objective in the form that `kernels/costs.cuh` reads."""

import re
from itertools import product

from gpusched.backends.cuda.device.kernels import source_of
from gpusched.model.problem import Problem

COSTS = re.findall(r"enum class Cost \{ (.*) \};", source_of(["costs.cuh"]))[0].lower().split(", ")
KNOWN_OBJECTIVES = {("end", "max"), *product(COSTS, ("sum", "max"))}


def rule_type(problem: Problem) -> str:
    """The C++ type that charges the problem's jobs."""
    return "LinearRule" if problem.is_linear else "GeneralRule"


def rule_word(problem: Problem) -> int:
    """What that type is made from. The makespan has no rule."""
    objective = problem.objective
    if objective.is_makespan:
        return 0
    return COSTS.index(objective.cost.name) << 7 | (objective.combine == "sum") << 6 | problem.makespan_bits
