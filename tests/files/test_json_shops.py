"""Shops in JSON: reading the keywords, and saving a shop with nothing lost."""

import json
import random
from datetime import date, datetime
from decimal import Decimal
from fractions import Fraction

import numpy as np
import pytest

import gpusched as gs
from gpusched.model.plant.calendar import Calendar
from gpusched.model.plant.clock import PlantClock
from gpusched.model.plant.record import Plant
from gpusched.model.shop import plant_of, ticks_of, with_plant
from tests.files.test_saved_shops import AWKWARD, everything, random_shop
from tests.shared_data import shared_path

LINE = {
    "times": [[4, None, 2.5], [None, None, 0], [3, 5, 1]],
    "stages": ["Cut", "Cut", "Weld"],
    "due": [9, -1, 7],
    "weights": [1, 0.5, 2],
    "release": [0, 3, 0],
    "families": ["oak", "ash", "oak"],
    "setups": [[[0, 1], [2, 0]], [[1, 3], [4, 0]], [[0, 0], [0, 0]]],
    "downtime": [[], [[1, 2.25], [8, 9]], []],
    "jobs": ["A", "B", "C"],
    "machines": ["Saw 1", "Saw 2", "Welder"],
    "name": "week 12",
}
FAMILIES = {"times": [[4], [2], [3]], "families": [2, 0, 2], "setups": [[[1, 2, 3], [4, 5, 6], [7, 8, 9]]]}


def as_lists(shop, keys):
    return json.loads(json.dumps({key: getattr(shop, key) for key in keys}, default=np.ndarray.tolist))


@pytest.mark.parametrize(
    ("keywords", "kind"),
    [
        (LINE, gs.HybridFlowShop),
        ({"times": [[1, None], [2, 3]]}, gs.HybridFlowShop),
        ({"times": [[1, 2]], "stages": [0, 1]}, gs.HybridFlowShop),
        ({**LINE, "setups": None, "families": None}, gs.HybridFlowShop),
        (FAMILIES, gs.FlowShop),
        ({"times": [[1, 2]], "blocking": [0], "due": None}, gs.FlowShop),
        ({"routes": [[[1, 4], [0, 2]], [[0, 3]]]}, gs.NoWaitJobShop),
    ],
)
def test_the_keys_are_the_keywords_and_are_saved_again(load, tmp_path, keywords, kind):
    shop = load(json.dumps(keywords))
    gs.save(shop, tmp_path / "again.json")
    for each in (shop, gs.load(tmp_path / "again.json")):
        assert (type(each), as_lists(each, keywords)) == (kind, keywords)


def test_decimals_are_exact_and_computed_ones_are_rounded_to_fit(load):
    ticks = ticks_of(load('{"times": [[0.1, 1234567.12345678901, 2e-1]]}'))
    assert (ticks.decimals, ticks.times.tolist()) == (11, [[10**10, 123456712345678901, 2 * 10**10]])
    assert load(json.dumps({"times": [[0.1 + 0.2, 5000]]})).times.tolist() == [[0.3, 5000]]


@pytest.mark.parametrize(
    ("text", "options", "cause"),
    [
        ('{"times": [[1]], "Weight": [2]}', {}, "no key 'Weight': did you mean 'weights'"),
        ('{"times": [[1]], "xyz": 1}', {}, "no key 'xyz': the keys are times, "),
        (
            '{"times": [[1]], "stages": [0], "no_idle": "all"}',
            {},
            "hybrid flow shop, which cannot have 'no_idle'",
        ),
        ('{"times": [[1]], "due": [1], "due": [2]}', {}, "'due' appears twice"),
        ('{"due": [1]}', {}, "lacks the key 'times'"),
        ('{"times": [[1, NaN]], "stages": [0, 0]}', {}, "job 1 on machine 2 is NaN"),
        ('{"times": [[true]]}', {}, "not a number"),
        ('{"times": [[1]], "jobs": [["A"]]}', {}, "'jobs' must hold a list of names"),
        ('{"times": [[1]], "plant": {"unit": "ells"}}', {}, "'plant' is not as it was saved"),
        (
            '{"times": [[1]], "plant": {"promised": ["2027-01-08", null]}}',
            {},
            "'plant' is not as it was saved",
        ),
        ("{\n'times': [[1]]}", {}, "Line 2 is not JSON, so this is no shop .*column 1"),
        ('// exported\n{"times": [[1]]}', {}, "Line 1 is not JSON"),
        ('{"times": [[1, 2]], "stages": ["Cut", "cut "]}', {}, "'Cut' and 'cut ' differ only in spelling"),
        ("[[1, 2], [3, 4]]", {}, "is one object"),
        ("1 1\n5\n", {"format": "json"}, "is not JSON"),
        ('{"times": [[1]]}', {"rows": "machines"}, "always has a row per job"),
        ('{"times": [[1]]}', {"ignore": "Due"}, "but this file is JSON"),
        (json.dumps({"times": [[1]] * 10_001}), {}, "at most 10,000 jobs"),
    ],
    ids=lambda given: str(given)[:40],
)
def test_refusals_name_their_cause(load, text, options, cause):
    with pytest.raises(gs.InputError, match=cause):
        load(text, "shop.json", **options)


