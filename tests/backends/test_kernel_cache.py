"""Which edits make a cached kernel stale, and what the cache does when things go wrong."""

import importlib
import re
import sys
import tempfile
import threading
from pathlib import Path

import filelock
import numba
import pytest

import gpusched
from gpusched.backends.native.fingerprint import fingerprint
from gpusched.backends.native.jit import Kernel
from gpusched.backends.stopwatch import Stopwatch

pytestmark = pytest.mark.slow

# A kernel, a variant that it does not import, and another variant. It returns 2 * 5 + 3 + 100 + 1000 + 7.
SOURCES = {
    "host": """
from enum import IntEnum
FACTOR, LOOKED_UP, TABLE = 2, 100, (0, 1000)
class Kind(IntEnum):
    SOME = 7
def describe(): return "a shop"
def three(): return 3
""",
    "common": """
from numba import int64
from numba.extending import intrinsic
from gpusched.backends.native.jit import generic, routine
from toy import host
from toy.host import TABLE, Kind, describe, three
@generic
def cost(shop): ...
@intrinsic
def constant(_): return int64(), lambda context, *_: context.get_constant(int64, three())
@routine
def extra(): return constant() + host.LOOKED_UP + TABLE[1] + Kind.SOME.value
def total(shop): return cost(shop) + extra()
""",
    "shops": """
from typing import NamedTuple
class Shop(NamedTuple):
    size: int
    spare: float
class Small(Shop): ...
class Other(Shop): ...
""",
    "variant": """
from toy.common import cost
from toy.host import FACTOR
from toy.shops import Other, Shop, Small
@cost.of(Shop)
def _(shop): return FACTOR * shop.size
@cost.of(Other)
def _(shop): return -1
""",
}
TOTAL = 1120


@pytest.fixture
def toy(tmp_path, monkeypatch):
    """Imports the package afresh, after an edit if one is given, and returns its kernel and an argument."""
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.setattr(numba.config, "CACHE_DIR", str(tmp_path / "cache"))
    monkeypatch.setattr(sys, "dont_write_bytecode", True)
    (tmp_path / "toy").mkdir()

    def forget():
        for name in ("toy", *(f"toy.{name}" for name in SOURCES)):
            sys.modules.pop(name, None)

    def load(old="", new=""):
        assert old in "".join(SOURCES.values())
        forget()
        for name, source in SOURCES.items():
            (tmp_path / "toy" / f"{name}.py").write_text(source.replace(old, new))
        importlib.invalidate_caches()
        shop = importlib.import_module("toy.variant").Small(5, 0.0)
        return sys.modules["toy.common"].total, shop

    yield load
    forget()


def run(function, shop):
    """As a new process would: the result, and whether it took a compilation."""
    stopwatch = Stopwatch()
    result = Kernel(function).compiled_for([shop], stopwatch)(shop)
    return result, stopwatch.compile_seconds > 0


def stamp(function, shop):
    return fingerprint(function, (numba.typeof(shop),))


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ("cost(shop) + extra()", "cost(shop) - extra()"),
        ("constant() + host", "constant() - host"),
        ("= 2, 100", "= 3, 100"),
        ("100, (0", "101, (0"),
        ("(0, 1000)", "(0, 1001)"),
        ("SOME = 7", "SOME = 8"),
        ("return 3", "return 4"),
        ("FACTOR * shop.size", "FACTOR + shop.size"),
        ("cost.of(Other)", "cost.of(Small)"),
        ("class Small(Shop): ...\nclass Other(Shop)", "class Other(Shop): ...\nclass Small(Other)"),
        ("size: int\n    spare: float", "spare: int\n    size: float"),
        ("@routine", "@__import__('numba').njit(fastmath=True)"),
    ],
)
def test_an_edit_to_what_a_kernel_reaches_makes_it_stale(toy, old, new):
    assert stamp(*toy()) != stamp(*toy(old, new))


