"""The backend's operations. Each lays out its arrays, estimates its work, and runs a kernel on the pool."""

from collections.abc import Callable
from functools import cache, cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from gpusched.backends import interface
from gpusched.backends.beams import Beam
from gpusched.backends.cpu.beam.host import CpuBeam, widest_beam
from gpusched.backends.cpu.evaluation import scans
from gpusched.backends.cpu.evaluation.best_place import insert_jobs
from gpusched.backends.cpu.evaluation.makespan_inserts import OVERHANG
from gpusched.backends.cpu.evaluation.population import CHECK_ROWS, check_orders, evaluate_orders
from gpusched.backends.cpu.evaluation.proposals import Proposals, make_proposals
from gpusched.backends.cpu.search.annealing import Annealing, advance_annealing
from gpusched.backends.cpu.search.breeding import Generation, breed_children, mutate_repeats
from gpusched.backends.cpu.search.greedy import Greedy, advance_greedy
from gpusched.backends.cpu.search.heat_bath import HeatBath, advance_heat_bath, make_heat_bath
from gpusched.backends.cpu.search.tabu import TabuState, advance_tabu
from gpusched.backends.cpu.search.walkers import KernelWalkers, ThresholdKernelWalkers
from gpusched.backends.cpu.workspace import Workspace, lanes_of, with_own_scratch
from gpusched.backends.interface import THRESHOLDS, Backend, Keys, Move, Orders, ThresholdWalkers, Walkers
from gpusched.backends.native.cores import usable_cores
from gpusched.backends.native.costs import KNOWN_OBJECTIVES
from gpusched.backends.native.memory import aligned_zeros
from gpusched.backends.native.thread_pool import WORTH_WATCHING, ThreadPool
from gpusched.backends.stopwatch import Stopwatch
from gpusched.model.arguments.orders import require_permutations
from gpusched.model.numbers.units import Ints
from gpusched.model.problem import Problem

_JOB, _VALUE = np.dtype(np.int32), np.dtype(np.int64)  # NumPy takes these faster than the scalar types
_NO_KEYS = np.empty((0, 0), np.int32)  # what kernels get without rank coding

SHORT_ORDER = 40  # Python checks one such order in less time than it takes to call a kernel
FEW_CELLS = 2048  # NumPy checks so many in microseconds, so most searches compile no check


