"""Our model of a machine with NVIDIA cards: the functions of the CUDA runtime and driver that CuPy calls.

Methods have the names of the functions that they replace. The limits are from NVIDIA's documentation.
Launches, fills and asynchronous copies are only queued, and run when the host waits for their stream.
"""

import ctypes
import re
import threading
from collections import defaultdict, deque
from collections.abc import Callable
from dataclasses import dataclass, field

from cupy_backends.cuda.api import driver, runtime

from gpusched.backends.cuda.device.kernels import Kernel, dtype_of
from tests.cuda import emulator
from tests.cuda.pretend.cards import Card

DEFAULT_SHARED_BYTES = 48 * 1024

INVALID_VALUE, OUT_OF_MEMORY, INSUFFICIENT_DRIVER, NO_DEVICE, INVALID_DEVICE = 1, 2, 35, 100, 101
INVALID_HANDLE, ILLEGAL_ADDRESS, LAUNCH_TIMEOUT = 400, 700, 702
_HOST_TO_DEVICE, _DEVICE_TO_HOST = 1, 2
_STATIC_SHARED, _MAX_DYNAMIC_SHARED = 1, 8  # function attributes
_SHARED, _PROCESSORS, _MAJOR, _MINOR, _OPT_IN_SHARED = 8, 16, 75, 76, 97  # device attributes


class DriverError(driver.CUDADriverError):
    """CuPy's own class asks the real driver for its message."""

    def __init__(self, status: int) -> None:
        RuntimeError.__init__(self, f"CUDA driver error {status}")
        self.status = status


@dataclass(frozen=True)
class Launch:
    kernel: str  # with its template arguments
    device: int
    blocks: int
    threads: int
    shared_bytes: int


@dataclass
class Function:
    kernel: emulator.EmulatedKernel
    device: int
    dynamic_limit: int
    argument_bytes: list[int]
    source: str


@dataclass
class Settings:
    """What a test may change, and what it may look at afterwards."""

    cards: list[Card] = field(
        default_factory=lambda: [Card(86, 99 * 1024), Card(75, 64 * 1024, processors=3)]
    )
    driver_version: int = 13000
    fault: int = 0  # once it is set, every call that needs the device fails with this status
    before_launch: Callable[[Launch], None] = lambda launch: None
    launches: list[Launch] = field(default_factory=list)
    waits: int = 0  # of the host for a stream or a device
    contexts: set[int] = field(default_factory=set)  # the devices that have been given one
    refusals: int = 0  # of an allocation
    peak_bytes: int = 0  # in use on one card
    bytes_to_host: int = 0
    bytes_to_device: int = 0


