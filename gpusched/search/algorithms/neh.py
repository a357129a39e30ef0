"""NEH (Nawaz, Enscore and Ham 1983): take the jobs by priority, and put each where it does least harm."""

import numpy as np

from gpusched.backends.draws import shuffled
from gpusched.backends.interface import Halted, Orders
from gpusched.model.numbers.units import Ints
from gpusched.model.objectives import OBJECTIVES
from gpusched.model.problem import Problem
from gpusched.search.dispatching import batched
from gpusched.search.parameters import Algorithm, Parameter, one_of
from gpusched.search.run import Run, Stream
from gpusched.variants.permutation.variant import FlowVariant

PRIORITIES = {objective.priority.name: objective.priority for objective in OBJECTIVES.values()}

INITIAL = Parameter("how the first orders are made", one_of(("neh", "random")), "neh")


def neh(run: Run, *, priority: str, ties: str) -> None:
    run.evaluate(built(run, PRIORITIES[priority].order(run.problem)[None], ties), iteration=0)


def first_order(run: Run) -> None:
    """Gives the run a first value at little cost: by NEH for makespan, and for sums by priority alone."""
    problem = run.problem
    if problem.objective.is_makespan:
        first_orders(run, 1, "neh")
    else:
        run.evaluate(run.backend.upload(problem.objective.priority.order(problem)[None]), iteration=0)


def first_orders(run: Run, count: int, initial: str) -> tuple[Orders, Ints]:
    """Orders to start a search from, with their values: random ones, or NEH's order `count` times.

    The user's own start takes the place of the first random order, or of NEH's.
    """
    problem = run.problem
    if initial == "random":
        rows = shuffled(run.seed(Stream.START), count, problem.num_jobs)
        if run.start is not None:
            rows[0] = run.start
    elif run.start is not None:
        rows = np.tile(run.start, (count, 1))
    else:
        by_priority = problem.objective.priority.order(problem)
        try:
            one = built(run, by_priority[None], problem.objective.ties)
        except (Halted, KeyboardInterrupt):
            if not run.history:
                run.best_order = _best_with_batches(problem, np.asarray(run.best_order), by_priority)
            raise
        rows = np.repeat(run.backend.download(one), count, axis=0)
    orders = run.backend.upload(rows)
    return orders, run.evaluate(orders, iteration=0)


def _best_with_batches(problem: Problem, unfinished: Ints, by_priority: Ints) -> Ints:
    """NEH's unfinished order, unless it is better to draw the jobs together by family.

    The jobs that NEH has not placed change family at nearly every step.
    """
    families, variant = problem.ticks.families, problem.variant
    if families is None or not isinstance(variant, FlowVariant):
        return unfinished

    def value(order: Ints) -> int:
        return problem.value_at(variant.ends(problem.ticks, order)[:, -1], order)

    return min(unfinished, *batched(problem, by_priority), key=value)


def built(run: Run, rows: Ints, ties: str, placed: int = 1) -> Orders:
    """The one row, with each job after the first `placed` inserted at its best place."""
    n, first = run.problem.num_jobs, not run.history
    if first:
        run.best_order = rows[0].copy()
    orders = run.backend.upload(rows)
    try:
        if placed < n:
            run.backend.insert_jobs(orders, placed, n, latest=ties == "latest")
    except (Halted, KeyboardInterrupt):
        if first:
            run.best_order = run.backend.download(orders)[0]  # partly built, with the other jobs behind
        raise
    run.evaluations += (n * (n + 1) - placed * (placed + 1)) // 2
    return orders


NEH = Algorithm(
    "neh",
    "inserts the jobs one by one, each at its best place; takes no iterations",
    {
        "priority": Parameter(
            "which jobs go first; due means by release unless the objective has due dates",
            one_of(PRIORITIES),
            lambda problem, _: problem.objective.priority.name,
        ),
        "ties": Parameter(
            "which of several equally good places is taken",
            one_of(("earliest", "latest")),
            lambda problem, _: problem.objective.ties,
        ),
    },
    neh,
)
