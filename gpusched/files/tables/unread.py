"""Warns of orders' columns that are carried through as text, though they may have been meant to matter."""

import logging
import re
from collections.abc import Sequence

from gpusched.files.tables.headings import Role, words_of
from gpusched.files.tables.meanings import means
from gpusched.files.tables.numbers import as_float, is_date
from gpusched.files.tables.overrides import role_flag
from gpusched.files.tables.sheet import capital
from gpusched.files.tables.table import Column
from gpusched.support.wording import listed

logger = logging.getLogger("gpusched")

_NOT_TO_MAKE = re.compile(
    r"done|completed?|finished|closed|cancell?ed|shipped|delivered|(on )?hold|erledigt|fertig|storniert", re.I
)
_PAST = {"start", "order", "created", "entered", "received"}


def warn_of_unread(
    columns: Sequence[Column], rows: dict[str, Sequence[int]], lacks: Sequence[Role], title: str = ""
) -> None:
    """`rows` are each job's. The table `lacks` some of due dates and releases. `title` names its sheet."""
    for column in columns:
        name = f"{title}, {column.name}" if title else capital(column.name)
        if means(column.heading, "status"):
            over = [job for job in rows if any(_NOT_TO_MAKE.fullmatch(column.cells[at]) for at in rows[job])]
            if over:
                logger.warning(
                    "%s was not used, so these were planned too: %s. Delete them, or name them in --ignore.",
                    *(name, listed(over)),
                )
        elif means(column.heading, "progress") and any(
            as_float(cell) or is_date(cell) for cell in column.cells
        ):
            logger.warning("%s has no effect on the plan.", name)
        elif column.heading and any(map(is_date, column.cells[:10])):
            is_ready = means(column.heading, "ready") and Role.RELEASE in lacks
            if is_ready or (lacks and _PAST.isdisjoint(words_of(column.heading))):
                is_release = is_ready or Role.DUE not in lacks
                what, role = ("releases", Role.RELEASE) if is_release else ("due dates", Role.DUE)
                logger.warning(
                    "%s holds dates, which were not used. If they are %s, give %s.",
                    *(name, what, role_flag(column.flag_name, role)),
                )
