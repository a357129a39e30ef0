"""The default solver of no-wait shops. It runs on the host's threads, whatever the backend."""

from contextlib import closing

from gpusched.search.run import Run

NODES_PER_TOUR_TURN = 10_000  # a turn of the tours costs about as much


def solve(run: Run) -> None:
    with run.stopwatch.loading():  # only now, because Numba is slow to import
        from gpusched.variants.no_wait.search.flow_shop import MAX_JOBS, Salesman
        from gpusched.variants.no_wait.search.job_shop import job_shop_rounds
        from gpusched.variants.no_wait.search.workers import Workers
        from gpusched.variants.no_wait.starts import one_by_one

    with closing(Workers(run)) as workers:
        routes = workers.routes
        workers.offer(one_by_one(routes))
        run.iterations_left()
        salesman = Salesman(workers) if routes.flow and len(routes.times) <= MAX_JOBS else None
        while salesman and routes.keeps_order:
            salesman.turn()
        for nodes in job_shop_rounds(workers):
            if salesman:  # jobs seldom pass each other, so tours still deserve half of the work
                for _ in range(1 + nodes // NODES_PER_TOUR_TURN):
                    salesman.turn()
