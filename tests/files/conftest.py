import logging

import pytest

import gpusched as gs
from tests.files.tables import as_csv


@pytest.fixture
def load(tmp_path):
    """Loads a file that holds the given text or bytes."""

    def load_content(content, name="shop.txt", **options):
        path = tmp_path / name
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return gs.load(path, **options)

    return load_content


@pytest.fixture
def load_rows(load, caplog):
    """Loads rows of cells as a CSV file, and keeps the notes on how it was read."""
    caplog.set_level(logging.INFO, "gpusched")
    return lambda rows, /, **options: load(as_csv(rows), "shop.csv", **options)
