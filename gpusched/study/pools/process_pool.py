"""A pool of plain processes on this machine, which needs no Dask."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from threading import Thread

from gpusched.errors import BackendError
from gpusched.study.pools.child import Child, send_to_parent
from gpusched.study.pools.pool import Context, Kind, Message, Pool, Work, Worker, run_task


def local_workers(backend: str, threads: int | None) -> list[Worker]:
    """A worker for each GPU that the backend may use, or without any, for each `threads` cores."""
    from gpusched.backends.cuda.device.probe import count_devices
    from gpusched.backends.native.cores import usable_cores

    if backend in ("auto", "cuda"):
        try:
            return [Worker(f"GPU {device}", threads or 1, device) for device in range(count_devices())]
        except BackendError:
            if backend == "cuda":
                raise
    count = max(1, usable_cores() // (threads or 1))
    return [Worker(str(number + 1), threads or 1) for number in range(count)]


class ProcessPool(Pool):
    """A process starts with its worker's first task, and one that dies is replaced."""

    def __init__(self, work: Work, workers: Sequence[Worker]) -> None:
        super().__init__()
        self._work, self._workers = work, workers
        self._children: dict[Worker, Child] = {}

    def start(self) -> None:
        self.idle += self._workers

    def _send(self, worker: Worker, task: object) -> None:
        if worker not in self._children:
            self._children[worker] = Child()
            Thread(target=self._listen, args=(worker, self._children[worker]), daemon=True).start()
        self._children[worker].call(_run_in_child, self._work, task, worker)

    def _listen(self, worker: Worker, child: Child) -> None:
        with suppress(EOFError):
            while True:
                self._inbox.put(child.receive())
        self._inbox.put(Message(Kind.LOST, worker, "died"))
        self._inbox.put(Message(Kind.JOINED, replace(worker, restarts=worker.restarts + 1)))

    def _abandon(self, worker: Worker) -> None:
        self._children.pop(worker).kill()

    def close(self) -> None:
        for child in self._children.values():
            child.kill()


def _run_in_child(work: Work, task: object, worker: Worker) -> Message:
    def report(progress: object) -> None:
        send_to_parent(Message(Kind.PROGRESS, worker, progress))

    return run_task(work, task, Context(worker, report, lambda: False))  # it is killed, and never cancelled
