"""Makuchowski: two classes of no-wait job shop schedules, and a genetic algorithm for each.

On the paper's 22 small instances every order is decoded. That cannot tell the two readings of the mirrored
shop apart, since over all orders they give the same schedules, so PGA runs with both. On the 31 harder
instances SGA is measured against the paper's references, which are no optima.
"""

import csv
from argparse import ArgumentParser, Namespace
from collections.abc import Iterable, Mapping, Sequence
from functools import cache, partial
from itertools import permutations
from pathlib import Path

import numpy as np
from printing import print_table

import gpusched as gs
from experiments.figures import Figures
from experiments.runs import Runs
from gpusched.search.presets import PRESETS
from gpusched.variants.no_wait.routes import PSEUDO_ACTIVE, PSEUDO_ACTIVE_REVERSE, SUPER_ACTIVE

# The paper's makespans: the optimum or for a hard instance its reference, GASA's, and PGA's or SGA's.
SMALL = {
    "la01": (971, 1037, 971),
    "la02": (937, 990, 937),
    "la03": (820, 832, 820),
    "la04": (887, 889, 887),
    "la05": (777, 817, 777),
    "la16": (1575, 1637, 1575),
    "la17": (1371, 1430, 1371),
    "la18": (1417, 1555, 1417),
    "la19": (1482, 1610, 1482),
    "la20": (1526, 1693, 1526),
    "orb01": (1615, 1663, 1615),
    "orb02": (1485, 1555, 1485),
    "orb03": (1599, 1603, 1599),
    "orb04": (1653, 1653, 1653),
    "orb05": (1365, 1415, 1367),
    "orb06": (1555, 1555, 1555),
    "orb07": (689, 706, 689),
    "orb08": (1319, 1319, 1319),
    "orb09": (1445, 1535, 1445),
    "orb10": (1557, 1618, 1557),
    "ft06": (73, 73, 73),
    "ft10": (1607, 1607, 1607),
}
# SGA's follow from the errors that table 4 prints. Its column of makespans is headed PAGA, another method.
HARD = {
    "la06": (1248, 1339, 1248),
    "la07": (1172, 1240, 1215),
    "la08": (1244, 1296, 1292),
    "la09": (1358, 1447, 1402),
    "la10": (1287, 1338, 1325),
    "la11": (1656, 1825, 1667),
    "la12": (1462, 1631, 1530),
    "la13": (1610, 1766, 1626),
    "la14": (1659, 1805, 1715),
    "la15": (1713, 1829, 1753),
    "la21": (2048, 2182, 2054),
    "la22": (1918, 1965, 1910),
    "la23": (2075, 2193, 2081),
    "la24": (2044, 2150, 2073),
    "la25": (1946, 2034, 1972),
    "la26": (2627, 2945, 2690),
    "la27": (2763, 3036, 2760),
    "la28": (2696, 2902, 2727),
    "la29": (2498, 2617, 2513),
    "la30": (2602, 2892, 2684),
    "la31": (3690, 4298, 3860),
    "la32": (4082, 4686, 4209),
    "la33": (3712, 4214, 3747),
    "la34": (3716, 4401, 3872),
    "la35": (3797, 4299, 3844),
    "la36": (2796, 2949, 2692),
    "la37": (3025, 3216, 3052),
    "la38": (2612, 2762, 2617),
    "la39": (2760, 2908, 2730),
    "la40": (2728, 2950, 2594),
    "ft20": (1587, 1675, 1609),
}
# Its table 1.
PAPER_BEST = {
    "la01-la05": (0.70, 0.00),
    "la16-la20": (0.19, 0.00),
    "orb01-orb05": (0.07, 0.03),
    "orb06-orb10": (0.46, 0.00),
    "ft06-ft10": (0.00, 0.00),
    "all": (0.32, 0.01),
}
HARD_GROUPS = ("la06-la10", "la11-la15", "la21-la25", "la26-la30", "la31-la35", "la36-la40", "ft20", "all")
COLUMNS = ("best_superactive", "best_pseudoactive")
SEEDS = 10  # how often PGA's count is taken, as it varies much
JOBS_IN_A_BATCH = 8  # a batch holds every order of the last so many


def add_options(parser: ArgumentParser) -> None:
    parser.add_argument("folder", type=Path, help="the OR-Library's job shops, as la01.txt")
    parser.add_argument("--only", default="", metavar="TEXT", help="the instances whose names begin so")
    parser.add_argument(
        "--expected",
        type=Path,
        metavar="CSV",
        help=f"holds the enumeration against name, {', '.join(COLUMNS)}",
    )


def report(options: Namespace, runs: Runs) -> None:
    small, hard = (
        {
            name: gs.load(options.folder / f"{name}.txt", no_wait=True)
            for name in names
            if name.startswith(options.only)
        }
        for names in (SMALL, HARD)
    )
    if not small and not hard:
        raise gs.InputError(f"No instance of the paper has a name that begins with {options.only!r}.")
    if small:
        _report_small(small, options.expected, runs)
    if hard:
        _report_hard(hard, runs)


