"""One table with a plant's features: skips, stages, quantities, units, dates and changeovers by family."""

import csv
import datetime
import logging
import random
import re
import shlex
from pathlib import Path

import pandas as pd
import pytest

import gpusched as gs
from gpusched.cli import main
from gpusched.model.shop import plant_of
from tests import hybrid_oracle, oracle
from tests.files.tables import as_csv, as_xlsx, keywords, rows_of, turned, whole

SAMPLES = Path(__file__).parent / "samples" / "plant"
CASES = list(csv.DictReader((SAMPLES / "expected.csv").read_text().splitlines()))
CLOCK = {"begin": "2027-01-08 06:00", "shifts": "Mon-Fri 06:00-14:00"}  # a Friday

each_case = pytest.mark.parametrize("case", CASES, ids=lambda case: case["file"])


@pytest.fixture
def load_text(load_rows):
    return lambda text, **options: load_rows(rows_of(text), **options)


def times(shop):
    return whole(shop)["times"]


def optimum(shop, objective):
    if isinstance(shop, gs.FlowShop):
        return oracle.optimum(shop, objective)
    stages = [list(dict.fromkeys(shop.stages)).index(stage) for stage in shop.stages]
    zeros = [0] * shop.num_jobs
    return hybrid_oracle.optimum(
        hybrid_oracle.Spec(times(shop), stages, zeros, zeros, [1] * len(zeros)), objective
    )


@each_case
def test_a_sample_has_its_known_optimum(case, monkeypatch):
    monkeypatch.chdir(SAMPLES)
    assert optimum(gs.load(case["file"], **keywords(case["flags"])), case["objective"]) == int(
        case["optimum"]
    )


@each_case
def test_the_command_takes_the_same_options(case, monkeypatch, capsys):
    monkeypatch.chdir(SAMPLES)
    shop, objective = gs.load(case["file"], **keywords(case["flags"])), case["objective"]
    line = f"{case['flags']} --objective {objective} --algorithm neh --backend reference --json"
    assert main(["solve", case["file"], *shlex.split(line)]) == 0
    value = gs.solve(shop, objective=objective, algorithm="neh", backend="reference").value
    assert re.search(rf'"value": ?{value}\b', capsys.readouterr().out)


def respelt(cell, form):
    for known in ("%Y-%m-%d", "%d.%m.%Y"):
        try:
            day = datetime.datetime.strptime(cell, known).date()
        except ValueError:
            continue
        return day.strftime(form) if form else day
    return cell


@each_case
def test_a_sample_gives_the_same_shop_however_it_is_saved(case, load, monkeypatch):
    monkeypatch.chdir(SAMPLES)
    options, rng = keywords(case["flags"]), random.Random(1)
    expected = str(whole(gs.load(case["file"], **options))).lower()
    forms = ["%Y-%m-%d", "%d.%m.%Y", "%d/%m/%Y", "%m/%d/%y", "%d %b %Y", "%B %d, %Y", "%a %d-%b-%y", None]
    for form in forms * 2:
        between, letters = rng.choice(",;\t|"), rng.choice([str, str.upper, str.lower])
        rows = [
            [respelt(letters(cell), form) for cell in row] for row in rows_of(Path(case["file"]).read_text())
        ]
        if between == ";" and form:
            rows = [[re.sub(r"^(\d+)\.(\d)$", r"\1,\2", cell) for cell in row] for row in rows]
        for _ in range(2):
            rows.insert(rng.randint(0, len(rows)), [""] * rng.choice([0, len(rows[0])]))
        rows = [*rng.sample([["Plan, week 2"], ["Printed", "2027-01-04"], []], 2), *rows]
        encoding = rng.choice(["utf-8", "utf-8-sig", "utf-16", "cp1252"])
        data = as_csv(rows, delimiter=between).encode(encoding) if form else as_xlsx(rows)
        dates = {"%d/%m/%Y": "day-first", "%m/%d/%y": "month-first"}.get(form)
        shop = load(data, "shop.csv" if form else "shop.xlsx", dates=dates, **options)
        assert str(whole(shop)).lower() == expected, rows


@each_case
def test_a_sample_as_a_frame_or_turned_round(case, load_rows, monkeypatch):
    monkeypatch.chdir(SAMPLES)
    options = keywords(case["flags"])
    expected = whole(gs.load(case["file"], **options))
    assert whole(gs.load(pd.read_csv(case["file"]), **options)) == expected
    assert (
        whole(load_rows(turned(rows_of(Path(case["file"]).read_text())), rows="machines", **options))
        == expected
    )


