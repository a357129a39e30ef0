"""`gpusched doctor` with no usable GPU. `tests/cuda/on_device` has the cases with one."""

import re

import pytest

import gpusched as gs
from gpusched.backends.cpu import CpuBackend
from gpusched.backends.cuda.device.probe import NoGpu

pytestmark = pytest.mark.slow


@pytest.fixture
def cuda_fails(monkeypatch):
    def fail_with(error):
        def count_devices():
            raise error

        monkeypatch.setattr("gpusched.cli.doctor.count_devices", count_devices)

    fail_with(NoGpu("CuPy is not installed", "install it"))
    return fail_with


def test_a_machine_without_a_gpu_has_no_fault(run, cuda_fails):
    code, out, _ = run("doctor")
    assert code == 0
    assert f"gpusched  {gs.__version__}\n" in out
    assert re.search(r"Packages .*numba \d.*numpy \d", out)
    assert re.search(r"[1-9][\d,]* million cells per second", out)
    assert "CuPy is not installed: install it." in out
    assert out.endswith("no fault found\n")


def test_unless_a_gpu_is_asked_for(run, cuda_fails):
    assert run("doctor --device 0").code == run("doctor --compare 10").code == 1


def test_a_comparison_needs_time_for_the_gpu_to_join(run):
    code, out, err = run("doctor --compare 0.5")
    assert (code, out) == (2, "")
    assert "The time for --compare must be 1 second or more, not 0.5." in err


def test_a_broken_set_up_is_a_fault(run, cuda_fails):
    cuda_fails(gs.BackendError("The driver is too old."))
    code, out, _ = run("doctor")
    assert code == 1
    assert "none usable. The driver is too old." in out


def test_a_wrong_value_on_the_cpu_is_a_fault(run, cuda_fails, monkeypatch):
    evaluate = CpuBackend.evaluate
    monkeypatch.setattr(CpuBackend, "evaluate", lambda self, orders: evaluate(self, orders) + 1)
    code, out, _ = run("doctor")
    assert code == 1
    assert "WRONG values" in out
