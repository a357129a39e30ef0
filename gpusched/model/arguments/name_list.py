"""Several names on one line, quoted as in CSV where a name needs it."""

import csv
from collections import Counter
from collections.abc import Sequence

from gpusched.errors import InputError


def split_names(text: str, known: Sequence[str], complaint: str) -> list[str]:
    """Spaces around names do not count. Without any comma they separate the names, as in papers.

    Letter case counts only where it tells two known names apart.
    """
    try:
        fields = next(csv.reader([text.strip()], skipinitialspace=True, strict=True))
    except csv.Error:
        raise InputError(complaint) from None
    names, uses = set(known), Counter(name.casefold() for name in known)
    by_letters = {name.casefold(): name for name in known if uses[name.casefold()] == 1}
    if len(fields) == 1 and fields[0].casefold() not in uses and len(known) > 1:
        fields = fields[0].split()
    fields = [field if field in names else field.strip() for field in fields]
    return [by_letters.get(field.casefold(), field) for field in fields]
