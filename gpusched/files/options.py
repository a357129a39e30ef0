"""The options that say how to read a file, and the advice that messages give about them."""

import os
import re
from collections.abc import Sequence
from dataclasses import dataclass, field

from gpusched.errors import InputError
from gpusched.files.plant_options import PlantOptions
from gpusched.files.tables.overrides import Overrides
from gpusched.files.tables.sheet import DataFrame
from gpusched.support.wording import counted, listed, quoted

Source = str | os.PathLike[str] | DataFrame

ROWS = ("jobs", "machines")
SAY_ROWS = "give --rows jobs or --rows machines"
SEE_TEMPLATE = "Each job needs its time on each machine: gpusched template plant.xlsx writes an example."
JOB_SHOP = "this is a job shop, which can be solved only if no job waits between its steps: give --no-wait"


@dataclass(frozen=True)
class ReadOptions:
    pick: str | int | None = None
    format: str | None = None
    rows: str | None = None
    encoding: str | None = None
    no_wait: bool = False
    overrides: Overrides = field(default_factory=Overrides)
    plant: PlantOptions = field(default_factory=PlantOptions)
    setups: Source | None = None
    jobs: Source | None = None  # a table of the jobs' due dates and the like


def picked(given_names: Sequence[str | None], pick: str | int | None, what: str = "instance") -> int:
    """The position of the picked instance or sheet. A name comes before a number."""
    names, count = [name for name in given_names if name], len(given_names)
    choices = f"a number from 1 to {count}" if count > 1 else "1"
    if names:
        choices += f" or a name ({listed(names)})"
    if pick is None:
        if count > 1:
            raise InputError(f"The file holds {count} {what}s: give --pick with {choices}.")
        return 0

    wanted = str(pick).strip()
    named = [
        at for at, name in enumerate(given_names) if (name or "").strip().casefold() == wanted.casefold()
    ]
    if isinstance(pick, str) and wanted and named:
        if named[1:]:
            raise InputError(f"{len(named)} {what}s are called {quoted(wanted)}: give --pick a number.")
        return named[0]
    if re.fullmatch(r"[0-9]{1,9}", wanted) and 1 <= int(wanted) <= count:
        return int(wanted) - 1
    raise InputError(
        f"The file holds {counted(count, what)}, so --pick takes {choices}, not {quoted(wanted)}."
    )
