"""How an algorithm declares its parameters, and how the user's values are read."""

import math
from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass
from numbers import Integral
from typing import Any

from gpusched.backends.interface import Backend
from gpusched.errors import InputError, unknown
from gpusched.model.problem import Problem

Settings = dict[str, Any]


@dataclass(frozen=True)
class Kind:
    """The values that a parameter takes. `read` takes them as text too, and raises ValueError for others."""

    words: str
    read: Callable[[Any], Any]

    def checked(self, what: str, given: object) -> Any:
        try:
            return self.read(given)
        except (ValueError, TypeError, OverflowError):
            raise InputError(f"{what} must be {self.words}, not {given!r}.") from None


@dataclass(frozen=True)
class Parameter:
    help: str
    kind: Kind
    default: Any  # a value, or a function of the problem and of the settings declared before this one
    needs: tuple[str, object] | None = None  # it exists only while that earlier parameter has that value


@dataclass(frozen=True)
class Size:
    """The parameter whose default grows under a time limit, to fill the hardware."""

    parameter: str
    to_fill: Callable[[Backend, Settings], int]
    parts: tuple[str, ...] = ()  # parameters that count some of its rows: setting one keeps the default size


@dataclass(frozen=True)
class Algorithm:
    name: str
    summary: str
    parameters: Mapping[str, Parameter]
    search: Callable[..., None]  # takes the run, and each parameter as a keyword
    validate: Callable[[Problem, Settings], None] = lambda problem, settings: None
    on_host: bool = False  # whether it searches on the host, whatever the backend
    size: Size | None = None

    def settings(
        self, problem: Problem, given: Mapping[str, object], defaults: Mapping[str, object] | None = None
    ) -> Settings:
        """The value of every parameter that applies: the given one, or else its default for this problem.

        `defaults` replace the algorithm's own.
        """
        for key in given:
            if not self.parameters:
                raise InputError(f"The {self.name} algorithm has no parameters, so {key!r} cannot be set.")
            if key not in self.parameters:
                raise unknown(f"{self.name} parameter", key, self.parameters)
        settings: Settings = {}
        for key, parameter in self.parameters.items():
            if parameter.needs and settings[parameter.needs[0]] != parameter.needs[1]:
                if key in given:
                    raise InputError(f"The parameter {key} applies only with {as_setting(*parameter.needs)}.")
            elif key in given:
                settings[key] = parameter.kind.checked(f"The parameter {key}", given[key])
            else:
                default = (defaults or {}).get(key, parameter.default)
                settings[key] = default(problem, settings) if callable(default) else default
        self.validate(problem, settings)
        return settings

    def filling(self, backend: Backend, settings: Settings, given: Mapping[str, object]) -> Settings:
        """Those of the settings that change when the size grows to fill the backend's hardware."""
        size, problem = self.size, backend.problem
        if size is None or given.keys() & {size.parameter, *size.parts}:
            return {}
        rows = min(size.to_fill(backend, settings), MAX_ROWS, MAX_POSITIONS // problem.num_jobs)
        if rows <= settings[size.parameter]:
            return {}
        grown = self.settings(problem, given, {size.parameter: rows})
        return {key: value for key, value in grown.items() if value != settings[key]}


def as_text(value: object) -> str:
    """A parameter's value as it would be typed."""
    return str(value).lower() if isinstance(value, bool) else str(value).removesuffix(".0")


def as_setting(key: str, value: object) -> str:
    return f"{key}={as_text(value)}"


def whole(least: int, most: int) -> Kind:
    def read(given: Any) -> int:
        integer = isinstance(given, Integral | str) and not isinstance(given, bool)
        if not integer or not least <= int(given) <= most:
            raise ValueError
        return int(given)

    return Kind(f"a whole number from {least} to {most:,}", read)


def number(words: str, allowed: Callable[[float], bool]) -> Kind:
    def read(given: Any) -> float:
        if isinstance(given, bool) or not math.isfinite(float(given)) or not allowed(float(given)):
            raise ValueError
        return float(given)

    return Kind(words, read)


def one_of(choices: Collection[str]) -> Kind:
    def read(given: Any) -> str:
        if given not in choices:
            raise ValueError
        return given

    return Kind(f"one of {', '.join(choices)}", read)


def some_of(choices: Collection[str]) -> Kind:
    def read(given: Any) -> str:
        names = [name.strip() for name in given.split(",")] if isinstance(given, str) else list(given)
        if not names or not set(names) <= set(choices):
            raise ValueError
        return ",".join(names)

    return Kind(f"one or more of {', '.join(choices)}, separated by commas", read)


def word_or(word: str, kind: Kind) -> Kind:
    return Kind(f"{word} or {kind.words}", lambda given: word if given == word else kind.read(given))


SEED = whole(0, 2**64 - 1)
SHARE = number("a number from 0 to 1", lambda share: 0 <= share <= 1)
SWITCH = Kind("true or false", lambda given: [False, True][["false", "true"].index(str(given).lower())])
PARAMETERS = Kind("a dictionary of names and values", lambda given: {} if given is None else {**given})

CODING = Parameter(
    "whether the search changes the order itself, or a key for each job", one_of(("order", "rank")), "order"
)


MAX_ROWS = 10**6
MAX_POSITIONS = 10**8


def read_seed(given: object) -> int:
    return SEED.checked("The seed", given)


def require_room(problem: Problem, parameter: str, rows: int) -> None:
    if rows * problem.num_jobs > MAX_POSITIONS:
        most = MAX_POSITIONS // problem.num_jobs
        raise InputError(f"With {problem.num_jobs} jobs the parameter {parameter} may be {most:,} at most.")
