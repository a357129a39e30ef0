"""The default solver: a portfolio of beam search, heat-bath annealing and iterated greedy.

Beam search builds good orders of many jobs quickly, and can prove an optimum. Annealing is best where times,
weights and families differ widely, and iterated greedy with few jobs. No rule tells reliably which suits a
shop, so the budget follows what each gains on it: see `gpusched.search.portfolio.budget`.
"""

import math

import numpy as np

from gpusched.model.variant import Capability
from gpusched.search.algorithms.exhaustive import try_every_order
from gpusched.search.algorithms.neh import first_order, first_orders
from gpusched.search.algorithms.tie_break import solve_in_turn
from gpusched.search.arithmetic import mean
from gpusched.search.beam.passes import Passes
from gpusched.search.dispatching import batched, by_urgency
from gpusched.search.parameters import Algorithm
from gpusched.search.portfolio.beams import FIRST_WIDTH, MAX_GROWTH, GapBeam, PricedBeam, beams_pay
from gpusched.search.portfolio.budget import Method, share_out
from gpusched.search.portfolio.local_searches import HeatBath, IteratedGreedy, annealing_pays
from gpusched.search.run import Run

EXHAUSTIBLE_JOBS = 9  # every order of so many can be tried


def auto(run: Run) -> None:
    if run.problem.can(Capability.OWN_SOLVER):
        run.problem.variant.module("search").solve(run)
    else:
        general(run)
    run.iterations_left()


def general(run: Run) -> None:
    """For a variant with no solver of its own, or for the cases that its solver leaves."""
    if run.problem.num_jobs <= EXHAUSTIBLE_JOBS:
        _prove(run)
    if run.problem.makespan_bits:
        solve_in_turn(run, auto)
        return
    _start(run)
    greedy = IteratedGreedy(run)
    share_out(run, [*_beams(run), *([HeatBath(run)] if annealing_pays(run.problem) else []), greedy])
    greedy.take_turn(1)  # passes cost no iterations, and may leave time over


def _prove(run: Run) -> None:
    """Ends the run with the optimum. A pass that holds every order prunes, and so is the quicker way."""
    first_order(run)
    if beams_pay(run.problem):
        passes = Passes(run, "priced")
        for width in (FIRST_WIDTH, MAX_GROWTH * FIRST_WIDTH, math.factorial(run.problem.num_jobs)):
            passes.run(width, run.iterations)
    try_every_order(run)


def _start(run: Run) -> None:
    """NEH's order, or that of the best dispatching rule where a beam or annealing soon does better."""
    problem = run.problem
    if problem.objective.is_linear or (beams_pay(problem) and not problem.objective.is_makespan):
        first_order(run)
        typical = max(1, float(mean(mean(problem.times))))
        run.evaluate(run.backend.upload(by_urgency(problem, problem.times, 1, problem.release, typical)), 0)
    else:
        first_orders(run, 1, "neh")
    if problem.ticks.families is not None:
        run.evaluate(run.backend.upload(batched(problem, np.asarray(run.best_order))), iteration=0)


def _beams(run: Run) -> list[Method]:
    if not beams_pay(run.problem):
        return []
    return [PricedBeam(run), GapBeam(run)] if run.problem.objective.is_makespan else [PricedBeam(run)]


AUTO = Algorithm("auto", "beams, annealing and iterated greedy, with the budget going to what pays", {}, auto)
