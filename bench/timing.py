"""Times calls side by side, so that a noisy machine slows them all alike."""

import statistics
from collections.abc import Callable
from time import perf_counter
from typing import Any

TURN_SECONDS = 0.04


def interleaved(calls: list[Callable[[], Any]], rounds: int) -> list[list[float]]:
    """The seconds that each call takes, in each round."""

    def turn(call: Callable[[], Any]) -> float:
        count, started = 0, perf_counter()
        while perf_counter() - started < TURN_SECONDS:
            call()
            count += 1
        return (perf_counter() - started) / count

    return [
        list(column) for column in zip(*([turn(call) for call in calls] for _ in range(rounds)), strict=True)
    ]


def ratio(above: list[float], below: list[float]) -> float:
    return statistics.median(a / b for a, b in zip(above, below, strict=True))
