"""Every kernel compiles for every target through CuPy's NVRTC path, and keeps its front in registers."""

import pytest

from gpusched.backends.cuda.beam.tree import tree_of
from gpusched.backends.cuda.device.kernels import KERNELS, MAX_WARPS, STATIC_SHARED_BYTES, WARP, Kernel
from gpusched.backends.cuda.launch.layout import lay_out
from gpusched.model.problem import make_problem
from gpusched.variants.hybrid.samples import sample_hybrid
from gpusched.variants.no_wait.samples import sample_no_wait
from gpusched.variants.permutation.samples import sample_problem
from gpusched.variants.uncertain.samples import sample_scenarios
from gpusched.variants.uncertain.variant import RiskMeasure
from tests.cuda.binaries import (
    SHOPLESS_KERNELS,
    TARGETS,
    beam_kernels,
    compile_kernels,
    compile_source,
    inner_loops,
    instructions_per_cell,
    shop_kernels,
)
from tests.cuda.tools import require_tools
from tests.shops import random_shop

require_tools()

pytestmark = pytest.mark.slow

REGISTERS_PER_BLOCK = 65536


def kernels_for(objective, machines, *, staged, **options):
    return shop_kernels(lay_out(sample_problem(objective, 9, machines, **options)), staged)


def some_kernels(wanted, problem):
    """Those with these names and teams."""
    kernels = shop_kernels(lay_out(problem), staged=False)
    chosen = [kernel for kernel in kernels if (kernel.name, *kernel.template[1:]) in wanted]
    assert len(chosen) == len(wanted)
    return chosen


def setups_kernels(wanted, objective, machines, **options):
    """Of a shop with setups and no-idle machines."""
    return some_kernels(wanted, sample_problem(objective, 9, machines, no_idle=True, **options))


def crowded_hybrid(widths, **options):
    return sample_hybrid("max-tardiness", 3, widths, setups=True, downtime=True, **options)


# Each goal, width and memory, at the sizes that press hardest on the registers.
GROUPS = {
    "no shop": SHOPLESS_KERNELS,
    "beams": [
        kernel
        for objective in ("makespan", "flowtime", "max-tardiness")
        for unit in (1, 2**32)
        for kernel in beam_kernels(tree_of(sample_problem(objective, 9, 5, unit=unit)), staged=unit == 1)
    ],
    "makespan, 500 machines": kernels_for("makespan", 500, staged=False),
    "releases, 60 machines": kernels_for("makespan", 60, staged=True, released=True),
    "releases in 64 bits, 32 machines": kernels_for("makespan", 32, staged=False, released=True, unit=2**32),
    "sums in 64 bits, 60 machines": kernels_for("tardiness", 60, staged=False, weight=2**20),
    "a rule in 64 bits, 60 machines": kernels_for("max-tardiness", 60, staged=False, weight=2**20),
    "setups and a rule in 64 bits, 32 machines": setups_kernels(
        {("greedy", 1)}, "max-tardiness", 32, setups=999, weight=2**20
    ),
    "all in 64 bits, 60 machines": kernels_for("flowtime", 60, staged=True, unit=2**32),
    # Between them these three have each kernel and each team. `bench/kernel_report --spills` has them all.
    "setups, 32 machines": setups_kernels(
        {("scan", 1), ("walk", 1, "Tabu"), ("evaluate", 1)}, "makespan", 32, setups=999
    ),
    "setups, all in 64 bits, 60 machines": setups_kernels(
        {("save_fronts",), ("anneal", WARP), ("propose", WARP, "Insertion")}, "flowtime", 60, setups=2**32
    ),
    "setups and sums in 64 bits, 32 machines": setups_kernels(
        {("greedy", 1), ("heat_bath", 1)}, "tardiness", 32, setups=999, weight=2**20
    ),
    "blocking, 32 machines": [
        kernel
        for objective, longest in (("makespan", 999), ("tardiness", 99))
        for kernel in some_kernels(
            {("scan", 1), ("greedy", 1)},
            make_problem(random_shop(0, 9, 32, longest=longest, blocking="some", setups=True), objective),
        )
    ],
    "families, 32 machines": [
        kernel
        for objective, rule in (("makespan", {"blocking": "some"}), ("tardiness", {"no_idle": True}))
        for kernel in some_kernels(
            {("greedy", 1)}, make_problem(random_shop(0, 9, 32, longest=999, families=4, **rule), objective)
        )
    ],
    "beams with blocking": beam_kernels(
        tree_of(make_problem(random_shop(0, 9, 5, blocking="all"), "makespan")), staged=True
    ),
    # Likewise. In 64 bits, which take the most registers; the size of the shop is no part of these kernels.
    "no-wait": [
        *some_kernels({("evaluate", 1), ("greedy", WARP)}, sample_no_wait(3, 3, unit=2**32)),
        *some_kernels({("walk", 1, "Tabu")}, sample_no_wait(3, 3, chained=True, unit=2**32)),
    ],
    "hybrid": [
        *some_kernels({("scan", 1)}, sample_hybrid("tardiness", 3, [3] * 5, setups=True)),
        *some_kernels({("evaluate", 1)}, crowded_hybrid([2, 2], decoder="dispatch", unit=2**32)),
    ],
    "hybrid, 32 machines": some_kernels(
        {("greedy", 1)}, sample_hybrid("max-tardiness", 3, [4] * 8, setups=True)
    ),
    "hybrid, 16 machines in 64 bits": some_kernels({("greedy", 1)}, crowded_hybrid([16], unit=2**32)),
    "scenarios": [
        *some_kernels(
            {("greedy", WARP)}, sample_scenarios("makespan", 3, 3, WARP, RiskMeasure.SUM, unit=2**32)
        ),
        *some_kernels(
            {("simulate",), ("anneal", 1)}, sample_scenarios("flowtime", 3, 3, 3, RiskMeasure.SUM, unit=2**32)
        ),
    ],
}
EVERYDAY_GROUPS = [
    "no shop",
    "beams",
    "makespan, 500 machines",
    "setups, 32 machines",
    "blocking, 32 machines",
    "no-wait",
    "hybrid",
    "scenarios",
]


