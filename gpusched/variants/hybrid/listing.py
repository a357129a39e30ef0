"""From the operations that a result file lists to the table of a hybrid schedule, feasible or not."""

import numpy as np

from gpusched.model.numbers.units import Ints
from gpusched.model.operations import Listing, Operations, Times
from gpusched.variants.hybrid.line import Line

_SAFE = 2**61  # sums of three such times fit in 64 bits


def from_listing(line: Line, order: Ints, listing: Listing) -> Operations:
    """Each setup starts as its machine falls free, wherever the file has put it."""
    jobs, machines, (start, end) = listing.job, listing.machine, _narrowed(listing.start, listing.end)
    position, setup_start, setup_end = np.zeros_like(jobs), start.copy(), start.copy()
    in_sequence = np.lexsort((listing.turn, end, start, machines))
    for own in np.split(in_sequence, np.flatnonzero(np.diff(machines[in_sequence])) + 1):
        machine, freed = machines[own[0]], end[own[:-1]]
        down, setups = line.downtime[machine], line.setups_before(machine, jobs[own])[1:]
        free = down.working_time(freed)
        setup_start[own[1:]] = np.where(setups > 0, down.start_at(free), freed)
        setup_end[own[1:]] = np.where(setups > 0, down.end_at(free + setups), freed)
        position[own] = np.arange(len(own))
    rows = np.lexsort((machines, np.argsort(order)[jobs]))
    columns = jobs, line.stages[machines], machines, start, end, end, setup_start, setup_end, position
    return Operations(*(column[rows] for column in columns))


def _narrowed(start: Times, end: Times) -> Times:
    """Both in 64 bits if they fit, which is many times faster to check."""
    both = np.array([start, end])
    fit = all(time.denominator == 1 and abs(time) < _SAFE for time in both.flat)
    return both.astype(np.int64) if fit else both
