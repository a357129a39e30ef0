"""Stages and families whose names would give another shop than was meant."""

import pandas as pd
import pytest

import gpusched as gs

TIMES = [[3], [4], [5]]
SETUPS = [[0, 1, 2], [3, 0, 4], [5, 6, 0]]


@pytest.mark.parametrize("stages", [["Cut", "cut ", "Weld"], ["Cut", "Weld", "CUT."]])
def test_a_stage_spelt_two_ways_is_refused(stages):
    with pytest.raises(gs.InputError, match="differ only in spelling"):
        gs.HybridFlowShop([[1, 2, 3]], stages=stages)


@pytest.mark.parametrize("kind", [gs.FlowShop, gs.HybridFlowShop])
@pytest.mark.parametrize(
    ("families", "is_questioned"),
    [(["2", "0", "1"], True), (["3", "1", "2"], True), (["1", "2", "3"], False), (["90", "70", "80"], False)],
)
def test_family_numbers_as_text_are_questioned(caplog, kind, families, is_questioned):
    kind(TIMES, families=families, setups=[SETUPS])
    assert (f"first use: {', '.join(families)}" in caplog.text) == is_questioned


def test_setups_with_labels_leave_no_question(caplog):
    labels, families = ["0", "1", "2"], ["2", "0", "1"]
    frame = pd.DataFrame(SETUPS, labels, labels)
    orders = pd.DataFrame({"Job": ["A", "B", "C"], "Family": families, "Saw (min)": [3, 4, 5]})
    pairs = pd.DataFrame(frame.stack().reset_index().to_numpy(), columns=["From", "To", "Time"])
    for shop in gs.FlowShop(TIMES, families=families, setups=[frame]), gs.load(orders, setups=pairs):
        assert shop.setups.tolist() == [[[0, 5, 6], [2, 0, 1], [4, 3, 0]]]
    assert "first use" not in caplog.text
