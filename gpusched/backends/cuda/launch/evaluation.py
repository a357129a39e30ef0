"""Evaluates orders and their neighbours, into an array on the host or on the device."""

from math import ceil, prod

import numpy as np

from gpusched.backends.cuda.device.gpu import Array
from gpusched.backends.cuda.device.kernels import WARP
from gpusched.backends.cuda.launch.layout import Work
from gpusched.backends.cuda.launch.plan import Plan, scan_work
from gpusched.backends.cuda.launch.shop import DeviceShop
from gpusched.backends.interface import Move
from gpusched.model.numbers.units import Ints


def shape_of_values(orders: Array, move: Move | None) -> tuple[int, ...]:
    count, n = orders.shape
    return (count,) if move is None else (count, n - 1) if move == Move.ADJACENT else (count, n, n)


def write_values(shop: DeviceShop, orders: Array, move: Move | None, out: Ints | Array) -> None:
    """Fills `out` with the orders' values, or given a move with the values of their neighbours."""
    if not out.size:
        return
    gpu, to_host = shop.gpu, isinstance(out, np.ndarray)
    fronts_bytes = 0 if move is None else shop.fronts_bytes

    def allocate(size: int) -> tuple[Array, Array]:
        return gpu.empty(size * fronts_bytes, np.uint8), gpu.empty((size * to_host, *out.shape[1:]), np.int64)

    bytes_per_row = fronts_bytes + prod(out.shape[1:]) * out.itemsize
    for rows, (fronts, staging) in shop.batches(len(orders), bytes_per_row, allocate, looping=move is None):
        values = staging[: rows.stop - rows.start] if to_host else out[rows]
        if move is None:
            _evaluate(shop, orders[rows], values)
        else:
            _scan(shop, orders[rows], move, fronts, values)
        if to_host:
            out[rows] = gpu.download(values)


def evaluation_plan(shop: DeviceShop, count: int) -> Plan:
    """For so many whole orders."""
    return shop.planner.spread(1, Work(count, shop.layout.num_jobs))


def _evaluate(shop: DeviceShop, orders: Array, values: Array) -> None:
    planner, done = shop.planner, 0
    while done < len(orders):
        plan = evaluation_plan(shop, len(orders) - done)
        per_warp = WARP // plan.lanes
        affordable = plan.rounds * shop.sizer.budget("evaluate") // plan.cost
        rounds = min(plan.rounds, max(affordable, planner.width))  # a card that is not full is no quicker
        rows = slice(done, done + rounds * per_warp)
        grid, cost = planner.grid(min(rounds, planner.most_warps)), ceil(plan.cost * rounds / plan.rounds)
        shop.launch("evaluate", (plan.lanes,), grid, orders[rows], cost, mirrored=False, values=values[rows])
        done = rows.stop


def _scan(shop: DeviceShop, orders: Array, move: Move, fronts: Array, values: Array) -> None:
    count, n = orders.shape
    plan = shop.planner.spread(count, scan_work(shop.layout, move))
    warps = shop.planner.warps_per_order(count, plan)
    shop.launch_scan("scan", (), plan, warps, orders, fronts, n, move=move, values=values)
