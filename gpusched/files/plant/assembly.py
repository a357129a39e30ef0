"""Makes the shop from what a reader has found: settles its unit, puts dates on the clock, picks its class."""

import logging
from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from datetime import date, timedelta
from itertools import chain, groupby, product
from math import ceil, floor
from typing import Any

import numpy as np

from gpusched.errors import InputError
from gpusched.files.limits import require_setups_within_limit, require_within_limits
from gpusched.files.plant.durations import Duration
from gpusched.files.plant.findings import Findings, Moment
from gpusched.files.plant.shop_unit import ShopUnit, is_decimal, read_unit
from gpusched.files.plant.timing import clock_for, with_whole_days
from gpusched.files.plant_options import PlantOptions
from gpusched.model.arguments.families import ByFirstUse
from gpusched.model.numbers.units import Exact
from gpusched.model.plant.calendar import second_of
from gpusched.model.plant.clock import UNIT_SECONDS, PlantClock
from gpusched.model.plant.record import Plant
from gpusched.model.shop import Shop, with_plant
from gpusched.support.wording import counted, listed
from gpusched.variants.flow_shop import FlowShop
from gpusched.variants.hybrid.shop import HybridFlowShop

logger = logging.getLogger("gpusched")

_FEW_PAUSES = 30_000  # of all machines together
_MOST_PAUSES = 1_000_000
_UNDATED_SLACK = 10  # times the horizon, so that no draw of uncertain times makes a job without a date late


def make_shop(found: Findings, options: PlantOptions) -> Shop:
    """A `HybridFlowShop` if there is a skip, a stage of several machines or a calendar that differs.

    Else it is a `FlowShop`. Of the options, `begin`, `shifts`, `unit` and `dates` apply.
    """
    require_within_limits("The table", len(found.jobs), len(found.machines))
    found = with_whole_days(found)
    unit = ShopUnit(found, read_unit(options.unit))
    clock = _in_exact_unit(found, unit, clock_for(found, options, unit))
    if len(unit.used) > 1 and unit.used & {"days", "weeks"}:
        logger.warning("Times in several units were converted with 24 hours to a day, and 7 days to a week.")

    counts, decimals = _ForEach(unit.count), _ForEach(unit.decimal)
    times = list(map(counts, found.times))
    setups = dict(zip(found.setups, counts(found.setups.values()), strict=True))
    release = [_on_clock(moment, unit, clock, is_due=False) or 0 for moment in found.release or ()]
    due = [_on_clock(moment, unit, clock, is_due=True) for moment in found.due or ()]
    undated = frozenset(job for job, time in enumerate(due) if time is None)
    has_own_calendars = clock is not None and _calendars_differ(clock)
    latest, horizon = _horizons(found, times, setups, release, clock) if undated or clock else (0, 0)

    keywords: dict[str, Any] = {"jobs": found.jobs, "machines": found.machines, "name": found.name}
    keywords |= {"weights": found.weights, "release": decimals(release) or None}
    if len(undated) < len(due):
        keywords["due"] = decimals(_UNDATED_SLACK * latest if time is None else time for time in due)
        if undated:
            names = listed([found.jobs[job] for job in sorted(undated)])
            logger.warning("Jobs with no due date are never late: %s.", names)
    if any(setups.values()):
        table = _setup_table(found, decimals(setups.values()))
        keywords |= {"families": found.families and ByFirstUse(found.families), "setups": table}
    for key, table in found.spreads.items():
        keywords[key] = [decimals(counts(row)) for row in table]

    shop: Shop
    has_skips = any(time is None for row in times for time in row)  # `in` is slow among fractions
    if has_own_calendars or len(_stages(found)) < len(found.machines) or has_skips:
        if found.spreads:
            raise InputError(
                "Skips, parallel machines and calendars that differ cannot have uncertain times."
            )
        if clock and has_own_calendars:
            keywords["downtime"] = [list(map(decimals, pauses)) for pauses in _downtime(clock, horizon)]
        shop = HybridFlowShop(list(map(decimals, times)), stages=found.stages or found.machines, **keywords)
    else:
        shop = FlowShop(list(map(decimals, times)), **keywords)
    if clock:
        logger.info(
            "The plan begins on %s. Values count %s in which a machine works.",
            f"{clock.begin:%Y-%m-%d at %H:%M}",
            clock.unit,
        )
    elif len(unit.used) > 1:
        logger.info("Values count %s.", unit.name)
    promised = tuple(moment if isinstance(moment, date) else None for moment in found.due or ())
    plant = Plant(
        clock,
        promised if any(promised) else (),
        tuple((heading, tuple(map(str, cells))) for heading, cells in found.columns),
        unit.name,
        horizon if has_own_calendars else None,
        undated if "due" in keywords else frozenset(),
        _spare_setups(found, setups),
    )
    return with_plant(shop, plant)


class _ForEach:
    """Applies a function to each value but None. A table's like cells share one value, which costs once."""

    def __init__(self, function: Callable[[Any], Any]) -> None:
        self._function = function
        self._known: dict[int, tuple[Any, Any]] = {id(None): (None, None)}  # holding a value keeps its id

    def __call__(self, values: Iterable[Any]) -> list[Any]:
        known, function = self._known, self._function
        return [
            (known.get(id(each)) or known.setdefault(id(each), (each, function(each))))[1] for each in values
        ]


