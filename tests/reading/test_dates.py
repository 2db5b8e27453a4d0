"""Dates as people have them."""

import datetime

import numpy as np
import pandas as pd
import pytest

import augment_pc as apc

DAYS = pd.to_datetime(["1998-03-04", "1999-12-25", "2021-01-31"])
SPELLINGS = ["%Y-%m-%d", "%Y/%m/%d", "%Y.%m.%d", "%Y%m%d", "%d/%m/%Y", "%m/%d/%Y", "%d.%m.%y"]
SPELLINGS += ["%m/%d/%y", "%d-%b-%y", "%B %d, %Y", "%a, %d %b %Y", "%d/%m/%Y 19:30", "%d %B %Y"]
SPELLINGS += ["%Y-%m-%dT10:00:00+02:00", "%m/%d/%Y 7:05 PM", "%a %b %d 10:00:00 UTC %Y"]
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
        ["2021.01.05", "2021.??.??", "2021.03.01"],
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
