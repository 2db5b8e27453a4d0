"""Forecasts from a fit over time."""

from collections.abc import Hashable, Iterable
from dataclasses import dataclass
from functools import partial
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
import scipy

from augment_pc.augment.drift import Drift
from augment_pc.data.frames import native
from augment_pc.data.names import checked, header_key, locate
from augment_pc.display.progress import working
from augment_pc.display.text import option, quoted
from augment_pc.errors import DataError, warn
from augment_pc.inference.drift.course import Course, averaged_chances
from augment_pc.inference.drift.record import TimedGames
from augment_pc.numerics.links import Array
from augment_pc.reading.columns.cells import as_frame, describe_rows
from augment_pc.reading.columns.dates import find_date, find_time, read_moments, read_times
from augment_pc.reading.columns.header import Header
from augment_pc.reading.new_games import Neutral, NewGames, Side
from augment_pc.results.drift_tuning import DriftTuning
from augment_pc.results.fixtures import FixtureTable
from augment_pc.results.prediction import Prediction, wald_spread
from augment_pc.results.predictions import as_outcomes, as_probability

#: A date in any form that the time column could have, or a number if that holds numbers.
Moment = Any


@dataclass(frozen=True, eq=False)
class FittedHistory:
    """A course with all that is known of how it was made. `column` holds a new game's time."""

    record: TimedGames
    course: Course
    drift: Drift
    half_life: float
    tuning: DriftTuning | None
    engine: str
    new_games: NewGames
    column: Hashable


class _Games(NamedTuple):
    """Both sides' numbers, with -1 for a newcomer; when each period starts; and the covariates."""

    sides: Array
    starts: Array
    covariates: Array


