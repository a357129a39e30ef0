"""Runs a plan of a hybrid flow shop through many scenarios at once, with each machine's sequence held.

A plan gives each operation one time, so its times form a plain table [job, stage]. Scenarios are drawn for a
flow shop with that table, and so two plans meet the same luck for a seed.
"""

from collections.abc import Iterator
from dataclasses import replace
from fractions import Fraction
from typing import Any

import numpy as np

from gpusched.errors import InputError
from gpusched.model.arguments.cells import cells_of
from gpusched.model.arguments.labels import aligned
from gpusched.model.numbers.ticks import Ticks, finer
from gpusched.model.numbers.units import Ints
from gpusched.model.operations import Operations
from gpusched.model.shop import axes_of, plant_of, ticks_of
from gpusched.variants.flow_shop import FlowShop
from gpusched.variants.hybrid.downtime import Downtime
from gpusched.variants.hybrid.shop import HybridFlowShop, line_of
from gpusched.variants.hybrid.variant import Hybrid
from gpusched.variants.permutation.variant import Permutation
from gpusched.variants.uncertain.resolution import LARGEST, Purpose
from gpusched.variants.uncertain.sampling import Sampler
from gpusched.variants.uncertain.uncertainty import Uncertainty

CHUNK_CELLS = 1 << 20
FURTHEST_CALENDAR = 64  # times as far as the shop lists its shifts


class HeldPlan:
    def __init__(self, shop: HybridFlowShop, table: Operations) -> None:
        self.shop, self.line = shop, line_of(shop)
        self.solution = Hybrid(self.line).solution_of(table)
        self._jobs, self._stages, self._machines = table.job, table.stage, table.machine
        self._used = np.zeros(self.line.times.shape, bool)
        self._used[self._jobs, self._machines] = True

    def by_machine(self) -> FlowShop:
        """A flow shop with the same machines, whose times are 0 where the plan does not use them."""
        return self._flow_shop(self.line.times * self._used, self.shop.machines)

    def own_times(self, scenarios: Any) -> Any:
        """The user's scenarios for that flow shop. A cell that the plan does not use may hold anything."""
        cells = cells_of(aligned(scenarios, "scenarios", None, *axes_of(self.shop)))
        if cells.shape[1:] != self._used.shape:
            return scenarios  # which their reader refuses
        return np.where(self._used, cells if cells.dtype.kind in "iuf" else cells.astype(object), 0)

    def sampler(self, uncertainty: Uncertainty, seed: int) -> Sampler:
        """Its scenarios are [job, stage]. Any of the user's own come by machine."""
        if own := uncertainty.own:
            uncertainty = replace(uncertainty, own=own._replace(times=self._by_stage(own.times)))
        by_stage = self._flow_shop(self._by_stage(self.line.times), None)
        return Sampler(by_stage, "makespan", uncertainty, seed, Purpose.ESTIMATE)

    def _by_stage(self, times: Ints) -> Ints:
        chosen = np.zeros((*times.shape[:-1], self.line.num_stages), times.dtype)
        chosen[..., self._jobs, self._stages] = times[..., self._jobs, self._machines]
        return chosen

    def _flow_shop(self, times: Ints, machines: tuple[str, ...] | None) -> FlowShop:
        shop = FlowShop(np.zeros_like(times), jobs=self.shop.jobs, machines=machines)
        ticks = ticks_of(self.shop)
        plain: dict[str, Any] = {"setups": None, "families": None, "release": 0 * ticks.release, "due": None}
        shop._ticks = replace(ticks, times=times, variant=Permutation(), **plain)
        return shop


class Simulation:
    """`ticks` are the shop's numbers in the scenarios' unit, as Python integers if 64 bits are too few."""

    backend = "reference"

    def __init__(self, plan: HeldPlan, uncertainty: Uncertainty, seed: int) -> None:
        self._plan, self._sampler = plan, plan.sampler(uncertainty, seed)
        line, ticks = plan.line, replace(ticks_of(plan.shop), setups=None)
        extra = self._sampler.ticks.decimals - ticks.decimals
        self._scale, self._listed = 10**extra, plant_of(plan.shop).horizon
        last_stop = max(int(each.ends.max(initial=0)) for each in line.downtime)
        reach = max(line.horizon + last_stop, 0 if ticks.due is None else int(abs(ticks.due).max()))
        reach *= 1 if self._listed is None else 2 * FURTHEST_CALENDAR
        is_small = self._sampler.fits_64_bits and reach * self._scale < LARGEST
        self.ticks: Ticks = finer(ticks, extra, unbounded=not is_small)
        self._downtime = [Downtime(*self._scaled(each.stops).T) for each in line.downtime]

    def _scaled(self, times: Ints) -> Ints:
        return times.astype(self.ticks.times.dtype) * self._scale

    def ends(self, count: int) -> Iterator[Ints]:
        """When each job ends in the first `count` scenarios, in chunks [scenario, job]."""
        line = self._plan.line
        queues = [
            (k, jobs, self._scaled(line.setups_before(k, jobs)))
            for k, jobs in line.sequences(self._plan.solution)
        ]
        for times in self._sampler.chunks(count, max(1, CHUNK_CELLS // line.visits.size)):
            ends = self._ends(queues, times.astype(self.ticks.times.dtype, copy=False))
            while self._lengthened_calendar(int(ends.max())):
                ends = self._ends(queues, times.astype(self.ticks.times.dtype, copy=False))
            yield ends

    def _ends(self, queues: list[tuple[int, Ints, Ints]], times: Ints) -> Ints:
        line, ready = self._plan.line, np.tile(self.ticks.release, (len(times), 1))
        for k, jobs, setups in queues:
            own = times[:, jobs, line.stages[k]]
            ready[:, jobs] = self._downtime[k].worked_off(0, ready[:, jobs], setups, own)[1]
        return ready

    def _lengthened_calendar(self, end: int) -> bool:
        """A plant's shifts go on beyond those that the shop lists. Adds more if a scenario needs them."""
        plant, unit = plant_of(self._plan.shop), 10**self.ticks.decimals
        if plant.clock is None or plant.horizon is None or self._listed is None or end <= self._listed * unit:
            return False
        if end > FURTHEST_CALENDAR * plant.horizon * unit:
            raise InputError(
                "A scenario takes too long to list every shift in it: check its times and their unit."
            )
        listed, self._listed = self._listed, Fraction(2 * end, unit)
        for k, stops in enumerate(plant.clock.downtime(self._listed)):
            later = [[round(max(edge, listed) * unit) for edge in stop] for stop in stops if stop[1] > listed]
            rows = np.array([*self._downtime[k].stops.tolist(), *later], self.ticks.times.dtype)
            self._downtime[k] = Downtime.merged(rows)
        return True
