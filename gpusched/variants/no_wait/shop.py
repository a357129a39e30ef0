"""The no-wait job shop."""

import logging
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from numbers import Integral
from typing import Any

import numpy as np

from gpusched.errors import InputError
from gpusched.model.arguments.cells import Table
from gpusched.model.arguments.labels import Axis, aligned, axis_of, indexes_of
from gpusched.model.numbers.rounding import Reader
from gpusched.model.numbers.ticks import fitting
from gpusched.model.numbers.units import Ints, in_units, read_only
from gpusched.model.operations import NO_MACHINE
from gpusched.model.shop import Given, Shop, axes_of, ticks_of
from gpusched.model.variant import Variant
from gpusched.support.wording import counted, dashed, listed, quoted
from gpusched.variants.flow_shop import FlowShop
from gpusched.variants.no_wait.routes import Routes
from gpusched.variants.no_wait.variant import NoWait

logger = logging.getLogger("gpusched")

MAX_MACHINE_NUMBER = 10**5  # a machine is made for every number up to the highest
MAX_WORK = 2**60  # searches add a few differences of starts, each of which can be as large as all the work


class NoWaitJobShop(Shop):
    """Jobs that each follow their own route, and never wait between two steps.

    Parameters
    ----------
    routes
        For each job, its (machine, time) pairs in sequence. Routes may differ in length and revisit a
        machine. Text is always a machine's name, and an integer always its number from 0. An operation that
        takes no time may touch another on its machine, but not lie inside it. A pandas Series of routes
        names the jobs, and `due` and `weights` are matched to them by their labels.
    due
        Each job's due date. It is for reports only, since the makespan is the one objective of this shop.
    weights
        Each job's weight, for reports only.
    jobs
        The jobs' names; "1", "2", ... by default.
    machines
        The machines' names: by default those in the routes, as they first appear, or else "1", "2", ...
    name
        The shop's name in results.

    Raises
    ------
    InputError
        If a route is empty, a step is no pair of a machine and a time, or the times sum to more than `2**60`
        of their smallest decimal unit.

    Examples
    --------
    >>> import gpusched as gs
    >>> shop = gs.NoWaitJobShop([[("Oven", 4), ("Mill", 2)], [("Mill", 3), ("Oven", 1)]])
    >>> result = gs.solve(shop, algorithm="neh", backend="reference")
    >>> result.value, result.schedule.start.tolist()
    (6, [[0, 4], [1, 4]])
    """

    def __init__(
        self,
        routes: Iterable[Iterable[Sequence[Any]]],
        *,
        due: Table | None = None,
        weights: Table | None = None,
        jobs: Iterable[object] | None = None,
        machines: Iterable[object] | None = None,
        name: str = "shop",
    ) -> None:
        given = _listed(routes, "The routes must be a list with a route for each job")
        self._name = str(name)
        self._jobs = axis_of("job", len(given), jobs, indexes_of(routes)[0])
        if indexes_of(routes)[0] is not None:
            given = list(aligned(routes, "routes", self._jobs))
        steps = [_steps(route, job) for route, job in zip(given, self.jobs, strict=True)]
        used = [machine for route in steps for machine, _ in route]
        self._machines = _machines(machines, used)
        if self._machines.is_ambiguous([int(machine) for machine in used if _is_number(machine)]):
            logger.warning("The routes' machines are ambiguous, and were counted from 0: give names as text.")

        numbers = {machine: number for number, machine in enumerate(self.machines)}
        visits = np.full((len(steps), max(map(len, steps))), NO_MACHINE, np.int64)
        cells = np.zeros(visits.shape, object)
        for j, route in enumerate(steps):
            for s, (machine, time) in enumerate(route):
                visits[j, s], cells[j, s] = self._number(machine, numbers, j, s), time
        self._visits = visits
        self._take(self._tables(cells, due, weights))

    def _read(self, given: Given, reader: Reader) -> None:
        work = reader.read(given.times, lambda j, s: f"The time of job {self.jobs[j]} at step {s + 1}")
        self._ticks = fitting(self._on_one_scale(work, given, reader), MAX_WORK)

    def _variant(self, times: Ints, setups: Ints | None) -> Variant:
        return NoWait(Routes(read_only(self._visits), times, self.num_machines))

    @property
    def routes(self) -> tuple[tuple[tuple[int, int | float], ...], ...]:
        """For each job, its (machine, time) pairs, with the machines counted from 0."""
        times = in_units(self._ticks.times, self._ticks.decimals).tolist()
        return tuple(
            tuple(step for step in zip(*route, strict=True) if step[0] != NO_MACHINE)
            for route in zip(self._visits.tolist(), times, strict=True)
        )

    def _number(self, machine: Any, numbers: Mapping[str, int], j: int, s: int) -> int:
        if isinstance(machine, str) and machine in numbers:
            return numbers[machine]
        if _is_number(machine) and 0 <= (number := int(machine)) < len(numbers):
            return number
        raise InputError(
            f"Step {s + 1} of job {self.jobs[j]} is on {quoted(str(machine))}, which is no machine of this "
            f"shop: give a name ({listed(self.machines)}) or a whole number from 0 to {len(numbers) - 1}."
        )


