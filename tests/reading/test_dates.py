"""Dates as people have them."""

import datetime
import io

import numpy as np
import pandas as pd
import pytest
from helpers import ROOT

import augment_pc as apc
from augment_pc.data.origin import Origin
from augment_pc.reading.columns.dates import (
    find_time,
    read_moments,
    read_times,
    times_as_written,
    times_of,
)

DAYS = pd.to_datetime(["1998-03-04", "1999-12-25", "2021-01-31"])
SPELLINGS = ["%Y-%m-%d", "%Y/%m/%d", "%Y.%m.%d", "%Y%m%d", "%d/%m/%Y", "%m/%d/%Y", "%d.%m.%y"]
SPELLINGS += ["%m/%d/%y", "%d-%b-%y", "%B %d, %Y", "%a, %d %b %Y", "%d/%m/%Y 19:30", "%d %B %Y"]
SPELLINGS += ["%Y-%m-%dT10:00:00+02:00", "%m/%d/%Y 7:05 PM", "%a %b %d 10:00:00 UTC %Y"]
SPELLINGS += ["%Y%m%d123000", "%Y%m%d1230", "%Y%m%d12", "%Y%m%d123000999", "%Y%m%dT123000Z"]
SPELLINGS += ["%y/%m/%d", "%y%m%d", "%d%m%y", "%d%m%Y", "%m%d%Y", "%Y:%m:%d 10:00:00"]
SPELLINGS += ["%d%b%Y", "%d%b%Y:00:00:00,000", "%d%b%y:19:30:00"]  # SAS's
SECONDS = (DAYS - pd.Timestamp(0)) // pd.Timedelta("1s")
COLUMNS = {form: DAYS.strftime(form) for form in SPELLINGS} | {
    "digits": [19980304, 19991225, 20210131],
    "excel": [35858, 36519, 44227],
    "unix": SECONDS,
    "milliseconds": SECONDS * 1000,
    "typed": DAYS,
    "zoned": (DAYS + pd.Timedelta("12h")).tz_localize("Europe/Oslo"),
    "objects": [datetime.date(day.year, day.month, day.day) for day in DAYS],
    "ordinals": ["4th March 1998", "December 25th, 1999", "31st of Jan 2021"],
}


def times(column, header="date", period=1, **options):
    games = pd.DataFrame({header: column, "winner": "A", "loser": "B"})
    history = apc.PairedComparison(apc.WinTable.from_games(games)).over_time(
        period=period, **options
    )
    return history.fit(apc.Drift(1, 100), engine="newton").trajectories("A")["time"].tolist()


@pytest.mark.parametrize("form", COLUMNS)
def test_every_spelling_gives_the_same_days(form):
    assert times(COLUMNS[form]) == list(DAYS)


@pytest.mark.parametrize(
    ("column", "header", "expected"),
    [
        (["1999-00", "2011-12", "2019/2020"], "season", [1999, 2011, 2019]),
        (["Round 10", "Round 9", "round 2"], "round", [2, 9, 10]),
        ([1990, 2001], "year", [1990, 2001]),
        ([30001, 30002], "round", [30001, 30002]),
        (["2011-11", "2011-12", "2012-01"], "date", pd.date_range("2011-11", periods=3, freq="MS")),
        (["Jan 2020", "Feb 2020"], "date", pd.date_range("2020-01", periods=2, freq="MS")),
        (["13/01/55", "13/01/68", "13/01/05"], "date", ["1955-01-13", "1968-01-13", "2005-01-13"]),
    ],
)
def test_seasons_rounds_months_and_centuries(column, header, expected):
    assert times(column, header) == list(pd.to_datetime(expected) if header == "date" else expected)


def test_when_both_orders_fit_it_asks():
    with pytest.raises(apc.DataError, match=r"row 0.*day or the month first.*dayfirst="):
        times(["03/04/2021", "05/06/2021"])
    assert times(["03/04/2021", "05/06/2021"], dayfirst=True)[0] == pd.Timestamp("2021-04-03")
    assert times(["03/04/2021", "05/06/2021"], dayfirst=False)[0] == pd.Timestamp("2021-03-04")
    with pytest.raises(apc.DataError, match="could begin with the year"):
        times(["21-03-14", "21-03-15", "21-04-20"])


@pytest.mark.parametrize(
    "column",
    [
        ["2021-01-05", "2021-02-30", "2021-03-01"],
        ["2021-01-05", None, "2021-03-01"],
        [20210105, 20210230, 20210301],
        ["25/01/2021", "31/04/2021", "26/01/2021"],
        ["2021.01.05", "????.??.??", "2021.03.01"],
        ["1", "soon", "3"],
        [1, np.inf, 3],
    ],
)
def test_a_bad_time_is_named_by_its_row(column):
    with pytest.raises(apc.DataError, match="row 1, column 'date'"):
        times(column)


