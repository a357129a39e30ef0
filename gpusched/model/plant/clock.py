"""The plant clock, which starts at `begin` and runs whenever at least one machine works.

Searches see only times on this clock. Dates are local wall-clock times with no zone.
"""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from datetime import date, datetime
from decimal import Decimal
from fractions import Fraction
from functools import cached_property
from math import ceil

from gpusched.errors import unknown
from gpusched.model.numbers.units import Exact
from gpusched.model.plant.calendar import (
    DAY,
    WEEK,
    Calendar,
    Period,
    WorkingTime,
    moment_at,
    ratio,
    second_of,
)

UNIT_SECONDS = {"seconds": 1, "minutes": 60, "hours": 3600, "days": DAY, "weeks": WEEK}

Time = Exact | float | Decimal  # on the clock, in its unit


@dataclass(frozen=True)
class PlantClock:
    """`unit` is a key of `UNIT_SECONDS`, and `calendars` has one for each of the shop's machines."""

    begin: datetime
    unit: str
    calendars: tuple[Calendar, ...]

    def __post_init__(self) -> None:
        if self.unit not in UNIT_SECONDS:
            raise unknown("unit", self.unit, UNIT_SECONDS)

    def time_of(self, moment: date, *, end_of_day: bool = False) -> Exact:
        """The exact time on the clock, negative before `begin`. A bare date is its day's start or end."""
        if isinstance(moment, datetime):
            return self._time_at(second_of(moment))
        return self._time_at((moment.toordinal() - 1 + end_of_day) * DAY)

    def start_at(self, time: Time) -> datetime:
        """The moment of a start. Between two shifts it is the later one's start."""
        return moment_at(self._second_at(time, latest=True))

    def end_at(self, time: Time) -> datetime:
        """The moment of an end. Between two shifts it is the earlier one's end, and at 0 it is `begin`."""
        return self.begin if time == 0 else moment_at(self._second_at(time, latest=False))

    def period_of(self, start: Time, end: Time) -> Period:
        """The moments of an operation's start and end. One of no length lies at its end."""
        last = self.end_at(end)
        return min(self.start_at(start), last), last

    def rests(self, first: datetime, last: datetime, machine: int | None = None) -> list[Period]:
        """The periods between two moments in which that machine rests, or with None the whole plant."""
        working = self._plant if machine is None else self._machines[self.calendars[machine]]
        return [(moment_at(a), moment_at(b)) for a, b in working.rests(second_of(first), second_of(last))]

    def downtime(self, horizon: Time) -> list[list[tuple[Exact, Exact]]]:
        """For each machine, the (start, end) times up to `horizon` at which it rests while the clock runs."""
        first, last = second_of(self.begin), ceil(self._second_at(horizon, latest=False))
        found: dict[Calendar, list[tuple[Exact, Exact]]] = {calendar: [] for calendar in self.calendars}
        for calendar, pauses in found.items():
            for rest in self._machines[calendar].rests(first, last) if len(found) > 1 else ():
                start, end = map(self._time_at, rest)
                if pauses and pauses[-1][1] == start:
                    start = pauses.pop()[0]
                if start < end:
                    pauses.append((start, end))
        return [list(found[calendar]) for calendar in self.calendars]

    def horizon(self, earliest: Time, loads: Iterable[Mapping[int, Exact]]) -> Exact:
        """A time by which every schedule has ended, unless it delays an operation for no reason.

        From `earliest` on, every job may start. `loads` gives for each stage, in sequence, the most work that
        each of its machines can get, setups included. Once all jobs have reached a stage, a machine with work
        left uses all its working time. So it has ended when it has had working time for its whole load, and
        when all the stage's machines have, all jobs have reached the next.
        """
        second = ceil(self._second_at(earliest, latest=True))
        for stage in loads:
            arrived = second
            for machine, load in stage.items():
                working = self._machines[self.calendars[machine]]
                work = working.worked(arrived) + load * UNIT_SECONDS[self.unit]
                second = max(second, ceil(working.reaching(work, latest=True)))
        return ceil(self._time_at(second))

    @cached_property
    def _plant(self) -> WorkingTime:
        return WorkingTime(self.calendars)

    @cached_property
    def _machines(self) -> dict[Calendar, WorkingTime]:
        return {calendar: WorkingTime([calendar]) for calendar in set(self.calendars)}

    @cached_property
    def _zero(self) -> int:
        return self._plant.worked(second_of(self.begin))

    def _time_at(self, second: int) -> Exact:
        return ratio(self._plant.worked(second) - self._zero, UNIT_SECONDS[self.unit])

    def _second_at(self, time: Time, *, latest: bool) -> Exact:
        # A float stands for the decimal that prints as it, or 0.1 hours could fall beyond a shift's end.
        exact = time if isinstance(time, int | Fraction) else Fraction(str(time))
        return self._plant.reaching(self._zero + exact * UNIT_SECONDS[self.unit], latest=latest)
