"""The orders in instances/records.csv have their stated values, and beat the best known."""

import csv

import pytest

import gpusched as gs
from bench.data_folder import file_of
from gpusched.files.best_known import best_known
from gpusched.model.checking.checker import find_faults
from gpusched.model.schedule import earliest_schedule, operations_of
from gpusched.support.resources import shipped
from tests import oracle
from tests.shared_data import shared_path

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
