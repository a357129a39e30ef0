"""The Python side of a beam search: it owns the arrays, and runs the kernels of `growth` level by level."""

from math import isqrt

import numpy as np
from numpy.typing import NDArray

from gpusched.backends.beams import (
    MEMORY_MB,
    Beam,
    Guide,
    PricedGuide,
    bytes_per_node,
    time_shift,
    value_shift,
)
from gpusched.backends.cpu.beam.growth import (
    Parts,
    Selection,
    build_children,
    merge_shortlists,
    shortlist_children,
)
from gpusched.backends.cpu.beam.levels import UNPLACED_WORK, Level, MakespanLevel, Nodes, SumLevel
from gpusched.backends.cpu.beam.ranking import Children, Idle, Priced, PricedMakespan, PricedSum
from gpusched.backends.cpu.beam.shortlist import Shortlist
from gpusched.backends.cpu.workspace import job_table, narrowest
from gpusched.backends.native.cores import usable_cores
from gpusched.backends.native.costs import rule_of
from gpusched.backends.native.free_memory import free_bytes
from gpusched.backends.native.lanes import VECTOR_BYTES
from gpusched.backends.native.memory import aligned_copy, aligned_zeros
from gpusched.backends.native.thread_pool import WORTH_A_THREAD, ThreadPool
from gpusched.model.numbers.units import Ints
from gpusched.model.problem import Problem

MAX_PARTS = 16  # each has a shortlist as long as the whole beam, and they are merged on one thread
LEVELS_BETWEEN_REPACKS = 4

SHARE_OF_FREE_MEMORY = 0.5

LEAST_SAMPLED = 512  # in a smaller level, a sample would be too large a share of the nodes
SAMPLE_MARGIN = 6  # the sample keeps so many square roots of its size more than its share
NO_SAMPLE = Selection(0, 0, 1, 0)


