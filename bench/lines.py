"""Draws production lines that look like real ones. Times are minutes, and time 0 is a Monday at 06:00."""

from collections.abc import Sequence

import numpy as np

import gpusched as gs

HOUR, DAY = 60, 24 * 60

# The working days of a week, and the working hours of such a day, counted from 06:00.
SHIFTS = [
    (7, [(0, 24)]),
    (5, [(0, 24)]),
    (6, [(0, 16)]),
    (5, [(0, 16)]),
    (5, [(0, 7.5), (8, 15.5)]),
    (5, [(1, 6), (6.5, 12)]),
]


def random_line(
    jobs: int,
    stages: Sequence[int],
    seed: int = 0,
    *,
    families: int = 0,
    days: int = 0,
    skips: float = 0.1,
    barred: float = 0.1,
    release: float = 0.0,
    tightness: float = 0.3,
    minutes: float = 60,
    changeover: float = 0.4,
) -> gs.HybridFlowShop:
    """An order's times grow with its size, and machines differ in speed. No stage is far from the bottleneck.

    Parameters
    ----------
    stages
        How many machines each has.
    families
        How many, of which a few are common and most are rare. With none there are no setups.
    days
        For how long each machine follows shifts of its own. With none there is no downtime.
    skips, barred
        The chances that a product skips a stage, and that it cannot use one of a stage's machines.
    release
        Jobs are released over this share of the expected makespan.
    tightness
        Due dates end this share of the expected makespan before it.
    minutes, changeover
        The mean time at the bottleneck, and the mean setup as a share of that.
    """
    shape, calendar, dates = np.random.default_rng([seed, jobs, *stages]).spawn(3)
    stage = np.repeat(np.arange(len(stages)), stages)
    machines, products = len(stage), max(3 * families, 12)

    shifts = [SHIFTS[each] for each in calendar.integers(len(SHIFTS), size=machines)]
    hours = [week * sum(end - start for start, end in periods) for week, periods in shifts]
    uptime = np.array(hours) / (7 * 24) if days else np.ones(machines)

    popularity = 1 / np.arange(3, products + 3)
    product = shape.choice(products, jobs, p=popularity / popularity.sum())
    speed = shape.uniform(0.75, 1.3, machines)
    capacity = np.bincount(stage, speed * uptime)
    load = shape.uniform(0.65, 1, len(stages)) * capacity / capacity.max()
    work = shape.lognormal(0, 0.6, (jobs, 1)) * shape.lognormal(0, 0.35, (products, len(stages)))[product]
    work *= minutes * load / load.max() / work.mean(axis=0)
    times = np.ceil(work[:, stage] / speed * shape.uniform(0.95, 1.05, (products, machines))[product])
    usable = _usable(shape, products, stage, skips, barred)[product]

    setups = np.rint(shape.uniform(0.2, 1.8, (machines, families, families)) * changeover * minutes)
    setups[:, range(families), range(families)] = 0

    work *= np.array([usable[:, stage == each].any(axis=1) for each in range(len(stages))]).T
    changes = jobs * changeover * minutes / 3 if families else 0
    span = ((work.sum(axis=0) + changes) / capacity).max()
    released = dates.uniform(0, release * span, jobs)
    earliest = released + work.sum(axis=1) / uptime.mean()
    due = earliest + dates.random(jobs) * np.maximum((1 - tightness) * span - released, 0)
    return gs.HybridFlowShop(
        np.where(usable, times.astype(int).astype(object), None),
        stage.tolist(),
        due=due.astype(int),
        weights=dates.choice([1, 2, 5], jobs, p=[0.55, 0.3, 0.15]),
        release=released.astype(int),
        families=(product % families).tolist() if families else None,
        setups=setups.astype(int) if families else None,
        downtime=[_stops(*each, days) for each in shifts],
        name=f"line-{jobs}x{machines}-{seed}",
    )


def _usable(
    rng: np.random.Generator, products: int, stage: np.ndarray, skips: float, barred: float
) -> np.ndarray:
    """[product, machine]. A product visits some stage, and can use some machine of each that it visits."""
    visits = rng.random((products, stage[-1] + 1))
    visits = (visits >= skips) | (visits == visits.max(axis=1, keepdims=True))
    fit = rng.random((products, len(stage)))
    best = np.maximum.reduceat(fit, np.unique(stage, return_index=True)[1], axis=1)
    return visits[:, stage] & ((fit >= barred) | (fit == best[:, stage]))


def _stops(week: int, periods: Sequence[tuple[float, float]], days: int) -> list[tuple[int, int]]:
    working = (
        day * DAY + int(HOUR * hour) for day in range(days) if day % 7 < week for hour in np.ravel(periods)
    )
    edges = [0, *working, days * DAY]
    return [(start, end) for start, end in zip(edges[::2], edges[1::2], strict=True) if start < end]
