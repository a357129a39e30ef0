"""A comparison's run as plain data, which a worker sends and the folder keeps.

Exact numbers are text, because JSON's readers would make floats of them.

A record in `gpusched-comparison/1` has these keys:

- `instance`, `method`: the names of the shop and the method when the run was made.
- `value`, and `uncertain_value`, which is null with certain times.
- `order`: the jobs' names. A no-wait shop also has their `starts` in that order. A hybrid shop has
  `sequences`, the names of each machine's jobs, from which its schedule is rebuilt.
- `optimal`, `iterations`, `evaluations`, `backend`, `threads`, `seconds`, `stopped_by`: as in a result file.
- `code`: a digest of the source of the gpusched that made it.
- `settings`: `problem` (a digest of the shop), `objective`, `algorithm`, `parameters`, `time_limit`,
  `iterations`, `backend`, `threads` and `seed`.
"""

from collections.abc import Mapping
from fractions import Fraction
from typing import Any

from gpusched.errors import ScheduleError
from gpusched.model.checking.checker import find_faults
from gpusched.model.checking.reported import job_numbers
from gpusched.model.numbers.units import exact_text, number_in_units, read_number
from gpusched.model.results.comparison import ComparedRun
from gpusched.model.results.result import Result, score_of
from gpusched.model.schedule import Schedule, earliest_schedule, operations_of, schedule_of_solution
from gpusched.model.shop import Shop, ticks_of
from gpusched.model.variant import with_solutions
from gpusched.study.pools.version import code_digest

Record = Mapping[str, Any]

_FACTS = {"optimal": bool, "iterations": int, "evaluations": int, "backend": str, "threads": int}


def record_of(result: Result, method: str, seconds: float) -> Record:
    shop, score = result.schedule.shop, score_of(result)
    record: dict[str, Any] = {
        "instance": shop.name,
        "method": method,
        "value": exact_text(score.value, score.decimals),
        "uncertain_value": result.uncertain and float(result.uncertain.value),
        "order": [shop.jobs[job] for job in result.order],
    }
    if variant := with_solutions(ticks_of(shop).variant):
        record |= variant.stored(shop, operations_of(result.schedule))
    record |= {name: kind(getattr(result, name)) for name, kind in _FACTS.items()}
    return record | {"seconds": round(seconds, 6), "stopped_by": result.stopped_by, "code": code_digest()}


def checked_run(record: Record, shop: Shop, objective: str, /, **labels: Any) -> ComparedRun:
    """Rebuilds and checks the record's schedule. `labels` are the run's other fields."""
    decimals = ticks_of(shop).value_decimals(objective)
    try:
        schedule, value = _schedule(record, shop), Fraction(read_number(record["value"]))
        facts: dict[str, Any] = {name: kind(record[name]) for name, kind in _FACTS.items()}
        facts["seconds"] = float(record["seconds"])
        uncertain = record["uncertain_value"]
        facts["uncertain_value"] = None if uncertain is None else float(Fraction(uncertain))
    except (KeyError, TypeError, ValueError, OverflowError):
        raise ScheduleError("It is not a whole record of a run on this shop.") from None
    ticks = value * 10**decimals
    for fault in find_faults(shop, objective, operations_of(schedule), ticks):
        raise ScheduleError(fault)
    return ComparedRun(
        value=number_in_units(int(ticks), decimals), _exact=value, order=schedule.order, **facts, **labels
    )


def _schedule(record: Record, shop: Shop) -> Schedule:
    if variant := with_solutions(ticks_of(shop).variant):
        return schedule_of_solution(shop, variant.restored(shop, record))
    return earliest_schedule(shop, job_numbers(shop, record["order"]))