@pytest.mark.parametrize("mark", ["-", "\u2013", "x", "X", "n/a", "N/A", "skip", "not needed"])
def test_a_mark_is_a_skip_and_a_zero_is_a_visit(load_text, caplog, mark):
    shop = load_text(f"Job,Cut,Oven | A,0,{mark} | B,{mark},7 | C,4,{mark}")
    assert times(shop) == [[0, None], [None, 7], [4, None]]
    assert "1 job skips Cut, 2 jobs skip Oven" in caplog.text


def test_a_machine_that_every_job_skips_is_left_out(load_text, caplog):
    shop = load_text("Job,Cut,Oven,Pack | A,1,-,2 | B,3,-,5")
    assert (type(shop), shop.machines) == (gs.FlowShop, ("Cut", "Pack"))
    assert "No job has a time in column C" in caplog.text


LINE = "Job,Cut (min),Weld (min),Paint (min) | A,4,9,2 | B,3,7,6"
DOUBLED = ["Cut (min)", "Weld 1", "Weld 2", "Paint (min)"], [[4, 9, 9, 2], [3, 7, 7, 6]]


@pytest.mark.parametrize(
    ("text", "options"),
    [
        (LINE, {"parallel": {"Weld": 2}}),
        (LINE, {"parallel": "weld (min)=2,Cut=1"}),
        (LINE, {"parallel": ["column C=2"]}),
        (f"{LINE} | Machines,1,2,1", {}),
        (f"{LINE} | Number of machines,,2,", {}),
        (f"Machine count,1,2,1 | {LINE}", {}),
        ("Cut (min),Weld (min),Paint (min),Job | 1,2,1,No. of machines | 4,9,2,A | 3,7,6,B", {}),
        (f"{LINE} | Machines,1,3,1", {"parallel": "Weld=2"}),
    ],
)
def test_like_machines(load_text, text, options):
    shop = load_text(text, **options)
    assert (list(shop.machines), times(shop), shop.num_stages, shop.jobs) == (*DOUBLED, 3, ("A", "B"))


def test_the_named_machines_are_the_line_in_that_sequence(load_text):
    text = "Job,Old,Weight,Saw,New,Size | A,1,2,3,4,5 | B,-,7,8,9,6"
    shop = load_text(text, machines="saw,Turn,Weight", stage={"Turn": ["New", "Old"]})
    assert (shop.machines, shop.stages) == (
        ("Saw", "New", "Old", "Weight"),
        ("Saw", "Turn", "Turn", "Weight"),
    )
    assert (times(shop), shop.weights.tolist()) == ([[3, 4, 1, 2], [8, 9, None, 7]], [1, 1])
    assert plant_of(shop).columns == (("Size", ("5", "6")),)


@pytest.mark.parametrize(
    ("text", "options", "expected", "unit"),
    [
        ("Job,Qty,Cut (s/pc),Oven (min) | A,30,10,7", {}, [5, 7], "minutes"),
        ("Job,Quantity,Cut min per piece,Pack (h/100) | A,50,2,3", {}, [100, 90], "minutes"),
        ("Job,Qty (pcs),Fill (pcs/h),Label rate (units per hour) | A,900,600,300", {}, [1.5, 3], "hours"),
        ("Job,Qty,Pieces per hour | A,50,20", {}, [2.5], "hours"),
        ("Job,Qty,Cut,Pack | A,6,2,0.5", {"times": "per-piece"}, [12, 3], None),
        (
            "Job,Qty,Cut,Oven (min/batch) | A,6,2,40",
            {"times": "per-piece", "unit": "min"},
            [12, 40],
            "minutes",
        ),
        ("Job,Qty,Cut (min/pc) | A,6,2", {"times": "per-job"}, [2], "minutes"),
        ("Job,Lids,Cut (min/pc) | A,6,2", {"roles": "Lids=quantity"}, [12], "minutes"),
        ("Job,Cut setup,Cut run,Setup Weld,Weld | A,5,30,-,20", {}, [35, 20], None),
        ("Job,Qty,Cut setup (h),Cut (min/pc) | A,10,0.5,2", {}, [50], "minutes"),
        ("Job,Setup time,Processing time | A,5,30", {}, [35], None),
        ("Job,Cut,Bend,Weld,Pack | A,1:30,2h,14 min,1h05", {}, [90, 120, 14, 65], "minutes"),
        ("Job,Cut (s),Cure (h),Pack [min] | A,90,2,5", {}, [1.5, 120, 5], "minutes"),
        ("Job,Cut,Cure | A,45,1:30", {"unit": "min"}, [45, 90], "minutes"),
        ("Job,Machine,Qty,Setup (min),Run (min/pc) | A,Cut,10,5,2 | A,Weld,,0,3", {}, [25, 30], "minutes"),
        ("Job,Machine,Qty,Cycle time | A,Cut,10,2 | A,Weld,8,3", {"times": "per-piece"}, [20, 24], None),
    ],
)
def test_times_as_planners_give_them(load_text, text, options, expected, unit):
    shop = load_text(text, **options)
    assert (times(shop), plant_of(shop).unit) == ([expected], unit)


