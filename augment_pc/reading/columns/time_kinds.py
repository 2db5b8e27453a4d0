"""What a column's distinct values are: dates, seasons, years, rounds or plain numbers."""

import datetime
import re

import numpy as np
import pandas as pd

from augment_pc.data.clock import Clock, as_days
from augment_pc.numerics.links import Array
from augment_pc.reading.columns.date_texts import DATES, MONTHS

YEARS, COUNTS = Clock(False, 1.0), Clock(False)
#: Headers under which numbers count something, however much they look like dates.
_COUNTING = re.compile("round|week|period|step|number|index|order|seq|id$")
_OTHER_UNITS = re.compile("month|quarter|year|season|hour|minute")
_SEASON = re.compile(r"(\d\d)?(\d\d) ?[-/\u2013] ?(?:\d\d)?(\d\d)")
_MONTH_AND_YEAR = r"(0?[1-9]|1[0-2])\.(19|20)\d\d|(19|20)\d\d\.(0[1-9]|1[0-2])"
_ROUND = re.compile(r"([^\W\d]+)[ .#-]*(\d+)|(\d+)(?:st|nd|rd|th|\.)? ?([^\W\d]+)")
#: Excel's day 0, on our clock.
_EXCEL = -25_569


def interpret(labels: pd.Index, key: str, known: Clock | None) -> tuple[Array, Clock] | pd.Index:
    """The times, NaN for strays, with their clock; or else texts that should be read as dates.

    `key` is the column's header, and `known` the clock that the times should be on.
    """
    if isinstance(labels, pd.PeriodIndex):
        labels = labels.to_timestamp()
    if labels.dtype.kind == "M":
        return as_days(pd.DatetimeIndex(labels)), DATES
    wants_dates = bool(known and known.is_dates)
    if (numbers := _numbers(labels)) is None:
        return (None if wants_dates else _seasons_or_rounds(labels)) or labels
    is_count = known.year is None if known else _COUNTING.search(key)
    if is_count or not np.isfinite(numbers).any():
        return numbers, COUNTS
    if not wants_dates and _is_mostly(seasons := _packed_seasons(numbers, key, known)):
        return seasons, YEARS
    if known and not wants_dates:
        return numbers, COUNTS
    if (texts := _as_date_texts(labels, numbers, key, wants_dates)) is not None:
        return texts
    return _from_numbers(numbers, key, wants_dates)


def _is_mostly(times: Array) -> bool:
    return bool(np.isfinite(times).mean() > 0.5)


def _numbers(labels: pd.Index) -> Array | None:
    """The labels as numbers, with NaN for a few strays, or None if they are text."""
    if labels.dtype.kind in "iuf":
        return labels.to_numpy(float)
    is_text = pd.to_numeric(labels[:1000].astype(str), errors="coerce").isna().mean() > 0.5
    if is_text or any(isinstance(label, datetime.date) for label in labels[:100]):
        return None
    return pd.to_numeric(labels.astype(str), errors="coerce").to_numpy(float)


def _packed_seasons(numbers: Array, key: str, known: Clock | None) -> Array:
    """The first year of each season like 20192020, or like 201920 where seasons are expected."""
    size = 100 if (known or "season" in key) and np.nanmax(numbers) < 1e6 else 10_000
    start, end = np.divmod(np.where(np.isfinite(numbers), numbers, 0), size)
    return np.where((start >= 1500) & (start <= 2200) & ((start + 1) % size == end), start, np.nan)


