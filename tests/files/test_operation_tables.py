"""Tables with a row per operation, and the tables of setups and of scenarios."""

import logging
import random
import re
from decimal import Decimal
from pathlib import Path

import numpy as np
import pytest

import gpusched as gs
from gpusched.files.loading import load_scenarios
from tests.files.layouts import LAYOUTS
from tests.files.tables import (
    DUE,
    JOBS,
    MACHINES,
    OPERATIONS,
    PLAIN,
    PLAIN_FACTS,
    TIMES,
    as_csv,
    as_xlsx,
    facts,
    with_cell,
    with_column,
)

FLAT = [time for row in TIMES for time in row]
STEPPED = with_column(OPERATIONS, "Step", [10, 20, 100] * 5, at=1)
RANGED = with_column(with_column(OPERATIONS, "Low", [t / 2 for t in FLAT]), "High", [t + 3 for t in FLAT])
ROUTES = [["Job", "Machine", "Time"], ["A", "Vat", 2], ["B", "Oven", 4], ["A", "Oven", 1.5], ["A", "Vat", 3]]


@pytest.mark.parametrize(
    "headings",
    [
        ["job_id", "stage_id", "processing_time"],
        ["Order no", "Work center", "Duration (min)"],
        ["Site", "Crew", "Days"],
        ["Site", "Task", "Duration"],
        ["Product", "Operation", "Minutes"],
        ["Zlecenie", "Maszyna", "Czas"],
        ["Työ", "Machine", "p"],
    ],
)
def test_usual_headings(load_rows, headings):
    assert facts(load_rows([headings, *OPERATIONS[1:]])) == PLAIN_FACTS


@pytest.mark.parametrize(
    "rows",
    [
        [row[::-1] for row in OPERATIONS],
        [OPERATIONS[0], *sorted(OPERATIONS[1:], key=lambda row: MACHINES.index(row[1]))],
        with_column(OPERATIONS, "ID", range(1, 16), at=0),
        with_column(OPERATIONS, "Operation", ["Cutting", "Boring", "Coating"] * 5, at=1),
        with_column(OPERATIONS, "Machine no", [7, 3, 5] * 5, at=1),
        with_cell(with_cell(OPERATIONS, 1, 1, "SAW."), 7, 0, "Z\u0307uraw"),
        [*OPERATIONS, ["Total", "", sum(FLAT)]],
        [*OPERATIONS[:4], ["Gate", "Total", 29], *OPERATIONS[4:]],
    ],
)
def test_other_arrangements_give_the_same_shop(load_rows, rows):
    assert facts(load_rows(rows)) == PLAIN_FACTS


@pytest.mark.parametrize(
    ("heading", "steps"),
    [
        ("Step", [10, 20, 100]),
        ("Op no", [0, 1, 2]),
        ("task_id", [0, 1, 2]),
        ("Order", [1, 2, 3]),
        ("Operation", ["Op5", "Op10", "Op15"]),
    ],
)
def test_steps_give_the_sequence_of_shuffled_rows(load_rows, heading, steps):
    headings, *rows = with_column(OPERATIONS, heading, steps * 5)
    random.Random(1).shuffle(rows)
    shop = load_rows([headings, *rows])
    assert list(shop.machines) == MACHINES
    assert dict(zip(shop.jobs, shop.times.tolist(), strict=True)) == dict(zip(JOBS, TIMES, strict=True))


def test_numbered_stages_are_machines_in_that_sequence(load_rows):
    shop = load_rows([["Job", "Stage", "Time"], ["A", 2, 5], ["A", 1, 6], ["B", 1, 7], ["B", 2, 8]])
    assert (shop.machines, shop.times.tolist()) == (("1", "2"), [[6, 5], [7, 8]])


@pytest.mark.parametrize("cells", [lambda due: [due] * 3, lambda due: ["", "", due]])
def test_a_due_date_stands_once_or_in_each_row(load_rows, cells):
    assert (
        load_rows(with_column(OPERATIONS, "Due", [c for due in DUE for c in cells(due)])).due.tolist() == DUE
    )


