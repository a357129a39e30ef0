"""Tables with a row per job or per machine: what each column is, and what is refused."""

import logging
import re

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
    RELEASE,
    TIMES,
    WEIGHTS,
    facts,
    offered,
    turned,
    with_cell,
    with_column,
)

TOTALS = [sum(row) for row in TIMES]
SUMS = [sum(column) for column in turned(TIMES)]
ODD = [4, 9, 2, 7, 3]


def test_the_note_says_what_was_read(load_rows, caplog):
    rows = with_column(with_column(FULL, "No.", range(1, 6), at=0), "Customer", "ABCDE")
    assert facts(load_rows([*rows, ["", "Total", *SUMS]])) == FULL_FACTS
    assert caplog.record_tuples == [
        (
            "gpusched",
            logging.INFO,
            "Read 5 jobs, a row each, on 3 machines: Saw, Drill, Paint. Job names from 'Job', due dates from "
            "'Due date', weights from 'Weight', releases from 'Release'. "
            "Copied to the outputs: 'Customer'. Ignored: 'No.', row 7 ('Total').",
        )
    ]


@pytest.mark.parametrize("at", [0, 1, 2, 4])
@pytest.mark.parametrize(
    ("fact", "cells", "headings"),
    [
        (
            "due",
            DUE,
            ["due", "DUE_DATE", "dueDate", "Deadline", "d", "d_j", "Due (min)", "Termin", "Fälligkeit"],
        ),
        ("due", DUE, ["Due dates", "Due time", "Delivery date", "Job due date", "Customer due date"]),
        ("weights", WEIGHTS, ["w", "Weights", "job_weight", "Priority", "Waga", "Importance"]),
        (
            "release",
            RELEASE,
            ["r", "release_date", "Release time", "Ready", "Arrival time", "Earliest start"],
        ),
    ],
)
def test_usual_headings_in_any_place(load_rows, fact, cells, headings, at):
    for heading in headings:
        shop = load_rows(with_column(PLAIN, heading, cells, at))
        assert (facts(shop)[:3], getattr(shop, fact).tolist()) == (PLAIN_FACTS[:3], cells), heading


@pytest.mark.parametrize("at", [0, 1, 4])
@pytest.mark.parametrize(
    ("cells", "headings"),
    [
        (range(1, 6), ["#", "No.", "Lp.", "ID", "index", "Unnamed: 0", "S/N", "Job no", "Row", "Seq"]),
        ([4711, 815, 42, 9, 77], ["ID", "Customer ID", "SKU code", "Drawing no.", "partNumber", "ITEMNO"]),
        (TOTALS, ["Total", "SUM", "Total time", "total_processing_time", "Razem", "Row total", "Average"]),
        (
            ODD,
            [
                "Qty",
                "Quantity",
                "Batch size",
                "Price",
                "Weight (kg)",
                "Cost [€]",
                "% done",
                "Drawing #",
                "Week",
            ],
        ),
        (["red", "", "5", "blue", "x"], ["Notes", "Comment", "Colour"]),
        (["Jo", "Al", "Jo", "Al", "Al"], ["Fitter", "Priority"]),
        (["2026-03-01"] * 5, ["Order date", "Created"]),
        ([""] * 5, ["", "Notes", "Due"]),
    ],
)
def test_other_columns_never_become_machines(load_rows, cells, headings, at):
    for heading in headings:
        rows = with_column(PLAIN, heading, cells, at)
        assert facts(load_rows(rows)) == PLAIN_FACTS, heading


@pytest.mark.parametrize(
    "machines",
    [
        ["Part washer", "Order picking", "Finish"],
        ["Press no. 2", "Saw time", "Time on lathe"],
        ["B", "C", "D"],
        ["1", "2", "3"],
        ["Machine 1", "Machine 2", "Machine 3"],
        ["p1", "p2", "p3"],
        ["Time (Saw)", "Time (Drill)", "Time (Paint)"],
        ["Saw (min)", "Drill [min]", "Paint"],
        ["=1+1", "<b>", "Shipping"],
    ],
)
def test_machines_keep_their_names(load_rows, machines):
    assert facts(load_rows([["Job", *machines], *PLAIN[1:]]))[:3] == (JOBS, machines, TIMES)


