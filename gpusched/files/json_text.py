"""Parses JSON so that no digit is lost and no key is read in two ways."""

import json
from collections import Counter
from collections.abc import Callable
from decimal import Decimal

from gpusched.errors import InputError
from gpusched.support.wording import quoted


def parse_json(text: str, what: str, read_decimal: Callable[[str], object] = Decimal) -> object:
    """`what` says in messages what the file should hold, such as "result"."""
    try:
        return json.loads(text, parse_float=read_decimal, object_pairs_hook=_without_repeats)
    except json.JSONDecodeError as fault:
        raise InputError(
            f"Line {fault.lineno} is not JSON, so this is no {what} ({fault.msg}: column {fault.colno})."
        ) from None
    except InputError:
        raise
    except (ValueError, ArithmeticError, RecursionError):
        raise InputError(f"The file is no {what}: it is nested too deeply or a number is too long.") from None


def _without_repeats(pairs: list[tuple[str, object]]) -> dict[str, object]:
    """Readers disagree on which of two equal keys counts, so neither is believed."""
    members = dict(pairs)
    if len(members) < len(pairs):
        repeated = Counter(key for key, _ in pairs).most_common(1)[0][0]
        raise InputError(f"The key {quoted(repeated)} appears twice in one object.")
    return members
