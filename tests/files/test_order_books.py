"""Order books and tables that were once misread: one refusal, whose advice ends in the right reading."""

import logging
import re
from pathlib import Path

import pandas as pd
import pytest

import gpusched as gs
from tests import oracle
from tests.files.tables import as_csv, as_xlsx, offered, rows_of, whole

SAMPLES = Path(__file__).parent / "samples" / "misread"
TIMES = [[30, 20, 45], [25, 35, 20], [40, 15, 30], [10, 25, 35]]
JOBS = ["Hinge", "Latch", "Strut", "Plate"]
LINE = {"jobs": JOBS, "machines": ["Cut", "Bend", "Weld"], "times": TIMES}
NUMBERS = [80, 55, 70, 45]
TEMPLATE = "gpusched template"


def sample(name):
    return rows_of((SAMPLES / f"{name}.csv").read_text().replace(";", ","))


def book(*columns, machines=("Cut", "Bend", "Weld"), corner="Order"):
    """The four jobs with their times, and then more columns, each a heading and its cells."""
    rows = [
        [corner, *machines],
        *([job, *row[: len(machines)]] for job, row in zip(JOBS, TIMES, strict=True)),
    ]
    return [[*row, *more] for row, *more in zip(rows, *columns, strict=True)]


CUSTOMER = ["Customer", "Acme", "Birch", "Acme", "Cole"]
DATES = ["Due", "03/02/2027", "04/02/2027", "03/02/2027", "05/02/2027"]


def assert_read_as(shop, expected):
    assert {key: whole(shop)[key] for key in expected} == expected


@pytest.fixture
def refusal(load_rows):
    def message(rows, **options):
        with pytest.raises(gs.InputError) as fault:
            load_rows(rows, **options)
        return str(fault.value)

    return message


@pytest.mark.parametrize(
    "machines",
    [
        ["Laser cutting", "Press brake", "Powder coat"],
        ["Mixer", "Proofing", "Oven 2"],
        ["Cięcie", "Gięcie", "Spawanie"],
        ["Sägen", "Fräsen", "Schweißen"],
        ["Amada", "Trumpf", "Kuka"],
        ["Saw old", "Paint shop", "Surface finish"],
        ["Lathes", "Presses", "Assy"],
        ["Cut to length", "Hobeln", "Lakken"],
        ["Bertha (min)", "Goliath (min)", "Tom (min)"],
        ["Bertha time", "Goliath time", "Tom time"],
        ["Cut", "Goliath", "Finishing"],
        ["Pick", "Pack", "Ship"],
        ["M1", "M2", "M3"],
        ["A", "B", "C"],
        ["1", "2", "3"],
    ],
)
def test_an_order_book_with_evidence_is_read_without_a_warning(load_rows, caplog, machines):
    rows = book(CUSTOMER, ["Price", *NUMBERS], ["Order date", *DATES[1:]], machines=machines)
    assert_read_as(load_rows(rows), LINE | {"machines": machines})
    assert not [each for each in caplog.records if each.levelno >= logging.WARNING]


def test_a_plain_table_needs_no_evidence(load_rows):
    rows = book(["Due", *NUMBERS], ["Notes", "rush", "", "", ""], machines=["Bertha", "Goliath", "Tom"])
    assert_read_as(load_rows(rows), {"times": TIMES, "due": NUMBERS})


@pytest.mark.parametrize(
    "sign",
    [CUSTOMER, ["Qty", 1, 1, 1, 1], ["Price", *NUMBERS], ["Drawing no", *NUMBERS], ["Created", *DATES[1:]]],
)
@pytest.mark.parametrize("heading", ["Surface", "Holes", "Transit days", "Rating", "Shipping", "Weld seams"])
def test_numbers_in_an_order_book_are_not_taken_for_times(refusal, load_rows, sign, heading):
    message = refusal(book([heading, *NUMBERS], sign, machines=[]))
    assert re.search(f"No column holds times.*'{heading}'.*{TEMPLATE}", message)
    assert not re.search("--ignore|--role|--machines [^E]", message)
    rows = book(sign, [heading, *NUMBERS])
    assert_read_as(load_rows(rows, machines=offered(refusal(rows), "--machines")[0]), LINE)


