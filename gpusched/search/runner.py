"""Carries out a task in this process: opens a backend, searches, and checks what was found."""

import logging
import math
from collections.abc import Callable
from contextlib import closing, suppress
from dataclasses import dataclass
from functools import partial
from itertools import count
from typing import Any

import numpy as np

from gpusched.backends import gpu_for_later, open_backend
from gpusched.backends.interface import FailedSelfTest, Halted
from gpusched.backends.stopwatch import Stopwatch
from gpusched.errors import BackendError
from gpusched.model.frozen_prefix import whole_order_of
from gpusched.model.numbers.units import Ints, number_in_units
from gpusched.model.problem import make_problem
from gpusched.model.results.result import Improvement, Result, Score
from gpusched.model.schedule import Schedule, earliest_schedule, schedule_of_solution, schedule_value
from gpusched.model.variant import with_solutions
from gpusched.search.parameters import Settings
from gpusched.search.partner import Partner, can_be_helped
from gpusched.search.rehearsal import compiling_ahead
from gpusched.search.replanning import resume
from gpusched.search.run import Callback, Run, Stop
from gpusched.search.small_shops import settle
from gpusched.search.task import Task
from gpusched.variants.uncertain.estimation import estimate

logger = logging.getLogger("gpusched")


@dataclass(frozen=True, eq=False)
class Found:
    """A run's best so far, in the jobs of the shop or of the task's remainder.

    Values are the search's own, uncertain if it is, and are those of the whole schedule.
    """

    order: Ints
    solution: Ints | None  # as in `Run`
    value: int | None  # None until a backend has evaluated an order
    lower_bound: int  # for all orders, also those that move a kept job


def solve_task(
    task: Task,
    stopwatch: Stopwatch | None = None,
    *,
    backend: str = "auto",
    threads: int | None = None,
    device: int | None = None,
    callback: Callback | None = None,
) -> Result:
    """Under a time limit, "auto" searches on the CPU, and a GPU joins when it is ready."""
    start = partial(begin, task, stopwatch, backend=backend, threads=threads, device=device)
    run, gpu = start(callback=callback, gpu=task.time_limit is None), None
    open_gpu = gpu_for_later(backend, device) if task.time_limit else None
    with compiling_ahead(task, run.stopwatch, run.backend.host_threads if run.backend.device is None else 1):
        if open_gpu and can_be_helped(task):
            partner, stopped_by = Partner(task, run, open_gpu), ""
            try:
                stopped_by = search(task, run, then=partner.outlast)
            finally:
                gpu = partner.close(last_look=stopped_by == "time_limit")
        else:
            try:
                with closing(run.backend):
                    stopped_by = search(task, run)
            except FailedSelfTest:  # the CPU makes the very same run, so the callback has heard its beginning
                run = start(callback=callback and _deaf_to_first(len(run.history), callback))
                stopped_by = search(task, run)
    if open_gpu and not gpu and device is not None:
        logger.warning("GPU %d was not opened for so short a search, or one on the host.", device)
    return result_of(
        task,
        found_by(task, run),
        run.stopwatch,
        history=tuple(run.history),
        chosen=run.chosen,
        backend=run.backend.name + ("+cuda" if gpu and gpu.joined_seconds is not None else ""),
        gpu=gpu,
        threads=run.backend.threads,
        iterations=run.iterations,
        evaluations=run.evaluations,
        stopped_by=stopped_by,
        events=tuple(run.events),
    )


def _deaf_to_first(number: int, callback: Callback) -> Callback:
    calls = count()
    return lambda improvement: next(calls) >= number and callback(improvement)


def begin(
    task: Task,
    stopwatch: Stopwatch | None = None,
    *,
    backend: str = "auto",
    threads: int | None = None,
    device: int | None = None,
    callback: Callback | None = None,
    gpu: bool = True,
) -> Run:
    """The time limit counts from when the stopwatch was made, or else from now.

    Without `gpu`, "auto" is the CPU.
    """
    stopwatch = stopwatch or Stopwatch()
    stopwatch.limit = math.inf if task.time_limit is None else task.time_limit

    gpu = gpu and not (task.is_small and device is None)
    opener = partial(open_backend, backend, threads=threads)
    first = opener(task.problem, stopwatch, device=device, gpu=gpu, deferred=task.is_small)
    run = Run(first, task.seed, task.iterations, callback)
    run.open = partial(opener, device=first.device, gpu=first.device is not None)
    if task.start is not None and task.problem.whole is None:
        run.best_order, run.best_solution = task.start.order, task.start.solution
    return run