def as_no_wait(shop: Shop) -> NoWaitJobShop:
    """The flow shop's jobs, with no waiting between machines."""
    if isinstance(shop, NoWaitJobShop):
        return shop
    assert isinstance(shop, FlowShop)
    ticks = ticks_of(shop)
    rules = {
        "setups": ticks.setups is not None,
        **{f"{dashed(rule.key)} machines": True for rule in ticks.variant.rules},
        "release dates": ticks.release.any(),
    }
    for rule, present in rules.items():
        if present:
            raise InputError(f"A no-wait shop cannot have {rule}, and this shop has them.")
    changed = NoWaitJobShop.__new__(NoWaitJobShop)
    changed._name, (changed._jobs, changed._machines) = shop.name, axes_of(shop)
    changed._plant = shop._plant
    changed._visits = np.tile(np.arange(shop.num_machines), (shop.num_jobs, 1))
    changed._ticks = fitting(replace(ticks, variant=changed._variant(ticks.times, None)), MAX_WORK)
    return changed


def _listed(given: Any, complaint: str) -> list[Any]:
    if isinstance(given, str | bytes | set | frozenset | Mapping) or not isinstance(given, Iterable):
        raise InputError(f"{complaint}, not {type(given).__name__}.")
    if getattr(given, "ndim", 1) == 0 or not (items := list(given)):
        raise InputError(f"{complaint}, but there is none.")
    return items


def _steps(route: Any, job: str) -> list[list[Any]]:
    steps = _listed(route, f"The route of job {job} must be a list of (machine, time) pairs")
    for s, step in enumerate(steps):
        complaint = f"Step {s + 1} of job {job} must be a (machine, time) pair"
        steps[s] = _listed(step, complaint)
        if len(steps[s]) != 2:
            raise InputError(f"{complaint}, but has {counted(len(steps[s]), 'item')}.")
    return steps


def _is_number(machine: object) -> bool:
    """A table of pairs with decimal times holds its machines as floats too."""
    whole = isinstance(machine, float | np.floating) and float(machine).is_integer()
    return whole or (isinstance(machine, Integral) and not isinstance(machine, bool))


def _machines(given: Iterable[object] | None, used: Sequence[Any]) -> Axis:
    if given is not None:
        names = _listed(given, "The machine names must be a list")
        return axis_of("machine", len(names), names)
    if all(isinstance(machine, str) for machine in used):
        return axis_of("machine", len(set(used)), dict.fromkeys(used))
    if any(isinstance(machine, str) for machine in used):
        raise InputError("The routes give some machines by name and others not: list all in `machines`.")
    highest = max((int(machine) for machine in used if _is_number(machine)), default=0)
    if highest >= MAX_MACHINE_NUMBER:
        raise InputError(f"The routes use machine {highest}: number the machines from 0, or give them names.")
    return axis_of("machine", max(0, highest) + 1, None)
