"""Forecasts from a fit over time."""

from collections.abc import Hashable, Iterable
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
import scipy

from augment_pc.augment.drift import Drift
from augment_pc.data.frames import native
from augment_pc.data.names import checked, locate
from augment_pc.drift.course import Course, averaged_chances
from augment_pc.drift.record import Record
from augment_pc.errors import DataError
from augment_pc.layouts.dates import read_moments, read_times
from augment_pc.layouts.new_games import Neutral, NewGames, Side
from augment_pc.links import Array
from augment_pc.results.drift_tuning import DriftTuning
from augment_pc.results.prediction import Prediction, wald_spread
from augment_pc.results.predictions import as_outcomes, as_probability

#: A date in any form that the time column could have, or a number if that holds numbers.
Moment = Any


@dataclass(frozen=True, eq=False)
class FittedHistory:
    """A course with all that is known of how it was made. `column` holds a new game's time."""

    record: Record
    course: Course
    drift: Drift
    half_life: float
    tuning: DriftTuning | None
    engine: str
    new_games: NewGames
    column: Hashable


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
        chances = self._chances(first, second, at, neutral, allow_unseen)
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
        chances = self._chances(first, second, at, neutral, allow_unseen)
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
        gaps, variances, covariates, is_new = self._gaps(first, second, at, neutral, allow_unseen)
        estimate = self._estimate
        shape = covariates.shape[1], len(estimate.x)
        places = scipy.sparse.eye_array(*shape, k=len(estimate.abilities), format="csr")
        spread = wald_spread(estimate, gaps, scipy.sparse.csr_array(covariates) @ places, variances)
        mean = averaged_chances(estimate.likelihood, estimate.x, gaps, variances)[0]
        index = first.index if isinstance(first, pd.DataFrame) else None
        return Prediction(mean, spread.se, spread.bounds, is_new, index)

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

    def _gaps(
        self, first: Side, second: Side, at: Moment, neutral: Neutral, allow_unseen: bool
    ) -> tuple[Array, Array, Array, Array]:
        """Each game's gap, its variance, its covariates, and whether it has a newcomer."""
        *sides, covariates = self._fitted.new_games.read(self._names, first, second, neutral)
        column, record = self._fitted.column, self._record
        if at is None and isinstance(first, pd.DataFrame) and column in first and len(first):
            starts = record.periods.start(read_times(first, column, known=record.clock).values)
        else:
            if len(covariates) == 1 and pd.api.types.is_list_like(at):  # one game at many times
                at = list(at)
                sides, covariates = [side * len(at) for side in sides], covariates[[0] * len(at)]
            starts = self._starts(at, len(covariates))
        advice = None if allow_unseen else " For a newcomer, pass allow_unseen=True."
        numbers = np.array([locate(self._names, side, unseen=advice) for side in sides])
        (one, one_variance), (other, other_variance) = (
            self._course.forecast(side, starts) for side in numbers
        )
        effects = self._estimate.effects[: covariates.shape[1]]
        gaps, is_new = one - other + covariates @ effects, (numbers < 0).any(axis=0)
        return gaps, one_variance + other_variance, covariates, np.asarray(is_new)

    def _chances(
        self, first: Side, second: Side, at: Moment, neutral: Neutral, allow_unseen: bool
    ) -> Array:
        gaps, variances, _, _ = self._gaps(first, second, at, neutral, allow_unseen)
        return averaged_chances(self._estimate.likelihood, self._estimate.x, gaps, variances)
