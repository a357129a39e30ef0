"""A no-wait shop through evaluate and check."""

import json

import pytest

SHOP = "mill.txt --no-wait"


@pytest.fixture
def result(run, folder):
    (folder / "mill.txt").write_text("3 3\n0 2 1 3 0 1\n1 4 2 2\n2 1 1 0 0 5\n")
    return json.loads(run(f"evaluate {SHOP} --order 1,2,3 --json").out)


def checked(run, folder, result, shop=SHOP):
    (folder / "result.json").write_text(json.dumps(result))
    return run(f"check {shop} result.json")


def test_a_result_holds_every_visit_and_passes_in_any_sequence(run, folder, result):
    assert (result["no_wait"], result["value"]) == (True, 14)
    assert [tuple(each.values()) for each in result["operations"][:3]] == [
        ("1", "1", 0, 2),
        ("1", "2", 2, 5),
        ("1", "1", 5, 6),
    ]
    result["operations"].reverse()
    outcome = checked(run, folder, result)
    assert outcome.code == 0
    assert "No job waits" in outcome.out


@pytest.mark.parametrize(
    ("at", "change", "fault"),
    [
        (2, {"start": 6, "end": 7}, "Job 1 may not wait, but leaves machine 2 at 5"),
        (2, {"machine": "3"}, "Job 1 has 1 operation on machine 1, but its route has 2."),
        (3, {"start": 4, "end": 8}, "Machine 2 starts job 2 at 4, before it ends job 1 at 5."),
    ],
)
def test_a_fault_is_named(run, folder, result, at, change, fault):
    result["operations"][at] |= change
    outcome = checked(run, folder, result)
    assert outcome.code == 1
    assert fault in outcome.out


def test_a_result_that_claims_no_waiting_is_held_to_it(run, folder):
    (folder / "line.txt").write_text("A: 1 5\nB: 1 1\n")
    waiting = json.loads(run("evaluate line.txt --rows jobs --order A,B --json").out)
    assert checked(run, folder, waiting, "line.txt --rows jobs").code == 0
    assert "may not wait" in checked(run, folder, waiting | {"no_wait": True}, "line.txt --rows jobs").out
