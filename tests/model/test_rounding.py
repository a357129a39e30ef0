"""Computed floats are rounded where they would not fit, and only there."""

import pickle

import numpy as np
import pytest

import gpusched as gs

QUICK = {"backend": "reference", "algorithm": "neh"}


def uniform(*shape, dtype=np.float64):
    return np.random.default_rng(shape).uniform(1, 99, shape).astype(dtype)


def worth(times, order, objective, due, weights):
    front, total = np.zeros(times.shape[1]), 0.0
    for job in order:
        for k, time in enumerate(times[job].tolist()):
            front[k] = max(front[k], front[k - 1] if k else 0) + time
        total += weights[job] * max(0, front[-1] - (due[job] if objective == "tardiness" else 0))
    return front[-1] if objective == "makespan" else total


def test_minutes_as_hours_are_rounded_as_in_a_table(tmp_path, caplog):
    hours = gs.load("ta051").times / 60
    shop = gs.FlowShop(hours)
    assert ["rounded to 6 places" in message for message in caplog.messages] == [True]
    np.savetxt(tmp_path / "hours.csv", hours, "%.17g", ",", header=",".join(f"M{k}" for k in range(20)))
    (tmp_path / "hours.csv").write_text((tmp_path / "hours.csv").read_text().removeprefix("# "))
    assert shop.times.tolist() == hours.round(6).tolist() == gs.load(tmp_path / "hours.csv").times.tolist()


@pytest.mark.parametrize("dtype", [np.float32, np.float64])
@pytest.mark.parametrize("size", [(2, 2), (5, 3), (20, 5)])
def test_every_objective_works_with_at_most_one_warning(size, dtype, caplog):
    times, due, weights = uniform(*size, dtype=dtype), uniform(size[0], dtype=dtype), uniform(size[0]) / 9
    shop = gs.FlowShop(times, due=due, weights=weights.astype(dtype))
    for objective in ("makespan", "flowtime", "tardiness"):
        result = gs.solve(shop, objective, **QUICK)
        assert result.value == pytest.approx(worth(times, result.order, objective, due, weights), rel=1e-5)
        engine = pickle.loads(pickle.dumps(gs.Evaluator(shop, objective, backend="reference")))
        assert engine.evaluate([result.order]).tolist() == [result.value]
    assert len(caplog.messages) <= 1


@pytest.mark.slow
def test_a_large_weighted_shop_gets_fewer_places(caplog):
    times, weights = uniform(500, 20), uniform(500)
    engine = gs.Evaluator(gs.FlowShop(times, weights=weights), "flowtime", backend="reference")
    expected = worth(times, range(500), "flowtime", None, weights)
    assert engine.evaluate([np.arange(500)])[0] == pytest.approx(expected, rel=1e-5)
    assert ["rounded to 4 places" in message for message in caplog.messages] == [True]


@pytest.mark.parametrize("size", [(3, 2), (20, 5)])
def test_uncertain_times_have_room(size):
    shop = gs.FlowShop(uniform(*size), weights=uniform(size[0]))
    result, order = gs.solve(shop, "flowtime", **QUICK), [np.arange(size[0])]
    risk = gs.risk(shop, result, spread=0, samples=4, backend="reference")
    assert risk.mean == pytest.approx(result.value, rel=1e-3)
    for objective, model in (("makespan", "normal"), ("makespan", "fuzzy"), ("flowtime", "scenarios")):
        certain = gs.Evaluator(shop, objective, backend="reference").evaluate(order)
        engine = gs.Evaluator(shop, objective, uncertainty=model, spread=0.001, backend="reference")
        assert engine.evaluate(order) == pytest.approx(certain, rel=0.01)


def test_releases_setups_and_routes_are_rounded_too(caplog):
    release, setups = uniform(20), uniform(5, 20, 20) * (1 - np.eye(20))
    shop = gs.FlowShop(np.full((20, 5), 99), release=release, setups=setups)
    assert (shop.release == release.round(6)).all()
    assert (shop.setups == setups.round(6)).all()
    routes = gs.NoWaitJobShop([list(enumerate(row)) for row in uniform(20, 5)]).routes
    assert (np.array(routes)[..., 1] == uniform(20, 5).round(6)).all()
    assert len(caplog.messages) == 2


def test_noise_goes_without_a_warning(caplog):
    tenths = np.arange(100).reshape(20, 5)
    assert gs.FlowShop(tenths * 0.1).times.tolist() == (tenths / 10).tolist()
    assert not caplog.text


def test_what_fits_stays_exact(caplog):
    times = [[1 / 3, 2 / 3], [0.1234567891, 1]]
    shop = gs.FlowShop(times, weights=[1 / 7, 1])
    assert shop.times.tolist() == gs.solve(shop, **QUICK).schedule.shop.times.tolist() == times
    assert not caplog.text
    assert gs.FlowShop([[1000 / 3, 0.12345678], [5000000, 1]]).times[0].tolist() == [333.333333, 0.12345678]


@pytest.mark.slow
def test_a_low_time_is_rounded_like_its_time():
    times = uniform(500, 20)
    shop = gs.FlowShop(times, weights=uniform(500), low=times, high=times)
    assert shop.low.tolist() == shop.times.tolist() == shop.high.tolist()


def test_a_comparison_checks_a_run_against_the_shop_that_it_used(tmp_path):
    shop = gs.FlowShop(uniform(3, 2), weights=uniform(3))
    options = {"objective": "flowtime", "seeds": 1, "iterations": 1, "backend": "reference"}
    (run,) = gs.compare([shop], methods=["neh"], out=tmp_path / "runs", **options).runs
    assert run.value == gs.solve(shop, "flowtime", **QUICK).value
