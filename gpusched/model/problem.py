"""A shop and an objective as plain integers: all that a backend or a search gets to see."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from gpusched.errors import InputError, unknown
from gpusched.model.shop import FlowShop, ticks_of
from gpusched.model.units import INT64_MAX, Ints

OBJECTIVES = ("makespan", "flowtime", "tardiness")


@dataclass(frozen=True, eq=False)
class Problem:
    """Minimise, over the orders of the jobs, one of

    - `makespan`: the last end;
    - `flowtime`: the sum of weight * (end - release);
    - `tardiness`: the sum of weight * max(0, end - due).

    No job ends before its release, so both sums are the sum of weight * max(0, end - target).
    """

    objective: str
    times: Ints  # [job, machine]
    release: Ints
    weights: Ints
    targets: Ints  # the due dates for tardiness, which may be negative; else the releases
    horizon: int  # no end exceeds it, in any whole or partial order
    ceiling: int  # no value exceeds it; always below 2**63 - 1, which is left free to mean "none"
    decimals: int  # values count in 10**-decimals of the user's unit
    setups: Ints | None  # [machine, previous, next] with a zero diagonal; None if there is none above zero
    no_idle: NDArray[np.bool_]  # by machine

    @property
    def plain(self) -> bool:
        """Whether the shop has neither setups nor no-idle machines."""
        return self.setups is None and not self.no_idle.any()

    @property
    def num_jobs(self) -> int:
        return self.times.shape[0]

    @property
    def num_machines(self) -> int:
        return self.times.shape[1]


def make_problem(shop: FlowShop, objective: str) -> Problem:
    ticks = ticks_of(shop)
    if not isinstance(objective, str) or objective not in OBJECTIVES:
        raise unknown("objective", objective, OBJECTIVES)
    targets = ticks.due if objective == "tardiness" else ticks.release
    if targets is None:
        raise InputError("The tardiness objective needs due dates, and this shop has none.")

    horizon = ceiling = ticks.horizon
    if objective != "makespan":
        jobs = zip(ticks.weights.tolist(), targets.tolist(), strict=True)
        ceiling = sum(weight * max(0, horizon - target) for weight, target in jobs)
    if ceiling >= INT64_MAX:
        raise InputError(
            f"The shop's {objective} may not fit in 64 bits: round the times and weights or use larger units."
        )
    decimals = ticks.value_decimals(objective)
    return Problem(
        objective=objective,
        times=ticks.times,
        release=ticks.release,
        weights=ticks.weights,
        targets=targets,
        horizon=horizon,
        ceiling=ceiling,
        decimals=decimals,
        setups=ticks.setups,
        no_idle=ticks.no_idle,
    )
