"""The table of `gpusched doctor --compare`: the CPU, a GPU and both, each for the same time."""

from collections.abc import Callable
from typing import Any

import gpusched as gs
from gpusched.cli.terminal import show

BACKENDS = {"CPU": "cpu", "GPU": "cuda", "both": "auto"}  # "both" comes last, and finds the kernels compiled
THROUGHPUT = (("ta081", "makespan"), ("ta081", "flowtime"))
QUALITY = (("ta051", "makespan"), ("ta081", "makespan"), ("ta111", "makespan"), ("ta081", "flowtime"))

_LATE = "in both, the GPU did not join in time"


def compare_hardware(device: int, seconds: float) -> bool:
    """Prints each row as soon as it is there. Returns whether the GPU ran without a fault."""
    parts: list[tuple[str, str, tuple[tuple[str, str], ...], Callable[[gs.Result], str]]] = [
        ("Orders a second", "iterated-greedy", THROUGHPUT, _throughput),
        (f"Value after {seconds:g} s", "auto", QUALITY, lambda result: f"{result.value:,}"),
    ]
    sound = True
    for title, algorithm, shops, figure in parts:
        show("")
        _row(f"{title}, {algorithm}", *BACKENDS)
        for name, objective in shops:
            shop = gs.load(name)
            options = {"objective": objective, "algorithm": algorithm, "time_limit": seconds}
            results = [_solved(shop, backend, device, options) for backend in BACKENDS.values()]
            failed = any(each.stopped_by == "fault" or _status(each) == "failed" for each in results)
            remark = "the GPU FAILED" if failed else "" if _status(results[-1]) == "searched" else _LATE
            _row(
                f"{name}, {shop.num_jobs}x{shop.num_machines}, {objective}",
                *map(figure, results),
                remark=remark,
            )
            sound &= not failed
    show("")
    return sound


def _solved(shop: gs.FlowShop, backend: str, device: int, options: dict[str, Any]) -> gs.Result:
    result = gs.solve(shop, backend=backend, device=None if backend == "cpu" else device, **options)
    if result.stopped_by == "interrupt":  # Ctrl-C is meant for the whole table
        raise KeyboardInterrupt
    return result


def _throughput(result: gs.Result) -> str:
    return f"{result.evaluations / result.seconds:,.0f}"


def _status(result: gs.Result) -> str | None:
    return result.gpu.status if result.gpu else None


def _row(label: str, *cells: str, remark: str = "") -> None:
    show(f"{label:<34}{''.join(f'{cell:>17}' for cell in cells)}  {remark}".rstrip())
