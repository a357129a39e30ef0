"""Tables and summaries of hybrid shops and in real dates. `plans` spells out both schedules."""

import csv
import random
import re
from datetime import datetime, timedelta
from fractions import Fraction

import numpy as np
import openpyxl
import pytest

import gpusched as gs
from gpusched.cli.summary import describe
from gpusched.model.plant.calendar import DAY, Calendar, moment_at, second_of
from gpusched.model.plant.clock import PlantClock
from gpusched.model.plant.moments import Moments
from gpusched.model.plant.record import Plant
from gpusched.model.results.given_order import result_of_order
from gpusched.model.shop import plant_of, with_plant
from gpusched.report.calendar_axis import CalendarAxis
from gpusched.report.timeline import Spans
from tests.report import plans


def january(day, hour=0, minute=0):
    return datetime(2027, 1, day, hour, minute)


@pytest.fixture
def book(tmp_path):
    def read(result):
        gs.save(result, tmp_path / "plan.xlsx")
        return openpyxl.load_workbook(tmp_path / "plan.xlsx")

    return read


def test_a_hybrid_shops_tables_count_working_time(book):
    sheets = {sheet.title: list(sheet.values) for sheet in book(plans.hybrid())}
    assert sheets["Machines"] == [
        ("Machine", "Stage", "Start", "End", "Work", "Setups", "Idle", "Down", "Use %"),
        ("Saw", "Cut", 0, 9, 5, 2, 0, 2, 55.6),
        ("W1", "Weld", 2, 11, 5, 2, 0, 2, 55.6),
        ("W2", "Weld", 1, 4, 3, 0, 0, 0, 27.3),
    ]
    assert ("Door", "W1", 2, 7, 3, 1, 2, "Weld", "red", 0, None, None) in sheets["Operations"]
    assert sheets["Saw"][1:] == [
        ("#", "Job", "Family", "Setup start", "Setup", "Start", "End", "Duration", "Next", "Due", "Done"),
        (1, "Door", "red", None, None, 0, 2, 2, "W1", 7, None),
        (2, "Gate", "blue", 2, 2, 6, 9, 3, "W1", 10, None),
    ]
    facts = dict(sheets["Summary"])
    assert (facts["Downtime"], facts["Setups"]) == ("2 stops during the plan, 4 in all", "2 setups, 4 in all")
    assert facts["Bottleneck"] == "Cut, busy 78% of its working time, setups included; next is Weld at 50%"


def test_a_dispatch_list_follows_its_machine_and_not_the_order(book):
    shop = gs.HybridFlowShop(
        [[5, 1, 1], [None, 1, 1], [None, None, 0]], jobs=["A", "B", "C"], machines=["x", "y", "z"]
    )
    result = result_of_order(shop, "flowtime", shop.jobs, "arrival")
    assert [row[1] for row in list(book(result)["z"].values)[2:]] == ["C", "B", "A"]
    assert [shop.jobs[job] for job in result.order] == ["A", "B", "C"]


def test_the_workbook_has_date_cells_promised_dates_and_the_users_columns(book):
    sheets = book(plans.dated())
    assert sheets.sheetnames == ["Operations", "Jobs", "Machines", "Summary", "Saw", "Weld"]
    assert list(sheets["Jobs"].values) == [
        ("#", "Job", "Customer", "Start", "End", "Setups (h)", "Due", "Late (h)", "Days late"),
        (1, "Door", "Ames", january(8, 6), january(11, 12), 0, january(9), 6, 2),
        (2, "Gate", "Byrd", january(11, 6, 30), january(12, 7), 0.5, january(12, 12), 0, 0),
        (3, "Sill", None, january(11, 8, 30), january(12, 8), 0, None, 0, 0),
    ]
    assert ["hh" in cell.number_format for cell in sheets["Jobs"]["G"][1:3]] == [False, True]
    assert list(sheets["Machines"].values)[1] == ("Saw", january(8, 6), january(11, 9, 30), 11, 0.5, 0, 61.1)
    gate = (2, "Gate", "Byrd", january(11, 6), 0.5, january(11, 6, 30), january(11, 8, 30), 2, "Weld")
    assert list(sheets["Saw"].values)[3][:9] == gate
    assert (sheets["Saw"].print_title_rows, sheets["Saw"].page_setup.orientation) == ("$1:$2", "landscape")


def test_dates_need_no_due_dates_and_only_a_real_release_has_one(book):
    plant = Plant(plant_of(plans.dated().schedule.shop).clock)
    sheets = book(plans.in_order(with_plant(gs.FlowShop([[1, 1], [1, 1]], release=[0, 8]), plant)))
    assert [row[2] for row in sheets["Jobs"].values] == ["Release", None, january(11, 6)]
    assert list(sheets["2"].values)[3] == (2, "2", january(11, 7), january(11, 8), 1, None)


def test_after_now_the_lists_hold_what_is_left_and_nothing_is_compared(book):
    start = plans.dated()
    sheets = book(
        gs.solve(
            start.schedule.shop, start=start, now="2027-01-11 07:00", algorithm="neh", backend="reference"
        )
    )
    banner, _, *rows = sheets["Saw"].values
    assert (banner[0], [row[1] for row in rows]) == ("Saw: shop, from Mon 2027-01-11 07:00", ["Gate", "Sill"])
    assert {"Now", "Vs as listed"} & dict(sheets["Summary"].values).keys() == {"Now"}