@pytest.mark.parametrize(
    "rows",
    [
        sample("surface-as-machine"),
        book(["Surface", *NUMBERS], ["Deadline", 21, 9, 14, 30], machines=[]),
        book(["Holes", *NUMBERS], ["Layers", 2, 4, 2, 6], ["Deadline", 21, 9, 14, 30], machines=[]),
        book(CUSTOMER, ["Qty", *NUMBERS], DATES, machines=[]),
        book(CUSTOMER, ["Order date", *DATES[1:]], ["Time", "8:30", "9:10", "14:00", "7:45"], machines=[]),
        rows_of("Order,Machine,Length | A,Cut,4 | A,Weld,5 | B,Cut,6 | B,Weld,2"),
    ],
)
def test_a_table_without_times_points_to_the_template(refusal, rows):
    assert TEMPLATE in refusal(rows)


@pytest.mark.parametrize(
    ("corner", "machines"),
    [("Order", ["Bertha", "Goliath", "Old Tom"]), ("Order", ["切割", "焊接", "喷漆"]), ("Job", ["X", "Y"])],
)
def test_like_columns_vouch_for_each_other(load_rows, caplog, corner, machines):
    shop = load_rows(book(CUSTOMER, machines=machines, corner=corner))
    assert_read_as(shop, {"machines": machines, "times": [row[: len(machines)] for row in TIMES]})
    assert f"{', '.join(map(repr, machines))} were read as machines" in caplog.text


@pytest.mark.parametrize(
    "machines",
    [
        ["Länge", "Breite", "Höhe"],
        ["Blechdicke", "Bertha", "Goliath"],
        ["L", "B", "H"],
        ["Holes", "Seams", "Layers"],
        ["Jan", "Feb", "Mar"],
        ["var_a", "var_b", "var_c"],
        ["Bertha", "Goliath"],
        ["Cut", "Bend", "Kate"],
        ["Cut", "Thickness", "Weld"],
        ["Cut (min)", "Waiting (min)", "Weld (min)"],
        ["Cut plan (min)", "Cut actual (min)", "Weld plan (min)"],
    ],
)
def test_like_columns_with_other_headings_are_questioned(refusal, machines):
    assert "--machines" in refusal(book(CUSTOMER, machines=machines))


@pytest.mark.parametrize(
    "cells",
    [
        [1200, 800, 2400, 600],
        NUMBERS,  # above every time
        [19.99, 24.5, 31.2, 12.75],
        [22.5, 10, 15, 17.5],  # half of the column before it
    ],
)
def test_a_column_whose_numbers_are_unlike_times_is_questioned(refusal, load_rows, cells):
    rows = book(["Kate", *cells], CUSTOMER, machines=["Bertha", "Goliath", "Old Tom"])
    assert "'Kate'" in refusal(rows)
    assert load_rows(rows, machines="Bertha,Goliath,Old Tom").times.tolist() == TIMES


def test_times_that_are_not_multiplied_keep_their_headings(load_rows):
    machines = ["Cut (min/pc)", "Bend (min/pc)", "Weld (min/pc)"]
    assert_read_as(load_rows(book(machines=machines)), LINE | {"machines": machines})


def test_sizes_make_an_order_book_by_themselves(refusal):
    assert TEMPLATE in refusal(book(machines=["Lengte", "Breedte", "Hoogte"], corner="Job"))


@pytest.mark.parametrize("cells", ["1,0,1 | 1,1,0 | 1,1,1", "1,2,3 | 1,-,2 | 2,1,3"])
def test_ticks_and_step_numbers_are_no_times(refusal, cells):
    columns = zip(["Cut", "Bend", "Weld"], *rows_of(cells), strict=True)
    rows = zip(["Order", *JOBS], CUSTOMER, *columns, strict=False)
    assert TEMPLATE in refusal(list(rows))