class Runtime:
    def __init__(self) -> None:
        self.settings = Settings()
        self.device = 0
        self._allocations: dict[int, tuple[int, int]] = {}  # device and size, by address
        self._pinned: dict[int, ctypes.Array] = {}
        self._queues: dict[tuple[int, int], deque[Callable[[], None]]] = defaultdict(deque)
        self._freed: list[int] = []  # that queued work may still use
        self._running = threading.RLock()

    def used(self, device: int) -> int:
        return sum(size for owner, size in self._allocations.values() if owner == device)

    def require_health(self, *_: object) -> None:
        if self.settings.fault:
            raise runtime.CUDARuntimeError(self.settings.fault)

    def queued(self) -> int:
        """How many launches, fills and copies nobody has waited for."""
        return sum(map(len, list(self._queues.values())))

    def enqueue(self, stream: int, work: Callable[[], None]) -> None:
        self._queues[self.device, stream].append(work)

    def streamSynchronize(self, stream: int | None) -> None:
        """Runs the work of one stream, or of all. A fault loses the rest of it."""
        self.settings.waits += 1
        with self._running:
            for (device, own_stream), queue in list(self._queues.items()):
                if device == self.device and stream in (None, own_stream):
                    self._run(queue)
        self._release_freed()
        self.require_health()

    def _run(self, queue: deque[Callable[[], None]]) -> None:
        try:
            while queue and not self.settings.fault:
                queue[0]()  # it counts as queued while it runs, so its arrays are not released
                queue.popleft()
        except BaseException:
            queue.clear()
            raise
        if self.settings.fault:
            queue.clear()

    def forget_queued(self) -> None:
        self._queues.clear()

    def deviceSynchronize(self) -> None:
        self.streamSynchronize(None)

    def driverGetVersion(self) -> int:
        return self.settings.driver_version

    def getDeviceCount(self) -> int:
        if self.settings.driver_version // 1000 < runtime.runtimeGetVersion() // 1000:
            raise runtime.CUDARuntimeError(INSUFFICIENT_DRIVER)
        if not self.settings.cards:
            raise runtime.CUDARuntimeError(NO_DEVICE)
        return len(self.settings.cards)

    def getDevice(self) -> int:
        return self.device

    def setDevice(self, device: int) -> None:
        if not 0 <= device < len(self.settings.cards):
            raise runtime.CUDARuntimeError(INVALID_DEVICE)
        self.device = device
        self.settings.contexts.add(device)  # as from CUDA 12 on

    def memGetInfo(self) -> tuple[int, int]:
        self.require_health()
        memory = self.settings.cards[self.device].memory
        return memory - self.used(self.device), memory

    def getDeviceProperties(self, device: int) -> dict[str, object]:
        return {"name": b"Pretend GPU", "totalGlobalMem": self.settings.cards[device].memory}

    def deviceGetAttribute(self, attribute: int, device: int) -> int:
        card = self.settings.cards[device]
        return {
            _MAJOR: card.capability // 10,
            _MINOR: card.capability % 10,
            _PROCESSORS: card.processors,
            runtime.cudaDevAttrKernelExecTimeout: int(card.watchdog),
            _SHARED: min(DEFAULT_SHARED_BYTES, card.shared_bytes),
            _OPT_IN_SHARED: card.shared_bytes,
        }.get(attribute, 0)

    def malloc(self, size: int) -> int:
        self.require_health()
        self.settings.contexts.add(self.device)
        if self.used(self.device) + size > self.settings.cards[self.device].memory:
            self.settings.refusals += 1
            raise runtime.CUDARuntimeError(OUT_OF_MEMORY)
        address = emulator.allocate(size, self.device)
        self._allocations[address] = self.device, size
        self.settings.peak_bytes = max(self.settings.peak_bytes, self.used(self.device))
        return address

    def free(self, address: int) -> None:
        """CUDA runs the queued work first. Here that is left to the next wait, which can report a fault."""
        del self._allocations[address]
        self._freed.append(address)
        self._release_freed()

    def _release_freed(self) -> None:
        with self._running:
            while self._freed and not self.queued():
                emulator.free(self._freed.pop())

    def hostAlloc(self, size: int, flags: int) -> int:
        memory = ctypes.create_string_buffer(size)
        self._pinned[ctypes.addressof(memory)] = memory
        return ctypes.addressof(memory)

    def freeHost(self, address: int) -> None:
        del self._pinned[address]

    def memcpyAsync(self, target: int, source: int, size: int, kind: int, stream: int) -> None:
        self.require_health()
        if abs(target - source) < size:
            raise emulator.KernelFault("the two sides of a copy overlap")
        staged = ctypes.string_at(source, size) if kind == _HOST_TO_DEVICE else None
        self.settings.bytes_to_device += size * (kind == _HOST_TO_DEVICE)
        self.settings.bytes_to_host += size * (kind == _DEVICE_TO_HOST)

        def copy() -> None:
            if staged is None:
                emulator.host_reads(source, size)
            if kind != _DEVICE_TO_HOST:
                emulator.host_writes(target, size)
            ctypes.memmove(target, source if staged is None else staged, size)

        self.enqueue(stream, copy)

    def memsetAsync(self, address: int, byte: int, size: int, stream: int) -> None:
        def fill() -> None:
            emulator.host_writes(address, size)
            ctypes.memset(address, byte, size)

        self.require_health()
        self.enqueue(stream, fill)

    def memcpy(self, target: int, source: int, size: int, kind: int) -> None:
        self.memcpyAsync(target, source, size, kind, 0)
        if kind == _DEVICE_TO_HOST:  # the other kinds may return before the data have arrived
            self.streamSynchronize(0)

    def memset(self, address: int, byte: int, size: int) -> None:
        self.memsetAsync(address, byte, size, 0)

    def _nothing(self, *_: object) -> int:
        """CuPy's events only guard its pinned memory, and a copy from the host is staged at once."""
        return 0

    _ensure_context = streamIsCapturing = pointerGetMemoryType = _nothing
    eventRecord = eventQuery = eventSynchronize = eventDestroy = _nothing

    def eventCreateWithFlags(self, flags: int) -> int:
        return 1


