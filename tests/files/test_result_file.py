"""The JSON result: what is written, how it is written, and what is read back."""

import json
import os
import random
from dataclasses import replace
from decimal import Decimal
from pathlib import Path

import numpy as np
import pytest

import gpusched as gs
from gpusched.api import save as saving
from gpusched.files.result_reader import read_reported
from gpusched.files.result_writer import json_pieces
from gpusched.model.checking.reported import reported_faults
from gpusched.model.results.given_order import result_of_order

# Written by version 0.1.0. It must never be edited: every later version has to accept it.
SAMPLE = Path(__file__).parent / "samples" / "result-version-1.json"
SHOP = gs.FlowShop(
    [[0.1, 0.7], [0.2, 0.15]], jobs=["Door, left", 'Łącznik "B"'], machines=["Saw", "Oven"], name="doors"
)


@pytest.fixture
def result():
    return result_of_order(SHOP, "flowtime", SHOP.jobs)


def parsed(result):
    return json.loads("".join(json_pieces(result)), parse_float=Decimal)


def test_the_version_1_sample_still_passes():
    assert list(reported_faults(SHOP, read_reported(SAMPLE, SHOP))) == []


def test_every_key_of_the_version_1_sample_is_still_written():
    old = json.loads(SAMPLE.read_text(), parse_float=Decimal)
    new = parsed(gs.solve(SHOP, "flowtime", algorithm="neh", backend="reference"))
    assert {key: type(new[key]) for key in old} == {key: type(value) for key, value in old.items()}
    for key in ("format", "instance", "objective", "value", "order", "operations"):
        assert new[key] == old[key]
    assert new["history"][-1].keys() >= old["history"][-1].keys()


def test_digits_that_no_float_holds_survive(tmp_path):
    shop = gs.FlowShop([["0.100000000000000001"], ["0.2"]])
    result = result_of_order(shop, "makespan", shop.jobs)
    assert (
        parsed(result)["value"] == parsed(result)["operations"][1]["end"] == Decimal("0.300000000000000001")
    )
    gs.save(result, tmp_path / "r.json")
    assert list(reported_faults(shop, read_reported(tmp_path / "r.json", shop))) == []


def test_a_gap_is_written_only_for_a_known_instance(result):
    assert parsed(result).keys().isdisjoint({"best_known", "gap_percent"})
    shop = gs.load("ta001")
    written = parsed(result_of_order(shop, "makespan", shop.jobs))
    assert (written["value"], written["best_known"], written["gap_percent"]) == (
        1448,
        1278,
        Decimal("13.302"),
    )


def test_numpy_numbers_are_written_as_numbers(result):
    written = parsed(replace(result, threads=np.int64(2), parameters={"share": np.float32(0.5)}))
    assert (written["threads"], written["parameters"]) == (2, {"share": 0.5})


def test_a_write_that_breaks_off_leaves_the_old_file_and_no_other(tmp_path, monkeypatch, result):
    def fail(result, file):
        file.write(b"{")
        raise OSError(28, "No space left on device")

    monkeypatch.setitem(saving.WRITERS, ".json", fail)
    path = tmp_path / "r.json"
    path.write_text("old")
    with pytest.raises(gs.InputError, match=r"cannot be written \(No space left"):
        gs.save(result, path)
    assert (list(tmp_path.iterdir()), path.read_text()) == ([path], "old")


def test_a_write_keeps_a_link_and_the_permissions(tmp_path, result):
    path, link = tmp_path / "r.json", tmp_path / "link.JSON"
    path.touch(0o600)
    link.symlink_to(path)
    saving.require_savable(link, [])
    gs.save(result, link)
    assert link.is_symlink()
    assert json.loads(path.read_text())["instance"] == "doors"
    assert path.stat().st_mode & 0o777 == 0o600
    assert sorted(tmp_path.iterdir()) == [link, path]


