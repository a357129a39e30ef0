"""From what a reader has found to a shop: its unit, its dates and its class."""

from datetime import date, datetime
from fractions import Fraction

import pytest

import gpusched as gs
from gpusched.files.plant import assembly
from gpusched.files.plant.assembly import make_shop
from gpusched.files.plant.durations import Duration
from gpusched.files.plant.findings import Findings
from gpusched.files.plant.shifts import read_shifts
from gpusched.files.plant_options import PlantOptions
from gpusched.model.shop import plant_of, with_plant

FRIDAY = {"begin": "2027-01-08 06:00", "shifts": "Mon-Fri 06:00-14:00", "unit": "h"}
EARLY, LATE = read_shifts("Mon-Fri 06:00-14:00"), read_shifts("Mon-Fri 10:00-18:00")


def shop_of(options, times=((1, 2), (3, 4)), **more):
    return make_shop(Findings("shop", ["A", "B"], ["Cut", "Weld"], times, **more), PlantOptions(**options))


def test_dates_become_times_on_the_clock():
    due, release = [date(2027, 1, 11), date(2027, 1, 6)], [date(2027, 1, 11), datetime(2027, 1, 7, 9)]
    shop = shop_of(FRIDAY, due=due, release=release, columns=[("Customer", ["007", "=1"])])
    assert type(shop) is gs.FlowShop
    assert (shop.due.tolist(), shop.release.tolist()) == ([16, -8], [8, 0])
    assert (plant_of(shop).promised, plant_of(shop).columns) == (tuple(due), (("Customer", ("007", "=1")),))


@pytest.mark.parametrize(
    "more",
    [{"times": [[1, None], [3, 4]]}, {"stages": ["Any", "Any"]}, {"shifts": [LATE, None]}],
)
def test_what_makes_a_shop_hybrid(more):
    assert type(shop_of(FRIDAY, **more)) is gs.HybridFlowShop


def test_a_repair_that_is_over_leaves_a_flow_shop():
    assert type(shop_of(FRIDAY, closed=[[(datetime(2027, 1, 4), datetime(2027, 1, 5))], []])) is gs.FlowShop


def test_a_machine_that_rests_while_another_works_has_downtime():
    cut, weld = shop_of(FRIDAY, [[8, 8]] * 2, shifts=[None, LATE]).downtime
    assert (cut[:2], weld[:2]) == (((8, 12), (20, 24)), ((0, 4), (12, 16)))


def test_several_units_count_in_minutes():
    row = [Duration(2, "hours"), Duration(90, "seconds")]
    shop = shop_of({}, [row, row], setups={(1, "A", "B"): Duration(Fraction(1, 3), "hours")})
    assert (shop.times.tolist(), shop.setups[1, 0, 1]) == ([[120, 1.5]] * 2, 20)
    assert plant_of(shop).unit == "minutes"


def test_hours_give_way_to_minutes_before_a_date_is_rounded(caplog):
    shop = shop_of(FRIDAY, due=[datetime(2027, 1, 8, 6, 20), 2])
    assert (shop.times.tolist(), shop.due.tolist()) == ([[60, 120], [180, 240]], [20, 120])
    assert "Values count minutes" in caplog.text


def test_due_dates_that_all_lie_at_midnight_are_days():
    assert shop_of(FRIDAY, due=[datetime(2027, 1, 8), datetime(2027, 1, 11)]).due.tolist() == [8, 16]


def test_a_job_with_no_due_date_is_never_late():
    shop = shop_of(FRIDAY, due=[None, date(2027, 1, 7)])
    assert gs.solve(shop, objective="tardiness", algorithm="neh", backend="reference").value == 7
    assert plant_of(shop).undated == {0}


@pytest.mark.parametrize(
    ("options", "more", "message"),
    [
        ({"unit": "h"}, {"due": [1, date(2027, 1, 8)]}, "job B is a date.*--begin"),
        ({"shifts": "24/5"}, {}, "--begin"),
        ({"begin": "today"}, {}, "--unit"),
        ({"begin": "today"}, {"setups": {(0, "A", "B"): Duration(5, "minutes")}}, "--unit"),
        ({}, {"times": [[Duration(2, "hours", True), 14]] * 2}, "--unit"),
        ({"unit": "h"}, {"times": [[Duration(2, "minutes")] * 2] * 2}, "headings say minutes"),
        (FRIDAY | {"unit": "days"}, {}, "give them in hours"),
        (FRIDAY, {"shifts": [EARLY, LATE]}, "--shifts cannot apply"),
        (FRIDAY, {"due": [46395, 46398]}, "date as a number"),
        (FRIDAY, {"due": [date.max] * 2}, "job A lies in the year 9999"),
        (FRIDAY, {"times": [[10**7, 1]] * 2, "shifts": [None, LATE]}, "check the"),
    ],
)
def test_refusals(options, more, message):
    with pytest.raises(gs.InputError, match=message):
        shop_of(options, **more)


def test_a_long_list_of_downtime_is_cut_and_no_schedule_may_outlast_it(monkeypatch):
    monkeypatch.setattr(assembly, "_FEW_PAUSES", 10)
    more = {"times": [[80, 80]] * 2, "stages": ["Any", "Any"], "shifts": [None, LATE]}
    shop = shop_of(FRIDAY, **more)
    assert 80 <= plant_of(shop).horizon < 160  # each machine has one job, but not both
    assert gs.solve(shop, algorithm="neh", backend="reference").value == 120

    slow = shop_of(FRIDAY, **more | {"times": [[800, 800]] * 2})
    short = gs.HybridFlowShop(slow.times, slow.stages, downtime=shop.downtime)
    with pytest.raises(gs.ScheduleError, match="listed shifts"):
        gs.solve(with_plant(short, plant_of(shop)), algorithm="neh", backend="reference")