@pytest.mark.parametrize(
    "jobs",
    [
        ["Max", "Min", "Due diligence", "Totally new", "Sum 41"],
        ["A", "D", "R", "W", "T"],
        ["007", "1.10", "1.1", "=1+1", "#5"],
        ["1001", "1002", "1003", "1004", "1005"],
        ["Job A", "Job B", "M8 bolt", "2026-03-01", "1:30"],
    ],
)
def test_jobs_keep_their_names(load_rows, jobs):
    rows = with_column([row[1:] for row in PLAIN], "Job", jobs, at=0)
    assert facts(load_rows(rows))[:3] == (jobs, MACHINES, TIMES)
    assert facts(load_rows(with_cell(turned(rows), 0, 0, "Machine")))[:3] == (jobs, MACHINES, TIMES)


@pytest.mark.parametrize(
    "corner", ["", "Name", "Product", "Order no", "Työ", "Job / Machine", "Job\\Machine"]
)
def test_names_are_found_under_any_heading(load_rows, corner):
    assert facts(load_rows(with_cell(PLAIN, 0, 0, corner))) == PLAIN_FACTS


def test_names_that_repeat_give_way_to_ids(load_rows):
    rows = with_column([row[1:] for row in PLAIN], "Product", ["Gate"] * 5, at=0)
    assert load_rows(with_column(rows, "ID", "VWXYZ")).jobs == tuple("VWXYZ")


@pytest.mark.parametrize(
    ("rows", "options", "expected"),
    [
        (with_cell(turned(PLAIN), 0, 0, "Machine"), {}, PLAIN_FACTS),
        (with_cell(turned(PLAIN), 0, 0, "Stage \\ Job"), {}, PLAIN_FACTS),
        (with_column(with_cell(turned(PLAIN), 0, 0, "Station"), "No", [1, 2, 3], at=0), {}, PLAIN_FACTS),
        (with_column(with_cell(turned(PLAIN), 0, 0, "Machine"), "Total", SUMS), {}, PLAIN_FACTS),
        (with_column(with_cell(turned(PLAIN), 0, 0, "Machine"), "Notes", ["old", "", ""]), {}, PLAIN_FACTS),
        ([*with_cell(turned(PLAIN), 0, 0, "Machine"), ["Total", *TOTALS]], {}, PLAIN_FACTS),
        (with_cell(turned(PLAIN), 0, 0, ""), {"rows": "machines"}, PLAIN_FACTS),
        (turned(FULL), {}, FULL_FACTS),
    ],
)
def test_machines_may_be_the_rows(load_rows, rows, options, expected):
    assert facts(load_rows(rows, **options)) == expected


@pytest.mark.parametrize(
    ("rows", "options"),
    [
        ([["", "J1", "J2", "J3", "J4", "J5"], *turned(PLAIN)[1:]], {}),
        ([["Job", 1, 2, 3, 4, 5], *([f"M{k}", *row] for k, row in enumerate(turned(TIMES)))], {}),
        ([[f"M{k}", *row] for k, row in enumerate(turned(TIMES))], {}),
        ([[f"Job {j}", *row] for j, row in enumerate(TIMES)], {}),
        ([JOBS, *turned(TIMES)], {"rows": "machines"}),
        ([MACHINES, *TIMES], {}),
        ([["North", "hall", "early", "shift"], ["Job", 1, 2, 3], *PLAIN[1:]], {}),
        ([["", *MACHINES], ["", "-", "h", "h"], *PLAIN[1:]], {}),
        ([["", 0, 1, 2], *([j, *row] for j, row in enumerate(TIMES))], {}),
        ([[0, 1, 2], *TIMES], {"rows": "jobs"}),
        (PLAIN[1:], {"rows": "jobs"}),
        (TIMES, {"rows": "jobs"}),
        (turned(TIMES), {"rows": "machines"}),
        ([[5, 3], *TIMES], {}),
        ([[5, 3], *turned(TIMES)], {}),
    ],
)
def test_tables_with_few_headings_or_none(load_rows, rows, options):
    assert load_rows(rows, **options).times.tolist() == TIMES


