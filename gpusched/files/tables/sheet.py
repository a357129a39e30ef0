"""A rectangle of text cells that knows where each stood in the user's file."""

import datetime
import sys
import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any, Protocol, TypeGuard

from gpusched.support.wording import quoted

WORKBOOK_SIGNATURE = b"PK\x03\x04"


class DataFrame(Protocol):
    """Stands for `pandas.DataFrame` in annotations, since pandas is optional."""

    @property
    def iloc(self) -> Any: ...


def is_dataframe(source: object) -> TypeGuard[DataFrame]:
    return "pandas" in sys.modules and isinstance(source, sys.modules["pandas"].DataFrame)


class TypedNumber(str):
    """A number that was not stored as text, so its point is surely a decimal point."""

    __slots__ = ()


class StaleZero(TypedNumber):
    """A formula's saved 0 that may only be a placeholder for its result."""

    __slots__ = ()


class Formula(str):
    """A formula with no saved value, such as `=B2*2`. Text that merely begins with `=` is a plain `str`."""

    __slots__ = ()


@dataclass(frozen=True)
class Sheet:
    """Trimmed cells without the file's empty rows and columns. `is_turned` means transposed."""

    cells: Sequence[Sequence[str]]
    rows: Sequence[int]  # each row's number in the file, from 1
    columns: Sequence[int]
    name: str | None = None
    decimal: str | None = None  # the decimal mark that the kind of file implies
    lengths: Sequence[int] = ()  # in a text file, how many cells each row had, with the empty ones
    hidden_rows: frozenset[int] = frozenset()
    hidden_columns: frozenset[int] = frozenset()
    is_turned: bool = False

    @property
    def row_word(self) -> str:
        return "column" if self.is_turned else "row"

    @property
    def column_word(self) -> str:
        return "row" if self.is_turned else "column"

    def row_mark(self, row: int) -> str:
        """The number or the letters by which a spreadsheet shows it."""
        return (letters if self.is_turned else str)(self.rows[row])

    def row_name(self, row: int, label: str = "") -> str:
        return f"{self.row_word} {self.row_mark(row)}" + (f" ({quoted(label)})" if label else "")

    def column_name(self, column: int) -> str:
        return f"{self.column_word} {(str if self.is_turned else letters)(self.columns[column])}"

    def with_rows(self, rows: Sequence[int]) -> "Sheet":
        return replace(
            self, cells=[self.cells[at] for at in rows], rows=[self.rows[at] for at in rows], lengths=()
        )

    def turned(self) -> "Sheet":
        return replace(
            self,
            cells=list(zip(*self.cells, strict=True)),
            rows=self.columns,
            columns=self.rows,
            lengths=(),
            hidden_rows=self.hidden_columns,
            hidden_columns=self.hidden_rows,
            is_turned=not self.is_turned,
        )


def letters(column: int) -> str:
    """A, B, ..., Z, AA, ... for 1, 2, ..."""
    before, last = divmod(column - 1, 26)
    return (letters(before) if before else "") + chr(ord("A") + last)


def trimmed(text: str) -> str:
    """The text in Unicode NFC, stripped, with each run of white space as one space."""
    return " ".join(unicodedata.normalize("NFC", text).replace("\u200b", "").split())


def cell_text(value: object) -> str:
    """A typed value as the text of a cell."""
    match value:
        case None:
            return ""
        case str():
            return trimmed(value)
        case float() if value.is_integer() and abs(value) < 2**63:
            return str(int(value))
        case float():
            return TypedNumber(value) if value - value == 0 else "#NUM!"
        case datetime.timedelta():
            minutes, milliseconds = divmod(abs(total := round(value.total_seconds() * 1000)), 60_000)
            seconds = f"{milliseconds / 1000:06.3f}".rstrip("0").rstrip(".")
            return f"{'-' * (total < 0)}{minutes // 60}:{minutes % 60:02d}:{seconds}"
        case datetime.datetime():
            return str(value).removesuffix(" 00:00:00")
    return str(value)


def stands_apart(places: Sequence[int]) -> bool:
    """Whether these row or column numbers are consecutive but for a gap before the last."""
    return len(places) > 2 and places[-2] - places[0] == len(places) - 2 and places[-1] > places[-2] + 1


def capital(words: str) -> str:
    return words[:1].upper() + words[1:]
