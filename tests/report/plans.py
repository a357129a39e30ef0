"""Results to write, made without a search."""

import numpy as np

import gpusched as gs
from gpusched.model.results.given_order import result_of_order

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
