"""The best schedule of all islands, and its history."""

from dataclasses import replace

import numpy as np

from gpusched.model.results.result import Improvement
from gpusched.search.run import Callback, Stop, is_true
from gpusched.search.runner import Found
from gpusched.search.task import Task
from gpusched.study.islands.epochs import ROUNDS, Epoch
from gpusched.study.worker_search import Outcome


class Incumbent:
    def __init__(self, task: Task, callback: Callback | None) -> None:
        self._problem, self._callback = task.problem.whole or task.problem, callback
        self._bound = self._problem.lower_bound() + self._problem.offset
        order, solution = (
            (task.start.order, task.start.solution)
            if task.start
            else (np.arange(task.problem.num_jobs), None)
        )
        # It stands if the run ends before any offer.
        self._unevaluated = Found(order, solution, None, self._bound)
        self._ended: dict[Epoch, Found] = {}
        self.best: Found | None = None
        self.history: list[Improvement] = []

    def offer(self, epoch: Epoch, outcome: Outcome, iteration: int, seconds: float) -> None:
        """Takes a checked outcome. Raises `Stop` at a proven optimum, or if the callback asks for it."""
        found, answer = outcome.found, None
        if found.value is None:
            self._unevaluated = found
            return
        self._bound = max(self._bound, found.lower_bound)
        if outcome.stopped_by:
            self._ended[epoch] = found
        old, parts = self.best, self._problem.parts
        if old is None or found.value < _value(old):
            self.best = found
        if old is None or parts(found.value)[0] < parts(_value(old))[0]:
            iteration = max([iteration, *(each.iteration for each in self.history[-1:])])
            value = self._problem.in_units(found.value - self._problem.offset)
            self.history.append(Improvement(iteration, value, seconds))
            answer = self._callback and self._callback(self.history[-1])
        if outcome.stopped_by == "optimal" or _value(self.best or found) <= self._bound:
            raise Stop("optimal")
        if is_true(answer):
            raise Stop("callback")

    def best_by(self, round: int) -> Found | None:
        """The best schedule of the epochs that ended by that round. The lowest island wins a tie."""
        ended = (self._ended[epoch] for epoch in sorted(self._ended) if epoch.last <= round)
        return min(ended, key=_value, default=None)

    def found(self) -> Found:
        """The final schedule. The choice among equal ones does not depend on which arrived first."""
        offers = filter(None, (self.best_by(ROUNDS), self.best))
        return replace(min(offers, key=_value, default=self._unevaluated), lower_bound=self._bound)


def _value(found: Found) -> int:
    assert found.value is not None
    return found.value
