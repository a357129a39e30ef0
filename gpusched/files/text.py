"""From a path to text: the one place that opens and decodes input."""

import codecs
import logging
import os
import re
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path

from gpusched.errors import InputError

logger = logging.getLogger("gpusched")

# UTF-32 comes first, because its little-endian mark begins with that of UTF-16.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32-le"),
    (codecs.BOM_UTF32_BE, "utf-32-be"),
    (codecs.BOM_UTF16_LE, "utf-16-le"),
    (codecs.BOM_UTF16_BE, "utf-16-be"),
    (codecs.BOM_UTF8, "utf-8"),
)
_LINE_END = re.compile("\r\n?|[\x85\u2028\u2029]")
_FOREIGN_WORD = re.compile(rb"(?<![A-Za-z])[A-Za-z]*+[\x80-\xff][A-Za-z\x80-\xff]*+")
_PUNCTUATION = "\xa0\xab\xb0\xb2\xbb\u2013\u2014\u2018\u2019\u201c\u201d\u201e\u2026"
_DOS_END_OF_FILE = "\x1a"


@contextmanager
def blaming(path: Path) -> Iterator[None]:
    """Puts the path before the message of any InputError."""
    try:
        yield
    except InputError as fault:
        raise InputError(f"{path}: {fault}") from None


def read_bytes(path: Path, limit: int) -> bytes:
    try:
        if path.is_dir():
            raise InputError("This is a folder, not a file.")
        with path.open("rb") as file:
            # A pipe states no size, so the read is limited as well.
            if os.fstat(file.fileno()).st_size <= limit and len(data := file.read(limit + 1)) <= limit:
                return data
    except InputError:
        raise
    except FileNotFoundError:
        raise InputError("There is no such file.") from None
    except (OSError, ValueError) as fault:
        raise InputError(f"The file cannot be read ({getattr(fault, 'strerror', fault)}).") from None
    raise InputError(f"The file is larger than the limit of {limit // 2**20:,} MiB.")


def decode(
    data: bytes, encoding: str | None = None, code_page: Callable[[bytes], str] = lambda _: "cp1252"
) -> str:
    """The text without byte-order marks, with every line end as a line feed.

    `code_page` chooses the encoding of a file that is not Unicode.
    """
    certain = encoding or _marked_encoding(data) or ("utf-8" if _is_utf8(data) else None)
    used = certain or code_page(data)
    try:
        text = data.decode(used)
    except UnicodeDecodeError as fault:
        raise InputError(
            f"Byte {fault.start + 1:,} is not {used} text: name the file's encoding with --encoding."
        ) from None
    except (LookupError, ValueError):
        raise InputError(f"Unknown encoding {used!r}: use a name such as utf-8, utf-16 or cp1250.") from None
    if "\0" in text:
        raise InputError(f"The file is not text, or not in {used}: name its encoding with --encoding.")
    if not certain:
        logger.warning("The file is not UTF-8, so it was read as %s; --encoding chooses another.", used)
    return _LINE_END.sub("\n", text.replace("\ufeff", "").rstrip(_DOS_END_OF_FILE))


def likely_code_page(data: bytes) -> str:
    """The Western, Central European or Cyrillic code page: the first in which fewest words look odd."""
    as_utf8 = data[: 2**20].decode(errors="replace")
    spoilt = as_utf8.count("\ufffd")
    if len(re.findall("[^\0-\x7f]", as_utf8)) > 2 * spoilt:
        return "utf-8"  # with a stray byte, which is better named than spread over every accent
    words = set(_FOREIGN_WORD.findall(data[: 2**20]))

    def oddness(code_page: str) -> int:
        return sum(_is_odd(word.decode(code_page, "replace")) for word in words)

    return min(("cp1252", "cp1250", "cp1251"), key=oddness)


def _is_odd(word: str) -> bool:
    """Whether a sign stands among letters, scripts are mixed, or a Latin word is nothing but accents."""
    letters = word.strip(_PUNCTUATION)
    if len(letters) < 2:
        return "\ufffd" in letters
    cyrillic = sum("\u0400" <= letter <= "\u04ff" for letter in letters)
    all_accents = len(letters) > 3 and not any(map(str.isascii, letters))
    return not letters.isalpha() or 0 < cyrillic < len(letters) or (all_accents and not cyrillic)


def _marked_encoding(data: bytes) -> str | None:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    # Without a mark, UTF-16 shows in the zero half of every digit and space.
    head = data[:4096]
    even, odd = head[::2].count(0), head[1::2].count(0)
    if max(even, odd) > len(head) // 4:
        return "utf-16-be" if even > odd else "utf-16-le"
    return None


def _is_utf8(data: bytes) -> bool:
    try:
        data.decode()
    except UnicodeDecodeError:
        return False
    return True
