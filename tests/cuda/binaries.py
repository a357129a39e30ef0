"""Compiles kernels through CuPy's NVRTC path with no device, and reads what the compiler made of them."""

import io
import re
import subprocess
import tempfile
from collections.abc import Sequence
from dataclasses import dataclass
from importlib.metadata import files
from unittest.mock import patch

from gpusched.backends.cuda.beam.tree import Tree
from gpusched.backends.cuda.device.kernels import CELLS, OPTIONS, Kernel, source_of
from gpusched.backends.cuda.launch.layout import Layout
from gpusched.variants.uncertain.cuda import ScenarioLayout

TARGETS = (75, 80, 86, 89, 90, 120)
SEARCHES = ("Insertion", "Tabu")

SHOPLESS_KERNELS = (
    *(Kernel("commit", (search,)) for search in SEARCHES),
    *(Kernel(name) for name in ("keep_lowest", "trace_best", "breed", "register_rows", "mutate_repeats")),
    Kernel("merge_runs"),
    *(Kernel("adopt", (cell,)) for cell in CELLS.values()),
)


def shop_kernels(layout: Layout, staged: bool) -> list[Kernel]:
    """Every kernel that the backend can launch for such a shop, but for those of a beam."""
    shop = layout.shop(staged)
    kernels = [Kernel("save_fronts", (shop,))]
    if isinstance(layout, ScenarioLayout):
        kernels.append(Kernel("simulate", (shop,)))
    for lanes in layout.teams:
        kernels += [
            Kernel(name, (shop, lanes)) for name in ("evaluate", "scan", "anneal", "heat_bath", "greedy")
        ]
        kernels += [
            Kernel(name, (shop, lanes, search)) for name in ("walk", "propose") for search in SEARCHES
        ]
    return kernels


def beam_kernels(tree: Tree, staged: bool) -> list[Kernel]:
    name, guides = tree.type_name(staged), ["PricedGuide"] if tree.sums else ["PricedGuide", "IdleGuide"]
    return [*(Kernel("rank_children", (name, guide)) for guide in guides), Kernel("grow", (name,))]


@dataclass(frozen=True)
class Usage:
    symbol: str
    registers: int
    shared_bytes: int  # static
    local_bytes: int  # spills, and arrays that did not fit in registers


def compile_kernels(kernels: Sequence[Kernel], target: int) -> tuple[bytes, dict[Kernel, Usage]]:
    return compile_source(source_of(name for kernel in kernels for name in kernel.files()), kernels, target)


def compile_source(source: str, kernels: Sequence[Kernel], target: int) -> tuple[bytes, dict[Kernel, Usage]]:
    """The cubin and each kernel's needs, with the options that `cupy.RawModule` would use."""
    from cupy._core.core import assemble_cupy_compiler_options
    from cupy.cuda import compiler

    options = (*assemble_cupy_compiler_options(OPTIONS), "-ftz=true", "--ptxas-options=-v")
    log, names = io.StringIO(), [kernel.expression for kernel in kernels]
    # This function is memoized for each device, and so would ask the driver which one is current.
    choose_target = compiler._get_arch_for_options_for_nvrtc.__wrapped__
    with patch.object(compiler, "_get_arch_for_options_for_nvrtc", choose_target):
        cubin, symbols = compiler.compile_using_nvrtc(
            source, options, arch=str(target), name_expressions=names, log_stream=log
        )
    assert "warning" not in log.getvalue(), log.getvalue()
    reports = dict(
        re.findall(r"entry function '(\w+)' for 'sm_\d+'(.*?)(?=Compiling|\Z)", log.getvalue(), re.S)
    )
    return cubin, {kernel: _usage(symbols[kernel.expression], reports) for kernel in kernels}


def _usage(symbol: str, reports: dict[str, str]) -> Usage:
    report = reports[symbol]
    shared = re.search(r"(\d+) bytes smem", report)
    local = re.search(r"(\d+) bytes stack frame, (\d+) bytes spill stores", report)
    registers = re.search(r"Used (\d+) registers", report)
    return Usage(symbol, int(registers[1]), int(shared[1]) if shared else 0, max(map(int, local.groups())))


def inner_loops(cubin: bytes) -> dict[str, list[list[str]]]:
    """For each symbol, the opcodes of each loop that holds no other."""
    (tool,) = (path.locate() for path in files("nvidia-cuda-nvdisasm") if path.name == "nvdisasm")
    with tempfile.NamedTemporaryFile(suffix=".cubin") as file:
        file.write(cubin + b"\0")  # CuPy drops the last byte
        file.flush()
        listing = subprocess.check_output([tool, "--print-code", file.name], text=True)
    sections = re.findall(r"^\.text\.(\w+):\n(.*?)(?=^//-----|\Z)", listing, re.S | re.M)
    return {symbol: _inner_loops(code) for symbol, code in sections}


def _inner_loops(code: str) -> list[list[str]]:
    opcodes, labels, loops = [], {}, []
    for line in code.splitlines():
        if label := re.match(r"(\.L\w+):", line):
            labels[label[1]] = len(opcodes)
        elif instruction := re.search(r"/\*[0-9a-f]{4,}\*/\s+(?:@!?U?P\w+\s+)?([\w.]+)", line):
            opcodes.append(instruction[1])
            branch = re.search(r"BRA.*`\((\.L\w+)\)", line)
            # A long loop is left by a call, and closed without a condition. Any other such branch backwards
            # is the return from code that was moved aside.
            if branch and branch[1] in labels and ("@" in line or opcodes[-2] == "CALL.REL.NOINC"):
                loops.append((labels[branch[1]], len(opcodes)))
    return [
        opcodes[start:end]
        for start, end in loops
        if not any(start <= other[0] and other[1] < end for other in loops)
    ]


def instructions_per_cell(loops: list[list[str]], width: int) -> list[float]:
    """For each loop that runs over a strip of `width` machines of 32 bits, shortest first.

    A cell is one maximum and one sum, so a loop's maxima tell how many passes it makes over the strip.
    """
    counts = [(len(loop), round(sum("MNMX" in opcode for opcode in loop) / width)) for loop in loops]
    return [length / (passes * width) for length, passes in sorted(counts) if passes]
