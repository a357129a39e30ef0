"""Joins the operations that had begun by `now` and those planned from then on to one schedule."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from fractions import Fraction

import numpy as np

from gpusched.model.checking.checker import setup_times, successions
from gpusched.model.operations import Listing, Operations
from gpusched.model.replanning.machine_states import labels_of
from gpusched.model.replanning.progress import Progress
from gpusched.model.replanning.record import FirstSetup, Replanned
from gpusched.model.schedule import Schedule, replanned_schedule
from gpusched.model.shop import ticks_of


def joined(progress: Progress, fixed: Listing, rest: Listing) -> Schedule:
    """Jobs that start at one instant keep the sequence of their first entries."""
    shop, ticks = progress.shop, ticks_of(progress.shop)
    listing = Listing(*map(np.concatenate, zip(fixed, rest, strict=True)))
    firsts = np.unique(listing.job, return_index=True)[1]
    table = ticks.variant.from_listing(
        ticks, np.lexsort((firsts, listing.start[firsts])), listing
    ).in_64_bits()
    first_setups, wishes = [], dict(progress.setup_starts)
    for k, job, first in _first_setups(progress, table):
        first_setups.append(first)
        wishes[job, k] = int(first.start * 10**ticks.decimals)
    listed = table if ticks.setups is None else _with_setups_at(progress, table, wishes)
    return replanned_schedule(shop, Replanned(progress.now, first_setups, listed))


def _first_setups(progress: Progress, table: Operations) -> Iterator[tuple[int, int, FirstSetup]]:
    """For each machine that is set up for anything: its number, its next job or -1, and the setup."""
    shop, now, variant = progress.shop, progress.now, ticks_of(progress.shop).variant
    unit = 10 ** ticks_of(shop).decimals
    for k, state in enumerate(progress.machines):
        if state.last is None:
            continue
        own = np.flatnonzero(table.machine == k)
        own = own if table.position is None else own[np.argsort(table.position[own])]
        count = int((table.start[own] < now).sum())
        free = max([now, *table.departure[own[:count]].tolist()])
        job, abandoned, span = -1, state.towards, (free, free)
        if count < len(own):
            job = table.job.item(own[count])
            span = variant.span_of(k, free, state.setups.item(job))
            if state.span and labels_of(shop)[job] == state.towards:
                abandoned, span = None, (state.span[0], (span if state.setups[job] else state.span)[1])
        name, (start, end) = shop.jobs[job] if job >= 0 else None, (Fraction(time, unit) for time in span)
        yield k, job, FirstSetup(shop.machines[k], state.last, abandoned, name, start, end)


def _with_setups_at(
    progress: Progress, table: Operations, wishes: Mapping[tuple[int, int], int]
) -> Operations:
    """Moves each setup to the start that is wished for its job and machine, if it fits there."""
    variant, (before, after) = ticks_of(progress.shop).variant, successions(table)
    starts, ends = table.setup_start.copy(), table.setup_end.copy()
    times = setup_times(progress.shop, table, before, after)
    for at, time in zip(after[times > 0].tolist(), times[times > 0].tolist(), strict=True):
        k = table.machine.item(at)
        if (wish := wishes.get((table.job.item(at), k), 0)) > starts[at]:
            start, end = variant.span_of(k, wish, time)
            if end <= table.start[at]:
                starts[at], ends[at] = start, end
    return replace(table, setup_start=starts, setup_end=ends)
