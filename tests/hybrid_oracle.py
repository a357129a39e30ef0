"""The hybrid flow shop, one tick at a time and in small whole numbers. It shares no code with the package.

Tick t lasts from moment t to moment t + 1. A *plan* is a list of jobs for each machine, and a *timetable* is
a list of `Operation`s in which those of one machine stand in their sequence.
"""

from dataclasses import dataclass
from functools import cache, cached_property
from itertools import count, pairwise, permutations, product
from typing import NamedTuple

import numpy as np

DECODERS = ("permutation", "arrival", "dispatch")
OBJECTIVES = ("makespan", "flowtime", "tardiness", "max-tardiness", "late-jobs")


class Operation(NamedTuple):
    job: int
    machine: int
    start: int
    end: int


@dataclass(frozen=True, eq=False)
class Spec:
    """A shop as lists, with the meanings of `HybridFlowShop`'s arguments. Stages count from 0."""

    times: list
    stages: list
    release: list
    due: list
    weights: list
    families: list | None = None
    setups: list | None = None
    downtime: list | None = None
    available: list | None = None  # by machine, when work that is under way ends
    prepared: list | None = None  # by machine, the family of that work, or None
    unit: object = 1  # what a tick is in the user's numbers; the oracle itself never looks at it

    @property
    def jobs(self):
        return range(len(self.times))

    @property
    def machines(self):
        return range(len(self.stages))

    @cached_property
    def down(self):
        """For each machine, the set of ticks in which it is down."""
        stops = self.downtime or [[] for _ in self.machines]
        return [{tick for start, end in own for tick in range(max(start, 0), end)} for own in stops]

    def choices(self, job, stage):
        return [k for k in self.machines if self.stages[k] == stage and self.times[job][k] is not None]

    def free_at_first(self, machine):
        return self.available[machine] if self.available else 0

    def setup(self, machine, previous, job):
        """`previous` is None before the machine's first job."""
        families = self.families or self.jobs
        old = families[previous] if previous is not None else self.prepared and self.prepared[machine]
        return 0 if old is None or self.setups is None else self.setups[machine][old][families[job]]

    def is_inside_stop(self, machine, moment):
        return {moment - 1, moment} <= self.down[machine]

    def worked(self, machine, start, end):
        return sum(tick not in self.down[machine] for tick in range(start, end))

    def span(self, machine, earliest, work):
        """The start and end of work that is done as soon as possible."""
        if not work:
            moment = next(t for t in count(earliest) if not self.is_inside_stop(machine, t))
            return moment, moment
        working = (tick for tick in count(earliest) if tick not in self.down[machine])
        ticks = [next(working) for _ in range(work)]
        return ticks[0], ticks[-1] + 1

    def appended(self, machine, previous, job, ready):
        """The job's operation after `previous`, which is an operation or None."""
        free = previous.end if previous else self.free_at_first(machine)
        _, set_up = self.span(machine, free, self.setup(machine, previous and previous.job, job))
        return Operation(job, machine, *self.span(machine, max(set_up, ready), self.times[job][machine]))


def faults(spec, timetable):
    """The kinds of rule that any timetable breaks, as a set of words."""
    found = set()
    for job, machine, start, end in timetable:
        time = spec.times[job][machine]
        if time is None:
            found.add("machine")
        elif end < start or spec.worked(machine, start, end) != time:
            found.add("duration")
        elif not time and spec.is_inside_stop(machine, start):
            found.add("down")
        if start < spec.release[job]:
            found.add("release")
        if start < spec.free_at_first(machine):
            found.add("available")
    for job in spec.jobs:
        own = sorted((each for each in timetable if each.job == job), key=lambda each: each.machine)
        needed = [stage for stage in sorted(set(spec.stages)) if spec.choices(job, stage)]
        if [spec.stages[each.machine] for each in own] != needed:
            found.add("route")
        if any(late.start < early.end for early, late in pairwise(own)):
            found.add("precedence")
    for machine in spec.machines:
        own = sorted((each for each in timetable if each.machine == machine), key=lambda each: each[2:])
        for early, late in pairwise([None, *own]):
            free = early.end if early else spec.free_at_first(machine)
            if early and late.start < free:
                found.add("overlap")
            elif spec.worked(machine, free, late.start) < spec.setup(machine, early and early.job, late.job):
                found.add("setup")
    return found


def earliest(spec, plan):
    """The timetable in which every operation of the plan starts as soon as it can."""
    timetable, ready = [], list(spec.release)
    for machine, jobs in enumerate(plan):
        previous = None
        for job in jobs:
            timetable.append(previous := spec.appended(machine, previous, job, ready[job]))
            ready[job] = previous.end
    return timetable


