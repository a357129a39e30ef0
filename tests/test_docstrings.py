"""Every public name is described in full, and its examples give what they show."""

import doctest
import inspect
import re
from dataclasses import fields, is_dataclass
from functools import cached_property
from pathlib import Path

import pytest

import gpusched as gs

EXPORTED = {name: getattr(gs, name) for name in gs.__all__}
MEMBERS = {
    f"{name}.{key}": member
    for name, owner in EXPORTED.items()
    if inspect.isclass(owner)
    for key, member in inspect.getmembers(owner)
    if not key.startswith("_")
    and (inspect.isfunction(member) or isinstance(member, property | cached_property))
}
PUBLIC = EXPORTED | MEMBERS
RECORDS = [name for name, each in EXPORTED.items() if is_dataclass(each)]
ERRORS = [name for name, each in EXPORTED.items() if inspect.isclass(each) and issubclass(each, Exception)]
CALLED = [name for name, each in PUBLIC.items() if callable(each) and name not in RECORDS + ERRORS]


def described(name, section):
    """The entries of a NumPy-style section that have a description below them."""
    parts = re.split(r"^(\w+)\n-+\n", inspect.getdoc(PUBLIC[name]), flags=re.MULTILINE)
    text = dict(zip(parts[1::2], parts[2::2], strict=True)).get(section, "")
    return re.findall(r"^\**(\S.*)\n    \S", text, re.MULTILINE)


def test_every_public_name_has_a_docstring():
    assert [name for name, each in PUBLIC.items() if not each.__doc__] == []


def test_the_api_page_lists_every_public_name_with_its_source():
    page = (Path(__file__).parents[1] / "docs" / "api.md").read_text(encoding="utf-8")
    listed = re.findall(r"^- \[`(\w+)`\]\(\.\./(.+)\.py\)", page, re.MULTILINE)
    assert {(name, each.__module__.replace(".", "/")) for name, each in EXPORTED.items()} <= set(listed)


@pytest.mark.parametrize("name", CALLED)
def test_a_call_is_described_in_full(name):
    signature = inspect.signature(PUBLIC[name])
    assert described(name, "Parameters") == [each for each in signature.parameters if each != "self"]
    assert bool(described(name, "Returns")) == (signature.return_annotation is not None)
    assert described(name, "Raises")
    assert ">>> " in PUBLIC[name].__doc__


@pytest.mark.parametrize("name", RECORDS)
def test_every_field_is_described(name):
    public = [field.name for field in fields(PUBLIC[name]) if not field.name.startswith("_")]
    assert described(name, "Attributes") == public


@pytest.mark.slow
@pytest.mark.parametrize("name", [name for name, each in PUBLIC.items() if ">>> " in (each.__doc__ or "")])
def test_the_example_gives_what_it_shows(name, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    example = doctest.DocTestParser().get_doctest(PUBLIC[name].__doc__, {}, name, None, 0)
    assert doctest.DocTestRunner(verbose=False).run(example).failed == 0
