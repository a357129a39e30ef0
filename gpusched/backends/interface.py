"""What a backend does. Algorithms see this and nothing of the backend behind it.

The `reference` backend is the definition of every operation, down to its random draws and its ties. Any
other backend gives exactly the same answers.
"""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from enum import IntEnum
from typing import Any, ClassVar

import numpy as np
from numpy.typing import NDArray

from gpusched.backends.beams import Beam
from gpusched.backends.populations import HostPopulation, Population
from gpusched.backends.ranks import even_keys
from gpusched.backends.stopwatch import Stopwatch
from gpusched.errors import BackendError
from gpusched.model.arguments.orders import require_permutations
from gpusched.model.numbers.units import Ints
from gpusched.model.problem import Problem
from gpusched.model.variant import DecodedVariant

# Permutations [B, n] in the backend's own memory. A search may take their length, slice their rows, and
# assign one such slice to another. All else goes through the backend.
Orders = Any
Keys = Any  # the rank coding [B, job] of some orders, in the backend's memory; `download` takes it too


class Move(IntEnum):
    """What the move (i, j) does to an order."""

    INSERT = 0  # the job at position i ends up at position j
    SWAP = 1  # the jobs at i and j change places
    ADJACENT = 2  # the same, with j = i + 1
    INVERT = 3  # the stretch from i to j is reversed

    def count(self, num_jobs: int) -> int:
        """How many moves an order has."""
        pairs = num_jobs * (num_jobs - 1)
        return {Move.INSERT: pairs, Move.ADJACENT: num_jobs - 1}.get(self, pairs // 2)


class Crossover(IntEnum):
    """What a child keeps of its first parent. The other jobs come from the second."""

    PMX = 0  # the middle; the rest keep their positions in the second parent where they can
    ONE_POINT = 1  # the start; the rest follow the second parent's order
    MX = 2  # the middle; likewise
    LRX = 3  # both ends; likewise


MOVES = {move.name.lower(): move for move in Move}
CROSSOVERS = {crossover.name.lower().replace("_", "-"): crossover for crossover in Crossover}

# Automatic mutation gives up after this many rounds: a small shop has fewer orders than a population has.
MUTATION_ROUNDS = 4


@dataclass(frozen=True)
class Breeding:
    """How one generation is made from the last."""

    elite: int  # so many of the best are copied to the first rows; children fill the others
    pools: tuple[int, int]  # each of the two parents is drawn from so many of the best
    crossovers: tuple[Crossover, ...]  # used in turn, row by row
    mutation: Move
    chance: int  # of a mutation for each child, out of 2**32
    automatic: bool  # whether a child that equals an earlier row is mutated as well


@dataclass(frozen=True)
class TabuRule:
    """A job that has been moved is tabu for `shortest` to `longest` steps, drawn anew each time."""

    move: Move
    shortest: int
    longest: int
    gap: int = 0  # an insert takes its job further than so many places: 0, or 1 if n is 3 or more


@dataclass(frozen=True)
class AnnealingRule:
    """What a step of annealing proposes."""

    move: Move
    gap: int = 0  # as in `TabuRule`
    ranked: bool = False  # whether a random job gets a random key instead; the move is then an insert


@dataclass(frozen=True)
class GreedyRule:
    """One step of iterated greedy."""

    removed: int  # how many jobs are taken out and put back, from 1 to n - 1
    partial: bool  # whether the remaining jobs are improved before that
    window: int  # for a sum objective, the local search tries a job at so many places around its own


@dataclass(frozen=True)
class HeatBathRule:
    """What a step of heat-bath annealing tries. Each field is a chance, out of `CHANCES`."""

    swaps: int  # that it swaps two jobs, and does not insert
    blocks: int  # that an insert takes several neighbouring jobs
    by_family: int  # that its blocks and places follow the families


Rule = Breeding | TabuRule | AnnealingRule | GreedyRule | HeatBathRule

CHANCES = 256
CANDIDATES = 32  # a step of heat-bath annealing chooses among so many moves at most
LONGEST_BLOCK = 4  # unless it is a run of one family

# A local search ends after so many moves (makespan) or passes over the jobs (sums), to bound a step's time.
DESCENT_MOVES = 32
DESCENT_PASSES = 8

# A walker draws one of so many thresholds, and accepts an order that is worse by no more than that.
THRESHOLDS = 1024


class Halted(Exception):
    """The time ran out inside an operation, which was abandoned. Orders are still permutations."""


class FailedSelfTest(BackendError):
    """A kernel was about to run that gives wrong answers. From now on, `auto` does without that device."""


class Walkers(ABC):
    """Independent local searches that can be resumed. Splitting their steps into calls changes nothing."""

    orders: Orders  # where each walker is now
    best_orders: Orders  # for each walker, the first order at which it had its best value

    @abstractmethod
    def advance(self, steps: int) -> Ints:
        """Takes `steps` steps, at least one, and returns each walker's best value after each: [B, steps]."""

    def advance_against(self, steps: int, record: int) -> Ints:
        """The same, but if no walker has a value below `record`, the last column alone will do."""
        return self.advance(steps)


class ThresholdWalkers(Walkers):
    """Walkers that accept a worse order now and then."""

    @abstractmethod
    def set_thresholds(self, thresholds: Ints) -> None:
        """Sets the `THRESHOLDS` for the steps to come. Until then they are all 0."""


class Backend(ABC):
    """Evaluates orders of one problem. Values are int64 ticks and come back as NumPy arrays.

    An operation that runs long may raise `Halted` once the stopwatch has expired. One whose device fails
    raises `BackendError`. A backend serves one caller at a time.
    """

    name: ClassVar[str]

    def __init__(self, problem: Problem, stopwatch: Stopwatch) -> None:
        self.problem = problem
        self.stopwatch = stopwatch
        self.threads = 1
        self.host_threads = 1  # for a search that has kernels of its own, which run on the host
        self.device: int | None = None  # its GPU

    def rows_to_fill(self, rule: Rule) -> int:
        """How many walkers, or orders of a population, a search by this rule should have under a time limit.

        A CPU gives each thread a walker of iterated greedy or of the heat bath. Others keep their defaults.
        """
        return self.threads if isinstance(rule, GreedyRule | HeatBathRule) else 1

    def upload(self, rows: NDArray[Any]) -> Orders:
        """Takes integer rows [B, n] if all are permutations. The result may share their memory."""
        require_permutations(rows)
        return np.ascontiguousarray(rows, dtype=np.int32)

    def download(self, orders: Orders) -> NDArray[np.int32]:
        """A copy of the orders on the host."""
        return np.array(orders)

    def encode(self, orders: Orders) -> Keys:
        """Evenly spaced keys for the orders."""
        return even_keys(self.download(orders))

    def decode(self, order: NDArray[np.integer]) -> Ints:
        """For a `DecodedVariant` and one order on the host, the solution that it stands for."""
        assert isinstance(self.problem.variant, DecodedVariant)
        return self.problem.variant.decode(order.astype(np.int64))

    @abstractmethod
    def evaluate(self, orders: Orders) -> Ints:
        """The value of each order: [B]."""

    def simulate(self, order: Orders) -> Ints:
        """With `Capability.SCENARIOS`, when each job of one order [1, n] ends in each: [scenario, job]."""
        return self.problem.variant.module(self.name).simulate(self, order)

    @abstractmethod
    def scan(self, orders: Orders, move: Move) -> Ints:
        """The value after each move (i, j) on each order: [B, n, n], or [B, n - 1] for adjacent swaps.

        The diagonal holds the order's own value. Swaps and inversions are symmetric.
        """

    @abstractmethod
    def insert_jobs(self, orders: Orders, start: int, stop: int, latest: bool) -> None:
        """Builds up each order in place, as NEH does.

        For each position from `start` to `stop - 1` in turn, its job goes where it gives the jobs up to that
        position their lowest value. A tie goes to the earliest place, or with `latest` to the latest.
        """

    @abstractmethod
    def breed(self, population: Orders, ranking: Ints, rule: Breeding, seed: int) -> Orders:
        """The next generation. `ranking` lists the rows from best to worst; n is 2 or more."""

    @abstractmethod
    def breed_ranked(
        self, population: Orders, keys: Keys, ranking: Ints, rule: Breeding, seed: int
    ) -> tuple[Orders, Keys]:
        """The same on rank coding, whose own crossover and mutation take the place of the rule's."""

    def population(self, orders: Orders, keys: Keys | None, values: Ints, rule: Breeding) -> Population:
        """A population of these orders, which it may overwrite, with their values and any rank coding."""
        return HostPopulation(self, orders, keys, values, rule)

    @abstractmethod
    def annealing_walkers(self, orders: Orders, rule: AnnealingRule, seed: int) -> ThresholdWalkers:
        """An annealing chain from a copy of each order; n is 2 or more."""

    @abstractmethod
    def heat_bath_walkers(self, orders: Orders, rule: HeatBathRule, seed: int) -> ThresholdWalkers:
        """A chain of heat-bath annealing from a copy of each order."""

    @abstractmethod
    def tabu_walkers(self, orders: Orders, rule: TabuRule, seed: int) -> Walkers:
        """A tabu search from a copy of each order; n is 2 or more."""

    @abstractmethod
    def greedy_walkers(self, orders: Orders, rule: GreedyRule, seed: int) -> ThresholdWalkers:
        """An iterated greedy search from a copy of each order."""

    def widest_beam(self) -> int | None:
        """The width that there is room for now, if the backend can tell."""
        return None

    def close(self) -> None:  # noqa: B027 (only a device has any)
        """Gives a device's memory back to other programs. No operation may follow."""

    @abstractmethod
    def beam(self, width: int, cutoff: int) -> Beam:
        """One pass of beam search, with `Capability.BEAMS`, for an order whose value is below `cutoff`."""