def test_the_everyday_groups_cover_every_kernel():
    assert {kernel.name for group in EVERYDAY_GROUPS for kernel in GROUPS[group]} == set(KERNELS)


@pytest.mark.parametrize("target", TARGETS)
@pytest.mark.parametrize("group", GROUPS)
@pytest.mark.everyday(target=89, group=EVERYDAY_GROUPS)
def test_kernels_compile_without_spills(group, target):
    _, usages = compile_kernels(GROUPS[group], target)
    assert [kernel.expression for kernel, usage in usages.items() if usage.local_bytes] == []
    assert max(usage.shared_bytes for usage in usages.values()) <= STATIC_SHARED_BYTES
    assert max(usage.registers for usage in usages.values()) * MAX_WARPS * WARP <= REGISTERS_PER_BLOCK


def test_a_front_that_does_not_fit_the_registers_is_noticed():
    source = """
    __global__ void crowded(int* data, int count) {
      int front[300] = {};
      for (int job = 0; job < count; job++) {
        #pragma unroll
        for (int k = 1; k < 300; k++) front[k] = max(front[k], front[k - 1]) + data[job + k];
      }
      data[threadIdx.x] = front[299];
    }"""
    _, usages = compile_source(source, [Kernel("crowded")], 89)
    assert usages[Kernel("crowded")].local_bytes > 0


@pytest.mark.parametrize("staged", [True, False], ids=["shared", "global"])
def test_the_inner_loops_stay_lean(staged):
    """Two instructions are a cell's own. Reading the times one by one would add most of a third."""
    shop = lay_out(sample_problem("makespan", 9, 20)).shop(staged)
    limits = {Kernel("evaluate", (shop, 1)): 2.7, Kernel("scan", (shop, 1)): 3.0}
    cubin, usages = compile_kernels(list(limits), 89)
    loops = inner_loops(cubin)
    for kernel, limit in limits.items():
        assert 2 < max(instructions_per_cell(loops[usages[kernel].symbol], 20)) <= limit
