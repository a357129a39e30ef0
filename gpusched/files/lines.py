"""The numbered lines of a plain-text file, and the numbers on them."""

import logging
import re
from collections.abc import Sequence
from dataclasses import dataclass
from decimal import Decimal
from functools import lru_cache

from gpusched.errors import InputError
from gpusched.files.limits import MAX_WORDS, require_lines_within_limit
from gpusched.model.numbers.units import INT64_MAX, read_number
from gpusched.support.wording import quoted

logger = logging.getLogger("gpusched")

Number = int | Decimal

_SMALL_WHOLE_NUMBERS = re.compile(r"(?:[0-9]{1,18}+(?:[ \t]++|\Z))++")
_NUMBER = re.compile(r"[+-]?(?:[0-9]++\.?[0-9]*+|\.[0-9]++)(?:[eE][+-]?[0-9]++)?")
_WITH_COMMA = re.compile(r"[+-]?[0-9.]++,[0-9]++")
_LONGEST_NUMBER = 64


@dataclass(frozen=True, slots=True)
class Line:
    number: int  # counted from 1, as an editor does
    text: str  # trimmed, and never empty
    width: int  # how many words it has

    def fault(self, complaint: str) -> InputError:
        return InputError(f"Line {self.number} {complaint}.")

    def starts_with_number(self) -> bool:
        return is_number(self.text.split(None, 1)[0])

    def numbers(self, *, signed: bool = False) -> list[Number]:
        """Every word as an exact number."""
        words = self.text.split()
        if _SMALL_WHOLE_NUMBERS.fullmatch(self.text):
            return list(map(int, words))
        numbers = []
        for word in words:
            try:
                numbers.append(read_word(word, signed))
            except ValueError as fault:
                raise self.fault(f"holds {quoted(word)}, which {fault}") from None
        return numbers


Lines = Sequence[Line]


def split_lines(text: str) -> list[Line]:
    """The lines that hold more than spaces and a `#` comment."""
    require_lines_within_limit(text)
    lines, room = [], MAX_WORDS
    for number, whole_line in enumerate(text.split("\n"), start=1):
        if content := _without_comment(whole_line):
            lines.append(Line(number, content, len(content.split(None, room))))
            room -= lines[-1].width
            if room < 0:
                raise InputError(f"The file has more than the limit of {MAX_WORDS:,} numbers.")
    if not lines:
        raise InputError("The file holds no data.")
    return lines


def skip_title(title: Lines) -> None:
    """Warns that these lines were skipped as a title, or refuses them if they look like data."""
    for line in title:
        if line.starts_with_number() or sum(map(is_number, line.text.split())) > max(2, line.width // 2):
            raise line.fault("holds numbers that belong to no known layout")
    warn_of_skipped(title, "title")


def warn_of_skipped(lines: Lines, what: str) -> None:
    if lines:
        first, last = lines[0].number, lines[-1].number
        span = f"Line {first} was" if first == last else f"Lines {first} to {last} were"
        logger.warning("%s skipped as a %s: %s.", span, what, quoted(lines[0].text))


def is_number(word: str) -> bool:
    return _NUMBER.fullmatch(word) is not None


def _without_comment(line: str) -> str:
    """A `#` opens a comment at the start of a line or as a word of its own. So `Press #2` is a name."""
    comment = re.search(r"^\s*+#|\s#(?![0-9])", line) if "#" in line else None
    return (line[: comment.start()] if comment else line).strip()


@lru_cache(maxsize=2**16)
def read_word(word: str, signed: bool) -> Number:
    """The word as an exact number. A ValueError gives the reason as a phrase, such as "is negative"."""
    if _WITH_COMMA.fullmatch(word):
        raise ValueError("has a comma: write decimals with a point, and put spaces between numbers")
    if len(word) > _LONGEST_NUMBER or not is_number(word):
        raise ValueError("is not a number")
    number = read_number(word)
    if number < 0 and not signed:
        raise ValueError("is negative")
    if abs(number) > INT64_MAX:
        raise ValueError("does not fit in 64 bits")
    return int(number) if number.denominator == 1 else Decimal(word)
