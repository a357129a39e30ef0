"""Fits a shop to a plan that goes on from `now`, which may be later or finer than the shop's own times."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from itertools import chain
from math import ceil, lcm
from operator import attrgetter
from typing import Any

import numpy as np

from gpusched.errors import InputError
from gpusched.model.numbers.units import MAX_DECIMALS, Exact, exact_text
from gpusched.model.shop import Shop, plant_of, ticks_of

ROUNDED_DECIMALS = 6  # for a time that is no decimal, such as 20 minutes in hours
LATEST = 2**59  # in ticks; with a shop's horizon added, sums of a few times still fit in 64 bits


def edges_of(*lists: Sequence[Any]) -> list[Exact]:
    """The starts and the ends of operations or setups."""
    return [*map(attrgetter("start"), chain(*lists)), *map(attrgetter("end"), chain(*lists))]


def shop_from(shop: Shop, now: Exact, times: Iterable[Exact]) -> Shop:
    """The shop with ticks in which `now` and the other times are whole, and with its calendar drawn out."""
    own, denominator = ticks_of(shop).decimals, lcm(*{time.denominator for time in (now, *times)})
    exact = (decimals for decimals in range(own, MAX_DECIMALS + 1) if 10**decimals % denominator == 0)
    decimals = next(exact, max(own, ROUNDED_DECIMALS))
    if abs(tick := ceil(now * 10**decimals)) > LATEST:
        raise InputError(f"A plan from {exact_text(now, 0)} on does not fit in 64 bits: use larger units.")
    shop = shop._finer(decimals - own)._lasting(tick)
    if (undated := list(plant_of(shop).undated)) and (due := ticks_of(shop).due) is not None:
        later = np.isin(np.arange(shop.num_jobs), undated) * tick  # so that they still cannot be late
        return shop._with_ticks(replace(ticks_of(shop), due=due + later))
    return shop
