"""Numbers as tables spell them, with either decimal mark and with marks between thousands."""

import logging
import re
from collections.abc import Callable, Iterable, Sequence
from decimal import Decimal
from functools import lru_cache
from itertools import chain

from gpusched.errors import InputError
from gpusched.files.lines import Number, read_word
from gpusched.files.plant.dates import looks_like_date
from gpusched.files.plant.durations import read_duration
from gpusched.files.tables.sheet import StaleZero, TypedNumber
from gpusched.model.numbers.rounding import LARGEST, PLACES, is_computed, round_computed
from gpusched.support.wording import quoted

logger = logging.getLogger("gpusched")

DECIMAL_MARKS = {"point": ".", "comma": ","}

_RESAVE = "open the file in a spreadsheet program, recalculate it and save it"
NO_SAVED_VALUE = f"is a formula with no saved value: {_RESAVE}"

_SPELLINGS = {
    mark: re.compile(
        rf"[+-]?(?:[0-9]++|[1-9][0-9]{{0,2}}(?:[{other} '\u2019][0-9]{{3}})++|(?=[{mark}][0-9]))"
        rf"(?:[{mark}][0-9]*+)?(?:[eE][+-]?[0-9]++)?"
    )
    for mark, other in (".,", ",.")
}
_CLOCK = re.compile(r"-?[0-9]{1,6}:[0-9]{2}(?::[0-9]{2}(?:[.,][0-9]++)?)?(?: ?[AP]M)?", re.IGNORECASE)
_PACKED_DATE = re.compile("20[0-9]{2}[01][0-9][0-3][0-9]")
_ERROR = re.compile(r"#[A-Z/0_]++[!?]?|#{3,}")
_NOTHING = re.compile(r"[-\u2013\u2014?x]*+|n/?a|n\.a\.|nan|null|none|tb[cd]|-?inf", re.IGNORECASE)
_SKIP = re.compile(
    r"[-\u2013\u2014]{1,3}|[x\u00d7]|n/?a|n\.a\.?|skip(?:s|ped)?|bypass(?:ed)?|omit(?:ted)?|none|no|nil"
    r"|not (?:needed|required|used|applicable)|brak|nie|nd\.?|nein|entfällt",
    re.IGNORECASE,
)
_DAY_ZERO = ("1899-", "1900-", "1901-", "1902-", "1904-")  # what a small number looks like as a date


def is_number(cell: str) -> bool:
    return (cell.isascii() and cell.isdigit()) or bool(_parses(cell))


@lru_cache(maxsize=2**16)
def is_date(cell: str) -> bool:
    return re.search("[0-9]", cell) is not None and not is_number(cell) and looks_like_date(cell)


def holds_dates(cells: Sequence[str]) -> bool:
    """Whether some cell is a date, or all are digits such as 20270131."""
    return any(map(is_date, cells)) or (any(cells) and all(map(_PACKED_DATE.fullmatch, filter(None, cells))))


def is_clock(cell: str) -> bool:
    """Whether the cell is such as `1:30`, which may be a length or a time of day."""
    return _CLOCK.fullmatch(cell) is not None


def is_numeric(cell: str) -> bool:
    """Whether the cell is a number, or stands where one was meant: `1:30`, `5 min`, `=B2*2` or `#REF!`."""
    if is_number(cell) or cell.startswith(("=", *_DAY_ZERO)) or is_clock(cell) or _ERROR.fullmatch(cell):
        return True
    try:
        return cell[:1].isdigit() and read_duration(cell) is not None
    except ValueError:
        return True


def is_skip(cell: str) -> bool:
    """Whether the cell says that a job does not use a machine."""
    return _SKIP.fullmatch(cell) is not None


def is_missing(cell: str) -> bool:
    """Whether the cell is blank, or holds what people write for blank."""
    return _NOTHING.fullmatch(cell) is not None


def as_float(cell: str) -> float | None:
    """The number by either decimal mark: good enough to spot a total or a running number."""
    if cell.isascii() and cell.isdigit():
        return float(cell)
    return next(map(float, _parses(cell).values()), None)


