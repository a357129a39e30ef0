"""Finds the machines' columns in a table with a row per job.

In a plain table of times, a column of numbers is a machine unless something speaks against it. In an order
book, which also has ids, dates, quantities, money or words, its heading must speak of work, or it must stand
among like columns. All columns in doubt go into one refusal, which asks for `--machines`.
"""

import logging
import re
from collections import Counter
from collections.abc import Sequence
from itertools import count

from gpusched.errors import InputError
from gpusched.files.options import SEE_TEMPLATE
from gpusched.files.tables.fact_words import may_name_a_machine, names_a_fact
from gpusched.files.tables.headings import (
    Role,
    is_identifier,
    numbered_as,
    phrase_of,
    role_of,
    spread_stem,
    unit_of,
    words_of,
)
from gpusched.files.tables.job_names import counts_up
from gpusched.files.tables.meanings import means
from gpusched.files.tables.numbers import is_clock, is_date, is_missing, is_number, is_numeric, is_skip
from gpusched.files.tables.overrides import list_flag, role_flag
from gpusched.files.tables.sheet import capital, stands_apart
from gpusched.files.tables.suspect_columns import Suspicion, look_like_a_line, mark_routes, suspects
from gpusched.files.tables.table import Column, Table, in_full
from gpusched.files.tables.work_words import may_end_a_line, speaks_of_work
from gpusched.support.wording import quoted

logger = logging.getLogger("gpusched")

Doubts = dict[Column, Suspicion]

_NO_WORK = Suspicion("has a heading that does not speak of work")
_SPREADS = (Role.LOW, Role.LIKELY, Role.HIGH, Role.DEVIATION)
_FACTS = (Role.DUE, Role.WEIGHT, Role.RELEASE, Role.TOTAL)
_ALSO_WORK = ("release", "ready", "count", "colour", "color", "batch", "model", "building")
_ROUTE_WORDS = ("machine", "m", "step", "op", "operation", "station")
_ALMOST_A_TIME = re.compile(r"(?:[~<>≈]|ca\.?|about)? ?[0-9][0-9 .,:hms/+\u2013-]*+")
_REMARKS = re.compile(r"(?:note|comment|remark|uwagi|bemerkung|commentaire|nota|description)s?")
_LIKE_DUE = re.compile(r".* (?:by|until|left)|deliver.*|target|required|needed|entrega|consegna|livraison")
_HOURS = re.compile(r"[0-9][0-9., ]*(?:h|min).*", re.IGNORECASE)
_MOST_SPELT_OUT = 40  # machines in a flag that a message offers


def find_machines(table: Table, names: Column | None) -> list[Column]:
    """The columns that are surely machines. Any doubt about others is left in `table.doubts`."""
    _refuse_routes(table)
    others = [column for column in table.columns if column is not names and column.role is not Role.SETUP]
    machines = [column for column in others if _may_be_machine(table, column, names)]
    doubts = _by_headings(table, others)
    for column in machines:
        if not column.is_given and (reason := _against(table, column, names)):
            doubts.setdefault(column, Suspicion(reason))
    if machines:
        doubts = _left_out(table, others, machines) | doubts
    machines = [column for column in machines if column not in doubts]
    hints = dict(suspects(machines, names is not None))
    doubts |= {column: hint for column, hint in hints.items() if hint.is_strong}
    machines = [column for column in machines if column not in doubts]
    unproven, is_vouched = _unproven(machines), False
    is_marked = any(_marks_order_book(column) for column in others if column not in machines)
    if is_marked or _lists_orders(table, names, machines, unproven) or not all(map(_may_be_a_step, unproven)):
        is_pair_enough = not is_marked or "job" in words_of(names.heading if names else "")
        is_vouched = not (doubts or hints) and _vouch_for_each_other(machines, unproven, is_pair_enough)
        doubts |= {column: hints.get(column, _NO_WORK) for column in unproven if not is_vouched}
        if not any(each.is_given or unit_of(each.heading) for each in machines) and mark_routes(machines):
            doubts |= dict.fromkeys(machines, Suspicion("seems only to mark or number the jobs' steps"))
        machines = [column for column in machines if column not in doubts]
    doubts |= _odd_ones(table, machines)
    machines = [column for column in machines if column not in doubts]
    if machines and all(unit_of(column.heading) for column in machines):
        doubts = {column: doubt for column, doubt in doubts.items() if not _is_plainly_a_fact(column)}
    if doubts or not machines:
        table.doubts.append(_refusal(table, machines, doubts))
        return machines
    if is_vouched:
        logger.warning(
            "%s were read as machines, since they stand together and their numbers are alike. If some hold "
            "no times, name the line with --machines.",
            in_full([quoted(column.heading) for column in unproven]),
        )
    elif len(machines) - len(unproven) > max(1, len(unproven)):
        hints = dict.fromkeys(unproven, _NO_WORK) | hints
    _warn(table, machines, names, {column: hints[column] for column in hints if column in machines})
    return machines


