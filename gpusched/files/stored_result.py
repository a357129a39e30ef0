"""`load_result`, which turns a result file back into a `Result`."""

import os
from decimal import Decimal
from math import ceil
from pathlib import Path
from typing import Any

import numpy as np

from gpusched.errors import InputError
from gpusched.files.result_reader import exact_member, member, read_document, read_reported, reported_in
from gpusched.files.text import blaming
from gpusched.model.checking.reported import (
    ReportedSchedule,
    reported_faults,
    reported_operations,
    reported_shop,
    stated_values,
)
from gpusched.model.numbers.units import INT64_MAX, Exact, read_only
from gpusched.model.problem import make_problem
from gpusched.model.replanning.record import Replanned
from gpusched.model.results.estimate import Estimate
from gpusched.model.results.given_order import GIVEN
from gpusched.model.results.result import Event, GpuWork, Improvement, Result, Score
from gpusched.model.schedule import Schedule, replanned_schedule
from gpusched.model.shop import Shop, ticks_of, with_room

_RUN = {
    **dict.fromkeys(("algorithm", "preset", "backend", "stopped_by"), str),
    **dict.fromkeys(("kept", "workers", "threads", "seed", "iterations", "evaluations"), int),
    **dict.fromkeys(("seconds", "compile_seconds", "startup_seconds"), float),
    "on_host": bool,
}
_ESTIMATE = {
    **dict.fromkeys(("model", "distribution"), str),
    **dict.fromkeys(("samples", "scenarios"), int),
    **dict.fromkeys(("value", "quantile", "standard_error", "spread"), float),
}
_GPU_WORK = {
    **dict.fromkeys(("evaluations", "improvements"), int),
    **dict.fromkeys(("found_best", "proved"), bool),
    "joined_seconds": float,
}
_EVENT = {"iteration": int, "kind": str, "move": str, "seconds": float}


def load_result(path: str | os.PathLike[str], shop: Shop) -> Result:
    """Reads a result file back, and checks its schedule and its value again.

    The lower bound must agree with them, but is not proved again.

    Parameters
    ----------
    path
        A JSON file that `save` or the command wrote.
    shop
        The shop that was solved. If the file says that no job waits, or lists no-idle or blocking machines,
        the result's shop has that rule too.

    Returns
    -------
    Result
        With as much of how it was found as the file says.

    Raises
    ------
    InputError
        If the file cannot be read, or its schedule or value does not hold for the shop.

    Examples
    --------
    >>> import gpusched as gs
    >>> shop = gs.FlowShop([[3, 2], [1, 4]])
    >>> gs.save(gs.solve(shop), "plan.json")
    >>> gs.load_result("plan.json", shop).value
    7
    """
    if not isinstance(path, str | os.PathLike):
        raise InputError(f"The path must be text or a Path, not {type(path).__name__}.")
    document = read_document(Path(path), shop)
    with blaming(Path(path)):
        reported = reported_in(document)
        shop = with_room(
            shop, reported.objective, reported.uncertain and reported.uncertain.model, reported.then
        )
        for fault in reported_faults(shop, reported):
            raise InputError(f"The result does not hold for {shop.name}. {fault}")
        shop = reported_shop(shop, reported)
        schedule = _schedule(shop, reported)
        score, *others = (_score(shop, *each) for each in stated_values(reported))
        facts = _facts(document, float if score.decimals or reported.uncertain else int)
        facts |= {"then": reported.then, "_then_score": next(iter(others), None)}
        return Result(schedule=schedule, objective=reported.objective, _score=score, **facts)


def stored_plan(plan: Any, shop: Shop) -> Any:
    """What a result file says, if `plan` is the path of one, or else `plan`. The shop may have changed."""
    named = isinstance(plan, str) and (plan.lower().endswith(".json") or os.path.isfile(plan))  # noqa: PTH113
    return read_reported(Path(plan), shop) if named or isinstance(plan, os.PathLike) else plan