@pytest.mark.parametrize(
    "rows",
    [
        [["Plan for week 12"], [], *PLAIN],
        [["Week", 12], ["Planner:", "Jo"], *PLAIN],
        [["Order:", 4711, "Customer:", "Acme"], [], *PLAIN],
        [["Line", "North", "Shift", "Early"], *PLAIN],
        [["# made by hand, on Monday"], *PLAIN[:3], ["# the rest"], *PLAIN[3:]],
        [["Job", "Times", "", ""], ["", *MACHINES], *PLAIN[1:]],
        [["", "Processing times", "", ""], *PLAIN],
        [*PLAIN, [], ["Prepared by Jo"], ["Week:", 12]],
        [PLAIN[0], ["---"] * 4, *PLAIN[1:]],
        [["```"], *PLAIN, ["```"]],
        [*PLAIN, ["Source: the shop floor"]],
        [*PLAIN[:3], PLAIN[0], *PLAIN[3:]],
        [*PLAIN, ["", *SUMS]],
        [*PLAIN, ["Sum", *SUMS], ["Average", *(round(total / 5) for total in SUMS)], ["Max", 21, 24, 25]],
        [PLAIN[0], ["TOTAL", *SUMS], *PLAIN[1:]],
        [*PLAIN[:3], ["Subtotal", 19, 25, 26], *PLAIN[3:], ["Subtotal", 41, 42, 28], ["Grand total", *SUMS]],
    ],
)
def test_titles_remarks_and_totals_are_no_jobs(load_rows, rows):
    assert facts(load_rows(rows)) == PLAIN_FACTS


def test_a_row_of_units_joins_the_headings(load_rows):
    shop = load_rows([PLAIN[0], ["", "min", "min", "[min]"], *PLAIN[1:]])
    assert (shop.machines[2], shop.times.tolist()) == ("Paint (min)", TIMES)


@pytest.mark.parametrize(
    ("rows", "times"),
    [
        ([["Job", "Saw"], ["A", 5]], [[5]]),
        (
            [["Job", "M1", "M2", "M3"], ["J1", 1, 1, 1], ["J2", 2, 1, 2], ["J3", 3, 2, 3]],
            [[1, 1, 1], [2, 1, 2], [3, 2, 3]],
        ),
        ([["Saw"], [5], [6]], [[5], [6]]),
        ([["Job", "Processing time", "Due"], ["A", 5, 9], ["B", 6, 9]], [[5], [6]]),
        ([["Job", "Saw", "Drill"], ["A", 1, 2], ["B", 2, 4], ["C", 3, 6]], [[1, 2], [2, 4], [3, 6]]),
    ],
)
def test_the_smallest_tables(load_rows, rows, times):
    assert load_rows(rows).times.tolist() == times


