"""Which column holds the games' times, and what they are. The whole column decides how it reads."""

import re
from collections.abc import Hashable
from contextlib import suppress
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import pandas as pd

from augment_pc.data import cells
from augment_pc.data.clock import YEAR, Clock
from augment_pc.data.frames import native
from augment_pc.data.names import header_key
from augment_pc.data.origin import Origin, RowLabels
from augment_pc.display.text import option, quoted
from augment_pc.errors import DataError, warn
from augment_pc.numerics.links import Array
from augment_pc.reading.columns.date_texts import MONTHS, Dates, full_year, read_date_texts
from augment_pc.reading.columns.header import Header, tokens
from augment_pc.reading.columns.time_kinds import interpret

_DATES = ["date", "datetime", "timestamp", "tstamp", "playedat", "createdat"]
#: Headers that are often over something else, such as a flag, an hour or a duration.
_MAYBE_DATES = ["played", "kickoff", "time", "day"]
_SEASONS = ["season", "year"]
_ROUNDS = ["period", "round", "week", "matchday", "matchweek"]
_THE_GAMES = re.compile("game|match|fixture|event|tourn|race|played|kickoff")
#: Words that give a date to a competitor or to a record, and not to a game.
_NOT_THE_GAMES = re.compile(
    "birth|death|debut|retire|joined|founded|releas|launch|publish|expir|regist|cutoff|updat|modif"
    r"|edited|scrape|fetch|retriev|download|export|\b(dob|born|died|join|hired?|sign(ed|up)?|last)\b"
)
#: The headers of a date that is spread over columns.
_PARTS = [("year", "yr", "yyyy", "yy"), ("month", "mon", "mo", "mm")]
_PARTS += [("day", "dd", "dayofmonth", "date")]
_WHOLE_DATE = re.compile(r"(?=.{8,40}$)(.*\D)?(19|20)\d\d(?!\d)")


class Times(NamedTuple):
    """A time for each row of a frame. It is NaN in rows that are not used."""

    values: Array
    clock: Clock


def find_time(frame: pd.DataFrame) -> Hashable | None:
    """The likeliest column of times: dates before seasons, and seasons before rounds."""
    if (date := find_date(frame)) is not None:
        return date
    header, rows = _games_header(frame), cells.sample(frame, 200)
    coarse = header.named(_SEASONS + _ROUNDS)
    vague = ["time"] if "month" in header.keys else ["time", "day"]
    counts = [one for one in header.columns if "date" in tokens(one)] + header.named(vague)
    return [*(one for one in counts if _counts_on(rows, one, coarse)), *coarse, None][0]


def find_date(frame: pd.DataFrame) -> Hashable | None:
    """The likeliest column of the games' dates. Of a year, a month and a day, it is the last."""
    header, rows = _games_header(frame), cells.sample(frame, 200)
    if named := header.named(_DATES):
        return named[0]
    dated = [name for key, name in header.keys.items() if re.search("^date|date$", key)]
    typed = [name for name, kind in frame.dtypes.items() if kind.kind == "M"]
    parts = [name for at in (2, 1) for key, name in header.keys.items() if key.endswith(_PARTS[at])]
    likely = [*header.named(_MAYBE_DATES[:2]), *dated, *typed, *header.named(_MAYBE_DATES[2:])]
    likely += [name for name in parts if _parts(rows, name)]
    seasons = header.named(_SEASONS)
    for column in likely:
        if column in header.columns and _are_game_dates(rows, column, seasons):
            return column
    first = rows.iloc[:, :200].dropna(how="all").head(5)
    dated = [name for name, own in first.items() if any(map(_WHOLE_DATE.match, map(str, own)))]
    others = [name for name in dated if name in header.columns and not cells.is_numbers(rows[name])]
    others = [name for name in others if _are_game_dates(rows, name, seasons)]
    times = (_sampled_times(rows, name) for name in others)
    return others[0] if len({one.values.tobytes() for one in times if one}) == 1 else None


