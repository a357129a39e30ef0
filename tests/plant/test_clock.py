"""The plant clock against a simulation that walks through real time minute by minute."""

import pickle
import random
from datetime import date, datetime, timedelta
from fractions import Fraction
from itertools import accumulate

import pytest

import gpusched as gs
from gpusched.model.plant.calendar import Calendar
from gpusched.model.plant.clock import PlantClock
from gpusched.model.plant.record import Plant
from gpusched.model.shop import plant_of, with_plant, with_room
from gpusched.variants.flow_shop import with_setups
from gpusched.variants.no_wait.shop import as_no_wait

FIRST = datetime(2026, 12, 17)
MINUTES = [FIRST + timedelta(minutes=at) for at in range(25 * 1440)]  # over the turn of the year


def random_machine(draw):
    """Its calendar, and whether it works in each of the minutes."""
    works, shifts, closed = [False] * len(MINUTES), [], []
    for _ in range(draw.randint(1, 2)):
        start, length = draw.choice([0, 360, 425, 1320]), draw.choice([240, 480, 485, 1440])
        weekdays = draw.sample(range(7), draw.randint(3, 7))
        shifts += [((day * 1440 + start) * 60, (day * 1440 + start + length) * 60) for day in weekdays]
        for day in range(-1, 25):
            if (FIRST + timedelta(days=day)).weekday() in weekdays:
                for at in range(max(0, day * 1440 + start), min(len(works), day * 1440 + start + length)):
                    works[at] = True
    for _ in range(draw.randint(0, 3)):
        start, length = draw.randrange(20 * 24) * 60, draw.choice([90, 1440, 3000])
        closed.append((MINUTES[start], MINUTES[start + length]))
        works[start : start + length] = [False] * length
    return Calendar(tuple(shifts), tuple(closed)), works


def random_plant(seed):
    draw = random.Random(seed)
    calendars, works = zip(*(random_machine(draw) for _ in range(draw.randint(1, 3))), strict=True)
    runs = list(map(any, zip(*works, strict=True)))
    begin = draw.randrange(5 * 1440, 9 * 1440)
    if seed % 2:  # in mid-shift
        begin = runs.index(True, begin) + 7
    return draw, PlantClock(MINUTES[begin], "minutes", calendars), begin, works, runs


def minutes_in(periods):
    return [at for a, b in periods for at in range(*((x - FIRST) // timedelta(minutes=1) for x in (a, b)))]


@pytest.mark.parametrize("seed", range(12))
def test_the_clock_agrees_with_a_walk_through_the_minutes(seed):
    draw, clock, begin, works, runs = random_plant(seed)
    before = list(accumulate(runs, initial=0))
    edges = [at + step for at in range(1, len(runs) - 1) if runs[at] != runs[at - 1] for step in (-1, 0)]
    for at in edges + draw.sample(range(len(runs) - 1), 200):
        time = before[at] - before[begin]
        assert clock.time_of(MINUTES[at]) == time
        if runs[at]:
            assert clock.start_at(time) == MINUTES[at]
            assert clock.end_at(time + 1) == (MINUTES[at + 1] if time + 1 else MINUTES[begin])
    for day in range(24):
        today = MINUTES[day * 1440].date()
        assert clock.time_of(today) == before[day * 1440] - before[begin]
        assert clock.time_of(today, end_of_day=True) == before[day * 1440 + 1440] - before[begin]

    ticks = [at for at in range(begin, len(runs)) if runs[at]]
    for machine, working in [(None, runs), *enumerate(works)]:
        rests = clock.rests(MINUTES[100], MINUTES[-1], machine)
        assert minutes_in(rests) == [at for at in range(100, len(runs) - 1) if not working[at]]
    for pauses, working in zip(clock.downtime(len(ticks)), works, strict=True):
        down = [time for start, end in pauses for time in range(start, end)]
        assert down == [time for time, at in enumerate(ticks) if not working[at]]


@pytest.mark.parametrize("seed", range(12))
def test_the_horizon_covers_schedules_in_any_sequence(seed):
    draw, clock, begin, works, runs = random_plant(seed)
    ticks = [at for at in range(begin, len(runs)) if runs[at]]
    times = [[draw.randint(1, 90) for _ in works] for _ in range(3)]
    ready = [draw.randrange(300) for _ in times]
    horizon = clock.horizon(max(ready), [{k: sum(row[k] for row in times)} for k in range(len(works))])
    for k, working in enumerate(works):
        now = 0
        for job in draw.sample(range(3), 3):
            now, left = max(now, ready[job]), times[job][k]
            while left:
                left, now = left - working[ticks[now]], now + 1
            ready[job] = now
    assert max(ready) <= horizon


def test_hours_are_exact_and_a_far_date_needs_no_walk():
    weekdays = Calendar(tuple((day * 86400 + 21600, day * 86400 + 21600 + 360) for day in range(5)))
    clock = PlantClock(datetime(2027, 1, 4), "hours", (weekdays,))
    assert clock.time_of(datetime(2027, 1, 4, 6, 1)) == Fraction(1, 60)
    assert clock.end_at(0.1) == datetime(2027, 1, 4, 6, 6)
    assert clock.period_of(0.1, 0.1) == (datetime(2027, 1, 4, 6, 6),) * 2
    assert clock.time_of(date.max, end_of_day=True) * 2 == ((date.max - date(2027, 1, 4)).days + 3) // 7
    with pytest.raises(gs.InputError, match="9999"):
        clock.end_at(10**9)


def test_copies_of_a_shop_keep_its_record():
    plant = Plant(PlantClock(FIRST, "hours", (Calendar(),)), (date.max, None), (("Customer", ("A", "B")),))
    plain = gs.FlowShop([[1000 / 3], [1 / 7]], weights=[1 / 3, 1])
    shop = with_plant(plain, plant)
    setups = with_setups(shop, [[[0, 1], [2, 0]]])
    for copy in (with_room(shop, "flowtime", "normal"), setups, as_no_wait(shop)):
        assert copy is not shop
        assert plant_of(pickle.loads(pickle.dumps(copy))) == plant
    assert plant_of(plain) == Plant()
