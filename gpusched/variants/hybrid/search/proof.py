"""Tries to prove a hybrid shop's optimum by branch and bound, which needs NumPy alone."""

from gpusched.search.run import Run
from gpusched.variants.hybrid.exact import branch_and_bound
from gpusched.variants.hybrid.variant import hybrid_of

FIRST_NODES, MOST_NODES = 30_000, 300_000
NODES_PER_SECOND, NODES_PER_ITERATION = 100_000, 1000  # for about a tenth of the budget


def prove_quickly(run: Run) -> None:
    """Before anything is compiled. The nodes follow the budget and not the clock, so load changes nothing."""
    affordable = min(run.stopwatch.limit * NODES_PER_SECOND, run.max_iterations * NODES_PER_ITERATION)
    try_to_prove(run, int(min(MOST_NODES, max(FIRST_NODES, affordable))))


def try_to_prove(run: Run, nodes: int) -> None:
    problem = run.problem
    incumbent = min(run.best_value, problem.ceiling + 1)
    outcome = branch_and_bound(problem, hybrid_of(problem).line, incumbent, nodes)
    if outcome.solution is not None:
        run.improve(run.best_order, [(run.iterations, outcome.value)], outcome.solution)
    if outcome.is_proof:
        run.prove_optimal(run.iterations)
