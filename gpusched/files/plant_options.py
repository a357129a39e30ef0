"""The options that describe a plant: which columns are its machines, and how its clock runs."""

import datetime
import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, fields
from numbers import Integral
from typing import Any

from gpusched.errors import InputError, unknown
from gpusched.files.limits import MAX_SIDE
from gpusched.files.tables.sheet import trimmed
from gpusched.model.arguments.name_list import split_names
from gpusched.support.wording import quoted

BLANKS = ("skip",)
TIMES = ("per-piece", "per-job")
DATES = ("day-first", "month-first")

Names = Iterable[str] | str  # a list, or one text with commas between the names
Parallel = Mapping[str, int] | Iterable[str] | str
Stages = Mapping[str, Names] | Iterable[str] | str


@dataclass(frozen=True)
class PlantOptions:
    """Each field is a keyword of `load` and a flag. It is empty or None unless the user gave it."""

    machines: tuple[str, ...] = ()
    parallel: Mapping[str, int] = field(default_factory=dict)
    stage: Mapping[str, tuple[str, ...]] = field(default_factory=dict)
    blanks: str | None = None
    times: str | None = None
    begin: str | datetime.date | None = None
    shifts: str | None = None
    unit: str | None = None
    dates: str | None = None

    @property
    def given(self) -> list[str]:
        """The flags that the user gave."""
        return [f"--{each.name}" for each in fields(self) if getattr(self, each.name)]


def read_plant_options(
    machines: Names | None, parallel: Parallel | None, stage: Stages | None, **words: Any
) -> PlantOptions:
    """Checks the keywords of `load`. `words` are the other fields of `PlantOptions`."""
    for key, choices in (("blanks", BLANKS), ("times", TIMES), ("dates", DATES)):
        if words[key] is not None and not (isinstance(words[key], str) and words[key] in choices):
            raise unknown(f"reading of {key}", words[key], choices)
    for key, kinds in (("begin", str | datetime.date), ("shifts", str), ("unit", str)):
        given = words[key]
        if given is not None and not (isinstance(given, kinds) and str(given).strip()):
            raise InputError(f"--{key} cannot be {given!r:.80}.")
    counts = {name: _count(name, count) for name, count in _pairs(parallel, "--parallel", "Weld=2").items()}
    stages = _pairs(stage, "--stage", "Turn=Lathe-1,Lathe-2")
    members = {name: _names(names, "--stage") for name, names in stages.items()}
    _require_distinct([name for names in members.values() for name in names], "--stage")
    return PlantOptions(() if machines is None else _names(machines, "--machines"), counts, members, **words)


def texts(given: Any, what: str) -> list[str]:
    """One text or several, as a list."""
    if given is None:
        return []
    found = [given] if isinstance(given, str) or not isinstance(given, Iterable) else list(given)
    if all(isinstance(text, str) for text in found):
        return found
    raise InputError(f"{what} must be text, or a list of it, not {given!r:.80}.")


def _names(given: Names, flag: str) -> tuple[str, ...]:
    if isinstance(given, str):
        given = split_names(given, [], f"{flag} takes one line of names between commas.")
    names = tuple(map(trimmed, texts(given, f"The names for {flag}")))
    if not names or not all(names):
        raise InputError(f"{flag} takes names between commas, none of them blank.")
    _require_distinct(names, flag)
    return names


def _pairs(given: Any, flag: str, example: str) -> dict[str, Any]:
    """From a mapping, or from texts such as the example."""
    if isinstance(given, Mapping):
        pairs = list(zip(texts(given, f"The names for {flag}"), given.values(), strict=True))
    else:
        parts = texts(given, flag)
        if flag == "--parallel":  # `Cut=2,Weld=3` gives two
            parts = [part for text in parts for part in re.split(r"(?<==[0-9]),|(?<==[0-9]{2}),", text)]
        split = str.rpartition if flag == "--parallel" else str.partition
        pairs = [split(part, "=")[::2] for part in parts]
        for part, (name, value) in zip(parts, pairs, strict=True):
            if not name.strip() or not value.strip():
                raise InputError(f"{flag} is given as in {example}, not as {quoted(part)}.")
    _require_distinct([trimmed(name) for name, _ in pairs], flag)
    return {trimmed(name): value for name, value in pairs}


def _count(name: str, given: object) -> int:
    if isinstance(given, str) and re.fullmatch("[0-9]{1,9}", given.strip()):
        given = int(given)
    if isinstance(given, bool) or not isinstance(given, Integral) or not 1 <= int(given) <= MAX_SIDE:
        raise InputError(
            f"--parallel needs a whole number from 1 to {MAX_SIDE:,} for {quoted(name)}, not {given!r:.40}."
        )
    return int(given)


def _require_distinct(names: Iterable[str], flag: str) -> None:
    seen = set()
    for name in names:
        if name in seen:
            raise InputError(f"{flag} names {quoted(name)} twice.")
        seen.add(name)
