"""Lengths of time: `1:30`, `2h` and `14 min` in cells, and `min/pc` or `pcs/h` in headings."""

import re
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction
from functools import lru_cache

from gpusched.files.plant.dates import plain
from gpusched.model.numbers.units import Exact
from gpusched.model.plant.calendar import ratio
from gpusched.model.plant.clock import UNIT_SECONDS

Amount = Exact | Decimal

_SPELLINGS = (
    "seconds second secs sec s sek sekunden sekundy seg segundos secondes",
    "minutes minute mins min mn m minuty minut minuten minutos minuti",
    "hours hour hrs hr h godz godziny std stunden stunde heures heure horas hora ore",
    "days day d dni tage tag jours dias",
    "weeks week wk wks",
)
UNITS = {word: words.split()[0] for words in _SPELLINGS for word in words.split()}

_UNIT = "|".join(UNITS)
_PIECE = (
    r"(?:pcs?|pieces?|pce|units?|parts?|items?|ea|each|u|szt|sztuke|stk|st|stuck|pz|pezzo|pezzi|piezas?|uds?"
    r"|stuks?|ks|pecas?|teile?|unidad(?:es)?|sheets?|bottles?|cans?|cop(?:y|ies)|boards?|garments?)"
)
# What else a time may be for. The quantity must then count the same.
_BULK = r"(?P<bulk>kg|t|tonne|ton|lb|m|m2|m3|metre|meter|ft|l|litre|liter|case|box|bag|carton|pallet)(?:e?s)?"
_PER = r"(?: ?/ ?| per | pro | je | par | por | na )"
_NO_GOODS = rf"(?:{_UNIT}|eur|euros?|usd|gbp|pln|zl|chf|costs?|price|rate)\b"
_WHOLE_JOB = r"(?:order|job|batch|lot)"
_MEASURES = [
    re.compile(pattern)
    for pattern in (
        rf"(?:(?:in |time )?(?P<unit>{_UNIT}|h?h:mm(?::ss)?|m?m:ss)|time)?"
        rf"(?:(?:{_PER}|^per |^/)(?:(?P<count>[1-9][0-9]{{0,6}}) ?{_PIECE}?|(?P<piece>{_PIECE})"
        rf"|(?P<job>{_WHOLE_JOB}))|(?:^| )(?P<each>each|ea))?",
        rf"(?P<rate>{_PIECE}{_PER}|per |/)(?P<unit>{_UNIT})",
        r"(?P<rate>[pu]p)(?P<unit>h)",
        rf"(?P<rate>{_BULK}{_PER})(?P<unit>{_UNIT})",
        rf"(?P<unit>{_UNIT}){_PER}(?P<count>[1-9][0-9]{{0,6}})? ?{_BULK}",
    )
]
# Only in brackets, since `Cost per hour` has that form too.
_RATE_OF_GOODS = re.compile(rf"(?P<rate>(?!{_NO_GOODS})(?P<bulk>[a-z]+){_PER})(?P<unit>{_UNIT})")
_CLOCK = re.compile(r"([0-9]{1,6}):([0-5][0-9])(?::([0-5][0-9](?:[.,][0-9]{1,9})?))?(?: ?(h|hrs?|min))?")
_TERM = re.compile(rf"([0-9]{{1,12}}(?:[.,][0-9]{{1,18}})?|[.,][0-9]{{1,18}}) ?({_UNIT})(?![a-z])\.?,? ?")
_LONGEST = 60


@dataclass(frozen=True, slots=True)
class Duration:
    """`unit` is None if nothing names one. `is_written` says that the cell itself did, as `2h` does."""

    amount: Amount
    unit: str | None = None
    is_written: bool = False

    def __mul__(self, factor: Amount) -> "Duration":
        return Duration(exact(self.amount) * exact(factor), self.unit, self.is_written)

    def __add__(self, other: "Duration") -> "Duration":
        """Two units add up in minutes. A ValueError says that only one of the two has a unit."""
        if not (self.amount and other.amount):
            return self if self.amount else other
        is_written = self.is_written or other.is_written
        if self.unit == other.unit:
            return Duration(exact(self.amount) + exact(other.amount), self.unit, is_written)
        if self.unit is None or other.unit is None:
            raise ValueError(f"is added to a time, and only one of the two has a unit: {SAY_UNIT}")
        if {self.unit, other.unit} & {"days", "weeks"}:
            raise ValueError("is added to a time in another unit, and a day's length is open: use hours")
        return Duration(self.counted_in("minutes") + other.counted_in("minutes"), "minutes", is_written)

    def counted_in(self, unit: str) -> Exact:
        """The amount in that unit. One that has no unit is taken to have it."""
        if self.unit in (None, unit):
            return exact(self.amount)
        return ratio(exact(self.amount) * UNIT_SECONDS[self.unit or unit], UNIT_SECONDS[unit])


SAY_UNIT = "put the unit in the heading, as in Cut (min), or give --unit"