def test_facts_beside_times_with_units_need_no_question(load_rows):
    machines = ["Cut (min)", "Bend (min)", "Weld (min)"]
    rows = book(["Unit price", *NUMBERS], ["Line", 10, 20, 10, 10], machines=machines)
    assert_read_as(load_rows(rows), LINE | {"machines": machines})


def test_every_doubt_is_in_one_message(refusal, load_rows):
    rows = [
        *book(["Holes", 3, 8, 1, 5], ["Sale value", *NUMBERS], DATES),
        ["Capacity", 450, 450, 420],
        ["OEE", 80, 75, 90],
    ]
    message = refusal(rows)
    assert re.search("'Capacity'.*'OEE'.*'Holes'.*'Sale value'.*--begin.*--unit.*--dates", message)
    flags = {flag: offered(message, f"--{flag}")[0] for flag in ("machines", "ignore", "dates")}
    shop = load_rows(rows, **flags, begin="2027-02-03", unit="min")
    assert_read_as(shop, LINE | {"due": [1440, 2880, 1440, 4320]})


@pytest.mark.parametrize(
    ("rows", "flag", "expected"),
    [
        (
            sample("row-available-flips-table"),
            "ignore",
            {"jobs": [*JOBS, "Ring"], "machines": LINE["machines"]},
        ),
        (sample("row-capacity"), "ignore", LINE),
        ([*book(), ["Hours per day", 8, 8, 16]], "ignore", LINE),
        ([*book(), ["Net capacity after breaks", 450, 450, 420]], "ignore", LINE),
        (sample("sale-value-as-machine"), "machines", LINE),
        (book(["Net amount", *NUMBERS]), "machines", LINE),
        (book(["Delivery week", 2, 3, 2, 4]), "machines", LINE),
        (book(["Days until due", 2, 1, 3, 1]), "unit", {"due": [2880, 1440, 4320, 1440]}),
        (sample("due-in-days"), "unit", {"times": TIMES[:3], "due": [2880, 1440, 4320]}),
        (rows_of("Job,Cut,Oven | A,3, | B,4,9"), "blanks", {"times": [[3, None], [4, 9]]}),
        (rows_of("Job,Cut,Oven | A,3,1:00 | B,4,2h"), "unit", {"times": [[3, 60], [4, 120]]}),
        (
            rows_of("Job,Saw,Lathe A,Lathe B | A,3,-,5 | B,4,9,8"),
            "stage",
            {"stages": ["Saw", "Lathe", "Lathe"]},
        ),
        (
            rows_of("Job,Saw,Coat 1,Coat 2 | A,3,5,- | B,4,9,8"),
            "machines",
            {"stages": ["Saw", "Coat 1", "Coat 2"]},
        ),
        (book(["Due", *NUMBERS], ["Deadline", 9, 9, 9, 9]), "role", {"due": NUMBERS}),
    ],
)
def test_the_advice_gives_the_right_reading(refusal, load_rows, rows, flag, expected):
    value = offered(refusal(rows), f"--{flag}")[0]
    assert_read_as(load_rows(rows, **{flag.replace("role", "roles"): value}), expected)


def test_jobs_on_machines_of_their_own_are_not_put_on_one(refusal, load_rows):
    rows = rows_of("Order,Machine,Holes,Kesto | A,Old,3,5 | B,New,8,6 | C,Old,1,7")
    assert re.search("--role HEADING=time", message := refusal(rows))
    assert "--machines" not in message
    assert_read_as(load_rows(rows, roles="Kesto=time"), {"times": [[5, None], [None, 6], [7, None]]})


@pytest.mark.parametrize(
    ("rows", "cause"),
    [
        (sample("due-day-dot-month"), "days and months such as 24.12, not decimals"),
        (book(["Due", 5.01, 12.01, 3.1, 7.02]), "days and months such as 5.01"),
        (book(["Due", "12/24", "12/22", "1/4", "12/23"]), "no day with its year"),
        (sample("due-week"), "week numbers"),
        (book(["Due week", 52, 51, 1, 52]), "week numbers"),
        (book(["Termin KW", 52, 51, 1, 52]), "week numbers"),
        (book(["Due", "W52", "W51", "W01", "W52"]), "no day with its year"),
    ],
)
def test_dates_that_look_like_numbers_are_refused_until_they_are_whole(refusal, load_rows, rows, cause):
    assert re.search(f"{cause}.*2027-01-31", message := refusal(rows))
    assert not re.search("--ignore|--role", message)
    rows = [rows[0], *([*row[:-1], "2027-01-31"] for row in rows[1:])]
    assert load_rows(rows, begin="2027-01-31", unit="min").due.tolist() == [1440] * 4


