"""Each job has its own route and never waits. An order says in which sequence a decoder loads the jobs."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from gpusched.errors import unknown
from gpusched.model.checking.checker import handovers, machine_faults, successions, words_for
from gpusched.model.numbers.ticks import Ticks
from gpusched.model.numbers.units import Ints, exact_text, read_number
from gpusched.model.objectives.makespan import one_machine_makespan
from gpusched.model.operations import NO_MACHINE, Operations, Planned, Times, operations_in
from gpusched.model.problem import Problem
from gpusched.model.replanning.progress import Progress
from gpusched.model.replanning.remainder import Remainder
from gpusched.model.shop import Shop, ticks_of
from gpusched.model.variant import Capability, DecodedVariant, Rule, Variant
from gpusched.variants.fixed_routes import FixedRoutes
from gpusched.variants.no_wait.routes import DECODERS, PSEUDO_ACTIVE_REVERSE, SUPER_ACTIVE, Routes
from gpusched.variants.no_wait.starts import as_planned, one_by_one


@dataclass(frozen=True, eq=False)
class NoWait(DecodedVariant, FixedRoutes):
    routes: Routes
    decoder: str = SUPER_ACTIVE

    description = "jobs that may not wait"
    kind = "a no-wait shop"
    rules = (
        Rule("no_wait", (), "No job waits between its steps", "a job never waits between two of its steps"),
    )

    @property
    def pseudo_active(self) -> bool:
        """Whether an order is also loaded into the mirrored shop, and the shorter schedule counts."""
        return self.decoder != SUPER_ACTIVE

    @property
    def reverse_loading(self) -> bool:
        """Whether the mirrored shop gets the order's last job first."""
        return self.decoder == PSEUDO_ACTIVE_REVERSE

    @property
    def capabilities(self) -> Capability:
        always = Capability.OWN_SOLVER | Capability.HOST_SOLVER
        if self.routes.flow and self.routes.keeps_order:
            always |= Capability.ENUMERATION
        return always | Capability.KEEPS_ORDER if self.routes.chained and not self.pseudo_active else always

    @property
    def refusals(self) -> Mapping[Capability, str]:
        message = (
            "The option --keep needs jobs that cannot pass each other, and in this no-wait shop they can."
        )
        if self.routes.chained:
            message = "The pseudo-active decoder may reverse the order, so it cannot honour --keep."
        return {Capability.KEEPS_ORDER: message}

    @property
    def identity(self) -> dict[str, Any]:
        own = {name: getattr(self, name) for name in ("routes", "pseudo_active", "reverse_loading")}
        return own | {"no_idle": np.zeros(self.routes.num_machines, bool)}

    @property
    def slow_to_decode(self) -> bool:
        return not self.routes.chained and len(self.routes.times) * self.routes.times.size > 10**6

    def with_decoder(self, decoder: object) -> Variant:
        if not isinstance(decoder, str) or decoder not in DECODERS:
            raise unknown("decoder", decoder, DECODERS)
        if decoder == PSEUDO_ACTIVE_REVERSE and self.routes.chained:
            return self  # where no job can pass another, the mirrored shop gives the same makespan again
        return replace(self, decoder=decoder)

    def machines(self, ticks: Ticks) -> Ints:
        return self.routes.machines

    def horizon(self, ticks: Ticks) -> int:
        return sum(ticks.times.ravel().tolist())  # at worst one job runs after another

    def decode(self, order: Ints) -> Ints:
        return self.routes.decode(order, self.decoder)

    def values_of(self, problem: Problem, orders: Ints) -> Ints:
        """Each job comes after the one before it. A decoder does no worse, so on the best order it agrees."""
        return (
            self.routes.delays[orders[:, :-1], orders[:, 1:]].sum(axis=1) + self.routes.lengths[orders[:, -1]]
        )

    def quick_solution(self) -> Ints:
        return one_by_one(self.routes)

    def solution_from(self, shop: Shop, planned: Planned) -> Ints | None:
        return as_planned(self.routes, planned)

    def stored(self, shop: Shop, table: Operations) -> dict[str, Any]:
        starts, decimals = table.start[table.firsts].tolist(), ticks_of(shop).decimals
        return {"starts": [exact_text(start, decimals) for start in starts]}

    def restored(self, shop: Shop, record: Mapping[str, Any]) -> Ints:
        starts, unit = (
            dict(zip(record["order"], record["starts"], strict=True)),
            10 ** ticks_of(shop).decimals,
        )
        return np.array([int(read_number(starts[job]) * unit) for job in shop.jobs], np.int64)

    def from_solution(self, ticks: Ticks, solution: Ints) -> Operations:
        end = solution[:, None] + ticks.times.cumsum(axis=1)
        return self.tabulate(ticks, np.lexsort((end[:, -1], solution)), end - ticks.times, end)

    def tabulate(self, ticks: Ticks, order: Ints, start: Times, end: Times) -> Operations:
        return operations_in(order, self.routes.machines, start, end, end, start, start)

    def faults(self, shop: Shop, table: Operations) -> Iterator[str]:
        before, after = handovers(table)
        for at in before[table.start[after] > table.end[before]]:
            job, old, _, done = words_for(shop, table, at)
            _, new, begun, _ = words_for(shop, table, at + 1)
            wait = f"leaves machine {old} at {done} and starts on machine {new} at {begun}"
            yield f"Job {job} may not wait, but {wait}."
        yield from machine_faults(shop, table, *successions(table, by_time=True))

    def remainder(self, progress: Progress, problem: Problem) -> Remainder:
        from gpusched.variants.no_wait.replanning import NoWaitRemainder  # which imports this module

        return NoWaitRemainder(progress, self)

    def lower_bound(self, problem: Problem) -> int:
        routes = self.routes
        tails = routes.lengths[:, None] - routes.offsets - routes.times
        visits = (routes.machines == k for k in np.unique(routes.machines).tolist() if k != NO_MACHINE)
        return max(
            int(routes.lengths.max()),
            *(one_machine_makespan(routes.offsets[here], routes.times[here], tails[here]) for here in visits),
        )


def no_wait_of(problem: Problem) -> NoWait:
    assert isinstance(problem.variant, NoWait)
    return problem.variant
