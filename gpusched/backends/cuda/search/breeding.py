"""Breeds a generation on the device. See `kernels/breed.cu` and `kernels/repeats.cu`."""

from typing import NamedTuple

import numpy as np

from gpusched.backends.cuda.device.gpu import Array, Gpu
from gpusched.backends.cuda.device.kernels import Kernel
from gpusched.backends.cuda.device.launches import Launch
from gpusched.backends.cuda.launch.shop import DeviceShop
from gpusched.backends.interface import MUTATION_ROUNDS, Breeding
from gpusched.model.numbers.units import Ints


class Generation(NamedTuple):
    rows: Array
    keys: Array  # empty without rank coding

    def room_for_next(self, gpu: Gpu) -> "Generation":
        return Generation(gpu.empty(self.rows.shape, np.int32), gpu.empty(self.keys.shape, np.int32))


class Breeder:
    """Holds the scratch memory for breeding from a ranking, which lists the rows from best to worst."""

    def __init__(self, shop: DeviceShop, rule: Breeding, ranking: Ints) -> None:
        gpu, count = shop.gpu, len(ranking)
        self._shop, self._rule = shop, rule
        lists = gpu.upload(np.concatenate((ranking, rule.crossovers)), np.int32)
        self.ranking, self._crossovers = lists[:count], lists[count:]
        self._size = 2 << count.bit_length()  # of each of two hash tables, which is less than half full
        self._tables = gpu.empty(rule.automatic * (2 * self._size + MUTATION_ROUNDS), np.uint32)
        self._slot_of = gpu.empty(rule.automatic * count, np.int32)
        self._grid, self._places = shop.grid_with_scratch(count)

    def prepare(self, old: Generation, new: Generation) -> list[Launch]:
        """The launches that make the one from the other, for `queue`."""
        gpu, rule, size, (count, n) = self._shop.gpu, self._rule, self._size, old.rows.shape
        children = {
            **new._asdict(),
            "num_jobs": n,
            "count": count,
            "elite": rule.elite,
            "mutation": rule.mutation,
            "ranked": int(old.keys.size > 0),
        }
        parents = {
            **old._asdict(),
            "ranking": self.ranking,
            "crossovers": self._crossovers,
            "chance": rule.chance,
            "first_pool": rule.pools[0],
            "second_pool": rule.pools[1],
            "num_crossovers": len(rule.crossovers),
        }
        arguments = {"next": children, "parents": parents, "places": self._places, "seed": 0}
        launches = [gpu.prepare(Kernel("breed"), *self._grid, arguments)]
        grid, rounds = self._shop.planner.grid(count), self._tables[-MUTATION_ROUNDS:]
        slots, spare = self._tables[:size], self._tables[size : 2 * size]
        for attempt in range(1, MUTATION_ROUNDS + 1) if rule.automatic else ():
            known = {"slots": slots, "spare": spare, "slot_of": self._slot_of, "rounds": rounds, "size": size}
            arguments = {"next": children, "known": known, "attempt": attempt}
            launches.append(gpu.prepare(Kernel("register_rows"), *grid, arguments))
            launches.append(gpu.prepare(Kernel("mutate_repeats"), *grid, {**arguments, "seed": 0}))
            slots, spare = spare, slots
        return launches

    def queue(self, launches: list[Launch], seed: int) -> None:
        gpu = self._shop.gpu
        if self._rule.automatic:
            gpu.fill(self._tables, 0xFF)
        gpu.queue(each.with_arguments(seed=seed) if "seed" in each.parameters else each for each in launches)


def next_generation(
    shop: DeviceShop, old: Generation, ranking: Ints, rule: Breeding, seed: int
) -> Generation:
    new = old.room_for_next(shop.gpu)
    breeder = Breeder(shop, rule, ranking)
    breeder.queue(breeder.prepare(old, new), seed)
    shop.gpu.wait()
    return new