@pytest.mark.parametrize(
    ("heading", "cells", "at", "cause"),
    [
        ("Yhteensä", TOTALS, 4, "the sum of the other times"),
        ("Time", TOTALS, 1, "the sum of the other times"),
        ("Duration", ODD, 4, "may be a total"),
        ("Eräpäivä", DUE, 4, "longer than all other times"),
        ("Finish", DUE, 4, "longer than all other times"),
        ("Tunnus", range(31, 36), 1, "seems to number the jobs"),
        ("Tunnus", [4711, 8150, 4200, 9001, 7700], 1, "looks like the jobs' numbers"),
        ("Tunnus", ODD, 0, "stands before the jobs' names"),
        ("Weight check", ODD, 2, "does not speak of work"),
        ("Setup", ODD, 1, "does not speak of work"),
        ("Label", ODD, 4, "stands with the machines"),
        ("Colour", ODD, 2, "stands with the machines"),
        ("Saw max", [20, 9, 30, 9, 15], 2, "how uncertain a time is"),
    ],
)
def test_a_doubtful_column_is_settled_by_the_flags_in_its_message(load_rows, heading, cells, at, cause):
    rows = with_column(PLAIN, heading, cells, at)
    with pytest.raises(gs.InputError, match=f"'{heading}'.*{cause}") as refusal:
        load_rows(rows)
    without, with_it = offered(str(refusal.value), "--machines")
    assert facts(load_rows(rows, machines=without)) == PLAIN_FACTS
    assert list(load_rows(rows, machines=with_it).machines) == [each for each in rows[0] if each != "Job"]
    assert facts(load_rows(rows, ignore=heading.upper())) == PLAIN_FACTS
    assert heading in load_rows(rows, roles=[f"{heading}=machine"]).machines
    assert load_rows(rows, roles={heading: "due"}).due.tolist() == list(cells)


@pytest.mark.parametrize(
    ("row", "cause"),
    [
        (["Yhteensä", *SUMS], "is the sum of the other jobs"),
        (["Total", 1, 2, 3], "is called a total, but"),
        (["Capacity", 8, 8, 16], "may not be a job"),
    ],
)
def test_a_doubtful_row_is_settled_by_the_flags_in_its_message(load_rows, row, cause):
    with pytest.raises(gs.InputError, match=f"Row 7 .* {cause}.*--ignore {row[0]} or --role {row[0]}=job"):
        load_rows([*PLAIN, row])
    assert facts(load_rows([*PLAIN, row], ignore=[row[0]])) == PLAIN_FACTS
    assert facts(load_rows([*PLAIN, row], ignore="row 7")) == PLAIN_FACTS
    assert load_rows([*PLAIN, row], roles={row[0]: "job"}).jobs[-1] == row[0]


def test_roles_overrule_headings(load_rows):
    shop = load_rows(FULL, roles={"Weight": "machine", "column G": "due"}, ignore="Due date,Gate")
    assert (shop.machines[-1], shop.due.tolist(), shop.jobs) == ("Weight", RELEASE[1:], tuple(JOBS[1:]))


@pytest.mark.parametrize(
    ("rows", "warning"),
    [
        (with_cell(PLAIN, 0, 0, ""), "taken for jobs; .* --rows machines"),
        (with_column(PLAIN, "Priority", WEIGHTS), "a larger number counts more"),
        (with_column(PLAIN, "Qty", ODD), "not multiplied by column E"),
        (with_column(PLAIN, "Oven", [""] * 5), "Column E .* is empty"),
        (with_column(PLAIN, "Oven", "abcde", at=2), "Column C .* holds no numbers"),
        (with_column(PLAIN, "Uuni", DUE)[:4], "'Uuni'.* was read as a machine, but"),
        ([["Job", "M1", "M10", "M2"], *PLAIN[1:]], "sequence of the columns, not of their numbers"),
        ([*PLAIN, [], ["Wages", 40, 55, 30]], r"Row 8 \('Wages'\) stands apart"),
        (with_column(with_column(PLAIN, "", [""] * 5), "Oven", ODD), "Column F .* stands apart"),
        ([["Week 12"], *PLAIN], "Row 1 was skipped as a title: 'Week 12'"),
    ],
)
def test_a_reading_that_may_surprise_is_a_warning(load_rows, caplog, rows, warning):
    load_rows(rows)
    assert any(re.search(warning, each.message) for each in caplog.records if each.levelno == logging.WARNING)


