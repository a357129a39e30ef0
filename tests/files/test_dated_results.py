"""Result files of shops with a plant clock."""

import json
from dataclasses import replace

import pytest

import gpusched as gs
from gpusched.model.shop import plant_of, with_plant
from tests.report import plans


@pytest.fixture
def path(tmp_path):
    gs.save(plans.dated(), tmp_path / "plan.json")
    return tmp_path / "plan.json"


def test_the_file_keeps_the_clocks_times_and_adds_the_dates(path):
    document = json.loads(path.read_text())
    assert document["clock"] == {"begin": "2027-01-08T06:00:00", "unit": "hours"}
    assert [tuple(each.values())[-4:] for each in document["operations"][:4] + document["setups"]] == [
        (0, 8, "2027-01-08T06:00:00", "2027-01-08T14:00:00"),
        (8, 14, "2027-01-11T06:00:00", "2027-01-11T12:00:00"),
        (8.5, 10.5, "2027-01-11T06:30:00", "2027-01-11T08:30:00"),
        (14, 17, "2027-01-11T12:00:00", "2027-01-12T07:00:00"),
        (8, 8.5, "2027-01-11T06:00:00", "2027-01-11T06:30:00"),
    ]
    assert document["jobs"] == [
        {"job": "Door", "due_date": "2027-01-09", "columns": {"Customer": "Ames"}},
        {"job": "Gate", "due_date": "2027-01-12T12:00:00", "columns": {"Customer": "Byrd"}},
        {"job": "Sill", "due_date": None, "columns": {"Customer": ""}},
    ]
    assert gs.load_result(path, plans.dated().schedule.shop).value == 6


@pytest.mark.parametrize(
    ("old", "new", "fault"),
    [
        (
            '"begin": "2027-01-08',
            '"begin": "2027-01-07',
            "begins at 2027-01-07 06:00:00, but the shop at 2027-01-08",
        ),
        ('"hours"', '"minutes"', "counts minutes, but the shop hours"),
        ('"hours"', '"ages"', "unit 'ages'"),
        (
            "11T12:00:00",
            "11T13:00:00",
            "Operation 2 is dated 2027-01-11 06:00:00 to 2027-01-11 13:00:00, but",
        ),
        ("11T06:30:00", "09T06:30:00", "Operation 3 is dated 2027-01-09"),
        ("08T14:00:00", "08T14:00:00Z", 'Operation 1 must give "end_date" as a local date and time'),
        ("08T14:00:00", "soon", 'Operation 1 must give "end_date" as a local date and time'),
    ],
)
def test_dates_that_are_not_the_shops_are_refused(path, old, new, fault):
    path.write_text(path.read_text().replace(old, new))
    with pytest.raises(gs.InputError, match=fault):
        gs.load_result(path, plans.dated().schedule.shop)


def test_a_plan_that_runs_past_the_year_9999_keeps_its_numbers(path):
    plant = replace(plant_of(plans.dated().schedule.shop), promised=(), columns=(), undated=frozenset())
    gs.save(plans.in_order(with_plant(gs.FlowShop([[10**9, 1]]), plant)), path)
    assert json.loads(path.read_text())["operations"][0] == {
        "job": "1",
        "machine": "1",
        "start": 0,
        "end": 10**9,
    }