def test_a_quantity_multiplies_only_if_something_says_so(load_text, caplog):
    text = "Job,Qty,Cut,Pack | A,6,2,1"
    assert times(load_text(text)) == [[2, 1]]
    assert re.search("not multiplied by column B .* --times per-piece", caplog.text)
    caplog.clear()
    assert times(load_text(text, times="per-job")) == [[2, 1]]
    assert "multiplied" not in caplog.text


@pytest.mark.parametrize(
    "text",
    [
        "Job,Cut (h),Release,Due | A,2,2027-01-11,2027-01-11 10:00 | B,3,,8 Jan 2027"
        " | C,1,2026-12-30,07.01.2027",
        "Job,Machine,Hours,Release,Due | A,Cut,2,2027-01-11,2027-01-11 10:00 | B,Cut,3,,8 Jan 2027"
        " | C,Cut,1,2026-12-30,07.01.2027",
    ],
)
def test_dates_become_working_time(load_text, text):
    shop = load_text(text, **CLOCK)
    assert (shop.release.tolist(), shop.due.tolist()) == ([8, 0, 0], [12, 8, 0])
    assert plant_of(shop).promised[1] == datetime.date(2027, 1, 8)


def test_any_column_of_dates_shows_which_of_day_and_month_comes_first(load_text):
    shop = load_text("Job,Order date,Cut (h),Due | A,12/28/2026,2,01/11/2027", **CLOCK)
    assert shop.due.tolist() == [16]


def test_a_date_and_its_time_of_day_may_have_a_column_each(load_text):
    shop = load_text("Job,Cut (h),Due time,Due date | A,2,9:00,2027-01-08 | B,1,,2027-01-08", **CLOCK)
    assert shop.due.tolist() == [3, 8]


def test_a_frame_s_timestamps_and_timedeltas():
    frame = pd.DataFrame({"Job": ["A", "B"], "Cut": pd.to_timedelta(["90min", "26h"])})
    shop = gs.load(frame.assign(Due=pd.to_datetime(["2027-01-08 07:00", None])), **CLOCK)
    assert (times(shop), shop.due[0], plant_of(shop).undated) == ([[90], [1560]], 60, {1})


def test_the_other_columns_are_carried_as_text(load_text):
    shop = load_text(
        "No,Job,Customer,Qty,Cut,Total,Note | 1,A,=Acme,007,4,4,old | 2,B,,1,5,5,", ignore="Note"
    )
    assert plant_of(shop).columns == (("Customer", ("=Acme", "")), ("Qty", ("007", "1")))
    shop = load_text("Job,Customer,Machine,Tool,Time | A,Acme,Cut,T1,4 | A,,Weld,T2,5")
    assert plant_of(shop).columns == (("Customer", ("Acme",)),)


@pytest.mark.parametrize(
    ("text", "options"),
    [
        ("Job,Machine,Time | A,Cut,1 | A,Pack,2 | B,Cut,3 | B,Oven,4 | B,Pack,5", {}),
        ("Job,Machine,Time | A,Cut,1 | A,Oven,- | A,Pack,2 | B,Cut,3 | B,Oven,4 | B,Pack,5", {}),
        (
            "Job,Machine,Time | A,Cut,1 | A,Oven, | A,Pack,2 | B,Cut,3 | B,Oven,4 | B,Pack,5",
            {"blanks": "skip"},
        ),
        ("Job,Step,Machine,Time | A,2,Pack,2 | A,1,Cut,1 | B,3,Pack,5 | B,2,Oven,4 | B,1,Cut,3", {}),
        (
            "Job,Machine,Time | A,Pack,2 | A,Cut,1 | B,Oven,4 | B,Pack,5 | B,Cut,3",
            {"machines": "Cut,Oven,Pack"},
        ),
    ],
)
def test_operations_may_skip_a_machine(load_text, text, options):
    shop = load_text(text, **options)
    assert (shop.machines, times(shop)) == (("Cut", "Oven", "Pack"), [[1, None, 2], [3, 4, 5]])


