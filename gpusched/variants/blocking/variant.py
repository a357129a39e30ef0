"""A job that has ended on a blocking machine stays there until the next machine is free and set up.

The blocking machine is free, and its own setup can begin, only once the job has left.
"""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from gpusched.model.checking.checker import setup_times, successions, time_text, words_for
from gpusched.model.numbers.ticks import Ticks
from gpusched.model.numbers.units import Ints
from gpusched.model.objectives.relaxation import relax
from gpusched.model.operations import Operations, Times
from gpusched.model.problem import Problem
from gpusched.model.shop import Shop
from gpusched.model.variant import Capability, Rule
from gpusched.variants.permutation.variant import FlowVariant, longest_setups, setups_in_order


@dataclass(frozen=True, eq=False)
class Blocking(FlowVariant):
    listed: NDArray[np.bool_]  # by machine, as the user gave them
    has_setups: bool

    @property
    def description(self) -> str:
        return "blocking with setups" if self.has_setups else "blocking"

    @property
    def capabilities(self) -> Capability:
        always = (
            Capability.JOB_COSTS | Capability.KEEPS_ORDER | Capability.FROZEN_PREFIX | Capability.ENUMERATION
        )
        beams = Capability.BEAMS | Capability.OWN_GUIDE | Capability.OWN_SOLVER
        return always if self.has_setups else always | beams

    @property
    def refusals(self) -> Mapping[Capability, str]:
        return {Capability.UNCERTAIN_TIMES: "Uncertain times and risk do not combine with blocking."}

    @property
    def rules(self) -> tuple[Rule, ...]:
        machines = tuple(np.flatnonzero(self.listed).tolist())
        return (Rule("blocking", machines, "These machines hold each job until the next machine takes it"),)

    @cached_property
    def blocks(self) -> NDArray[np.bool_]:
        """[direction, machine]: whether the machine keeps a job until the one that comes next is free.

        Direction 1 is the mirrored shop, which runs backward in time. No machine follows the last one.
        """
        return np.array([[*self.listed[:-1], False], [False, *self.listed[:-1]]])

    def ends(self, ticks: Ticks, order: Ints) -> Ints:
        times, setups = ticks.times[order], setups_in_order(ticks, order)
        before = times.cumsum(axis=1) - times  # a job's work before each machine
        starts, free = np.empty_like(times), np.zeros_like(times[0])
        for position, job in enumerate(order.tolist()):
            ready = free if setups is None else free + setups[position]
            # A job starts after its work so far, plus the longest wait that a machine or its release forces.
            waits = np.maximum.accumulate(np.maximum(ready - before[position], ticks.release[job]))
            start = starts[position] = before[position] + waits
            free = self.departures(start, start + times[position])
        return starts + times

    def values_of(self, problem: Problem, orders: Ints) -> Ints:
        rows, ends = problem.ticks.setup_rows[orders.T], problem.release[orders.T]  # [position, order]
        free = np.zeros((problem.num_machines, len(orders)), np.int64)
        for at, jobs in enumerate(orders.T):
            if at and problem.setups is not None:
                free += problem.setups[:, rows[at - 1], rows[at]]
            for machine, times in enumerate(problem.times.T):
                start = np.maximum(ends[at], free[machine])
                if machine and self.listed[machine - 1]:
                    free[machine - 1] = start
                free[machine] = ends[at] = start + times[jobs]
        return problem.value_at(ends.T, orders)

    def departures(self, start: Times, end: Times) -> Times:
        departure, blocks = end.copy(), np.flatnonzero(self.blocks[0])
        departure[..., blocks] = start[..., blocks + 1]
        return departure

    def horizon(self, ticks: Ticks) -> int:
        """An end is a release plus a path through the operations, with a setup between two jobs.

        From a job to the next the path may step back a machine, at no cost, and must then make that step up.
        So it holds no more than jobs + machines - 1 operations, though it may take them from any job.
        """
        longest = np.sort(ticks.times, axis=None)[1 - sum(ticks.times.shape) :]
        setups = [] if ticks.setups is None else longest_setups(ticks, slice(None)).max(axis=1).tolist()
        return int(ticks.release.max()) + sum(longest.tolist()) + sum(setups)

    def faults(self, shop: Shop, table: Operations) -> Iterator[str]:
        yield from super().faults(shop, table)
        before, after = successions(table)
        held = self.blocks[0][table.machine[before]]
        before, after = before[held], after[held]
        setups = setup_times(shop, table, before, after)
        left = table.start[before + 1]  # the entry after a job's operation is its next one
        for at in np.flatnonzero(table.start[after] - left < setups):
            new, machine, begun, _ = words_for(shop, table, after[at])
            old, following, gone, _ = words_for(shop, table, before[at] + 1)
            setup = f", and then needs a setup of {time_text(shop, setups[at])}" if setups[at] else ""
            yield (
                f"Machine {machine} starts job {new} at {begun}, but holds job {old} "
                f"until that starts on machine {following} at {gone}{setup}."
            )

    def lower_bound(self, problem: Problem) -> int:
        usual = super().lower_bound(problem)
        if not problem.objective.is_makespan:
            return usual
        heads, tails, _ = relax(problem)
        times = np.sort(problem.times, axis=0)
        # Two coupled machines change jobs together, so each change takes the longer of two times. The first
        # job and the last have no partner. Pairing the times by rank is best (Ronconi and Armentano 2001).
        spans = times[0, :-1] + np.maximum(times[1:, :-1], times[1:, 1:]).sum(axis=0) + times[0, 1:]
        coupled = heads.min(axis=0)[:-1] + spans + tails.min(axis=0)[1:]
        return int(coupled[self.blocks[0, :-1]].max(initial=usual))


def blocks_of(problem: Problem) -> NDArray[np.bool_]:
    assert isinstance(problem.variant, Blocking)
    return problem.variant.blocks
