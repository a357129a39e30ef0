"""A Dask cluster of our own, which listens on loopback alone and ends with this process."""

import asyncio
import logging
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from tempfile import TemporaryDirectory
from threading import Lock, Thread
from typing import Any

import dask
import distributed

from gpusched.errors import BackendError
from gpusched.study.pools.child import Child
from gpusched.study.pools.dask_pool import DaskPool
from gpusched.study.pools.pool import Work, Worker

# Dask always opens an HTTP port. Without routes and a dashboard, nothing is served there.
_PRIVATE = {"host": "127.0.0.1", "port": 0, "dashboard": False, "dashboard_address": "127.0.0.1:0"}
_NO_PAGES: dict[str, Any] = {"distributed.scheduler.http.routes": [], "distributed.worker.http.routes": []}

_servers: list[object] = []  # in a child, the one that it runs


class LoopbackPool(DaskPool):
    """The scheduler and each worker are children of this process. A worker that dies is replaced."""

    def __init__(self, work: Work, workers: Sequence[Worker]) -> None:
        super().__init__(work, "")
        self._scratch = TemporaryDirectory(prefix="gpusched-", ignore_cleanup_errors=True)
        self._workers = workers
        self._children: list[Child] = []
        self._births = Lock()
        self._places: dict[str, tuple[Worker, Child]] = {}  # by address

    def _open(self) -> None:
        try:
            scheduler, *children = (self._child() for _ in range(1 + len(self._workers)))
            for child in (scheduler, *children):
                child.answer()
            scheduler.call(start_scheduler)
            self._address = scheduler.answer()
            self._start(dict(zip(self._workers, children, strict=True)))
        except EOFError:
            raise BackendError("The local cluster did not start: one of its processes died.") from None
        super()._open()

    def _child(self) -> Child:
        """It answers once it has imported Dask."""
        with self._births:
            if self._closed.is_set():
                raise EOFError
            self._children.append(child := Child())
        child.call(configure, self._scratch.name)
        return child

    def _start(self, children: dict[Worker, Child]) -> None:
        for child in children.values():
            child.call(start_worker, self._address)
        for worker, child in children.items():
            self._places[child.answer()] = worker, child

    def _threads(self) -> dict[str, int]:
        for address, (worker, child) in [*self._places.items()]:
            if not child.alive():
                del self._places[address]
                Thread(target=self._replace, args=(worker,), daemon=True).start()
        return {address: count for address, count in super()._threads().items() if address in self._places}

    def _replace(self, worker: Worker) -> None:
        with suppress(EOFError):
            child = self._child()
            child.answer()
            self._start({replace(worker, restarts=worker.restarts + 1): child})

    def _worker_at(self, address: str, threads: int) -> Worker:
        return self._places[address][0]

    def _abandon(self, worker: Worker) -> None:
        if place := self._places.get(self._addresses[worker]):
            place[1].end()

    def close(self) -> None:
        try:
            super().close()
        finally:
            with self._births:
                for child in self._children:
                    child.end()
            self._scratch.cleanup()


def configure(scratch: str) -> None:
    logging.getLogger("distributed").setLevel(logging.CRITICAL + 1)
    dask.config.set(_NO_PAGES | {"temporary-directory": scratch})


def start_scheduler() -> str:
    return _serve(distributed.Scheduler)


def start_worker(scheduler: str) -> str:
    # Near a memory limit Dask would pause the worker, and with it a task that it has been given.
    return _serve(distributed.Worker, scheduler, nthreads=1, memory_limit=0)


def _serve(kind: Any, *arguments: object, **options: object) -> str:
    """Starts a server on a thread of its own, and returns its address."""

    async def start() -> str:
        _servers.append(server := await kind(*arguments, **options, **_PRIVATE))
        return server.address

    loop = asyncio.new_event_loop()
    Thread(target=loop.run_forever, daemon=True).start()
    return asyncio.run_coroutine_threadsafe(start(), loop).result()
