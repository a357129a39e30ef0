"""Late jobs: the summed weight of the jobs that end after their due dates."""

from heapq import heappop, heappush

import numpy as np

from gpusched.model.numbers.units import Ints
from gpusched.model.objectives.objective import Cost, Objective, Priority, Problem
from gpusched.model.objectives.relaxation import OneMachine, single_machines

LATE = Cost("late", lambda end, target: 0 * end + (end > target), is_time=False)  # in the type of `end`

_FRACTION_BITS = 128  # enough to tell any two ratios of 64-bit numbers apart


def _bound(problem: Problem) -> int:
    return max(map(_one_machine_weight, single_machines(problem)))


def _one_machine_weight(machine: OneMachine) -> int:
    """Some jobs are late even alone. Of the others at least as many are as Moore and Hodgson's rule rejects,
    and they weigh at least what is lost if a part of a job may be rejected (Potts and Van Wassenhove 1988).
    """
    hopeless, jobs = _by_due_date(machine)
    count = len(_rejected(machine, jobs, [1] * len(machine.times)))
    times, weights = machine.times.tolist(), machine.weights.tolist()
    parts = _rejected(machine, jobs, weights, in_parts=True)
    lost = sum((weights[job] * part << _FRACTION_BITS) // times[job] for job, part in parts)
    lightest = sorted(weights[job] for job in jobs)[:count]
    return sum(weights[job] for job in hopeless) + max(sum(lightest), -(-lost >> _FRACTION_BITS))


def _by_due_date(machine: OneMachine) -> tuple[list[int], list[int]]:
    """The jobs that are late even alone, and the others."""
    order = np.argsort(machine.targets, kind="stable")
    is_hopeless = (machine.heads + machine.times > machine.targets)[order]
    return order[is_hopeless].tolist(), order[~is_hopeless].tolist()


def _rejected(
    machine: OneMachine, jobs: list[int], weights: list[int], *, in_parts: bool = False
) -> list[tuple[int, int]]:
    """Takes the jobs in turn, and while one is late rejects the one with the least weight for its time.

    With equal weights this is optimal (Moore 1968), and so it is with any if jobs may be rejected in parts.
    Returns each rejected job with the time that this saved.
    """
    times, targets = machine.times.tolist(), machine.targets.tolist()
    end, rejected = int(machine.heads[jobs].min()) if jobs else 0, []
    taken: list[tuple[int, int, int]] = []
    for job in jobs:
        if times[job]:
            heappush(taken, ((weights[job] << _FRACTION_BITS) // times[job], job, times[job]))
        end += times[job]
        while end > targets[job]:
            ratio, worst, left = heappop(taken)
            saved = min(left, end - targets[job]) if in_parts else left
            if saved < left:
                heappush(taken, (ratio, worst, left - saved))
            end -= saved
            rejected.append((worst, saved))
    return rejected


def _moore_hodgson(problem: Problem) -> Ints:
    """By due date, but with those jobs last that the rule rejects on the machine where they weigh most."""
    weights, candidates = problem.weights.tolist(), []
    for machine in single_machines(problem):
        hopeless, jobs = _by_due_date(machine)
        candidates.append(hopeless + [job for job, _ in _rejected(machine, jobs, weights)])
    late = max(candidates, key=lambda jobs: sum(weights[job] for job in jobs))
    return np.lexsort((problem.targets, np.isin(np.arange(problem.num_jobs), late)))


LATE_JOBS = Objective("late-jobs", LATE, "sum", "due", _bound, Priority("moore", _moore_hodgson), "latest")
