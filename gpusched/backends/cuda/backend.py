"""The operations of `backends/interface.py`, on a GPU."""

import gc
from contextlib import suppress
from functools import partial
from typing import Any

import cupy
import numpy as np
from numpy.typing import NDArray

from gpusched.backends.beams import Beam
from gpusched.backends.cuda.arrays import ArrayBackend
from gpusched.backends.cuda.beam.host import DeviceBeam, widest_beam
from gpusched.backends.cuda.device.foreign import adopted
from gpusched.backends.cuda.device.gpu import Array, Gpu, OutOfMemory, as_large_as_fits
from gpusched.backends.cuda.device.orders import DeviceOrders
from gpusched.backends.cuda.device.probe import Card
from gpusched.backends.cuda.launch.evaluation import evaluation_plan, shape_of_values, write_values
from gpusched.backends.cuda.launch.filling import rows_to_fill
from gpusched.backends.cuda.launch.layout import lay_out
from gpusched.backends.cuda.launch.plan import SAFE_COST, Override, insertion_work
from gpusched.backends.cuda.launch.shop import DeviceShop
from gpusched.backends.cuda.launch.steps import Search, Stepper
from gpusched.backends.cuda.search.annealing import AnnealingWalkers
from gpusched.backends.cuda.search.breeding import Generation, next_generation
from gpusched.backends.cuda.search.greedy import DeviceGreedyWalkers
from gpusched.backends.cuda.search.heat_bath import HeatBathWalkers
from gpusched.backends.cuda.search.population import DevicePopulation
from gpusched.backends.cuda.search.tabu import TabuWalkers
from gpusched.backends.interface import (
    AnnealingRule,
    Breeding,
    GreedyRule,
    HeatBathRule,
    Move,
    Rule,
    TabuRule,
)
from gpusched.backends.populations import Population
from gpusched.backends.stopwatch import Stopwatch
from gpusched.model.arguments.orders import as_rows, require_permutations
from gpusched.model.numbers.units import Ints
from gpusched.model.problem import Problem
from gpusched.model.variant import Capability


