"""`then="makespan"`. `tests/test_conformance.py` holds it against brute force on small shops."""

import json
from itertools import pairwise

import numpy as np
import pytest

import gpusched as gs
from gpusched.cli.app import main
from gpusched.search.algorithms import auto
from gpusched.search.walking import walk
from tests import oracle
from tests.shops import random_shop

TIMES = np.random.default_rng(0).integers(1, 30, (10, 2))
EASY = gs.FlowShop(TIMES, due=1000 + np.arange(10))  # no order has a late job


def solve(shop, objective="tardiness", **keywords):
    return gs.solve(shop, objective, **{"then": "makespan", "backend": "reference"} | keywords)


def last_end(result):
    return result.schedule.end.max()


def test_the_search_goes_on_past_the_first_order_with_none_late():
    first, shortest = solve(EASY, then=None), solve(EASY, "makespan")
    assert (first.optimal, shortest.optimal, shortest.then) == (True, True, None)
    result = solve(EASY, iterations=50)
    assert last_end(result) == shortest.value < last_end(first)
    assert (result.value, result.then, result.optimal, result.stopped_by) == (0, "makespan", True, "optimal")
    assert [step.value for step in result.history] == [0]


def test_a_proved_value_alone_is_not_optimal():
    result = solve(EASY, algorithm="genetic", parameters={"initial": "random", "population": 2}, iterations=0)
    assert last_end(result) > solve(EASY, "makespan").value
    assert (result.value, result.lower_bound, result.optimal, result.stopped_by) == (
        0,
        0,
        False,
        "iterations",
    )


@pytest.mark.parametrize("objective", ["flowtime", "tardiness", "max-tardiness", "late-jobs"])
@pytest.mark.parametrize("keep", [0, 2])
@pytest.mark.everyday(objective="max-tardiness")
def test_solving_in_turn_claims_no_more_than_is_true(monkeypatch, objective, keep):
    """It is for larger shops, and is forced here on those that brute force can judge."""
    start = {"start": [3, 1, 4, 0, 2], "keep": keep} if keep else {}
    for seed in range(4):
        shop = random_shop(seed, 5, 3, longest=9, setups=seed % 2)
        exact = solve(shop, objective, **start)
        with monkeypatch.context() as patch:
            patch.setattr(auto, "EXHAUSTIBLE_JOBS", 0)
            result = solve(shop, objective, iterations=24, **start)
        assert (result.value, last_end(result)) == (exact.value, last_end(exact)), seed
        assert result.lower_bound <= oracle.optimum(shop, objective)
        assert result.iterations <= 24


@pytest.mark.parametrize(
    ("algorithm", "iterations"), [("auto", 12), ("iterated-greedy", 20), ("annealing", 600)]
)
@pytest.mark.slow
def test_slices_change_nothing_and_the_history_is_the_objectives(monkeypatch, algorithm, iterations):
    """The objective reaches its bound on the way, where cooling turns to the makespan."""
    shop, outcomes = gs.FlowShop(np.c_[TIMES, TIMES[::-1]], due=130 + 14 * np.arange(10)[::-1] % 130), []
    for cells in (1, 2**20):
        monkeypatch.setattr(walk, "MAX_TRACE_CELLS", cells)
        heard = []
        result = solve(
            shop, algorithm=algorithm, iterations=iterations, start=range(10), callback=heard.append
        )
        assert heard == list(result.history)
        assert all(old.value > new.value for old, new in pairwise(heard))
        assert heard[0].value > heard[-1].value == result.value == result.lower_bound
        outcomes.append((result.order.tolist(), result.history, result.iterations))
    assert outcomes[0] == outcomes[1]


def test_a_callback_stops_the_objectives_own_search():
    result = solve(random_shop(0, 12, 3), iterations=50, callback=lambda _: True)
    assert (result.stopped_by, len(result.history)) == ("callback", 1)


def test_a_start_brings_its_tie_break_unless_an_objective_is_given(tmp_path):
    earlier = solve(EASY, iterations=50)
    gs.save(earlier, path := tmp_path / "plan.json")
    for start in (earlier, path):
        assert solve(EASY, None, then=None, start=start).then == "makespan"
        assert solve(EASY, "tardiness", then=None, start=start).then is None


def test_what_cannot_be_honoured_is_refused():
    with pytest.raises(gs.InputError, match="Only the makespan can break ties, and 'flowtime' cannot"):
        solve(EASY, then="flowtime")
    with pytest.raises(gs.InputError, match="tardiness and makespan may not fit in 64 bits together"):
        solve(gs.FlowShop(TIMES * 2**30, due=[0] * 10))


def test_computed_floats_are_rounded_to_make_room(tmp_path):
    shop = gs.FlowShop(TIMES[:4] * 100 / 7, due=[500] * 4)
    gs.save(result := solve(shop), path := tmp_path / "plan.json")
    assert result.optimal
    assert gs.load_result(path, shop).value == result.value


@pytest.fixture
def stored(tmp_path, capsys):
    """A result of the command, and a function that checks it with some keys changed."""
    gs.save(gs.FlowShop(TIMES / 2, due=EASY.due), shop := tmp_path / "shop.csv")
    path, options = (
        tmp_path / "plan.json",
        ["--objective", "late-jobs", "--then", "makespan", "--backend", "reference"],
    )
    assert main(["solve", str(shop), *options, "-o", str(path)]) == 0
    document, summary = json.loads(path.read_text()), capsys.readouterr().out

    def check(**changes):
        path.write_text(json.dumps(document | changes))
        return main(["check", str(shop), str(path)]), capsys.readouterr().out

    return document, summary, check, lambda: gs.load_result(path, gs.load(shop))


def test_the_file_the_summary_and_the_check_know_of_it(stored):
    document, summary, check, load = stored
    end = solve(EASY, "makespan").value / 2
    assert [document[key] for key in ("then", "then_value", "then_lower_bound")] == ["makespan", end, end]
    assert f"Then makespan {end:g}, lower bound {end:g} (proven optimal)" in " ".join(summary.split())
    assert f"with late-jobs 0 and makespan {end:g}." in check()[1]
    assert (load().then, load().optimal) == ("makespan", True)
    assert check(then_lower_bound=end - 1, optimal=False)[0] == 0
    assert not load().optimal
    for changes, fault in [
        ({"then_value": end - 1}, f"makespan is {end:g}, not"),
        ({"then_lower_bound": end + 1}, "is above the value"),
        ({"then_lower_bound": end - 1}, "called optimal, but its makespan lower bound"),
        ({"then_lower_bound": None}, "gives no makespan lower bound"),
        ({"optimal": False}, "called not optimal"),
    ]:
        code, out = check(**changes)
        assert code == 1
        assert fault in out


@pytest.mark.exhaustive
def test_a_comparison_keeps_runs_with_and_without_it_apart(tmp_path, monkeypatch):
    monkeypatch.setattr("gpusched.report.comparison_plot.write_plot", lambda *_: None)
    methods = {"first": {}, "shortest": {"then": "makespan"}}
    options = {"objective": "max-tardiness", "backend": "reference", "iterations": 50, "workers": 1}
    comparison = gs.compare(EASY, methods, out=tmp_path, **options)
    first, shortest = (oracle.value(EASY, "makespan", run.order.tolist()) for run in comparison.runs)
    assert shortest == solve(EASY, "makespan").value < first
    assert "then=makespan" in comparison.tables
