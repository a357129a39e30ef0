"""What `HybridFlowShop` takes, and what it refuses."""

import pickle
import re

import numpy as np
import pandas as pd
import pytest

import gpusched as gs
from gpusched.search.algorithms import ALGORITHMS
from gpusched.search.presets import PRESETS
from tests import hybrid_oracle as oracle
from tests.hybrid_shops import random_spec, shop_of, timetable_of

TIMES = [[1, 2, None], [3, None, 4], [2, 2, 2]]
SETUPS = [[[0, 1], [2, 0]]] * 3
NAMES = {"jobs": ["x", "y", "z"], "machines": ["Cut", "Mill", "Lathe"]}
CHANGES = [[0, 1, 2], [3, 4, 5], [6, 7, 8]]


def frames(index, columns):
    return [pd.DataFrame(CHANGES, index, columns)] * 3


@pytest.mark.parametrize(
    ("given", "message"),
    [
        ({"times": [[1, 2, 3], [None] * 3, [1, 2, 3]]}, "Job y has no time on any machine"),
        ({"times": [[1, 2, 3], [1, np.nan, 3], [1, 2, 3]]}, "job y on machine Mill is NaN: give None"),
        ({"times": pd.DataFrame(TIMES, dtype="Int64")}, "job x on machine Lathe is NaN: give None"),
        ({"times": [[1, 2, 3], [1, -1, 3], [1, 2, 3]]}, "job y on machine Mill is negative"),
        ({"times": [[2**62] * 3] * 3}, "may not fit in 64 bits"),
        ({"stages": "abc"}, "a stage for each of its 3 machines, but got no list"),
        (
            {"stages": ["a", "b", "a"]},
            "stage 'a' must stand together, but machine Mill is between Cut and Lathe",
        ),
        ({"stages": [1, 0, 0]}, "Stage 0 stands after stage 1"),
        ({"stages": [0, "b", "b"]}, "give all by name or all by number"),
        ({"downtime": [[], [(5, 3)], []]}, "A stop of machine Mill ends at 3, before it starts at 5"),
        ({"downtime": [[], (3, 5), []]}, r"machine Mill must be a list of \(start, end\) pairs"),
        ({"downtime": [[], [(3, None)], []]}, "The end of a stop of machine Mill is blank"),
        ({"downtime": [[(3, 5)]]}, "a list of stops for each of 3 machines, but got 1"),
        ({"families": [0, 1, 2], "setups": SETUPS}, "Family '2' of job z has no setups"),
        ({"families": ["a", "b", "c"], "setups": SETUPS}, "Family 'c' of job z has no setups"),
        ({"families": ["a", "a", "a"], "setups": SETUPS}, "2 rows, but the jobs' families are only a"),
        ({"families": ["a", "b", "b"]}, "Family 'a' of job x has no setups"),
        (
            {"families": [0, 1, 1], "setups": [[[0, None], [1, 0]]] * 3},
            "family 0 to family 1 on machine Cut is blank",
        ),
        (
            {"families": list("ada"), "setups": frames(*[list("abc")] * 2)},
            "Family 'd' of job y has no setups",
        ),
        ({"families": [1, 0, 1], "setups": frames(*[[1, 2, 3]] * 2)}, "Family '0' of job y has no setups"),
        ({"families": list("aba"), "setups": frames(*[list("abb")] * 2)}, "'b' of job y stands 2 times"),
        ({"no_wait": True}, "cannot have the no-wait rule"),
        ({"no_idle": ["Cut"]}, "cannot have no-idle machines"),
        ({"blocking": "all"}, "cannot have blocking machines"),
        ({"deviations": TIMES}, "cannot have `deviations`"),
    ],
)
def test_bad_input_gets_one_sentence_that_names_it(given, message):
    with pytest.raises(gs.InputError, match=message) as caught:
        gs.HybridFlowShop(**{"times": TIMES} | NAMES | given)
    assert ". " not in str(caught.value)


def test_an_unknown_keyword_is_pythons_error_and_a_rule_that_is_off_is_none():
    with pytest.raises(TypeError, match="'dues'"):
        gs.HybridFlowShop(TIMES, dues=None)
    assert gs.HybridFlowShop(TIMES, no_wait=False, blocking=None).blocking == ()


def test_stops_that_overlap_or_touch_are_merged():
    stops = [[(8, 9), (2, 5), (1, 3), (5, 6), (3, 4), (7, 7)], [(-4, -1), (-1, 2.5)], None]
    assert gs.HybridFlowShop(TIMES, downtime=stops).downtime == (((1, 6), (8, 9)), ((0, 2.5),), ())


def test_pandas_arguments_go_by_their_labels():
    stops = {"Lathe": pd.DataFrame({"From": [1, 5], "To": [2, 6]}), "Mill": [], "Cut": [(3, 4)]}
    shop = gs.HybridFlowShop(
        pd.DataFrame(TIMES, *NAMES.values(), dtype=object),
        pd.Series({"Lathe": "Turn", "Cut": "Cut", "Mill": "Turn"}),
        due=pd.Series({"z": 3, "y": 2, "x": 1}),
        families=pd.Series({"z": "f", "x": "g", "y": "g"}),
        setups=pd.Series({name: [[0, k], [0, 0]] for k, name in enumerate(stops)}),
        downtime=pd.Series(stops),
    )
    assert (shop.jobs, shop.stages, shop.families) == (tuple("xyz"), ("Cut", "Turn", "Turn"), tuple("ggf"))
    assert (shop.times, shop.due.tolist()) == (tuple(map(tuple, TIMES)), [1, 2, 3])
    assert (shop.downtime, shop.setups[:, 0, 1].tolist()) == ((((3, 4),), (), ((1, 2), (5, 6))), [2, 1, 0])


