"""An order's value under uncertain times."""

from dataclasses import dataclass


@dataclass(frozen=True, kw_only=True)
class Estimate:
    """What an order is worth when its times are uncertain. A field that does not apply is None.

    Attributes
    ----------
    model
        "normal", "fuzzy" or "scenarios".
    value
        The model's ranking, or the mean or the `quantile` of the objective over scenarios.
    makespans
        For fuzzy times, with every time at its low, its likely and its high value.
    samples, standard_error
        How many fresh draws gave `value`, and its sampling error. The user's own scenarios have neither:
        `value` is then exact for those scenarios, which are the ones that a search has optimised on.
    scenarios
        How many a search has optimised on, or how many the user gave.
    distribution, spread
        Of each time, with the standard deviation as a share of it. There is no `spread` with the shop's own
        deviations or low and high times, nor with the paper's triangles.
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
