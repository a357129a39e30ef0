"""Runs passes of beam search (`beam_pass`) on the shop and its mirror image, each with a random guide.

A node's score is a weighted sum of its latest start and its machines' ends, less the prices of its placed
jobs. A price is what the job is expected to add. It begins with the job's work, and rises for a job that
earlier passes placed late.
"""

import numpy as np

from gpusched.backends.draws import below
from gpusched.model.numbers.units import Ints
from gpusched.model.operations import NO_MACHINE
from gpusched.variants.no_wait.routes import Routes
from gpusched.variants.no_wait.search.beam_pass import SURVEYED, Pass, Tables, beam_pass
from gpusched.variants.no_wait.search.tables import bytes_per_node, make_pass, make_tables, work_of
from gpusched.variants.no_wait.search.workers import Workers
from gpusched.variants.no_wait.starts import in_sequence, jobs_at_once, kinds_of, makespan, one_by_one

# Tables grow with the square of the jobs, so a large shop is scheduled in batches.
BATCH_JOBS, FEWEST_BATCH_JOBS = 200, 32
MAX_PAIRS = 300_000  # of jobs in all batches
OFFERS = 8  # how often a round over the batches reports its best schedule
PASS_BYTES, TOTAL_BYTES = 2**27, 2**31

# In thousandths. A guide draws each of the first three from its range.
FLOOR_WEIGHTS = (0, 1600)  # the weight of the latest start, against that of all machines
WORK_SHARES = (750, 1250)  # how much of a job's price follows its work
BIASES = (-200, 600)  # how much prices favour the order of the best schedule, or shun it
BIAS_JOBS = 20  # with more, the bias fades, as it would hide too many good successors
LEARNING = 120  # the change in price for a job that waits throughout a pass


class Beams:
    def __init__(self, workers: Workers) -> None:
        self._workers = workers
        n = len(workers.routes.times)
        count = -(-n // min(BATCH_JOBS, max(FEWEST_BATCH_JOBS, MAX_PAIRS // n), jobs_at_once(workers.routes)))
        self._batches = [_Batch(workers, np.arange(first, n, count)) for first in range(count)]

    def widest(self) -> int:
        budget = min(PASS_BYTES, TOTAL_BYTES // self._workers.size)
        return max(1, budget // max(bytes_per_node(batch.tables[0]) for batch in self._batches))

    def passes(self, width: int) -> list[Ints]:
        """Each worker makes a pass over each batch. Offers the best, and returns the last batch's results."""
        for some in np.array_split(range(len(self._batches)), min(OFFERS, len(self._batches))):
            for number in some:
                schedules = self._batches[number].passes(width)
            blocks = [(batch.jobs, batch.best) for batch in self._batches]
            self._workers.offer(in_sequence(self._workers.routes, blocks))
        return schedules


class _Batch:
    def __init__(self, workers: Workers, jobs: Ints) -> None:
        self._workers, self.jobs = workers, jobs
        machines = workers.routes.machines[jobs]
        used = np.unique(machines[machines != NO_MACHINE])
        renumbered = np.where(machines == NO_MACHINE, NO_MACHINE, np.searchsorted(used, machines))
        self._routes = Routes(renumbered, workers.routes.times[jobs], len(used))
        self._kinds = kinds_of(self._routes)
        self._learnt = np.zeros(len(jobs), np.int64)  # in thousandths of a mean price
        self._made = workers.key() & 1
        self.tables: list[Tables] = []
        self.best = one_by_one(self._routes)

    def passes(self, width: int) -> list[Ints]:
        workers, routes = self._workers, self._routes
        workers.run.iterations_left()
        if not self.tables:
            ranges = routes.work_out_differences(workers.run.check_time)
            self.tables = [make_tables(routes, ranges, mirrored) for mirrored in (False, True)]
        if len(self.jobs) == len(workers.best):
            self.best = workers.best
        sides = [(self._made + worker) % 2 for worker in range(workers.size)]
        self._made += workers.size
        passes = [self._guided(side, width) for side in sides]
        calls = [(beam_pass, (self.tables[side], beam)) for side, beam in zip(sides, passes, strict=True)]
        workers.turn(calls)
        workers.run.evaluations += workers.size * width * len(self.jobs)

        self._learn(np.sum([beam.waits for beam in passes], axis=0), workers.size * SURVEYED * len(self.jobs))
        schedules = [
            makespan(routes, beam.starts) - routes.lengths - beam.starts if side else beam.starts
            for side, beam in zip(sides, passes, strict=True)
        ]
        self.best = min([self.best, *schedules], key=lambda starts: makespan(routes, starts))
        return schedules

    def _guided(self, mirrored: int, width: int) -> Pass:
        shop, key, n = self.tables[mirrored], self._workers.key(), len(self.jobs)
        floor_weight, work_share, bias = (
            low + below(key, slot, high - low + 1)
            for slot, (low, high) in enumerate((FLOOR_WEIGHTS, WORK_SHARES, BIASES))
        )
        bias = bias * min(n, BIAS_JOBS) ** 2 // n**2
        weight, work = int(shop.weights.sum()), shop.weights @ (work_of(self._routes) >> shop.coarse)
        middles = np.argsort(np.argsort(self.best + shop.lengths // 2, kind="stable"))
        earliness = (2 * middles - n) * (1 if mirrored else -1)
        shares = work_share * n * work // max(1, work.sum()) + self._learnt + bias * earliness // (2 * n)
        span = makespan(self._routes, self.best) >> shop.coarse
        prices = (1000 + floor_weight) * weight * span // (1000 * n) * shares // 1000  # shares of the mean
        return make_pass(shop, width, floor_weight * weight // 1000, prices, self._workers.halt)

    def _learn(self, waits: Ints, most: int) -> None:
        """Raises the prices of jobs that were placed late. Identical jobs get the mean of their changes."""
        totals = np.zeros(len(waits), np.int64)
        np.add.at(totals, self._kinds, waits)
        waits = totals[self._kinds] // np.bincount(self._kinds)[self._kinds]
        self._learnt += (2 * LEARNING * (waits - waits.sum() // len(waits)) + most) // (2 * most)