def search(task: Task, run: Run, then: Callable[[], None] = lambda: None) -> str:
    """Runs the algorithm, and `then` if that ends by itself. Says what stopped them."""
    try:
        is_over = task.is_small and settle(run, task.start, task.remainder)
        if not is_over and (task.start is None or resume(run, task.start, task.remainder)):
            task.run_algorithm(run)
        then()
    except Stop as stop:
        return stop.args[0]
    except Halted:
        return "time_limit"
    except KeyboardInterrupt:
        return "interrupt"
    except (MemoryError, BackendError) as fault:
        if not run.history or isinstance(fault, FailedSelfTest):  # there is no search to report
            raise
        if isinstance(fault, MemoryError):
            logger.warning("The search ran out of memory. The result is the best schedule from before that.")
        else:
            logger.warning("%s The result is the best schedule from before the fault.", fault)
        return "fault"
    return "finished"


def found_by(task: Task, run: Run) -> Found:
    order, whole = np.array(run.best_order, np.int64), task.problem.whole
    value = run.best_value + task.problem.offset if run.history else None
    variant = with_solutions(task.problem.variant)
    bound = whole.lower_bound() + whole.offset if whole else run.lower_bound + task.problem.offset
    if value is None and task.start is None and variant and variant.slow_to_decode:
        return Found(order, variant.quick_solution(), None, bound)
    if whole is None or task.start is None:
        return Found(order, run.best_solution, value, bound)
    return Found(whole_order_of(order, task.start), None, value, bound)


def schedule_of(task: Task, found: Found) -> Schedule:
    if task.remainder:
        return task.remainder.schedule(found.order, found.solution)
    if found.solution is None:
        return earliest_schedule(task.shop, found.order, task.problem.variant)
    return schedule_of_solution(task.shop, found.solution)


def result_of(task: Task, found: Found, stopwatch: Stopwatch, **facts: Any) -> Result:
    """Builds the schedule and checks it against the value found. `facts` are other fields of the result."""
    try:
        return _checked_result(task, found, stopwatch, **facts)
    except KeyboardInterrupt:  # one that comes just after the search must not cost its result
        facts["stopped_by"] = "interrupt"
        return _checked_result(task, found, stopwatch, **facts)


def _scores(task: Task, found: Found, schedule: Schedule) -> list[Score]:
    """Of the objective and of what breaks its ties, at the nominal times."""
    scores, parts, is_nominal = [], task.problem.parts, task.uncertainty is None
    # A bound that holds only given the past would not be true of all schedules.
    is_general = is_nominal and (task.progress is None or task.progress.holds_nothing)
    for part, name in enumerate(task.objectives):
        problem, value = make_problem(task.shop, name), found.value if is_nominal else None
        value = schedule_value(schedule, problem) if value is None else parts(value)[part]
        bound = parts(found.lower_bound)[part] if is_general else problem.lower_bound()
        scores.append(Score(value, bound, problem.decimals))
    return scores


def _checked_result(task: Task, found: Found, stopwatch: Stopwatch, chosen: Settings, **facts: Any) -> Result:
    schedule, uncertain = schedule_of(task, found), None
    scores = _scores(task, found, schedule)
    if task.uncertainty is not None:
        with suppress(KeyboardInterrupt):  # a second Ctrl-C costs the estimate, and not the schedule
            uncertain = estimate(
                task.shop,
                task.method.objective,
                found.order,
                task.uncertainty,
                task.seed,
                progress=task.progress,
            )
    if not facts["history"]:
        only = uncertain.value if uncertain else number_in_units(scores[0].value, scores[0].decimals)
        facts["history"] = (Improvement(0, only, stopwatch.elapsed()),)
    if facts["stopped_by"] == "optimal" and not all(score.is_proved for score in scores):
        facts["stopped_by"] = (
            "finished"  # it is optimal only given the past, the kept jobs or the uncertain times
        )
    return Result(
        schedule=schedule,
        objective=task.method.objective,
        _score=scores[0],
        then=task.then,
        _then_score=scores[1] if task.then else None,
        uncertain=uncertain,
        algorithm=task.method.algorithm.name,
        preset=task.preset,
        parameters=task.settings | chosen | ({"decoder": task.decoder} if task.decoder else {}),
        on_host=task.on_host,
        kept=task.kept,
        seed=task.seed,
        seconds=stopwatch.elapsed(),
        compile_seconds=stopwatch.compile_seconds,
        **facts,
    )
