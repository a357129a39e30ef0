"""Users' names, made safe to show."""

import unicodedata

_JOINERS = "\u200c\u200d"  # invisible, but part of the spelling of some languages


def visible(text: str) -> str:
    """The text with a backslash escape for each character that controls a terminal or that XML forbids."""
    if text.isprintable():
        return text
    return "".join(letter if _is_harmless(letter) else escaped(letter) for letter in text)


def escaped(letter: str) -> str:
    return ascii(letter)[1:-1]


def _is_harmless(letter: str) -> bool:
    return letter.isprintable() or letter in _JOINERS or unicodedata.category(letter) == "Zs"
