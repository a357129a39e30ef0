"""Imports point one way, as docs/architecture.md says."""

import ast
import re
from pathlib import Path

import pytest

import gpusched

PACKAGE = Path(gpusched.__file__).parent
EVERYWHERE = {"errors", "support", "model"}
MAY_IMPORT = {
    "model": set(),
    "backends": set(),
    "variants": {"backends", "search"},
    "search": {"backends", "variants"},
    "study": {"backends", "variants", "search", "files", "report"},
    "files": {"variants"},
    "report": {"variants"},
}
FORMS = {"reference", "cpu", "cuda", "search"}  # the parts of a variant that are imported only when used


def imported(path):
    for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
        if isinstance(node, ast.ImportFrom):
            yield from (f"{node.module}.{name.name}" for name in node.names)
        elif isinstance(node, ast.Import):
            yield from (f"{name.name}." for name in node.names)


def imported_by(paths):
    names = {name for path in paths for name in imported(path) if name.startswith("gpusched.")}
    assert names
    return names


def parts(path):
    return set(path.relative_to(PACKAGE).with_suffix("").parts)


@pytest.mark.parametrize("folder", MAY_IMPORT)
@pytest.mark.slow
def test_a_folder_imports_only_from_those_below_it(folder):
    names = imported_by((PACKAGE / folder).rglob("*.py")) - {"gpusched.variants"}  # to list its folders
    assert {name.split(".")[1] for name in names} <= {folder} | EVERYWHERE | MAY_IMPORT[folder]


def test_a_variants_rules_need_no_backend_and_no_search():
    rules = [path for path in (PACKAGE / "variants").rglob("*.py") if not parts(path) & FORMS]
    assert {name.split(".")[1] for name in imported_by(rules)} <= EVERYWHERE | {"variants"}


def test_a_search_knows_no_backend():
    searches = [
        path for path in PACKAGE.rglob("*.py") if "search" in parts(path) and "backends" not in parts(path)
    ]
    assert not [name for name in imported_by(searches) if re.search(r"\.(cpu|cuda|reference)\.", name)]
    assert not [
        path
        for path in searches
        if re.search(r"""name\s*(==|!=|in)\s*\(?"(cpu|cuda|ref)""", path.read_text("utf-8"))
    ]
