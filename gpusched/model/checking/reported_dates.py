"""Whether the dates in a result file are those of its times on the shop's plant clock."""

from collections.abc import Iterable, Iterator
from datetime import datetime
from typing import NamedTuple

from gpusched.model.numbers.units import Exact
from gpusched.model.plant.calendar import Period
from gpusched.model.plant.clock import PlantClock


class ReportedClock(NamedTuple):
    begin: datetime
    unit: str


def clock_faults(clock: PlantClock | None, reported: ReportedClock | None) -> Iterator[str]:
    if clock and reported:
        if reported.begin != clock.begin:
            said = f"The result begins at {reported.begin}, but the shop at {clock.begin}"
            yield f"{said}: give --begin as for solve."
        elif reported.unit != clock.unit:
            yield f"The result counts {reported.unit}, but the shop {clock.unit}: give --unit as for solve."


def date_faults(
    clock: PlantClock, what: str, spans: Iterable[tuple[Exact, Exact, Period | None]]
) -> Iterator[str]:
    """`spans` has the start, the end and any dates of each operation or setup."""
    for at, (start, end, dates) in enumerate(spans, start=1):
        if dates and dates != (own := clock.period_of(start, end)):
            yield (
                f"{what} {at} is dated {dates[0]} to {dates[1]}, but by the shop's shifts it runs "
                f"from {own[0]} to {own[1]}."
            )
