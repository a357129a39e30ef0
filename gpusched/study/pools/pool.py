"""The base class of all pools, and the messages between a coordinator and its workers.

A worker runs one task at a time. A running task sends heartbeats, and a worker that falls silent is lost.
"""

import logging
import math
import threading
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from enum import Enum, auto
from logging.handlers import BufferingHandler
from queue import Empty, SimpleQueue
from time import monotonic
from typing import Any, NamedTuple

from gpusched.errors import BackendError, GpuschedError

NO_WORKER_SECONDS = 30.0  # how long a pool that has lost every worker waits for a new one
HEARTBEAT_SECONDS = 5.0
SILENCE_SECONDS = 60.0  # without a heartbeat, after which a busy worker is given up
WARM_UP_SECONDS = 600.0  # the most that a worker may take to load and compile kernels

logger = logging.getLogger("gpusched")


@dataclass(frozen=True)
class Worker:
    name: str
    threads: int
    device: int | None = None  # without one, it uses the GPU that its process sees first, if any
    restarts: int = 0  # tells it from earlier workers of that name, whose late messages are ignored


class Kind(Enum):
    """A message's kind, with what its content is."""

    JOINED = auto()
    PROGRESS = auto()  # what a running task has reported; None is a heartbeat
    DONE = auto()  # what a task returned
    FAILED = auto()  # why a task raised an error
    LOST = auto()  # what became of the worker: "died", "stopped answering", ...


class Message(NamedTuple):
    kind: Kind
    worker: Worker
    content: Any = None
    warnings: tuple[str, ...] = ()  # what the task logged


class Context(NamedTuple):
    """What a running task knows of its worker and its coordinator."""

    worker: Worker
    report: Callable[[object], None]  # sends progress
    cancelled: Callable[[], bool]


Work = Callable[[Any, Context], object]  # runs a task on a worker; it and the task must be picklable


class Pool(ABC):
    """Subclasses put messages into `_inbox` from any thread. All else happens on the coordinator's thread."""

    def __init__(self) -> None:
        self.idle: list[Worker] = []
        self.busy: dict[Worker, Any] = {}  # with their tasks
        self.bytes_moved = 0  # of tasks, progress and results
        self._inbox: SimpleQueue[Message | BackendError] = SimpleQueue()
        self._warned: set[str] = set()
        self.clock, self._ticked_at = 0.0, monotonic()  # seconds spent in listening; deadlines go by it
        self._staffed_at = 0.0  # when there last was a worker
        self._heard_at: dict[Worker, float] = {}
        self._deadlines: dict[Worker, float] = {}

    def submit(self, worker: Worker, task: object, seconds: float = math.inf) -> None:
        """The worker is given up if the task takes more than `seconds`."""
        self.idle.remove(worker)
        self.busy[worker] = task
        self._heard_at[worker], self._deadlines[worker] = self.clock, self.clock + seconds
        self._send(worker, task)

    def messages(self, seconds: float = 0.1) -> Iterator[tuple[Message, Any]]:
        """The messages that have arrived, each with its worker's task. Waits up to `seconds` for the first.

        Raises `BackendError` when the scheduler or all workers are lost.
        """
        while True:
            try:
                message = self._inbox.get(timeout=seconds)
            except Empty:
                break
            if isinstance(message, BackendError):
                raise message
            seconds = 0
            self._heard_at[message.worker] = self.clock
            if message.kind is Kind.PROGRESS and message.content is None:
                continue
            if message.kind is Kind.JOINED or message.worker in self.busy or message.worker in self.idle:
                yield message, self._note(message)
        # Time in which this process was suspended or busy is not held against the workers.
        self.clock += min(monotonic() - self._ticked_at, 1.0)
        self._ticked_at = monotonic()
        for worker in [*self.busy]:
            silent = self.clock - self._heard_at[worker] > SILENCE_SECONDS
            if silent or self.clock > self._deadlines[worker]:
                message = Message(Kind.LOST, worker, "stopped answering" if silent else "overran its time")
                self._abandon(worker)
                yield message, self._note(message)
        if self.idle or self.busy:
            self._staffed_at = self.clock
        elif self.clock - self._staffed_at > NO_WORKER_SECONDS:
            raise BackendError("No worker is left.")

    def dismiss(self, worker: Worker) -> None:
        """Gives the worker no more tasks, and ignores what it says."""
        self.busy.pop(worker, None)
        if worker in self.idle:
            self.idle.remove(worker)

    def _note(self, message: Message) -> Any:
        """Updates the worker's state, logs its new warnings, and returns the task that it had."""
        task = self.busy.get(message.worker)
        if message.kind is not Kind.PROGRESS:
            self.dismiss(message.worker)
            if message.kind is not Kind.LOST:
                self.idle.append(message.worker)
        for warning in message.warnings:
            if warning not in self._warned:
                self._warned.add(warning)
                logger.warning("Worker %s: %s", message.worker.name, warning)
        return task

    @abstractmethod
    def start(self) -> None: ...

    @abstractmethod
    def _send(self, worker: Worker, task: object) -> None: ...

    @abstractmethod
    def _abandon(self, worker: Worker) -> None:
        """Cancels a lost worker's task. That worker, or another in its place, may join again."""

    @abstractmethod
    def close(self) -> None: ...


def run_task(work: Work, task: object, context: Context) -> Message:
    """Runs on the worker. An error travels as text, because it may not survive pickling."""
    warnings, thread = BufferingHandler(10**6), threading.get_ident()
    warnings.addFilter(lambda record: record.levelno >= logging.WARNING and record.thread == thread)
    logger.addHandler(warnings)
    try:
        context.report(None)
        with repeating(lambda: context.report(None), HEARTBEAT_SECONDS):
            kind, content = Kind.DONE, work(task, context)
    except Exception as error:
        kind, content = Kind.FAILED, describe_error(error)
    finally:
        logger.removeHandler(warnings)
    return Message(kind, context.worker, content, tuple(record.getMessage() for record in warnings.buffer))


@contextmanager
def repeating(action: Callable[[], None], seconds: float) -> Iterator[None]:
    """Calls `action` on another thread at this interval, until the block ends."""
    ended = threading.Event()

    def repeat() -> None:
        while not ended.wait(seconds):
            action()

    threading.Thread(target=repeat, daemon=True).start()
    try:
        yield
    finally:
        ended.set()


def describe_error(error: BaseException) -> str:
    if isinstance(error, GpuschedError):
        return str(error)
    first_line = str(error).strip().partition("\n")[0].rstrip(".")
    return f"{type(error).__name__}{': ' if first_line else ''}{first_line}."
