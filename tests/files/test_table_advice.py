"""Tables as firms keep them: nothing is misread in silence, and the advice of each message works."""

import logging
import re
import shlex

import pytest

import gpusched as gs
from tests.files.tables import (
    DUE,
    JOBS,
    MACHINES,
    OPERATIONS,
    PLAIN,
    PLAIN_FACTS,
    TIMES,
    facts,
    turned,
    with_cell,
    with_column,
)

ODD = [4, 9, 2, 7, 3]
SUMS = [sum(column) for column in turned(TIMES)]
BARE = [row[1:] for row in PLAIN]
EARLY = [70, 55, 35, 60, 30]  # due dates that some jobs cannot meet
LINE = "--machines Saw,Drill,Paint"
DATED = (*PLAIN_FACTS[:3], EARLY, *PLAIN_FACTS[4:])


@pytest.fixture
def advice(load_rows, caplog):
    """The refusal of a table, or else its warnings."""

    def said(rows):
        caplog.clear()
        try:
            load_rows(rows)
        except gs.InputError as fault:
            return str(fault)
        return " ".join(each.message for each in caplog.records if each.levelno == logging.WARNING)

    return said


@pytest.mark.parametrize(
    ("rows", "flag", "expected"),
    [
        (with_column(PLAIN, "Van leaves", EARLY), '--role "Van leaves=due"', DATED),
        (with_column(PLAIN, "Days left", EARLY), '--role "Days left=due"', DATED),
        (with_column(PLAIN, "Entrega", EARLY), "--role Entrega=due", DATED),
        (with_column(PLAIN, "Collect by", EARLY), '--role "Collect by=due"', DATED),
        (with_column(PLAIN, "Trays", ODD, 1), LINE, PLAIN_FACTS),
        (with_column(PLAIN, "Oven temp", ODD, 2), LINE, PLAIN_FACTS),
        (with_column(PLAIN, "Urgent", [0, 1, 0, 0, 1]), LINE, PLAIN_FACTS),
        (with_column(PLAIN, "Zip", [10115, 20095, 10115, 50667, 70173], 2), LINE, PLAIN_FACTS),
        (with_column(PLAIN, "Cost $5", ODD), LINE, PLAIN_FACTS),
        (with_column(PLAIN, "Van", ["6:30"] * 5), LINE, PLAIN_FACTS),
        (with_column(PLAIN, "Ready", ["yes"] * 5), "--ignore Ready", PLAIN_FACTS),
        ([*PLAIN[:3], ["Afternoon"], *PLAIN[3:]], '--ignore "row 4"', PLAIN_FACTS),
        ([*PLAIN, ["Changeover", 5, 10, 3]], "--ignore Changeover", PLAIN_FACTS),
        ([*PLAIN, ["Operators", 1, 2, 2]], "--ignore Operators", PLAIN_FACTS),
        ([*PLAIN, ["Hours", 1, 1.1, 0.9]], "--ignore Hours", PLAIN_FACTS),
        ([*PLAIN, ["Utilisation", 0.6, 0.7, 0.5]], "--ignore Utilisation", PLAIN_FACTS),
    ],
)
def test_the_advice_gives_the_right_reading(advice, load_rows, rows, flag, expected):
    assert flag in advice(rows)
    option, value = shlex.split(flag)
    assert facts(load_rows(rows, **{option[2:].replace("role", "roles"): value})) == expected


@pytest.mark.parametrize("plots", [[11, 12, 14, 15, 17], [31, 7, 22, 14, 9]])
def test_numbers_that_may_name_the_jobs_are_questioned(advice, load_rows, plots):
    rows = with_column(BARE, "Plot", plots, at=0)
    assert "--role Plot=job" in advice(rows)
    assert facts(load_rows(rows, roles=["Plot=job"]))[:3] == (list(map(str, plots)), MACHINES, TIMES)


@pytest.mark.parametrize(
    ("heading", "at"),
    [("Release", 2), ("Release", 4), ("Count", 2), ("Count", 4), ("Batch", 1), ("Colour", 1)],
)
def test_a_machine_with_the_name_of_something_else_is_not_lost_in_silence(advice, load_rows, heading, at):
    rows = with_column(PLAIN, heading, ODD, at)
    assert f"--role {heading}=machine" in advice(rows)
    assert load_rows(rows, roles={heading: "machine"}).machines[at - 1] == heading


@pytest.mark.parametrize(
    ("rows", "words"),
    [
        (with_column(with_column(PLAIN, "Pages", ODD, 1), "Target", DUE), "'Pages'.* likewise .*'Target'"),
        ([*PLAIN, ["Load", *SUMS], ["Free", 20, 13, 26]], "'Load'.* is the sum of the other jobs"),
        ([*PLAIN, ["Total", *SUMS], ["Free", 20, 13, 26]], "'Free'.* comes after row 7"),
        (with_cell(PLAIN, 2, 2, "outside"), "write - where a job skips the machine"),
        (with_column(PLAIN, "Due", ["6:30"] * 5), "a time of day or a length"),
    ],
)
def test_what_is_said(advice, rows, words):
    assert re.search(words, advice(rows))


@pytest.mark.parametrize(
    "rows",
    [
        [["Job", "Size press", "Cut sheets", "Left weld"], *PLAIN[1:]],
        [["Job", "Weigh", "Test", "Dispatch"], *PLAIN[1:]],
        with_column(BARE, "Job", ["Pallets", "Boxes", "Trays", "Sheets", "Line"], at=0),
        with_column(PLAIN, "Release", [0, 12, 0, 30, 5]),
        [*PLAIN, ["Total", *SUMS]],
    ],
)
def test_plain_tables_raise_no_doubt(advice, rows):
    assert advice(rows) == ""


@pytest.mark.parametrize("heading", ["Ready by", "Latest finish", "Wanted", "Levertijd"])
def test_more_headings_of_due_dates(load_rows, heading):
    assert facts(load_rows(with_column(PLAIN, heading, EARLY))) == DATED


@pytest.mark.parametrize(
    "heading", ["Copies", "Qté", "Unidades", "Aantal", "Customer PO", "Area m2", "Oven °C"]
)
def test_more_headings_that_are_no_machines(load_rows, heading):
    assert facts(load_rows(with_column(PLAIN, heading, ODD, at=1))) == PLAIN_FACTS


def test_words_under_a_doubtful_heading_name_the_jobs(load_rows):
    assert facts(load_rows(with_cell(PLAIN, 0, 0, "Area"))) == PLAIN_FACTS


def test_standard_hours_are_times_and_no_deviations(load_rows):
    assert facts(load_rows(with_cell(OPERATIONS, 0, 2, "Std hrs"))) == PLAIN_FACTS


def test_a_job_may_be_named_in_its_first_row_only(advice, load_rows):
    rows = [
        [job if machine in ("Machine", "Saw") else "", machine, time] for job, machine, time in OPERATIONS
    ]
    assert "read as the job above it" in advice(rows)
    assert facts(load_rows(rows)) == PLAIN_FACTS
    assert facts(load_rows(rows, ignore=[JOBS[2]]))[2] == [*TIMES[:2], *TIMES[3:]]
    assert "is blank, but should name a job" in advice(with_cell(OPERATIONS, 2, 0, ""))
