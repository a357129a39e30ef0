"""The client's side of a search on islands: hands epochs to workers, and checks what they send back."""

import logging
import math
from collections import Counter
from time import monotonic
from typing import Any

from gpusched.backends import require_hardware
from gpusched.backends.stopwatch import Stopwatch
from gpusched.errors import BackendError, InputError, ScheduleError
from gpusched.model.results.result import Result
from gpusched.model.shop import Shop
from gpusched.model.start import Start
from gpusched.search.run import Callback, Stop
from gpusched.search.runner import result_of
from gpusched.search.task import Task, prepare
from gpusched.study.islands.epochs import Epoch, epochs_of
from gpusched.study.islands.incumbent import Incumbent
from gpusched.study.islands.island import Island, IslandTask, start_at
from gpusched.study.pools import open_pool
from gpusched.study.pools.pool import WARM_UP_SECONDS, Kind, Message, Pool, Worker
from gpusched.study.worker_search import NO_TIME, Outcome, check_found
from gpusched.support.wording import counted

logger = logging.getLogger("gpusched")

ATTEMPTS = 2  # at one epoch
GRACE_SECONDS = 1.0  # after the time limit, for the last answers
STRAGGLER_SECONDS = 60.0  # after the first worker is warm, for the others, which may have to compile
SHORTEST_EPOCH_SECONDS = 0.02
REPORTS_PER_SECOND = 200  # at most, from all islands together; each has to be checked


