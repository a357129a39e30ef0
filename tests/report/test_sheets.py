"""The CSV file and the workbook, read back."""

import csv
import zipfile

import openpyxl
import pytest

import gpusched as gs
from gpusched.report import workbook
from tests import no_wait_oracle, oracle
from tests.report import plans
from tests.shops import RULES, random_job_shop, random_orders, random_shop


@pytest.fixture
def sheets(tmp_path):
    """Saves a result as a workbook, and gives each sheet's rows."""

    def read(result):
        gs.save(result, tmp_path / "plan.xlsx")
        return {sheet.title: list(sheet.values) for sheet in openpyxl.load_workbook(tmp_path / "plan.xlsx")}

    return read


@pytest.fixture
def csv_rows(tmp_path):
    def read(result):
        gs.save(result, tmp_path / "plan.csv")
        with (tmp_path / "plan.csv").open(encoding="utf-8-sig", newline="") as file:
            return list(csv.reader(file))[1:]

    return read


def test_the_csv_file_keeps_its_layout(tmp_path):
    gs.save(plans.small(), tmp_path / "plan.csv")
    assert (tmp_path / "plan.csv").read_bytes() == (
        b"Job,Machine,Start,End,Duration,Position,Step,Setup,Setup start,Setup end\r\n"
        b"Gate,Saw,1,5,4,1,1,0,,\r\n"
        b"Gate,Weld,5,11,6,1,2,0,,\r\n"
        b"Door,Saw,7,13,6,2,1,2,5,7\r\n"
        b"Door,Weld,14,19,5,2,2,3,11,14\r\n"
    )


def test_the_workbook_sums_up_jobs_and_machines(sheets):
    book = sheets(plans.small())
    assert list(book) == ["Operations", "Jobs", "Machines", "Summary"]
    assert book["Jobs"] == [
        ("#", "Job", "Release", "Start", "End", "Setups", "Due", "Late", "Weight"),
        (1, "Gate", 1, 1, 11, 0, 13, 0, 1),
        (2, "Door", 0, 7, 19, 5, 16, 3, 1.5),
    ]
    assert book["Machines"] == [
        ("Machine", "Start", "End", "Work", "Setups", "Idle", "Use %"),
        ("Saw", 1, 13, 10, 2, 0, 55.6),
        ("Weld", 5, 19, 11, 3, 0, 61.1),
    ]
    assert {("Tardiness", "4.5 (schedule checked)"), ("Late jobs", "1 of 2, by 3 in all")} < set(
        book["Summary"]
    )


def test_blocked_time_has_its_columns_and_is_not_idle_time(sheets):
    result = plans.blocked()
    book = sheets(result)
    assert [row[7:] for row in book["Operations"] if row[1] != "Weld"] == [
        ("Setup", "Setup start", "Setup end", "Blocked", "Blocked start", "Blocked end"),
        (0, None, None, 0, None, None),
        (1, 2, 3, 4, 5, 9),
        (1, 9, 10, 2, 12, 14),
    ]
    assert [row[-2:] for row in book["Jobs"]] == [("Setups", "Blocked"), (0, 0), (1, 4), (1, 2)]
    assert book["Machines"] == [
        ("Machine", "Start", "End", "Work", "Setups", "Blocked", "Idle", "Use %"),
        ("Saw", 0, 14, 6, 2, 6, 0, 35.3),
        ("Weld", 2, 17, 15, 0, 0, 0, 88.2),
    ]
    assert ("Blocked", "2 operations, 6 in all") in book["Summary"]


def test_a_shop_with_blocking_has_the_column_even_if_no_job_is_blocked(sheets):
    book = sheets(plans.in_order(gs.FlowShop([[1, 2]], blocking=[0])))
    assert [row[-1] for row in book["Jobs"]] == ["Blocked", 0]


