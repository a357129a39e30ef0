"""Simulated annealing with Boltzmann acceptance and geometric cooling, by one chain or many.

A step is defined by `gpusched.backends.reference.annealing`.
"""

import math
from fractions import Fraction
from typing import Any

from gpusched.backends.interface import AnnealingRule, Move, Orders, Walkers
from gpusched.errors import InputError
from gpusched.model.problem import Problem
from gpusched.search.arithmetic import mean
from gpusched.search.parameters import CODING, Algorithm, Parameter, Settings, number
from gpusched.search.run import Run, Stream
from gpusched.search.walking.controller import (
    Search,
    validate_walk,
    walk_or_control,
    walk_parameters,
    walk_size,
)
from gpusched.search.walking.cooling import STAGES, CoolingWalk, temperatures


def annealing(
    run: Run, *, coding: str, first_temperature: float, last_temperature: float, **walking: Any
) -> None:
    ticks = run.problem.unit
    ends = [Fraction(stage + 1, STAGES) for stage in range(STAGES)]
    stages = temperatures(first_temperature * ticks, last_temperature * ticks)
    makespan = (run.problem.whole or run.problem).makespan_alone()
    walk = CoolingWalk(run, 1, stages, ends, usual_temperature(makespan) * makespan.unit)

    def begin(orders: Orders, neighbourhood: tuple[Move, int], seed: int) -> Walkers:
        return run.backend.annealing_walkers(orders, AnnealingRule(*neighbourhood, coding == "rank"), seed)

    walk_or_control(run, Search(Stream.ANNEALING, begin, lambda _: walk), walking)


def usual_temperature(problem: Problem) -> float:
    """A move shifts the ends of many jobs, so it changes a sum by more than it changes a maximum."""
    time, weight = float(mean(mean(problem.times))), float(mean(problem.weights))
    if not problem.objective.cost.is_time:
        ticks = 0.2 * (weight or 1)
    elif problem.objective.combine == "sum":
        ticks = max(1.0, math.sqrt(problem.num_jobs) * (time * weight))
    else:  # the lightest jobs are left to be the latest
        ticks = max(1.0, 0.2 * time * min(filter(None, problem.weights.tolist()), default=1))
    return ticks / 10**problem.decimals


def _last_temperature(problem: Problem, settings: Settings) -> float:
    return settings["first_temperature"] / (32 if problem.objective.is_linear else 16)


def _validate(problem: Problem, settings: Settings) -> None:
    validate_walk(problem, settings)
    first, last = settings["first_temperature"], settings["last_temperature"]
    if last > first:
        raise InputError(f"The last temperature, {last:g}, must not be above the first, {first:g}.")
    if settings["coding"] == "rank" and (settings["move"] != "insert" or not settings["short_inserts"]):
        raise InputError("Rank coding has a move of its own, so move and short_inserts cannot be changed.")


_TEMPERATURE = number("a number from 1e-30 to 1e30", lambda temperature: 1e-30 <= temperature <= 1e30)

ANNEALING = Algorithm(
    "annealing",
    "simulated annealing, which cools over the budget; an iteration is one random move of every walker",
    {
        "coding": CODING,
        "first_temperature": Parameter(
            "the temperature at the start, in the objective's units",
            _TEMPERATURE,
            lambda problem, _: usual_temperature(problem),
        ),
        "last_temperature": Parameter("that at the end of the budget", _TEMPERATURE, _last_temperature),
        **walk_parameters(walkers=1, window=lambda problem, _: problem.num_jobs**2),
    },
    annealing,
    _validate,
    size=walk_size(lambda _, move: AnnealingRule(move)),
)
