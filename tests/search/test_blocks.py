"""The paper's claims about the critical path, its blocks and the move bound, held against the oracle."""

from itertools import pairwise, permutations, product

import numpy as np
import pytest

import gpusched as gs
from gpusched.backends.interface import Move
from gpusched.backends.stopwatch import Stopwatch
from gpusched.model.problem import make_problem
from gpusched.search.algorithms.blocks import Blocks
from gpusched.search.algorithms.critical_path import Component, critical_path
from tests import oracle
from tests.shops import random_orders, random_shop

pytestmark = pytest.mark.slow


class Case:
    """A random shop and order. Odd seeds have no-idle machines, and every third has releases."""

    def __init__(self, seed, jobs=9, symmetric=False):
        shop = random_shop(seed, jobs, 2 + seed % 4, extras=seed % 3 == 0, setups=True, no_idle=seed % 2 == 1)
        if symmetric:
            setups = np.minimum(shop.setups, shop.setups.swapaxes(1, 2))
            shop = gs.FlowShop(shop.times, release=shop.release, setups=setups, no_idle=shop.no_idle)
        self.shop, self.order = shop, random_orders(seed, 1, jobs)[0]
        problem = make_problem(shop, "makespan")
        self.blocks, self.path = Blocks(problem, Stopwatch()), critical_path(problem, self.order)
        self.value = self.makespan(self.order)

    def makespan(self, order):
        return oracle.value(self.shop, "makespan", list(order))

    def setups(self, component, jobs):
        """What a run of jobs on the component's machine adds to the path in setups."""
        return component.sign * sum(self.shop.setups[component.machine, i, j] for i, j in pairwise(jobs))

    def jobs(self, component, order=None):
        return list((self.order if order is None else order)[component.first : component.last + 1])

    def owners(self, low, high):
        """The components that hold a position from `low` to `high`."""
        return [each for each in self.path if each.first <= high and low <= each.last]

    def every_move(self, component, move, borders):
        """With all the jobs but one or two tabu, no move hides behind a better one."""
        found, jobs = set(), self.jobs(component)
        for few in permutations(jobs, 2 if move == Move.SWAP else 1):
            free = np.isin(np.arange(len(self.order)), few)
            found.update(map(tuple, self.blocks.moves(self.order, component, borders, move, free).tolist()))
        return found

    def borders(self, component):
        return self.blocks.borders(self.order, component, self.blocks.pattern(self.order, component))


def components(seeds, **keywords):
    for seed in range(seeds):
        case = Case(seed, **keywords)
        yield from ((case, component) for component in case.path if component.first < component.last)


def test_the_critical_path_is_a_path_as_long_as_the_makespan():
    returns = 0
    for case in map(Case, range(150)):
        shop, order, path = case.shop, case.order, case.path
        assert [each.machine for each in path] == list(range(shop.num_machines))
        assert [each.leaves for each in path] == [*(each.enters for each in path[1:]), len(order) - 1]
        length = shop.release[order[path[0].enters]]
        for each in path:
            times = shop.times[case.jobs(each), each.machine]
            length += case.setups(each, case.jobs(each)) + (
                times.sum() if each.sign > 0 else -times[1:-1].sum()
            )
            assert each.sign > 0 or each.machine in shop.no_idle
            returns += each.sign < 0
        assert length == case.value
    assert returns > 20


def test_no_reversal_shortens_a_pattern():
    shortened = 0
    for case, component in components(60, jobs=12):
        jobs, pattern = case.jobs(component), case.blocks.pattern(case.order, component).tolist()
        assert (pattern[0], pattern[-1], sorted(pattern)) == (jobs[0], jobs[-1], sorted(jobs))
        length = case.setups(component, pattern)
        assert length <= case.setups(component, jobs)
        shortened += length < case.setups(component, jobs)
        for i, j in permutations(range(1, len(jobs) - 1), 2):
            assert case.setups(component, oracle.neighbour(pattern, "invert", i, j)) >= length
    assert shortened > 20


def test_blocks_follow_the_pattern_forward_or_in_reverse():
    order, pattern = np.array([9, 0, 1, 2, 7, 6, 5, 3, 8, 4]), np.array([0, 1, 2, 3, 5, 6, 7, 8])
    assert Case(0, jobs=10).blocks.borders(order, Component(0, 1, 8), pattern).tolist() == [1, 4, 8, 9]


