"""When `auto` takes the GPU, and what the user is told when it cannot be used."""

import logging

import cupy
import pytest

import gpusched as gs
from gpusched.backends import open_backend
from gpusched.backends.cuda import cuda_if_sound
from gpusched.backends.cuda.device import compiler
from gpusched.backends.cuda.device.kernels import KERNELS, source_of
from gpusched.backends.stopwatch import Stopwatch
from gpusched.cli import main
from gpusched.variants.no_wait.samples import sample_no_wait
from gpusched.variants.uncertain.samples import sample_scenarios
from gpusched.variants.uncertain.variant import RiskMeasure
from tests.shops import random_shop

SHOP = random_shop(5, 14, 5, extras=False)


def raising(error):
    def fail(*_, **__):
        raise error

    return fail


@pytest.fixture
def wrong_sums(monkeypatch):
    """A card on which the kernels run, but come to wrong values."""
    wrong = "values[row] = value;", "values[row] = value + 1;"
    monkeypatch.setattr(compiler, "source_of", lambda files: source_of(files).replace(*wrong))
    monkeypatch.setattr(compiler, "_loaded", {})


def test_auto_takes_a_sound_gpu_and_tests_it_once(machine):
    assert gs.Evaluator(SHOP).backend == "cuda"
    assert len(machine.launches) == 2  # on the stand-in, and on the shop
    assert gs.Evaluator(SHOP).backend == "cuda"
    assert len(machine.launches) == 3


def test_auto_leaves_a_gpu_that_is_wrong(machine, wrong_sums, caplog):
    assert gs.Evaluator(SHOP).backend == "cpu"
    assert "Running on the CPU. GPU 0 failed its self-test (evaluate" in caplog.text


@pytest.mark.exhaustive
def test_auto_tests_the_variant_that_it_is_about_to_run(machine, monkeypatch, caplog):
    """This card is right but for the shifts of no-idle machines."""
    with_setups = random_shop(5, 14, 5, setups=True, no_idle=True)
    assert gs.Evaluator(SHOP).backend == "cuda"
    assert gs.Evaluator(with_setups, device=1).backend == "cuda"
    monkeypatch.setattr(
        compiler, "source_of", lambda files: source_of(files).replace("if (no_idle)", "if (0)")
    )
    monkeypatch.setattr(compiler, "_loaded", {})
    assert gs.Evaluator(with_setups).backend == "cpu"
    assert "GPU 0 failed its self-test (evaluate)" in caplog.text


@pytest.mark.parametrize(
    ("trusted", "doubted", "sound", "broken"),
    [
        (
            sample_no_wait(5, 3, chained=True),
            sample_no_wait(5, 3),
            "return range.high",
            "return range.high + 1",
        ),
        (sample_no_wait(5, 3), sample_no_wait(5, 3, chained=True), "min(own, reversed)", "own"),
        (
            sample_scenarios("makespan", 3, 3, 2, RiskMeasure.SUM),
            sample_scenarios("makespan", 3, 3, 2, RiskMeasure.ROOT),
            "integer_root(term)",
            "term",
        ),
        (
            sample_scenarios("makespan", 3, 3, 5, RiskMeasure.RANK),
            sample_scenarios("makespan", 3, 3, 99, RiskMeasure.RANK),
            "Warp::sum(up_to_middle, LANES)",
            "(Warp::sum(up_to_middle, LANES) + 1)",
        ),
    ],
    ids=["no-wait", "chained", "a root", "many scenarios"],
)
def test_trust_in_one_variant_does_not_pass_to_another(machine, monkeypatch, trusted, doubted, sound, broken):
    assert open_backend("auto", trusted, Stopwatch()).name == "cuda"
    monkeypatch.setattr(compiler, "source_of", lambda files: source_of(files).replace(sound, broken))
    monkeypatch.setattr(compiler, "_loaded", {})
    assert cuda_if_sound(doubted, Stopwatch(), None) is None