@pytest.mark.parametrize(
    "rows",
    [
        book(["Due", 10.5, 12.5, 8.5, 30.5]),
        book(["Due", 10.25, 12.5, 8.75, 30.5]),
        book(["Due (h)", 124.12, 122.12, 104.01, 123.12]),
        book(["Due week", 100, 90, 120, 80], machines=["Cut (weeks)", "Bend (weeks)", "Weld (weeks)"]),
    ],
)
def test_numbers_that_only_resemble_dates_stay_numbers(load_rows, rows):
    assert load_rows(rows).due.tolist() == [row[-1] for row in rows[1:]]


@pytest.mark.parametrize("name", ["Shift lever", "Capacity upgrade", "Speed gear", "Set", "Stations"])
def test_a_job_may_have_a_word_of_the_machines_in_its_name(load_rows, name):
    assert load_rows([*book(), [name, 12, 50, 31]]).jobs[-1] == name


def test_a_rare_step_with_a_word_for_its_skips_is_never_dropped(refusal):
    message = refusal(rows_of("Job,Cut,Nitrex,Weld | A,1,bought in,2 | B,3,bought in,1 | C,5,40,5"))
    assert re.search("Row 2, column C .* write - where a job skips", message)
    assert "--" not in message


def test_alternatives_are_pointed_out(load_rows, caplog):
    rows = sample("alternative-machines")
    assert load_rows(rows).num_machines == 4
    assert "Lathe-1, Lathe-2; Mill-1, Mill-2 may be alternatives" in caplog.text
    shop = load_rows(rows, stage=offered(caplog.text, "--stage"))
    assert_read_as(
        shop, {"stages": ["Lathe", "Lathe", "Mill", "Mill"], "times": [[30, 33, 20, 22], [25, 27, 35, 38]]}
    )


@pytest.mark.parametrize(
    ("rows", "expected", "note"),
    [
        (
            sample("setup-and-run"),
            {"times": [[35, 55], [30, 30]]},
            "takes its time in .*'Setup time'.* and .*'Run time'",
        ),
        (sample("rare-step-word"), {"machines": ["Cut", "Bend", "Anneal", "Weld"]}, "4 jobs skip Anneal"),
        (
            sample("second-id-names-jobs"),
            {"jobs": list("1234"), "machines": ["Mix", "Bake"]},
            "from 'job_id'",
        ),
        (rows_of("Job no,Mould ID,Press | 1,F7,4 | 2,F3,9"), {"jobs": ["1", "2"]}, "from 'Job no'"),
        (
            sample("blank-sales-id"),
            {"jobs": ["7301", "7355", "7312"], "times": [[12], [8], [15]]},
            "'Prod. Order'",
        ),
        (rows_of("Ticket,Sales ID,Press | T7,,4 | T3,S-4,9"), {"jobs": ["T7", "T3"]}, "from 'Ticket'"),
        (rows_of("Order,Item,Num items,Cut | 1,Cola,9,4 | 2,Cola,7,5"), {"jobs": ["1", "2"]}, "from 'Order'"),
        (rows_of("Order,Line,Hours | A,L1,4 | B,L2,5"), {"times": [[4, None], [None, 5]]}, "from 'Line'"),
        (book(["Delivery", *DATES[1:]]), LINE, "dates, which were not used.*--role Delivery=due"),
        (book(["Due", *NUMBERS], ["Artwork in", *DATES[1:]]), LINE, '--role "Artwork in=release"'),
        (sample("repeated-product"), {"jobs": [*JOBS[:3], "Hinge (2)"]}, "told apart by a number"),
        (rows_of("Part,Cut | A,1 | A (2),5 | A,2"), {"jobs": ["A", "A (2)", "A (3)"]}, "told apart"),
        ([*book(), ["Kapasiteetti", 450, 450, 420]], {}, "Row 6 .* far larger numbers"),
    ],
)
def test_a_reading_and_its_note(load_rows, caplog, rows, expected, note):
    assert_read_as(load_rows(rows), expected)
    assert re.search(note, caplog.text)
    assert "--ignore" not in caplog.text


