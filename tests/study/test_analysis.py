"""Gaps, RDIs and tests, against figures worked out by hand or by enumeration."""

from fractions import Fraction
from itertools import product

import numpy as np
import pytest
from scipy import stats

from gpusched.model.results.comparison import ComparedRun
from gpusched.report.comparison_plot import draw_comparison
from gpusched.report.comparison_tables import markdown, shop_rows
from gpusched.study.comparison.analysis import analyse, paired_test


def analysis_of(values, known=None, seeds=2, worst=None):
    """`values` are by shop, method and seed. A shop has as many jobs as its name has letters."""
    facts = {
        "optimal": False,
        "order": None,
        "iterations": 0,
        "evaluations": 0,
        "backend": "cpu",
        "threads": 1,
    }
    runs = [
        ComparedRun(
            instance=shop,
            method=method,
            seed=seed,
            uncertain_value=None,
            value=value,
            _exact=Fraction(value),
            best_known=(known or {}).get(shop),
            seconds=1.0 + seed,
            **facts,
        )
        for shop, methods in values.items()
        for method, by_seed in methods.items()
        for seed, value in enumerate(by_seed)
    ]
    return analyse(runs, {shop: (len(shop), 2) for shop in values}, seeds, worst or {})


def cells(text):
    return [[cell.strip() for cell in line.split("|")[1:-1]] for line in text.splitlines() if line[:1] == "|"]


def test_gaps_and_rdis_by_hand():
    analysis = analysis_of(
        {
            "a": {"x": [102, 104], "y": [110, 120]},  # best known 100
            "b": {"x": [190, 210], "y": [200, 230]},  # a run beats the best known, 200
            "cc": {"x": [50, 50], "y": [50, 50]},
        },
        {"a": 100, "b": 200},
    )
    assert [(each.best, each.worst) for each in analysis.standings] == [(100, 120), (190, 230), (50, 50)]
    assert [each.gap for each in analysis.standings] == [
        {"x": 3, "y": 15},
        {"x": 0, "y": 7.5},
        {"x": 0, "y": 0},
    ]
    assert [each.rdi for each in analysis.standings] == [
        {"x": 15, "y": 75},
        {"x": 25, "y": 62.5},
        {"x": 0, "y": 0},
    ]
    text = markdown(analysis, "Title", [])
    for row in (
        ["1x2", "2", "1.50", "11.25"],
        ["all", "3", "1.00", "7.50"],
        ["1x2", "2", "20.00", "68.75"],
        ["all", "3", "1.50", "1.50"],
        ["x", "y", "2", "1", "0", "-6.50", "0.20", "0.50"],  # three pairs, and not six
    ):
        assert row in cells(text)
    assert "No best-known value is on record for cc" in text


def test_a_missed_zero_has_no_gap_so_the_rdi_is_tested():
    analysis = analysis_of({"a": {"x": [0, 0], "y": [0, 8]}, "b": {"x": [0, 0], "y": [0, 0]}}, {"a": 0})
    assert [each.gap for each in analysis.standings] == [None, {"x": 0, "y": 0}]
    assert analysis.measure == "rdi"
    assert analysis.tests[0].mean_difference == -25
    assert "missed a best value of 0: a." in " ".join(markdown(analysis, "Title", []).split())


def test_the_benchmark_rdi_lies_between_the_published_values_whatever_the_runs():
    values = {"a": {"x": [0, 0], "y": [10, 30]}, "b": {"x": [80, 100], "y": [400, 400]}}
    analysis = analysis_of(values, {"a": 0, "b": 100}, worst={"a": 200, "b": 300})
    assert [each.benchmark_rdi for each in analysis.standings] == [{"x": 0, "y": 10}, {"x": -5, "y": 150}]
    assert (analysis.measure, analysis.tests[0].mean_difference) == ("benchmark_rdi", -82.5)
    assert ["all", "2", "-2.50", "80.00"] in cells(markdown(analysis, "Title", []))
    last = dict(zip(*[*shop_rows(analysis)][::4], strict=True))
    assert [last[key] for key in ("worst", "rdi", "worst_known", "benchmark_rdi")] == [400, 100, 300, 150]
    assert draw_comparison(analysis, "Title").axes[0].get_xlabel().startswith("Benchmark RDI.")


@pytest.mark.parametrize("worst", [None, 100])
def test_a_shop_needs_a_worst_value_above_its_best_for_a_benchmark_rdi(worst):
    values = {"a": {"x": [0, 0], "y": [10, 30]}, "b": {"x": [100, 100], "y": [400, 400]}}
    analysis = analysis_of(values, {"a": 0, "b": 100}, worst={"a": 200, "b": worst})
    assert (analysis.standings[1].benchmark_rdi, analysis.measure) == (None, "rdi")
    assert ["all", "1", "0.00", "10.00"] in cells(markdown(analysis, "Title", []))


def test_a_shop_that_lacks_a_run_is_left_out_for_every_method():
    analysis = analysis_of(
        {"a": {"y": [9, 9]}, "b": {"x": [5, 5], "y": [6]}, "c": {"x": [5, 5], "y": [6, 6]}}
    )
    assert [each.shop for each in analysis.standings] == ["c"]
    assert analysis.methods == ["x", "y"]


def chances(*differences):
    return paired_test("x", "y", [Fraction(each) for each in differences])[-2:]


def test_samples_without_spread():
    assert chances(0) == chances(0, 0, 0) == (None, None)
    assert chances(3) == (None, 1)
    assert chances(*["1/10"] * 5) == (None, 2 / 32)


@pytest.mark.parametrize("seed", range(6))
def test_small_samples_with_ties_get_exact_chances(seed):
    differences = np.random.default_rng(seed).integers(-2, 5, 3 + seed)
    unequal = differences[differences != 0]
    ranks = np.array(
        [(abs(unequal) < size).sum() + ((abs(unequal) == size).sum() + 1) / 2 for size in abs(unequal)]
    )
    sums = [abs(ranks @ signs) for signs in product((-1, 1), repeat=len(ranks))]
    t, wilcoxon = chances(*differences.tolist())
    assert wilcoxon == pytest.approx(np.mean(np.array(sums) >= abs(ranks @ np.sign(unequal))))
    assert t == pytest.approx(stats.ttest_1samp(differences, 0).pvalue)


def test_names_stay_text():
    names = ["_first|<b>", r"$\broken{$", "bell\a\n# up"]
    analysis = analysis_of({"[a](b)": {name: [k + 1] for k, name in enumerate(names)}}, seeds=1)
    text = markdown(analysis, "Title", ["*so*"])
    for literal in (r"\_first\|\<b\>", r"\$\\broken{\$", r"bell\\x07\\n\# up", r"\[a\](b)", r"\*so\*"):
        assert literal in text
    figure = draw_comparison(analysis, "Title")
    figure.draw_without_rendering()
    assert [each.get_text() for each in figure.legends[0].get_texts()] == [*names[:2], r"bell\x07\n# up"]
    assert [line.get_xdata()[0] for line in figure.axes[0].lines[1:6:2]] == [0, 100, 200]
