"""The beam search part of the backend interface. `gpusched.backends.reference.beam` is its definition.

A *node* is a partial order: a prefix and, for makespan, a suffix. Its *front* is the time at which each
machine finishes it. A *guide* is the function that ranks the nodes of one level. It is given as data.
"""

from abc import ABC, abstractmethod
from collections.abc import Iterable, Iterator
from dataclasses import dataclass

from gpusched.errors import BackendError
from gpusched.model.numbers.units import Ints
from gpusched.model.problem import Problem

# Guides see times and values only to so many leading bits, which keeps their arithmetic within 64.
TIME_BITS = 19
VALUE_BITS = 31

MACHINE_WEIGHT_TOTAL = 1 << 12
WHOLE_SHARE = 1 << 16

MEMORY_MB = 512  # for a beam whose width must not depend on the machine


def time_shift(problem: Problem) -> int:
    return max(0, problem.horizon.bit_length() - TIME_BITS)


def value_shift(problem: Problem) -> int:
    return max(0, problem.ceiling.bit_length() - VALUE_BITS)


def bytes_per_node(problem: Problem) -> int:
    """The most memory that any backend needs for each unit of a beam's width."""
    n, m = problem.times.shape
    fronts = 4 * m if problem.objective.is_makespan else m
    return 10 * n + 2 * fronts * (4 if problem.horizon < 2**30 else 8) + 256


@dataclass(frozen=True, eq=False)
class PricedGuide:
    """Every node grows at the same end. Its rank is

        value_weight * value + front_weight * (machine_weights . fronts) + the prices of its unplaced jobs

    where the value is the cost so far, or for makespan the lower bound. The fronts are those after one more
    job at each end: the *probe*, which never blocks. It shows which machines a next job would keep waiting.
    """

    backward: bool  # whether the job goes before the suffix; only for makespan
    value_weight: int  # this and the next are from 0 to 2**29
    front_weight: int
    machine_weights: Ints  # [2, m], for prefix and suffix; a row sums to MACHINE_WEIGHT_TOTAL at most
    prices: Ints  # [n]; their magnitudes sum to 2**61 at most
    probe: Ints  # [m]: its times, less `time_shift` bits; they sum to 2**TIME_BITS at most


@dataclass(frozen=True)
class IdleGuide:
    """For makespan. Each node grows at the end that prunes more. Its rank is

        lower bound * (base + slope * idle)

    where idle sums, over both ends and all machines, the share of the front that is idle time.
    The last factor must stay below 2**44.
    """

    base: int
    slope: int


Guide = PricedGuide | IdleGuide


class BeamTooWide(BackendError):
    """The device cannot hold so wide a beam. It is still usable, and may hold a narrower one."""


class Beam(ABC):
    """Starts with one empty node."""

    @abstractmethod
    def advance(self, guide: Guide) -> int:
        """Places one more job, and keeps the best children that fit the width.

        Returns how many children the cutoff had left to choose from. After 0 the beam is spent.
        """

    def slices(self, guides: Iterable[Guide]) -> Iterator[list[int]]:
        """Advances by each guide in turn, and yields what `advance` returns for one level or more at a time.

        It ends with the slice that holds a 0, and the rest of that slice is zeros too.
        """
        for guide in guides:
            yield [children := self.advance(guide)]
            if not children:
                return

    @abstractmethod
    def best(self) -> tuple[list[int], int]:
        """Once all jobs are placed: the first order with the lowest value, and that value."""
