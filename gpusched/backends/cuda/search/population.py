"""A population that is bred, evaluated and ranked on the device, many generations to a wait."""

from collections.abc import Iterable
from itertools import islice
from math import ceil
from typing import NamedTuple

import numpy as np

from gpusched.backends.cuda.device.gpu import Array
from gpusched.backends.cuda.device.kernels import FAN_IN, WARP, Kernel
from gpusched.backends.cuda.device.launches import Launch
from gpusched.backends.cuda.device.orders import DeviceOrders
from gpusched.backends.cuda.launch.evaluation import evaluation_plan
from gpusched.backends.cuda.launch.shop import DeviceShop
from gpusched.backends.cuda.launch.sizing import GROWTH
from gpusched.backends.cuda.search.breeding import Breeder, Generation
from gpusched.backends.interface import Breeding
from gpusched.backends.populations import ranking
from gpusched.model.numbers.units import Ints

MOST_GENERATIONS = 64  # in a slice
SLICE_SECONDS = 0.05


class _Launches(NamedTuple):
    """Of one generation."""

    breeding: list[Launch]
    ranking: list[Launch]  # the evaluation, and the passes of the sort


class DevicePopulation:
    """For a population that one short launch can evaluate. Two arrays hold its generations in turn."""

    def __init__(self, shop: DeviceShop, first: Generation, values: Ints, rule: Breeding) -> None:
        gpu, (count, n) = shop.gpu, first.rows.shape
        self._shop, second = shop, first.room_for_next(gpu)
        self._leaders = gpu.empty((MOST_GENERATIONS, n), np.int32)
        self._lowest = gpu.empty(MOST_GENERATIONS, np.int64)
        self._values, self._spare_rows = gpu.empty((2, count), np.int64), gpu.empty(count, np.int32)
        self._breeder = Breeder(shop, rule, ranking(values))
        self._next, self._after_next = (
            _Launches(self._breeder.prepare(old, new), self._prepare_ranking(new.rows))
            for old, new in ((first, second), (second, first))
        )
        self._generations_per_second = 0.0
        self._most = 1

    def _prepare_ranking(self, orders: Array) -> list[Launch]:
        """The passes go back and forth between two lists, and the last ends in the breeder's ranking."""
        shop, (count, n) = self._shop, orders.shape
        planner, plan = shop.planner, evaluation_plan(shop, count)
        runs = [FAN_IN**power for power in range(count.bit_length()) if FAN_IN**power < count]
        source, target = (
            {"values": values, "rows": rows}
            for values, rows in zip(self._values, (self._breeder.ranking, self._spare_rows), strict=True)
        )
        if len(runs) % 2:
            source, target = target, source
        grid = planner.grid(min(plan.rounds, planner.most_warps))
        launches = [
            shop.prepare("evaluate", (plan.lanes,), grid, orders, mirrored=False, values=source["values"])
        ]
        grid = planner.grid(min(ceil(count / WARP), planner.most_warps))
        leaders = {"population": orders, "orders": self._leaders, "values": self._lowest, "num_jobs": n}
        for run in runs:
            lists = {"from": source, "to": target, "count": count, "run": run}
            arguments = {**lists, "leaders": leaders, "generation": 0}
            launches.append(shop.gpu.prepare(Kernel("merge_runs"), *grid, arguments))
            source, target = target, source
        return launches

    def advance(self, seeds: Iterable[int]) -> tuple[Ints, DeviceOrders]:
        gpu, stopwatch = self._shop.gpu, self._shop.gpu.stopwatch
        affordable = self._generations_per_second * min(SLICE_SECONDS, stopwatch.remaining())
        taken, started = list(islice(seeds, max(1, min(self._most, int(affordable))))), stopwatch.elapsed()
        for generation, seed in enumerate(taken):
            self._breeder.queue(self._next.breeding, seed)
            *others, last = self._next.ranking
            gpu.queue([*others, last.with_arguments(generation=generation)])
            self._next, self._after_next = self._after_next, self._next
        lowest = gpu.download(self._lowest[: len(taken)])
        self._generations_per_second = len(taken) / max(stopwatch.elapsed() - started, 1e-6)
        self._most = min(MOST_GENERATIONS, GROWTH * len(taken))
        return lowest, DeviceOrders(gpu, self._leaders[: len(taken)])
