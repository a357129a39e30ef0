"""A part of a schedule that is small enough for branch and bound, as constraints on differences of starts.

Its *items* are an origin, a sink and up to 30 jobs that lie between the two. The schedule's earlier jobs are
fixed to the origin, and its later ones move with the sink. So the sink's start is what there is to lower. In
a window that holds every job, that is the makespan.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np

from gpusched.model.numbers.units import Ints
from gpusched.model.operations import NO_MACHINE
from gpusched.variants.no_wait.routes import Routes

SIDE = 32  # the items of a window at most, and the length of a row in its matrices
ORIGIN, SINK, FIRST_JOB = 0, 1, 2
WINDOW_JOBS = SIDE - FIRST_JOB


class Window:
    def __init__(self, routes: Routes, starts: Ints, first: int = 0, count: int = WINDOW_JOBS) -> None:
        """Takes `count` jobs, from the one that starts as number `first`."""
        earlier, jobs, later = np.split(np.argsort(starts, kind="stable"), [first, first + count])
        self.jobs, self._later, self.schedule = np.sort(jobs), later, starts
        ends = starts + routes.lengths
        self._opens, closes = int(starts[jobs].min()), int(ends[np.r_[earlier, jobs]].max())
        self.starts = np.r_[self._opens, closes, starts[self.jobs]] - self._opens
        self.lengths = np.r_[0, 0, routes.lengths[self.jobs]]
        # So that what is fixed to one end stays clear of all that lies beyond the other.
        self.shortest = max(
            int(ends[earlier].max(initial=self._opens)) - self._opens,
            closes - int(starts[later].min(initial=closes)),
        )

        begins, real = starts[:, None] + routes.offsets, routes.machines != NO_MACHINE
        reaching_in = real & (begins + routes.times > self._opens) & (begins < closes)
        items = [(earlier, reaching_in), (later, reaching_in), *((job, real) for job in self.jobs)]
        operations = [
            [table[rows][kept[rows]] for table in (routes.machines, routes.times, begins)]
            for rows, kept in items
        ]
        self.differences = _rigid(operations, self._opens + self.starts, routes.num_machines).differences

    def moves(self, starts: Ints) -> Ints:
        """How far each job of the whole schedule moves if the items get these starts."""
        moves, change = np.zeros_like(self.schedule), starts - self.starts
        moves[self.jobs], moves[self._later] = change[FIRST_JOB:], change[SINK]
        return moves


@dataclass(frozen=True, eq=False)
class _Rigid(Routes):
    """Items whose operations keep their distances, but need not follow each other."""

    places: Ints

    @property
    def offsets(self) -> Ints:
        return self.places


def _rigid(operations: list[list[Any]], starts: Ints, num_machines: int) -> _Rigid:
    """Each item also gets a machine of its own, as no route may be empty."""
    count = len(operations)
    tables = np.zeros((3, count, 1 + max(len(item[0]) for item in operations)), np.int64)
    tables[0] = NO_MACHINE
    tables[0, :, 0] = num_machines + np.arange(count)
    for row, item in enumerate(operations):
        tables[:, row, 1 : 1 + len(item[0])] = item
    return _Rigid(tables[0], tables[1], num_machines + count, tables[2] - starts[:, None])
