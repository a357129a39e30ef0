"""The first phase of the default solver, which searches orders on the run's backend with each decoder."""

from contextlib import closing
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from gpusched.backends.interface import AnnealingRule, Backend, Move
from gpusched.model.numbers.units import Ints
from gpusched.model.operations import NO_MACHINE
from gpusched.model.problem import Problem, problem_of
from gpusched.search.arithmetic import exp, thresholds
from gpusched.search.run import Run, Stream
from gpusched.variants.hybrid.decoding import DISPATCH, PERMUTATION
from gpusched.variants.hybrid.line import Line
from gpusched.variants.hybrid.search.chains import Found, work_in
from gpusched.variants.hybrid.search.priorities import by_rules, in_batches
from gpusched.variants.hybrid.variant import Hybrid, hybrid_of, with_line

# Shares of the budget.
RULES = 0.15  # no further decoder is tried that would take more
NEH = 0.08
TUNE: dict[str, Any] = {"SA": 0.04, "T": 0.04, "DEC": "permutation dispatch arrival", "MIRROR": 1}

COOLING_STAGES = 16
MOST_STEPS = 200  # of annealing, for each pair of jobs


class Way(NamedTuple):
    """A way to turn orders into schedules."""

    decoder: str
    mirrored: bool

    def __str__(self) -> str:
        return f"{self.decoder}, mirrored" if self.mirrored else self.decoder


def first_solutions(run: Run) -> dict[Way, Found]:
    """The best that a short search finds in each way. The run hears of them as they come."""
    problem, variant = run.problem, hybrid_of(run.problem)
    found: dict[Way, Found] = {}
    line = variant.line
    sequenced = line.num_stages == 1 or problem.num_jobs == 1  # all decoders then agree
    decoders = [d for d in variant.decoders if d in TUNE["DEC"]][: 1 if sequenced else None]
    mirrors = (
        problem.objective.is_makespan
        and line.is_reversible
        and not line.release.any()
        and not sequenced
        and TUNE["MIRROR"]
    )
    rules = by_rules(problem, line)
    if run.start is not None:
        rules = np.vstack([run.start, rules])
    for way in (Way(decoder, bool(mirrored)) for decoder in decoders for mirrored in range(1 + mirrors)):
        if found and 64 * _work(line, way) > work_in(run, RULES):
            continue
        with closing(run.open(_problem_for(problem, way), run.stopwatch)) as backend:
            found[way] = _Search(run, backend, way).best(rules)
    return found


def _problem_for(problem: Problem, way: Way) -> Problem:
    if way.mirrored:
        problem = problem_of(with_line(problem.ticks, hybrid_of(problem).line.mirrored()), problem.objective)
    return replace(problem, variant=Hybrid(hybrid_of(problem).line, way.decoder))


def _work(line: Line, way: Way) -> float:
    """Of decoding one order among many."""
    cells = line.times.size * (1 + line.has_setups + 3 * line.has_downtime)
    queues = (
        line.visits.size
        * (way.decoder != PERMUTATION)
        * (8 + line.num_jobs / (30 if way.decoder == DISPATCH else 300))
    )
    return (cells + queues) / 16


class _Search:
    def __init__(self, run: Run, backend: Backend, way: Way) -> None:
        self._run, self._backend, self._way = run, backend, way
        self._line = hybrid_of(backend.problem).line
        self._work = _work(self._line, way)

    def best(self, rules: Ints) -> Found:
        """NEH and annealing pay only for the makespan, whose later search moves no job far."""
        run, line, n = self._run, self._line, self._line.num_jobs
        order, value = self._best_of(rules)
        if line.has_setups:
            order, value = self._best_of(np.vstack([order, in_batches(line, order)]))
        found = self._offered(order, value)
        if not run.problem.objective.is_makespan or n < 3:
            return found
        if n * n * self._work / 4 <= work_in(run, NEH):
            built = self._backend.upload(run.problem.objective.priority.order(self._backend.problem)[None])
            self._backend.insert_jobs(built, 1, n, latest=False)
            order, value = self._best_of(np.vstack([order, self._backend.download(built)]))
        return self._offered(*self._annealed(order, value))

    def _best_of(self, orders: Ints) -> tuple[Ints, int]:
        values = self._backend.evaluate(self._backend.upload(orders))
        self._run.evaluations += len(orders)
        return orders[values.argmin()], int(values.min())

    def _annealed(self, order: Ints, value: int) -> tuple[Ints, int]:
        run, backend, rule = self._run, self._backend, AnnealingRule(Move.INSERT)
        steps = (
            int(min(work_in(run, TUNE["SA"]) / self._work / 2, MOST_STEPS * len(order) ** 2))
            // COOLING_STAGES
        )
        if steps < len(order) // 4:
            return order, value
        count = max(backend.rows_to_fill(rule), backend.threads) if run.timed else 1
        walkers = backend.annealing_walkers(
            backend.upload(np.tile(order, (count, 1))), rule, run.seed(Stream.ANNEALING)
        )
        deadline = run.stopwatch.elapsed() + 2 * TUNE["SA"] * run.stopwatch.limit  # for a slow backend
        for stage in range(COOLING_STAGES):
            walkers.set_thresholds(
                thresholds(TUNE["T"] * self._line.typical_time * exp(-1.4 * stage / COOLING_STAGES))
            )
            values = walkers.advance(steps)[:, -1]
            run.evaluations += count * steps
            if run.stopwatch.elapsed() > deadline:
                break
        return backend.download(walkers.best_orders)[values.argmin()], int(values.min())

    def _offered(self, order: Ints, value: int) -> Found:
        run, solution = self._run, self._backend.decode(order)
        if self._way.mirrored:
            machines, turns = solution[:, :, ::-1]
            last = self._line.num_machines - 1
            order, solution = (
                order[::-1],
                np.array([np.where(machines == NO_MACHINE, machines, last - machines), -turns]),
            )
        run.improve(order, [(run.iterations, value)], solution)
        run.check_time()
        return Found(value, solution)
