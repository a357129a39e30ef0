"""`risk`, which runs one plan through many scenarios."""

import logging
import os
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date
from fractions import Fraction
from itertools import count
from typing import Any

import numpy as np

from gpusched.backends import open_backend, require_hardware
from gpusched.backends.stopwatch import Stopwatch
from gpusched.files.stored_result import stored_plan
from gpusched.model.checking.reported import ReportedSchedule, reported_shop
from gpusched.model.numbers.ticks import Ticks
from gpusched.model.numbers.units import INT64_MAX, Floats, Ints, Numbers, in_units, read_only
from gpusched.model.problem import Problem, make_problem
from gpusched.model.schedule import operations_of, schedule_value
from gpusched.model.shop import Shop, with_room
from gpusched.model.start import GivenOrder, objective_of
from gpusched.search.parameters import SWITCH, read_seed
from gpusched.study import stability as hindsight
from gpusched.study.risk_options import read_deadline, read_plan, read_samples, read_times, schedule_of
from gpusched.variants.hybrid.risk import HeldPlan, Simulation
from gpusched.variants.hybrid.shop import HybridFlowShop
from gpusched.variants.uncertain.estimation import Sample, scenario_values
from gpusched.variants.uncertain.problems import measured
from gpusched.variants.uncertain.resolution import Purpose
from gpusched.variants.uncertain.sampling import Sampler
from gpusched.variants.uncertain.uncertainty import require_waiting
from gpusched.variants.uncertain.variant import CHUNK_CELLS as HOST_CHUNK_CELLS
from gpusched.variants.uncertain.variant import job_ends, scenario_problem

logger = logging.getLogger("gpusched")

CHUNK_CELLS, CHUNK_SCENARIOS = 1 << 22, 2048
MOST_BINS = 16


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Risk:
    """How a plan's objective is distributed, as `risk` found it. Chances run from 0 to 1.

    Attributes
    ----------
    shop
        The shop that was simulated.
    order
        The plan's jobs, counted from 0, in the order in which they start.
    objective
        The name of what the figures are of.
    nominal
        The value with the shop's own times.
    mean
        The mean of the `values`.
    standard_error
        The sampling error of the mean; None with scenarios of your own.
    p50
        The least value that half of the `values` do not exceed.
    p80
        Likewise for 80% of them.
    p95
        Likewise for 95% of them.
    values
        The objective in each scenario.
    histogram
        Triples of two edges and the number of values above the first and up to the second.
    deadline
        The deadline as a time, if one was given.
    deadline_chance
        That every job has ended by the `deadline`.
    late_chances
        For each job, that it ends after its due date or, in a shop that has none, after the deadline. None
        if there is neither.
    mean_ends
        For each job, its mean end.
    stability
        The mean excess over orders that are chosen with hindsight, in percent, if it was asked for.
    samples
        How many scenarios were simulated.
    distribution
        Of each time: "normal" or "triangular"; None with scenarios of your own.
    spread
        Each time's standard deviation as a share of it, as in `Estimate`.
    seed
        The seed of the draws.
    backend
        Where the plan was simulated. It is "reference" for a hybrid shop, and for times beyond 64 bits.
    """

    shop: Shop
    order: Ints
    objective: str
    nominal: int | float
    mean: float
    standard_error: float | None
    p50: float
    p80: float
    p95: float
    values: Floats
    histogram: tuple[tuple[float, float, int], ...]
    deadline: float | None
    deadline_chance: float | None
    late_chances: Floats | None
    mean_ends: Floats
    stability: float | None
    samples: int
    distribution: str | None
    spread: float | None
    seed: int
    backend: str
    _ends: Numbers | None = None

    def __repr__(self) -> str:
        return (
            f"<Risk for {self.shop.name!r}: {self.objective} {self.nominal} as planned, "
            f"mean {self.mean:.6g}, P50 {self.p50:.6g}, P80 {self.p80:.6g}, P95 {self.p95:.6g}>"
        )


