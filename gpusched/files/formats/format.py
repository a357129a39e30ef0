"""What the reader of a format supplies."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass

from gpusched.errors import InputError
from gpusched.files.lines import Lines
from gpusched.model.job_shop import NoWaitJobShop
from gpusched.model.shop import FlowShop
from gpusched.model.wording import counted, listed, quoted

ROWS = ("jobs", "machines")
SAY_ROWS = "give --rows jobs or --rows machines"
JOB_SHOP = "this is a job shop, which can be solved only if no job waits between its steps: give --no-wait"


@dataclass(frozen=True)
class Section:
    """The lines of one instance, of which there is at least one, and its name if the file gives it one."""

    lines: Lines
    name: str | None = None


@dataclass(frozen=True)
class Format:
    name: str
    read: Callable[[Lines, str | None, str], FlowShop]  # takes a section's lines, `--rows` and a shop name
    split: Callable[[Lines], Sequence[Section]] = lambda lines: [Section(lines)]
    read_no_wait: Callable[[Lines, str | None, str], NoWaitJobShop] | None = None  # if it can hold routes


def cut_at(lines: Lines, starts: Sequence[int]) -> list[Lines]:
    """The stretch from each start up to the next."""
    return [lines[start:end] for start, end in zip(starts, [*starts[1:], len(lines)], strict=True)]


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


def require_job_rows(rows: str | None, layout: str) -> None:
    if rows == "machines":
        raise InputError(f"The {layout} layout always has a row per job, so --rows machines cannot apply.")
