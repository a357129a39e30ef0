"""What is left of a plan at `now` if a no-idle machine has begun.

Such a machine cannot wait for a job any more. So only some orders are feasible: those in which it would not
have had to start later.
"""

from collections.abc import Iterator
from dataclasses import replace
from itertools import count, permutations, takewhile

import numpy as np

from gpusched.errors import InputError
from gpusched.model.checking.checker import time_text
from gpusched.model.numbers.units import Ints
from gpusched.model.replanning.progress import Progress
from gpusched.model.shop import ticks_of
from gpusched.model.start import Start
from gpusched.variants.permutation.replanning import FlowRemainder
from gpusched.variants.permutation.variant import FlowVariant

FEW_JOBS = 7  # of so many free jobs, every order is tried before the request is refused
MOST_TRIALS = 5000  # of more jobs


class NoIdleRemainder(FlowRemainder):
    def __init__(self, progress: Progress) -> None:
        super().__init__(progress)
        begun, shop = progress.begun, progress.shop
        self._running = [k for k in shop.no_idle if k in begun.machine and self.open[:, k].any()]
        self.is_restricted = bool(self._running)

    def breach(self, order: Ints) -> int:
        return sum(self._idle_times(order))

    def _idle_times(self, order: Ints) -> Iterator[int]:
        """For each running no-idle machine, how long it waits for its first operation from now on."""
        ticks, begun, variant = ticks_of(self.progress.shop), self.fixed, self.ticks.variant
        assert isinstance(variant, FlowVariant)
        starts = variant.ends(self.ticks, order) - self.ticks.times[order] + self.origin
        for k in self._running:
            at, last = int(self.open[order, k].argmax()), np.flatnonzero(begun.machine == k)[-1]
            rows = ticks.setup_rows[[begun.job[last], self.jobs[order[at]]]]
            setup = 0 if ticks.setups is None else ticks.setups.item(k, *rows)
            yield max(0, starts.item(at, k) - begun.end.item(last) - setup)

    def _checked(self, start: Start) -> Start:
        """Moves free jobs until no machine stands idle."""
        order, is_small = start.order, len(start.order) - start.kept <= FEW_JOBS
        least, trials = self.breach(order), count(-MOST_TRIALS)
        while least:
            others = _permuted(order, start.kept) if is_small else _moved(order, start.kept)
            allowed = takewhile(lambda _: is_small or next(trials) < 0, others)
            if (better := next((each for each in allowed if self.breach(each) < least), None)) is None:
                break
            order, least = better, self.breach(better)
        for k, idle in zip(self._running, self._idle_times(order), strict=True):
            if idle:
                shop, tried = self.progress.shop, "" if is_small else " that was tried"
                raise InputError(
                    f"The no-idle machine {shop.machines[k]} began before --now, and no order{tried} keeps "
                    f"it busy: it would stand idle for {time_text(shop, idle)}. Leave it out of --no-idle."
                )
        return super()._checked(replace(start, order=order))


def _permuted(order: Ints, kept: int) -> Iterator[Ints]:
    return (np.array([*order[:kept], *each]) for each in permutations(order[kept:]))


def _moved(order: Ints, kept: int) -> Iterator[Ints]:
    """Each insert among the free jobs. The last job moves first, since it may be new."""
    places = range(len(order) - 1, kept - 1, -1)
    return (np.insert(np.delete(order, i), j, order[i]) for i in places for j in places)
