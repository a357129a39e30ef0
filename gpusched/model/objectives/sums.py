"""Total flow time and total tardiness: the sum of weight * max(0, end - target).

For flow time the target is the job's release, before which no job ends.
"""

import numpy as np

from gpusched.model.objectives.objective import TARDINESS, Objective, Priority, Problem
from gpusched.model.objectives.relaxation import OneMachine, single_machines


def _bound(problem: Problem) -> int:
    return max(map(_one_machine_sum, single_machines(problem)))


def _one_machine_sum(machine: OneMachine) -> int:
    heads, times, targets, weights = machine
    alone = np.maximum(heads + times - targets, 0)

    # The i-th job to leave cannot do so before the i shortest could, and is at best given the i-th target.
    ends = np.maximum(heads.min() + np.cumsum(np.sort(times)), np.sort(heads + times))
    matched = max(np.maximum(ends - np.sort(targets), 0).sum(), alone.sum())
    lightest = weights.min()
    bound = lightest * matched + ((weights - lightest) * alone).sum()
    if lightest == weights.max():
        return int(bound)

    # Tardiness is at least lateness, whose weighted sum Smith's rule (1956) minimises. The keys are exact.
    weighted = np.flatnonzero(weights).tolist()
    order = sorted(weighted, key=lambda job: (int(times[job]) << 128) // int(weights[job]))
    lateness = heads.min() + np.cumsum(times[order]) - targets[order]
    return int(max(bound, (weights[order] * lateness).sum()))


LEAST_WORK = Priority("least-work", lambda problem: np.argsort(problem.times.sum(axis=1), kind="stable"))
EARLIEST_DUE = Priority("due", lambda problem: np.argsort(problem.targets, kind="stable"))

FLOW_TIME = Objective("flowtime", TARDINESS, "sum", "release", _bound, LEAST_WORK, "earliest")
# While no job is late every position ties, and only the latest keeps the jobs in order of due date.
TOTAL_TARDINESS = Objective("tardiness", TARDINESS, "sum", "due", _bound, EARLIEST_DUE, "latest")
