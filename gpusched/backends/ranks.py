"""Rank coding: each job has an integer key, and the order is by rising key, with ties by job number.

Makuchowski's keys are real numbers from 0 to 1. These choices are ours: keys are integers, at first evenly
spaced; U goes with the first parent; a child's keys are rounded down and held within their range; and for
automatic mutation a duplicate is a child with the same order, whatever its keys.
"""

import numpy as np
from numpy.typing import NDArray

KEY_RANGE = 2**30  # keys are from 0 to one below this

# A child's keys are U times its first parent's plus 1 - U times its second's. U is from -0.1 to 0.1.
BLEND_BITS = 16  # U counts in 2**-BLEND_BITS
MOST_BLEND = 2**BLEND_BITS // 10


def even_keys(orders: NDArray[np.int32]) -> NDArray[np.int32]:
    """Evenly spaced keys [B, job] that encode the orders."""
    n, keys = orders.shape[1], np.empty(orders.shape, np.int32)
    np.put_along_axis(keys, orders, (2 * np.arange(n) + 1) * KEY_RANGE // (2 * n), axis=1)
    return keys
