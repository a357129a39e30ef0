"""Several names on one line, quoted as in CSV where a name needs it."""

import csv
from collections.abc import Sequence

from gpusched.errors import InputError


def split_names(text: str, known: Sequence[str], complaint: str) -> list[str]:
    """Spaces around names do not count. Without any comma they separate the names, as in papers."""
    try:
        fields = next(csv.reader([text.strip()], skipinitialspace=True, strict=True))
    except csv.Error:
        raise InputError(complaint) from None
    names = set(known)
    if len(fields) == 1 and fields[0] not in names and len(known) > 1:
        return fields[0].split()
    return [field if field in names else field.strip() for field in fields]
