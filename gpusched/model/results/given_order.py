"""The result for an order that the user brings, with no search and no backend."""

from collections.abc import Sequence

from gpusched.model.problem import make_problem
from gpusched.model.results.result import Result, Score
from gpusched.model.schedule import earliest_schedule, schedule_value
from gpusched.model.shop import Shop
from gpusched.model.start import whole_order

GIVEN = "given"  # stands in a result where the name of an algorithm would


def result_of_order(shop: Shop, objective: str, names: Sequence[str], decoder: str | None = None) -> Result:
    problem = make_problem(shop, objective, decoder)
    schedule = earliest_schedule(shop, whole_order(shop, names), problem.variant)
    score = Score(schedule_value(schedule, problem), problem.lower_bound(), problem.decimals)
    parameters = {"decoder": decoder} if decoder else {}
    return Result(
        schedule=schedule,
        objective=objective,
        _score=score,
        algorithm=GIVEN,
        parameters=parameters,
        backend="none",
    )
