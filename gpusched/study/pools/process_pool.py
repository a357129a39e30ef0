"""A pool of plain processes on this machine, which needs no Dask."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from threading import Thread

from gpusched.errors import BackendError
from gpusched.study.pools.child import Child, reply
from gpusched.study.pools.pool import Kind, Message, Pool, Work, Worker, answer


def local_workers(backend: str, threads: int | None) -> list[Worker]:
    """One for each GPU that the backend may use. Without any, as many as get `threads` cores each."""
    from gpusched.backends.cpu.crew import usable_cores
    from gpusched.backends.cuda.probe import count_devices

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
        self.idle += workers
        self._work = work
        self._children: dict[Worker, Child] = {}

    def _send(self, worker: Worker, task: object) -> None:
        if worker not in self._children:
            self._children[worker] = Child()
            Thread(target=self._listen, args=(worker, self._children[worker]), daemon=True).start()
        self._children[worker].call(answer, self._work, task, worker, _PipeLink(worker))

    def _listen(self, worker: Worker, child: Child) -> None:
        with suppress(EOFError):
            while True:
                self._inbox.put(child.answer())
        self._inbox.put(Message(Kind.LOST, worker, "died"))
        self._inbox.put(Message(Kind.JOINED, replace(worker, restarts=worker.restarts + 1)))

    def _abandon(self, worker: Worker) -> None:
        self._children.pop(worker).end()

    def close(self) -> None:
        for child in self._children.values():
            child.end()


@dataclass
class _PipeLink:
    worker: Worker

    def cancelled(self) -> bool:
        return False  # the process is killed instead

    def report(self, news: object) -> None:
        reply(Message(Kind.PROGRESS, self.worker, news))
