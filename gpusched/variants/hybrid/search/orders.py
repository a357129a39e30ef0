"""The default solver's search of orders, which the run's backend evaluates with one decoder."""

import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from gpusched.backends.draws import below, shuffled
from gpusched.backends.interface import THRESHOLDS, Orders
from gpusched.model.numbers.units import INT64_MAX, Ints
from gpusched.model.operations import NO_MACHINE
from gpusched.model.problem import Problem, problem_of
from gpusched.search.arithmetic import exp, thresholds
from gpusched.search.dispatching import in_batches
from gpusched.search.run import Run, Stream
from gpusched.variants.hybrid.decoding import DISPATCH, PERMUTATION
from gpusched.variants.hybrid.line import MAX_HORIZON, Line
from gpusched.variants.hybrid.search.annealing import first_temperature
from gpusched.variants.hybrid.search.chains import Found, work_in
from gpusched.variants.hybrid.search.neighbours import fill_neighbours
from gpusched.variants.hybrid.variant import Hybrid, hybrid_of, with_line

NEIGHBOURS = 32  # in a step of annealing
STEP_WORK = 5000  # of such a step, besides decoding
MOST_STEPS = 60  # for each pair of jobs, if a cooling had the whole budget
COOLING = 2.2  # the temperature falls by the factor e to this power
# First temperatures: for the makespan in typical times, and else as a share of `first_temperature`.
MAKESPAN_TEMPERATURE, WITH_SETUPS, OTHER_TEMPERATURE = 0.06, 0.15, 0.3


class Way(NamedTuple):
    """A way to turn orders into schedules. A mirrored one schedules the jobs backward from the end."""

    decoder: str
    mirrored: bool

    def __str__(self) -> str:
        return f"{self.decoder}, mirrored" if self.mirrored else self.decoder

    def work(self, line: Line) -> float:
        """Of decoding one order among many."""
        cells = line.times.size * (1 + line.has_setups + 3 * line.has_downtime)
        queue = 8 + line.num_jobs / (30 if self.decoder == DISPATCH else 300)
        return (cells + line.visits.size * queue * (self.decoder != PERMUTATION)) / 16


def ways_for(problem: Problem) -> list[Way]:
    """The cheapest first. With one stage all decoders agree."""
    variant, line = hybrid_of(problem), hybrid_of(problem).line
    if line.num_stages == 1:
        return [Way(variant.decoder, False)]
    mirrors = problem.objective.is_makespan and line.is_reversible and not line.release.any()
    mirrors = mirrors and line.mirrored().horizon <= MAX_HORIZON  # it counts other setups as the longest
    return [
        Way(decoder, mirrored) for decoder in variant.decoders for mirrored in (False, True)[: 1 + mirrors]
    ]


class OrderSearch:
    """Holds the best order so far. It must be closed."""

    def __init__(self, run: Run, way: Way) -> None:
        problem = run.problem
        if way.mirrored:
            problem = problem_of(
                with_line(problem.ticks, hybrid_of(problem).line.mirrored()), problem.objective
            )
        self._run, self.way, self._line = run, way, hybrid_of(problem).line
        self._backend = run.open(replace(problem, variant=Hybrid(self._line, way.decoder)), run.stopwatch)
        self._order, self.value, self._coolings = np.arange(problem.num_jobs), INT64_MAX, 0

    def close(self) -> None:
        self._backend.close()

    def try_rules(self, orders: Ints) -> None:
        self._evaluate(self._backend.upload(orders))
        if self._line.has_setups:
            batches = in_batches(self._order, self._line.families, self._line.setups.shape[1])
            self._evaluate(self._backend.upload(batches))

    def try_neh(self, share: float) -> None:
        """Unless it would take more than that share of the budget."""
        problem, n = self._backend.problem, self._line.num_jobs
        if n > 2 and n * n * self.way.work(self._line) / 4 <= work_in(self._run, share):
            built = self._backend.upload(problem.objective.priority.order(problem)[None])
            self._backend.insert_jobs(built, 1, n, latest=False)
            self._evaluate(built)

    def anneal(self, share: float) -> None:
        """A step evaluates many neighbours at once, and takes the first that passes its threshold."""
        run, line, n = self._run, self._line, self._line.num_jobs
        work = NEIGHBOURS * self.way.work(line) + STEP_WORK
        steps = int(min(work_in(run, share) / work, share * MOST_STEPS * n * (n - 1)))
        if steps < n / 4:
            return
        self._coolings += 1
        key, began = run.seed(Stream.START, self._coolings) >> 2, run.stopwatch.elapsed()
        families = (line.families if line.has_setups else np.arange(n)).astype(np.int64)
        order, value, rows = self._order.astype(np.int32), self.value, np.empty((NEIGHBOURS, n), np.int32)
        fill = fill_neighbours.compiled_for((order, families, key, rows), run.stopwatch)
        temperature, entries = self._temperature(steps), np.tile(shuffled(key, 1, THRESHOLDS)[0], 2)
        for step in range(steps):
            progress = max(step / steps, (run.stopwatch.elapsed() - began) / (share * run.stopwatch.limit))
            if progress >= 1 or run.stopwatch.expired():
                break
            if step % 16 == 0:
                limits = thresholds(temperature * exp(-COOLING * progress))[entries]
            fill(order, families, key + step, rows)
            changes = self._evaluate(self._backend.upload(rows)) - value
            passes = changes <= limits[below(key, step, THRESHOLDS) :][:NEIGHBOURS]
            row = np.argmax(passes * (1 + (changes != 0)))  # one that changes nothing only if no other passes
            if passes[row]:
                order, value = rows[row].copy(), value + int(changes[row])

    def _temperature(self, steps: int) -> float:
        """With few steps for each job, there is no time to recover from a high one."""
        line, problem = self._line, self._run.problem
        if problem.objective.is_makespan:
            full = line.typical_time * (WITH_SETUPS if line.has_setups else MAKESPAN_TEMPERATURE)
        else:
            full = OTHER_TEMPERATURE * first_temperature(problem)
        return full * min(1, math.sqrt(steps / (20 * line.num_jobs)))

    def _evaluate(self, orders: Orders) -> Ints:
        values = self._backend.evaluate(orders)
        self._run.evaluations += len(values)
        if values[row := int(values.argmin())] < self.value:
            self._order, self.value = self._backend.download(orders[row : row + 1])[0], int(values[row])
        return values

    def found(self) -> Found:
        """The best order's solution, of which it also tells the run."""
        run, order = self._run, self._order
        solution = self._backend.decode(order)
        if self.way.mirrored:
            (machines, turns), last = solution[:, :, ::-1], self._line.num_machines - 1
            order, solution = (
                order[::-1],
                np.array([np.where(machines == NO_MACHINE, machines, last - machines), -turns]),
            )
        run.improve(order, [(run.iterations, self.value)], solution)
        run.check_time()
        return Found(self.value, solution)
