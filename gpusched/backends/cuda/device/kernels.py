"""The kernels as the host sees them: their source, and the types that they take.

CuPy checks no argument, so `Gpu.launch` checks each against these tables, and a test checks the tables
against the C++ compiler's view of the source.
"""

import posixpath
import re
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cache

import numpy as np

from gpusched.support.resources import shipped

WARP = 32
MAX_WARPS = 8  # in a block
QUAD = 16  # bytes in the widest load
SCENARIO_STRIP = 8  # machines of one layer whose ends a thread holds
DIGIT_BITS = 8  # of a pass of the radix select
STATIC_SHARED_BYTES = 10 * 1024  # above what any kernel declares
OPTIONS = ("--std=c++17",)

Fields = dict[str, str]  # the C++ type of each name, in the order of the source

SCALARS: dict[str, np.dtype] = {
    "int": np.dtype(np.int32),
    "unsigned": np.dtype(np.uint32),
    "long long": np.dtype(np.int64),
    "Value": np.dtype(np.int64),
    "Key": np.dtype(np.uint64),
}
ADDRESS = np.dtype(np.uint64)
# The dtype of the array behind each kind of pointer.
ELEMENTS = {
    **SCALARS,
    **dict.fromkeys(("void", "Progress", "Census"), np.dtype(np.uint8)),
    "Candidate": np.dtype(np.uint64),
    "Tally": np.dtype(np.int32),
}
# The C++ type of each dtype that a caller's array may have.
CELLS = {
    f"{prefix}int{bits}": f"{sign} {name}"
    for prefix, sign in (("", "signed"), ("u", "unsigned"))
    for bits, name in ((8, "char"), (16, "short"), (32, "int"), (64, "long long"))
}


def _fields(declarations: str) -> Fields:
    pairs = (declaration.rsplit(" ", 1) for declaration in declarations.split(", "))
    return {name: kind for kind, name in pairs}


STRUCTS = {
    "Batch": _fields("const void* jobs, int* orders, int num_jobs, int count"),
    "Workspace": _fields("void* memory, int values, int times"),
    "NoWaitTables": _fields(
        "const int* first, const void* ranges, const void* lengths, Workspace workspace, int num_jobs, "
        "int sides, int reverse"
    ),
    "RiskMeasure": _fields("const Value* weights, int num_scenarios, int kind, int rank"),
    "ScenarioTables": _fields(
        "const void* times, const void* setups, const void* dates, RiskMeasure blend, Workspace workspace, "
        "int num_jobs, int num_machines, int has_setups"
    ),
    "Share": _fields("int warps, int part, int parts"),
    "Insertion": _fields("int latest"),
    "Walkers": _fields(
        "int* best_orders, Value* best_values, Value* trace, Key seed, long long steps_before, "
        "int rows_before, int steps"
    ),
    "Tabu": _fields(
        "Walkers walkers, long long* free_from, long long shortest, long long longest, int move, int gap"
    ),
    "Annealing": _fields(
        "Walkers walkers, Value* values, const Value* thresholds, int* keys, int move, int gap, int ranked"
    ),
    "Candidate": _fields("Key rank, Key tie"),
    "Descent": _fields("int tried, int failures"),
    "Progress": _fields(
        "Candidate best, Descent descent, int step, int phase, int removed, int part, "
        "int same_head, int same_tail"
    ),
    "Effort": _fields("long long ticks, int parts"),
    "Greedy": _fields(
        "Walkers walkers, int* orders, Value* values, const Value* thresholds, Effort placing, "
        "Effort descending, int removed, int partial, int window"
    ),
    "Table": _fields("const void* words, int quads, int num_jobs, int num_machines"),
    "Nodes": _fields("void* machines, unsigned* free, Value* values, int* ends"),
    "Level": _fields(
        "Table table, Nodes nodes, int* sides, Value cutoff, int num_free, int time_shift, int value_shift"
    ),
    "PricedGuide": _fields(
        "const Value* machine_weights, const Value* prices, Value value_weight, Value front_weight, "
        "int backward"
    ),
    "IdleGuide": _fields("Value base, Value slope"),
    "Census": _fields("Key count, Key highest, Key inverted_lowest"),
    "Shortlist": _fields("Key* keys, int* numbers"),
    "Pool": _fields("Shortlist old, const Key* keys, int num_old, int num_new, int first_number"),
    "Range": _fields("Key low, Key high, int wanted"),
    "Tally": _fields("int below, int inside"),
    "Generation": _fields(
        "int* rows, int* keys, Key seed, int num_jobs, int count, int elite, int mutation, int ranked"
    ),
    "Parents": _fields(
        "const int* rows, const int* keys, const int* ranking, const int* crossovers, long long chance, "
        "int first_pool, int second_pool, int num_crossovers"
    ),
    "Register": _fields("unsigned* slots, int* slot_of, int size"),
    "Strided": _fields(
        "const void* cells, long long offset, long long row_stride, long long position_stride"
    ),
}

