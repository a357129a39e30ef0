"""A search on a worker, and the coordinator's check of what comes back."""

from contextlib import closing
from copy import copy
from dataclasses import dataclass, replace
from time import monotonic

from gpusched.backends.interface import FailedSelfTest
from gpusched.errors import InputError, ScheduleError
from gpusched.model.checking.checker import find_faults
from gpusched.model.problem import make_problem
from gpusched.model.results import result
from gpusched.model.schedule import operations_of, schedule_value
from gpusched.model.variant import Capability
from gpusched.search.parameters import Settings
from gpusched.search.run import Run
from gpusched.search.runner import Found, begin, found_by, schedule_of, search
from gpusched.search.task import Task
from gpusched.study.pools.pool import Context, repeating

WATCH_SECONDS = 0.1  # between checks for a new best schedule and for cancellation
NO_TIME = 1e-9  # a time limit that has passed at once; it cannot be 0


@dataclass(frozen=True)
class Outcome:
    """What a worker sends back: a `Result` without its shop. `stopped_by` is empty while the search runs."""

    found: Found
    stopped_by: str
    backend: str
    threads: int
    iterations: int
    evaluations: int
    seconds: float
    chosen: Settings
    events: tuple[result.Event, ...]


def search_on_worker(
    context: Context,
    backend: str,
    threads: int | None,
    task: Task,
    pause: float = 0,
    variation: int | None = None,
) -> Outcome:
    """With a `pause`, reports new best schedules so many seconds apart. `variation` is as in `Run`."""
    unreported: list[Run] = []
    next_report = 0.0

    def snapshot() -> None:
        unreported[:] = [copy(run)]  # here, on the search's thread, its order and value agree

    def watch() -> None:
        nonlocal next_report
        if context.cancelled():
            run.stopwatch.limit = NO_TIME  # a thread cannot be killed, but every search minds the time
        elif unreported and monotonic() >= next_report:
            context.report(_outcome(task, unreported.pop(), ""))
            next_report = monotonic() + pause

    threads, device = threads or context.worker.threads, context.worker.device
    run = begin(task, backend=backend, threads=threads, device=device)
    run.variation, run.watcher = variation, snapshot if pause else None
    try:
        with closing(run.backend), repeating(watch, WATCH_SECONDS):
            stopped_by = search(task, run)
    except FailedSelfTest:  # the next run opens the CPU, and says why
        return search_on_worker(context, backend, threads, task, pause, variation)
    return _outcome(task, run, stopped_by)


def warm_up_task(task: Task, backend: str) -> Task:
    """A very short version of the task, which loads its kernels before the real one's clock starts."""
    iterations = 2 if task.iterations is None else min(task.iterations, 2)
    return replace(task, iterations=iterations, time_limit=NO_TIME if backend == "reference" else 2.0)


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
    """Rebuilds a worker's schedule, and checks it against the shop's rules, its value and the kept jobs."""
    problem = task.problem.whole or task.problem
    try:
        schedule = schedule_of(task, found)
    except InputError:
        raise ScheduleError("The order does not hold every job exactly once.") from None
    claimed = found.value
    if claimed is not None and found.lower_bound > claimed:
        raise ScheduleError("The value is below its own lower bound.")
    if task.start and found.order[: task.start.kept].tolist() != task.start.order[: task.start.kept].tolist():
        raise ScheduleError("A kept job has moved.")
    if problem.can(Capability.SCENARIOS):
        # The worker's value is that under uncertainty. The nominal schedule is checked with the result.
        if (
            claimed is not None
            and problem.variant.host_value(problem, found.order) + problem.offset != claimed
        ):
            raise ScheduleError("The order does not have the uncertain value that is claimed for it.")
        return
    for part, objective in enumerate(task.objectives):
        own = make_problem(task.shop, objective)
        value = schedule_value(schedule, own) if claimed is None else problem.parts(claimed)[part]
        for fault in find_faults(task.shop, objective, operations_of(schedule), value):
            raise ScheduleError(fault)
