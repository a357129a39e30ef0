"""Scenarios as a table: a row per scenario and operation, or per scenario and job."""

import logging
import re
from typing import Any

from gpusched.errors import InputError
from gpusched.files.lines import Number
from gpusched.files.tables.headings import Role
from gpusched.files.tables.job_names import find_names
from gpusched.files.tables.numbers import is_skip
from gpusched.files.tables.sheet import capital
from gpusched.files.tables.side_tables import Names, find_times, headed
from gpusched.files.tables.table import Table
from gpusched.model.shop import Shop
from gpusched.support.wording import counted, quoted
from gpusched.variants.hybrid.shop import HybridFlowShop

logger = logging.getLogger("gpusched")

_SCENARIO = re.compile(
    r"(?:scenario|sample|draw|case|replication|scenariusz|szenario)(?: id| no| number| name)?"
)
_CHANCE = re.compile(r"(?:scenario )?(?:probability|prob|chance|likelihood)|scenario weight|weight")


def lists_scenarios(table: Table) -> bool:
    column = headed(table, _SCENARIO.fullmatch)
    return column is not None and column.heading.casefold().startswith(("scenari", "szenario"))


def read_scenarios(table: Table, shop: Shop) -> list[list[list[Any]]]:
    """`[scenario][job][machine]`, with the scenarios as they first appear. A hybrid shop's may hold None."""
    scenarios, jobs = headed(table, _SCENARIO.fullmatch), find_names(table, distinct=False)
    if scenarios is None or jobs is None or jobs is scenarios:
        raise InputError(
            "The scenarios need the headings Scenario and Job, then Machine and Time or the machines' names."
        )
    keys = [scenarios, jobs]
    machines = Names(shop.machines, "machine")
    if (chances := headed(table, _CHANCE.fullmatch)) and machines.find(chances.heading) is None:
        if len(set(chances.cells)) > 1:
            raise InputError(
                f"{capital(chances.name)} cannot be used: scenarios count alike, so repeat likelier ones."
            )
        keys.append(chances)
    parts = find_times(table, machines, keys, table.single(Role.TIME))
    if not parts or (parts[0].machines[0] < 0 and shop.num_machines > 1):
        raise InputError(
            "The scenarios need a Machine and a Time column, or a column under each machine's name."
        )

    numbers = {name: number for number, name in enumerate(dict.fromkeys(table.names(scenarios, "scenario")))}
    job_numbers = Names(shop.jobs, "job").of_cells(table, jobs)
    table.require_one_unit(part.column for part in parts)
    table.expect_numbers(part.column for part in parts)
    rows: dict[tuple[int, int, int], int] = {}
    times: dict[tuple[int, int, int], Number] = {}
    is_hybrid = isinstance(shop, HybridFlowShop)
    for part in parts:
        filled = [
            at for at, cell in enumerate(part.column.cells) if not is_hybrid or (cell and not is_skip(cell))
        ]
        for at, time in zip(filled, table.numbers(part.column, filled), strict=True):
            key = numbers[scenarios.cells[at]], job_numbers[at], max(0, part.machines[at])
            if (first := rows.setdefault(key, at)) != at:
                raise InputError(
                    f"{table.cell_name(at, part.column)} repeats the time of {table.sheet.row_name(first)}."
                )
            times[key] = time

    def time_of(scenario: str, j: int, k: int) -> Number | None:
        if (time := times.get((numbers[scenario], j, k))) is None and not is_hybrid:
            raise InputError(
                f"Scenario {quoted(scenario)} has no time for job {quoted(shop.jobs[j])} "
                f"on {quoted(shop.machines[k])}."
            )
        return time

    n, m = shop.num_jobs, shop.num_machines
    cells = [[[time_of(name, j, k) for k in range(m)] for j in range(n)] for name in numbers]
    logger.info("Read %s.", counted(len(cells), "scenario"))
    return cells