def interior_gains(symmetric):
    """For each block of an optimal pattern: whether it runs forward, whether its component alone holds its
    interior, and whether some other order of that interior lowers the makespan.
    """
    for seed in range(800):
        case = Case(seed, jobs=7, symmetric=symmetric)
        for component in case.path:
            jobs = case.jobs(component)
            if len(jobs) < 4:
                continue
            paths = ([jobs[0], *inner, jobs[-1]] for inner in permutations(jobs[1:-1]))
            pattern = min(paths, key=lambda path: case.setups(component, path))
            for start, stop in pairwise(case.blocks.borders(case.order, component, np.array(pattern))):
                if stop - start >= 4:
                    head, inner, tail = map(list, np.split(case.order, [start + 1, stop - 1]))
                    best = min(case.makespan([*head, *other, *tail]) for other in permutations(inner))
                    forward = pattern.index(inner[0]) < pattern.index(inner[1])
                    yield forward, case.owners(start + 1, stop - 2) == [component], best < case.value


@pytest.mark.parametrize("symmetric", [False, True])
@pytest.mark.exhaustive
def test_reordering_a_blocks_interior_never_gains(symmetric):
    """Theorem 1. It needs an optimal pattern, and over asymmetric setups a block that runs forward."""
    gains = [gain for forward, alone, gain in interior_gains(symmetric) if alone and (forward or symmetric)]
    assert len(gains) > 20
    assert not any(gains)


def test_the_block_theorem_fails_without_its_conditions():
    blocks = set(interior_gains(symmetric=False))
    assert (False, True, True) in blocks, "a reversed block over asymmetric setups"
    assert (True, False, True) in blocks, "a block that the path crosses again"


@pytest.mark.parametrize("move", [Move.INSERT, Move.SWAP])
def test_the_moves_are_those_to_a_block_and_their_changes_are_exact(move):
    for case, component in components(30):
        borders, order = case.borders(component), case.order.tolist()
        spans, positions = list(pairwise(borders.tolist())), range(component.first, component.last + 1)
        moves = case.every_move(component, move, borders)
        if move == Move.SWAP:
            wanted = set(product(positions, {end for start, stop in spans for end in (start, stop - 1)}))
        else:
            wanted = {(i, border - (i < border)) for i in positions for border in borders.tolist()}
        assert {(i, j) for i, j, _ in moves} == {(i, j) for i, j in wanted if i != j}
        for i, j, change in moves:
            moved = oracle.neighbour(order, move.name.lower(), i, j)
            assert change == case.setups(component, moved) - case.setups(component, order)
            assert not any(start < min(i, j) and max(i, j) < stop - 1 for start, stop in spans)


def test_each_side_of_a_block_gets_the_job_with_the_lowest_bound():
    for case, component in components(30):
        free = np.ones(len(case.order), bool)
        borders = case.borders(component)
        moves = case.every_move(component, Move.INSERT, borders)
        sides = ([(change, i, j) for i, j, change in moves if j + (i < j) == at] for at in borders)
        best = [min(side) for side in sides if side]
        chosen = case.blocks.moves(case.order, component, borders, Move.INSERT, free)
        assert chosen.tolist() == [[i, j, change] for change, i, j in best]


@pytest.mark.parametrize("move", [Move.INSERT, Move.SWAP])
def test_the_makespan_plus_the_change_is_a_lower_bound(move):
    """Theorem 2. It needs a move that keeps the ends of every component.

    Return arcs let several components hold the same positions, and then their changes add up.
    """
    single = several = broken_at_an_end = broken_by_overlap = 0
    for case, component in components(60):
        for i, j, change in case.every_move(component, move, case.borders(component)):
            moved, (low, high) = oracle.neighbour(case.order, move.name.lower(), i, j), sorted((i, j))
            owners, value = case.owners(low, high), case.makespan(moved)
            if not all(each.first < low and high < each.last for each in owners):
                broken_at_an_end += value < case.value + change
                continue
            others = sum(
                case.setups(each, case.jobs(each, moved)) - case.setups(each, case.jobs(each))
                for each in owners
                if each != component
            )
            assert value >= case.value + change + others
            single, several = single + (len(owners) == 1), several + (len(owners) > 1)
            broken_by_overlap += value < case.value + change
    assert min(single, several) > 50
    assert min(broken_at_an_end, broken_by_overlap) > 0
