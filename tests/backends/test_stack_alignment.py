"""Vectors that do not fit the registers must go to aligned places on the stack, wherever the stack lies."""

import platform
import re

import numba
import numpy as np
import pytest

from gpusched.backends.native.jit import routine
from gpusched.backends.native.jit_options import KERNEL_OPTIONS


def first(numbers):
    return numbers[0]


@pytest.mark.skipif(platform.machine() != "x86_64", reason="it reads x86 assembly")
def test_a_kernel_aligns_its_stack():
    kernel = numba.njit(**KERNEL_OPTIONS)(first)
    assert kernel(np.array([7])) == 7
    assert re.search(r"andq\s+\$-64, %rsp", kernel.inspect_asm(kernel.signatures[0]))


def test_a_routine_asks_for_an_aligned_stack_of_its_own():
    inner = routine(first)
    inner.compile((numba.int64[::1],))
    assert "alignstack=64" in inner.inspect_llvm(inner.signatures[0])
