"""Iterative beam search (Libralesso, Focke, Secardin and Jost 2022): ever wider passes, each of which must
beat the best order so far. A pass is defined by `gpusched.backends.reference.beam`.
"""

import math

import numpy as np

from gpusched.backends.beams import bytes_per_node
from gpusched.errors import InputError
from gpusched.model.problem import Problem
from gpusched.search.guides import GUIDES
from gpusched.search.neh import first_order
from gpusched.search.parameters import Algorithm, Parameter, Settings, one_of, whole
from gpusched.search.run import Run

MEMORY_MB = 512
MAX_OPERATIONS = 1 << 25  # beyond this an idle guide's rank could overflow

SAFETY = 0.8  # an unfinished pass yields nothing, so a pass plans to take only this share of its time
NODE_OVERHEAD = 48  # a node costs as much as so many children


def beam(run: Run, *, guide: str, width: int, growth: int, memory: int) -> None:
    passes = Passes(run, guide, memory)
    first_order(run)
    for iteration in run.each_iteration():
        fitting = passes.width_for(run.stopwatch.remaining())
        width = (
            fitting if fitting < growth * width else width
        )  # the last pass takes all the time that is left
        if min(width, passes.widest) <= passes.width:
            return
        passes.run(width, iteration)
        width *= growth


class Passes:
    """The passes of one run with one guide."""

    def __init__(self, run: Run, guide: str, memory: int = MEMORY_MB) -> None:
        self._run, self._guides = run, GUIDES[guide]
        self.widest = max(1, (memory << 20) // bytes_per_node(run.problem))
        self.width = 0  # of the latest pass
        self._seconds_per_effort = 0.0

    def run(self, width: int, iteration: int) -> bool:
        """Makes a pass, and says whether it found a better order. Dropping no node proves the optimum."""
        run, n = self._run, self._run.problem.num_jobs
        self.width, started, before = min(width, self.widest), run.stopwatch.elapsed(), run.best_value
        beam, nodes, effort, dropped = run.backend.beam(self.width, run.best_value), 1, 0, False
        for level, guide in enumerate(self._guides(run.problem, np.asarray(run.best_order))):
            run.check_time()
            children = beam.advance(guide)
            run.evaluations += nodes * (n - level)
            effort += nodes * (n - level + NODE_OVERHEAD)
            nodes, dropped = min(children, self.width), dropped or children > self.width
            if not nodes:
                break
        self._seconds_per_effort = (run.stopwatch.elapsed() - started) / effort
        if nodes:
            order, value = beam.best()
            run.lower_bound = run.lower_bound if dropped else value
            run.improve(order, [(iteration, value)])
        if not dropped:
            run.prove_optimal(iteration)
        return run.best_value < before

    def width_for(self, seconds: float) -> int:
        """The width whose pass should end within `seconds`, to judge by the latest pass."""
        n = self._run.problem.num_jobs
        cost = self._seconds_per_effort * n * ((n + 1) / 2 + NODE_OVERHEAD)
        return int(min(SAFETY * max(0, seconds) / cost if cost else math.inf, 2**62))


def _validate(problem: Problem, settings: Settings) -> None:
    guide = settings["guide"]
    if guide != "priced" and problem.objective != "makespan":
        raise InputError(f"The {guide} guide is for makespan, not for {problem.objective}: use priced.")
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
            "the megabytes that a pass may use, which caps its width", whole(1, 10**6), MEMORY_MB
        ),
    },
    beam,
    _validate,
)
