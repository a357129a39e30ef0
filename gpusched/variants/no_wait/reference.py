"""Makuchowski's decoders, which turn a loading order into a schedule of a no-wait shop."""

from collections import defaultdict

from gpusched.backends.interface import Halted
from gpusched.backends.moves import Evaluate, Order
from gpusched.backends.stopwatch import Stopwatch
from gpusched.model.operations import NO_MACHINE
from gpusched.model.problem import Problem
from gpusched.variants.no_wait.routes import PSEUDO_ACTIVE, SUPER_ACTIVE
from gpusched.variants.no_wait.variant import no_wait_of

Route = list[tuple[int, int]]  # machines and times


def evaluator(problem: Problem, stopwatch: Stopwatch) -> Evaluate:
    routes, decoder = no_wait_of(problem).routes, no_wait_of(problem).decoder
    forward = [
        [step for step in zip(machines, times, strict=True) if step[0] != NO_MACHINE]
        for machines, times in zip(routes.machines.tolist(), routes.times.tolist(), strict=True)
    ]

    def evaluate(order: Order) -> int:
        loaded = [forward[job] for job in order]
        makespan = _super_active(loaded, stopwatch)
        if decoder == SUPER_ACTIVE:
            return makespan
        mirrored = [route[::-1] for route in (loaded if decoder == PSEUDO_ACTIVE else loaded[::-1])]
        return min(makespan, _super_active(mirrored, stopwatch))

    return evaluate


def _super_active(routes: list[Route], stopwatch: Stopwatch) -> int:
    """The makespan, if each job in turn gets the earliest start at which it collides with none before it."""
    busy: dict[int, list[tuple[int, int]]] = defaultdict(list)
    makespan = 0
    for route in routes:
        start = 0
        while delay := _first_collision(route, start, busy):
            if stopwatch.expired():
                raise Halted
            start += delay
        for machine, time in route:
            busy[machine].append((start, start + time))
            start += time
        makespan = max(makespan, start)
    return makespan


def _first_collision(route: Route, start: int, busy: dict[int, list[tuple[int, int]]]) -> int:
    """How much later the job must start to get past the first operation in its way; 0 if there is none."""
    for machine, time in route:
        for taken, freed in busy[machine]:
            if start < freed and taken < start + time:
                return freed - start
        start += time
    return 0
