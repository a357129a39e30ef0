"""A pool of the workers of a Dask cluster.

A task is pinned to its worker, so that it has that worker's hardware to itself. What we send is pickled
beforehand, so the scheduler passes on bytes and needs no gpusched.
"""

import logging
import operator
import pickle
import secrets
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from threading import Event, Thread
from time import monotonic, sleep
from typing import Any

from distributed import Client, Future, KilledWorker, Security, get_worker, rpc
from distributed.utils import LoopRunner

from gpusched.errors import BackendError
from gpusched.study.pools.contract import Kind, Link, Message, Pool, Work, Worker, answer, in_words
from gpusched.study.pools.version import code_digest

logger = logging.getLogger("gpusched")

CONNECT_SECONDS = 5.0
FIRST_WORKER_SECONDS = 5.0
ANSWER_SECONDS = 20.0  # for a scheduler or worker that is known to be there
ROLL_CALL_SECONDS = 0.25
TOPIC = "gpusched"  # one for all runs, because a scheduler keeps each topic's last events for good

_REMEDY = "install the same gpusched on every machine, and restart the workers"


class DaskPool(Pool):
    def __init__(self, work: Work, address: str) -> None:
        super().__init__()
        self._address = address
        self._server = pickle.dumps(partial(_serve, work))
        self._client: Any = None
        self._present: dict[str, Worker | None] = {}  # by address; None for one that was refused
        self._addresses: dict[Worker, str] = {}
        self._servers: dict[Worker, Future] = {}  # `work` stays on each worker, so a shop travels once
        self._running: dict[str, tuple[Worker, Future]] = {}  # by the task's key
        self._closed = Event()

    def connect(self) -> None:
        """Admits the workers that are there, and from then on looks out for those that come and go."""
        try:
            self._require_scheduler()
            self._client = Client(self._address, timeout=CONNECT_SECONDS, set_as_default=False)
            self._client.subscribe_topic(TOPIC, self._on_news)
            threads = self._first_workers()
            faults = self._admit(threads)
        except BackendError:
            raise
        except Exception as error:  # whatever listens at a wrong address can cause any
            raise BackendError(
                f"No Dask scheduler answers at {self._address} ({in_words(error)[:-1]}): check the address, "
                "and that the scheduler is running."
            ) from error
        if faults:
            raise BackendError(faults[0])
        list(self.messages(0))
        Thread(target=self._call_the_roll, daemon=True).start()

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
        while not (threads := self._threads()):
            if monotonic() > deadline:
                raise BackendError(
                    f"The cluster at {self._address} has no workers: start some with dask worker ADDRESS."
                )
            sleep(0.05)
        return threads

    def _threads(self) -> dict[str, int]:
        """Of each worker that the scheduler has now, by its address."""
        return self._client.nthreads(callback_timeout=ANSWER_SECONDS)

    def _admit(self, threads: dict[str, int]) -> list[str]:
        """Lets in the workers that have our code, and says what is wrong with each of the others."""
        question, faults = pickle.dumps(_Call(code_digest)), []
        try:
            digests = self._client.run(
                pickle.loads, question, workers=[*threads], on_error="return", callback_timeout=ANSWER_SECONDS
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
        return Worker(address, threads, life=[*self._addresses.values()].count(address))

    def _call_the_roll(self) -> None:
        """Dask would keep a dead worker's task waiting for it to return, so we have to notice the death."""
        while not self._closed.wait(ROLL_CALL_SECONDS):
            try:
                threads = self._threads()
                for address in self._present.keys() - threads.keys():
                    if worker := self._present.pop(address):
                        self._inbox.put(Message(Kind.DIED, worker))
                if new := {address: threads[address] for address in threads.keys() - self._present.keys()}:
                    with suppress(BackendError):  # a silent newcomer is asked again
                        for fault in self._admit(new):
                            logger.warning("%s It gets no work.", fault)
            except Exception:
                self._inbox.put(self._lost())
                return

    def _lost(self) -> BackendError:
        return BackendError(f"The scheduler at {self._address} no longer answers.")

    def _send(self, worker: Worker, task: object) -> None:
        submit = partial(self._client.submit, workers=[self._addresses[worker]], pure=False)
        key, request = f"gpusched-{secrets.token_hex(8)}", pickle.dumps((task, worker))
        try:
            if worker not in self._servers:
                self._servers[worker] = submit(pickle.loads, self._server)
            future = submit(operator.call, self._servers[worker], key, request, key=key)
        except Exception as error:
            raise self._lost() from error
        self.bytes_moved += len(request)
        self._running[key] = worker, future
        future.add_done_callback(self._on_done)

    def _on_news(self, event: tuple[float, tuple[str, bytes]]) -> None:
        _, (key, news) = event
        if running := self._running.get(key):
            self.bytes_moved += len(news)
            self._inbox.put(Message(Kind.NEWS, running[0], pickle.loads(news)))

    def _on_done(self, future: Future) -> None:
        worker, _ = self._running.pop(future.key)
        if self._closed.is_set():
            return
        try:
            reply = future.result(timeout=ANSWER_SECONDS)
        except Exception as error:
            if self._client.status != "running":
                self._inbox.put(self._lost())
                return
            gone = isinstance(error, KilledWorker | TimeoutError) or future.cancelled()
            self._inbox.put(Message(Kind.DIED if gone else Kind.FAILED, worker, in_words(error)))
        else:
            self.bytes_moved += len(reply)
            self._inbox.put(pickle.loads(reply))

    def close(self) -> None:
        """The scheduler cancels the tasks of a client that leaves, or that is killed."""
        self._closed.set()
        if self._client:
            with suppress(Exception):
                self._client.close(timeout=CONNECT_SECONDS)


def _mismatch(digest: object) -> str:
    if isinstance(digest, str):
        return f"has another version of gpusched (its code is {digest}, ours {code_digest()}): {_REMEDY}"
    if isinstance(digest, ModuleNotFoundError) and "'gpusched'" in str(digest):
        return f"has no gpusched: {_REMEDY}"
    assert isinstance(digest, BaseException)
    if isinstance(digest, ImportError | AttributeError) and "gpusched" in str(digest):
        return f"has another version of gpusched: {_REMEDY}"
    return f"cannot run gpusched ({in_words(digest)[:-1]})"


class _Call:
    """Unpickling it calls the function. So a worker's failure to import that comes back as an error."""

    def __init__(self, function: Callable[[], object]) -> None:
        self._function = function

    def __reduce__(self) -> tuple[Callable[[], object], tuple[()]]:
        return self._function, ()


def _serve(work: Work, key: str, request: bytes) -> bytes:
    task, worker = pickle.loads(request)
    return pickle.dumps(answer(work, task, worker, _DaskLink(key)))


class _DaskLink(Link):
    def __init__(self, key: str) -> None:
        self._key, self._worker = key, get_worker()

    def called_off(self) -> bool:
        task = self._worker.state.tasks.get(self._key)
        return task is None or task.state == "cancelled" or self._worker.status.name.startswith("clos")

    def report(self, news: object) -> None:
        self._worker.log_event(TOPIC, (self._key, pickle.dumps(news)))
