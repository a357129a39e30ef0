"""Builds the C baselines, and gives them the evaluator's interface."""

import ctypes
import os
import subprocess
import tempfile
from functools import cache
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

import gpusched as gs
from gpusched.variants.hybrid.line import NO_TIME
from gpusched.variants.hybrid.shop import line_of

FLAGS = ["-O3", "-march=native"]

C_OBJECTIVES = ("makespan", "flowtime", "tardiness")  # as baseline.c numbers them
C_DECODERS = ("permutation", "arrival", "dispatch")  # as hybrid.c numbers them
C_NEVER = 2**30  # its time on a machine that a job cannot use


class _Shop(ctypes.Structure):
    _fields_ = (
        ("n", ctypes.c_int32),
        ("m", ctypes.c_int32),
        ("objective", ctypes.c_int32),
        ("times", ctypes.c_void_p),
        ("due", ctypes.c_void_p),
    )


@cache
def _library(name: str) -> ctypes.CDLL:
    with tempfile.TemporaryDirectory() as folder:
        built, source = Path(folder, f"{name}.so"), Path(__file__).with_name(f"{name}.c")
        subprocess.run(
            [os.environ.get("CC", "cc"), *FLAGS, "-shared", "-fPIC", source, "-o", built], check=True
        )
        return ctypes.CDLL(str(built))


class Baseline:
    """Takes C-ordered int32 orders, and runs without the GIL."""

    def __init__(self, shop: gs.FlowShop, objective: str) -> None:
        self._arrays = shop.times.astype(np.int32), np.asarray(shop.due, dtype=np.int32)
        addresses = (array.ctypes.data for array in self._arrays)
        self._shop = _Shop(shop.num_jobs, shop.num_machines, C_OBJECTIVES.index(objective), *addresses)
        self._baseline, self._annealer = _library("baseline"), _library("annealer")

    def evaluate(self, orders: NDArray[np.int32]) -> NDArray[np.int64]:
        return self._call("population", orders, ())

    def scan(self, orders: NDArray[np.int32], move: str) -> NDArray[np.int64]:
        return self._call(f"{move}s", orders, (self._shop.n, self._shop.n))

    def anneal(
        self, start: NDArray[np.int64], key: int, steps: int, tables: NDArray[np.int64]
    ) -> tuple[NDArray[np.int32], int]:
        """The best order of the chain with this key, and how many of its steps were accepted."""
        order, numbers = start.astype(np.int32), (ctypes.c_uint64(key), ctypes.c_int64(steps), len(tables))
        return order, self._annealer.anneal(ctypes.byref(self._shop), order.ctypes, *numbers, tables.ctypes)

    def _call(self, name: str, orders: NDArray[np.int32], shape: tuple[int, ...]) -> NDArray[np.int64]:
        out = np.empty((len(orders), *shape), dtype=np.int64)
        getattr(self._baseline, name)(ctypes.byref(self._shop), len(orders), orders.ctypes, out.ctypes)
        return out


class _SetupShop(ctypes.Structure):
    _fields_ = (
        ("n", ctypes.c_int32),
        ("m", ctypes.c_int32),
        ("times", ctypes.c_void_p),
        ("setups", ctypes.c_void_p),
    )


class BlockingBaseline:
    """Makespan inserts when every machine blocks."""

    def __init__(self, shop: gs.FlowShop) -> None:
        self._times, self._inserts = shop.times.astype(np.int32), _library("blocking").inserts_with_blocking

    def scan(self, orders: NDArray[np.int32], _: str) -> NDArray[np.int64]:
        out = np.empty((*orders.shape, len(self._times)), dtype=np.int64)
        self._inserts(*self._times.shape, self._times.ctypes, len(orders), orders.ctypes, out.ctypes)
        return out


