"""The presets `setups-ts-insert` and `setups-ts-swap`, step by step and as a user runs them."""

import numpy as np
import pytest

import gpusched as gs
from gpusched.backends.interface import Move
from gpusched.backends.stopwatch import Stopwatch
from gpusched.model.problem import make_problem
from gpusched.search.algorithms.blocks import Blocks
from gpusched.search.algorithms.critical_path import critical_path
from gpusched.search.run import Run
from tests import oracle
from tests.search.outcomes import outcome
from tests.shops import RULES, random_shop

pytestmark = pytest.mark.slow

SHOP = random_shop(1, 14, 4, extras=False, setups=True, no_idle=True)
MOVES = ["insert", "swap"]


@pytest.fixture
def valued(monkeypatch):
    """Gathers the orders that each iteration has valued."""
    batches, evaluate = [], Run.evaluate

    def spy(run, orders, iteration):
        batches.append(orders.tolist())
        return evaluate(run, orders, iteration)

    monkeypatch.setattr(Run, "evaluate", spy)
    return batches


@pytest.mark.parametrize("choice", ["value", "bound"])
@pytest.mark.parametrize("tenure", [3, 100])
@pytest.mark.parametrize("move", MOVES)
def test_each_step_makes_the_chosen_move_of_a_job_that_is_not_tabu(valued, move, tenure, choice):
    parameters = {"tenure": tenure, "choice": choice}
    gs.solve(SHOP, preset=f"setups-ts-{move}", parameters=parameters, iterations=30, backend="reference")
    (order,), *steps = valued
    problem = make_problem(SHOP, "makespan")
    blocks, moved_at = Blocks(problem, Stopwatch()), {}

    def candidates(free):
        jobs = np.array(order)
        for component in critical_path(problem, jobs):
            borders = blocks.borders(jobs, component, blocks.pattern(jobs, component))
            yield from blocks.moves(jobs, component, borders, Move[move.upper()], np.array(free)).tolist()

    assert len(steps) == 30
    for step, batch in enumerate(steps):
        moves = list(candidates([job not in moved_at or step - moved_at[job] > tenure for job in range(14)]))
        if not moves:
            moves, moved_at = list(candidates([True] * 14)), {}
        if choice == "bound":
            moves = [min(moves, key=lambda row: row[2])]
        assert batch == [oracle.neighbour(order, move, i, j) for i, j, _ in moves]
        best = int(np.argmin([oracle.value(SHOP, "makespan", row) for row in batch]))
        moved_at |= {order[at]: step for at in moves[best][: 1 + (move == "swap")]}
        order = batch[best]


@pytest.mark.parametrize("move", MOVES)
@pytest.mark.parametrize("rules", RULES)
@pytest.mark.everyday(rules="both")
def test_every_backend_repeats_the_reference(fast_backend, rules, move):
    shop = random_shop(2, 12, 4, **RULES[rules])
    results = [
        gs.solve(shop, preset=f"setups-ts-{move}", iterations=25, backend=name)
        for name in ("reference", fast_backend)
    ]
    assert outcome(results[0]) == outcome(results[1])
    assert results[0].value == oracle.value(shop, "makespan", results[0].order.tolist())


@pytest.mark.parametrize("move", MOVES)
def test_it_starts_from_neh_gains_and_says_where_it_ran(move):
    neh = gs.solve(SHOP, algorithm="neh", backend="cpu")
    result = gs.solve(SHOP, preset=f"setups-ts-{move}", backend="cpu")
    assert result.value < result.history[0].value == neh.value
    assert (result.iterations, result.stopped_by) == (1000, "iterations")
    assert (result.on_host, neh.on_host) == (True, False)


@pytest.mark.parametrize("move", MOVES)
@pytest.mark.parametrize(("jobs", "machines"), [(1, 1), (1, 3), (2, 1), (2, 2), (3, 2)])
def test_tiny_shops(jobs, machines, move):
    for seed in range(5):
        shop = random_shop(seed, jobs, machines, longest=5, setups=True, no_idle=True)
        result = gs.solve(shop, preset=f"setups-ts-{move}", iterations=10, backend="reference")
        assert result.value == oracle.value(shop, "makespan", result.order.tolist())


@pytest.mark.usefixtures("ticking_clock")
def test_a_time_limit_ends_it():
    result = gs.solve(SHOP, preset="setups-ts-insert", time_limit=0.5, backend="cpu")
    assert result.stopped_by == "time_limit"
    assert result.iterations > 0


def test_ctrl_c_keeps_the_best_schedule():
    def interrupt(new):
        if new.iteration:
            raise KeyboardInterrupt

    result = gs.solve(SHOP, preset="setups-ts-insert", callback=interrupt, backend="reference")
    assert (result.stopped_by, len(result.history)) == ("interrupt", 2)
    assert result.value == result.history[1].value


def test_a_shop_without_setups_gets_a_warning(caplog):
    gs.solve(
        random_shop(0, 12, 4, extras=False), preset="setups-ts-insert", iterations=1, backend="reference"
    )
    assert "the shop has none" in caplog.text


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"preset": "setups-ts-swap", "objective": "flowtime"}, "minimises makespan, not 'flowtime'.* auto "),
        ({"preset": "setups-ts-swap", "parameters": {"move": "invert"}}, "one of insert, swap"),
        ({"preset": "setups-ts-swap", "parameters": {"walkers": 2}}, "'walkers'"),
        ({"algorithm": "block-tabu"}, "only as a preset: use setups-ts-insert or setups-ts-swap"),
    ],
)
def test_what_it_cannot_honour_is_refused(options, cause):
    with pytest.raises(gs.InputError, match=cause):
        gs.solve(SHOP, **options)


def test_a_no_wait_shop_is_refused():
    with pytest.raises(gs.InputError, match="which a no-wait shop lacks"):
        gs.solve(gs.NoWaitJobShop([[(0, 3), (1, 2), (0, 4)], [(1, 5)]]), preset="setups-ts-insert")
