"""How many walkers, or orders of a population, fill the card.

CUDA says how many blocks of a kernel are resident, which is to say that they run at once. Walkers beyond that
would wait for a second wave, and so double the time of every step.
"""

from math import ceil

from gpusched.backends.cuda.device.kernels import MAX_WARPS, WARP, Kernel
from gpusched.backends.cuda.launch.evaluation import evaluation_plan
from gpusched.backends.cuda.launch.plan import LAUNCH_COST, scan_work
from gpusched.backends.cuda.launch.shop import DeviceShop
from gpusched.backends.interface import AnnealingRule, GreedyRule, HeatBathRule, Rule, TabuRule

WORTHWHILE_COST = 16 * LAUNCH_COST  # a step or a generation of this cost outweighs its launches
CHILDREN_PER_WARP = 4  # of `breed`; that leaves a warp of `evaluate` for every scheduler
MOST_POSITIONS = 2**22  # in a population, since the host makes and checks the first one


def rows_to_fill(shop: DeviceShop, rule: Rule) -> int:
    if isinstance(rule, GreedyRule):
        lanes, warps = shop.planner.walker_block(min(rule.window, shop.layout.num_jobs))
        return min(shop.resident_blocks("greedy", (lanes,), warps), shop.most_rows(shop.fronts_bytes))
    if isinstance(rule, TabuRule):
        return min(_tabu_walkers(shop, rule), shop.most_rows(shop.fronts_bytes))
    if isinstance(rule, AnnealingRule | HeatBathRule):
        # A chain meets no barrier, so more warps than keep the schedulers busy would only slow each other.
        kernel = "anneal" if isinstance(rule, AnnealingRule) else "heat_bath"
        blocks = shop.resident_blocks(kernel, (shop.planner.chains(1).lanes,), MAX_WARPS, mirrored=False)
        return min(blocks * MAX_WARPS, shop.planner.width)
    return _population(shop)


def _tabu_walkers(shop: DeviceShop, rule: TabuRule) -> int:
    """A walker for each resident block, or fewer if their steps are long enough to spread over the card."""
    planner, work = shop.planner, scan_work(shop.layout, rule.move)
    plan = planner.quickest_in_blocks(planner.width, work)
    waves = ceil(WORTHWHILE_COST / shop.layout.round_cost(work, plan.lanes))
    spread = max(1, waves * planner.width // plan.rounds)
    if spread < shop.gpu.card.processors and not planner.step(spread, work).fused:
        return spread
    return shop.resident_blocks("walk", (plan.lanes, "Tabu"), planner.block_warps(plan))


def _population(shop: DeviceShop) -> int:
    gpu, n = shop.gpu, shop.layout.num_jobs
    rows = CHILDREN_PER_WARP * MAX_WARPS * gpu.resident_blocks(Kernel("breed"), MAX_WARPS)
    rows = min(rows, MOST_POSITIONS // n)
    while (plan := evaluation_plan(shop, rows)).cost > WORTHWHILE_COST and plan.rounds > shop.planner.width:
        rows //= 2
    even = 2 * WARP * gpu.card.processors  # gives each multiprocessor the same block of `evaluate`
    return rows - rows % even or rows
