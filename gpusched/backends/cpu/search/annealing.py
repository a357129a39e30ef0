"""Annealing chains, as `gpusched.backends.reference.annealing` defines them.

A lane is a step. A step's draws depend on its number alone, and most steps leave the order as it is. So the
next steps are all evaluated from the current order, and those after the first accepted one are dropped. The
chain is exactly the serial one.
"""

from typing import NamedTuple

from numba import int64

from gpusched.backends.cpu.evaluation import proposals
from gpusched.backends.cpu.evaluation.proposals import Proposals
from gpusched.backends.cpu.moves import make_move, random_move
from gpusched.backends.cpu.search.ranks import rekey, rekeying
from gpusched.backends.cpu.search.walkers import Walk, record, step_key, threshold
from gpusched.backends.cpu.workspace import Workspace
from gpusched.backends.native.jit import Kernel, inline
from gpusched.backends.native.memory import Pointer, raw, shifted
from gpusched.backends.native.work_counter import is_set, shared_range


class Annealing(NamedTuple):
    move: int
    gap: int
    ranked: bool
    thresholds: Pointer
    keys: Pointer  # [walkers][jobs], if ranked


@Kernel
def advance_annealing(arrays: Workspace, scratch: Proposals, settings: Annealing, steps: Walk) -> None:
    space, moves, rule, walk = raw(arrays), raw(scratch), raw(settings), raw(steps)
    n, lanes = space.jobs, proposals.steps_at_once(space)
    for row in shared_range(space.counter, walk.walkers, 1):
        order, keys = shifted(walk.orders, row * n), shifted(rule.keys, row * n)
        value = int64(proposals.evaluate_proposals(space, moves, order, rule.move, int64(0))[0])
        best, step, ahead = min(walk.best_values[row], value), walk.start, lanes
        while step < walk.stop:
            if is_set(space.halt):
                return
            count, first = min(ahead, walk.stop - step), step
            for lane in range(count):
                key = step_key(walk, row, step + lane)
                moves.i[lane], moves.j[lane] = _proposal(rule, order, keys, n, key)
            values = proposals.evaluate_proposals(space, moves, order, rule.move, count)
            for lane in range(count):
                key, trial = step_key(walk, row, step), int64(values[lane])
                accepted = trial - value <= threshold(rule.thresholds, key)
                if accepted:
                    value = trial
                    if rule.ranked:
                        rekey(order, keys, n, key, 0)
                    else:
                        make_move(order, rule.move, moves.i[lane], moves.j[lane])
                    proposals.note_change(space, order, min(moves.i[lane], moves.j[lane]))
                best = record(walk, row, step, value, best)
                step += 1
                if accepted:
                    break
            ahead = min(lanes, ahead // 2 + 2 * (step - first))  # a dropped step is not quite free


@inline
def _proposal(rule: Annealing, order: Pointer, keys: Pointer, n: int, key: int) -> tuple[int, int]:
    if rule.ranked:
        return rekeying(order, keys, n, key, 0)[:2]
    return random_move(n, rule.move, key, 0, rule.gap)
