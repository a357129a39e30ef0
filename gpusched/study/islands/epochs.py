"""How the budget of a search on a cluster is shared out among its islands.

The budget is cut into equal rounds. An island searches in *epochs* of whole rounds, and begins each but its
first from the best schedule of any island. An island's role sets the lengths of its epochs:

- The *baseline*, island 0, makes the very run that one worker would, unbroken, because a wide beam search
  needs most of the budget. So islands do no worse than one worker.
- An *explorer* has two epochs long enough for beam search, and then polishes the best schedule locally.
- An *intensifier* has one short search of its own, and from then on polishes the best schedule.

Beam search draws nothing at random, so on a large shop epochs of one length would repeat each other. Randomly
varying its guide function avoids that, but is worse on average. So one first epoch of each long length keeps
the standard guide, and all other epochs vary it.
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
    polishing_from: int  # epochs that begin after this round polish


BASELINE = Role((ROUNDS,), ROUNDS)
EXPLORERS = tuple(Role((first, 7, ROUNDS), 7) for first in (4, 6, 5))
INTENSIFIER = Role((2, 4, 6, 7, ROUNDS), 2)


@dataclass(frozen=True, order=True)
class Epoch:
    island: int
    first: int  # how many rounds come before it
    last: int  # the round that it ends with
    polishing: bool
    varied: bool  # whether its beam search gets a randomly varied guide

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
    """An island's epochs, in order. A budget too small to cut gives each island one."""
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
