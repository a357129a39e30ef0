"""What the user asks of uncertain times: a model and its options, checked against the shop."""

import logging
import math
from dataclasses import dataclass
from fractions import Fraction
from numbers import Integral

from gpusched.errors import InputError, unknown
from gpusched.model.objectives import objective_named
from gpusched.model.shop import Shop, ticks_of
from gpusched.model.variant import Capability
from gpusched.variants.flow_shop import spreads_of
from gpusched.variants.uncertain.own_scenarios import OwnScenarios, read_scenarios, require_room

logger = logging.getLogger("gpusched")

UNCERTAINTY_OPTIONS = ("uncertainty", "spread", "distribution", "scenarios", "quantile")
MODELS = ("normal", "fuzzy", "scenarios")
DISTRIBUTIONS = ("normal", "triangular")

# From the paper on uncertain durations (docs/papers.md): for its normal ranking, and its stability measure.
RANKING_SPREAD = Fraction(1, 30)
DRAWING_SPREAD = Fraction(1, 10)

# By default a search gets the largest of these counts with scenarios x jobs x machines within the cells.
DEFAULT_COUNTS = (512, 256, 128, 64, 32, 16, 8, 4)
DEFAULT_CELLS = 3_200_000

_FINEST_SHARE = 10**6  # the largest denominator of a share, unless it is so small that it needs more


@dataclass(frozen=True, eq=False)
class Uncertainty:
    """A model with every default filled in."""

    model: str
    distribution: str | None = None  # of each time; None with the user's own scenarios
    # A standard deviation as a share of the time. Without one, the shop's own spreads hold, or if it has
    # none, the paper's triangles.
    spread: Fraction | None = None
    count: int = 0  # of scenarios
    own: OwnScenarios | None = None
    quantile: Fraction | None = None  # of the scenarios' values; None stands for their mean


def choose_uncertainty(
    shop: Shop,
    objective: str,
    *,
    uncertainty: object = None,
    spread: object = None,
    distribution: object = None,
    scenarios: object = None,
    quantile: object = None,
) -> Uncertainty | None:
    """None if the times are certain. An option that would have no effect is refused."""
    for_scenarios = {"distribution": distribution, "scenarios": scenarios, "quantile": quantile}
    if uncertainty is None:
        _refuse({"spread": spread}, "applies only with an uncertainty: normal, fuzzy or scenarios")
        _refuse(for_scenarios, "applies only with uncertainty scenarios")
        return None
    if not isinstance(uncertainty, str) or uncertainty not in MODELS:
        raise unknown("uncertainty", uncertainty, MODELS)
    require_waiting(shop, f"Uncertainty {uncertainty}")
    if uncertainty == "scenarios":
        return _scenarios(shop, spread, distribution, scenarios, quantile)

    _refuse(for_scenarios, f"applies only with uncertainty scenarios, not {uncertainty}")
    if not objective_named(objective).is_makespan:
        raise InputError(
            f"Uncertainty {uncertainty} ranks makespans only: for {objective} use uncertainty scenarios."
        )
    if uncertainty == "fuzzy":
        return Uncertainty("fuzzy", "triangular", _spread(shop, spread, None))
    ticks = ticks_of(shop)
    if ticks.setups is not None or ticks.release.any():
        part = "release dates" if ticks.setups is None else "setups"
        raise InputError(f"Uncertainty normal cannot honour {part}: use uncertainty fuzzy or scenarios.")
    return Uncertainty("normal", "normal", _spread(shop, spread, RANKING_SPREAD))


def require_waiting(shop: Shop, what: str) -> None:
    """Refuses no-wait and no-idle shops, in which a start depends on times that are not yet known."""
    variant = ticks_of(shop).variant
    complaint = f"{what} does not fit {variant.kind}, which can only be run if every time is known ahead."
    variant.require(Capability.UNCERTAIN_TIMES, complaint)


def rank_of(quantile: Fraction, count: int) -> int:
    """Of so many sorted values, the first that has that share of them at or below it."""
    return math.ceil(quantile * count) - 1


def _scenarios(
    shop: Shop, spread: object, distribution: object, scenarios: object, quantile: object
) -> Uncertainty:
    share = None if quantile is None else _share(quantile, "quantile", "above 0 and up to 1, such as 0.9")
    if share == 0:
        raise InputError("The quantile must be above 0 and up to 1, such as 0.9, not 0.")
    if not isinstance(scenarios, Integral | None):
        own = read_scenarios(shop, scenarios)
        _refuse({"spread": spread, "distribution": distribution}, "does not apply to scenarios of your own")
        return Uncertainty("scenarios", count=len(own.times), own=own, quantile=share)

    if distribution is None:
        spreads = spreads_of(shop)
        distribution = "triangular" if spread is None and spreads and spreads.low is not None else "normal"
    if not isinstance(distribution, str) or distribution not in DISTRIBUTIONS:
        raise unknown("distribution", distribution, DISTRIBUTIONS)
    count = _count(shop, scenarios)
    return Uncertainty("scenarios", distribution, _spread(shop, spread, DRAWING_SPREAD), count, None, share)


def _count(shop: Shop, given: Integral | None) -> int:
    if given is None:
        most = DEFAULT_CELLS // ticks_of(shop).times.size
        return next((count for count in DEFAULT_COUNTS if count <= most), DEFAULT_COUNTS[-1])
    if isinstance(given, bool) or int(given) < 1:
        raise InputError(f"The number of scenarios must be 1 or more, not {given}.")
    require_room(shop, int(given))
    return int(given)


def _spread(shop: Shop, given: object, default: Fraction | None) -> Fraction | None:
    if given is None:
        if spreads_of(shop):
            return None
        if default is not None:
            logger.info("No spread is given, so %.3g%% of each time is assumed.", float(100 * default))
        return default
    spread = _share(given, "spread", "a share of the time from 0 to 1, such as 0.25")
    if spreads_of(shop):
        logger.info("The given spread takes the place of the shop's own deviations or low and high times.")
    return spread


def _share(given: object, option: str, words: str) -> Fraction:
    """From a number, or from text such as "0.25" or "25%". The float nearest to 1/30 is read as 1/30."""
    try:
        if isinstance(given, str) and given.endswith("%"):
            share = float(given[:-1]) / 100
        else:
            share = math.nan if isinstance(given, bool) else float(given)  # type: ignore[arg-type]
    except (TypeError, ValueError, OverflowError):
        share = math.nan
    if not 0 <= share <= 1:
        raise InputError(f"The {option} must be {words}, not {given!r}.")
    exact = Fraction(share)
    return exact.limit_denominator(max(_FINEST_SHARE, int(1000 / exact)) if exact else 1)


def _refuse(options: dict[str, object], reason: str) -> None:
    for option, given in options.items():
        if given is not None:
            raise InputError(f"The option {option} {reason}.")
