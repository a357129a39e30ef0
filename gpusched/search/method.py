"""Settles what a run is to do, from a preset or an algorithm and whatever else the caller gave."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field

from gpusched.errors import InputError, unknown
from gpusched.model.problem import Problem
from gpusched.search.algorithms import ALGORITHMS, PRESET_ONLY
from gpusched.search.parameters import Algorithm
from gpusched.search.presets import PRESETS


@dataclass(frozen=True)
class Method:
    algorithm: Algorithm
    objective: str
    iterations: int | Callable[[Problem], int] | None = None  # the budget if the caller gives none
    defaults: Mapping[str, object] = field(default_factory=dict)
    limits: Mapping[str, object] = field(default_factory=dict)  # more defaults, which go with that budget
    uncertainty: str | None = None  # the model if the caller gives none


def choose_method(objective: str | None, algorithm: str | None, preset: str | None) -> Method:
    if preset is None:
        algorithm = "auto" if algorithm is None else algorithm
        if not isinstance(algorithm, str) or algorithm not in ALGORITHMS:
            if isinstance(algorithm, str) and algorithm in PRESETS:
                raise InputError(f"{algorithm} is a preset, not an algorithm.")
            if isinstance(algorithm, str) and algorithm in PRESET_ONLY:
                presets = " or ".join(name for name, own in PRESETS.items() if own.algorithm == algorithm)
                raise InputError(f"{algorithm} runs only as a preset: use {presets}.")
            raise unknown("algorithm", algorithm, ALGORITHMS)
        return Method(ALGORITHMS[algorithm], "makespan" if objective is None else objective)

    if not isinstance(preset, str) or preset not in PRESETS:
        raise unknown("preset", preset, PRESETS)
    own = PRESETS[preset]
    if algorithm is not None:
        raise InputError(f"Give a preset or an algorithm, not both: {preset} runs {own.algorithm}.")
    if objective is not None and objective != own.objective:
        general = own.algorithm if own.algorithm in ALGORITHMS else "auto"
        raise InputError(
            f"The preset {preset} minimises {own.objective}, not {objective!r}: "
            f"for another objective use the {general} algorithm."
        )
    search = (ALGORITHMS | PRESET_ONLY)[own.algorithm]
    return Method(search, own.objective, own.iterations, own.parameters, own.limits, own.uncertainty)