@pytest.mark.parametrize(
    ("rows", "options", "cause"),
    [
        (with_cell(PLAIN, 2, 2, ""), {}, r"Row 3, column C \('Drill'\) is blank"),
        (with_cell(PLAIN, 1, 3, ""), {}, r"Row 2, column D \('Paint'\) is blank"),
        (with_cell(PLAIN, 2, 2, -4), {}, r"Row 3, column C \('Drill'\) is negative \(-4\)"),
        (with_cell(PLAIN, 1, 1, "tbd"), {}, r"Row 2, column B \('Saw'\) holds 'tbd', which is not a number"),
        (with_cell(PLAIN, 1, 1, "1:30"), {}, "Row 2, column B .* '1:30', but .* no unit: give --unit"),
        (with_cell(PLAIN, 1, 1, "14 min"), {}, "'14 min', but .* no unit"),
        (with_cell(PLAIN, 1, 1, "#REF!"), {}, "holds '#REF!'"),
        (with_cell(PLAIN, 1, 1, "9" * 19), {}, "Row 2, column B .* does not fit in 64 bits"),
        (with_cell(turned(FULL), 2, 4, "y"), {}, r"Row 3 \('Drill'\), column E holds 'y'"),
        ([PLAIN[0], ["Gate", "a", "b", "c"], *PLAIN[2:]], {}, "Row 2, column B .* holds 'a'"),
        ([PLAIN[0], ["Gate"], *PLAIN[2:]], {}, "Row 2, column B .* is blank"),
        ([*PLAIN[:-1], ["Bench"]], {}, "Row 6, column B .* is blank"),
        ([*PLAIN[:-1], PLAIN[-1][:-1]], {}, "Row 6, column D .* is blank"),
        (with_cell(FULL, 3, 4, "soon"), {}, r"Row 4, column E \('Due date'\) holds 'soon'"),
        (with_cell(FULL, 3, 6, ""), {}, r"Row 4, column G \('Release'\) holds no number"),
        (with_cell(FULL, 3, 5, -1), {}, "Row 4, column F .* is negative"),
        (with_cell(PLAIN, 3, 0, ""), {}, "Row 4, column A .* is blank, but should name a job"),
        (with_cell(PLAIN, 3, 0, "Gate"), {}, "Row 4, column A .* repeats the name 'Gate' of row 2"),
        (with_cell(PLAIN, 0, 3, "Saw"), {}, r"Column D \('Saw'\) repeats the name of column B"),
        (with_cell(PLAIN, 0, 3, ""), {}, 'column D has no heading.*--machines "Saw,Drill,column D"'),
        ([*PLAIN[:2], ["Rail", "long", 5, 19, 17], *PLAIN[3:]], {}, "Row 3 has 5 cells, but the headings"),
        (with_column(PLAIN, "Oven", [""] * 5, at=2), {}, "column C .* has no times"),
        (with_column(PLAIN, "Oven", ["?"] * 5), {}, "column E .* has no times"),
        (with_column(PLAIN, "Oven", ["0:45"] * 5), {}, "Row 2, column E .* no unit"),
        (
            with_column(PLAIN, "Due", ["2026-03-01"] * 5),
            {},
            "holds dates: give --begin .* and --unit",
        ),
        (with_column(PLAIN, "Due", ["1.3.2026"] * 5), {}, "holds dates"),
        (with_column(PLAIN, "Due", ["3 March"] * 5), {"begin": "today", "unit": "h"}, "with its year"),
        (with_column(PLAIN, "Due", [46082] * 5), {}, "calendar dates as numbers"),
        (with_column(FULL, "Deadline", DUE), {}, "Both column E .* and column H .* give the due"),
        ([["Job", "Saw (min)", "Drill", "Paint (h)"], *PLAIN[1:]], {}, "other numbers have none"),
        ([["Job", "Machine 1", "Time 1", "M2"], *PLAIN[1:]], {}, "part of a route"),
        ([["Job", "S", "M", "W"], *PLAIN[1:]], {}, "--machines S,M,W"),
        ([["Job", "Saw (min)", "Saw (max)", "Drill"], *PLAIN[1:]], {}, "how uncertain a time is"),
        ([["Job", "Kone", "Time"], *OPERATIONS[1:]], {}, "if each row is an operation"),
        (
            [["Job", "M1", "M2", "Ship"], *PLAIN[1:]],
            {},
            "not numbered as the other machines are.*--machines M1,M2;",
        ),
        (with_column(PLAIN, "Oven", ["10-15"] * 5), {}, "Row 2, column E .* holds '10-15'"),
        ([["Job", "Due"], ["A", 4]], {}, "No column holds times"),
        (PLAIN[:1], {}, "no rows of times below the headings in row 1"),
        ([[], ["", ""]], {}, "holds no data"),
        (TIMES, {}, "no headings .* --rows jobs or --rows machines"),
        ([[6, 3], *TIMES], {}, "Row 1 gives the sizes 6 and 3, but 5 rows"),
        ([[10**9, 10**9], *TIMES], {}, "at most 10,000 jobs"),
        (PLAIN, {"ignore": "Oven"}, "--ignore names 'oven', but no column or row"),
        (PLAIN, {"ignore": 3}, "must be text"),
        (PLAIN, {"roles": ["Saw"]}, "HEADING=ROLE"),
        (PLAIN, {"roles": {"Saw": "oven"}}, "Unknown role 'oven': use job, machine"),
        (PLAIN, {"roles": {"Saw": "due"}, "ignore": "Saw"}, "two roles"),
        (PLAIN, {"decimal": "dot"}, "use point or comma"),
        (PLAIN, {"pick": 2}, "holds 1 table"),
    ],
)
def test_refusals_name_their_cause(load_rows, rows, options, cause):
    with pytest.raises(gs.InputError, match=cause):
        load_rows(rows, **options)