@lru_cache(maxsize=2**16)
def _parses(cell: str) -> dict[str, str]:
    """The number in plain digits, for each decimal mark with which the cell is one."""
    text = cell.replace("\u2212", "-").removeprefix("'")
    return {
        mark: re.sub(rf"[^0-9eE+{mark}-]", "", text).replace(mark, ".")
        for mark, spelling in _SPELLINGS.items()
        if spelling.fullmatch(text)
    }


Namer = Callable[[int], str]  # from a cell's position in its column to words such as "Row 3, column B"


class NumberReader:
    """Reads the numbers of one table, which all have the same decimal mark."""

    def __init__(
        self, columns: Iterable[Sequence[str]], given: str | None, implied: str | None, is_exact: bool
    ) -> None:
        """The decimal mark is `given` by the user, else shown by the cells, else `implied` by the file."""
        self._known: dict[str, Number] = {}
        self._is_exact, self._has_rounded = is_exact, False
        shown = None if given else next(filter(_shows_mark, chain.from_iterable(columns)), None)
        self._mark = given or (next(iter(_parses(shown))) if shown else implied)
        self._reason = f"in {quoted(shown)}" if shown else "--decimal says"
        self._is_implied = not (given or shown)

    def read(
        self, cells: Sequence[str], name: Namer, *, signed: bool = False, advice: str = ""
    ) -> list[Number]:
        """The cells as exact numbers. `advice` is added to the error for a cell that holds none."""
        if StaleZero in (kinds := list(map(type, cells))):
            where = kinds.index(StaleZero)
            logger.warning("%s is a formula saved as 0. If that is not its result, %s.", name(where), _RESAVE)
        numbers: list[Number] = []
        for at, cell in enumerate(cells):
            if not cell:
                raise InputError(f"{name(at)} is blank, and a blank is never taken for 0{advice}.")
            is_text = not isinstance(cell, TypedNumber)
            if not is_text or (number := self._known.get(cell)) is None:
                try:
                    number = self._read(cell, name, at, advice)
                except ValueError as fault:
                    raise InputError(f"{name(at)} holds {quoted(cell)}, which {fault}.") from None
                if number < 0 and not signed:
                    raise InputError(f"{name(at)} is negative ({cell}).")
                if is_text and number >= 0:
                    self._known[cell] = number
            numbers.append(number)
        return numbers

    def _read(self, cell: str, name: Namer, where: int, advice: str) -> Number:
        digits = str(cell) if isinstance(cell, TypedNumber) else self._digits(cell, advice)
        if self._is_exact or not is_computed(digits) or not abs(float(digits)) < LARGEST:
            return read_word(digits, True)
        number, lost = round_computed(Decimal(repr(float(digits))))
        if lost and not self._has_rounded:
            logger.warning("%s holds %s: such numbers were rounded to %d places.", name(where), cell, PLACES)
            self._has_rounded = True
        return read_word(f"{number.normalize():f}", True)

    def _digits(self, cell: str, advice: str) -> str:
        parses = _parses(cell)
        if not parses:
            raise ValueError(_why_no_number(cell) + advice)
        if len(set(parses.values())) == 1 and len(parses) == 2:
            return parses["."]
        if self._mark is None or (self._is_implied and self._mark not in cell):
            raise ValueError("may have decimals or thousands: give --decimal point or --decimal comma")
        if self._mark not in parses:
            mark = "point" if self._mark == "." else "comma"
            raise ValueError(f"does not have a decimal {mark} as {self._reason}: write all numbers one way")
        return parses[self._mark]


def _shows_mark(cell: str) -> bool:
    return not cell.isdigit() and not isinstance(cell, TypedNumber) and len(_parses(cell)) == 1


def _why_no_number(cell: str) -> str:
    if cell.startswith(_DAY_ZERO):
        return "is a number formatted as a date: format the cells as numbers"
    if is_date(cell):
        return "is a calendar date, not a number"
    if cell.startswith("="):
        return NO_SAVED_VALUE
    if is_numeric(cell) and not _ERROR.fullmatch(cell):
        return "is not a plain number"
    return "is not a number"