def test_a_lost_row_or_a_misspelt_machine_is_no_silent_skip(load_text, caplog):
    load_text("Job,Machine,Time | A,Cut,1 | A,Weld,2 | B,Cut,3 | B,Wled,4")
    warnings = " ".join(each.message for each in caplog.records if each.levelno == logging.WARNING)
    assert re.search("taken to skip them.*'Weld' and 'Wled' were read as two machines", warnings)


@pytest.mark.parametrize(
    ("text", "options"),
    [
        ("Job,Step,Machine,Time | A,1,Old,4 | A,1,New,2 | A,2,Pack,1 | B,1,New,3 | B,2,Pack,5", {}),
        ("Job,Machine,Time | A,Old,4 | A,New,2 | A,Pack,1 | B,New,3 | B,Pack,5", {"stage": "Turn=Old,New"}),
    ],
)
def test_operations_may_be_alternatives(load_text, text, options):
    shop = load_text(text, **options)
    assert (times(shop), shop.num_stages, len(set(shop.stages[:2]))) == ([[4, 2, 1], [None, 3, 5]], 2, 1)


def test_operations_may_count_their_machines(load_text):
    shop = load_text("Job,Stage,Machines,Time | A,Cut,1,4 | A,Weld,2,9 | B,Cut,,3 | B,Weld,2,7")
    assert (shop.stages, times(shop)) == (("Cut", "Weld", "Weld"), [[4, 9, 9], [3, 7, 7]])


def test_a_no_wait_job_shop_may_have_durations_and_dates(load_text):
    text = "Job,Machine,Time,Due | A,Vat,1:30,2027-01-08 | A,Oven,2h, | A,Vat,5 min, | B,Oven,1h,2027-01-11"
    shop = load_text(text, no_wait=True, **CLOCK)
    assert (shop.routes, shop.due.tolist()) == ((((0, 90), (1, 120), (0, 5)), ((1, 60),)), [480, 960])
    assert len(plant_of(shop).clock.calendars) == shop.num_machines


ORDERS = "Job,Colour,Steel,Cut (min),Paint (min) | A,Red,1,4,9 | B,white,1,3,7 | C,RED,2,5,2 | D,White,2,1,6"


@pytest.fixture
def with_setups(load_text, tmp_path):
    def load_both(setups, text=ORDERS, **options):
        (tmp_path / "setups.csv").write_text(as_csv(rows_of(setups)))
        return load_text(text, setups=tmp_path / "setups.csv", **{"machines": "Cut,Paint"} | options)

    return load_both


@pytest.mark.parametrize(
    ("setups", "families", "expected"),
    [
        ("From,To,Time | Red,White,30 | White,Red,5", [0, 1, 0, 1], [[0, 30], [5, 0]]),
        ("From colour,To colour,Time (h) | red,white,0.5 | *,*,1", [0, 1, 0, 1], [[0, 30], [60, 0]]),
        (",Green,White,Red | Green,0,1,1 | Red,9,30,2 | White,9,-,0:05", [0, 1, 0, 1], [[2, 30], [5, 0]]),
        ("From,To,Paint | 1,2,8 | 2,1,6", [0, 0, 1, 1], [[0, 8], [6, 0]]),
    ],
)
def test_changeovers_go_by_the_column_that_fits(with_setups, setups, families, expected):
    shop = with_setups(setups, unit="min")
    assert oracle.setups_by_job(shop)[1] == [
        [expected[a][b] * (i != j) for j, b in enumerate(families)] for i, a in enumerate(families)
    ]


def test_changeovers_of_a_stage_hold_for_its_machines(with_setups):
    shop = with_setups(
        "Machine,From,To,Time | Paint 2,*,*,7 | Paint,*,*,5", parallel="Paint=3", roles="Colour=family"
    )
    assert (shop.setups.shape, shop.setups[:, 0, 1].tolist()) == ((4, 2, 2), [0, 5, 7, 5])


