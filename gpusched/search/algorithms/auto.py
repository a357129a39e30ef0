"""The default solver: beam search and iterated greedy, each starting from the best order of either.

Beam search builds good orders of many jobs quickly, and can prove an optimum. Iterated greedy is better with
few jobs, and wherever the beam's guide misjudges a shop. So each gets a trial, and the rest of the budget
follows the outcome. An iteration is a step of iterated greedy; the passes are sized to match the steps.
"""

import math

from gpusched.model.problem import Problem
from gpusched.model.variant import Capability
from gpusched.search.algorithms.exhaustive import try_every_order
from gpusched.search.algorithms.iterated_greedy import ITERATED_GREEDY, Greedy
from gpusched.search.algorithms.neh import first_order, first_orders
from gpusched.search.algorithms.tie_break import solve_in_turn
from gpusched.search.beam.passes import Passes
from gpusched.search.parameters import Algorithm
from gpusched.search.run import Run, Stream

FIRST_WIDTH = 4
MAX_GROWTH = 16  # beyond this, a pass's time says too little about the next one's
WIDTH_PER_ITERATION = 2  # what a pass is taken to cost when there is no clock to ask

EXHAUSTIBLE_JOBS = 9  # a pass can hold every order of so many
PROVABLE_JOBS = 20  # with so many, a wide pass often proves the optimum
# If a trial of iterated greedy improves the value by this share, more guides will not help.
OUTCLASSED_BY = 0.002

# Shares of the whole budget.
SHORT_PASS = 0.015
MEDIUM_PASS = 0.06
SHORT_PASSES_UNTIL = 0.3
MEDIUM_PASSES_UNTIL = 0.55
GREEDY_TRIAL = 0.03
WIDE_PASS_OF_THE_REST = 0.85


def auto(run: Run) -> None:
    if run.problem.can(Capability.OWN_SOLVER):
        run.problem.variant.module("search").solve(run)
    else:
        general(run)
    run.iterations_left()


def general(run: Run) -> None:
    """For a variant with no solver of its own, or for the cases that its solver leaves."""
    if run.problem.makespan_bits and run.problem.num_jobs > EXHAUSTIBLE_JOBS:
        solve_in_turn(run, auto)
    elif run.problem.can(Capability.BEAMS) and beams_pay(run.problem):
        _beam_and_greedy(run)
    else:
        _greedy_alone(run)


def beams_pay(problem: Problem) -> bool:
    """The priced guide misjudges a largest cost, so there a beam is only good for proofs."""
    objective = problem.objective
    return objective.is_makespan or objective.combine == "sum" or problem.num_jobs <= PROVABLE_JOBS


def _greedy_alone(run: Run) -> None:
    first_orders(run, 1, "neh")
    if run.problem.num_jobs <= EXHAUSTIBLE_JOBS:
        try_every_order(run)
    Greedy(run, ITERATED_GREEDY.settings(run.problem, {})).until(1)


def _beam_and_greedy(run: Run) -> None:
    jobs, makespan = run.problem.num_jobs, run.problem.objective.is_makespan
    run.adopts = False  # a partner's orders would make the trials look lost, and it may fail at any time
    first_order(run)
    priced = Passes(run, "priced")
    priced.run(FIRST_WIDTH, run.iterations)
    if jobs <= EXHAUSTIBLE_JOBS:
        priced.run(MAX_GROWTH * FIRST_WIDTH, run.iterations)
        priced.run(math.factorial(jobs), run.iterations)

    _climb(run, priced, SHORT_PASS)
    _vary(run, priced, SHORT_PASS, patience=12, until=SHORT_PASSES_UNTIL)
    greedy = Greedy(run, ITERATED_GREEDY.settings(run.problem, {}))
    by_beam = run.best_value
    greedy.until(run.spent() + GREEDY_TRIAL)
    outclassed = by_beam - run.best_value > OUTCLASSED_BY * run.best_value
    # On a shop this large, a wide pass wins even if the narrow ones lost, unless the guide is at fault.
    too_few_steps = run.iterations < GREEDY_TRIAL * jobs and (makespan or not outclassed)
    if makespan:
        _try_to_prove(run)

    if _climb(run, priced, MEDIUM_PASS) or too_few_steps or jobs <= PROVABLE_JOBS:
        _widen(run, priced, WIDE_PASS_OF_THE_REST * (1 - run.spent()))
    elif not outclassed:
        _vary(run, priced, MEDIUM_PASS, patience=4, until=MEDIUM_PASSES_UNTIL)
    run.chosen["width"] = priced.width
    run.adopts = True
    run.iterations_left()
    greedy.until(1)


def _climb(run: Run, passes: Passes, share: float, *, after_a_loss: float = 1, improved: bool = True) -> bool:
    """Widens the passes up to the share, which `after_a_loss` caps while the last pass has not `improved`.

    Says whether the beam still has promise: the last pass improved the order, or the budget is so small that
    none was affordable.
    """
    while True:
        allowed = share if improved else min(share, after_a_loss)
        if affordable_width(run, passes, allowed) < 2 * passes.width:
            return improved
        improved = _widen(run, passes, allowed, most=MAX_GROWTH * passes.width)


def _widen(run: Run, passes: Passes, share: float, most: float = math.inf) -> bool:
    """Makes the widest pass that the share allows, and says whether it found a better order."""
    width = int(min(most, affordable_width(run, passes, share)))
    return width > passes.width and passes.run(width, run.iterations)


def _vary(run: Run, passes: Passes, share: float, patience: int, until: float) -> None:
    """Makes passes with variations of the guide, until `patience` of them in a row have failed."""
    failures = 0
    while failures < patience and run.spent() < until:
        width = min(affordable_width(run, passes, share), MAX_GROWTH * passes.width)
        if width < 2 * FIRST_WIDTH:  # such a pass is all overhead
            return
        improved = passes.run(width, run.iterations, variation=run.seed(Stream.START, passes.made))
        failures = 0 if improved else failures + 1


def _try_to_prove(run: Run) -> None:
    """Where one machine decides the makespan, the gap guide finds the optimum and prunes all else."""
    gap = Passes(run, "gap")
    _climb(run, gap, MEDIUM_PASS, after_a_loss=SHORT_PASS, improved=gap.run(1, run.iterations))


def affordable_width(run: Run, passes: Passes, share: float) -> int:
    """The width of a pass that takes that share of the budget."""
    seconds = min(share * run.stopwatch.limit, run.stopwatch.remaining()) if run.timed else math.inf
    width = min(passes.widest, passes.width_for(seconds))
    return min(width, int(share * run.max_iterations * WIDTH_PER_ITERATION)) if run.counted else width


AUTO = Algorithm("auto", "beam search and iterated greedy, with the budget going to what pays off", {}, auto)
