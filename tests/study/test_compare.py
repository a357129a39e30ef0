"""Comparisons on local processes: their values, their folder, and what can go wrong."""

import csv
import json
import shlex
import shutil
import signal
import subprocess
import sys
from pathlib import Path

import psutil
import pytest

import gpusched as gs
from gpusched.cli import main
from gpusched.files.shop_lists import expand, load_all
from tests import oracle
from tests.search.test_hybrid_start import undecodable
from tests.shared_data import shared_path
from tests.shops import random_job_shop, random_shop
from tests.study.rigs import Homesick, running, wait_until

pytestmark = pytest.mark.slow

SAMPLE = Path(__file__).parent / "samples" / "comparison-version-1"
QUICK = {"backend": "reference", "iterations": 3, "workers": 1}


@pytest.fixture(autouse=True)
def _in_a_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture
def no_plot(monkeypatch):
    monkeypatch.setattr("gpusched.report.comparison_plot.write_plot", lambda *_: None)


@pytest.fixture
def no_runs(monkeypatch):
    """Starting any worker raises LookupError."""

    def refuse(*_):
        raise LookupError

    monkeypatch.setattr("gpusched.study.comparison.runner.open_pool", refuse)


def rows(path):
    with Path(path).open(encoding="utf-8-sig", newline="") as file:
        return list(csv.DictReader(file))


@pytest.mark.usefixtures("no_plot")
def test_a_tardiness_benchmark_gets_the_rdi_of_its_authors():
    shop = gs.load(shared_path("data/tardiness/I_0,2_0,2_50_10_1.txt"))
    (run,) = gs.compare(shop, "tardiness-neh", out="out", backend="reference", workers=1).runs
    expected = 100 * (oracle.value(shop, "tardiness", run.order.tolist()) - 1871) / (23712 - 1871)
    assert float(rows("out/shops.csv")[0]["benchmark_rdi"]) == pytest.approx(expected)


def test_the_command_runs_prints_and_saves(capsys):
    Path("shops").mkdir()
    for name, times in (("=1+2", "1 5\n4 2\n3 3"), ("Łódź|<b>", "1.5 5\n4 2\n3 3.25")):
        Path(f"shops/{name}.txt").write_text(f"3 2\n{times}\n")
    Path("shops/README.md").write_text("Two shops.")
    line = "compare ta001-ta002 shops ta002 --algorithm neh --algorithm annealing --set walkers=1"
    line += " --set neh:ties=latest --iterations 20 --seeds 2 --backend reference --out out"
    assert main(line.split()) == 0

    out, err = capsys.readouterr()
    assert out == Path("out/tables.md").read_text(encoding="utf-8")
    assert "Makespan on 4 shops, with 2 seeds" in out
    assert "ta002 (2) is the same shop as ta002" in err
    assert Path("out/plot.png").read_bytes().startswith(b"\x89PNG")
    runs = rows("out/runs.csv")
    assert [run["instance"] for run in runs[::4]] == ["ta001", "ta002", "'=1+2", "Łódź|<b>"]
    assert runs[-1]["value"] == "11.75"
    for run in runs[:8]:
        parameters = {"ties": "latest"} if run["method"] == "neh" else {"walkers": 1}
        alone = gs.solve(
            gs.load(run["instance"]),
            algorithm=run["method"],
            parameters=parameters,
            iterations=20,
            seed=int(run["seed"]),
            backend="reference",
        )
        assert (int(run["value"]), int(run["evaluations"])) == (alone.value, alone.evaluations)
    assert rows("out/shops.csv")[0]["best"] == "1278"


