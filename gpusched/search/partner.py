"""Lets a GPU search beside a run on the CPU, which never waits for it. `partner_search.py` is the GPU's side.

The GPU's search has a process of its own. On a thread, the import of CuPy and every launch would compete with
the run for Python's interpreter lock, and an exit during a compilation would crash. A process can be killed.
"""

import logging
from contextlib import suppress
from threading import Event, Thread
from time import sleep

from gpusched.backends import Opener
from gpusched.model.results.result import GpuWork
from gpusched.search.partner_search import Best, Ending, Report, State, assist
from gpusched.search.run import Run, Stop
from gpusched.search.task import Task, portable
from gpusched.support.child import Child

logger = logging.getLogger("gpusched")

SHORTEST_LIMIT = 1.0  # seconds; starting Python, CuPy and CUDA takes about that
WATCH_SECONDS = 0.01


def can_be_helped(task: Task) -> bool:
    """Whether a GPU could add anything to the task's search."""
    own_search_for_kept_jobs = task.start is not None and task.start.kept and task.problem.whole is None
    return (task.time_limit or 0) >= SHORTEST_LIMIT and not task.on_host and not own_search_for_kept_jobs


class Partner:
    """The run calls `_exchange` between slices. A thread carries the messages to and from the process.

    Each of `_state`, `_report` and `_ending` is written by one thread alone, and is replaced whole.
    """

    def __init__(self, task: Task, run: Run, open_gpu: Opener) -> None:
        self._task, self._run, self._open_gpu = task, run, open_gpu
        self._limit = run.stopwatch.limit  # a run within this one may shorten the stopwatch's for a while
        self._state: State | None = None
        self._report: Report | None = None
        self._ending: Ending | None = None
        self._taken: Report | None = None  # the latest that the run has acted on
        self._ended: Ending | None = None  # likewise
        self._best: Best | None = None  # the GPU's last order that was the best of both
        self._joined_at: float | None = None
        self._improvements, self._proved = 0, False
        self._closed = Event()
        self._child: Child | None = None
        run.exchange = self._exchange

    def outlast(self) -> None:
        """For a run whose own search is over: gives a GPU that is at work the rest of the time."""
        while self._joined_at is not None and not self._ended:
            sleep(WATCH_SECONDS)
            self._run.check_time()

    def close(self, last_look: bool) -> GpuWork | None:
        """Ends the GPU's search, leaves the best order of both in the run, and says what the GPU did."""
        run = self._run
        self._closed.set()
        if child := self._child:
            child.abandon()
        if last_look and self._state:
            with suppress(Stop):
                self._exchange(run.stopwatch.elapsed())
        run.exchange = None
        self._adopt()
        ending = self._ended or Ending()
        if self._state is None or ending.absent:
            return None
        evaluations = self._taken.evaluations if self._taken else 0
        run.evaluations += evaluations
        return GpuWork(
            status="failed" if ending.failure else "not ready" if self._joined_at is None else "searched",
            joined_seconds=self._joined_at,
            evaluations=evaluations,
            improvements=self._improvements,
            found_best=self._best is not None and self._best.value == run.best_value,
            proved=self._proved,
        )

    def _exchange(self, elapsed: float) -> None:
        run = self._run
        if not run.history:
            return
        first = self._state is None
        best = Best(run.best_order, run.best_solution, run.best_value)
        self._state = State(best, run.lower_bound, self._limit - elapsed)
        if first:
            Thread(target=self._carry_messages, name="gpusched-partner", daemon=True).start()
        ending, report = self._ending, self._report  # in this order, since no report follows the ending
        if ending and not self._ended:
            self._ended = ending
            if ending.absent:
                logger.info("Running on the CPU: %s.", ending.failure)
            elif ending.failure:
                logger.warning("%s The search goes on without the GPU.", ending.failure)
        if report and report is not self._taken:
            self._take(report, elapsed)
        if run.adopts:
            self._adopt()

    def _take(self, report: Report, elapsed: float) -> None:
        run, best, self._taken = self._run, report.best, report
        self._joined_at = elapsed if self._joined_at is None else self._joined_at
        if run.lower_bound < report.lower_bound <= min(run.record, best.value):
            run.lower_bound, self._proved = report.lower_bound, True
        if best.value < run.record:
            self._best, self._improvements = best, self._improvements + 1
            if run.adopts:
                self._adopt()
            run.report([(run.iterations, best.value)])
        if run.record <= run.lower_bound:
            raise Stop("optimal")

    def _adopt(self) -> None:
        run = self._run
        if self._best and self._best.value < run.best_value:
            run.best_order, run.best_solution, run.best_value = self._best

    def _carry_messages(self) -> None:
        try:
            child = self._child = Child()
            child.call(assist, portable(self._task), self._open_gpu)
            while not self._closed.is_set() and isinstance(message := child.receive(), Report):
                self._report = message
                child.answer(self._state)
            if not self._closed.is_set():
                self._ending = message
        except Exception as error:
            cause = "has died" if isinstance(error, EOFError) else f"cannot be started ({error})"
            if not self._closed.is_set():
                self._ending = Ending(f"The process for the GPU {cause}.")
        finally:
            if self._child:
                self._child.kill()
