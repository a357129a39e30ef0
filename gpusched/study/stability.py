"""The stability of an order, as in the paper on uncertain durations: what it loses to hindsight.

On each of some copies of the shop with drawn times, a search starts from the order. The order's excess over
the best that it finds, in percent, is averaged over the copies. The search is iterated greedy, which is
stronger than the paper's tabu search, and so finds a larger excess.
"""

import math
from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike

from gpusched.backends import open_backend
from gpusched.backends.draws import derive
from gpusched.backends.interface import Backend, GreedyRule
from gpusched.backends.stopwatch import Stopwatch
from gpusched.errors import InputError
from gpusched.model.objectives import objective_named
from gpusched.model.problem import problem_of
from gpusched.model.shop import Shop, ticks_of
from gpusched.search.algorithms.iterated_greedy import ITERATED_GREEDY, typical_change
from gpusched.search.arithmetic import thresholds
from gpusched.variants.hybrid.shop import HybridFlowShop
from gpusched.variants.uncertain.resolution import Purpose
from gpusched.variants.uncertain.sampling import Sampler
from gpusched.variants.uncertain.uncertainty import DRAWING_SPREAD, Uncertainty, require_waiting

COPIES = 100
PAPER = Uncertainty("scenarios", "normal", DRAWING_SPREAD)
# A search takes so many steps, or on a large shop as many as keep steps x jobs x jobs x machines below WORK.
STEPS, WORK = 100, 20_000_000


def stability(
    shop: Shop,
    order: ArrayLike,
    objective: str = "makespan",
    uncertainty: Uncertainty = PAPER,
    *,
    copies: int = COPIES,
    steps: int | None = None,
    seed: int = 0,
    backend: str = "auto",
    threads: int | None = None,
    device: int | None = None,
) -> float:
    """In percent. Every order meets the same drawn copies for a seed, or else the user's own scenarios."""
    require_measurable(shop, objective)
    scenarios = Sampler(shop, objective, uncertainty, seed, Purpose.COPIES)
    count = copies if uncertainty.own is None else uncertainty.count
    steps = steps or max(1, min(STEPS, WORK // (shop.num_jobs * ticks_of(shop).times.size)))
    stopwatch, excesses = Stopwatch(), []
    for copy, (times,) in enumerate(scenarios.chunks(count, 1)):
        problem = problem_of(replace(scenarios.ticks, times=times), objective)
        engine = open_backend(backend, problem, stopwatch, threads=threads, device=device)
        backend = engine.name  # "auto" is settled once
        excesses.append(_excess(engine, order, steps, derive(seed, copy)))
    return math.fsum(excesses) / count


def require_measurable(shop: Shop, objective: str) -> None:
    if isinstance(shop, HybridFlowShop):
        raise InputError("Stability is measured by a search over orders, so not for a hybrid flow shop.")
    require_waiting(shop, "The stability measure")
    if objective_named(objective).target == "due":
        raise InputError(
            f"Stability is a percentage of the best value, which for {objective} may be 0: "
            "measure it with the makespan or the flowtime objective."
        )


def _excess(engine: Backend, order: ArrayLike, steps: int, seed: int) -> float:
    problem = engine.problem
    if problem.num_jobs == 1:
        return 0
    orders, settings = engine.upload(np.array([order])), ITERATED_GREEDY.settings(problem, {})
    own = int(engine.evaluate(orders)[0])
    rule = GreedyRule(min(settings["removed"], problem.num_jobs - 1), settings["partial"], settings["window"])
    walkers = engine.greedy_walkers(orders, rule, seed)
    walkers.set_thresholds(thresholds(settings["temperature"] * typical_change(problem)))
    best = min(own, int(walkers.advance(steps)[0, -1]))
    return 100 * (own - best) / max(1, best)
