"""Hands the checker a schedule as tables of starts and ends."""

import numpy as np

from gpusched.model.checking.checker import find_faults
from gpusched.model.shop import ticks_of


def faults_of(shop, objective, order, start, end, value):
    ticks = ticks_of(shop)
    return list(
        find_faults(shop, objective, ticks.variant.tabulate(ticks, np.array(order), start, end), value)
    )
