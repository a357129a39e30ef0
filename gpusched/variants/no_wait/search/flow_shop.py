"""A no-wait flow shop as a travelling salesman's problem (Wismer 1972).

City 0 is the empty shop and city j + 1 is job j. An arc costs the delay between two starts, or from the last
start to the end, so a tour's length is the makespan of its order.
"""

from collections.abc import Iterator
from itertools import count

import numpy as np
from numpy.typing import NDArray

from gpusched.model.numbers.units import Ints
from gpusched.search.arithmetic import thresholds
from gpusched.variants.no_wait.routes import Routes
from gpusched.variants.no_wait.search import assignment, subsets
from gpusched.variants.no_wait.search.arborescence import cheapest_arborescence
from gpusched.variants.no_wait.search.tours import Tour, improve, make_tour, nearest
from gpusched.variants.no_wait.search.workers import Call, Workers
from gpusched.variants.no_wait.starts import earlier_twins, kinds_of

MAX_JOBS = 3000  # a matrix of costs then takes 72 MB
TURN_LOOKS = 10**7  # how many arcs the assignment's search examines in a turn
BRANCHING_TURNS = 2  # after so many, a small shop is left to dynamic programming
TURN_KICKS = 10_000
COOLING_TURNS = 12
HOTTEST = 0.05  # as a share of the mean delay


class Salesman:
    """Each worker improves a tour, but for one that works on the proof. A lone worker alternates."""

    def __init__(self, workers: Workers) -> None:
        self._workers, routes = workers, workers.routes
        costs = self._costs = np.zeros((len(routes.times) + 1,) * 2, np.int64)
        costs[1:, 1:], costs[1:, 0] = routes.delays, routes.lengths
        self._offer(_nearest_first(costs))
        self._tree = assignment.make_assignments(costs, _needless_arcs(routes))
        self._proof = self._prove()
        self._tours: list[Tour] = []
        self._turns = 0

    def turn(self) -> None:
        workers, size = self._workers, len(self._costs)
        proving = next(self._proof, None) if workers.size > 1 or self._turns % 2 or not self._tours else None
        if self._turns and not self._tours:  # the assignment is slow to come
            self._start_tours(self._costs - self._costs[1:].min(axis=0))
        warmth = 1 - (self._turns // 2 % COOLING_TURNS + 1) / COOLING_TURNS
        table = thresholds(HOTTEST * warmth * workers.run.best_value / size)
        kicks = min(TURN_KICKS * 200 // (size + 100), 100 * size)
        calls: list[Call] = [(improve, (tour, table, kicks)) for tour in self._tours]
        if proving:
            worker = self._turns % workers.size
            calls[worker : worker + 1] = [proving]
        self._turns += 1
        workers.turn(calls)
        workers.run.evaluations += kicks * (len(calls) - bool(proving))
        for tour in self._tours:
            self._offer(tour.best)

    def _prove(self) -> Iterator[Call]:
        """Yields the kernel calls of the proof. Each must have been made before the next is asked for."""
        workers, tree = self._workers, self._tree
        while tree.state[assignment.ASSIGNED] < tree.size:
            yield assignment.assign, (tree, TURN_LOOKS)
        # Less the duals, every tour is shorter by the bound, and a cheap arc is a promising one.
        reduced = self._costs - tree.nodes[0, assignment.ENTERING]
        reduced -= tree.nodes[0, assignment.LEAVING][:, None]
        patched = _cycles(tree.nodes[0, assignment.SUCCESSOR])
        self._offer(patched)
        self._start_tours(reduced, patched)
        if not workers.routes.keeps_order:
            return
        workers.raise_bound(int(tree.bounds[0]) + cheapest_arborescence(reduced, tree.banned))

        small = tree.size - 1 <= subsets.MAX_JOBS
        for _ in range(BRANCHING_TURNS) if small else count():
            ceiling = tree.state[assignment.CEILING] = workers.run.best_value
            yield assignment.branch, (tree, TURN_LOOKS)
            if tree.state[assignment.CEILING] < ceiling:
                self._offer(_cycles(tree.found))
            if tree.state[assignment.DEPTH] < 0 and not tree.state[assignment.TOO_DEEP]:
                workers.raise_bound(workers.run.best_value)
            if tree.state[assignment.DEPTH] < 0:
                break
        if small:
            table = subsets.Subsets(self._costs)
            for call in table.calls():
                workers.turn([call])
            self._offer(table.tour())
            workers.raise_bound(workers.run.best_value)

    def _start_tours(self, costs: Ints, other: Ints | None = None) -> None:
        """From the best schedule, and for every second worker from the other tour."""
        workers, neighbours = self._workers, nearest(costs)
        best = np.r_[0, 1 + np.argsort(workers.best, kind="stable")]
        starts = [best if other is None or worker % 2 else other for worker in range(workers.size)]
        self._tours = [make_tour(costs, neighbours, cities, workers.key()) for cities in starts]

    def _offer(self, cities: Ints) -> None:
        cities = np.roll(cities, -int(cities.argmin()))
        starts = np.empty(len(cities) - 1, np.int64)
        starts[cities[1:] - 1] = self._costs[cities[:-1], cities[1:]].cumsum()
        self._workers.offer(starts)


def _needless_arcs(routes: Routes) -> NDArray[np.uint8]:
    """The arcs from a city to itself, and those between identical jobs, except from each to the next."""
    kinds, identical = np.r_[-1, kinds_of(routes)], earlier_twins(routes)
    banned = kinds[:, None] == kinds
    banned[1 + identical[identical >= 0], 1 + np.flatnonzero(identical >= 0)] = False
    return banned.view(np.uint8)


def _nearest_first(costs: Ints) -> Ints:
    tour, left = [0], np.arange(1, len(costs))
    while len(left):
        tour.append(left[costs[tour[-1], left].argmin()])
        left = left[left != tour[-1]]
    return np.array(tour, np.int64)


def _cycles(successors: Ints) -> Ints:
    """The cities of each cycle in turn."""
    cities: dict[int, None] = {}
    for city in range(len(successors)):
        while city not in cities:
            cities[city], city = None, int(successors[city])
    return np.array(list(cities), np.int64)
