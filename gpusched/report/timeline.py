"""A plan's times as people read them: the shop's own numbers, or with a plant clock real dates.

Both kinds are *places* on a time axis, which are integers: ticks, or seconds from `datetime.min`.
"""

from collections.abc import Iterator
from contextlib import suppress
from datetime import date, datetime, timedelta
from fractions import Fraction
from functools import cached_property
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from gpusched.errors import InputError
from gpusched.model.numbers.units import Ints
from gpusched.model.plant.calendar import DAY, moment_at, second_of
from gpusched.model.plant.moments import Moments

if TYPE_CHECKING:
    from gpusched.report.plan import Plan

_LONGEST_SHADED = 4000 * DAY  # of a calendar; beyond it even a weekend is too thin to see


class Spans(NamedTuple):
    start: Ints
    end: Ints


class Timeline:
    """The places of a plan without a plant clock. Lists of jobs are by position in the order."""

    rest_label = "Downtime"
    zero = 0  # the place of time 0

    def __init__(self, plan: "Plan") -> None:
        self._plan = plan

    @cached_property
    def operations(self) -> Spans:
        return self._spans(self._plan.operations.start, self._plan.operations.end)

    @cached_property
    def periods(self) -> list[Spans]:
        """For each of the plan's kinds of period."""
        return [self._spans(periods.start, periods.end) for periods in self._plan.periods]

    @cached_property
    def jobs(self) -> Spans:
        work = self._plan.operations
        first = self._spans(work.start[work.firsts], work.end[work.firsts])
        return Spans(first.start, self._spans(work.start[work.lasts], work.end[work.lasts]).end)

    @cached_property
    def release(self) -> Ints | None:
        return None if self._plan.release is None else np.array(self._plan.release)

    @cached_property
    def due(self) -> list[int | None] | None:
        return self._plan.due

    @cached_property
    def now(self) -> int | None:
        """From when on it was planned anew, unless all had ended by then."""
        now = self._plan.now
        if now is None or now >= max(self._plan.end):
            return None
        return self._spans(np.array([now]), np.array([now + 1])).start.item()

    def rests(self, first: int, last: int) -> list[Spans]:
        """For each machine, when it is off between two places. The list may be empty if none ever is."""
        clipped = (np.clip(stops, first, last) for stops in self._plan.stops)
        return [Spans(*stops[stops[:, 0] < stops[:, 1]].T) for stops in clipped]

    def plant_rests(self, first: int, last: int) -> Spans:
        """When the plant clock stands still."""
        return Spans(*np.zeros((2, 0), np.int64))

    def text(self, place: int) -> str:
        return self._plan.text(place)

    def due_texts(self) -> Iterator[str]:
        return ("" if due is None else self.text(due) for due in self.due or ())

    def _spans(self, start: Ints, end: Ints) -> Spans:
        return Spans(start, end)


class DatedTimeline(Timeline):
    """The places of a plan in real time, with the nights and weekends that the plant clock leaves out."""

    rest_label = "Time off (narrowed where all rest)"

    def __init__(self, plan: "Plan", moments: Moments) -> None:
        super().__init__(plan)
        self._moments, self.zero = moments, second_of(moments.clock.begin)

    @cached_property
    def release(self) -> Ints | None:
        if self._plan.release is None:
            return None
        # One that was rounded up to a shift's start may not follow an operation of no time at the last's end.
        return np.minimum(self._moments.starts(self._plan.release), self.jobs.start)

    @cached_property
    def due(self) -> list[int | None] | None:
        return self._plan.due and list(map(self._due_place, self._plan.due, self._plan.promised))

    def days_late(self) -> Iterator[int]:
        """Calendar days from the day that a late job was due to the day that it ends. Midnight ends a day."""
        for late, due, end in zip(self._plan.late, self.due or (), self.jobs.end.tolist(), strict=True):
            yield (end - 1) // DAY - (due - 1) // DAY if late and due is not None else 0

    def rests(self, first: int, last: int) -> list[Spans]:
        calendars = self._moments.clock.calendars
        machines = {calendar: machine for machine, calendar in enumerate(calendars)}
        found = {calendar: self._rests(first, last, machine) for calendar, machine in machines.items()}
        return [found[calendar] for calendar in calendars]

    def plant_rests(self, first: int, last: int) -> Spans:
        return self._rests(first, last, None)

    def text(self, place: int) -> str:
        return (datetime.min + timedelta(seconds=int(place))).isoformat(" ")

    def due_texts(self) -> Iterator[str]:
        """A promise of a whole day has no time."""
        for promised, text in zip(self._plan.promised if self.due else (), super().due_texts(), strict=True):
            yield text if promised is None or isinstance(promised, datetime) else promised.isoformat()

    def _spans(self, start: Ints, end: Ints) -> Spans:
        return Spans(*self._moments.spans(start, end))

    def _due_place(self, due: int | None, promised: date | None) -> int | None:
        if promised is not None:
            return second_of(promised) if isinstance(promised, datetime) else promised.toordinal() * DAY
        if due is not None:
            with suppress(InputError):  # a number so large that it is no date
                return second_of(self._moments.clock.end_at(Fraction(due, 10**self._plan.decimals)))
        return None

    def _rests(self, first: int, last: int, machine: int | None) -> Spans:
        if last - first > _LONGEST_SHADED:
            return super().plant_rests(first, last)
        periods = self._moments.clock.rests(moment_at(first), moment_at(last), machine)
        edges = np.array([second_of(edge) for period in periods for edge in period], np.int64)
        return Spans(edges[::2], edges[1::2])


def readable(moment: str, unit: str | None) -> str:
    """The text of a date with its weekday, and without its seconds unless the plant clock counts those."""
    return moment and f"{date.fromisoformat(moment[:10]):%a} {moment if unit == 's' else moment[:16]}"
