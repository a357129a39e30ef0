"""The orders in instances/records.csv have their stated values, and the hunt that finds them keeps count."""

import csv
import json
import runpy
import shlex
import sys
from dataclasses import replace
from pathlib import Path

import pytest

import gpusched as gs
from bench.data_folder import file_of
from gpusched.cli import main
from gpusched.files.best_known import best_known
from gpusched.model.checking.checker import find_faults
from gpusched.model.schedule import earliest_schedule, operations_of
from gpusched.support.resources import shipped
from tests import oracle
from tests.shared_data import shared_path

BENCH = Path(__file__).resolve().parents[1] / "bench"

with (shipped("instances") / "records.csv").open() as file:
    RECORDS = list(csv.DictReader(file))


@pytest.mark.parametrize("record", RECORDS, ids=lambda record: f"{record['name']}-{record['objective']}")
@pytest.mark.slow
def test_a_record_stands(record):
    name, objective, value = record["name"], record["objective"], int(record["value"])
    shop = gs.load(shared_path(f"data/{file}") if (file := file_of(name)) else name)
    order = [int(job) - 1 for job in record["order"].split()]
    assert not list(find_faults(shop, objective, operations_of(earliest_schedule(shop, order)), value))
    assert (
        oracle.value(shop, objective, order)
        == value
        < best_known(shop, objective)
        == int(record["best_known"])
    )


@pytest.fixture
def hunt(monkeypatch):
    """The names of bench/records, with attempts that take no time."""
    monkeypatch.syspath_prepend(BENCH)
    script = runpy.run_path(str(BENCH / "records"))
    script["BENCHMARKS"]["flowtime"] = script["Benchmark"]("flowtime", ("beam",), 0, 0)
    return script


@pytest.mark.slow
def test_a_hunt_goes_on_where_it_was_and_its_commands_repeat(hunt, tmp_path, monkeypatch, capsys):
    def saved_after_one_attempt():
        monkeypatch.setattr(hunt["time"], "process_time", iter([0, 60]).__next__)
        minutes = 1 + len(list(tmp_path.rglob("*.json")))
        words = f"records hunt {tmp_path} --benchmark flowtime --only ta03 --minutes {minutes}"
        monkeypatch.setattr(sys, "argv", words.split())
        hunt["main"]()
        return [json.loads(path.read_text()) for path in sorted(tmp_path.rglob("*.json"))]

    (first,) = saved_after_one_attempt()
    again, second = saved_after_one_attempt()
    assert (again, second["name"]) == (first, "ta032")
    assert "| flowtime | 0 | 0 | 2 | 7 |" in capsys.readouterr().out
    assert main([*shlex.split(second["command"])[1:], "--json"]) == 0
    assert json.loads(capsys.readouterr().out)["value"] == second["value"]


def test_the_table_keeps_only_better_orders(hunt, tmp_path):
    table = tmp_path / "records.csv"
    table.write_text("name,objective,value,best_known,commit,command,order\na,flowtime,8,9,,,1 2\n")
    found = hunt["Found"]("a", "flowtime", 8, 9, "c0ffee0", "first", [1, 0])
    others = [replace(found, command="second"), replace(found, name="b", value=9)]
    assert hunt["keep_records"]([found, *others], table) == 1
    assert table.read_text().splitlines()[1:] == ["a,flowtime,8,9,c0ffee0,first,2 1"]
