"""NEH (Nawaz, Enscore and Ham 1983): take the jobs by priority, and put each where it does least harm."""

import numpy as np

from gpusched.backends.contract import Halted, Orders
from gpusched.backends.draws import shuffled
from gpusched.model.problem import Problem
from gpusched.model.units import Ints
from gpusched.search.parameters import Algorithm, Parameter, one_of
from gpusched.search.run import Run, Stream

PRIORITY_FOR = {"makespan": "most-work", "flowtime": "least-work", "tardiness": "due"}
# While no job is late every place ties, and only the latest keeps the jobs in order of due date.
TIES_FOR = {"makespan": "earliest", "flowtime": "earliest", "tardiness": "latest"}

INITIAL = Parameter("how the first orders are made", one_of(("neh", "random")), "neh")


def neh(run: Run, *, priority: str, ties: str) -> None:
    run.evaluate(built(run, by_priority(run.problem, priority)[None], ties), iteration=0)


def by_priority(problem: Problem, priority: str) -> Ints:
    """The jobs in the order in which NEH takes them; ties go by job number."""
    work = problem.times.sum(axis=1)
    keys = {"most-work": -work, "least-work": work, "due": problem.targets}
    return np.argsort(keys[priority], kind="stable")


def first_order(run: Run) -> None:
    """Gives the run a first value at little cost: by NEH for makespan, and for sums by priority alone."""
    problem = run.problem
    if problem.objective == "makespan":
        first_orders(run, 1, "neh")
    else:
        run.evaluate(
            run.backend.upload(by_priority(problem, PRIORITY_FOR[problem.objective])[None]), iteration=0
        )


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
        one = built(
            run, by_priority(problem, PRIORITY_FOR[problem.objective])[None], TIES_FOR[problem.objective]
        )
        rows = np.repeat(run.backend.download(one), count, axis=0)
    orders = run.backend.upload(rows)
    return orders, run.evaluate(orders, iteration=0)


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
            "which jobs go first; due means by release unless the objective is tardiness",
            one_of(tuple(PRIORITY_FOR.values())),
            lambda problem, _: PRIORITY_FOR[problem.objective],
        ),
        "ties": Parameter(
            "which of several equally good places is taken",
            one_of(("earliest", "latest")),
            lambda problem, _: TIES_FOR[problem.objective],
        ),
    },
    neh,
)
