"""Seeded small hybrid flow shops with all features mixed, and the way between the oracle and the package."""

from dataclasses import replace
from decimal import Decimal
from fractions import Fraction
from functools import cache
from random import Random

import numpy as np

import gpusched as gs
from gpusched.model.numbers.units import read_only
from gpusched.model.problem import problem_of
from gpusched.model.schedule import operations_of
from gpusched.model.shop import ticks_of
from gpusched.variants.hybrid.line import NO_FAMILY
from gpusched.variants.hybrid.shop import line_of
from gpusched.variants.hybrid.variant import with_line
from tests.hybrid_oracle import Operation, Spec

HUGE = 10**12 + 39  # its multiples overflow 32 bits
FEATURES = {  # with the chance of each
    "parallel": 0.8,  # a stage has up to three machines
    "unrelated": 0.6,  # their times differ
    "tied": 0.4,  # some jobs cannot use some of them
    "skips": 0.5,  # and one job skips all stages but one
    "zeros": 0.3,
    "release": 0.5,
    "weights": 0.5,
    "setups": 0.6,
    "families": 0.7,  # if there are setups
    "downtime": 0.5,  # stops overlap, touch, are empty or begin before 0, and are often shorter than the work
    "decimals": 0.15,
    "huge": 0.15,  # unless there are decimals
}


def random_spec(seed, jobs=None, stages=None, *, longest=9, **features):
    """Up to 5 jobs on up to 3 stages by default. A feature is drawn unless a keyword turns it on or off."""
    assert features.keys() <= FEATURES.keys()
    draw = Random(seed)
    has = {name: draw.random() < chance for name, chance in FEATURES.items()} | features
    n, count = jobs or draw.choice([1, 2, 3, 4, 4, 5, 5, 5]), stages or draw.choice([1, 2, 2, 3, 3])
    sizes = [draw.randint(1, 3) if has["parallel"] else 1 for _ in range(count)]
    m, lonely = sum(sizes), draw.randrange(n)

    def time():
        return 0 if has["zeros"] and draw.random() < 0.3 else draw.randint(1, longest)

    def row(job):
        cells, needed = [], draw.randrange(count)
        for stage, size in enumerate(sizes):
            skips = has["skips"] and stage != needed and (job == lonely or draw.random() < 0.25)
            sure, usual = draw.randrange(size), time()
            for k in range(size):
                barred = skips or (has["tied"] and k != sure and draw.random() < 0.4)
                cells.append(None if barred else time() if has["unrelated"] else usual)
        return cells

    times, end = [row(job) for job in range(n)], longest * (n + count) // 2
    families, setups, kinds = None, None, n
    if has["setups"]:
        if has["families"]:
            kinds = draw.randint(1, min(max(3, n // 4), n + 1))
            families = [draw.randrange(kinds) for _ in range(n)]

        def setup(old, new):
            return draw.randint(0, longest) if old != new else draw.choice([0, 0, 2]) if families else 0

        setups = [[[setup(old, new) for new in range(kinds)] for old in range(kinds)] for _ in range(m)]

    def stops():
        starts = [draw.randint(-2, end) for _ in range(draw.choice([0, 1, end // 6, end // 3]))]
        return [(start, start + draw.choice([0, 1, 1, 2, 3, longest])) for start in starts]

    return Spec(
        times=times,
        stages=[stage for stage, size in enumerate(sizes) for _ in range(size)],
        release=[draw.randint(0, end // 2) * has["release"] for _ in range(n)],
        due=[draw.randint(-2, end) for _ in range(n)],
        weights=[draw.randint(0, 4) if has["weights"] else 1 for _ in range(n)],
        families=families,
        setups=setups,
        downtime=[stops() for _ in range(m)] if has["downtime"] else None,
        unit=Decimal(draw.choice(["0.1", "0.25", "1.003"]))
        if has["decimals"]
        else HUGE
        if has["huge"]
        else 1,
    )


def under_way(spec, seed):
    """The same shop with machines that are still busy and set up. Only `problem_for` knows of that."""
    draw, kinds = Random(seed), range(len(spec.setups[0]) if spec.setups else 1)
    available = [draw.choice([0, draw.randint(0, 12)]) for _ in spec.machines]
    return replace(spec, available=available, prepared=[draw.choice([None, *kinds]) for _ in spec.machines])


def random_plan(spec, seed):
    """Any machine for each operation, and any sequence on each machine."""
    draw, plan = Random(seed), [[] for _ in spec.machines]
    for stage in set(spec.stages):
        for job in draw.sample(spec.jobs, len(spec.jobs)):
            if choices := spec.choices(job, stage):
                plan[draw.choice(choices)].append(job)
    return plan


@cache
def spec_of(shop):
    """For a shop of whole numbers."""
    stages, families = list(dict.fromkeys(shop.stages)), list(dict.fromkeys(shop.families or ()))
    named = bool(families) and isinstance(families[0], str)
    return Spec(
        times=list(map(list, shop.times)),
        stages=list(map(stages.index, shop.stages)),
        release=shop.release.tolist(),
        due=(shop.release if shop.due is None else shop.due).tolist(),
        weights=shop.weights.tolist(),
        families=list(map(families.index, shop.families)) if named else shop.families,
        setups=None if shop.setups is None else shop.setups.tolist(),
        downtime=list(map(list, shop.downtime)),
    )


def shop_of(spec):
    def scaled(item):
        if isinstance(item, list | tuple):
            return [scaled(each) for each in item]
        return None if item is None else item * spec.unit

    timed = {key: scaled(getattr(spec, key)) for key in ("times", "release", "due", "setups", "downtime")}
    return gs.HybridFlowShop(stages=spec.stages, weights=spec.weights, families=spec.families, **timed)


def problem_for(spec, objective):
    """The package's problem, with any work that is under way. The unit must be 1 if there is such work."""
    shop = shop_of(spec)
    if spec.available is None:
        return problem_of(ticks_of(shop), objective)
    assert spec.unit == 1
    line = line_of(shop)
    prepared = [NO_FAMILY if each is None or not line.has_setups else each for each in spec.prepared]
    line = replace(line, available=read_only(np.array(spec.available)), prepared=np.array(prepared))
    return problem_of(with_line(ticks_of(shop), line), objective)


def solution_of(spec, plan):
    solution = np.full((2, len(spec.jobs), spec.stages[-1] + 1), -1)
    for machine, jobs in enumerate(plan):
        for position, job in enumerate(jobs):
            solution[:, job, spec.stages[machine]] = machine, position
    return solution


def in_oracle_ticks(spec, ticks):
    """A time in the package's ticks as one of the oracle's."""
    exact = Fraction(int(ticks), 10 ** ticks_of(shop_of(spec)).decimals) / Fraction(spec.unit)
    assert exact.denominator == 1
    return int(exact)


def timetable_of(spec, schedule):
    """A `Schedule` as the oracle's timetable."""
    table = operations_of(schedule)
    return [
        Operation(
            int(table.job[at]),
            int(table.machine[at]),
            *(in_oracle_ticks(spec, column[at]) for column in (table.start, table.end)),
        )
        for at in np.lexsort((table.position, table.machine))
    ]


def in_users_units(spec, objective, value):
    """One of the oracle's values as an exact fraction, like `score_of(result).exact`."""
    return value * Fraction(1 if objective == "late-jobs" else spec.unit)
