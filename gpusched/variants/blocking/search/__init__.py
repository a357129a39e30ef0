"""The default solver for the makespan with blocking: many beam passes, and then iterated greedy.

With blocking a good order is one whose neighbouring jobs fit each other, so a beam that fits profiles is far
stronger than NEH. Its weakness is that it leaves the awkward jobs until last. Each pass therefore makes those
jobs dearer that it placed late, and the passes build from the two ends in turn. A pass saturates early with
width, so many narrow ones beat one wide one.

The steps and shares were chosen on Taillard instances other than those of `bench/quality blocking` and the
last of each class. Swaps in the local search, dominance between nodes, beams on windows and starts from
PF-NEH gained nothing beyond noise there.
"""

from collections.abc import Iterator
from functools import cache

import numpy as np

from gpusched.backends.beams import Guide
from gpusched.model.numbers.units import INT64_MAX
from gpusched.model.problem import Problem
from gpusched.search.algorithms import auto
from gpusched.search.algorithms.iterated_greedy import ITERATED_GREEDY, Greedy
from gpusched.search.algorithms.neh import first_order
from gpusched.search.arithmetic import total
from gpusched.search.beam.passes import Passes
from gpusched.search.portfolio.beams import FIRST_WIDTH, MAX_GROWTH, affordable_width
from gpusched.search.run import Run
from gpusched.variants.blocking.search.guide import ProfileGuide

PROVABLE_JOBS = 12  # with so few, the usual solver's wide passes prove the optimum
PASSES, GROWTH = 24, 1.15  # each pass gets so many times the budget of the one before
HALF_SHARE_JOBS = 60  # with so many jobs the passes get half of the budget, and with more they get more
LEARNING_RATE = 0.2  # at first, in standard deviations of the times


def solve(run: Run) -> None:
    problem, n = run.problem, run.problem.num_jobs
    if not problem.objective.is_makespan or n <= PROVABLE_JOBS or problem.whole is not None:
        auto.general(run)
        return
    first_order(run)
    _learning_passes(run, n / (n + HALF_SHARE_JOBS))
    # The more jobs, the further ahead of iterated greedy the beam is, and the less of its order may melt.
    settings = {"removed": 4, "temperature": min(0.5, 800 / n**2)}
    Greedy(run, ITERATED_GREEDY.settings(problem, settings)).until(1)


def priced_guides(problem: Problem) -> Iterator[Guide]:
    return ProfileGuide(problem, backward=False).levels(np.zeros(problem.num_jobs))


def _learning_passes(run: Run, share: float) -> None:
    problem, n, passes = run.problem, run.problem.num_jobs, Passes(run, "priced")
    directions = 1 if problem.release.any() else 2  # the guide would not see releases from the far end
    guide_for = cache(lambda backward: ProfileGuide(problem, backward, run.check_time))
    portions, learnt = np.cumprod(np.full(PASSES, GROWTH)), np.zeros(n)
    for made in range(PASSES):
        if run.spent() >= share:
            break
        portion = (share - run.spent()) * portions[made] / total(portions[made:])
        width = min(affordable_width(run, passes, portion), MAX_GROWTH * passes.width)
        guide = guide_for(made % directions == 1)
        # There is no cutoff, since a pass that loses has as much to teach.
        order = passes.search(guide.levels(learnt), max(FIRST_WIDTH, width), INT64_MAX, run.iterations)
        assert order is not None
        lateness = np.argsort(order[::-1] if guide.backward else order) / n - 0.5
        learnt = learnt + LEARNING_RATE * guide.deviation * lateness / (1 + made / 8)
    run.chosen["width"] = passes.width
