"""What is left to plan at `now`, as a problem of its own, so that no search needs to know of the past.

Its times count from `origin`, which is `now` or close to it, and `Problem.offset` makes its values those of
whole schedules. Its first jobs may be *stand-ins*, which are not the shop's but hold a machine or a cost.
"""

from abc import ABC, abstractmethod
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from gpusched.errors import InputError
from gpusched.model.arguments.orders import as_rows, require_permutations
from gpusched.model.checking.checker import find_faults
from gpusched.model.numbers.ticks import Ticks
from gpusched.model.numbers.units import INT64_MAX, Ints
from gpusched.model.objectives.objective import TARDINESS, Objective
from gpusched.model.operations import Listing
from gpusched.model.problem import Problem, problem_of
from gpusched.model.replanning.joining import joined
from gpusched.model.replanning.progress import Progress
from gpusched.model.schedule import Schedule, operations_of
from gpusched.model.shop import plant_of
from gpusched.model.start import Start
from gpusched.model.variant import with_solutions

STAND_IN = -1


class Remainder(ABC):
    """A variant's subclass sets these attributes."""

    jobs: Ints  # the shop's number for each of its jobs, or `STAND_IN`
    origin: int
    ticks: Ticks  # with no due dates, which depend on the objective
    open: NDArray[np.bool_]  # [job, stage]: which of its operations are the shop's and are still to be timed
    fixed: Listing  # the shop's other operations
    holds_order = True  # whether the stand-ins and the begun jobs must stay at the head of an order
    is_restricted = False  # whether some orders break a rule, as `breach` says

    def __init__(self, progress: Progress) -> None:
        self.progress, self.fixed = progress, progress.begun

    @abstractmethod
    def solution_for(self, start: Start) -> Ints | None:
        """The start's solution in its own terms, for a `DecodedVariant`."""

    def breach(self, order: Ints) -> int:
        """By how much the order breaks a rule that its problem does not know."""
        return 0

    def problem(self, whole: Problem) -> Problem:
        """With the objective and the tie-break of `whole`, which is the problem of the shop."""
        ticks, objective, constant = self._charged(whole, self.ticks, 1)
        return self._with_offset(problem_of(ticks, objective), whole, constant, self.origin)

    def start_for(self, start: Start) -> Start:
        """The start in its own terms. Refuses one whose past does not fit the shop."""
        stand_ins, own = np.flatnonzero(self.jobs == STAND_IN), np.flatnonzero(self.jobs != STAND_IN)
        numbers = np.full(len(start.order), -1)
        numbers[self.jobs[own]] = own
        has_begun = self.progress.steps[start.order] > 0
        order = numbers[start.order[np.argsort(~has_begun, kind="stable")]]

        def count(first: int) -> int:
            return len(stand_ins) + int((order[:first] >= 0).sum())

        kept = count(max(start.kept, int(has_begun.sum()))) if self.holds_order else 0
        whole = np.r_[stand_ins, order[order >= 0]]
        return self._checked(Start(whole, max(1, count(start.planned)), kept, self.solution_for(start)))

    def schedule(self, order: Ints, solution: Ints | None) -> Schedule:
        """The whole schedule, from one of its own."""
        require_permutations(as_rows(np.asarray(order)[None], len(self.jobs)))
        variant = with_solutions(self.ticks.variant)
        if variant and solution is not None:
            table = variant.from_solution(self.ticks, solution)
        else:
            table = self.ticks.variant.timetable(self.ticks, order)
        turns = len(self.fixed.job) + (np.arange(len(table)) if table.position is None else table.position)
        rest = self.jobs[table.job], table.machine, table.start + self.origin, table.end + self.origin, turns
        rows = self.open[table.job, table.stage]
        return joined(self.progress, self.fixed, Listing(*(column[rows] for column in rest)))

    def _checked(self, start: Start) -> Start:
        table = operations_of(self.schedule(start.order, start.solution))
        for fault in find_faults(self.progress.shop, "makespan", table, table.end.max()):
            clock = plant_of(self.progress.shop).clock
            scale = f" Those are working {clock.unit} since the plan began." if clock else ""
            raise InputError(
                f"What began before --now does not fit the shop as it is now. {fault}{scale} "
                "If that work has not really begun, give a --now up to which the plan was followed."
            )
        return start

    def _charged(self, whole: Problem, ticks: Ticks, scale: int) -> tuple[Ticks, Objective, int]:
        """The ticks with due dates and weights, their objective, and the cost that no order changes.

        `whole` and `ticks` may be finer than the shop, by `scale`.
        """
        objective, real, origin = whole.objective, self.jobs != STAND_IN, self.origin * scale
        weights = np.where(real, whole.ticks.weights[self.jobs], 0)
        if objective.is_makespan:
            return replace(ticks, due=None, weights=weights), objective, 0
        due, constant = np.where(real, whole.targets[self.jobs].astype(object) - origin, 0), 0
        if len(done := np.setdiff1d(np.arange(whole.num_jobs), self.jobs)):
            constant = whole.objective_alone().value_at(self.progress.ends[done].astype(object) * scale, done)
        if objective.combine == "max" and constant and not real.all():  # a stand-in is as late as the worst
            assert objective.cost is TARDINESS
            weights[0], due[0] = 1, int(ticks.release[0]) - constant
        if objective.combine == "max":
            constant = 0
        if objective.target == "release" and objective.is_linear:
            constant += sum(((ticks.release - due) * weights).tolist())
        elif objective.target == "release":
            objective = replace(objective, target="due")
        if due.min() <= -INT64_MAX:
            raise _too_large()
        return replace(ticks, due=due.astype(np.int64), weights=weights), objective, constant

    def _with_offset(self, problem: Problem, whole: Problem, constant: int, origin: int) -> Problem:
        variant, offset = problem.variant, origin if problem.objective.is_makespan else constant
        if whole.makespan_bits:
            problem = problem.then_makespan(((problem.horizon + origin) * variant.total_weight).bit_length())
            offset = (constant << problem.makespan_bits) + origin
        if problem.ceiling + offset * variant.divisor >= INT64_MAX:
            raise _too_large()
        return replace(problem, offset=offset * variant.divisor)


def _too_large() -> InputError:
    return InputError("From --now on, the schedules may not fit in 64 bits: use larger units.")
