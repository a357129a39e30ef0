"""A shop's `Plant` as JSON: its clock, its promised dates and the user's other columns.

Dates are ISO text. A shift is a pair of seconds from Monday 00:00.
"""

from datetime import date, datetime
from fractions import Fraction
from typing import Any

from gpusched.errors import InputError
from gpusched.model.plant.calendar import WEEK, Calendar
from gpusched.model.plant.clock import UNIT_SECONDS, PlantClock
from gpusched.model.plant.record import Plant
from gpusched.model.shop import Shop


def plant_as_json(plant: Plant) -> dict[str, Any]:
    """Only what the plant has."""
    calendars = plant.clock.calendars if plant.clock else ()
    members = {
        "unit": plant.unit,
        "clock": plant.clock and {"begin": plant.clock.begin.isoformat(), "unit": plant.clock.unit},
        "shifts": [[list(shift) for shift in each.shifts] for each in calendars],
        "closed": [[[a.isoformat(), b.isoformat()] for a, b in each.closed] for each in calendars],
        "horizon": None if plant.horizon is None else str(plant.horizon),
        "promised": [day and day.isoformat() for day in plant.promised],
        "undated": sorted(plant.undated),
        "spare_setups": [[k, old, new, str(time)] for k, old, new, time in plant.spare_setups],
        "columns": [[heading, list(texts)] for heading, texts in plant.columns],
    }
    return {key: value for key, value in members.items() if value}


def plant_from(given: Any, shop: Shop) -> Plant:
    """Takes only what `plant_as_json` could have written for a shop of this size."""
    try:
        plant = Plant(
            clock=_clock(given) if "clock" in given else None,
            promised=tuple(None if day is None else _day(day) for day in given.get("promised", ())),
            columns=tuple((str(key), tuple(map(str, texts))) for key, texts in given.get("columns", ())),
            unit=given.get("unit"),
            horizon=_exact(given["horizon"]) if "horizon" in given else None,
            undated=frozenset(map(int, given.get("undated", ()))),
            spare_setups=tuple(
                (int(k), str(old), str(new), _exact(time))
                for k, old, new, time in given.get("spare_setups", ())
            ),
        )
        if plant_as_json(plant) == given and _fits(plant, shop):
            return plant
    except (ArithmeticError, AttributeError, KeyError, TypeError, ValueError):
        pass
    raise InputError("The key 'plant' is not as it was saved with these jobs and machines: remove it.")


def _clock(given: Any) -> PlantClock:
    calendars = (
        Calendar(
            tuple((int(start), int(end)) for start, end in shifts if 0 <= start < end <= WEEK),
            tuple((_moment(start), _moment(end)) for start, end in closed),
        )
        for shifts, closed in zip(given["shifts"], given["closed"], strict=True)
    )
    return PlantClock(_moment(given["clock"]["begin"]), given["clock"]["unit"], tuple(calendars))


def _moment(text: str) -> datetime:
    return datetime.fromisoformat(text).replace(tzinfo=None)


def _day(text: str) -> date:
    return _moment(text) if "T" in text else date.fromisoformat(text)


def _exact(text: str) -> int | Fraction:
    number = Fraction(*map(int, text.split("/")))
    return int(number) if number.denominator == 1 else number


def _fits(plant: Plant, shop: Shop) -> bool:
    by_job = [texts for _, texts in plant.columns] + ([plant.promised] if plant.promised else [])
    return (
        all(len(each) == shop.num_jobs for each in by_job)
        and plant.undated <= set(range(shop.num_jobs))
        and plant.unit in (None, *UNIT_SECONDS)
        and (plant.clock is None or len(plant.clock.calendars) == shop.num_machines)
    )
