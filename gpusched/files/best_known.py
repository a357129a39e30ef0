"""The best published values of benchmark instances. They are for reports; no search sees them.

A shop is recognised by its numbers and never by its name, which anybody's file may share.
"""

import csv
import hashlib
from collections.abc import Mapping
from dataclasses import dataclass
from fractions import Fraction
from functools import cache

from gpusched.model.objectives import objective_named
from gpusched.model.results.result import Result, score_of
from gpusched.model.shop import Shop, ticks_of
from gpusched.support.resources import shipped
from gpusched.variants.fixed_routes import routes_of
from gpusched.variants.hybrid.shop import HybridFlowShop, line_of


@dataclass(frozen=True)
class Record:
    instance: str
    objective: str
    value: int
    proven: bool  # whether the value is known to be optimal
    worst: int | None  # the value at which the benchmark's authors set the RDI to 100, if they give one


def best_known(shop: Shop, objective: str) -> int | None:
    """The best published value for a shop with exactly these numbers, if we have one."""
    record = records().get(digest(shop, objective) or "")
    return record.value if record else None


def worst_known(shop: Shop, objective: str) -> int | None:
    """The worst value that the authors of the shop's benchmark publish for it, if we have one."""
    record = records().get(digest(shop, objective) or "")
    return record.worst if record else None


def gap_percent(result: Result, reference: int | Fraction) -> float | None:
    """How far the result is above `reference`, as a percentage of it. None if only `reference` is zero."""
    excess = score_of(result).exact - reference
    if not reference:
        return None if excess else 0.0
    return float(100 * excess / reference)


@cache
def records() -> Mapping[str, Record]:
    """Every record, by its digest."""
    with (shipped("instances") / "best_known.csv").open(encoding="utf-8", newline="") as file:
        return {
            row["digest"]: Record(
                row["instance"],
                row["objective"],
                int(row["value"]),
                row["proven"] == "yes",
                int(row["worst"]) if row["worst"] else None,
            )
            for row in csv.DictReader(file)
        }


def digest(shop: Shop, objective: str) -> str | None:
    """A fingerprint of all that decides the objective's value.

    It is None where no record can exist: the shop lacks due dates that it needs, has families or
    downtime, or has a number that is not whole.
    """
    ticks, goal = ticks_of(shop), objective_named(objective)
    if shop.families is not None:
        return None
    parts = [(ticks.times, ticks.decimals), (ticks.release, ticks.decimals)]
    if not goal.is_makespan:
        parts.append((ticks.weights, ticks.weight_decimals))
    if goal.target == "due":
        if ticks.due is None:
            return None
        parts.append((ticks.due, ticks.decimals))
    heading = f"{objective} {shop.num_jobs} {shop.num_machines}"
    if isinstance(shop, HybridFlowShop):
        if any(shop.downtime):
            return None
        heading += " hybrid"
        parts += [(line_of(shop).stages, 0), (line_of(shop).times, ticks.decimals)]
    if ticks.setups is not None:
        heading += " setups"
        parts.append((ticks.setups, ticks.decimals))
    for rule in ticks.variant.rules:
        heading += f" {rule.key.replace('_', '-')}"
        if rule.machines:
            heading += f" {' '.join(map(str, rule.machines))};"
        else:
            parts.append((routes_of(ticks), 0))

    fingerprint = hashlib.sha256(heading.encode())
    for numbers, decimals in parts:
        if (numbers % 10**decimals).any():
            return None
        fingerprint.update((numbers // 10**decimals).astype("<i8").tobytes())
    return fingerprint.hexdigest()[:20]
