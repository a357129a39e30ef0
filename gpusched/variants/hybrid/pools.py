"""The relaxation of a hybrid flow shop on which its lower bounds rest.

All stages but one become mere delays: a job cannot reach that stage before its *head*, and needs its *tail*
afterwards. The stage's machines become a *pool*, in which each has a whole number as its *rate*, and does so
much *work* in a tick of its working time. A job's work is the least that it takes on any of them. Any rates
give valid bounds: those that follow the machines' speeds suit unlike machines, and a rate of 0 leaves out a
machine together with all the jobs that can use it.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np

from gpusched.model.numbers.units import INT64_MAX, Ints
from gpusched.variants.hybrid.line import NO_TIME, Line

HIGHEST_RATE = 4096
SUBSETS_TRIED = 4  # of a stage's machines
TUNING_ROUNDS, TUNING_JOBS = 24, 512


class Capacity(NamedTuple):
    """The work that a pool can have done by each moment at which its rate changes. The first is time 0."""

    moments: Ints
    totals: Ints
    rates: Ints  # from each moment on; the last is the sum of all the machines'

    def until(self, moments: Any) -> Any:
        at = np.searchsorted(self.moments, moments, "right") - 1
        return self.totals[at] + self.rates[at] * (moments - self.moments[at])

    def first_moment(self, totals: Any) -> Any:
        """The first whole moment by which so much can be done."""
        at = np.maximum(np.searchsorted(self.totals, totals) - 1, 0)
        return self.moments[at] - (self.totals[at] - totals) // np.maximum(self.rates[at], 1)

    def last_moment(self, totals: Any) -> Any:
        """The last whole moment by which no more can be done."""
        at = np.searchsorted(self.totals, totals, "right") - 1
        return self.moments[at] + (totals - self.totals[at]) // self.rates[at]


@dataclass(frozen=True, eq=False)
class Pool:
    """Setups count from each machine's second job on, since those before may precede every head."""

    stage: int
    rates: Ints  # those above 0, falling
    capacity: Capacity
    entries: Ints  # by family: the work that its first job's setup takes beyond that in `work`
    waived: int  # the most of the setups in `work` that can belong to machines' first jobs
    waived_entries: int
    # By job of the pool:
    jobs: Ints
    families: Ints
    heads: Ints
    times: Ints  # on the job's fastest machine
    tails: Ints
    work: Ints  # with the least setup before the job
    bare_work: Ints

    def only(self, chosen: Any) -> "Pool":
        columns = ("jobs", "families", "heads", "times", "tails", "work", "bare_work")
        return replace(self, **{key: getattr(self, key)[chosen] for key in columns})

    def loads(self) -> Ints:
        """The least work of the first job, of the first two, and so on, in whatever sequence they run."""
        loads = np.maximum(np.cumsum(self.work) - self.waived, np.cumsum(self.bare_work))
        if self.entries.any():
            firsts, entered = np.full(len(self.entries), len(loads)), np.zeros(len(loads) + 1, np.int64)
            np.minimum.at(firsts, self.families, np.arange(len(loads)))
            entered[firsts] = self.entries
            loads += np.maximum(np.cumsum(entered[:-1]) - self.waived_entries, 0)
        return loads

    def ends(self) -> Ints:
        """For the same sets of jobs, a moment before which the pool cannot end them all."""
        heads = np.minimum.accumulate(self.heads)
        return np.maximum(heads, self.capacity.first_moment(self.capacity.until(heads) + self.loads()))

    def end(self, *, with_tails: bool = False) -> int:
        """Likewise for all its jobs. Machines begin and end with different ones (Santos et al. 1995)."""
        head, load = int(self.heads.min()), int(self.loads()[-1])
        if self.capacity.moments[-1] <= head:  # from then on no machine is down or busy
            load += self._idle(self.heads) + (self._idle(self.tails) if with_tails else 0)
        end = max(head, int(self.capacity.first_moment(self.capacity.until(head) + load)))
        return end + (int(self.tails.min()) if with_tails else 0)

    def _idle(self, delays: Ints) -> int:
        """A machine may also stay unused, but up to the middle rank some job has both delays as long."""
        ranks = np.minimum(np.arange(len(self.rates)), (len(delays) - 1) // 2)
        least = np.sort(np.partition(delays, ranks[-1])[: ranks[-1] + 1])[ranks]
        return int((self.rates * (least - least[0])).sum())


def ends_alone(line: Line) -> Ints:
    """[job, stage + 1]: each job's release, and then when it could leave each stage of an empty shop."""
    jobs = np.argsort(line.release)  # since looking up moments in sequence is quicker
    ends, visits = np.full((line.num_stages + 1, line.num_jobs), INT64_MAX), line.visits[jobs].T
    ends[0] = line.release[jobs]
    for machine, times in enumerate(np.ascontiguousarray(line.times[jobs].T)):
        down, stage = line.downtime[machine], line.stages[machine]
        start = np.maximum(ends[stage], line.available[machine])
        end = np.maximum(down.end_at(down.working_time(start) + times), start) if down else start + times
        elsewhere = np.where(visits[stage], INT64_MAX, ends[stage])
        ends[stage + 1] = np.minimum(ends[stage + 1], np.where(times == NO_TIME, elsewhere, end))
    return ends.T[np.argsort(jobs)]


def pools_of(line: Line, alone: Ints, stages: int) -> Iterator[Pool]:
    """A few for each of so many stages, which are the busiest. `alone` is from `ends_alone`."""
    for stage in _busiest(line)[:stages]:
        machines = np.flatnonzero(line.stages == stage)
        if highest := min(HIGHEST_RATE, INT64_MAX // (4 * len(machines) * (line.horizon + 1))):
            view = _Stage(
                line, stage, machines, alone[:, stage], line.least_times[:, stage + 1 :].sum(axis=1)
            )
            yield (whole := view.pool(np.ones_like(machines)))
            if len(machines) > 1:
                yield from map(
                    view.pool, view.other_rates(whole.end(), highest, min(SUBSETS_TRIED, stages // 2))
                )


def _busiest(line: Line) -> list[int]:
    """The stages that have any jobs, by a guess from how long each machine would take to do them all."""
    jobs, users = line.visits.sum(axis=0).tolist(), (line.times != NO_TIME).sum(axis=0).tolist()
    paces = {stage: 0.0 for stage, count in enumerate(jobs) if count}
    for k, (stage, work) in enumerate(
        zip(line.stages.tolist(), line.times.clip(0).sum(axis=0).tolist(), strict=True)
    ):
        if users[k]:
            paces[stage] += 1 / (
                1 + int(line.downtime[k].end_at(min(work * jobs[stage] // users[k], line.horizon)))
            )
    return sorted(paces, key=paces.__getitem__)


class _Stage:
    """Its tables are [machine, job], for the jobs that visit it."""

    def __init__(self, line: Line, stage: int, machines: Ints, heads: Ints, tails: Ints) -> None:
        self._line, self._stage, self._machines = line, stage, machines
        jobs = self._jobs = np.flatnonzero(line.visits[:, stage])
        self._families, self._heads, self._tails = line.families[jobs], heads[jobs], tails[jobs]
        times = np.ascontiguousarray(line.times[:, machines[0] : machines[-1] + 1][jobs].T)
        self._usable, self._times = times != NO_TIME, np.maximum(times, 0)
        least = [
            self._least_setups(k, self._families[own]) for k, own in zip(machines, self._usable, strict=True)
        ]
        self._entries = np.array([entries for _, entries in least])
        self._set_up = self._times + np.array([setups[self._families] for setups, _ in least]) * self._usable

    def _least_setups(self, machine: int, families: Ints) -> tuple[Ints, Ints]:
        """By family: the least setup before a job, and how much longer one from another family is.

        The latter is `NO_TIME` for a family that cannot use the machine.
        """
        counts = np.bincount(families, minlength=self._line.setups.shape[1])
        least, entries, used = np.zeros_like(counts), np.where(counts, 0, NO_TIME), np.flatnonzero(counts)
        if len(used):
            table = self._line.setups[machine][np.ix_(used, used)]
            within = table.diagonal().copy()
            np.fill_diagonal(table, table.max())
            entering = table.min(axis=0)
            least[used] = np.where(counts[used] > 1, np.minimum(entering, within), entering)
            entries[used] = entering - least[used]
        return least, entries

    def pool(self, rates: Ints) -> Pool:
        def least(table: Ints, usable: Any) -> Ints:
            return np.where(usable, table * rates[:, None], INT64_MAX).min(axis=0) * usable.any(axis=0)

        def most(amounts: Ints) -> int:
            return int(np.sort(amounts[amounts > 0])[-np.count_nonzero(rates) :].sum())

        work, bare = least(self._set_up, self._usable), least(self._times, self._usable)
        entries = least(self._entries, (self._entries != NO_TIME) & (rates > 0)[:, None])
        times, falling = self._line.least_times[self._jobs, self._stage], -np.sort(-rates[rates > 0])
        setups = entries, most(work - bare), most(entries)
        by_job = self._jobs, self._families, self._heads, times, self._tails, work, bare
        pool = Pool(self._stage, falling, self._capacity(rates), *setups, *by_job)
        return pool if rates.all() else pool.only(~self._usable[rates == 0].any(axis=0))

    def _capacity(self, rates: Ints) -> Capacity:
        line, changes = self._line, [np.zeros((2, 1), np.int64)]
        for machine, rate in zip(self._machines[rates > 0], rates[rates > 0], strict=True):
            free, stops = line.available[machine], line.downtime[machine].stops
            edges = np.append(free, stops[stops[:, 0] < line.horizon]).clip(free, line.horizon)
            changes.append(np.array([edges, rate * (1 - 2 * (np.arange(len(edges)) & 1))]))
        moments, steps = np.hstack(changes)
        rank = np.argsort(moments, kind="stable")
        moments, slopes = moments[rank], np.cumsum(steps[rank])
        return Capacity(moments, np.append(0, np.cumsum(slopes[:-1] * np.diff(moments))), slopes)

    def other_rates(self, end: int, highest: int, subsets: int) -> Iterator[Ints]:
        """For so many sets of machines to which most work is tied, and for the machines' speeds."""
        step = -(-len(self._jobs) // TUNING_JOBS)
        shift = max(0, int(self._set_up.max()).bit_length() - 24)
        times, usable = self._set_up[:, ::step] >> shift, self._usable[:, ::step]
        shortest = np.where(usable, times, INT64_MAX).min(axis=0)
        if not usable.all():
            sets = np.array(sorted(set(map(tuple, usable[:, ~usable.all(axis=0)].T.tolist()))))
            tied = (~sets).astype(np.int32) @ usable.astype(np.int32) == 0
            yield from (sets[np.argsort(-(tied @ shortest // sets.sum(axis=1)), kind="stable")[:subsets]] * 1)
        if (times != shortest).any():
            line, spans = self._line, []
            for k in self._machines:
                early, late = line.downtime[k].working_time([max(self._heads.min(), line.available[k]), end])
                spans.append(max(1, int(late - early)))
            yield np.maximum(_balancing_rates(times, usable, spans) * highest // HIGHEST_RATE, 1)


def _balancing_rates(times: Ints, usable: Any, spans: list[int]) -> Ints:
    """Rates under which the jobs fill the machines' spans of working time the most.

    They are the dual of sharing out the jobs in fractions, and are found by subgradient steps: each job goes
    where its work is least, and the rate of a machine that is fuller than the pool rises.
    """
    times, jobs = np.where(usable, times, 1 << 48).T.copy(), np.arange(times.shape[1])
    rates, best, best_fill = [HIGHEST_RATE] * len(spans), [], (-1, 1)
    for turn in range(TUNING_ROUNDS):
        chosen = (times * np.array(rates)).argmin(axis=1)
        loads = np.bincount(chosen, times[jobs, chosen], len(spans)).astype(np.int64).tolist()
        work, room = (sum(a * b for a, b in zip(rates, each, strict=True)) for each in (loads, spans))
        if work * best_fill[1] > best_fill[0] * room:
            best, best_fill = rates, (work, room)
        fills = [
            min(128, 64 * load * room // max(1, work * span)) for load, span in zip(loads, spans, strict=True)
        ]
        damping = 192 + 6 * turn * turn
        raised = [rate * (damping + fill - 64) for rate, fill in zip(rates, fills, strict=True)]
        rates = [max(1, each * HIGHEST_RATE // max(raised)) for each in raised]
    return np.array(best)