def test_family_numbers_in_quotes_are_questioned(load, caplog):
    load(json.dumps(FAMILIES | {"families": ["0", "1", "2"]}))
    assert not caplog.text
    load(json.dumps(FAMILIES | {"families": ["2", "0", "1"]}))
    assert "rows follow their first use: 2, 0, 1" in caplog.text


def test_a_result_is_no_shop(tmp_path):
    gs.save(gs.solve(gs.FlowShop([[1]]), algorithm="neh", backend="reference"), tmp_path / "plan.json")
    with pytest.raises(gs.InputError, match="This is a result, not a shop"):
        gs.load(tmp_path / "plan.json")


def test_any_value_under_any_key_gives_a_shop_or_our_own_error(load):
    values = [
        1,
        -1,
        0.5,
        "",
        "all",
        True,
        [],
        {},
        {"A": 1},
        [[]],
        [None] * 3,
        [{}] * 3,
        [[[]]] * 3,
        [10**30] * 3,
    ]
    refused = 0
    for base in (LINE, FAMILIES, {"routes": [[[0, 1]]] * 3}):
        for key in (*LINE, "routes", "no_idle", "low", "plant"):
            for value in values:
                try:
                    load(json.dumps(base | {key: value}))
                except gs.InputError:
                    refused += 1
    assert refused


def test_any_flow_shop_or_no_wait_shop_loads_again(tmp_path):
    shops = [random_shop(random.Random(seed)) for seed in range(60)]
    shops.append(gs.FlowShop([[Decimal("1e-9")] * len(AWKWARD)], machines=AWKWARD, name="a\u2028b"))
    for shop in shops:
        gs.save(shop, tmp_path / "shop.json")
        loaded = gs.load(tmp_path / "shop.json")
        assert (loaded.name, everything(loaded)) == (shop.name, everything(shop))


def test_dates_shifts_and_other_columns_are_saved(tmp_path):
    nights = Calendar(((79_200, 108_000),), ((datetime(2027, 1, 11), datetime(2027, 1, 12, 6)),))
    plant = Plant(
        clock=PlantClock(datetime(2027, 1, 8, 6), "hours", (Calendar(), nights, Calendar())),
        promised=(date(2027, 1, 9), None, datetime(2027, 1, 9)),
        columns=(("Customer", ("=A1", "Żak", "")),),
        unit="hours",
        horizon=Fraction(100, 3),
        undated=frozenset([1]),
    )
    gs.save(with_plant(gs.HybridFlowShop(**LINE), plant), tmp_path / "shop.json")
    assert plant_of(gs.load(tmp_path / "shop.json")) == plant


@pytest.mark.parametrize("suffix", [".csv", ".xlsx"])
def test_a_table_refuses_by_name_what_only_json_holds(tmp_path, caplog, suffix):
    plain, path = gs.FlowShop([[1]]), tmp_path / f"shop{suffix}"
    dated = with_plant(plain, Plant(PlantClock(datetime(2027, 1, 8), "hours", (Calendar(),))))
    shops = {"hybrid": gs.HybridFlowShop(**LINE), "families": gs.FlowShop(**FAMILIES), "dates": dated}
    for word, shop in shops.items():
        with pytest.raises(gs.InputError, match=rf"cannot hold .*{word}.*: save it as \.json"):
            gs.save(shop, path)
    assert not path.exists()
    gs.save(with_plant(plain, Plant(columns=(("Customer", ("Ng",)),))), path)
    assert "leaves out column 'Customer'" in caplog.text


@pytest.mark.slow
@pytest.mark.parametrize(("folder", "kind"), [("lines", gs.HybridFlowShop), ("order_books", gs.FlowShop)])
def test_the_generated_lines_and_order_books_load(folder, kind):
    paths = sorted(shared_path(f"data/{folder}").glob("*.json"))
    assert paths
    for path in paths:
        keywords, shop = json.loads(path.read_text()), gs.load(path)
        keywords.pop("downtime", None)  # stops that touch are merged
        assert (type(shop), shop.name, as_lists(shop, keywords)) == (kind, path.stem, keywords)
