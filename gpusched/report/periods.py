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
    lengths: Ints  # less any pauses
    label: str  # of one period, in a legend and as a heading
    sum_label: str  # of their sum for a job, a machine or the plan
    noun: str  # what the summary counts them as
    colour: str
    hover: str  # a line for the HTML chart, which fills in {job}, {previous_job} and {next_machine}
    is_load: bool = False  # whether the machine must spend it on the job, however the others run


def periods_of(ticks: Ticks, table: Operations) -> list[Periods]:
    """The kinds that the shop's rules provide for, or that the schedule has."""
    kinds = []
    if ticks.setups is not None:
        span, hover = (table.setup_start, table.setup_end), "From {previous_job} to {job}"
        lengths = ticks.variant.working_between(table.machine, *span)
        kinds.append(Periods(*span, lengths, "Setup", "Setups", "setup", SETUP, hover, is_load=True))
    if ticks.variant.has_rule("blocking") or (table.departure > table.end).any():
        span, hover = (table.end, table.departure), "{job} waits for machine {next_machine}"
        kinds.append(
            Periods(*span, table.departure - table.end, "Blocked", "Blocked", "operation", BLOCKED, hover)
        )
    return kinds
