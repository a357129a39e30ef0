"""Checks the methods and seeds that the caller gave for a comparison, and fills in their defaults."""

from collections.abc import Iterable, Mapping, Sequence
from numbers import Integral
from typing import Any

from gpusched.errors import InputError, unknown
from gpusched.search.method import Method, choose_method
from gpusched.search.parameters import PARAMETERS, SEED, as_setting, whole
from gpusched.search.presets import PRESETS
from gpusched.support.wording import counted, listed, quoted

Methods = str | Iterable[str] | Mapping[str, Mapping[str, Any]]

# The keywords of `solve` that a comparison takes: those that hold for any shop.
_UNCERTAIN = ("uncertainty", "spread", "distribution", "scenarios", "quantile")
SHARED_KEYWORDS = ("parameters", "time_limit", "iterations", "then", *_UNCERTAIN)
KEYWORDS = ("algorithm", "preset", *SHARED_KEYWORDS)
MOST_SEEDS = 100_000


def settle_methods(
    methods: Methods, objective: str | None, shared: Mapping[str, Any]
) -> tuple[dict[str, dict[str, Any]], str]:
    """The keywords of `prepare` for each method by its name, and the one objective that they all have."""
    for keyword in shared:
        if keyword not in SHARED_KEYWORDS:
            if keyword in KEYWORDS:
                raise InputError(f"A comparison has no one {keyword}: give each among its methods.")
            raise unknown("keyword for all methods", keyword, SHARED_KEYWORDS)
    settled = {}
    for name, own in _by_name(methods).items():
        if not (isinstance(name, str) and name.strip() and isinstance(own, Mapping)):
            raise InputError(f"A method is a name with a dictionary of keywords, not {name!r} with {own!r}.")
        for keyword in own:
            if keyword not in KEYWORDS:
                raise unknown("keyword for a method", keyword, KEYWORDS)
        parameters = PARAMETERS.checked("The parameters", own.get("parameters"))
        settled[name] = {**shared, **own, "parameters": parameters}
    if not settled:
        raise InputError("There is no method to compare.")

    chosen = {
        name: choose_method(objective, keywords.get("algorithm"), keywords.get("preset"))
        for name, keywords in settled.items()
    }
    for name, handed in _share_out(PARAMETERS.checked("The parameters", shared.get("parameters")), chosen):
        settled[name]["parameters"] = handed | settled[name]["parameters"]
    of_presets = {method.objective: name for name, method in chosen.items() if settled[name].get("preset")}
    if len(of_presets) > 1:
        (one, first), (other, second), *_ = of_presets.items()
        raise InputError(f"A comparison has one objective, but {first} minimises {one} and {second} {other}.")
    objective = next(iter(of_presets), next(iter(chosen.values())).objective)
    return {name: keywords | {"objective": objective} for name, keywords in settled.items()}, objective


def _share_out(
    parameters: Mapping[Any, object], methods: Mapping[str, Method]
) -> Iterable[tuple[str, dict[str, object]]]:
    """Each method's share of the common parameters: those that it has, overridden by any given as NAME:KEY.

    A parameter that no method has goes to all, which refuse it unless it sets the shop's decoder.
    """
    handed: dict[str, dict[str, object]] = {name: {} for name in methods}
    for setting in sorted(parameters, key=lambda setting: ":" in str(setting)):
        only, _, key = str(setting).rpartition(":")
        if only and only not in methods:
            raise InputError(
                f"The parameter {quoted(setting)} is for none of the methods: {listed([*methods])}."
            )
        having = [name for name, method in methods.items() if key in method.algorithm.parameters]
        for name in [only] if only else having or methods:
            handed[name][key] = parameters[setting]
    return handed.items()


def require_distinct(names: Sequence[str]) -> None:
    for name in names:
        if names.count(name) > 1:
            raise InputError(f"The method {quoted(name)} is given twice.")


def _by_name(methods: Any) -> Mapping[str, Any]:
    if isinstance(methods, Mapping):
        return methods
    names = list(methods) if isinstance(methods, Iterable) and not isinstance(methods, str) else [methods]
    for name in names:
        if not isinstance(name, str):
            raise InputError(f"A method must be the name of an algorithm or a preset, not {name!r}.")
    require_distinct(names)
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
    """A sentence on a method's budget and on what the caller set. `settings` are those of its trials."""
    seconds, iterations = settings[0]["time_limit"], {each["iterations"] for each in settings}
    budget = [f"{seconds:g} s"] if seconds else []
    if len(iterations) > 1:
        budget.append("its own iterations for each shop")
    elif (count := iterations.pop()) is not None:
        budget.append(counted(count, "iteration"))
    given = {
        key: value for key, value in keywords.items() if key in ("then", *_UNCERTAIN) and value is not None
    }
    if not isinstance(given.get("scenarios", 0), Integral):
        given["scenarios"] = "given"
    changes = [as_setting(*pair) for pair in (keywords["parameters"] | given).items()]
    method = keywords.get("preset") or settings[0]["algorithm"]
    return f"{name}: {', '.join([*([method] if method != name else []), ' or '.join(budget), *changes])}."
