"""`solve --preset`, as a user sees it."""

import json

import pytest

import gpusched as gs
from gpusched.search.presets import PRESETS

STAR = "solve ta001 --preset flowtime-ts-star --iterations 40 --set kicks=2 --backend cpu"


def test_the_summary_and_the_file_show_the_preset_and_the_controller(run, folder):
    code, out, _ = run(f"{STAR} -o r.json")
    result = gs.solve(gs.load("ta001"), preset="flowtime-ts-star", iterations=40, parameters={"kicks": 2})
    written = json.loads((folder / "r.json").read_text())
    assert (code, written["preset"], written["algorithm"]) == (0, "flowtime-ts-star", "tabu")
    assert (written["objective"], written["value"]) == ("flowtime", result.value)
    assert tuple(gs.Event(**event) for event in written["events"]) == result.events != ()
    assert "flowtime-ts-star (tabu) on cpu" in out
    assert f"{sum(event.kind == 'restart' for event in result.events)} restarts" in out
    assert run("check ta001 r.json").code == 0


def test_a_preset_brings_its_objective_without_a_note_about_the_makespan(run):
    code, out, err = run("solve dated.txt --preset tardiness-neh --backend reference")
    assert (code, "Tardiness" in out, err) == (0, True, "")


def test_help_lists_every_preset_with_its_parameters(run):
    paragraphs = {
        paragraph.split(":")[0].strip(): paragraph for paragraph in run("solve --help").out.split("\n\n")
    }
    for name, preset in PRESETS.items():
        words = (preset.algorithm, preset.objective, *preset.parameters)
        assert [word for word in words if word not in paragraphs[name]] == []


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ("--preset tardiness-sa", "needs due dates"),
        ("--preset flowtime-sa-ex --algorithm annealing", "not both"),
        ("--preset flowtime-sa-ex --objective makespan", "minimises flowtime"),
        ("--preset flowtime-ts-ex --set length=3", "use tenure, walkers"),
    ],
)
def test_a_conflict_gets_one_sentence(run, options, cause):
    code, out, err = run(f"solve ta001 {options}")
    assert (code, out, err.count("\n")) == (2, "", 1)
    assert cause in err