@dataclass(frozen=True)
class Measure:
    """What a heading says of its numbers. `name` is the heading without that."""

    name: str = ""
    unit: str | None = None
    per_piece: bool | None = None  # None if the heading does not say
    is_rate: bool = False  # pieces in a unit of time
    pieces: int = 1  # how many a time is for, as in `h/100`
    clock: str | None = None  # "h:mm" or "m:ss"
    bulk: str | None = None  # what the quantity must count, if not pieces: "kg" for `kg/h`

    def require_counted_by(self, heading: str) -> None:
        """Raises a ValueError unless a quantity under that heading counts what the time is for."""
        stem = (self.bulk or "").removesuffix("s")
        if stem and not re.search(rf"(?<![a-z0-9]){stem}(?:e?s)?\b", plain(heading)):
            raise ValueError(
                f"goes by {self.bulk!r}, which the quantity is not said to count: head that Quantity "
                f"({self.bulk}) if it does, or else give the time of one piece, as in (min/pc)"
            )

    def of(self, value: Amount | Duration, quantity: Amount = 1) -> Duration:
        """The time that a cell's value stands for. Give a `quantity` only if the value is for one piece."""
        if isinstance(value, Duration):
            if self.is_rate:
                raise ValueError("is a time, but its heading says that it is a rate")
        elif self.is_rate:
            if not value:
                raise ValueError("is a rate of nothing: write - where the step is skipped")
            value = Duration(1 / Fraction(value), self.unit)
        elif self.clock and value:
            raise ValueError(f"is a plain number, but its heading says {self.clock}")
        else:
            value = Duration(value, self.unit)
        return value * (quantity if self.pieces == 1 else Fraction(quantity) / self.pieces)


def exact(amount: Amount) -> Exact:
    return Fraction(amount) if isinstance(amount, Decimal) else amount


@lru_cache(maxsize=2**12)
def measure_of(heading: str) -> Measure:
    """Finds the unit in brackets, as in `Cut (min/pc)`, or in the last words, as in `Cut min per piece`."""
    if len(heading) > 4 * _LONGEST:
        return Measure(heading)
    for found in re.finditer(r"[(\[\uff08]([^()\[\]\uff09]*+)[)\]\uff09]", heading):
        rest = " ".join(f"{heading[: found.start()]} {heading[found.end() :]}".split())
        before = measure_of(rest)
        if measure := _measure(rest, found[1], _RATE_OF_GOODS):
            if before.per_piece is not None and not before.unit and measure.per_piece is None:
                measure = _measure(before.name, f"{found[1]} {rest[len(before.name) :]}") or measure
            return measure
    for start in (0, *(gap.end() for gap in re.finditer(r"[ _,]+", heading))):
        words = heading[start:]
        # Alone, these are more often the end of a name, as in `Press S`.
        is_doubtful = len(words) < (2 if start else 4) or plain(words) in ("time", "tag", "ore", "std", "ea")
        if (not is_doubtful or (start and words == "h")) and (measure := _measure(heading[:start], words)):
            return measure
    return Measure(heading)


def _measure(name: str, words: str, *more: re.Pattern[str]) -> Measure | None:
    words = " ".join(re.sub("[._,]", " ", plain(words)).split())
    found = next(filter(None, (form.fullmatch(words) for form in (*_MEASURES, *more))), None)
    if not found or not any((said := found.groupdict()).values()):
        return None
    unit, is_rate = said["unit"] or "", bool(said.get("rate"))
    per_piece = is_rate or any(map(said.get, ("count", "piece", "each", "bulk")))
    return Measure(
        name.rstrip(" _,-:"),
        "minutes" if ":" in unit else UNITS.get(unit),
        per_piece or (False if said.get("job") else None),
        is_rate,
        int(said.get("count") or 1),
        ("h:mm" if unit[0] == "h" else "m:ss") if ":" in unit else None,
        said.get("bulk"),
    )


@lru_cache(maxsize=2**14)
def read_duration(cell: str, measure: Measure = Measure()) -> Duration | None:
    """The length in a cell such as `1:30`, `2h`, `1h30` or `14 min`. None for any other cell."""
    text = plain(cell) if len(cell) <= _LONGEST else ""
    if found := _CLOCK.fullmatch(text):
        return Duration(ratio(_clock_seconds(found, measure), 60), "minutes", is_written=True)
    text = re.sub(r"^([0-9]+ ?h ?[0-5][0-9])$", r"\1m", text)
    terms = list(_TERM.finditer(text))
    if not terms or "".join(term[0] for term in terms) != text:
        return None
    total = Duration(0)
    for number, unit in (term.groups() for term in terms):
        if re.fullmatch(r"[1-9][0-9]{0,2}[.,][0-9]{3}", number):
            raise ValueError("may have decimals or thousands: write it as a plain number")
        total += Duration(Fraction(number.replace(",", ".")), UNITS[unit], is_written=True)
    return total


def _clock_seconds(found: re.Match[str], measure: Measure) -> Exact:
    first, second, third = int(found[1]), int(found[2]), found[3]
    if third is None:
        if found[4] == "min" or (not found[4] and measure.clock == "m:ss"):
            return first * 60 + second
        if not (found[4] or measure.clock) and measure.unit in ("minutes", "seconds") and measure.per_piece:
            raise ValueError("may be hours or minutes: put (h:mm/pc) or (m:ss/pc) in the heading")
        return first * 3600 + second * 60
    in_minutes = measure.clock == "m:ss" or (
        measure.per_piece and not measure.clock and measure.unit in ("minutes", "seconds")
    )
    if in_minutes and first and third == "00":  # as a spreadsheet takes a typed 1:30
        raise ValueError(
            "is hours long, but its heading speaks of less: write a plain number, or 0:01:30 for 90 s"
        )
    return first * 3600 + second * 60 + Fraction(third.replace(",", "."))