def _may_be_machine(table: Table, column: Column, names: Column | None) -> bool:
    if column.is_given:
        return column.role in (Role.MACHINE, Role.TIME)
    if column.role not in (Role.UNKNOWN, Role.TIME, Role.MACHINE, Role.STAGE):
        return False
    if not column.has_numbers:
        if column.role is not Role.UNKNOWN or all(map(is_skip, column.cells)):
            return False
        return numbered_as(column.heading) is Role.MACHINE or (
            speaks_of_work(column.heading) and _holds_almost_times(column)
        )
    before_names = names is not None and column.position < names.position
    is_index = not column.heading and (column.position == 0 or (column.cells[0] == "0" and len(table) > 2))
    return not ((before_names or is_index) and counts_up(column.cells))


def _by_headings(table: Table, columns: Sequence[Column]) -> Doubts:
    """The columns of numbers under headings such as `Setup`, `Sale value` and `Saw max`."""
    free = [column for column in columns if not column.is_given and column.heading and column.has_numbers]
    stems = Counter(spread_stem(column.heading) or " ".join(words_of(column.heading)) for column in free)
    stems.update(phrase_of(column.heading) for column in free if "(min)" in column.heading.casefold())
    doubts = {}
    for column in free:
        if (stem := spread_stem(column.heading)) and stems[stem] > 1:
            doubts[column] = Suspicion(
                "seems to say how uncertain a time is, which needs a row per operation"
            )
        elif column.role in (Role.DOUBTFUL, *_SPREADS):
            is_due = _LIKE_DUE.fullmatch(" ".join(words_of(column.heading)))
            doubts[column] = _NO_WORK._replace(role=Role.DUE if is_due else None)
    return doubts


def _against(table: Table, column: Column, names: Column | None) -> str | None:
    """What speaks against a column of numbers, by its place and its cells."""
    if column.role is Role.UNKNOWN and numbered_as(column.heading) is Role.MACHINE:
        return None
    if not column.heading:
        first = next(at for at, cell in enumerate(column.cells) if cell)
        return f"has no heading, but holds numbers from {table.sheet.row_name(first)} on"
    if names is not None and column.position < names.position and names is not table.columns[-1]:
        return "stands before the jobs' names"
    if table.sheet.columns[column.position] in table.sheet.hidden_columns:
        return "is hidden"
    if column.role in (Role.MACHINE, Role.STAGE):
        return "may number the machines"
    follows_dates = column.position > 0 and any(map(is_date, table.columns[column.position - 1].cells[:9]))
    if follows_dates and phrase_of(column.heading) == "time" and any(map(is_clock, column.cells)):
        return "may hold times of day"
    if speaks_of_work(column.heading):
        return None
    words = [cell for cell in column.cells if not (is_numeric(cell) or is_missing(cell) or is_skip(cell))]
    # One word in many rows is likely the user's own mark for a skip.
    return "holds both words and numbers" if len(set(words)) > 1 and 2 * len(words) > len(table) else None


def _left_out(table: Table, columns: Sequence[Column], machines: Sequence[Column]) -> Doubts:
    """Of the other columns from the first machine on, those that may be machines all the same."""
    doubts, taken = {}, set(machines)
    for column in columns:
        if column in taken or column.is_given or column.position < machines[0].position:
            continue
        between = column.position < machines[-1].position
        if column.role is Role.UNKNOWN and column.heading:
            if all(map(is_skip, column.cells)):
                logger.warning("No job has a time in %s, so it was left out.", column.name)
            elif not any(column.cells) and not between and len(table) > 1:
                logger.warning("%s is empty, so it is not a machine.", capital(column.name))
            elif all(map(is_missing, column.cells)) and (between or speaks_of_work(column.heading)):
                doubts[column] = Suspicion(f"has no times, from {table.sheet.row_name(0)} on")
            elif _holds_almost_times(column) or (between and len(table) == 1):
                doubts[column] = Suspicion(f"holds {quoted(column.cells[0])} in {table.sheet.row_name(0)}")
            elif between and any(map(is_date, column.cells)):
                doubts[column] = Suspicion("stands among the machines, but holds dates")
            elif between or len(table) == 1:
                logger.warning("%s holds no numbers, so it is not a machine.", capital(column.name))
        is_word = column.role is Role.LABEL or (
            between and column.role in (Role.IGNORED, Role.STEP, Role.JOB)
        )
        is_word |= between and column.role is Role.INDEX and not counts_up(column.cells)
        if is_word and not is_identifier(column.heading) and _holds_times(column) and all(column.cells):
            doubts[column] = Suspicion("stands with the machines")
    return doubts


