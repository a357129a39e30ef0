"""A shop's numbers as exact integers."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from gpusched.errors import InputError
from gpusched.model.objectives import objective_named
from gpusched.model.routes import Routes
from gpusched.model.units import INT64_MAX, Ints


@dataclass(frozen=True, eq=False)
class Ticks:
    times: Ints
    release: Ints
    due: Ints | None
    weights: Ints
    setups: Ints | None  # [machine, previous, next] with a zero diagonal; None if there is none above zero
    no_idle: NDArray[np.bool_]  # by machine
    decimals: int  # times, setups, releases and due dates count in 10**-decimals of the user's unit
    weight_decimals: int
    routes: Routes | None = None  # of a no-wait shop, whose `times` are then [job, step]

    def value_decimals(self, objective: str) -> int:
        """The objective's values count in 10 to the minus this. Weights add their decimals."""
        return self.decimals + (0 if objective_named(objective).is_makespan else self.weight_decimals)

    @cached_property
    def horizon(self) -> int:
        """No operation ends later than this, in any order of all the jobs or of some.

        An end is a release plus a path through the grid of operations. The path can run back along a no-idle
        machine, which costs nothing and lets it meet every job again. So each stretch of machines up to a
        no-idle one counts anew.
        """
        if self.routes is not None:  # at worst one job runs after another
            return sum(self.times.ravel().tolist())
        steps = self.times.astype(np.uint64)  # wide enough for a time and a setup
        if self.setups is not None:
            steps += self.setups.max(axis=1).T.astype(np.uint64)
        cuts = np.flatnonzero(self.no_idle[:-1]) + 1
        stretches = map(_longest_path, np.hsplit(self.times, cuts), np.hsplit(steps, cuts))
        return int(self.release.max()) + sum(stretches)


def _longest_path(times: Ints, steps: NDArray[np.uint64]) -> int:
    """A bound on any path that only goes forward. `steps` are the times, each with its longest setup.

    Each step of the path enters a new job or a new machine, so it costs at most that job's longest step or
    that machine's longest time. Nor can the path hold more than all the work.
    """
    longest = sum(times.max(axis=0).tolist()) + sum(steps.max(axis=1).tolist())
    work = int(steps.sum()) if longest * steps.size <= INT64_MAX else steps.sum(dtype=object)
    return min(longest, work)


def fitting(ticks: Ticks, latest: int = INT64_MAX - 1) -> Ticks:
    if ticks.horizon > latest:
        raise InputError("The shop's schedules may not fit in 64 bits: round the times or use a larger unit.")
    return ticks
