"""The commands, as a user sees them."""

import json
import logging
from dataclasses import replace

import pytest

import gpusched as gs
from gpusched.api import solve as solving
from gpusched.backends import BACKENDS
from gpusched.cli import progress
from gpusched.cli.order_text import format_order, parse_order
from gpusched.search.algorithms import ALGORITHMS

NEH = "--algorithm neh --backend reference"
BEST_ORDER = "17,3,9,14,11,15,6,4,5,18,7,8,16,10,19,1,2,13,20,12"


@pytest.fixture
def after_search(monkeypatch):
    """Passes the search's result through a function."""
    solve = solving.solve

    def install(change):
        monkeypatch.setattr(solving, "solve", lambda *given, **options: change(solve(*given, **options)))

    return install


def test_solve_prints_a_schedule_that_check_accepts(run):
    code, out, err = run(f"solve ta001 {NEH} -o a.json -o b.json")
    assert (code, err) == (0, "Wrote a.json.\nWrote b.json.\n")
    assert "ta001: 20 jobs, 5 machines\nMakespan     1286 (schedule checked)" in out
    assert "Best known   1278 (gap 0.63%: 8 above)" in out
    assert "proven gap: at most" in out
    assert out.splitlines()[-1].split()[::3] == ["20", "1286"]
    code, out, err = run("check ta001 b.json")
    assert (code, err) == (0, "")
    assert "with makespan 1286" in out
    assert "does not prove it again" in out


def test_every_option_reaches_the_search(run):
    options = "--algorithm tabu --set walkers=2 --iterations 2 --time-limit 600 --seed 5 --backend reference"
    written = json.loads(run(f"solve ta001 --objective flowtime {options} --threads 1 --json").out)
    result = gs.solve(
        gs.load("ta001"),
        "flowtime",
        algorithm="tabu",
        parameters={"walkers": 2},
        iterations=2,
        seed=5,
        backend="reference",
    )
    assert written["order"] == [str(job + 1) for job in result.order]
    for key in ("value", "objective", "parameters", "seed", "iterations", "backend", "stopped_by"):
        assert written[key] == getattr(result, key)
    assert [step["value"] for step in written["history"]] == [step.value for step in result.history]


def test_evaluate_shows_dates_and_weights(run):
    code, out, _ = run("evaluate dated.txt --order 2,1 --objective tardiness -o r.json")
    assert code == 0
    assert "Tardiness    3 " in out
    assert "Best known" not in out
    assert out.splitlines()[-3:] == [
        "#  Job  Release  Start  End  Due  Late  Weight",
        "1  2          1      1    6    9     0       1",
        "2  1          0      2    8    6     2     1.5",
    ]
    assert "with tardiness 3." in run("check dated.txt r.json").out


def test_the_default_objective_says_what_it_leaves_unused(run):
    assert "--objective tardiness" in run("evaluate dated.txt --order 2,1").err
    assert run("evaluate dated.txt --order 2,1 --objective makespan").err == ""


@pytest.mark.parametrize("separator", [",", " , ", " "])
def test_an_order_may_be_spaced(run, separator):
    assert "1278 (gap 0.00%" in run(f"evaluate ta001 --order '{BEST_ORDER.replace(',', separator)}'").out


@pytest.mark.parametrize("names", [["Door, left", 'A "big" one', "Hinge 10"], ["Hinge 10"]])
def test_a_printed_order_can_be_given_back(names):
    assert parse_order(format_order(names), names) == names


def test_names_stay_text(run):
    order = '"Door, left",[bold]Łącznik[/],Bell\x1b[2J\x07,門'
    code, out, _ = run(f"evaluate named.txt --rows jobs --order '{order}' -o r.json")
    assert code == 0
    assert out.splitlines()[-4:] == [
        "1  Door, left            0    3",
        "2  [bold]Łącznik[/]      1    8",
        "3  Bell\\x1b[2J\\x07       4   15",
        "4  門                    9   24",
    ]
    assert (
        "\x1b"
        not in out + run("evaluate named.txt --rows jobs --order 'Bell\x1b[2J\x07,Bell\x1b[2J\x07'").err
    )
    assert run("check named.txt r.json --rows jobs").code == 0


def test_check_exits_with_1_for_a_fault_and_2_for_no_result(run, folder):
    written = json.loads(run(f"evaluate ta001 --order {BEST_ORDER} --json").out)
    (folder / "r.json").write_text(json.dumps(written))
    code, out, _ = run("check ta002 r.json")
    assert (code, len(out.splitlines())) == (1, 22)
    assert out.endswith("There are more faults.\n")
    assert run("check ta001 r.json --objective flowtime").code == 2
    assert run("check ta001 dated.txt").code == 2
    (folder / "r.json").write_text(json.dumps(written | {"value": 1277}))
    assert run("check ta001 r.json")[:2] == (
        1,
        "Faulty: r.json does not hold for ta001.\n  The schedule's makespan is 1278, not 1277.\n",
    )


