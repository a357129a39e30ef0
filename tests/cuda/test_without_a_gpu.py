"""What a user sees who has no CuPy, or no driver. Each case gets a process, since imports are at stake."""

import os
import subprocess
import sys

import pytest

import gpusched as gs
from tests.cuda.tools import require_tools

pytestmark = pytest.mark.slow

SOLVE = """
import logging, sys
logging.basicConfig(level=logging.INFO, stream=sys.stdout, format="%(levelname)s %(message)s")
import gpusched as gs
{prelude}
shop = gs.FlowShop([[1, 2], [2, 1]])
try:
    gs.Evaluator(shop, backend="cuda")
except gs.BackendError as error:
    print(error)
print("auto:", gs.Evaluator(shop).backend, "CuPy imported:", "cupy" in sys.modules)
"""
NO_DRIVER_LIBRARY = "gs.backends.cuda.device.probe._DRIVER_LIBRARY = 'no-such-library'"


def output(prelude, **environment):
    command = [sys.executable, "-c", SOLVE.format(prelude=prelude)]
    return subprocess.check_output(command, text=True, env={**os.environ, **environment})


def test_without_cupy():
    text = output("gs.backends.cuda.device.probe.find_spec = lambda name: None")
    assert 'because CuPy is not installed: run pip install ".[cuda12]" in a checkout' in text
    assert "INFO Running on the CPU: CuPy is not installed.\n" in text
    assert "auto: cpu CuPy imported: False" in text


def test_without_a_driver_cupy_is_not_even_imported():
    require_tools()
    text = output(NO_DRIVER_LIBRARY)
    assert "because no NVIDIA driver is installed: install one" in text
    assert "INFO Running on the CPU: no NVIDIA driver is installed.\n" in text
    assert "auto: cpu CuPy imported: False" in text


def test_a_cupy_that_cannot_make_its_cache(tmp_path):
    require_tools()
    (tmp_path / "file").touch()
    text = output(
        "gs.backends.cuda.device.probe._DRIVER_LIBRARY = None",
        CUPY_CACHE_DIR=str(tmp_path / "file" / "cache"),
    )
    assert "WARNING Running on the CPU. CuPy does not load" in text
    assert "check that CUPY_CACHE_DIR is writable" in text
    assert "auto: cpu" in text


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"device": -1}, "counted from 0, not -1"),
        ({"device": "0"}, "counted from 0, not '0'"),
        ({"device": 0, "backend": "cpu"}, "which the cpu backend does not use"),
    ],
)
def test_a_bad_device_is_refused(options, message):
    with pytest.raises(gs.InputError, match=message):
        gs.Evaluator(gs.FlowShop([[1]]), **options)
