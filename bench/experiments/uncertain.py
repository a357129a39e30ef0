"""Memetic algorithms for uncertain durations: their errors, and the stability of their orders.

The paper compares its three algorithms on ta001 to ta060. We add two columns, each for 1,000 iterations of
`auto`. Scenarios minimises the mean over 128 scenarios with a spread of 10%, so it is told the distribution
of the copies below, though not the copies. Nominal knows no uncertainty, and shows how much of the difference
is due to the stronger search.

Stability is an order's mean excess, on 100 copies of the shop with each time from N(p, p / 10), over the best
that a search from it finds for that copy. All orders meet the same copies. The paper's search there is its
tabu search. Ours is iterated greedy, and a better search only raises the excess. The t-tests are not
corrected for their number.
"""

from argparse import ArgumentParser, Namespace
from functools import partial

import numpy as np
from printing import print_table

import gpusched as gs
from experiments.figures import Figures
from experiments.runs import Runs
from experiments.tables import add_last, is_lower, size_classes
from gpusched.files.best_known import best_known
from gpusched.study.stability import stability

INSTANCES = 60
ITERATIONS = 1000
METHODS = {
    "AM": {"preset": "uncertain-am"},
    "PAM": {"preset": "uncertain-pam"},
    "RAM": {"preset": "uncertain-ram"},
    "Scenarios": {
        "algorithm": "auto",
        "iterations": ITERATIONS,
        "uncertainty": "scenarios",
        "spread": 0.1,
        "scenarios": 128,
    },
    "Nominal": {"algorithm": "auto", "iterations": ITERATIONS},
}
QUESTIONS = [("PAM", "AM"), ("RAM", "AM"), ("PAM", "RAM"), ("Scenarios", "AM"), ("Scenarios", "Nominal")]

# The paper's table 1, for AM, PAM and RAM.
PAPER_ERRORS = {
    "20x5": (1.8, 3.4, 6.6),
    "20x10": (8.7, 10.6, 11.3),
    "20x20": (6.5, 9.9, 13.0),
    "50x5": (5.8, 8.7, 10.4),
    "50x10": (5.3, 9.1, 9.8),
    "50x20": (6.1, 10.2, 14.2),
    "all": (5.7, 8.6, 11.0),
}
PAPER_STABILITIES = {
    "20x5": (16.1, 6.8, 8.4),
    "20x10": (17.8, 5.4, 11.0),
    "20x20": (21.3, 6.1, 7.9),
    "50x5": (13.4, 8.3, 8.4),
    "50x10": (15.7, 7.4, 12.1),
    "50x20": (15.1, 9.2, 9.1),
    "all": (16.6, 7.2, 9.5),
}


def add_options(parser: ArgumentParser) -> None:
    add_last(parser, INSTANCES)


def report(options: Namespace, runs: Runs) -> None:
    shops = [gs.load(f"ta{number:03}") for number in range(1, options.last + 1)]
    table, figures = runs.of(shops, METHODS), Figures(runs, "stability")
    errors, stabilities = np.empty((2, len(shops), len(METHODS)))
    for k, shop in enumerate(shops):
        orders = [[int(job) for job in table[method][k].order] for method in METHODS]
        errors[k] = 100 * (gs.Evaluator(shop).evaluate(orders) / best_known(shop, "makespan") - 1)
        measure = partial(stability, shop, seed=options.seed, backend="cpu", threads=1)
        stabilities[k] = [
            figures.of((shop.name, order, options.seed), partial(measure, order)) for order in orders
        ]

    for title, ours, paper in (
        ("Mean error of the nominal makespan against the best known", errors, PAPER_ERRORS),
        ("Stability coefficient", stabilities, PAPER_STABILITIES),
    ):
        print(f"{title}, in percent, with the paper's in brackets:\n")
        rows = [
            [size, *_cells(ours[members].mean(axis=0), paper[size])]
            for size, members in size_classes(shops).items()
        ]
        print_table(["Size", *METHODS], rows)
    by_method = dict(zip(METHODS, stabilities.T, strict=True))
    rows = [
        [f"Is {one} more stable than {other}?", is_lower(by_method[one], by_method[other])]
        for one, other in QUESTIONS
    ]
    print_table(["Paired one-sided t-test", "Answer"], rows)


def _cells(ours: np.ndarray, paper: tuple[float, ...]) -> list[str]:
    return [f"{mean:.2f}" + (f" ({paper[k]})" if k < len(paper) else "") for k, mean in enumerate(ours)]
