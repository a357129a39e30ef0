"""Calendar dates as people and spreadsheets write them. Day and month are never guessed."""

import logging
import re
import unicodedata
from collections.abc import Iterable
from datetime import date, datetime, timedelta
from functools import cache
from typing import Any

from dateutil import parser

from gpusched.errors import InputError
from gpusched.support.wording import quoted

logger = logging.getLogger("gpusched")

# In English, German, French, Spanish, Italian, Polish, Dutch and Portuguese, without accents.
_MONTHS = (
    "jan january januar janner janv janvier ene enero gen gennaio sty styczen stycznia januari janeiro",
    "feb february februar fev fevr fevrier febrero febbraio lut luty lutego februari fevereiro",
    "mar march marz maerz mrz mars marzo marzec marca mrt maart marco",
    "apr april avr avril abr abril aprile kwi kwiecien kwietnia",
    "may mai mayo mag maggio maj maja mei maio",
    "jun june juni juin junio giu giugno cze czerwiec czerwca junho",
    "jul july juli juil juillet julio lug luglio lip lipiec lipca julho",
    "aug august aout ago agosto sie sierpien sierpnia augustus",
    "sep sept september septembre septiembre set settembre wrz wrzesien wrzesnia setembro",
    "oct october okt oktober octobre octubre ott ottobre paz pazdziernik pazdziernika out outubro",
    "nov november novembre noviembre lis listopad listopada novembro",
    "dec december dez dezember decembre dic diciembre dicembre gru grudzien grudnia dezembro",
)
_WEEKDAYS = (
    "monday mon mo montag lundi lun lunes lunedi pn pon poniedzialek",
    "tuesday tue tues tu di dienstag mardi mar martes martedi wt wtorek",
    "wednesday wed weds we mi mittwoch mercredi mer mie miercoles mercoledi sr sroda",
    "thursday thu thur thurs th do donnerstag jeudi jeu jue jueves gio giovedi cz czw czwartek",
    "friday fri fr freitag vendredi ven vie viernes venerdi pt piatek",
    "saturday sat sa samstag samedi sam sab sabado sabato sb sob sobota",
    "sunday sun su so sonntag dimanche dim dom domingo domenica nd niedz niedziela",
)
WEEKDAYS = {name: day for day, names in enumerate(_WEEKDAYS) for name in names.split()}

_MONTH = "|".join(_MONTHS).replace(" ", "|")
_NAMED_MONTH = re.compile(rf"(?<![a-z])(?:{_MONTH})(?![a-z])")
_WEEKDAY = "|".join(name for name in WEEKDAYS if name != "mar")
_PARTS = re.compile(
    rf"(?:(?P<weekday>{_WEEKDAY})\b[.,]* ?)?(?P<day>.+?)"
    r"(?:(?:,? (?:at )?|t)(?P<time>[0-9]{1,2}(?:(?::[0-9]{2}){1,2}(?:[.,][0-9]+)?(?: ?[ap]\.?m\.?)?"
    r"| ?[ap]\.?m\.?|[.h][0-9]{2}))(?: uhr)?(?P<zone> ?(?:z|utc|gmt|[+-][0-9]{2}(?::?[0-9]{2})?))?)?"
)
_YEAR_FIRST = re.compile(r"([0-9]{4})(?:[-/.年] ?|(?=[0-9]{4}$))([0-9]{1,2})[-/.月]? ?([0-9]{1,2})[.日]?")
_YEAR_LAST = re.compile(r"([0-9]{1,2})([-/.]) ?([0-9]{1,2})\2 ?([0-9]{4}|[0-9]{2})(?: ?r?\.?)")
_NO_YEAR = re.compile(r"[0-9]{1,2}(?:/[0-9]{1,2}|\.[0-9]{1,2}\.)|(?:[0-9]{4}-?)?(?:w|wk|week|kw|cw) ?[0-9].*")
_FILLER = re.compile(r"(?<=[0-9])(?:st|nd|rd|th|er)\b|\b(?:of|de|r)\b")
_LONGEST = 60
_FIRST_YEAR = 1950  # earlier dates are small numbers in a date's format, or stand for "none"
_NO_DATE = "is no date: write one as 2027-01-31 or 2027-01-31 14:00"


class DayEnd(datetime):
    """A midnight that was written as 24:00 of the day before."""


def plain(text: str) -> str:
    """The text in lower case, without accents, and with one kind of dash and of space."""
    letters = unicodedata.normalize("NFKD", text.casefold().replace("ł", "l"))
    kept = "".join(letter for letter in letters if not unicodedata.combining(letter))
    return " ".join(re.sub("[\u2010-\u2015\u2212]", "-", kept).split())


def looks_like_date(cell: str) -> bool:
    """Whether the cell was meant as a date, valid or not. A plain number never was."""
    if cell.replace(".", "", 1).isdigit() or not (parts := _parts(cell)):
        return False
    day = parts["day"]
    if _NAMED_MONTH.search(day):
        return (
            re.fullmatch(r"[-0-9 .,/']*[0-9][-0-9 .,/']*", _NAMED_MONTH.sub("", _FILLER.sub("", day)))
            is not None
        )
    return bool(_YEAR_FIRST.fullmatch(day) or _YEAR_LAST.fullmatch(day))


def read_moment(given: str | date, flag: str, dates: "str | DateReader | None" = None) -> datetime:
    """The value of an option such as `--begin`. `today` and a bare date are the start of the day.

    `dates` says whether the day or the month is first, or is a reader that has seen the value.
    """
    if isinstance(given, str):
        text = re.sub("^today", date.today().isoformat(), given.strip(), flags=re.IGNORECASE)
        reader = dates if isinstance(dates, DateReader) else DateReader([text], dates)
        try:
            moment = datetime.now().replace(second=0) if plain(text) == "now" else reader.read(text)
        except ValueError as fault:
            raise InputError(f"{flag} is {quoted(given)}, which {fault}.") from None
    elif given != given:  # pandas' NaT
        raise InputError(f"{flag} is {given}, which {_NO_DATE}.")
    else:
        moment = given
    return datetime(*moment.timetuple()[:6])