def _report_small(shops: Mapping[str, gs.NoWaitJobShop], expected: Path | None, runs: Runs) -> None:
    known = None if expected is None else _read_expected(expected)
    figures = Figures(runs, "enumeration")
    best = np.array(
        [
            [
                figures.of((shop.routes, decoder), partial(best_of_all_orders, shop, decoder))
                for decoder in (
                    SUPER_ACTIVE,
                    PSEUDO_ACTIVE,
                )  # over all orders, the two mirror readings are one
            ]
            for shop in shops.values()
        ]
    )
    found = {
        decoder: _pga_values(list(shops.values()), best[:, 1].tolist(), decoder, runs)
        for decoder in (PSEUDO_ACTIVE, PSEUDO_ACTIVE_REVERSE)
    }
    pga = found[PRESETS["nowait-pga"].parameters["decoder"]][0]
    optima, _, paper = np.array([SMALL[name] for name in shops]).T
    errors = _errors(np.column_stack([best, pga, paper]), optima)
    rows = []
    for group, members in _groups(list(shops), PAPER_BEST).items():
        ours = errors[members].mean(axis=0)
        rows.append([group, *map(_beside, ours[:3], (*PAPER_BEST[group], ours[3]))])
    print("Mean error against the optimum in percent, with the paper's in brackets:\n")
    print_table(["Instances", "Best super-active", "Best pseudo-active", "PGA"], rows)
    _print_matches("PGA reaches the best pseudo-active value", list(shops), pga.tolist(), best[:, 1].tolist())
    rows = []
    for decoder, values in found.items():
        reached = (values == best[:, 1]).sum(axis=1)
        error = _errors(values.T, optima).mean()
        rows.append([decoder, ", ".join(map(str, reached)), f"{reached.mean():.1f}", f"{error:.2f}"])
    counts = f"Best values reached of {len(shops)}, by seed from {runs.seed}"
    print_table(["PGA's decoder", counts, "Mean", "Mean error, %"], rows)
    if known is not None:
        wanted = [known.get(name) for name in shops]
        _print_matches(f"Both best values are those of {expected.name}", list(shops), best.tolist(), wanted)


def _pga_values(
    shops: Sequence[gs.NoWaitJobShop], best: Sequence[int], decoder: str, runs: Runs
) -> np.ndarray:
    """By seed and shop. A run is ended at the best value of all orders, since it can go no lower."""
    figures = Figures(runs, "pga")

    def value(shop: gs.NoWaitJobShop, lowest: int, seed: int) -> float:
        return gs.solve(
            shop,
            preset="nowait-pga",
            parameters={"decoder": decoder},
            seed=seed,
            backend="cpu",
            threads=1,
            callback=lambda improvement: improvement.value <= lowest,
        ).value

    return np.array(
        [
            [
                figures.of((shop.routes, decoder, seed), partial(value, shop, lowest, seed))
                for shop, lowest in zip(shops, best, strict=True)
            ]
            for seed in range(runs.seed, runs.seed + SEEDS)
        ]
    )


def _report_hard(shops: Mapping[str, gs.NoWaitJobShop], runs: Runs) -> None:
    sga = np.array(
        [run.value for run in runs.of(list(shops.values()), {"SGA": {"preset": "nowait-sga"}})["SGA"]]
    )
    references, gasa, paper = np.array([HARD[name] for name in shops]).T
    errors = _errors(np.column_stack([sga, paper, gasa]), references)
    rows = [
        [group, *(f"{error:.2f}" for error in errors[members].mean(axis=0))]
        for group, members in _groups(list(shops), HARD_GROUPS).items()
    ]
    print("Mean error against the paper's reference values in percent:\n")
    print_table(["Instances", "SGA", "Paper's SGA", "Paper's GASA"], rows)
    print(f"SGA beats the paper's makespan on {(sga < paper).sum()}, and loses on {(sga > paper).sum()}.\n")


def best_of_all_orders(shop: gs.NoWaitJobShop, decoder: str) -> int:
    n = shop.num_jobs
    evaluator, endings = gs.Evaluator(shop, decoder=decoder, threads=1), _all_orders(min(n, JOBS_IN_A_BATCH))
    orders, fixed, lowest = np.empty((len(endings), n), np.int32), n - endings.shape[1], []
    for start in permutations(range(n), fixed):
        orders[:, :fixed], orders[:, fixed:] = start, np.setdiff1d(range(n), start)[endings]
        lowest.append(int(evaluator.evaluate(orders).min()))
    return min(lowest)


@cache
def _all_orders(jobs: int) -> np.ndarray:
    return np.array(list(permutations(range(jobs))))


def _read_expected(path: Path) -> dict[str, list[int]]:
    with path.open(newline="", encoding="utf-8") as file:
        rows = list(csv.DictReader(file))
    try:
        return {row["name"]: [int(row[key]) for key in COLUMNS] for row in rows if row[COLUMNS[0]]}
    except (KeyError, TypeError, ValueError):
        raise gs.InputError(
            f"{path} needs a name, and whole numbers under {' and '.join(COLUMNS)}."
        ) from None


def _errors(values: np.ndarray, references: np.ndarray) -> np.ndarray:
    return 100 * (values / references[:, None] - 1)


def _groups(names: Sequence[str], groups: Iterable[str]) -> dict[str, list[int]]:
    """The numbers of the names in each range, such as la01-la05, that holds any."""

    def holds(group: str, name: str) -> bool:
        return group == "all" or group.split("-")[0] <= name <= group.split("-")[-1]

    members = {group: [k for k, name in enumerate(names) if holds(group, name)] for group in groups}
    return {group: numbers for group, numbers in members.items() if numbers}


def _beside(ours: float, paper: float) -> str:
    return f"{ours:.2f} ({paper:.2f})"


def _print_matches(
    claim: str, names: Sequence[str], found: Sequence[object], wanted: Sequence[object]
) -> None:
    misses = [
        f"{name} has {ours} for {right}"
        for name, ours, right in zip(names, found, wanted, strict=True)
        if ours != right
    ]
    print("; ".join([f"{claim} on {len(names) - len(misses)} of {len(names)}", *misses]) + ".\n")
