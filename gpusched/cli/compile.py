"""`gpusched compile`."""

from collections.abc import Iterator
from functools import partial
from time import perf_counter
from typing import Any

import numpy as np

from gpusched.backends.native.cores import usable_cores
from gpusched.cli import exits
from gpusched.cli.options import THEN, option
from gpusched.cli.shop_options import ShopOptions, reads_shop
from gpusched.cli.terminal import keep_quiet, show
from gpusched.cli.values import read_settings
from gpusched.errors import InputError
from gpusched.files.loading import load
from gpusched.model.shop import Shop
from gpusched.search.precompilation import precompile
from gpusched.search.task import prepare
from gpusched.variants.flow_shop import FlowShop
from gpusched.variants.hybrid.shop import HybridFlowShop
from gpusched.variants.uncertain.uncertainty import UNCERTAINTY_OPTIONS


@partial(reads_shop, optional=True)
def compile_kernels(
    source: ShopOptions,
    then: str | None = THEN,
    algorithm: str | None = option("--algorithm", "NAME", "The method, as for solve."),
    preset: str | None = option("--preset", "NAME", "A published method, as for solve."),
    settings: list[str] | None = option("--set", "KEY=VALUE", "A parameter of the method. Repeatable."),
) -> int:
    """Compile the CPU's kernels ahead of time, for an image or a cluster's nodes.

    With a SHOP it compiles what solve needs for that shop and these options. Without one it does so for the
    usual kinds: flow shops and plants, each for the makespan and for tardiness.
    """
    method: dict[str, Any] = {
        "then": then,
        "algorithm": algorithm,
        "preset": preset,
        "parameters": read_settings(settings or ()),
    }
    keep_quiet()
    if source.shop:
        shop = source.load()
        tasks = [prepare(shop, source.objective, **method, **source.uncertain(shop))]
    elif any(source.reading.values()) or any(getattr(source, key) for key in UNCERTAINTY_OPTIONS):
        raise InputError("Options that describe a shop need a SHOP.")
    else:
        objectives = [source.objective] if source.objective or preset else ["makespan", "tardiness"]
        tasks = [prepare(shop, objective, **method) for shop in _usual_shops() for objective in objectives]
    for task in tasks:
        started = perf_counter()
        was_needed = precompile(task, usable_cores())
        outcome = f"compiled in {perf_counter() - started:.0f} s" if was_needed else "nothing to compile"
        show(f"{task.shop.name}, {' then '.join(task.objectives)}: {outcome}")
    return exits.SUCCESS


def _usual_shops() -> Iterator[Shop]:
    """Kernels depend on a shop's rules and on the bits that its times need, and not on its size."""
    times, jobs = load("ta011").times, np.arange(20)
    due, changeovers = 60 * jobs, np.tile(1 - np.eye(3, dtype=int), (4, 1, 1))
    yield FlowShop(times, due=due, name="flow shop")
    yield FlowShop(1000 * times, due=1000 * due, name="flow shop with long times")
    yield HybridFlowShop(
        times[:, :4],
        [0, 1, 1, 2],
        due=due,
        families=jobs % 3,
        setups=20 * changeovers,
        downtime=[[(480, 1440)]] * 4,
        name="plant",
    )
