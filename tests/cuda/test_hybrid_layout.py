"""The form, widths and limits of a hybrid flow shop on a GPU, and its plans for modelled cards."""

from itertools import product

import numpy as np
import pytest

import gpusched as gs
from gpusched.backends.cuda.device.probe import Card
from gpusched.backends.cuda.launch.layout import Work, lay_out
from gpusched.backends.cuda.launch.plan import SAFE_COST, Override, Planner, descent_work, scan_work
from gpusched.backends.interface import Move
from gpusched.model.problem import make_problem
from gpusched.variants.hybrid.cuda import stand_in
from gpusched.variants.hybrid.decoding import DECODERS
from gpusched.variants.hybrid.samples import sample_hybrid

CARDS = [Card(0, "T4", 75, 40, 64 * 1024), Card(0, "RTX 4090", 89, 128, 99 * 1024)]


@pytest.mark.parametrize(
    ("widths", "options", "resumes"),
    [
        ([4] * 8, {}, True),
        ([4] * 8 + [1], {}, False),
        ([4] * 4, {"unit": 2**32}, True),
        ([4] * 4 + [1], {"unit": 2**32}, False),
        ([4] * 4, {"downtime": True}, True),
        ([4] * 4 + [1], {"downtime": True}, False),
        ([2, 2], {"decoder": "arrival"}, False),
        ([4], {"decoder": "dispatch"}, True),
    ],
)
def test_a_front_that_fits_the_registers_is_resumed_from(widths, options, resumes):
    assert lay_out(sample_hybrid("makespan", 5, widths, **options)).resumes == resumes


def test_a_stand_in_has_the_type_of_its_shop():
    features = [{}, {"setups": True, "downtime": True}]
    for widths, unit, decoder, more in product(
        [[3], [2, 1], [20, 1], [33]], [1, 2**23, 2**32], DECODERS[::2], features
    ):
        problems = [
            sample_hybrid(name, 9, widths, decoder=decoder, unit=unit, **more)
            for name in ("makespan", "late-jobs")
        ]
        for problem in (*problems, problems[1].then_makespan()):
            assert lay_out(stand_in(problem)).shop(True) == lay_out(problem).shop(True)


def test_what_does_not_fit_is_refused_by_name():
    wide = gs.HybridFlowShop(np.ones((1025, 1024), int), [0] * 1024)
    with pytest.raises(gs.BackendError, match="1,048,576 pairs of a job and a machine in a hybrid flow shop"):
        lay_out(make_problem(wide, "makespan"))
    long = gs.HybridFlowShop([[2**57, 1]] + [[1, 1]] * 32)
    assert lay_out(make_problem(long, "makespan")).time_bytes == 8
    with pytest.raises(gs.BackendError, match="ticks of time in a hybrid flow shop of 33 jobs: use the cpu"):
        lay_out(make_problem(long, "makespan", "arrival"))


@pytest.mark.parametrize(("jobs", "is_long"), [(500, False), (5000, True)])
def test_only_a_large_line_could_trip_a_watchdog(jobs, is_long):
    problem = sample_hybrid("tardiness", jobs, [5] * 8, decoder="dispatch", setups=True)
    assert lay_out(problem).has_long_launches == is_long


@pytest.mark.parametrize("card", CARDS, ids=lambda card: card.name)
@pytest.mark.parametrize("decoder", DECODERS)
def test_a_usual_line_fills_a_card_from_shared_memory_in_short_launches(card, decoder):
    layout = lay_out(sample_hybrid("tardiness", 100, [3] * 5, decoder=decoder, setups=True, downtime=True))
    planner = Planner(layout, card, Override())
    assert (layout.time_bytes, layout.staged_bytes(True) < 48 * 1024) == (4, True)
    blocks, _ = planner.grid(planner.warps_per_order(1, planner.step(1, scan_work(layout, Move.INSERT))))
    assert blocks >= 0.8 * card.processors
    assert planner.spread(1, Work(32 * planner.width, 100)).cost <= SAFE_COST
    lanes, warps = planner.walker_block(32)
    work = descent_work(layout, 32, lanes)
    assert planner.turns(planner.width // warps, work, lanes, warps, SAFE_COST).cost <= SAFE_COST
