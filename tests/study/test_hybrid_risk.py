"""`risk` for hybrid flow shops, against the oracle's simulation of one scenario at a time."""

import json
from dataclasses import replace
from datetime import date, datetime
from fractions import Fraction
from random import Random

import numpy as np
import pytest

import gpusched as gs
from gpusched.cli import main
from gpusched.files.plant.assembly import make_shop
from gpusched.files.plant.findings import Findings
from gpusched.files.plant.shifts import read_shifts
from gpusched.files.plant_options import PlantOptions
from gpusched.model.schedule import schedule_of_solution
from gpusched.model.shop import plant_of
from tests import hybrid_oracle as oracle
from tests.hybrid_shops import in_users_units, random_plan, random_spec, shop_of, solution_of, timetable_of

MIXED = {"parallel": True, "skips": True, "setups": True, "downtime": True, "decimals": False, "huge": False}
SPEC = random_spec(5, 12, 3, **MIXED)


def test_own_scenarios_give_what_the_oracle_does():
    for seed in range(40):
        spec, draw, objective = random_spec(seed), Random(seed), oracle.OBJECTIVES[seed % 5]
        shop, plan = shop_of(spec), random_plan(spec, seed)
        cases = [
            replace(
                spec,
                times=[[time if time is None else draw.randint(0, 14) for time in row] for row in spec.times],
            )
            for _ in range(4)
        ]
        own = [[[time and time * spec.unit for time in row] for row in case.times] for case in cases]
        schedule = schedule_of_solution(shop, solution_of(spec, plan))
        risk = gs.risk(shop, schedule, objective, scenarios=own, deadline=25 * spec.unit)

        nominal, *ends = (oracle.ends_of(oracle.earliest(case, plan)) for case in (spec, *cases))
        values = [
            in_users_units(spec, objective, oracle.value(spec, objective, each)) for each in (nominal, *ends)
        ]
        assert [risk.nominal, *risk.values] == list(map(float, values)), seed
        by_job = np.array([[each[job] for job in spec.jobs] for each in ends])
        assert risk.mean_ends == pytest.approx(by_job.mean(axis=0) * float(spec.unit)), seed
        assert risk.late_chances.tolist() == (by_job > spec.due).mean(axis=0).tolist(), seed
        assert risk.deadline_chance == (by_job.max(axis=1) <= 25).mean(), seed


def test_draws_agree_with_a_simulation_that_has_its_own():
    times, stop, setup, samples = [[10, None, 9], [None, 6, 8]], (12, 15), 4, 20_000
    setups = [[[0, setup], [0, 0]]] * 3
    shop = gs.HybridFlowShop(times, [0, 0, 1], setups=setups, downtime=[[], [], [stop]], release=[0, 14])
    risk = gs.risk(shop, [0, 1], spread=0.2, samples=samples)
    a, b, c, d = np.random.default_rng(0).normal(1, 0.2, (4, samples)) * [[10], [9], [6], [8]]
    first = np.where(a < 12, a + b + 3 * (a + b > 12), np.maximum(a, 15) + b)
    ends = np.maximum(first + setup, 14 + c) + d
    assert risk.mean == pytest.approx(ends.mean(), abs=6 * risk.standard_error)
    assert risk.p95 == pytest.approx(np.quantile(ends, 0.95), rel=0.01)


@pytest.mark.parametrize(
    "options", [{}, {"distribution": "triangular", "spread": 0.3}, {"uncertainty": "fuzzy"}]
)
def test_a_line_that_is_a_flow_shop_has_its_risk(options):
    spec = random_spec(1, 5, 3, **dict.fromkeys(MIXED, False) | {"setups": True, "families": False})
    given = {"release": spec.release, "due": spec.due, "setups": spec.setups}
    hybrid, flow = (
        gs.risk(kind(spec.times, **given), range(5), samples=50, backend="reference", **options)
        for kind in (gs.HybridFlowShop, gs.FlowShop)
    )
    assert (hybrid.values.tolist(), hybrid.mean_ends.tolist()) == (
        flow.values.tolist(),
        flow.mean_ends.tolist(),
    )