@pytest.mark.parametrize(
    "headings",
    [
        ["Likely", "Low", "High"],
        ["Most likely (days)", "Optimistic (days)", "Pessimistic (days)"],
        ["duration", "duration_min", "duration_max"],
        ["Time", "Min time", "Max time"],
    ],
)
def test_low_likely_and_high_times(load_rows, headings):
    shop = load_rows([["Job", "Machine", *headings], *RANGED[1:]])
    assert (shop.times.tolist(), (2 * shop.low).tolist(), (shop.high - 3).tolist()) == (TIMES,) * 3


@pytest.mark.parametrize("headings", [["Time", "Deviation"], ["Mean", "SD"], ["time", "std_dev"]])
def test_deviations(load_rows, headings):
    shop = load_rows([["Job", "Machine", *headings], *(row[:4] for row in RANGED[1:])])
    assert (shop.times.tolist(), (2 * shop.deviations).tolist()) == (TIMES, TIMES)


def test_routes_need_no_wait(load_rows):
    shop = load_rows(ROUTES, no_wait=True)
    assert (shop.jobs, shop.machines) == (("A", "B"), ("Vat", "Oven"))
    assert shop.routes == (((0, 2), (1, 1.5), (0, 3)), ((1, 4),))
    assert load_rows(OPERATIONS, no_wait=True).routes == tuple(tuple(enumerate(row)) for row in TIMES)


def test_another_spelling_makes_no_new_machine(load_rows, caplog):
    assert load_rows(with_cell(ROUTES, 4, 1, "vat"), no_wait=True).machines == ("Vat", "Oven")
    assert "Read 'vat' as 'Vat' in column B" in caplog.text


def test_roles_name_the_columns_of_operations(load_rows):
    rows = [["Työ", "Kone", "Kesto"], *OPERATIONS[1:]]
    assert facts(load_rows(rows, roles={"Työ": "job", "Kone": "machine", "Kesto": "time"})) == PLAIN_FACTS


@pytest.mark.parametrize(
    ("rows", "options", "cause"),
    [
        (ROUTES, {}, "'A' is on 'Vat' in both row 2 and row 5.*--no-wait"),
        (
            [*OPERATIONS[:-2], *OPERATIONS[:-3:-1]],
            {},
            "another route than 'Gate': unless a Step column.*--no-wait",
        ),
        (
            with_cell(STEPPED, 2, 1, 10),
            {},
            "Row 3, column B .* repeats the step that job 'Gate' has in row 2",
        ),
        (with_cell(STEPPED, 2, 1, ""), {}, "Row 3, column B .* the number of a step"),
        (with_cell(OPERATIONS, 2, 0, ""), {}, "Row 3, column A .* should name a job"),
        (with_cell(OPERATIONS, 2, 1, ""), {}, "Row 3, column B .* should name a machine"),
        (with_cell(OPERATIONS, 2, 2, ""), {}, "Row 3, column C .* is blank"),
        (with_cell(OPERATIONS, 3, 1, "Due date"), {}, "needs a column of its own"),
        (with_cell(OPERATIONS, 0, 2, "Kesto"), {}, "No column gives the times.*--role"),
        (with_column(OPERATIONS, "Due", range(15)), {}, "Row 3, column D .* the same job has 0 in row 2"),
        (
            with_cell(RANGED, 1, 3, 15),
            {},
            r"Row 2, column D \('Low'\) holds 15, which is above the likely time",
        ),
        (with_cell(RANGED, 1, 4, 13), {}, "Row 2, column E .* below the likely time, 14"),
        (with_column(OPERATIONS, "SD", [-1] * 15), {}, "Row 2, column D .* is negative"),
        ([row[:4] for row in RANGED], {}, "gives low times, but no column gives high ones"),
        (with_column(ROUTES, "Release", [1, 0, 1, 1]), {"no_wait": True}, "cannot have release dates"),
        (OPERATIONS, {"rows": "jobs"}, "--rows cannot apply"),
    ],
)
def test_refusals_name_their_cause(load_rows, rows, options, cause):
    with pytest.raises(gs.InputError, match=cause):
        load_rows(rows, **options)


