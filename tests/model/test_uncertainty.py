"""The options for uncertain times, the two rankings, and the draws."""

import hashlib
import math
from fractions import Fraction
from statistics import NormalDist

import numpy as np
import pytest

import gpusched as gs
from gpusched.variants.uncertain.problems import uncertain_problem
from gpusched.variants.uncertain.resolution import Purpose
from gpusched.variants.uncertain.sampling import LEVELS, STRATA, Sampler
from gpusched.variants.uncertain.uncertainty import choose_uncertainty
from tests import oracle, uncertain_oracle
from tests.shops import OBJECTIVES, random_orders, random_shop

TIMES = np.array([[30, 12, 7], [5, 44, 20], [18, 1, 26], [0, 9, 33]])
SHOP = gs.FlowShop(TIMES, due=[60, 70, 80, 90])
ORDERS = random_orders(0, 6, 4)


def evaluated(shop, objective="makespan", orders=ORDERS, **options):
    return gs.Evaluator(shop, objective, backend="reference", **options).evaluate(orders)


def makespans(times):
    return np.array([uncertain_oracle.job_ends([times], order).max() for order in ORDERS])


def drawn(shop, count, purpose=Purpose.ESTIMATE, size=None, seed=0, **options):
    """In the user's units."""
    uncertainty = choose_uncertainty(shop, "makespan", uncertainty="scenarios", **options)
    scenarios = Sampler(shop, "makespan", uncertainty, seed, purpose)
    return np.concatenate(list(scenarios.chunks(count, size))) / 10**scenarios.ticks.decimals


def test_the_normal_ranking_is_the_papers():
    wanted = makespans(TIMES) + 0.25 * np.sqrt(makespans(TIMES**2))
    assert evaluated(SHOP, uncertainty="normal") == pytest.approx(wanted, abs=1e-3)
    assert (
        evaluated(SHOP, uncertainty="normal", spread=1 / 30) == evaluated(SHOP, uncertainty="normal")
    ).all()


@pytest.mark.parametrize(
    ("spreads", "options", "variances"),
    [
        ({}, {"spread": "12.5%"}, (TIMES / 8) ** 2),
        ({"deviations": TIMES[::-1] * 0.1}, {}, (TIMES[::-1] / 10) ** 2),
        ({"deviations": TIMES / 7}, {}, (TIMES / 7) ** 2),
        ({"deviations": TIMES}, {"spread": 0.2}, (TIMES / 5) ** 2),
        ({"low": TIMES / 2, "high": TIMES + 3}, {}, ((TIMES / 2) ** 2 + 3 * TIMES / 2 + 9) / 18),
    ],
)
def test_the_normal_ranking_takes_other_spreads(spreads, options, variances):
    found = evaluated(gs.FlowShop(TIMES, **spreads), uncertainty="normal", **options)
    assert found == pytest.approx(makespans(TIMES) + 7.5 * np.sqrt(makespans(variances)), abs=2e-3)


@pytest.mark.parametrize(
    ("spreads", "options", "low", "high"),
    [
        ({}, {}, np.ceil(TIMES * 5 / 6), np.ceil(TIMES * 4 / 3)),
        ({"low": TIMES / 4, "high": TIMES[::-1] + 50}, {}, TIMES / 4, TIMES[::-1] + 50),
        ({"deviations": np.full((4, 3), 2)}, {}, np.maximum(TIMES - 4.9, 0), TIMES + 4.9),
        ({}, {"spread": 0.5}, 0 * TIMES, np.round(TIMES * (1 + math.sqrt(6) / 2), 2)),
    ],
)
def test_the_fuzzy_ranking(spreads, options, low, high):
    found = evaluated(gs.FlowShop(TIMES, **spreads), uncertainty="fuzzy", **options)
    assert found == pytest.approx((makespans(low) + 2 * makespans(TIMES) + makespans(high)) / 4)


@pytest.mark.parametrize("objective", OBJECTIVES)
@pytest.mark.parametrize(("quantile", "rank"), [(None, None), (0.5, 4), (0.51, 5), (0.9, 8), (1, 9)])
def test_own_scenarios_give_their_mean_or_quantile(objective, quantile, rank):
    shop = random_shop(1, 4, 3, setups=True)
    times = np.random.default_rng(0).integers(0, 400, (10, 4, 3)) / 4
    values = np.sort([uncertain_oracle.values(shop, objective, order, times) for order in ORDERS])
    found = evaluated(shop, objective, uncertainty="scenarios", scenarios=times.tolist(), quantile=quantile)
    assert found == pytest.approx(values.mean(axis=1) if rank is None else values[:, rank])


