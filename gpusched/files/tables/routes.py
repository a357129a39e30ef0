"""From the rows of a table of operations to each job's route, and from the routes to one line."""

import heapq
import logging
import re
from collections.abc import Mapping, Sequence
from difflib import SequenceMatcher
from graphlib import CycleError, TopologicalSorter
from itertools import combinations, pairwise

from gpusched.errors import InputError
from gpusched.files.options import JOB_SHOP
from gpusched.files.tables.numbers import as_float, is_number
from gpusched.files.tables.table import Column, Table
from gpusched.support.wording import quoted

logger = logging.getLogger("gpusched")

Routes = dict[str, list[int]]  # for each job, the positions of its rows in the sequence of its steps

NUMBERED_STEP = re.compile(r"(\D*+)([0-9]{1,9})")

_ALIKE = 0.75  # of two names, by `SequenceMatcher`
_MOST_COMPARED = 100  # machines


class NoLineError(InputError):
    """The jobs' routes fit no one line."""


def find_routes(
    table: Table, jobs: Column, visits: Sequence[str], steps: Column | None, stages: Mapping[str, str]
) -> Routes:
    """Only the machines of one of the `stages` may share a step."""
    routes: Routes = {}
    for at, job in enumerate(table.names(jobs, "job")):
        routes.setdefault(job, []).append(at)
    if steps:
        ranks = [_rank(table, steps, at) for at in range(len(table))]
        for job, rows in routes.items():
            rows.sort(key=ranks.__getitem__)
            for first, second in pairwise(rows):
                if ranks[first] == ranks[second] and stages.get(visits[first], 0) != stages.get(
                    visits[second]
                ):
                    earlier = table.sheet.row_name(first)
                    raise table.fault(
                        second, steps, f"repeats the step that job {quoted(job)} has in {earlier}"
                    )
    return routes


def stages_by_step(
    jobs: Column, visits: Sequence[str], steps: Column, kinds: Mapping[str, str]
) -> dict[str, str]:
    """If each machine always has the same step, the stages of those that one job lists for one step.

    A stage is called as `kinds` calls its machines, or else by its step.
    """
    step_of = dict(zip(visits, steps.cells, strict=True))
    if len(set(zip(visits, steps.cells, strict=True))) > len(step_of):
        return {}
    seen, shared = set(), set()
    for key in dict.fromkeys(zip(jobs.cells, steps.cells, visits, strict=True)):
        if key[:2] in seen:
            shared.add(key[1])
        seen.add(key[:2])
    names = {step: kinds.get(machine, f"Step {step}") for machine, step in step_of.items() if step in shared}
    if len(set(names.values())) < len(names):
        names = {step: f"Step {step}" for step in names}
    return {machine: names[step] for machine, step in step_of.items() if step in shared}


def find_line(
    table: Table, routes: Routes, visits: Sequence[str], steps: Column | None, stages: Mapping[str, str]
) -> list[str]:
    """The machines in a sequence that every route follows, with each stage's together."""
    members: dict[str, list[str]] = {}
    for machine in dict.fromkeys(visits):
        members.setdefault(stages.get(machine, machine), []).append(machine)
    moves: dict[tuple[str, str], str] = {}  # from a stage to the next, the first job that goes so
    for job, rows in routes.items():
        seen: dict[str, int] = {}
        for at in rows:
            if (first := seen.setdefault(visits[at], at)) != at:
                raise NoLineError(
                    f"Job {quoted(job)} is on {quoted(visits[at])} in both {table.sheet.row_name(first)} and "
                    f"{table.sheet.row_name(at)}: unless one is a mistake, {JOB_SHOP}."
                )
        for move in pairwise(dict.fromkeys(stages.get(machine, machine) for machine in seen)):
            moves.setdefault(move, job)
    sorter = TopologicalSorter[str](dict.fromkeys(members, ()))
    for before, after in moves:
        sorter.add(after, before)
    try:
        sorter.prepare()
    except CycleError as cycle:
        leader, *_, job = sorted(map(moves.__getitem__, pairwise(cycle.args[1])), key=routes.__getitem__)
        raise NoLineError(
            f"Job {quoted(job)}, in {table.sheet.row_name(routes[job][0])}, takes another route than "
            f"{quoted(leader)}: {'' if steps else 'unless a Step column is missing, '}{JOB_SHOP}."
        ) from None
    names, line, ready = list(members), [], list[int]()
    places = {stage: at for at, stage in enumerate(names)}
    while sorter.is_active():  # of the stages that may come next, the one that the table names first
        for stage in sorter.get_ready():
            heapq.heappush(ready, places[stage])
        sorter.done(stage := names[heapq.heappop(ready)])
        line += members[stage]
    return line


def warn_of_gaps(routes: Routes, visits: Sequence[str]) -> None:
    """A lost row would pass for a skip, and a misspelt machine for one more, which the other jobs skip."""
    logger.warning("Some jobs have no row for some machines, and were taken to skip them.")
    users: dict[str, set[str]] = {}
    for job, rows in routes.items():
        for at in rows:
            users.setdefault(visits[at], set()).add(job)
    for one, other in combinations(list(users)[:_MOST_COMPARED], 2):
        first, second = (re.sub(r"\d+|\b\w$", "", name.casefold()) for name in (one, other))
        is_alike = first != second and SequenceMatcher(None, first, second).ratio() >= _ALIKE
        if is_alike and users[one].isdisjoint(users[other]):
            logger.warning(
                "%s and %s were read as two machines: check the spelling.", quoted(one), quoted(other)
            )


def _rank(table: Table, steps: Column, at: int) -> float:
    cell = steps.cells[at]
    if is_number(cell):
        return as_float(cell) or 0
    if form := NUMBERED_STEP.fullmatch(cell):
        return int(form[2])
    raise table.fault(at, steps, f"should hold the number of a step, not {quoted(cell)}")
