"""Heat-bath annealing: a step tries one job, or one block of jobs, at many places, and picks one at random.

The lower a move's value, the likelier it is to be picked, and staying is one of the choices. A *run* is a
stretch of jobs of one family. In a shop without families each job is its own.
"""

from typing import NamedTuple

from gpusched.backends.draws import below
from gpusched.backends.interface import CANDIDATES, CHANCES, LONGEST_BLOCK, THRESHOLDS, HeatBathRule
from gpusched.backends.moves import Order
from gpusched.backends.reference.walkers import ThresholdWalker

# The slots of a step's draws. Staying takes the threshold at NOISE, and the moves those after it.
SWAPS, BLOCKS, BY_FAMILY, POSITION, EXTENT, PHASE, NOISE = range(7)

PHASES = 1024


class Bath(NamedTuple):
    chances: HeatBathRule
    families: list[int]  # by job


class HeatBathWalker(ThresholdWalker):
    rule: Bath

    def next_order(self, key: int) -> Order:
        order, chances = self.order, self.rule.chances
        families = [self.rule.families[job] for job in order]
        by_family = below(key, BY_FAMILY, CHANCES) < chances.by_family
        start = below(key, POSITION, len(order))
        stop, swaps = start + 1, below(key, SWAPS, CHANCES) < chances.swaps
        if swaps:
            places = [p for p in range(len(order)) if not by_family or families[p] == families[start]]
        else:
            if below(key, BLOCKS, CHANCES) < chances.blocks:
                start, stop = _run(families, start, key) if by_family else _block(len(order), start, key)
            places = [p for p in range(len(order) + 1) if not by_family or _suits(families, start, stop, p)]
        earlier, later = [p for p in places if p < start], [p for p in places if p >= stop + (not swaps)]

        def noisy_value(choice: tuple[int, Order]) -> int:
            return self.evaluate(choice[1]) - self.thresholds[below(key, NOISE + choice[0], THRESHOLDS)]

        moves = [_exchanged(order, (start, stop), (p, p + swaps)) for p in _sample(earlier, later, key)]
        return min([*enumerate(moves, 1), (0, order)], key=noisy_value)[1]  # a tie goes to the first


def _block(n: int, start: int, key: int) -> tuple[int, int]:
    return start, min(n, start + 2 + below(key, EXTENT, LONGEST_BLOCK - 1))


def _run(families: list[int], position: int, key: int) -> tuple[int, int]:
    """The run at that position: half of the time all of it, or else the part up to there or from there."""
    start, stop, extent = position, position + 1, below(key, EXTENT, 4)
    while extent != 0 and start > 0 and families[start - 1] == families[position]:
        start -= 1
    while extent != 1 and stop < len(families) and families[stop] == families[position]:
        stop += 1
    return start, stop


def _suits(families: list[int], start: int, stop: int, place: int) -> bool:
    """Whether the place lies between two runs. A single job may also go into a run of its own family."""
    if place in (0, len(families)) or families[place - 1] != families[place]:
        return True
    return stop == start + 1 and families[place] == families[start]


def _sample(earlier: list[int], later: list[int], key: int) -> list[int]:
    """At most `CANDIDATES` of the places, which form a ring. They get sparser further from the block."""
    ring, half = later + earlier, CANDIDATES // 2
    if len(ring) <= CANDIDATES:
        return ring
    spare, phase = len(ring) // 2 - half + 1, below(key, PHASE, PHASES)
    distances = [step + spare * (step * PHASES + phase) ** 2 // (half * PHASES) ** 2 for step in range(half)]
    return [ring[distance] for distance in distances] + [ring[-1 - distance] for distance in distances]


def _exchanged(order: Order, one: tuple[int, int], other: tuple[int, int]) -> Order:
    """Two stretches change places. For an insert, the other one is empty."""
    (a, b), (c, d) = sorted([one, other])
    return order[:a] + order[c:d] + order[b:c] + order[a:b] + order[d:]