@pytest.mark.parametrize(
    ("days", "period"), [(30, "1 day"), (180, "1 week"), (1000, "1 month"), (20_000, "1 year")]
)
def test_the_period_suits_the_span(days, period):
    dates = pd.date_range("1960-01-01", periods=days)
    games = pd.DataFrame({"date": dates, "winner": "A", "loser": "B"})
    assert apc.PairedComparison(apc.WinTable.from_games(games)).over_time().period == period


def read(column, header="date", **options):
    values, clock = read_times(pd.DataFrame({header: column}), header, **options)
    return clock.texts(values)


@pytest.mark.parametrize(
    ("written", "meant"),
    [
        (20200101123000, "2020-01-01 12:30:00"),
        ("01OCT20:12:30:00", "2020-10-01 12:30:00"),
        (202001011230, "2020-01-01 12:30:00"),
        (2020010112, "2020-01-01 12:00:00"),
        ("20200101 1230", "2020-01-01 12:30:00"),
        (1601011200, "2020-09-25 05:20:00"),  # a Unix time, and not the year 1601
        ("Jan 5, 2020 11:30 p.m.", "2020-01-05 23:30:00"),
        ("2020-01-05 11:30\u202fP.M. ET", "2020-01-05 23:30:00"),
        ("5 Jan 2020, 12:15 a.m.", "2020-01-05 00:15:00"),
        ("5 Jan 2020 at 7pm", "2020-01-05 19:00:00"),
        ("5 Jan 2020 7:05p", "2020-01-05 19:05:00"),
        ("5 Jan 2020 7:05 PST", "2020-01-05 07:05:00"),
        ("5 Apr 2020", "2020-04-05"),
        ("2016.??.??", "2016-01-01"),
        ("2016.??.15", "2016-01-01"),
        ("2016.03.??", "2016-03-01"),
        ("2016-03-00", "2016-03-01"),
        ("xx Mar 2016", "2016-03-01"),
        ("Mar 15-16, 2012", "2012-03-15"),
        ("15\u201316 March 2012", "2012-03-15"),
        ("15.-16.03.2012", "2012-03-15"),
        ("31 Mar - 1 Apr 2012", "2012-03-31"),
        ("Dec 30-Jan 3, 2012", "2011-12-30"),
        ("Dec 30, 2011 - Jan 3, 2012", "2011-12-30"),
        ("2012-03-15 to 2012-03-16", "2012-03-15"),
        ("2012-03-15/16", "2012-03-15"),
    ],
)
def test_clock_times_partial_dates_and_ranges(written, meant):
    assert read([written]) == read([str(written)]) == [meant]


@pytest.mark.parametrize(
    ("column", "header", "meant"),
    [
        (["01.2020", "10.2020"], "when", ["2020-01-01", "2020-10-01"]),
        ([1.202, 10.202], "month", ["2020-01-01", "2020-10-01"]),
        ([2020.01, 2020.1], "date", ["2020-01-01", "2020-10-01"]),
        ([1.2, 10.2], "time", ["1.2", "10.2"]),
        ([202001, 202010], "month", ["2020-01-01", "2020-10-01"]),
        ([43831, 43862], "month", ["2020-01-01", "2020-02-01"]),
        ([24200, 24210], "month", ["24200", "24210"]),
        ([100001, 100002], "time", ["100001", "100002"]),
        ([19992000, 20192020], "season", ["1999", "2019"]),
        ([199900, 201112], "season", ["1999", "2011"]),
        (["2016", "5 May 2017", "6 May 2017"], "date", ["2016-01-01", "2017-05-05", "2017-05-06"]),
        (["14/08/21", "02/01/22", "22/05/22"], "date", ["2021-08-14", "2022-01-02", "2022-05-22"]),
    ],
)
def test_the_column_decides_what_its_numbers_are(column, header, meant):
    assert read(column, header) == meant


@pytest.mark.parametrize("column", [["23/01/15", "23/01/22", "23/02/05"], [230115, 230122, 230205]])
def test_a_short_year_that_may_come_first_is_a_question(column):
    with pytest.raises(apc.DataError, match=r"begin with the year.*dayfirst=False"):
        read(column)
    assert read(column, dayfirst=False) == ["2023-01-15", "2023-01-22", "2023-02-05"]
    assert read(column, dayfirst=True) == ["2015-01-23", "2022-01-23", "2005-02-23"]


