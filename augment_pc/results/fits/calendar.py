"""The times that users give to a fit over time, and those that it shows them."""

from collections.abc import Hashable
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from augment_pc.data.cells import describe_rows
from augment_pc.data.names import header_key
from augment_pc.data.origin import Origin, RowLabels
from augment_pc.data.timeline import Timeline
from augment_pc.display.text import counted, option, quoted
from augment_pc.errors import DataError, warn
from augment_pc.likelihoods.competitors import CompetitorLikelihood
from augment_pc.likelihoods.over_time import TimedGames
from augment_pc.numerics.links import Array
from augment_pc.reading.columns.dates import (
    find_date,
    find_time,
    read_moments,
    read_times,
    times_of,
)
from augment_pc.reading.columns.header import Header

#: A date in any form that the time column could have, or a number if that holds numbers.
Moment = Any


class Standings(NamedTuple):
    """Who is on a leaderboard, the columns of their records, and what its reader should know."""

    names: pd.Index
    records: dict[str, Array]
    notes: list[str]


def side_of_date(
    origin: Origin,
    rows: Array,
    name: str,
    date: Moment,
    time: RowLabels,
    dayfirst: bool | None,
    skip_bad: bool,
) -> Array:
    """For some rows: -1 before the `date`, 0 on it and 1 after it. A date is its whole day.

    With `skip_bad`, a row whose time cannot be read has NaN.
    """
    _, (times, clock) = times_of(origin, time, rows, dayfirst, skip_bad)
    try:
        (moment,) = read_moments([date], name, clock)
        own = times[rows]
    except DataError:
        (last,) = clock.texts(np.nanmax(times[rows], keepdims=True))
        raise DataError(f"{option(name)} must be a time like {last}; got {quoted(date)}.") from None
    return np.sign((np.floor(own) if clock.is_dates and moment % 1 == 0 else own) - moment)


@dataclass(frozen=True, eq=False)
class Calendar:
    """The fitted `games`, the `column` that held their times, and the model that they came from."""

    games: TimedGames
    column: Hashable
    source: CompetitorLikelihood

    def periods(self, at: Moment, count: int) -> Array:
        """The start of the period of each of the `times`."""
        return self.games.periods.start(self.times(at, count))

    def times(self, at: Moment, count: int) -> Array:
        """One time for each of `count`, or the same for all. None is that of the last game."""
        games = self.games
        times = np.array([games.last]) if at is None else read_moments(at, "at", games.clock)
        if len(times) not in (1, count):
            raise DataError(
                f"at= has {len(times):,} times. Give one, or one for each of {count:,}."
            )
        return np.broadcast_to(times, count)

    def periods_in(self, frame: pd.DataFrame) -> Array:
        """Those of a frame's games, which are at their own times if it has the fitted column."""
        if (column := self._own_column(frame)) is None:
            return self.periods(None, len(frame))
        return self.games.periods.start(read_times(frame, column, known=self.games.clock).values)

    def fixture_times(self, frame: pd.DataFrame) -> pd.Index | None:
        """From the fitted column, or else any of dates. Other rounds need not be the fit's.

        A game that has no time, such as a postponed one, is put at the time of the last result.
        """
        column, clock = self._own_column(frame), self.games.clock
        if column is None and clock.is_dates:
            column = find_date(frame)
        if column is None:
            if (unused := find_time(frame)) is not None:
                warn(
                    f"Predicted every game as at the last result. If {quoted(unused)} holds times "
                    f"like those of the results, call it {quoted(self.column)}."
                )
            return None
        is_dated = frame[column].notna().to_numpy()
        times = np.full(len(frame), self.games.last)
        try:
            if is_dated.any():
                read = read_times(frame, column, np.flatnonzero(is_dated), known=clock)
                times[is_dated] = read.values[is_dated]
        except DataError as error:
            raise DataError(f"{error} Or give all games one time with {option('at')}.") from None
        for rows in describe_rows(frame, {"with no time": ~is_dated}):
            warn(f"Predicted {rows} as at the last result.")
        return clock.labels(times)

    def periods_played(self, competitors: Array) -> Timeline:
        """Each period in which each of these competitors played."""
        players, times = self.games.appearances
        starts = self.games.by_period[0]
        if not (keep := np.isin(players, competitors)).any():
            raise DataError("Name at least one competitor who has played.")
        periods = np.searchsorted(starts, self.games.periods.start(times[keep]))
        return Timeline.of(players[keep], periods, starts)[0]

    def standings(self, at: Moment, include_idle: bool) -> Standings:
        """Those who had played by a time, with their records until then."""
        games, moment = self.games, self._moment(at)
        last = games.last_played(moment)
        if np.isnan(last).all():
            raise DataError(
                f"No one had played by {at!r}. Give a time from {self.text(games.first)} on."
            )
        is_idle = (np.nanmax(last) - last > games.long_idle) & (not include_idle)
        shown = np.flatnonzero(~np.isnan(last) & ~is_idle)
        so_far = games.only(games.times <= moment).likelihood
        records, notes = games.likelihood.record_columns(so_far)
        records = {name: values[shown] for name, values in records.items()}
        standings = Standings(games.likelihood.competitors[shown], records, notes)
        standings.records["last_played"] = games.clock.labels(self._shown(last[shown])).to_numpy()
        hindsight = ", in hindsight: they use later games too" if moment < games.last else ""
        standings.notes.append(f"Abilities are at {self.text(moment)}{hindsight}.")
        if is_idle.any():
            standings.notes.append(
                f"Left out {counted(is_idle.sum(), 'competitor')} idle for over "
                f"{games.clock.in_words(games.long_idle)}; {option('include_idle')} shows them."
            )
        return standings

    def is_played_by(self, at: Moment) -> Array:
        """Whether each result was in by a time."""
        return self.games.times <= self._moment(at)

    def _moment(self, at: Moment) -> float:
        """A date stands for its whole day."""
        moment = float(self.times(at if at is None else [at], 1)[0])
        is_day = at is not None and self._hides_hours and moment % 1 == 0
        return moment + 1 - 1e-6 if is_day else moment

    def text(self, time: float) -> str:
        """A time, for people."""
        return self.games.clock.texts(self._shown(np.array([time])))[0]

    @property
    def _hides_hours(self) -> bool:
        return self.games.clock.is_dates and self.games.periods.length >= 1

    def _shown(self, times: Array) -> Array:
        return np.floor(times) if self._hides_hours else times

    def _own_column(self, frame: pd.DataFrame) -> Hashable | None:
        """The fitted games' column of times, in any case and spacing, if a frame has it."""
        if not len(frame):
            return None
        own = self.column
        return own if own in frame else Header(frame.columns).keys.get(header_key(own))
