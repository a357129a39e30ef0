"""Bożejko, Idzikowski and Wodecki: block tabu search for makespan with setups and no-idle machines.

The paper names neither its class of setups nor its no-idle machines. We take SDST50 on ta001 to ta110, with
machines 2, 4, 6, ... no-idle. So its columns are for other shops than ours, and show only the scale.

The measure is the mean change against NEH after 1,000 iterations of each method, which do not take equal
times. "Bound alone" is the paper's literal method. It also starts from an NEH that sees only the processing
times, since the paper does not say that its own knows of setups or no-idle machines.

The paper gives its 7x3 example the makespan 30, or 32 when machine 2 is no-idle. Its times give 31 and 31.
"""

from argparse import ArgumentParser, Namespace
from collections.abc import Sequence
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
from printing import print_table

import gpusched as gs
from experiments.figures import Figures
from experiments.runs import Runs
from experiments.tables import add_last, size_classes
from gpusched.files.best_known import digest
from gpusched.variants.flow_shop import with_machine_rule

INSTANCES = 110
ITERATIONS = 1000
BOUND_ALONE = {"choice": "bound"}
METHODS = {
    "insert": {"preset": "setups-ts-insert"},
    "swap": {"preset": "setups-ts-swap"},
    "insert, bound alone": {"preset": "setups-ts-insert", "parameters": BOUND_ALONE},
    "swap, bound alone": {"preset": "setups-ts-swap", "parameters": BOUND_ALONE},
    "tabu": {"algorithm": "tabu", "parameters": {"walkers": 1, "move": "insert"}, "iterations": ITERATIONS},
    "auto": {"algorithm": "auto", "iterations": ITERATIONS},
}

# The paper's table 2: the mean change against NEH in percent, by inserts and by swaps.
PAPER = {
    "20x5": (-2.74, -2.19),
    "20x10": (-2.64, -2.66),
    "20x20": (-3.83, -3.14),
    "50x5": (-1.56, -1.69),
    "50x10": (-3.25, -3.86),
    "50x20": (-3.48, -3.82),
    "100x5": (-0.88, -0.99),
    "100x10": (-1.26, -1.37),
    "100x20": (-2.29, -2.73),
    "200x10": (-0.84, -1.02),
    "200x20": (-1.50, -1.73),
    "all": (-2.21, -2.29),
}


def add_options(parser: ArgumentParser) -> None:
    parser.add_argument("folder", type=Path, help="the instances of Ruiz and Stützle, as SDST50_ta001.txt")
    add_last(parser, INSTANCES)
    parser.add_argument("--sample", action="store_true", help="just the first instance of each size")
    parser.add_argument(
        "--may-idle", action="store_true", help="no machine is no-idle, in place of 2, 4, 6, ..."
    )


def report(options: Namespace, runs: Runs) -> None:
    shops = []
    for number in range(1, options.last + 1, 10 if options.sample else 1):
        shop = gs.load(options.folder / f"SDST50_ta{number:03}.txt")
        if not options.may_idle:
            shop = with_machine_rule(shop, "no_idle", range(1, shop.num_machines, 2))
        shops.append(shop)
    table = runs.of(shops, {"neh": {"algorithm": "neh", "iterations": 0}} | METHODS)
    changes = [
        [100 * (table[name][k].value / neh.value - 1) for name in METHODS]
        for k, neh in enumerate(table["neh"])
    ]

    rows = [
        [size, *(f"{change:.2f}" for change in (*PAPER[size], *np.array(changes)[members].mean(axis=0)))]
        for size, members in size_classes(shops).items()
    ]
    machines = "no machine" if options.may_idle else "machines 2, 4, 6, ..."
    print(f"Mean change against NEH in percent, after {ITERATIONS:,} iterations, with {machines} no-idle:\n")
    print_table(["Size", "paper, insert", "paper, swap", *METHODS], rows)
    report_blind_starts(shops, runs)


def report_blind_starts(shops: Sequence[gs.FlowShop], runs: Runs) -> None:
    """The paper does not say that its NEH knows of setups or no-idle machines, so this one does not."""
    figures, changes = Figures(runs, "blind-starts"), []
    for shop in shops:
        start = gs.solve(gs.FlowShop(shop.times), algorithm="neh", backend="cpu", threads=1).order
        blind = gs.Evaluator(shop, backend="reference").evaluate([start])[0]
        values = [
            figures.of((digest(shop, "makespan"), method), partial(_makespan, shop, **method, **given))
            for method, given in (
                (METHODS["insert, bound alone"], {"start": start}),
                (METHODS["swap, bound alone"], {"start": start}),
                ({"algorithm": "neh"}, {}),
            )
        ]
        changes.append(100 * (np.array(values) / blind - 1))
    rows = [
        [size, *(f"{change:.2f}" for change in np.array(changes)[members].mean(axis=0))]
        for size, members in size_classes(shops).items()
    ]
    print("The same from an NEH that sees the processing times alone, and against it:\n")
    print_table(["Size", "insert, bound alone", "swap, bound alone", "our NEH"], rows)


def _makespan(shop: gs.FlowShop, **method: Any) -> float:
    return gs.solve(shop, backend="cpu", threads=1, **method).value
