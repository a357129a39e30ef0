"""The kernels as the host sees them: their source, and the types that they take.

CuPy checks no argument, so `Gpu.prepare` checks each against the declarations that are read here from the
source in `kernels/`. A test compares this reading with the C++ compiler's.

A struct that the host fills must stand at the top level of its file, and have only integers, pointers and
other such structs as members.
"""

import posixpath
import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from functools import cache

import numpy as np

from gpusched.support.resources import shipped

WARP = 32
MAX_WARPS = 8  # in a block
QUAD = 16  # bytes in the widest load
DIGIT_BITS = 8  # of a pass of the radix select
FAN_IN = 32  # sorted runs that a pass of the merge sort joins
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
# The dtype of the array behind each kind of pointer.
ELEMENTS = {
    **SCALARS,
    **dict.fromkeys(("void", "Progress", "Intake"), np.dtype(np.uint8)),
    "Candidate": np.dtype(np.uint64),
    "Extent": np.dtype(np.int32),
    "Tally": np.dtype(np.int32),
}
# The C++ type of each dtype that a caller's array may have.
CELLS = {
    f"{prefix}int{bits}": f"{sign} {name}"
    for prefix, sign in (("", "signed"), ("u", "unsigned"))
    for bits, name in ((8, "char"), (16, "short"), (32, "int"), (64, "long long"))
}


def _fields(declarations: Iterable[str]) -> Fields:
    """Reads declarations such as `const int* rows` and `int low, high`."""
    fields: Fields = {}
    for declaration in declarations:
        first, *others = declaration.strip().split(", ")
        kind, _, name = first.rpartition(" ")
        fields |= dict.fromkeys((name, *others), kind)
    return fields


def _find(pattern: str) -> Iterator[tuple[str, ...]]:
    """The file's name and the groups, for each match at the start of a line, with comments left out."""
    for file, text in _SOURCES.items():
        for match in re.finditer(f"(?ms)^{pattern}", re.sub(r" *//.*", "", text)):
            yield file, *match.groups("")


_SOURCES = {  # ASCII, because CuPy writes the source out in the locale's encoding
    path.relative_to(shipped("kernels")).as_posix(): path.read_text(encoding="ascii")
    for path in sorted(shipped("kernels").rglob("*.cu*"))
}
_FILE_OF_TYPE = {name: file for file, name in _find(r"(?:struct|using) (\w+) [{:=]")}
# The data members of each struct that is no template: its lines that are indented once and are no method's.
STRUCTS = {
    name: _fields(re.findall(r"(?m)^  (?!static |using )(\w[^(\n]*);$", body))
    for _, name, body in _find(r"(?<!>\n)struct (\w+) \{\n(.*?)^\};")
}
# Each kernel's file, template parameters and parameters.
KERNELS = {
    name: (file, re.findall(r"\w+ (\w+)", template), _fields(parameters.split(",")))
    for file, template, name, parameters in _find(r"(?:template <([^>]*)>\n)?KERNEL (\w+)\((.*?)\)")
}


@dataclass(frozen=True)
class Kernel:
    """One instantiation, which is compiled on its own."""

    name: str
    template: tuple[str | int, ...] = ()

    @property
    def expression(self) -> str:
        return f"{self.name}<{', '.join(map(str, self.template))}>" if self.template else self.name

    def parameters(self) -> Fields:
        _, placeholders, declared = KERNELS[self.name]
        given = dict(zip(placeholders, self.template, strict=True))
        return {name: str(given.get(kind, kind)) for name, kind in declared.items()}

    def files(self) -> list[str]:
        """The kernel's own file, and those that declare its template arguments."""
        types = [word for word in re.findall(r"\w+", self.expression) if word in _FILE_OF_TYPE]
        return [KERNELS[self.name][0], *(_FILE_OF_TYPE[name] for name in types)]


@cache
def dtype_of(kind: str) -> np.dtype:
    """The NumPy type that is laid out as a C++ integer, pointer or struct is."""
    if kind in STRUCTS:
        return np.dtype([(name, dtype_of(member)) for name, member in STRUCTS[kind].items()], align=True)
    return np.dtype(np.uint64) if kind.endswith("*") else SCALARS[kind]


def source_of(files: Iterable[str]) -> str:
    """The files and all that they include as one text, since CuPy's cache overlooks included files."""
    texts: dict[str, str] = {}

    def add(name: str) -> None:
        if name not in texts:
            for include in re.findall(r'(?m)^#include "(.+)"$', _SOURCES[name]):
                add(posixpath.normpath(posixpath.join(posixpath.dirname(name), include)))
            text = re.sub(r"(?m)^#(include .*|pragma once)$", "", _SOURCES[name])
            texts[name] = f'#line 1 "{name}"\n{text}'

    for name in files:
        add(name)
    return "".join(texts.values())
