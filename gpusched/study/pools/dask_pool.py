"""A pool of the workers of a Dask cluster.

A task is pinned to its worker, so that it has that worker's hardware to itself. What we send is pickled
beforehand, so the scheduler passes on bytes and needs no gpusched.
"""

import logging
import operator
import pickle
import secrets
from contextlib import suppress
from functools import partial
from threading import Event, Thread
from time import monotonic
from typing import Any

from distributed import Client, Future, KilledWorker, Security, get_worker, rpc
from distributed.utils import LoopRunner

from gpusched.errors import BackendError
from gpusched.study.pools.pool import Context, Kind, Message, Pool, Work, Worker, describe_error, run_task
from gpusched.study.pools.version import code_digest

logger = logging.getLogger("gpusched")

CONNECT_SECONDS = 5.0
START_SECONDS = 120.0  # for all of `start`, which may have to start the cluster
FIRST_WORKER_SECONDS = 5.0
ANSWER_SECONDS = 20.0  # for a scheduler or worker that is known to be there
POLL_SECONDS = 0.25
TOPIC = "gpusched"  # one for all runs, because a scheduler keeps each topic's last events for good

# As text, so that a worker that lacks the function returns an error, and does not fail to read the request.
_GET_DIGEST = f"__import__('pkgutil').resolve_name('{code_digest.__module__}:code_digest')()"
_REMEDY = "install the same gpusched on every machine, and restart the workers"


