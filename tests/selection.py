"""A pytest plugin that decides which cases are exhaustive, and which run on the pretend GPU.

Most of the suite's time goes to compiling: each variant, objective, integer width and move has kernels of its
own, and on a GPU so has each number of machines. `make test` takes a sample that has every feature, and
`make exhaustive` takes the rest.

`@pytest.mark.everyday(name=value, other=[value, value])` names the sample of a parametrised test. Several
such marks add up, and a test without one is in the sample whole. Of the backend fixtures' cases, those of
`reference` compile nothing and are always in it, and those of `cuda` only if the mark says `cuda=True`.

`@pytest.mark.one_in(5, name=value)` thins out a cross product that would take CI too long: of the exhaustive
cases that match, every fifth is kept. A step that divides no parameter's count of values meets them all.
GPUSCHED_TEST_ALL=1 keeps every case.
"""

import os
from collections import Counter

import pytest

from tests.cuda.tools import DEVICE_VARIABLE


def parameters_of(item):
    return item.callspec.params if hasattr(item, "callspec") else {}


def backend_of(item):
    """The case's value of the `backend` or `fast_backend` fixture."""
    case = parameters_of(item)
    return case.get("backend", case.get("fast_backend"))


def matches(item, wanted):
    case = parameters_of(item)
    return all(case[name] in (v if isinstance(v, list) else [v]) for name, v in wanted.items())


def is_thinned_out(item, met):
    """`met` counts each test's matching cases so far."""
    mark = item.get_closest_marker("one_in")
    if not mark or os.environ.get("GPUSCHED_TEST_ALL") or is_everyday(item) or not matches(item, mark.kwargs):
        return False
    met[item.function, backend_of(item)] += 1
    return met[item.function, backend_of(item)] % mark.args[0] != 1


def is_everyday(item):
    backend = backend_of(item)

    def takes(cuda=False, **wanted):
        return matches(item, wanted) and (cuda or backend != "cuda")

    samples = [mark.kwargs for mark in item.iter_markers("everyday")] or [{}]
    return backend == "reference" or any(takes(**sample) for sample in samples)


@pytest.hookimpl(tryfirst=True)  # before -m reads the marks
def pytest_collection_modifyitems(items):
    met = Counter()
    items[:] = [item for item in items if not is_thinned_out(item, met)]
    for item in items:
        if not is_everyday(item):
            item.add_marker("exhaustive")
        if backend_of(item) == "cuda" or "on_device" in item.path.parts:
            item.add_marker("device")


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport(item):
    """The pretend GPU lacks nothing, so there a skip is a failure unless it is for missing data."""
    report = yield
    pretending = os.environ.get(DEVICE_VARIABLE) and item.get_closest_marker("device")
    if pretending and report.skipped and "needs ../shared/" not in str(report.longrepr):
        report.outcome, report.longrepr = "failed", f"Skipped on the pretend GPU: {report.longrepr}"
    return report
