"""A hybrid shop's plan keeps its machines and sequences, as a start and in a comparison's record."""

import json
from dataclasses import replace

import numpy as np
import pytest

import gpusched as gs
from gpusched.errors import ScheduleError
from gpusched.model.results.result import score_of
from gpusched.model.schedule import schedule_of_solution
from gpusched.model.start import solution_of as solution_following
from gpusched.study.comparison.records import checked_run, record_of
from tests import hybrid_oracle as oracle
from tests.hybrid_shops import in_users_units, random_plan, random_spec, shop_of, solution_of, timetable_of

QUICK = {"algorithm": "neh", "backend": "reference"}


def lines(times, **options):
    return gs.HybridFlowShop(times, [0] * len(times[0]), **options)


@pytest.mark.parametrize("seed", range(15))
def test_a_start_keeps_its_machines_and_sequences(seed, tmp_path):
    spec, objective = random_spec(seed), oracle.OBJECTIVES[seed % 5]
    shop, plan = shop_of(spec), random_plan(spec, seed)
    start = schedule_of_solution(shop, solution_of(spec, plan))
    planned = oracle.earliest(spec, plan)
    assert timetable_of(spec, schedule_of_solution(shop, solution_following(shop, start))) == planned

    result = gs.solve(shop, objective, start=start, **QUICK)
    value = oracle.value(spec, objective, oracle.ends_of(planned))
    assert score_of(result).exact <= in_users_units(spec, objective, value)
    gs.save(result, tmp_path / "plan.json")
    again = gs.solve(shop, start=tmp_path / "plan.json", **QUICK)
    assert again.history[0].value == result.value


@pytest.mark.parametrize("seed", range(20))
def test_new_jobs_delay_no_planned_one_and_lost_operations_find_a_machine(seed):
    spec = random_spec(seed, 5, setups=seed % 2, families=True)
    own = {
        key: getattr(spec, key) and getattr(spec, key)[:3] for key in ("times", "release", "due", "weights")
    }
    before = replace(spec, families=spec.families and spec.families[:3], **own)
    plan = random_plan(before, seed)
    start = schedule_of_solution(shop_of(before), solution_of(before, plan))

    def following(spec):
        return timetable_of(
            spec, schedule_of_solution(shop_of(spec), solution_following(shop_of(spec), start))
        )

    assert [each for each in following(spec) if each.job < 3] == oracle.earliest(before, plan)
    lost = next(k for k in spec.machines if plan[k])
    spare = [[1 if k != lost and time is None else time for k, time in enumerate(row)] for row in spec.times]
    if len(spec.machines) > 1:
        changed = replace(spec, times=[[*row[:lost], None, *row[lost + 1 :]] for row in spare])
        timetable = following(changed)
        assert not oracle.faults(changed, timetable)
        for machine, jobs in enumerate(oracle.plan_of(changed, timetable)):
            assert machine == lost or [job for job in jobs if job in plan[machine]] == plan[machine]


def test_jobs_and_machines_are_matched_by_name(caplog):
    old = lines([[2, 2, 2]] * 4, jobs=[*"abcd"], machines=[*"xyz"])
    start = schedule_of_solution(old, [[[2], [0], [1], [0]], [[0], [0], [0], [1]]])
    shop = lines([[2, 2]] * 4, jobs=[*"edba"], machines=[*"yx"])
    result = gs.solve(shop, start=start, **QUICK)
    assert result.schedule.machine.ravel().tolist() == [0, 1, 1, 0]
    assert caplog.messages == [
        "Dropped 1 job of the start that the shop does not have: c.",
        "Inserted 1 job that the start does not have: e.",
        "Chose a new machine for 1 operation, since the start names none that can be used: of job a.",
    ]


def undecodable():
    """It ends at 3. Each machine's first job would end sooner on the other, so no order gives it."""
    setups = 9 - 9 * np.stack([np.eye(4, dtype=int)] * 2)
    setups[0, 0, 2] = setups[1, 1, 3] = 0
    shop = lines([[2, 1], [1, 2], [1, None], [None, 1]], setups=setups)
    return schedule_of_solution(shop, [[[0], [1], [0], [1]], [[0], [0], [1], [1]]])


def test_a_record_holds_a_schedule_that_no_order_stands_for():
    start = undecodable()
    shop, labels = start.shop, {"instance": "shop", "method": "neh", "seed": 0, "best_known": None}
    record = json.loads(json.dumps(record_of(gs.solve(shop, start=start, **QUICK), "neh", 0)))
    assert record["sequences"] == [["1", "3"], ["2", "4"]]
    assert checked_run(record, shop, "makespan", **labels).value == 3 < gs.solve(shop, **QUICK).value
    for damage in ("13", "13 2", "13 214", "14 23", "31 24", "13 25"):
        with pytest.raises(ScheduleError):
            checked_run(record | {"sequences": [*map(list, damage.split())]}, shop, "makespan", **labels)
