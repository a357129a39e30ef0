"""The text layout of hybrid flow shops, and how it is told from a plain flow shop's."""

import csv
import logging
import re

import numpy as np
import pytest

import gpusched as gs
from gpusched.files.best_known import best_known, digest
from tests.files.layouts import JOB_ROWS, MACHINE_ROWS, TIMES
from tests.shared_data import shared_path

SQUARE = "30 70 20\n60 10 90\n40 40 50\n"


@pytest.mark.parametrize("format", [None, "hybrid"])
@pytest.mark.parametrize("text", [f"4\n3\n2\t1\t2\t\n{JOB_ROWS}", f"4 3\n2 1 2\n{MACHINE_ROWS}UB 20\n"])
def test_either_orientation_gives_the_shop(load, caplog, text, format):
    caplog.set_level(logging.INFO, "gpusched")
    shop = load(text, format=format)
    assert shop.times == tuple((a, a, b, c, c) for a, b, c in TIMES)
    assert (shop.machines, shop.stages) == (("1a", "1b", "2", "3a", "3b"), ("1", "1", "2", "3", "3"))
    assert [record.levelname for record in caplog.records] == ["INFO"]
    assert "Read 4 jobs at 3 stages, with the numbers of machines from line" in caplog.text


def test_square_times_need_to_be_told_their_rows(load):
    text = f"3 3\n1 1 2\n{SQUARE}"
    with pytest.raises(
        gs.InputError, match="square: give --rows jobs, or --rows machines if each row is a stage"
    ):
        load(text)
    assert load(text, rows="jobs").times[0] == (30, 70, 20, 20)
    assert load(text, rows="machines").times[0] == (30, 60, 40, 40)


@pytest.mark.parametrize(
    ("text", "options", "cause"),
    [
        (f"3\n3\n2 1 2\n{SQUARE}", {}, "Line 3 needs --format due-first .* or --format hybrid"),
        (f"4 3\n1 2 3\n{JOB_ROWS}", {}, "Line 2 makes one row more .* --format hybrid"),  # headings?
        (f"4 3\n4 3 5\n{JOB_ROWS}", {}, "Line 2 makes one row more .* --format hybrid"),  # a fifth job?
        (f"4 3\n{JOB_ROWS}", {"format": "hybrid"}, "no row with the number of machines"),
        (f"4 3\n2 0 2\n{JOB_ROWS}", {"format": "hybrid"}, "Line 2 .* whole numbers from 1 up"),
        (f"4 3\n2 2\n{JOB_ROWS}", {"format": "hybrid"}, "Line 2 has 2 numbers"),
        (f"4 3\n2 99999 2\n{JOB_ROWS}", {"format": "hybrid"}, "at most 10,000 jobs, 10,000 machines"),
        (f"4 3\n2 1 2\n{JOB_ROWS}", {"format": "matrix"}, "Line 6 is left over"),
        (f"4 3\n2 1 2\n{JOB_ROWS}", {"rows": "machines"}, "Line 3 has 3 numbers"),
        (f"4 3\n2 1 2\n{JOB_ROWS}", {"no_wait": True}, "hybrid flow shop, so --no-wait cannot apply"),
        (f"4 3\n2 1 2\n{JOB_ROWS}", {"blocking": "all"}, "hybrid flow shop, so --blocking cannot apply"),
    ],
)
def test_what_is_doubtful_or_faulty_is_refused(load, text, options, cause):
    with pytest.raises(gs.InputError, match=cause):
        load(text, **options)


def test_a_plain_shop_stays_plain(load):
    assert load(f"3\n3\n200 100 200\n{SQUARE}").due.tolist() == [200, 100, 200]
    assert load(f"4 3\n2 1 2\n{SQUARE}").times.tolist()[0] == [2, 1, 2]


def test_only_the_plain_shop_has_the_plain_benchmarks_value():
    times = gs.load("ta001").times
    shops = [
        gs.HybridFlowShop(times),
        gs.HybridFlowShop(times, downtime=[[(0, 5)], [], [], [], []]),
        gs.HybridFlowShop(np.repeat(times, 2, axis=1), np.repeat(range(5), 2)),
        gs.FlowShop(times, families=[0] * 20, setups=np.zeros((5, 1, 1))),
    ]
    assert [best_known(shop, "makespan") for shop in shops] == [None] * 4


def test_stages_and_barred_machines_are_in_the_digest():
    shops = [
        gs.HybridFlowShop([[5, 5, 5], second], stages)
        for second in ([4, 4, 4], [4, None, 4], [4, 6, 4])
        for stages in ([0, 0, 1], [0, 1, 1])
    ]
    assert len({digest(shop, "makespan") for shop in shops}) == len(shops)


@pytest.mark.parametrize(
    "which", ["_10_10_1|j10c5a2|_40_5_1|naderi/1$", pytest.param("", marks=pytest.mark.exhaustive)]
)
def test_the_published_files_load_with_no_option_and_find_their_values(which):
    with shared_path("data/hybrid.csv").open(encoding="utf-8", newline="") as file:
        rows = list(csv.DictReader(file))
    assert len(rows) == 152
    for row in (row for row in rows if re.search(which, row["name"])):
        shop = gs.load(path := shared_path(f"data/hybrid/{row['name']}.txt"))
        n, stages, *numbers = map(int, path.read_text().split())
        counts, times = numbers[:stages], np.array(numbers[stages:])
        times = times.reshape(n, stages) if "naderi" in row["name"] else times.reshape(stages, n).T
        assert np.array_equal(shop.times, np.repeat(times, counts, axis=1))
        loads = times.sum(axis=0) / counts
        assert max(*loads, *times.sum(axis=1)) <= best_known(shop, "makespan") == int(row["makespan_best"])
