"""Seeded property tests of the table readers, and their limits."""

import csv
import random
from contextlib import suppress

import pytest

import gpusched as gs
from gpusched.files.loading import load_scenarios
from tests.files.tables import (
    FULL,
    FULL_FACTS,
    JOBS,
    MACHINES,
    OPERATIONS,
    PLAIN,
    PLAIN_FACTS,
    TIMES,
    as_csv,
    as_xlsx,
    facts,
    turned,
    with_cell,
)

pytestmark = pytest.mark.slow

CLEAN = [
    (PLAIN, PLAIN_FACTS),
    (FULL, FULL_FACTS),
    (turned(FULL), FULL_FACTS),
    (with_cell(turned(PLAIN), 0, 0, "Machine"), PLAIN_FACTS),
    (OPERATIONS, PLAIN_FACTS),
]
SIDE_TABLES = [
    [["Machine", "From", "To", "Time"], ["*", "*", "*", 1], ["Saw", *JOBS[:2], 3]],
    [["", *JOBS], *([job, 1, 2, 3, 4, 5] for job in JOBS)],
    [["Scenario", *PLAIN[0]], *([1, *row] for row in PLAIN[1:])],
]
CELLS = [
    *[
        "",
        "",
        "",
        " ",
        "0",
        "1",
        "2",
        "-1",
        "1,5",
        "1.200",
        "1e400",
        "1e-400",
        "9" * 19,
        "9" * 5000,
        "nan",
        "²",
        "٣",
    ],
    *[
        "0." + "3" * 400,
        "1:30",
        "2026-03-01",
        "=A1",
        "#N/A",
        "*",
        "#",
        "# x",
        '"',
        "a\nb",
        "a:",
        "(min)",
        "h",
        "/",
    ],
    *[
        "Job",
        "Machine",
        "Time",
        "Step",
        "Stage",
        "Due",
        "w",
        "Total",
        "Max",
        "Low",
        "High",
        "Mean",
        "No",
        "ID",
    ],
    *["From", "To", "Scenario", "M1", "J1", "Op1", "Saw", "Gate", "Qty", "Priority", "sep=;"],
]
OPTIONS = [{}] * 6 + [
    {"rows": "jobs"},
    {"rows": "machines"},
    {"no_wait": True},
    {"ignore": "row 1,column A"},
    {"roles": {"Saw": "job", "column A": "machine"}},
    {"roles": {"Time": "step"}, "decimal": "comma"},
]