class CudaBackend(ArrayBackend):
    name = "cuda"

    def __init__(
        self, problem: Problem, stopwatch: Stopwatch, card: Card, override: Override | None = None
    ) -> None:
        super().__init__(problem, stopwatch)
        self.device, self._gpu = card.number, Gpu(card, stopwatch)
        self.shop = DeviceShop(self._gpu, lay_out(problem), override or Override())

    def rows_to_fill(self, rule: Rule) -> int:
        return rows_to_fill(self.shop, rule)

    def upload(self, rows: NDArray[Any]) -> DeviceOrders:
        return DeviceOrders(self._gpu, self._gpu.upload(super().upload(rows), np.int32))

    def download(self, orders: DeviceOrders) -> NDArray[np.int32]:
        return self._gpu.download(orders.array)

    def encode(self, orders: DeviceOrders) -> DeviceOrders:
        return DeviceOrders(self._gpu, self._gpu.upload(super().encode(orders), np.int32))

    def evaluate(self, orders: DeviceOrders) -> Ints:
        return self._values(orders.array, None)

    def scan(self, orders: DeviceOrders, move: Move) -> Ints:
        return self._values(orders.array, move)

    def insert_jobs(self, orders: DeviceOrders, start: int, stop: int, latest: bool) -> None:
        if start >= stop:
            return
        shop = self.shop
        search = Search("Insertion", length=lambda step: step, work=partial(insertion_work, shop.layout))
        allocate = partial(Stepper, shop, search, range(start, stop))
        for rows, stepper in shop.batches(len(orders), shop.fronts_bytes, allocate):
            stepper.run(orders.array[rows], {"latest": latest})

    def breed(self, population: DeviceOrders, ranking: Ints, rule: Breeding, seed: int) -> DeviceOrders:
        no_keys = DeviceOrders(self._gpu, self._gpu.empty(0, np.int32))
        return self.breed_ranked(population, no_keys, ranking, rule, seed)[0]

    def breed_ranked(
        self, population: DeviceOrders, keys: DeviceOrders, ranking: Ints, rule: Breeding, seed: int
    ) -> tuple[DeviceOrders, DeviceOrders]:
        new = next_generation(self.shop, Generation(population.array, keys.array), ranking, rule, seed)
        return DeviceOrders(self._gpu, new.rows), DeviceOrders(self._gpu, new.keys)

    def population(
        self, orders: DeviceOrders, keys: DeviceOrders | None, values: Ints, rule: Breeding
    ) -> Population:
        """The host ranks a population whose evaluation takes several launches, or if memory is short."""
        if evaluation_plan(self.shop, len(orders)).cost <= SAFE_COST:
            first = Generation(orders.array, self._gpu.empty(0, np.int32) if keys is None else keys.array)
            with suppress(OutOfMemory):
                return DevicePopulation(self.shop, first, values, rule)
            gc.collect()  # a cycle through the error may keep the attempt's arrays alive
        return super().population(orders, keys, values, rule)

    def annealing_walkers(self, orders: DeviceOrders, rule: AnnealingRule, seed: int) -> AnnealingWalkers:
        keys = self.encode(orders).array if rule.ranked else None
        return AnnealingWalkers(self.shop, orders.array, keys, rule, seed)

    def heat_bath_walkers(self, orders: DeviceOrders, rule: HeatBathRule, seed: int) -> HeatBathWalkers:
        return HeatBathWalkers(self.shop, orders.array, self.problem.ticks.setup_rows, rule, seed)

    def tabu_walkers(self, orders: DeviceOrders, rule: TabuRule, seed: int) -> TabuWalkers:
        return TabuWalkers(self.shop, orders.array, rule, seed)

    def greedy_walkers(self, orders: DeviceOrders, rule: GreedyRule, seed: int) -> DeviceGreedyWalkers:
        return DeviceGreedyWalkers(self.shop, orders.array, rule, seed)

    def widest_beam(self) -> int:
        return widest_beam(self._gpu, self.problem)

    def close(self) -> None:
        vars(self.shop).clear()  # its tables and its workspace
        self._gpu.release_memory()

    def beam(self, width: int, cutoff: int) -> Beam:
        variant = self.problem.variant
        variant.require(Capability.BEAMS, f"A beam cannot honour {variant.description}.")
        return DeviceBeam(self.shop, self.problem, width, cutoff)

    def values_in_units(self, given: Any, move: Move | None) -> Any:
        problem = self.problem
        if not isinstance(given, cupy.ndarray):
            return problem.all_in_units(self._values_of_host_rows(as_rows(given, problem.num_jobs), move))
        orders = adopted(self.shop, given)
        if problem.decimals or problem.can(Capability.SCENARIOS):  # only the host rounds them exactly
            return self._gpu.upload(problem.all_in_units(self._values(orders, move)), np.float64)
        values = self._gpu.empty(shape_of_values(orders, move), np.int64)
        write_values(self.shop, orders, move, values)
        return values

    def _values(self, orders: Array, move: Move | None) -> Ints:
        values = np.empty(shape_of_values(orders, move), np.int64)
        write_values(self.shop, orders, move, values)
        return values

    def _values_of_host_rows(self, rows: NDArray[Any], move: Move | None) -> Ints:
        """Uploads the rows in batches, since they may be more than the device can hold."""
        values, done, size = np.empty(shape_of_values(rows, move), np.int64), 0, len(rows)
        require_permutations(rows)

        def evaluate_next(count: int) -> None:
            part = slice(done, done + count)
            write_values(self.shop, self._gpu.upload(rows[part], np.int32), move, values[part])

        while done < len(rows):
            size, _ = as_large_as_fits(size, evaluate_next)
            done += size
        return values
