"""Heat-bath annealing and iterated greedy as methods of the portfolio."""

import numpy as np
from numpy.typing import NDArray

from gpusched.backends.interface import CANDIDATES, HeatBathRule, ThresholdWalkers
from gpusched.model.problem import Problem
from gpusched.search.algorithms.iterated_greedy import ITERATED_GREEDY, Greedy, typical_change
from gpusched.search.arithmetic import exp
from gpusched.search.portfolio.budget import Method
from gpusched.search.run import Run, Stream
from gpusched.search.walking.cooling import CoolingWalk

WITH_FAMILIES = HeatBathRule(swaps=52, blocks=115, by_family=205)
WITHOUT_FAMILIES = HeatBathRule(swaps=77, blocks=52, by_family=0)

STAGES = 32
COOLING = 3.5  # over a turn, the temperature falls by the factor e to this power
SUM_TEMPERATURE = 1.1  # the first, as a share of a job's mean cost
HOTTEST_SUM = 30  # in the units of `typical_change`, as are the next two
MAKESPAN_TEMPERATURE = 0.15
OTHER_TEMPERATURE = 0.3
# Each turn that gains nothing lowers the first and the last temperature of later ones, by e to these powers.
FIRST_AFTER_A_LOSS, LAST_AFTER_A_LOSS = 1.0, 0.25
SELECTIONS = 8  # of the better walkers, in a turn


def annealing_pays(problem: Problem) -> bool:
    """For makespan, iterated greedy evaluates an insert far faster, so only moving runs is worth a trial."""
    return not problem.objective.is_makespan or problem.ticks.families is not None


class IteratedGreedy(Method):
    def __init__(self, run: Run) -> None:
        self._run, self._greedy = run, Greedy(run, ITERATED_GREEDY.settings(run.problem, {}))

    def take_turn(self, share: float) -> None:
        self._greedy.until(min(1, self._run.spent() + share))


class HeatBath(Method):
    """A turn heats the best order, and cools it. An iteration is a step for each job.

    Heat that undoes more than a turn can rebuild is wasted, so the turn after such a one starts cooler.
    """

    def __init__(self, run: Run) -> None:
        self._run, self._losses = run, 0
        self._rule = WITHOUT_FAMILIES if run.problem.ticks.families is None else WITH_FAMILIES
        self._walkers = run.backend.rows_to_fill(self._rule) if run.timed else 1

    def take_turn(self, share: float) -> None:
        run, start, before = self._run, self._run.spent(), self._run.best_value
        first, last = self._losses * FIRST_AFTER_A_LOSS, self._losses * LAST_AFTER_A_LOSS + COOLING
        falls = first + (last - first) * np.arange(STAGES) / (STAGES - 1)
        temperatures = _first_temperature(run.problem, before) * exp(-falls)
        ends = [min(1, start + share * (stage + 1) / STAGES) for stage in range(STAGES)]
        walk = CoolingWalk(run, CANDIDATES, temperatures.tolist(), ends, stride=run.problem.num_jobs)
        walkers = self._begin(np.tile(run.best_order, (self._walkers, 1)))
        due = [start + share * part / SELECTIONS for part in range(1, SELECTIONS)]
        while not walk.is_over():
            walk.iterate(walkers, run.iterations_left())
            if self._walkers > 1 and due and run.spent() >= due[0]:
                walkers, due = self._selected(walkers), due[1:]
        self._losses += run.best_value == before

    def _begin(self, rows: NDArray[np.integer]) -> ThresholdWalkers:
        run = self._run
        seed = run.seed(Stream.HEAT_BATH, run.iterations, run.evaluations if run.timed else 0)
        return run.backend.heat_bath_walkers(run.backend.upload(rows), self._rule, seed)

    def _selected(self, walkers: ThresholdWalkers) -> ThresholdWalkers:
        """The better half of the walkers, each of them twice, so that they build on each other's luck."""
        backend = self._run.backend
        ranking = np.argsort(backend.evaluate(walkers.orders), kind="stable")
        return self._begin(backend.download(walkers.orders)[ranking[np.arange(len(ranking)) // 2]])


def _first_temperature(problem: Problem, value: int) -> float:
    unit = typical_change(problem.whole or problem)
    if problem.objective.is_linear:
        return min(SUM_TEMPERATURE * value / problem.num_jobs, HOTTEST_SUM * unit)
    return unit * (MAKESPAN_TEMPERATURE if problem.objective.is_makespan else OTHER_TEMPERATURE)
