"""Scenarios in the form that `scenario_shop.cuh` and `scenario_joins.cuh` in `kernels/variants` read."""

from collections.abc import Iterator
from dataclasses import dataclass
from math import ceil
from typing import TYPE_CHECKING, Any

import numpy as np

from gpusched.backends.cuda.device.kernels import QUAD, WARP
from gpusched.backends.cuda.launch.costs import rule_type, rule_word
from gpusched.backends.cuda.launch.layout import (
    INT32_MAX,
    THREAD_OVERHEAD,
    TYPE_NAMES,
    Sample,
    WholeLayout,
    Work,
    as_bytes,
    bytes_for,
    require_at_most,
    rounded_up,
)
from gpusched.model.numbers.units import Ints
from gpusched.model.problem import Problem
from gpusched.variants.permutation.samples import sample_objective
from gpusched.variants.uncertain.samples import sample_scenarios
from gpusched.variants.uncertain.variant import RiskMeasure, Scenarios, scenarios_of

if TYPE_CHECKING:  # they import CuPy
    from gpusched.backends.cuda.backend import CudaBackend
    from gpusched.backends.cuda.device.orders import DeviceOrders

# One order cannot be split between launches, so no thread may have much to do for it.
MAX_OPERATIONS = 2**20
MAX_CELLS = 2**25  # in all scenarios
MOST_CELLS_FOR_A_THREAD = 2**18

SCENARIO_STRIP = 8  # machines whose ends a thread holds in registers
CELL_COST = 4  # every time comes from global memory
FEWEST_FOR_A_WARP = WARP // 2  # scenarios; a thread takes fewer in turn, unless the shop is huge


@dataclass(frozen=True, eq=False)
class ScenarioLayout(WholeLayout):
    struct = "ScenarioTables"

    problem: Problem
    scenarios: Scenarios

    @property
    def teams(self) -> tuple[int, ...]:
        few = len(self.scenarios) < FEWEST_FOR_A_WARP and self.scenarios.times.size <= MOST_CELLS_FOR_A_THREAD
        return (1,) if few else (WARP,)

    @property
    def front_bytes(self) -> int:
        cells = self.joins * (self.problem.num_machines + 1) * len(self.scenarios)
        return QUAD + rounded_up(cells * self.time_bytes, QUAD)

    def shop(self, staged: bool) -> str:
        time = TYPE_NAMES[self.time_bytes]
        return (
            f"JoinedScenarios<{time}>"
            if self.joins
            else f"SummedScenarios<{time}, {rule_type(self.problem)}>"
        )

    def round_cost(self, work: Work, lanes: int) -> int:
        machines = self.problem.num_machines
        per_machine = work.passes * CELL_COST * (1 if self.problem.setups is None else 2)
        per_job = machines * per_machine + ceil(machines / SCENARIO_STRIP) * THREAD_OVERHEAD
        return ceil(len(self.scenarios) / lanes) * max(1, work.positions) * per_job

    def workspace(self) -> dict[str, int]:
        own_scenarios, machines = ceil(len(self.scenarios) / self.teams[0]), self.problem.num_machines
        between_strips = self.num_jobs if machines > SCENARIO_STRIP else 0
        heads = own_scenarios * (machines + 1) if self.joins else 0
        return {
            "values": own_scenarios if self.scenarios.blend == RiskMeasure.RANK else 0,
            "times": rounded_up(max(between_strips, heads), 2),
        }

    def fields(self) -> dict[str, Any]:
        problem, scenarios = self.problem, self.scenarios
        # Without a weight, a job's lateness need not fit 64 bits.
        targets = problem.targets * (problem.weights > 0)
        dates = np.column_stack((problem.release, targets, problem.weights, problem.ticks.setup_rows))
        setups = () if problem.setups is None else problem.setups.transpose(1, 2, 0)
        return {
            "times": as_bytes(scenarios.times.transpose(1, 2, 0), self.time_bytes),
            "setups": as_bytes(setups, self.time_bytes),
            "dates": as_bytes(dates, 8),
            "measure": {
                "weights": scenarios.weights.astype(np.int64),
                "num_scenarios": len(scenarios),
                "kind": scenarios.blend,
                "rank": scenarios.rank,
            },
            "num_machines": problem.num_machines,
            "num_families": len(setups),
            "rule": rule_word(problem),
        }


def layout_of(problem: Problem) -> ScenarioLayout:
    scenarios = scenarios_of(problem)
    require_at_most(problem.times.size, MAX_OPERATIONS, "operations with uncertain times")
    require_at_most(scenarios.times.size, MAX_CELLS, "times in all scenarios together")
    time_bytes, sums = bytes_for(problem.horizon), not problem.objective.is_makespan
    return ScenarioLayout(problem.num_jobs, time_bytes, sums, not sums, problem, scenarios)


def simulate(backend: "CudaBackend", orders: "DeviceOrders") -> Ints:
    """When each job of one order ends in each scenario, as [scenario, job]."""
    shop, order, num_scenarios = backend.shop, orders.array, len(scenarios_of(backend.problem))
    n = order.shape[1]
    ends = np.empty((num_scenarios, n), np.int64)

    def allocate(warps: int) -> Any:
        return shop.gpu.empty(n * min(warps * WARP, num_scenarios), np.int64)

    # A row of a batch is the 32 scenarios of one warp.
    for warps, room in shop.batches(ceil(num_scenarios / WARP), n * WARP * ends.itemsize, allocate):
        own = ends[warps.start * WARP : warps.stop * WARP]
        part, grid = room[: own.size], shop.planner.grid(warps.stop - warps.start)
        shop.launch("simulate", (), grid, order, first=warps.start * WARP, count=len(own), ends=part)
        own[:] = shop.gpu.download(part).reshape(n, -1).T
    return ends


def samples() -> Iterator[Sample]:
    many = sample_scenarios("makespan", 4, 2, WARP + 1, RiskMeasure.RANK, released=True, setups=100)
    yield Sample("a quantile of the makespan over scenarios", many, WARP, False)
    normal = sample_scenarios("tardiness", 5, 9, 2, RiskMeasure.ROOT)
    yield Sample("tardiness with normal times", normal, 1, False)


def stand_in(problem: Problem) -> Problem:
    """The kernels depend on no size, so this small shop runs the same ones as the problem."""
    objective = sample_objective(problem)
    count = WARP + 1 if WARP in layout_of(problem).teams else 3
    options = {"released": True, "setups": 100, "unit": 1 if problem.horizon <= INT32_MAX else 2**32}
    measure = scenarios_of(problem).blend
    return sample_scenarios(objective, 4, SCENARIO_STRIP + 1, count, measure, **options)
