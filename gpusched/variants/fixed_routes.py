"""What the variants share in which the shop, and not the schedule, decides each operation's machine."""

from abc import abstractmethod
from collections import Counter, defaultdict
from collections.abc import Iterator

import numpy as np

from gpusched.model.numbers.ticks import Ticks
from gpusched.model.numbers.units import Exact, Ints
from gpusched.model.operations import NO_MACHINE, Listing, Operations, Times
from gpusched.model.shop import Shop, ticks_of
from gpusched.model.variant import Variant
from gpusched.support.wording import counted


class FixedRoutes(Variant):
    @abstractmethod
    def machines(self, ticks: Ticks) -> Ints:
        """Each job's machine at each stage, or `NO_MACHINE`."""

    @abstractmethod
    def tabulate(self, ticks: Ticks, order: Ints, start: Times, end: Times) -> Operations:
        """The operations with these starts and ends, feasible or not."""

    def visit_faults(self, shop: Shop, jobs: Ints, machines: Ints) -> Iterator[str]:
        uses = Counter(zip(jobs.tolist(), machines.tolist(), strict=True))
        visits = Counter((j, k) for j, route in enumerate(self._routes(ticks_of(shop))) for k in route)
        for j, k in sorted(pair for pair in uses.keys() | visits.keys() if uses[pair] != visits[pair]):
            count = counted(uses[j, k], "operation") if uses[j, k] else "no operation"
            needed = "" if visits[j, k] == 1 else f", but its route has {visits[j, k] or 'none'}"
            yield f"Job {shop.jobs[j]} has {count} on machine {shop.machines[k]}{needed}."

    def from_listing(self, ticks: Ticks, order: Ints, listing: Listing) -> Operations:
        spans: dict[tuple[int, int], list[tuple[Exact, Exact]]] = defaultdict(list)
        for j, k, begun, done, _ in zip(*(column.tolist() for column in listing), strict=True):
            spans[j, k].append((begun, done))
        for visits in spans.values():
            visits.sort(reverse=True)  # a job's visits to one machine are taken by their times
        start, end = np.empty((2, *ticks.times.shape), dtype=object)
        for j, route in enumerate(self._routes(ticks)):
            for step, k in enumerate(route):
                start[j, step], end[j, step] = spans[j, k].pop()
            start[j, len(route) :] = end[j, len(route) :] = end[j, len(route) - 1]
        return self.tabulate(ticks, order, start, end)

    def steps(self, ticks: Ticks, job: int) -> list[dict[int, int]]:
        route = zip(self.machines(ticks)[job].tolist(), ticks.times[job].tolist(), strict=True)
        return [{machine: time} for machine, time in route if machine != NO_MACHINE]

    def _routes(self, ticks: Ticks) -> list[list[int]]:
        return [[k for k in route if k != NO_MACHINE] for route in self.machines(ticks).tolist()]


def routes_of(ticks: Ticks) -> Ints:
    """`FixedRoutes.machines`, for a shop that is known to have them."""
    assert isinstance(ticks.variant, FixedRoutes)
    return ticks.variant.machines(ticks)
