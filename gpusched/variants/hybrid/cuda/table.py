"""Packs a hybrid flow shop into the one table that `kernels/variants/hybrid_line.cuh` reads."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from gpusched.backends.cuda.device.kernels import QUAD, dtype_of
from gpusched.backends.cuda.launch.costs import rule_word
from gpusched.backends.cuda.launch.layout import as_bytes, require_at_most, rounded_up
from gpusched.model.numbers.units import Ints
from gpusched.model.problem import Problem
from gpusched.variants.hybrid.line import NO_FAMILY, Line
from gpusched.variants.hybrid.variant import hybrid_of

MAX_ENTRIES = 2**28  # in one part of the table, so that 32 bits index all of it


def table_of(problem: Problem, time_bytes: int) -> NDArray[np.uint8]:
    line, horizon = hybrid_of(problem).line, problem.horizon
    changes = line.setups if line.has_setups else line.setups[:, :1, :1]
    machines, families, _ = changes.shape
    require_at_most(changes.size, MAX_ENTRIES, "setup times in a hybrid flow shop")
    row = families * machines
    jobs = _jobs(problem, line, row, time_bytes)
    prepared = np.where(line.prepared == NO_FAMILY, families, line.prepared)
    setups = np.zeros((families + 1, families, machines), f"i{time_bytes}")
    setups[:-1] = np.minimum(changes, horizon).transpose(1, 2, 0)  # a longer one is never made
    stops, buckets, bits = _stops(line, horizon, never=2 ** (8 * time_bytes - 1) - 1)

    header = np.zeros(1, dtype_of("LineHeader"))
    parts: dict[str, NDArray[Any]] = {
        "firsts": as_bytes(line.firsts, 4),
        "initial": as_bytes(np.column_stack((line.available, prepared * row)), time_bytes),
        "setups": setups,
        "stops": _in_quads(as_bytes(stops, time_bytes)),
        "buckets": as_bytes(buckets, 4),
    }
    pieces = [_in_quads(part.ravel().view(np.uint8)) for part in (header, jobs, *parts.values())]
    _, *starts, quads = np.cumsum([len(piece) // QUAD for piece in pieces]).tolist()
    sizes = {
        "quads": quads,
        "job_quads": jobs.shape[1] // QUAD,
        "num_jobs": line.num_jobs,
        "num_stages": line.num_stages,
        "rule": rule_word(problem),
        "num_buckets": buckets.shape[1] - 1,
        "bucket_bits": bits,
    }
    for name, number in (sizes | dict(zip(parts, starts, strict=True))).items():
        header[name] = number
    return np.concatenate([_in_quads(header.view(np.uint8)), *pieces[1:]])


def _in_quads(rows: NDArray[np.uint8]) -> NDArray[np.uint8]:
    """With zeros that fill the last axis up to whole quads."""
    padding = rounded_up(rows.shape[-1], QUAD) - rows.shape[-1]
    return np.pad(rows, [(0, 0)] * (rows.ndim - 1) + [(0, padding)])


def _jobs(problem: Problem, line: Line, row: int, time_bytes: int) -> NDArray[np.uint8]:
    """A row for each. An odd number of quads spreads the rows over the banks of shared memory."""
    has_work = line.visits.any(axis=1)  # a job that has none does not count
    weights = problem.weights * has_work
    # Without a weight, a job's lateness need not fit 64 bits.
    dates = np.column_stack((problem.targets * (weights > 0), weights, line.release * has_work))
    family = np.outer(line.families, (row, line.num_machines))
    rows = _in_quads(np.hstack((as_bytes(dates, 8), as_bytes(family, 4), as_bytes(line.times, time_bytes))))
    return np.pad(rows, ((0, 0), (0, QUAD - rows.shape[1] % (2 * QUAD))))


def _stops(line: Line, horizon: int, never: int) -> tuple[Ints, Ints, int]:
    """Rows (start, end, downtime before); each bucket's first stop, by machine; and a bucket's bits."""
    stops = [np.minimum(each.stops[each.starts < horizon], horizon) for each in line.downtime]
    most, latest = max(map(len, stops)), max(int(own.max(initial=0)) for own in stops)
    require_at_most(most, MAX_ENTRIES // (4 * len(stops)), "stops of one machine in such a shop")
    bits = (latest // (2 * most + 1)).bit_length()
    edges = np.arange((latest >> bits) + 2) << bits
    rows, buckets, first = [], [], 0
    for own in stops:
        lost = np.r_[0, np.cumsum(own[:, 1] - own[:, 0])]
        rows.append(np.column_stack((np.r_[own, [[never, never]]], lost)))
        buckets.append(first + np.searchsorted(own[:, 1], edges, "right"))
        first += len(lost)
    return np.concatenate(rows), np.array(buckets), bits