class DaskPool(Pool):
    def __init__(self, work: Work, address: str) -> None:
        super().__init__()
        self._address = address
        self._runner = pickle.dumps(partial(_run_on_worker, work))
        self._client: Any = None
        self._present: dict[str, Worker | None] = {}  # by address; None for one that is not admitted
        self._addresses: dict[Worker, str] = {}
        self._runners: dict[Worker, Future] = {}  # `work` stays on each worker, so a shop travels once
        self._running: dict[str, tuple[Worker, Future]] = {}  # by the task's key
        self._begun: set[str] = set()  # the keys of the running tasks that have been heard from
        self._connected, self._closed = Event(), Event()
        self._monitor = Thread(target=self._run_monitor, daemon=True)

    def start(self) -> None:
        """Admits the workers that are there, and from then on looks out for those that come and go."""
        self._monitor.start()
        if not self._connected.wait(START_SECONDS):
            raise BackendError(f"The cluster was not ready within {START_SECONDS:g} s.")
        list(self.messages(0))

    def _run_monitor(self) -> None:
        """All that waits for Dask happens on this thread, so that the coordinator can give up on it."""
        try:
            self._connect()
            self._connected.set()
            while not self._closed.wait(POLL_SECONDS):
                self._poll_workers()
        except BackendError as fault:
            self._inbox.put(fault)
        except Exception as error:  # whatever listens at a wrong address can cause any
            unreachable = BackendError(
                f"No Dask scheduler answers at {self._address} ({describe_error(error)[:-1]}): check the "
                "address, and that the scheduler is running."
            )
            self._inbox.put(self._scheduler_lost() if self._connected.is_set() else unreachable)
        finally:
            self._connected.set()
            with suppress(Exception):  # the scheduler cancels the tasks of a client that leaves
                self._client.close(timeout=CONNECT_SECONDS)

    def _connect(self) -> None:
        self._require_scheduler()
        self._client = Client(self._address, timeout=CONNECT_SECONDS, set_as_default=False)
        self._client.subscribe_topic(TOPIC, self._on_progress)
        for fault in self._admit(self._first_workers()):
            raise BackendError(fault)

    def _require_scheduler(self) -> None:
        """A client would wait for ever on a port that accepts it and says nothing."""

        async def identity() -> dict[str, Any]:
            connection = Security().get_connection_args("client")
            async with rpc(self._address, timeout=CONNECT_SECONDS, connection_args=connection) as server:
                return await server.identity()

        kind = LoopRunner().run_sync(identity, callback_timeout=CONNECT_SECONDS)["type"]
        if kind in ("Worker", "Nanny"):
            raise BackendError(f"{self._address} is the address of a Dask worker: give its scheduler's.")

    def _first_workers(self) -> dict[str, int]:
        deadline = monotonic() + FIRST_WORKER_SECONDS
        while not (threads := self._available()):
            if self._closed.wait(0.05) or monotonic() > deadline:
                trouble = "has no workers: start some with dask worker ADDRESS"
                if self._paused():
                    trouble = "has only workers that are paused by their memory limit: raise that limit"
                raise BackendError(f"The cluster at {self._address} {trouble}.")
        return threads

    def _available(self) -> dict[str, int]:
        """The threads of each worker, by its address. Those paused near their memory limit are left out."""
        return self._client.sync(self._client.scheduler.ncores_running, callback_timeout=ANSWER_SECONDS)

    def _paused(self) -> set[str]:
        cluster = self._client.sync(self._client.scheduler.identity, callback_timeout=ANSWER_SECONDS)
        return {address for address, worker in cluster["workers"].items() if worker["status"] == "paused"}

    def _admit(self, threads: dict[str, int]) -> list[str]:
        """Adds the workers that have our code to the pool, and says what is wrong with each of the others."""
        faults = []
        try:
            digests = self._client.run(
                eval, _GET_DIGEST, workers=[*threads], on_error="return", callback_timeout=ANSWER_SECONDS
            )
        except TimeoutError:
            raise BackendError(f"A worker of the cluster at {self._address} does not answer.") from None
        for address, digest in sorted(digests.items()):
            self._present[address] = None
            if digest == code_digest():
                worker = self._present[address] = self._worker_at(address, threads[address])
                self._addresses[worker] = address
                self._inbox.put(Message(Kind.JOINED, worker))
            else:
                faults.append(f"The worker at {address} {_mismatch(digest)}.")
        return faults

    def _worker_at(self, address: str, threads: int) -> Worker:
        return Worker(address, threads, restarts=[*self._addresses.values()].count(address))

    def _poll_workers(self) -> None:
        """Dask would keep the task of a dead or paused worker waiting for ever, so we have to notice."""
        threads = self._available()
        if missing := self._present.keys() - threads.keys():
            paused = self._paused()
            working = {worker for key, (worker, _) in [*self._running.items()] if key in self._begun}
            for address in missing:
                worker = self._present.get(address)
                if address in paused and worker in working:  # it may finish the task that it has begun
                    continue
                self._present.pop(address, None)
                if worker:
                    fate = "was paused by its memory limit" if address in paused else "died"
                    self._inbox.put(Message(Kind.LOST, worker, fate))
                    self._cancel(worker)
        for address in threads.keys() - self._present.keys():
            self._present[address] = None
            Thread(target=self._admit_late, args=(address, threads[address]), daemon=True).start()

    def _admit_late(self, address: str, threads: int) -> None:
        try:
            for fault in self._admit({address: threads}):
                logger.warning("%s It gets no work.", fault)
        except Exception:
            self._present.pop(address, None)  # a silent one is asked again

    def _cancel(self, worker: Worker) -> None:
        self._runners.pop(worker, None)
        for owner, future in [*self._running.values()]:
            if owner == worker:
                future.release()

    def _abandon(self, worker: Worker) -> None:
        self._cancel(worker)
        self._present.pop(self._addresses[worker], None)

    def _scheduler_lost(self) -> BackendError:
        return BackendError(f"The scheduler at {self._address} no longer answers.")

    def _send(self, worker: Worker, task: object) -> None:
        submit = partial(self._client.submit, workers=[self._addresses[worker]], pure=False)
        key, request = f"gpusched-{secrets.token_hex(8)}", pickle.dumps((task, worker))
        try:
            if worker not in self._runners:
                self._runners[worker] = submit(pickle.loads, self._runner)
            future = submit(operator.call, self._runners[worker], key, request, key=key)
        except Exception as error:
            raise self._scheduler_lost() from error
        self.bytes_moved += len(request)
        self._running[key] = worker, future
        future.add_done_callback(self._on_done)

    def _on_progress(self, event: tuple[float, tuple[str, bytes]]) -> None:
        _, (key, progress) = event
        if running := self._running.get(key):
            self._begun.add(key)
            self.bytes_moved += len(progress)
            self._inbox.put(Message(Kind.PROGRESS, running[0], pickle.loads(progress)))

    def _on_done(self, future: Future) -> None:
        if not self._closed.is_set():
            self._inbox.put(self._last_message(self._running[future.key][0], future))
        del self._running[future.key]
        self._begun.discard(future.key)

    def _last_message(self, worker: Worker, future: Future) -> Message | BackendError:
        try:
            reply = future.result(timeout=ANSWER_SECONDS)
        except Exception as error:
            if self._client.status != "running":
                return self._scheduler_lost()
            if isinstance(error, KilledWorker | TimeoutError) or future.cancelled():
                return Message(Kind.LOST, worker, "died")
            return Message(Kind.FAILED, worker, describe_error(error))
        self.bytes_moved += len(reply)
        return pickle.loads(reply)

    def close(self) -> None:
        self._closed.set()
        if self._client:
            self._monitor.join(CONNECT_SECONDS)


def _mismatch(digest: object) -> str:
    """What is wrong with a worker that gave this digest of its code, or this error in its place."""
    if isinstance(digest, str):
        return f"has another version of gpusched (its code is {digest}, ours {code_digest()}): {_REMEDY}"
    if isinstance(digest, ModuleNotFoundError) and "'gpusched'" in str(digest):
        return f"has no gpusched: {_REMEDY}"
    assert isinstance(digest, BaseException)
    if isinstance(digest, ImportError | AttributeError) and "gpusched" in str(digest):
        return f"has another version of gpusched: {_REMEDY}"
    return f"cannot run gpusched ({describe_error(digest)[:-1]})"


def _run_on_worker(work: Work, key: str, request: bytes) -> bytes:
    (task, worker), dask_worker = pickle.loads(request), get_worker()

    def report(progress: object) -> None:
        dask_worker.log_event(TOPIC, (key, pickle.dumps(progress)))

    def cancelled() -> bool:
        known = dask_worker.state.tasks.get(key)
        return known is None or known.state == "cancelled" or dask_worker.status.name.startswith("clos")

    return pickle.dumps(run_task(work, task, Context(worker, report, cancelled)))
