"""`save`, for every format."""

import pytest

import gpusched as gs
from gpusched.api import save as saving
from tests.report import plans

BEGINNINGS = {
    ".json": b"{",
    ".csv": b"Job,",
    ".xlsx": b"PK",
    ".png": b"\x89PNG",
    ".svg": b"<?xml",
    ".pdf": b"%PDF",
    ".html": b"<!DOCTYPE html>",
}


@pytest.mark.filterwarnings("error::RuntimeWarning", "error::UserWarning")
@pytest.mark.parametrize("case", plans.corner_cases())
@pytest.mark.slow
def test_every_format_serves_every_shop(case, tmp_path):
    assert list(BEGINNINGS) == list(saving.WRITERS)
    for extension, beginning in BEGINNINGS.items():
        path = tmp_path / f"plan{extension.upper()}"
        gs.save(plans.corner_cases()[case], str(path))
        assert path.read_bytes().startswith(beginning)
    assert len(list(tmp_path.iterdir())) == len(BEGINNINGS)


@pytest.mark.parametrize(
    ("path", "cause"),
    [
        ("plan.doc", "use .json, .csv, .xlsx, .png, .svg, .pdf or .html"),
        ("absent/plan.csv", "no folder"),
        ("a\0.csv", "zero byte"),
        (None, "must be text or a Path"),
    ],
)
def test_a_bad_path_is_refused(path, cause, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    with pytest.raises(gs.InputError, match=cause):
        gs.save(plans.small(), path)


def test_only_a_result_is_saved(tmp_path):
    with pytest.raises(gs.InputError, match="must be a Result or a shop, not Schedule"):
        gs.save(plans.small().schedule, tmp_path / "plan.csv")