SETUPS = np.arange(75).reshape(3, 5, 5) * (1 - np.eye(5, dtype=int))
PAIRS = [(i, j) for i in range(5) for j in range(5) if i != j]
LISTED = [
    ["Machine", "From", "To", "Time"],
    *([MACHINES[k], JOBS[i], JOBS[j], int(SETUPS[k, i, j])] for k in range(3) for i, j in PAIRS),
]


def matrix(k):
    return [[JOBS[i], *(int(time) or "-" for time in SETUPS[k, i])] for i in range(5)]


@pytest.fixture
def side_file(tmp_path):
    def write(rows):
        (tmp_path / "side.csv").write_text(as_csv(rows), encoding="utf-8")
        return tmp_path / "side.csv"

    return write


@pytest.mark.parametrize(
    ("rows", "expected"),
    [
        (LISTED, SETUPS),
        ([["Station", "previous_job", "next_job", "Setup time"], *LISTED[:0:-1]], SETUPS),
        ([[str(cell).upper() for cell in row] for row in LISTED], SETUPS),
        ([["From", "To", *MACHINES], *([JOBS[i], JOBS[j], *SETUPS[:, i, j]] for i, j in PAIRS)], SETUPS),
        ([["Machine", "From", *JOBS], *([MACHINES[k], *row] for k in range(3) for row in matrix(k))], SETUPS),
        ([row[1:] for row in LISTED[:21]], SETUPS[[0, 0, 0]]),
        ([["From / To", *JOBS], *matrix(1)], SETUPS[[1, 1, 1]]),
        ([["", *JOBS], *matrix(1)], SETUPS[[1, 1, 1]]),
        (LISTED[:41], SETUPS * [[[1]], [[1]], [[0]]]),
        ([*LISTED[:-1], ["*", "*", "*", 73]], SETUPS),
        ([LISTED[0], ["*", "*", "*", 0.5]], (SETUPS > 0) / 2),
    ],
)
def test_setups_in_every_layout(load_rows, side_file, rows, expected):
    shop = load_rows(PLAIN, setups=side_file(rows))
    assert (shop.setups.tolist(), shop.times.tolist()) == (expected.tolist(), TIMES)


def test_setups_for_a_built_in_instance(side_file):
    shop = gs.load("ta001", setups=side_file([LISTED[0], [2, "*", "*", 4], [2, 1, 20, 9]]))
    assert (shop.setups[1, 0, 19], shop.setups[1, 19, 0], shop.setups[0].max()) == (9, 4, 0)


def test_one_workbook_may_hold_the_shop_and_its_setups(load, tmp_path):
    shop = load(as_xlsx(LISTED, PLAIN), "shop.xlsx", setups=tmp_path / "shop.xlsx")
    assert (shop.setups.tolist(), shop.times.tolist()) == (SETUPS.tolist(), TIMES)


@pytest.mark.parametrize(
    ("rows", "cause"),
    [
        (
            LISTED[:-1],
            r"side.csv: No row gives the setup from 'Bench' to 'Rack 10' on 'Paint'.* from \* to \*",
        ),
        ([*LISTED, LISTED[1]], "Row 62, column D .* repeats the setup of row 2"),
        (with_cell(LISTED, 4, 1, "Gaet"), "Row 5, column B .* 'Gaet', which is no job of the shop"),
        (with_cell(LISTED, 4, 0, "Oven"), "Row 5, column A .* no machine of the shop"),
        (with_cell(LISTED, 4, 3, -2), "Row 5, column D .* is negative"),
        (with_cell(LISTED, 4, 3, ""), "Row 5, column D .* is blank"),
        ([["To / From", *JOBS], *matrix(1)], "must hold the previous jobs"),
        (PLAIN, "need the headings Machine, From, To and Time"),
    ],
)
def test_faulty_setups_are_refused(load_rows, side_file, rows, cause):
    with pytest.raises(gs.InputError, match=cause):
        load_rows(PLAIN, setups=side_file(rows))


