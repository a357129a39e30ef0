"""`risk` and the stability measure."""

from itertools import pairwise, permutations

import numpy as np
import pytest

import gpusched as gs
from gpusched.study import risk as study
from gpusched.study.stability import stability
from tests import oracle, uncertain_oracle
from tests.shops import OBJECTIVES, random_shop

SHOP, ORDER = random_shop(7, 5, 3, setups=True), [3, 0, 4, 1, 2]
PLAIN = gs.FlowShop(SHOP.times)


def analysed(shop=SHOP, order=ORDER, objective=None, **options):
    few = {} if "scenarios" in options else {"samples": 200}
    return gs.risk(shop, order, objective, **{"backend": "reference"} | few | options)


def numbers(risk):
    return {
        key: np.asarray(field).tolist() for key, field in vars(risk).items() if key not in ("shop", "backend")
    }


def near(chance, hits, samples):
    """Within four standard errors of the share of `hits`."""
    wanted = hits.mean(axis=0)
    return (abs(chance - wanted) <= 4 * np.sqrt(wanted * (1 - wanted) / samples) + 1 / samples).all()


@pytest.mark.parametrize("objective", OBJECTIVES)
@pytest.mark.parametrize("form", ["spread", "deviations", "low and high"])
@pytest.mark.slow
def test_the_simulation_agrees_with_numpy(objective, form):
    likely, samples = SHOP.times + 1, 4000
    spreads = {"deviations": likely[::-1] / 5} if form == "deviations" else {}
    times = uncertain_oracle.normal_times(likely, spreads.get("deviations", likely / 4), 100_000)
    if form == "low and high":
        spreads = {"low": likely / 2, "high": 2 * likely}
        times = uncertain_oracle.triangular_times(likely / 2, likely, 2 * likely, 100_000)
    ends = uncertain_oracle.job_ends(times, ORDER, SHOP.release, SHOP.setups)
    due, deadline = np.quantile(ends, 0.7, axis=0).round(), round(np.quantile(ends.max(axis=1), 0.3), 1)
    shop = gs.FlowShop(
        likely, due=due, weights=SHOP.weights, release=SHOP.release, setups=SHOP.setups, **spreads
    )
    values = uncertain_oracle.values(shop, objective, ORDER, times)

    spread = 0.25 if form == "spread" else None
    risk = analysed(shop, ORDER, objective, spread=spread, samples=samples, deadline=deadline)
    assert risk.nominal == oracle.value(shop, objective, ORDER)
    assert risk.standard_error == pytest.approx(values.std() / np.sqrt(samples), rel=0.1)
    assert abs(risk.mean - values.mean()) < 4 * risk.standard_error
    for percentile, share in ((risk.p50, 0.5), (risk.p80, 0.8), (risk.p95, 0.95)):
        assert np.quantile(values, share - 0.03) <= percentile <= np.quantile(values, share + 0.03)
    assert near(risk.deadline_chance, ends.max(axis=1) <= deadline, samples)
    assert near(risk.late_chances, ends > due, samples)
    assert (abs(risk.mean_ends - ends.mean(axis=0)) < 4 * ends.std(axis=0) / np.sqrt(samples)).all()


def test_own_scenarios_are_counted_exactly():
    shop = gs.FlowShop([[1], [1]], jobs=["A", "B"])
    risk = analysed(shop, ["B", "A"], scenarios=[[[time], [0.5]] for time in range(1, 21)], deadline="15.5")
    assert risk.values.tolist() == [time + 0.5 for time in range(1, 21)]
    assert (risk.nominal, risk.mean, risk.p50, risk.p80, risk.p95) == (2, 11, 10.5, 16.5, 19.5)
    assert (risk.deadline_chance, risk.late_chances.tolist()) == (0.75, [0.25, 0])
    assert (risk.samples, risk.standard_error, risk.distribution) == (20, None, None)


@pytest.mark.parametrize(("deadline", "chance"), [(0, 1), (-0.001, 0), (1e30, 1)])
def test_without_spread_nothing_is_at_risk(deadline, chance):
    value = oracle.value(PLAIN, "makespan", ORDER)
    risk = analysed(PLAIN, spread=0, deadline=value + deadline)
    assert risk.nominal == risk.mean == risk.p50 == risk.p95 == value
    assert (risk.standard_error, risk.deadline_chance, risk.histogram) == (
        0,
        chance,
        ((value - 1, value, 200),),
    )


@pytest.mark.parametrize("objective", OBJECTIVES)
def test_the_histogram_holds_every_value_once(objective):
    risk = analysed(objective=objective)
    assert 6 <= len(risk.histogram) <= 16
    assert all(before[1] == after[0] for before, after in pairwise(risk.histogram))
    assert [((risk.values > low) & (risk.values <= high)).sum() for low, high, _ in risk.histogram] == [
        count for _, _, count in risk.histogram
    ]
    assert sum(count for _, _, count in risk.histogram) == 200