def test_a_matrix_of_setups_may_go_by_colour():
    shop = gs.load(SAMPLES / "family-jobs.csv", setups=SAMPLES / "family-matrix.csv")
    assert oracle.setups_by_job(shop) == [[[0, 30, 0, 10], [5, 0, 5, 5], [0, 30, 0, 10], [20, 45, 20, 0]]] * 2


def test_a_job_without_a_due_date_is_never_late(caplog):
    shop = gs.load(SAMPLES / "some-due-blank.csv")
    assert (shop.due[[0, 2, 3]].tolist(), shop.due[1] >= shop.times.sum()) == ([100, 70, 90], True)
    assert "never late: Latch" in caplog.text


def test_the_jobs_facts_may_stand_in_a_second_table(load):
    operations, facts = SAMPLES / "operations.csv", SAMPLES / "operations-jobs.csv"
    expected = {"times": [[30, 45], [25, 20]], "release": [0, 10], "due": [90, 60], "weights": [2, 1]}
    with pytest.raises(gs.InputError, match=r"needs due dates.*--jobs FILE"):
        gs.solve(gs.load(operations), objective="tardiness", backend="reference")
    assert_read_as(gs.load(operations, jobs=facts), expected)
    assert_read_as(gs.load(operations, jobs=pd.read_csv(facts).iloc[::-1]), expected)
    for names in (["Operations", "Jobs"], ["Sheet1", "Sheet2"]):
        sheets = list(zip(names, [sample("operations"), sample("operations-jobs")], strict=True))
        assert_read_as(load(as_xlsx(*sheets), "book.xlsx"), expected)
        assert_read_as(load(as_xlsx(*sheets[::-1]), "book.xlsx"), expected)


@pytest.mark.parametrize(
    ("facts", "cause"),
    [
        ("Job,Due | Hinge,90", "No row of .*jobs.csv names 'Latch'"),
        (
            "Job,Due | Hinge,90 | Latch,5 | hinge,7",
            r"Row 4, column A .* of .*jobs.csv repeats the job of row 2",
        ),
        ("Job,Weight | Latch,-1 | Hinge,2", r"Row 2, column B \('Weight'\) of .*jobs.csv is negative"),
    ],
)
def test_faults_in_the_jobs_facts_name_their_own_cell(tmp_path, facts, cause):
    (tmp_path / "jobs.csv").write_text(as_csv(rows_of(facts)))
    with pytest.raises(gs.InputError, match=cause):
        gs.load(SAMPLES / "operations.csv", jobs=tmp_path / "jobs.csv")


def test_the_left_of_two_tables_is_read(caplog):
    path, expected = SAMPLES / "two-tables-side-by-side.xlsx", {"times": [[7, 4], [3, 9], [6, 2]]}
    assert_read_as(gs.load(path), expected)
    assert "from column E on were skipped as another table" in caplog.text
    assert_read_as(gs.load(path, ignore="column E,column F,column G"), expected)


@pytest.mark.parametrize(
    ("text", "machines"),
    [
        ("Job,Cut,,Machine,Shifts | A,4,,Cut,2 | B,3,,, | C,5,,,", ["Cut"]),
        ("Job,Cut,,Job,End | A,4,,B,3 | B,3,,A,7 | ,,,Last,7", ["Cut"]),
        ("Job,Cut,,Job,Weld | A,4,,A,3 | B,3,,B,7", ["Cut", "Weld"]),
    ],
)
def test_an_empty_column_parts_two_tables_only_if_their_rows_differ(load_rows, text, machines):
    assert list(load_rows(rows_of(text)).machines) == machines