def _in_exact_unit(found: Findings, unit: ShopUnit, clock: PlantClock | None) -> PlantClock | None:
    """Goes over to minutes if a larger unit would have to round a date or a shift, as hours do 06:20."""
    if UNIT_SECONDS.get(unit.name or "", 0) <= 60:
        return clock
    numbers = list(map(unit.count, found.other_lengths()))
    if clock:
        dates = [moment for moment in chain(found.due or (), found.release or ()) if isinstance(moment, date)]
        numbers += [clock.time_of(moment, end_of_day=end) for moment in set(dates) for end in (False, True)]
        if _calendars_differ(clock):
            edges = [
                second_of(edge) for each in clock.calendars for edge in chain([clock.begin], *each.closed)
            ]
            edges += [edge for each in clock.calendars for edge in chain(*each.shifts)]
            numbers += [unit.count(Duration(edge, "seconds")) for edge in edges]
    if all(map(is_decimal, numbers)):
        return clock
    logger.warning("Values count minutes, since some dates or shifts are no exact decimals in %s.", unit.name)
    unit.name = "minutes"
    return clock and replace(clock, unit="minutes")


def _on_clock(moment: Moment, unit: ShopUnit, clock: PlantClock | None, *, is_due: bool) -> Exact | None:
    if not isinstance(moment, date):
        return None if moment is None else unit.count(moment)
    assert clock
    time = clock.time_of(moment, end_of_day=is_due)
    return time if is_due else max(time, 0)


def _calendars_differ(clock: PlantClock) -> bool:
    """From the plan's start on."""
    ahead = {
        (
            each.shifts,
            tuple((max(start, clock.begin), end) for start, end in each.closed if end > clock.begin),
        )
        for each in clock.calendars
    }
    return len(ahead) > 1


def _stages(found: Findings) -> list[list[int]]:
    names = found.stages or found.machines
    return [list(group) for _, group in groupby(range(len(names)), names.__getitem__)]


def _horizons(
    found: Findings,
    times: Sequence[Sequence[Exact | None]],
    setups: dict[tuple[int, str, str], Exact],
    release: Sequence[Exact],
    clock: PlantClock | None,
) -> tuple[Exact, Exact]:
    """A time by which every schedule has ended, and one up to which downtime is listed.

    The first even covers a plan that is made anew at the end of the worst. Where that is too long to list,
    the second covers the stages working one after the other, with their machines sharing each job. The
    checker refuses a schedule that outlasts the list.
    """
    longest = [0] * len(found.machines)
    for (machine, _, _), time in setups.items():
        longest[machine] = max(longest[machine], ceil(time))
    work, shares, stages = [0] * len(longest), [0.0] * len(longest), _stages(found)
    for row, stage in product(times, stages):
        for k in (usable := [k for k in stage if row[k] is not None]):
            work[k] += (time := ceil(row[k] or 0) + longest[k])
            shares[k] += time / len(usable)
    latest = ceil(max(release, default=0))
    if clock is None:
        return latest + 2 * sum(work), 0
    loads, shared = (
        [{k: ceil(each[k]) for k in stage if each[k]} for stage in stages] for each in (work, shares)
    )
    horizon = clock.horizon(clock.horizon(latest, loads), loads)
    weeks = _FEW_PAUSES // _pauses_a_week(clock)
    if clock.end_at(horizon) - clock.begin < timedelta(weeks=weeks):  # raises if no date could show the plan
        return horizon, horizon
    affordable = floor(clock.time_of(clock.begin + timedelta(weeks=weeks)))
    return horizon, max(affordable, clock.horizon(latest, shared))


def _pauses_a_week(clock: PlantClock) -> int:
    return sum(len(each.shifts) for each in clock.calendars)


def _downtime(clock: PlantClock, horizon: Exact) -> list[list[tuple[Exact, Exact]]]:
    weeks = (clock.end_at(horizon) - clock.begin) // timedelta(weeks=1)
    if weeks * _pauses_a_week(clock) > _MOST_PAUSES:
        raise InputError(
            f"The work could take {counted(weeks // 52, 'year')}, which is too long to list every shift: "
            "check the quantities, the times and their unit."
        )
    return clock.downtime(horizon)


def _spare_setups(
    found: Findings, setups: dict[tuple[int, str, str], Exact]
) -> tuple[tuple[int, str, str, Exact], ...]:
    """Those from a family that no job has. A machine may still be set up for it when a plan is made anew."""
    used = set(found.families or found.jobs)
    return tuple(
        (k, old.casefold(), new, time)
        for (k, old, new), time in setups.items()
        if old not in used and new in used
    )


def _setup_table(found: Findings, times: Sequence[Any]) -> Any:
    """`[machine][previous][next]`, with families in the sequence of their first use.

    There is one of the `times` for each of the findings' setups.
    """
    numbers = {name: at for at, name in enumerate(dict.fromkeys(found.families or found.jobs))}
    require_setups_within_limit("The table", len(numbers), len(found.machines))
    kind = np.int64 if all(type(time) is int and time < 2**63 for time in set(times)) else object
    table = np.zeros((len(found.machines), len(numbers), len(numbers)), kind)
    for (machine, before, after), time in zip(found.setups, times, strict=True):
        if before in numbers and after in numbers:
            table[machine, numbers[before], numbers[after]] = time
    return table
