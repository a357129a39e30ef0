"""An order as one line of job names, quoted as in CSV where a name needs it."""

import csv
import io
from collections.abc import Iterable, Sequence

from gpusched.errors import InputError


def format_order(names: Iterable[str]) -> str:
    line = io.StringIO()
    csv.writer(line).writerow(names)
    return line.getvalue().removesuffix("\r\n")


def parse_order(text: str, jobs: Sequence[str]) -> list[str]:
    """Spaces around names do not count. Without any comma they separate the names, as in papers."""
    try:
        fields = next(csv.reader([text.strip()], skipinitialspace=True, strict=True))
    except csv.Error:
        raise InputError(
            'The order must be one line of job names between commas, as in Frame,"Door, left",Panel.'
        ) from None
    known = set(jobs)
    if len(fields) == 1 and fields[0] not in known and len(jobs) > 1:
        return fields[0].split()
    return [field if field in known else field.strip() for field in fields]
