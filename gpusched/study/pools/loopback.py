"""A Dask cluster of our own, which listens on loopback alone and ends with this process.

The scheduler and each worker run in a `Child`; `support/child.py` says why this is no `LocalCluster`.
"""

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
from gpusched.study.pools.dask_pool import DaskPool
from gpusched.study.pools.pool import Work, Worker
from gpusched.support.child import Child, send_to_parent

# Dask always opens an HTTP port. Without routes and a dashboard, nothing is served there.
_PRIVATE = {"host": "127.0.0.1", "port": 0, "dashboard": False, "dashboard_address": "127.0.0.1:0"}
_NO_PAGES: dict[str, Any] = {"distributed.scheduler.http.routes": [], "distributed.worker.http.routes": []}


class LoopbackPool(DaskPool):
    """A worker that dies or is given up is replaced."""

    def __init__(self, work: Work, workers: Sequence[Worker]) -> None:
        super().__init__(work, "")
        self._scratch = TemporaryDirectory(prefix="gpusched-", ignore_cleanup_errors=True)
        self._workers = workers
        self._children: list[Child] = []
        self._spawning = Lock()
        self._started: dict[str, tuple[Worker, Child]] = {}  # by address

    def _connect(self) -> None:
        try:
            scheduler, *children = map(self._spawn, ["Scheduler", *["Worker"] * len(self._workers)])
            self._address = scheduler.receive()
            for worker, child in zip(self._workers, children, strict=True):
                self._started[child.receive()] = worker, child
        except EOFError:
            raise BackendError("The local cluster did not start: one of its processes died.") from None
        super()._connect()

    def _spawn(self, kind: str) -> Child:
        with self._spawning:
            if self._closed.is_set():
                raise EOFError
            self._children.append(child := Child())
        child.call(run_server, kind, self._scratch.name)
        return child

    def _available(self) -> dict[str, int]:
        for address, (worker, child) in [*self._started.items()]:
            if child.process.poll() is not None:
                del self._started[address]
                Thread(target=self._restart, args=(worker,), daemon=True).start()
        return {address: count for address, count in super()._available().items() if address in self._started}

    def _restart(self, worker: Worker) -> None:
        with suppress(EOFError):
            child = self._spawn("Worker")
            self._started[child.receive()] = replace(worker, restarts=worker.restarts + 1), child

    def _worker_at(self, address: str, threads: int) -> Worker:
        return self._started[address][0]

    def _abandon(self, worker: Worker) -> None:
        if started := self._started.get(self._addresses[worker]):
            started[1].kill()

    def close(self) -> None:
        try:
            super().close()
        finally:
            with self._spawning:
                for child in self._children:
                    child.kill()
            self._scratch.cleanup()


def run_server(kind: str, scratch: str) -> None:
    """Runs a Dask "Scheduler" or "Worker" in a child, and sends its address. They meet through a file."""
    logging.getLogger("distributed").setLevel(logging.CRITICAL + 1)
    dask.config.set(_NO_PAGES | {"temporary-directory": scratch})
    options = {"nthreads": 1, "memory_limit": 0} if kind == "Worker" else {}  # so that Dask never pauses it

    async def serve() -> None:
        server = await getattr(distributed, kind)(scheduler_file=f"{scratch}/address", **options, **_PRIVATE)
        send_to_parent(server.address)
        await server.finished()

    asyncio.run(serve())
