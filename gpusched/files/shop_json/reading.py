"""From JSON to a `FlowShop`, a `HybridFlowShop` or a `NoWaitJobShop`, whichever its keys call for."""

import re
from collections.abc import Callable
from decimal import Decimal
from difflib import get_close_matches
from inspect import signature
from typing import Any

from gpusched.errors import InputError
from gpusched.files.json_text import parse_json
from gpusched.files.limits import MAX_OPERATIONS, MAX_SETUPS, require_within_limits
from gpusched.files.shop_json.plant import plant_from
from gpusched.model.shop import Shop, with_plant
from gpusched.support.wording import quoted
from gpusched.variants.flow_shop import FlowShop
from gpusched.variants.hybrid.shop import HybridFlowShop
from gpusched.variants.no_wait.shop import NoWaitJobShop

PLANT = "plant"  # the one key that is no keyword

_MOST_NUMBERS = MAX_OPERATIONS + MAX_SETUPS
_KINDS: dict[Callable[..., Shop], str] = {
    FlowShop: "a flow shop",
    HybridFlowShop: "a hybrid flow shop",
    NoWaitJobShop: "a no-wait shop",
}


def _keywords_of(kind: Callable[..., Shop]) -> list[str]:
    return list(signature(kind).parameters)


def read_json_shop(text: str, name: str) -> Shop:
    """`name` is for a shop that gives none. A key that holds null counts as absent."""
    if text.count(",") > _MOST_NUMBERS:
        raise InputError(f"The file has more than the limit of {_MOST_NUMBERS:,} numbers.")
    document = parse_json(text, "shop", _number)
    if not isinstance(document, dict):
        raise InputError('A shop in JSON is one object, such as {"times": [[7, 4], [3, 9]]}.')
    if written := re.match("gpusched-(result|comparison)/", str(document.get("format"))):
        raise InputError(f"This is a {written[1]}, not a shop: give the file that was solved.")
    _refuse_unknown_keys(document)
    keywords = {"name": name} | {key: value for key, value in document.items() if value is not None}
    plant, kind = keywords.pop(PLANT, None), _kind_of(keywords)
    _check(keywords, kind)
    shop = kind(**keywords)
    return shop if plant is None else with_plant(shop, plant_from(plant, shop))


def _number(digits: str) -> float | Decimal:
    """A float only where it prints as these digits. A shop keeps that exactly too, if 64 bits allow."""
    return number if repr(number := float(digits)) == digits else Decimal(digits)


def _refuse_unknown_keys(document: dict[str, Any]) -> None:
    known = list(dict.fromkeys(key for kind in _KINDS for key in _keywords_of(kind)))
    for key in (key for key in document if key not in (*known, PLANT)):
        close = get_close_matches(key.lower()[:40], known, 1, 0.7)
        advice = f"did you mean {close[0]!r}?" if close else f"the keys are {', '.join(known)}."
        raise InputError(f"A shop has no key {quoted(key)}: {advice}")


def _kind_of(keywords: dict[str, Any]) -> Callable[..., Shop]:
    if "routes" in keywords:
        return NoWaitJobShop
    has_gaps = any(None in row for row in _rows(keywords.get("times")))
    return HybridFlowShop if has_gaps or keywords.keys() & {"stages", "downtime"} else FlowShop


def _check(keywords: dict[str, Any], kind: Callable[..., Shop]) -> None:
    """Checks what the class itself would not: the keys, the file's limits, and that names are text."""
    table, *others = _keywords_of(kind)
    if table not in keywords:
        raise InputError(f"The shop lacks the key {table!r}.")
    for key in (key for key in keywords if key not in (table, *others)):
        raise InputError(f"The file describes {_KINDS[kind]}, which cannot have {key!r}.")
    rows = _rows(keywords[table])
    require_within_limits(f"The key {table!r}", len(rows), max(map(len, rows), default=0))
    for key in ("jobs", "machines"):
        names = keywords.get(key, [])
        if not isinstance(names, list) or any(type(each) not in (str, int) for each in names):
            raise InputError(f"The key {key!r} must hold a list of names.")
    if not isinstance(keywords["name"], str):
        raise InputError("The key 'name' must hold text.")


def _rows(table: object) -> list[list[Any]]:
    return [row for row in table if isinstance(row, list)] if isinstance(table, list) else []
