"""What is left of a hybrid flow shop's plan at `now`: a smaller line, whose machines are busy and set up.

It has the jobs that have an operation left. Where the value is a maximum that one of the others may decide,
a stand-in ends with the last of those, on a machine of its own behind the line.
"""

from dataclasses import replace

import numpy as np

from gpusched.model.numbers.units import Ints
from gpusched.model.operations import NO_MACHINE
from gpusched.model.problem import Problem
from gpusched.model.replanning.progress import Progress
from gpusched.model.replanning.remainder import STAND_IN, Remainder
from gpusched.model.shop import ticks_of
from gpusched.model.start import Start
from gpusched.variants.hybrid.downtime import Downtime
from gpusched.variants.hybrid.line import NO_FAMILY, NO_TIME, Line
from gpusched.variants.hybrid.variant import hybrid_of, with_line


class HybridRemainder(Remainder):
    holds_order = False

    def __init__(self, progress: Progress, whole: Problem) -> None:
        super().__init__(progress)
        variant, ticks = hybrid_of(whole), ticks_of(progress.shop)
        self._left = variant.line.visits & (variant.line.visits.cumsum(axis=1) > progress.steps[:, None])
        self.jobs, done = np.flatnonzero(self._left.any(axis=1)), np.flatnonzero(~self._left.any(axis=1))
        last_end = int(progress.ends[done].max(initial=0))
        self.origin = progress.now if len(self.jobs) else min(progress.now, last_end)
        line = self._reduced(variant.line)
        if not len(self.jobs) or (len(done) and self._may_decide(done, whole, line)):
            line = _with_stand_in(line, max(0, last_end - self.origin))
            self.jobs = np.r_[STAND_IN, self.jobs]
        self.open = line.visits & (self.jobs != STAND_IN)[:, None]
        families = line.families if line.has_setups else None
        own = with_line(replace(ticks, due=None, weights=ticks.weights[self.jobs], families=families), line)
        self.ticks = replace(own, variant=replace(variant, line=line))

    def solution_for(self, start: Start) -> Ints | None:
        if start.solution is None:
            return None
        solution = np.full((2, *self.open.shape), NO_MACHINE, np.int64)
        solution[:, :, : start.solution.shape[2]] = start.solution[:, self.jobs]
        solution[0, ~self.open] = NO_MACHINE
        if self.jobs[0] == STAND_IN:
            solution[0, 0, -1] = self.progress.shop.num_machines
        return solution

    def _reduced(self, line: Line) -> Line:
        """Each machine is prepared for a family that no job has, whose row holds the first setups."""
        progress, jobs, origin = self.progress, self.jobs, self.origin
        free = np.full(line.num_machines, progress.now)
        np.maximum.at(free, progress.begun.machine, progress.begun.end)
        first = progress.first_setups[:, jobs]
        _, kinds, families = np.unique(
            np.c_[line.families[jobs], first.T], axis=0, return_index=True, return_inverse=True
        )
        rows, count = line.families[jobs[kinds]], len(kinds)
        setups = np.zeros((line.num_machines, count + 1, count + 1), np.int64)
        setups[:, :count, :count], setups[:, count, :count] = (
            line.setups[:, rows[:, None], rows],
            first[:, kinds],
        )
        return replace(
            line,
            times=np.where(self._left[jobs][:, line.stages], line.times[jobs], NO_TIME),
            release=np.maximum(np.maximum(line.release, progress.ends)[jobs] - origin, 0),
            families=families.ravel() * setups.any(),
            setups=setups if first.any() else np.ascontiguousarray(setups[:, : count or 1, : count or 1]),
            downtime=tuple(Downtime.merged(each.stops - origin) for each in line.downtime),
            available=np.array([each.outside(at) for each, at in zip(line.downtime, free, strict=True)])
            - origin,
            prepared=np.where(first.any(axis=1), count, NO_FAMILY),
        )

    def _may_decide(self, done: Ints, whole: Problem, line: Line) -> bool:
        """Whether one of these jobs may give a maximum that the other jobs do not reach."""
        soonest = (self.origin + line.release + line.least_times.sum(axis=1)).astype(object)
        ends, maxima = self.progress.ends[done].astype(object), []
        if whole.objective.combine == "max":
            maxima.append(whole.objective_alone())
        if whole.makespan_bits:
            maxima.append(whole.makespan_alone())
        return any(each.value_at(ends, done) > each.value_at(soonest, self.jobs) for each in maxima)


def _with_stand_in(line: Line, end: int) -> Line:
    times = np.pad(line.times, ((1, 0), (0, 1)), constant_values=NO_TIME)
    times[0, -1] = 0
    return replace(
        line,
        times=times,
        stages=np.r_[line.stages, line.num_stages],
        release=np.r_[end, line.release],
        families=np.r_[0, line.families],
        setups=np.pad(line.setups, ((0, 1), (0, 0), (0, 0))),
        downtime=(*line.downtime, Downtime.merged(np.zeros((0, 2), np.int64))),
        available=np.r_[line.available, 0],
        prepared=np.r_[line.prepared, NO_FAMILY],
    )
