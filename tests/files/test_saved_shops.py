"""A saved shop loads as the same shop."""

import csv
import logging
import random
import re
from decimal import Decimal

import openpyxl
import pytest

import gpusched as gs
from gpusched.files import limits
from gpusched.files.tables import writing
from gpusched.model.shop import ticks_of
from tests.files.tables import DUE, JOBS, MACHINES, OPERATIONS, TIMES, with_cell, with_column

pytestmark = pytest.mark.slow

AWKWARD = [
    *("1", "2", "007", "1.10", "1e3", "-5", "1,5", "2026-03-01", "1:30", "nan", "-", "*", "all", "TRUE"),
    *("Due", "Total", "Weight", "Job", "Machine", "Time", "Available", "No-idle", "M1", "M10", "J1", "d"),
    *("saw", "SAW.", "Job (exact)", "Setup after 'Saw'", "Saw (min)", "Oven (h)", "From", "To", "Scenario"),
    *("=1+1", '="007"', "'=1+1", "+1", "@x", "a;=b", "#N/A", "# note", "```", "sep=;", "'a'", "50%", "%20"),
    *("a,b", "1;2;3;4;5;6", "1|2|3|4|5|6", "a\tb", 'a" ,b', " a", "a ", "a  b", "a\nb", "a\r\nb", "a\xa0b"),
    *("e\u0301", "\xe9", "\ufeffa", "a\0", "\x1b[0m", "\ud800", "_x000D_", "Żuraw", "订单", "\U0001f600"),
]
USUAL = ["Saw", "Drill", "Paint", "Gate", "Rail", "Rack", "Bench"]
PARTS = "jobs machines times routes due weights release setups no_idle blocking deviations low high"


def everything(shop):
    parts = {key: getattr(shop, key, None) for key in PARTS.split()}
    parts["ticks"], parts["decimals"] = ticks_of(shop).times, ticks_of(shop).decimals  # floats lose digits
    return type(shop), {
        key: part.tolist() if hasattr(part, "tolist") else part for key, part in parts.items()
    }


def random_shop(rng):
    n, m = rng.randint(1, 5), rng.randint(1, 4)
    least, most, places = rng.choice([(0, 20, 0), (0, 99, 0), (0, 9999, 3), (0, 9, 8), (10**15, 10**16, 12)])

    def numbers(*shape, plus=0):
        if shape:
            return [numbers(*shape[1:], plus=plus) for _ in range(shape[0])]
        return Decimal(rng.randint(least, most) + plus).scaleb(-places)

    def some(**options):
        return {key: option for key, option in options.items() if rng.random() < 0.3}

    jobs, machines = (rng.sample(rng.choice([AWKWARD, USUAL]), count) for count in (n, m))
    due = numbers(n, plus=rng.choice([-most, 0, 45_000]))
    shared = {"jobs": jobs, "machines": machines, **some(due=due, weights=numbers(n))}
    if rng.random() < 0.25:
        routes = [rng.sample(range(m), m), *(rng.choices(range(m), k=rng.randint(1, 5)) for _ in jobs[1:])]
        routes = [routes[0]] * n if rng.random() < 0.3 else routes
        return gs.NoWaitJobShop([[(k, numbers()) for k in route] for route in routes], **shared)
    times, rule = (
        numbers(n, m),
        {rng.choice(["no_idle", "blocking"]): rng.sample(range(m), rng.randint(1, m))},
    )
    shared |= some(release=numbers(n), setups=numbers(m, n, n), deviations=numbers(n, m), **rule)
    if rng.random() < 0.2:
        shared |= {"low": [[time / 2 for time in row] for row in times], "high": numbers(n, m, plus=most)}
    return gs.FlowShop(times, **shared)


@pytest.mark.parametrize(("suffix", "count"), [(".csv", 120), (".xlsx", 25)])
def test_any_shop_loads_again(tmp_path, caplog, suffix, count):
    path = tmp_path / f"week{suffix}"
    caplog.set_level(logging.INFO, "gpusched")
    for seed in range(count):
        shop = random_shop(random.Random(seed))
        caplog.clear()
        gs.save(shop, path)
        assert not caplog.records, seed
        assert everything(loaded := gs.load(path)) == everything(shop), seed
        assert (loaded.name, [record.levelname for record in caplog.records]) == ("week", ["INFO"]), seed


def test_names_stay_text_in_a_spreadsheet(tmp_path):
    shop = gs.FlowShop([[1] * len(AWKWARD)], jobs=["=1+1"], machines=AWKWARD)
    for name in ("shop.csv", "shop.xlsx"):
        gs.save(shop, tmp_path / name)
        assert everything(gs.load(tmp_path / name)) == everything(shop)
    with (tmp_path / "shop.csv").open(encoding="utf-8-sig", newline="") as file:
        assert not [cell for row in csv.reader(file) for cell in row if re.search(r"(^|;)\s*[=+@-]", cell)]
    sheet = openpyxl.load_workbook(tmp_path / "shop.xlsx").active
    assert {cell.data_type for row in sheet for cell in row} == {"s", "n"}


