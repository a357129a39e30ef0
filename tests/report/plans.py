"""Results to write, made without a search."""

from datetime import date, datetime

import numpy as np

import gpusched as gs
from gpusched.model.plant.calendar import DAY, Calendar
from gpusched.model.plant.clock import PlantClock
from gpusched.model.plant.record import Plant
from gpusched.model.results.given_order import result_of_order
from gpusched.model.shop import with_plant

ODD_NAMES = [
    "=1+1",
    "<b>bold</b>",
    "</script><script>window.ran=1</script>",
    "<img src=x onerror=window.ran=1>",
    "<!--<script>",
    r"$x^$ $\frac$",
    "a&amp;b {text} %{x} $name",
    'Door, "left"',
    "#N/A",
    "Łącznik Жук",
    "Bell\x1b[2J\x07\0\n\u202e\ud800\uffff",
]
SHOWN_NAMES = [*ODD_NAMES[:-1], r"Bell\x1b[2J\x07\x00\n\u202e\ud800\uffff"]


def in_order(shop, order=None, objective="makespan"):
    return result_of_order(shop, objective, shop.jobs if order is None else [shop.jobs[job] for job in order])


def small():
    """Gate runs on Saw 1-5 and on Weld 5-11; Door on Saw 7-13 and on Weld 14-19, late by 3."""
    shop = gs.FlowShop(
        [[6, 5], [4, 6]],
        setups=[[[0, 9], [2, 0]], [[0, 9], [3, 0]]],
        release=[0, 1],
        due=[16, 13],
        weights=[1.5, 1],
        jobs=["Door", "Gate"],
        machines=["Saw", "Weld"],
        name="yard",
    )
    return in_order(shop, [1, 0], "tardiness")


def blocked():
    """Saw holds Door 5-9 and Sill 12-14. Its setup for Sill, 9-10, has to wait until Door has left."""
    shop = gs.FlowShop(
        [[2, 7], [2, 5], [2, 3]],
        setups=[1 - np.eye(3, dtype=int), np.zeros((3, 3), int)],
        jobs=["Gate", "Door", "Sill"],
        machines=["Saw", "Weld"],
        blocking=["Saw"],
    )
    return in_order(shop)


def hybrid():
    """Saw: Door 0-2, a setup 2-6 over its stop 3-5, Gate 6-9. W1: Door 2-7 over its stop 4-6, a setup 7-9,
    Gate 9-11, late by 1. W2: Sill, which skips the saw, 1-4.
    """
    shop = gs.HybridFlowShop(
        [[2, 3, None], [3, 2, 4], [None, 9, 3]],
        ["Cut", "Weld", "Weld"],
        jobs=["Door", "Gate", "Sill"],
        machines=["Saw", "W1", "W2"],
        release=[0, 0, 1],
        due=[7, 10, 9],
        families=["red", "blue", "red"],
        setups=[[[0, 2], [1, 0]]] * 3,
        downtime=[[(3, 5)], [(4, 6)], [(20, 22)]],
    )
    return in_order(shop, [2, 0, 1], "tardiness")


def dated(columns=(("Customer", ("Ames", "Byrd", "")),), machines=("Saw", "Weld")):
    """Work is Mon-Fri 06:00-14:00, from Friday 8 January 2027 at 06:00, and times are in hours.

    Saw: Door Fri 6-14, a setup Mon 6-6:30, Gate Mon 6:30-8:30, Sill 8:30-9:30. Weld: Door Mon 6-12, Gate
    Mon 12 to Tue 7, Sill Tue 7-8. Door was promised for Saturday, Gate for Tuesday noon, and Sill not at all.
    """
    setups = np.zeros((2, 3, 3))
    setups[0, 0, 1] = 0.5
    shop = gs.FlowShop(
        [[8, 6], [2, 3], [1, 1]],
        due=[8, 22, 999],
        setups=setups,
        jobs=["Door", "Gate", "Sill"],
        machines=machines,
    )
    weekdays = Calendar(tuple((day * DAY + 6 * 3600, day * DAY + 14 * 3600) for day in range(5)))
    clock = PlantClock(datetime(2027, 1, 8, 6), "hours", (weekdays, weekdays))
    promised = date(2027, 1, 9), datetime(2027, 1, 12, 12), None
    plant = Plant(clock, promised, columns, "hours", undated=frozenset([2]))
    return in_order(with_plant(shop, plant), objective="tardiness")


def long_and_blocked(jobs):
    """The first job takes so long on the second machine that the next is blocked from 8 to 5004."""
    shop = gs.FlowShop([[4, 5000]] + [[4, 10]] * (jobs - 1), blocking=[0])
    return in_order(shop)


def oddly_named():
    count = len(ODD_NAMES)
    times = [[9, 1]] * count
    return in_order(
        gs.FlowShop(times, due=[0] * count, jobs=ODD_NAMES, machines=ODD_NAMES[:2], name=ODD_NAMES[2])
    )


def huge():
    """Floats cannot tell its times apart, and its lateness does not fit in 64 bits."""
    release, due = "100000000000000000.1", "-900000000000000000"
    return in_order(gs.FlowShop([["0.3", "0.4"]], release=[release], due=[due]))


def corner_cases():
    return {
        "no time at all": in_order(gs.FlowShop([[0, 0], [0, 0]], due=[0, 5])),
        "one operation": in_order(gs.FlowShop([[1]])),
        "tiny": in_order(gs.FlowShop([["1e-18", "3e-18"]])),
        "huge": huge(),
        "long names": in_order(
            gs.FlowShop([[1]], jobs=["word " * 8000], machines=["m" * 999], name="n" * 999)
        ),
        "job shop": in_order(
            gs.NoWaitJobShop(
                [[(0, 2), (1, 0), (0, 1.5)], [(1, 4)]], machines=["a", "b", "unused"], due=[1, 99]
            )
        ),
    }
