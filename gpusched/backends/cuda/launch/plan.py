"""Chooses how an operation is spread over the card. No choice changes a result.

The unit of cost is the time that a warp takes over one job on one machine of a plain shop, on a fully
occupied multiprocessor. The constants are estimates from instruction counts, and were not fitted to a card.
"""

from dataclasses import dataclass
from math import ceil
from typing import NamedTuple

from gpusched.backends.cuda.device.kernels import MAX_WARPS, WARP
from gpusched.backends.cuda.device.probe import Card
from gpusched.backends.cuda.launch.layout import THREAD_OVERHEAD, Layout, Work
from gpusched.backends.interface import Move

WARPS_PER_PROCESSOR = 16  # four for each scheduler hide the latency of a chain of integer operations
LAUNCH_COST = 3000
SAFE_COST = 2**20  # far below any watchdog's limit on any card
WAVES = 4  # a grid is at most so many times what the card runs at once; beyond that, warps loop
KEYS_PER_WARP = 256  # in a selection; with fewer, a warp would mostly count digits
KEYS_FOR_ONE_BLOCK = 2**14  # up to here, a selection in one launch beats a launch for each stage


@dataclass(frozen=True)
class Override:
    """Overrules the planner, so that checks can reach every path. None leaves a choice to it."""

    lanes: int | None = None  # that share a front: 1 or 32
    fused: bool | None = None  # whether one block takes all of an order's steps, or of a selection's stages
    staged: bool | None = None  # False keeps the jobs out of shared memory even if they fit


@dataclass(frozen=True)
class Plan:
    lanes: int
    fused: bool
    rounds: int  # for each order; a round is a task for every team of a warp
    cost: int  # for all the orders


class Effort(NamedTuple):
    """A scan that a block takes in several turns."""

    cost: int  # of one turn, for all the orders
    parts: int


def scan_work(layout: Layout, move: Move) -> Work:
    n = layout.num_jobs
    if layout.joins and move == Move.INSERT:
        return Work(2 * (n - 1), n // 2 + 1, passes=3)
    if not layout.resumes:
        return Work(move.count(n), n)
    if not layout.joins:
        return Work(move.count(n), n - n // 3)
    return Work(move.count(n), 2 if move == Move.ADJACENT else n // 3 + 2)


def insertion_work(layout: Layout, length: int) -> Work:
    if layout.joins:
        return Work(length + 1, 1, passes=2)
    return Work(length + 1, (length // 2 if layout.resumes else length) + 1)


def descent_work(layout: Layout, window: int, lanes: int) -> Work:
    """One scan of iterated greedy's local search. For sums it takes as many jobs as a block has teams for."""
    if not layout.sums:
        return scan_work(layout, Move.INSERT)
    jobs = max(1, min(layout.num_jobs, MAX_WARPS * WARP // lanes // window))
    return Work(jobs * window, layout.num_jobs)


def ranking_cost(machines: int, children: int, priced: bool) -> int:
    """The cost for each lane to rank so many children. The idle guide makes three passes, and divides."""
    return children * (machines * (8 if priced else 32) + 4 * THREAD_OVERHEAD)


def largest_grid(card: Card) -> int:
    """The most warps that a launch may have."""
    return WAVES * card.processors * WARPS_PER_PROCESSOR


class Planner:
    def __init__(self, layout: Layout, card: Card, override: Override, most_warps: int | None = None) -> None:
        """`most_warps` limits the grids of a shop whose workspace serves only so many."""
        self._layout, self._override = layout, override
        self._processors = card.processors
        self.most_warps = most_warps or largest_grid(card)
        self.width = min(card.processors * WARPS_PER_PROCESSOR, self.most_warps)  # warps that fill the card
        self._teams = (override.lanes,) if override.lanes in layout.teams else layout.teams

    def spread(self, count: int, work: Work, lanes: int | None = None) -> Plan:
        """Shares the work of `count` orders among the card's warps, by default in the quicker teams."""
        if lanes is None:
            return min((self.spread(count, work, each) for each in self._teams), key=lambda plan: plan.cost)
        rounds = ceil(work.tasks * lanes / WARP)
        waves = ceil(count * rounds / self.width)
        return Plan(lanes, False, rounds, waves * self._layout.round_cost(work, lanes))

    def step(self, count: int, work: Work) -> Plan:
        """The quickest way to take a step of a search, which may be to give each order to one block."""
        spread = self.spread(count, work)
        fused = self.quickest_in_blocks(count, work)
        if self._override.fused is not None:
            return fused if self._override.fused else spread
        in_three_launches = spread.cost + self._fronts(count) + 3 * LAUNCH_COST
        return fused if fused.cost <= min(in_three_launches, SAFE_COST) else spread

    def in_blocks(self, count: int, work: Work, lanes: int) -> Plan:
        """A step for which each order has a block to itself."""
        rounds = ceil(work.tasks * lanes / WARP)
        step = self._fronts(1) + ceil(rounds / MAX_WARPS) * self._layout.round_cost(work, lanes)
        return Plan(lanes, True, rounds, ceil(count * min(rounds, MAX_WARPS) / self.width) * step)

    def walker_block(self, window: int) -> tuple[int, int]:
        """The lanes of a team, and the warps of a block, for a walker of iterated greedy."""
        plan = self.quickest_in_blocks(1, descent_work(self._layout, window, 1))
        return plan.lanes, self.block_warps(plan)

    def block_warps(self, plan: Plan) -> int:
        """For a block that has an order to itself."""
        return min(MAX_WARPS, max(plan.rounds, self._layout.sides))

    def chains(self, count: int) -> Plan:
        """A round of so many chains, in which each team tries a step of annealing or a heat bath's move."""
        return self.spread(count, Work(1, self._layout.num_jobs), self._teams[0])

    def turns(self, count: int, work: Work, lanes: int, warps: int, budget: int) -> Effort:
        """Splits the work of `count` blocks into turns within the budget, of a round at least."""
        waves, rounds = ceil(count * warps / self.width), ceil(work.tasks * lanes / WARP / warps)
        round_cost = waves * self._layout.round_cost(work, lanes)
        per_turn = max(1, min(rounds, budget // round_cost))
        return Effort(waves * self._fronts(1) + per_turn * round_cost, max(1, ceil(rounds / per_turn)))

    def selects_in_one_block(self, keys: int) -> bool:
        return keys <= KEYS_FOR_ONE_BLOCK if self._override.fused is None else self._override.fused

    def selection_grid(self, keys: int, one_block: bool) -> tuple[int, int]:
        if one_block:
            return 1, min(MAX_WARPS, ceil(keys / KEYS_PER_WARP))
        return self.grid(min(self.width, ceil(keys / WARP)))

    def most_selecting_warps(self, keys: int) -> int:
        """No grid for up to so many keys has more."""
        return min(self.width, ceil(keys / WARP)) + MAX_WARPS

    def warps_per_order(self, count: int, plan: Plan) -> int:
        return max(1, min(plan.rounds, self.most_warps // count))

    def grid(self, warps: int) -> tuple[int, int]:
        """Blocks, and warps in each, for at least `warps`. Few warps get small blocks, to spread out."""
        per_block = min(warps, MAX_WARPS, max(2, ceil(warps / self._processors)))
        return ceil(warps / per_block), per_block

    def quickest_in_blocks(self, count: int, work: Work) -> Plan:
        return min((self.in_blocks(count, work, lanes) for lanes in self._teams), key=lambda plan: plan.cost)

    def _fronts(self, count: int) -> int:
        return self.spread(count, Work(self._layout.sides, self._layout.num_jobs), WARP).cost
