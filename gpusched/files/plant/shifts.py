"""Shifts as text, such as `Mon-Fri 07:00-11:30, 12:00-15:30; Sat 08:00-12:00` or `Mon-Thu 22:00-06:00`."""

import logging
import re
from functools import lru_cache

from gpusched.files.plant.dates import WEEKDAYS, plain
from gpusched.model.plant.calendar import DAY, Span
from gpusched.support.wording import quoted

logger = logging.getLogger("gpusched")

_EXAMPLE = "write shifts as Mon-Fri 06:00-14:00; Sat 08:00-12:00"
_PHRASES = {
    r"\b24 ?[/x] ?7\b|\balways\b": "mon-sun 0:00-24:00",
    r"\b24 ?[/x] ?5\b": "mon-fri 0:00-24:00",
    r"(?<![-0-9:])(?<!- )\b24 ?(?:h|hrs|hours)\b|\ball day\b": "0:00-24:00",
    r"\bdaily\b|\bevery ?day\b|\ball week\b|\btaglich\b": "mon-sun",
    r"\bweekdays\b|\bworkdays\b|\bm ?- ?f\b": "mon-fri",
    r"\bweekends?\b": "sat-sun",
    r"\bnoon\b": "12:00",
    r"\bmidnight\b": "00:00",
    r"(?<=day)s\b|\buhr\b|\bfrom\b": "",
    r" (?:to|through|thru|till|until|bis) ": "-",
}
_DAY = rf"(?:{'|'.join(WEEKDAYS)})(?![a-z])\.?"
_TIME = r"(?:[0-9]{4}|[0-9]{1,2}(?:[:.h][0-5][0-9](?::00)?)?)(?![0-9])(?: ?[ap]\.?m\.?| ?h\b)?"
_TOKEN = re.compile(
    rf"(?P<day>{_DAY})(?: ?- ?(?P<last>{_DAY}))?|(?P<start>{_TIME}) ?- ?(?P<end>{_TIME})"
    r"|(?P<off>off|closed|none)\b|(?P<gap>[ ,;:&+/|]|and\b)|(?P<other>[^ ,;]+)"
)
_LONGEST_NIGHT = 13 * 3600  # with its breaks
_LONGEST = 2000

Hours = tuple[str, str] | None  # a start and an end as they were written, or None for a day off


def read_shifts(text: str) -> tuple[Span, ...]:
    """The shifts in seconds from Monday 00:00. Each belongs to the day on which it starts."""
    shifts, has_override = _read(text)
    if has_override:
        logger.warning("In the shifts %s some hours lie within others; the longer ones hold.", quoted(text))
    return shifts


@lru_cache(maxsize=2**10)
def _read(text: str) -> tuple[tuple[Span, ...], bool]:
    by_day: dict[int, list[Span]] = {day: [] for day in range(7)}
    days_off, has_override = set(), False
    for days, hours in _groups(text):
        spans = _spans([each for each in hours if each])
        days_off |= days if None in hours else set()
        for day in days:
            has_override |= any(
                a <= c and d <= b and (a, b) != (c, d) for a, b in by_day[day] for c, d in spans
            )
            by_day[day] += spans
    shifts = [(day * DAY + a, day * DAY + b) for day in by_day.keys() - days_off for a, b in by_day[day]]
    if not shifts:
        raise ValueError(f"gives no time to work: {_EXAMPLE}")
    return tuple(sorted(shifts)), has_override


def _groups(text: str) -> list[tuple[set[int], list[Hours]]]:
    """Each run of weekdays with its hours, which may stand before or after it."""
    if len(text) > _LONGEST:
        raise ValueError(f"is too long: {_EXAMPLE}")
    text = plain(text)
    for phrase, meaning in _PHRASES.items():
        text = re.sub(phrase, meaning, text)
    tokens = [token for token in _TOKEN.finditer(text) if not token["gap"]]
    for token in (token for token in tokens if token["other"]):
        raise ValueError(f"cannot be read as shifts at {quoted(token[0])}: {_EXAMPLE}")
    groups: list[tuple[set[int], list[Hours]]] = []
    for token in tokens:
        if not groups or (bool(token["day"]) == bool(tokens[0]["day"]) and all(groups[-1])):
            groups.append((set(), []))
        days, hours = groups[-1]
        if token["day"]:
            first, last = (WEEKDAYS[day.rstrip(".")] for day in (token["day"], token["last"] or token["day"]))
            days.update((first + step) % 7 for step in range((last - first) % 7 + 1))
        else:
            hours.append(None if token["off"] else (token["start"], token["end"]))
    for days, hours in groups:
        if not hours or (not days and any(hours)):
            raise ValueError(f"lacks the {'hours' if days else 'weekdays'} of a shift: {_EXAMPLE}")
    return groups


def _spans(hours: list[tuple[str, str]]) -> list[Span]:
    """One day's hours in seconds from its midnight. What follows a break in the night is on the next day."""
    spans: list[Span] = []
    began = 0  # the start of the last hours that were on the day itself
    for first, last in hours:
        start, end = _second(first), _second(last)
        goes_back = _is_loose(last) and 0 < end < start <= DAY // 2
        goes_back |= (
            _is_loose(first) and bool(spans) and start < spans[-1][0] and spans[-1][1] <= start + DAY // 2
        )
        if goes_back or (_is_loose(first) and "p" in last and start + DAY // 2 < end):
            raise ValueError(
                f"leaves open what {first}-{last} means: use the 24-hour clock, as in 09:00-17:00"
            )
        end += DAY * (end <= start)
        if spans and spans[-1][1] <= start + DAY and end + DAY <= began + _LONGEST_NIGHT:
            start, end = start + DAY, end + DAY
        else:
            began = start
        spans.append((start, end))
    return spans


def _is_loose(time: str) -> bool:
    """Whether the time may be on a 12-hour clock: `5` and `5:00`, but not `05:00` or `5 am`."""
    return re.fullmatch("[1-9](?:[:.][0-9]+)?", time) is not None


def _second(time: str) -> int:
    numbers = [time[:2], time[2:4]] if re.match("[0-9]{4}", time) else [*re.findall("[0-9]+", time), "0"]
    hour, minute = int(numbers[0]), int(numbers[1])
    if minute > 59 or hour * 60 + minute > 24 * 60 or ("m" in time and not 1 <= hour <= 12):
        raise ValueError(f"has {time}, which is no time of day")
    return (hour % 12 + 12 * ("p" in time) if "m" in time else hour) * 3600 + minute * 60