def _holds_times(column: Column) -> bool:
    return column.has_numbers and all(is_numeric(cell) or is_skip(cell) for cell in column.cells if cell)


def _holds_almost_times(column: Column) -> bool:
    return all(map(_ALMOST_A_TIME.fullmatch, column.cells)) and not any(map(is_date, column.cells))


def _lists_orders(
    table: Table, names: Column | None, machines: Sequence[Column], unproven: Sequence[Column]
) -> bool:
    """Whether orders with no sure machine have too few columns for a line, or one such as `Holes`."""
    words = set(words_of(names.heading)) if names and len(unproven) == len(machines) else {"job"}
    is_unlike_a_line = len(machines) < 3 or any(phrase_of(each.heading).endswith("s") for each in machines)
    has_orders = "order" in words and bool(table.having(*_FACTS))
    return "job" not in words and (len(machines) == 1 or (has_orders and is_unlike_a_line))


def _marks_order_book(column: Column) -> bool:
    """Whether a column that is no machine holds ids, dates, quantities, money or words."""
    if (column.role is Role.IGNORED and column.is_given) or len(column.heading) == 1:
        return False
    if column.role in (*_FACTS, Role.INDEX) or (column.role is Role.PRIORITY and column.has_numbers):
        return any(map(is_date, column.cells))
    is_filled = not all(map(is_missing, column.cells))
    return is_filled and not counts_up(column.cells) and not _REMARKS.fullmatch(phrase_of(column.heading))


def _unproven(machines: Sequence[Column]) -> list[Column]:
    """Those for which there is no evidence. A place between two that are named for their work is some."""
    headings = [column.heading for column in machines]
    for series in (map(str, count(0)), map(str, count(1)), map(chr, count(ord("a")))):
        if machines[1:] and all(a.casefold() == b for a, b in zip(headings, series, strict=False)):
            return []
    proven = [
        at
        for at, column in enumerate(machines)
        if column.is_given
        or column.is_numbered
        or speaks_of_work(column.heading)
        or (at > 0 and may_end_a_line(column.heading) and speaks_of_work(headings[at - 1]))
        or (all(map(_HOURS.fullmatch, column.cells[:3])) and speaks_of_work(f"{column.heading} time"))
    ]
    return [
        column
        for at, column in enumerate(machines)
        if at not in proven and not (proven and proven[0] < at < proven[-1] and _may_be_a_step(column))
    ]


def _may_be_a_step(column: Column) -> bool:
    """`Stock prep` and `Main course` may be, but not `Cut actual` or `Thickness`."""
    return not names_a_fact(phrase_of(column.heading).rpartition(" ")[2])


def _vouch_for_each_other(
    machines: Sequence[Column], unproven: Sequence[Column], is_pair_enough: bool
) -> bool:
    """Whether the table itself is evidence for the `unproven`. One beside named work is as likely a price."""
    return (
        len(machines) >= (2 if is_pair_enough else 3)
        and 2 * len(unproven) > len(machines)
        and machines[-1].position - machines[0].position == len(machines) - 1
        and all(may_name_a_machine(column.heading) for column in unproven)
        and not any(unit_of(column.heading) for column in machines)
        and look_like_a_line(machines)
    )


def _is_plainly_a_fact(column: Column) -> bool:
    """Beside machines that all have a unit of time, one such as `Unit price` needs no question."""
    may_count = not {"penalty", "priority", "weight", "late", "due"}.isdisjoint(words_of(column.heading))
    is_fact = names_a_fact(column.heading) or means(column.heading, "order line")
    return is_fact and not (may_count or unit_of(column.heading) or speaks_of_work(column.heading))


def _odd_ones(table: Table, machines: Sequence[Column]) -> Doubts:
    """Those that are unlike the other machines."""
    doubts = {}
    unnumbered = [column for column in machines if numbered_as(column.heading) is not Role.MACHINE]
    has_plain_times = any(is_number(column.cells[0]) for column in machines)
    for column in machines:
        if column.is_given:
            continue
        if column.role is Role.TIME and len(table.having(Role.TIME)) == 1 and machines[1:]:
            doubts[column] = Suspicion("may be a total")
        elif 2 * len(unnumbered) < len(machines) and column in unnumbered:
            doubts[column] = Suspicion("is not numbered as the other machines are")
        elif has_plain_times and is_clock(column.cells[0]) and not speaks_of_work(column.heading):
            doubts[column] = Suspicion("may hold times of day")
    return doubts


