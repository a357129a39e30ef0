"""The Settings sheet, on which a workbook keeps the options that it always needs."""

import logging
from dataclasses import replace
from typing import Any

from gpusched.errors import InputError
from gpusched.files.plant.dates import DateReader, read_moment
from gpusched.files.plant.shifts import read_shifts
from gpusched.files.plant.shop_unit import read_unit
from gpusched.files.plant_options import BLANKS, DATES, TIMES, PlantOptions
from gpusched.files.tables.headings import phrase_of
from gpusched.files.tables.sheet import Sheet
from gpusched.support.wording import listed, quoted

logger = logging.getLogger("gpusched")

_CHOICES = {"dates": DATES, "blanks": BLANKS, "times": TIMES}
_KEYS = ("begin", "shifts", "unit", *_CHOICES)
_OTHER_NAMES = {"start": "begin", "plan start": "begin", "start date": "begin", "time unit": "unit"}


def with_settings(options: PlantOptions, title: str, sheet: Sheet, dates: list[str]) -> PlantOptions:
    """A row has a setting's name, and beside it its value. An option that the user gave goes before it.

    `dates` are the workbook's other dates, which may show where the day stands.
    """
    places: dict[str, str] = {}
    found: dict[str, Any] = {}
    unknown = []
    for at, row in enumerate(sheet.cells):
        name = next(column for column, cell in enumerate(row) if cell)
        key, value = phrase_of(row[name]), "".join(row[name + 1 : name + 2])
        key = _OTHER_NAMES.get(key, key)
        if key in _KEYS and value:
            place = f"{title}, {sheet.row_name(at)}, {sheet.column_name(name + 1)}"
            if places.setdefault(key, place) != place:
                raise InputError(f"{place} gives {quoted(row[name])} a second time.")
            if getattr(options, key) is None:
                found[key] = _checked(key, value, place)
        elif value and key not in ("setting", "name", "option", "key"):
            unknown.append(row[name])
    if unknown:
        logger.warning("%s: Not used: %s. The settings are %s.", title, listed(unknown), ", ".join(_KEYS))
    if "begin" in found:
        reader = DateReader([found["begin"], *dates], options.dates or found.get("dates"))
        found["begin"] = read_moment(found["begin"], places["begin"], reader)
    return replace(options, **found)


def _checked(key: str, value: str, place: str) -> str:
    try:
        if key in _CHOICES and (value := value.lower().replace(" ", "-")) not in _CHOICES[key]:
            raise ValueError(f"should be {' or '.join(_CHOICES[key])}")
        if key == "shifts":
            read_shifts(value)
        if key == "unit":
            read_unit(value)
    except ValueError as fault:
        reason = "is no unit of time" if key == "unit" else fault
        raise InputError(f"{place} holds {quoted(value)}, which {reason}.") from None
    return value
