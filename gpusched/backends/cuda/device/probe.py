"""Finds a usable GPU, or says what is missing and how to get it."""

import ctypes
import sys
from dataclasses import dataclass
from importlib.util import find_spec
from types import ModuleType

from gpusched.errors import BackendError

INSTALL = 'run pip install ".[cuda12]" in a checkout of gpusched, or ".[cuda13]" with a CUDA 13 driver'

_DRIVER_LIBRARY = "nvcuda.dll" if sys.platform == "win32" else "libcuda.so.1"
_INSUFFICIENT_DRIVER, _NO_DEVICE = 35, 100  # values of cudaError_t
# Values of cudaDeviceAttr.
_ATTRIBUTES = {"shared": 8, "processors": 16, "watchdog": 17, "major": 75, "minor": 76, "opt-in shared": 97}


class NoGpu(BackendError):
    """A machine that is not set up for CUDA, as opposed to one whose set-up is broken."""

    def __init__(self, cause: str, remedy: str) -> None:
        super().__init__(cause, remedy)
        self.cause, self.remedy = cause, remedy

    def __str__(self) -> str:
        return f"The cuda backend cannot run, because {self.cause}: {self.remedy}."


@dataclass(frozen=True)
class Card:
    number: int
    name: str
    capability: int  # 86 for sm_86
    processors: int
    shared_bytes: int  # the most that a block may ask for
    watchdog: bool = False  # whether the system ends a long launch, as it does on a display's card


def find_card(device: int | None) -> Card:
    count = count_devices()
    cupy = import_cupy()
    if device is not None and device >= count:
        present = "only GPU 0" if count == 1 else f"GPUs 0 to {count - 1}"
        raise BackendError(f"There is no GPU {device}: this machine has {present}.")
    runtime = cupy.cuda.runtime
    try:
        number = runtime.getDevice() if device is None else int(device)
        name = runtime.getDeviceProperties(number)["name"].decode(errors="replace")
        has = {key: runtime.deviceGetAttribute(code, number) for key, code in _ATTRIBUTES.items()}
    except runtime.CUDARuntimeError as error:
        raise BackendError(f"The GPU does not answer ({brief(error)}): check it with nvidia-smi.") from error
    shared_bytes = max(has["shared"], has["opt-in shared"])
    capability = 10 * has["major"] + has["minor"]
    card = Card(number, name, capability, has["processors"], shared_bytes, bool(has["watchdog"]))
    _require_compiler(cupy, card)
    return card


def require_installed() -> None:
    """Looks for the two usual reasons to do without a GPU. It neither imports CuPy nor starts CUDA."""
    if "cupy" not in sys.modules:
        if find_spec("cupy") is None:
            raise NoGpu("CuPy is not installed", INSTALL)
        try:
            ctypes.CDLL(_DRIVER_LIBRARY)
        except OSError:
            raise _no_driver() from None


def count_devices() -> int:
    """How many GPUs there are, which is at least one."""
    require_installed()
    runtime = import_cupy().cuda.runtime
    try:
        count = runtime.getDeviceCount()
    except runtime.CUDARuntimeError as error:
        if error.status == _INSUFFICIENT_DRIVER:  # which is also the status when there is none
            version = runtime.driverGetVersion()
            raise (_old_driver(version) if version else _no_driver()) from error
        if error.status != _NO_DEVICE:
            raise BackendError(f"CUDA does not start ({brief(error)}): check it with nvidia-smi.") from error
        count = 0
    if not count:
        raise NoGpu("the NVIDIA driver finds no GPU", "check nvidia-smi and CUDA_VISIBLE_DEVICES")
    return count


def import_cupy() -> ModuleType:
    try:
        import cupy
    except Exception as error:  # an OSError, for one, if its cache folder cannot be made
        raise BackendError(
            f"CuPy does not load ({brief(error)}): check that CUPY_CACHE_DIR is writable, or {INSTALL}."
        ) from error
    return cupy


def no_compiler(error: Exception) -> BackendError:
    return BackendError(f"The CUDA compiler NVRTC or its headers are missing ({brief(error)}): {INSTALL}.")


def version_text(version: int) -> str:
    """CUDA counts 12.8 as 12080."""
    return f"{version // 1000}.{version % 1000 // 10}"


def brief(error: Exception) -> str:
    """The first line of an error's message."""
    return str(error).strip().partition("\n")[0].rstrip(".") or type(error).__name__


def _no_driver() -> NoGpu:
    return NoGpu(
        "no NVIDIA driver is installed", "install one if this machine has a GPU, or use the cpu backend"
    )


def _old_driver(version: int) -> BackendError:
    other = ', or replace CuPy by the "cuda12" extra' if 12000 <= version < 13000 else ""
    return BackendError(
        f"The NVIDIA driver supports CUDA {version_text(version)}, which is too old for this CuPy: "
        f"update the driver{other}."
    )


def _require_compiler(cupy: ModuleType, card: Card) -> None:
    try:
        targets = cupy.cuda.nvrtc.getSupportedArchs()
    except Exception as error:  # the type depends on the library that CuPy finds its libraries with
        raise no_compiler(error) from error
    if card.capability not in targets:
        older = card.capability < min(targets)
        remedy = 'replace CuPy by the "cuda12" extra' if older else "update CuPy and cuda-toolkit"
        raise BackendError(
            f"The installed NVRTC cannot compile for {card.name} (sm_{card.capability}): {remedy}."
        )