@pytest.mark.parametrize(
    ("options", "lines"),
    [
        ({"due": [9, 7.5]}, ["Job,Saw,Mill,Due", "A,4,2,9", "B,3,0.5,7.5"]),
        (
            {"no_idle": ["Mill"], "setups": [[[0, 5], [6, 0]], [[0, 7], [8, 0]]]},
            [
                "Job,Step,Machine,Time,No-idle,Setup after 'A',Setup after 'B'",
                *("A,1,Saw,4,no,0,6", "A,2,Mill,2,yes,0,8", "B,1,Saw,3,no,5,0", "B,2,Mill,0.5,yes,7,0"),
            ],
        ),
        (
            {"machines": ["Total", "a  b"]},
            [
                "Job (exact),Step,Machine,Time",
                *("'A',1,'Total',4", "'A',2,'a%20%20b',2", "'B',1,'Total',3", "'B',2,'a%20%20b',0.5"),
            ],
        ),
    ],
)
def test_the_layout_is_the_plainest_that_holds_the_shop(tmp_path, options, lines):
    shop = gs.FlowShop([[4, 2], [3, 0.5]], **{"jobs": ["A", "B"], "machines": ["Saw", "Mill"], **options})
    gs.save(shop, tmp_path / "shop.csv")
    assert (tmp_path / "shop.csv").read_text().splitlines() == lines


def test_what_a_table_cannot_hold_is_refused_by_name(tmp_path, monkeypatch):
    path = tmp_path / "shop.csv"
    path.write_text("kept")
    shop = gs.FlowShop(TIMES, jobs=JOBS, machines=MACHINES, due=DUE, no_idle=[1])
    with pytest.raises(gs.InputError, match=r"shop\.html: A shop is saved as \.json, \.csv or \.xlsx"):
        gs.save(shop, tmp_path / "shop.html")
    with pytest.raises(gs.InputError, match="no job visits, such as Mill"):
        gs.save(gs.NoWaitJobShop([[("Saw", 4)]], machines=["Saw", "Mill"]), path)
    monkeypatch.setattr(writing, "RULE_HEADINGS", {})  # a rule that the writer has not been told of
    with pytest.raises(gs.InputError, match="cannot hold its no_idle"):
        gs.save(shop, path)
    monkeypatch.setattr(limits, "MAX_LINES", 3)
    with pytest.raises(gs.InputError, match="limit of 3 lines"):
        gs.save(shop, path)
    assert [(each.name, each.read_text()) for each in tmp_path.iterdir()] == [("shop.csv", "kept")]


NO_IDLE = with_column(OPERATIONS, "no idle", ["", "Yes", "no"] + [""] * 12)
NO_WAIT = with_column(OPERATIONS, "No-wait", ["yes"] * 15)


def test_rules_may_be_written_by_hand(load_rows):
    assert load_rows(NO_IDLE).no_idle == (1,)
    assert load_rows(NO_IDLE, ignore="no idle").no_idle == ()
    assert load_rows(NO_WAIT).routes == load_rows(OPERATIONS, no_wait=True).routes
    assert load_rows(NO_WAIT, no_wait=True).routes == load_rows(NO_WAIT).routes


def test_the_letter_case_of_headings_does_not_matter(load_rows):
    headings = ["JOB (EXACT)", "MACHINE", "TIME", "SETUP AFTER 'A'", "setup after 'B'"]
    shop = load_rows([headings, ["'A'", "'Total'", 4, 0, 6], ["'B'", "'Total'", 3, 5, 0]])
    assert (shop.jobs, shop.machines, shop.setups.tolist()) == (("A", "B"), ("Total",), [[[0, 5], [6, 0]]])


@pytest.mark.parametrize(
    ("rows", "options", "cause"),
    [
        (with_cell(NO_IDLE, 5, 3, "no"), {}, "Row 6, column D .* unlike an earlier row for Drill"),
        (with_cell(NO_IDLE, 5, 3, "often"), {}, "should hold yes or no"),
        (with_column(NO_IDLE, "No-wait", ["yes"] * 15), {}, "no-wait shop cannot have no-idle"),
        (NO_IDLE, {"no_wait": True}, "no-wait shop cannot have no-idle"),
        (NO_WAIT, {"no_idle": "Saw"}, "No-wait column, so leave out --no-idle"),
        (with_column(OPERATIONS, "Setup after 'Gate'", [1] * 15), {}, "headed Setup after 'Rail, long'"),
        (with_column(OPERATIONS, "Setup after 'Door'", [1] * 15), {}, "names no job"),
    ],
)
def test_faulty_rules_are_refused(load_rows, rows, options, cause):
    with pytest.raises(gs.InputError, match=cause):
        load_rows(rows, **options)
