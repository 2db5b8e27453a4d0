"""A column of dates, seasons or round numbers, read as times. The whole column decides how."""

import datetime
import re
from collections.abc import Hashable
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import pandas as pd

from augment_pc.data.clock import YEAR, Clock, as_days
from augment_pc.data.frames import native
from augment_pc.data.names import header_key
from augment_pc.display.text import option
from augment_pc.numerics.links import Array
from augment_pc.reading.columns import cells
from augment_pc.reading.columns.date_texts import read_date_texts
from augment_pc.reading.columns.header import Header

_DATES = ["date", "datetime", "timestamp", "tstamp", "playedat", "createdat", "played", "kickoff"]
_OTHERS = ["time", "day", "season", "year", "period", "round", "week", "matchday", "matchweek"]
#: Headers under which numbers count something, however much they look like dates.
_COUNTING = re.compile("round|week|period|step|number|index|order|seq|id$")
_SEASON = re.compile(r"(\d\d)?(\d\d) ?[-/\u2013] ?(?:\d\d)?(\d\d)")
_ROUND = re.compile(r"([^\W\d]+)[ .#-]*(\d+)|(\d+)(?:st|nd|rd|th|\.)? ?([^\W\d]+)")
#: Excel's day 0, on our clock.
_EXCEL = -25_569


class Times(NamedTuple):
    """A time for each row of a frame. It is NaN in rows that are not used."""

    values: Array
    clock: Clock


def find_time(frame: pd.DataFrame) -> Hashable | None:
    """The likeliest column of times: dates before seasons, and seasons before rounds."""
    date = find_date(frame)
    return [*Header(frame.columns).named(_OTHERS), None][0] if date is None else date


def find_date(frame: pd.DataFrame) -> Hashable | None:
    """The likeliest column whose header or type says that it holds dates."""
    header = Header(frame.columns)
    dated = [name for key, name in header.keys.items() if re.search("^date|(?<!candi)date$", key)]
    dated = [name for name in dated if not re.search("birth|update", header_key(name))]
    typed = [name for name, kind in frame.dtypes.items() if kind.kind == "M"]
    return [*header.named(_DATES), *dated, *typed, None][0]


def read_times(
    frame: pd.DataFrame,
    column: Hashable,
    used: Array | None = None,
    dayfirst: bool | None = None,
    known: Clock | None = None,
) -> Times:
    """Read the rows in `used`, or all. With a `known` clock, the times must be of its kind."""
    codes, labels = cells.factorize(frame, column)
    is_used = np.ones(len(frame), bool) if used is None else np.bincount(used, None, len(frame)) > 0
    cells.require(
        frame, column, is_used & (codes < 0), "is no time. Fill it in, or remove the row."
    )
    found, place = np.unique(codes[is_used], return_inverse=True)

    def require(bad: Array, problem: str) -> None:
        rows = np.zeros(len(frame), bool)
        rows[is_used] = bad[place]
        cells.require(frame, column, rows, problem)

    labels = labels[found]
    if isinstance(labels, pd.PeriodIndex):
        labels = labels.to_timestamp()
    if labels.dtype.kind == "M":
        values, clock = as_days(pd.DatetimeIndex(labels)), Clock(True, YEAR)
    elif (numbers := _numbers(labels)) is not None:
        values, clock = _from_numbers(numbers, header_key(column), known)
    elif (counted := _seasons_or_rounds(labels)) is not None:
        values, clock = counted
    else:
        dates = read_date_texts(labels, known.dayfirst if known and dayfirst is None else dayfirst)
        require(dates.ambiguous, f"{dates.doubt} Say which with {option('dayfirst')}.")
        values, clock = dates.days, Clock(True, YEAR, dates.dayfirst)
    wanted = "a date that exists" if clock.is_dates else "a time like the others"
    require(~np.isfinite(values), f"is not {wanted}. Correct it, or remove the row.")
    if known and known.is_dates != clock.is_dates:
        wanted = "a date, such as 2023-06-30" if known.is_dates else "a number, as the games' are"
        require(np.ones(len(values), bool), f"is not a time of the right kind. Give {wanted}.")
    if dayfirst is not None:  # for dates that are read later, though these had no need of it
        clock = replace(clock, dayfirst=dayfirst)
    times = np.full(len(frame), np.nan)
    times[is_used] = values[place]
    return Times(times, clock)


