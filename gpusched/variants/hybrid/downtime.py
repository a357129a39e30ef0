"""A machine's downtime, and the two clocks that it sets apart.

A machine's *working time* stands still during a *stop*, so one working time can be two moments: the start
of a stop, at which work may end, and its end, at which work may start.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from gpusched.model.numbers.units import Ints


@dataclass(frozen=True, eq=False)
class Downtime:
    """Stops in sequence, none of which is empty, before time 0 or touches the next."""

    starts: Ints
    ends: Ints

    @classmethod
    def merged(cls, stops: Ints) -> "Downtime":
        """From rows (start, end) in any sequence."""
        exact = object if getattr(stops, "dtype", None) == np.object_ else np.int64
        stops = np.maximum(np.asarray(stops, exact).reshape(-1, 2), 0)
        stops = stops[stops[:, 0] < stops[:, 1]]
        starts, ends = stops[np.argsort(stops[:, 0], kind="stable")].T
        ends = np.maximum.accumulate(ends)
        apart = np.flatnonzero(starts[1:] > ends[:-1])
        return cls(np.r_[starts[:1], starts[apart + 1]], np.r_[ends[apart], ends[-1:]])

    def __len__(self) -> int:
        return len(self.starts)

    @property
    def stops(self) -> Ints:
        return np.column_stack([self.starts, self.ends])

    @cached_property
    def _lost(self) -> Ints:
        """The downtime before each stop, and then all of it."""
        return np.r_[0, np.cumsum(self.ends - self.starts)]

    def outside(self, moments: Any) -> Any:
        """The moments, with each that is strictly inside a stop moved to the stop's end."""
        return np.maximum(moments, np.r_[0, self.ends][np.searchsorted(self.starts, moments)])

    def working_time(self, moments: Any) -> Any:
        return self.outside(moments) - self._lost[np.searchsorted(self.starts, moments)]

    def end_at(self, working_times: Any) -> Any:
        """The first moment with that working time."""
        return working_times + self._lost[np.searchsorted(self.starts - self._lost[:-1], working_times)]

    def start_at(self, working_times: Any) -> Any:
        """The last moment with that working time."""
        stops = np.searchsorted(self.starts - self._lost[:-1], working_times, "right")
        return working_times + self._lost[stops]

    def worked_off(self, begun: int, arrivals: Any, setups: Ints, times: Any) -> tuple[Any, Any]:
        """When the jobs of a sequence end, in working time and as moments. They are the arrays' last axis.

        A job ends after all the work so far, plus the longest wait: for an arrival, or for the working time
        `begun`, at which the machine falls free.
        """
        work = np.cumsum(setups + times, axis=-1)
        waits = np.maximum((self.working_time(arrivals) if self else arrivals) - (work - times), begun)
        done = work + np.maximum.accumulate(waits, axis=-1)
        if not self:
            return done, done
        return done, np.maximum.accumulate(np.maximum(self.end_at(done), self.outside(arrivals)), axis=-1)