def read_times(
    frame: pd.DataFrame,
    column: Hashable,
    used: Array | None = None,
    dayfirst: bool | None = None,
    known: Clock | None = None,
) -> Times:
    """Read the rows in `used`, or all. With a `known` clock, the times must be of its kind."""
    parts = _parts(frame, column)
    # The months of a single year are in order as they are, and keep their own unit.
    if known.is_dates if known else len(parts) != 2 or frame[parts[0]].nunique() > 1:
        frame = _with_whole_dates(frame, column)
    is_used = np.ones(len(frame), bool) if used is None else np.bincount(used, None, len(frame)) > 0
    is_empty = is_used & frame[column].isna().to_numpy()
    cells.require(frame, column, is_empty, f"is no time. {cells.FILL_IN}")
    order = known.dayfirst if known and dayfirst is None else dayfirst
    values, clock, ambiguous, question = _interpreted(frame, column, is_used, order, known)
    cells.ask(frame, column, np.asarray(ambiguous), question)
    wanted = "a date that exists" if clock.is_dates else "a time like the others"
    problem = f"is not {wanted}. {cells.CORRECT}"
    cells.require(frame, column, is_used & ~np.isfinite(values), problem)
    if known and known.is_dates != clock.is_dates:
        wanted = "a date, such as 2023-06-30" if known.is_dates else "a number, as the games' are"
        cells.require(frame, column, is_used, f"is not a time of the right kind. Give {wanted}.")
    # The order that was given holds for dates that are read later, though these had no need of it.
    return Times(values, clock if dayfirst is None else replace(clock, dayfirst=dayfirst))


def _interpreted(
    frame: pd.DataFrame, column: Hashable, used: Array, dayfirst: bool | None, known: Clock | None
) -> Dates:
    """By row. Each distinct cell of the rows that `used` marks is read once."""
    codes, labels = cells.factorize(frame, column)
    found, place = np.unique(codes[used], return_inverse=True)
    read = interpret(labels[found], header_key(column), known)
    own = read_date_texts(read, dayfirst) if isinstance(read, pd.Index) else Dates(*read)
    values, ambiguous = np.full(len(frame), np.nan), np.zeros(len(frame), bool)
    values[used] = own.values[place]
    ambiguous[used] = np.broadcast_to(own.ambiguous, len(found))[place]
    return own._replace(values=values, ambiguous=ambiguous)


def read_moments(given: object, name: str, clock: Clock) -> Array:
    """One time or several that the user passed as the argument `name`."""
    times = native(given)
    listed = list(times) if pd.api.types.is_list_like(times) else [times]
    frame = pd.DataFrame({name: pd.Series(listed, dtype=object)})
    return read_times(frame, name, known=clock).values


def times_as_written(frame: pd.DataFrame, column: Hashable) -> pd.Series:
    """A column of times to show. A gap does not turn 20240102 into 20240102.0."""
    times = _with_whole_dates(frame, column)[column]
    if times.dtype.kind == "f" and (times.dropna() % 1 == 0).all() and times.abs().max() < 2**63:
        return times.astype("Int64")
    return times


def _games_header(frame: pd.DataFrame) -> Header:
    """The columns whose headers do not speak of a birth, a release or the like."""
    distinct = frame.columns[~frame.columns.duplicated(keep=False)]
    return Header(one for one in distinct if not _NOT_THE_GAMES.search(" ".join(tokens(one))))


def _sampled_times(rows: pd.DataFrame, column: Hashable) -> Dates | None:
    """The times of a few rows, with NaN for strays, if most of the filled cells are times."""
    with suppress(DataError):  # lists
        rows = _with_whole_dates(rows, column)
        if (is_filled := rows[column].notna().to_numpy()).any():
            times = _interpreted(rows, column, is_filled, None, None)
            return times if np.isfinite(times.values[is_filled]).mean() > 0.5 else None
    return None


def _are_game_dates(rows: pd.DataFrame, column: Hashable, seasons: list[Hashable]) -> bool:
    """Whether they are dates that the header gives to the game, or that suit their rows' years."""
    if (dates := _sampled_times(rows, column)) is None or not dates.clock.is_dates:
        return False
    is_in_doubt = seasons and not _THE_GAMES.search(header_key(column))
    years = _sampled_times(rows, seasons[0]) if is_in_doubt else None
    if years is None or years.clock.year != 1:
        return True
    apart = np.abs(1970 + dates.values / YEAR - (years.values + 0.5))
    return bool((apart > 1.5).sum() <= (apart <= 1.5).sum() / 4)


