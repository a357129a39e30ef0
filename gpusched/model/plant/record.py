"""What a planner's table says beyond the numbers that a search needs. Outputs for people show it."""

from dataclasses import dataclass
from datetime import date

from gpusched.model.numbers.units import Exact
from gpusched.model.plant.clock import PlantClock


@dataclass(frozen=True)
class Plant:
    """Whatever is by job follows the sequence of the shop's jobs."""

    clock: PlantClock | None = None
    promised: tuple[date | None, ...] = ()  # due dates as given: a date, a datetime, or None for no date
    columns: tuple[tuple[str, tuple[str, ...]], ...] = ()  # the user's other columns: heading, text by job
    unit: str | None = None  # of the shop's times, which may be known without a clock
    horizon: Exact | None = None  # the shop lists its downtime up to here; None if all calendars are alike
    undated: frozenset[int] = frozenset()  # jobs with no due date, which were given one that they cannot miss
    # (machine, from, to, time) for the table's changeovers from a family or job that the shop does not have.
    # That is in lower case, or `*` for any other.
    spare_setups: tuple[tuple[int, str, str, Exact], ...] = ()
