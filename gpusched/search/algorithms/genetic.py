"""A generational genetic algorithm with elitism.

Breeding is defined by `gpusched.backends.reference.breeding`. Stalls, repeats and distinct values follow
Makuchowski's algorithms for the no-wait job shop.
"""

from dataclasses import replace
from itertools import count
from typing import Any

import numpy as np

from gpusched.backends.draws import derive, shuffled
from gpusched.backends.interface import CROSSOVERS, MOVES, Backend, Breeding, Orders
from gpusched.backends.moves import randomly_moved
from gpusched.backends.populations import HostPopulation
from gpusched.errors import InputError
from gpusched.model.numbers.units import INT64_MAX, Ints
from gpusched.model.problem import Problem
from gpusched.search.algorithms.neh import INITIAL, first_orders
from gpusched.search.parameters import (
    CODING,
    MAX_ROWS,
    SHARE,
    SWITCH,
    Algorithm,
    Parameter,
    Settings,
    Size,
    one_of,
    require_room,
    some_of,
    whole,
    word_or,
)
from gpusched.search.run import Run, Stream

PARTS = ("parents", "mates", "elite")  # the parameters that count rows of the population


def genetic(run: Run, *, repeats: int, generations: int, stall: int, restart: bool, **breeding: Any) -> None:
    population = _Population(run, breeding)
    for repeat in range(repeats) if repeats else count():
        first = run.iterations
        end = first + generations if generations else INT64_MAX
        while run.iterations < end:
            most = min(run.iterations_left(), end - run.iterations)
            if (repeat and run.iterations == first) or 0 < stall <= population.stalled:
                population.start_afresh()
            population.breed(min(most, stall - population.stalled) if stall else most)
            if 0 < stall <= population.stalled and not restart:
                break


class _Population:
    def __init__(self, run: Run, settings: Settings) -> None:
        self._run, self._settings, self._rule = run, settings, breeding_rule(settings)
        self._size = settings["population"]
        orders, values = first_orders(run, self._size, settings["initial"])
        self._first_row = run.backend.download(orders[:1])
        self._start_from(orders, values)

    def _start_from(self, orders: Orders, values: Ints) -> None:
        backend, settings = self._run.backend, self._settings
        parts = orders, backend.encode(orders) if settings["coding"] == "rank" else None, values, self._rule
        self._on_host = HostPopulation(backend, *parts) if settings.get("distinct") else None
        self._population = self._on_host or backend.population(*parts)
        self._lowest = int(values.min())
        self.stalled = 0  # generations since the lowest value fell

    def start_afresh(self) -> None:
        """From new random orders, or from NEH's again."""
        run, size = self._run, self._size
        run.note("restart", self._rule.mutation)
        if self._settings["initial"] == "random":
            rows = shuffled(run.seed(Stream.START, run.iterations), size, run.problem.num_jobs)
        else:
            rows = np.repeat(self._first_row, size, axis=0)
        orders = run.backend.upload(rows)
        self._start_from(orders, run.evaluate(orders, run.iterations))

    def breed(self, most: int) -> None:
        """Takes a slice of `most` generations at most, each as an iteration."""
        run, first = self._run, self._run.iterations + 1
        seeds = (run.seed(Stream.BREEDING, generation) for generation in range(first, first + most))
        lowest_values, leaders = self._population.advance(seeds)
        for index, lowest in enumerate(lowest_values.tolist()):
            run.evaluations += self._size
            if lowest < run.best_value:
                run.improve(run.backend.download(leaders[index : index + 1])[0], [(first + index, lowest)])
            if self._on_host:
                self._mutate_duplicates(self._on_host, first + index)
            self._count_stalls(int(self._on_host.values.min()) if self._on_host else lowest)
            run.iterations += 1

    def _count_stalls(self, lowest: int) -> None:
        self.stalled = 0 if lowest < self._lowest else self.stalled + 1
        self._lowest = min(self._lowest, lowest)

    def _mutate_duplicates(self, population: HostPopulation, generation: int) -> None:
        """Mutates each child whose value an earlier row has, until it differs."""
        run, rule, values = self._run, self._rule, population.values
        rows, seed = run.backend.download(population.orders), run.seed(Stream.KICKS, generation)
        taken = set(values[: rule.elite].tolist())
        duplicates = list(range(rule.elite, len(rows)))
        for attempt in range(self._settings["distinct"]):
            duplicates = [row for row in duplicates if not _add_if_new(taken, int(values[row]))]
            if not duplicates:
                break
            for row in duplicates:
                run.check_time()
                rows[row] = randomly_moved(rows[row].tolist(), rule.mutation, derive(seed, row, attempt), 0)
            values[duplicates] = run.evaluate(run.backend.upload(rows[duplicates]), generation)
        population.orders = run.backend.upload(rows)


def _add_if_new(taken: set[int], value: int) -> bool:
    """Adds the value to the set, and says whether it was new."""
    free = value not in taken
    taken.add(value)
    return free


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
        "population": Parameter(
            "how many orders a generation holds; under a time limit, enough to fill a GPU",
            whole(2, MAX_ROWS),
            population,
        ),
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
    size, elite = settings["population"], settings["elite"]
    require_room(problem, "population", size)
    for pool in ("parents", "mates"):
        if settings[pool] > size:
            raise InputError(f"A population of {size} cannot supply {settings[pool]} {pool}.")
    if elite >= size:
        raise InputError(f"An elite of {elite} leaves no room for children in a population of {size}.")


def _parameters() -> dict[str, Parameter]:
    parameters = breeding_parameters(population=1024, parents=0.5, elite=0.05, crossover="mx,lrx")
    parameters["distinct"] = Parameter(
        "a child whose value occurs in its generation is mutated until it differs, so many times at most",
        whole(0, 1000),
        0,
    )
    for key in ("crossover", "mutation_move", "distinct"):
        parameters[key] = replace(parameters[key], needs=("coding", "order"))
    limit = whole(0, 10**9)
    return {
        "coding": CODING,
        **parameters,
        "repeats": Parameter("the run ends after so many independent repeats; 0 is no limit", limit, 0),
        "generations": Parameter("a repeat ends after so many generations; 0 is no limit", limit, 0),
        "stall": Parameter("or after so many without improvement; 0 is no limit", limit, 0),
        "restart": Parameter("whether a stalled repeat goes on from a new population instead", SWITCH, False),
    }


def _validate(problem: Problem, settings: Settings) -> None:
    validate_breeding(problem, settings)
    if settings["restart"] and not settings["stall"]:
        raise InputError(
            "With restart=true, set stall to the generations without improvement that bring one."
        )
    if settings["repeats"] and not settings["generations"] and (settings["restart"] or not settings["stall"]):
        raise InputError(
            "The first of the repeats would never end: set generations, or stall with no restart."
        )


def _population_to_fill(backend: Backend, settings: Settings) -> int:
    """Distinct values are the host's work, which a larger population would only add to."""
    return 1 if settings.get("distinct") else backend.rows_to_fill(breeding_rule(settings))


GENETIC = Algorithm(
    "genetic",
    "a genetic algorithm; an iteration is a generation",
    _parameters(),
    genetic,
    _validate,
    size=Size("population", _population_to_fill, PARTS),
)
