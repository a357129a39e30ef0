"""Maximum tardiness: the largest weight * max(0, end - due)."""

from gpusched.model.objectives.makespan import one_machine_makespan
from gpusched.model.objectives.objective import TARDINESS, Objective, Problem
from gpusched.model.objectives.relaxation import OneMachine, single_machines
from gpusched.model.objectives.sums import EARLIEST_DUE


def _bound(problem: Problem) -> int:
    """The least value that each machine alone could keep to, found by bisection.

    Without heads that is the optimum of Jackson's rule (1955), or with weights that of Lawler's (1973).
    """
    low, weighted = 0, problem.weights > 0
    for whole in single_machines(problem) if weighted.any() else ():
        machine, high = OneMachine(*(column[weighted] for column in whole)), problem.ceiling
        if _must_exceed(machine, low):
            while low < high:
                middle = (low + high) // 2
                low, high = (middle + 1, high) if _must_exceed(machine, middle) else (low, middle)
    return low


def _must_exceed(machine: OneMachine, value: int) -> bool:
    """The value gives each job a deadline, and with those as negative tails a makespan is a lateness."""
    deadlines = machine.targets + value // machine.weights
    return one_machine_makespan(machine.heads, machine.times, -deadlines) > 0


MAX_TARDINESS = Objective("max-tardiness", TARDINESS, "max", "due", _bound, EARLIEST_DUE, "latest")
