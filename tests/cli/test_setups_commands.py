"""Setups and `--no-idle`, as a user sees them."""

import json

import pytest

from tests.files.layouts import PAIRS, SSD

ORDER = "--order 2,1,4,3"


@pytest.fixture(autouse=True)
def shops(folder):
    (folder / "ssd.txt").write_text(PAIRS + SSD)
    (folder / "small.txt").write_text("2 2\n0 3 1 2\n0 1 1 4\nSSD\nM0\n0 5\n0.25 0\nM1\n0 2\n0 0\n")


def test_the_file_and_the_summary_list_the_setups(run, folder):
    code, out, _ = run("evaluate small.txt --order 2,1 --no-idle 2 -o r.json")
    written = json.loads((folder / "r.json").read_text())
    assert (code, written["value"], written["no_idle"]) == (0, 7, ["2"])
    assert written["setups"] == [{"machine": "1", "previous": "2", "next": "1", "start": 1, "end": 1.25}]
    lines = [" ".join(line.split()) for line in out.splitlines()]
    assert {"No idle 2", "Setups 1 setup, 0.25 in all", "# Job Start End Setups", "2 1 1.25 7 0.25"} < set(
        lines
    )


def test_a_plain_shop_shows_no_trace_of_either(run):
    written = json.loads(run("solve ta001 --algorithm neh --backend reference --json").out)
    assert written.keys().isdisjoint({"setups", "no_idle", "on_host"})
    assert "Setups" not in run("evaluate dated.txt --order 1,2").out


def test_the_option_may_be_repeated_and_loses_the_best_known_value(run):
    line = "solve ta001 --algorithm neh --backend reference --json --no-idle 4 --no-idle 2,3"
    written = json.loads(run(line).out)
    assert (written["no_idle"], "best_known" in written) == (["2", "3", "4"], False)


def test_check_holds_a_result_to_the_machines_of_the_option_and_of_the_file(run, folder):
    run(f"evaluate ssd.txt {ORDER} --no-idle 3 -o steady.json")
    run(f"evaluate ssd.txt {ORDER} -o loose.json")
    for line in ("steady.json --no-idle 3", "steady.json"):
        code, out, _ = run(f"check ssd.txt {line}")
        assert (code, "never stand idle: 3." in out, "every setup" in out) == (0, True, True)
    assert run("check ssd.txt loose.json").code == 0

    loose = json.loads((folder / "loose.json").read_text())
    (folder / "false.json").write_text(json.dumps(loose | {"no_idle": ["3"]}))
    for line in ("loose.json --no-idle 3", "false.json"):
        code, out, _ = run(f"check ssd.txt {line}")
        assert (code, "Machine 3 may not stand idle" in out) == (1, True)


def test_check_finds_a_schedule_that_leaves_out_the_setups(run, folder):
    (folder / "plain.txt").write_text(PAIRS)
    run(f"evaluate plain.txt {ORDER} -o r.json")
    code, out, _ = run("check ssd.txt r.json")
    assert (code, "Machine 1 has 0 between jobs 2 and 1, but the setup takes 4." in out) == (1, True)


@pytest.mark.parametrize(
    ("changes", "code", "cause"),
    [
        ({"setups": []}, 1, "from job 2 to job 1 on machine 1 is not listed"),
        ({"setups": [3]}, 2, "Setup 1 must be an object"),
        ({"setups": [{"machine": "1"}]}, 2, 'Setup 1 lacks "previous"'),
        ({"setups": None}, 2, '"setups" as a list'),
        ({"no_idle": [2]}, 2, "must list the machines by name"),
    ],
)
def test_check_distrusts_the_lists(run, folder, changes, code, cause):
    written = json.loads(run("evaluate small.txt --order 2,1 --json").out)
    (folder / "r.json").write_text(json.dumps(written | changes))
    outcome = run("check small.txt r.json")
    assert (outcome.code, cause in outcome.out + outcome.err) == (code, True)


def test_an_unknown_machine_gets_one_sentence(run):
    code, out, err = run("solve ssd.txt --no-idle M1")
    assert (code, out, err.count("\n")) == (2, "", 1)
    assert "Unknown no-idle machine 'M1': the machines are 1, 2, 3." in err


def test_the_papers_search_says_that_it_ran_on_the_host(run, folder):
    code, out, _ = run("solve ssd.txt --preset setups-ts-swap --no-idle all --backend reference -o r.json")
    assert (code, "on the host, with values from reference" in out) == (0, True)
    assert json.loads((folder / "r.json").read_text())["on_host"] is True
    assert run("check ssd.txt r.json").code == 0
