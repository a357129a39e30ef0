"""Keeps launches short, and ends a long operation when the time is up."""

from gpusched.backends.cuda.launch.plan import SAFE_TICKS
from gpusched.backends.interface import Halted
from gpusched.backends.stopwatch import Stopwatch

LAUNCH_SECONDS = 0.1  # Windows resets a display's GPU after 2
GRACE_SECONDS = 0.1  # an operation this short may finish, or the last slice of most runs would be lost
GROWTH = 4


class Pace:
    """Learns from each kernel's launches how many ticks it can do in `LAUNCH_SECONDS`."""

    def __init__(self, stopwatch: Stopwatch) -> None:
        self._stopwatch = stopwatch
        self._allowances: dict[str, int] = {}
        self._began = 0.0

    def allowance(self, kernel: str) -> int:
        return self._allowances.get(kernel, SAFE_TICKS)

    def worst_case_allowance(self, kernel: str) -> int:
        """For work that is priced at its worst and mostly far quicker: a quick launch earns no longer one."""
        return min(SAFE_TICKS, self.allowance(kernel))

    def record(self, kernel: str, ticks: int, seconds: float) -> None:
        possible = max(1, int(ticks * LAUNCH_SECONDS / max(seconds, 1e-9)))
        if seconds > LAUNCH_SECONDS:
            self._allowances[kernel] = possible
        else:  # a small launch is mostly overhead, and no reason to allow less
            self._allowances[kernel] = max(self.allowance(kernel), min(possible, GROWTH * ticks))

    def begin_operation(self) -> None:
        self._began = self._stopwatch.elapsed()

    def check_time(self) -> None:
        if self._stopwatch.expired() and self._stopwatch.elapsed() - self._began > GRACE_SECONDS:
            raise Halted
