"""Orders from dispatching rules, as rows of a population. No rule suits every shop, so many are tried."""

from itertools import product

import numpy as np

from gpusched.model.numbers.units import Ints
from gpusched.model.problem import Problem
from gpusched.search.arithmetic import Floats, mean, total

LOOK_AHEADS = (0.01, 0.03, 0.1, 0.4)  # as shares of the expected makespan
STRETCHES = (1.0, 1.3, 1.8)  # by how much setups, downtime and slow machines may lengthen the work
MOST_STEPS = 150  # a rule takes several jobs at a time if there are more
BATCH_SPANS = (2, 3, 5, 8, 12, 20, 32, 64)  # in jobs for each family


def by_urgency(problem: Problem, times: Ints, machines: Ints | int, release: Ints, typical: float) -> Ints:
    """Apparent tardiness cost (Vepsalainen and Morton 1987) on one machine that stands for the line: next
    comes the job with the most weight for its time, discounted by its slack and by the wait for its release.

    `times` is [job, stage], `machines` says how many each stage has, and `typical` is an operation's time.
    """
    n, loads = problem.num_jobs, times / machines
    shares = total(loads, axis=0) / max(total(loads, axis=0).max(), 1e-9)
    shares *= shares * shares  # busy stages count most
    work = total(loads * shares) / max(total(shares), 1e-9)
    work += 0.05 * mean(work) + 1e-9
    look_ahead, stretch = np.array(list(product(LOOK_AHEADS, STRETCHES))).T[:, :, None]
    latest, worth = problem.targets - total(times), (problem.weights + 1e-3) / work
    now, placed, taken = np.zeros_like(stretch), np.zeros((len(stretch), n), bool), []
    for count in map(len, np.array_split(range(n), min(n, MOST_STEPS))):
        now = np.maximum(now, np.where(placed, np.inf, release).min(axis=1, keepdims=True))
        slack = np.maximum(latest - now, 0) / (look_ahead * total(work))
        discount = 1 + slack + np.maximum(release - now, 0) / typical
        taken.append(_lowest(np.where(placed, np.inf, discount * discount * discount / worth), count))
        np.put_along_axis(placed, taken[-1], True, axis=1)
        now += stretch * total(work[taken[-1]])[:, None]
    return np.hstack(taken)


def _lowest(scores: Floats, count: int) -> Ints:
    """The columns of each row's lowest scores, in sequence. A tie goes to the earlier column."""
    rows, columns = np.nonzero(scores <= np.partition(scores, count - 1, axis=1)[:, count - 1, None])
    ranked = columns[np.lexsort((scores[rows, columns], rows))]
    return ranked[np.searchsorted(rows, np.arange(len(scores)))[:, None] + np.arange(count)]


def in_batches(order: Ints, families: Ints, kinds: int) -> Ints:
    """The order with each family's jobs drawn together into runs, from ever longer spans of it.

    `families` is by job, and numbers them from 0 to `kinds - 1`.
    """
    families, positions, rows = families[order], np.arange(len(order)), []
    for span in (min(kinds, 16) * each // 2 for each in BATCH_SPANS):
        # The families' spans are staggered, so that their runs do not all fall due together.
        _, run = np.unique(
            (positions + families * span // kinds) // span * kinds + families, return_inverse=True
        )
        middle = np.bincount(run, positions) / np.bincount(run)
        rows.append(order[np.lexsort((run, middle[run]))])
    return np.array(rows)


def batched(problem: Problem, order: Ints) -> Ints:
    """For a flow shop with families: `in_batches`, and then the order with each family in one run."""
    families = problem.ticks.setup_rows
    in_one_run = order[np.argsort(families[order], kind="stable")]
    return np.vstack([in_batches(order, families, int(families.max()) + 1), in_one_run])
