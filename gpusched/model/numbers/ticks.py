"""A shop's numbers as exact integers. A *tick* is the smallest decimal unit that its times need."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from gpusched.errors import InputError
from gpusched.model.numbers.units import INT64_MAX, Ints, rescaled
from gpusched.model.objectives import objective_named
from gpusched.model.objectives.objective import Objective
from gpusched.model.variant import Variant


@dataclass(frozen=True, eq=False)
class Ticks:
    times: Ints  # [job, stage]; at a stage of several machines the least, and 0 where the job skips it
    release: Ints
    due: Ints | None
    weights: Ints
    # [machine, previous, next] by family, or else by job with a zero diagonal; None if none is above zero.
    setups: Ints | None
    decimals: int  # times, setups, releases and due dates count in 10**-decimals of the user's unit
    weight_decimals: int
    variant: Variant
    families: Ints | None = None  # each job's, if the setups are by family

    def value_decimals(self, objective: str) -> int:
        """How many decimals the objective's values have: those of a job's cost, plus any of its weight."""
        goal = objective_named(objective)
        return self.decimals * goal.cost.is_time + (0 if goal.is_makespan else self.weight_decimals)

    def targets_and_weights(self, objective: Objective) -> tuple[Ints, Ints]:
        """What the objective measures each job's end against, and what it weighs the job by."""
        targets = self.due if objective.target == "due" else self.release
        if targets is None:
            raise InputError(
                f"The {objective.name} objective needs due dates, and this shop has none: "
                "a table gives them in a Due column, or through --jobs FILE."
            )
        if not objective.cost.is_time:  # all past dates are then alike
            targets = np.maximum(targets, -1)
        return targets, np.ones_like(targets) if objective.is_makespan else self.weights

    @cached_property
    def setup_rows(self) -> Ints:
        """Each job's row and column in the setups: its family, or else its own number."""
        return np.arange(len(self.times)) if self.families is None else self.families

    @cached_property
    def setup_pairs(self) -> NDArray[np.bool_]:
        """`[previous, next]`: which of the setups lie between two different jobs, so that they can occur."""
        assert self.setups is not None
        jobs = np.bincount(self.setup_rows, minlength=self.setups.shape[1])
        pairs = np.outer(jobs > 0, jobs > 0)
        np.fill_diagonal(pairs, jobs > 1)
        return pairs

    @cached_property
    def horizon(self) -> int:
        return self.variant.horizon(self)


def finer(ticks: Ticks, extra: int, *, unbounded: bool = False) -> Ticks:
    """The same numbers with `extra` more decimals: as Python integers if `unbounded`, else in 64 bits."""
    if not extra and not unbounded:
        return ticks
    decimals = ticks.decimals + extra
    parts: dict[str, Any] = {}
    for key in ("times", "release", "due", "setups"):
        if (old := getattr(ticks, key)) is not None:
            parts[key] = (
                old.astype(object) * 10**extra if unbounded else rescaled(old, ticks.decimals, decimals)
            )
    return replace(ticks, decimals=decimals, **parts)


def fitting(ticks: Ticks, latest: int = INT64_MAX - 1) -> Ticks:
    """The ticks themselves, unless a schedule could end after `latest`."""
    if ticks.horizon > latest:
        raise InputError("The shop's schedules may not fit in 64 bits: round the times or use a larger unit.")
    return ticks
