"""The default solver when the makespan breaks an objective's ties.

Each of the two alone has faster kernels and better bounds than both together. So the objective is solved
first. If its optimum is proved, the makespan alone may then find an order that keeps it, or prove a bound.
Iterated greedy on both spends the rest. All three count their iterations against the one budget.
"""

from collections.abc import Callable, Sequence

import numpy as np
from numpy.typing import ArrayLike

from gpusched.model.numbers.units import Ints
from gpusched.search.algorithms.iterated_greedy import ITERATED_GREEDY, Greedy
from gpusched.search.run import Run
from gpusched.search.subrun import SubRun

# Shares of what is left of the budget.
OBJECTIVE_ALONE = 0.75
MAKESPAN_TRIAL = 0.1
MAKESPAN_ALONE = 0.8  # if the trial's order kept the objective's value

Solver = Callable[[Run], None]


def solve_in_turn(run: Run, solver: Solver) -> None:
    """`solver` is for a problem in which nothing breaks ties."""
    problem = run.problem
    first = _ObjectiveRun(run, problem.objective_alone())
    _search(run, first, solver, OBJECTIVE_ALONE)
    if first.best_value <= first.lower_bound:
        _raise_bound(run, first.best_value, 0)
        second = SubRun(run, problem.makespan_alone())
        for share in (MAKESPAN_TRIAL, MAKESPAN_ALONE):
            _search(run, second, solver, share)
            _raise_bound(run, 0, second.lower_bound)
            if (
                second.best_value <= second.lower_bound
                or problem.parts(run.best_value)[1] > second.best_value
            ):
                break
    run.iterations_left()
    if not run.history:
        run.evaluate(run.backend.upload(np.array([run.best_order])), run.iterations)
    Greedy(run, ITERATED_GREEDY.settings(problem, {})).until(1, ties_only=True)


def _search(run: Run, part: SubRun, solver: Solver, share: float) -> None:
    def from_the_best(_: Run) -> None:
        if run.history:
            part.evaluate(part.backend.upload(np.array([run.best_order])), run.iterations)
        solver(part)

    part.iterations = run.iterations
    if run.counted:
        part.max_iterations = run.iterations + int(share * (run.max_iterations - run.iterations))
    try:
        part.search(from_the_best, share)
    finally:
        run.iterations = max(run.iterations, part.iterations)


def _raise_bound(run: Run, objective: int, makespan: int) -> None:
    """Both bounds hold for all orders."""
    old_objective, old_makespan = run.problem.parts(run.lower_bound)
    run.lower_bound = max(objective, old_objective) << run.problem.makespan_bits | max(makespan, old_makespan)
    if run.best_value <= run.lower_bound:
        run.prove_optimal(run.iterations)


class _ObjectiveRun(SubRun):
    """Hands each improvement to its parent at once, so that the parent has the whole history."""

    def improve(
        self, order: ArrayLike, improvements: Sequence[tuple[int, int]], solution: Ints | None = None
    ) -> None:
        parent, problem = self._parent, self._parent.problem
        try:
            Run.improve(self, order, improvements)
        finally:
            # The earlier orders are gone, so they count as the longest that there can be.
            steps = [(at, (value + 1 << problem.makespan_bits) - 1) for at, value in improvements[:-1]]
            steps.append((improvements[-1][0], problem.variant.host_value(problem, np.asarray(order))))
            if better := [step for step in steps if step[1] < parent.best_value]:
                parent.improve(order, better)
