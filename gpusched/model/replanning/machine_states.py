"""What each machine is set up for at `now`, and so which setup each job would need if it came next.

A setup is work, so none starts before now. One that has begun goes on, for its own job or any of the same
family. For another job it is abandoned, and the machine may then be in either state: the new setup gets time
for the longer of the two changes.
"""

import logging
from bisect import bisect_left
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from math import ceil
from operator import attrgetter

import numpy as np

from gpusched.model.checking.reported import Operation
from gpusched.model.numbers.units import Exact, Ints
from gpusched.model.operations import Listing
from gpusched.model.replanning.earlier_plan import EarlierPlan
from gpusched.model.replanning.record import FirstSetup, Label
from gpusched.model.shop import Shop, goes_by_setups, plant_of, ticks_of
from gpusched.support.wording import listed

logger = logging.getLogger("gpusched")


@dataclass(frozen=True, eq=False)
class MachineState:
    """Times are in ticks."""

    setups: Ints  # by job: the working time that is still needed if it comes next, once the machine is free
    # By job, what the shop's rules ask for: they know only the shop's own jobs, and no abandoned setup.
    least_gaps: Ints
    last: Label | None = None  # None if the machine has had no job, or if there are no setups
    towards: Label | None = None  # what a setup has begun for
    span: tuple[int, int] | None = None  # of that setup, unless the earlier plan has abandoned it already


def labels_of(shop: Shop) -> Sequence[Label]:
    return shop.families or shop.jobs


def machine_states(shop: Shop, now: Exact, plan: EarlierPlan, begun: Listing) -> list[MachineState]:
    """`now` is in the user's units, and `begun` has those operations of the plan that the shop still has."""
    none = np.zeros(shop.num_jobs, np.int64)
    if not goes_by_setups(shop):
        return [MachineState(none, none)] * shop.num_machines
    reader, sequences = _StateReader(shop, now, plan, begun), defaultdict(list)
    for each in plan.operations:
        sequences[each.machine].append(each)
    states = [reader.state(k, sequences[name]) for k, name in enumerate(shop.machines)]
    if reader.guessed:
        logger.warning(
            "The shop has no setups from %s, which the start has last on a machine. Where the start does not "
            "tell the next setup's time, it gets the longest that the next job can need there.",
            listed([str(label) for label in reader.guessed]),
        )
    return states


