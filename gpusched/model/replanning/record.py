"""What a schedule that was planned anew knows beyond its operations, and hands on to the next plan."""

from collections.abc import Sequence
from typing import NamedTuple

from gpusched.model.numbers.units import Exact
from gpusched.model.operations import Operations
from gpusched.model.plant.calendar import Period

Label = int | str  # what setups go by: a family, or else a job's name


class FirstSetup(NamedTuple):
    """A machine's state at `now`, and the setup that follows from it. Times are in the user's units."""

    machine: str
    last: Label  # of the last job that the machine has begun, which may have left the shop
    abandoned: Label | None  # what a setup had begun for, if something else now comes next
    next: str | None  # the job that the setup is for; None if the machine has no more work
    start: Exact
    end: Exact
    dates: Period | None = None


class Replanned(NamedTuple):
    now: int  # in ticks
    first_setups: Sequence[FirstSetup]
    # The operations with the setups that the shop's own jobs need of each other, as a result file lists them.
    listed: Operations