def widest_beam(problem: Problem, threads: int) -> int | None:
    """The width that these threads' share of the free memory holds, so that every core can run a search."""
    if (free := free_bytes()) is None:
        return None
    room = SHARE_OF_FREE_MEMORY * free
    room = max(room * min(1, threads / usable_cores()), min(room, MEMORY_MB << 20))
    return max(1, int(room) // bytes_per_node(problem))


class CpuBeam(Beam):
    def __init__(self, problem: Problem, pool: ThreadPool, width: int, cutoff: int) -> None:
        n, m = problem.times.shape
        self._problem, self._pool, self._width = problem, pool, width
        self._makespan = problem.objective.is_makespan
        table, _ = job_table(problem, signed=True)  # since a node's cost is that of its own jobs
        largest = max(problem.horizon - min(0, int(table.min())), int(table.max()))
        dtype = narrowest(largest, np.int32, np.int64)
        self._table, self._lanes = table.astype(dtype), VECTOR_BYTES // dtype.itemsize
        self._empty_ends = {0, 1}  # the same for all nodes, because those ends are filled first
        self._history: list[tuple[Ints, Ints]] = []  # for each level, its entries and the jobs in its slots

        slots, length = n + -n % self._lanes, 4 * m if self._makespan else m
        self._spare, nodes = (
            Nodes(
                np.empty(width * length, dtype),
                np.empty(width, np.int64),
                np.empty(width * slots // self._lanes, f"<u{self._lanes // 8}"),
            )
            for _ in range(2)
        )
        work = problem.times.sum(axis=0).astype(dtype)
        nodes.blocks[:length], nodes.values[0] = 0, 0
        if self._makespan:
            nodes.blocks[UNPLACED_WORK * m : (UNPLACED_WORK + 1) * m] = work
        shifts, shared = (time_shift(problem), value_shift(problem)), (pool.halt, pool.counter)
        buffers = problem.variant.module("cpu").beam_buffers(problem)
        kind = MakespanLevel if self._makespan else SumLevel
        self._level: Level = kind(
            m, 1, length, 0, cutoff, *shifts, None, work, buffers, nodes, *shared, rule_of(problem)
        )
        self._assign_slots(np.arange(n), np.ones((1, n), np.uint8))

        parts, capacity = min(pool.threads, MAX_PARTS), 2 * width + slots
        shortlists = Shortlist(*np.empty((3, parts * capacity), np.int64))
        self._parts = Parts(parts, width, capacity, NO_SAMPLE, shortlists, *np.zeros((2, parts), np.int64))
        self._scratch = [
            Children(
                aligned_zeros(slots, np.int64),
                aligned_zeros(2 * slots, dtype),
                aligned_zeros(2 * slots // self._lanes, np.int64),
            )
            for _ in range(parts)
        ]

    def advance(self, guide: Guide) -> int:
        level, ranking, pool = self._level, self._laid_out(guide), self._pool
        shortlisted, alive = self._shortlist(ranking, self._sample())
        if shortlisted < min(alive, self._width):  # the sample's limit was too low
            self._shortlist(ranking, NO_SAMPLE)
        entries = self._parts.shortlists.entries[: min(alive, self._width)].copy()
        work = len(entries) * 8 * (level.machines + 8)
        pool.run(build_children, lambda _: (level, entries, self._spare), len(entries), work)

        self._history.append((entries, self._jobs))
        self._level = level._replace(size=len(entries), nodes=self._spare)
        self._spare = level.nodes
        if alive and len(self._history) % LEVELS_BETWEEN_REPACKS == 0:
            self._drop_unused_slots()
        return alive

    def best(self) -> tuple[list[int], int]:
        values = self._level.nodes.values[: self._level.size]
        node = int(values.argmin())
        value = int(values[node])
        ends: tuple[list[int], list[int]] = [], []
        for entries, jobs in reversed(self._history):
            node, choice = divmod(int(entries[node]), 1 << 32)
            ends[choice & 1].append(int(jobs[choice >> 1]))
        return ends[0][::-1] + ends[1], value

    def _sample(self) -> Selection:
        size = self._level.size
        if size < max(LEAST_SAMPLED, self._width):
            return NO_SAMPLE
        step = isqrt(size) // 2
        return Selection(step // 2, size, step, size // step + SAMPLE_MARGIN * isqrt(size // step))

    def _shortlist(self, ranking: Priced | Idle, sample: Selection) -> tuple[int, int]:
        """Leaves the best children in the first shortlist.

        Returns how many children the parts had shortlisted, and how many the cutoff left.
        """
        level, pool = self._level, self._pool
        per_cell = 5 if isinstance(ranking, Priced) else 30
        work = level.size * (level.vectors + 2) * (level.machines + 8) * per_cell
        number = max(1, min(self._parts.number, int(work / WORTH_A_THREAD)))
        parts = self._parts._replace(number=number, sample=sample)
        pool.run(shortlist_children, lambda t: (level, ranking, self._scratch[t], parts), number, work)
        if number > 1:
            pool.run(merge_shortlists, lambda _: (parts,), 1, 0)
        return sum(parts.lengths[:number].tolist()), sum(parts.alive[:number].tolist())

    def _laid_out(self, guide: Guide) -> Priced | Idle:
        if not isinstance(guide, PricedGuide):
            empty_end = min(self._empty_ends, default=-1)
            self._empty_ends.discard(empty_end)
            return Idle(guide.base, guide.slope, empty_end)
        self._empty_ends.discard(guide.backward)
        weights, probe = (each.astype(self._table.dtype) for each in (guide.machine_weights, guide.probe))
        prices = guide.prices.take(self._jobs, mode="clip")
        kind = PricedMakespan if self._makespan else PricedSum
        return kind(int(guide.backward), guide.value_weight, guide.front_weight, weights, prices, probe)

    def _drop_unused_slots(self) -> None:
        level = self._level
        most = self._lanes * (level.vectors - 1 - level.vectors // 16)  # for a repacking to be worth its time
        if self._problem.num_jobs - len(self._history) > most:
            return
        free = level.nodes.free[: level.size * level.vectors].reshape(level.size, level.vectors)
        free_in_any = np.bitwise_or.reduce(free.T.copy(), axis=1).astype(free.dtype)
        used = np.flatnonzero(np.unpackbits(free_in_any.view(np.uint8), bitorder="little"))
        if 0 < len(used) <= most:
            bits = np.unpackbits(free.view(np.uint8), axis=1, bitorder="little")
            self._assign_slots(self._jobs[used], bits.take(used, axis=1))

    def _assign_slots(self, jobs: Ints, free: NDArray[np.uint8]) -> None:
        """`free[node, i]` says whether `jobs[i]` is unplaced. The blank job fills up the last vector."""
        padding, level = -len(jobs) % self._lanes, self._level
        self._jobs = np.r_[jobs, np.full(padding, self._problem.num_jobs)]
        vectors = len(self._jobs) // self._lanes
        rows = self._table[self._jobs].reshape(vectors, self._lanes, -1)
        bits = np.packbits(np.pad(free, ((0, 0), (0, padding))), axis=1, bitorder="little")
        level.nodes.free[: len(free) * vectors] = bits.ravel().view(level.nodes.free.dtype)
        self._level = level._replace(vectors=vectors, columns=aligned_copy(rows.transpose(0, 2, 1)).ravel())
