"""Which variant of the kernels a problem gets."""

from gpusched.backends.cuda.flow_layout import lay_out_flow
from gpusched.backends.cuda.layered_layout import lay_out_layers
from gpusched.backends.cuda.layout import MAX_JOBS, Layout, require_at_most
from gpusched.backends.cuda.no_wait_layout import lay_out_routes
from gpusched.model.problem import Problem

KNOWN_OBJECTIVES = {("end", "max"), ("tardiness", "sum")}


def lay_out(problem: Problem) -> Layout:
    problem.objective.require_known(KNOWN_OBJECTIVES, "cuda")
    require_at_most(problem.num_jobs, MAX_JOBS, "jobs")
    if problem.routes is not None:
        return lay_out_routes(problem, problem.routes)
    if problem.layers is not None:
        return lay_out_layers(problem, problem.layers)
    return lay_out_flow(problem)
