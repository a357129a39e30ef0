"""Forbidden starts as bits, for jobs that last few ticks. A vector is a *window* of 512 starts, a bit each.

Each pair of jobs has a mask of its forbidden differences. A window lists the placed jobs that reach into it,
each by the bit of its masks at which the window begins. A new job goes through the windows in turn, joins
those jobs' masks in a register, and starts at the first bit that is still clear.
"""

from typing import NamedTuple

import numpy as np

from gpusched.backends.cpu.workspace import Workspace
from gpusched.backends.native.lanes import VECTOR_BYTES, bits_from, load, mask_bits, store, zeros
from gpusched.backends.native.memory import Pointer, aligned_zeros, lowest_bit, shifted
from gpusched.variants.no_wait.cpu.decoding import clear, earliest, occupy
from gpusched.variants.no_wait.routes import Routes

WINDOW = 8 * VECTOR_BYTES
WINDOW_WORDS = WINDOW // 64


class Masks(NamedTuple):
    """A mask begins with a window of zeros, which also ends the mask before it."""

    words: Pointer  # [directions][new job][placed job][length]
    length: int
    reach: int  # the longest job's length. The difference d is bit `WINDOW + reach + d`.


class Windows(NamedTuple):
    counts: Pointer  # [windows]; those in use come first
    bits: Pointer  # [windows][jobs]: counted from the first of the new job's masks


def mask_length(routes: Routes) -> int:
    """The 64-bit words in the mask of one pair."""
    return WINDOW_WORDS + 2 * int(routes.lengths.max()) // 64 + 1


def make_masks(directions: list[Routes]) -> tuple[Masks, Windows]:
    lengths, length = directions[0].lengths, mask_length(directions[0])
    n, reach = len(lengths), int(lengths.max())
    words = aligned_zeros((len(directions), n * n * length), np.int64)
    for routes, masks in zip(directions, words, strict=True):
        differences = routes.differences
        placed, new = np.divmod(np.repeat(np.arange(n * n), np.diff(differences.first)), n)
        origins = (new * n + placed) * length * 64 + WINDOW + reach
        # Each end of a range flips all later bits: those of its own word here, and the other words below.
        edges = np.concatenate([origins + differences.low + 1, origins + differences.high])
        np.bitwise_xor.at(masks, edges >> 6, -1 << (edges & 63))
        masks[1:] ^= np.bitwise_xor.accumulate(masks >> 63)[:-1]
    windows = int(lengths.sum()) // WINDOW + 2
    timetable = Windows(aligned_zeros(windows, np.int64), aligned_zeros(windows * n, np.int64))
    return Masks(words.ravel(), length, reach), timetable


@clear.of(Windows)
def _(windows: Windows, space: Workspace) -> None:
    window = 0
    while windows.counts[window]:
        windows.counts[window] = 0
        window += 1


@earliest.of(Windows)
def _(windows: Windows, space: Workspace, direction: int, job: int, placed: int) -> int:
    n, masks, window = space.jobs, space.variant.rules, 0
    words = shifted(masks.words, (direction * n + job) * n * masks.length)
    while True:
        bits, taken = shifted(windows.bits, window * n), zeros(words)
        for entry in range(windows.counts[window]):
            word = bits[entry] >> 6
            taken = taken | bits_from(load(words, word), load(words, word + 1), bits[entry])
        full = mask_bits(taken == -1)
        if full != (1 << WINDOW_WORDS) - 1:
            store(space.front, 0, taken)
            word = lowest_bit(~full)
            return window * WINDOW + 64 * word + lowest_bit(~space.front[word])
        window += 1


@occupy.of(Windows)
def _(windows: Windows, space: Workspace, direction: int, job: int, start: int, placed: int) -> None:
    masks = space.variant.rules
    origin = job * masks.length * 64 + WINDOW + masks.reach - start
    end = start + space.variant.lengths[job]
    for window in range(max(start - masks.reach, 0) // WINDOW, end // WINDOW + 1):
        windows.bits[window * space.jobs + windows.counts[window]] = origin + window * WINDOW
        windows.counts[window] += 1
