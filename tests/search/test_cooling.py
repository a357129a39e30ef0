"""The temperatures that annealing's steps really get."""

import numpy as np
import pytest

import gpusched as gs
from gpusched.backends import stopwatch
from gpusched.backends.cpu.search.walkers import ThresholdKernelWalkers
from tests.shops import OBJECTIVES, random_shop

SHOP = random_shop(0, 30, 10, extras=False)


@pytest.fixture
def slices(monkeypatch):
    """The temperature and the steps of each slice. The mean of a table of thresholds is its temperature."""
    seen, advance = [], ThresholdKernelWalkers.advance

    def watched(walkers, steps):
        seen.append((walkers.thresholds.mean(), steps))
        return advance(walkers, steps)

    monkeypatch.setattr(ThresholdKernelWalkers, "advance", watched)
    return seen


def anneal(shop=SHOP, objective="flowtime", **options):
    return gs.solve(shop, objective, algorithm="annealing", backend="cpu", **options)


@pytest.mark.parametrize("steps", [100, 5000])
def test_cooling_is_geometric_over_the_iterations(slices, steps):
    anneal(parameters={"first_temperature": 10**5, "last_temperature": 1000}, iterations=steps)
    temperatures, counts = zip(*slices, strict=True)
    expected = np.geomspace(10**5, 1000, steps, endpoint=False)
    np.testing.assert_allclose(np.repeat(temperatures, counts), expected, rtol=0.02)


def test_cooling_spans_a_time_limit(slices, monkeypatch):
    """Only steps move the clock, 10,000 of them by a second."""
    monkeypatch.setattr(stopwatch, "perf_counter", lambda: sum(steps for _, steps in slices) / 10_000)
    anneal(parameters={"first_temperature": 10**5, "last_temperature": 1000}, time_limit=2)
    temperatures = [temperature for temperature, _ in slices]
    assert temperatures == sorted(temperatures, reverse=True)
    assert (temperatures[0], temperatures[-1]) == pytest.approx((10**5, 1000), rel=0.02)


def test_temperatures_are_in_the_units_of_the_shop(slices):
    anneal(gs.FlowShop(SHOP.times / 100), parameters={"first_temperature": 30}, iterations=1)
    assert slices[0][0] == pytest.approx(3000, rel=0.01)


@pytest.mark.parametrize("objective", OBJECTIVES)
def test_default_temperatures_follow_the_scale_of_the_shop(objective):
    plain, larger, smaller = (
        anneal(
            gs.FlowShop(SHOP.times * up / down, due=SHOP.due * up / down), objective, iterations=0
        ).parameters
        for up, down in ((1, 1), (3, 1), (1, 100))
    )
    for key in ("first_temperature", "last_temperature"):
        assert (larger[key], smaller[key]) == pytest.approx((3 * plain[key], plain[key] / 100))


@pytest.mark.parametrize(
    ("objective", "first", "fall"), [("makespan", 20 / 5, 16), ("flowtime", 20 * 3 * 2, 32)]
)
def test_default_temperatures_are_the_documented_ones(objective, first, fall):
    """The flow time presets rest on them, and so do the tables in docs/papers.md."""
    shop = gs.FlowShop([[10, 30], [30, 10], [5, 35], [20, 20]], weights=[1, 5, 2, 4])
    used = anneal(shop, objective, iterations=0).parameters
    assert (used["first_temperature"], used["last_temperature"]) == pytest.approx((first, first / fall))


@pytest.mark.slow
def test_thousands_of_chains_do_better_than_one():
    one, many = (anneal(parameters={"walkers": count}, iterations=200) for count in (1, 2000))
    assert many.value < one.value


@pytest.mark.parametrize(
    ("parameters", "cause"),
    [
        (
            {"first_temperature": 5, "last_temperature": 6},
            "last temperature, 6, must not be above the first, 5",
        ),
        ({"last_temperature": 0}, "last_temperature must be a number from"),
        ({"coding": "rank", "move": "swap"}, "Rank coding has a move of its own"),
        ({"coding": "rank", "short_inserts": False}, "Rank coding has a move of its own"),
    ],
)
def test_bad_settings_are_refused_with_their_cause(parameters, cause):
    with pytest.raises(gs.InputError, match=cause):
        anneal(parameters=parameters)
