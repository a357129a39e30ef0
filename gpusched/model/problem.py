"""A shop and an objective as plain integers: all that a backend or a search gets to see."""

from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from gpusched.errors import InputError, unknown
from gpusched.model.layers import Blend, Layers
from gpusched.model.objectives import objective_named
from gpusched.model.objectives.objective import Objective
from gpusched.model.routes import DECODERS, PSEUDO_ACTIVE_REVERSE, SUPER_ACTIVE, Routes
from gpusched.model.shop import Shop, ticks_of
from gpusched.model.ticks import Ticks
from gpusched.model.units import INT64_MAX, Ints, Numbers, in_units, number_in_units


@dataclass(frozen=True, eq=False)
class Problem:
    """Minimise the objective over the orders of the jobs."""

    objective: Objective
    times: Ints  # [job, machine], or with routes [job, step]; with layers, the nominal times
    release: Ints
    weights: Ints  # all 1 for makespan
    targets: Ints  # the objective's dates; a due date may be negative
    horizon: int  # no end exceeds it, in any whole or partial order and in any layer
    ceiling: int  # no value exceeds it, of a layer or blended; below 2**63 - 1, which is free to mean "none"
    decimals: int  # values count in 10**-decimals of the user's unit
    setups: Ints | None  # [machine, previous, next] with a zero diagonal; None if there is none above zero
    no_idle: NDArray[np.bool_]  # by machine
    routes: Routes | None = None  # of a no-wait shop, where an order says in which sequence jobs are loaded
    pseudo_active: bool = False  # whether it is also loaded into the mirrored shop, and the better counts
    reverse_loading: bool = False  # whether the mirrored shop gets the order's last job first
    layers: Layers | None = None  # of uncertain times; all else is the same in each
    # If this problem stands for another with some jobs held in place: that one, and how much higher it values
    # the same plan.
    whole: "Problem | None" = None
    offset: int = 0

    @property
    def rule(self) -> str | None:
        """In words, what sets the shop apart from a plain flow shop with certain times."""
        if self.routes is not None or self.layers is not None:
            return "uncertain times" if self.routes is None else "jobs that may not wait"
        return "setups" if self.setups is not None else "no-idle machines" if self.no_idle.any() else None

    @property
    def plain(self) -> bool:
        return self.rule is None

    @property
    def decoder(self) -> str:
        return DECODERS[self.pseudo_active + self.reverse_loading]

    @property
    def unit(self) -> int:
        """The value that stands for 1 in the user's units."""
        return 10**self.decimals * (1 if self.layers is None else self.layers.divisor)

    @property
    def num_jobs(self) -> int:
        return self.times.shape[0]

    @property
    def num_machines(self) -> int:
        return len(self.no_idle)

    def in_units(self, value: int) -> int | float:
        value += self.offset
        return number_in_units(value, self.decimals) if self.layers is None else value / self.unit

    def all_in_units(self, values: Ints) -> Numbers:
        return in_units(values, self.decimals) if self.layers is None else values / float(self.unit)


def make_problem(shop: Shop, objective: str, decoder: object = None) -> Problem:
    problem = problem_of(ticks_of(shop), objective)
    if decoder is None:
        return problem
    if problem.routes is None:
        raise InputError("A decoder is for no-wait shops, and the jobs of this shop may wait.")
    if not isinstance(decoder, str) or decoder not in DECODERS:
        raise unknown("decoder", decoder, DECODERS)
    if decoder == PSEUDO_ACTIVE_REVERSE and problem.routes.chained:
        return problem  # where no job can pass another, the mirrored shop gives the same makespan again
    return replace(
        problem, pseudo_active=decoder != SUPER_ACTIVE, reverse_loading=decoder == PSEUDO_ACTIVE_REVERSE
    )


def problem_of(ticks: Ticks, name: str) -> Problem:
    objective = objective_named(name)
    if ticks.routes is not None and not objective.is_makespan:
        raise InputError(f"A no-wait shop is solved for its makespan only, not for {name}.")
    targets = ticks.due if objective.target == "due" else ticks.release
    if targets is None:
        raise InputError(f"The {name} objective needs due dates, and this shop has none.")

    horizon, weights = ticks.horizon, np.ones_like(targets) if objective.is_makespan else ticks.weights
    ceiling = objective.of(np.full(len(targets), horizon, object), targets, weights)
    if ceiling >= INT64_MAX:
        raise InputError(
            f"The shop's {name} may not fit in 64 bits: round the times and weights or use larger units."
        )
    decimals = ticks.value_decimals(name)
    return Problem(
        objective=objective,
        times=ticks.times,
        release=ticks.release,
        weights=weights,
        targets=targets,
        horizon=horizon,
        ceiling=ceiling,
        decimals=decimals,
        setups=ticks.setups,
        no_idle=ticks.no_idle,
        routes=ticks.routes,
    )


def layered_problem(ticks: Ticks, objective: str, layers: Layers) -> Problem:
    """`ticks` are the nominal numbers, on the scale of the layers. It is a flow shop that may stand idle."""
    longest = problem_of(replace(ticks, times=layers.times.max(axis=0).astype(np.int64)), objective)
    ceiling = max(longest.ceiling, layers.blended([longest.ceiling] * len(layers)))
    squared = longest.ceiling * int(layers.weights[1]) if layers.blend == Blend.ROOT else 0
    if max(ceiling, squared, longest.horizon) >= INT64_MAX:
        raise InputError(
            f"The uncertain {objective} may not fit in 64 bits: round the numbers or use larger units."
        )
    return replace(longest, times=ticks.times, ceiling=ceiling, layers=layers)
