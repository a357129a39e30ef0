"""One generation of the genetic algorithm."""

from collections.abc import Callable
from typing import NamedTuple

from gpusched.backends.draws import below, derive
from gpusched.backends.interface import MUTATION_ROUNDS, Breeding, Crossover
from gpusched.backends.moves import Order, randomly_moved
from gpusched.backends.reference.ranks import blended, decoded, rekeyed

Genes = list[int]


class Coding(NamedTuple):
    decoded: Callable[[Genes], Order]
    crossed: Callable[[Genes, Genes, int, int], Genes]  # of two parents, the child's row and its key
    mutated: Callable[[Genes, int, int], Genes]  # of a child, a key and a slot


RANK_CODING = Coding(decoded, lambda first, second, _, key: blended(first, second, key), rekeyed)


def order_coding(rule: Breeding) -> Coding:
    def cross(first: Genes, second: Genes, row: int, key: int) -> Genes:
        return crossed(first, second, rule.crossovers[row % len(rule.crossovers)], key)

    return Coding(list, cross, lambda order, key, slot: randomly_moved(order, rule.mutation, key, slot))


def next_generation(ranked: list[Genes], coding: Coding, rule: Breeding, seed: int) -> list[Genes]:
    """`ranked` is the population from best to worst."""
    rows = ranked[: rule.elite]
    for row in range(rule.elite, len(ranked)):
        key = derive(seed, row, 0)
        first, second = ranked[below(key, 0, rule.pools[0])], ranked[below(key, 1, rule.pools[1])]
        child = coding.crossed(first, second, row, key)
        if below(key, 4, 2**32) < rule.chance:
            child = coding.mutated(child, key, 5)
        rows.append(child)

    for attempt in range(1, MUTATION_ROUNDS + 1) if rule.automatic else ():
        orders = [coding.decoded(genes) for genes in rows]
        for row in range(rule.elite, len(rows)):
            if orders[row] in orders[:row]:
                rows[row] = coding.mutated(rows[row], derive(seed, row, attempt), 0)
    return rows


def crossed(first: Order, second: Order, crossover: Crossover, key: int) -> Order:
    n = len(first)
    if crossover == Crossover.ONE_POINT:
        low, high = 0, below(key, 2, n)
    else:
        low, high = sorted((below(key, 2, n + 1), below(key, 3, n + 1)))
    kept = [(low <= position < high) != (crossover == Crossover.LRX) for position in range(n)]
    place = {first[position]: position for position in range(n) if kept[position]}

    if crossover == Crossover.PMX:
        child = []
        for position, job in enumerate(second):
            while not kept[position] and job in place:  # taken: use the job that it displaced
                job = second[place[job]]
            child.append(first[position] if kept[position] else job)
        return child

    others = (job for job in second if job not in place)
    return [first[position] if kept[position] else next(others) for position in range(n)]
