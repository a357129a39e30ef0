"""Makuchowski: annealing and a genetic algorithm for total tardiness, with and without rank coding.

The measure is the paper's: RDI = 100 (value - best) / (worst - best), with the benchmark's best and worst
values. Its figures are in brackets. It measures against the best values of its day, which its annealing beat
on 97 instances, and so has negative RDIs. Ours are against today's, which may or may not be the whole
difference. Our seconds include NEH. The paper's do not, and are for C++ on a 2.66 GHz Core 2. For a fair
timing, give --workers 1 and a new --store.
"""

from argparse import ArgumentParser, Namespace
from pathlib import Path
from statistics import fmean

from printing import print_table

import gpusched as gs
from experiments.runs import Runs
from experiments.tables import is_lower, size_classes
from gpusched.files.best_known import worst_known
from gpusched.model.results.comparison import rdi

METHODS = ("SA", "XSA", "GA", "XGA")

# The paper's table 1: the mean RDI of NEH-EDD, and then the mean RDI and seconds of each method.
PAPER = {
    "50x10": (17.52, (1.39, 1.0), (1.56, 1.2), (4.68, 1.4), (4.46, 1.6)),
    "50x30": (19.88, (2.69, 2.4), (2.59, 2.6), (8.51, 3.9), (7.57, 4.5)),
    "50x50": (18.21, (3.13, 3.9), (2.93, 4.1), (7.96, 6.1), (7.29, 6.9)),
    "150x10": (13.65, (0.59, 2.7), (0.58, 3.3), (3.25, 3.3), (3.20, 4.1)),
    "150x30": (20.39, (1.65, 7.0), (2.33, 7.6), (7.26, 10.0), (7.57, 10.9)),
    "150x50": (21.88, (3.15, 11.4), (3.30, 12.0), (9.05, 17.6), (8.87, 19.0)),
    "250x10": (10.04, (0.01, 4.3), (-0.10, 5.5), (2.07, 4.9), (2.20, 6.0)),
    "250x30": (17.44, (0.13, 11.6), (0.28, 12.8), (5.19, 15.9), (5.89, 17.6)),
    "250x50": (20.10, (1.44, 19.2), (1.87, 20.4), (7.03, 27.3), (7.38, 29.6)),
    "350x10": (9.06, (-0.32, 6.0), (-0.23, 7.6), (2.19, 6.8), (1.92, 8.7)),
    "350x30": (15.53, (-0.45, 16.8), (-0.38, 18.5), (4.22, 20.7), (5.00, 22.4)),
    "350x50": (17.43, (-0.10, 27.2), (0.41, 28.8), (5.60, 36.8), (6.06, 39.1)),
    "all": (16.76, (1.11, 9.5), (1.26, 10.4), (5.59, 12.9), (5.62, 14.2)),
}


def add_options(parser: ArgumentParser) -> None:
    parser.add_argument(
        "folder", type=Path, help="the instances of Vallada, Ruiz and Minella, as I_T_R_n_m_k.txt"
    )
    parser.add_argument("--all", action="store_true", help="all five replicates, and not just the first")
    parser.add_argument(
        "--only", nargs="+", default=[""], metavar="TEXT", help="just the files whose name holds one of these"
    )


def report(options: Namespace, runs: Runs) -> None:
    pattern = "I_*.txt" if options.all else "I_*_1.txt"
    paths = sorted(options.folder.glob(pattern))
    shops = [gs.load(path) for path in paths if any(text in path.name for text in options.only)]
    if not shops:
        raise gs.InputError(f"No file in {options.folder} is named like {pattern} and was asked for.")
    starts, *others = runs.on_benchmarks(
        shops, [f"tardiness-{name.lower()}" for name in ("NEH", *METHODS)]
    ).values()
    ends = dict(zip(METHODS, others, strict=True))
    rdis = {name: [*map(_rdi, shops, found)] for name, found in ({"NEH-EDD": starts} | ends).items()}

    quality, times = [], []
    classes = size_classes(shops)
    for size, members in classes.items():
        if size == "all" and len(classes) < len(PAPER):
            continue  # the paper's mean is over every size
        neh, *theirs = PAPER[size]
        quality.append([size])
        for ours, paper in zip(rdis.values(), (neh, *(index for index, _ in theirs)), strict=True):
            quality[-1].append(f"{fmean(ours[k] for k in members):.2f} ({paper:.2f})")
        times.append([size])
        for name, (_, seconds) in zip(METHODS, theirs, strict=True):
            times[-1].append(f"{fmean(ends[name][k].seconds for k in members):.2f} ({seconds})")
    print(f"Mean RDI on {len(shops)} instances, and (the paper's on 540):\n")
    print_table(["Size", *rdis], quality)
    print("Mean seconds on one thread, and (the paper's):\n")
    print_table(["Size", *METHODS], times)
    for one, other in (
        ("SA", "GA"),
        ("XSA", "XGA"),
        ("XSA", "SA"),
        ("SA", "XSA"),
        ("XGA", "GA"),
        ("GA", "XGA"),
    ):
        print(f"Is {one} better than {other}?", is_lower(rdis[one], rdis[other]))


def _rdi(shop: gs.FlowShop, run: gs.ComparedRun) -> float:
    return float(rdi(run.value, run.best_known, worst_known(shop, "tardiness")))
