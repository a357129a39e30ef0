"""Writes the JSON result, version 1. Keys may be added to it; none is ever changed or taken away."""

import json
from collections.abc import Iterable, Iterator
from decimal import Decimal
from typing import BinaryIO

import numpy as np

from gpusched.files.best_known import best_known, gap_percent
from gpusched.model.checking.checker import successions
from gpusched.model.numbers.units import exact_text
from gpusched.model.results.result import GpuWork, Result, score_of, then_score_of
from gpusched.model.schedule import operations_of
from gpusched.model.shop import ticks_of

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
    if ticks_of(result.schedule.shop).setups is not None:
        yield from _listing("setups", _setups(result))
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
    facts = {
        **{
            rule.key: [shop.machines[k] for k in rule.machines] or True
            for rule in ticks_of(shop).variant.rules
        },
        "order": [shop.jobs[job] for job in result.order],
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


def _operations(result: Result) -> Iterator[str]:
    shop, each = result.schedule.shop, operations_of(result.schedule)
    jobs, machines = [_json(name) for name in shop.jobs], [_json(name) for name in shop.machines]
    turns = (
        np.zeros_like(each.job) if each.position is None else (each.position + 1) * (each.start == each.end)
    )
    decimals, columns = ticks_of(shop).decimals, (each.job, each.machine, each.start, each.end, turns)
    for j, k, start, end, turn in zip(*(column.tolist() for column in columns), strict=True):
        more = f', "turn": {turn}' if turn else ""
        yield f'{{"job": {jobs[j]}, "machine": {machines[k]}, {_span(start, end, decimals)}{more}}}'


def _setups(result: Result) -> Iterator[str]:
    """Those that take any time."""
    shop, each = result.schedule.shop, operations_of(result.schedule)
    jobs, machines = [_json(name) for name in shop.jobs], [_json(name) for name in shop.machines]
    decimals, (before, after) = ticks_of(shop).decimals, successions(each)
    columns = (each.job, each.machine, each.setup_start, each.setup_end)
    for i, j, k, start, end in np.column_stack([each.job[before], *(c[after] for c in columns)]).tolist():
        if start < end:
            change = f'"previous": {jobs[i]}, "next": {jobs[j]}'
            yield f'{{"machine": {machines[k]}, {change}, {_span(start, end, decimals)}}}'


def _span(start: int, end: int, decimals: int) -> str:
    return f'"start": {exact_text(start, decimals)}, "end": {exact_text(end, decimals)}'


def _listing(key: str, entries: Iterable[str]) -> Iterator[str]:
    yield f'  "{key}": ['
    for position, entry in enumerate(entries):
        yield f"{',' if position else ''}\n    {entry}"
    yield "\n  ]"


def _json(fact: object) -> str:
    return json.dumps(fact, allow_nan=False, default=np.generic.item)
