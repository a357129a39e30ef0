"""A stored result comes back whole, and only if it holds."""

import json
from dataclasses import fields
from pathlib import Path

import numpy as np
import pytest

import gpusched as gs

SAMPLES = Path(__file__).parent / "samples"
DOORS = gs.FlowShop(
    [[0.1, 0.7], [0.2, 0.15]], jobs=["Door, left", 'Łącznik "B"'], machines=["Saw", "Oven"], name="doors"
)
ROUTES = [[("Oven", 1.5), ("Mix", 2), ("Oven", 0)], [("Mix", 4)]]
RELEASED = {
    "result-version-1.json": DOORS,
    "result-version-1-no-wait.json": gs.NoWaitJobShop(ROUTES, jobs=["Loaf", "Bun"], name="bakery"),
    "result-version-1-uncertain.json": gs.FlowShop([[3, 2], [1, 4], [2, 2]], name="sites"),
}
TIMES = np.random.default_rng(0).integers(1, 30, (6, 3))


def edited(tmp_path, **changes):
    document = json.loads((SAMPLES / "result-version-1.json").read_text()) | changes
    (tmp_path / "plan.json").write_text(json.dumps({k: v for k, v in document.items() if v is not None}))
    return tmp_path / "plan.json"


@pytest.mark.parametrize("name", RELEASED)
def test_released_samples_open_whole(name, tmp_path):
    gs.save(gs.load_result(SAMPLES / name, RELEASED[name]), tmp_path / name)
    assert (
        json.loads((SAMPLES / name).read_text()).items() <= json.loads((tmp_path / name).read_text()).items()
    )


@pytest.mark.parametrize(
    ("shop", "options"),
    [
        (gs.FlowShop(TIMES, setups=np.ones((3, 6, 6)) - np.eye(6), no_idle=[1]), {"algorithm": "neh"}),
        (gs.FlowShop(TIMES), {"algorithm": "neh", "uncertainty": "fuzzy"}),
        (gs.FlowShop(TIMES), {"objective": "flowtime", "algorithm": "genetic", "iterations": 2}),
        (gs.FlowShop(TIMES / 7, weights=TIMES[:, 0] / 7), {"objective": "flowtime", "algorithm": "neh"}),
    ],
)
def test_a_saved_result_comes_back(shop, options, tmp_path):
    result = gs.solve(shop, backend="reference", **options)
    gs.save(result, tmp_path / "plan.json")
    loaded = gs.load_result(str(tmp_path / "plan.json"), shop)
    assert loaded.schedule.start.tolist() == result.schedule.start.tolist()
    for name in {field.name for field in fields(result) if "seconds" not in field.name} - {"schedule"}:
        assert getattr(loaded, name) == getattr(result, name), name


def test_a_bare_file_gets_a_bound_of_our_own(tmp_path):
    bare = dict.fromkeys(("lower_bound", "optimal", "algorithm", "backend", "history", "parameters"))
    loaded = gs.load_result(edited(tmp_path, **bare), DOORS)
    assert (loaded.value, loaded.algorithm) == (1.4, "given")
    assert 1.15 <= loaded.lower_bound <= 1.4  # all the work, and the optimum


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"value": 1.3}, "does not hold for doors"),
        ({"optimal": True}, "called optimal"),
        ({"seed": "one"}, '"seed" as a whole number'),
        ({"history": [3]}, "must be an object"),
        ({"events": [{"iteration": 1}]}, 'lacks "kind"'),
    ],
)
def test_a_faulty_file_is_refused(changes, words, tmp_path):
    with pytest.raises(gs.InputError, match=rf"plan\.json.*{words}"):
        gs.load_result(edited(tmp_path, **changes), DOORS)


def test_a_result_for_other_times_is_refused():
    shop = gs.FlowShop(DOORS.times * [1, 2], jobs=DOORS.jobs, machines=DOORS.machines)
    with pytest.raises(gs.InputError, match="its time there is"):
        gs.load_result(SAMPLES / "result-version-1.json", shop)


@pytest.mark.parametrize("kind", [str, Path])
def test_start_and_risk_take_a_path(kind):
    path = kind(SAMPLES / "result-version-1.json")
    result = gs.solve(DOORS, start=path, keep=2, iterations=0, backend="reference")
    risk = gs.risk(DOORS, path, spread=0, samples=2, backend="reference")
    assert (result.objective, result.order.tolist(), result.value) == ("flowtime", [1, 0], 1.4)
    assert (risk.objective, risk.order.tolist(), risk.mean) == ("flowtime", [1, 0], 1.4)