def test_the_summary_and_the_frames_give_dates():
    lines = describe(plans.dated())
    assert {"Last end     Tue 2027-01-12 08:00", "Late jobs    1 of 3, by 6 h in all"} < set(lines)
    assert (
        " ".join(lines[-3].split()) == "1 Door Fri 2027-01-08 06:00 Mon 2027-01-11 12:00 0 Sat 2027-01-09 6 2"
    )
    pytest.importorskip("pandas", reason="pandas is not installed")
    jobs = plans.dated([("Note", ("a\nb", "", "007"))]).jobs_frame()
    assert (jobs["End"][0], jobs["Due"].isna().tolist()) == (january(11, 12), [False, False, True])
    assert jobs["Note"].tolist() == ["a\nb", "", "007"]


def test_the_users_text_stays_text(book, tmp_path):
    columns = [
        ("=A1", ("=1+1", "#N/A", "007")),
        ("End", ("2027-01-01", "<&>\x07", "Ł")),
        ("End", ("@a", "1", "2")),
    ]
    result = plans.dated(columns, ["=B2/[x]" + "y" * 40, "JOBS"])
    sheets = book(result)
    assert sheets.sheetnames[-2:] == ["=B2--x-" + "y" * 24, "JOBS 2"]
    assert {cell.data_type for sheet in sheets for row in sheet for cell in row} == {"s", "n", "d"}
    expected = [
        ("=A1", "End (given)", "End (given) (given)"),
        ("=1+1", "2027-01-01", "@a"),
        ("#N/A", r"<&>\x07", "1"),
        ("007", "Ł", "2"),
    ]
    assert [row[2:5] for row in sheets["Jobs"].values] == expected
    assert [row[2:5] for row in sheets["JOBS 2"].values][1:] == expected

    gs.save(result, tmp_path / "plan.csv")
    assert (tmp_path / "plan.csv").read_bytes().startswith(b"\xef\xbb\xbf")
    with (tmp_path / "plan.csv").open(encoding="utf-8-sig", newline="") as file:
        headings, first, *_ = csv.reader(file)
    assert (headings[-3], first[-3:]) == ("'=A1", ["'=1+1", "2027-01-01", "'@a"])
    assert first[2:5] == ["2027-01-08 06:00:00", "2027-01-08 14:00:00", "8"]


def test_a_notebook_shows_a_hybrid_shop_by_machine():
    text = plans.hybrid().schedule.shop._repr_html_().replace("</tr>", "\n")
    rows = [re.sub("<[^>]*>", " ", row).split() for row in text.split("<table>")[1].splitlines()]
    assert rows[:2] == [["Stage", "Cut", "Weld", "Weld"], ["Job", "Saw", "W1", "W2", "Release", "Due"]]
    assert rows[4] == ["Sill", "-", "9", "3", "1", "9"]


@pytest.mark.parametrize(
    ("unit", "decimals"), [("minutes", 0), ("minutes", 3), ("seconds", 1), ("hours", 16)]
)
def test_whole_columns_get_the_clocks_own_dates(unit, decimals):
    draw, nights = (
        random.Random(0),
        Calendar(tuple((day * DAY + 22 * 3600, day * DAY + 30 * 3600) for day in range(4))),
    )
    for begin in (january(4, 22), january(5, 1, 30), january(9)):
        clock = PlantClock(begin, unit, (nights,))
        shift = {"seconds": 28_800, "minutes": 480, "hours": 8}[unit] * 10**decimals
        ticks = [max(0, shift * k // 16 + draw.choice([0, 0, -1, 1, 5, 15])) for k in range(200)] + [
            0,
            13 * shift,
        ]
        moments, times = (
            Moments(clock, decimals, max(ticks)),
            [Fraction(each, 10**decimals) for each in ticks],
        )
        assert list(map(moment_at, moments.starts(ticks).tolist())) == list(map(clock.start_at, times))
        assert list(map(moment_at, moments.ends(ticks).tolist())) == list(map(clock.end_at, times))


@pytest.mark.parametrize(
    ("days", "labels"),
    [
        (0.5, [("06:00", "Wed 30 Dec"), ("07:00", "")]),
        (10, [("Wed 30", "Dec 2026"), ("Thu 31", ""), ("Fri 1", "Jan 2027")]),
        (30, [("30", "Dec 2026"), ("31", "")]),
        (100, [("Mon 4", "Jan 2027"), ("Mon 11", "")]),
        (400, [("Jan", "2027"), ("Feb", "")]),
        (30_000, [("Jan", "2030"), ("Jan", "2035")]),
    ],
)
def test_a_calendar_axis_has_marks_that_suit_its_length(days, labels):
    first = datetime(2026, 12, 30, 6)
    axis = CalendarAxis(second_of(first), second_of(first + timedelta(days)), Spans(*np.zeros((2, 0), int)))
    assert [(mark.label, mark.below) for mark in axis.marks(0.05)[: len(labels)]] == labels
