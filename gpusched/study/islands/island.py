"""The workers' side of a search on islands: running one epoch, or a warm-up.

The shop takes 19 kB at 100x20 and 92 kB at 500x20. After that only orders travel, at 8 bytes a job and about
550 bytes a message. So 100 workers at 500x20 would send about 1.1 MB a second at most, mostly in reports.
"""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any

from gpusched.model.shop import Shop
from gpusched.model.start import Start
from gpusched.model.variant import Capability
from gpusched.search.runner import Found
from gpusched.search.task import Task, prepare, starting_from
from gpusched.study.islands.epochs import Epoch
from gpusched.study.pools.pool import Context
from gpusched.study.worker_search import Outcome, search_on_worker, warm_up_task


@dataclass(frozen=True)
class IslandTask:
    epoch: Epoch | None  # None asks for a warm-up
    start: Start | None
    seconds: float = math.inf  # the epoch's time limit
    pause: float = 0.0  # the least seconds between two reports


@dataclass(frozen=True)
class Island:
    """The pool's `work`. It goes to each worker once, with the shop, and runs that worker's tasks."""

    shop: Shop
    keywords: Mapping[str, Any]  # of `prepare`, with no start
    backend: str
    threads: int | None
    _tasks: dict[bool, Task] = field(default_factory=dict)  # a cache for `_task`

    def __call__(self, request: IslandTask, context: Context) -> Outcome:
        search, epoch = partial(search_on_worker, context, self.backend, self.threads), request.epoch
        if epoch is None:
            outcome = search(warm_up_task(starting_from(self._task(False), request.start), self.backend))
            polish = starting_from(self._task(True), start_at(outcome.found, request.start))
            search(warm_up_task(polish, self.backend))
            return outcome

        whole = self._task(epoch.polishing)
        task = replace(
            starting_from(whole, request.start),
            seed=epoch.seed(whole),
            iterations=epoch.iterations(whole),
            time_limit=whole.time_limit and request.seconds,
        )
        return search(task, request.pause, task.seed if epoch.varied else None)

    def _task(self, polishing: bool) -> Task:
        """Polishing is iterated greedy where `auto` would use beam search, and else the user's method."""
        if not self._tasks:
            own = self._tasks[False] = self._tasks[True] = prepare(self.shop, **self.keywords)
            if own.method.algorithm.name == "auto" and own.problem.can(Capability.BEAMS):
                self._tasks[True] = prepare(self.shop, **{**self.keywords, "algorithm": "iterated-greedy"})
        return self._tasks[polishing]


def start_at(found: Found, users: Start | None) -> Start:
    """A start at the schedule found, which keeps as many jobs in place as the user's start does."""
    return Start(found.order, len(found.order), users.kept if users else 0, found.solution)