def risk(
    shop: Shop,
    order: GivenOrder | str | os.PathLike[str],
    objective: str | None = None,
    *,
    uncertainty: str | None = None,
    spread: float | str | None = None,
    distribution: str | None = None,
    scenarios: Any = None,
    samples: int | None = None,
    deadline: float | Fraction | str | date | None = None,
    stability: bool = False,
    seed: int = 0,
    backend: str = "auto",
    threads: int | None = None,
    device: int | None = None,
) -> Risk:
    """Simulates a plan under uncertain times. A seed gives the same answer on every backend and machine.

    Parameters
    ----------
    shop
        A `HybridFlowShop`, or a `FlowShop` without no-idle or blocking machines.
    order
        Every job by number or by name, or a result or the path of its file. A result also brings its
        objective, and the distribution and spread that it was made for. In a hybrid flow shop each
        operation keeps its machine and its turn there, which for an order are those of the default decoder.
    objective
        What the mean, the percentiles and the histogram are of; by default the result's, or else "makespan".
    uncertainty
        With "normal" or "fuzzy", times are drawn as that model of `solve` has them. Otherwise they vary by
        the shop's own spreads, or else normally by 10%.
    spread
        Each time's standard deviation as a share of it, such as 0.25 or "25%", in place of the shop's own.
    distribution
        Of the draws: "normal" or "triangular". By default it is triangular if the shop's low and high times
        are in use.
    scenarios
        Times of your own, `[scenario][job][machine]`, in place of draws.
    samples
        How many scenarios to draw, a million at most: 10,000, or fewer for a shop of over 10,000 operations.
    deadline
        A time by which all the jobs should have ended, or for a shop with a plant clock a date. One with no
        time of day means the end of that day.
    stability
        Whether to measure too what the order loses to orders that are chosen with hindsight. It is for the
        makespan or the flow time of a `FlowShop`.
    seed
        Fixes the draws.
    backend
        As in `Evaluator`. A hybrid shop is simulated with NumPy, whatever the backend.
    threads
        How many threads the cpu backend uses; by default one for each core.
    device
        Which GPU, counted from 0.

    Returns
    -------
    Risk
        The objective's mean and percentiles, and the chances of being late.

    Raises
    ------
    InputError
        If the plan does not hold exactly the shop's jobs or was made with `now`, or if an option does not
        suit the shop or the other options.
    BackendError
        If the backend cannot run here.

    Examples
    --------
    >>> import gpusched as gs
    >>> shop = gs.FlowShop([[3, 2], [1, 4]])
    >>> dry, wet = [[3, 2], [1, 4]], [[4, 3], [2, 6]]
    >>> found = gs.risk(shop, [1, 0], scenarios=[dry, dry, dry, wet], deadline=8, backend="reference")
    >>> found.nominal, found.mean, found.p95, found.deadline_chance
    (7, 8.0, 11.0, 0.75)
    """
    plan = stored_plan(order, shop)
    ruled = reported_shop(shop, plan) if isinstance(plan, ReportedSchedule) else shop
    if not isinstance(shop, HybridFlowShop):
        require_waiting(ruled, "A risk analysis")
    jobs, solution = read_plan(shop, plan)
    if objective is None:
        objective = objective_of(plan) or "makespan"
    shop = with_room(shop, objective, "scenarios")
    nominal, schedule = make_problem(shop, objective), schedule_of(shop, jobs, solution)
    held = HeldPlan(shop, operations_of(schedule)) if isinstance(shop, HybridFlowShop) else None
    drawn, own = (held.by_machine(), held.own_times(scenarios)) if held else (shop, scenarios)
    times = read_times(drawn, objective, plan, uncertainty, spread, distribution, own)
    samples, limit = read_samples(shop, times, samples), read_deadline(shop, deadline)
    seed = read_seed(seed)
    if stability := SWITCH.checked("The option stability", stability):
        hindsight.require_measurable(shop, objective)

    hardware: dict[str, Any] = {"threads": threads, "device": device}
    source: Simulation | _HeldOrder
    if held:
        require_hardware(backend, threads)
        if backend == "cuda" or device is not None:
            logger.warning("The risk of a hybrid flow shop is simulated on the host, so no GPU is used.")
        source = Simulation(held, times, seed)
    else:
        source = _HeldOrder(
            nominal, jobs, Sampler(shop, objective, times, seed, Purpose.ESTIMATE), backend, hardware
        )
    tally, values = _Tally(source.ticks, limit), []
    for ends in source.ends(samples):
        values.append(scenario_values(source.ticks, objective, ends))
        tally.add(ends)

    ticks, decimals = np.concatenate(values), source.ticks.value_decimals(objective)
    sample = Sample(ticks, decimals)
    p50, p80, p95 = (sample.quantile(Fraction(percent, 100)) for percent in (50, 80, 95))
    regret = None
    if stability:
        assert isinstance(source, _HeldOrder)
        backend = source.opened
        regret = hindsight.stability(shop, jobs, objective, times, seed=seed, backend=backend, **hardware)
    return Risk(
        shop=shop,
        order=schedule.order,
        objective=objective,
        nominal=nominal.in_units(schedule_value(schedule, nominal)),
        mean=sample.mean(),
        standard_error=sample.standard_error() if times.own is None else None,
        p50=p50,
        p80=p80,
        p95=p95,
        values=read_only(in_units(ticks, decimals).astype(np.float64)),
        histogram=_histogram(ticks, 10**decimals),
        deadline=None if limit is None else float(limit),
        deadline_chance=None if limit is None else tally.in_time / samples,
        late_chances=None if tally.dates is None else read_only(tally.late / samples),
        mean_ends=read_only((tally.ends / (samples * 10**source.ticks.decimals)).astype(np.float64)),
        stability=regret,
        samples=samples,
        distribution=times.distribution,
        spread=None if times.spread is None else float(times.spread),
        seed=seed,
        backend=source.backend,
        _ends=schedule.end[:, -1],
    )


