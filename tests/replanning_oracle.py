"""Planning a flow shop anew from `now`, by trying every order. It shares no code with the package.

Jobs are numbers in a `World`, of which each shop has some. A timetable maps (job, machine) to a start.
"""

from dataclasses import dataclass
from itertools import pairwise, permutations
from random import Random

import gpusched as gs
from gpusched.variants.no_wait.shop import as_no_wait


@dataclass
class World:
    times: list
    release: list
    due: list
    weights: list
    families: list
    setups: list | None  # by family
    no_idle: tuple = ()
    blocking: tuple = ()
    no_wait: bool = False
    by_job: bool = False  # whether each job is a family of its own, which the shop is not told

    @property
    def machines(self):
        return range(len(self.times[0]))

    def setup(self, machine, old, new):
        return self.setups[machine][self.families[old]][self.families[new]] if self.setups else 0

    def shop(self, jobs):
        own = {
            key: [getattr(self, key)[job] for job in jobs] for key in ("times", "release", "due", "weights")
        }
        if self.by_job:
            own["setups"] = [[[table[old][new] for new in jobs] for old in jobs] for table in self.setups]
        elif self.setups:
            own |= {"setups": self.setups, "families": [self.families[job] for job in jobs]}
        shop = gs.FlowShop(
            **own, no_idle=self.no_idle, blocking=self.blocking, jobs=[f"J{job}" for job in jobs]
        )
        return as_no_wait(shop) if self.no_wait else shop


def random_world(seed, jobs, rules):
    """`rules` has any of the words setups, by-job, no-idle, blocking, no-wait and zeros."""
    draw = Random(seed)
    m, kinds = draw.randint(1, 4), jobs if "by-job" in rules else 3
    some = tuple(sorted(draw.sample(range(m), draw.randint(1, m))))

    def setup(old, new):
        return draw.randint(0, 8) if old != new else 0 if "by-job" in rules else draw.choice([0, 0, 1])

    tables = [[[setup(old, new) for new in range(kinds)] for old in range(kinds)] for _ in range(m)]
    times = [[draw.randint(1, 9) for _ in range(m)] for _ in range(jobs)]
    if "zeros" in rules:
        times = [[time * (draw.random() < 0.7 or time == max(row)) for time in row] for row in times]
    return World(
        times=times,
        release=[draw.choice([0, 0, draw.randint(0, 20)]) * ("no-wait" not in rules) for _ in range(jobs)],
        due=[draw.randint(-2, 40) for _ in range(jobs)],
        weights=[draw.randint(0, 3) for _ in range(jobs)],
        families=[job if "by-job" in rules else draw.randrange(kinds) for job in range(jobs)],
        setups=tables if "setups" in rules or "by-job" in rules else None,
        no_idle=some * ("no-idle" in rules),
        blocking=some * ("blocking" in rules),
        no_wait="no-wait" in rules,
        by_job="by-job" in rules,
    )


def order_of(result):
    return [int(result.schedule.shop.jobs[job][1:]) for job in result.order]


def timetable_of(result):
    rows = zip(result.schedule.shop.jobs, result.schedule.start.tolist(), strict=True)
    return {(int(name[1:]), k): start for name, row in rows for k, start in enumerate(row)}


def _set_up(world, plan, planned, now, k, job):
    """When machine k can be set up for the job, if it is free by now."""
    begun = [each for each in planned if plan[each, k] < now]
    if not begun:
        return 0
    last, coming = begun[-1], planned[len(begun) : len(begun) + 1]
    left = (
        plan[last, k + 1]
        if k in world.blocking and k + 1 in world.machines
        else plan[last, k] + world.times[last][k]
    )
    if left >= now or not coming or not world.setup(k, last, coming[0]):
        return now + world.setup(k, last, job)
    if world.families[coming[0]] == world.families[job]:
        return left + world.setup(k, last, job)
    return now + max(world.setup(k, last, job), world.setup(k, coming[0], job))


def replanned(world, plan, planned, now, order):
    """The earliest timetable of the order that keeps what `plan` began before now, or None if there is none.

    `planned` is the plan's order. An arc (u, v, w) says that v starts at least w after u does.
    """
    times, arcs, start = world.times, [], {}
    for k in world.machines:
        waiting = [job for job in order if plan.get((job, k), now) >= now]
        for job in order:
            start[job, k] = max(now, world.release[job]) if job in waiting else plan[job, k]
            if k:
                arcs.append(((job, k - 1), (job, k), times[job][k - 1]))
                arcs += [((job, k), (job, k - 1), -times[job][k - 1])] * world.no_wait
        for job in waiting[:1]:
            start[job, k] = max(start[job, k], _set_up(world, plan, planned, now, k, job))
        for old, new in pairwise(order):
            setup = world.setup(k, old, new)
            arcs.append(((old, k), (new, k), times[old][k] + setup))
            if k in world.no_idle:
                arcs.append(((new, k), (old, k), -times[old][k] - setup))
            if k in world.blocking and k + 1 in world.machines:
                arcs.append(((old, k + 1), (new, k), setup))
    while late := [(v, start[u] + w) for u, v, w in arcs if start[u] + w > start[v]]:
        for v, time in late:
            if plan.get(v, now) < now:
                return None
            start[v] = max(start[v], time)
    return start


def values(world, objective, timetable):
    """The objective and the makespan."""
    last = world.machines[-1]
    ends = {job: start + world.times[job][k] for (job, k), start in timetable.items() if k == last}
    late = [(world.weights[job], end - world.due[job]) for job, end in ends.items() if end > world.due[job]]
    return {
        "makespan": max(ends.values()),
        "flowtime": sum(world.weights[job] * (end - world.release[job]) for job, end in ends.items()),
        "tardiness": sum(weight * delay for weight, delay in late),
        "max-tardiness": max([0, *(weight * delay for weight, delay in late)]),
        "late-jobs": sum(weight for weight, _ in late),
    }[objective], max(ends.values())


def timetables(world, plan, planned, now, jobs, keep=0):
    """Those of all feasible orders of these jobs."""
    head = [job for at, job in enumerate(planned) if job in jobs and (at < keep or plan[job, 0] < now)]
    orders = ([*head, *rest] for rest in permutations(set(jobs) - set(head)))
    return [each for order in orders if (each := replanned(world, plan, planned, now, order))]
