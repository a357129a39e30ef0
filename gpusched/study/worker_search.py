"""A search on a worker, and the coordinator's check of what comes back."""

from copy import copy
from dataclasses import dataclass, replace
from time import monotonic

from gpusched.errors import InputError, ScheduleError
from gpusched.model import result
from gpusched.model.checker import find_faults
from gpusched.model.schedule import schedule_ticks, schedule_value
from gpusched.search.estimate import blended_on_host
from gpusched.search.parameters import Settings
from gpusched.search.run import Run
from gpusched.search.solver import Found, begin, found_by, schedule_of, search
from gpusched.search.task import Task
from gpusched.study.pools.pool import Link, Worker, repeating

WATCH_SECONDS = 0.1  # between looks at whether there is news, or the search has been called off
WARM_UP_ITERATIONS = 2
WARM_UP_TIME_LIMIT = 2.0
NO_TIME = 1e-9  # a time limit that has passed at once; it cannot be 0


@dataclass(frozen=True)
class Outcome:
    """Of a search that has ended, or with `stopped_by` empty, of one that goes on. It holds no shop."""

    found: Found
    stopped_by: str
    backend: str
    threads: int
    iterations: int
    evaluations: int
    seconds: float
    chosen: Settings
    events: tuple[result.Event, ...]


@dataclass(frozen=True)
class Errand:
    """Where a worker searches, and its line home."""

    backend: str
    threads: int | None  # by default, all that the worker has
    worker: Worker
    link: Link

    def search(self, task: Task, *, pause: float | None = None, variation: int | None = None) -> Outcome:
        """With a `pause`, new best schedules are sent home so many seconds apart."""
        news: list[Run] = []

        def keep(_: object) -> None:
            news[:] = [copy(run)]  # here, on the search's thread, its order and value agree

        run = begin(
            task,
            backend=self.backend,
            threads=self.threads or self.worker.threads,
            device=self.worker.device,
            callback=None if pause is None else keep,
        )
        run.variation = variation
        quiet_until = 0.0

        def watch() -> None:
            nonlocal quiet_until
            if self.link.cancelled():
                run.stopwatch.limit = NO_TIME  # a thread cannot be killed, but every search minds the time
            elif news and monotonic() >= quiet_until:
                self.link.report(_outcome(task, news.pop(), ""))
                quiet_until = monotonic() + (pause or 0)

        with repeating(watch, WATCH_SECONDS):
            stopped_by = search(task, run)
        return _outcome(task, run, stopped_by)

    def warm_up(self, task: Task) -> Outcome:
        """Loads the task's kernels. Compiling is off the clock anyway, but importing Numba is not."""
        iterations = (
            WARM_UP_ITERATIONS if task.iterations is None else min(task.iterations, WARM_UP_ITERATIONS)
        )
        seconds = NO_TIME if self.backend == "reference" else WARM_UP_TIME_LIMIT  # it has no kernels
        return self.search(replace(task, iterations=iterations, time_limit=seconds))


def _outcome(task: Task, run: Run, stopped_by: str) -> Outcome:
    return Outcome(
        found=found_by(task, run),
        stopped_by=stopped_by,
        backend=run.backend.name,
        threads=run.backend.threads,
        iterations=run.iterations,
        evaluations=run.evaluations,
        seconds=run.stopwatch.elapsed(),
        chosen=dict(run.chosen),
        events=tuple(run.events) if stopped_by else (),
    )


def check_found(task: Task, found: Found) -> None:
    """Builds the schedule afresh, and holds it against the shop's rules, the value and the kept jobs."""
    problem = task.problem.whole or task.problem
    try:
        schedule = schedule_of(task, found)
    except InputError:
        raise ScheduleError("The order does not hold every job exactly once.") from None
    order, claimed = schedule.order.tolist(), found.value
    if claimed is not None and found.lower_bound > claimed:
        raise ScheduleError("The value is below its own lower bound.")
    if task.start and found.order[: task.start.kept].tolist() != task.start.order[: task.start.kept].tolist():
        raise ScheduleError("A kept job has moved.")
    if problem.layers is not None:
        # The schedule is the coordinator's own, and is checked with the result. The claim is the blend.
        if claimed is not None and blended_on_host(problem, schedule.order) != claimed:
            raise ScheduleError("The order does not have the uncertain value that is claimed for it.")
        return
    value = schedule_value(schedule, problem) if claimed is None else claimed
    for fault in find_faults(task.shop, problem.objective, order, *schedule_ticks(schedule), value):
        raise ScheduleError(fault)
