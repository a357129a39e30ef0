"""`--blocking`, as a user sees it."""

import csv
import json

import pytest

EVALUATE = "evaluate line.csv --order A,B,C"


@pytest.fixture(autouse=True)
def line(folder):
    (folder / "line.csv").write_text("Job,Saw,Oven,Pack\nC,3,1,1\nA,1,5,1\nB,2,1,1\n")


def test_the_outputs_name_the_machines_and_show_the_blocked_time(run, folder):
    code, out, _ = run(f"{EVALUATE} --blocking Saw -o r.json -o r.csv -o r.html")
    written = json.loads((folder / "r.json").read_text())
    assert (code, written["value"], written["blocking"]) == (0, 11, ["Saw"])
    assert "Blocking Saw" in [" ".join(line.split()) for line in out.splitlines()]
    with (folder / "r.csv").open(encoding="utf-8-sig") as file:
        blocked = {(row["Job"], row["Machine"]): row["Blocked"] for row in csv.DictReader(file)}
    assert {key: time for key, time in blocked.items() if time not in ("", "0")} == {("B", "Saw"): "3"}
    assert "Blocked" in (folder / "r.html").read_text()


def test_a_shop_with_buffers_shows_no_trace_of_it(run, folder):
    _, out, _ = run(f"{EVALUATE} -o r.json -o r.csv")
    assert "lock" not in out + (folder / "r.json").read_text() + (folder / "r.csv").read_text()


def test_check_holds_a_result_to_the_machines_of_the_option_and_of_the_file(run, folder):
    run(f"{EVALUATE} --blocking all -o held.json")
    run(f"{EVALUATE} -o loose.json")
    for line in ("held.json --blocking all", "held.json"):
        code, out, _ = run(f"check line.csv {line}")
        assert (code, "until the next machine takes it: Saw, Oven, Pack" in out) == (0, True)
    loose = json.loads((folder / "loose.json").read_text())
    (folder / "false.json").write_text(json.dumps(loose | {"blocking": ["Saw"]}))
    for line in ("loose.json --blocking 1", "false.json"):
        code, out, _ = run(f"check line.csv {line}")
        assert (code, "Machine Saw starts job C at 3, but holds job B" in out) == (1, True)


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ("--blocking Mill", "Unknown blocking machine 'Mill': the machines are Saw, Oven, Pack."),
        ("--blocking all --no-wait", "--blocking"),
        ("--blocking Saw --no-idle Oven", "both blocking and no-idle"),
    ],
)
def test_bad_options_get_one_sentence(run, options, cause):
    code, out, err = run(f"solve line.csv {options} --quiet")
    assert (code, out, err.count("\n")) == (2, "", 1)
    assert cause in err


@pytest.mark.parametrize(
    ("options", "lost"),
    [("", ["--blocking"]), ("--blocking Saw", ["--blocking on Oven"]), ("--blocking all", [])],
)
def test_replanning_warns_of_machines_that_no_longer_block(run, options, lost):
    run(f"{EVALUATE} --blocking Saw,Oven -o plan.json")
    code, _, err = run(f"solve line.csv --start plan.json {options} --backend reference --quiet")
    warnings = [f"Warning: The start was planned with {rule}, and this run is not." for rule in lost]
    assert (code, err.splitlines()) == (0, warnings)
