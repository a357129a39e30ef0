"""The readers and our tables against the published benchmark files."""

import csv
import itertools
import shlex

import pytest

import gpusched as gs
from gpusched.files.best_known import best_known, worst_known
from gpusched.model.results.given_order import result_of_order
from tests.shared_data import shared_path

pytestmark = pytest.mark.slow


def table(relative):
    with shared_path(relative).open(encoding="utf-8", newline="") as file:
        return list(csv.DictReader(file))


def test_every_layout_gives_its_optimum(monkeypatch):
    cases = table("layouts/expected.csv")
    monkeypatch.chdir(shared_path("layouts"))
    assert len(cases) >= 25
    for case in cases:
        flags = shlex.split(case["flags"])
        options = {
            flag.removeprefix("--").replace("-", "_"): value
            for flag, value in zip(flags[::2], flags[1::2], strict=True)
        }
        shop = gs.load(shared_path(f"layouts/{case['file']}"), **options)
        orders = list(itertools.permutations(range(shop.num_jobs)))
        values = gs.Evaluator(shop, objective=case["objective"], backend="reference").evaluate(orders)
        assert values.min() == float(case["optimum"]), case["file"]


def test_taillards_files_hold_the_generated_instances():
    for position, row in enumerate(table("data/taillard.csv")):
        path = shared_path(f"data/taillard/tai{row['jobs']}_{row['machines']}.txt")
        shop = gs.load(path, pick=position % 10 + 1)
        assert shop.times.tolist() == gs.load(row["name"]).times.tolist()
        assert best_known(shop, "makespan") == int(row["makespan_best"])
        assert best_known(shop, "flowtime") == int(row["flowtime_best"])


def test_published_sequences_get_their_published_values():
    for row in table("data/taillard_solutions.csv"):
        result = result_of_order(gs.load(row["name"]), row["objective"], row["sequence_1_based"].split())
        assert result.value == int(row["value"])


@pytest.mark.parametrize(
    ("family", "objective", "count"), [("vrf", "makespan", 48), ("tardiness", "tardiness", 540)]
)
@pytest.mark.exhaustive
def test_every_file_loads_and_finds_its_value(family, objective, count):
    rows = {row["name"]: row for row in table(f"data/{family}.csv")}
    ranges = {row["name"]: (int(row["best"]), int(row["worst"])) for row in table("data/tardiness_rdi.csv")}
    paths = sorted(shared_path(f"data/{family}").iterdir())
    assert len(paths) == count
    for path in paths:
        shop, row = gs.load(path), rows[path.stem.removesuffix("_Gap")]
        assert shop.times.shape == (int(row["jobs"]), int(row["machines"]))
        expected = ranges[path.stem] if family == "tardiness" else (int(row["makespan_best"]), None)
        assert (best_known(shop, objective), worst_known(shop, objective)) == expected


def test_the_setups_files_hold_taillards_times_and_find_their_values():
    rows = {row["name"]: row for row in table("data/setups.csv")}
    paths = sorted(shared_path("data/setups").glob("*1.txt"))  # the first of each size
    assert len(paths) == 14
    for path in paths:
        shop = gs.load(path)
        assert shop.times.tolist() == gs.load(path.stem.partition("_")[2]).times.tolist()
        assert best_known(shop, "makespan") == int(rows[path.stem]["makespan_best"])


def test_every_or_library_flow_shop_loads():
    for row in table("data/orlib.csv"):
        shop = gs.load(shared_path("data/orlib/flowshop1.txt"), pick=row["name"])
        assert (shop.name, *shop.times.shape) == (row["name"], int(row["jobs"]), int(row["machines"]))
        assert best_known(shop, "makespan") == (int(row["makespan_reference"] or 0) or None)


@pytest.mark.parametrize(
    ("folder", "pattern", "pick", "cause"),
    [
        ("data/jobshop", "*", None, "job shop"),
        ("data/orlib", "jobshop1.txt", "abz5", "job shop"),
    ],
)
def test_job_shops_are_refused_without_no_wait(folder, pattern, pick, cause):
    paths = list(shared_path(folder).glob(pattern))
    assert paths
    for path in paths:
        with pytest.raises(gs.InputError, match=cause):
            gs.load(path, pick=pick)
