"""Who searches how, and for how long, on a cluster.

The budget is cut into equal rounds. An island searches in *epochs* of whole rounds, and begins each from
the best schedule of any island. The roles differ in their epochs:

- The *baseline*, island 0, makes the very run that one worker would, unbroken, because a wide beam pass needs
  most of the budget. So islands do no worse than one worker.
- A *scout* has two epochs long enough for beam passes, and then polishes.
- A *polisher* has one short search of its own, and from then on works on the best schedule.

On a large shop, epochs of one length make the same beam passes whatever their seeds. A varied guide avoids
that, but is worse on average than the fitted one. So one first epoch of each long length keeps the fitted
guide, and all other epochs vary it.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple

from gpusched.backends.draws import derive
from gpusched.search.task import Task

ROUNDS = 8
SHORTEST_ROUND_SECONDS = 0.25


class Role(NamedTuple):
    ends: tuple[int, ...]  # the rounds after which its epochs end
    polishing_from: int


BASELINE = Role((ROUNDS,), ROUNDS)
EXPLORERS = tuple(Role((first, 7, ROUNDS), 7) for first in (4, 6, 5))
INTENSIFIER = Role((2, 4, 6, 7, ROUNDS), 2)


@dataclass(frozen=True, order=True)
class Epoch:
    island: int
    first: int  # the rounds before it
    last: int  # and the round that it ends with
    polishing: bool
    varied: bool  # whether its beams get a guide of their own

    def seed(self, task: Task) -> int:
        return derive(task.seed, self.island, self.first) if self.island else task.seed

    def iterations(self, task: Task) -> int | None:
        return (
            task.iterations and task.iterations * self.last // ROUNDS - task.iterations * self.first // ROUNDS
        )

    def deadline(self, task: Task) -> float:
        """In seconds from the start of the run."""
        return math.inf if task.time_limit is None else task.time_limit * self.last / ROUNDS


def epochs_of(island: int, task: Task) -> Iterator[Epoch]:
    """A budget too small to cut is one epoch."""
    brief = task.time_limit is not None and task.time_limit < ROUNDS * SHORTEST_ROUND_SECONDS
    few = task.iterations is not None and task.iterations < ROUNDS
    if not island or brief or few:
        role, fitted = BASELINE, not island
    elif island % 2:
        role, fitted = EXPLORERS[island // 2 % len(EXPLORERS)], island // 2 < len(EXPLORERS)
    else:
        role, fitted = INTENSIFIER, False
    for first, last in pairwise((0, *role.ends)):
        yield Epoch(island, first, last, first >= role.polishing_from, varied=bool(first) or not fitted)
