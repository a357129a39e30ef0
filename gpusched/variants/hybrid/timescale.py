"""A line for a plan that goes on from `now`: in finer ticks, and with downtime that reaches further."""

from dataclasses import replace
from datetime import timedelta
from fractions import Fraction
from itertools import pairwise
from math import ceil, floor

import numpy as np

from gpusched.errors import InputError
from gpusched.model.numbers.units import Ints, rescaled
from gpusched.model.plant.record import Plant
from gpusched.variants.hybrid.downtime import Downtime
from gpusched.variants.hybrid.line import NO_TIME, Line

MOST_YEARS = 10  # between the plant clock's begin and now, since every shift in between is listed


def finer_line(line: Line, extra: int) -> Line:
    """With ticks that have so many more decimals."""

    def finer(times: Ints) -> Ints:
        return rescaled(times, 0, extra)

    return replace(
        line,
        times=np.where(line.times == NO_TIME, NO_TIME, finer(line.times)),
        release=finer(line.release),
        setups=finer(line.setups),
        downtime=tuple(Downtime(finer(each.starts), finer(each.ends)) for each in line.downtime),
    )


def lasting_line(line: Line, plant: Plant, now: int, decimals: int) -> tuple[Line, Plant]:
    """With the plant clock's downtime for as long as a schedule from `now` on can last."""
    if (clock := plant.clock) is None or plant.horizon is None:
        return line, plant
    unit = 10**decimals
    if clock.end_at(Fraction(now, unit)) - clock.begin > timedelta(days=366 * MOST_YEARS):
        raise InputError(f"--now lies over {MOST_YEARS} years after the plan begins on {clock.begin}.")
    setups = line.setups.max(axis=(1, 2))
    for machine, _, _, time in plant.spare_setups:
        setups[machine] = max(setups[machine], ceil(time * unit))
    longest = (line.times + setups) * (line.times != NO_TIME)
    work = [Fraction(sum(column), unit) for column in longest.T.tolist()]
    loads = [{k: work[k] for k in range(*stage) if work[k]} for stage in pairwise(line.firsts.tolist())]
    released = Fraction(int(line.release.max()), unit)
    if clock.horizon(released, loads) > plant.horizon:  # the worst schedule is too long to list
        horizon = plant.horizon + ceil(Fraction(now, unit))
    else:
        horizon = clock.horizon(max(Fraction(now, unit), released), loads)
    if horizon <= plant.horizon:
        return line, plant
    stops = (
        [(floor(start * unit), ceil(end * unit)) for start, end in own] for own in clock.downtime(horizon)
    )
    downtime = tuple(Downtime.merged(np.array(own, np.int64)) for own in stops)
    return replace(line, downtime=downtime), replace(plant, horizon=horizon)
