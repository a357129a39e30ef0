"""The search of a no-wait job shop: rounds of beam search, branch and bound, and re-solving, ever longer.

Work is counted in nodes of branch and bound, for one worker.
"""

from collections.abc import Iterator
from itertools import count

from gpusched.variants.no_wait.search.annealing import anneal_parts, anneal_whole
from gpusched.variants.no_wait.search.beam import Beams
from gpusched.variants.no_wait.search.proof import Proof
from gpusched.variants.no_wait.search.window import WINDOW_JOBS
from gpusched.variants.no_wait.search.workers import Workers
from gpusched.variants.no_wait.starts import jobs_at_once

FIRST_WIDTH = 4
BEAM_NODES_PER_NODE = 4  # so many cost about as much as one of branch and bound
MIN_NODES = 2000  # fewer are not worth the making of a window
PASS_TIME_SHARE = 0.7  # a pass may take this share of the time left

PROVABLE_JOBS = 15
# With so few jobs, a beam of this width has found about all that its guides let it.
FEW_JOBS, AMPLE_WIDTH = 24, 10_000
# The work of re-solving before that and after it, in hundredths of the beam's.
RESOLVING, LATE_RESOLVING = 50, 400


def job_shop_rounds(workers: Workers) -> Iterator[int]:
    """Yields the work of each round."""
    run, n = workers.run, len(workers.best)
    at_once = min(WINDOW_JOBS, jobs_at_once(workers.routes))
    beams, proof = Beams(workers), None
    width, widest, spent, chains = FIRST_WIDTH, 0, 0, count()
    beams.passes(1)
    while True:
        started = run.stopwatch.elapsed()
        schedules = beams.passes(width)
        seconds = max(run.stopwatch.elapsed() - started, 1e-6)
        run.chosen["width"] = widest = max(width, widest)
        by_beam = width * n // BEAM_NODES_PER_NODE
        nodes = by_beam * (LATE_RESOLVING if n <= FEW_JOBS and width >= AMPLE_WIDTH else RESOLVING) // 100
        work = by_beam + nodes
        spent += work * workers.size

        if n <= at_once:
            proof = proof or Proof(workers)
            proof.advance(_share_of_proof(n, work, spent))
        if nodes >= MIN_NODES and n <= at_once:
            origins = [starts if next(chains) % 3 else workers.best for starts in schedules]
            anneal_whole(workers, origins, nodes)
        elif nodes >= MIN_NODES:
            anneal_parts(workers, at_once, nodes)
        yield work

        wanted = width * 5 // 4 if n <= FEW_JOBS and nodes >= MIN_NODES else 2 * width
        if run.timed:
            wanted = min(wanted, int(width * PASS_TIME_SHARE * run.stopwatch.remaining() / seconds))
        width = max(1, min(wanted, beams.widest()))


def _share_of_proof(jobs: int, work: int, spent: int) -> int:
    """On the usual benchmarks a proof takes 100,000 nodes at 15 jobs, and 2.4 times as many for each more.

    Until the rest of the search has `spent` half of that, the proof gets just enough to settle an easy shop.
    """
    more = jobs - PROVABLE_JOBS
    if more <= 0 or 2 * spent >= 100_000 * 12**more // 5**more:
        return max(MIN_NODES, 4 * work // 3)
    return 1 + work // 24
