"""A memetic algorithm: the genetic one, with every child replaced by the result of a tabu search from it."""

from gpusched.backends.contract import MOVES
from gpusched.model.problem import Problem
from gpusched.search.genetic import breeding_parameters, breeding_rule, ranking, validate_breeding
from gpusched.search.neh import first_orders
from gpusched.search.parameters import Algorithm, Parameter, Settings, one_of, whole
from gpusched.search.run import Run, Stream
from gpusched.search.tabu import TENURE, tabu_rule
from gpusched.search.walk import Walk


def memetic(
    run: Run, *, population: int, initial: str, steps: int, move: str, tenure: int, **breeding: object
) -> None:
    backend, rule, improvement = run.backend, breeding_rule(breeding), tabu_rule(tenure, MOVES[move])
    walk = Walk(run, improvement.move.count(run.problem.num_jobs))
    children = slice(rule.elite, population)
    orders, values = first_orders(run, population, initial)
    for generation in run.each_iteration():
        orders = backend.breed(orders, ranking(values), rule, run.seed(Stream.BREEDING, generation))
        values = run.evaluate(orders, generation)
        walkers = backend.tabu_walkers(orders[children], improvement, run.seed(Stream.TABU, generation))
        values[children] = walk.within_iteration(walkers, steps, generation)
        orders[children] = walkers.best_orders


def _default_steps(problem: Problem, _: Settings) -> int:
    return problem.num_jobs * (4 if problem.objective == "makespan" else 1)  # a sum's step costs n times more


MEMETIC = Algorithm(
    "memetic",
    "a genetic algorithm whose children are all improved by tabu search; an iteration is a generation",
    {
        **breeding_parameters(population=32, parents=0.5, elite=0.25, crossover="pmx"),
        "steps": Parameter("tabu steps for each child", whole(1, 10**9), _default_steps),
        "move": Parameter("their neighbourhood", one_of(MOVES), "insert"),
        "tenure": TENURE,
    },
    memetic,
    validate_breeding,
)