class Coordinator:
    """Takes the keywords of `gpusched.solve`. Any *warm* worker, one that has loaded its kernels, may run any
    epoch. So an island outlives its worker.
    """

    def __init__(
        self,
        shop: Shop,
        objective: str | None,
        *,
        cluster: str,
        backend: str = "auto",
        threads: int | None = None,
        device: int | None = None,
        callback: Callback | None = None,
        **keywords: Any,
    ) -> None:
        if device is not None:
            raise InputError("A device cannot be chosen for a cluster, where each worker uses its own.")
        require_hardware(backend, threads)
        self._task: Task = prepare(shop, objective, **keywords)
        settled = {"objective": self._task.method.objective, "then": self._task.then}  # perhaps by the start
        shared = keywords | settled | {"start": None, "keep": 0, "now": self._task.progress}
        self._island, self._cluster = Island(shop, shared, backend, threads), cluster
        self._incumbent = Incumbent(self._task, callback)
        self._clock = Stopwatch()
        self._warm: dict[Worker, Outcome] = {}
        self._warm_at = 0.0  # by the pool's clock, when there last was a warm worker
        self._islands = 0  # how many there are
        self._waiting: list[Epoch] = []
        self._attempts = Counter[Epoch]()
        self.outcomes: dict[Epoch, Outcome] = {}  # the latest of each
        self.bytes_moved = 0

    def solve(self) -> Result:
        startup = None
        try:
            with open_pool(self._island, self._cluster, self._island.backend, self._island.threads) as pool:
                logger.info("Starting %s. A first run compiles kernels.", counted(len(pool.idle), "worker"))
                self._warm_up(pool)
                startup, self._clock = self._clock.elapsed(), Stopwatch(self._task.time_limit)
                pool.bytes_moved = 0
                stopped_by = self._search(pool)
                self.bytes_moved = pool.bytes_moved
        except Stop as stop:
            stopped_by = stop.args[0]
        except KeyboardInterrupt:
            stopped_by = "interrupt"
        except BackendError as fault:
            if not self._incumbent.history:
                raise
            logger.warning("%s The result is the best schedule from before that.", fault)
            stopped_by = "fault"
        if startup is None:
            startup, self._clock = self._clock.elapsed(), Stopwatch()
        return self._result(stopped_by, startup)

    def _warm_up(self, pool: Pool) -> None:
        """Waits for the workers to load their kernels, before the time limit starts."""
        deadline = math.inf
        while not self._warm or (pool.busy and monotonic() < deadline):
            self._warm_up_newcomers(pool)
            self._listen(pool)
            if self._warm:
                deadline = min(deadline, monotonic() + STRAGGLER_SECONDS)

    def _search(self, pool: Pool) -> str:
        timed = self._task.time_limit is not None
        while self._clock.remaining() > -GRACE_SECONDS:
            # Only under a time limit does a late worker add an island: otherwise the result would vary.
            if timed or not self._islands:
                for island in range(self._islands, len(self._warm)):
                    self._waiting += epochs_of(island, self._task)
                    self._islands += 1
            self._warm_up_newcomers(pool)
            self._assign(pool)
            if not self._waiting and not self._running(pool):
                break
            self._listen(pool)
        if not self._warm:
            raise BackendError("No worker is left.")
        for worker, request in pool.busy.items():
            if request.epoch:
                logger.warning("Worker %s did not answer by the time limit, and is given up.", worker.name)
        endings = {outcome.stopped_by or "time_limit" for outcome in self._final().values()}
        if self._clock.expired() or "time_limit" in endings:
            return "time_limit"
        return "iterations" if "iterations" in endings else "finished"

    def _warm_up_newcomers(self, pool: Pool) -> None:
        for worker in [worker for worker in pool.idle if worker not in self._warm]:
            pool.submit(worker, IslandTask(None, self._task.start))

    def _assign(self, pool: Pool) -> None:
        """Hands the epochs that may begin to idle workers, the strongest worker to the lowest island."""
        for epoch in self._due(pool):
            seconds = epoch.deadline(self._task) - self._clock.elapsed()
            # However short the time limit, each island gets one try.
            untried = pool.idle and not (epoch.first or self._attempts[epoch])
            if seconds < SHORTEST_EPOCH_SECONDS and not untried:
                self._waiting.remove(epoch)
            elif pool.idle:
                self._waiting.remove(epoch)
                self._attempts[epoch] += 1
                worker = max(pool.idle, key=lambda each: (self._warm[each].backend == "cuda", each.threads))
                pause = self._islands / REPORTS_PER_SECOND
                pool.submit(worker, IslandTask(epoch, self._start_of(epoch), max(seconds, NO_TIME), pause))

    def _running(self, pool: Pool) -> list[Epoch]:
        return [request.epoch for request in pool.busy.values() if request.epoch]

    def _due(self, pool: Pool) -> list[Epoch]:
        """The epochs that may begin. Without a time limit all islands end a round before any goes on."""
        unended = sorted([*self._waiting, *self._running(pool)], reverse=True)
        next_end = {epoch.island: epoch.last for epoch in unended}
        if self._task.time_limit is None:
            next_end = dict.fromkeys(next_end, min(next_end.values(), default=0))
        return sorted(epoch for epoch in self._waiting if epoch.first < next_end[epoch.island])

    def _start_of(self, epoch: Epoch) -> Start | None:
        """The best schedule so far. Without a time limit only earlier rounds count, so that runs repeat."""
        if self._task.time_limit is None:
            best = self._incumbent.best_by(epoch.first)
        else:
            best = self._incumbent.best if epoch.first or self._attempts[epoch] else None
        return start_at(best, self._task.start) if best else self._task.start

    def _listen(self, pool: Pool) -> None:
        for message, request in pool.messages():
            epoch = request and request.epoch
            if message.kind is Kind.LOST:
                self._drop(pool, message, epoch, f"{message.content}.")
            elif message.kind is Kind.FAILED:
                self._drop(pool, message, epoch, f"failed. {message.content}")
            elif message.kind is Kind.DONE and not epoch:
                self._warm[message.worker] = message.content
            elif epoch:
                self._accept(pool, message, epoch)
        if self._warm:
            self._warm_at = pool.clock
        elif pool.clock - self._warm_at > WARM_UP_SECONDS:
            raise BackendError(f"No worker has loaded its kernels within {WARM_UP_SECONDS:g} s.")

    def _accept(self, pool: Pool, message: Message, epoch: Epoch) -> None:
        try:
            check_found(self._task, message.content.found)
        except ScheduleError as fault:
            self._drop(pool, message, epoch, f"sent a wrong schedule. {fault}")
            return
        self.outcomes[epoch] = outcome = message.content
        self._incumbent.offer(epoch, outcome, self._iterations_on(epoch.island), self._clock.elapsed())
        if outcome.stopped_by == "fault":
            self._drop(pool, message, epoch, "had a fault.")

    def _drop(self, pool: Pool, message: Message, epoch: Epoch | None, what: str) -> None:
        """Stops using the worker, and queues its epoch again."""
        pool.dismiss(message.worker)
        self._warm.pop(message.worker, None)
        trouble = f"Worker {message.worker.name} {what}"
        if not (pool.idle or pool.busy) and (message.kind is not Kind.LOST or not self._islands):
            raise BackendError(trouble)
        logger.warning("%s The search goes on without it.", trouble)
        if epoch and self._attempts[epoch] < ATTEMPTS:
            self._waiting.append(epoch)

    def _iterations_on(self, island: int) -> int:
        return sum(each.iterations for epoch, each in self.outcomes.items() if epoch.island == island)

    def _final(self) -> dict[int, Outcome]:
        """The outcome of each island's last epoch."""
        return {epoch.island: self.outcomes[epoch] for epoch in sorted(self.outcomes)}

    def _result(self, stopped_by: str, startup: float) -> Result:
        baseline, warm = self._final().get(0), self._warm.values()
        backends = {outcome.backend for outcome in (*warm, *self.outcomes.values())}
        return result_of(
            self._task,
            self._incumbent.found(),
            self._clock,
            history=tuple(self._incumbent.history),
            chosen=baseline.chosen if baseline else {},
            events=baseline.events if baseline else (),
            backend="+".join(sorted(backends)) or self._island.backend,
            threads=sum(outcome.threads for outcome in self._final().values()) or 1,
            iterations=max(map(self._iterations_on, range(self._islands)), default=0),
            evaluations=sum(outcome.evaluations for outcome in self.outcomes.values()),
            stopped_by=stopped_by,
            workers=self._islands,
            startup_seconds=startup,
        )
