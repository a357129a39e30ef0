"""Draws flow shops that look like real order books. The default solver is tuned on these."""

import numpy as np

import gpusched as gs


def order_book(
    jobs: int,
    machines: int,
    seed: int = 0,
    *,
    families: int = 0,
    weighted: bool = False,
    release: float = 0.0,
    tightness: float = 0.3,
    changeover: float = 0.7,
    blocking: bool = False,
) -> gs.FlowShop:
    """An order's times grow with its size, machines differ in speed, and a few orders matter much more.

    Parameters
    ----------
    families
        How many, of which some are more common than others. With none there are no setups.
    release
        Jobs are released over this share of the expected makespan.
    tightness
        Due dates end this share of the expected makespan before it.
    changeover
        The mean setup, as a share of the mean time.
    """
    shape, changes, dates = np.random.default_rng([seed, jobs, machines]).spawn(3)
    size = np.clip(shape.lognormal(0, 0.75, (jobs, 1)), 0.25, 3.5)
    times = np.ceil(
        36 * size * shape.uniform(0.75, 1.3, machines) * shape.lognormal(0, 0.33, (jobs, machines))
    )

    family = setups = None
    if families:
        popularity = 1 / np.arange(families, 2 * families)
        family = changes.choice(families, jobs, p=popularity / popularity.sum())
        setups = np.rint(
            changes.uniform(0.25, 1.75, (machines, families, families)) * changeover * times.mean()
        )
        setups[:, range(families), range(families)] = 0

    span = times.sum(axis=0).max() + (jobs * changeover * times.mean() / 5 if families else 0)
    released = dates.uniform(0, release * span, jobs)
    slack = dates.random(jobs) * max(1 - tightness - release, 0.1) * span
    return gs.FlowShop(
        times.astype(int),
        due=(released + times.sum(axis=1) / 2 + slack).astype(int),
        weights=dates.choice([1, 2, 4, 10], jobs, p=[0.4, 0.3, 0.15, 0.15]) if weighted else None,
        release=released.astype(int) if release else None,
        families=None if family is None else family.tolist(),
        setups=None if setups is None else setups.astype(int),
        blocking="all" if blocking else None,
        name=f"book-{jobs}x{machines}-{seed}",
    )


# A name for each kind of shop, with its objective and the keywords of `order_book`.
KINDS: dict[str, tuple[str, dict]] = {
    "makespan": ("makespan", {"jobs": 140, "machines": 16}),
    "makespan, families": ("makespan", {"jobs": 200, "machines": 8, "families": 16}),
    "flow time": ("flowtime", {"jobs": 160, "machines": 12, "weighted": True}),
    "flow time, families": ("flowtime", {"jobs": 140, "machines": 6, "families": 9}),
    "tardiness, loose": ("tardiness", {"jobs": 180, "machines": 10, "tightness": 0}),
    "tardiness, large": ("tardiness", {"jobs": 360, "machines": 8, "weighted": True, "tightness": 0.15}),
    "tardiness, releases": ("tardiness", {"jobs": 190, "machines": 7, "weighted": True, "release": 0.55}),
    "tardiness, families": (
        "tardiness",
        {"jobs": 160, "machines": 8, "families": 12, "weighted": True, "tightness": 0.1},
    ),
    "tardiness, families, large": (
        "tardiness",
        {"jobs": 280, "machines": 6, "families": 15, "tightness": 0.1},
    ),
    "tardiness, families, releases": (
        "tardiness",
        {"jobs": 90, "machines": 6, "families": 8, "weighted": True, "release": 0.5},
    ),
}