# Each kernel's file and parameters. "Search" or "Guide" stands for the last template argument.
KERNELS = {
    "evaluate": ("evaluate.cu", "Batch batch, Value* values"),
    "simulate": ("simulate.cu", "Batch batch, int first, int count, Value* ends"),
    "save_fronts": ("fronts.cu", "Batch batch, void* fronts, int length"),
    "scan": ("scan.cu", "Batch batch, void* fronts, Share share, int move, Value* values"),
    "walk": ("steps.cu", "Batch batch, void* fronts, Search search, int first_step, int last_step"),
    "propose": (
        "steps.cu",
        "Batch batch, void* fronts, Share share, Search search, int step, Candidate* candidates",
    ),
    "commit": (
        "steps.cu",
        "Batch batch, Search search, int step, const Candidate* candidates, int per_order",
    ),
    "anneal": ("anneal.cu", "Batch batch, Annealing rule, int first_step, int last_step"),
    "greedy": (
        "greedy.cu",
        "Batch batch, void* fronts, Greedy rule, Progress* progress, long long budget, int* unfinished",
    ),
    "rank_children": (
        "beam.cu",
        "Level level, Guide guide, int first, int count, int lanes, Key* keys, Census* census",
    ),
    "keep_lowest": (
        "selection.cu",
        "Pool pool, Range range, int passes, int first_stage, int last_stage, int* counts, "
        "Tally* tallies, Shortlist kept",
    ),
    "grow": ("beam.cu", "Level level, const int* chosen, int count, Nodes next, int* trail"),
    "trace_best": (
        "beam.cu",
        "const Value* values, int count, const int* trail, int width, int num_jobs, Value* path",
    ),
    "breed": ("breed.cu", "Generation next, Parents parents, int* places"),
    "register_rows": ("repeats.cu", "Generation next, Register known"),
    "mutate_repeats": ("repeats.cu", "Generation next, Register known, int attempt, int* latest_attempt"),
    "adopt": ("adopt.cu", "Batch batch, Strided given, int* seen_in, int* refused"),
}

# The file of each search that can be a template argument.
SEARCHES = {"Insertion": "insertion.cuh", "Tabu": "tabu.cuh"}


@dataclass(frozen=True)
class Kernel:
    """One instantiation, which is compiled on its own."""

    name: str
    template: tuple[str | int, ...] = ()

    @property
    def expression(self) -> str:
        return f"{self.name}<{', '.join(map(str, self.template))}>" if self.template else self.name

    def parameters(self) -> Fields:
        declared = _fields(KERNELS[self.name][1])
        return {
            name: str(self.template[-1]) if kind in ("Search", "Guide") else kind
            for name, kind in declared.items()
        }

    def files(self) -> list[str]:
        types = _variant_files() | SEARCHES
        return [KERNELS[self.name][0], *(types[w] for w in re.findall(r"\w+", self.expression) if w in types)]


@cache
def record_type(struct: str) -> np.dtype:
    """The NumPy type that is laid out as the struct is."""
    fields = [
        (name, record_type(kind) if kind in STRUCTS else SCALARS.get(kind, ADDRESS))
        for name, kind in STRUCTS[struct].items()
    ]
    return np.dtype(fields, align=True)


def source_of(files: Iterable[str]) -> str:
    """The files and all that they include as one text, since CuPy's cache overlooks included files."""
    texts: dict[str, str] = {}

    def add(name: str) -> None:
        if name not in texts:
            includes, text = _read(name)
            for include in includes:
                add(posixpath.normpath(posixpath.join(posixpath.dirname(name), include)))
            texts[name] = f'#line 1 "{name}"\n{text}'

    for name in files:
        add(name)
    return "".join(texts.values())


@cache
def _variant_files() -> dict[str, str]:
    """The file of each type that a header in `kernels/variants` declares."""
    names = [f"variants/{path.name}" for path in sorted((shipped("kernels") / "variants").glob("*.cuh"))]
    return {
        kind: name for name in names for kind in re.findall(r"(?m)^(?:struct|using) (\w+)", _read(name)[1])
    }


@cache
def _read(name: str) -> tuple[list[str], str]:
    text = (shipped("kernels") / name).read_text(encoding="ascii")  # CuPy writes it in the locale's encoding
    return re.findall(r'^#include "(.+)"$', text, re.M), re.sub(r"(?m)^#(include .*|pragma once)$", "", text)
