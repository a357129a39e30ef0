"""The plan of the default solver: short searches of orders, a trial of what they found, and then coolings."""

from contextlib import closing
from functools import partial
from itertools import cycle
from typing import Any

from gpusched.search.run import Run
from gpusched.variants.hybrid.exact import branch_and_bound
from gpusched.variants.hybrid.search.annealing import Annealing
from gpusched.variants.hybrid.search.chains import Chains, Found, Method, work_in
from gpusched.variants.hybrid.search.orders import first_solutions
from gpusched.variants.hybrid.search.sweeps import Sweeps, can_sweep
from gpusched.variants.hybrid.variant import hybrid_of

TUNE: dict[str, Any] = {"TRIALS": 0.1, "TH": 0.3, "FIN": 3, "SHARE": 0.8, "LAST": 0.4}
FINALISTS = 3
# Each cooling after the first starts from the best solution so far, with the next of these heats.
HEATS = (1, 1, 0.4, 2.5, 1, 6)

FEW_JOBS = 6  # branch and bound mostly settles so many before anything has been compiled
FIRST_NODES = 30_000
PROOFS = {1: 60_000, 6: 300_000}  # after so many coolings it tries again, with so many nodes
NODE_WORK = 300


def search(run: Run) -> None:
    problem = run.problem
    if problem.num_jobs <= FEW_JOBS:
        _try_to_prove(run, FIRST_NODES)
    starts = {} if run.best_solution is None else {"start": Found(run.best_value, run.best_solution)}
    starts |= {str(way): found for way, found in first_solutions(run).items()}
    sweeps = can_sweep(problem)
    sweeps_lead = sweeps and not hybrid_of(problem).line.has_setups  # they cannot move a family's run
    with closing(Chains(run)) as chains:
        best = _by_trial(run, chains, Sweeps if sweeps_lead else Annealing, starts)
        for number, heat in enumerate(cycle(HEATS)):
            if number in PROOFS:
                _try_to_prove(run, PROOFS[number])
            if sweeps_lead and number % 3 < 2:
                best = chains.cool(Sweeps, best, heat, 1)
            elif sweeps:
                best = chains.cool(Annealing, best, heat, TUNE["SHARE"])
                best = chains.cool(Sweeps, best, TUNE["LAST"], 1)
            elif problem.makespan_bits:
                if problem.parts(run.best_value)[0] > problem.parts(run.lower_bound)[0]:
                    best = chains.cool(Annealing, best, heat, TUNE["SHARE"])
                best = chains.cool(partial(Annealing, ties_only=True), best, heat, 1)
            else:
                best = chains.cool(Annealing, best, heat, 1)


def _try_to_prove(run: Run, nodes: int) -> None:
    """It cannot be interrupted, so it takes no more than a fifth of the budget that is left."""
    problem, nodes = run.problem, int(min(nodes, work_in(run, 0.2 * (1 - run.spent())) / NODE_WORK))
    outcome = branch_and_bound(
        problem, hybrid_of(problem).line, min(run.best_value, problem.ceiling + 1), nodes
    )
    if outcome.solution is not None:
        run.improve(run.best_order, [(run.iterations, outcome.value)], outcome.solution)
    if outcome.is_proof:
        run.prove_optimal(run.iterations)


def _by_trial(run: Run, chains: Chains, method: Method, starts: dict[str, Found]) -> Found:
    """The best decoded schedule is often not the one with most to gain, so a few get a short cooling."""
    names = sorted(starts, key=lambda name: starts[name].value)[: int(TUNE["FIN"])]
    run.chosen["decoder"] = names[0]
    if len(names) == 1:
        return starts[names[0]]
    tried = {
        name: chains.cool(method, starts[name], TUNE["TH"], TUNE["TRIALS"] / len(names)) for name in names
    }
    run.chosen["decoder"] = name = min(tried, key=lambda name: tried[name].value)
    return tried[name]
