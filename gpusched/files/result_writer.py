"""Writes the JSON result, version 1. Keys may be added to it; none is ever changed or taken away."""

import json
from collections.abc import Iterable, Iterator, Sequence
from decimal import Decimal
from typing import BinaryIO

import numpy as np

from gpusched.files.best_known import best_known, gap_percent
from gpusched.model.checking.checker import successions
from gpusched.model.numbers.units import Ints, exact_text
from gpusched.model.plant.calendar import moment_at
from gpusched.model.replanning.record import FirstSetup
from gpusched.model.results.result import GpuWork, Result, score_of, then_score_of
from gpusched.model.schedule import listed_operations, moments_of, operations_of, replanned_of
from gpusched.model.shop import plant_of, ticks_of

RESULT_FORMAT = "gpusched-result/1"


def write_json(result: Result, file: BinaryIO) -> None:
    file.writelines(piece.encode("ascii") for piece in json_pieces(result))


def json_pieces(result: Result) -> Iterator[str]:
    """The document bit by bit, in ASCII. The `json` module would send the exact numbers through floats."""
    yield "{\n"
    for key, text in _summary(result).items():
        yield f'  "{key}": {text},\n'
    yield from _listing("history", _history(result))
    yield ",\n"
    if result.events:
        yield from _listing("events", _events(result))
        yield ",\n"
    if (plant := plant_of(result.schedule.shop)).promised or plant.columns:
        yield from _listing("jobs", _jobs(result))
        yield ",\n"
    if ticks_of(result.schedule.shop).setups is not None:
        yield from _listing("setups", _setups(result))
        yield ",\n"
    if (replanned := replanned_of(result.schedule)) and replanned.first_setups:
        yield from _listing("first_setups", _first_setups(result, replanned.first_setups))
        yield ",\n"
    yield from _listing("operations", _operations(result))
    yield "\n}\n"


def _summary(result: Result) -> dict[str, str]:
    shop, score = result.schedule.shop, score_of(result)
    summary = {
        "format": _json(RESULT_FORMAT),
        "instance": _json(shop.name),
        "objective": _json(result.objective),
        "value": exact_text(score.value, score.decimals),
        "lower_bound": exact_text(score.lower_bound, score.decimals),
        "optimal": _json(result.optimal),
    }
    if second := then_score_of(result):
        summary["then"] = _json(result.then)
        summary["then_value"] = exact_text(second.value, second.decimals)
        summary["then_lower_bound"] = exact_text(second.lower_bound, second.decimals)
    if result.uncertain:
        summary["uncertain"] = _json(
            {key: fact for key, fact in vars(result.uncertain).items() if fact is not None}
        )
    if (best := best_known(shop, result.objective)) is not None:
        gap = gap_percent(result, best)
        summary |= {"best_known": _json(best), "gap_percent": _json(gap and round(gap, 4))}
    if clock := plant_of(shop).clock:
        summary["clock"] = _json({"begin": clock.begin.isoformat(), "unit": clock.unit})
    if replanned := replanned_of(result.schedule):
        summary["now"] = exact_text(replanned.now, ticks_of(shop).decimals)
    facts = {
        **{
            rule.key: [shop.machines[k] for k in rule.machines] or True
            for rule in ticks_of(shop).variant.rules
        },
        "order": [shop.jobs[job] for job in result.order],
        **({"families": dict(zip(shop.jobs, shop.families, strict=True))} if shop.families else {}),
        **({"kept": result.kept} if result.kept else {}),
        "algorithm": result.algorithm,
        **({"preset": result.preset} if result.preset else {}),
        "parameters": dict(result.parameters),
        "backend": result.backend,
        **({"gpu": _gpu_work(result.gpu)} if result.gpu else {}),
        **({"on_host": True} if result.on_host else {}),
        **({"workers": result.workers} if result.workers else {}),
        "threads": result.threads,
        "seed": result.seed,
        "iterations": result.iterations,
        "evaluations": result.evaluations,
        "seconds": round(result.seconds, 6),
        "compile_seconds": round(result.compile_seconds, 6),
        **({"startup_seconds": round(result.startup_seconds, 6)} if result.workers else {}),
        "stopped_by": result.stopped_by,
    }
    return summary | {key: _json(fact) for key, fact in facts.items()}


