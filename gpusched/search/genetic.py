"""A generational genetic algorithm with elitism.

Breeding is defined by `gpusched.backends.reference.breeding`.
"""

from dataclasses import replace

import numpy as np

from gpusched.backends.contract import CROSSOVERS, MOVES, Breeding
from gpusched.errors import InputError
from gpusched.model.problem import Problem
from gpusched.model.units import INT64_MAX, Ints
from gpusched.search.neh import INITIAL, first_orders
from gpusched.search.parameters import (
    CODING,
    SHARE,
    Algorithm,
    Parameter,
    Settings,
    one_of,
    some_of,
    whole,
    word_or,
)
from gpusched.search.run import Run, Stream
from gpusched.search.sizes import MAX_ROWS, require_room


def genetic(run: Run, *, coding: str, population: int, initial: str, **breeding: object) -> None:
    backend, rule = run.backend, breeding_rule(breeding)
    orders, values = first_orders(run, population, initial)
    keys = backend.encode(orders) if coding == "rank" else None
    for generation in run.each_iteration():
        seed = run.seed(Stream.BREEDING, generation)
        if keys is None:
            orders = backend.breed(orders, ranking(values), rule, seed)
        else:
            orders, keys = backend.breed_ranked(orders, keys, ranking(values), rule, seed)
        values = run.evaluate(orders, generation)


def ranking(values: Ints) -> Ints:
    """The rows from best to worst. A tie goes to the later row, so that a child displaces an equal elder."""
    rows = np.arange(len(values) - 1, -1, -1)
    bits = len(values).bit_length()
    if values.max() > INT64_MAX >> bits:
        return rows[np.argsort(values[::-1], kind="stable")]
    keys = values << bits | rows  # sorting these is several times faster than a stable argsort
    keys.sort()
    return rows[keys & (1 << bits) - 1]


def breeding_rule(settings: Settings) -> Breeding:
    """Rank coding has no settings for the crossover and the move, and does not look at the rule's."""
    automatic = settings["mutation"] == "auto"
    return Breeding(
        elite=settings["elite"],
        pools=(settings["parents"], settings["mates"]),
        crossovers=tuple(CROSSOVERS[name] for name in settings.get("crossover", "pmx").split(",")),
        mutation=MOVES[settings.get("mutation_move", "insert")],
        chance=0 if automatic else round(settings["mutation"] * 2**32),
        automatic=automatic,
    )


def breeding_parameters(
    population: object, parents: float, elite: float, crossover: str
) -> dict[str, Parameter]:
    """The defaults for `parents` and `elite` are shares of the population."""
    return {
        "population": Parameter("how many orders a generation holds", whole(2, MAX_ROWS), population),
        "initial": INITIAL,
        "parents": Parameter(
            "a child's first parent is drawn from so many of the best",
            whole(1, MAX_ROWS),
            lambda _, settings: max(2, int(settings["population"] * parents)),
        ),
        "mates": Parameter(
            "and its second from so many; as many, unless it is set",
            whole(1, MAX_ROWS),
            lambda _, settings: settings["parents"],
        ),
        "elite": Parameter(
            "so many of the best live on unchanged",
            whole(0, MAX_ROWS),
            lambda _, settings: max(1, int(settings["population"] * elite)),
        ),
        "crossover": Parameter("the crossovers, used in turn", some_of(CROSSOVERS), crossover),
        "mutation": Parameter(
            "each child's chance of a mutation; auto mutates the children that repeat another order",
            word_or("auto", SHARE),
            "auto",
        ),
        "mutation_move": Parameter("the random move that a mutation makes", one_of(MOVES), "insert"),
    }


def validate_breeding(problem: Problem, settings: Settings) -> None:
    size = settings["population"]
    require_room(problem, "population", size)
    for pool in ("parents", "mates"):
        if settings[pool] > size:
            raise InputError(f"A population of {size} cannot supply {settings[pool]} {pool}.")
    if settings["elite"] >= size:
        raise InputError(
            f"An elite of {settings['elite']} leaves no room for children in a population of {size}."
        )


def _parameters() -> dict[str, Parameter]:
    parameters = breeding_parameters(population=1024, parents=0.5, elite=0.05, crossover="mx,lrx")
    for key in ("crossover", "mutation_move"):
        parameters[key] = replace(parameters[key], needs=("coding", "order"))
    return {"coding": CODING, **parameters}


GENETIC = Algorithm(
    "genetic",
    "a genetic algorithm; an iteration is a generation",
    _parameters(),
    genetic,
    validate_breeding,
)
