"""The built-in instances: our own examples, and Taillard's 120 flow shops, generated from their seeds.

E. Taillard (1993), Benchmarks for basic scheduling problems, European Journal of Operational Research 64.
"""

import csv
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cache
from pathlib import Path

import numpy as np

from gpusched.support.resources import shipped
from gpusched.variants.flow_shop import FlowShop

_MULTIPLIER = 16807
_MODULUS = 2**31 - 1
_LONGEST_TIME = 99


@dataclass(frozen=True)
class Recipe:
    name: str
    jobs: int
    machines: int
    seed: int


@cache
def built_in() -> Mapping[str, Recipe]:
    with (shipped("instances") / "taillard_seeds.csv").open(encoding="utf-8", newline="") as file:
        groups = list(csv.DictReader(file))
    recipes = (
        Recipe(f"ta{number:03d}", int(group["jobs"]), int(group["machines"]), int(seed))
        for group in groups
        for number, seed in enumerate(group["seeds"].split(), start=int(group["first"]))
    )
    return {recipe.name: recipe for recipe in recipes}


@cache
def examples() -> Mapping[str, Path]:
    """Each is a table, or a plant's folder of tables."""
    paths = sorted((shipped("instances") / "examples").iterdir())
    return {path.stem: path for path in paths if path.suffix == ".csv" or path.is_dir()}


def generate(recipe: Recipe) -> FlowShop:
    """Draws the times machine by machine, and within a machine job by job."""
    state, times = recipe.seed, []
    for _ in range(recipe.jobs * recipe.machines):
        state = state * _MULTIPLIER % _MODULUS
        times.append(1 + state * _LONGEST_TIME // _MODULUS)
    return FlowShop(np.reshape(times, (recipe.machines, recipe.jobs)).T, name=recipe.name)
