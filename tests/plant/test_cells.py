"""Dates, durations, headings and shifts, as planners write them."""

from datetime import date, datetime
from fractions import Fraction

import pytest

import gpusched as gs
from gpusched.files.plant.dates import DateReader, looks_like_date, read_moment
from gpusched.files.plant.durations import measure_of, read_duration
from gpusched.files.plant.shifts import read_shifts


def dates(*cells, given=None):
    return list(map(DateReader(cells, given).read, cells))


@pytest.mark.parametrize(
    "day",
    [
        *("2027-01-08", "2027/1/8", "2027.01.08.", "2027年1月8日"),
        *("08.01.2027", "8.1.27", "8. 1. 2027", "8 Jan 2027"),
        *("08-JAN-27", "08Jan2027", "Jan 8, 2027", "January 8th 2027"),
        *("Friday, 8 January 2027", "Fri 2027-01-08", "8. Januar 2027", "8 stycznia 2027"),
        *("8 de enero de 2027", "8 janv. 2027", "2027-Jan-08", "2027\u201101\u201108"),
    ],
)
def test_a_date_in_its_usual_spellings(day):
    assert looks_like_date(day)
    assert dates(day) == [date(2027, 1, 8)]
    for time in (" 14:30", " 14:30:00.000", " 2:30 PM", ", 2:30pm", " 14.30", " 14h30"):
        assert dates(day + time) == [datetime(2027, 1, 8, 14, 30)]


def test_times_of_day_at_the_edges(caplog):
    found = dates(
        "2026-12-31 24:00", "2027-01-01 12:00 AM", "2026-12-31 23:59:59.9", "2027-01-01T00:00+01:00"
    )
    assert found == [datetime(2027, 1, 1)] * 4
    assert "without their zone" in caplog.text


def test_one_cell_settles_day_and_month_for_all():
    assert dates("08/01/2027", "13/01/2027")[0] == date(2027, 1, 8)
    assert dates("08/01/2027", "01/13/2027")[0] == date(2027, 8, 1)
    assert dates("08.01.2027", "01.13.2027")[0] == date(2027, 8, 1)
    assert dates("08-01-2027", given="month-first") == [date(2027, 8, 1)]
    assert dates("03/03/2027") == [date(2027, 3, 3)]


def test_dates_that_a_spreadsheet_may_have_swapped_get_a_warning(caplog):
    dates("2027-08-01", "2027-09-01", "13/01/2027")
    assert "swapped" in caplog.text


@pytest.mark.parametrize(
    ("cells", "given", "reason"),
    [
        (["08/01/2027", "09/01/2027", "2027-01-13", "13.01.2027"], None, "--dates day-first"),
        (["13/01/2027", "01/13/2027"], None, "one way"),
        (["13/01/2027"], "month-first", "when read month-first"),
        (["2027-13-01"], None, "no day of the calendar"),
        (["2027-02-29"], None, "no day of the calendar"),
        (["Mon 2027-01-08"], None, "wrong weekday"),
        (["2027-01-08 25:00"], None, "time of day"),
        (["1900-01-05"], None, "format the cell"),
        *(([cell], None, "with its year") for cell in ("8 Jan", "Jan-27", "Jan 2027", "8/1", "2027-W02")),
        *(([cell], None, "no date") for cell in ("32 Jan 27", "ASAP", "14:00", "8-10 Jan 2027", "Friday")),
    ],
)
def test_a_date_is_never_guessed(cells, given, reason):
    with pytest.raises(ValueError, match=reason):
        dates(*cells, given=given)


def test_what_is_no_date():
    assert not any(
        map(looks_like_date, ["12.5", "20270108", "1:30", "May", "SO-4310", "Set 2 bolts", "1.234.567"])
    )


def test_a_moment_as_an_option():
    assert read_moment("Today 06:00", "--begin").hour == 6
    assert read_moment(date(2027, 1, 4), "--begin") == read_moment("2027-01-04", "--begin")
    with pytest.raises(gs.InputError, match=r"--now is '4/1/2027'.*--dates"):
        read_moment("4/1/2027", "--now")


