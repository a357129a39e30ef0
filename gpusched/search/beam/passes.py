"""Iterative beam search (Libralesso, Focke, Secardin and Jost 2022): ever wider passes, each of which must
beat the best order so far. A pass is defined by `gpusched.backends.reference.beam`.
"""

import logging
import math
from collections.abc import Iterable

import numpy as np

from gpusched.backends.beams import MEMORY_MB, Beam, BeamTooWide, Guide, bytes_per_node
from gpusched.errors import InputError
from gpusched.model.problem import Problem
from gpusched.model.variant import Capability
from gpusched.search.algorithms.neh import first_order
from gpusched.search.beam.coefficients import Coefficients, coefficients_for, varied
from gpusched.search.beam.guides import GUIDES
from gpusched.search.beam.timing import LevelClock, TwoWidthClock
from gpusched.search.parameters import Algorithm, Parameter, Settings, one_of, whole
from gpusched.search.run import Run

logger = logging.getLogger("gpusched")

MAX_OPERATIONS = 1 << 25  # beyond this an idle guide's rank could overflow

SAFETY = 0.8  # an unfinished pass yields nothing, so a pass plans to take only this share of its time


def beam(run: Run, *, guide: str, width: int, growth: int, memory: int) -> None:
    passes = Passes(run, guide, memory)
    run.chosen["memory"] = passes.memory
    first_order(run)
    for iteration in run.each_iteration():
        affordable = passes.width_for(run.stopwatch.remaining())
        if affordable < growth * width:  # the last pass takes all the time that is left
            width = affordable
        if min(width, passes.widest) <= passes.width:
            return
        passes.run(width, iteration)
        width *= growth


class Passes:
    """The passes of one run with one kind of guide."""

    def __init__(self, run: Run, guide: str, memory: int = 0) -> None:
        self._run, self._guides = run, GUIDES[guide]
        coefficients = coefficients_for(run.problem)
        self._coefficients = coefficients if run.variation is None else varied(coefficients, run.variation)
        self._clock = (LevelClock if run.backend.device is None else TwoWidthClock)(run.problem.num_jobs)
        node_bytes = bytes_per_node(run.problem)
        fitting = run.backend.widest_beam() if run.timed and not memory else None
        self.memory = memory or (math.ceil(fitting * node_bytes / 2**20) if fitting else MEMORY_MB)
        self.widest = fitting or max(1, (self.memory << 20) // node_bytes)
        self.width = 0  # of the latest pass
        self.value = 0  # of the latest order that a pass found
        self.made = 0

    def run(self, width: int, iteration: int, variation: int | None = None) -> bool:
        """Makes a pass, and says whether it found a better order.

        With a `variation` key the guide is changed a little at random, and stays so if the pass succeeds.
        """
        run = self._run
        coefficients = self._coefficients if variation is None else varied(self._coefficients, variation)
        improved = self.search(self.guides(coefficients), width, run.best_value, iteration) is not None
        self._coefficients = coefficients if improved else self._coefficients
        return improved

    def guides(self, coefficients: Coefficients | None = None) -> Iterable[Guide]:
        run = self._run
        return self._guides(run.problem, np.asarray(run.best_order), coefficients or self._coefficients)

    def search(self, guides: Iterable[Guide], width: int, cutoff: int, iteration: int) -> list[int] | None:
        """Makes a pass with a guide for each level. Returns its best order, if any is below the cutoff.

        The cutoff must not be below the run's best value. Dropping no node then proves the optimum.
        """
        run, order = self._run, None
        self.made += 1
        moments, parents, dropped = [run.stopwatch.elapsed()], [1], False
        beam = self._open(width, cutoff)
        run.check_time()
        for counts in beam.slices(guides):
            for children in counts:
                run.evaluations += parents[-1] * (run.problem.num_jobs + 1 - len(parents))
                dropped = dropped or children > self.width
                parents.append(min(children, self.width))
            moments.append(run.stopwatch.elapsed())
            if parents[-1] and len(parents) <= run.problem.num_jobs:  # a pass that is over keeps its result
                run.check_time()
        self._clock.learn(np.diff(moments), parents[:-1])

        if parents[-1]:
            order, value = beam.best()
            self.value = value
            run.lower_bound = run.lower_bound if dropped else value
            if value < run.best_value:
                run.improve(order, [(iteration, value)])
        if not dropped:
            run.prove_optimal(iteration)
        return order

    def width_for(self, seconds: float) -> int:
        """The width whose pass should end within `seconds`, to judge by the latest pass."""
        return self._clock.width_for(SAFETY * seconds)

    def _open(self, width: int, cutoff: int) -> Beam:
        """A beam of that width, or else the widest that the device holds, to a factor of two."""
        wanted = self.width = min(width, self.widest)
        while True:
            try:
                beam = self._run.backend.beam(self.width, cutoff)
            except BeamTooWide:
                if self.width == 1:
                    raise
                self.widest = self.width = self.width // 2
                continue
            if self.width < wanted:
                logger.warning("The GPU cannot hold a beam of width %d, so it has %d.", wanted, self.width)
            return beam


def _validate(problem: Problem, settings: Settings) -> None:
    variant, advice = problem.variant, "use auto or iterated-greedy"
    variant.require(Capability.BEAMS, f"The beam algorithm cannot honour {variant.description}: {advice}.")
    guide = settings["guide"]
    if guide != "priced" and not problem.objective.is_makespan:
        raise InputError(f"The {guide} guide is for makespan, not for {problem.objective.name}: use priced.")
    if guide != "priced" and problem.times.size > MAX_OPERATIONS:
        raise InputError(f"The {guide} guide takes {MAX_OPERATIONS:,} operations at most: use priced.")


BEAM = Algorithm(
    "beam",
    "iterative beam search, which can prove an optimum; an iteration is a pass",
    {
        "guide": Parameter(
            "how partial orders are ranked; walpha and gap need makespan", one_of(GUIDES), "priced"
        ),
        "width": Parameter("how many partial orders the first pass keeps", whole(1, 10**9), 4),
        "growth": Parameter("each pass is so many times wider than the last", whole(2, 1000), 4),
        "memory": Parameter(
            f"the megabytes that a pass may use, which caps its width; 0 means {MEMORY_MB}, "
            "or under a time limit a share of what is free",
            whole(0, 10**6),
            0,
        ),
    },
    beam,
    _validate,
)
