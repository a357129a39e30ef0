"""One pretend clock for a run and its partner, so that what each does when is the same on any machine."""

import math
import threading


def partners():
    return [each for each in threading.enumerate() if each.name in ("gpusched-partner", "pretend child")]


class Lockstep:
    """Each look by the run takes a `tick`. The partner's work takes no time but what it `spends`."""

    def __init__(self, monkeypatch, tick):
        monkeypatch.setattr("gpusched.backends.stopwatch.perf_counter", self._look)
        self._tick, self._looks, self._busy_until = tick, 0, -math.inf
        self._owner, self._changed = threading.current_thread(), threading.Condition()

    def spend(self, seconds):
        """For the partner's thread."""
        with self._changed:
            self._busy_until = self._partners_time() + seconds
            self._changed.notify_all()
            self._changed.wait_for(lambda: self._now() >= self._busy_until)

    def finish(self):
        """Lets the partner's threads run out, and sets the clock back."""
        while threads := partners():
            with self._changed:
                self._busy_until = -math.inf
                self._changed.notify_all()
            threads[0].join(0.001)
        self._looks, self._busy_until = 0, -math.inf

    def _now(self):
        return self._looks * self._tick

    def _partners_time(self):
        return self._busy_until if math.isfinite(self._busy_until) else self._now()

    def _look(self):
        if threading.current_thread() is not self._owner:
            return self._partners_time()
        with self._changed:
            while self._busy_until <= self._now() and partners():
                self._changed.wait(0.001)
            self._looks += 1
            self._changed.notify_all()
        return self._now()
