"""A time or a quality is read exactly, or refused with the flag that settles it."""

import math
from collections import Counter
from datetime import UTC, datetime, timedelta, timezone
from itertools import product
from pathlib import Path
from random import Random
from zoneinfo import ZoneInfo

import pytest

from drivers.logs import LogError

LOGS = Path(__file__).parents[2] / "logs"
BERLIN = {"timezone": "Europe/Berlin"}


def at(text):
    return datetime.fromisoformat(text).replace(tzinfo=UTC).timestamp()


START = at("2026-03-14 15:00")
BACK = at("2026-10-25 00:00")  # the first 02:00 in Berlin


def timed(*times, heading="time"):
    return "\n".join([f"{heading};air_flow [kg/s]", *(f"{t};{n}" for n, t in enumerate(times))])


def night(*clocks):
    return timed(*(f"2026-10-25 {clock}" for clock in clocks))


def in_file_order(rows):
    return [time for time, values in sorted(rows, key=lambda row: row[1]["air_flow"])]


@pytest.mark.parametrize(
    ("log", "options"),
    [
        (timed("2026-03-14 10:00", heading="Date Time, GMT-05:00"), {}),
        (timed("2026-03-14 10:00", heading="Date Time, GMT-05:00"), BERLIN),
        (timed("2026-03-14 20:30", heading="Time UTC+0530"), {}),
        (timed("2026-03-14 15:00", heading="timestamp_utc"), BERLIN),
        (timed("2026-03-14 16:00", heading="Time (Europe/Berlin)"), {}),
        (timed("2026-03-14 16:00", heading="Time (CET)"), BERLIN),
        ("Time zone: UTC+02:00\n" + timed("2026-03-14 17:00"), {}),
        ("time;air_flow\nUTC+2;kg/s\n2026-03-14 17:00;1", {}),
        (timed("2026-03-14 12:00"), {"timezone": "-03:00"}),
        (timed("14.03.2026 17:00 UTC +02:00"), {}),
        (timed("14.03.2026 16:00 MEZ"), BERLIN),
        (timed("14.03.2026;16:00;+01:00", heading="Date;Time;UTC offset"), {}),
        (timed("3/14/2026;3:00:00;PM", heading="Date;Time;AM/PM"), {}),
        (timed("2026/03/14 午後3:00:00"), {}),
        (timed("2026. 3. 14. 오후 3:00:00"), {}),
        (timed("20260314T150000Z"), {}),
        (timed("26/03/14 15:00", heading="Time (yy/mm/dd hh:mm)"), {}),
        (timed("26/03/14 15:00", "26/03/14 23:59", "26/03/15 00:00"), {}),
        (timed("2026 73 1500"), {"pattern": "%Y %j %H%M"}),
        (timed("14.03.2026;150000", heading="Date;Time"), {"pattern": "%d.%m.%Y %H%M%S"}),
        (timed(202603141500), {}),
        (timed(2026031415), {}),
        (timed("46095,625", "46095,666667"), {}),
        (timed("46095,625", "46095,75", heading="Date Time"), {}),
        (timed("46095,666666667", heading="Time [d]"), BERLIN),
        (timed("2461114,125", heading="Time [d]"), BERLIN),
        (timed("61113,625", heading="Time [d]"), {}),
        (timed("740055,625", "740055,6256944"), {}),
        (timed(134179740000000000), {}),
        (timed(639090972000000000), {}),
        (timed(3856345200), {"epoch": "1904-01-01T00:00Z"}),
        (timed(0, 5, heading="Time [min]"), {"epoch": "2026-03-14 16:00"} | BERLIN),
    ],
    ids=lambda value: str(value).replace("air_flow [kg/s]", "")[:45],
)
def test_each_of_these_is_three_in_the_afternoon(read, log, options):
    assert read(log, **options)[0][0] == pytest.approx(START, abs=1e-3, rel=0)


