"""Every layout gives the same shop, and what is faulty or ambiguous is refused with its cause."""

import re

import pytest

import gpusched as gs
from gpusched.files.formats import FORMATS
from tests.files.layouts import (
    DUE,
    HEADING,
    JOB_ROWS,
    LAYOUTS,
    MACHINE_ROWS,
    PAIRS,
    RULE,
    SETUPS,
    TAILLARD,
    TIMES,
)

SQUARE = "2 2\n1 2\n3 4\n"
DATED = ("reldue", "due-first", "indexed")
RELDUE = "2 1\n0 5\n0 6\nReldue\n"


@pytest.mark.parametrize("named", [False, True], ids=["detected", "named"])
@pytest.mark.parametrize("layout", LAYOUTS)
def test_every_layout_gives_the_shop_without_a_warning(load, caplog, layout, named):
    format, text, options = LAYOUTS[layout]
    shop = load(text, format=format if named else None, **options)
    assert shop.times.tolist() == TIMES
    assert (None if shop.due is None else shop.due.tolist()) == (DUE if format in DATED else None)
    assert (None if shop.setups is None else shop.setups.tolist()) == (
        SETUPS if format in ("ssd", "setups-last") else None
    )
    assert not caplog.records


def test_the_samples_cover_every_format():
    assert {format for format, _, _ in LAYOUTS.values()} | {"hybrid"} == set(FORMATS)  # see test_hybrid_files


@pytest.mark.parametrize(
    ("layout", "name"),
    [("job-rows", "shop"), ("taillard-many", "shop#2"), ("orlib", "b2"), ("blocks", "late")],
)
def test_a_shop_is_named_after_its_instance_or_file(load, layout, name):
    _, text, options = LAYOUTS[layout]
    assert load(text, **options).name == name


def test_labels_become_names(load):
    assert load(LAYOUTS["labelled-names"][1], rows="machines").machines == ("Saw", "Press #2", "Oven")
    assert load("Door, left: 1 2\n10:30 batch: 3 4\n", rows="jobs").jobs == ("Door, left", "10:30 batch")


def test_reldue_gives_releases_due_dates_and_weights(load):
    shop = load(RELDUE + "4 -3 -1 2.5\n-1 9 -1 -1\nLB 0\n")
    assert (shop.release.tolist(), shop.due.tolist(), shop.weights.tolist()) == ([4, 0], [-3, 9], [2.5, 1])
    assert load(RELDUE + "4 -1 -1 2\n1 -1 -1 3\n").due is None


def test_one_shared_route_is_a_flow_shop_in_that_sequence(load):
    shop = load("2 3\n2 5 0 6 1 7\n2 1 0 2 1 3\n")
    assert (shop.machines, shop.times.tolist()) == (("3", "1", "2"), [[5, 6, 7], [1, 2, 3]])


def test_decimals_are_exact(load):
    shop = load("2 1\n0.1\n2e-1\n")
    assert gs.solve(shop, algorithm="neh", backend="reference").value == 0.3


@pytest.mark.parametrize(
    ("text", "options", "times"),
    [
        (SQUARE, {"rows": "jobs"}, [[1, 2], [3, 4]]),
        (SQUARE, {"rows": "machines"}, [[1, 3], [2, 4]]),
        ("2 2\n1 2\n2 4\n", {}, [[1, 2], [2, 4]]),
        ("2 2 9 0 0\n1 2\n3 4\n", {}, [[1, 3], [2, 4]]),
        ("2\n2\n8 9\n1 2\n3 4\n", {}, [[1, 2], [3, 4]]),
        ("2 2\n8 9\n1 2\n3 4\n", {"format": "due-first"}, [[1, 2], [3, 4]]),
        ("2 1\n0 5 0 6\n", {"format": "pairs"}, [[5], [6]]),
        ("2 1\n0 5 0 6\n", {"format": "due-first"}, [[0], [6]]),
        ("1 1\n7\n", {}, [[7]]),
        ("3 1\n7 8 9\n", {}, [[7], [8], [9]]),
        ("3 1\n7 8\n9\n", {}, [[7], [8], [9]]),
        ("4 2\n0 1 1 2\n0 3 1 4\n", {}, [[0, 0], [1, 3], [1, 1], [2, 4]]),  # machine rows as wide as pairs
        ("a:\n1 1\n5\nb:\n1 1\n6\n", {"pick": 2}, [[6]]),
        ("2:\n1 1\n5\n1:\n1 1\n6\n", {"pick": "2"}, [[5]]),
    ],
)
def test_close_calls(load, text, options, times):
    assert load(text, **options).times.tolist() == times


