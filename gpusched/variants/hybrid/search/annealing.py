"""Simulated annealing on machine sequences, for every objective. A thread is a chain.

Most moves leave a largest cost or a count as it is. So the chain follows an *energy*, which adds to the
objective a term that shows which way is better, and it keeps the schedule with the best exact value.
"""

import math
from enum import IntEnum
from typing import NamedTuple

import numpy as np
from numba import int64

from gpusched.backends.interface import THRESHOLDS
from gpusched.backends.native.costs import CostRule, job_cost, rule_of, with_job
from gpusched.backends.native.jit import Kernel, inline
from gpusched.backends.native.memory import Pointer, copy, raw, shifted
from gpusched.model.numbers.units import INT64_MAX, Ints
from gpusched.model.problem import Problem
from gpusched.search.arithmetic import exp, mean, thresholds
from gpusched.variants.hybrid.line import Line
from gpusched.variants.hybrid.search import sequences
from gpusched.variants.hybrid.search.chains import Call, Chain, Found
from gpusched.variants.hybrid.search.moves import Proposer, draw, make_proposer, propose
from gpusched.variants.hybrid.search.sequences import TIMED, Sequences, make_sequences, state_before
from gpusched.variants.hybrid.variant import hybrid_of

# The first temperatures. That of a sum is in typical times by the mean weight and the root of the jobs.
SUM_TEMPERATURE = 0.3
MAKESPAN_TEMPERATURE = 0.06  # in typical times
PEAK_TEMPERATURE = 0.6  # in typical times by the mean weight
COUNT_TEMPERATURE = 0.6  # in mean weights
COOLING = 3.8  # the temperature falls by the factor e to this power
LONGEST = 4e3  # the work of a cooling, for each pair of operations
MOVE_WORK = 40  # at one stage, a move takes about as long as timing so many operations


class Energy(IntEnum):
    VALUE = 0  # the objective alone
    LENGTH = 1  # the makespan, and the machines' mean end
    PEAK = 2  # the largest cost, and by how much the costs exceed a level a little below the best
    COUNT = 3  # the late jobs, each of which counts up to double as it gets later


VALUE, LENGTH, PEAK, COUNT = map(int, Energy)


class Goal(NamedTuple):
    rule: CostRule  # the one compiled form serves all objectives
    is_linear: bool
    is_makespan: bool
    targets: Pointer
    weights: Pointer
    energy: int
    factor: int  # of the objective in the energy
    margin: int  # how far below the best the level is, or how late a job must be to count double
    ties_only: bool  # whether the objective may not get worse, while the energy is that of the makespan


class Record(NamedTuple):
    value: Pointer  # [1]
    sequence: Pointer
    length: Pointer


@Kernel
def anneal(arrays: Sequences, proposer: Proposer, aim: Goal, best: Record, limits: Ints, work: int) -> int:
    """Makes moves until about so much work is done, and returns their number."""
    line, moves, goal, record = raw(arrays), raw(proposer), raw(aim), raw(best)
    energy, value, level = INT64_MAX, INT64_MAX, (record.value[0] >> goal.rule.bits) - goal.margin
    line.counts[TIMED] = made = 0
    while line.counts[TIMED] < work:
        line.counts[TIMED] += MOVE_WORK + line.jobs // 4 + line.machines
        if energy < INT64_MAX and not propose(line, moves):
            continue
        line.counts[TIMED] += MOVE_WORK * line.counts[sequences.TOUCHED]
        sequences.retime(line)
        new_value, new_energy = _judged(line, goal, level)
        made += 1
        is_barred = goal.ties_only and new_value >> goal.rule.bits > value >> goal.rule.bits
        if is_barred or (energy < INT64_MAX and new_energy - energy > limits[draw(moves, THRESHOLDS)]):
            sequences.undo(line)
            continue
        sequences.keep(line)
        value, energy = new_value, new_energy
        if value < record.value[0]:
            record.value[0] = value
            copy(record.length, line.length, line.machines)
            for k in range(line.machines):
                copy(shifted(record.sequence, k * line.room), sequences.jobs_of(line, k), line.length[k])
    return made


