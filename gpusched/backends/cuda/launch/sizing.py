"""Keeps launches short, and ends a long operation when the time is up."""

from gpusched.backends.cuda.launch.plan import SAFE_COST
from gpusched.backends.interface import Halted
from gpusched.backends.stopwatch import Stopwatch

LAUNCH_SECONDS = 0.1  # Windows resets a display's GPU after 2
GRACE_SECONDS = 0.1  # an operation this short may finish, or the last slice of most runs would be lost
GROWTH = 4  # a budget rises to at most so many times the cost of a launch that was timed


class LaunchSizer:
    """Learns from each kernel's launches its budget: the cost that it gets through in `LAUNCH_SECONDS`."""

    def __init__(self, stopwatch: Stopwatch) -> None:
        self._stopwatch = stopwatch
        self._budgets: dict[str, int] = {}
        self._began = 0.0

    def budget(self, kernel: str) -> int:
        return self._budgets.get(kernel, SAFE_COST)

    def worst_case_budget(self, kernel: str) -> int:
        """For work whose cost is a worst case and seldom reached: quick launches do not raise it."""
        return min(SAFE_COST, self.budget(kernel))

    def record(self, kernel: str, cost: int, seconds: float) -> None:
        possible = max(1, int(cost * LAUNCH_SECONDS / max(seconds, 1e-9)))
        if seconds > LAUNCH_SECONDS:
            self._budgets[kernel] = possible
        else:  # a small launch is mostly overhead, and no reason to allow less
            self._budgets[kernel] = max(self.budget(kernel), min(possible, GROWTH * cost))

    def begin_operation(self) -> None:
        self._began = self._stopwatch.elapsed()

    def check_time(self) -> None:
        if self._stopwatch.expired() and self._stopwatch.elapsed() - self._began > GRACE_SECONDS:
            raise Halted