def read_moments(given: object, name: str, clock: Clock) -> Array:
    """One time or several that the user passed as the argument `name`."""
    times = native(given)
    listed = list(times) if pd.api.types.is_list_like(times) else [times]
    frame = pd.DataFrame({name: pd.Series(listed, dtype=object)})
    return read_times(frame, name, known=clock).values


def _numbers(labels: pd.Index) -> Array | None:
    """The labels as numbers, with NaN for a few strays, or None if they are text."""
    if labels.dtype.kind in "iuf":
        return labels.to_numpy(float)
    if any(isinstance(label, datetime.date) for label in labels[:100]):
        return None
    if pd.to_numeric(labels[:1000].astype(str), errors="coerce").isna().mean() > 0.5:
        return None
    return pd.to_numeric(labels.astype(str), errors="coerce").to_numpy(float)


def _from_numbers(numbers: Array, key: str, known: Clock | None) -> tuple[Array, Clock]:
    dates, finite = Clock(True, YEAR), numbers[np.isfinite(numbers)]
    if not len(finite) or (known and not known.is_dates):
        return numbers, Clock(False)
    middle, is_whole = float(np.median(finite)), (finite % 1 == 0).all()
    may_count = not known and _COUNTING.search(key)
    if ((finite >= 1500) & (finite <= 2200)).all() and not may_count:
        if known:
            return _from_digits(np.floor(numbers) * 10_000 + 101), dates
        return numbers, Clock(False, 1.0)
    if may_count:
        return numbers, Clock(False)
    if is_whole and 1500e4 <= middle < 2200e4:
        return _from_digits(numbers), dates
    if is_whole and 1800e2 <= middle < 2200e2 and np.isin(finite % 100, range(1, 13)).all():
        return _from_digits(numbers * 100 + 1), dates
    if (size := np.abs(finite).max()) >= 1e8:  # Unix times, in seconds or thousandths or less
        seconds = numbers / 1000.0 ** max(0, np.ceil(np.log10(size / 1e10) / 3))
        return np.floor(seconds) / 86_400, dates
    if finite.min() >= (3000 if known or "date" in key else 20_000) and finite.max() < 80_000:
        return numbers + _EXCEL, dates
    return numbers, Clock(False)


def _from_digits(numbers: Array) -> Array:
    texts = [f"{number:.0f}" if 1e7 <= number < 1e8 else "" for number in numbers]
    return as_days(pd.to_datetime(texts, format="%Y%m%d", errors="coerce"))


def _seasons_or_rounds(labels: pd.Index) -> tuple[Array, Clock] | None:
    """2019-20 as its first year, and 'Round 3' as 3, if most labels are of one such kind."""
    if len(labels) > 10_000:
        return None
    texts = [str(label).strip().casefold() for label in labels.tolist()]
    years = np.array([_season(text) for text in texts])
    # 2011-12 is also a month, so one season among months must not decide.
    if np.isfinite(years).mean() > 0.5:
        return years, Clock(False, 1.0)
    matches = [_ROUND.fullmatch(text) for text in texts]
    words = pd.Series([match and (match[1] or match[4]) for match in matches])
    usual = words.mode()[0] if words.notna().any() else None
    numbers = [float(m[2] or m[3]) if m and usual in m.groups() else np.nan for m in matches]
    is_month = bool(usual) and not np.isnan(read_date_texts(pd.Index([f"{usual} 2000"])).days[0])
    if np.isfinite(numbers).mean() > 0.5 and not is_month:
        return np.array(numbers), Clock(False)
    return None


def _season(text: str) -> float:
    match = _SEASON.fullmatch(text)
    if not match or (int(match[2]) + 1) % 100 != int(match[3]):
        return np.nan
    return float((match[1] or ("19" if match[2] >= "50" else "20")) + match[2])