class DateReader:
    """Reads the dates of one file, which all have day and month in the same sequence.

    That is the `given` one, "day-first" or "month-first", or else the one that some cell shows by a number
    over 12. Failing both, dates with points have the day first, as they have wherever they are usual.
    """

    def __init__(self, cells: Iterable[str], given: str | None) -> None:
        self._given = given
        self._known: dict[str, date] = {}
        self._has_warned = False
        self._shown: dict[tuple[bool, str], str] = {}  # by whether it has points and by sequence, a cell
        could_swap, sure = [], set()
        for cell in dict.fromkeys(cells):
            day = parts["day"] if (parts := _parts(cell)) else ""
            if found := _YEAR_LAST.fullmatch(day):
                low, high = sorted((int(found[1]), int(found[3])))
                sure.add(high > 12)
                if low <= 12 < high <= 31:
                    sequence = "day-first" if int(found[1]) == high else "month-first"
                    self._shown.setdefault((found[2] == ".", sequence), cell)
            elif found := _YEAR_FIRST.fullmatch(day):
                could_swap.append(int(found[3]) <= 12)
        if sure == {True} and could_swap[1:] and all(could_swap):
            logger.warning(
                "Only dates with a day over 12 are written like %s. Check the others: a spreadsheet program "
                "may have swapped their day and month.",
                quoted(next(iter(self._shown.values()), "")),
            )

    def read(self, cell: str) -> date:
        """A datetime if the cell has a time of day, and else a date."""
        if cell not in self._known:
            self._known[cell] = self._read(cell)
        return self._known[cell]

    def _read(self, cell: str) -> date:
        if not (parts := _parts(cell)):
            raise ValueError(_NO_DATE)
        day = self._day(parts["day"])
        if day.year < _FIRST_YEAR:
            raise ValueError(f"lies in the year {day.year}: if it is a number, format the cell as one")
        if parts["weekday"] and WEEKDAYS[parts["weekday"]] != day.weekday():
            raise ValueError(f"names the wrong weekday for {day}")
        if parts["zone"] and not self._has_warned:
            logger.warning("Times such as %s were read as local times, without their zone.", quoted(cell))
            self._has_warned = True
        if not parts["time"]:
            return day
        midnight, time = (
            datetime(day.year, day.month, day.day),
            re.sub(r"^(\d+)[.h](?=\d)", r"\1:", parts["time"]),
        )
        try:
            if not re.fullmatch("24(:00)+", time):
                moment = parser.parse(time, default=midnight) + timedelta(seconds=0.5)
                if moment.day == day.day:
                    return moment.replace(microsecond=0)
            return DayEnd.fromordinal(day.toordinal() + 1)
        except (ValueError, OverflowError):
            raise ValueError("has a time of day that does not exist") from None

    def _day(self, text: str) -> date:
        if found := _YEAR_FIRST.fullmatch(text):
            year, month, day = map(int, found.groups())
        elif found := _YEAR_LAST.fullmatch(text):
            day, month, year = int(found[1]), int(found[3]), int(found[4]) + 2000 * (len(found[4]) == 2)
            if day != month and min(day, month) <= 12 and self._sequence(found[2] == ".") == "month-first":
                day, month = month, day
        elif _NAMED_MONTH.search(text):
            return _with_named_month(_FILLER.sub("", text))
        else:
            raise ValueError(
                "gives no day with its year: write 2027-01-31" if _NO_YEAR.fullmatch(text) else _NO_DATE
            )
        try:
            return date(year, month, day)
        except ValueError:
            how = f" when read {self._given}" if self._given and found.re is _YEAR_LAST else ""
            raise ValueError(f"is no day of the calendar{how}") from None

    def _sequence(self, has_points: bool) -> str:
        if self._given:
            return self._given
        shown = {sequence: cell for (points, sequence), cell in self._shown.items() if points == has_points}
        if len(shown) > 1:
            raise ValueError(
                f"cannot be read, since {quoted(shown['day-first'])} has the day first and "
                f"{quoted(shown['month-first'])} the month: write all dates one way"
            )
        if not shown and not has_points:
            raise ValueError(
                "may have the day or the month first: give --dates day-first or --dates month-first"
            )
        return next(iter(shown), "day-first")


def _parts(cell: str) -> re.Match[str] | None:
    return _PARTS.fullmatch(plain(cell).removeprefix("'")) if len(cell) <= _LONGEST else None


def _with_named_month(text: str) -> date:
    numbers = re.findall("[0-9]+", text)
    if len(numbers) < 2:
        raise ValueError("gives no day with its year: write 2027-01-31")
    words = " ".join(re.findall("[0-9]+|[^-0-9 .,/']+", text))
    try:
        day = _month_parser().parse(words, default=datetime(1, 1, 1), dayfirst=len(numbers[0]) < 4).date()
    except (ValueError, OverflowError):
        raise ValueError(_NO_DATE) from None
    written = list(map(int, numbers[::-1] if len(numbers[0]) == 4 else numbers))
    if written not in (
        [day.day, day.year],
        [day.day, day.year % 100],
    ):  # dateutil rearranges what does not fit
        raise ValueError(_NO_DATE)
    return day


@cache
def _month_parser() -> parser.parser:
    class Words(parser.parserinfo):
        MONTHS: Any = [tuple(names.split()) for names in _MONTHS]  # noqa: RUF012

    return parser.parser(Words())
