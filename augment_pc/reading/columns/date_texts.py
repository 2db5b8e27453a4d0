"""Dates as people write them: year, day or month first, with month names, times and zones."""

import datetime
import re
import warnings
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import pandas as pd

from augment_pc.data.clock import YEAR, Clock, as_days
from augment_pc.display.text import option
from augment_pc.numerics.links import Array

DATES = Clock(True, YEAR)
_NAMES = "january february march april may june july august september october november december"
#: The number of each month, by its name in full or cut short.
MONTHS = {name[:end]: at for at, name in enumerate(_NAMES.split(), 1) for end in (3, 4, None)}
_ISO = r"\d{4}-\d\d-\d\d"
_WEEKDAY = re.compile(r"^(mon|tue|wed|thu|fri|sat|sun)[a-z]*[.,]* *")
_PACKED = re.compile(r"^(\d{4})(\d\d)(\d\d)(?:[t _-](\d\d):?(\d\d):?(\d\d)?|$)")
_HALF_DAY = r" ?(?P<half>[ap])(?:\.? ?m)?\b\.?"
_CLOCK_TIME = re.compile(
    r"(?:[ ,]+(?:at )?|(?<!oc)t|(?<=[a-z]{2}\d\d):|(?<=[a-z]\d{4}):)(?P<hour>\d\d?)"  # SAS has :
    rf"(?:(?P<minutes>:\d\d(?::[\d.]+)?)|(?= ?[ap]\.? ?m\b))(?:{_HALF_DAY})?(?P<rest>.*)$"
)
#: An ISO time of day and its offset from UTC, which could move a game to another day.
_WITH_OFFSET = r"([T ]\d[\d:.,]*) ?[-+][\d:]+$"
_FIELD = re.compile(r"(\d+|[a-z]+|\?+)(?:st|nd|rd|th)?")
_LAST_DAY = re.compile(r"(?<![\d-])(\d\d?)\.? ?[-\u2013] ?\d\d?(?=[./]\d)")
#: What each field holds, by the fields' kinds: Y is four digits, M a month's name and n a small
#: number. A dash is passed over, a and b are a day and a month in either order, and e is the month
#: in which a game of several days ended.
_SHAPES = {
    **{"Y": "y", "Yn": "ym", "YM": "ym", "nY": "my", "MY": "my"},
    **{"Ynn": "ymd", "YMn": "ymd", "nMY": "dmy", "nMn": "dmy", "MnY": "mdy", "Mnn": "mdy"},
    **{"nnY": "aby", "nnn": "aby"},
    **{"Ynnn": "ymd-", "nnMY": "d-my", "MnnY": "md-y", "nMnMY": "dm-ey", "MnMnY": "mde-y"},
}


class Dates(NamedTuple):
    """`values` is NaN where there is no time. `ambiguous` marks those that raise the `question`."""

    values: Array
    clock: Clock
    ambiguous: Array | bool = False
    question: str = ""


class _Date(NamedTuple):
    """Year 0 is no date, and a day or a month of 0 is unknown.

    With `is_open`, the column decides whether the day and the month change places.
    """

    year: int = 0
    month: int = 0
    day: int = 0
    is_open: bool = False
    clock_time: str = ""

    def month_first(self) -> "_Date":
        return self._replace(month=self.day, day=self.month) if self.is_open else self

    def year_first(self) -> "_Date":
        if not self.is_open:
            return self
        return self._replace(year=full_year(self.day), day=self.year % 100 or 99)

    def __str__(self) -> str:
        return f"{self.year:04}-{self.month or 1:02}-{(self.month and self.day) or 1:02}"