def saved(rng, rows):
    """The table, perhaps in tenths, as someone might save it: a name, the bytes and the divisor."""
    divisor, workbook = rng.choice([1, 10]), rng.random() < 0.1
    between = rng.choice(",;\t")
    mark = rng.choice(".,") if between != "," and not workbook else "."
    case, pad = rng.choice([str, str.upper, str.lower]), rng.choice(["", "", " ", "\xa0"])

    def spelt(cell):
        if isinstance(cell, str):
            return pad + (cell if cell in JOBS + MACHINES else case(cell)) + pad
        number = cell / 10 if divisor > 1 else rng.choice([cell, cell, float(cell)])
        return number if workbook else pad + str(number).replace(".", mark)

    rows = [list(map(spelt, row)) for row in rows]
    for _ in range(rng.randint(0, 2)):
        at = rng.randint(0, len(rows[0]))
        rows = [[*row[:at], "", *row[at:]] for row in rows]
    width = len(rows[0])
    for _ in range(rng.randint(0, 3)):
        rows.insert(rng.randint(0, len(rows)), [""] * rng.choice([0, width]))
    titles = [
        ["Plan, week 12; line 3"],
        ["Week", 12],
        ["Printed", "2026-03-01"],
        ["Orders", *[""] * (width - 1)],
    ]
    rows = [*rng.sample(titles, rng.randint(0, 2)), *rows]
    if workbook:
        return "shop.xlsx", as_xlsx(rows), divisor
    quoting = rng.choice([csv.QUOTE_MINIMAL, csv.QUOTE_ALL])
    text = as_csv(rows, delimiter=between, quoting=quoting, lineterminator=rng.choice(["\n", "\r\n", "\r"]))
    text = rng.choice(["", "", f"sep={between}\n"]) + rng.choice([text, text.rstrip("\r\n")])
    encoding = rng.choice(["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "cp1250"])
    return rng.choice(["shop.csv", "shop.tsv"]), text.encode(encoding), divisor


@pytest.mark.parametrize("seed", range(3))
def test_a_table_gives_the_same_shop_however_it_is_saved(load, seed):
    rng = random.Random(seed)
    for _ in range(200):
        rows, (jobs, machines, times, due, weights, release) = rng.choice(CLEAN)
        name, data, divisor = saved(rng, rows)
        times = [[time / divisor for time in row] for row in times]
        if due:
            due, weights, release = ([each / divisor for each in part] for part in (due, weights, release))
        assert facts(load(data, name)) == (jobs, machines, times, due, weights, release), data


def damaged(rng, rows):
    rows = [list(row) for row in rows]
    for _ in range(rng.randint(1, 5)):
        row, kind = rng.choice(rows[: rng.choice([1, 99])]), rng.random()
        at = rng.randint(0, len(row))
        if kind < 0.6:
            row[at : at + rng.choice([0, 1, 1, 1, 9])] = rng.choices(CELLS, k=rng.choice([0, 1, 1, 1]))
        elif kind < 0.7:
            rows.insert(rng.randint(0, len(rows)), rng.choices(CELLS, k=rng.randint(0, 5)))
        elif kind < 0.8:
            rows = rows[rng.randint(0, 1) : rng.randint(1, 4)] or rows
        else:
            cells = rng.choice([[], [rng.choice(CELLS)]])
            rows = [[*each[:at], *cells, *each[at + rng.randint(0, 1) :]] for each in rows]
    return as_csv(rows, delimiter=rng.choice(",,;\t "))


@pytest.mark.parametrize("seed", range(3))
def test_any_table_gives_a_shop_or_our_own_error(load, seed):
    rng, shops, complaints = random.Random(seed), [], []
    for _ in range(500):
        text = damaged(rng, rng.choice([*(rows for rows, _ in CLEAN), TIMES]))
        try:
            shops.append(load(text, rng.choice(["shop.csv", "shop.csv", "shop"]), **rng.choice(OPTIONS)))
        except gs.InputError as fault:
            complaints.append(str(fault).split(": ", 1)[-1])
    assert len(shops) > 20
    assert [text for text in complaints if not text.endswith(".") or "\n" in text or len(text) > 400] == []


def test_any_table_of_setups_or_scenarios_is_read_or_gives_our_own_error(load, tmp_path):
    rng, shop, path, read = random.Random(0), load(as_csv(PLAIN), "shop.csv"), tmp_path / "side.csv", 0
    for _ in range(200):
        path.write_bytes(damaged(rng, rng.choice(SIDE_TABLES)).encode())
        with suppress(gs.InputError):
            read += bool(load_scenarios(path, shop))
        with suppress(gs.InputError):
            read += bool(gs.load(tmp_path / "shop.csv", setups=path))
    assert read


def test_a_workbook_with_damaged_bytes_gives_its_shop_or_our_own_error(load):
    rng, data = random.Random(0), as_xlsx(PLAIN)
    for _ in range(100):
        at = rng.randrange(len(data))
        with suppress(gs.InputError):
            spoilt = data[:at] + rng.randbytes(1) + data[at + rng.choice([1, 1, 1, 9999]) :]
            assert facts(load(spoilt, "shop.xlsx")) == PLAIN_FACTS


@pytest.mark.parametrize(("rows", "expected"), CLEAN)
def test_a_lost_doubled_or_spoilt_number_is_always_refused(load_rows, rows, expected):
    places = [(r, c) for r, row in enumerate(rows) for c, cell in enumerate(row) if isinstance(cell, int)]
    for r, c in places:
        is_due = "Due date" in (rows[0][c], rows[r][0])  # a job may have none
        for cells in ([], ["y"], ["1 2"], [rows[r][c]] * 2, *[[""]] * (not is_due)):
            with pytest.raises(gs.InputError, match=f"[Rr]ow {r + 1}"):
                load_rows([*rows[:r], [*rows[r][:c], *cells, *rows[r][c + 1 :]], *rows[r + 1 :]])


@pytest.mark.parametrize(("n", "m"), [(10_000, 2), (3, 1000), (2000, 50)])
def test_large_tables_load(load_rows, n, m):
    times = [[(7 * j + 13 * k) % 99 for k in range(m)] for j in range(n)]
    rows = [["Job", *(f"M{k}" for k in range(m))], *([f"Lot {j}", *row] for j, row in enumerate(times))]
    assert load_rows(rows).times.tolist() == times


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("Job,Saw\n" + "".join(f"J{j},1\n" for j in range(10_001)), "at most 10,000 jobs"),
        ("Job,Saw\n" + "A,1\n" * 500_001, "limit of 500,000 lines"),
        ("Job,Saw\nA" + ",1" * 7_000_000, "limit of 6,100,000 cells"),
        ("Job,Saw\n" + "A,1\n" * 1000 + "B" + "," * 10_000 + "1\n", "limit of 6,100,000 cells"),
    ],
    ids=["jobs", "lines", "cells", "ragged"],
)
def test_outsized_tables_are_refused(load, text, cause):
    with pytest.raises(gs.InputError, match=cause):
        load(text, "shop.csv")