def test_changeovers_go_by_product_if_its_name_repeats(with_setups):
    shop = with_setups(
        "From,To,Time | Gate,Rail,4 | *,*,1", "Product,Cut,Paint | Gate,1,2 | Rail,3,4 | Gate,5,6"
    )
    assert oracle.setups_by_job(shop)[0] == [[0, 4, 0], [1, 0, 1], [0, 4, 0]]


@pytest.mark.parametrize(
    ("setups", "text", "cause"),
    [
        ("From,To,Time | Red,White,3", ORDERS, "setup from 'white' to 'Red'"),
        (
            "From,To,Time | Red,White,3 | *,*,1",
            ORDERS.replace("RED", ""),
            "'Colour', which is blank for job 'C'",
        ),
        (
            "From,To,Time | Red,Tan,3 | *,*,1",
            "Job,Top,Base,Cut,Paint | A,Red,Tan,1,2 | B,Tan,Red,3,4",
            "--role Top=family or --role Base=family",
        ),
    ],
)
def test_unclear_changeovers_are_refused(with_setups, setups, text, cause):
    with pytest.raises(gs.InputError, match=cause):
        with_setups(setups, text)


@pytest.mark.parametrize(
    ("text", "options", "cause"),
    [
        (LINE, {"machines": "Cut,Oven"}, "--machines names 'Oven', but no column"),
        (LINE, {"machines": "Cut,cut"}, "names column B .* twice"),
        (LINE, {"machines": "Cut", "ignore": "Cut (min)"}, "also given the role ignored"),
        (LINE, {"machines": "Cut", "parallel": "Weld=2"}, "--machines leaves it out"),
        (LINE, {"machines": []}, "none of them blank"),
        (LINE, {"parallel": "Weld"}, "given as in Weld=2"),
        (LINE, {"parallel": {"Weld": 0}}, "a whole number from 1"),
        (LINE, {"stage": "Wet=Cut,Paint"}, "do not stand together"),
        (LINE, {"stage": "Paint (min)=Cut,Weld"}, "so is a machine outside it"),
        (LINE, {"stage": ["One=Cut,Weld", "Two=Weld,Paint"]}, "names 'Weld' twice"),
        (LINE, {"blanks": "zero"}, "use skip"),
        (LINE, {"times": "per-piece"}, "no column is headed Quantity"),
        (LINE, {"parallel": "Weld=2", "no_wait": True}, "hybrid flow shop, so --no-wait"),
        (LINE, {"parallel": "Weld=2", "blocking": "all"}, "hybrid flow shop, so --blocking"),
        (LINE, {"parallel": "Weld=2", "no_idle": "all"}, "hybrid flow shop, so --no-idle"),
        (f"{LINE} | Machines,1,1.5,1", {}, "Row 4, column C .* a number of machines"),
        (f"{LINE} | C,-,x,-", {}, 'Row 4, .* holds no time.*--ignore "row 4"'),
        ("Job,Qty,Cut (pcs/h) | A,5,0", {}, "Row 2, column C .* a rate of nothing"),
        ("Job,Qty,Cut (min/pc) | A,5,2 | B,,2", {}, "Row 3, column B .* is blank"),
        (
            "Job,Cut setup,Cut,Pack | A,5,-,1 | B,0,2,2",
            {},
            "Row 2, column B .* setup of a step that column C",
        ),
        ("Job,Cut (h),Due | A,2,2027-02-30", CLOCK, "Row 2, column C .* no day of the calendar"),
        ("Job,Cut (h),Due | A,2,2027-02-03 | B,1,40", CLOCK, "Row 3, column C .* is no date"),
        ("Job,Cut (h),Due | A,2,2027-02-03 | B,1,9999-12-31", CLOCK, "Row 3, column C .* the year 9999"),
        ("Job,Machine,Time,SD | A,Cut,-,1 | A,Pack,2,1", {}, "uncertain times, which cannot go with skips"),
    ],
)
def test_refusals_name_their_cause(load_text, text, options, cause):
    with pytest.raises(gs.InputError, match=cause):
        load_text(text, **options)


def test_a_plant_s_options_are_refused_where_there_is_no_table(load):
    with pytest.raises(gs.InputError, match=r"--parallel is for .* ta001 is a built-in"):
        gs.load("ta001", parallel="2=2")
    with pytest.raises(gs.InputError, match="--jobs is for tables"):
        load("3 2\n1 2\n3 4\n5 6\n", jobs="jobs.csv")