class SetupBaseline:
    """Makespan inserts with setups."""

    def __init__(self, shop: gs.FlowShop) -> None:
        setups = np.pad(shop.setups.transpose(1, 2, 0), ((0, 1), (0, 1), (0, 0)))
        self._arrays = shop.times.astype(np.int32), np.ascontiguousarray(setups, dtype=np.int32)
        self._shop = _SetupShop(
            shop.num_jobs, shop.num_machines, *(array.ctypes.data for array in self._arrays)
        )
        self._inserts = _library("setups").inserts_with_setups

    def scan(self, orders: NDArray[np.int32], _: str) -> NDArray[np.int64]:
        out = np.empty((*orders.shape, self._shop.n), dtype=np.int64)
        self._inserts(ctypes.byref(self._shop), len(orders), orders.ctypes, out.ctypes)
        return out


class ScenarioBaseline:
    """The mean makespan over scenarios [scenario, job, machine]."""

    def __init__(self, times: NDArray[np.integer]) -> None:
        self._times = np.ascontiguousarray(times, dtype=np.int32)
        self._shop = _Shop(*times.shape[1:], C_OBJECTIVES.index("makespan"), self._times.ctypes.data, None)
        self._total = _library("baseline").scenarios
        self._total.restype = ctypes.c_int64

    def evaluate(self, orders: NDArray[np.int32]) -> NDArray[np.float64]:
        count = len(self._times)
        return np.array(
            [self._total(ctypes.byref(self._shop), count, order.ctypes) / count for order in orders]
        )


class _JobShop(ctypes.Structure):
    _fields_ = (
        ("n", ctypes.c_int32),
        ("m", ctypes.c_int32),
        ("machines", ctypes.c_void_p),
        ("offsets", ctypes.c_void_p),
        ("times", ctypes.c_void_p),
    )


class DecoderBaseline:
    """Super-active makespans of a no-wait shop in which every job visits each machine once."""

    def __init__(self, shop: gs.NoWaitJobShop) -> None:
        machines, times = np.array(shop.routes).transpose(2, 0, 1)
        tables = machines, times.cumsum(axis=1) - times, times
        self._arrays = [np.ascontiguousarray(table, dtype=np.int32) for table in tables]
        self._shop = _JobShop(*times.shape, *(array.ctypes.data for array in self._arrays))
        self._decode = _library("decoder").decode

    def evaluate(self, orders: NDArray[np.int32]) -> NDArray[np.int64]:
        out = np.empty(len(orders), dtype=np.int64)
        self._decode(ctypes.byref(self._shop), len(orders), orders.ctypes, out.ctypes)
        return out


class _Line(ctypes.Structure):
    _fields_ = (("numbers", ctypes.c_int32 * 7), ("tables", ctypes.c_void_p * 7))


class HybridBaseline:
    """Makespans of a hybrid flow shop whose times are whole numbers."""

    def __init__(self, shop: gs.HybridFlowShop, decoder: str) -> None:
        line = line_of(shop)
        assert line.horizon < C_NEVER
        stops = [np.r_[each.stops, [[2**31 - 1] * 2]] for each in line.downtime]
        tables = (
            line.firsts,
            np.where(line.times == NO_TIME, C_NEVER, line.times),
            line.release,
            line.families,
            np.pad(line.setups, ((0, 0), (0, 1), (0, 0))).transpose(2, 0, 1),
            np.cumsum([0, *map(len, stops)]),
            np.concatenate(stops),
        )
        self._arrays = [np.ascontiguousarray(table, dtype=np.int32) for table in tables]
        sizes = *line.times.shape, line.num_stages, line.setups.shape[1]
        self._line = _Line(
            (*sizes, C_DECODERS.index(decoder), line.has_setups, line.has_downtime),
            tuple(array.ctypes.data for array in self._arrays),
        )
        self._decode = _library("hybrid").decode

    def evaluate(self, orders: NDArray[np.int32]) -> NDArray[np.int64]:
        out = np.empty(len(orders), dtype=np.int64)
        self._decode(ctypes.byref(self._line), len(orders), orders.ctypes, out.ctypes)
        return out


def baseline_for(shop: gs.FlowShop, objective: str) -> Baseline | SetupBaseline | BlockingBaseline:
    if shop.blocking:
        return BlockingBaseline(shop)
    return Baseline(shop, objective) if shop.setups is None else SetupBaseline(shop)
