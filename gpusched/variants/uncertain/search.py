"""The default solver for uncertain times.

An order that is good for the mean times is nearly good for uncertain ones, and far cheaper to find. So the
solver for certain times runs first, on the mean times. Its order is then improved on all the scenarios: by
moving single jobs, and then by iterated greedy. An iteration is one pass of those moves over the jobs, or one
step of iterated greedy.

Every move is evaluated on all the scenarios, since a search on a few of them soon overfits.
"""

import math
from dataclasses import replace

import numpy as np

from gpusched.backends.draws import shuffled
from gpusched.model.numbers.units import INT64_MAX
from gpusched.model.problem import Problem, problem_of
from gpusched.search.algorithms.auto import auto
from gpusched.search.algorithms.exhaustive import try_every_order
from gpusched.search.algorithms.iterated_greedy import ITERATED_GREEDY, Greedy
from gpusched.search.algorithms.neh import first_order
from gpusched.search.run import Run, Stream
from gpusched.search.subrun import SubRun
from gpusched.variants.uncertain.variant import RiskMeasure, Scenarios, scenarios_of

# The least share of a time limit that goes to the mean times. It is larger for the normal and fuzzy rankings,
# whose two or three scenarios lead to nearly the same order.
SHARE_WITH_SCENARIOS, SHARE_WITH_A_RANKING, RANKING_SCENARIOS = 0.2, 0.6, 3
WORK_PER_SECOND = 1.5e9  # operations that one core evaluates, roughly; used only to divide a time limit

MANY_JOBS = 50  # from this size on, single moves come first: a step of iterated greedy takes too long
EXHAUSTIBLE_JOBS, EXHAUSTIBLE_VALUES = 9, 25_000_000  # limits on trying every order: jobs, evaluations


def solve(run: Run) -> None:
    problem, scenarios = run.problem, scenarios_of(run.problem)
    average = SubRun(run, _average(problem, scenarios))
    if _is_certain(scenarios):
        ending = average.search(auto)
        run.iterations = average.iterations
        if ending == "optimal":
            run.prove_optimal(run.iterations)
        return

    if _is_exhaustible(run, scenarios):
        average.search(first_order)  # in case the time runs out
        try_every_order(run)

    if problem.objective.is_makespan:  # NEH matters most, so it may run past its share of the time
        average.search(first_order)
        average.start = np.array(average.best_order, np.int32)
    if average.best_value > average.lower_bound:
        average.search(auto, _share_of_the_time(run, scenarios))
    run.iterations_left()
    if not run.history:
        run.evaluate(run.backend.upload(np.array([run.best_order])), iteration=0)
    if problem.num_jobs >= MANY_JOBS:
        _reinsert(run)
    Greedy(run, ITERATED_GREEDY.settings(problem, {})).until(1)


def _reinsert(run: Run) -> None:
    """Moves one job after another to its best place, until a whole pass improves nothing."""
    n, before = run.problem.num_jobs, INT64_MAX
    while run.best_value < before and run.iterations_left():
        before = run.best_value
        for job in shuffled(run.seed(Stream.KICKS, run.iterations), 1, n)[0]:
            run.check_time()
            order = np.asarray(run.best_order)
            trial = run.backend.upload(np.append(order[order != job], job)[None])
            run.backend.insert_jobs(trial, n - 1, n, latest=False)
            run.evaluations += n
            run.evaluate(trial, run.iterations + 1)
        run.iterations += 1


def _average(problem: Problem, scenarios: Scenarios) -> Problem:
    times = problem.times
    if scenarios.blend != RiskMeasure.ROOT:
        count = int(scenarios.weights.sum())
        total = np.full(times.shape, count // 2, np.int64 if problem.horizon * count < 2**62 else object)
        for weight, scenario in zip(scenarios.weights.tolist(), scenarios.times, strict=True):
            total += weight * scenario.astype(total.dtype)
        times = (total // count).astype(np.int64)
    average = problem_of(replace(problem.ticks, times=times), problem.objective.name)
    return average.then_makespan() if problem.makespan_bits else average


def _share_of_the_time(run: Run, scenarios: Scenarios) -> float:
    """The fewer passes over the scenarios the time allows, the more of it goes to the average times."""
    work = run.problem.num_jobs * scenarios.times.size
    passes = max(0, run.stopwatch.remaining()) * WORK_PER_SECOND / work
    least = SHARE_WITH_A_RANKING if len(scenarios) <= RANKING_SCENARIOS else SHARE_WITH_SCENARIOS
    return max(least, 1 / (1 + math.sqrt(passes)))


def _is_certain(scenarios: Scenarios) -> bool:
    if scenarios.blend == RiskMeasure.ROOT:
        return not scenarios.times[1].any()
    return all(np.array_equal(times, scenarios.times[0]) for times in scenarios.times[1:])


def _is_exhaustible(run: Run, scenarios: Scenarios) -> bool:
    """Whether every order can be tried within the budget. An iteration counts as 4 n**2 orders."""
    n = run.problem.num_jobs
    if n > EXHAUSTIBLE_JOBS:
        return False
    orders = math.factorial(n)
    return (
        orders * len(scenarios) <= EXHAUSTIBLE_VALUES
        and orders <= 4 * n * n * run.max_iterations
        and orders * scenarios.times.size <= WORK_PER_SECOND * run.stopwatch.remaining()
    )
