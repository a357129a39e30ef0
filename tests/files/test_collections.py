"""Text files as collections publish them: with remarks, one shop after another, or with keywords."""

import pytest

import gpusched as gs
from tests.files.layouts import DUE, JOB_ROWS, MACHINE_ROWS, MATRICES, PAIRS, SETUPS, TIMES

SHOP = f"4 3\n{JOB_ROWS}"
TWO_MACHINES = "3 2\n7 4\n3 9\n6 2\n"
UNKNOWN = "layout is not known. The simplest is .* such as '3 2'"


@pytest.mark.parametrize("shop", [SHOP, f"4\n3\n{MACHINE_ROWS}", PAIRS, f"a:\n{SHOP}"])
@pytest.mark.parametrize(
    "remark",
    [
        "\n33 30",
        "33",
        "33\n19",
        "neh:\n33\n2 1 3 4",
        "33\n1 0 2 3",
        "NEH: 33\nOrder: 2 1\n3 4\n",
        "ts = 33",
    ],
)
def test_bounds_and_answers_below_a_shop_are_remarks(load, caplog, shop, remark):
    assert load(shop + remark).times.tolist() == TIMES
    assert "skipped as a remark" in caplog.text


@pytest.mark.parametrize(
    "text",
    [
        SHOP + "9 8",  # too small for bounds
        SHOP + "40 50 60",  # as wide as a job's row
        SHOP + "\n40 50 60 70",  # one for each job
        SHOP + "weights: 2 1 3 4",
        SHOP + "2 1 3 4",
        SHOP + "neh:\n33\n2 1 3 3",
        SHOP + "4 3\n3 7 2\n",  # a second shop, cut short
        TWO_MACHINES + "33 30",
        TWO_MACHINES + "\n5 30",
    ],
)
def test_what_may_be_data_is_no_remark(load, text):
    with pytest.raises(gs.InputError, match=r"Line \d+ "):
        load(text)


def test_bounds_as_wide_as_a_row_must_stand_apart(load):
    assert load(TWO_MACHINES + "\n33 30").times.tolist() == [[7, 4], [3, 9], [6, 2]]


def test_answers_are_not_counted_among_the_instances(load):
    text = f"data.000:\n{TWO_MACHINES}\nneh:\n18\n2 1 3\n\nopt:\n18\n\ndata.001:\n{SHOP}\nneh:\n33\n2 1 3 4\n"
    with pytest.raises(gs.InputError, match=r"holds 2 instances.*\(data.000, data.001\)"):
        load(text)
    shop = load(text, pick=2)
    assert (shop.name, shop.times.tolist()) == ("data.001", TIMES)


def test_shops_back_to_back_may_have_titles_and_remarks(load):
    text = f"First\n{TWO_MACHINES}\n19 18\nSecond\n{SHOP}33\n{TWO_MACHINES}"
    with pytest.raises(gs.InputError, match="holds 3 instances"):
        load(text)
    assert load(text, pick=2).times.tolist() == TIMES


def test_a_collection_that_always_gives_the_smaller_size_first_counts_machines_first(load, caplog):
    text = "2\n3\n7 3 6\n4 9 2\n2\n3\n5 2 9\n8 6 1\n"
    assert load(text, pick=2, rows="jobs").times.tolist() == [[5, 2, 9], [8, 6, 1]]
    assert not caplog.text
    assert load(text, pick=2).times.tolist() == [[5, 8], [2, 6], [9, 1]]
    assert "3 jobs on 2 machines; if it is the other way round, give --rows jobs" in caplog.text
    assert load(text + SHOP, pick=2).times.tolist() == [[5, 2, 9], [8, 6, 1]]


def test_keywords_give_job_data_and_setups(load):
    setups = "".join(f"# machine {k}\n{matrix}" for k, matrix in enumerate(MATRICES))
    shop = load(
        f"name: Week 12\nn = 4\nm = 3\np =\n{JOB_ROWS}setup_time =\n{setups}"
        f"due_dates = {DUE}\nweights: 1 2.5 1 1\nrelease\n0\n0\n4\n0\n"
    )
    assert (shop.times.tolist(), shop.setups.tolist(), shop.due.tolist()) == (TIMES, SETUPS, DUE)
    assert (shop.weights.tolist(), shop.release.tolist()) == ([1, 2.5, 1, 1], [0, 0, 4, 0])


def test_a_first_row_that_equals_the_sizes_is_told_from_them_by_counting(load):
    heading, rows = "jobs = 3\nmachines = 2\ntimes =\n", "7 4\n3 9\n"
    assert load(f"{heading}3 2\n{rows}").times.tolist() == [[3, 2], [7, 4], [3, 9]]
    assert load(f"{heading}2 3\n{rows}6 2\n", rows="jobs").num_jobs == 3
    assert load(f"{heading}3 2\n{rows}6 2\n").times.tolist() == [[7, 4], [3, 9], [6, 2]]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (
            f"n = 4\nm = 3\ntimes =\n{JOB_ROWS}buffers = 1 1\n",
            f"Line 8 .*'buffers', so the {UNKNOWN}",
        ),
        ("jobs = 2\nmachines = 2\ntimes = [1 2][3 4]\n", "square.*--rows"),
        ("jobs = 3\nmachines = 2\ntimes = [1, 2, 3, 4, 5, 6]\n", "by job or by machine"),
        ("jobs = 3\nmachines = 2 1\ntimes = [1 2][3 4][5 6]\n", "Line 2 gives 2 numbers as the number of"),
        ("jobs = 2\nmachines = 1\ntimes =\n1,5\n2,5\n", "has a comma"),
        ("jobs = 2\nmachines = 1\ntimes = 1 2\njobs = 3\n", "Line 4 gives the jobs again"),
        ("jobs = 2\nmachines = 1\n", "No keyword gives the times"),
        ("3\n2\n0\n20\n7 4\n1\n15\n3 9\n3\n25\n6 2\n", "Line 9 should give the next job's number, 2"),
        ("3\n3\n0 20 7 4 1\n1 15 3 9 1\n2 25 6 2 1\n", UNKNOWN),
        ("<shop>\n<job>7 4</job>\n</shop>\n", UNKNOWN),
    ],
)
def test_refusals_name_their_cause(load, text, cause):
    with pytest.raises(gs.InputError, match=cause):
        load(text)
