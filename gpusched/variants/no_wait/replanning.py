"""What is left of a no-wait plan at `now`.

A job that has begun cannot wait, so all its operations are fixed. Stand-ins hold the machines for them, and
are loaded first. They all start one tick before now, so that no other job can.
"""

from dataclasses import replace

import numpy as np

from gpusched.errors import InputError
from gpusched.model.numbers.units import Ints
from gpusched.model.operations import NO_MACHINE, Listing, Planned
from gpusched.model.replanning.progress import Progress
from gpusched.model.replanning.remainder import STAND_IN, Remainder
from gpusched.model.shop import ticks_of
from gpusched.model.start import Start
from gpusched.variants.no_wait.routes import Routes
from gpusched.variants.no_wait.starts import as_planned
from gpusched.variants.no_wait.variant import NoWait


class NoWaitRemainder(Remainder):
    def __init__(self, progress: Progress, variant: NoWait) -> None:
        super().__init__(progress)
        routes, ticks = variant.routes, ticks_of(progress.shop)
        begun, free = np.flatnonzero(progress.steps), np.flatnonzero(progress.steps == 0)
        starts = progress.begun.start[np.unique(progress.begun.job, return_index=True)[1]]
        ends = starts[:, None] + routes.offsets[begun] + routes.times[begun]
        self.fixed = self._with_later_steps(routes, begun, ends)

        machines, times = routes.machines[:0], routes.times[:0]
        self.origin = progress.now
        if not len(free):
            self.origin, machines, times = 0, routes.machines[:1], np.zeros_like(routes.times[:1])
            times[0, 0] = ends.max()
        elif (ends > progress.now).any():
            self._require_room(variant, free)
            machines, times = (
                self._chained(routes, ends) if routes.chained else self._apart(routes, begun, ends)
            )
        self.jobs = np.r_[np.full(len(times), STAND_IN), free]
        own = Routes(
            np.r_[machines, routes.machines[free]], np.r_[times, routes.times[free]], routes.num_machines
        )
        self.open = np.broadcast_to((self.jobs != STAND_IN)[:, None], own.times.shape)
        self.ticks = replace(
            ticks,
            times=own.times,
            release=np.zeros_like(self.jobs),
            due=None,
            weights=ticks.weights[self.jobs],
            variant=replace(variant, routes=own),
        )
        self._routes = own

    def solution_for(self, start: Start) -> Ints | None:
        planned, stand_ins = self.progress.planned, np.flatnonzero(self.jobs == STAND_IN)
        rows = self.progress.steps[planned.job] == 0
        jobs = np.r_[stand_ins, np.searchsorted(self.jobs, planned.job[rows])]
        starts = np.r_[0 * stand_ins, np.maximum(planned.start[rows], self.progress.now) - self.origin]
        return as_planned(self._routes, Planned(jobs, np.full_like(jobs, NO_MACHINE), starts))

    def _with_later_steps(self, routes: Routes, jobs: Ints, ends: Ints) -> Listing:
        begun, steps = self.progress.begun, np.arange(routes.times.shape[1])
        at, step = np.nonzero(
            (routes.machines[jobs] != NO_MACHINE) & (steps >= self.progress.steps[jobs, None])
        )
        job, end = jobs[at], ends[at, step]
        later = job, routes.machines[job, step], end - routes.times[job, step], end, len(begun.job) + step
        return Listing(*map(np.concatenate, zip(begun, later, strict=True)))

    def _require_room(self, variant: NoWait, free: Ints) -> None:
        if variant.pseudo_active:
            raise InputError("The pseudo-active decoder may reverse the order, so it cannot honour --now.")
        for job in free[variant.routes.lengths[free] == 0][:1]:
            name = self.progress.shop.jobs[job]
            raise InputError(f"Job {name} takes no time at all, so nothing can hold it back until --now.")

    def _chained(self, routes: Routes, ends: Ints) -> tuple[Ints, Ints]:
        """If no job can pass another, one stand-in will do, and the shop keeps its quicker kernels.

        Like any job, the stand-in spends at least a tick on each machine.
        """
        steps = np.arange(ends.shape[1])
        front = np.maximum.accumulate(np.maximum(ends.max(axis=0) - steps, self.progress.now)) + steps
        self.origin = int(front[0]) - 1
        return routes.machines[:1], np.diff(front, prepend=self.origin)[None]

    def _apart(self, routes: Routes, jobs: Ints, ends: Ints) -> tuple[Ints, Ints]:
        """A stand-in for what is left of each job, and one of a single tick for each idle machine."""
        self.origin = self.progress.now - 1
        running = ends[:, -1] > self.origin
        machines, times = routes.machines[jobs[running]], np.maximum(ends[running] - self.origin, 0)
        busy = machines[np.arange(len(times)), (times > 0).argmax(axis=1)]
        idle = np.setdiff1d(np.arange(routes.num_machines), busy)
        first = np.arange(times.shape[1]) == 0
        return (
            np.r_[machines, np.where(first, idle[:, None], NO_MACHINE)],
            np.r_[np.diff(times, axis=1, prepend=0), np.tile(first, (len(idle), 1))],
        )