def test_scenarios_from_a_simulation_are_rounded_with_a_note(caplog):
    times = uncertain_oracle.normal_times(TIMES, 3, 5)
    with caplog.at_level("INFO", "gpusched"):
        found = evaluated(SHOP, uncertainty="scenarios", scenarios=times)
    wanted = [uncertain_oracle.values(SHOP, "makespan", order, times).mean() for order in ORDERS]
    assert found == pytest.approx(wanted, abs=1e-4)
    assert "rounded to 5 decimal places" in caplog.text


@pytest.mark.parametrize("scale", [1, 0.25, 10**6])
@pytest.mark.parametrize(
    "options",
    [
        {"uncertainty": "normal"},
        {"uncertainty": "fuzzy"},
        {"uncertainty": "scenarios", "scenarios": 3},
        {"uncertainty": "scenarios", "scenarios": 3, "distribution": "triangular", "quantile": 0.9},
    ],
)
def test_without_spread_every_model_gives_the_certain_values(scale, options):
    times = TIMES * scale
    wanted = [scale * oracle.value(SHOP, "makespan", order) for order in ORDERS]
    assert evaluated(gs.FlowShop(times), spread=0, **options).tolist() == wanted
    for spreads in ({"deviations": 0 * times}, {"low": times, "high": times}):
        assert evaluated(gs.FlowShop(times, **spreads), **options).tolist() == wanted


@pytest.mark.parametrize("purpose", list(Purpose))
@pytest.mark.parametrize("distribution", ["normal", "triangular"])
def test_small_whole_times_keep_their_spread(distribution, purpose):
    times = drawn(gs.FlowShop([[3, 2], [4, 3]]), 8192, purpose, spread=0.1, distribution=distribution)
    assert times.mean(axis=0) == pytest.approx(np.array([[3, 2], [4, 3]]), rel=0.005)
    assert times.std(axis=0) == pytest.approx(np.array([[0.3, 0.2], [0.4, 0.3]]), rel=0.03)
    assert abs(np.corrcoef(times.reshape(-1, 4).T) - np.eye(4)).max() < 0.05


def test_low_and_high_times_make_a_triangle():
    shop = gs.FlowShop([[4, 4, 4, 4]], low=[[2, 4, 1, 4]], high=[[12, 7, 4, 4]])
    times, shares = drawn(shop, 20_000)[:, 0], np.linspace(0.05, 0.95, 10)
    wanted = uncertain_oracle.triangular_times(shop.low[0, :3], shop.times[0, :3], shop.high[0, :3], 200_000)
    assert np.quantile(times[:, :3], shares, axis=0) == pytest.approx(
        np.quantile(wanted, shares, axis=0), 0.02
    )
    assert ((times >= shop.low) & (times <= shop.high)).all()


def test_normal_draws_for_a_triangle_have_its_mean_and_deviation():
    times = drawn(gs.FlowShop([[40]], low=[[30]], high=[[80]]), 20_000, distribution="normal")
    assert (times.mean(), times.std()) == pytest.approx((50, math.sqrt(2100 / 18)), abs=0.3)


@pytest.mark.parametrize("distribution", ["normal", "triangular"])
def test_no_draw_is_negative(distribution):
    assert drawn(gs.FlowShop([[5, 9]]), 500, spread=1, distribution=distribution).min() == 0


def test_a_searchs_draws_visit_every_stratum():
    times = drawn(gs.FlowShop([[10**6] * 3]), STRATA, Purpose.SEARCH, spread=0.1)[:, 0]
    strata = np.vectorize(NormalDist(10**6, 10**5).cdf)(times) * STRATA // 1
    assert (np.arange(STRATA) == np.sort(strata, axis=0).T).all()


def test_draws_depend_on_seed_and_purpose_and_not_on_chunks():
    shop = gs.FlowShop(1000 * TIMES[:3])
    for purpose in Purpose:
        assert (drawn(shop, 100, purpose, size=7) == drawn(shop, 100, purpose, size=100)).all()
    samples = [drawn(shop, 100, purpose, seed=seed) for purpose in Purpose for seed in (0, 1, 2**32)]
    assert len({times.tobytes() for sample in samples for times in sample}) == 900


def test_draws_are_the_same_on_every_machine():
    """The digest may change only with a release that says so."""
    digest = hashlib.sha256()
    for purpose in Purpose:
        for distribution in ("normal", "triangular"):
            digest.update(repr(drawn(SHOP, 70, purpose, distribution=distribution).tolist()).encode())
    assert digest.hexdigest()[:16] == "badb879528812b4b"
    # No entry of the normal table is so near a half that another logarithm could round it the other way.
    entries = 2**16 * np.array([NormalDist().inv_cdf((level + 0.5) / LEVELS) for level in range(LEVELS)])
    assert abs(entries % 1 - 0.5).min() > 1e-6