@pytest.mark.usefixtures("no_plot")
def test_uncertain_no_wait_and_hybrid_shops_give_the_values_of_solve():
    shop, uncertain = random_shop(1, 5, 2), {"uncertainty": "scenarios", "scenarios": 4, "spread": 0.3}
    comparison = gs.compare(shop, "neh", out="out", seeds=[7], **uncertain, **QUICK)
    alone = gs.solve(shop, algorithm="neh", seed=7, backend="reference", **uncertain)
    assert (comparison.runs[0].value, comparison.runs[0].uncertain_value) == (
        alone.value,
        alone.uncertain.value,
    )
    assert float(rows("out/shops.csv")[0]["best"]) == alone.uncertain.value

    methods = {"sure": {"algorithm": "neh"}, "unsure": {"algorithm": "neh", **uncertain}}
    comparison = gs.compare(shop, methods, out="out", seeds=[7], **QUICK)
    assert "nominal values" in comparison.tables
    assert float(rows("out/shops.csv")[0]["best"]) == min(run.value for run in comparison.runs)

    shops = [random_job_shop(1, 5, 3), undecodable().shop]
    for shop, run in zip(shops, gs.compare(shops, out="out", **QUICK).runs, strict=True):
        alone = gs.solve(shop, iterations=3, backend="reference")
        assert (run.value, run.order.tolist()) == (alone.value, alone.order.tolist())


@pytest.mark.usefixtures("no_plot")
def test_shared_parameters_go_to_the_methods_that_have_them_and_join_their_own():
    methods = {
        "neh": {"algorithm": "neh"},
        "swaps": {"algorithm": "annealing", "parameters": {"move": "swap"}},
        "three": {"algorithm": "annealing", "parameters": {"walkers": 3}},
    }
    tables = gs.compare(random_shop(1, 5, 2), methods, out="out", parameters={"walkers": 2}, **QUICK).tables
    assert tables.splitlines()[2:5] == [
        "- neh: 3 iterations.",
        "- swaps: annealing, 3 iterations, walkers=2, move=swap.",
        "- three: annealing, 3 iterations, walkers=3.",
    ]


def sample_comparison(**changes):
    """What the sample folder holds."""
    shops = [
        gs.FlowShop([[1.5, 5], [4, 2], [3, 3.25]], jobs=["Door", "Łącznik", "Lid"], name="line"),
        gs.NoWaitJobShop([[(0, 2), (1, 3)], [(1, 4), (0, 1)]], name="cells"),
    ]
    arguments = {"shops": shops, "methods": "neh", "out": "sample", "backend": "reference", "iterations": 0}
    return gs.compare(**arguments | changes)


@pytest.fixture
def sample():
    return Path(shutil.copytree(SAMPLE, "sample"))


@pytest.mark.usefixtures("no_runs", "no_plot", "sample")
def test_a_folder_of_version_1_is_still_resumed():
    comparison = sample_comparison()
    assert [(run.instance, run.value) for run in comparison.runs] == [("line", 11.75), ("cells", 7)]
    assert "Another version of gpusched made 2 of the runs." in comparison.tables


@pytest.mark.usefixtures("no_runs", "no_plot", "sample")
def test_every_algorithms_defaults_find_the_runs_of_version_1():
    shop = gs.FlowShop([[3, 1, 4], [1, 5, 9], [2, 6, 5], [3, 5, 8]], name="four")
    algorithms = ["auto", "tabu", "annealing", "genetic", "memetic", "iterated-greedy", "beam"]
    assert len(gs.compare(shop, algorithms, out="sample", seeds=1, threads=1, **QUICK).runs) == 7


@pytest.mark.usefixtures("no_runs", "no_plot", "sample")
def test_a_saved_pseudo_active_run_counts_for_its_own_decoder_alone():
    shop = gs.NoWaitJobShop([[(0, 3), (1, 1)], [(0, 1), (2, 5)], [(1, 2)]])
    assert sample_comparison(shops=shop, parameters={"decoder": "pseudo-active"}).runs[0].value == 6
    for decoder in ("super-active", "pseudo-active-reverse"):
        with pytest.raises(LookupError):
            sample_comparison(shops=shop, parameters={"decoder": decoder})


