"""The decoders, which turn an order into machine sequences. This is their definition.

The stages are scheduled one after another. Each takes its jobs in turn, and a job goes to the end of the
machine on which it ends first; a tie goes to the earlier machine. The first stage takes the jobs in the
order, and the decoders differ in how later stages take them:

- `permutation`: in the order as well.
- `arrival`: as they become ready.
- `dispatch`: when the stage's first machine falls free, the first in the order of those that are ready, and
  if none is, the next to become ready. A job that skips the stage takes its turn, which changes nothing.

Every tie goes to the job that is earlier in the order.
"""

from bisect import bisect_right
from collections.abc import Iterator, Sequence
from heapq import heappop, heappush
from itertools import pairwise

from gpusched.variants.hybrid.line import NO_FAMILY, NO_TIME, Line

PERMUTATION, ARRIVAL, DISPATCH = DECODERS = "permutation", "arrival", "dispatch"


class Decoder:
    """Holds the line as Python lists, which are much faster to index than arrays."""

    def __init__(self, line: Line, name: str) -> None:
        self._line, self._name = line, name
        self._times, self._families = line.times.tolist(), line.families.tolist()
        self._stops = [(each.starts.tolist(), each.ends.tolist()) for each in line.downtime]

    def operations(self, order: Sequence[int]) -> Iterator[tuple[int, int, int, int]]:
        """Each operation's job, stage, machine and end, as it is scheduled. The order may lack jobs."""
        line = self._line
        ready = [line.release.item(job) for job in order]  # by rank, which is the place in the order
        free, last = line.available.tolist(), line.prepared.tolist()
        for stage, (first, stop) in enumerate(pairwise(line.firsts.tolist())):
            for rank in self._turns(stage, ready, free, slice(first, stop)):
                job, ends = order[rank], []
                times, family = self._times[job], self._families[job]
                for k in range(first, stop):
                    if times[k] != NO_TIME:
                        setup = 0 if last[k] == NO_FAMILY else line.setups.item(k, last[k], family)
                        start = max(ready[rank], self._after(k, free[k], setup))
                        ends.append((self._after(k, start, times[k]), k))
                if ends:
                    end, machine = min(ends)
                    ready[rank], free[machine], last[machine] = end, end, family
                    yield job, stage, machine, end

    def _turns(self, stage: int, ready: list[int], free: list[int], machines: slice) -> Iterator[int]:
        """The ranks in the sequence in which the stage takes them. `free` changes from turn to turn."""
        if not stage or self._name == PERMUTATION:
            yield from range(len(ready))
            return
        coming = sorted(((time, rank) for rank, time in enumerate(ready)), reverse=True)
        waiting: list[int] = []
        while coming or waiting:
            while self._name == DISPATCH and coming and coming[-1][0] <= min(free[machines]):
                heappush(waiting, coming.pop()[1])
            yield heappop(waiting) if waiting else coming.pop()[1]

    def _after(self, machine: int, time: int, work: int) -> int:
        """When work ends that may start at that time. Even no work cannot be done strictly inside a stop."""
        starts, ends = self._stops[machine]
        stop = bisect_right(ends, time)
        while stop < len(starts) and time + work > starts[stop]:
            work -= max(0, starts[stop] - time)
            time, stop = ends[stop], stop + 1
        return time + work
