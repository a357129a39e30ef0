"""What collections write below a shop's times, and is no part of the shop: bounds, and somebody's answer."""

import re
from collections.abc import Sequence

from gpusched.files.formats.grid import Grid
from gpusched.files.formats.sizes import is_bound
from gpusched.files.lines import Line, Lines, is_number

_ORDER = re.compile(r"order|sequence|permutation|solution|schedule", re.IGNORECASE)
_MOST_BOUNDS = 3  # a seed, an upper bound and a lower bound


def are_remarks(tail: Lines, last_row: Line, times: Grid, jobs: int) -> bool:
    """Whether the lines below `last_row` can be nothing but remarks. `times` may have either orientation."""
    parts: list[tuple[str, list[str]]] = [("", [])]  # each is a label and the words below it
    for line in (line for line in tail if not is_bound(line)):
        label, _, words = line.text.replace("=", ":").rpartition(":")
        if label:
            parts.append((label, []))
        parts[-1][1].extend(words.split())
    if not all(is_number(word) for _, words in parts for word in words):
        return False
    least = float(max(map(sum, [*times, *zip(*times, strict=True)])))  # no makespan is lower

    def is_remark(label: str, numbers: list[float]) -> bool:
        if not numbers:
            return not label
        if _is_order(numbers[1:], jobs) and (label or numbers[0] >= least):
            return True
        if _ORDER.search(label) and _is_order(numbers, jobs):
            return True
        if len(numbers) > _MOST_BOUNDS or len(numbers) == jobs > 1:  # one for each job may be due dates
            return False
        if not label and tail[0].width == last_row.width:  # it may be a row that the sizes fail to count
            return tail[0].number > last_row.number + 1 and min(numbers) >= least
        return max(numbers) >= least

    return all(is_remark(label, list(map(float, words))) for label, words in parts)


def _is_order(numbers: Sequence[float], jobs: int) -> bool:
    return any(sorted(numbers) == list(range(first, first + jobs)) for first in (0, 1))
