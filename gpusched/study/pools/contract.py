"""What every pool of workers offers. A worker does one task at a time."""

import logging
import threading
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from enum import Enum, auto
from queue import Empty, SimpleQueue
from time import monotonic
from typing import Any, NamedTuple

from gpusched.errors import BackendError, GpuschedError

PATIENCE_SECONDS = 30.0  # how long a pool that has lost every worker waits for a new one

logger = logging.getLogger("gpusched")


@dataclass(frozen=True)
class Worker:
    name: str
    threads: int
    device: int | None = None  # without one, it uses the GPU that its process sees first, if any
    life: int = 0  # how many have died in its place


class Kind(Enum):
    JOINED = auto()
    NEWS = auto()  # what a running task has reported
    DONE = auto()  # what a task returned
    FAILED = auto()  # why a task raised an error
    DIED = auto()


class Message(NamedTuple):
    kind: Kind
    worker: Worker
    content: Any = None
    warnings: tuple[str, ...] = ()  # what the task logged


class Link:
    """A running task's line to its coordinator. This one is dead: it serves a process that is just killed."""

    def called_off(self) -> bool:
        return False

    def report(self, news: object) -> None:
        pass


Work = Callable[[Any, Worker, Link], object]  # does a task; it and the task must be picklable


class Pool(ABC):
    """Subclasses fill the inbox, from any thread. All else happens on the coordinator's."""

    def __init__(self) -> None:
        self.idle: list[Worker] = []
        self.busy: dict[Worker, Any] = {}  # with their tasks
        self.bytes_moved = 0  # of tasks, news and answers
        self._inbox: SimpleQueue[Message | BackendError] = SimpleQueue()
        self._warned: set[str] = set()
        self._manned_at = monotonic()

    def give(self, worker: Worker, task: object) -> None:
        self.idle.remove(worker)
        self.busy[worker] = task
        self._send(worker, task)

    def messages(self, seconds: float = 0.1) -> Iterator[tuple[Message, Any]]:
        """What has arrived, or else the first to arrive within `seconds`, each with the task that it is
        about. Raises `BackendError` when the pool is of no more use.
        """
        while True:
            try:
                message = self._inbox.get(timeout=max(0, seconds))
            except Empty:
                break
            if isinstance(message, BackendError):
                raise message
            seconds = 0
            if message.kind is Kind.JOINED or message.worker in self.busy or message.worker in self.idle:
                yield message, self._note(message)
        if self.idle or self.busy:
            self._manned_at = monotonic()
        elif monotonic() - self._manned_at > PATIENCE_SECONDS:
            raise BackendError("No worker is left.")

    def dismiss(self, worker: Worker) -> None:
        """Gives the worker no more tasks, and ignores what it says."""
        self.busy.pop(worker, None)
        if worker in self.idle:
            self.idle.remove(worker)

    def _note(self, message: Message) -> Any:
        task = self.busy.get(message.worker)
        if message.kind is not Kind.NEWS:
            self.dismiss(message.worker)
            if message.kind is not Kind.DIED:
                self.idle.append(message.worker)
        for warning in message.warnings:
            if warning not in self._warned:
                self._warned.add(warning)
                logger.warning("Worker %s: %s", message.worker.name, warning)
        return task

    @abstractmethod
    def _send(self, worker: Worker, task: object) -> None: ...

    @abstractmethod
    def close(self) -> None: ...


def answer(work: Work, task: object, worker: Worker, link: Link) -> Message:
    """Does a task, on the worker. An error travels as text, because it may not survive pickling."""
    warnings = _Warnings()
    logger.addHandler(warnings)
    try:
        kind, content = Kind.DONE, work(task, worker, link)
    except Exception as error:
        kind, content = Kind.FAILED, in_words(error)
    finally:
        logger.removeHandler(warnings)
    return Message(kind, worker, content, tuple(warnings.texts))


def in_words(error: BaseException) -> str:
    if isinstance(error, GpuschedError):
        return str(error)
    first_line = str(error).strip().partition("\n")[0].rstrip(".")
    return f"{type(error).__name__}{': ' if first_line else ''}{first_line}."


class _Warnings(logging.Handler):
    """Collects those of the thread that made it."""

    def __init__(self) -> None:
        super().__init__(logging.WARNING)
        self.texts: list[str] = []
        self._thread = threading.get_ident()

    def emit(self, record: logging.LogRecord) -> None:
        if record.thread == self._thread:
            self.texts.append(record.getMessage())
