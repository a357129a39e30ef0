"""Beam search as a method of the portfolio."""

import math
from collections.abc import Iterator

from gpusched.model.numbers.units import INT64_MAX
from gpusched.model.problem import Problem
from gpusched.model.variant import Capability
from gpusched.search.beam.passes import Passes
from gpusched.search.portfolio.budget import Method
from gpusched.search.run import Run, Stream

FIRST_WIDTH = 4
MAX_GROWTH = 16  # beyond this, a pass's time says too little about the next one's
WIDTH_PER_ITERATION = 2  # what a pass is taken to cost when there is no clock to ask
PROVABLE_JOBS = 20  # with so many, a wide pass often proves the optimum
LEAST_GROWTH = 1.5  # a pass that is hardly wider than the last finds the same order
TRIAL_GROWTH = 3
TELLING_WIDTH = 32  # a narrower pass says little about a wide one
VARIATIONS = 3  # in a turn, at least

# Shares of the whole budget.
FIRST_TRIAL, USUAL_TRIAL, LONGEST_TRIAL = 0.008, 0.07, 0.2
LONGEST_VARIATION = 0.05
GAP_TRIAL = 0.025  # if its passes run to their end, which few do


def beams_pay(problem: Problem) -> bool:
    """The priced guide misjudges a largest cost, so there a beam is only good for proofs."""
    objective = problem.objective
    suits = objective.is_makespan or objective.combine == "sum" or problem.num_jobs <= PROVABLE_JOBS
    return suits and problem.can(Capability.BEAMS)


def affordable_width(run: Run, passes: Passes, share: float) -> int:
    """The width of a pass that takes that share of the budget."""
    seconds = min(share * run.stopwatch.limit, run.stopwatch.remaining()) if run.timed else math.inf
    width = min(passes.widest, passes.width_for(seconds))
    return min(width, int(share * run.max_iterations * WIDTH_PER_ITERATION)) if run.counted else width


class PricedBeam(Method):
    """A turn is the widest pass that it can afford. Once width no longer helps, it is several narrower passes
    with random variations of the guide.

    A narrow pass may lose to a local search and a wide one still win. So in a short turn, or *trial*, a pass
    need only beat the pass before it. If as much gain again would put it in the lead, the next trial is
    longer than the portfolio would make it.
    """

    def __init__(self, run: Run) -> None:
        self._run, self._passes = run, Passes(run, "priced")
        self._can_prove = run.problem.num_jobs <= PROVABLE_JOBS
        self.prior = 8 if self._can_prove else 0.5
        self._widest, self._least_share = 0, FIRST_TRIAL
        self._value = self._gain = INT64_MAX  # of the best pass, and what the latest turn gained on it

    def take_turn(self, share: float) -> None:
        run, best, start = self._run, self._run.best_value, self._run.spent()
        share = max(share, self._least_share)
        if not ((self._gain or self._can_prove) and self._widen(share)):
            self._vary(share)
        has_promise = share <= LONGEST_TRIAL and self._value - self._gain < best
        longer = TRIAL_GROWTH * max(share, run.spent() - start)
        longest = USUAL_TRIAL if self._widest >= TELLING_WIDTH else LONGEST_TRIAL
        self._least_share = min(longer, longest) if has_promise else 0

    def _widen(self, share: float) -> bool:
        """Says whether the share allowed a wider pass."""
        run, passes, before, widest = self._run, self._passes, self._value, self._widest
        for width in _widths(run, passes, share, widest):
            cutoff = max(run.best_value, self._value) if share <= LONGEST_TRIAL else run.best_value
            if passes.search(passes.guides(), width, cutoff, run.iterations) is not None:
                self._value = passes.value
            self._widest = run.chosen["width"] = max(self._widest, width)
        if self._widest > widest:
            self._gain = before - self._value
        return self._widest > widest

    def _vary(self, share: float) -> None:
        run, passes, count = self._run, self._passes, max(VARIATIONS, int(share / LONGEST_VARIATION))
        for _ in range(count):
            width = min(affordable_width(run, passes, share / count), MAX_GROWTH * passes.width)
            if width < 2 * FIRST_WIDTH:  # such a pass is all overhead
                return
            passes.run(width, run.iterations, variation=run.seed(Stream.START, passes.made))


class GapBeam(Method):
    """Where one machine decides the makespan, the gap guide finds the optimum and prunes all else."""

    prior = 0.5

    def __init__(self, run: Run) -> None:
        self._run, self._passes = run, Passes(run, "gap")

    def take_turn(self, share: float) -> None:
        run = self._run
        for width in _widths(run, self._passes, max(share, GAP_TRIAL), self._passes.width):
            self._passes.run(width, run.iterations)


def _widths(run: Run, passes: Passes, share: float, widest: int) -> Iterator[int]:
    """Of the passes that lead to the widest one for the share, if that is well beyond `widest`.

    Each pass is timed, so the next width is worked out only after it.
    """
    end = run.spent() + share
    if not passes.made:
        yield FIRST_WIDTH
    while True:
        width = affordable_width(run, passes, end - run.spent())
        if width < LEAST_GROWTH * max(widest, passes.width):
            return
        if width > MAX_GROWTH * passes.width:
            width = min(MAX_GROWTH * passes.width, max(width // MAX_GROWTH, 2 * passes.width))
        yield width