class Driver:
    def __init__(self, machine: Runtime) -> None:
        self._machine = machine
        self.compiling = "", ""  # the source and the kernel whose binary CuPy is about to load
        self._modules: list[tuple[str, str, bytes, int]] = []
        self._functions: list[Function] = []

    def ctxGetCurrent(self) -> int:
        return int(self._machine.device in self._machine.settings.contexts)

    def moduleLoadData(self, binary: bytes) -> int:
        self._machine.require_health()
        self._modules.append((*self.compiling, binary, self._machine.device))
        return len(self._modules)

    def moduleUnload(self, module: int) -> None:
        pass

    def moduleGetFunction(self, module: int, symbol: str) -> int:
        source, expression, binary, device = self._modules[module - 1]
        assert "cupy/carray.cuh" not in source, f"CuPy's own kernel {symbol} is not emulated."
        assert symbol.encode() in binary
        kernel = emulator.EmulatedKernel(source, expression)
        limit = DEFAULT_SHARED_BYTES - kernel.static_shared_bytes
        self._functions.append(Function(kernel, device, limit, _argument_bytes(expression), source))
        return len(self._functions)

    def funcGetAttribute(self, attribute: int, handle: int) -> int:
        function = self._functions[handle - 1]
        known = {
            _STATIC_SHARED: function.kernel.static_shared_bytes,
            _MAX_DYNAMIC_SHARED: function.dynamic_limit,
        }
        return known[attribute]

    def funcSetAttribute(self, handle: int, attribute: int, value: int) -> None:
        function = self._functions[handle - 1]
        room = (
            self._machine.settings.cards[function.device].shared_bytes - function.kernel.static_shared_bytes
        )
        if attribute != _MAX_DYNAMIC_SHARED or not 0 <= value <= room:
            raise DriverError(INVALID_VALUE)
        function.dynamic_limit = value

    def occupancyMaxActiveBlocksPerMultiprocessor(self, handle: int, threads: int, shared_bytes: int) -> int:
        function = self._functions[handle - 1]
        kernel, card = function.kernel, self._machine.settings.cards[function.device]
        registers = card.registers_of(function.source, kernel.expression)
        return card.resident_blocks(registers, threads, kernel.static_shared_bytes + shared_bytes)

    def launchKernel(self, handle: int, *call: int) -> None:
        blocks, grid_y, grid_z, threads, block_y, block_z, shared_bytes, stream, arguments, _extra = call
        function, settings, device = self._functions[handle - 1], self._machine.settings, self._machine.device
        assert grid_y == grid_z == block_y == block_z == 1
        if function.device != device:
            raise DriverError(INVALID_HANDLE)
        if shared_bytes > function.dynamic_limit:
            raise DriverError(INVALID_VALUE)
        launch = Launch(function.kernel.expression, device, blocks, threads, shared_bytes)
        settings.before_launch(launch)
        if not settings.fault:  # a kernel's fault is not reported by its launch, but by the next call
            settings.launches.append(launch)
            seed, values = len(settings.launches), _copied(arguments, function.argument_bytes)

            def run() -> None:
                pointers = (ctypes.c_void_p * len(values))(*map(ctypes.addressof, values))
                where = {"shared_bytes": shared_bytes, "device": device, "seed": seed}
                function.kernel.launch(blocks, threads, ctypes.addressof(pointers), **where)

            self._machine.enqueue(stream, run)


def _copied(arguments: int, sizes: list[int]) -> list[ctypes.Array]:
    """A launch takes its arguments' bytes at once, however much later it runs."""
    addresses = (ctypes.c_void_p * len(sizes)).from_address(arguments)
    pairs = zip(addresses, sizes, strict=True)
    return [ctypes.create_string_buffer(ctypes.string_at(address, size)) for address, size in pairs]


def _argument_bytes(expression: str) -> list[int]:
    """By the product's reading of the source, which test_declarations.py compares with the compiler's."""
    name, _, template = expression.removesuffix(">").partition("<")
    while "<" in template:  # no argument is of a type that is itself a template
        template = re.sub(r"<[^<>]*>", "", template)
    kernel = Kernel(name, tuple(template.split(", ")) if template else ())
    return [dtype_of(kind).itemsize for kind in kernel.parameters().values()]