@pytest.mark.parametrize(
    ("text", "warning"),
    [
        (f"3 4\n{MACHINE_ROWS}", "Read 3 jobs on 4 machines; .* --rows machines"),
        (f"3 4\n{JOB_ROWS}", "Read 3 jobs on 4 machines; .* --rows jobs"),
        (f"Week 12 plan\n4 3\n{JOB_ROWS}", "skipped as a title: 'Week 12 plan'"),
        (f"Plan: week 12\n{TAILLARD}", "skipped as a title"),
        ("5 1 3 4 5\n1 2 3 4 5\n", "Line 1 was read as sizes, seed and bounds"),
    ],
)
def test_a_doubtful_reading_is_said_aloud(load, caplog, text, warning):
    load(text)
    assert re.search(warning, caplog.text)


@pytest.mark.parametrize(
    ("text", "options", "cause"),
    [
        # Ambiguous
        (SQUARE, {}, "square.*--rows jobs or --rows machines"),
        ("3 2\n1 2 3 4 5 6\n", {}, "by job or by machine.*--rows"),
        (f"4 3 777 0 0\n{JOB_ROWS}", {}, "a line per job.*--rows"),
        ("Saw: 1 2 3\nOven: 4 5 6\n", {}, "labels do not say.*--rows"),
        ("2 2\n8 9\n1 2\n3 4\n", {}, "Line 4 is one row more.*--format due-first"),
        ("2 1\n0 5 0 6\n", {}, "--format due-first.*--format pairs"),
        (TAILLARD * 3, {}, "holds 3 instances: give --pick with a number from 1 to 3"),
        (LAYOUTS["orlib"][1], {}, r"--pick .* a name \(a1, b2\)"),
        ("a:\n1 1\n5\na:\n1 1\n6\n", {"pick": "a"}, "2 instances are called 'a'"),
        # Options that do not fit
        (TAILLARD * 2, {"pick": 0}, "--pick takes a number from 1 to 2, not '0'"),
        (TAILLARD, {"pick": "x"}, "holds 1 instance, so --pick takes 1, not 'x'"),
        (TAILLARD, {"pick": 1.5}, "a name or a whole number"),
        (TAILLARD, {"format": "xml"}, "Unknown format 'xml': use taillard, pairs"),
        (TAILLARD, {"rows": "columns"}, "use jobs or machines"),
        (PAIRS, {"rows": "machines"}, "always has a row per job"),
        (PAIRS, {"format": "matrix"}, "Line 2 has 6 numbers"),
        (PAIRS, {"format": "reldue"}, "No line .* says 'Reldue'"),
        (PAIRS, {"format": "orlib"}, "No line names an instance"),
        (PAIRS, {"format": "blocks"}, "No line names a block"),
        # Not this product's kind of shop or file
        ("2 2\n0 5 1 6\n1 7 0 8\n", {}, "Line 3 takes another route .* line 2: this is a job shop"),
        (b"PK\x03\x04rest", {}, "damaged, or is no XLSX workbook"),
        (b"PK\x03\x04rest", {"format": "matrix"}, "is a workbook, so --format matrix cannot apply"),
        (b"\xd0\xcf\x11\xe0rest", {}, "save it as XLSX or CSV, without a password"),
        ("3 1\n1,5\n2,5\n3,5\n", {"rows": "jobs"}, "Line 2 holds '1,5', which has a comma"),
        (f"# a plan\n{JOB_ROWS}", {}, "Line 2 should give the numbers of jobs and machines"),
        (TAILLARD, {"ignore": "Total"}, "--ignore and --role are for tables"),
        (b"\x1f\x8b\x08", {}, "unpack it first"),
        # Faulty
        ("", {}, "holds no data"),
        ("# nothing\n\n", {}, "holds no data"),
        ("just words\n", {}, "Line 1 should give the numbers of jobs and machines"),
        (JOB_ROWS, {}, "Line 1 should give the numbers of jobs and machines, not '3 7 2'"),
        ("0 3\n", {}, "Line 1 gives 0 as a size"),
        ("2.5 3\n", {}, "Line 1 gives 2.5 as a size"),
        ("4 3\n", {}, "rows end at line 1, after 0 of 4 jobs"),
        ("4 3\n3 7 2\n6 1 9\n", {}, "rows end at line 3, after 2 of 4 jobs"),
        ("4 3\n3 7 2\n6 1\n4 4 0 9\n8 2 5\n", {"rows": "jobs"}, "Line 3 has 2 numbers, but .* job needs 3"),
        ("3 2\n1 5 6\n2 7 8\n3 9 9\n", {}, "Line 4 is left over|Line 2 has 3"),  # a column of job numbers
        (f"4 3\n{JOB_ROWS}12 30 18 25\n", {}, "Line 6 is left over"),
        (f"4 3\n{JOB_ROWS}due dates follow\n", {}, "Line 6 is left over"),
        (f"due 12 30 18 25\n4 3\n{JOB_ROWS}", {}, "Line 1 .* no known layout"),
        ("2 1\n\n5\n-6\n", {}, "Line 4 holds '-6', which is negative"),
        ("2 1\n5\nnan\n", {}, "Line 3 holds 'nan', which is not a number"),
        ("2 1\n5\n1_0\n", {}, "Line 3 holds '1_0', which is not a number"),
        ("2 1\n5\n1,5\n", {}, "Line 3 holds '1,5', which has a comma"),
        ("2 1\n5\n1e999999999\n", {}, "Line 3 .* does not fit in 64 bits"),
        (f"2 1\n5\n{2**63}\n", {}, "Line 3 .* does not fit in 64 bits"),
        ("2 1\n5\n1e-30\n", {}, "Line 3 .* more than 18 decimal places"),
        ("2 2\n0 5 1 6\n0 7 0 8\n", {}, "Line 3 should hold .* each machine from 0 to 1 once"),
        ("2 2\n0 5 1 6\n1 7 2 8\n", {}, "Line 3 should hold .* each machine from 0 to 1 once"),
        (PAIRS[:-3], {}, "Line 5 has 5 numbers, but the row of a job needs 6"),
        (RELDUE + "-1 4 -1 -1\n", {}, "rows end at line 5, after 1 of 2 jobs"),
        (RELDUE + "-1 4 -1 -1\n-1 -1 -1 -1\n", {}, "Line 6 has -1 for no due date"),
        (RELDUE + "-1 4 7 -1\n-1 5 -1 -1\n", {}, "Line 5 has 7 in its third field"),
        (RELDUE + "-1 4 -1 -1\n-1 5 -1 -2\n", {}, "Line 6 has a negative weight"),
        (f"4\n3\n1 2 3\n{JOB_ROWS}", {"format": "due-first"}, "Line 3 has 3 due dates"),
        (TAILLARD + HEADING, {"pick": 2}, "Line 7 is a heading with no shop"),
        ("3 1 9 0 0\n1 2\n3 1 9 0 0\n1 2 3\n", {"pick": 2}, "Line 2 has 2 numbers"),
        (f"{RULE}instance a\n{RULE}words only\n", {}, "Line 2 names an instance that has no data"),
        ("a:\nb:\n1 1\n5\n", {}, "Line 1 begins the block 'a:', which is empty"),
        ("M1: 1 2\nM2: 3 4\nDue dates: 5 6\n", {"rows": "machines"}, "Line 3 gives 2 numbers as 'Due dates'"),
        ("M1: 1 2\nM1: 3 4\n", {}, "Line 2 repeats the name 'M1' of line 1"),
        ("M1: 1 2\nM2: 3 4\nM3: 5\n", {}, "Line 3 has 1 number, but the row of a machine needs 2"),
        ("M1: x 2\nM2: 3 4\n", {}, "Line 1 holds 'x'"),
        ("M1:\nM2: 3 4\nM3: 5 6\n", {}, "Line 1 should hold a name, a colon and times"),
        ("M1 1 2\nM2: 3 4\nM3: 5 6\n", {}, "Line 1 "),
        (f"x 3\n4 3\n{JOB_ROWS}x\n", {}, "Line 7 is left over"),
    ],
)
def test_refusals_name_their_cause(load, text, options, cause):
    with pytest.raises(gs.InputError, match=cause):
        load(text, **options)
