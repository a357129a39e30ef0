"""One generation of the genetic algorithm, as `gpusched.backends.reference.breeding` defines it."""

from typing import NamedTuple

import numpy as np
from numba import uint32
from numpy.typing import NDArray

from gpusched.backends.cpu.moves import make_move, random_move
from gpusched.backends.cpu.search.ranks import blend, decode, rekey
from gpusched.backends.cpu.workspace import Workspace
from gpusched.backends.interface import MUTATION_ROUNDS, Crossover
from gpusched.backends.native.draws import below, derive
from gpusched.backends.native.jit import Kernel, inline, routine
from gpusched.backends.native.memory import Pointer, copy, raw, shifted
from gpusched.backends.native.work_counter import shared_range

PMX, ONE_POINT, LRX = int(Crossover.PMX), int(Crossover.ONE_POINT), int(Crossover.LRX)
BREED_ROWS = 16  # a thread takes this many rows at a time


class Generation(NamedTuple):
    seed: np.uint64
    size: int
    elite: int
    first_pool: int
    second_pool: int
    crossovers: Pointer
    turns: int  # how many crossovers there are
    mutation: int
    chance: int
    parents: Pointer  # [size][jobs]
    ranking: Pointer
    children: Pointer  # [size][jobs]
    ranked: bool
    parent_keys: Pointer  # [size][jobs], if ranked
    keys: Pointer  # likewise, for the children


@Kernel
def breed_children(arrays: Workspace, scratch: NDArray[np.int32], plan: Generation) -> None:
    """`scratch` holds 2 * jobs + 1 numbers."""
    space, new = raw(arrays), raw(plan)
    n = space.jobs
    for start in shared_range(space.counter, new.size, BREED_ROWS):
        for row in range(start, min(start + BREED_ROWS, new.size)):
            child, keys = shifted(new.children, row * n), shifted(new.keys, row * n)
            if row < new.elite:
                copy(child, shifted(new.parents, new.ranking[row] * n), n)
                if new.ranked:
                    copy(keys, shifted(new.parent_keys, new.ranking[row] * n), n)
                continue
            key = derive(derive(new.seed, row), 0)
            one = new.ranking[below(key, 0, new.first_pool)] * n
            other = new.ranking[below(key, 1, new.second_pool)] * n
            first, second = shifted(new.parents, one), shifted(new.parents, other)
            if new.ranked:
                blend(keys, shifted(new.parent_keys, one), shifted(new.parent_keys, other), n, key)
                decode(child, keys, second, n)
            else:
                _cross(child, first, second, n, new.crossovers[row % new.turns], key, raw(scratch))
            if below(key, 4, 2**32) < new.chance:
                _mutate(new, row, n, key, 5)


@routine
def _mutate(new: Generation, row: int, n: int, key: int, slot: int) -> None:
    child = shifted(new.children, row * n)
    if new.ranked:
        rekey(child, shifted(new.keys, row * n), n, key, slot)
    else:
        i, j = random_move(n, new.mutation, key, slot, 0)
        make_move(child, new.mutation, i, j)


@inline
def _cross(
    child: Pointer, first: Pointer, second: Pointer, n: int, crossover: int, key: int, scratch: Pointer
) -> None:
    if crossover == ONE_POINT:
        low, high = 0, below(key, 2, n)
    else:
        one, other = below(key, 2, n + 1), below(key, 3, n + 1)
        low, high = min(one, other), max(one, other)
    place, others = scratch, shifted(scratch, n)  # each middle job's position in the first parent, or -1
    for job in range(n):
        place[job] = -1
    for position in range(low, high):
        place[first[position]] = position
    copy(child, first, n)

    if crossover == PMX:
        for position in range(n):
            if position < low or position >= high:
                job = second[position]
                while place[job] >= 0:
                    job = second[place[job]]
                child[position] = job
        return

    count = 0
    for position in range(n):
        others[count] = job = second[position]
        count += (place[job] >= 0) == (crossover == LRX)
    if crossover == LRX:
        copy(shifted(child, low), others, count)
    else:
        copy(child, others, low)
        copy(shifted(child, high), shifted(others, low), n - high)


@Kernel
def mutate_repeats(
    arrays: Workspace, plan: Generation, hashes: NDArray[np.uint32], slots: NDArray[np.int32]
) -> None:
    """Runs on one thread. `slots` is a hash table of rows, a power of two larger than their number."""
    new, n = raw(plan), arrays.jobs
    for row in range(new.size):
        hashes[row] = _hash(shifted(new.children, row * n), n)
    for attempt in range(1, MUTATION_ROUNDS + 1):
        for slot in range(len(slots)):
            slots[slot] = -1
        repeats = 0
        for row in range(new.size):
            child, slot = shifted(new.children, row * n), hashes[row] & (len(slots) - 1)
            while slots[slot] >= 0:
                other = slots[slot]
                if hashes[other] == hashes[row] and _equal(child, shifted(new.children, other * n), n):
                    break
                slot = (slot + 1) & (len(slots) - 1)
            if slots[slot] < 0:
                slots[slot] = row
            elif row >= new.elite:
                _mutate(new, row, n, derive(derive(new.seed, row), attempt), 0)
                hashes[row] = _hash(child, n)
                repeats += 1
        if not repeats:
            return


@inline
def _hash(order: Pointer, n: int) -> int:
    total = uint32(0)
    for position in range(n):
        mixed = uint32(uint32(order[position] + (position << 16)) * uint32(0x9E3779B1))
        total = uint32(total + (mixed ^ mixed >> uint32(15)))
    return derive(total, 0)


@inline
def _equal(one: Pointer, other: Pointer, n: int) -> bool:
    differ = False
    for position in range(n):
        differ |= one[position] != other[position]
    return not differ
