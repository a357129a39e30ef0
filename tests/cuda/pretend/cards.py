"""Models of cards: their sizes, and how many blocks of a kernel each multiprocessor holds at once.

The sizes are from NVIDIA's data sheets, and the rules from the CUDA programming guide.
"""

import hashlib
from dataclasses import dataclass
from typing import NamedTuple

from tests.cuda.binaries import compile_source
from tests.cuda.tools import CACHE

SCHEDULERS = 4  # of a multiprocessor, each with a quarter of its registers
_REGISTERS = 2**16
_MOST = {75: (32, 16), 80: (64, 32), 86: (48, 16), 89: (48, 24)}  # warps and blocks on a multiprocessor


@dataclass
class Card:
    capability: int
    shared_bytes: int  # that a block may opt in to
    processors: int = 2
    memory: int = 2**30
    registers: int | None = 64  # of a thread in any kernel; None compiles each to find out, which is slow
    watchdog: bool = False

    def resident_blocks(self, registers: int, threads: int, shared_bytes: int) -> int:
        """On one multiprocessor. `shared_bytes` are a block's static and dynamic ones together."""
        warps, (most_warps, most_blocks) = threads // 32, _MOST[self.capability]
        by_registers = _REGISTERS // SCHEDULERS // _rounded_up(32 * registers, 256) * SCHEDULERS
        reserved, unit = (1024, 128) if self.capability >= 80 else (0, 256)
        by_memory = (self.shared_bytes + reserved) // max(1, _rounded_up(shared_bytes + reserved, unit))
        return min(min(most_warps, by_registers) // warps, most_blocks, by_memory)

    def registers_of(self, source: str, expression: str) -> int:
        if self.registers:
            return self.registers
        digest = hashlib.sha256(repr((source, expression, self.capability)).encode()).hexdigest()
        known = CACHE / f"{digest[:32]}.registers"
        if not known.exists():
            kernel = _Named(expression)
            known.write_text(str(compile_source(source, [kernel], self.capability)[1][kernel].registers))
        return int(known.read_text())


class _Named(NamedTuple):
    expression: str


def _rounded_up(number: int, unit: int) -> int:
    return -(-number // unit) * unit


MODELS = {
    "T4": Card(75, 64 * 1024, processors=40, memory=16 << 30, registers=None),
    "A100": Card(80, 163 * 1024, processors=108, memory=40 << 30, registers=None),
    "RTX 4090": Card(89, 99 * 1024, processors=128, memory=24 << 30, registers=None),
}
