"""Time as numbers: days for dates, and else the column's own units. Lengths, and periods."""

import datetime
import math
import re
from dataclasses import dataclass
from typing import NamedTuple, TypeAlias

import numpy as np
import pandas as pd

from augment_pc.display.text import counted
from augment_pc.errors import DataError, is_number, warn
from augment_pc.numerics.links import Array

#: A number in the column's own units, or in days for dates; text such as "18 months"; a timedelta.
Length: TypeAlias = float | str | datetime.timedelta

YEAR = 365.25
#: Each calendar unit in days, the longest first.
UNITS = {"year": YEAR, "quarter": YEAR / 4, "month": YEAR / 12, "week": 7.0, "day": 1.0}
UNITS |= {"hour": 1 / 24, "minute": 1 / 1440}
_SPELLINGS = {
    spelling: unit
    for unit in reversed(UNITS)  # so that "m" is a month
    for spelling in (unit, f"{unit}s", f"{unit}ly", unit[0])
} | {"daily": "day", "min": "minute", "ye": "year", "qe": "quarter", "me": "month"}
_LENGTH = re.compile(r"(inf|\d*\.?\d*(?:e[-+]?\d+)?) *([a-z]*)")
_SECONDS = 86_400
#: An automatic period is the longest that cuts the history into this many.
_PERIODS = 20
#: Given a horizon, it is at most this many of those.
_HORIZONS = 7


class Amount(NamedTuple):
    """So many of a calendar unit, or of the column's own if `unit` is empty."""

    number: float
    unit: str


def read_length(name: str, given: Length) -> Amount:
    """Check a length of time. It may be infinite."""
    amount = Amount(math.nan, "")
    if isinstance(given, datetime.timedelta | np.timedelta64):
        amount = Amount(pd.Timedelta(given).total_seconds() / _SECONDS, "day")
    elif isinstance(given, str):
        match = _LENGTH.fullmatch(given.strip().lower())
        if match and match[0] and match[1] != "." and match[2] in ("", *_SPELLINGS):
            amount = Amount(float(match[1] or 1), _SPELLINGS.get(match[2], ""))
            if match[1] and given.strip().endswith("m") and match[2] == "m":
                warn(
                    f"{name} is {given!r}, which is read as months. Write '{match[1]} months', "
                    f"or for minutes '{match[1]}min'."
                )
    elif is_number(given) or given == math.inf:
        amount = Amount(float(given), "")
    if not amount.number > 0:
        raise DataError(
            f"{name} must be a length of time above 0: a number in the time column's own units "
            f"(days, for dates), or text such as '30D', '6 months' or 'year'; got {given!r}."
        )
    return amount


@dataclass(frozen=True)
class Clock:
    """What the numbers mean. Dates are days since 1970, each by its own local time."""

    is_dates: bool
    #: The length of a year, where that is known: for dates, years and seasons.
    year: float | None = None
    #: How dates such as 03/04/2021 are read, if the user or the data said.
    dayfirst: bool | None = None

    def length(self, name: str, given: Length) -> float:
        """A length in this clock's units."""
        number, unit = read_length(name, given)
        if not unit:
            return number
        if self.year is None:
            raise DataError(
                f"{name} is {given!r}, but the time column holds plain numbers and not dates. "
                "Give a number in the column's own units."
            )
        return number * (UNITS[unit] * self.year / YEAR if self.year != YEAR else UNITS[unit])

    def in_words(self, length: float) -> str:
        """A length, for people."""
        if math.isinf(length):
            return "endless"
        if self.year is None:
            return f"{length:.4g}"
        days = length * YEAR / self.year
        units = ("year", "month", "day", "hour", "minute")
        unit = next((one for one in units if days >= 0.999 * UNITS[one]), units[-1])
        return counted(float(f"{days / UNITS[unit]:.3g}"), unit)

    def labels(self, times: Array) -> pd.Index:
        """Times as the user knows them: timestamps or numbers."""
        if self.is_dates:
            return pd.DatetimeIndex(_moments(times))
        return pd.Index(times.astype(np.int64) if (times % 1 == 0).all() else times)

    def texts(self, times: Array) -> list[str]:
        """Times as text. Dates have a time of day only if some need one."""
        return self.labels(np.asarray(times, float)).astype(str).tolist()