@pytest.mark.usefixtures("no_runs", "sample")
@pytest.mark.parametrize(
    "change",
    [
        {"iterations": 1},
        {"time_limit": 1},
        {"seeds": [1]},
        {"threads": 2},
        {"backend": "cpu"},
        {"methods": "tabu"},
        {"parameters": {"ties": "latest"}},
        {"shops": gs.FlowShop([[1.5, 5], [4, 2], [3, 3.5]], jobs=["Door", "Łącznik", "Lid"], name="line")},
        {
            "shops": gs.FlowShop(
                [[15, 50], [40, 20], [30, 32.5]], jobs=["Door", "Łącznik", "Lid"], name="line"
            )
        },
        {"shops": gs.NoWaitJobShop([[(0, 2), (1, 3)], [(0, 4), (1, 1)]], name="cells")},
    ],
)
def test_no_run_with_other_settings_or_numbers_is_taken(change, caplog):
    caplog.set_level("INFO", "gpusched")
    with pytest.raises(LookupError):
        sample_comparison(**change)
    assert "already has" not in caplog.text


@pytest.mark.usefixtures("no_runs")
@pytest.mark.parametrize(
    "damage", [None, {"value": "6"}, {"order": ["1"]}, {"seconds": []}, {"settings": {}}]
)
def test_a_damaged_run_is_made_again(sample, damage, caplog):
    for path in sample.glob("runs/*.json"):
        text = path.read_text()
        path.write_text(json.dumps(json.loads(text) | damage) if damage else text[:50])
    with pytest.raises(LookupError):
        sample_comparison()
    assert caplog.text.count("The run is made again.") == 2


@pytest.mark.usefixtures("no_plot")
def test_a_failed_run_and_a_deadly_one_cost_no_other():
    shops = [
        Homesick([[1, 2]], "failing"),
        Homesick([[3, 4]], "deadly", True),
        gs.FlowShop([[5, 6]], name="sound"),
    ]
    comparison = gs.compare(shops, "neh", out="out", **QUICK)
    assert [(run.instance, run.value) for run in comparison.runs] == [("sound", 11)]
    assert comparison.failures == (
        "failing, neh, seed 0 failed. RuntimeError: far from home.",
        "deadly, neh, seed 0 failed. Its worker died 3 times, perhaps for lack of memory.",
    )
    assert "for lack of a run: failing, deadly." in comparison.tables
    assert len(list(Path("out/runs").iterdir())) == 1


@pytest.mark.parametrize("ending", [signal.SIGINT, signal.SIGTERM, signal.SIGKILL])
def test_a_stopped_comparison_keeps_its_runs_and_leaves_no_process(ending):
    # The script has no guard against being imported, and no Dask.
    Path("script.py").write_text(f"""
import signal, sys
signal.signal(signal.SIGINT, signal.default_int_handler)
signal.signal(signal.SIGTERM, signal.SIG_DFL)
sys.path.insert(0, {str(Path(gs.__file__).parents[1])!r})
sys.modules["distributed"] = None
from gpusched.cli import main
sys.exit(main())""")
    line = "compare ta021 --algorithm neh --algorithm tabu --time-limit 1000 --backend reference --workers 1"
    command = [sys.executable, "script.py", *line.split(), "--out", "out"]
    with psutil.Popen(command, stderr=subprocess.PIPE, text=True) as process:
        try:
            assert process.stderr.readline().startswith("[1/2] ta021, neh, seed 0: 2410")
            children = process.children(recursive=True)
            # Slurm sends SIGTERM to every process.
            for each in [*children, process] if ending == signal.SIGTERM else [process]:
                each.send_signal(ending)
            notes = process.communicate(timeout=600)[1]
        finally:
            if process.poll() is None:
                process.kill()
    assert children
    wait_until(lambda: not running(children))
    assert len(list(Path("out/runs").iterdir())) == 1
    if ending != signal.SIGKILL:
        assert process.returncode == 128 + ending
        assert (
            notes == "Warning: Interrupted. out has 1 of 2 runs, and the same command goes on from there.\n"
        )


