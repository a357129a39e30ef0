"""Reads a JSON result exactly, and trusts nothing in it."""

from contextlib import suppress
from datetime import datetime
from decimal import Decimal
from fractions import Fraction
from pathlib import Path
from typing import Any

from gpusched.errors import InputError, unknown
from gpusched.files.json_text import parse_json
from gpusched.files.limits import MAX_BYTES
from gpusched.files.result_writer import RESULT_FORMAT
from gpusched.files.text import blaming, decode, read_bytes
from gpusched.model.checking.reported import Operation, ReportedSchedule
from gpusched.model.checking.reported_dates import ReportedClock
from gpusched.model.checking.reported_setups import Setup
from gpusched.model.numbers.units import Exact
from gpusched.model.objectives import objective_named, tie_break_named
from gpusched.model.plant.calendar import Period
from gpusched.model.plant.clock import UNIT_SECONDS
from gpusched.model.replanning.record import FirstSetup, Label
from gpusched.model.results.estimate import Estimate
from gpusched.model.shop import Shop, ticks_of
from gpusched.support.wording import quoted
from gpusched.variants.flow_shop import MACHINE_RULES

_BYTES_PER_OPERATION = 384  # besides its names, and with room for dates and any indentation
_BYTES_PER_LETTER = 12  # as a pair of \u escapes
_MOST_DIGITS = 100
_NUMBER = (int, Decimal)
_LABEL = (int, str)
_KINDS: dict[Any, str] = {
    str: "text",
    list: "a list",
    dict: "an object",
    bool: "true or false",
    int: "a whole number",
    _NUMBER: "a number",
    _LABEL: "a name or a whole number",
}


def read_reported(path: Path, shop: Shop) -> ReportedSchedule:
    """What the file says. `shop` only sets how large a file may be."""
    document = read_document(path, shop)
    with blaming(path):
        return reported_in(document)


def read_document(path: Path, shop: Shop) -> Any:
    """The file's JSON, with a `Decimal` for each number that is not whole."""
    letters = max(map(len, shop.jobs)) + max(map(len, shop.machines))
    room = ticks_of(shop).times.size * (_BYTES_PER_OPERATION + _BYTES_PER_LETTER * letters)
    if ticks_of(shop).setups is not None:
        room *= 3  # a setup has two jobs' names
    with blaming(path):
        data = read_bytes(path, MAX_BYTES + room)
        if path.suffix.lower() != ".json" and b"{" not in data[:64]:
            raise InputError("This is no result file: give the one that -o plan.json writes.")
        return parse_json(decode(data), "result")


def reported_in(document: object) -> ReportedSchedule:
    if not isinstance(document, dict) or not isinstance(document.get("format"), str):
        raise InputError(f'The file is no result: it lacks "format": "{RESULT_FORMAT}".')
    if document["format"] != RESULT_FORMAT:
        raise InputError(f"The format is {quoted(document['format'])}, but only {RESULT_FORMAT} can be read.")
    where = "The result"
    objective = objective_named(member(document, "objective", str, where)).name
    then = None if document.get("then") is None else member(document, "then", str, where)
    then, order = tie_break_named(then, objective), _names(document, "order", "jobs")
    operations = member(document, "operations", list, where)
    return ReportedSchedule(
        objective=objective,
        value=exact_member(document, "value", where),
        lower_bound=_bound(document, "lower_bound"),
        then=then,
        then_value=exact_member(document, "then_value", where) if then else None,
        then_lower_bound=_bound(document, "then_lower_bound") if then else None,
        optimal=None if document.get("optimal") is None else member(document, "optimal", bool, where),
        order=order,
        operations=[_operation(entry, f"Operation {at}") for at, entry in enumerate(operations, start=1)],
        setups=_setups(member(document, "setups", list, where)) if "setups" in document else None,
        rules=_rules(document),
        uncertain=_uncertain(member(document, "uncertain", dict, where)) if "uncertain" in document else None,
        clock=_clock(member(document, "clock", dict, where)) if "clock" in document else None,
        now=_bound(document, "now"),
        first_setups=_first_setups(member(document, "first_setups", list, where))
        if "first_setups" in document
        else (),
        families=_families(member(document, "families", dict, where)) if "families" in document else {},
    )


def _clock(members: dict[str, Any]) -> ReportedClock:
    where = 'The "clock" object'
    if (unit := member(members, "unit", str, where)) not in UNIT_SECONDS:
        raise unknown("unit", unit, UNIT_SECONDS)
    return ReportedClock(_moment(members, "begin", where), unit)


