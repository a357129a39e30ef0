"""A shop and an objective as plain integers: all that a backend or a search gets to see."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from gpusched.errors import InputError
from gpusched.model.numbers.ticks import Ticks
from gpusched.model.numbers.units import INT64_MAX, Ints, Numbers, in_units, number_in_units
from gpusched.model.objectives import objective_named
from gpusched.model.objectives.makespan import MAKESPAN
from gpusched.model.objectives.objective import Objective
from gpusched.model.operations import Operations
from gpusched.model.shop import Shop, ticks_of
from gpusched.model.variant import Capability, Variant


@dataclass(frozen=True, eq=False)
class Problem:
    """Minimise the objective over the orders of the jobs."""

    objective: Objective
    variant: Variant
    ticks: Ticks  # the numbers that it was made from
    times: Ints  # [job, stage]; with uncertain times, the nominal ones
    release: Ints
    weights: Ints  # all 1 for makespan
    targets: Ints  # the objective's dates; a due date may be negative
    horizon: int  # no end exceeds it, in any whole or partial order and in any scenario
    ceiling: int  # no value exceeds it, nor any scenario's; below 2**63 - 1, which is free to mean "none"
    decimals: int  # values count in 10**-decimals of the user's unit
    setups: Ints | None  # [machine, previous, next], by `ticks.setup_rows`; None if there is none above zero
    whole: "Problem | None" = None  # with a frozen prefix, the problem of all the jobs
    offset: int = 0  # with that or with `now`, what to add to a value here to get the whole schedule's
    # If the makespan breaks ties, it takes so many of a value's lowest bits, and the objective the others.
    makespan_bits: int = 0

    @property
    def is_linear(self) -> bool:
        """Whether a value is the sum of weight * max(0, end - target), and nothing else."""
        return self.objective.is_linear and not self.makespan_bits

    @property
    def unit(self) -> int:
        """The objective's value that stands for 1 in the user's units."""
        return 10**self.decimals * self.variant.divisor

    @property
    def num_jobs(self) -> int:
        return self.times.shape[0]

    @property
    def num_machines(self) -> int:
        return self.times.shape[1]

    def can(self, capability: Capability) -> bool:
        return self.variant.can(capability)

    def lower_bound(self) -> int:
        if not self.makespan_bits:
            return self.variant.lower_bound(self)
        return (
            self.objective_alone().lower_bound() << self.makespan_bits | self.makespan_alone().lower_bound()
        )

    def value_at(self, ends: Any, jobs: Ints | slice = slice(None)) -> Any:
        """The value if the jobs end at these times. They are the last axis of `ends`."""
        value = self.objective.of(ends, self.targets[jobs], self.weights[jobs])
        return value << self.makespan_bits | ends.max(axis=-1) if self.makespan_bits else value

    def value_of(self, table: Operations) -> int:
        return self.value_at(table.end[table.lasts].astype(object), table.job[table.lasts])

    def parts(self, value: int) -> tuple[int, int]:
        """The objective in a value, and the makespan if that breaks ties."""
        return divmod(value, 1 << self.makespan_bits)

    def then_makespan(self, bits: int = 0) -> "Problem":
        """The problem in which the makespan breaks the objective's ties, with so many bits at least."""
        if self.objective.is_makespan:
            return self
        bits = max(1, bits, (self.horizon * self.variant.total_weight).bit_length())
        ceiling = (self.parts(self.ceiling)[0] + 1 << bits) - 1
        if ceiling >= INT64_MAX:
            raise InputError(
                f"With --then, the shop's {self.objective.name} and makespan may not fit in 64 bits "
                "together: round the times and weights or use larger units."
            )
        constant, origin = self.parts(self.offset)
        return replace(self, makespan_bits=bits, ceiling=ceiling, offset=(constant << bits) + origin)

    def objective_alone(self) -> "Problem":
        """The problem in which nothing breaks ties. Its values are for a search, so it has no offset."""
        whole = self.whole and self.whole.objective_alone()
        return replace(self, ceiling=self.parts(self.ceiling)[0], whole=whole, offset=0, makespan_bits=0)

    def makespan_alone(self) -> "Problem":
        """Likewise for the makespan of the same shop."""
        targets, weights = self.ticks.targets_and_weights(MAKESPAN)
        return replace(
            self.objective_alone(),
            objective=MAKESPAN,
            targets=targets,
            weights=weights,
            ceiling=self.horizon * self.variant.total_weight,
            decimals=self.ticks.decimals,
            whole=self.whole and self.whole.makespan_alone(),
        )

    def in_units(self, value: int) -> int | float:
        """The objective in a value."""
        value = self.parts(value + self.offset)[0]
        return value / self.unit if self.can(Capability.SCENARIOS) else number_in_units(value, self.decimals)

    def all_in_units(self, values: Ints) -> Numbers:
        uncertain = self.can(Capability.SCENARIOS)
        return values / float(self.unit) if uncertain else in_units(values, self.decimals)


def make_problem(shop: Shop, objective: str, decoder: object = None) -> Problem:
    problem = problem_of(ticks_of(shop), objective)
    return problem if decoder is None else replace(problem, variant=problem.variant.with_decoder(decoder))


def problem_of(ticks: Ticks, goal: str | Objective) -> Problem:
    objective = goal if isinstance(goal, Objective) else objective_named(goal)
    name = objective.name
    if not objective.is_makespan:
        complaint = f"{ticks.variant.kind.capitalize()} is solved for its makespan only, not for {name}."
        ticks.variant.require(Capability.JOB_COSTS, complaint)
    horizon, (targets, weights) = ticks.horizon, ticks.targets_and_weights(objective)
    ceiling = objective.of(np.full(len(targets), horizon, object), targets, weights)
    if ceiling >= INT64_MAX:
        advice = "round the times and weights or use larger units"
        raise InputError(f"The shop's {name} may not fit in 64 bits: {advice}.")
    decimals = ticks.value_decimals(name)
    variant, times, release, setups = ticks.variant, ticks.times, ticks.release, ticks.setups
    return Problem(
        objective, variant, ticks, times, release, weights, targets, horizon, ceiling, decimals, setups
    )
