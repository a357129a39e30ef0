"""`load` of a pandas frame: its index, its dtypes and its blanks."""

import io
import logging
import subprocess
import sys
from decimal import Decimal

import numpy as np
import pandas as pd
import pytest

import gpusched as gs
from tests.files.tables import (
    DUE,
    FULL,
    FULL_FACTS,
    JOBS,
    MACHINES,
    OPERATIONS,
    PLAIN,
    PLAIN_FACTS,
    TIMES,
    as_csv,
    facts,
)

WIDE = pd.DataFrame(FULL[1:], columns=FULL[0])
LONG = pd.DataFrame(OPERATIONS[1:], columns=OPERATIONS[0])
BARE = pd.DataFrame(TIMES, index=JOBS, columns=MACHINES)
TIERS = [*(("Time", machine) for machine in MACHINES), *((fact, "") for fact in FULL[0][4:])]


@pytest.mark.parametrize(
    "frame",
    [
        WIDE,
        WIDE.set_index("Job"),
        WIDE.set_index("Job").rename_axis(None),
        WIDE.set_index("Job").rename_axis("Customer"),
        WIDE.set_index("Job").assign(Description="steel").rename_axis(None),
        WIDE.set_index("Job").T,
        WIDE.set_index(["Job", "Due date"]),
        WIDE.assign(Hall=[7, 3, 7, 1, 3]).set_index(["Hall", "Job"]),
        WIDE.set_index("Job").set_axis(pd.MultiIndex.from_tuples(TIERS), axis=1),
        WIDE.set_axis([9, 4, 4, 0, 2]),
        WIDE.reindex([0, 1, 7, 2, 3, 4]),
        WIDE.convert_dtypes(),
        WIDE.astype(str),
        WIDE.astype("category"),
        WIDE.astype({"Saw": "float32", "Drill": "uint8", "Paint": "Float64"}),
        pd.read_csv(io.StringIO(WIDE.to_csv())),
        pd.read_csv(io.StringIO(as_csv(FULL)), header=None),
    ],
)
def test_a_frame_with_a_row_per_job_or_machine(frame, caplog):
    before = frame.copy()
    assert facts(gs.load(frame)) == FULL_FACTS
    assert not [record for record in caplog.records if record.levelno >= logging.WARNING]
    pd.testing.assert_frame_equal(frame, before)


@pytest.mark.parametrize(
    "frame",
    [
        LONG,
        LONG.set_index("Job"),
        LONG.set_index("Machine"),
        LONG.set_index(["Job", "Machine"]),
        LONG.set_axis(range(20, 35)),
        LONG.set_axis([f"op{number}" for number in range(15)]),
        LONG.pivot_table("Time", "Job", "Machine", sort=False),
        BARE.stack().to_frame("Time"),
        BARE.rename_axis("Job").stack().to_frame("Time"),
    ],
)
def test_a_frame_of_operations(frame):
    assert facts(gs.load(frame)) == PLAIN_FACTS


@pytest.mark.parametrize(
    ("index", "jobs"),
    [
        (pd.RangeIndex(5), "12345"),
        (pd.Index([0, 1, 2, 3, 4]), "12345"),
        (pd.RangeIndex(5, name="Job"), "01234"),
        (pd.Index([7, 3, 9, 1, 4]), "73914"),
        (pd.Index([7.0, 3.0, 9.0, 1.0, 4.0], name="Tunnus"), "73914"),
        (pd.MultiIndex.from_arrays([list("AAABB"), [1, 2, 3, 1, 2]]), ["A 1", "A 2", "A 3", "B 1", "B 2"]),
    ],
)
def test_any_index_but_the_default_names_the_jobs(index, jobs):
    assert facts(gs.load(BARE.set_axis(index)))[:3] == (list(jobs), MACHINES, TIMES)
    assert facts(gs.load(pd.DataFrame(TIMES, index)))[:3] == (list(jobs), ["1", "2", "3"], TIMES)


def test_the_options_are_those_of_a_table():
    frame = BARE.assign(Ship=DUE, Oven=3)
    shop = gs.load(frame, roles={"Ship": "due"}, ignore=["Oven", "Gate", "row 3"], no_idle="Drill")
    assert (facts(shop)[:4], shop.no_idle) == ((JOBS[2:], MACHINES, TIMES[2:], DUE[2:]), (1,))
    assert facts(gs.load(BARE.T, rows="machines")) == PLAIN_FACTS
    assert gs.load(BARE.assign(Tag=list("vwxyz")), roles={"Tag": "job"}).jobs == tuple("vwxyz")
    assert gs.load(LONG.drop(index=2), no_wait=True).routes[0] == ((0, 14), (1, 6))


def test_setups_and_scenarios_may_be_frames():
    matrix = np.arange(25).reshape(5, 5) * (1 - np.eye(5, dtype=int))
    shop = gs.load(BARE, setups=pd.DataFrame(matrix, JOBS, JOBS).iloc[::-1])
    assert shop.setups.tolist() == [matrix.tolist()] * 3
    scenarios = pd.concat({"dry": BARE, "damp": 2 * BARE}, names=["Scenario", "Job"])
    assert gs.load_scenarios(scenarios, shop) == [TIMES, (2 * np.array(TIMES)).tolist()]


def test_numbers_are_read_as_in_a_file(caplog):
    columns = {"Saw": [0.1 + 0.2, 1 / 3], "Mill": np.float32([0.1, 1.234]), "Oven": [Decimal("1.200"), 2]}
    assert gs.load(pd.DataFrame(columns, ["A", "B"])).times.tolist() == [
        [0.3, 0.1, 1.2],
        [0.333333, 1.234, 2],
    ]
    assert caplog.text.count("rounded to 6 places") == 1


@pytest.mark.parametrize(
    ("frame", "options", "cause"),
    [
        (BARE.replace(19, np.nan), {}, r"Row 3, column C \('Drill'\) is blank"),
        (BARE.astype("Int64").replace(19, pd.NA), {}, "Row 3, column C .* is blank"),
        (BARE.replace(19, np.inf), {}, "Row 3, column C .* not a number"),
        (BARE.reindex([*JOBS, "Stool"]), {}, "Row 7, column B .* is blank"),
        (BARE.set_axis([*JOBS[:4], None]), {}, "Row 6, column A .* is blank"),
        (BARE.set_axis([*JOBS[:4], "Gate"]), {}, "repeats the name 'Gate'"),
        (BARE.set_axis(["Saw", "Saw", "Paint"], axis=1), {}, "repeats the name of column B"),
        (BARE.assign(Due=pd.Timestamp("2026-03-01 14:00", tz="UTC")), {}, "holds dates: give --begin"),
        (BARE.assign(Oven=pd.Timedelta(hours=26)), {}, "'26:00:00', but .* no unit"),
        (BARE.iloc[:0], {}, "holds no data"),
        (pd.DataFrame(), {}, "holds no data"),
        (BARE["Saw"], {}, "or as a DataFrame"),
        (BARE, {"pick": 1}, "pick is for files"),
        (BARE, {"format": "matrix"}, "format is for files"),
        (pd.DataFrame([*PLAIN[1:], ["Available", 450, 450, 420]], columns=PLAIN[0]), {}, "may not be a job"),
    ],
)
def test_refusals_name_their_cause(frame, options, cause):
    with pytest.raises(gs.InputError, match=cause):
        gs.load(frame, **options)


def test_a_file_does_not_import_pandas():
    script = "import sys, gpusched; gpusched.load('workshop'); print('pandas' in sys.modules)"
    assert subprocess.check_output([sys.executable, "-c", script], text=True) == "False\n"
