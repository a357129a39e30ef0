"""The periods in which a machine is taken but not working.

Tables, the summary and the charts show whatever `periods_of` lists, and name no kind of period themselves.
"""

from dataclasses import dataclass

from gpusched.model.numbers.ticks import Ticks
from gpusched.model.numbers.units import Ints
from gpusched.model.operations import Operations

SETUP, BLOCKED = "#52606d", "#b8c1cb"


@dataclass(frozen=True, eq=False)
class Periods:
    """All those of one kind. Each operation has one on its own machine, which may take no time."""

    start: Ints
    end: Ints
    label: str  # of one period, in a legend and as a heading
    sum_label: str  # of their sum for a job, a machine or the plan
    noun: str  # what the summary counts them as
    colour: str
    hover: str  # a line for the HTML chart, which fills in {job}, {previous_job} and {next_machine}

    @property
    def lengths(self) -> Ints:
        return self.end - self.start


def periods_of(ticks: Ticks, table: Operations) -> list[Periods]:
    """The kinds that the shop's rules provide for, or that the schedule has."""
    kinds = []
    if ticks.setups is not None:
        hover = "From {previous_job} to {job}"
        kinds.append(Periods(table.setup_start, table.setup_end, "Setup", "Setups", "setup", SETUP, hover))
    if ticks.variant.has_rule("blocking") or (table.departure > table.end).any():
        hover = "{job} waits for machine {next_machine}"
        kinds.append(Periods(table.end, table.departure, "Blocked", "Blocked", "operation", BLOCKED, hover))
    return kinds
