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
    run.evaluate(_built(run, by_priority(run.problem, priority)[None], ties), iteration=0)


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
    """Orders to start a search from, with their values: random ones, or NEH's order `count` times."""
    problem = run.problem
    if initial == "random":
        orders = run.backend.upload(shuffled(run.seed(Stream.START), count, problem.num_jobs))
    else:
        one = _built(
            run, by_priority(problem, PRIORITY_FOR[problem.objective])[None], TIES_FOR[problem.objective]
        )
        orders = run.backend.upload(np.repeat(run.backend.download(one), count, axis=0))
    return orders, run.evaluate(orders, iteration=0)


def _built(run: Run, rows: Ints, ties: str) -> Orders:
    n = run.problem.num_jobs
    run.best_order = rows[0].copy()
    orders = run.backend.upload(rows)
    try:
        run.backend.insert_jobs(orders, 1, n, latest=ties == "latest")
    except (Halted, KeyboardInterrupt):
        run.best_order = run.backend.download(orders)[0]  # partly built, with the other jobs by priority
        raise
    run.evaluations += n * (n + 1) // 2 - 1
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
