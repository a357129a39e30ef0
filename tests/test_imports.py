"""Imports point one way, as docs/architecture.md says."""

import ast
from pathlib import Path

import pytest

import gpusched

PACKAGE = Path(gpusched.__file__).parent
EVERYWHERE = {"errors", "resources", "model"}
MAY_IMPORT = {
    "model": set(),
    "backends": set(),
    "search": {"backends"},
    "study": {"backends", "search", "files", "report"},
    "files": set(),
    "report": set(),
}


def imported(path):
    for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
        if isinstance(node, ast.ImportFrom):
            yield from (f"{node.module}.{name.name}" for name in node.names)
        elif isinstance(node, ast.Import):
            yield from (f"{name.name}." for name in node.names)


@pytest.mark.parametrize("folder", MAY_IMPORT)
def test_a_folder_imports_only_from_those_below_it(folder):
    paths = list((PACKAGE / folder).rglob("*.py"))
    used = {name.split(".")[1] for path in paths for name in imported(path) if name.startswith("gpusched.")}
    assert {folder} <= used <= {folder} | EVERYWHERE | MAY_IMPORT[folder]
