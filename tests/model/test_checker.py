"""The checker passes every feasible schedule, and catches each kind of seeded fault."""

from dataclasses import replace
from fractions import Fraction

import numpy as np
import pytest

import gpusched as gs
from gpusched.model.checking.reported import Operation, ReportedSchedule, reported_faults
from gpusched.model.schedule import earliest_schedule
from tests.checking import faults_of

SHOP = gs.FlowShop(
    [[3, 2], [1, 4]], release=[0, 1], due=[6, 9], weights=[2, 1], jobs=["A", "B"], machines=["X", "Y"]
)
SPANS = {"BX": (1, 2), "BY": (2, 6), "AX": (2, 5), "AY": (6, 8)}
HAIR = Fraction(1, 10**30)


def claim(spans=(), **changes):
    operations = [Operation(*names, *span) for names, span in (SPANS | dict(spans)).items() if span]
    return replace(ReportedSchedule("makespan", 8, 7, False, ["B", "A"], operations), **changes)


@pytest.mark.parametrize(
    "sound",
    [
        claim(),
        claim(objective="flowtime", value=21),
        claim(objective="tardiness", value=4, lower_bound=0),
        claim(lower_bound=8, optimal=True),
        claim(lower_bound=None, optimal=None),
        claim(operations=claim().operations[::-1]),
        claim({"AX": (2 + HAIR, 5 + HAIR)}),
        claim({"AY": (10**30, 10**30 + 2)}, value=10**30 + 2),
    ],
)
def test_feasible_schedules_pass(sound):
    assert list(reported_faults(SHOP, sound)) == []


@pytest.mark.parametrize(
    ("faulty", "fault"),
    [
        (claim(order=["B"]), "The order lacks job A."),
        (claim(order=["B", "A", "B"]), "The order holds job B twice."),
        (claim(order=["B", "A", "C"]), "The order holds 'C', which is no job of this shop."),
        (claim(order=["A", "B"]), "Machine X starts job B at 1, before it ends job A at 5."),
        (claim({"AX": None}), "Job A has no operation on machine X."),
        (
            claim(operations=[*claim().operations, Operation("A", "X", 2, 5)]),
            "Job A has 2 operations on machine X.",
        ),
        (claim({"CX": (9, 9)}), "Operation 5 is for 'C', which is no job of this shop."),
        (claim({"AZ": (9, 9)}), "Operation 5 is on 'Z', which is no machine of this shop."),
        (claim({"AX": (2, 4)}), "Job A is on machine X from 2 to 4, but its time there is 3."),
        (claim({"BX": (0, 1)}), "Job B starts at 0, before its release at 1."),
        (claim({"AX": (4, 7)}), "Job A starts on machine Y at 6, before it leaves machine X at 7."),
        (claim({"AY": (5, 7)}, value=7), "Machine Y starts job A at 5, before it ends job B at 6."),
        (claim(value=9), "The schedule's makespan is 8, not 9."),
        (claim(value=8 + HAIR), f"The schedule's makespan is 8, not 8.{1:030d}."),
        (claim(objective="flowtime", value=22), "The schedule's flowtime is 21, not 22."),
        (claim(objective="tardiness", value=2), "The schedule's tardiness is 4, not 2."),
        (claim(lower_bound=9), "The lower bound 9 is above the value 8."),
        (claim(optimal=True), "The result is called optimal, but its lower bound 7 is below its value 8."),
        (claim(optimal=True, lower_bound=None), "The result is called optimal, but gives no lower bound."),
        (claim(lower_bound=8), "The result is called not optimal, but its lower bound equals its value 8."),
        (
            claim({"AY": (7, 9)}, value=9, lower_bound=9, optimal=True),
            "The lower bound 9 is false: without needless waits, the same order gives 8.",
        ),
    ],
)
def test_each_kind_of_fault_is_named(faulty, fault):
    assert next(reported_faults(SHOP, faulty)) == fault


def test_a_zero_time_is_still_a_visit_in_its_turn():
    start = np.array([[0], [2]])
    faults = faults_of(gs.FlowShop([[5], [0]]), "makespan", [0, 1], start, np.array([[5], [2]]), 5)
    assert list(faults) == ["Machine 1 starts job 2 at 2, before it ends job 1 at 5."]


@pytest.mark.parametrize("seed", range(10))
def test_no_operation_of_an_earliest_schedule_can_move_earlier_unnoticed(seed):
    rng = np.random.default_rng(seed)
    shop = gs.FlowShop(rng.integers(0, 4, (5, 3)), release=rng.integers(0, 9, 5))
    order = rng.permutation(5).tolist()
    schedule = earliest_schedule(shop, order)
    for cell in range(-1, 15):
        shift = (np.arange(15) == cell).reshape(5, 3)
        start, end = schedule.start - shift, schedule.end - shift
        faults = faults_of(shop, "makespan", order, start, end, int(end[:, -1].max()))
        assert bool(faults) == shift.any()