@pytest.mark.parametrize("rules", [{}, *RULES.values()], ids=["plain", *RULES])
def test_a_flow_shops_rows_are_the_oracles(rules, sheets, csv_rows):
    shop, order = random_shop(1, 7, 4, longest=9, **rules), random_orders(1, 1, 7)[0].tolist()
    ends, expected = oracle.ends(shop, order), []
    for position, job in enumerate(order):
        for k, (end, time) in enumerate(zip(ends[position], shop.times[job].tolist(), strict=True)):
            row = (shop.jobs[job], shop.machines[k], end - time, end, time, position + 1, k + 1)
            if shop.setups is not None:
                setup, free = int(shop.setups[k, order[position - 1], job]), ends[position - 1][k]
                row += (setup, free, free + setup) if position and setup else (0, None, None)
            expected.append(row)
    result = plans.in_order(shop, order)
    book = sheets(result)
    assert book["Operations"][1:] == expected
    assert csv_rows(result) == [["" if cell is None else str(cell) for cell in row] for row in expected]
    for k, (*_, idle, _) in enumerate(book["Machines"][1:]):
        own = expected[k :: shop.num_machines]
        busy = sum(row[4] + sum(row[7:8]) for row in own)
        assert idle == own[-1][3] - own[0][2] - busy
        assert idle == 0 or k not in shop.no_idle


def test_a_job_shop_has_a_row_for_each_step_of_each_route(sheets):
    shop = random_job_shop(0, 6, 3)
    starts, expected = no_wait_oracle.super_active(shop.routes, range(6)), set()
    for job, route in enumerate(shop.routes):
        start = starts[job]
        for step, (machine, time) in enumerate(route, start=1):
            expected.add((shop.jobs[job], shop.machines[machine], start, start + time, step))
            start += time
    rows = sheets(plans.in_order(shop))["Operations"][1:]
    assert sorted((*row[:4], row[6]) for row in rows) == sorted(expected)


def test_a_machine_that_no_route_visits_has_no_start(sheets):
    assert sheets(plans.corner_cases()["job shop"])["Machines"][-1] == ("unused", None, None, 0, 0, 0)


def test_no_digit_is_lost(sheets, csv_rows):
    start, end = "100000000000000000.4", "100000000000000000.8"
    assert csv_rows(plans.huge())[1][2:5] == [start, end, "0.4"]
    book = sheets(plans.huge())
    assert book["Operations"][2][2:5] == (start, end, 0.4)
    assert book["Jobs"][1][-1] == "1000000000000000000.8"


def test_names_are_text_in_the_workbook(sheets, tmp_path):
    book = sheets(plans.oddly_named())
    assert [row[1] for row in book["Jobs"][1:]] == plans.SHOWN_NAMES
    sheets(plans.in_order(gs.FlowShop([[1]], jobs=["#N/A"], machines=["=A1"], name="=A2", no_idle="all")))
    cells = [
        cell for sheet in openpyxl.load_workbook(tmp_path / "plan.xlsx") for row in sheet for cell in row
    ]
    assert {cell.data_type for cell in cells} == {"s", "n"}


def test_a_name_is_not_taken_for_a_character_code(tmp_path):
    gs.save(plans.in_order(gs.FlowShop([[1]], jobs=["_x0041_"])), tmp_path / "plan.xlsx")
    with zipfile.ZipFile(tmp_path / "plan.xlsx") as book:
        assert any(b">_x005F_x0041_<" in book.read(part) for part in book.namelist())


def test_names_are_text_in_the_csv_file(csv_rows, tmp_path):
    assert [row[0] for row in csv_rows(plans.oddly_named())[::2]] == ["'=1+1", *plans.SHOWN_NAMES[1:]]
    assert (tmp_path / "plan.csv").read_bytes().startswith(b"\xef\xbb\xbfJob,")
    shop = gs.FlowShop([[1]] * 6, jobs=["+A1", "-A1", " =A1", "\t=A1", "a;=A1", "a-b=c"], machines=["@A1"])
    rows = csv_rows(plans.in_order(shop))
    assert [row[0] for row in rows] == ["'+A1", "'-A1", "' =A1", r"\t=A1", "a;'=A1", "a-b=c"]
    assert rows[0][1] == "'@A1"


def test_rows_beyond_a_sheets_limit_go_on_to_the_next(sheets, monkeypatch):
    whole = sheets(plans.small())["Operations"]
    monkeypatch.setattr(workbook, "_MOST_ROWS", 2)
    book = sheets(plans.small())
    assert list(book)[:3] == ["Operations", "Operations 2", "Jobs"]
    assert (book["Operations"], book["Operations 2"]) == (whole[:3], [whole[0], *whole[3:]])
