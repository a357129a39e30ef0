"""Rank coding, as `gpusched.backends.reference.ranks` defines it.

The order is kept beside its keys. So a new key is an insert, and a child is sorted from a parent's order.
"""

from numba import int64

from gpusched.backends.cpu.moves import reinsert
from gpusched.backends.native.draws import below
from gpusched.backends.native.jit import inline, routine
from gpusched.backends.native.memory import Pointer
from gpusched.backends.ranks import BLEND_BITS, KEY_RANGE, MOST_BLEND


@inline
def _rank(job_key: int, job: int) -> int:
    """What an order is sorted by: the key, and then the job."""
    return int64(job_key) << 32 | job


@routine
def rekeying(order: Pointer, keys: Pointer, n: int, key: int, slot: int) -> tuple[int, int, int]:
    """The insert (i, j) that a random job's random new key amounts to, and that key. j may equal i."""
    i, job_key = below(key, slot, n), below(key, slot + 1, KEY_RANGE)
    rank, low, high = _rank(job_key, order[i]), 0, n
    while low < high:
        middle = (low + high) >> 1
        ahead = _rank(keys[order[middle]], order[middle]) < rank
        low, high = (middle + 1, high) if ahead else (low, middle)
    return i, low - (low > i), job_key


@inline
def rekey(order: Pointer, keys: Pointer, n: int, key: int, slot: int) -> None:
    i, j, job_key = rekeying(order, keys, n, key, slot)
    keys[order[i]] = job_key
    reinsert(order, i, j)


@inline
def blend(keys: Pointer, first: Pointer, second: Pointer, n: int, key: int) -> None:
    """Blend crossover: the child's keys lie at a random point of the line through its parents' keys."""
    weight = below(key, 2, 2 * MOST_BLEND + 1) - MOST_BLEND
    for job in range(n):
        mixed = second[job] + (weight * (first[job] - second[job]) >> BLEND_BITS)
        keys[job] = min(max(mixed, 0), KEY_RANGE - 1)


@inline
def decode(order: Pointer, keys: Pointer, similar: Pointer, n: int) -> None:
    """Writes the order of the keys, by an insertion sort of a `similar` order."""
    for position in range(n):
        job, place = similar[position], position
        rank = _rank(keys[job], job)
        while place and _rank(keys[order[place - 1]], order[place - 1]) > rank:
            order[place] = order[place - 1]
            place -= 1
        order[place] = job