def _as_date_texts(labels: pd.Index, numbers: Array, key: str, wanted: bool) -> pd.Index | None:
    """Months like 01.2020 and days like 210105, spelt out. Those only look like numbers."""
    if len(labels) > 50_000:
        return None
    is_dated, is_finite = wanted or "date" in key or "month" in key, np.isfinite(numbers)
    spellings = [labels.astype(str).str.strip()]
    if is_dated and (numbers[is_finite] % 1).all():  # as a number, 10.2020 has lost its last zero
        spellings += [pd.Index([f"{one:.{n}f}" for one in numbers]) for n in (4, 2)]
    for texts in spellings:
        if texts[is_finite].str.fullmatch(_MONTH_AND_YEAR).all():
            return texts
    whole = numbers[is_finite]
    if (whole % 1).any() or whole.min() < 0 or _are_months(whole) or _is_mostly(_packed(whole)):
        return None
    for width in (6, 8):
        is_full = (numbers >= 10 ** (width - 1)) | (spellings[0].str.len() == width)
        if is_full.any() and whole.max() < 10**width:
            one, two, last = (whole // 10**at for at in (width - 2, width - 4, 0))
            two, last = two % 100, last % 10 ** (width - 4)
            fits = (two >= 1) & (two <= 31) & (np.minimum(one, two) <= 12)
            fits &= (width == 6) | ((last >= 1900) & (last <= 2100))
            if (fits.mean() > 0.5 and is_dated) or (fits.all() and re.search("day|time", key)):
                digits = (f"{number:0{width}.0f}" for number in numbers)
                return pd.Index([f"{text[:2]}/{text[2:4]}/{text[4:]}" for text in digits])
    return None


def _are_months(numbers: Array) -> bool:
    """Whether all are like 202001."""
    years, months = np.divmod(numbers, 100)
    latest = datetime.date.today().year + 5
    return bool(((years >= 1800) & (years <= latest) & np.isin(months, range(1, 13))).all())


def _from_numbers(numbers: Array, key: str, wants_dates: bool) -> tuple[Array, Clock]:
    finite = numbers[np.isfinite(numbers)]
    if ((finite >= 1500) & (finite <= 2200)).all():
        return (_packed(np.floor(numbers) * 1e4 + 101), DATES) if wants_dates else (numbers, YEARS)
    if _are_months(finite):
        return _packed(numbers * 100 + 1), DATES
    if not (finite % 1).any():
        days = _packed(numbers)
        if _is_mostly(days) or 1500e4 <= np.median(finite) < 2200e4:
            return days, DATES
    if (size := np.abs(finite).max()) >= 1e8:  # Unix times, in seconds or thousandths or less
        seconds = numbers / 1000.0 ** max(0, np.ceil(np.log10(size / 1e10) / 3))
        return np.floor(seconds) / 86_400, DATES
    is_dated = wants_dates or "date" in key
    is_excel = finite.min() >= (3000 if is_dated else 20_000) and finite.max() < 80_000
    if is_excel and not is_dated and _OTHER_UNITS.search(key):  # only the first days of months
        is_excel = (DATES.labels(finite + _EXCEL).day == 1).all()
    return (numbers + _EXCEL, DATES) if is_excel else (numbers, COUNTS)


def _packed(numbers: Array) -> Array:
    """Dates like 20200131, which may go on to the hour, the minute, the second and beyond."""
    days = np.full(len(numbers), np.nan)
    for width in (8, 10, 12, 14, 17):
        # Unix times of our own years begin with 15 to 18.
        first, scale = (1500 if width == 8 else 1900), 10.0 ** (width - 4)
        if (fits := (numbers >= first * scale) & (numbers < 2200 * scale)).any():
            date, time = np.divmod(np.floor(numbers[fits] * 10.0 ** (14 - width)), 1e6)
            hour, minute, second = time // 1e4, time // 100 % 100, time % 100
            dates, place = np.unique(date.astype(np.int64), return_inverse=True)
            midnight = as_days(pd.to_datetime(dates.astype(str), format="%Y%m%d", errors="coerce"))
            share = (hour * 3600 + minute * 60 + second) / 86_400
            exists = (hour < 24) & (minute < 60) & (second < 60)
            days[fits] = np.where(exists, midnight[place] + share, np.nan)
    return days


def _seasons_or_rounds(labels: pd.Index) -> tuple[Array, Clock] | None:
    """2019-20 as its first year, and 'Round 3' as 3, if most labels are of one such kind."""
    if len(labels) > 10_000:
        return None
    texts = [str(label).strip().casefold() for label in labels.tolist()]
    # 2011-12 is also a month, so one season among months must not decide.
    if _is_mostly(years := np.array([_season(text) for text in texts])):
        return years, YEARS
    matches = [_ROUND.fullmatch(text) for text in texts]
    words = pd.Series([match and (match[1] or match[4]) for match in matches])
    usual = words.mode()[0] if words.notna().any() else None
    numbers = [float(m[2] or m[3]) if m and usual in m.groups() else np.nan for m in matches]
    times = np.array(numbers)
    return (times, COUNTS) if _is_mostly(times) and usual not in MONTHS else None


def _season(text: str) -> float:
    match = _SEASON.fullmatch(text)
    if not match or (int(match[2]) + 1) % 100 != int(match[3]):
        return np.nan
    return float((match[1] or ("19" if match[2] >= "50" else "20")) + match[2])
