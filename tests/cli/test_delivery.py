"""`-o`, and what happens when a file cannot be written."""

import os
import subprocess
import sys
from pathlib import Path

import pytest

from gpusched import InputError
from gpusched.api import save as saving
from gpusched.cli.delivery import writable_paths
from gpusched.files.catalogue import examples

pytestmark = pytest.mark.slow

EVALUATE = "evaluate dated.txt --order 1,2 --objective makespan"


def fail_halfway(fault):
    def write(result, file):
        file.write(b"half")
        raise fault

    return write


@pytest.mark.parametrize("fault", [ValueError("too wide"), MemoryError(), OSError(28, "No space left")])
def test_a_failed_file_is_left_as_it_was_and_costs_no_other(run, folder, monkeypatch, fault):
    (folder / "plan.csv").write_text("old")
    before = set(folder.iterdir())
    monkeypatch.setitem(saving.WRITERS, ".csv", fail_halfway(fault))
    code, out, err = run(f"{EVALUATE} -o plan.csv -o plan.xlsx")
    assert (code, "Makespan" in out) == (2, True)
    assert err.startswith("Error: plan.csv: The file cannot be")
    assert err.endswith(".\nWrote plan.xlsx.\n")
    assert (folder / "plan.csv").read_text() == "old"
    assert set(folder.iterdir()) - before == {folder / "plan.xlsx"}


def test_ctrl_c_during_a_slow_file_keeps_the_quick_ones_and_the_summary(run, folder, monkeypatch):
    before = set(folder.iterdir())
    monkeypatch.setitem(saving.WRITERS, ".pdf", fail_halfway(KeyboardInterrupt()))
    code, out, err = run(f"{EVALUATE} -o plan.pdf -o plan.json")
    assert (code, "Makespan" in out, "Interrupted before every file" in err) == (130, True, True)
    assert set(folder.iterdir()) - before == {folder / "plan.json"}


def test_an_example_is_an_input_too():
    with pytest.raises(InputError, match="is the input"):
        writable_paths([str(examples()["workshop"])], [Path("workshop")])


def test_a_missing_library_is_found_before_the_search(run, monkeypatch):
    monkeypatch.setitem(sys.modules, "matplotlib", None)
    code, out, err = run("solve ta001 --iterations 999999999 -o plan.png")
    assert (code, out) == (2, "")
    assert "needs the package matplotlib" in err


@pytest.mark.parametrize(
    ("extension", "libraries"), [("csv", set()), ("html", set()), ("png", {"matplotlib"})]
)
def test_a_format_needs_only_its_own_library_and_no_home(folder, extension, libraries):
    # Nothing can be made below a file, even by a user whom permissions do not bind.
    environment = {key: value for key, value in os.environ.items() if not key.startswith(("XDG_", "MPL"))}
    environment["HOME"] = str(folder / "dated.txt")
    line = [
        sys.executable,
        "-X",
        "importtime",
        "-m",
        "gpusched",
        *EVALUATE.split(),
        "-o",
        f"plan.{extension}",
    ]
    notes = subprocess.run(
        line, env=environment, capture_output=True, text=True, check=True
    ).stderr.splitlines()
    imported = {note.split("|")[-1].strip() for note in notes}
    packages = {module.split(".")[0] for module in imported}
    assert packages & {"matplotlib", "openpyxl", "plotly", "scipy"} == libraries
    assert "matplotlib.pyplot" not in imported
    assert [note for note in notes if not note.startswith("import time")] == [f"Wrote plan.{extension}."]