def _dates(entry: dict[str, Any], where: str) -> Period | None:
    if "start_date" not in entry and "end_date" not in entry:
        return None
    return _moment(entry, "start_date", where), _moment(entry, "end_date", where)


def _moment(members: dict[str, Any], key: str, where: str) -> datetime:
    text = member(members, key, str, where)
    with suppress(ValueError):
        if (moment := datetime.fromisoformat(text)).tzinfo is None:
            return moment
    raise InputError(f'{where} must give "{key}" as a local date and time, such as "2027-01-04T06:00:00".')


def _bound(document: dict[str, Any], key: str) -> Exact | None:
    return None if document.get(key) is None else exact_member(document, key, "The result")


def _rules(document: dict[str, Any]) -> dict[str, list[str]]:
    listed = {key: _names(document, key, "machines") for key in MACHINE_RULES if key in document}
    no_wait = "no_wait" in document and member(document, "no_wait", bool, "The result")
    return {key: names for key, names in listed.items() if names} | ({"no_wait": []} if no_wait else {})


def _uncertain(members: dict[str, Any]) -> Estimate:
    where = 'The "uncertain" object'
    return Estimate(
        model=member(members, "model", str, where),
        value=float(exact_member(members, "value", where)),
        distribution=member(members, "distribution", str, where) if "distribution" in members else None,
        spread=float(exact_member(members, "spread", where)) if "spread" in members else None,
    )


def _names(document: dict[str, Any], key: str, what: str) -> list[str]:
    names = member(document, key, list, "The result")
    if not all(isinstance(name, str) for name in names):
        raise InputError(f'The "{key}" must list the {what} by name, each in quotes.')
    return names


def _setups(entries: list[object]) -> list[Setup]:
    setups = []
    for at, entry in enumerate(entries, start=1):
        where = f"Setup {at}"
        if not isinstance(entry, dict):
            raise InputError(f"{where} must be an object with a machine, two jobs, a start and an end.")
        machine, previous, job = (member(entry, key, str, where) for key in ("machine", "previous", "next"))
        start, end = exact_member(entry, "start", where), exact_member(entry, "end", where)
        setups.append(Setup(machine, previous, job, start, end, _dates(entry, where)))
    return setups


def _first_setups(entries: list[object]) -> list[FirstSetup]:
    setups, where = [], 'An entry of "first_setups"'
    for entry in entries:
        if not isinstance(entry, dict):
            raise InputError(f"{where} must be an object.")
        abandoned = member(entry, "abandoned", _LABEL, where) if "abandoned" in entry else None
        job = member(entry, "next", str, where) if "next" in entry else None
        machine, last = member(entry, "machine", str, where), member(entry, "last", _LABEL, where)
        start, end = exact_member(entry, "start", where), exact_member(entry, "end", where)
        setups.append(FirstSetup(machine, last, abandoned, job, start, end, _dates(entry, where)))
    return setups


def _families(labels: dict[str, Any]) -> dict[str, Label]:
    return {job: member(labels, job, _LABEL, 'The "families" object') for job in labels}


def _operation(entry: object, where: str) -> Operation:
    if not isinstance(entry, dict):
        raise InputError(f"{where} must be an object with a job, a machine, a start and an end.")
    return Operation(
        member(entry, "job", str, where),
        member(entry, "machine", str, where),
        exact_member(entry, "start", where),
        exact_member(entry, "end", where),
        member(entry, "turn", int, where) if "turn" in entry else 0,
        _dates(entry, where),
    )


def member(members: dict[str, Any], key: str, kind: Any, where: str) -> Any:
    if key not in members:
        raise InputError(f'{where} lacks "{key}".')
    if not isinstance(members[key], kind) or (isinstance(members[key], bool) and kind is not bool):
        raise InputError(f'{where} must give "{key}" as {_KINDS[kind]}.')
    return members[key]


def exact_member(members: dict[str, Any], key: str, where: str) -> Exact:
    number = member(members, key, _NUMBER, where)
    if isinstance(number, int):
        if number.bit_length() <= 3 * _MOST_DIGITS:
            return number
    elif abs(number.adjusted()) <= _MOST_DIGITS and len(number.as_tuple().digits) <= _MOST_DIGITS:
        return Fraction(number)
    raise InputError(f'{where} gives "{key}" with more digits than any schedule has.')
