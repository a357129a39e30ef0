"""Pieces of the sentences that users read."""

from collections.abc import Sequence

_LONGEST_QUOTE = 40
_LONGEST_LIST = 6


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def dashed(keyword: str) -> str:
    """A Python keyword such as `no_idle`, as messages and flags spell it."""
    return keyword.replace("_", "-")


def listed(names: Sequence[str]) -> str:
    """The names with commas between them, less the middle of a long list."""
    return ", ".join(map(_cut, names if len(names) <= _LONGEST_LIST else [*names[:4], "...", names[-1]]))


def quoted(text: str) -> str:
    """The user's text in quotes, cut short if it is long."""
    return repr(_cut(text))


def _cut(text: str) -> str:
    return text if len(text) <= _LONGEST_QUOTE else text[: _LONGEST_QUOTE - 3] + "..."
