"""Holds the first jobs in place by a change of the problem, so that no search needs to know.

The kept jobs, or *frozen prefix*, become one job that leaves each machine when the last of them does. It also
spends a lead time on the first machine, longer than any schedule, and no other job is released before that.
So every order with this job first beats every other, and has the value of the plan that it stands for, up to
a constant.
"""

from dataclasses import replace

import numpy as np

from gpusched.errors import InputError
from gpusched.model.numbers.units import INT64_MAX, Ints
from gpusched.model.objectives.objective import TARDINESS
from gpusched.model.problem import Problem, problem_of
from gpusched.model.start import Start


def with_frozen_prefix(problem: Problem, start: Start) -> Problem:
    """Job 0 stands for the kept jobs, and job i is the i-th free one of the start's order."""
    jobs = start.order[start.kept - 1 :]
    table = problem.variant.timetable(problem.ticks, start.order)
    front = table.by_job(table.departure)[jobs[0]]
    objective, ceiling = problem.objective, problem.parts(problem.ceiling)[0]
    lead, overdue, targets = problem.horizon - int(front[0]) + 1, 0, problem.targets[jobs]
    if objective.is_linear or objective.is_makespan:
        # What a free job is already late when the first machine is free is a part of the constant.
        weight, targets = max(1, sum(problem.weights[jobs[1:]].tolist())), np.maximum(targets, front[0])
    elif objective.combine == "sum":
        weight = ceiling + 1
    else:  # a maximum has no constant, so the one job is as late as the worst that it stands for
        assert objective.cost is TARDINESS
        kept, lead, weight = start.order[: start.kept], max(lead, ceiling + 1), 1
        overdue = problem.objective_alone().value_at(table.by_job(table.end)[kept, -1].astype(object), kept)
    if max(4 * max(problem.horizon, lead), weight, lead + int(problem.targets.max())) >= INT64_MAX:
        raise InputError("With jobs kept, the schedules may not fit in 64 bits: use larger units.")

    times, weights = problem.times[jobs], problem.weights[jobs]
    release = lead + np.maximum(problem.release[jobs] - front[0], 0)
    due = np.where(weights > 0, targets, np.maximum(targets, 0)) + (lead - front[0])
    times[0] = np.diff(front, prepend=front[0] - lead)
    weights[0], release[0], due[0] = weight, 0, times[0].sum() - overdue
    ticks = replace(problem.ticks, times=times, release=release, due=due, weights=weights)
    if ticks.families is not None:
        ticks = replace(ticks, families=ticks.families[jobs])
    elif ticks.setups is not None:
        ticks = replace(ticks, setups=np.ascontiguousarray(ticks.setups[:, jobs[:, None], jobs]))
    if objective.target == "release" and not (objective.is_linear or objective.is_makespan):
        objective = replace(objective, target="due")  # `due` has the targets; the releases have been raised
    short = problem_of(ticks, objective)
    if problem.makespan_bits:  # with the same bits in both, their values differ by a constant
        short = short.then_makespan(problem.makespan_bits)
        problem = problem.then_makespan(short.makespan_bits)
    offset = problem.value_of(table) - short.variant.host_value(short, np.arange(len(jobs)))
    return replace(short, whole=problem, offset=problem.offset + offset)


def whole_order_of(order: Ints, start: Start) -> Ints:
    """The order of all the jobs that an order of the shortened problem stands for."""
    assert order[0] == 0
    return np.r_[start.order[: start.kept], start.order[start.kept - 1 + order[1:]]]