class Forecaster:
    """The predicting half of a `DriftResult`."""

    def __init__(self, fitted: FittedHistory) -> None:
        self._fitted, self._record, self._course = fitted, fitted.record, fitted.course
        self._estimate, self._names = fitted.course.estimate, fitted.record.likelihood.competitors

    def predict(
        self,
        first: Side,
        second: Side = None,
        at: Moment = None,
        *,
        neutral: Neutral = None,
        allow_unseen: bool = False,
    ) -> "float | Array | pd.Series":
        """`Result.predict`, averaged over the abilities' uncertainty.

        `at` is one time, or one for each game. Without it, a frame's games are at their own times
        if it has that column, and all others at the time of the last game.
        """
        first, second = native(first), native(second)
        chances = self._chances(self._games(first, second, at, neutral, allow_unseen))
        return as_probability(chances, self._names, first, second)

    def predict_outcomes(
        self,
        first: Side,
        second: Side = None,
        at: Moment = None,
        *,
        neutral: Neutral = None,
        allow_unseen: bool = False,
    ) -> pd.DataFrame:
        """The chances of a "win", a "tie" and a "loss", under Davidson's model."""
        first, second = native(first), native(second)
        chances = self._chances(self._games(first, second, at, neutral, allow_unseen))
        return as_outcomes(chances, self._estimate.likelihood, first)

    def get_prediction(
        self,
        first: Side,
        second: Side = None,
        at: Moment = None,
        *,
        neutral: Neutral = None,
        allow_unseen: bool = False,
    ) -> Prediction:
        """`predict`, with intervals for the true chance: see its ``summary_frame()``."""
        first, second = native(first), native(second)
        games, estimate = self._games(first, second, at, neutral, allow_unseen), self._estimate
        # The interval is from the whole covariance: with opponents taken as known it is too narrow.
        one, other = (self._course.blend(side, games.starts) for side in games.sides)
        size, shape = len(estimate.x), (games.covariates.shape[1], len(estimate.x))
        places = scipy.sparse.eye_array(*shape, k=len(estimate.abilities), format="csr")
        lines = (
            one.lines(size) - other.lines(size) + scipy.sparse.csr_array(games.covariates) @ places
        )
        fresh = (one.fresh + other.fresh) * self._course.prior_variance
        with working("Working out intervals"):
            spread = wald_spread(estimate, lines @ estimate.x, lines, fresh)
        mean, is_new = self._chances(games)[0], np.asarray((games.sides < 0).any(axis=0))
        index = first.index if isinstance(first, pd.DataFrame) else None
        return Prediction(mean, spread.se, spread.bounds, is_new, index)

    def predict_fixtures(
        self,
        games: pd.DataFrame,
        at: Moment = None,
        *,
        neutral: Neutral = None,
        alpha: float = 0.05,
    ) -> pd.DataFrame:
        """`Result.predict_fixtures`, with each game at its own time unless `at` gives one."""
        games, has_ties = as_frame(games), self._estimate.likelihood.has_ties
        if at is None and (column := self._fixtures_time(games)) is not None:
            at = self._own_times(games, column)
        table = FixtureTable(
            self._fitted.new_games,
            self._names,
            partial(self.get_prediction, at=at),
            outcomes=partial(self.predict_outcomes, at=at) if has_ties else None,
            takes_newcomers=True,
        )
        return table.of(games, neutral, alpha)

    def predict_winner(self, field: Iterable[Hashable], at: Moment = None) -> pd.Series:
        """`Result.predict_winner`, averaged over 4,000 seeded draws of the abilities."""
        names, estimate = checked(field, "The field").unique(), self._estimate
        numbers = locate(self._names, names)
        means, variances = self._course.forecast(numbers, self._starts(at, len(numbers)))
        noise = np.random.default_rng(0).standard_normal((2000, len(names)))
        draws = means + np.sqrt(variances) * np.vstack([noise, -noise])
        x = np.broadcast_to(estimate.x, (len(draws), len(estimate.x)))
        shares = estimate.likelihood.winning_shares(x, draws).mean(axis=0)
        return pd.Series(shares, names, name="probability")

    def _starts(self, at: Moment, count: int) -> Array:
        """The start of the period of one time, or of each of `count`."""
        record = self._record
        times = np.array([record.last]) if at is None else read_moments(at, "at", record.clock)
        if len(times) not in (1, count):
            raise DataError(
                f"at= has {len(times):,} times. Give one, or one for each of {count:,}."
            )
        return np.broadcast_to(record.periods.start(times), count)

    def _time_column(self, games: Side) -> Hashable | None:
        """The fitted games' column of times, in any case and spacing, if a frame has it."""
        if not isinstance(games, pd.DataFrame) or not len(games):
            return None
        own = self._fitted.column
        return own if own in games else Header(games.columns).keys.get(header_key(own))

    def _fixtures_time(self, games: pd.DataFrame) -> Hashable | None:
        """That column, or else any of dates. Another's rounds or hours need not be the fit's."""
        column = self._time_column(games)
        if column is None and self._record.clock.is_dates:
            column = find_date(games)
        if column is None and (unused := find_time(games)) is not None:
            warn(
                f"Predicted every game as at the last result. If {quoted(unused)} holds times "
                f"like those of the results, call it {quoted(self._fitted.column)}."
            )
        return column

    def _own_times(self, games: pd.DataFrame, column: Hashable) -> pd.Index:
        """A game that has none, such as a postponed one, is put at the time of the last result."""
        record, is_dated = self._record, games[column].notna().to_numpy()
        times = np.full(len(games), record.last)
        try:
            if is_dated.any():
                read = read_times(games, column, np.flatnonzero(is_dated), known=record.clock)
                times[is_dated] = read.values[is_dated]
        except DataError as error:
            raise DataError(f"{error} Or give all games one time with {option('at')}.") from None
        for rows in describe_rows(games, {"with no time": ~is_dated}):
            warn(f"Predicted {rows} as at the last result.")
        return record.clock.labels(times)

    def _games(
        self, first: Side, second: Side, at: Moment, neutral: Neutral, allow_unseen: bool
    ) -> _Games:
        *sides, covariates = self._fitted.new_games.read(self._names, first, second, neutral)
        column = self._time_column(first) if at is None else None
        if isinstance(first, pd.DataFrame) and column is not None:
            times = read_times(first, column, known=self._record.clock).values
            starts = self._record.periods.start(times)
        else:
            if len(covariates) == 1 and pd.api.types.is_list_like(at):  # one game at many times
                at = list(at)
                sides, covariates = [side * len(at) for side in sides], covariates[[0] * len(at)]
            starts = self._starts(at, len(covariates))
        advice = None if allow_unseen else " For a newcomer, pass allow_unseen=True."
        numbers = np.array([locate(self._names, side, unseen=advice) for side in sides])
        return _Games(numbers, starts, covariates)

    def _chances(self, games: _Games) -> Array:
        (one, one_variance), (other, other_variance) = (
            self._course.forecast(side, games.starts) for side in games.sides
        )
        estimate = self._estimate
        gaps = one - other + games.covariates @ estimate.effects[: games.covariates.shape[1]]
        return averaged_chances(
            estimate.likelihood, estimate.x, gaps, one_variance + other_variance
        )


def history_of(result: Forecaster) -> FittedHistory:
    """What a result over time holds."""
    return result._fitted
