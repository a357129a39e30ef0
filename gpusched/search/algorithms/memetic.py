"""A memetic algorithm: the genetic one, with every child replaced by the result of a tabu search from it."""

from collections.abc import Callable
from functools import partial
from typing import Any

from gpusched.backends.interface import MOVES, Backend, Move, Orders, Walkers
from gpusched.backends.populations import ranking
from gpusched.errors import InputError
from gpusched.model.problem import Problem
from gpusched.model.variant import Capability
from gpusched.search.algorithms.genetic import PARTS, breeding_parameters, breeding_rule, validate_breeding
from gpusched.search.algorithms.neh import first_orders
from gpusched.search.algorithms.tabu import TENURE, tabu_rule
from gpusched.search.parameters import SWITCH, Algorithm, Parameter, Settings, Size, one_of, whole
from gpusched.search.run import Run, Stream
from gpusched.search.walking.walk import Walk
from gpusched.variants.permutation.variant import flow_variant

# A tabu list of moves is kept on the host, which takes so many values of neighbours at a time.
GROUP_CELLS = 1 << 20
# The host traces a critical path in each scenario, which for many would take longer than the scan.
FEW_SCENARIOS = 3
ELITE = 0.25  # the default share of the population


def memetic(run: Run, *, population: int, initial: str, steps: int, **settings: Any) -> None:
    backend, rule = run.backend, breeding_rule(settings)
    tabu_walkers, move, group = _tabu_search(run, population, steps, settings)
    walk = Walk(run, move.count(run.problem.num_jobs))
    orders, values = first_orders(run, population, initial)
    for generation in run.each_iteration():
        orders = backend.breed(orders, ranking(values), rule, run.seed(Stream.BREEDING, generation))
        values = run.evaluate(orders, generation)
        for first in range(rule.elite, population, group):
            children = slice(first, min(first + group, population))
            walkers = tabu_walkers(orders[children], generation)
            values[children] = walk.within_iteration(walkers, steps, generation)
            orders[children] = walkers.best_orders


def _tabu_search(
    run: Run, population: int, steps: int, settings: Settings
) -> tuple[Callable[[Orders, int], Walkers], Move, int]:
    """What makes walkers of a generation's children, their move, and how many children walk together."""
    backend, tenure = run.backend, settings["tenure"]
    if settings["tabu_list"] == "jobs":
        rule = tabu_rule(tenure, MOVES[settings["move"]])
        seed = partial(run.seed, Stream.TABU)
        return lambda orders, at: backend.tabu_walkers(orders, rule, seed(at)), rule.move, population
    from gpusched.search.algorithms.move_tabu import MoveTabu  # only now, because Numba is slow to import

    search = MoveTabu(backend, min(tenure, steps), settings["blocks"])
    return lambda orders, _: search.walkers(orders), Move.INSERT, max(1, GROUP_CELLS // search.cells)


def _population_to_fill(backend: Backend, settings: Settings) -> int:
    """The smallest whose children are the walkers that fill the hardware."""
    if settings["tabu_list"] == "moves":  # the host does most of that work
        return 1
    children = backend.rows_to_fill(tabu_rule(settings["tenure"], MOVES[settings["move"]]))
    return int((children - 1) / (1 - ELITE)) + 1


def _default_steps(problem: Problem, _: Settings) -> int:
    return problem.num_jobs * (4 if problem.objective.is_makespan else 1)  # a sum's step costs n times more


def _why_no_blocks(problem: Problem) -> str | None:
    """Why a move within a critical block may improve an order of this problem; None if it cannot."""
    causes = {
        f"the objective {problem.objective.name}": not problem.objective.is_makespan,
        "setups": problem.setups is not None,
        problem.variant.kind: not problem.can(Capability.CRITICAL_BLOCKS),
    }
    return next((cause for cause, present in causes.items() if present), None)


def _default_blocks(problem: Problem, _: Settings) -> bool:
    return not _why_no_blocks(problem) and len(flow_variant(problem).time_tables(problem)) <= FEW_SCENARIOS


def _validate(problem: Problem, settings: Settings) -> None:
    validate_breeding(problem, settings)
    if settings.get("blocks") and (cause := _why_no_blocks(problem)):
        raise InputError(f"The parameter blocks cannot be true for {cause}: a move within a block may help.")


MEMETIC = Algorithm(
    "memetic",
    "a genetic algorithm whose children are all improved by tabu search; an iteration is a generation",
    {
        **breeding_parameters(population=32, parents=0.5, elite=ELITE, crossover="pmx"),
        "steps": Parameter("tabu steps for each child", whole(1, 10**9), _default_steps),
        "tabu_list": Parameter(
            "what is tabu: a job that has moved, or an insert that has been made and is no better now",
            one_of(("jobs", "moves")),
            "jobs",
        ),
        "move": Parameter("the steps' neighbourhood", one_of(MOVES), "insert", needs=("tabu_list", "jobs")),
        "tenure": Parameter(
            "for how many steps that is tabu; for a job, give or take half", TENURE.kind, TENURE.default
        ),
        "blocks": Parameter(
            "whether inserts within a block of the critical path are skipped",
            SWITCH,
            _default_blocks,
            needs=("tabu_list", "moves"),
        ),
    },
    memetic,
    _validate,
    size=Size("population", _population_to_fill, PARTS),
)
