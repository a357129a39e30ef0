"""Reads `now`, the moment from which a shop is planned anew."""

from datetime import date, datetime
from fractions import Fraction

from gpusched.errors import InputError
from gpusched.files.plant.dates import read_moment
from gpusched.model.numbers.units import Exact, read_number

_FLOAT_DECIMALS = 9  # any further ones are the noise of arithmetic, as in 0.1 + 0.2


def read_now(given: object, dates: str | None = None) -> Exact | datetime | None:
    """A time in the shop's unit, or a date. `dates` says how to read one such as 03/04/2027."""
    if given is None or isinstance(given, Fraction):
        return given
    if isinstance(given, date):
        return read_moment(given, "--now")
    if isinstance(given, float):
        given = round(given, _FLOAT_DECIMALS)
    try:
        return read_number(given)
    except ValueError as fault:
        if isinstance(given, str):
            return read_moment(given, "--now", dates)
        raise InputError(f"--now must be a number or a date, but {fault}.") from None