def planned_ends(analysis: Risk) -> Numbers:
    """When each job ends with the shop's own times."""
    assert analysis._ends is not None
    return analysis._ends


class _HeldOrder:
    """Runs an order of a flow shop through scenarios: on a backend, or on the host beyond 64 bits."""

    def __init__(
        self, nominal: Problem, jobs: Ints, source: Sampler, backend: str, hardware: dict[str, Any]
    ) -> None:
        self._jobs, self._source, self._hardware = jobs, source, hardware
        self.ticks, self.opened, self.backend = source.ticks, backend, "reference"
        if not source.fits_64_bits:
            self.opened = open_backend(backend, nominal, Stopwatch(), **hardware).name  # refuses bad options

    def ends(self, count: int) -> Iterator[Ints]:
        """When each job ends in the first `count` scenarios, in chunks [scenario, job]."""
        cells = CHUNK_CELLS if self._source.fits_64_bits else HOST_CHUNK_CELLS
        for chunk in self._source.chunks(count, max(1, min(CHUNK_SCENARIOS, cells // self.ticks.times.size))):
            if not self._source.fits_64_bits:
                yield job_ends(self.ticks, chunk, self._jobs)
                continue
            # Only the ends are wanted, and the largest makespan is the one value that cannot overflow.
            problem = scenario_problem(self.ticks, "makespan", measured(chunk, Fraction(1)))
            engine = open_backend(self.opened, problem, Stopwatch(), first="simulate", **self._hardware)
            self.opened = self.backend = engine.name  # "auto" is settled once
            yield engine.simulate(engine.upload(self._jobs[None]))


class _Tally:
    """Running totals over scenarios: each job's ends, how often it is late, and deadlines met."""

    def __init__(self, ticks: Ticks, deadline: Fraction | None) -> None:
        self._deadline = None if deadline is None else int(deadline * 10**ticks.decimals)
        if self._deadline is not None and ticks.times.dtype != object:
            self._deadline = min(INT64_MAX, self._deadline)
        self.dates = self._deadline if ticks.due is None else ticks.due
        self.in_time = 0
        self.late = np.zeros(len(ticks.times), np.int64)
        self.ends = np.zeros(len(ticks.times), object)

    def add(self, ends: Ints) -> None:
        self.ends += ends.sum(axis=0, dtype=np.int64 if ends.max() < INT64_MAX // len(ends) else object)
        if self.dates is not None:
            self.late += (ends > self.dates).sum(axis=0)
        if self._deadline is not None:
            self.in_time += int((ends.max(axis=1) <= self._deadline).sum())


def _histogram(values: Ints, unit: int) -> tuple[tuple[float, float, int], ...]:
    """The bins are 1, 2 or 5 times a power of ten wide, and their edges are multiples of that."""
    least, most = int(values.min()), int(values.max())
    widths = (digit * 10**power for power in count() for digit in (1, 2, 5))
    width = next(width for width in widths if (most - 1) // width - (least - 1) // width < MOST_BINS)
    first = (least - 1) // width
    counts = np.bincount(((values.astype(object) - 1) // width - first).astype(np.int64)).tolist()
    return tuple((at * width / unit, (at + 1) * width / unit, hits) for at, hits in enumerate(counts, first))