@pytest.mark.parametrize("written", ["210105", "21/01/05"])
def test_one_date_alone_cannot_show_where_its_year_is(written):
    with pytest.raises(apc.DataError, match="could begin with the year"):
        read([written])
    assert read([written], dayfirst=False) == ["2021-01-05"]
    assert read([written], dayfirst=True) == ["2005-01-21"]


def test_the_wrong_order_does_not_turn_days_into_years():
    with pytest.raises(apc.DataError, match="not a date that exists"):
        read(["14/08/21", "22/05/22"], dayfirst=False)


@pytest.mark.parametrize(
    ("column", "at", "meant"),
    [
        (["2011-01-05"], "2011-12", "2011-12-01"),
        (["2010-11", "2012-13"], "2011-12", "2011"),
        ([20182019], 20192020, "2019"),
        ([1, 2], 20192020, "20192020"),
    ],
)
def test_a_moment_is_of_the_games_kind(column, at, meant):
    clock = read_times(pd.DataFrame({"time": column}), "time").clock
    assert clock.texts(read_moments(at, "at", clock)) == [meant]


@pytest.mark.parametrize(
    "columns",
    [
        {"year": [1998, 1999, 2021], "month": [3, 12, 1], "day": [4, 25, 31]},
        {"Day": ["04", "25", "31"], "Month": ["Mar", "December", "jan."], "Year": [98, 99, 21]},
        {"game_yr": [1998, 1999, 2021], "game_mo": [3, 12, 1], "game_day": [4.0, 25.0, 31.0]},
        {"Year": [1998, 1999, 2021], "Month": [3, 12, 1], "Date": [4, 25, 31]},
    ],
)
def test_a_year_a_month_and_a_day_are_one_date(columns):
    games = pd.DataFrame(columns | {"first": "A", "second": "B", "outcome": [1, 1, 0]})
    history = apc.PairedComparison(apc.WinTable.from_games(games)).over_time(period=1)
    result = history.fit(apc.Drift(1, 100), engine="newton")
    assert result.trajectories("A")["time"].tolist() == list(DAYS)
    assert result.predict(games).tolist() == result.predict(["A"] * 3, "B", at=DAYS).tolist()


def test_parts_of_a_date_are_read_as_far_as_they_go():
    frame = pd.DataFrame({"year": [2019, 2020, 2020], "month": [12, 2, 2], "day": [31, None, 30]})
    values, clock = read_times(frame, "day", np.arange(2))
    assert clock.texts(values[:2]) == ["2019-12-31", "2020-02-01"]
    with pytest.raises(apc.DataError, match=r"row 2.*'2020-02-30' is not a date that exists"):
        read_times(frame, "day")
    months = frame.assign(day=["Tue", "Sat", "Sun"])
    values, clock = read_times(months, find_time(months))
    assert clock.texts(values) == ["2019-12-01", "2020-02-01", "2020-02-01"]
    assert read_times(months.assign(year=2020), "month").values.tolist() == [12, 2, 2]


LONG_AGO = ["1990-05-01", "1985-07-13", "1990-05-01", "1979-01-30"]
IN_SEASON = ["2020-05-01", "2020-07-13", "2021-05-01", "2022-01-30"]


@pytest.mark.parametrize("coarse", ["year", "round"])
@pytest.mark.parametrize(
    ("header", "column", "is_the_time"),
    [
        ("time", [93.5, 61.2, 75.0, 88.1], False),
        ("time", ["1:23.4", "1:19.0", "1:31.2", "1:25.5"], False),
        ("time", pd.to_timedelta([1, 2, 3, 4], "min"), False),
        ("day", [1, 130, 2, 128], False),
        ("kickoff", ["15:00", "17:30", "15:00", "20:00"], False),
        ("played", [True, True, True, False], False),
        ("played", [1, 1, 1, 1], False),
        ("birthdate", pd.to_datetime(LONG_AGO), False),
        ("release_date", IN_SEASON, False),
        ("last_updated", pd.to_datetime(IN_SEASON), False),
        ("DateModified", IN_SEASON, False),
        ("candidate", list("abcd"), False),
        ("time", [2, 1, 4, 3], True),
        ("time", IN_SEASON, True),
        ("played", IN_SEASON, True),
        ("fight_date", IN_SEASON, True),
        ("Datum", IN_SEASON, True),
    ],
)
def test_the_games_own_time_is_chosen(header, column, is_the_time, coarse):
    frame = pd.DataFrame({header: column, coarse: [2020, 2020, 2021, 2021]})
    assert find_time(frame) == (header if is_the_time else coarse)


