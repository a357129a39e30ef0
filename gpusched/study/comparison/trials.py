"""Plans the trials of a comparison, identifies each by its settings, and runs them on a pool."""

import hashlib
import logging
import math
from collections import defaultdict, deque
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, fields, is_dataclass
from functools import partial
from numbers import Integral
from typing import Any

import numpy as np

from gpusched.backends.beams import MEMORY_MB
from gpusched.backends.stopwatch import Stopwatch
from gpusched.errors import BackendError, InputError
from gpusched.model.problem import Problem
from gpusched.model.shop import Shop
from gpusched.search.runner import result_of
from gpusched.search.task import Task, prepare
from gpusched.study.comparison.records import Record, record_of
from gpusched.study.pools.pool import WARM_UP_SECONDS, Context, Kind, Pool
from gpusched.study.worker_search import search_on_worker, warm_up_task

logger = logging.getLogger("gpusched")

ATTEMPTS = 3  # a trial that loses so many workers is taken to be the cause


_warm: set[object] = set()  # in a worker, the kinds of run that it has loaded kernels for


@dataclass(frozen=True, eq=False)
class Trial:
    """One method on one shop with one seed."""

    name: str  # the shop's, made unique
    method: str
    seed: int
    shop: Shop
    keywords: Mapping[str, Any]  # of `prepare`
    settings: Mapping[str, Any] = field(repr=False)  # all that decides the run, as JSON can hold it

    def __str__(self) -> str:
        return f"{self.name}, {self.method}, seed {self.seed}"


def plan_trials(
    shops: Mapping[str, Shop],
    methods: Mapping[str, Mapping[str, Any]],
    seeds: Sequence[int],
    backend: str,
    threads: int,
) -> list[Trial]:
    """All trials, by shop, then method, then seed. Input that any of them would refuse is refused now."""
    if len(shops) > 1 and not all(
        isinstance(each.get("scenarios"), Integral | None) for each in methods.values()
    ):
        raise InputError("Scenarios of your own belong to one shop, and there are several.")
    trials: list[Trial] = []
    first_with: dict[object, str] = {}
    for name, shop in shops.items():
        settings, used = {}, {}
        for method, keywords in methods.items():
            try:
                task = prepare(shop, **keywords)
            except InputError as fault:
                raise InputError(f"{name}, {method}: {fault}") from None
            settings[method] = _settings(task, backend, threads)
            used[method] = task.shop  # which may have its computed floats rounded
        twin = first_with.setdefault(tuple(each["problem"] for each in settings.values()), name)
        if twin != name:
            logger.warning("%s is the same shop as %s, and counts once.", name, twin)
            continue
        trials += [
            Trial(name, method, seed, used[method], keywords, settings[method] | {"seed": seed})
            for method, keywords in methods.items()
            for seed in seeds
        ]
    return trials


def _settings(task: Task, backend: str, threads: int) -> dict[str, Any]:
    """What a saved run must match to be reused. The scenarios of seed 0 stand for those of every seed."""
    facts = _facts("jobs", task.shop.jobs), _facts("problem", _identity(task.problem))
    # The stored format spells a beam's default memory as its amount on the host.
    memory = {"memory": MEMORY_MB} if task.settings.get("memory") == 0 else {}
    return {
        "problem": hashlib.sha256(b"".join(fact for some in facts for fact in some)).hexdigest()[:24],
        "objective": task.method.objective,
        **({"then": task.then} if task.then else {}),
        "algorithm": task.method.algorithm.name,
        "parameters": {**task.settings, **memory},
        "time_limit": task.time_limit,
        "iterations": task.iterations,
        "backend": backend,
        "threads": threads,
    }


def _identity(problem: Problem) -> dict[str, Any]:
    """All that decides a run. The names are part of the stored format, since their hash is."""
    numbers = {name: getattr(problem, name) for name in ("decimals", "release", "setups", "targets", "times")}
    usual = {"objective": problem.objective.name, "no_idle": np.zeros(problem.num_machines, bool)}
    given = {"weights": problem.ticks.weights, "families": problem.ticks.families}
    return numbers | usual | given | problem.variant.identity


def _facts(name: str, thing: Any) -> Iterator[bytes]:
    """The thing as bytes to hash. Empty fields are left out, so adding one keeps saved runs valid."""
    if is_dataclass(thing):
        thing = {each.name: getattr(thing, each.name) for each in fields(thing)}
    if isinstance(thing, dict):
        for part in sorted(thing):
            yield from _facts(f"{name}.{part}", thing[part])
    elif isinstance(thing, np.ndarray):
        yield f"{name} {thing.shape};".encode() + thing.astype("<i8").tobytes()
    elif thing:
        yield f"{name} {int(thing) if isinstance(thing, int) else thing!a};".encode()


def run_trial(trial: Trial, context: Context) -> Record:
    """Runs on a worker, after a warm-up if the trial is the first of its kind there."""
    task, backend = prepare(trial.shop, seed=trial.seed, **trial.keywords), trial.settings["backend"]
    search, problem = partial(search_on_worker, context, backend, trial.settings["threads"]), task.problem
    kind = (
        task.method.algorithm.name,
        str(task.settings),
        *task.objectives,
        problem.variant.description,
        problem.times.shape,
    )
    if (backend, kind) not in _warm:
        search(warm_up_task(task, backend))
        _warm.add((backend, kind))
    outcome = search(task)
    if outcome.stopped_by == "fault":
        raise BackendError("A fault cut the search short.")
    facts = {name: getattr(outcome, name) for name in ("backend", "threads", "iterations", "evaluations")}
    result = result_of(
        task, outcome.found, Stopwatch(), history=(), chosen={}, stopped_by=outcome.stopped_by, **facts
    )
    return record_of(result, trial.method, outcome.seconds)


def run_trials(trials: Sequence[Trial], pool: Pool, most: int | None) -> Iterator[tuple[Trial, Record | str]]:
    """Each trial as it ends, with its record or with why it failed. One that loses its worker is retried."""
    if (
        spare := min((worker.threads for worker in pool.idle), default=0) // trials[0].settings["threads"]
    ) > 1:
        logger.info(
            "A worker makes one run at a time, but has threads for %s: start more, with fewer each.", spare
        )
    waiting, fates = deque(trials), defaultdict[Trial, list[str]](list)
    while waiting or pool.busy:
        while waiting and pool.idle and len(pool.busy) < (most or len(trials)):
            trial = waiting.popleft()
            pool.submit(pool.idle[0], trial, WARM_UP_SECONDS + (trial.settings["time_limit"] or math.inf))
        for message, trial in pool.messages():
            name = message.worker.name
            if message.kind is Kind.LOST and trial:
                fates[trial].append(message.content)
                if len(fates[trial]) < ATTEMPTS:
                    logger.warning("Worker %s %s. Its run (%s) starts again.", name, message.content, trial)
                    waiting.appendleft(trial)
                else:
                    fate = " or ".join(dict.fromkeys(fates[trial]))
                    yield trial, f"Its worker {fate} {ATTEMPTS} times, perhaps for lack of memory."
            elif message.kind is Kind.LOST:
                logger.warning("Worker %s %s between runs.", name, message.content)
            elif message.kind in (Kind.DONE, Kind.FAILED):
                yield trial, message.content