class _StateReader:
    def __init__(self, shop: Shop, now: Exact, plan: EarlierPlan, begun: Listing) -> None:
        self._shop, self._plan, self._begun, self._exact_now = shop, plan, begun, now
        self._ticks, self._labels = ticks_of(shop), labels_of(shop)
        self._numbers = {label: number for number, label in enumerate(dict.fromkeys(self._labels))}
        self._kinds = np.array([self._numbers[label] for label in self._labels])
        self._now, self._own = self._tick(now), dict(zip(shop.jobs, labels_of(shop), strict=True))
        self._setups = {(each.machine, each.next): each for each in plan.setups or ()}
        self._spelt = {str(label).casefold(): label for label in self._labels} if shop.families else {}
        self.guessed: dict[Label, None] = {}

    def state(self, k: int, sequence: Sequence[Operation]) -> MachineState:
        none = np.zeros(self._shop.num_jobs, np.int64)
        if (planned := self._planned_setup(self._shop.machines[k], sequence)) is None:
            return MachineState(none, none)
        gaps, free = none, None
        for at in np.flatnonzero(self._begun.machine == k)[-1:]:
            free = self._departure(at)
            row = self._known_setups(k, self._labels[self._begun.job[at]])[0]
            gaps = np.maximum(row - self._worked(k, min(free, self._now), self._now), 0)

        start, end = self._tick(planned.start), self._tick(planned.end)
        following = None if planned.next is None else self._label(planned.next)
        same = self._kinds == (-1 if following is None else self._numbers.get(following, -1))
        setups = self._setups_from(k, planned.last, same, self._worked(k, start, end))
        if following is None or not start < min(end, self._now) or (free is not None and free > start):
            if planned.abandoned is not None:
                setups = np.maximum(setups, self._setups_from(k, planned.abandoned))
            return MachineState(setups, gaps, planned.last, planned.abandoned)
        rest = np.maximum(setups - self._worked(k, start, self._now), self._worked(k, self._now, end))
        afresh = setups if same.all() else np.maximum(setups, self._setups_from(k, following))
        return MachineState(np.where(same, rest, afresh), gaps, planned.last, following, (start, end))

    def _planned_setup(self, machine: str, sequence: Sequence[Operation]) -> FirstSetup | None:
        """The one after the machine's last begun operation."""
        count = bisect_left(sequence, self._exact_now, key=attrgetter("start"))
        following = sequence[count].job if count < len(sequence) else None
        for first in self._plan.first_setups:  # it may follow a job that had left the earlier plan's shop
            if (first.machine, first.next) == (machine, following):
                return first
        if not count:
            return None
        last = sequence[count - 1]
        setup = self._setups.get((machine, following or ""))
        span = (setup.start, setup.end) if setup else (last.end, last.end)
        known = following if self._plan.setups is not None else None
        return FirstSetup(machine, self._label(last.job), None, known, *span)

    def _label(self, job: str) -> Label:
        """As the shop spells it, if any job there has it."""
        label = self._own.get(job, self._plan.families.get(job, job) if self._shop.families else job)
        return label if label in self._numbers else self._spelt.get(str(label).casefold(), label)

    def _departure(self, at: int) -> int:
        """When a begun operation's job leaves its machine, or at the least `now` if it is still blocked."""
        begun, k = self._begun, self._begun.machine[at]
        if k not in self._shop.blocking or k + 1 == self._shop.num_machines:
            return begun.end.item(at)
        moved_on = begun.start[(begun.job == begun.job[at]) & (begun.machine == k + 1)].tolist()
        return moved_on[0] if moved_on else max(self._now, begun.end.item(at))

    def _setups_from(self, k: int, label: Label, same: np.ndarray | None = None, planned: int = 0) -> Ints:
        """By job. Where no table tells, the `same` jobs need the `planned` time."""
        setups, known = self._known_setups(k, label)
        if same is not None:
            setups, known = np.where(same & ~known, planned, setups), known | same
        if known.all():
            return setups
        self.guessed[label] = None
        table = self._ticks.setups
        longest = 0 if table is None else table[k].max(axis=0)[self._ticks.setup_rows]
        return np.where(known, setups, np.maximum(longest, planned))

    def _known_setups(self, k: int, label: Label) -> tuple[Ints, np.ndarray]:
        """By job, the time and whether it is known: to the shop, to its table or to the plan's own shop."""
        shop, earlier = self._shop, self._plan.shop
        times = _setups_by_label(shop, k, label)
        if times is None and earlier and shop.machines[k] in earlier.machines:
            times = _setups_by_label(earlier, earlier.machines.index(shop.machines[k]), label)
        ticks = {label: self._tick(time) for label, time in (times or {}).items()}
        known = np.array([label in ticks for label in self._numbers])
        return np.array([ticks.get(label, 0) for label in self._numbers], np.int64)[self._kinds], known[
            self._kinds
        ]

    def _tick(self, time: Exact) -> int:
        return ceil(time * 10**self._ticks.decimals)

    def _worked(self, k: int, early: int, late: int) -> int:
        between = self._ticks.variant.working_between(np.array([k]), np.array([early]), np.array([late]))
        return max(0, int(between[0]))


def _setups_by_label(shop: Shop, k: int, last: Label) -> dict[Label, Exact] | None:
    """In the user's units, from `last` to each job's label; None if the shop does not know `last`."""
    ticks, labels = ticks_of(shop), labels_of(shop)
    if ticks.setups is None:
        if last in labels:
            return dict.fromkeys(labels, 0)
    else:
        rows = dict(zip(labels, ticks.setup_rows.tolist(), strict=True))
        if isinstance(labels[0], int):
            rows = {row: row for row in range(ticks.setups.shape[1])}
        if last in rows:
            times, unit = ticks.setups[k, rows[last]].tolist(), 10**ticks.decimals
            return {label: Fraction(times[row], unit) for label, row in rows.items()}
    names = str(last).casefold(), "*"
    if not (spare := [each for each in plant_of(shop).spare_setups if each[1] in names]):
        return None
    here = {(old, new): time for machine, old, new, time in spare if machine == k}
    return {new: here.get((names[0], str(new)), here.get(("*", str(new)), 0)) for new in labels}