def test_dates_that_are_not_the_games_are_passed_over():
    assert find_time(pd.DataFrame({"contract_date": LONG_AGO, "year": 2020})) == "year"
    assert find_time(pd.DataFrame({"match_date": IN_SEASON, "year": 1990})) == "match_date"
    assert find_time(pd.DataFrame({"candidate": [1, 2]})) is None
    assert find_time(pd.DataFrame({"one": LONG_AGO, "other": IN_SEASON})) is None
    assert find_time(pd.DataFrame({"month": [1, 2], "day": [5, 6]})) is None
    assert find_time(pd.DataFrame({"id": [20200101, 20200102], "record": "10-5-12"})) is None


@pytest.mark.parametrize(
    ("name", "flags", "span"),
    [
        ("date_range.csv", [], "'Match Date', 2010-03-13 to 2021-03-24"),
        ("dates_under_other_header.csv", [], "'yyyy-mm-dd', 2024-03-13 to 2024-03-24"),
        ("month_counter.csv", ["--time", "month"], "'month', 24200 to 24310"),
        ("partial_dates.pgn", [], "'Date', 2015-01-15 to 2020-03-15"),
    ],
)
def test_files_as_people_have_them(run, name, flags, span):
    status, _, err = run("fit", ROOT / "tests/reading/samples" / name, "--drift", *flags)
    assert status == 0
    assert "Read 12 games" in err
    assert f"Read times {span}" in err


def test_bad_times_can_be_skipped():
    frame = pd.DataFrame({"date": ["1970-01-02", "soon", None, "1970-01-05", "1970-01-06", "x"]})
    with pytest.warns(apc.AugmentWarning, match="Skipped 2 rows with no time.*first at row 1"):
        _, (values, _) = times_of(Origin(frame), None, np.arange(5), None, skip_bad=True)
    np.testing.assert_array_equal(values, [1, np.nan, np.nan, 4, 5, np.nan])
    races = Origin(frame, np.array([0, 1, 1, 2, 2, 2]))
    with pytest.raises(apc.DataError, match="is not a date"):  # as only one row would be left
        times_of(races, None, np.array([0, 1, 3]), None, skip_bad=True)


def test_a_ranking_is_skipped_whole():
    races = Origin(pd.DataFrame({"round": [1, 1, 2, None]}), np.array([0, 0, 1, 1]))
    with pytest.warns(apc.AugmentWarning, match="Skipped 2 rows"):
        _, (values, _) = times_of(races, None, np.array([0, 2]), None, skip_bad=True)
    np.testing.assert_array_equal(values, [1, 1, np.nan, np.nan])


def test_skipping_does_not_settle_a_question():
    frame = pd.DataFrame({"date": ["01/01/2021", "02/02/2021", "03/04/2021", "soon"]})
    with pytest.raises(apc.DataError, match="day or the month first"):
        times_of(Origin(frame), None, np.arange(4), None, skip_bad=True)


def test_times_are_shown_as_they_were_written():
    frame = apc.read_frame(io.StringIO("date,winner,loser\n20240102,A,B\n,B,A\n"))
    assert str(times_as_written(frame, "date")[0]) == "20240102"
    parts = pd.DataFrame({"year": [2024], "month": [1], "day": [2]})
    assert times_as_written(parts, "day").tolist() == ["2024-01-02"]


@pytest.mark.parametrize("zone", ["Europe/Berlin", "America/Chicago"])
@pytest.mark.parametrize("form", [None, "%Y-%m-%d %H:%M:%S%z", "%d %b %Y %H:%M %z", "iso"])
def test_a_game_in_any_zone_is_on_its_own_day(zone, form):
    days = pd.to_datetime(["2021-01-01", "2021-07-01", "2021-08-31"])
    moments = (days + pd.to_timedelta([0, 0, 23], "h")).tz_localize(zone)
    if form:
        moments = [one.isoformat() if form == "iso" else one.strftime(form) for one in moments]
    assert times(moments) == list(days)


def test_two_columns_of_the_same_dates_raise_no_question():
    frame = pd.DataFrame({"opened": DAYS.strftime("%Y-%m-%d"), "shut": DAYS.strftime("%d %b %Y")})
    assert find_time(frame) == "opened"
    assert find_time(frame.assign(shut=frame["shut"].to_numpy()[::-1])) is None


def test_a_bare_m_could_be_months_or_minutes():
    moments = ["2021-01-01 10:05", "2021-01-01 10:20"]
    with pytest.warns(apc.AugmentWarning, match="read as months.*'15min'"):
        assert len(times(moments, period="15m")) == 1
    assert len(times(moments, period="15M")) == 1
    assert times(moments, period="15min") == list(
        pd.to_datetime(["2021-01-01 10:00", "2021-01-01 10:15"])
    )