@pytest.mark.parametrize(
    ("trouble", "message", "level"),
    [
        ({"driver_version": 0}, "no NVIDIA driver is installed", logging.INFO),
        ({"cards": []}, "the NVIDIA driver finds no GPU", logging.INFO),
        (
            {"driver_version": 12040},
            'CUDA 12.4, which is too old .* update the driver, or .*"cuda12"',
            logging.WARNING,
        ),
        (
            {"driver_version": 11080},
            r"CUDA 11.8, which is too old for this CuPy: update the driver\.",
            logging.WARNING,
        ),
        ({"fault": 46}, "GPU 0 failed .*busy or unavailable", logging.WARNING),
    ],
)
def test_cuda_names_the_trouble_and_auto_runs_on_the_cpu(machine, caplog, trouble, message, level):
    vars(machine).update(trouble)
    with pytest.raises(gs.BackendError, match=message):
        gs.Evaluator(SHOP, backend="cuda")
    with caplog.at_level(logging.INFO, "gpusched"):
        assert gs.Evaluator(SHOP).backend == "cpu"
    assert [record.levelno for record in caplog.records if "Running on the CPU" in record.message] == [level]


@pytest.mark.parametrize(("capability", "remedy"), [(61, '"cuda12" extra'), (150, "update CuPy")])
def test_a_card_that_the_compiler_does_not_know(machine, capability, remedy):
    machine.cards[0].capability = capability
    with pytest.raises(gs.BackendError, match=f"cannot compile for .*sm_{capability}.*{remedy}"):
        gs.Evaluator(SHOP, backend="cuda")


def test_no_compiler(machine, monkeypatch):
    monkeypatch.setattr(cupy.cuda.nvrtc, "getSupportedArchs", raising(RuntimeError("libnvrtc.so not found")))
    with pytest.raises(
        gs.BackendError, match=r"NVRTC or its headers are missing .*pip install \"\.\[cuda12\]"
    ):
        gs.Evaluator(SHOP, backend="cuda")


def test_no_headers(machine, monkeypatch):
    monkeypatch.setattr(
        cupy.cuda.compiler, "_compile_module_with_cache", raising(RuntimeError("No CUDA headers"))
    )
    monkeypatch.setattr(compiler, "source_of", lambda files: "// that CuPy has not seen")
    monkeypatch.setattr(compiler, "_loaded", {})
    with pytest.raises(gs.BackendError, match=r"NVRTC or its headers are missing \(No CUDA headers\)"):
        gs.solve(SHOP, backend="cuda", iterations=1)


def test_a_device_that_is_not_there(machine, capsys):
    assert main(["solve", "ta001", "--backend", "cuda", "--device", "2"]) == 2
    assert capsys.readouterr().err == "Error: There is no GPU 2: this machine has GPUs 0 to 1.\n"


def test_only_a_real_compilation_is_announced_and_kept_off_the_clock(machine, monkeypatch, tmp_path, caplog):
    """The second environment shares the cache, but its headers lie elsewhere, so CuPy compiles again."""
    cache = cupy.cuda._compiler_cache.DiskKernelCacheBackend(str(tmp_path))
    monkeypatch.setattr(cupy.cuda.compiler, "_kernel_cache_backend", cache)
    compile_module = cupy.cuda.compiler._compile_module_with_cache
    for environment, compiles in (("first", True), ("first", False), ("second", True)):

        def compile_there(source, options, headers=f"-I{tmp_path / environment}", **keywords):
            return compile_module(source, (*options, headers), **keywords)

        monkeypatch.setattr(cupy.cuda.compiler, "_compile_module_with_cache", compile_there)
        monkeypatch.setattr(compiler, "_loaded", {})
        caplog.clear()
        with caplog.at_level(logging.INFO, "gpusched"):
            result = gs.solve(SHOP, algorithm="neh", backend="cuda")
        assert ("Compiling" in caplog.text) == (result.compile_seconds > 0) == compiles


@pytest.mark.exhaustive
def test_doctor_runs_every_kernel(machine, capsys):
    assert main(["doctor", "--device", "1"]) == 0
    report = capsys.readouterr().out
    assert "GPU 1     Pretend GPU, sm_75, 3 processors, 64 KB" in report
    assert report.count("operations equal the CPU's") == 15
    assert report.count("setups and no-idle machines") == 2
    assert {launch.kernel.partition("<")[0] for launch in machine.launches} == set(KERNELS)


def test_doctor_reports_wrong_values_and_goes_on_past_a_card_that_it_cannot_use(
    machine, wrong_sums, monkeypatch, capsys
):
    monkeypatch.setattr("gpusched.backends.cuda.selftest.wrong_operations", lambda *_, **__: ["breed"])
    machine.cards[0].capability = 61
    assert main(["doctor"]) == 1
    report = capsys.readouterr().out
    assert "GPU 0     The installed NVRTC cannot compile" in report
    assert "tardiness, global memory: WRONG in breed" in report
    assert "WRONG values for 256 orders" in report