@pytest.mark.parametrize(
    ("name", "cause"),
    [
        ("plan.doc", "Unknown output extension '.doc': use .json"),
        ("absent/r.json", "no folder"),
        ("folder.json", "a folder"),
        ("shop.json", "is the input"),
        ("soft.json", "is the input"),
        ("hard.json", "is the input"),
        ("loop.json", "cannot be written"),
        ("x" * 300 + ".json", "cannot be written"),
    ],
)
def test_bad_outputs_are_found_beforehand(tmp_path, name, cause):
    source = tmp_path / "shop.json"
    source.touch()
    (tmp_path / "folder.json").mkdir()
    (tmp_path / "soft.json").symlink_to(source)
    (tmp_path / "loop.json").symlink_to("loop.json")
    os.link(source, tmp_path / "hard.json")
    with pytest.raises(gs.InputError, match=cause):
        saving.require_savable(tmp_path / name, [source])


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ("{", "[", "is not JSON"),
        ('"format"', '"kind"', "no result"),
        ("result/1", "result/2", "only gpusched-result/1"),
        ('"flowtime"', '"speed"', "Unknown objective 'speed'"),
        ('"operations"', '"steps"', 'lacks "operations"'),
        ('"order": [', '"order": [1, ', "jobs by name"),
        ('"order": [', '"value": 1, "order": [', "'value' appears twice"),
        ('"start": 0,', '"start": "0",', 'Operation 1 must give "start" as a number'),
        ('"start": 0,', '"start": false,', "as a number"),
        ('"start": 0,', '"start": NaN,', "as a number"),
        ('"start": 0,', '"start": 1e999999999,', "more digits"),
        ('"start": 0,', f'"start": {"9" * 5000},', "too long"),
        ('"start": 0,', f'"start": {"[" * 100_000},', "nested too deeply"),
        ('"operations": [', '"operations": [7,', "Operation 1 must be an object"),
    ],
    ids=lambda text: text[:24],
)
def test_what_is_no_result_is_refused(tmp_path, old, new, cause):
    path = tmp_path / "r.json"
    path.write_text(SAMPLE.read_text().replace(old, new, 1))
    with pytest.raises(gs.InputError, match=cause):
        read_reported(path, SHOP)


@pytest.mark.slow
def test_any_json_gives_faults_or_our_own_error(tmp_path):
    rng, path, outcomes = random.Random(0), tmp_path / "r.json", set()
    strangers = [None, True, -1, 0, 0.3, 1e30, 1e-30, 10**40, "", "Saw", "tardiness", "\ud800", [], [[]], {}]
    for _ in range(600):
        document = json.loads(SAMPLE.read_text())
        part = rng.choice([document, document["order"], document["operations"], *document["operations"]])
        key = rng.choice(list(part) if isinstance(part, dict) else range(len(part)))
        part[key] = rng.choice(strangers)
        path.write_text(json.dumps(document), encoding=rng.choice(["utf-8", "utf-16"]))
        try:
            outcomes.add("faulty" if list(reported_faults(SHOP, read_reported(path, SHOP))) else "valid")
        except gs.InputError:
            outcomes.add("no result")
    assert outcomes == {"valid", "faulty", "no result"}


def test_the_released_samples_of_other_shops_are_accepted():
    routes = [[("Oven", 1.5), ("Mix", 2), ("Oven", 0)], [("Mix", 4)]]
    shops = {
        "no-wait": gs.NoWaitJobShop(routes, jobs=["Loaf", "Bun"]),
        "uncertain": gs.FlowShop([[3, 2], [1, 4], [2, 2]]),
    }
    claims = {
        kind: read_reported(SAMPLE.with_name(f"result-version-1-{kind}.json"), shop)
        for kind, shop in shops.items()
    }
    assert not [fault for kind, shop in shops.items() for fault in reported_faults(shop, claims[kind])]
    assert ("no_wait" in claims["no-wait"].rules, claims["uncertain"].uncertain.spread) == (True, 0.25)
