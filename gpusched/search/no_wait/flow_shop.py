"""A no-wait flow shop as a travelling salesman's problem (Wismer 1972).

City 0 is the empty shop and city j + 1 is job j. An arc costs the delay between two starts, or from the last
start to the end, so a tour's length is the makespan of its order.
"""

import numpy as np
from numpy.typing import NDArray

from gpusched.model.routes import Routes
from gpusched.model.units import Ints
from gpusched.search.arithmetic import allowances
from gpusched.search.no_wait import assignment
from gpusched.search.no_wait.assignment import (
    ASSIGNED,
    CEILING,
    DEPTH,
    ENTERING,
    LEAVING,
    SUCCESSOR,
    TOO_DEEP,
)
from gpusched.search.no_wait.team import Call, Team
from gpusched.search.no_wait.timetable import earlier_twins, kinds_of
from gpusched.search.no_wait.tours import improve, make_tour, nearest

MAX_JOBS = 3000  # two matrices of costs then take 144 MB
TURN_LOOKS = 10**7  # at an arc, by the assignment's search
TURN_KICKS = 10_000
COOLING_TURNS = 12
HOTTEST = 0.05  # as a share of the mean delay


def keeps_order(routes: Routes) -> bool:
    """Whether a flow shop's jobs visit all machines in one order, so that the shortest tour is optimal.

    To pass another job between two machines, a job must take no time on either.
    """
    idle = routes.times == 0
    return not (idle[:, 1:] & idle[:, :-1]).any()


class Salesman:
    def __init__(self, team: Team) -> None:
        self._team, routes = team, team.routes
        self._exact, self._turns = keeps_order(routes), 0
        costs = self._costs = np.zeros((len(routes.times) + 1,) * 2, np.int64)
        costs[1:, 1:], costs[1:, 0] = routes.delays, routes.lengths
        self._offer(_nearest_first(costs))

        tree = self._tree = assignment.make_assignments(costs, _needless_arcs(routes))
        while tree.state[ASSIGNED] < tree.size:
            team.turn([(assignment.assign, (tree, TURN_LOOKS))])
        starts = [np.r_[0, 1 + np.argsort(team.best, kind="stable")], _cycles(tree.nodes[0, SUCCESSOR])]
        self._offer(starts[1])
        if self._exact:
            team.raise_bound(int(tree.bounds[0]))

        # Less the duals, every tour is shorter by the same amount, and a cheap arc is a promising one.
        reduced = costs - tree.nodes[0, ENTERING]
        reduced -= tree.nodes[0, LEAVING][:, None]
        neighbours = nearest(reduced)
        self._tours = [make_tour(reduced, neighbours, starts[k % 2], team.key()) for k in range(team.size)]

    def turn(self) -> None:
        """Every member improves its tour, except that in every other turn one works on the proof."""
        team, tree, size = self._team, self._tree, self._tree.size
        warmth = 1 - (self._turns // 2 % COOLING_TURNS + 1) / COOLING_TURNS
        table = allowances(HOTTEST * warmth * team.run.best_value / size)
        kicks = min(TURN_KICKS * 200 // (size + 100), 100 * size)
        calls: list[Call] = [(improve, (tour, table, kicks)) for tour in self._tours]
        ceiling = tree.state[CEILING] = team.run.best_value
        proving = self._exact and self._turns % 2 == 1 and tree.state[DEPTH] >= 0
        if proving:
            calls[self._turns // 2 % team.size] = (assignment.branch, (tree, TURN_LOOKS))
        self._turns += 1
        team.run.evaluations += sum(kicks if nodes is None else nodes for nodes in team.turn(calls))

        for tour in self._tours:
            self._offer(tour.best)
        if tree.state[CEILING] < ceiling:
            self._offer(_cycles(tree.found))
        if tree.state[DEPTH] < 0 and not tree.state[TOO_DEEP]:
            team.raise_bound(team.run.best_value)

    def _offer(self, cities: Ints) -> None:
        cities = np.roll(cities, -int(cities.argmin()))
        starts = np.empty(len(cities) - 1, np.int64)
        starts[cities[1:] - 1] = self._costs[cities[:-1], cities[1:]].cumsum()
        self._team.offer(starts)


def _needless_arcs(routes: Routes) -> NDArray[np.uint8]:
    """Those from a city to itself, and those between twins but to the next."""
    kinds, twins = np.r_[-1, kinds_of(routes)], earlier_twins(routes)
    banned = kinds[:, None] == kinds
    banned[1 + twins[twins >= 0], 1 + np.flatnonzero(twins >= 0)] = False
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
