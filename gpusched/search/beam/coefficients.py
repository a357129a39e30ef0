"""The constants of the priced beam guides.

They were fitted by an evolution strategy on public instances; docs/algorithms.md says which.
"""

from dataclasses import astuple, dataclass

from gpusched.backends.draws import below, derive
from gpusched.model.objectives.objective import Objective
from gpusched.model.problem import Problem
from gpusched.search.arithmetic import Floats


@dataclass(frozen=True)
class Trend:
    """A number that changes from the first level to the last, and with the jobs per machine."""

    middle: float
    early: float = 0  # added at the first level and subtracted at the last
    long: float = 0  # added for many jobs per machine and subtracted for few
    early_and_long: float = 0

    def at(self, progress: Floats, problem: Problem) -> Floats:
        n, m = problem.times.shape
        early, long = 1 - 2 * progress[:, None], (n - 5 * m) / (n + 5 * m)
        return self.middle + self.long * long + (self.early + self.early_and_long * long) * early


@dataclass(frozen=True)
class Coefficients:
    """The guide's coefficients. The first three are exponents of the machines' weights."""

    tilt: Trend  # favours the machines that a job visits first
    rim: Trend  # favours the first and last machines over the middle ones
    load: Trend  # favours the machines with the most work
    delay: Trend  # the exponent of what a later front costs, against the value so far
    size: Trend  # how much of a job's extra work goes into its price
    profile: Trend  # and how much of where that work is
    extra: Trend  # due dates: how near its date a job counts as partly late; makespan: uneven times' price


FOR_MAKESPAN = Coefficients(
    tilt=Trend(1.43, 1.31, -0.62, 0.25),
    rim=Trend(-0.14, 0.04, -0.08, -0.16),
    load=Trend(0.47, -0.04, 0.08, -0.04),
    delay=Trend(0.78, 0.99, -1.55, -0.28),
    size=Trend(1.18, -0.06, 0.09, 0.12),
    profile=Trend(0.8, -0.11, -0.07, -0.04),
    extra=Trend(-0.01, 0.03, -0.05, -0.02),
)
FOR_RELEASES = Coefficients(
    Trend(0.4, 0.38, 0.15, -0.59),
    Trend(0),
    Trend(0.4),
    Trend(-0.11, 0, -0.15),
    Trend(0.9),
    Trend(0.84),
    Trend(0),
)
FOR_DUE_DATES = Coefficients(
    Trend(0, 1.58, 0.13, -0.95),
    Trend(0.14, 0.41),
    Trend(0.33),
    Trend(-0.08, -0.04, 0.1),
    Trend(1.09),
    Trend(0.88),
    Trend(0.1),
)


def coefficients_for(objective: Objective) -> Coefficients:
    if objective.is_makespan:
        return FOR_MAKESPAN
    return FOR_DUE_DATES if objective.target == "due" else FOR_RELEASES


# How far a variation may take the `middle` and the `early` part of each coefficient.
REACH = (0.5, 0.35, 0.25, 0.3, 0.12, 0.3, 0.04)


def varied(coefficients: Coefficients, key: int) -> Coefficients:
    """Random coefficients near these. The best ones differ from shop to shop."""

    def perturbed(number: int, trend: tuple[float, ...]) -> Trend:
        draws = (below(derive(key, number), slot, 2001) / 1000 - 1 for slot in (0, 1))
        middle, early = (REACH[number] * draw for draw in draws)
        return Trend(trend[0] + middle, trend[1] + early, *trend[2:])

    return Coefficients(*(perturbed(number, trend) for number, trend in enumerate(astuple(coefficients))))
