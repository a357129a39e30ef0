"""Settles the methods and seeds of a comparison from what the caller gave."""

from collections.abc import Iterable, Mapping, Sequence
from numbers import Integral
from typing import Any

from gpusched.errors import InputError, unknown
from gpusched.model.wording import counted, quoted
from gpusched.search.method import choose_method
from gpusched.search.parameters import as_setting, whole
from gpusched.search.presets import PRESETS
from gpusched.search.task import SEED

Methods = str | Iterable[str] | Mapping[str, Mapping[str, Any]]

# Those of `solve` that say what a run does, and hold for any shop.
_UNCERTAIN = ("uncertainty", "spread", "distribution", "scenarios", "quantile")
KEYWORDS = ("algorithm", "preset", "parameters", "time_limit", "iterations", *_UNCERTAIN)
MOST_SEEDS = 100_000


def settle_methods(
    methods: Methods, objective: str | None, shared: Mapping[str, Any]
) -> tuple[dict[str, dict[str, Any]], str]:
    """The keywords of `prepare` for each method by its name, and the one objective that they all have."""
    settled = {}
    for name, own in _by_name(methods).items():
        if not (isinstance(name, str) and name.strip() and isinstance(own, Mapping)):
            raise InputError(f"A method is a name with a dictionary of keywords, not {name!r} with {own!r}.")
        for keyword in (*shared, *own):
            if keyword not in KEYWORDS:
                raise unknown("keyword for a method", keyword, KEYWORDS)
        settled[name] = {**shared, **own}
    if not settled:
        raise InputError("There is no method to compare.")

    chosen = {
        name: choose_method(objective, keywords.get("algorithm"), keywords.get("preset"))
        for name, keywords in settled.items()
    }
    of_presets = {method.objective: name for name, method in chosen.items() if settled[name].get("preset")}
    if len(of_presets) > 1:
        (one, first), (other, second), *_ = of_presets.items()
        raise InputError(f"A comparison has one objective, but {first} minimises {one} and {second} {other}.")
    objective = next(iter(of_presets), next(iter(chosen.values())).objective)
    return {name: keywords | {"objective": objective} for name, keywords in settled.items()}, objective


def _by_name(methods: Any) -> Mapping[str, Any]:
    if isinstance(methods, Mapping):
        return methods
    names = list(methods) if isinstance(methods, Iterable) and not isinstance(methods, str) else [methods]
    for name in names:
        if not isinstance(name, str):
            raise InputError(f"A method must be the name of an algorithm or a preset, not {name!r}.")
        if names.count(name) > 1:
            raise InputError(f"The method {quoted(name)} is given twice.")
    return {name: {"preset" if name in PRESETS else "algorithm": name} for name in names}


def settle_seeds(seeds: Any) -> list[int]:
    """A count stands for the seeds from 0 up."""
    if isinstance(seeds, str) or not isinstance(seeds, Iterable):
        return list(range(whole(1, MOST_SEEDS).checked("The number of seeds", seeds)))
    numbers = [SEED.checked("A seed", seed) for seed in seeds]
    if not numbers or len(set(numbers)) < len(numbers):
        raise InputError("The seeds must be one or more different numbers.")
    return numbers


def describe_method(name: str, keywords: Mapping[str, Any], settings: Sequence[Mapping[str, Any]]) -> str:
    """A sentence on its budget and on what the caller has set. `settings` are those of its trials."""
    seconds, iterations = settings[0]["time_limit"], {each["iterations"] for each in settings}
    budget = [f"{seconds:g} s"] if seconds else []
    if len(iterations) > 1:
        budget.append("its own iterations for each shop")
    elif (count := iterations.pop()) is not None:
        budget.append(counted(count, "iteration"))
    given = {key: value for key, value in keywords.items() if key in _UNCERTAIN and value is not None}
    if not isinstance(given.get("scenarios", 0), Integral):
        given["scenarios"] = "given"
    changes = [as_setting(*pair) for pair in {**(keywords.get("parameters") or {}), **given}.items()]
    method = keywords.get("preset") or settings[0]["algorithm"]
    return f"{name}: {', '.join([*([method] if method != name else []), ' or '.join(budget), *changes])}."
