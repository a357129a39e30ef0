"""When a machine works, and how much working time lies between two moments.

Moments are counted here in seconds of wall-clock time from `datetime.min`, which is a Monday's midnight.
"""

from bisect import bisect_left, bisect_right
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from datetime import datetime, timedelta
from fractions import Fraction
from itertools import accumulate, pairwise

from gpusched.errors import InputError
from gpusched.model.numbers.units import Exact

DAY = 24 * 3600
WEEK = 7 * DAY

Span = tuple[int, int]  # from a second up to another
Period = tuple[datetime, datetime]


def second_of(moment: datetime) -> int:
    """The moment in whole seconds. Any zone is dropped."""
    return (moment.replace(tzinfo=None) - datetime.min) // timedelta(seconds=1)


def moment_at(second: Exact) -> datetime:
    """The moment, to the nearest second."""
    try:
        return datetime.min + timedelta(seconds=round(second))
    except OverflowError:
        raise InputError(
            "The plan could run past the year 9999: check the times and the quantities."
        ) from None


def merged(spans: Iterable[Span]) -> tuple[Span, ...]:
    """The same seconds as sorted spans that do not touch."""
    joined: list[Span] = []
    for start, end in sorted(spans):
        if joined and start <= joined[-1][1]:
            joined[-1] = (joined[-1][0], max(end, joined[-1][1]))
        elif start < end:
            joined.append((start, end))
    return tuple(joined)


@dataclass(frozen=True)
class Calendar:
    """A machine works in its weekly `shifts`, except while it is `closed`. By default it always works.

    A shift is a pair of seconds from Monday 00:00, and may run on into the next week.
    """

    shifts: tuple[Span, ...] = ((0, WEEK),)
    closed: tuple[Period, ...] = ()

    def __post_init__(self) -> None:
        shifts = merged(
            (max(start - lap, 0), min(end - lap, WEEK)) for start, end in self.shifts for lap in (0, WEEK)
        )
        if not shifts:
            raise InputError("A machine's calendar needs a shift.")
        closed = merged((second_of(start), second_of(end)) for start, end in self.closed)
        object.__setattr__(self, "shifts", shifts)
        object.__setattr__(self, "closed", tuple((moment_at(a), moment_at(b)) for a, b in closed))


class _Week:
    """Shifts that repeat for ever."""

    def __init__(self, shifts: Sequence[Span]) -> None:
        self.shifts = shifts
        self._starts = [start for start, _ in shifts]
        self._before = list(accumulate((end - start for start, end in shifts), initial=0))

    def worked(self, second: int) -> int:
        weeks, rest = divmod(second, WEEK)
        begun = bisect_right(self._starts, rest)
        to_come = max(0, self.shifts[begun - 1][1] - rest) if begun else 0
        return weeks * self._before[-1] + self._before[begun] - to_come

    def reaching(self, work: Exact, latest: bool) -> Exact:
        weeks, rest = divmod(work, self._before[-1])
        if not rest and not latest:
            weeks, rest = weeks - 1, self._before[-1]
        shift = (bisect_right if latest else bisect_left)(self._before, rest) - 1
        return weeks * WEEK + self._starts[shift] + rest - self._before[shift]

    def rests(self, first: int, last: int) -> Iterator[Span]:
        if not self.shifts:
            yield first, last
        elif self._before[-1] < WEEK:
            edges = [0, *(edge for shift in self.shifts for edge in shift), WEEK]
            gaps = list(zip(edges[::2], edges[1::2], strict=True))
            for monday in range(first - first % WEEK, last, WEEK):
                yield from ((max(monday + start, first), min(monday + end, last)) for start, end in gaps)


class WorkingTime:
    """The time in which at least one of some calendars works.

    The edges of closed periods cut time into eras. Each era repeats one week, so a date that lies centuries
    ahead costs no more than tomorrow.
    """

    def __init__(self, calendars: Iterable[Calendar]) -> None:
        distinct = list(dict.fromkeys(calendars))
        toggled: dict[int, set[int]] = {0: set()}
        for number, calendar in enumerate(distinct):
            for edge in (edge for period in calendar.closed for edge in period):
                toggled.setdefault(second_of(edge), set()).add(number)
        self._starts = sorted(toggled)
        self._weeks: list[_Week] = []
        working, known = frozenset(range(len(distinct))), dict[frozenset[int], _Week]()
        for start in self._starts:
            working ^= toggled[start]
            if working not in known:
                known[working] = _Week(merged(shift for at in working for shift in distinct[at].shifts))
            self._weeks.append(known[working])
        eras = zip(self._weeks, pairwise(self._starts), strict=False)
        self._before = list(accumulate((week.worked(b) - week.worked(a) for week, (a, b) in eras), initial=0))

    def worked(self, second: int) -> int:
        """The working seconds before that second."""
        era = bisect_right(self._starts, second) - 1
        week = self._weeks[era]
        return self._before[era] + week.worked(second) - week.worked(self._starts[era])

    def reaching(self, work: Exact, *, latest: bool) -> Exact:
        """The first or the `latest` second before which so many seconds were worked."""
        if work <= 0:
            return 0
        era = (bisect_right if latest else bisect_left)(self._before, work) - 1
        week = self._weeks[era]
        return week.reaching(work - self._before[era] + week.worked(self._starts[era]), latest)

    def rests(self, first: int, last: int) -> tuple[Span, ...]:
        """The spans without work between two seconds."""
        eras = zip(self._weeks, pairwise([*self._starts, last]), strict=True)
        clipped = ((week, max(start, first), min(end, last)) for week, (start, end) in eras)
        return merged(rest for week, start, end in clipped if start < end for rest in week.rests(start, end))


def ratio(seconds: Exact, unit: int) -> Exact:
    """Seconds in a unit of so many seconds: an int if that is whole."""
    return seconds // unit if seconds % unit == 0 else Fraction(seconds, unit)
