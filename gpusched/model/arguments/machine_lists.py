"""The machines that a rule such as `no_idle` applies to, as a user lists them. `key` is its keyword."""

from collections.abc import Iterable, Mapping, Sequence
from numbers import Integral
from typing import Literal

import numpy as np
from numpy.typing import NDArray

from gpusched.errors import InputError
from gpusched.model.arguments.name_list import split_names
from gpusched.model.numbers.units import read_only
from gpusched.support.wording import dashed, listed, quoted

MachineList = Iterable[int | str] | Literal["all"]


def machine_mask(
    key: str, given: MachineList | None, names: Sequence[str], labels: Sequence[object]
) -> NDArray[np.bool_]:
    """A flag per machine. Text is always a name and an integer always counts from 0.

    `labels` are the machines' names as they were given, before they became text.
    """
    mask, rule = np.zeros(len(names), dtype=np.bool_), dashed(key)
    if isinstance(given, str) and given == "all":
        mask[:] = True
    elif given is not None:
        single = isinstance(given, str | bytes) or getattr(given, "ndim", 1) == 0
        if single or isinstance(given, Mapping) or not isinstance(given, Iterable):
            raise InputError(f"{key} must be a list of machines or 'all', not {given!r}.")
        for entry in given:
            machine = _named(rule, entry, names) if isinstance(entry, str) else _numbered(key, entry, labels)
            if mask[machine]:  # which is also how a mask of zeros and ones gives itself away
                raise InputError(f"Machine {names[machine]} is listed twice among the {rule} machines.")
            mask[machine] = True
    return read_only(mask)


def parse_machines(key: str, text: str, names: Sequence[str]) -> list[str]:
    """The names of the machines in a line such as `Saw,Weld`, `2,3` or `all`.

    Numbers count from 1, and only where no machine is named by a number: the two would be mixed up.
    """
    rule = dashed(key)
    if text.strip().lower() == "all":
        if text.strip() in names and len(names) > 1:
            advice = f'list every {rule} machine, or put that name in "quotes"'
            raise InputError(f"A machine is called {text.strip()}: {advice}.")
        return list(names)
    complaint = f"The {rule} machines must be all, or one line of names or numbers between commas."
    if not (entries := split_names(text, names, complaint)):
        raise InputError(complaint)
    if any(name.strip().isdigit() for name in names):
        return entries
    numbered = {str(number): name for number, name in enumerate(names, start=1)}
    return [numbered.get(entry, entry) for entry in entries]


def _named(rule: str, name: str, names: Sequence[str]) -> int:
    if name not in names:
        raise InputError(f"Unknown {rule} machine {quoted(str(name))}: the machines are {listed(names)}.")
    return names.index(name)


def _numbered(key: str, number: object, labels: Sequence[object]) -> int:
    rule = dashed(key)
    if isinstance(number, bool | np.bool_):
        raise InputError(f"{key} lists machines, not a flag for each: turn a mask into np.flatnonzero(mask).")
    if not isinstance(number, Integral):
        raise InputError(f"A {rule} machine must be a name or a whole number, not {number!r}.")
    machine = int(number)
    if any(isinstance(label, Integral) and label == machine != at for at, label in enumerate(labels)):
        raise InputError(
            f"The {rule} machine {machine} could be a name or a count from 0: "
            f"give names as text, such as '{machine}'."
        )
    if not 0 <= machine < len(labels):
        raise InputError(
            f"Unknown {rule} machine {machine}: numbers run from 0 to {len(labels) - 1}, and names are text."
        )
    return machine
