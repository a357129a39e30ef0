"""A machine needs a setup between two jobs. A no-idle machine works without a gap, setups included."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise
from typing import Any

import numpy as np
from numpy.typing import NDArray

from gpusched.model.checking.checker import setup_times, successions, time_text, words_for
from gpusched.model.numbers.ticks import Ticks
from gpusched.model.numbers.units import Ints
from gpusched.model.operations import Operations
from gpusched.model.problem import Problem
from gpusched.model.replanning.progress import Progress
from gpusched.model.replanning.remainder import Remainder
from gpusched.model.shop import Shop
from gpusched.model.variant import Capability, Rule
from gpusched.variants.permutation.variant import (
    FlowVariant,
    ends_in_order,
    last_ends,
    longest_path,
    setups_in_order,
)


@dataclass(frozen=True, eq=False)
class SetupsAndNoIdle(FlowVariant):
    no_idle: NDArray[np.bool_]  # by machine
    has_setups: bool

    @property
    def description(self) -> str:
        present = {"setups": self.has_setups, "no-idle machines": self.no_idle.any()}
        return " and ".join(rule for rule in present if present[rule])

    @property
    def kind(self) -> str:
        return f"a shop with {'no-idle machines' if self.no_idle.any() else 'setups'}"

    @property
    def capabilities(self) -> Capability:
        always = (
            Capability.JOB_COSTS | Capability.CRITICAL_PATH | Capability.KEEPS_ORDER | Capability.ENUMERATION
        )
        # On a no-idle machine, a job's start depends on the jobs that come after it.
        if self.no_idle.any():
            return always
        return always | Capability.FROZEN_PREFIX | Capability.UNCERTAIN_TIMES

    @property
    def rules(self) -> tuple[Rule, ...]:
        machines = tuple(np.flatnonzero(self.no_idle).tolist())
        return (Rule("no_idle", machines, "These machines never stand idle"),) if machines else ()

    @property
    def identity(self) -> dict[str, Any]:
        return {"no_idle": self.no_idle}

    def ends(self, ticks: Ticks, order: Ints) -> Ints:
        setups = setups_in_order(ticks, order)
        return ends_in_order(ticks.times[order], ticks.release[order], setups, self.no_idle)

    def values_of(self, problem: Problem, orders: Ints) -> Ints:
        return problem.value_at(last_ends(problem.ticks, problem.times, orders, self.no_idle), orders)

    def horizon(self, ticks: Ticks) -> int:
        """A path can run back along a no-idle machine, which costs nothing and lets it meet every job again.
        So each stretch of machines up to a no-idle one counts anew.
        """
        cuts = [0, *(np.flatnonzero(self.no_idle[:-1]) + 1), len(self.no_idle)]
        return int(ticks.release.max()) + sum(longest_path(ticks, slice(*cut)) for cut in pairwise(cuts))

    def remainder(self, progress: Progress, problem: Problem) -> Remainder:
        from gpusched.variants.setups.replanning import NoIdleRemainder  # which imports this module

        return NoIdleRemainder(progress)

    def faults(self, shop: Shop, table: Operations) -> Iterator[str]:
        """Between two jobs, a no-idle machine may take no more time than the setup does."""
        yield from super().faults(shop, table)
        before, after = successions(table)
        idle = table.start[after] - table.end[before] - setup_times(shop, table, before, after)
        for at in np.flatnonzero(self.no_idle[table.machine[before]] & (idle > 0)):
            (old, machine, _, _), new = words_for(shop, table, before[at]), shop.jobs[table.job[after[at]]]
            time = time_text(shop, idle[at])
            yield f"Machine {machine} may not stand idle, but does for {time} between jobs {old} and {new}."


def no_idle_of(problem: Problem) -> NDArray[np.bool_]:
    """A flag for each machine of any flow shop."""
    variant = problem.variant
    return variant.no_idle if isinstance(variant, SetupsAndNoIdle) else np.zeros(problem.num_machines, bool)
