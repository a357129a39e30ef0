"""The compilers that the proofs need, and a cache of what they build."""

import hashlib
import os
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Sequence
from importlib.util import find_spec
from pathlib import Path

import pytest
from filelock import FileLock

ROOT = Path(__file__).parents[2]
CACHE = ROOT / ".cuda_cache"
DEVICE_VARIABLE = "GPUSCHED_TEST_DEVICE"  # asks for the pretend GPUs

# Fibers switch stacks behind the compiler's back, which a hardware shadow stack would not allow.
GXX = ("g++", "-std=c++17", "-fPIC", "-fcf-protection=none", "-pipe")


def require_tools() -> None:
    """Skips the calling test or module if a tool is missing. In CI that is a failure."""
    present = {"Linux": sys.platform == "linux", "g++": shutil.which("g++"), "CuPy": find_spec("cupy")}
    if missing := [tool for tool, found in present.items() if not found]:
        reason = f"The CUDA proofs need {' and '.join(missing)}."
        if os.environ.get("CI", "").lower() == "true":
            pytest.fail(reason, pytrace=False)
        pytest.skip(reason, allow_module_level=True)


def build_library(source: str, flags: Sequence[str], link: Sequence[str] = ()) -> str:
    """The path of a shared library, built from C++ text unless the same has been built before."""
    library = CACHE / f"{hashlib.sha256(repr((source, GXX, flags, link)).encode()).hexdigest()[:32]}.so"
    if not library.exists():
        CACHE.mkdir(parents=True, exist_ok=True)
        with FileLock(library.with_suffix(".lock")), tempfile.TemporaryDirectory(dir=CACHE) as folder:
            if not library.exists():  # another worker may have built it meanwhile
                # Linked apart, or a -fsanitize flag would bring in the sanitizer's own library.
                run_compiler([*GXX, *flags, "-c", "-xc++", "-", "-o", f"{folder}/code.o"], source)
                run_compiler(["g++", "-shared", f"{folder}/code.o", *link, "-o", f"{folder}/code.so"])
                Path(folder, "code.so").replace(library)
    return str(library)


def run_compiler(command: Sequence[str], source: str = "") -> None:
    done = subprocess.run(command, input=source, text=True, capture_output=True, check=False)
    assert done.returncode == 0, done.stderr
