"""The constants of the priced beam guides. `bench/tune` fits them, and prints them as they stand here."""

from dataclasses import dataclass, fields, replace

from gpusched.backends.draws import below, derive
from gpusched.model.problem import Problem
from gpusched.search.arithmetic import Floats, mean


@dataclass(frozen=True)
class Trend:
    """A number that changes from the first level to the last, and with the shop's size."""

    middle: float = 0
    early: float = 0  # added at the first level and subtracted at the last
    long: float = 0  # added for many jobs per machine and subtracted for few
    wide: float = 0  # added for many machines and subtracted for few

    def at(self, progress: Floats, problem: Problem) -> Floats:
        n, m = problem.times.shape
        early, long = 1 - 2 * progress[:, None], (n - 5 * m) / (n + 5 * m)
        return self.middle + self.long * long + self.wide * (m - 20) / (m + 20) + self.early * early


@dataclass(frozen=True)
class Coefficients:
    """The guide's coefficients. The first three are exponents of the machines' weights."""

    tilt: Trend = Trend()  # favours the machines that a job visits first
    rim: Trend = Trend()  # favours the first and last machines over the middle ones
    load: Trend = Trend()  # favours the machines with the most work
    delay: Trend = Trend()  # the exponent of what a later front costs, against the value so far
    size: Trend = Trend()  # how much of a job's extra work goes into its price
    profile: Trend = Trend()  # and how much of where that work is
    probe: Trend = Trend()  # the times of the job that is appended to every front, in mean times
    unevenness: Trend = Trend()  # makespan: the price of the standard deviation of a job's times
    stretch: Trend = Trend()  # makespan: the exponent of how many jobs in a row go to the same end
    pace: Trend = Trend()  # sums: how much of the forecast's time per job goes into every price
    trial: Trend = Trend()  # sums: how much of a price comes from appending the job to the forecast
    smoothing: Trend = Trend()  # sums: over what share of the jobs the forecast is averaged
    ramp: Trend = Trend()  # due dates: how near its date a job counts as partly late


FOR_MAKESPAN = Coefficients(
    tilt=Trend(0.88, 1.61, -1.14),
    rim=Trend(-0.27),
    load=Trend(0.2),
    delay=Trend(0.2, 1.25, -1.72, 2.62),
    size=Trend(1.23),
    profile=Trend(0.51),
    probe=Trend(1.13, -0.35),
    unevenness=Trend(0.38),
    stretch=Trend(3.05),
)
FOR_RELEASES = Coefficients(
    tilt=Trend(0.31, 0.36),
    load=Trend(0.32),
    delay=Trend(0.1, -0.06, -0.8),
    size=Trend(0.85),
    profile=Trend(0.84),
    probe=Trend(0.7, 0.31, -0.06, 0.67),
    pace=Trend(0.4),
    trial=Trend(0.12),
    smoothing=Trend(0.08),
)
FOR_DUE_DATES = Coefficients(
    tilt=Trend(0.15, 0.97),
    rim=Trend(0.26),
    load=Trend(0.41),
    delay=Trend(-0.03, -0.0),
    size=Trend(1.0),
    profile=Trend(0.88),
    probe=Trend(1.16, -0.04, 0.34, 0.33),
    pace=Trend(0.56),
    trial=Trend(0.28),
    smoothing=Trend(0.08),
    ramp=Trend(0.16),
)
FOR_ORDER_BOOKS = Coefficients(
    tilt=Trend(1.05, -0.07),
    load=Trend(0.94),
    delay=Trend(-1.13),
    size=Trend(0.99),
    profile=Trend(0.8),
    probe=Trend(1.86),
    pace=Trend(1.53),
    trial=Trend(0.62),
    smoothing=Trend(0.0),
    ramp=Trend(0.02),
)

SIZES_DIFFER_FROM = 0.25  # this share of the variance of the times, which uniform times stay far below


def coefficients_for(problem: Problem) -> Coefficients:
    if problem.objective.is_makespan:
        return FOR_MAKESPAN
    if _sizes_differ(problem):
        return FOR_ORDER_BOOKS
    return FOR_DUE_DATES if problem.objective.target == "due" else FOR_RELEASES


def _sizes_differ(problem: Problem) -> bool:
    """Whether a job that is long on one machine tends to be long on the others, beyond what chance gives."""
    m, deviations = problem.num_machines, problem.times - mean(problem.times, axis=0)
    variance, sizes = mean(mean(deviations * deviations)), mean(deviations)
    return bool(m * mean(sizes * sizes) > variance * (1 + SIZES_DIFFER_FROM * (m - 1)))


# How far a variation may take the `middle` and the `early` part of each coefficient.
REACH = {
    "tilt": 0.5,
    "rim": 0.35,
    "load": 0.25,
    "delay": 0.3,
    "size": 0.12,
    "profile": 0.3,
    "probe": 0.15,
    "unevenness": 0.1,
    "stretch": 0.4,
    "pace": 0.2,
    "trial": 0.15,
    "smoothing": 0.03,
    "ramp": 0.04,
}


def varied(coefficients: Coefficients, key: int) -> Coefficients:
    """Random coefficients near these. The best ones differ from shop to shop."""

    def perturbed(number: int, name: str) -> Trend:
        trend: Trend = getattr(coefficients, name)
        draws = (below(derive(key, number), slot, 2001) / 1000 - 1 for slot in (0, 1))
        middle, early = (REACH[name] * draw for draw in draws)
        return replace(trend, middle=trend.middle + middle, early=trend.early + early)

    return Coefficients(*(perturbed(number, field.name) for number, field in enumerate(fields(coefficients))))