def _schedule(shop: Shop, reported: ReportedSchedule) -> Schedule:
    table = reported_operations(shop, reported)
    if any(time.denominator != 1 or time >= INT64_MAX for time in np.r_[table.start, table.end].tolist()):
        raise InputError(
            f"The schedule holds, but its times do not fit 64 bits at the shop's {ticks_of(shop).decimals} "
            "decimal places: give the file to solve as the start."
        )
    table = table.in_64_bits()
    if reported.now is None:
        return Schedule(shop, read_only(table.job[table.firsts]), table)
    unit, rows = 10 ** ticks_of(shop).decimals, zip(table.job.tolist(), table.machine.tolist(), strict=True)
    entries = {(shop.jobs[job], shop.machines[k]): at for at, (job, k) in enumerate(rows)}
    for setup in reported.setups or ():  # where they lie tells the next plan whether they have begun
        at = entries[setup.next, setup.machine]
        table.setup_start[at], table.setup_end[at] = setup.start * unit, setup.end * unit
    return replanned_schedule(shop, Replanned(ceil(reported.now * unit), reported.first_setups, table))


def _score(shop: Shop, objective: str, value: Exact, bound: Exact | None) -> Score:
    problem = make_problem(shop, objective)
    bound = problem.lower_bound() if bound is None else bound * problem.unit // 1
    return Score(int(value * problem.unit), bound, problem.decimals)


def _facts(document: dict[str, Any], value: type) -> dict[str, Any]:
    """How the result was found. A file may say none of this. `value` is the type of the history's values."""
    facts = {"algorithm": GIVEN, "backend": "none"} | _members(document, _RUN, "The result")
    steps = _entries(document, "history", {"iteration": int, "value": value, "seconds": float})
    facts["history"] = tuple(Improvement(**step) for step in steps)
    facts["events"] = tuple(Event(**event) for event in _entries(document, "events", _EVENT))
    if "parameters" in document:
        facts["parameters"] = _with_floats(member(document, "parameters", dict, "The result"))
    if "gpu" in document:
        work, where = member(document, "gpu", dict, "The result"), 'The "gpu" object'
        facts["gpu"] = GpuWork(status=member(work, "status", str, where), **_members(work, _GPU_WORK, where))
    if "uncertain" in document:
        facts["uncertain"] = _estimate(document["uncertain"])
    return facts


def _estimate(members: dict[str, Any]) -> Estimate:
    where = 'The "uncertain" object'
    facts = _members(members, _ESTIMATE, where)
    if "makespans" in members:
        three = member(members, "makespans", list, where)
        if len(three) != 3:
            raise InputError(f'{where} must give three "makespans".')
        facts["makespans"] = tuple(_read({"makespans": each}, "makespans", float, where) for each in three)
    return Estimate(**facts)


def _entries(document: dict[str, Any], key: str, kinds: dict[str, type]) -> list[dict[str, Any]]:
    entries = member(document, key, list, "The result") if key in document else []
    if not all(isinstance(entry, dict) for entry in entries):
        raise InputError(f'Each entry of "{key}" must be an object.')
    where = f'An entry of "{key}"'
    return [{name: _read(entry, name, kind, where) for name, kind in kinds.items()} for entry in entries]


def _members(members: dict[str, Any], kinds: dict[str, Any], where: str) -> dict[str, Any]:
    return {
        key: _read(members, key, kind, where) for key, kind in kinds.items() if members.get(key) is not None
    }


def _read(members: dict[str, Any], key: str, kind: type, where: str) -> Any:
    return float(exact_member(members, key, where)) if kind is float else member(members, key, kind, where)


def _with_floats(setting: Any) -> Any:
    if isinstance(setting, dict):
        return {key: _with_floats(each) for key, each in setting.items()}
    if isinstance(setting, list):
        return tuple(map(_with_floats, setting))
    return float(setting) if isinstance(setting, Decimal) else setting
