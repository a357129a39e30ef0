"""An island, as its worker sees it."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any

from gpusched.model.shop import Shop
from gpusched.model.start import Start
from gpusched.search.solver import Found
from gpusched.search.task import Task, prepare, starting_from
from gpusched.study.islands.epochs import Epoch
from gpusched.study.pools.pool import Link, Worker
from gpusched.study.worker_search import Errand, Outcome


@dataclass(frozen=True)
class IslandTask:
    epoch: Epoch | None  # None asks for a warm-up
    start: Start | None
    seconds: float = math.inf
    pause: float = 0.0  # the least seconds between two reports


@dataclass(frozen=True)
class Island:
    """It is sent to each worker once, and does that worker's assignments."""

    shop: Shop
    keywords: Mapping[str, Any]  # of `prepare`, with no start
    backend: str
    threads: int | None
    _tasks: dict[bool, Task] = field(default_factory=dict)

    def __call__(self, assignment: IslandTask, worker: Worker, link: Link) -> Outcome:
        errand, epoch = Errand(self.backend, self.threads, worker, link), assignment.epoch
        if epoch is None:
            outcome = errand.warm_up(starting_from(self._task(False), assignment.start))
            errand.warm_up(starting_from(self._task(True), start_at(outcome.found, assignment.start)))
            return outcome

        whole = self._task(epoch.polishing)
        task = replace(
            starting_from(whole, assignment.start),
            seed=epoch.seed(whole),
            iterations=epoch.iterations(whole),
            time_limit=whole.time_limit and assignment.seconds,
        )
        return errand.search(task, pause=assignment.pause, variation=task.seed if epoch.varied else None)

    def _task(self, polishing: bool) -> Task:
        """Where `auto` has beams, polishing does without them. Any other method stays itself."""
        if not self._tasks:
            own = self._tasks[False] = self._tasks[True] = prepare(self.shop, **self.keywords)
            if own.method.algorithm.name == "auto" and own.problem.plain:
                self._tasks[True] = prepare(self.shop, **{**self.keywords, "algorithm": "iterated-greedy"})
        return self._tasks[polishing]


def start_at(found: Found, users: Start | None) -> Start:
    return Start(found.order, len(found.order), users.kept if users else 0, found.starts)