def test_a_result_its_file_and_an_order_each_bring_their_sequences(tmp_path, caplog):
    shop, options = shop_of(SPEC), {"algorithm": "neh", "backend": "reference"}
    result = gs.solve(shop, "flowtime", parameters={"decoder": "arrival"}, **options)
    gs.save(result, tmp_path / "plan.json")
    ends = oracle.ends_of(timetable_of(SPEC, result.schedule))
    decoded = oracle.ends_of(oracle.decoded(SPEC, result.order.tolist(), "permutation"))
    assert ends != decoded
    for plan, expected in ((result, ends), (tmp_path / "plan.json", ends), (result.order, decoded)):
        assert dict(enumerate(gs.risk(shop, plan, spread=0, samples=1).mean_ends)) == expected
    assert not caplog.records

    slower = replace(SPEC, times=[[time and 2 * time for time in row] for row in SPEC.times])
    assert gs.risk(shop_of(slower), result, samples=1, spread=0).objective == "flowtime"
    assert "it was made with other times" in caplog.text


def test_a_stop_far_beyond_the_times_needs_more_than_64_bits():
    shop = gs.HybridFlowShop([[1], [1]], downtime=[[(0, 10**17)]], due=[10**17, 2 * 10**17])
    assert gs.risk(shop, [0, 1], spread=0.1, samples=20).late_chances.tolist() == [1, 0]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"stability": True}, "Stability .* not for a hybrid flow shop"),
        ({"scenarios": [[[None, 2, 3]]]}, "job 1 on machine 1 in scenario 1 is blank"),
        ({"scenarios": [[[1, 2]]]}, "with 1 x 3 in each scenario"),
        ({"deadline": "2027-01-08"}, "no plant clock"),
        ({"backend": "abacus"}, "abacus"),
    ],
)
def test_what_does_not_apply_is_refused(options, message):
    with pytest.raises(gs.InputError, match=message):
        gs.risk(gs.HybridFlowShop([[1, 2, 3]], [0, 0, 1]), [0], **options)


@pytest.fixture
def plant():
    """Cut works from 06:00 to 14:00 and Weld from 10:00 to 18:00, so the clock has 12 hours a day."""
    shifts = [read_shifts("Mon-Sun 06:00-14:00"), read_shifts("Mon-Sun 10:00-18:00")]
    found = Findings(
        "plant", ["A", "B"], ["Cut", "Weld"], [[1, 2], [3, None]], shifts=shifts, due=[date(2027, 1, 4), None]
    )
    return make_shop(found, PlantOptions(begin="2027-01-04 06:00", unit="h"))


def test_shifts_go_on_beyond_those_that_the_shop_lists(plant):
    assert plant_of(plant).horizon < 20 * 12
    risk = gs.risk(plant, [0, 1], scenarios=[[[1, 8 * 20 + Fraction(1, 2)], [3, None]]])
    assert risk.values.tolist() == [20 * 12 + 4.5]
    with pytest.raises(gs.InputError, match="too long to list every shift"):
        gs.risk(plant, [0, 1], scenarios=[[[1, 10**9], [3, None]]])


@pytest.mark.parametrize(
    ("deadline", "time"), [(date(2027, 1, 5), 24), ("2027-01-05", 24), (datetime(2027, 1, 5, 7, 30), 13.5)]
)
def test_the_deadline_may_be_a_date(plant, deadline, time):
    assert gs.risk(plant, [0, 1], deadline=deadline, samples=1).deadline == time


def test_the_command_reads_scenarios_with_gaps_and_gives_dates(plant, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    gs.save(plant, "plant.json")
    (tmp_path / "own.csv").write_text("Scenario,Job,Cut,Weld\n1,A,1,2\n1,B,3,-\n2,A,1,9\n2,B,3,\n")
    line = ["risk", "plant.json", "--order", "A,B", "--scenarios", "own.csv", "--deadline", "2027-01-04"]
    assert main(line) == 0
    rows = [" ".join(row.split()) for row in capsys.readouterr().out.splitlines()]
    assert "P80 17 (80% chance of this or less): Tue 2027-01-05 11:00" in rows
    assert "Deadline 50.0% chance that all jobs end by Mon 2027-01-04 18:00" in rows
    assert rows[-2:] == [
        "1 A Mon 2027-01-04 12:00 Mon 2027-01-04 17:30 Mon 2027-01-04 50.0%",
        "2 B Mon 2027-01-04 10:00 Mon 2027-01-04 10:00 0%",
    ]
    assert main([*line, "--json"]) == 0
    assert [(job["end"], job["due"]) for job in json.loads(capsys.readouterr().out)["jobs"]] == [
        (6, 12),
        (4, None),
    ]
