"""Iterated local search for the asymmetric travelling salesman.

The move exchanges two neighbouring stretches of the tour. It is the one 3-opt move that reverses nothing, so
its gain takes O(1), and moving a single city is a case of it. A kick puts three short stretches in the
opposite order, which no one move undoes. A thread takes one tour.
"""

from typing import NamedTuple

import numpy as np

from gpusched.backends.interface import THRESHOLDS
from gpusched.backends.native.draws import below, derive, round_from
from gpusched.backends.native.jit import Kernel, inline, routine
from gpusched.backends.native.memory import Pointer, aligned_zeros, copy, raw
from gpusched.model.numbers.units import Ints

NEIGHBOURS = 10
LONGEST_KICKED = 12  # cities in a stretch

# The entries of `Tour.state`.
LENGTH, ACCEPTED_LENGTH, BEST_LENGTH, KICKS, QUEUED = range(5)


class Tour(NamedTuple):
    size: int
    key: int
    breadth: int
    costs: Pointer  # [from, to]
    neighbours: Pointer  # [from, breadth]: the cheapest successors, in order
    cities: Pointer
    places: Pointer  # [city]
    accepted: Pointer  # the cities and the places before the kick
    best: Pointer
    queue: Pointer  # the cities whose outgoing arc may be worth replacing
    queued: Pointer
    spare: Pointer
    state: Pointer


def nearest(costs: Ints) -> Ints:
    """For each city its cheapest successors. Ties go cyclically, so that identical jobs spread out."""
    size = len(costs)
    neighbours = np.empty((size, min(NEIGHBOURS, size - 1)), np.int64)
    last = neighbours.shape[1] - 1
    for city, row in enumerate(costs):
        onward = np.r_[row[city + 1 :], row[:city]]
        cheap = np.flatnonzero(onward <= np.partition(onward, last)[last])
        neighbours[city] = (city + 1 + cheap[np.argsort(onward[cheap], kind="stable")[: last + 1]]) % size
    return neighbours


def make_tour(costs: Ints, neighbours: Ints, cities: Ints, key: int) -> Tour:
    size = len(cities)
    now, accepted = aligned_zeros((2, 2, size), np.int64)
    best, queue, queued, spare = aligned_zeros((4, size), np.int64)
    now[:] = accepted[:] = cities, np.argsort(cities)
    best[:], queue[:], queued[:] = cities, cities, 1
    length, state = costs[cities, np.roll(cities, -1)].sum(), aligned_zeros(5, np.int64)
    state[:] = length, length, length, 0, size
    breadth, (cities, places), scratch = neighbours.shape[1], now, (queue, queued, spare)
    return Tour(size, key >> 1, breadth, costs, neighbours, cities, places, accepted, best, *scratch, state)


@Kernel
def improve(tour: Tour, thresholds: Ints, kicks: int) -> None:
    tour = raw(tour)
    state = tour.state
    for _ in range(kicks):
        while state[QUEUED]:
            state[QUEUED] -= 1
            city = tour.queue[state[QUEUED]]
            tour.queued[city] = 0
            _replace_arc(tour, city)
        if state[LENGTH] < state[BEST_LENGTH]:
            state[BEST_LENGTH] = state[LENGTH]
            copy(tour.best, tour.cities, tour.size)
        key = derive(tour.key, state[KICKS])
        state[KICKS] += 1
        if state[LENGTH] <= state[ACCEPTED_LENGTH] + thresholds[below(key, 0, THRESHOLDS)]:
            state[ACCEPTED_LENGTH] = state[LENGTH]
            copy(tour.accepted, tour.cities, 2 * tour.size)
        else:
            state[LENGTH] = state[ACCEPTED_LENGTH]
            copy(tour.cities, tour.accepted, 2 * tour.size)
        if tour.size > 3:
            _kick(tour, key)


@inline
def _at(tour: Tour, place: int, steps: int) -> int:
    return tour.cities[round_from(place, steps, tour.size)]


@inline
def _steps_to(tour: Tour, place: int, city: int) -> int:
    """From 1 to the size, which is the whole way round."""
    steps = tour.places[city] - place
    return steps if steps > 0 else steps + tour.size


@inline
def _replace_arc(tour: Tour, a: int) -> None:
    """Makes the best move that gives the city a cheaper successor, if any shortens the tour."""
    size, costs, place = tour.size, tour.costs, tour.places[a]
    after_a = _at(tour, place, 1)
    best_gain = best_b = best_c = 0
    for first in range(a * tour.breadth, (a + 1) * tour.breadth):
        after_b = tour.neighbours[first]
        opened = costs[a * size + after_a] - costs[a * size + after_b]
        if opened <= 0:
            break
        to_b = _steps_to(tour, place, after_b) - 1
        b = _at(tour, place, to_b)
        for second in range(b * tour.breadth, (b + 1) * tour.breadth):
            after_c = tour.neighbours[second]
            gain = opened + costs[b * size + after_b] - costs[b * size + after_c]
            if gain <= 0:
                break
            to_c = _steps_to(tour, place, after_c) - 1
            c = _at(tour, place, to_c)
            gain += costs[c * size + after_c] - costs[c * size + after_a]
            if to_c > to_b and gain > best_gain:
                best_gain, best_b, best_c = gain, to_b, to_c
    if best_gain:
        _exchange(tour, place, best_b, best_c - best_b)


@inline
def _kick(tour: Tour, key: int) -> None:
    longest, place = min(LONGEST_KICKED, (tour.size - 1) // 3), below(key, 1, tour.size)
    first, second, third = 1 + below(key, 2, longest), 1 + below(key, 3, longest), 1 + below(key, 4, longest)
    city = tour.cities[place]
    _exchange(tour, place, first, second + third)
    _exchange(tour, tour.places[city], second, third)


@routine
def _exchange(tour: Tour, place: int, first: int, second: int) -> None:
    """Exchanges the two stretches of these lengths that follow the place."""
    size = tour.size
    ends = (0, first, first + second)
    for turn in range(3):
        city, old = _at(tour, place, ends[turn]), _at(tour, place, ends[turn] + 1)
        new = _at(tour, place, ends[(turn + 1) % 3] + 1)
        tour.state[LENGTH] += tour.costs[city * size + new] - tour.costs[city * size + old]
        if not tour.queued[city]:
            tour.queued[city], tour.queue[tour.state[QUEUED]] = 1, city
            tour.state[QUEUED] += 1
    # The rest is a third stretch, and to exchange any two gives the same cycle: leave the longest alone.
    rest = size - first - second
    while rest < max(first, second):
        place, first, second, rest = round_from(place, first, size), second, rest, first
    for step in range(first + second):
        tour.spare[step] = _at(tour, place, 1 + round_from(first, step, first + second))
    for step in range(first + second):
        to = round_from(place, 1 + step, size)
        tour.cities[to], tour.places[tour.spare[step]] = tour.spare[step], to
