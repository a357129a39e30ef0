"""The search of a no-wait job shop: rounds of beam search, re-solving, and branch and bound, ever longer."""

from collections.abc import Iterator
from itertools import count

from gpusched.search.no_wait.annealing import anneal_parts, anneal_whole
from gpusched.search.no_wait.beam import Beams
from gpusched.search.no_wait.proof import Proof
from gpusched.search.no_wait.team import Team
from gpusched.search.no_wait.timetable import jobs_at_once
from gpusched.search.no_wait.window import WINDOW_JOBS

FIRST_WIDTH = 4
PROVABLE_JOBS = 15
FEW_JOBS = 24  # up to here, many passes with different guides do better than a few wide ones
PASS_OF_THE_REST = 0.7  # of the time
BEAM_NODES_PER_NODE = 8  # a round has so many nodes of the beam for each node of re-solving
MIN_NODES = 2000  # fewer are not worth a window's making


def job_shop_rounds(team: Team) -> Iterator[int]:
    """Yields after each round, with how many nodes of branch and bound would have cost a member as much."""
    run, n = team.run, len(team.best)
    at_once = min(WINDOW_JOBS, jobs_at_once(team.routes))
    beams, proof = Beams(team), None
    width, widest, spent, chains = FIRST_WIDTH, 0, 0, count()
    beams.passes(1)
    while True:
        started = run.stopwatch.elapsed()
        schedules = beams.passes(width)
        seconds = max(run.stopwatch.elapsed() - started, 1e-6)
        run.chosen["width"] = widest = max(width, widest)
        nodes = width * n // BEAM_NODES_PER_NODE
        cost = 3 * nodes  # the beam takes about twice as long as the re-solving
        spent += cost * team.size

        if n <= at_once:
            proof = proof or Proof(team)
            in_reach = 2 * spent >= _nodes_to_prove(n) or n <= PROVABLE_JOBS
            proof.advance(max(MIN_NODES, 4 * nodes) if in_reach else 1 + nodes // 8)
        if nodes >= MIN_NODES and n <= at_once:
            chosen = [starts if next(chains) % 3 else team.best for starts in schedules]
            anneal_whole(team, chosen, nodes)
        elif nodes >= MIN_NODES:
            anneal_parts(team, at_once, nodes)
        yield cost

        wanted = width * 4 // 3 if n <= FEW_JOBS and nodes >= MIN_NODES else 2 * width
        if run.timed:
            wanted = min(wanted, int(width * PASS_OF_THE_REST * run.stopwatch.remaining() / seconds))
        width = max(1, min(wanted, beams.widest()))


def _nodes_to_prove(jobs: int) -> int:
    """What a proof takes on the usual benchmarks, about: 2.4 times as much for each further job."""
    more = max(0, jobs - PROVABLE_JOBS)
    return 100_000 * 12**more // 5**more
