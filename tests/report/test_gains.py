"""The comparison with taking the jobs as listed and by due date."""

from dataclasses import replace
from fractions import Fraction

import pytest

import gpusched as gs
from gpusched.cli.summary import describe
from gpusched.model.results.result import score_of
from gpusched.report import gains
from gpusched.report.facts import all_facts
from gpusched.report.plan import Plan
from tests import hybrid_oracle, oracle
from tests.hybrid_shops import in_users_units, random_spec, shop_of
from tests.report import plans
from tests.shops import random_shop


def searched(result, **changes):
    return replace(result, algorithm="tabu", **changes)


def facts_of(result):
    return all_facts(result, Plan(result.schedule))


def test_each_figure_goes_from_the_baselines_to_the_plans(tmp_path):
    """As listed, Door ends at 11, and Gate at 26 after a setup of 9 on each machine."""
    result = searched(plans.small())
    facts = facts_of(result)
    assert facts["Vs as listed"] == (
        "weighted tardiness 13 -> 4.5 (65.3% less), late jobs 1 -> 1, lateness 13 -> 3, length 26 -> 19, "
        "setups 18 -> 5"
    )
    assert facts["Vs due date"].startswith("weighted tardiness 4.5 -> 4.5, late jobs")
    gs.save(result, tmp_path / "plan.html")
    cells = "".join(f"<td>{figure}</td>" for figure in (13, 1, 13, 26, 18))
    assert f"Jobs as listed</td>{cells}" in (tmp_path / "plan.html").read_text(encoding="utf-8")


def test_a_plan_that_is_worse_is_called_so():
    shop = gs.FlowShop([[1, 3], [3, 1]])
    facts = facts_of(searched(plans.in_order(shop, [1, 0])))
    assert (facts["Vs as listed"], "Vs due date" in facts) == ("length 5 -> 7 (40% more)", False)


def test_a_line_that_waits_for_releases_has_no_bottleneck():
    facts = facts_of(plans.in_order(gs.FlowShop([[1, 2], [1, 2]], release=[0, 17])))
    assert facts["Bottleneck"] == "none; the nearest is machine 2, busy 20% of the time"


def test_kept_jobs_come_first_in_the_baselines_too():
    shop = random_shop(3, 6, 3)
    found = gains.gains_of(searched(plans.in_order(shop, [4, 2, 5, 0, 3, 1], "flowtime"), kept=2))
    by_due_date = sorted([0, 1, 3, 5], key=lambda job: shop.due[job])
    expected = [oracle.value(shop, "flowtime", [4, 2, *rest]) for rest in ([0, 1, 3, 5], by_due_date)]
    assert [figures.value for figures in found.baselines.values()] == expected
    assert "kept jobs first" in found.note


@pytest.mark.parametrize("decoders", [("permutation", "arrival", "dispatch"), ("dispatch",)])
def test_a_hybrid_baseline_has_the_best_decoder_or_names_its_own(decoders, monkeypatch):
    if len(decoders) == 1:
        monkeypatch.setattr(gains, "_ALL_DECODERS", 0)
    for seed in range(8):
        spec = random_spec(seed, 7, 3)
        found = gains.gains_of(result := searched(plans.in_order(shop_of(spec), objective="flowtime")))
        timetables = (hybrid_oracle.decoded(spec, list(range(7)), decoder) for decoder in decoders)
        values = (hybrid_oracle.value(spec, "flowtime", hybrid_oracle.ends_of(each)) for each in timetables)
        value = Fraction(found.baselines["as listed"].value, 10 ** score_of(result).decimals)
        assert value == in_users_units(spec, "flowtime", min(values))
        assert ("dispatch decoder" if len(decoders) == 1 else "best of 3") in found.note


def test_the_comparison_is_qualified_or_left_out_where_it_would_mislead(monkeypatch):
    estimate = gs.Estimate(model="scenarios", value=7.25, scenarios=4)
    assert "nominal times" in facts_of(searched(plans.small(), uncertain=estimate))["Compared"]
    for result in (plans.small(), searched(plans.small(), kept=1)):
        assert "Vs as listed" not in facts_of(result)
    monkeypatch.setattr(gains, "_ONE_DECODER", 0)
    large = searched(plans.hybrid())
    assert ("Vs as listed" in facts_of(large), "Vs as listed" in "".join(describe(large))) == (True, False)