@pytest.mark.slow
def test_backends_and_chunks_change_nothing(fast_backend, monkeypatch):
    options = {"objective": "makespan", "deadline": 350, "seed": 5}
    wanted = analysed(PLAIN, **options)
    monkeypatch.setattr(study, "CHUNK_SCENARIOS", 67)
    assert numbers(analysed(PLAIN, backend=fast_backend, **options)) == numbers(wanted)
    assert analysed(PLAIN, **options | {"seed": 6}).mean != wanted.mean


def test_a_result_brings_its_objective_and_spread():
    times = {"spread": 0.3, "distribution": "triangular"}
    result = gs.solve(
        SHOP, "flowtime", uncertainty="scenarios", scenarios=2, iterations=0, backend="reference", **times
    )
    assert numbers(analysed(SHOP, result)) == numbers(analysed(SHOP, result.order, "flowtime", **times))
    assert analysed(SHOP, result, samples=result.uncertain.samples).mean == result.uncertain.value
    other = analysed(SHOP, result, "makespan", spread=0.1)
    assert (other.objective, other.spread, other.distribution) == ("makespan", 0.1, "triangular")


def test_a_result_from_a_shop_with_setups_gets_a_warning_on_one_without(caplog):
    result = gs.solve(SHOP, backend="reference")
    analysed(SHOP, result)
    assert "other times or setups" not in caplog.text
    analysed(PLAIN, result)
    assert "other times or setups" in caplog.text


def test_a_normal_ranking_does_not_hide_the_shops_own_triangles():
    shop = gs.FlowShop([[10]], low=[[9]], high=[[30]])
    result = gs.solve(shop, uncertainty="normal", backend="reference")
    assert numbers(analysed(shop, result)) == numbers(analysed(shop, [0], distribution="triangular"))


def test_a_fuzzy_result_brings_the_papers_triangles():
    shop = gs.FlowShop([[60]])
    risk = analysed(shop, gs.solve(shop, uncertainty="fuzzy", backend="reference"), samples=2000)
    assert numbers(risk) == numbers(analysed(shop, [0], uncertainty="fuzzy", samples=2000))
    assert 50 <= risk.values.min() < 51 < 78 < risk.values.max() <= 80


@pytest.mark.parametrize("objective", ["makespan", "flowtime"])
def test_stability_is_the_mean_excess_over_hindsight(objective):
    shop, times = gs.FlowShop(np.ones((4, 3), int)), np.random.default_rng(0).integers(1, 99, (3, 4, 3))
    values = np.array(
        [uncertain_oracle.values(shop, objective, order, times) for order in permutations(range(4))]
    )
    risk = analysed(shop, range(4), objective, scenarios=times, stability=True)
    assert risk.stability == pytest.approx(100 * (values[0] / values.min(axis=0) - 1).mean())
    assert risk.stability > 0


@pytest.mark.exhaustive
def test_stability_on_the_papers_copies_is_the_same_on_every_backend(fast_backend):
    shop = random_shop(0, 5, 3, extras=False)
    best = gs.solve(shop, backend="reference").order
    wanted = stability(shop, best, copies=40, steps=3, backend="reference")
    assert stability(shop, best, copies=40, steps=3, backend=fast_backend) == wanted
    times = uncertain_oracle.normal_times(shop.times, shop.times / 10, 2000)
    least = np.min(
        [uncertain_oracle.values(shop, "makespan", order, times) for order in permutations(range(5))], 0
    )
    excess = 100 * (uncertain_oracle.values(shop, "makespan", best, times) / least - 1)
    assert 0 < wanted == pytest.approx(excess.mean(), abs=3 * excess.std() / np.sqrt(40))


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"order": [0, 1, 2, 3]}, "lacks job 5"),
        ({"order": [0, 1, 2, 3, 3]}, "holds job 4 twice"),
        ({"order": "1,2,3,4,5"}, "order must be a result, or a list of jobs"),
        ({"samples": 0}, "number of samples must be"),
        ({"deadline": "soon"}, "deadline is not a number"),
        ({"deadline": -1}, "deadline is negative"),
        ({"seed": -1}, "seed must be"),
        ({"scenarios": 100}, "give samples"),
        ({"scenarios": [SHOP.times], "samples": 5}, "option samples does not apply"),
        ({"objective": "tardiness", "stability": True}, "for tardiness may be 0"),
        ({"shop": gs.FlowShop(SHOP.times, no_idle=[1])}, "does not fit a shop with no-idle machines"),
        ({"shop": gs.NoWaitJobShop([[(0, 1)]]), "order": [0]}, "does not fit a no-wait shop"),
    ],
)
def test_bad_input_is_refused(options, message):
    with pytest.raises(gs.InputError, match=message):
        analysed(**options)