@pytest.mark.parametrize(
    ("log", "options", "flag"),
    [
        (timed("46092,375", "46092,5"), {}, r"time=time \[s\]"),
        (timed(46092, 46093), {}, r"time=time \[s\]"),
        (timed("0,416667", "0,417361"), {}, r"\[d\]"),
        (timed(0, "0,016667", "0,033333"), {}, r"\[h\]"),
        (timed(3856345200), {}, "since 1904 or seconds since 1900.*epoch="),
        (timed(826815600), {}, "epoch="),
        (timed(260314150000), {}, "pattern="),
        (timed(105800, 105900, 110000), {}, "pattern=%H%M%S"),
        (timed(1030, 1045, 1100), {}, "pattern=%H%M"),
        (timed("14.03.2026;1030", heading="Date;Time"), {}, "pattern="),
        (timed("10.01.00", "10.02.00"), {}, "pattern="),
        (timed("14.03.2026;10.30.00", heading="Date;Time"), {}, "pattern="),
        (timed("2026-03-14 10.30"), {}, "pattern="),
        (timed("14/3/2026 3:00:00 μμ"), {}, "pattern="),
        (timed("59:58", "59:59", "00:00"), {}, "pattern=%M:%S"),
        (timed("12:58", "12:59", "01:00"), {}, "dates"),
        (timed("3/14/2026 12:58", "3/14/2026 12:59", "3/14/2026 1:00"), {}, "AM/PM"),
        (timed("26/03/14 15:00"), {}, "day first or year first.*dates="),
        (timed("2026-03-14 15:00", "03/04/2026 15:00"), {}, "not written like"),
        (timed("2026-03-14 15:00", heading="Time (CST)"), {}, "timezone="),
        (timed("2026-03-14 15:00", heading="Time local"), {}, "timezone="),
        (timed("2026-03-14 15:00", heading="Date Time, GMT 05:00"), {}, "timezone="),
        (timed("15:00:00;1500", heading="Time;ms"), {}, "pattern="),
        (timed("2026-03-14 15:00 BRT"), {}, "timezone="),
        ("Time zone: (UTC+01:00) Berlin\n" + timed("2026-07-14 15:00"), {}, "timezone="),
        (timed("2026-03-14 15:00Z", "2026-03-14 15:01"), {}, "timezone="),
        (timed("2026-07-14 15:00 CET"), BERLIN, "had CEST then.*timezone="),
        (timed("2026-03-29 02:30"), BERLIN, "did not occur.*timezone="),
        (night("02:41", "02:53", "02:07"), {}, "timezone="),
        (night("01:00", "02:00", "03:00"), BERLIN, "overlap="),
        (night("02:10", "02:20"), BERLIN, "overlap="),
    ],
    ids=lambda value: str(value).replace("air_flow [kg/s]", "")[:45],
)
def test_a_doubtful_time_is_refused_with_its_flag(read, log, options, flag):
    with pytest.raises(LogError, match=flag):
        read(log, **options)


@pytest.mark.parametrize(
    "seconds", [(0, 100, 200), (36000, 36060), (0, 0.01, 0.02), (0, 0.1003, 0.2005), (50000, 3, 2)]
)
def test_plain_seconds_stay_seconds(read, seconds):
    assert in_file_order(read(timed(*seconds), decimal=".")) == list(seconds)


@pytest.mark.parametrize(
    ("log", "overlap", "hours"),
    [
        (night("01:00", "02:00", "02:00", "03:00"), None, [-1, 0, 1, 2]),
        (night("03:00", "02:00", "02:00", "01:00"), None, [2, 1, 0, -1]),
        (night("01:30", "02:00", "02:30", "02:00", "02:30"), None, [-0.5, 0, 0.5, 1, 1.5]),
        (night("01:30", "02:00", "02:30"), None, [-0.5, 0, 0.5]),
        (night("02:00", "02:30", "03:00"), None, [1, 1.5, 2]),
        (night("02:30 CET", "02:30 CEST"), None, [1.5, 0.5]),
        (night("01:00", "02:00", "03:00"), "first", [-1, 0, 2]),
        (night("01:00", "02:00", "03:00"), "second", [-1, 1, 2]),
        (night("01:00", "02:00", "03:00"), "skip", [-1, 2]),
    ],
)
def test_the_hour_that_comes_twice(read, log, overlap, hours):
    rows = read(log, overlap=overlap, **BERLIN)
    assert in_file_order(rows) == [BACK + 3600 * hour for hour in hours]


