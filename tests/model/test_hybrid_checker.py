"""The checker agrees with the oracle on spoilt timetables of hybrid flow shops."""

from collections import Counter
from random import Random

import numpy as np

from gpusched.model.checking.checker import find_faults
from gpusched.model.operations import Operations
from tests import hybrid_oracle as oracle
from tests.hybrid_shops import random_plan, random_spec, shop_of

WORDS = {
    "machine": "which it cannot use",
    "duration": "but its time there is",
    "down": "when that is down",
    "release": "before its release",
    "route": "needs one operation",
    "precedence": "before it leaves",
    "overlap": "before it ends",
    "setup": "but the setup takes",
}


def sentences(spec, timetable):
    position = sorted(range(len(timetable)), key=lambda at: timetable[at][:2])
    job, machine, start, end = np.array(timetable)[position].T
    stage = np.array(spec.stages)[machine]
    table = Operations(job, stage, machine, start, end, end, start, start, np.array(position))
    return list(find_faults(shop_of(spec), "makespan", table, table.end[table.lasts].max()))


def spoilt(spec, timetable, draw):
    """With one operation moved, stretched, put on another machine, dropped or done twice."""
    at, step = draw.randrange(len(timetable)), draw.choice([-3, -1, -1, 1, 2])
    job, machine, start, end = timetable[at]
    other = draw.choice(spec.machines)
    changes = [
        [(job, machine, *spec.span(machine, max(0, start + step), spec.times[job][machine]))],
        [(job, machine, start + step, end + step)],
        [(job, machine, start, end + step)],
        [(job, other, *spec.span(other, start, spec.times[job][other] or 0))],
        [timetable[at], (job, machine, *spec.span(machine, 200, spec.times[job][machine]))],
    ]
    if start == end:
        inside = [moment for moment in sorted(spec.down[machine]) if spec.is_inside_stop(machine, moment)]
        nearest = min(inside, key=lambda moment: abs(moment - start), default=start)
        changes += [[(job, machine, nearest, nearest)]] * 3
    if sum(each.job == job for each in timetable) > 1:
        changes.append([])
    return [
        *timetable[:at],
        *(oracle.Operation(*each) for each in draw.choice(changes)),
        *timetable[at + 1 :],
    ]


def test_the_checker_rejects_what_the_oracle_rejects_and_says_why():
    seen = Counter()
    for seed in range(60):
        spec, draw = random_spec(seed, zeros=seed % 2, decimals=False, huge=False), Random(seed)
        feasible = oracle.earliest(spec, random_plan(spec, seed))
        for _ in range(15):
            timetable = spoilt(spec, feasible, draw)
            kinds, said = oracle.faults(spec, timetable), sentences(spec, timetable)
            assert bool(said) == bool(kinds), (seed, timetable, kinds, said)
            if len(kinds) == 1:
                assert any(WORDS[min(kinds)] in sentence for sentence in said), (seed, kinds, said)
            seen[" and ".join(sorted(kinds))] += 1
    assert seen.keys() >= {"", *WORDS}