def _refusal(table: Table, machines: Sequence[Column], doubts: Doubts) -> str:
    word, doubted = table.sheet.column_word, sorted(doubts, key=lambda column: column.position)
    by_reason: dict[str, list[str]] = {}
    for column in doubted:
        by_reason.setdefault(doubts[column].reason, []).append(column.name)
    reasons = "; ".join(
        f"{names[0]} {reason}" + f", and likewise {in_full(names[1:])}" * bool(names[1:])
        for reason, names in by_reason.items()
    )
    possible = [column for column in doubted if _holds_times(column)]
    if not machines:
        advice = "If some do, name the line with --machines. "
        for place in table.having(Role.MACHINE)[:1]:
            if not place.has_numbers and len(set(place.cells)) > 1:
                advice = f"If one gives the time on the machine in {place.name}, give --role HEADING=time. "
        return (
            f"No {word} holds times{f', it seems: {reasons}' if doubts else ''}. {advice * bool(possible)}"
            f"{SEE_TEMPLATE}"
        )
    advice = "Name the line with --machines"
    if len(machines) + len(possible) <= _MOST_SPELT_OUT:
        them = "it" if len(doubted) == 1 else "them"
        advice = f"For a line without {them}, give {_flag(table, machines)}"
        if len(possible) < len(doubted):
            advice = f"A machine needs times, and - where a job skips it. {advice}"
        if possible:
            whole = sorted([*machines, *possible], key=lambda column: column.position)
            advice += f"; with {them}, {_flag(table, whole)}"
    for role, what in ((Role.JOB, "names the jobs"), (Role.DUE, "holds due dates")):
        for column in [column for column in possible if doubts[column].role is role][:1]:
            if role is Role.JOB or not table.having(role):
                advice += f". If {quoted(column.flag_name)} {what}, add {role_flag(column.flag_name, role)}"
    return f"It is not clear which {word}s are machines: {reasons}. {advice}."


def _flag(table: Table, line: Sequence[Column]) -> str:
    uses = Counter(column.heading.casefold() for column in table.columns)
    names = (column.place if uses[column.heading.casefold()] > 1 else column.list_name for column in line)
    return list_flag("--machines", names)


def _warn(table: Table, machines: Sequence[Column], names: Column | None, hints: Doubts) -> None:
    """Of machines that may be none, and of columns such as `Release` or `Batch` that may be machines."""
    for column, hint in hints.items():
        others = [each for each in machines if each is not column]
        flags = [_flag(table, others) if len(others) <= _MOST_SPELT_OUT else "--machines without it"]
        flags += [role_flag(column.flag_name, hint.role)] if hint.role else []
        logger.warning(
            "%s was read as a machine, but %s. If it is none, give %s.",
            *(capital(column.name), hint.reason, " or ".join(flags)),
        )
    first, last = machines[0].position, machines[-1].position
    for column in table.columns[max(0, first - 1) : last + 2]:
        if first < column.position < last:
            is_like = column.role in _FACTS
        else:  # some job is released at the start, as a rule
            is_like = phrase_of(column.heading) in _ALSO_WORK and "0" not in column.cells
        if is_like and column is not names and not column.is_given and all(map(is_numeric, column.cells)):
            logger.warning(
                "%s stands with the machines, but was not read as one. If it is one, give %s.",
                capital(column.name),
                role_flag(column.flag_name, Role.MACHINE),
            )
    places = [table.sheet.columns[column.position] for column in machines]
    if stands_apart(places) and not machines[-1].is_given:
        logger.warning("%s stands apart, but was read as a machine.", capital(machines[-1].name))


def _refuse_routes(table: Table) -> None:
    """Refuses pairs of columns such as `Machine 1` and `Time 1`."""
    headed = {tuple(words_of(column.heading)): column for column in table.columns if not column.is_given}
    for words, column in headed.items():
        is_nth_time = len(words) == 2 and words[1].isdigit() and role_of(words[0]) is Role.TIME
        if is_nth_time and any((word, words[1]) in headed for word in _ROUTE_WORDS):
            raise InputError(
                f"{capital(column.name)} seems to be part of a route, which needs a row per operation, "
                "under the headings Job, Machine and Time."
            )
