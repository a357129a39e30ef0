"""Seeded property tests of the readers."""

import random
import re

import pytest

import gpusched as gs
from gpusched.files.formats import FORMATS
from tests.files.layouts import HEADING, LAYOUTS, SETUPS, TIMES

pytestmark = pytest.mark.slow

PIECES = [
    *[
        "0",
        "1",
        "2",
        "3",
        "4",
        "-1",
        "0.5",
        "1e400",
        "1e-400",
        "9" * 19,
        "9" * 5000,
        "nan",
        "٣",
        "²",
        ".",
        "-",
    ],
    *[" ", "\n", "\n", "\r", "\t", "\0", "\x1f", "\ufeff", ":", ",", ";", "#", "+++", "M1:", "a:\n", "LB 3"],
    *["\nReldue\n", "\nSSD\n", "\nM1\n", "\ninstance x\n", "\nprocessing times :\n", HEADING],
]


def damaged(rng, text):
    parts = re.split(r"(\s)", text) if rng.random() < 0.6 else text.splitlines(keepends=True)
    for _ in range(rng.randint(1, 4)):
        at = rng.randint(0, len(parts))
        parts[at : at + rng.choice([0, 1, 1, 3, 99])] = rng.choices(PIECES + parts, k=rng.randint(0, 2))
    return "".join(parts).encode(rng.choice(["utf-8", "utf-8", "utf-16"]))


@pytest.mark.parametrize("seed", range(4))
def test_any_input_gives_a_shop_or_our_own_error(load, seed):
    rng, shops, complaints = random.Random(seed), [], []
    for _ in range(1000):
        _, text, options = rng.choice(list(LAYOUTS.values()))
        data = damaged(rng, text) if rng.random() < 0.95 else rng.randbytes(rng.randint(0, 40))
        if rng.random() < 0.3:
            options = {"format": rng.choice(list(FORMATS)), "rows": rng.choice([None, "jobs", "machines"])}
        try:
            shops.append(load(data, **options))
        except gs.InputError as fault:
            complaints.append(str(fault).partition("shop.txt: ")[2])
    assert shops
    assert all((shop.times >= 0).all() for shop in shops)
    assert all(text.endswith(".") and "\n" not in text and len(text) < 300 for text in complaints)


@pytest.mark.parametrize("layout", LAYOUTS)
def test_a_lost_doubled_or_spoilt_number_never_gives_other_times(load, layout):
    _, text, options = LAYOUTS[layout]
    refused = 0
    for number in re.finditer(r"(?<!\S)-?\d+(?!\S)", text):
        for replacement in ("", f"{number[0]} {number[0]}", "x", f"{number[0]}\n{number[0]}"):
            changed = text[: number.start()] + replacement + text[number.end() :]
            try:
                shop = load(changed, **options)
                assert shop.times.tolist() == TIMES, changed
                assert shop.setups is None or shop.setups.tolist() == SETUPS, changed
            except gs.InputError:
                refused += 1
    assert refused


@pytest.mark.parametrize("seed", range(3))
def test_shops_of_every_small_size_come_back_from_every_layout(load, seed):
    rng = random.Random(seed)

    def lines(rows):
        return "".join(" ".join(map(str, row)) + "\n" for row in rows)

    for n in range(1, 8):
        for m in range(1, 8):
            times = [[rng.choice([0, 1, 2, 5, 99]) for _ in range(m)] for _ in range(n)]
            columns = list(zip(*times, strict=True))
            pairs = lines([word for pair in enumerate(row, start=seed % 2) for word in pair] for row in times)
            for text, rows in [
                (f"{n} {m}\n{lines(times)}", "jobs" if n == m else None),
                (f"{n} {m}\n{lines(columns)}", "machines" if n == m else None),
                (f"{n} {m} 1 0 0\n{lines(columns)}", None),
                (f"{n} {m}\n{pairs}", None),
                (f"{n}\n{m}\n{lines([range(n), *times])}", None),
            ]:
                assert load(text, rows=rows).times.tolist() == times, text