def read_date_texts(labels: pd.Index, dayfirst: bool | None = None) -> Dates:
    """Read distinct texts, under the one order of day, month and year that fits most of them.

    A partial date, or a range of dates, stands for its first day.
    """
    texts = labels.astype(str).str.strip()
    if texts.str.match(_ISO).all():
        days = _parse(texts.str.replace(_WITH_OFFSET, r"\1", regex=True), "ISO8601")
        if np.isfinite(days).all():
            return Dates(days, DATES)
    dates = [_read(" ".join(text.casefold().split())) for text in texts.tolist()]
    day_first, is_open = _days(dates), np.array([date.is_open for date in dates], bool)
    if not is_open.any():
        return Dates(day_first, DATES)
    month_first = _days([date.month_first() for date in dates])
    is_tie = _misses(day_first) == _misses(month_first)
    is_day_first = _misses(day_first) <= _misses(month_first) if dayfirst is None else dayfirst
    days = day_first if is_day_first else month_first
    if not dayfirst and not texts[is_open].str.contains(r"\d{4}(?<![-+]\d{4})").any():
        year_first = _days([date.year_first() for date in dates])
        # Days that are taken for years scatter over three decades. One date fits either way.
        is_tighter = _span(year_first) <= min(_span(day_first), _span(month_first))
        if _misses(year_first) < _misses(days) and (is_tighter or dayfirst is None):
            return Dates(year_first, replace(DATES, dayfirst=False))
        if _misses(year_first) == _misses(days) and is_tighter and dayfirst is None:
            # dayfirst=False puts the month before the day, so the year first if nothing else fits.
            first, last = "write years in full", f"use {option('dayfirst')}"
            if _misses(month_first) > _misses(days):
                first = "give dayfirst=False (--monthfirst)"
                last = "give dayfirst=True (--dayfirst)"
            question = f"could begin with the year. If it does, {first}. If not, {last}."
            return Dates(days, DATES, is_open, question)
    if dayfirst is None and is_tie and (differ := np.abs(day_first - month_first) > 0).any():
        question = f"could have the day or the month first. Say which with {option('dayfirst')}."
        return Dates(days, DATES, differ, question)
    return Dates(days, replace(DATES, dayfirst=is_day_first))


def full_year(year: int) -> int:
    """A two-digit year is in the century that ends five years from now."""
    last = datetime.date.today().year + 5
    return year if year > 99 else last - (last - year) % 100


def _read(text: str) -> _Date:
    text, clock_time = _without_clock_time(_PACKED.sub(_unpacked, _WEEKDAY.sub("", text)))
    fields = [field for field in _FIELD.findall(text) if field not in ("of", "to")]
    kinds = "".join(map(_kind, fields))
    if kinds in ("nnnY", "nnnn") and (first := _LAST_DAY.sub(r"\1", text)) != text:
        return _read(first)._replace(clock_time=clock_time)  # as in 15-16/03/2012
    if len(kinds) == 6 and kinds[:3] == kinds[3:] and "Y" in kinds:  # from one date to another
        fields, kinds = fields[:3], kinds[:3]
    if kinds not in _SHAPES:
        return _Date()
    numbers = [int(field) if field.isdigit() else MONTHS.get(field, 0) for field in fields]
    held = dict(zip(_SHAPES[kinds], numbers, strict=True))
    day, month = held.get("d", held.get("a", 0)), held.get("m", held.get("b", 0))
    if "Y" in kinds:
        year = held["y"] - (held.get("e", month) < month)  # as in Dec 30-Jan 3, 2012
    elif day and month and len(fields[-1]) == 2 and fields[-1].isdigit():
        year = full_year(held["y"])
    else:
        return _Date()
    return _Date(year, month, day, "a" in held, clock_time)


def _unpacked(match: re.Match[str]) -> str:
    year, month, day, hour, minute, second = match.groups()
    return f"{year}-{month}-{day}" + (f" {hour}:{minute}:{second or '00'}" if hour else "")


def _without_clock_time(text: str) -> tuple[str, str]:
    if not (match := _CLOCK_TIME.search(text)):
        return text, ""
    year = "".join(re.findall(r" \d{4}$", match["rest"]))  # as in 'Jan 5 10:00:00 2021'
    half = f" {match['half']}m" if match["half"] else ""
    clock_time = f" {match['hour']}{match['minutes'] or ':00'}{half}"
    return text[: match.start()] + year, clock_time


def _kind(field: str) -> str:
    if field in MONTHS:
        return "M"
    is_number = (field.isdigit() and field.isascii()) or not field.strip("?x")
    return {1: "n", 2: "n", 4: "Y"}.get(len(field), "!") if is_number else "!"


def _misses(days: Array) -> int:
    return int(np.isnan(days).sum())


def _span(days: Array) -> float:
    known = days[np.isfinite(days)]
    return float(np.ptp(known)) if len(known) > 1 else np.inf


def _days(dates: list[_Date]) -> Array:
    clock_times, place = np.unique([date.clock_time for date in dates], return_inverse=True)
    hours = _parse(pd.Index([f"1970-01-01{one}" for one in clock_times]), "mixed")
    return _parse(pd.Index(map(str, dates)), "%Y-%m-%d") + hours[place]


def _parse(texts: pd.Index, form: str) -> Array:
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        days = as_days(pd.to_datetime(texts, format=form, errors="coerce", utc=True))
    return np.where(np.abs(days) < 200_000, days, np.nan)  # about 550 years from 1970
