"""One GPU: its memory and its launches. All use of the device goes through here.

So the right device is always current, and whatever CUDA raises reaches the caller as a `BackendError`.
CuPy's own kernels are never used: each would cost a compilation, and none would be covered by the emulator.
"""

import gc
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager, suppress
from time import perf_counter
from typing import Any, TypeAlias, TypeVar

import cupy
import numpy as np
from numpy.typing import DTypeLike, NDArray

from gpusched.backends.cuda.device.arguments import ready_to_launch
from gpusched.backends.cuda.device.compiler import CUDA_ERRORS, load
from gpusched.backends.cuda.device.kernels import WARP, Kernel
from gpusched.backends.cuda.device.launches import Launch, grid_of
from gpusched.backends.cuda.device.probe import Card, brief
from gpusched.backends.stopwatch import Stopwatch
from gpusched.errors import BackendError

Array: TypeAlias = cupy.ndarray
Room = TypeVar("Room")  # whatever holds an allocation

_OUT_OF_MEMORY = 2  # the status in both the runtime and the driver


class OutOfMemory(BackendError):
    """Unlike a fault, this leaves the device usable."""


class Gpu:
    def __init__(self, card: Card, stopwatch: Stopwatch) -> None:
        self.card = card
        self.stopwatch = stopwatch
        self.bytes_allocated = 0  # in all, including what has been freed since
        self.busy_seconds = 0.0  # in all, from each first queued launch to the end of the next wait
        self.before_use: Callable[[Kernel], None] = lambda kernel: None  # it may refuse one, by raising
        self._busy_since: float | None = None

    def empty(self, shape: int | tuple[int, ...], dtype: DTypeLike) -> Array:
        with self._current():
            array = cupy.empty(shape, dtype)
        self.bytes_allocated += array.nbytes
        return array

    def fill(self, array: Array, byte: int) -> Array:
        with self._current():
            array.data.memset_async(byte, array.nbytes)
        return array

    def upload(self, host: NDArray[Any], dtype: DTypeLike) -> Array:
        return self.write(self.empty(host.shape, dtype), host)

    def write(self, array: Array, host: NDArray[Any]) -> Array:
        """Waits for the copy, since another stream may be current when the array is next used."""
        if array.size:
            with self._current():
                array.set(np.ascontiguousarray(host, array.dtype))
            self.wait()
        return array

    def download(self, array: Array) -> NDArray[Any]:
        """Waits for all that is queued, so it needs no `wait` before it."""
        with self._current():
            host = array.get()
        self._note_idle()
        return host

    def copy(self, target: Array, source: Array) -> Array:
        """Copies between contiguous arrays of one size that do not overlap."""
        with self._current():
            target.data.copy_from_device_async(source.data, source.nbytes)
        return target

    def clone(self, array: Array) -> Array:
        return self.copy(self.empty(array.shape, array.dtype), array)

    def resident_blocks(self, kernel: Kernel, warps: int, shared_bytes: int = 0) -> int:
        """How many such blocks the whole card runs at once, given their registers and shared memory."""
        with self._current():
            handle = load(kernel, self.card, self.stopwatch).kernel.ptr
            each = cupy.cuda.driver.occupancyMaxActiveBlocksPerMultiprocessor(
                handle, warps * WARP, shared_bytes
            )
        return max(1, each) * self.card.processors

    def free_bytes(self) -> int:
        """What the card has free, and what CuPy's pool holds for reuse."""
        with self._current():
            return cupy.cuda.runtime.memGetInfo()[0] + cupy.get_default_memory_pool().free_bytes()

    def release_memory(self) -> None:
        """Gives back to the card what CuPy's pool holds for reuse, or other programs could not have it."""
        with suppress(BackendError), self._current():  # a failed device has nothing to give back
            cupy.get_default_memory_pool().free_all_blocks()

    def prepare(
        self, kernel: Kernel, blocks: int, warps: int, arguments: Mapping[str, Any], shared_bytes: int = 0
    ) -> Launch:
        """A launch of blocks of `warps` warps, which may be queued any number of times."""
        self.before_use(kernel)
        grid, parameters, number = grid_of(blocks, warps), kernel.parameters(), self.card.number
        with self._current():
            function = load(kernel, self.card, self.stopwatch).kernel
        values = ready_to_launch(parameters, arguments, number)
        return Launch(function, parameters, number, grid, shared_bytes, arguments, values)

    def queue(self, launches: Iterable[Launch]) -> None:
        """Starts the launches, which run in turn with fills and copies, and does not wait for them.

        A display's watchdog may count all that is queued as one launch. So the caller queues no more than
        one launch might take, and then calls `wait` or `download`.
        """
        with self._current():
            for launch in launches:
                if self._busy_since is None:
                    self._busy_since = perf_counter()
                launch.function(*launch.grid, launch.values, shared_mem=launch.shared_bytes)

    def wait(self) -> float:
        """Waits for all that is queued, and returns the seconds since the first launch of it."""
        with self._current():
            cupy.cuda.get_current_stream().synchronize()
        return self._note_idle()

    def launch(
        self, kernel: Kernel, blocks: int, warps: int, arguments: Mapping[str, Any], shared_bytes: int = 0
    ) -> float:
        """Prepares, queues and waits for one launch, and returns the seconds that it took."""
        self.queue([self.prepare(kernel, blocks, warps, arguments, shared_bytes)])
        return self.wait()

    def _note_idle(self) -> float:
        if self._busy_since is None:
            return 0.0
        seconds, self._busy_since = perf_counter() - self._busy_since, None
        self.busy_seconds += seconds
        self.stopwatch.kernel_seconds += seconds
        return seconds

    @contextmanager
    def _current(self) -> Iterator[None]:
        number = self.card.number
        try:
            previous = cupy.cuda.runtime.getDevice()
            if previous == number:
                yield
                return
            # To make a device current is to make a context on it. So a thread that had none stays on ours.
            had_context = cupy.cuda.driver.ctxGetCurrent()
            cupy.cuda.runtime.setDevice(number)
            try:
                yield
            finally:
                if had_context:
                    cupy.cuda.runtime.setDevice(previous)
        except (cupy.cuda.memory.OutOfMemoryError, *CUDA_ERRORS) as error:
            if isinstance(error, MemoryError) or error.status == _OUT_OF_MEMORY:
                raise OutOfMemory(
                    f"GPU {number} is out of memory: free some, hold fewer orders, or use the cpu backend."
                ) from error
            raise BackendError(f"GPU {number} failed ({brief(error)}).") from error


def as_large_as_fits(size: int, allocate: Callable[[int], Room]) -> tuple[int, Room]:
    """Halves `size` until there is memory for `allocate(size)`. Returns the size and what was allocated."""
    while True:
        try:
            return size, allocate(size)
        except OutOfMemory:
            if size <= 1:
                raise
        gc.collect()  # on newer Pythons, a cycle through the error keeps the failed attempt's arrays alive
        size = (size + 1) // 2
