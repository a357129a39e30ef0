"""Turns a comparison's runs into gaps, RDIs and paired tests.

Values stay exact fractions up to the tests, so that rounding neither makes a tie nor breaks one.
"""

import math
from collections import defaultdict
from collections.abc import Mapping, Sequence
from fractions import Fraction
from itertools import combinations
from statistics import mean, variance

from gpusched.model.results.comparison import Analysis, ComparedRun, PairedTest, Standing, exact_value, rdi


def analyse(
    runs: Sequence[ComparedRun],
    sizes: Mapping[str, tuple[int, int]],
    seeds: int,
    worst_known: Mapping[str, int | None],
) -> Analysis:
    """Means are comparable only over the same shops, so a shop that lacks a run is left out."""
    methods = list(dict.fromkeys(run.method for run in runs))
    by_shop = defaultdict(list)
    for run in runs:
        by_shop[run.instance].append(run)
    standings = [
        _standing(own, sizes[shop], worst_known.get(shop))
        for shop, own in by_shop.items()
        if len(own) == len(methods) * seeds
    ]
    if not standings:
        return Analysis(methods, [], "gap", [])
    methods = list(standings[0].rdi)  # in the order given, even if the first shop lacks one
    measure = next(
        name for name in ("gap", "benchmark_rdi", "rdi") if all(getattr(each, name) for each in standings)
    )
    scores = [getattr(standing, measure) for standing in standings]
    tests = [
        paired_test(first, second, [score[first] - score[second] for score in scores])
        for first, second in combinations(methods, 2)
    ]
    return Analysis(methods, standings, measure, tests)


def _standing(runs: Sequence[ComparedRun], size: tuple[int, int], worst_known: int | None) -> Standing:
    known, values = runs[0].best_known, [exact_value(run) for run in runs]
    best, worst = min(values if known is None else [*values, Fraction(known)]), max(values)
    reference = best if known is None else known
    by_method = defaultdict(list)
    for run in runs:
        by_method[run.method].append(run)
    means = {method: mean(map(exact_value, own)) for method, own in by_method.items()}
    gap = {method: 100 * (value - reference) / (reference or 1) for method, value in means.items()}
    benchmark_rdi = None
    if known is not None and worst_known is not None and worst_known > known:
        benchmark_rdi = {method: rdi(value, known, worst_known) for method, value in means.items()}
    return Standing(
        shop=runs[0].instance,
        size=size,
        best_known=known,
        worst_known=worst_known,
        best=best,
        worst=worst,
        gap=gap if reference or not worst else None,
        rdi={method: rdi(value, best, worst) for method, value in means.items()},
        benchmark_rdi=benchmark_rdi,
        seconds={method: mean(run.seconds for run in own) for method, own in by_method.items()},
    )


def paired_test(first: str, second: str, differences: Sequence[Fraction]) -> PairedTest:
    """From the first's score less the second's, on each shop."""
    wins, losses = sum(each < 0 for each in differences), sum(each > 0 for each in differences)
    ties = len(differences) - wins - losses
    return PairedTest(
        first, second, wins, ties, losses, float(mean(differences)), _t(differences), _wilcoxon(differences)
    )


def _t(differences: Sequence[Fraction]) -> float | None:
    from scipy import stats

    count = len(differences)
    if len(set(differences)) < 2:  # there is no spread to measure the mean by
        return None
    statistic = math.sqrt(count * mean(differences) ** 2 / variance(differences))
    return float(2 * stats.t.sf(statistic, count - 1))


def _wilcoxon(differences: Sequence[Fraction]) -> float | None:
    """Shops that tie are dropped, as Wilcoxon did, and equal differences share their ranks."""
    from scipy import stats

    unequal = [float(each) for each in differences if each]
    if len(unequal) < 2:
        return 1.0 if unequal else None
    return float(stats.wilcoxon(unequal).pvalue)
