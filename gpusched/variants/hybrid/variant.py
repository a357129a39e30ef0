"""Each job takes the stages in sequence, on one machine of each that it needs. Jobs may overtake."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import Any

import numpy as np

from gpusched.errors import unknown
from gpusched.model.checking.checker import machine_faults, successions
from gpusched.model.numbers.ticks import Ticks
from gpusched.model.numbers.units import Ints
from gpusched.model.operations import NO_MACHINE, Listing, Operations, Planned, Times, operations_in
from gpusched.model.problem import Problem
from gpusched.model.replanning.progress import Progress
from gpusched.model.replanning.remainder import Remainder
from gpusched.model.shop import Shop
from gpusched.model.variant import Capability, DecodedVariant, Variant
from gpusched.variants.hybrid import bounds, checks, plans
from gpusched.variants.hybrid.decoding import DECODERS, PERMUTATION, Decoder
from gpusched.variants.hybrid.line import NO_TIME, Line
from gpusched.variants.hybrid.listing import from_listing


@dataclass(frozen=True, eq=False)
class Hybrid(DecodedVariant):
    line: Line
    chosen: str | None = None  # the decoder that the user asked for

    description = "parallel machines, skipped stages or downtime"
    kind = "a hybrid flow shop"
    capabilities = (
        Capability.JOB_COSTS | Capability.OWN_SOLVER | Capability.HOST_SOLVER | Capability.QUICK_PROOF
    )

    @property
    def decoder(self) -> str:
        return self.chosen or PERMUTATION

    @property
    def decoders(self) -> tuple[str, ...]:
        """Those among which the default solver may choose."""
        return (self.chosen,) if self.chosen else DECODERS

    @property
    def refusals(self) -> Mapping[Capability, str]:
        return {
            Capability.KEEPS_ORDER: "The option --keep needs jobs that cannot pass each other, and in a "
            "hybrid flow shop they can: use --now to hold what has begun.",
            Capability.UNCERTAIN_TIMES: "A hybrid flow shop cannot be searched or evaluated with uncertain "
            "times: plan it with its own, and give the plan to risk.",
        }

    @property
    def identity(self) -> dict[str, Any]:
        line = self.line
        stops = {str(machine): each.stops for machine, each in enumerate(line.downtime)}
        own = {"times": line.times, "stages": line.stages, "families": line.families, "downtime": stops}
        return {"hybrid": own, "decoder": self.chosen}

    @property
    def dispatchers(self) -> Mapping[str, Variant]:
        return {decoder: self.with_decoder(decoder) for decoder in reversed(DECODERS)}

    def with_decoder(self, decoder: object) -> Variant:
        if not isinstance(decoder, str) or decoder not in DECODERS:
            raise unknown("decoder", decoder, DECODERS)
        return replace(self, chosen=decoder)

    def horizon(self, ticks: Ticks) -> int:
        return self.line.horizon

    def decode(self, order: Ints) -> Ints:
        jobs, stages, machines, _ = zip(
            *Decoder(self.line, self.decoder).operations(order.tolist()), strict=True
        )
        return self.line.solution_in_turn(jobs, stages, machines)

    def from_solution(self, ticks: Ticks, solution: Ints) -> Operations:
        start, end, setup_start, setup_end, position = self.line.timetable(solution)
        first = np.arange(len(start)), self.line.visits.argmax(axis=1)
        order = np.lexsort((position[first], solution[0][first], start[first]))
        return operations_in(order, solution[0], start, end, end, setup_start, setup_end, position)

    def solution_of(self, table: Operations) -> Ints:
        """The machines and sequences of a schedule of this line."""
        assert table.position is not None
        solution = np.full((2, *self.line.visits.shape), NO_MACHINE, np.int64)
        solution[:, table.job, table.stage] = table.machine, table.position
        return solution

    def without_waits(self, ticks: Ticks, table: Operations) -> Operations:
        return self.from_solution(ticks, self.solution_of(table))

    def from_listing(self, ticks: Ticks, order: Ints, listing: Listing) -> Operations:
        return from_listing(self.line, order, listing)

    def working_between(self, machines: Ints, early: Times, late: Times) -> Times:
        return checks.working_between(self.line, machines, early, late)

    def visit_faults(self, shop: Shop, jobs: Ints, machines: Ints) -> Iterator[str]:
        return checks.visit_faults(shop, self.line, jobs, machines)

    def solution_from(self, shop: Shop, planned: Planned) -> Ints:
        return plans.solution_from(shop, self.line, planned)

    def stored(self, shop: Shop, table: Operations) -> dict[str, Any]:
        assert table.position is not None
        rank = np.argsort(table.position)
        sequences = (table.job[rank][table.machine[rank] == k] for k in range(shop.num_machines))
        return {"sequences": [[shop.jobs[job] for job in jobs] for jobs in sequences]}

    def restored(self, shop: Shop, record: Mapping[str, Any]) -> Ints:
        numbers = {name: number for number, name in enumerate(shop.jobs)}
        sequences = [[numbers[job] for job in jobs] for jobs in record["sequences"]]
        return plans.solution_of_sequences(self.line, sequences)

    def duration_faults(self, shop: Shop, table: Operations) -> Iterator[str]:
        return checks.duration_faults(shop, self.line, table)

    def faults(self, shop: Shop, table: Operations) -> Iterator[str]:
        yield from checks.route_faults(shop, self.line, table)
        yield from machine_faults(shop, table, *successions(table), has="works")

    def span_of(self, machine: int, earliest: int, work: int) -> tuple[int, int]:
        down = self.line.downtime[machine]
        if not work:
            return (int(down.outside(earliest)),) * 2
        begun = down.working_time(earliest)
        return int(down.start_at(begun)), int(down.end_at(begun + work))

    def steps(self, ticks: Ticks, job: int) -> list[dict[int, int]]:
        times, stages = self.line.times[job].tolist(), pairwise(self.line.firsts.tolist())
        steps = ({k: times[k] for k in range(*stage) if times[k] != NO_TIME} for stage in stages)
        return [step for step in steps if step]

    def remainder(self, progress: Progress, problem: Problem) -> Remainder:
        from gpusched.variants.hybrid.replanning import HybridRemainder  # which imports this module

        return HybridRemainder(progress, problem)

    def lower_bound(self, problem: Problem) -> int:
        return bounds.lower_bound(problem, self.line)


def hybrid_of(problem: Problem) -> Hybrid:
    assert isinstance(problem.variant, Hybrid)
    return problem.variant


def with_line(ticks: Ticks, line: Line) -> Ticks:
    """The ticks of a hybrid flow shop with that line. It has the jobs of `ticks`, in the same sequence."""
    setups = line.setups if line.has_setups else None
    return replace(ticks, times=line.least_times, release=line.release, setups=setups, variant=Hybrid(line))
