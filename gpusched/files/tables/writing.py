"""From a shop to the bytes of a table that `load` reads as the same shop."""

import io
import logging
import threading
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from decimal import Decimal
from functools import lru_cache, partial
from typing import Any, BinaryIO

import numpy as np

from gpusched.errors import InputError
from gpusched.files.limits import MAX_BYTES
from gpusched.files.options import ReadOptions
from gpusched.files.tables.exact import EXACT_JOB, quote_name
from gpusched.files.tables.headings import SETUP_AFTER
from gpusched.files.tables.reading import read_shop_table
from gpusched.files.tables.shop_rules import MACHINE_NUMBER, NO_WAIT, RULE_HEADINGS
from gpusched.model.numbers.units import Ints, exact_text
from gpusched.model.shop import Shop, ticks_of
from gpusched.support.wording import listed
from gpusched.variants.flow_shop import spreads_of
from gpusched.variants.no_wait.shop import NoWaitJobShop

logger = logging.getLogger("gpusched")

Rows = list[Sequence[object]]  # text is a name or a word; numbers are int or Decimal


def table_of(shop: Shop, write_rows: Callable[[Iterable[Sequence[object]], BinaryIO], None]) -> bytes:
    """The shop in the plainest layout that loads as the same shop, and without a warning.

    Reading each layout back spares the writer from knowing which names and numbers the reader would question.
    """
    layouts: list[Callable[[Shop], Rows]] = [_by_operation, partial(_by_operation, exact=True)]
    has_rules = shop.setups is not None or any(getattr(shop, key) for key in RULE_HEADINGS)
    if not (has_rules or spreads_of(shop) or isinstance(shop, NoWaitJobShop)):
        layouts.insert(0, _by_job)
    for layout in layouts:
        write_rows(rows := layout(shop), file := io.BytesIO())
        try:
            if len(data := file.getvalue()) > MAX_BYTES:
                raise InputError(f"The file would be larger than the limit of {MAX_BYTES >> 20} MiB.")
            with _captured_warnings() as warnings:
                loaded = read_shop_table(data, ReadOptions(), shop.name)
        except InputError as fault:
            cause = f"The shop was not saved, since its table could not be loaded. {fault}"
            continue
        lost = _differences(shop, loaded) or (["numbers"] if layout(loaded) != rows else [])
        if not lost and (not warnings or layout is layouts[-1]):
            return data
        cause = f"The shop was not saved, since a table cannot hold its {listed(lost)}."
    raise InputError(cause)


def _by_job(shop: Shop) -> Rows:
    ticks, job_data = ticks_of(shop), _job_data(shop)
    jobs = zip(shop.jobs, *_exact(ticks.times.T, ticks.decimals), *job_data.values(), strict=True)
    return [["Job", *shop.machines, *job_data], *jobs]


def _by_operation(shop: Shop, exact: bool = False) -> Rows:
    ticks, spreads = ticks_of(shop), spreads_of(shop)
    routes: list[Sequence[int]] = [range(shop.num_machines)] * shop.num_jobs
    if isinstance(shop, NoWaitJobShop):
        routes = [[machine for machine, _ in route] for route in shop.routes]
    operations = ((j, s, k) for j, route in enumerate(routes) for s, k in enumerate(route))
    jobs, steps, machines = map(list, zip(*operations, strict=True))
    if unused := [shop.machines[k] for k in sorted(set(range(shop.num_machines)) - set(machines))]:
        raise InputError(f"A table cannot hold a machine that no job visits, such as {listed(unused)}.")

    name = lru_cache(maxsize=None)(quote_name) if exact else str
    columns: dict[str, Sequence[object]] = {
        EXACT_JOB if exact else "Job": [name(shop.jobs[j]) for j in jobs],
        "Step": [s + 1 for s in steps],
        "Machine": [name(shop.machines[k]) for k in machines],
        "Time": _exact(ticks.times[jobs, steps], ticks.decimals),
    }
    if spreads:
        for heading, part in (
            ("Deviation", spreads.deviations),
            ("Low", spreads.low),
            ("High", spreads.high),
        ):
            if part is not None:
                columns[heading] = _exact(part[jobs, steps], spreads.decimals)
    columns |= {heading: [job_data[j] for j in jobs] for heading, job_data in _job_data(shop).items()}
    for key, heading in RULE_HEADINGS.items():
        if flagged := set(getattr(shop, key)):
            columns[heading] = ["yes" if k in flagged else "no" for k in machines]
    if isinstance(shop, NoWaitJobShop):
        columns |= {NO_WAIT: ["yes"] * len(jobs), MACHINE_NUMBER: [k + 1 for k in machines]}
    if ticks.setups is not None:
        for i, job in enumerate(shop.jobs):
            columns[SETUP_AFTER + quote_name(job)] = _exact(ticks.setups[machines, i, jobs], ticks.decimals)
    return [list(columns), *zip(*columns.values(), strict=True)]


def _job_data(shop: Shop) -> dict[str, list[Any]]:
    """The columns of due dates, weights and releases, less any that holds only the default."""
    ticks, job_data = ticks_of(shop), {}
    if ticks.due is not None:
        job_data["Due"] = _exact(ticks.due, ticks.decimals)
    if ticks.weight_decimals or (ticks.weights != 1).any():
        job_data["Weight"] = _exact(ticks.weights, ticks.weight_decimals)
    if ticks.release.any():
        job_data["Release"] = _exact(ticks.release, ticks.decimals)
    return job_data


def _exact(ticks: Ints, decimals: int) -> list[Any]:
    """The array in the user's units, as nested lists of exact numbers."""
    if not decimals:
        return ticks.tolist()
    distinct, places = np.unique(ticks, return_inverse=True)
    numbers = np.array([Decimal(exact_text(each, decimals)) for each in distinct.tolist()], object)
    return numbers[places].reshape(ticks.shape).tolist()


def _differences(shop: Shop, other: Shop) -> list[str]:
    """The public properties that differ. So a rule that the writer does not know is refused, not dropped."""
    kind = NoWaitJobShop if isinstance(shop, NoWaitJobShop) else type(other)
    keys = [key for key in dir(kind) if key[0] != "_" and isinstance(getattr(kind, key), property)]
    return [key for key in keys if not _same(getattr(shop, key), getattr(other, key, None))]


def _same(one: Any, two: Any) -> bool:
    return np.array_equal(one, two) if isinstance(one, np.ndarray) else one == two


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
