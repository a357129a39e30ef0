"""A generational genetic algorithm with elitism.

Breeding is defined by `gpusched.backends.reference.breeding`. Stalls, repeats and distinct values follow
Makuchowski's algorithms for the no-wait job shop.
"""

from collections.abc import Iterable
from dataclasses import replace
from itertools import count
from typing import Any

import numpy as np

from gpusched.backends.draws import derive, shuffled
from gpusched.backends.interface import CROSSOVERS, MOVES, Breeding, Orders
from gpusched.backends.moves import randomly_moved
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
    one_of,
    require_room,
    some_of,
    whole,
    word_or,
)
from gpusched.search.run import Run, Stream


def genetic(run: Run, *, repeats: int, generations: int, stall: int, restart: bool, **breeding: Any) -> None:
    population = _Population(run, breeding)
    for repeat in _up_to(repeats):
        for age in _up_to(generations):
            run.iterations_left()
            if (repeat and not age) or 0 < stall <= population.stalled:
                population.start_afresh()
            population.breed(run.iterations + 1)
            run.iterations += 1
            if 0 < stall <= population.stalled and not restart:
                break


def _up_to(limit: int) -> Iterable[int]:
    return range(limit) if limit else count()


class _Population:
    def __init__(self, run: Run, settings: Settings) -> None:
        self._run, self._settings, self._rule = run, settings, breeding_rule(settings)
        self._start_from(*first_orders(run, settings["population"], settings["initial"]))
        self._first_row = run.backend.download(self._orders[:1])

    def _start_from(self, orders: Orders, values: Ints) -> None:
        self._orders, self._values, self._lowest = orders, values, values.min()
        self._keys = self._run.backend.encode(orders) if self._settings["coding"] == "rank" else None
        self.stalled = 0  # generations since the lowest value fell

    def start_afresh(self) -> None:
        """From new random orders, or from NEH's again."""
        run, size = self._run, len(self._orders)
        run.note("restart", self._rule.mutation)
        if self._settings["initial"] == "random":
            rows = shuffled(run.seed(Stream.START, run.iterations), size, run.problem.num_jobs)
        else:
            rows = np.repeat(self._first_row, size, axis=0)
        orders = run.backend.upload(rows)
        self._start_from(orders, run.evaluate(orders, run.iterations))

    def breed(self, generation: int) -> None:
        run, rule, ranked = self._run, self._rule, ranking(self._values)
        seed = run.seed(Stream.BREEDING, generation)
        if self._keys is None:
            self._orders = run.backend.breed(self._orders, ranked, rule, seed)
        else:
            self._orders, self._keys = run.backend.breed_ranked(self._orders, self._keys, ranked, rule, seed)
        self._values = run.evaluate(self._orders, generation)
        if self._settings.get("distinct"):
            self._mutate_duplicates(self._settings["distinct"], generation)
        lowest = self._values.min()
        self.stalled = 0 if lowest < self._lowest else self.stalled + 1
        self._lowest = min(self._lowest, lowest)

    def _mutate_duplicates(self, attempts: int, generation: int) -> None:
        """Mutates each child whose value an earlier row has, until it differs."""
        run, rule, values = self._run, self._rule, self._values
        rows, seed = run.backend.download(self._orders), run.seed(Stream.KICKS, generation)
        taken = set(values[: rule.elite].tolist())
        duplicates = list(range(rule.elite, len(rows)))
        for attempt in range(attempts):
            duplicates = [row for row in duplicates if not _add_if_new(taken, int(values[row]))]
            if not duplicates:
                break
            for row in duplicates:
                run.check_time()
                rows[row] = randomly_moved(rows[row].tolist(), rule.mutation, derive(seed, row, attempt), 0)
            values[duplicates] = run.evaluate(run.backend.upload(rows[duplicates]), generation)
        self._orders = run.backend.upload(rows)


def _add_if_new(taken: set[int], value: int) -> bool:
    """Adds the value to the set, and says whether it was new."""
    free = value not in taken
    taken.add(value)
    return free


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


GENETIC = Algorithm(
    "genetic", "a genetic algorithm; an iteration is a generation", _parameters(), genetic, _validate
)
