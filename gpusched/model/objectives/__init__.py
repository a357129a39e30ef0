"""The table of objectives. Other code asks an objective about itself, and never compares its name."""

import copyreg

from gpusched.errors import InputError, unknown
from gpusched.model.objectives.late_jobs import LATE_JOBS
from gpusched.model.objectives.makespan import MAKESPAN
from gpusched.model.objectives.max_tardiness import MAX_TARDINESS
from gpusched.model.objectives.objective import Objective
from gpusched.model.objectives.sums import FLOW_TIME, TOTAL_TARDINESS

OBJECTIVES = {
    objective.name: objective
    for objective in (MAKESPAN, FLOW_TIME, TOTAL_TARDINESS, MAX_TARDINESS, LATE_JOBS)
}
TIE_BREAK = MAKESPAN.name


def objective_named(name: object) -> Objective:
    if not isinstance(name, str) or name not in OBJECTIVES:
        raise unknown("objective", name, OBJECTIVES)
    return OBJECTIVES[name]


def tie_break_named(name: object, objective: str) -> str | None:
    """What is to break the objective's ties, if anything. An objective cannot break its own."""
    if name is not None and (not isinstance(name, str) or name != TIE_BREAK):
        raise InputError(f"Only the {TIE_BREAK} can break ties, and {name!r} cannot.")
    return None if name is None or objective_named(objective).is_makespan else TIE_BREAK


copyreg.pickle(Objective, lambda objective: (objective_named, (objective.name,)))  # its functions cannot be
