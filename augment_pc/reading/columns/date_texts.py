"""Dates as people write them: year, day or month first, with month names, times and zones."""

import datetime
import re
import warnings
from typing import NamedTuple

import numpy as np
import pandas as pd

from augment_pc.data.clock import as_days
from augment_pc.numerics.links import Array

_MONTHS = "january february march april may june july august september october november december"
_MONTH = {name[:end]: at for at, name in enumerate(_MONTHS.split(), 1) for end in (3, 4, None)}
_ISO = r"\d{4}-\d\d-\d\d"
_WEEKDAY = re.compile(r"^(mon|tue|wed|thu|fri|sat|sun)[a-z]*[.,]* *")
_CLOCK_TIME = re.compile(r"(?:[ ,]+(?:at )?|t)(\d\d?:\d\d(?::[\d.]+)?(?: ?[ap]m)?)(.*)$")
_OFFSET = re.compile(r"[-+]\d\d:?\d\d")
_FIELDS = re.compile(r"(\d+|[a-z]+)(?:st|nd|rd|th)?")


class Dates(NamedTuple):
    """`days` is NaN where a text is no date. `ambiguous` marks those that need `dayfirst`."""

    days: Array
    dayfirst: bool | None
    ambiguous: Array
    doubt: str = ""


class _Parts(NamedTuple):
    """A date's fields, as day and month unless `is_open` leaves their order to the column."""

    one: int = 0
    other: int = 0
    year: str = "0000"
    is_open: bool = False
    clock_time: str = ""


def read_date_texts(labels: pd.Index, dayfirst: bool | None = None) -> Dates:
    """Read distinct texts, under the one order of day and month that fits most of them."""
    texts, nowhere = labels.astype(str).str.strip(), np.zeros(len(labels), bool)
    if texts.str.match(_ISO).all() and np.isfinite(days := _parse(texts, "ISO8601")).all():
        return Dates(days, None, nowhere)
    parts = [_split(text.casefold()) for text in texts.tolist()]
    years = [_full_year(part.year) for part in parts]
    day_first = _assemble(parts, years, swap=False)
    if not any(part.is_open for part in parts):
        return Dates(day_first, None, nowhere)
    month_first = _assemble(parts, years, swap=True)
    if dayfirst is None:
        if _may_begin_with_the_year(texts, parts):
            doubt = (
                "could begin with the year or the day. Write years in full. Or is the day first?"
            )
            return Dates(day_first, None, ~nowhere, doubt)
        misses = np.isnan(day_first).sum(), np.isnan(month_first).sum()
        differ = np.abs(day_first - month_first) > 0
        if misses == (0, 0) and differ.any():
            return Dates(day_first, None, differ, "could have the day or the month first.")
        dayfirst = bool(misses[0] <= misses[1])
    return Dates(day_first if dayfirst else month_first, dayfirst, nowhere)


def _split(text: str) -> _Parts:
    text, clock_time = _WEEKDAY.sub("", text), ""
    if match := _CLOCK_TIME.search(text):
        offset = _OFFSET.search(match[2])  # a zone's name is ignored, as many are ambiguous
        text, clock_time = text[: match.start()], f" {match[1]}{offset[0] if offset else ''}"
        text += "".join(re.findall(r" \d{4}$", match[2]))  # as in 'Jan 5 10:00:00 2021'
    fields = [field for field in _FIELDS.findall(text) if field != "of"]
    numbers = [field for field in fields if field.isdigit() and field.isascii()]
    months = [_MONTH.get(field, 0) for field in fields if field not in numbers]
    if (
        "?" in text
        or len(months) > 1
        or len(fields) not in (2, 3)
        or not 0 < max(map(len, numbers), default=0) <= 4
    ):
        return _Parts()
    is_year_first = len(numbers[0]) == 4
    year = numbers.pop(0 if is_year_first else -1)
    rest = [int(number) for number in numbers]
    if len(year) != 4 and (len(year) != 2 or len(fields) == 2):
        return _Parts()
    if months:
        return _Parts([*rest, 1][0], months[0], year, False, clock_time)
    if is_year_first or len(rest) == 1:
        return _Parts([*rest, 1][1], rest[0], year, False, clock_time)
    return _Parts(rest[0], rest[1], year, True, clock_time)


def _full_year(year: str) -> int:
    """A two-digit year is in the century that ends five years from now."""
    last = datetime.date.today().year + 5
    return int(year) if len(year) > 2 else last - (last - int(year)) % 100


def _may_begin_with_the_year(texts: pd.Index, parts: list[_Parts]) -> bool:
    """Whether dates like 21-03-15 vary most in their last field, as days do."""
    if not texts.str.match(r"\d\d-\d\d-\d\d(?!\d)").all():
        return False
    firsts, lasts = {part.one for part in parts}, {int(part.year) for part in parts}
    return min(lasts) > 0 and max(lasts) <= 31 and len(lasts) > len(firsts)


def _assemble(parts: list[_Parts], years: list[int], swap: bool) -> Array:
    dates = [
        f"{year:04}-{part.one:02}-{part.other:02}"
        if swap and part.is_open
        else f"{year:04}-{part.other:02}-{part.one:02}"
        for part, year in zip(parts, years, strict=True)
    ]
    clock_times, place = np.unique([part.clock_time for part in parts], return_inverse=True)
    hours = _parse(pd.Index([f"1970-01-01{one}" for one in clock_times]), "mixed")
    return _parse(pd.Index(dates), "%Y-%m-%d") + hours[place]


def _parse(texts: pd.Index, form: str) -> Array:
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        days = as_days(pd.to_datetime(texts, format=form, errors="coerce", utc=True))
    return np.where(np.abs(days) < 200_000, days, np.nan)  # about 550 years from 1970
