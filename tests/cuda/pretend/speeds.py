"""A clock for modelled cards, on which kernels do not run and take the time that a model gives them.

The host's time is real, and is that of its thread. The device works through its queue meanwhile, and a wait
moves the clock on to the end of that. Only the kernels of a beam have a model, in which nothing is pruned.
The rates are peaks from NVIDIA's data sheets, and the other constants are guesses: none was fitted to a card.
"""

import ctypes
import mmap
from collections import deque
from time import thread_time
from typing import Any, NamedTuple
from unittest.mock import patch

import numpy as np

from gpusched.backends.cuda.device.kernels import KERNELS, dtype_of
from tests.cuda import emulator
from tests.cuda.pretend.cards import MODELS
from tests.cuda.pretend.machine import Runtime, Settings

SHARE_OF_PEAK = 0.5
INTEGER_LANES = 64  # of a multiprocessor
LAUNCH_SECONDS, WAIT_SECONDS = 5e-6, 10e-6
CELL_INSTRUCTIONS, CHILD_INSTRUCTIONS = 15, 100  # the first is from bench/kernel_report
KEY_BYTES = 8

_NO_RESERVE = 0x4000  # Linux's flag, without which a card's memory would have to fit the host's


class Speed(NamedTuple):
    hertz: float
    bytes_per_second: float


SPEEDS = {"T4": Speed(1.59e9, 320e9), "A100": Speed(1.41e9, 1555e9), "RTX 4090": Speed(2.52e9, 1008e9)}


class ModelledMachine:
    """Turns the pretend machine into one with a card for each of `MODELS`, for the rest of the process."""

    def __init__(self, runtime: Runtime) -> None:
        self._waited = self._busy_until = 0.0
        self._queued_at: deque[float] = deque()
        self._keys = 0  # in the pool of the latest selection
        self._maps: dict[int, mmap.mmap] = {}
        runtime.settings = Settings(
            cards=list(MODELS.values()), before_launch=lambda _: self._queued_at.append(self.now())
        )
        self.launches = runtime.settings.launches
        unchecked = dict.fromkeys(("host_writes", "host_reads"), lambda *_: None)
        patch.multiple(emulator, allocate=self._allocate, free=self._maps.pop, **unchecked).start()
        patch.object(emulator.EmulatedKernel, "launch", lambda *call, **how: self._run(*call, **how)).start()
        for module in ("stopwatch", "cuda.device.gpu", "cuda.device.compiler"):
            patch(f"gpusched.backends.{module}.perf_counter", self.now).start()

    def now(self) -> float:
        return thread_time() + self._waited

    def _allocate(self, size: int, device: int) -> int:
        memory = mmap.mmap(-1, max(1, size), mmap.MAP_PRIVATE | _NO_RESERVE)
        address = ctypes.addressof(ctypes.c_char.from_buffer(memory))
        self._maps[address] = memory
        return address

    def _run(self, kernel: Any, blocks: int, threads: int, arguments: int, *, device: int, **_: int) -> None:
        """The pretend driver calls this while the host waits. Its own time is kept off the clock."""
        called_at = self.now()
        name, model = kernel.expression.partition("<")[0], list(MODELS)[device]
        instructions, traffic = self._work(name, arguments)
        lanes = min(blocks, MODELS[model].processors) * min(threads, INTEGER_LANES)
        at_peak = max(instructions / lanes / SPEEDS[model].hertz, traffic / SPEEDS[model].bytes_per_second)
        begins = max(self._busy_until, self._queued_at.popleft())
        self._busy_until = begins + LAUNCH_SECONDS + at_peak / SHARE_OF_PEAK
        self._waited += max(called_at, self._busy_until + WAIT_SECONDS) - self.now()

    def _work(self, name: str, arguments: int) -> tuple[int, int]:
        """The instructions of all threads, and the bytes that they move. `grow` also leaves its counts."""
        if name == "keep_lowest":  # as if every stage read the whole pool
            return 20 * self._keys, KEY_BYTES * self._keys
        if name not in ("rank_children", "grow"):
            return 0, 0
        declared = KERNELS[name][2]

        def argument(parameter: str) -> Any:
            address = ctypes.c_void_p.from_address(arguments + 8 * list(declared).index(parameter)).value
            kind = dtype_of(declared[parameter])
            return np.frombuffer(ctypes.string_at(address, kind.itemsize), kind)[0]

        beam = argument("beam")
        n, m = int(beam["table"]["num_jobs"]), int(beam["table"]["num_machines"])
        size, depth = _integers(beam["nodes"]["extent"], 2)
        free, each = n - depth, CELL_INSTRUCTIONS * m + CHILD_INSTRUCTIONS
        node_bytes = 16 * m + 2 * free
        if name == "rank_children":
            first = int(argument("first"))
            nodes = max(0, min(int(argument("most")), size - first))
            self._keys = nodes * free + (size if first else 0)
            return nodes * free * each, nodes * (node_bytes + free * KEY_BYTES)
        kept = min(int(argument("width")), size * free)
        _integers(argument("children"), n)[depth] = size * free
        _integers(argument("next")["extent"], 2)[:] = kept, depth + 1
        return kept * (each + 4 * free), kept * 2 * node_bytes


def _integers(address: Any, count: int) -> Any:
    return (ctypes.c_int * count).from_address(int(address))