@inline
def _judged(line: Sequences, goal: Goal, level: int) -> tuple[int, int]:
    """The value and the energy."""
    value = extra = int64(0)
    if goal.is_linear:
        for job in range(line.jobs):
            value += goal.weights[job] * max(0, line.end[line.lasts[job]] - goal.targets[job])
        return value, value
    for job in range(0 if goal.is_makespan else line.jobs):
        end, target, weight = line.end[line.lasts[job]], goal.targets[job], goal.weights[job]
        value = with_job(goal.rule, value, end, target, weight)
        if goal.energy == PEAK:
            extra += max(0, weight * job_cost(goal.rule, end, target) - level)
        elif goal.energy == COUNT:
            extra += weight * min(max(0, end - target), goal.margin)
    if goal.energy != LENGTH and not goal.is_makespan:
        return value, goal.factor * (value >> goal.rule.bits) + extra
    latest = int64(0)
    for stage in range(line.stages):
        for k in range(line.firsts[stage], line.firsts[stage + 1]):
            end = state_before(line, stage, k, line.length[k])[0] * (line.length[k] > 0)
            latest, extra = max(latest, end), extra + end * (goal.energy == LENGTH)
    return latest if goal.is_makespan else value, goal.factor * latest + extra


class Annealing(Chain):
    """With `ties_only` it shortens the makespan, and never lets the objective get worse."""

    def __init__(self, problem: Problem, start: Found, key: int, ties_only: bool = False) -> None:
        self._line = line = hybrid_of(problem).line
        self._sequences = make_sequences(line, start.solution)
        self.longest = LONGEST * (8 + int(line.visits.sum())) ** 2
        self._moves = make_proposer(line, key)
        self._goal, self._temperature = _goal(problem, line, ties_only)
        self._best = Record(
            np.array([start.value]), self._sequences.sequence.copy(), self._sequences.length.copy()
        )

    @property
    def value(self) -> int:
        return int(self._best.value[0])

    def solution(self) -> Ints:
        return sequences.solution_of_sequences(self._line, self._best.sequence, self._best.length)

    def call(self, heat: float, progress: float, work: int, whole: float) -> Call:
        leisure = min(1, whole / self.longest)  # a short cooling cannot recover from as much heat
        heat *= math.sqrt(math.sqrt(leisure))
        limits = thresholds(self._temperature * heat * exp(-COOLING * progress))
        return anneal, (self._sequences, self._moves, self._goal, self._best, limits, work)


def _goal(problem: Problem, line: Line, ties_only: bool) -> tuple[Goal, float]:
    """Also the first temperature, in units of the energy."""
    objective, n = problem.objective, problem.num_jobs
    energy, factor, margin, temperature = _energy_for(problem, line, objective.is_makespan or ties_only)
    if (factor + n + line.num_machines) * (max(problem.ceiling, problem.horizon) + margin) >= INT64_MAX:
        energy, factor, margin = Energy.VALUE, 1, 0
    rule = rule_of(problem) or CostRule(0, True, 0, 0)
    numbers = problem.targets.astype(np.int64), problem.weights.astype(np.int64)
    goal = Goal(
        rule, problem.is_linear, objective.is_makespan, *numbers, int(energy), factor, margin, ties_only
    )
    return goal, temperature * factor


def _energy_for(problem: Problem, line: Line, shortens: bool) -> tuple[Energy, int, int, float]:
    """With its factor and margin as in `Goal`, and the first temperature in units of the objective."""
    time, weight = line.typical_time, float(mean(problem.weights)) or 1.0
    if shortens:
        return Energy.LENGTH, 2 * line.num_machines, 0, MAKESPAN_TEMPERATURE * time
    if problem.objective.combine == "max":
        return Energy.PEAK, 2, int(time * weight), PEAK_TEMPERATURE * time * weight
    if not problem.objective.cost.is_time:
        return Energy.COUNT, int(4 * time), int(4 * time), COUNT_TEMPERATURE * weight
    stages = min(line.num_stages, 4)  # a move changes less at fewer stages
    return Energy.VALUE, 1, 0, SUM_TEMPERATURE * time * weight * math.sqrt(problem.num_jobs * stages / 4)


def first_temperature(problem: Problem) -> float:
    """In the problem's values."""
    goal, temperature = _goal(problem, hybrid_of(problem).line, ties_only=False)
    return temperature / goal.factor * 2**problem.makespan_bits