def _counts_on(rows: pd.DataFrame, column: Hashable, coarse: list[Hashable]) -> bool:
    """Whether a column's times run on through the rows, or through the seasons and the rounds.

    Durations do not, nor do days that are counted afresh in each season.
    """
    if (own := _sampled_times(rows, column)) is None or own.clock.is_dates:
        return False
    times = pd.Series(own.values).dropna()
    if times.is_monotonic_increasing or times.is_monotonic_decreasing:
        return True
    for other in filter(None, (_sampled_times(rows, one) for one in coarse)):
        spans = times.groupby(other.values[times.index]).agg(["min", "max"])
        if len(spans) > 1:
            return bool((np.diff(spans.to_numpy().ravel()) >= 0).all())
    return True


def _parts(frame: pd.DataFrame, column: Hashable) -> list[Hashable]:
    """The columns of the year, the month and perhaps the day, if this one is the last of them."""
    key = header_key(column)
    for count in (3, 2):
        for stem in (key.removesuffix(end) for end in _PARTS[count - 1] if key.endswith(end)):
            header, rows = Header(frame.columns), cells.sample(frame, 200)
            found = [header.named(stem + end for end in ends)[:1] for ends in _PARTS[: count - 1]]
            if all(found) and frame.columns.is_unique:
                parts = [*(one[0] for one in found), column]
                if all(
                    _part_numbers(rows, one).between(0, most).sum() > rows[one].count() / 2
                    for one, most in zip(parts, (2200, 12, 31), strict=False)
                ):
                    return parts
    return []


def _part_numbers(frame: pd.DataFrame, column: Hashable) -> pd.Series:
    codes, words = cells.words_in(frame, column)
    numbers = [int(one) if one.isdecimal() else MONTHS.get(one.rstrip(".")) for one in words]
    return pd.Series(np.array(numbers, float)[codes])


def _with_whole_dates(frame: pd.DataFrame, column: Hashable) -> pd.DataFrame:
    """The frame, with text like 2020-01-31 in a column that holds the last part of a date."""
    if not (parts := _parts(frame, column)):
        return frame
    codes = frame.groupby(parts, dropna=False, observed=True, sort=False).ngroup().to_numpy()
    distinct = frame[parts].iloc[np.unique(codes, return_index=True)[1]]
    fields = []
    for part in parts:
        numbers = _part_numbers(distinct, part)
        if part == parts[0]:
            numbers = numbers.map(lambda year: full_year(int(year)), na_action="ignore")
        written = np.where(distinct[part].isna(), "??", distinct[part].to_numpy(object))
        fields.append(np.where(numbers.isna(), written.astype(str), numbers.map("{:02.0f}".format)))
    texts = ["-".join(one) if one[0] != "??" else None for one in zip(*fields, strict=True)]
    frame = frame.copy(deep=False)
    frame[column] = np.array(texts, object)[codes]
    return frame


def times_of(
    origin: Origin, labels: RowLabels, used: Array, dayfirst: bool | None, skip_bad: bool = False
) -> tuple[Hashable, Times]:
    """The column of times, found if it is not given, and the times of the rows in `used`.

    With `skip_bad`, a game or a ranking whose time cannot be read has NaN, and a warning
    counts such rows. Half of the rows must be sound.
    """
    if dayfirst not in (None, True, False):
        raise DataError(f"dayfirst must be True or False; got {dayfirst!r}.")
    if labels is None and origin.frame is not None and (labels := find_time(origin.frame)) is None:
        text = f"Cannot tell which column holds the time among {cells.column_list(origin.frame)}."
        raise cells.fault(origin.frame, f"{text} Name it with {option('time')}.")
    frame, column = origin.column(labels, "time")
    is_used = origin.whole_rankings(np.bincount(used, None, len(frame)) > 0)
    wanted = is_used.copy()
    while True:
        try:
            times = read_times(frame, column, np.flatnonzero(is_used), dayfirst)
            break
        except cells.BadRowsError as error:
            is_bad = origin.whole_rankings(error.bad) & is_used
            is_used &= ~is_bad
            if not is_bad.any() or 2 * is_used.sum() < wanted.sum():
                raise
            if not skip_bad:
                if cells.is_file(frame):
                    error.args = (f"{error} To leave such rows out, add `--skip-bad`.",)
                raise
    if (is_skipped := wanted & ~is_used).any():
        reason = f" with no time that can be read in {quoted(column)}"
        warn(f"Skipped {cells.some_rows(frame, is_skipped, reason)}.")
    origin.check_whole_rankings(frame, times.values, "time")
    return column, times
