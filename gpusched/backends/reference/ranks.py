"""The operators of rank coding (Makuchowski), on one key per job."""

from gpusched.backends.draws import below
from gpusched.backends.moves import Order
from gpusched.backends.ranks import BLEND_BITS, KEY_RANGE, MOST_BLEND

Keys = list[int]


def decoded(keys: Keys) -> Order:
    return sorted(range(len(keys)), key=lambda job: (keys[job], job))


def rekeyed(keys: Keys, key: int, slot: int) -> Keys:
    """A copy in which a random job has a random key. It takes the draws `slot` and `slot + 1`."""
    job = decoded(keys)[below(key, slot, len(keys))]
    return [*keys[:job], below(key, slot + 1, KEY_RANGE), *keys[job + 1 :]]


def blended(first: Keys, second: Keys, key: int) -> Keys:
    """Arithmetic crossover: a random weighted mean. Keys are rounded down, and kept within their range."""
    weight = below(key, 2, 2 * MOST_BLEND + 1) - MOST_BLEND
    sums = (weight * a + (2**BLEND_BITS - weight) * b for a, b in zip(first, second, strict=True))
    return [min(max(total >> BLEND_BITS, 0), KEY_RANGE - 1) for total in sums]
