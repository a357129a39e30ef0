"""From a shop to the bytes of a JSON file that `load` reads as the same shop."""

import json
from decimal import Decimal
from typing import Any

from gpusched.errors import InputError
from gpusched.files.saved_shop import differences, exact_numbers, job_data, require_loadable_size
from gpusched.files.shop_json.plant import plant_as_json
from gpusched.files.shop_json.reading import PLANT, read_json_shop
from gpusched.model.shop import Shop, plant_of, ticks_of
from gpusched.support.wording import listed
from gpusched.variants.flow_shop import MACHINE_RULES, spreads_of
from gpusched.variants.hybrid.line import NO_TIME
from gpusched.variants.hybrid.shop import HybridFlowShop, line_of
from gpusched.variants.no_wait.shop import NoWaitJobShop


def json_of(shop: Shop) -> bytes:
    """A line for each key, and for each row of a table. It is read back, so that nothing is lost unseen."""
    members: dict[str, Any] = {"name": shop.name, "jobs": list(shop.jobs), "machines": list(shop.machines)}
    members |= _routing(shop) | job_data(shop) | _rules(shop) | {PLANT: plant_as_json(plant_of(shop))}
    text = "{\n" + ",\n".join(_member(key, value) for key, value in members.items() if value) + "\n}\n"
    data = text.encode(errors="backslashreplace")  # which is JSON's own escape for a lone surrogate
    try:
        require_loadable_size(data)
        loaded = read_json_shop(data.decode(), shop.name)
    except InputError as fault:
        raise InputError(f"The shop was not saved, since its file could not be loaded. {fault}") from None
    if lost := differences(shop, loaded) + ["dates and columns"] * (plant_of(loaded) != plant_of(shop)):
        raise InputError(f"The shop was not saved, since JSON cannot hold its {listed(lost)}.")
    return data


def _routing(shop: Shop) -> dict[str, Any]:
    ticks = ticks_of(shop)
    if isinstance(shop, HybridFlowShop):
        line = line_of(shop)
        times = exact_numbers(line.times, ticks.decimals)
        for job, machine in zip(*(line.times == NO_TIME).nonzero(), strict=True):
            times[job][machine] = None
        stops = [exact_numbers(each.stops, ticks.decimals) for each in line.downtime]
        return {"stages": list(shop.stages), "times": times, "downtime": any(stops) and stops}
    times = exact_numbers(ticks.times, ticks.decimals)
    if isinstance(shop, NoWaitJobShop):
        steps = (zip(route, row, strict=False) for route, row in zip(shop.routes, times, strict=True))
        return {"routes": [[[shop.machines[k], time] for (k, _), time in route] for route in steps]}
    return {"times": times}


def _rules(shop: Shop) -> dict[str, Any]:
    ticks, spreads = ticks_of(shop), spreads_of(shop)
    rules: dict[str, Any] = {key: [shop.machines[k] for k in getattr(shop, key)] for key in MACHINE_RULES}
    for key in ("deviations", "low", "high"):
        if spreads and (part := getattr(spreads, key)) is not None:
            rules[key] = exact_numbers(part, spreads.decimals)
    if (families := shop.families) is not None:
        count = len(set(families)) if isinstance(families[0], str) else max(map(int, families)) + 1
        rules |= {"families": list(families), "setups": [[[0] * count] * count] * shop.num_machines}
    if ticks.setups is not None:
        rules["setups"] = exact_numbers(ticks.setups, ticks.decimals)
    return rules


def _member(key: str, value: Any) -> str:
    if isinstance(value, dict):
        return f'  "{key}": {{\n' + ",\n".join(f"  {_line(*each)}" for each in value.items()) + "\n  }"
    if isinstance(value, list) and isinstance(value[0], list):
        return f'  "{key}": [\n' + ",\n".join(f"    {_text(row)}" for row in value) + "\n  ]"
    return _line(key, value)


def _line(key: str, value: object) -> str:
    return f'  "{key}": {_text(value)}'


def _text(value: object) -> str:
    """Like `json.dumps`, which cannot write a `Decimal` with all its digits."""
    if isinstance(value, list):
        return f"[{', '.join(map(_text, value))}]"
    if isinstance(value, Decimal | int):
        return f"{value:f}" if isinstance(value, Decimal) else str(value)
    # Reading drops a byte-order mark and changes line separators, unless they are escaped.
    return json.dumps(value, ensure_ascii=not str(value).isprintable() or not isinstance(value, str))