@pytest.mark.parametrize("tag", ["FIT101", "LIT-3", "OutCount"])
def test_a_tag_in_a_times_heading_is_no_zone(read, tag):
    log = f"{tag} Time;{tag}\n2026-03-14 16:00;1"
    assert read(log, columns={"air_flow": f"{tag} [kg/s]"}, **BERLIN)[0][0] == START


def test_a_status_letter_and_a_column_of_milliseconds(read):
    log = (LOGS / "factorytalk-status.csv").read_bytes()
    rows = read(log, columns={"discharge_flow": "[PLC]FT101 [m3/h]"})
    assert [time for time, values in rows if math.isnan(values["discharge_flow"])] == [
        at("2026-03-14 10:02:00.711")
    ]
    assert read.summary.splitlines() == [
        "Read 8 rows, from 2026-03-14 10:00:00 UTC to 2026-03-14 10:07:00 UTC. The step is 1 min.",
        "  time: ';Date', 'Time', 'Millitm'",
        "  discharge_flow: '[PLC]FT101', in m3/h, with the quality in 'Sts_00'",
        "Columns not used: 'Marker', '[PLC]FT102', 'Sts_01'.",
    ]


def test_a_loggers_offset_and_its_serial_number_in_the_headings(read):
    columns = {"sump_level": "Water Level, meters (LGR S/N: 10000001)"}
    rows = read((LOGS / "logger-fixed-offset.csv").read_bytes(), columns=columns, **BERLIN)
    assert rows[0] == (at("2026-07-14 11:00"), {"sump_level": 210})
    assert "UTC-05:00, as the log says, and not in Europe/Berlin" in read.notes


def test_a_recorders_numbered_channels(read):
    log = (LOGS / "numbered-channels.txt").read_bytes()
    rows = read(log, columns={"sump_level": "0001", "time": "Ch"})
    assert [time for time, _ in rows] == [at("2026-07-14 06:00") + 120 * n for n in range(10)]
    assert rows[-1][1] == {"sump_level": 210.9}
    assert "not used: '0002'" in read.summary


def test_too_many_columns_are_refused(read):
    with pytest.raises(LogError, match="more than 16,384 cells"):
        read("time,air_flow" + ",x" * 20_000)


def pattern(text):
    return lambda moment: f"{moment:{text}}"


def days(zero, decimals):
    def spell(moment):
        return f"{(moment.replace(tzinfo=None) - zero) / timedelta(1):.{decimals}f}"

    return spell


# Headings, how a local time is written, and the options that say the same.
IN_DAYS = {"columns": {"time": "Time [d]"}}
LOCAL_TIMES = [
    ("Time", pattern("%Y-%m-%d %H:%M:%S"), {}),
    ("Time", pattern("%d.%m.%Y %H:%M:%S"), {}),
    ("Time", pattern("%d/%m/%Y %H:%M:%S"), {"dates": "dmy"}),
    ("Time", pattern("%m/%d/%Y %I:%M:%S %p"), {"dates": "mdy"}),
    ("Time", pattern("%m/%d/%y %H:%M:%S"), {"dates": "mdy"}),
    ("Time", pattern("%d-%m-%y %H:%M:%S"), {"dates": "dmy"}),
    ("Time", pattern("%y/%m/%d %H:%M:%S"), {"dates": "ymd"}),
    ("Time", pattern("%a %b %d %H:%M:%S %Y"), {}),
    ("Time", pattern("%Y%m%d%H%M%S"), {}),
    ("Time", pattern("%y%m%d%H%M%S"), {"pattern": "%y%m%d%H%M%S"}),
    ("Time", pattern("%Y %j %H%M%S"), {"pattern": "%Y %j %H%M%S"}),
    ("Time", days(datetime(1899, 12, 30), 9), IN_DAYS),
    ("Date;Time", pattern("%d.%m.%Y;%H:%M:%S"), {}),
    ("Date;Time", pattern("%d.%m.%Y;%H%M%S"), {"pattern": "%d.%m.%Y %H%M%S"}),
    ("Date;Time;AM/PM", pattern("%m/%d/%Y;%I:%M:%S;%p"), {"dates": "mdy"}),
]
ABSOLUTE_TIMES = [
    ("Time", datetime.isoformat, {}),
    ("Time", pattern("%d %b %Y %H:%M:%S %z"), {}),
    ("Date;Time;Time zone", pattern("%Y-%m-%d;%H:%M:%S;%z"), {}),
    ("Time", lambda moment: f"{moment.timestamp():.0f}", {}),
    ("Time", lambda moment: f"{moment.timestamp() * 1e3:.0f}", {}),
    ("Time", lambda moment: f"{moment.timestamp() + 2082844800:.0f}", {"epoch": "1904-01-01T00Z"}),
]
ZONES = [
    UTC,
    timezone(timedelta(hours=-5)),
    timezone(timedelta(hours=5, minutes=45)),
    *map(ZoneInfo, ("Europe/Berlin", "America/New_York", "Australia/Lord_Howe")),
]
# The heading, the codes of a good and of a bad value, and the options that say the same.
QUALITIES = [
    ("Quality", "Good", "Bad", {}),
    ("Quality", "192", "24", {}),
    ("StatusCode", "0", "0x80000000", {}),
    ("Validity", "1", "0", {}),
    ("Status", " ", "E", {}),
    ("Status", "0", "1", {"good": "0"}),
    ("Flag", "1", "0", {"good": "1"}),
    ("QC", "A", "X", {"good": "A"}),
    ("Sts", "", "*", {"good": "blank"}),
]
# Around changes of those zones' clocks, midnights, and days that could be months.
MOMENTS = """2025-10-26T01:00 2025-03-30T01:00 2025-11-02T06:00 2025-04-05T15:00 2025-03-04T00:00
    2024-12-31T23:00 2025-07-14T12:00 2025-05-05T10:00"""
