"""pandas arguments are matched by their labels."""

import numpy as np
import pandas as pd
import pytest

import gpusched as gs

JOBS, MACHINES = ["Gate", "Rail", "Rack"], ["Saw", "Weld"]
TIMES = pd.DataFrame([[60, 50], [40, 30], [20, 10]], index=JOBS, columns=MACHINES)
DUE = pd.Series({"Rack": 70, "Gate": 240, "Rail": 120})
SHEET = pd.DataFrame({"Name": JOBS, "Saw": [60, 40, 20], "Weld": [50, 30, 10], "Due": [240, 120, 70]})
QUICK = {"backend": "reference", "algorithm": "neh"}


def shuffled(frame):
    return frame.iloc[::-1, ::-1]


def rows(shop):
    return sorted(zip(shop.times[:, 0].tolist(), shop.due.tolist(), strict=True))


def test_a_frame_names_the_shop_and_every_argument_follows_its_labels(caplog):
    setups = np.arange(18).reshape(2, 3, 3) * (1 - np.eye(3, dtype=int))
    shop = gs.FlowShop(
        TIMES,
        due=DUE,
        weights=DUE // 10,
        release=DUE // 70,
        setups=[shuffled(pd.DataFrame(table, JOBS, JOBS)) for table in setups],
        no_idle=pd.Series({"Weld": 1, "Saw": 0}),
        deviations=shuffled(TIMES // 10),
        low=shuffled(TIMES - 1),
        high=[row[::-1] + 1 for _, row in TIMES.iterrows()],
    )
    assert (list(shop.jobs), list(shop.machines), shop.no_idle) == (JOBS, MACHINES, (1,))
    assert (shop.due.tolist(), shop.weights.tolist()) == ([240, 120, 70], [24, 12, 7])
    assert (shop.release.tolist(), shop.setups.tolist()) == ([3, 1, 1], setups.tolist())
    assert shop.deviations.tolist() == [[6, 5], [4, 3], [2, 1]]
    assert (shop.low + 1).tolist() == (shop.high - 1).tolist() == TIMES.to_numpy().tolist()
    assert not caplog.text


def test_scenarios_follow_their_labels():
    shop, own = gs.FlowShop(TIMES), {"scenarios": [shuffled(TIMES), 2 * TIMES], "backend": "reference"}
    assert gs.risk(shop, JOBS, "flowtime", **own).values.tolist() == [400, 800]
    engine = gs.Evaluator(shop, "flowtime", uncertainty="scenarios", **own)
    assert engine.evaluate([[0, 1, 2]]).tolist() == [600]


def test_a_series_of_routes_names_the_jobs():
    routes = pd.Series({"Gate": [("Saw", 1)], "Rail": [("Saw", 2)], "Rack": [("Saw", 3)]})
    shop = gs.NoWaitJobShop(routes, due=DUE)
    assert (list(shop.jobs), shop.due.tolist()) == (JOBS, [240, 120, 70])
    assert gs.NoWaitJobShop(routes, jobs=JOBS[::-1]).routes == (((0, 3),), ((0, 2),), ((0, 1),))


@pytest.mark.parametrize(
    "sheet", [SHEET, SHEET.sort_values("Due"), SHEET[SHEET.Due != 120], pd.concat([SHEET[:2], SHEET[:1]])]
)
@pytest.mark.parametrize("as_array", [False, True])
def test_columns_of_a_sorted_filtered_or_joined_frame_stay_together(sheet, as_array):
    times = sheet[MACHINES].to_numpy() if as_array else sheet[MACHINES]
    for jobs in (None, list("ABC")[: len(sheet)], sheet.Name + np.arange(len(sheet)).astype(str)):
        assert rows(gs.FlowShop(times, due=sheet.Due, jobs=jobs)) == sorted(
            zip(sheet.Saw, sheet.Due, strict=True)
        )


@pytest.mark.parametrize(
    ("times", "keywords", "jobs"),
    [
        (SHEET[MACHINES], {"due": SHEET.Due.sort_values()}, ["1", "2", "3"]),
        (SHEET[MACHINES][::-1], {"due": SHEET.Due.take([1, 0, 2])}, ["2", "1", "0"]),
        (SHEET[MACHINES], {"due": DUE, "jobs": SHEET.Name[::-1]}, JOBS),
        (TIMES, {"due": pd.Series([240, 120, 70])}, JOBS),
        (TIMES, {"due": DUE, "jobs": JOBS[::-1]}, JOBS[::-1]),
        (TIMES, {"due": [70, 120, 240], "jobs": JOBS[::-1]}, JOBS[::-1]),
        (TIMES, {"due": DUE, "jobs": list("ABC")}, list("ABC")),
        (TIMES.to_numpy(), {"due": DUE, "jobs": JOBS}, JOBS),
        (TIMES.set_axis([7, 8, 9]), {"due": pd.Series({9.0: 70, 7.0: 240, 8.0: 120})}, ["7", "8", "9"]),
    ],
)
def test_each_job_keeps_its_own_date(times, keywords, jobs):
    shop = gs.FlowShop(times, **keywords)
    assert (list(shop.jobs), rows(shop)) == (jobs, [(20, 70), (40, 120), (60, 240)])


@pytest.mark.parametrize(
    ("times", "keywords", "words"),
    [
        (TIMES, {"due": DUE.rename({"Rack": "Rock"})}, "they lack Rack, and the shop has no Rock"),
        (TIMES[:2], {"weights": DUE}, "weights are not the shop's jobs: the shop has no Rack"),
        (TIMES, {"due": DUE.rename({"Rack": "Gate"})}, "label 'Gate' 2 times"),
        (TIMES.rename({"Rack": "Gate"}), {}, "'Gate' is used 2 times"),
        (TIMES.rename({"Rack": None}), {}, "job 3 is blank"),
        (TIMES, {"jobs": ["Rail", "Gate", "Rock"]}, "not the given jobs"),
        (TIMES, {"deviations": TIMES.T}, "deviations are not the shop's jobs"),
        (TIMES, {"no_idle": pd.Series({"Saw": True, "Oven": False})}, "they lack Weld"),
        (SHEET[MACHINES][1:], {"due": SHEET.Due[::2]}, "they lack 1, and the shop has no 0"),
    ],
)
def test_labels_that_do_not_match_are_refused(times, keywords, words):
    with pytest.raises(gs.InputError, match=words):
        gs.FlowShop(times, **keywords)


@pytest.mark.parametrize(
    ("make", "words"),
    [
        (lambda: gs.FlowShop(TIMES.assign(Due=DUE)), "so also Due"),
        (lambda: gs.FlowShop(TIMES.to_numpy(), due=DUE), "go by position"),
        (lambda: gs.FlowShop(SHEET[MACHINES][::-1], due=SHEET.Due), "the times were reordered"),
        (lambda: gs.FlowShop(TIMES.set_axis([1, 2], axis=1), no_idle=[1]), "ambiguous"),
        (lambda: gs.NoWaitJobShop([[(1, 5), (2, 5)]], machines=[1, 2, 3]), "ambiguous"),
    ],
)
def test_a_doubtful_reading_gets_one_warning(make, words, caplog):
    make()
    assert [words in message for message in caplog.messages] == [True]


def test_numbers_that_could_be_names_or_counts_are_refused():
    shop = gs.FlowShop(TIMES.to_numpy(), jobs=[1, 2, 3])
    with pytest.raises(gs.InputError, match="ambiguous"):
        gs.solve(shop, start=[1, 2], **QUICK)


@pytest.mark.parametrize(("jobs", "warned"), [(None, False), ([1, 2, 3], False), ([2, 0, 1], True)])
def test_the_order_of_a_result_still_counts_from_zero(jobs, warned, caplog):
    shop = gs.FlowShop(TIMES.to_numpy(), jobs=jobs)
    for start in (np.array([1, 2, 0]), [1, 2, 0]):
        found = gs.solve(shop, start=start, keep=3, iterations=0, backend="reference")
        assert found.order.tolist() == [1, 2, 0]
    assert ("ambiguous" in caplog.text) == warned