@dataclass(frozen=True)
class Periods:
    """Stretches of time within which an ability is constant. `months` makes them the calendar's."""

    length: float
    origin: float
    name: str
    given: Length
    months: int = 0

    @classmethod
    def of(
        cls, clock: Clock, times: Array, given: Length | None, horizon: Length | None = None
    ) -> "Periods":
        """The periods that were asked for, or else some that suit these times and any horizon."""
        if given is None:
            given = _suitable(clock, times)
            ahead = math.inf if horizon is None else clock.length("horizon", horizon)
            if clock.length("period", given) > _HORIZONS * ahead:
                lengths = ["6 months", *list(UNITS)[1:]] if clock.is_dates else []
                short = (one for one in lengths if clock.length("period", one) <= _HORIZONS * ahead)
                given = next(short, 4 * ahead)
        length = clock.length("period", given)
        number, unit = read_length("period", given)
        if math.isinf(length):
            raise DataError("period must be finite. For constant abilities, fit the model itself.")
        if not clock.is_dates:
            return cls(length, float(times.min()), clock.in_words(length), given)
        origin = math.floor(times.min())
        months = length / UNITS["month"]
        if unit == "week":
            origin -= (origin + 3) % 7  # back to a Monday, as 1970 began on a Thursday
        is_calendar = unit in ("year", "quarter", "month") and abs(months - round(months)) < 1e-9
        return cls(
            length, origin, counted(number, unit or "day"), given, round(months) * is_calendar
        )

    def start(self, times: Array, later: int = 0) -> Array:
        """When each time's period begins, or that many periods `later`."""
        if not self.months:
            number = np.floor((times - self.origin) / self.length + 1e-9)
            return self.origin + (number + later) * self.length
        days = np.floor(times).astype(np.int64).astype("datetime64[D]")
        number = days.astype("datetime64[M]").astype(np.int64) // self.months
        months = ((number + later) * self.months).astype("datetime64[M]")
        return months.astype("datetime64[D]").astype(float)

    def after(self, time: float, length: float) -> float:
        """A length later. From a period's start, whole periods follow the calendar."""
        steps, times = length / self.length, np.array([time])
        if steps > 0.99 and abs(steps - round(steps)) < 0.01 and self.start(times)[0] == time:
            return float(self.start(times, round(steps))[0])
        return time + length


def as_days(moments: pd.DatetimeIndex) -> Array:
    """Timestamps on the clock of dates. NaT gives NaN."""
    seconds = moments.tz_localize(None).to_numpy().astype("datetime64[s]")
    return np.where(np.isnat(seconds), np.nan, seconds.astype(np.int64) / _SECONDS)


def _moments(days: Array) -> Array:
    seconds = np.round(np.nan_to_num(days) * _SECONDS).astype(np.int64).astype("datetime64[s]")
    return np.where(np.isnan(days), np.datetime64("NaT", "s"), seconds)


def _suitable(clock: Clock, times: Array) -> Length:
    """The longest usual period that gives enough of them, but none shorter than the times' step."""
    distinct = np.unique(times)
    span = float(distinct[-1] - distinct[0])
    step = float(np.diff(distinct).min()) if span else 1.0
    if clock.is_dates:
        units = [unit for unit, days in UNITS.items() if days >= 0.9 * min(step, YEAR)]
        return next((unit for unit in units if span >= (_PERIODS - 1) * UNITS[unit]), units[-1])
    if (clock.year and step >= clock.year) or span <= 3 * _PERIODS * step:
        return step
    most = span / (1.5 * _PERIODS)
    scale = 10.0 ** math.floor(math.log10(most))
    return max(step, *(one * scale for one in (1, 2, 5) if one * scale <= most * (1 + 1e-9)))
