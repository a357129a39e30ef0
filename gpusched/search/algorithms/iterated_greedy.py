"""Iterated greedy (Ruiz and Stützle 2007), with local search on the partial order (Dubois-Lacoste, Pagnozzi
and Stützle 2017) and a temperature that falls over the budget. A step is defined by
`gpusched.backends.reference.greedy`.
"""

import math

import numpy as np

from gpusched.backends.interface import GreedyRule, Orders, Walkers
from gpusched.model.problem import Problem
from gpusched.search.algorithms.neh import first_orders
from gpusched.search.arithmetic import exp, mean
from gpusched.search.parameters import (
    MAX_ROWS,
    SWITCH,
    Algorithm,
    Parameter,
    Settings,
    number,
    require_room,
    whole,
)
from gpusched.search.run import Run, Stream
from gpusched.search.walking.cooling import CoolingWalk
from gpusched.search.walking.restarts import Restarts

COOLING_STAGES = 16
MAKESPAN_TEMPERATURE = 0.2


def iterated_greedy(run: Run, **settings: object) -> None:
    first_orders(run, 1, "neh")
    Greedy(run, settings).until(1)
    run.iterations_left()


class Greedy:
    """Stretches of iterated greedy within one run. Each starts from the run's best order, and cools."""

    def __init__(self, run: Run, settings: Settings) -> None:
        problem, n = run.problem, run.problem.num_jobs
        self._run, self._settings = run, settings
        self._rule = GreedyRule(min(settings["removed"], n - 1), settings["partial"], settings["window"])
        self._filling = run.timed and not settings["walkers"]
        self._walkers = run.backend.rows_to_fill(self._rule) if self._filling else settings["walkers"] or 1
        run.chosen["walkers"] = self._walkers
        self._temperature = settings["temperature"] * typical_change(problem.whole or problem)
        self._for_ties = math.inf
        if problem.makespan_bits:
            self._for_ties = MAKESPAN_TEMPERATURE * typical_change(
                (problem.whole or problem).makespan_alone()
            )
        # A step evaluates the places of the removed jobs, and one neighbourhood at the very least.
        places = n if problem.objective.is_makespan else min(n, self._rule.window)
        self._evaluations = n * (self._rule.removed + places)

    def until(self, share: float, *, ties_only: bool = False) -> None:
        """Goes on until the run has spent that share of its budget. `ties_only` is as in `CoolingWalk`."""
        run, start = self._run, self._run.spent()
        restarts = Restarts(run, self._begin, share)
        walkers = self._begin(run.backend.upload(np.tile(run.best_order, (self._walkers, 1))))
        stages, fall = range(COOLING_STAGES), self._settings["cooling"]
        temperatures = [self._temperature * exp(-fall * stage / (COOLING_STAGES - 1)) for stage in stages]
        ends = [start + (share - start) * (stage + 1) / COOLING_STAGES for stage in stages]
        walk = CoolingWalk(run, self._evaluations, temperatures, ends, self._for_ties, ties_only=ties_only)
        while not walk.is_over():
            walk.iterate(walkers, run.iterations_left())
            if self._filling:
                walkers = restarts.after_slice(walkers, walk)

    def _begin(self, orders: Orders) -> Walkers:
        run = self._run
        return run.backend.greedy_walkers(orders, self._rule, run.seed(Stream.GREEDY, run.iterations))


def typical_change(problem: Problem) -> float:
    """The unit of temperature: the times' mean deviation on a machine (for a count, 1) by the mean weight."""
    time = float(mean(mean(abs(problem.times - mean(problem.times, axis=0)))))
    if problem.setups is not None:  # and a setup's, to judge by those after the first jobs
        rows = problem.ticks.setup_rows
        others = ~np.eye(len(rows[:64]), len(rows), dtype=bool)
        by_machine = ((table[rows[:64]][:, rows] * others).ravel() for table in problem.setups)
        time += float(mean([mean(abs(setups - mean(setups))) for setups in by_machine]))
    time = (time if problem.objective.cost.is_time else 1) * (problem.unit // 10**problem.decimals)
    return time if problem.objective.is_makespan else time * float(mean(problem.weights))


def _by_objective(makespan: object, sums: object, others: object) -> object:
    """With a maximum or a count most moves change nothing, and short, cool steps do best."""
    return lambda p, _: makespan if p.objective.is_makespan else sums if p.objective.is_linear else others


def _default_window(problem: Problem, _: Settings) -> int:
    """Where a job costs the same however late it is, it may have to go far."""
    return 32 if problem.objective.cost.is_time else problem.num_jobs


ITERATED_GREEDY = Algorithm(
    "iterated-greedy",
    "takes jobs out, puts them back and improves the result; an iteration is a step of every walker",
    {
        "walkers": Parameter(
            "how many run side by side; 0 means one, or under a time limit enough to fill the hardware",
            whole(0, MAX_ROWS),
            0,
        ),
        "removed": Parameter(
            "how many jobs a step takes out, if the shop has more", whole(1, 10**6), _by_objective(2, 8, 3)
        ),
        "partial": Parameter(
            "whether the rest is improved before those go back", SWITCH, _by_objective(True, False, False)
        ),
        "window": Parameter(
            "except for makespan, at how many places around its own a job is tried",
            whole(1, 10**6),
            _default_window,
        ),
        "temperature": Parameter(
            "the first temperature, in mean deviations of the times from their machine's mean",
            number("a number of 0 or more", lambda temperature: temperature >= 0),
            _by_objective(MAKESPAN_TEMPERATURE, 10.0, 0.1),
        ),
        "cooling": Parameter(
            "the temperature falls by the factor e to this power",
            number("a number from 0 to 20", lambda cooling: 0 <= cooling <= 20),
            1.6,
        ),
    },
    iterated_greedy,
    lambda problem, settings: require_room(problem, "walkers", settings["walkers"]),
)
