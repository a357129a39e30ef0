"""`gpusched doctor`."""

import os
import platform
from time import perf_counter
from typing import Annotated

import numpy as np
import typer

import gpusched as gs
from gpusched.backends.cuda.device.probe import NoGpu, count_devices, find_card, import_cupy, version_text
from gpusched.backends.draws import shuffled
from gpusched.cli import exits
from gpusched.cli.side_by_side import compare_hardware
from gpusched.cli.terminal import show
from gpusched.search.parameters import number as number_kind
from gpusched.search.partner import SHORTEST_LIMIT

_PACKAGES = ("numpy", "numba", "llvmlite", "cupy", "cuda-toolkit")
_JOBS, _MACHINES = 100, 20
_POPULATIONS = (2**8, 2**11, 2**14, 2**17)
_LONG_ENOUGH_SECONDS = 0.02
_SECONDS = number_kind(f"{SHORTEST_LIMIT:g} second or more", lambda seconds: seconds >= SHORTEST_LIMIT)


def doctor(
    device: Annotated[
        int | None, typer.Option(metavar="N", min=0, help="Examine only this GPU, counted from 0.")
    ] = None,
    compare: Annotated[
        float | None,
        typer.Option(
            metavar="SECONDS", help="Then solve six tasks for so long on the CPU, the GPU and both. Try 10."
        ),
    ] = None,
) -> int:
    """Test this machine's CPU and GPUs, for a bug report."""
    from importlib.metadata import distributions  # only now, because it is slow to import

    if compare is not None:
        _SECONDS.checked("The time for --compare", compare)
    _line("gpusched", gs.__version__)
    _line("Python", f"{platform.python_version()} on {platform.platform()}")
    found = [each for each in distributions() if str(each.name).startswith(_PACKAGES)]
    _line("Packages", ", ".join(sorted({f"{each.name} {each.version}" for each in found})))
    _line("CPU", f"{platform.machine()}, {os.cpu_count()} logical cores")
    sound = _show_speed("cpu", None)
    try:
        count = count_devices()
    except gs.BackendError as error:
        _line("GPU", f"none usable. {error}")
        sound &= isinstance(error, NoGpu) and device is None and compare is None
    else:
        runtime = import_cupy().cuda.runtime
        versions = version_text(runtime.driverGetVersion()), version_text(runtime.runtimeGetVersion())
        _line("CUDA", "driver {}, runtime {}".format(*versions))
        for number in range(count) if device is None else [device]:
            sound &= _examine_gpu(number, compare)
    _line("Verdict", "no fault found" if sound else "FAULT, see above")
    return exits.SUCCESS if sound else exits.FAULT


def _examine_gpu(number: int, compare: float | None) -> bool:
    from gpusched.backends.cuda.selftest import examine

    try:
        card = find_card(number)
        shared = f"{card.shared_bytes // 1024} KB of shared memory for a block"
        _line(f"GPU {number}", f"{card.name}, sm_{card.capability}, {card.processors} processors, {shared}")
        sound = True
        for shop, count, wrong in examine(card):
            verdict = f"WRONG in {', '.join(wrong)}" if wrong else f"{count} operations equal the CPU's"
            _line("", f"{shop}: {verdict}")
            sound &= not wrong
        sound = _show_speed("cuda", number) and sound
        return sound and (compare is None or compare_hardware(number, compare))
    except gs.BackendError as error:
        _line(f"GPU {number}", str(error))
        return False


def _show_speed(backend: str, device: int | None) -> bool:
    """Times ever larger populations until one takes long enough to tell. Returns whether it was right."""
    shop = gs.FlowShop(shuffled(1, _MACHINES, _JOBS).T + 1)
    engine = gs.Evaluator(shop, backend=backend, device=device)
    distinct = shuffled(2, _POPULATIONS[0], _JOBS).astype(np.int32)
    expected = gs.Evaluator(shop, backend="reference").evaluate(distinct)
    for count in _POPULATIONS:
        orders = np.resize(distinct, (count, _JOBS))
        engine.evaluate(orders)  # may compile
        started = perf_counter()
        values = engine.evaluate(orders)
        seconds = perf_counter() - started
        if not np.array_equal(values, np.resize(expected, count)):
            _line("", f"WRONG values for {count:,} orders")
            return False
        if seconds > _LONG_ENOUGH_SECONDS:
            break
    work = f"{count:,} orders of {_JOBS}x{_MACHINES}, checks and transfers included"
    _line("", f"{count * _JOBS * _MACHINES / seconds / 1e6:,.0f} million cells per second for {work}")
    return True


def _line(label: str, text: str) -> None:
    show(f"{label:<10}{text}")