@pytest.mark.parametrize(
    ("text", "options", "times"),
    [
        ("Job;Saw\nA;1,5\nB;1.200\n", {}, [1.5, 1200]),
        ("Job;Saw\nA;1.5\nB;1.200\n", {}, [1.5, 1.2]),
        ("Job;Saw\nA;1.234,5\nB;1 200\n", {}, [1234.5, 1200]),
        ("Job;Saw\nA;0,125\nB;1,200\n", {}, [0.125, 1.2]),
        ("Job;Saw\nA;7\nB;1,200\n", {"decimal": "comma"}, [7, 1.2]),
        ('Job,Saw\nA,7\nB,"1,200"\n', {"decimal": "point"}, [7, 1200]),
        ('Job,Saw\nA,"1,5"\nB,"2,25"\n', {}, [1.5, 2.25]),
        ('Job,Saw\nA,"1,200.5"\nB,1\'200\n', {}, [1200.5, 1200]),
        ("Job,Saw\nA,1.200\nB,1.5E+1\n", {}, [1.2, 15]),
        ("Job,Saw\nA,0.30000000000000004\nB,5.551115123125783e-17\n", {}, [0.3, 0]),
        ("Job,Saw\nA,0.3333333333333333\nB,0.123456789\n", {}, [0.333333, 0.123456789]),
    ],
)
def test_numbers_as_people_spell_them(load, text, options, times):
    assert load(text, "shop.csv", **options).times[:, 0].tolist() == times


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("Job;Saw\nA;7\nB;1.200\n", "Row 3, column B .* decimals or thousands: give --decimal"),
        ('Job,Saw\nA,7\nB,"1,200"\n', "decimals or thousands"),
        ("Job;Saw\nA;1,5\nB;2.5\n", "holds '2.5', which does not have a decimal comma as in '1,5'"),
        ("Job;Saw\nA;7\nB;12 5\n", "not a number"),
        ('Job,Saw\nA,7\n"B,8\nC,9\n', "Row 3 has a quoted cell that does not end"),
        ("Job,Saw,Drill,Notes\nA,1,2,\nB,1,5,2,\nC,3,3,\n", "Row 3 has 5 cells"),
    ],
)
def test_numbers_that_could_be_misread_are_refused(load, text, cause):
    with pytest.raises(gs.InputError, match=cause):
        load(text, "shop.csv")


