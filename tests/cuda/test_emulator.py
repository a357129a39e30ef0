"""The emulator reports each seeded fault in any order of the threads, and passes sound kernels."""

import ctypes

import numpy as np
import pytest

from tests.cuda import emulator
from tests.cuda.tools import require_tools

pytestmark = pytest.mark.slow

require_tools()

SOURCE = (emulator.HERE / "faults.cu").read_text()
CELLS = np.arange(128)
SEEDS = range(6)

SOUND = {
    "reverse_in_block": CELLS ^ 63,
    "swap_in_warp": CELLS ^ 1,
    "shift_in_warp": CELLS - (CELLS % 32 > 0),
    "count_odd_lanes": np.full(128, 16),
    "atomic_maximum": np.r_[126, 127, np.zeros(126)],
}
FAULTY = {
    "no_barrier_after_write": "race .* shared",
    "no_barrier_after_read": "race .* shared",
    "no_warp_barrier": "race .* global",
    "warp_barrier_between_warps": "race .* global",
    "shuffle_as_barrier": "race .* global",
    "barrier_between_blocks": "race .* global",
    "lost_update": "race .* global",
    "read_beside_atomic": "race .* global",
    "barrier_in_branch": "divergent barrier",
    "two_barriers": "divergent barrier",
    "shuffle_in_branch": "divergent warp",
    "past_global_array": "out of bounds",
    "before_global_array": "out of bounds",
    "past_static_shared": "out of bounds in an array",
    "past_dynamic_shared": "out of bounds in shared",
    "blank_global": "uninitialised global",
    "shared_left_by_another_block": "uninitialised shared",
    "misaligned_quad": "misaligned",
    "overflowing_sum": "signed overflow",
    "overflowing_product": "signed overflow",
    "division_by_zero": "division by zero",
}


def run(name, seed, device=0):
    """What the kernel leaves in `data`."""
    data, blank = (ctypes.c_void_p(emulator.allocate(512)) for _ in range(2))
    try:
        ctypes.memset(data, 0, 512)
        emulator.host_writes(data.value, 512)
        arguments = (ctypes.c_void_p * 2)(ctypes.addressof(data), ctypes.addressof(blank))
        kernel = emulator.EmulatedKernel(SOURCE, name)
        kernel.launch(2, 64, ctypes.addressof(arguments), shared_bytes=256, device=device, seed=seed)
        return np.frombuffer(ctypes.string_at(data, 512), np.int32)
    finally:
        emulator.free(data.value)
        emulator.free(blank.value)


@pytest.mark.parametrize("name", FAULTY)
def test_a_seeded_fault_is_reported(name):
    for seed in SEEDS:
        with pytest.raises(emulator.KernelFault, match=FAULTY[name]):
            run(name, seed)


@pytest.mark.parametrize("name", SOUND)
def test_a_sound_kernel_gives_its_result(name):
    for seed in SEEDS:
        np.testing.assert_array_equal(run(name, seed), SOUND[name])


def test_the_memory_of_another_device_is_out_of_reach():
    with pytest.raises(emulator.KernelFault, match="another device"):
        run("shift_in_warp", 0, device=1)