@pytest.mark.parametrize(
    ("heading", "cell", "minutes"),
    [
        *(
            ("Cut", cell, 90)
            for cell in ("1:30", "01:30:00", "1.5h", "1,5 h", "1h30", "1 h 30 min", "90 mins")
        ),
        ("Cut (h)", "14 min", 14),
        ("Cut", "26:00:00", 1560),
        ("Cut (mm:ss)", "1:30", Fraction(3, 2)),
        ("Cut (min/pc)", "0:01:30", 15),
        ("Cut [s/pc]", 30, 5),
        ("Cut min per piece", 3, 30),
        ("Cut per piece (h)", 3, 1800),
        ("cut_hours", 2, 120),
        ("Cut (pcs/h)", 40, 15),
        ("Cut pieces per hour", 40, 15),
        ("Cut (Stk/Std)", 40, 15),
        ("Cut (h/100)", 2, 12),
        ("Cut (min/order)", 7, 7),
    ],
)
def test_the_time_of_ten_pieces(heading, cell, minutes):
    measure = measure_of(heading)
    value = read_duration(cell, measure) if isinstance(cell, str) else cell
    assert measure.name.lower() == "cut"
    assert measure.of(value, 10 if measure.per_piece else 1).counted_in("minutes") == minutes


@pytest.mark.parametrize(
    ("heading", "cell"), [("Cut (min/pc)", "1:30"), ("Cut (m:ss)", "1:30:00"), ("Cut", "1,500 min")]
)
def test_a_duration_with_two_readings_is_refused(heading, cell):
    with pytest.raises(ValueError, match=r"heading|thousands"):
        read_duration(cell, measure_of(heading))


def test_names_that_only_look_like_units():
    for heading in ("Press S", "Line D", "Price tag", "Crush ore", "Oven (large)", "M", "Time"):
        assert (measure_of(heading).name, measure_of(heading).unit) == (heading, None)


WEEKDAYS = [(24 * day + 6, 24 * day + 14) for day in range(5)]


@pytest.mark.parametrize(
    ("text", "hours"),
    [
        *(
            (text, WEEKDAYS)
            for text in (
                "Mon-Fri 06:00-14:00",
                "MON \u2013 FRI: 6:00 \u2013 14:00",
                "Monday to Friday 6am to 2pm",
                "Mo-Fr 6.00-14.00 Uhr",
                "weekdays 0600-1400",
                "6-14 Mon, Tue, Wed-Fri",
                "Daily 06:00-14:00; Sat/Sun off",
            )
        ),
        ("Mon 07:00-11:30, 12:00-15:30; Sat 08:00-12:00", [(7, 11.5), (12, 15.5), (128, 132)]),
        ("Sun-Mon 22:00-06:00", [(22, 30), (166, 174)]),
        ("Mon 22:00-02:00, 02:30-06:00", [(22, 26), (26.5, 30)]),
        ("Mon 22:00-06:00, 06:00-14:00", [(6, 14), (22, 30)]),
        ("Mon 06:00-06:00 Wed 24h", [(6, 30), (48, 72)]),
        ("24/7", [(24 * day, 24 * day + 24) for day in range(7)]),
    ],
)
def test_shifts(text, hours):
    assert [(start / 3600, end / 3600) for start, end in read_shifts(text)] == hours


@pytest.mark.parametrize(
    ("text", "reason"),
    [
        ("Mon-Fri", "lacks the hours"),
        ("06:00-14:00", "lacks the weekdays"),
        ("Mon-Fri 9-5", "24-hour clock"),
        ("Mon-Fri 1-5pm", "24-hour clock"),
        ("Mon-Fri 8:00-12:00, 1:00-5:00", "24-hour clock"),
        ("Mon-Fri 06:00-25:00", "no time of day"),
        ("Mon-Fri 06:00-14:00, break 10:00-10:30", "at 'break'"),
        ("2 shifts", "cannot be read"),
        ("off", "no time to work"),
    ],
)
def test_shifts_that_are_refused(text, reason):
    with pytest.raises(ValueError, match=reason):
        read_shifts(text)