@pytest.mark.parametrize("between", [",", ";", "\t", "|", "  "])
@pytest.mark.parametrize("name", ["shop.txt", "shop", "shop.CSV"])
def test_a_table_is_known_under_any_file_name(load, between, name):
    shop = load("Job,Saw,Drill\n1,4,2\n2,3,9\n".replace(",", between), name)
    assert (shop.machines, shop.times.tolist()) == (("Saw", "Drill"), [[4, 2], [3, 9]])


def test_plain_text_whose_title_looks_like_headings_stays_plain_text(load):
    assert load("Jobs\tMachines\n3\t2\n1\t2\n5\t4\n9\t6\n").times.tolist() == [[1, 2], [5, 4], [9, 6]]


@pytest.mark.parametrize(
    ("name", "code_page"),
    [
        ("Säge à côté", "cp1252"),
        ("Ångström", "cp1252"),
        ("Łącznik", "cp1250"),
        ("Šťáva", "cp1250"),
        ("Рама", "cp1251"),
    ],
)
def test_the_code_page_of_a_table_is_told_from_its_words(load, caplog, name, code_page):
    assert load(f"Job;Saw\n{name};4\n".encode(code_page), "shop.csv").jobs == (name,)
    assert f"read as {code_page}; --encoding" in caplog.text


def test_a_stray_byte_in_utf_8_is_named(load):
    with pytest.raises(gs.InputError, match="Byte 24 is not utf-8 text"):
        load("Job;Saw\nTür;4\nSäge;5\n".encode() + b"\xe9;6\n", "shop.csv")


@pytest.mark.parametrize("corner", ["Job", "Product"])
@pytest.mark.parametrize("label", ["Available minutes", "Ready at", "Earliest start", "Priority"])
def test_a_row_about_the_machines_does_not_turn_the_table(load_rows, corner, label):
    rows = [*with_cell(PLAIN, 0, 0, corner), [label, 450, 450, 420]]
    with pytest.raises(gs.InputError, match=f"Row 7 .'{label}'. may not be a job.*--ignore.*--rows machines"):
        load_rows(rows)
    assert facts(load_rows(rows, ignore=[label])) == PLAIN_FACTS
    assert load_rows(rows, roles={label: "job"}).jobs == (*JOBS, label)
    assert load_rows(rows, rows="machines").jobs == tuple(MACHINES)


def test_a_column_about_the_machines_does_not_turn_the_table(load_rows):
    rows = with_column(with_cell(turned(PLAIN), 0, 0, "Stage"), "Available", [450, 450, 420])
    with pytest.raises(gs.InputError, match=r"Column G .'Available'. may not be a job"):
        load_rows(rows)
    assert facts(load_rows(rows, ignore="Available")) == PLAIN_FACTS


@pytest.mark.parametrize(
    ("rows", "warns"),
    [
        ([*turned(PLAIN), ["Due", *DUE]], True),
        ([["Job", "Saw", "Drill"], ["M8", 4, 2], ["M10", 3, 9]], True),
        ([*with_cell(turned(PLAIN), 0, 0, ""), ["Available", *RELEASE]], True),
        ([*with_cell(turned(PLAIN), 0, 0, ""), ["Due", *DUE]], False),
        ([*with_cell(turned(PLAIN), 0, 0, "Machine"), ["Available", *RELEASE]], False),
        ([["Job", "J1", "J2"], ["Saw", 4, 2], ["Drill", 3, 9]], False),
        ([["Job", 1, 2], ["M1", 4, 2], ["M2", 3, 9]], False),
    ],
)
def test_a_table_that_is_turned_on_weak_evidence_gets_a_warning(load_rows, caplog, rows, warns):
    assert load_rows(rows).jobs == tuple(map(str, rows[0][1:]))
    assert ("taken for machines; if they are jobs, give --rows jobs" in caplog.text) == warns


def test_a_row_that_is_called_a_job_does_not_turn_the_table(load_rows):
    assert load_rows([*PLAIN, ["Due", 4, 9, 2]], roles={"Due": "job"}).jobs == (*JOBS, "Due")
