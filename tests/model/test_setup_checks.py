"""The checker catches each kind of seeded fault in setups and continuity."""

from dataclasses import replace
from fractions import Fraction

import numpy as np
import pytest

import gpusched as gs
from gpusched.model.checking.reported import Operation, ReportedSchedule, reported_faults
from gpusched.model.checking.reported_setups import Setup
from gpusched.model.schedule import earliest_schedule
from tests.checking import faults_of
from tests.shops import RULES, random_orders, random_shop

SHOP = gs.FlowShop(
    [[3, 2, 1], [1, 1, 1]],
    setups=[[[0, 9], [2, 0]], [[0, 9], [0.5, 0]], [[0, 9], [0, 0]]],
    release=[4, 0],
    no_idle=["Y"],
    jobs=["A", "B"],
    machines=["X", "Y", "Z"],
)
HALF, HAIR = Fraction(1, 2), Fraction(1, 10**30)
SPANS = {"BX": (0, 1), "AX": (4, 7), "BY": (11 * HALF, 13 * HALF), "AY": (7, 9), "BZ": (7, 8), "AZ": (9, 10)}
ON_X, ON_Y = Setup("X", "B", "A", 1, 3), Setup("Y", "B", "A", 13 * HALF, 7)


def claim(spans=(), **changes):
    operations = [Operation(*names, *span) for names, span in (SPANS | dict(spans)).items()]
    return replace(
        ReportedSchedule("makespan", 10, None, None, ["B", "A"], operations, [ON_X, ON_Y]), **changes
    )


@pytest.mark.parametrize(
    "sound",
    [
        claim(),
        claim(setups=None),
        claim(setups=[ON_Y, ON_X._replace(start=2, end=4), Setup("Z", "B", "A", 8, 8)]),
        claim({"BZ": (8, 9)}, rules={"no_idle": ["Z"]}),
    ],
)
def test_feasible_schedules_pass(sound):
    assert list(reported_faults(SHOP, sound)) == []


@pytest.mark.parametrize(
    ("faulty", "fault"),
    [
        (claim({"BX": (2, 3)}), "Machine X has 1 between jobs B and A, but the setup takes 2."),
        (claim({"BY": (6, 7)}), "Machine Y has 0 between jobs B and A, but the setup takes 0.5."),
        (claim({"BX": (1 + HAIR, 2 + HAIR)}), "Machine X has 1.999"),
        (claim({"BY": (1, 2)}), "Machine Y may not stand idle, but does for 4.5 between jobs B and A."),
        (claim({"BY": (11 * HALF - HAIR, 13 * HALF - HAIR)}), "Machine Y may not stand idle"),
        (claim(rules={"no_idle": ["Z"]}), "Machine Z may not stand idle, but does for 1 "),
        (claim(rules={"no_idle": ["W"]}), "The no-idle machine 'W' is no machine"),
        (claim(setups=[ON_X]), "from job B to job A on machine Y is not listed"),
        (claim(setups=[ON_X, ON_Y, ON_X]), "on machine X is listed more than once"),
        (claim(setups=[ON_X._replace(end=2), ON_Y]), "on machine X runs from 1 to 2, but takes 2."),
        (claim(setups=[ON_X._replace(start=0, end=2), ON_Y]), "the machine is free only from 1 to 4."),
        (claim(setups=[ON_X._replace(start=3, end=5), ON_Y]), "the machine is free only from 1 to 4."),
        (claim(setups=[ON_X, ON_Y, Setup("X", "A", "B", 7, 16)]), "Setup 3 is from 'A' to 'B' on 'X', but"),
    ],
)
def test_each_fault_is_named(faulty, fault):
    (found,) = reported_faults(SHOP, faulty)
    assert fault in found


@pytest.mark.parametrize("rules", RULES)
def test_no_operation_of_an_earliest_schedule_can_start_sooner(rules):
    for seed in range(10):
        shop = random_shop(seed, 5, 3, **RULES[rules])
        order = random_orders(seed, 1, 5)[0].tolist()
        schedule = earliest_schedule(shop, order)

        def faults(shift, shop=shop, order=order, schedule=schedule):
            start, end = schedule.start - shift, schedule.end - shift
            return faults_of(shop, "makespan", order, start, end, int(end.max()))

        assert not faults(0)
        assert all(map(faults, np.eye(15, dtype=int).reshape(15, 5, 3)))
        for machine in shop.no_idle:
            assert faults(np.arange(3) == machine)