def test_check_warns_of_a_bound_above_the_best_known_value(run, folder):
    written = json.loads(run(f"solve ta001 {NEH} --json").out)
    (folder / "r.json").write_text(json.dumps(written | {"lower_bound": 1286, "optimal": True}))
    assert "contradicts the published value 1278" in run("check ta001 r.json").err


def test_an_interrupted_search_is_written_before_exit_130(run, after_search):
    after_search(lambda result: replace(result, stopped_by="interrupt"))
    code, out, _ = run(f"solve ta001 {NEH} -o r.json")
    assert (code, "interrupted" in out) == (130, True)
    assert run("check ta001 r.json").code == 0


def test_an_output_that_fails_late_costs_no_other_copy(run, folder, after_search):
    (folder / "gone").mkdir()
    after_search(lambda result: (folder / "gone").rmdir() or result)
    code, out, err = run(f"solve ta001 {NEH} -o gone/r.json -o r.json")
    assert (code, "1286" in out, "cannot be written" in err) == (2, True, True)
    assert (folder / "r.json").exists()


def test_quiet_hides_notes_but_not_warnings(run, after_search):
    logger = logging.getLogger("gpusched")
    after_search(lambda result: logger.info("Compiling.") or logger.warning("Careful.") or result)
    assert run(f"solve ta001 {NEH} --quiet -o r.json").err == "Warning: Careful.\n"
    assert run(f"solve ta001 {NEH}").err == "Compiling.\nWarning: Careful.\n"


@pytest.mark.parametrize(("flag", "drawn"), [("", True), ("--quiet", False)])
def test_progress_is_drawn_on_a_terminal(run, monkeypatch, flag, drawn):
    monkeypatch.setattr(progress.sys.stderr, "isatty", lambda: True)
    monkeypatch.setenv("TERM", "xterm")
    monkeypatch.setenv("COLUMNS", "100")
    _, out, err = run(f"solve ta001 {NEH} --json {flag}")
    assert ("makespan 1286, 0.63% from best known" in err) == drawn
    assert json.loads(out)["value"] == 1286


def test_instances_lists_all_120(run):
    rows = [line.split() for line in run("instances").out.splitlines() if line.startswith("ta")]
    assert (len(rows), rows[0]) == (120, ["ta001", "20", "5", "1278*", "14033"])


def test_version_and_help(run):
    assert run("--version") == (0, f"gpusched {gs.__version__}\n", "")
    assert run("") == run("--help")
    text = run("solve --help").out
    names = [*BACKENDS, *(f"{key}:" for each in ALGORITHMS.values() for key in (each.name, *each.parameters))]
    assert [name for name in names if name not in text] == []


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("slove", "slove"),
        ("solve", "SHOP"),
        ("solve ta001 --fast", "--fast"),
        ("solve ta001 --seed", "--seed"),
        ("solve ta001 extra", "extra"),
        ("solve absent.txt", "absent.txt: There is no such file"),
        ("solve 'a\nb'", "a\\nb"),
        ("solve ta001 --seed x", "--seed takes a whole number, not 'x'"),
        ("solve ta001 --seed -1", "seed must be"),
        ("solve ta001 --time-limit nan", "time limit must be"),
        ("solve ta001 --time-limit 5s", "--time-limit takes a number, not '5s'"),
        ("solve ta001 --threads 0", "threads"),
        ("solve ta001 --algorithm magic", "Unknown algorithm 'magic'"),
        ("solve ta001 --backend abacus", "Unknown backend 'abacus'"),
        ("solve ta001 --objective speed", "Unknown objective 'speed'"),
        ("solve ta001 --objective tardiness", "needs due dates"),
        ("solve ta001 --set walkers", "KEY=VALUE"),
        ("solve ta001 --set a=1 --set a=2", "set twice"),
        ("solve ta001 --algorithm tabu --set walker=2", "'walker'"),
        ("solve ta001 --iterations 999999999 -o plan.doc", "extension '.doc'"),
        ("solve ta001 --iterations 999999999 -o absent/r.json", "no folder"),
        ("solve dated.txt -o dated.txt", "is the input"),
        ("solve named.txt", "--rows"),
        ("solve dated.txt --pick 2", "--pick takes 1"),
        ("solve dated.txt --format matrix", "Line 2"),
        ("solve dated.txt --encoding klingon", "Unknown encoding"),
        ("evaluate ta001", "--order"),
        ("evaluate ta001 --order ''", "lacks job 1"),
        ("evaluate ta001 --order 0,1", "'0', which is no job"),
        ("evaluate ta001 --order 1,1", "job 1 twice"),
        ("evaluate ta001 --order '\"1,2'", "between commas"),
        ("check ta001", "RESULT.json"),
        ("check ta001 absent.json", "no such file"),
    ],
)
def test_bad_input_gets_one_sentence_and_exit_2(run, line, cause):
    code, out, err = run(line)
    assert (code, out, err.count("\n")) == (2, "", 1)
    assert err.startswith("Error: ")
    assert cause in err