@pytest.mark.parametrize(("name", "spread"), [("ta011", 0.25), ("ta051", 0.1), ("ta091", 0.05)])
def test_ordinary_shops_keep_16_bit_lanes(name, spread):
    shop = gs.load(name)
    uncertainty = choose_uncertainty(shop, "makespan", uncertainty="scenarios", spread=spread)
    assert uncertain_problem(shop, "makespan", uncertainty, 0).horizon < 2**16 - 1


@pytest.mark.parametrize(("size", "count"), [((30, 10), 512), ((500, 20), 256), ((2000, 50), 32)])
def test_the_defaults_for_scenarios(size, count):
    chosen = choose_uncertainty(gs.FlowShop(np.ones(size, int)), "makespan", uncertainty="scenarios")
    assert (chosen.count, chosen.distribution, chosen.spread) == (count, "normal", Fraction(1, 10))


def with_cell(cell):
    scenarios = np.ones((2, 4, 3)).tolist()
    scenarios[1][2][0] = cell
    return {"uncertainty": "scenarios", "scenarios": scenarios}


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"uncertainty": "beta"}, "Unknown uncertainty 'beta'"),
        ({"spread": 0.1}, "option spread applies only with an uncertainty"),
        ({"quantile": 0.9}, "option quantile applies only with uncertainty scenarios"),
        ({"uncertainty": "normal", "scenarios": 9}, "option scenarios .* not normal"),
        ({"uncertainty": "fuzzy", "distribution": "normal"}, "option distribution .* not fuzzy"),
        ({"uncertainty": "fuzzy", "objective": "flowtime"}, "Uncertainty fuzzy ranks makespans only"),
        ({"uncertainty": "normal", "objective": "tardiness"}, "Uncertainty normal ranks makespans only"),
        *(
            ({"uncertainty": "fuzzy", "spread": bad}, "The spread must")
            for bad in (-0.1, 25, "x", True, math.nan)
        ),
        *(({"uncertainty": "scenarios", "quantile": bad}, "The quantile must") for bad in (0, 90, [0.5])),
        *(
            ({"uncertainty": "scenarios", "scenarios": bad}, "scenarios must be")
            for bad in (0, True, 2.5, "9", [])
        ),
        ({"uncertainty": "scenarios", "scenarios": 10**9}, "16,384 scenarios at most"),
        ({"uncertainty": "scenarios", "scenarios": TIMES}, r"4 x 3 in each scenario, but got 4 x 3"),
        ({"uncertainty": "scenarios", "scenarios": [TIMES.tolist(), [[1]] * 4]}, "rows of different lengths"),
        ({"uncertainty": "scenarios", "distribution": "beta"}, "Unknown distribution 'beta'"),
        (with_cell(1) | {"spread": 0.1}, "option spread does not apply to scenarios of your own"),
        (with_cell(-1.5), "job 3 on machine 1 in scenario 2 is negative"),
        (with_cell(math.nan), "job 3 on machine 1 in scenario 2 is not finite"),
        (with_cell(None), "job 3 on machine 1 in scenario 2 is blank"),
    ],
)
def test_options_that_do_not_fit_are_refused(options, message):
    with pytest.raises(gs.InputError, match=message):
        gs.solve(SHOP, iterations=1, backend="reference", **options)


@pytest.mark.parametrize(
    ("shop", "model", "message"),
    [
        (gs.NoWaitJobShop([[(0, 3)]]), "scenarios", "Uncertainty scenarios does not fit a no-wait shop"),
        (gs.FlowShop(TIMES, no_idle="all"), "fuzzy", "Uncertainty fuzzy does not fit a shop with no-idle"),
        (gs.FlowShop(TIMES, release=[0, 0, 1, 0]), "normal", "Uncertainty normal cannot honour release"),
        (gs.FlowShop(TIMES, setups=1 - np.eye(4, dtype=int)[None].repeat(3, 0)), "normal", "honour setups"),
        *(
            (gs.FlowShop([[2**62]]), model, "may not fit in 64 bits")
            for model in ("normal", "fuzzy", "scenarios")
        ),
    ],
)
def test_shops_that_do_not_fit_are_refused(shop, model, message):
    with pytest.raises(gs.InputError, match=message):
        gs.solve(shop, uncertainty=model, backend="reference")


@pytest.mark.parametrize(
    ("spreads", "message"),
    [
        ({"low": [[1, 6]], "high": [[9, 9]]}, "low time of job 1 on machine 2 is 6, which is above"),
        ({"low": [[1, 1]], "high": [[2.5, 9]]}, "high time of job 1 on machine 1 is 2.5, which is below"),
        ({"deviations": [[0.5, -0.5]]}, "deviation of job 1 on machine 2 is negative"),
    ],
)
def test_impossible_spreads_are_refused_by_cell(spreads, message):
    with pytest.raises(gs.InputError, match=message):
        gs.FlowShop([[3, 5]], **spreads)