@pytest.mark.parametrize(
    ("old", "new"), [("a shop", "a line"), ("return -1", "return -2"), ("@routine", "# A remark.\n@routine")]
)
def test_an_edit_to_host_code_or_another_variant_does_not(toy, old, new):
    assert stamp(*toy()) == stamp(*toy(old, new))


def test_compiled_code_is_registered_only_where_the_fingerprint_looks():
    """It follows names, and takes in the whole of a module that defines one of Numba's types."""
    registers = re.compile(r"\b(overload\w*|lower_\w+|type_callable|register_\w+)\b")
    for path in Path(gpusched.__file__).parent.rglob("*.py"):
        source = path.read_text(encoding="utf-8")
        if any(map(registers.search, re.findall(r"from numba\S* import (\([^)]*|.*)", source))):
            assert path.name == "jit.py" or re.search(r"class \w+\(types\.\w+\):", source), path


def test_the_cache_is_used_until_it_is_stale_or_damaged(toy, tmp_path):
    assert [run(*toy()) for _ in range(2)] == [(TOTAL, True), (TOTAL, False)]
    (path,) = tmp_path.rglob("*.nbc")
    content = bytearray(path.read_bytes())
    content[len(content) // 2] ^= 1
    path.write_bytes(content)
    assert [run(*toy()) for _ in range(2)] == [(TOTAL, True), (TOTAL, False)]
    assert run(*toy("= 2, 100", "= 3, 100")) == (TOTAL + 5, True)


@pytest.mark.parametrize("name", ["_reduce", "_rebuild"])
def test_a_private_name_that_has_changed_costs_only_a_compilation(toy, monkeypatch, name):
    monkeypatch.setattr(f"numba.core.compiler.CompileResult.{name}", lambda: None)
    assert [run(*toy()) for _ in range(2)] == [(TOTAL, True)] * 2


def test_it_runs_where_no_folder_is_writable(toy, monkeypatch):
    def refuse(*_, **__):
        raise PermissionError

    monkeypatch.setattr(tempfile, "TemporaryFile", refuse)
    assert [run(*toy()) for _ in range(2)] == [(TOTAL, True)] * 2


def test_a_cache_that_was_filled_and_then_made_read_only_is_used(toy, monkeypatch):
    def refuse(*_, **__):
        raise PermissionError

    assert run(*toy()) == (TOTAL, True)
    monkeypatch.setattr(tempfile, "TemporaryFile", refuse)
    assert run(*toy()) == (TOTAL, False)


def test_of_two_that_miss_the_cache_together_only_one_compiles(toy, monkeypatch):
    kernel, both, acquire = toy(), threading.Barrier(2, timeout=600), filelock.FileLock.acquire
    compiled, results, compile_ = [], [], numba.core.registry.CPUDispatcher.compile

    def meeting(lock, *arguments, **keywords):
        both.wait()
        return acquire(lock, *arguments, **keywords)

    def counting(dispatcher, signature):
        compiled.append(dispatcher.py_func)
        return compile_(dispatcher, signature)

    monkeypatch.setattr("gpusched.backends.native.kernel_cache.LONGEST_WAIT_SECONDS", -1)  # no limit
    monkeypatch.setattr(filelock.FileLock, "acquire", meeting)
    monkeypatch.setattr(numba.core.registry.CPUDispatcher, "compile", counting)
    threads = [threading.Thread(target=lambda: results.append(run(*kernel)[0])) for _ in range(2)]
    for thread in threads:
        thread.start()
    for thread in threads:
        thread.join()
    assert (results, compiled.count(kernel[0])) == ([TOTAL] * 2, 1)


def test_a_lock_that_is_never_given_up_is_passed_over(toy, tmp_path, monkeypatch):
    run(*toy())
    (path,) = tmp_path.rglob("*.nbc")
    path.unlink()
    monkeypatch.setattr("gpusched.backends.native.kernel_cache.LONGEST_WAIT_SECONDS", 0)
    with filelock.FileLock(path.with_suffix(".lock")):
        assert run(*toy()) == (TOTAL, True)
