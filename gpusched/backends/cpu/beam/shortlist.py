"""Keeps the best of a stream of ranked entries, in the order in which they came, without sorting them."""

from typing import NamedTuple

from gpusched.backends.native.jit import routine
from gpusched.backends.native.memory import Pointer


class Shortlist(NamedTuple):
    ranks: Pointer
    entries: Pointer
    scratch: Pointer


@routine
def cut(shortlist: Shortlist, count: int, keep: int) -> int:
    """Keeps the `keep` lowest of `count`, the earliest among equals. Returns the highest rank kept."""
    ranks, entries, scratch = shortlist
    limit, ties = _select(ranks, scratch, count, keep)
    kept = 0
    for index in range(count):
        rank = ranks[index]
        ranks[kept], entries[kept] = rank, entries[index]
        ties -= rank == limit
        kept += (rank < limit) | ((rank == limit) & (ties >= 0))
    return limit


@routine
def _select(numbers: Pointer, scratch: Pointer, count: int, keep: int) -> tuple[int, int]:
    """Quickselect: the highest of the `keep` lowest numbers, and how often it is among them."""
    while True:
        a, b, c = numbers[0], numbers[count // 2], numbers[count - 1]
        pivot = max(min(a, b), min(max(a, b), c))
        lower = equal = 0
        for index in range(count):
            lower += numbers[index] < pivot
            equal += numbers[index] == pivot
        if lower < keep <= lower + equal:
            return pivot, keep - lower
        downward, left = keep <= lower, 0
        for index in range(count):
            scratch[left] = number = numbers[index]
            left += number < pivot if downward else number > pivot
        numbers, count, keep = scratch, left, keep if downward else keep - lower - equal
