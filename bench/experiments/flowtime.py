"""Makuchowski and Wielebski: tabu search and annealing for flow time, with and without the controller.

The measure is the mean error against the best-known values of ta001 to ta090. As in the paper, TS and SA are
the better of a run by swaps and one by inserts, so they have twice the iterations of TS* and SA*. The paper
does not say whether its t-test was paired, so both kinds are printed.
"""

from argparse import ArgumentParser, Namespace

import numpy as np
from printing import print_table

import gpusched as gs
from experiments.runs import Runs
from experiments.tables import add_last, is_lower, size_classes

INSTANCES = 90
KINDS = ("ex", "ins", "star")
PAPER = {"TS": 2.59, "TS*": 1.59, "SA": 2.64, "SA*": 2.58}  # mean errors in percent
PAPER_FINDS_BETTER = {"TS": "yes", "SA": "no"}


def add_options(parser: ArgumentParser) -> None:
    add_last(parser, INSTANCES)


def report(options: Namespace, runs: Runs) -> None:
    shops = [gs.load(f"ta{number:03}") for number in range(1, options.last + 1)]
    table = runs.on_benchmarks(shops, [f"flowtime-{name}-{kind}" for name in ("ts", "sa") for kind in KINDS])

    def errors_of(preset: str) -> np.ndarray:
        return np.array([100 * (run.value / run.best_known - 1) for run in table[preset]])

    errors = {}
    for name in PAPER_FINDS_BETTER:
        ex, ins, star = (errors_of(f"flowtime-{name.lower()}-{kind}") for kind in KINDS)
        errors |= {f"{name} ex": ex, f"{name} ins": ins, name: np.minimum(ex, ins), f"{name}*": star}

    rows = [
        [size, *(f"{column[members].mean():.2f}" for column in errors.values())]
        for size, members in size_classes(shops).items()
    ]
    print("Mean error against best known, in percent. TS and SA are the better of ex and ins:\n")
    print_table(["Size", *errors], [*rows, ["paper", *(str(PAPER.get(name, "")) for name in errors)]])
    tests = []
    for name, finding in PAPER_FINDS_BETTER.items():
        star = f"{name}*"
        for one, other in ((star, name), (name, star), (star, f"{name} ex"), (star, f"{name} ins")):
            answers = (is_lower(errors[one], errors[other], paired=paired) for paired in (True, False))
            tests.append([f"Is {one} better than {other}?", *answers, finding if other == name else ""])
    print_table(["One-sided t-test", "Paired", "Unpaired", "Paper"], tests)