NAMES = ("air_flow", "separator_level")


def made_up_log(random, layout, zone):
    """Returns the text, the options that settle it, and its true rows."""
    headings, spell, options = layout
    step, count = random.choice([1, 10, 60, 600, 1800, 3600, 10800, 86400]), random.randint(3, 30)
    first = at(random.choice(MOMENTS.split())) - step * random.randrange(count)
    truth = {
        first + step * n: {name: random.choice([math.nan, *range(1, 6)]) / 4 for name in NAMES}
        for n in range(count)
    }
    truth[first] = dict.fromkeys(NAMES, 0.25)
    quality, good, bad, codes = random.choice(QUALITIES)
    known = {}
    if layout in LOCAL_TIMES and isinstance(zone, timezone) and random.random() < 0.5:
        headings = headings.replace("Time", f"Time ({zone})")
    elif layout in LOCAL_TIMES:
        known = {"timezone": str(zone)}
    rows = [
        (
            name,
            spell(datetime.fromtimestamp(time, zone)),
            f"9.5;{bad}" if math.isnan(v) else f"{v};{good}",
        )
        for time in sorted(truth, reverse=random.random() < 0.3)
        for name, v in truth[time].items()
    ]
    if (shape := random.choice(["wide", "by time", "by tag"])) == "wide":
        lines = [headings + "".join(f";{name};{quality}" for name in NAMES)]
        lines += [f"{a[1]};{a[2]};{b[2]}" for a, b in zip(rows[::2], rows[1::2], strict=True)]
    else:
        rows.sort(key=lambda row: row[0] if shape == "by tag" else "")
        lines = [f"Tag;{headings};Value;{quality}", *map(";".join, rows)]
    return "\n".join(lines), known | {"decimal": "."}, options | codes, truth


def test_any_layout_is_read_exactly_or_refused_with_a_flag(read):
    random, outcomes = Random(30), Counter()
    for layout, zone, _ in product(LOCAL_TIMES + ABSOLUTE_TIMES, ZONES, range(2)):
        text, known, settling, truth = made_up_log(random, layout, zone)
        for attempt, options in enumerate([known, known | settling]):
            try:
                rows = read(text, **options)
            except LogError as error:
                # With every option given, only a row in the hour that comes twice is in doubt.
                assert ("overlap=" if attempt else " --") in str(error), text
                outcomes["refused", attempt] += 1
                continue
            assert [time for time, _ in rows] == list(truth), text
            for time, values in rows:
                assert values == pytest.approx(truth[time], nan_ok=True), text
            outcomes["read", attempt] += 1
    assert outcomes["read", 0] > 75
    assert outcomes["read", 1] > 235
