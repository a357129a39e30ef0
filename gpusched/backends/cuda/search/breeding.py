"""Breeds a generation on the device. See `kernels/breed.cu` and `kernels/repeats.cu`."""

from typing import Any

import numpy as np

from gpusched.backends.cuda.device.gpu import Array
from gpusched.backends.cuda.device.kernels import Kernel
from gpusched.backends.cuda.launch.shop import DeviceShop
from gpusched.backends.interface import MUTATION_ROUNDS, Breeding
from gpusched.model.numbers.units import Ints


def next_generation(
    shop: DeviceShop, population: Array, keys: Array, ranking: Ints, rule: Breeding, seed: int
) -> tuple[Array, Array]:
    """The new orders and keys. Without rank coding there are no keys, before or after."""
    gpu, (count, n) = shop.gpu, population.shape
    rows, new_keys = gpu.empty((count, n), np.int32), gpu.empty(keys.shape, np.int32)
    generation = {
        "rows": rows,
        "keys": new_keys,
        "seed": seed,
        "num_jobs": n,
        "count": count,
        "elite": rule.elite,
        "mutation": rule.mutation,
        "ranked": int(keys.size > 0),
    }
    lists = gpu.upload(np.concatenate((ranking, rule.crossovers)), np.int32)
    parents = {
        "rows": population,
        "keys": keys,
        "ranking": lists[:count],
        "crossovers": lists[count:],
        "chance": rule.chance,
        "first_pool": rule.pools[0],
        "second_pool": rule.pools[1],
        "num_crossovers": len(rule.crossovers),
    }
    grid, places = shop.grid_with_scratch(count)
    gpu.launch(Kernel("breed"), *grid, {"next": generation, "parents": parents, "places": places})
    if rule.automatic:
        _mutate_repeats(shop, generation)
    return rows, new_keys


def _mutate_repeats(shop: DeviceShop, generation: dict[str, Any]) -> None:
    gpu, count = shop.gpu, generation["count"]
    size = 2 << count.bit_length()  # less than half full
    slots = gpu.empty(size, np.uint32)
    known = {"slots": slots, "slot_of": gpu.empty(count, np.int32), "size": size}
    latest = gpu.fill(gpu.empty(1, np.int32), 0)
    grid, arguments = shop.planner.grid(count), {"next": generation, "known": known}
    for attempt in range(1, MUTATION_ROUNDS + 1):
        gpu.fill(slots, 0xFF)
        gpu.launch(Kernel("register_rows"), *grid, arguments)
        attempts = {"attempt": attempt, "latest_attempt": latest}
        gpu.launch(Kernel("mutate_repeats"), *grid, {**arguments, **attempts})
        if gpu.download(latest)[0] < attempt:
            break
