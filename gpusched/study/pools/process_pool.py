"""A pool of plain processes on this machine, which needs no Dask."""

import logging
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import replace
from threading import Thread

from gpusched.backends.cuda import open_tested
from gpusched.backends.cuda.device.probe import NoGpu, count_devices, require_installed
from gpusched.backends.native.cores import usable_cores
from gpusched.backends.stopwatch import Stopwatch
from gpusched.errors import BackendError
from gpusched.study.pools.pool import Context, Kind, Message, Pool, Work, Worker, run_task
from gpusched.support.child import Child, send_to_parent
from gpusched.variants.permutation.samples import sample_problem

logger = logging.getLogger("gpusched")

Faults = list[BackendError | None]  # for each card


def local_workers(backend: str, threads: int | None) -> list[Worker]:
    """A worker for each GPU that the backend can use, or without any, for each `threads` cores.

    The GPUs' workers share out the cores, for the searches that run on the host after all.
    """
    if devices := _usable_devices(backend):
        share = threads or max(1, usable_cores() // len(devices))
        return [Worker(f"GPU {device}", share, device) for device in devices]
    count = max(1, usable_cores() // (threads or 1))
    return [Worker(str(number + 1), threads or 1) for number in range(count)]


def _usable_devices(backend: str) -> list[int]:
    """Only using a card shows that it is busy or full. A child does that, and holds none afterwards."""
    if backend not in ("auto", "cuda"):
        return []
    try:
        require_installed()
        faults = _in_a_child(_try_every_card)
    except BackendError as fault:
        faults = [fault]
    devices = [device for device, fault in enumerate(faults) if fault is None]
    for error in filter(None, faults):
        if backend == "cuda" and not devices:
            raise error
        if not isinstance(error, NoGpu):
            logger.warning("A GPU gets no worker. %s", error)
    return devices


def _in_a_child(function: Callable[[], Faults]) -> Faults:
    process = Child()
    try:
        process.call(function)
        return process.receive()
    except EOFError:
        raise BackendError("The process that tried the GPUs has died: run gpusched doctor.") from None
    finally:
        process.kill()


def _try_every_card() -> Faults:
    def fault_of(device: int) -> BackendError | None:
        try:
            open_tested(sample_problem("makespan", 7, 5), Stopwatch(), device)
        except BackendError as fault:
            return fault
        return None

    try:
        return [fault_of(device) for device in range(count_devices())]
    except BackendError as fault:
        return [fault]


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