class CpuBackend(Backend):
    name = "cpu"

    def __init__(self, problem: Problem, stopwatch: Stopwatch, threads: int | None) -> None:
        super().__init__(problem, stopwatch)
        threads = usable_cores() if threads is None else int(threads)
        self.threads = self.host_threads = threads
        self.pool = ThreadPool(self.threads, stopwatch)
        problem.objective.require_known(KNOWN_OBJECTIVES, self.name)
        with stopwatch.loading():
            self._variant = problem.variant.module(self.name)
        space, self.work = self._variant.prepare(problem, self.pool.halt, self.pool.counter)
        self._spaces = [space]
        self._neighbourhoods: dict[tuple[int, Move], scans.Neighbourhood] = {}
        self._proposals: dict[int, Proposals] = {}
        self.lanes = lanes_of(self._spaces[0])
        self._jobs = list(range(min(problem.num_jobs, SHORT_ORDER)))

    def space(self, thread: int) -> Workspace:
        while len(self._spaces) <= thread:
            self._spaces.append(with_own_scratch(self._spaces[0]))
        return self._spaces[thread]

    def scanner(self, thread: int, move: Move) -> tuple[Workspace, scans.Neighbourhood]:
        if (thread, move) not in self._neighbourhoods:
            self._neighbourhoods[thread, move] = scans.make_neighbourhood(self._spaces[0], move)
        return self.space(thread), self._neighbourhoods[thread, move]

    def proposer(self, thread: int) -> tuple[Workspace, Proposals]:
        if thread not in self._proposals:
            self._proposals[thread] = make_proposals(self._spaces[0])
        return self.space(thread), self._proposals[thread]

    def upload(self, rows: NDArray[Any]) -> Orders:
        if rows.shape == (1, len(self._jobs)) and sorted(rows.tolist()[0]) == self._jobs:
            return rows.astype(_JOB, "C")
        if rows.size <= FEW_CELLS:
            return np.require(super().upload(rows), requirements="A")
        cells = rows
        if rows.dtype != np.int32 or not (rows.flags.c_contiguous and rows.flags.aligned):
            # Casting to int64 makes an outsized uint64 negative, so it cannot wrap round to a job number.
            cells = np.require(rows, np.int32 if np.can_cast(rows.dtype, np.int32) else np.int64, ["C", "A"])
        faulty, counter, marks = np.zeros(1, dtype=bool), self.pool.counter, CHECK_ROWS * rows.shape[1]
        self.pool.run(
            check_orders, lambda _: (counter, cells, np.empty(marks, np.uint8), faulty), len(rows), rows.size
        )
        if faulty[0]:
            require_permutations(rows)  # names the fault
        return cells.astype(np.int32, copy=False)

    def decode(self, order: NDArray[np.integer]) -> Ints:
        return self._variant.decode(self, order)

    def evaluate(self, orders: Orders) -> Ints:
        values = np.empty(len(orders), _VALUE)
        if len(orders) <= self.lanes and self.work.vector < WORTH_WATCHING:  # too little to share or watch
            self.pool.call(self._evaluation, (self._spaces[0], orders, values))
            return values
        vectors = -(-len(orders) // self.lanes)
        work = vectors * self.work.vector
        self.pool.run(evaluate_orders, lambda t: (self.space(t), orders, values), vectors, work)
        return values

    @cached_property
    def _evaluation(self) -> Callable[..., Any]:
        """Looked up once, since that takes as long as evaluating a small order."""
        arguments = (self._spaces[0], np.empty((0, 0), _JOB), np.empty(0, _VALUE))
        return evaluate_orders.compiled_for(arguments, self.stopwatch)

    def scan(self, orders: Orders, move: Move) -> Ints:
        count, n = orders.shape
        work = count * self.work.scans[move]
        if move == Move.INSERT and self.problem.objective.is_makespan:
            padded = np.empty((count, n * n + 2 * OVERHANG), dtype=np.int64)
            self.pool.run(scans.scan_makespan_inserts, lambda t: (self.space(t), orders, padded), count, work)
            values = padded[:, OVERHANG:-OVERHANG]
        else:
            values = np.empty((count, n - 1 if move == Move.ADJACENT else n * n), dtype=np.int64)
            self.pool.run(scans.scan_orders, lambda t: (*self.scanner(t, move), orders, values), count, work)
        if move == Move.ADJACENT:
            return values
        values = values.reshape(count, n, n)
        return values.transpose(0, 2, 1) if move == Move.INSERT else values

    def insert_jobs(self, orders: Orders, start: int, stop: int, latest: bool) -> None:
        work = len(orders) * (stop - start) * self.work.insertion
        self.pool.run(insert_jobs, lambda t: (self.space(t), orders, start, stop, latest), len(orders), work)

    def breed(self, population: Orders, ranking: Ints, rule: interface.Breeding, seed: int) -> Orders:
        return self.breed_ranked(population, _NO_KEYS, ranking, rule, seed)[0]

    def breed_ranked(
        self, population: Orders, keys: Keys, ranking: Ints, rule: interface.Breeding, seed: int
    ) -> tuple[Orders, Keys]:
        size, n = population.shape
        plan = Generation(
            np.uint64(seed),
            size,
            rule.elite,
            *rule.pools,
            np.array(rule.crossovers, dtype=np.int64),
            len(rule.crossovers),
            int(rule.mutation),
            rule.chance,
            population,
            np.ascontiguousarray(ranking, dtype=np.int64),
            np.empty_like(population),
            keys is not _NO_KEYS,
            keys,
            np.empty_like(keys),
        )
        work = 3 * population.size
        self.pool.run(
            breed_children, lambda t: (self.space(t), np.empty(2 * n + 1, np.int32), plan), size, work
        )
        if rule.automatic:
            hashes, slots = np.empty(size, np.uint32), np.empty(2 << size.bit_length(), np.int32)
            self.pool.run(mutate_repeats, lambda t: (self.space(t), plan, hashes, slots), 1, population.size)
        return plan.children, plan.keys

    def annealing_walkers(self, orders: Orders, rule: interface.AnnealingRule, seed: int) -> ThresholdWalkers:
        keys = self.encode(orders) if rule.ranked else _NO_KEYS
        state = Annealing(int(rule.move), rule.gap, rule.ranked, np.zeros(THRESHOLDS, dtype=np.int64), keys)
        walk = advance_annealing, lambda t: (*self.proposer(t), state), orders, seed, self.work.proposal
        return ThresholdKernelWalkers(state.thresholds, self.pool, *walk)

    def heat_bath_walkers(self, orders: Orders, rule: interface.HeatBathRule, seed: int) -> ThresholdWalkers:
        thresholds, families = np.zeros(THRESHOLDS, _VALUE), self.problem.ticks.setup_rows.astype(_JOB)
        values = self.evaluate(orders)

        @cache
        def arguments(thread: int) -> tuple[Workspace, HeatBath]:
            return self.space(thread), make_heat_bath(self.space(thread), rule, thresholds, families, values)

        work = self.work.vector * interface.CANDIDATES / self.lanes
        return ThresholdKernelWalkers(thresholds, self.pool, advance_heat_bath, arguments, orders, seed, work)

    def tabu_walkers(self, orders: Orders, rule: interface.TabuRule, seed: int) -> Walkers:
        no_move = int(np.iinfo(self._spaces[0].values.dtype).max)
        free_from = np.zeros(orders.shape, dtype=np.int64)
        state = TabuState(rule.shortest, rule.longest, rule.gap, no_move, free_from)
        work = self.work.scans[rule.move]
        return KernelWalkers(
            self.pool, advance_tabu, lambda t: (*self.scanner(t, rule.move), state), orders, seed, work
        )

    def greedy_walkers(self, orders: Orders, rule: interface.GreedyRule, seed: int) -> ThresholdWalkers:
        n = self.problem.num_jobs
        makespan, thresholds = self.problem.objective.is_makespan, np.zeros(THRESHOLDS, dtype=np.int64)

        @cache
        def arguments(thread: int) -> tuple[Workspace, Greedy]:
            # Sums use no table, so they get the smallest.
            space, moves = self.scanner(thread, Move.INSERT if makespan else Move.ADJACENT)
            trial = aligned_zeros(n, np.int32)
            return space, Greedy(rule.removed, rule.partial, rule.window, thresholds, trial, moves)

        descent = self.work.scans[Move.INSERT] * (8 if makespan else 4 * min(1, rule.window / n))
        work = descent + rule.removed * self.work.insertion
        return ThresholdKernelWalkers(thresholds, self.pool, advance_greedy, arguments, orders, seed, work)

    def widest_beam(self) -> int | None:
        return widest_beam(self.problem, self.pool.threads)

    def beam(self, width: int, cutoff: int) -> Beam:
        return CpuBeam(self.problem, self.pool, width, cutoff)
