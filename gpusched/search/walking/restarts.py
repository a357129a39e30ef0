"""Lets a crowd of walkers restart from the best order now and then, so that each builds on the others' work.

Without that, a thousand walkers would be a thousand short searches, of which only the best one counts.
"""

from collections.abc import Callable

import numpy as np

from gpusched.backends.interface import Orders, Walkers
from gpusched.search.run import Run
from gpusched.search.walking.walk import Walk

CROWD = 32  # fewer walkers than this are left alone
STRETCHES = 16  # with a restart between each two
SURVIVORS = 0.5  # the share of the walkers that go on from where they are, which keeps the crowd diverse


class Restarts:
    """Spreads restarts evenly until the run has spent the share `until` of its budget."""

    def __init__(self, run: Run, begin: Callable[[Orders], Walkers], until: float) -> None:
        """`begin` makes walkers from orders, with new draws."""
        self._run, self._begin, self._until = run, begin, until
        start = run.spent()
        self._due = [start + (until - start) * stretch / STRETCHES for stretch in range(1, STRETCHES)]

    def after_slice(self, walkers: Walkers, walk: Walk) -> Walkers:
        """The walkers to go on with. At a restart, those that have done worst since the last one give up."""
        run, spent, count = self._run, self._run.spent(), len(walkers.orders)
        if count < CROWD or not self._due or not self._due[0] <= spent < self._until:
            return walkers
        self._due = [share for share in self._due if share > spent]
        rows = run.backend.download(walkers.orders)
        rows[np.argsort(walk.best_values, kind="stable")[int(SURVIVORS * count) :]] = run.best_order
        return self._begin(run.backend.upload(rows))
