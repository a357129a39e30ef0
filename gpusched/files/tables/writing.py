"""From a shop to the bytes of a table that `load` reads as the same shop."""

import io
import logging
import threading
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from functools import lru_cache, partial
from typing import Any, BinaryIO

from gpusched.errors import InputError
from gpusched.files.options import ReadOptions
from gpusched.files.saved_shop import differences, exact_numbers, job_data, require_loadable_size
from gpusched.files.tables.exact import EXACT_JOB, quote_name
from gpusched.files.tables.headings import SETUP_AFTER
from gpusched.files.tables.reading import read_shop_table
from gpusched.files.tables.shop_rules import MACHINE_NUMBER, NO_WAIT, RULE_HEADINGS
from gpusched.model.shop import Shop, plant_of, ticks_of
from gpusched.support.wording import listed
from gpusched.variants.flow_shop import spreads_of
from gpusched.variants.hybrid.shop import HybridFlowShop
from gpusched.variants.no_wait.shop import NoWaitJobShop

logger = logging.getLogger("gpusched")

_JOB_HEADINGS = {"due": "Due", "weights": "Weight", "release": "Release"}
_SAY_JSON = "save it as .json"

Rows = list[Sequence[object]]  # text is a name or a word; numbers are int or Decimal


def table_of(shop: Shop, write_rows: Callable[[Iterable[Sequence[object]], BinaryIO], None]) -> bytes:
    """The shop in the plainest layout that loads as the same shop, and without a warning.

    Reading each layout back spares the writer from knowing which names and numbers the reader would question.
    """
    _refuse_what_no_table_holds(shop)
    layouts: list[Callable[[Shop], Rows]] = [_by_operation, partial(_by_operation, exact=True)]
    has_rules = shop.setups is not None or any(getattr(shop, key) for key in RULE_HEADINGS)
    if not (has_rules or spreads_of(shop) or isinstance(shop, NoWaitJobShop)):
        layouts.insert(0, _by_job)
    for layout in layouts:
        write_rows(rows := layout(shop), file := io.BytesIO())
        try:
            require_loadable_size(data := file.getvalue())
            with _captured_warnings() as warnings:
                loaded = read_shop_table(data, ReadOptions(), shop.name)
        except InputError as fault:
            cause = f"The shop was not saved, since its table could not be loaded. {fault}"
            continue
        lost = differences(shop, loaded) or (["numbers"] if layout(loaded) != rows else [])
        if not lost and (not warnings or layout is layouts[-1]):
            _warn_of_lost_remarks(shop)
            return data
        cause = f"The shop was not saved, since a table cannot hold its {listed(lost)}: {_SAY_JSON}."
    raise InputError(cause)


def _refuse_what_no_table_holds(shop: Shop) -> None:
    features = {
        "a hybrid flow shop": isinstance(shop, HybridFlowShop),
        "a shop with families": shop.families is not None,
        "a shop with dates or shifts": plant_of(shop).clock is not None,
        "a shop in which some jobs have no due date": plant_of(shop).undated,
    }
    for feature in filter(features.get, features):
        raise InputError(f"A saved table cannot hold {feature}: {_SAY_JSON}.")


def _warn_of_lost_remarks(shop: Shop) -> None:
    plant = plant_of(shop)
    if lost := ["the unit"] * bool(plant.unit) + [f"column {heading!r}" for heading, _ in plant.columns]:
        logger.warning("The table leaves out %s. To keep all of the shop, %s.", listed(lost), _SAY_JSON)


def _by_job(shop: Shop) -> Rows:
    ticks, facts = ticks_of(shop), _job_data(shop)
    jobs = zip(shop.jobs, *exact_numbers(ticks.times.T, ticks.decimals), *facts.values(), strict=True)
    return [["Job", *shop.machines, *facts], *jobs]


def _by_operation(shop: Shop, exact: bool = False) -> Rows:
    ticks, spreads = ticks_of(shop), spreads_of(shop)
    routes: list[Sequence[int]] = [range(shop.num_machines)] * shop.num_jobs
    if isinstance(shop, NoWaitJobShop):
        routes = [[machine for machine, _ in route] for route in shop.routes]
    operations = ((j, s, k) for j, route in enumerate(routes) for s, k in enumerate(route))
    jobs, steps, machines = map(list, zip(*operations, strict=True))
    if unused := [shop.machines[k] for k in sorted(set(range(shop.num_machines)) - set(machines))]:
        raise InputError(
            f"A table cannot hold a machine that no job visits, such as {listed(unused)}: {_SAY_JSON}."
        )

    name = lru_cache(maxsize=None)(quote_name) if exact else str
    columns: dict[str, Sequence[object]] = {
        EXACT_JOB if exact else "Job": [name(shop.jobs[j]) for j in jobs],
        "Step": [s + 1 for s in steps],
        "Machine": [name(shop.machines[k]) for k in machines],
        "Time": exact_numbers(ticks.times[jobs, steps], ticks.decimals),
    }
    if spreads:
        for heading, part in (
            ("Deviation", spreads.deviations),
            ("Low", spreads.low),
            ("High", spreads.high),
        ):
            if part is not None:
                columns[heading] = exact_numbers(part[jobs, steps], spreads.decimals)
    columns |= {heading: [facts[j] for j in jobs] for heading, facts in _job_data(shop).items()}
    for key, heading in RULE_HEADINGS.items():
        if flagged := set(getattr(shop, key)):
            columns[heading] = ["yes" if k in flagged else "no" for k in machines]
    if isinstance(shop, NoWaitJobShop):
        columns |= {NO_WAIT: ["yes"] * len(jobs), MACHINE_NUMBER: [k + 1 for k in machines]}
    if ticks.setups is not None:
        for i, job in enumerate(shop.jobs):
            columns[SETUP_AFTER + quote_name(job)] = exact_numbers(
                ticks.setups[machines, i, jobs], ticks.decimals
            )
    return [list(columns), *zip(*columns.values(), strict=True)]


def _job_data(shop: Shop) -> dict[str, list[Any]]:
    return {_JOB_HEADINGS[key]: numbers for key, numbers in job_data(shop).items()}


@contextmanager
def _captured_warnings() -> Iterator[list[logging.LogRecord]]:
    """Keeps this thread's records from the user, and collects the warnings among them."""
    warnings, thread = [], threading.get_ident()

    def passes(record: logging.LogRecord) -> bool:
        if threading.get_ident() == thread and record.levelno >= logging.WARNING:
            warnings.append(record)
        return threading.get_ident() != thread

    logger.addFilter(passes)
    try:
        yield warnings
    finally:
        logger.removeFilter(passes)