def test_setups_are_refused_where_they_cannot_apply(load, load_rows, side_file):
    with pytest.raises(gs.InputError, match="has setups of its own"):
        load(LAYOUTS["ssd"][1], setups=side_file(LISTED))
    with pytest.raises(gs.InputError, match="no-wait shop cannot have setups"):
        load_rows(PLAIN, setups=side_file(LISTED), no_wait=True)
    with pytest.raises(gs.InputError, match="other numbers have none"):
        load_rows(with_cell(PLAIN, 0, 1, "Saw (h)"), setups=side_file(with_cell(LISTED, 0, 3, "Setup (min)")))
    with pytest.raises(gs.InputError, match="table of setups: give it with --setups"):
        load_rows(LISTED)


SHOP = gs.FlowShop(TIMES, jobs=JOBS, machines=MACHINES)
SCENARIOS = [
    ["Scenario", *OPERATIONS[0]],
    *(["dry", *row] for row in OPERATIONS[1:]),
    *(["wet", job, machine, f"{time}.1"] for job, machine, time in OPERATIONS[:0:-1]),
]
BY_JOB = [
    ["Scenario", "Job", *MACHINES[::-1]],
    *([1, job, *row[::-1]] for job, *row in PLAIN[1:]),
    *([2, job, *(f"{time}.1" for time in row[::-1])] for job, *row in PLAIN[1:]),
]


@pytest.mark.parametrize("rows", [SCENARIOS, BY_JOB, with_column(BY_JOB, "Probability", [0.5] * 10)])
def test_scenarios_are_exact_and_in_the_shops_sequence(side_file, rows):
    wet = [[time + Decimal("0.1") for time in row] for row in TIMES]
    assert load_scenarios(side_file(rows), SHOP) == [TIMES, wet]


@pytest.mark.parametrize(
    ("rows", "cause"),
    [
        (SCENARIOS[:-1], "Scenario 'wet' has no time for job 'Gate' on 'Saw'"),
        ([*SCENARIOS, SCENARIOS[1]], "Row 32, column D .* repeats the time of row 2"),
        (with_cell(SCENARIOS, 3, 3, -1), "Row 4, column D .* is negative"),
        (with_cell(BY_JOB, 0, 2, "Oven"), r"Column C \('Oven'\) is no machine of the shop"),
        (with_column(BY_JOB, "Probability", [0.2] * 5 + [0.8] * 5), "scenarios count alike"),
        (OPERATIONS, "need the headings Scenario and Job"),
    ],
)
def test_faulty_scenarios_are_refused(side_file, rows, cause):
    with pytest.raises(gs.InputError, match=cause):
        load_scenarios(side_file(rows), SHOP)


def test_the_tables_of_the_manual_load_as_it_says(load, tmp_path, caplog):
    page = (Path(__file__).parents[2] / "docs/input-files.md").read_text(encoding="utf-8")
    by_job, by_machine, by_operation, setups, scenarios = re.findall(r"```csv\n(.*?)```", page, re.DOTALL)
    (tmp_path / "setups.csv").write_text(setups)
    (tmp_path / "scenarios.csv").write_text(scenarios)
    caplog.set_level(logging.INFO, "gpusched")
    shop = load(by_job, "shop.csv", setups=tmp_path / "setups.csv")
    assert caplog.messages[0] in page
    assert shop.setups[2].tolist() == [[0, 12, 5], [20, 0, 5], [5, 5, 0]]
    assert load_scenarios(tmp_path / "scenarios.csv", shop)[0] == shop.times.tolist()
    assert load(by_machine, "shop.csv").due.tolist() == shop.due.tolist()
    assert load(by_operation, "shop.csv").high.tolist() == [[35, 45], [50, 50]]
