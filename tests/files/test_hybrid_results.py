"""Result files of hybrid shops: they come back whole, and each kind of fault gets one sentence."""

import json
import random
from dataclasses import fields

import numpy as np
import pytest

import gpusched as gs
from gpusched.files.result_reader import read_reported
from gpusched.model.checking.reported import reported_faults
from gpusched.model.results.given_order import result_of_order
from gpusched.model.schedule import operations_of

SHOP = gs.HybridFlowShop(
    [[2, 3, None], [3, 2, 4], [None, 1, 0]],
    ["Cut", "Weld", "Weld"],
    jobs=["A", "B", "C"],
    machines=["Saw", "W1", "W2"],
    release=[0, 0, 1],
    families=["red", "blue", "red"],
    setups=[[[0, 2], [1, 0]]] * 3,
    downtime=[[(3, 5)], [(4, 6)], [(20, 22)]],
)
# The saw's setup and A's weld each pause over a stop.
OPERATIONS = {"A Saw": (0, 2), "A W1": (2, 7), "C W2": (1, 1), "B Saw": (6, 9), "B W1": (9, 11)}
SETUPS = {"Saw A B": (2, 6), "W1 A B": (7, 9)}


def written(path, operations=(), setups=(), **members):
    """The schedule above with these changes. None takes an entry away."""

    def entries(keys, spans):
        rows = ([*names.split(), *span] for names, span in spans.items() if span)
        return [dict(zip([*keys, "start", "end"], row, strict=True)) for row in rows]

    document = {"format": "gpusched-result/1", "objective": "makespan", "value": 11, "order": ["A", "C", "B"]}
    document["operations"] = entries(["job", "machine"], OPERATIONS | dict(operations))
    document["setups"] = entries(["machine", "previous", "next"], SETUPS | dict(setups))
    path.write_text(json.dumps(document | members))
    return path


def faults(path, shop=SHOP):
    return list(reported_faults(shop, read_reported(path, shop)))


def test_any_feasible_timetable_is_valid_and_keeps_its_machines_and_waits(tmp_path):
    assert faults(written(tmp_path / "r.json")) == []
    assert faults(written(tmp_path / "r.json", {"C W2": (1.25, 1.25)})) == []
    path = written(
        tmp_path / "r.json", {"B W1": None, "B W2": (19, 25)}, {"W1 A B": None, "W2 C B": (7, 9)}, value=25
    )
    schedule = gs.load_result(path, SHOP).schedule
    assert schedule.machine.tolist() == [[0, 1], [0, 2], [-1, 2]]
    assert (schedule.start[1].tolist(), schedule.end[1].tolist()) == ([6, 19], [9, 25])


@pytest.mark.parametrize(
    ("changes", "fault"),
    [
        ({"operations": {"A W1": None, "A W2": (2, 5)}}, "Job A is on machine W2, which it cannot use."),
        ({"operations": {"C Saw": (1, 1)}}, "Job C is on machine Saw, which it cannot use."),
        ({"operations": {"C W2": None}}, "Job C needs one operation on machine W1 or W2, but has none."),
        ({"operations": {"B W2": (9, 13)}}, "Job B needs one operation on machine W1 or W2, but has 2."),
        (
            {"operations": {"A W1": (2, 5)}},
            "Job A is on machine W1 from 2 to 5, of which it works 2, but its time there is 3.",
        ),
        ({"operations": {"C W2": (21, 21)}, "value": 21}, "Job C is on machine W2 at 21, when that is down."),
        ({"operations": {"C W2": (0, 0)}}, "Job C starts at 0, before its release at 1."),
        (
            {"operations": {"A W1": (1, 4)}},
            "Job A starts on machine W1 at 1, before it leaves machine Saw at 2.",
        ),
        (
            {"operations": {"C W2": None, "C W1": (3, 4)}},
            "Machine W1 starts job C at 3, before it ends job A at 7.",
        ),
        (
            {"operations": {"B Saw": (5, 8)}},
            "Machine Saw works 1 between jobs A and B, but the setup takes 2.",
        ),
        ({"value": 10}, "The schedule's makespan is 11, not 10."),
        (
            {"order": ["A", "B", "C"]},
            "The order must list the jobs as they start, but has job B, which starts at 6, before job C, "
            "which starts at 1.",
        ),
        (
            {"setups": {"Saw A B": (2, 4)}},
            "The setup from job A to job B on machine Saw runs from 2 to 4, of which the machine works 1, "
            "but takes 2.",
        ),
        (
            {"setups": {"W1 A B": (8, 10)}},
            "The setup from job A to job B on machine W1 runs from 8 to 10, but the machine is free only "
            "from 7 to 9.",
        ),
        ({"setups": {"W1 A B": None}}, "The setup from job A to job B on machine W1 is not listed."),
        (
            {"setups": {"W1 C B": (7, 9)}},
            "Setup 3 is from 'C' to 'B' on 'W1', but the schedule has no such change.",
        ),
        (
            {"operations": {"B W1": (10, 12)}, "value": 12, "lower_bound": 12, "optimal": True},
            "The lower bound 12 is false: without needless waits, the same order gives 11.",
        ),
    ],
)
def test_each_kind_of_fault_gets_one_sentence(tmp_path, changes, fault):
    assert faults(written(tmp_path / "r.json", **changes)) == [fault]


def test_a_result_comes_back_whole_with_ties_among_operations_of_no_time(tmp_path):
    draw, ties = random.Random(1), 0
    for _ in range(60):
        times = [[draw.choice([None, 0, 0, 0, 1.5, 3]) for _ in range(3)] + [0] for _ in range(6)]
        shop = gs.HybridFlowShop(
            times,
            [0, 0, 1, 2],
            families=[0, 1, 2] * 2,
            setups=[[[draw.choice([0, 0, 0, 2]) for _ in range(3)] for _ in range(3)] for _ in range(4)],
            downtime=[[(start, start + 1) for start in draw.sample(range(12), 3)] for _ in range(4)],
        )
        result = result_of_order(shop, "flowtime", draw.sample(shop.jobs, 6))
        gs.save(result, tmp_path / "r.json")
        table, again = operations_of(result.schedule), gs.load_result(tmp_path / "r.json", shop)
        for column in fields(table):
            assert np.array_equal(
                *(getattr(each, column.name) for each in (table, operations_of(again.schedule)))
            )
        last = table.stage == 2
        ties += np.any((np.diff(table.end[last]) == 0) & (np.diff(table.position[last]) < 0))
    assert ties > 5  # so often a machine's sequence went against the order, and the times did not show it
