"""Runs the backend's operations on a GPU and on the `reference` backend, and compares the answers."""

from collections.abc import Callable, Iterable, Iterator
from functools import partial
from importlib import import_module
from pkgutil import iter_modules
from typing import Any

import numpy as np

from gpusched import variants
from gpusched.backends.beams import MACHINE_WEIGHT_TOTAL, WHOLE_SHARE, Guide, IdleGuide, PricedGuide
from gpusched.backends.cuda.backend import CudaBackend
from gpusched.backends.cuda.device.kernels import WARP
from gpusched.backends.cuda.device.probe import Card
from gpusched.backends.cuda.launch.plan import Override
from gpusched.backends.draws import shuffled
from gpusched.backends.interface import (
    CHANCES,
    MOVES,
    THRESHOLDS,
    AnnealingRule,
    Backend,
    Breeding,
    Crossover,
    GreedyRule,
    HeatBathRule,
    Move,
    Orders,
    TabuRule,
)
from gpusched.backends.reference import ReferenceBackend
from gpusched.backends.stopwatch import Stopwatch
from gpusched.model.problem import Problem
from gpusched.model.variant import Capability

SEED = 2**64 - 59  # every bit of it must reach the kernels


def _insert_jobs(backend: Backend, orders: Orders) -> Any:
    n = backend.problem.num_jobs
    backend.insert_jobs(orders, 1, n // 2 + 1, latest=False)
    backend.insert_jobs(orders, n // 2 + 1, n, latest=True)
    return backend.download(orders)


def _tabu(move: Move, backend: Backend, orders: Orders, gap: int = 0) -> Any:
    walkers = backend.tabu_walkers(orders, TabuRule(move, 1, 3, gap), SEED)
    return np.hstack((walkers.advance(1), walkers.advance(3), backend.download(walkers.best_orders)))


def _anneal(rule: AnnealingRule, backend: Backend, orders: Orders) -> Any:
    """Half the worse steps are accepted at first, and then none, for more steps than a warp has teams."""
    walkers = backend.annealing_walkers(orders, rule, SEED)
    walkers.set_thresholds(np.arange(THRESHOLDS) % 2 * backend.problem.ceiling)
    hot = walkers.advance(6)
    walkers.set_thresholds(np.zeros(THRESHOLDS, np.int64))
    cold = walkers.advance(WARP + 2)
    return np.hstack((hot, cold, backend.download(walkers.orders), backend.download(walkers.best_orders)))


def _far_inserts(backend: Backend, orders: Orders) -> Any:
    gap = int(backend.problem.num_jobs > 2)
    annealed = _anneal(AnnealingRule(Move.INSERT, gap), backend, orders)
    return np.hstack((annealed, _tabu(Move.INSERT, backend, orders, gap)))


def _heat_bath(backend: Backend, orders: Orders) -> Any:
    """Noise favours half the choices at first, and then there is none."""
    walkers = backend.heat_bath_walkers(orders, HeatBathRule(CHANCES // 3, CHANCES // 2, CHANCES // 2), SEED)
    walkers.set_thresholds(np.arange(THRESHOLDS) % 2 * backend.problem.ceiling)
    hot = walkers.advance(4)
    walkers.set_thresholds(np.zeros(THRESHOLDS, np.int64))
    cold = walkers.advance(2)
    return np.hstack((hot, cold, backend.download(walkers.orders), backend.download(walkers.best_orders)))


def _greedy(backend: Backend, orders: Orders) -> Any:
    problem = backend.problem
    walkers = backend.greedy_walkers(orders, GreedyRule(min(3, problem.num_jobs - 1), True, 5), SEED)
    first = walkers.advance(1)
    walkers.set_thresholds(np.arange(THRESHOLDS) % 2 * problem.horizon)
    return np.hstack((first, walkers.advance(2), backend.download(walkers.best_orders)))


def _beam(backend: Backend, orders: Orders, kind: str = "") -> Any:
    """A pass without a cutoff, and a wider one whose cutoff is just above its value."""
    found: list[int] = []
    problem, cutoff = backend.problem, backend.problem.ceiling + 1
    for width in (3, 7):
        beam = backend.beam(width, cutoff)
        for counts in beam.slices(_guide(problem, level, kind) for level in range(problem.num_jobs)):
            found += filter(None, counts)
            if not counts[-1]:
                return found
        order, value = beam.best()
        found += [*order, value]
        cutoff = value + 1
    return found


def _guide(problem: Problem, level: int, kind: str = "") -> Guide:
    """For makespan, the levels alternate between both ends, and both kinds of guide unless one is named."""
    makespan, (n, m) = problem.objective.is_makespan, problem.times.shape
    if kind == IdleGuide.__name__ or (not kind and makespan and level % 3 != 1):
        return IdleGuide(WHOLE_SHARE, level)
    draw = np.random.default_rng(level).integers
    weights = draw(0, MACHINE_WEIGHT_TOTAL // m + 1, (2, m))
    prices, probe = draw(-(2**36), 2**36, (n,)), draw(0, 50, (m,))
    return PricedGuide(makespan and level % 2 == 0, 2**29, 2**15, weights, prices, probe)


def _breed(ranked: bool, backend: Backend, orders: Orders, automatic: bool = True) -> Any:
    population = backend.upload(np.tile(backend.download(orders), (4, 1)))
    count = len(population)
    rule = Breeding(2, (count, count // 2), tuple(Crossover), Move.INSERT, 2**30, automatic)
    how = np.arange(count)[::-1], rule, SEED
    if not ranked:
        return backend.download(backend.breed(population, *how))
    children = backend.breed_ranked(population, backend.encode(population), *how)
    return [backend.download(part) for part in children]


def _generations(backend: Backend, orders: Orders) -> Any:
    """Of a population that takes two passes to rank."""
    population = backend.upload(np.resize(backend.download(orders), (WARP + 3, backend.problem.num_jobs)))
    rule = Breeding(2, (len(population), 5), (Crossover.MX,), Move.SWAP, 2**31, automatic=False)
    generations = backend.population(population, None, backend.evaluate(population), rule)
    slices = (generations.advance([SEED - generation]) for generation in range(3))
    return [[*lowest, *backend.download(leaders)[0]] for lowest, leaders in slices]


def _adopt(backend: Backend, orders: Orders) -> Any:
    if isinstance(backend, CudaBackend):
        return backend.values_in_units(orders.array[::-1, ::-1], None).get()
    return backend.evaluate(orders[::-1, ::-1])


def _scan(move: Move, backend: Backend, orders: Orders) -> Any:
    return backend.scan(orders, move)


OPERATIONS: dict[str, Callable[..., Any]] = {
    "evaluate": lambda backend, orders: backend.evaluate(orders),
    **{f"scan {name}": partial(_scan, move) for name, move in MOVES.items()},
    "insert jobs": _insert_jobs,
    **{f"tabu {name}": partial(_tabu, move) for name, move in MOVES.items()},
    **{f"anneal {name}": partial(_anneal, AnnealingRule(move)) for name, move in MOVES.items()},
    "anneal ranks": partial(_anneal, AnnealingRule(Move.INSERT, ranked=True)),
    "far inserts": _far_inserts,
    "heat bath": _heat_bath,
    "greedy": _greedy,
    "beam": _beam,
    "simulate": lambda backend, orders: backend.simulate(orders[:1]),
    "breed": partial(_breed, False),
    "breed ranks": partial(_breed, True),
    "generations": _generations,
    "CuPy input": _adopt,
}


def operations_for(problem: Problem, names: Iterable[str] = OPERATIONS) -> list[str]:
    """Those of the named operations that such a shop has."""
    has = {"beam": problem.can(Capability.BEAMS), "simulate": problem.can(Capability.SCENARIOS)}
    return [name for name in names if has.get(name, True)]


def wrong_operations(
    problem: Problem,
    card: Card,
    override: Override,
    names: Iterable[str] = OPERATIONS,
    *,
    count: int = 3,
    stopwatch: Stopwatch | None = None,
) -> list[str]:
    """The operations for which the GPU differs from the reference, on `count` random orders."""
    cuda = CudaBackend(problem, stopwatch or Stopwatch(), card, override)
    return differing(cuda, ReferenceBackend(problem, Stopwatch()), operations_for(problem, names), count)


def differing(
    cuda: Backend, reference: Backend, names: Iterable[str], count: int = 3, **options: Any
) -> list[str]:
    """The options go to each of the named operations."""
    rows, backends = shuffled(SEED, count, cuda.problem.num_jobs), (cuda, reference)
    return [
        name
        for name in names
        if not np.array_equal(*(OPERATIONS[name](each, each.upload(rows), **options) for each in backends))
    ]


def examine(card: Card) -> Iterator[tuple[str, int, list[str]]]:
    """The long test, of every kernel. Yields a title, a number of operations, and the wrong ones."""
    folders = [folder.name for folder in iter_modules(variants.__path__) if folder.ispkg]
    modules = [import_module(f"{variants.__name__}.{folder}.cuda") for folder in folders]
    stopwatch = Stopwatch()  # one for all, so that compilation is announced once
    for title, problem, lanes, staged in (sample for module in modules for sample in module.samples()):
        wrong: set[str] = set()
        for fused in (True, False):
            wrong.update(wrong_operations(problem, card, Override(lanes, fused, staged), stopwatch=stopwatch))
        memory = "shared" if staged else "global"
        yield f"{title}, {memory} memory", len(operations_for(problem)), sorted(wrong)
