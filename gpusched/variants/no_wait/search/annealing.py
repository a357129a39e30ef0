"""Improves schedules by simulated annealing (see `resolving`) on a `Window` of each."""

import numpy as np

from gpusched.backends.draws import below
from gpusched.model.numbers.units import Ints
from gpusched.search.arithmetic import thresholds
from gpusched.variants.no_wait.search.branching import make_tree
from gpusched.variants.no_wait.search.resolving import make_chain, resolve
from gpusched.variants.no_wait.search.window import SINK, Window
from gpusched.variants.no_wait.search.workers import Workers
from gpusched.variants.no_wait.starts import feasible, makespan

TURN_NODES = 10_000
HOTTEST, COLDEST = 0.08, 0.03  # as shares of a job's mean length
WINDOW_NODES = 60_000  # the nodes for one window of a larger shop


def anneal_whole(workers: Workers, schedules: list[Ints], nodes: int) -> None:
    """For a shop that fits one window. Each worker anneals a schedule, for about `nodes` nodes."""
    _anneal(workers, [Window(workers.routes, starts) for starts in schedules], nodes, 1)


def anneal_parts(workers: Workers, jobs: int, nodes: int) -> None:
    """For a larger shop. The workers take windows of `jobs` jobs, spread evenly over the best schedule."""
    n = len(workers.best)
    for _ in range(-(-nodes // WINDOW_NODES)):
        workers.run.iterations_left()
        # A window that would overhang an end stops there, so that the first and last jobs get their share.
        places = n - jobs // 2
        first = below(workers.key(), 0, places) + np.arange(workers.size) * places // workers.size
        firsts = np.clip(first % places - jobs // 4, 0, n - jobs).tolist()
        windows = [Window(workers.routes, workers.best, first, jobs) for first in firsts]
        _anneal(workers, windows, min(nodes, WINDOW_NODES), 0.5)


def _anneal(workers: Workers, windows: list[Window], nodes: int, heat: float) -> None:
    routes, turns = workers.routes, -(-nodes // TURN_NODES)
    length = heat * int(routes.lengths.sum()) / len(routes.lengths)
    chains = []
    for window in windows:
        span = int(window.starts[SINK])
        longest = span + min(span, int(length))
        chains.append((make_tree(window, longest), make_chain(window, workers.key(), longest)))
    for turn in range(turns):
        table = thresholds(length * (HOTTEST + (COLDEST - HOTTEST) * (turn + 0.5) / turns))
        workers.turn([(resolve, (tree, chain, table, nodes // turns)) for tree, chain in chains])
        workers.run.evaluations += len(chains) * (nodes // turns)
        improved = [
            (window.schedule, window.moves(chain.best))
            for window, (_, chain) in zip(windows, chains, strict=True)
            if chain.best[SINK] < window.starts[SINK]
        ]
        _offer_together(workers, improved)


def _offer_together(workers: Workers, improved: list[tuple[Ints, Ints]]) -> None:
    """Offers the best (schedule, moves), plus those other moves of that schedule that still shorten it."""
    routes, best = workers.routes, workers.best
    improved = sorted(improved, key=lambda pair: makespan(routes, pair[0] + pair[1]))
    if improved:
        best = improved[0][0] + improved[0][1]
    for schedule, moves in improved[1:]:
        if schedule is improved[0][0] and makespan(routes, best + moves) < makespan(routes, best):
            best = best + moves if feasible(routes, best + moves) else best
    workers.offer(best)