def decoded(spec, order, decoder):
    """The timetable of an order, which may lack jobs."""
    timetable, ready, last = [], list(spec.release), dict.fromkeys(spec.machines)
    for stage in sorted(set(spec.stages)):
        machines = [k for k in spec.machines if spec.stages[k] == stage]
        left = [job for job in order if spec.choices(job, stage)]
        while left:
            now = min(last[k].end if last[k] else spec.free_at_first(k) for k in machines)
            keys = {
                "permutation": [0] * len(left),
                "arrival": [ready[job] for job in left],
                "dispatch": [max(ready[job], now) for job in left],
            }[decoder if stage else "permutation"]
            job = left.pop(keys.index(min(keys)))
            trials = [spec.appended(k, last[k], job, ready[job]) for k in spec.choices(job, stage)]
            timetable.append(best := min(trials, key=lambda each: each.end))
            last[best.machine], ready[job] = best, best.end
    return timetable


def plan_of(spec, timetable):
    return [[each.job for each in timetable if each.machine == machine] for machine in spec.machines]


def ends_of(timetable):
    """Each job's last end, by job."""
    return {each.job: each.end for each in sorted(timetable, key=lambda each: each.end)}


def value(spec, objective, ends):
    """From a mapping of jobs to their ends."""
    late = [(spec.weights[job], end - spec.due[job]) for job, end in ends.items() if end > spec.due[job]]
    return {
        "makespan": max(ends.values()),
        "flowtime": sum(spec.weights[job] * (end - spec.release[job]) for job, end in ends.items()),
        "tardiness": sum(weight * delay for weight, delay in late),
        "max-tardiness": max([0, *(weight * delay for weight, delay in late)]),
        "late-jobs": sum(weight for weight, _ in late),
    }[objective]


def optimum(spec, objective):
    """Over all choices of machines and all sequences. It is quick for up to 5 jobs on 3 stages."""
    return optimum_then_makespan(spec, objective)[0]


def optimum_then_makespan(spec, objective):
    return min((value(spec, objective, dict(enumerate(ends))), max(ends)) for ends in _best_ends(spec))


@cache
def _best_ends(spec):
    """Every list of the jobs' ends that no plan beats for all jobs at once.

    A stage hands the next nothing but these ends, and a later one never helps, so each keeps only such lists.
    """
    ready = np.array([spec.release])
    for stage in sorted(set(spec.stages)):
        jobs = [job for job in spec.jobs if spec.choices(job, stage)]
        outcomes, known = [], {}
        for choice in product(*(spec.choices(job, stage) for job in jobs)):
            ends = ready[:, None]  # [list before the stage, sequences, job]
            for k in set(choice):
                own = tuple(job for job, machine in zip(jobs, choice, strict=True) if machine == k)
                if (k, own) not in known:
                    known[k, own] = np.stack([_after(spec, k, turn, ready) for turn in permutations(own)], 1)
                ends = np.maximum(ends[:, :, None], known[k, own][:, None])
                ends = ends.reshape(len(ready), -1, len(spec.jobs))
            outcomes.append(ends.reshape(-1, len(spec.jobs)))
        ready = _unbeaten(np.concatenate(outcomes))
    return ready.tolist()


def _after(spec, machine, jobs, ready):
    """The rows of `ready` once the machine has done those jobs in sequence."""
    ready, free = ready.copy(), np.full(len(ready), spec.free_at_first(machine))
    for previous, job in pairwise([None, *jobs]):
        set_up = _ends(spec, machine, free, spec.setup(machine, previous, job))
        ready[:, job] = free = _ends(
            spec, machine, np.maximum(set_up, ready[:, job]), spec.times[job][machine]
        )
    return ready


def _ends(spec, machine, moments, work):
    if not spec.down[machine]:
        return moments + work
    table, last = _end_table(spec, machine, work), max(spec.down[machine]) + 1
    return np.where(moments > last, moments + work, table[np.minimum(moments, last)])


@cache
def _end_table(spec, machine, work):
    return np.array([spec.span(machine, moment, work)[1] for moment in range(max(spec.down[machine]) + 2)])


def _unbeaten(rows):
    columns, kept = rows[np.argsort(rows.sum(axis=1))].T, []
    while columns.size:
        kept.append(columns[:, 0].copy())
        columns = np.compress((columns < columns[:, :1]).any(axis=0), columns, axis=1)
    return np.array(kept)