@pytest.mark.usefixtures("no_runs")
@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("ta009-ta002", "runs backwards"),
        ("ta001-ta121", "within ta001-ta120"),
        ("empty", "no shop files"),
        ("ta001 absent.txt", "no such file"),
        ("ta001 --seeds 0", "number of seeds"),
        ("ta001 --workers 0", "number of workers"),
        ("ta001 --threads 0", "number of threads"),
        ("ta001 --backend gpu", "Unknown backend"),
        ("ta001 --time-limit -1", "time limit"),
        ("ta001 --algorithm neh --algorithm neh", "given twice"),
        ("ta001 --algorithm tardiness-sa", "is a preset"),
        ("ta001 --algorithm neh --set walkers=2", "Unknown neh parameter"),
        ("ta001 --set tabu:walkers=2", "is for none of the methods: auto"),
        ("ta001 --objective tardiness", "ta001, auto: The tardiness objective needs due dates"),
        ("ta001 --algorithm beam --no-idle all", "ta001, beam: The beam algorithm cannot honour"),
        ("ta001 --preset tardiness-sa --preset flowtime-sa-ex", "one objective"),
        ("ta001 --cluster ''", "scheduler's address"),
    ],
)
def test_bad_input_is_refused_before_the_folder_is_made(line, cause, capsys):
    Path("empty").mkdir()
    assert main(["compare", *shlex.split(line), "--out", "out"]) == 2
    assert cause in capsys.readouterr().err
    assert not Path("out").exists()


@pytest.mark.usefixtures("no_runs")
@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ({"shops": []}, "no shop"),
        ({"shops": [[1, 2]]}, "not list"),
        ({"methods": []}, "no method"),
        ({"methods": {"mine": "neh"}}, "dictionary of keywords"),
        ({"seed": 1}, "Unknown keyword"),
        ({"algorithm": "tabu"}, "among its methods"),
        ({"parameters": ["ties"]}, "must be a dictionary"),
        ({"seeds": [1, 1]}, "different numbers"),
        ({"uncertainty": "scenarios", "scenarios": [[[1]]]}, "belong to one shop"),
        ({"out": "mine"}, "holds other files"),
        ({"out": "mine/tables.md"}, "This is a file"),
        ({"out": "mine/tables.md/deeper"}, "cannot be used"),
        ({"out": "later"}, "gpusched-comparison/2"),
    ],
)
def test_bad_arguments(arguments, cause):
    for folder, name in (("mine", "tables.md"), ("later", "comparison.json")):
        Path(folder).mkdir()
        Path(folder, name).write_text('{"format": "gpusched-comparison/2"}')
    with pytest.raises(gs.InputError, match=cause):
        sample_comparison(**arguments)


def test_a_folder_is_read_in_natural_order():
    for name in ("a10.txt", "a9.txt", ".hidden", "LICENSE", "~$a9.xlsx"):
        Path(name).touch()
    assert expand(".") == ["a9.txt", "a10.txt"]


def test_a_file_of_several_instances_gives_them_all_unless_one_is_picked():
    Path("both.txt").write_text("first:\n3 2\n1 5\n4 2\n3 3\nsecond:\n3 2\n7 5\n4 2\n3 3\n")
    assert [(shop.name, shop.times[0, 0]) for shop in load_all(".")] == [("first", 1), ("second", 7)]
    assert [shop.name for shop in load_all("both.txt", pick="second")] == ["second"]
    with pytest.raises(gs.InputError, match="third"):
        list(load_all("both.txt", pick="third"))

    Path("both.txt").write_text(Path("both.txt").read_text().replace("7", "-7"))
    with pytest.raises(gs.InputError, match="negative"):
        list(load_all("both.txt"))
