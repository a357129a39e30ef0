"""`solve` and `evaluate` with uncertain times, and `risk`."""

import json
import re
from pathlib import Path

import pytest

import gpusched as gs

FEW = "--backend reference --samples 300"
SAMPLE = Path(__file__).parent / "samples" / "risk-1.json"


def holds(found, stored):
    """Whether everything stored is there. Keys may have been added."""
    if isinstance(stored, dict):
        return all(key in found and holds(found[key], part) for key, part in stored.items())
    if isinstance(stored, list):
        return len(found) == len(stored) and all(map(holds, found, stored))
    return found == stored


@pytest.fixture
def scenario_file(folder):
    """For dated.txt. In the order 1,2 its makespans are 9, 10, 11 and 15."""
    rows = [
        f"S{last},{job},{machine},{time}"
        for last in (4, 5, 6, 10)
        for job, machine, time in ((1, 1, 3), (1, 2, 2), (2, 1, 1), (2, 2, last))
    ]
    (folder / "past.csv").write_text("\n".join(["Scenario,Job,Machine,Time", *rows]))


def test_version_1_of_the_json_is_kept(run):
    code, out, _ = run(f"risk dated.txt --order 2,1 --spread 25% --deadline 7.5 --stability {FEW} --json")
    assert code == 0
    assert holds(json.loads(out), json.loads(SAMPLE.read_text()))


def test_the_text_shows_what_python_returns(run):
    shop = gs.load("building-sites")
    risk = gs.risk(shop, range(8), deadline=140, samples=300, backend="reference")
    code, out, _ = run(f"risk building-sites --order '{','.join(shop.jobs)}' --deadline 140 {FEW}")
    facts, histogram, jobs = (part.splitlines() for part in out.split("\n\n"))
    assert code == 0
    assert f"P80          {risk.p80:.1f} (80% chance of this or less)" in facts
    assert f"Deadline     {risk.deadline_chance:.1%} chance that all jobs end by 140" in facts
    assert [line.split()[0] for line in histogram[1:]] == [f"{edge:g}" for _, edge, _ in risk.histogram]
    assert histogram[-1].split()[1] == "100%"
    assert jobs[7].split()[1:3] + jobs[7].split()[-2:] == [
        "Quarry",
        "Row",
        "130",
        f"{risk.late_chances[6]:.1%}",
    ]


@pytest.mark.parametrize("plan", ["plan.json", "--order plan.json"])
def test_a_saved_result_brings_its_order_objective_and_spread(run, plan):
    times = "--objective flowtime --spread 0.3 --distribution triangular"
    run(f"solve dated.txt --uncertainty scenarios --scenarios 8 {times} --backend reference -o plan.json")
    saved = json.loads(Path("plan.json").read_text())
    assert saved["value"] == 15.5 != saved["uncertain"]["value"]
    assert run("check dated.txt plan.json").code == 0
    found = run(f"risk dated.txt {plan} {FEW}")
    assert found == run(f"risk dated.txt --order {','.join(saved['order'])} {times} {FEW}")
    assert "triangular, each with a standard deviation of 30%" in found.out


def test_a_table_of_scenarios_serves_every_command(run, scenario_file):
    given = "dated.txt --order 1,2 --scenarios past.csv"
    risk = json.loads(run(f"risk {given} --deadline 10 --backend reference --json").out)
    assert (risk["mean"], risk["p50"], risk["p80"], risk["deadline_chance"]) == (11.25, 10, 15, 0.5)
    assert "mean makespan 11.25 over your 4 scenarios" in run(f"evaluate {given} --uncertainty scenarios").out
    solved = run(
        "solve dated.txt --uncertainty scenarios --scenarios past.csv --quantile 1 --backend reference"
    )
    assert "P100 makespan 14 over your 4 scenarios" in solved.out


def test_a_fuzzy_result_shows_its_three_makespans(run):
    out = run("evaluate dated.txt --order 1,2 --uncertainty fuzzy").out
    assert "fuzzy ranking 10, from makespans of 9 (low), 9 and 13 (high)" in out


def test_an_assumed_spread_is_noted(run):
    assert "10% of each time is assumed" in run(f"risk dated.txt --order 1,2 {FEW}").err
    assert "assumed" not in run(f"risk dated.txt --order 1,2 --spread 0.1 {FEW}").err


def test_a_result_for_another_shop_is_not_simulated_silently(run, folder):
    run("solve dated.txt --objective flowtime --backend reference -o plan.json")
    assert "Warning" not in run(f"risk dated.txt plan.json {FEW}").err
    (folder / "slower.txt").write_text((folder / "dated.txt").read_text().replace("1 4", "1 5"))
    assert "flowtime is 15.5, but here its order gives 16.5" in run(f"risk slower.txt plan.json {FEW}").err
    assert "The result is for other jobs" in run(f"risk ta001 plan.json {FEW}").err


def test_names_stay_text(run):
    run("solve named.txt --rows jobs --backend reference -o plan.json")
    out = run(f"risk named.txt --rows jobs plan.json {FEW}").out
    assert "\x1b" not in out
    assert out.count("[bold]Łącznik[/]") == 2


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ("", "--order"),
        ("plan.json --order 1,2", "--order"),
        ("missing.json", "missing.json"),
        ("--order 1,3", "'3', which is no job"),
        ("--order 1,2 --quantile 0.9", "--quantile does not apply"),
        ("--order 1,2 --samples many", "--samples takes a whole number"),
        ("--order 1,2 --spread 25", "spread must be a share"),
        ("--order 1,2 --no-idle all", "no-idle machines"),
    ],
)
def test_bad_input_gets_one_sentence(run, options, message):
    code, out, err = run(f"risk dated.txt --backend reference {options}")
    assert (code, out) == (2, "")
    assert message in err.splitlines()[-1]


def test_a_result_with_no_idle_machines_is_not_simulated_without_them(run):
    run("solve dated.txt --no-idle all --backend reference -o plan.json")
    assert "no-idle machines" in run(f"risk dated.txt plan.json {FEW}").err


def test_the_guide_shows_what_the_commands_print(run, capsys):
    guide = (Path(__file__).parents[2] / "docs" / "uncertainty.md").read_text(encoding="utf-8")
    sessions = re.findall(r"^\$ gpusched (.*)\n([^$`]*)", guide, re.MULTILINE)
    assert len(sessions) == 5
    for command, shown in sessions:
        assert set(shown.splitlines()) <= set(run(command).out.splitlines()), command
    exec(re.findall(r"```python\n(.*?)```", guide, re.DOTALL)[0], {})
    assert capsys.readouterr().out.startswith("111 122.19")