def _gpu_work(work: GpuWork) -> dict[str, object]:
    return vars(work) | {"joined_seconds": work.joined_seconds and round(work.joined_seconds, 6)}


def _history(result: Result) -> Iterator[str]:
    for step in result.history:
        value, seconds = Decimal(str(step.value)), _json(round(step.seconds, 6))
        yield f'{{"iteration": {step.iteration}, "value": {value.normalize():f}, "seconds": {seconds}}}'


def _events(result: Result) -> Iterator[str]:
    for event in result.events:
        yield _json(vars(event) | {"seconds": round(event.seconds, 6)})


def _jobs(result: Result) -> Iterator[str]:
    """What the user's table says of each job, and no operation does."""
    shop = result.schedule.shop
    plant = plant_of(shop)
    for job in result.order.tolist():
        entry: dict[str, object] = {"job": shop.jobs[job]}
        if plant.promised:
            entry["due_date"] = promised.isoformat() if (promised := plant.promised[job]) else None
        if plant.columns:
            entry["columns"] = {heading: cells[job] for heading, cells in plant.columns}
        yield _json(entry)


def _operations(result: Result) -> Iterator[str]:
    shop, each = result.schedule.shop, operations_of(result.schedule)
    jobs, machines = [_json(name) for name in shop.jobs], [_json(name) for name in shop.machines]
    turns = (
        np.zeros_like(each.job) if each.position is None else (each.position + 1) * (each.start == each.end)
    )
    spans = _spans(result, each.start, each.end)
    for j, k, span, turn in zip(each.job.tolist(), each.machine.tolist(), spans, turns.tolist(), strict=True):
        more = f', "turn": {turn}' if turn else ""
        yield f'{{"job": {jobs[j]}, "machine": {machines[k]}, {span}{more}}}'


def _setups(result: Result) -> Iterator[str]:
    """Those that take any time."""
    shop, each = result.schedule.shop, listed_operations(result.schedule)
    jobs, machines = [_json(name) for name in shop.jobs], [_json(name) for name in shop.machines]
    pairs = np.array(successions(each))
    before, after = pairs[:, (each.setup_start < each.setup_end)[pairs[1]]]
    changes = np.column_stack([each.machine[after], each.job[before], each.job[after]]).tolist()
    spans = _spans(result, each.setup_start[after], each.setup_end[after])
    for (k, i, j), span in zip(changes, spans, strict=True):
        yield f'{{"machine": {machines[k]}, "previous": {jobs[i]}, "next": {jobs[j]}, {span}}}'


def _first_setups(result: Result, setups: Sequence[FirstSetup]) -> Iterator[str]:
    unit = 10 ** ticks_of(result.schedule.shop).decimals
    starts, ends = np.array([[each.start * unit, each.end * unit] for each in setups]).astype(np.int64).T
    for each, span in zip(setups, _spans(result, starts, ends), strict=True):
        known = {key: getattr(each, key) for key in ("machine", "last", "abandoned", "next")}
        yield f"{_json({key: fact for key, fact in known.items() if fact is not None})[:-1]}, {span}}}"


def _spans(result: Result, starts: Ints, ends: Ints) -> Iterator[str]:
    """The keys for each start and end, with their dates if the shop has a plant clock."""
    decimals, moments = ticks_of(result.schedule.shop).decimals, moments_of(result.schedule)
    columns = (starts, ends, *(moments.spans(starts, ends) if moments else ()))
    for start, end, *seconds in zip(*(column.tolist() for column in columns), strict=True):
        span = f'"start": {exact_text(start, decimals)}, "end": {exact_text(end, decimals)}'
        if seconds:
            first, last = (moment_at(second).isoformat() for second in seconds)
            span += f', "start_date": "{first}", "end_date": "{last}"'
        yield span


def _listing(key: str, entries: Iterable[str]) -> Iterator[str]:
    yield f'  "{key}": ['
    for position, entry in enumerate(entries):
        yield f"{',' if position else ''}\n    {entry}"
    yield "\n  ]"


def _json(fact: object) -> str:
    return json.dumps(fact, allow_nan=False, default=np.generic.item)
