"""The built-in instances and the best-known values."""

import numpy as np
import pytest

import gpusched as gs
from gpusched.files.best_known import best_known, digest, records
from gpusched.files.catalogue import built_in, examples
from gpusched.model.problem import make_problem
from gpusched.model.results.given_order import result_of_order


@pytest.fixture
def times():
    return gs.load("ta001").times


def test_ta001_has_its_published_optimum():
    order = "17 3 9 14 11 15 6 4 5 18 7 8 16 10 19 1 2 13 20 12"
    shop = gs.load("TA001")
    assert (shop.name, shop.times[0].tolist()) == ("ta001", [54, 79, 16, 66, 58])
    assert result_of_order(shop, "makespan", order.split()).value == best_known(shop, "makespan") == 1278


def test_every_built_in_instance_is_found_by_its_numbers():
    assert list(built_in()) == [f"ta{number:03d}" for number in range(1, 121)]
    by_name = {(record.instance, record.objective): record.value for record in records().values()}
    for name in built_in():
        shop = gs.load(name)
        for objective in ("makespan", "flowtime"):
            best = best_known(shop, objective)
            assert best == by_name[name, objective] >= make_problem(shop, objective).lower_bound()


def test_a_name_earns_no_value_and_numbers_do(load, times):
    assert best_known(load("2 1\n5\n6\n", name="ta001.txt"), "makespan") is None
    text = "20 5\n" + "\n".join(" ".join(map(str, row)) for row in times)
    assert best_known(load(text, name="mine.txt"), "makespan") == 1278


def test_only_the_numbers_that_matter_to_the_objective_count(times):
    dressed = gs.FlowShop(times * 1.0, due=[0.5] * 20, weights=[2] * 20, machines=list("ABCDE"))
    assert best_known(dressed, "makespan") == 1278
    assert best_known(dressed, "flowtime") is None
    assert best_known(dressed, "tardiness") is None
    assert best_known(gs.FlowShop(times), "tardiness") is None


def test_any_change_that_matters_loses_the_value(times):
    changed = times.copy()
    changed[7, 3] += 1
    for shop in (
        gs.FlowShop(changed),
        gs.FlowShop(times / 10),
        gs.FlowShop(times + 0.5),
        gs.FlowShop(times.reshape(5, 20)),
        gs.FlowShop(times, release=np.arange(20)),
        gs.FlowShop(times, setups=np.broadcast_to(1 - np.eye(20), (5, 20, 20))),
        gs.load("ta001", no_idle=[2]),
    ):
        assert best_known(shop, "makespan") is None


def test_setups_and_no_idle_machines_are_in_the_digest(times):
    setups = np.broadcast_to(np.triu(np.ones((20, 20), int), 1), (5, 20, 20))
    shops = [
        gs.FlowShop(times, setups=given, no_idle=no_idle)
        for given in (None, setups, 2 * setups, setups.swapaxes(1, 2))
        for no_idle in (None, [1], [2], [1, 2])
    ]
    assert len({digest(shop, "makespan") for shop in shops}) == len(shops)
    assert best_known(gs.FlowShop(times, setups=0 * setups, no_idle=[]), "makespan") == 1278


@pytest.mark.parametrize(
    ("name", "options", "cause"),
    [
        ("ta121", {}, "ta001 to ta120"),
        ("ta1", {}, "ta001 to ta120"),
        ("ta001", {"pick": 1}, "--pick is for files"),
    ],
)
def test_bad_uses_of_a_name(name, options, cause):
    with pytest.raises(gs.InputError, match=cause):
        gs.load(name, **options)


def test_a_file_comes_before_a_built_in_name(tmp_path, monkeypatch, caplog):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "ta001").write_text("1 1\n5\n")
    assert gs.load("ta001").num_jobs == 1
    assert "not the built-in instance" in caplog.text


def test_every_example_loads_by_its_name_without_a_warning(caplog):
    assert "workshop" in examples()
    for name in examples():
        assert gs.load(name.upper()).name == name
    assert not caplog.records
    assert gs.load("workshop", ignore="Paint").machines == ("Saw", "Drill", "Weld")