@pytest.mark.parametrize(
    ("families", "setups"),
    [
        (list("cac"), frames(list("abc"), list("abc"))),
        (list("cac"), frames(None, list("abc"))),
        (list("cac"), frames(list("abc"), None)),
        ([30, 10, 30], frames([10, 20, 30], ["10", "20", "30"])),
        ([1, 2, 1], frames([2, 0, 1], [2, 0, 1])),
        ([2, 0, 2], frames(None, None)),
        ([2, 0, 2], frames(list("abc"), list("abc"))),
        ([2, 0, 2], [CHANGES, *frames(None, list("012"))[1:]]),
    ],
)
@pytest.mark.parametrize("kind", [gs.HybridFlowShop, gs.FlowShop])
def test_a_frame_of_setups_goes_by_its_labels_and_may_have_more_families(kind, families, setups):
    shop = kind([[1, 1, 1]] * 3, families=families, setups=setups)
    plan = gs.solve(shop, start=[0, 1, 2], algorithm="tabu", iterations=0, backend="reference").schedule
    needed = {(0, 1): 6, (2, 1): 6, (1, 0): 2, (1, 2): 2, (0, 2): 8, (2, 0): 8}
    for old, new in zip(plan.order, plan.order[1:], strict=False):
        assert (plan.setup_end - plan.setup_start)[new].tolist() == [needed[old, new]] * 3


def test_times_may_be_an_array_of_text_or_masked():
    assert gs.HybridFlowShop(np.array([["1", "2.5"]])).times == ((1, 2.5),)
    assert gs.HybridFlowShop(np.ma.masked_invalid([[1, np.nan]])).times == ((1, None),)


SPEC = random_spec(3, 5, 3, parallel=True, skips=True, setups=True, families=True, downtime=True, huge=False)


def solve(objective=None, **options):
    result = gs.solve(shop_of(SPEC), objective, **{"backend": "reference", "iterations": 2} | options)
    assert not oracle.faults(SPEC, timetable_of(SPEC, result.schedule))
    return result


def test_a_shop_and_its_result_survive_pickling():
    result = solve("tardiness", algorithm="neh")
    copy = pickle.loads(pickle.dumps(result))
    for part in ("times", "stages", "families", "downtime"):
        assert getattr(copy.schedule.shop, part) == getattr(shop_of(SPEC), part)
    assert timetable_of(SPEC, copy.schedule) == timetable_of(SPEC, result.schedule)
    assert (
        gs.solve(copy.schedule.shop, "tardiness", algorithm="neh", backend="reference").value == result.value
    )


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"algorithm": "beam"}, "The beam algorithm cannot honour parallel machines"),
        ({"uncertainty": "normal"}, "hybrid flow shop .* give the plan to risk"),
        ({"uncertainty": "fuzzy"}, "hybrid flow shop"),
        ({"uncertainty": "scenarios", "spread": 0.1}, "hybrid flow shop"),
        ({"algorithm": "neh", "parameters": {"decoder": "super-active"}}, "permutation, arrival or dispatch"),
    ],
)
def test_what_the_shop_cannot_do_is_refused_by_name(options, message):
    with pytest.raises(gs.InputError, match=message):
        solve(**options)


def refusal(**options):
    try:
        solve(**options)
    except gs.InputError as error:
        return str(error)
    return None


def test_a_preset_works_or_is_refused_by_name():
    refused = {name: why for name in PRESETS if (why := refusal(preset=name, iterations=1))}
    assert {name.split("-")[0] for name in refused} == {"setups", "nowait", "uncertain"}
    assert all(re.search("hybrid|parallel machines|no-wait shops", why) for why in refused.values())


SETTINGS = {
    "priority": ["most-work", "least-work", "due", "moore"],
    "ties": ["earliest", "latest"],
    "initial": ["random"],
    "move": ["swap", "adjacent", "invert"],
    "mutation_move": ["swap", "adjacent", "invert"],
    "crossover": ["pmx", "one-point", "mx", "lrx"],
    "coding": ["rank"],
    "tabu_list": ["moves"],
    **{key: [True, False] for key in ("short_inserts", "control", "restart", "partial", "blocks")},
    **{key: [0.5] for key in ("threshold", "mutation", "temperature", "cooling", "last_temperature")},
}


@pytest.mark.parametrize("name", sorted(ALGORITHMS.keys() - {"auto", "beam"}))
def test_a_parameter_works_or_is_refused_by_name(name):
    declared, refused = ALGORITHMS[name].parameters, set()
    small = {
        key: value
        for key, value in {"population": 6, "steps": 2, "generations": 3, "stall": 2}.items()
        if key in declared
    }
    for key, parameter in declared.items():
        for value in SETTINGS.get(key, [4]):
            given = small | dict(filter(None, [parameter.needs])) | {key: value}
            for objective in ("makespan", "tardiness"):
                if why := refusal(objective=objective, algorithm=name, parameters=given):
                    assert key in why
                    refused.add((key, value))
    assert refused == ({("blocks", True)} if name == "memetic" else set())
