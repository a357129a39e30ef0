"""The plan of the default solver.

Each decoder gets a short search of orders, and the best few schedules a short cooling on their operations.
Where orders keep up with that, the decoder that paid best gets a longer search. Coolings spend the rest.

The constants were chosen on lines from `bench/lines.py` and on eight published instances, none of which is in
the suite `hybrid-peers` of `bench/quality`.
"""

from contextlib import ExitStack, closing
from functools import partial
from itertools import cycle

import numpy as np

from gpusched.search.run import Run
from gpusched.variants.hybrid.search.annealing import Annealing
from gpusched.variants.hybrid.search.chains import Chains, Found, work_in
from gpusched.variants.hybrid.search.orders import OrderSearch, ways_for
from gpusched.variants.hybrid.search.priorities import by_rules
from gpusched.variants.hybrid.search.proof import try_to_prove
from gpusched.variants.hybrid.search.sweep_chain import Sweeps, can_sweep
from gpusched.variants.hybrid.variant import hybrid_of

# Shares of the whole budget.
RULES = 0.15  # no further decoder is tried whose dispatching rules would take more
NEH = 0.06  # likewise
SHORT_ORDERS = 0.12  # for all decoders together
LONG_ORDERS = 0.2
TRIAL = 0.035

FINALISTS = 3
# Orders keep up if their value is within this factor of the trials' best: for the makespan, and otherwise.
KEEPS_UP_IN_LENGTH, KEEPS_UP = 1.15, 1.02
TRIAL_HEAT = 0.25
WARM = 0.35  # the heat that keeps most of what a search of orders has found
HEATS = (1, 0.4, 1, 0.15, 2.5, 0.4, 6)  # of the coolings after the first, in turn
BEFORE_POLISH = 0.8  # the share of a cooling that is followed by one of another kind

FEWEST_NODES = 5_000
PROOFS = {1: 60_000, 6: 300_000}  # after so many coolings it tries again, with so many nodes
NODE_WORK = 300


def search(run: Run) -> None:
    with ExitStack() as stack:
        given = None if run.best_solution is None else Found(run.best_value, run.best_solution)
        decoded = _short_searches(run, stack)
        chains = stack.enter_context(closing(Chains(run)))
        best, heat = _by_trial(run, chains, decoded)
        if given and given.value <= best.value:
            best, heat = given, WARM
        for number, next_heat in enumerate(cycle(HEATS), start=1):
            best, heat = _cooled(run, chains, best, heat, by_jobs=number % 3 == 0), next_heat
            if number in PROOFS:
                _try_to_prove(run, PROOFS[number])


def _short_searches(run: Run, stack: ExitStack) -> dict[OrderSearch, Found]:
    problem, line = run.problem, hybrid_of(run.problem).line
    rules = by_rules(problem, line) if run.start is None else np.vstack([run.start, by_rules(problem, line)])
    first, *others = ways_for(problem)
    ways = [first, *(way for way in others if 4 * len(rules) * way.work(line) <= work_in(run, RULES))]
    decoded = {}
    for way in ways:
        orders = stack.enter_context(closing(OrderSearch(run, way)))
        orders.try_rules(rules)
        if orders.value < run.best_value:
            orders.found()  # in case the time runs out
        if problem.objective.is_makespan:
            orders.try_neh(NEH)
        orders.anneal(SHORT_ORDERS / len(ways) / (1 if problem.objective.is_makespan else 2))
        decoded[orders] = orders.found()
    return decoded


def _by_trial(run: Run, chains: Chains, decoded: dict[OrderSearch, Found]) -> tuple[Found, float]:
    """The solution to go on from, and at what heat. The best decoded one often has least to gain."""

    def trial(start: Found) -> Found:
        return chains.cool(
            Sweeps if _sweeps_lead(run) else Annealing, start, TRIAL_HEAT, TRIAL / (1 - run.spent() + TRIAL)
        )

    finalists = sorted(decoded, key=lambda orders: orders.value)[:FINALISTS]
    tried = {orders: trial(decoded[orders]) for orders in finalists}
    winner = min(tried, key=lambda orders: tried[orders].value)
    run.chosen["decoded_by"] = str(winner.way)
    factor = KEEPS_UP_IN_LENGTH if run.problem.objective.is_makespan else KEEPS_UP
    if finalists[0].value <= factor * tried[winner].value:
        winner.anneal(LONG_ORDERS)
        if (
            winner.value < decoded[winner].value
            and (again := trial(winner.found())).value < tried[winner].value
        ):
            return again, WARM if hybrid_of(run.problem).line.has_setups else 1
    return tried[winner], 1


def _sweeps_lead(run: Run) -> bool:
    """Sweeps cannot move a family's run, so with setups they only polish."""
    return can_sweep(run.problem) and not hybrid_of(run.problem).line.has_setups


def _cooled(run: Run, chains: Chains, best: Found, heat: float, by_jobs: bool) -> Found:
    """`by_jobs` asks for moves of whole jobs also where sweeps would lead."""
    problem = run.problem
    if _sweeps_lead(run) and not by_jobs:
        return chains.cool(Sweeps, best, heat, 1)
    if can_sweep(problem):
        return chains.cool(Sweeps, chains.cool(Annealing, best, heat, BEFORE_POLISH), WARM, 1)
    if not problem.makespan_bits:
        return chains.cool(Annealing, best, heat, 1)
    if problem.parts(run.best_value)[0] > problem.parts(run.lower_bound)[0]:
        best = chains.cool(Annealing, best, heat, BEFORE_POLISH)
    return chains.cool(partial(Annealing, ties_only=True), best, heat, 1)


def _try_to_prove(run: Run, nodes: int) -> None:
    """It cannot be interrupted, so it takes little more than a fifth of the budget that is left."""
    affordable = FEWEST_NODES + work_in(run, 0.2 * (1 - run.spent())) / NODE_WORK
    try_to_prove(run, int(min(nodes, affordable)))
