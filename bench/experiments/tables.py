"""What the experiments' reports share."""

from argparse import ArgumentParser
from collections.abc import Sequence

import numpy as np
from scipy import stats

import gpusched as gs
from gpusched.model.results import comparison

LEVEL = 0.05


def add_last(parser: ArgumentParser, instances: int) -> None:
    choices = range(1, instances + 1)
    parser.add_argument(
        "--last", type=int, default=instances, choices=choices, metavar="N", help="stop at this instance"
    )


def size_classes(shops: Sequence[gs.FlowShop]) -> dict[str, list[int]]:
    """The numbers of the shops of each size, smallest first, and then of all."""
    return comparison.size_classes([(shop.num_jobs, shop.num_machines) for shop in shops])


def is_lower(ours: Sequence[float], others: Sequence[float], *, paired: bool = True) -> str:
    """A one-sided t-test of whether the first mean is the lower, in words."""
    if len(ours) < 2 or np.array_equal(ours, others):
        return "no test possible"
    test = stats.ttest_rel if paired else stats.ttest_ind
    chance = test(ours, others, alternative="less").pvalue
    return f"{'yes' if chance < LEVEL else 'no'} (p = {chance:.2g})"
