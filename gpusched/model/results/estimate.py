"""An order's value under uncertain times."""

from dataclasses import dataclass


@dataclass(frozen=True, kw_only=True)
class Estimate:
    """An order's value when its times are uncertain: a result's `uncertain`.

    A field that does not apply is None.

    Attributes
    ----------
    model
        "normal", "fuzzy" or "scenarios".
    value
        The model's ranking, or the mean or the `quantile` of the objective over scenarios.
    makespans
        For fuzzy times, with every time at its low, its likely and its high value.
    quantile
        The quantile that `value` is, if it is no mean.
    samples
        How many fresh draws gave `value`. The search never saw them. With scenarios of your own nothing is
        drawn: `value` is then exact for those, which are the ones that the search has optimised on.
    standard_error
        The sampling error of `value`, if it was drawn.
    scenarios
        How many a search has optimised on, or how many you gave.
    distribution
        Of each time: "normal" or "triangular".
    spread
        Each time's standard deviation as a share of it. There is none with the shop's own deviations or low
        and high times, nor with the default triangles of "fuzzy".

    Examples
    --------
    >>> import gpusched as gs
    >>> shop = gs.FlowShop([[3, 2]], low=[[2, 2]], high=[[6, 3]])
    >>> estimate = gs.solve(shop, algorithm="neh", uncertainty="fuzzy", backend="reference").uncertain
    >>> estimate.makespans, estimate.value
    ((4, 5, 9), 5.75)
    """

    model: str
    value: float
    makespans: tuple[float, float, float] | None = None
    quantile: float | None = None
    samples: int | None = None
    standard_error: float | None = None
    scenarios: int | None = None
    distribution: str | None = None
    spread: float | None = None
