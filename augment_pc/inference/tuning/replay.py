"""Replaying a history, so that each round is forecast from the earlier ones alone."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Self

import numpy as np
import scipy

from augment_pc.augment.by_term import Regularizers
from augment_pc.data.clock import UNITS, Clock, Length, Periods
from augment_pc.data.games import Games
from augment_pc.errors import DataError, NoFiniteEstimateError
from augment_pc.inference.tuning.choice import choose_by_plan
from augment_pc.inference.tuning.cuts import Cut
from augment_pc.inference.tuning.elo import Elo
from augment_pc.inference.tuning.forecasting import choose_drift
from augment_pc.likelihoods.over_time import TimedGames
from augment_pc.numerics.links import Array

#: This first share of the results is never forecast.
_FIRST_SHARE = 1 / 3
#: By default, rounds are as short as they can be and still hold this many results.
_ENOUGH = 5000
#: Values are chosen afresh when the past has grown by this factor.
_GROWTH = 1.5
#: The last Newton step of a round's fit, which leaves it exact to about three decimals.
_TOLERANCE = 0.05


@dataclass(frozen=True, eq=False)
class Rounds:
    """`starts` has the times at which the forecast rounds begin. They are some of the `periods`."""

    periods: Periods
    starts: Array

    @classmethod
    def of(cls, clock: Clock, times: Array, horizon: Length | None, most: int) -> Self:
        """The latest rounds, of the given length or else of one that suits these times."""
        earliest = np.quantile(times, _FIRST_SHARE, method="lower")
        enough = min(_ENOUGH, 0.75 * (times > earliest).sum())
        tried = []
        for length in _lengths(clock, times) if horizon is None else [horizon]:
            periods = Periods.of(clock, times, length)
            starts = np.unique(periods.start(times))
            if len(starts := starts[starts > earliest][-most:]):
                tried.append((min(enough, (times >= starts[0]).sum()), cls(periods, starts)))
        if tried:
            return max(tried, key=lambda one: one[0])[1]
        raise DataError(
            "There is too little history to replay: no round begins after the first third of the "
            "results. Use a shorter horizon, or a finer column of times."
        )

    def with_fresh_values(self, times: Array) -> Iterator[tuple[float, float, bool]]:
        """Each round's start and end, and whether values are to be chosen before it."""
        known = 0
        for start, end in zip(self.starts, self.periods.start(self.starts, 1), strict=True):
            if is_due := (count := int((times < start).sum())) >= _GROWTH * known:
                known = count
            yield start, end, is_due


def _lengths(clock: Clock, times: Array) -> list[Length]:
    """Those that a round may have, the shortest first."""
    if clock.is_dates:
        is_daily = np.ptp(times) >= 20 or not (times % 1).any()
        return [unit for unit, days in reversed(UNITS.items()) if days >= 1 or not is_daily]
    step = float(np.diff(np.unique(times)).min()) if np.ptp(times) else 1.0
    return [step * one * 10**power for power in range(12) for one in (1, 2, 5)]


def outcomes(games: TimedGames, rounds: Rounds) -> tuple[Array, Array, Array]:
    """For all that is forecast, in order: its round's start, its share of a win, and its amount."""
    parts = []
    for start, end, _ in rounds.with_fresh_values(games.times):
        likelihood = games.panel((start <= games.times) & (games.times < end)).likelihood
        parts.append(np.broadcast_arrays(start, *likelihood.forecast_targets()))
    when, won, amounts = np.hstack(parts)
    return when, won, amounts


def replay(
    games: TimedGames, tuned: Regularizers, rounds: Rounds, done: Callable[[], object]
) -> tuple[list[Array | None], Regularizers | None]:
    """By round, the chance of each of its `outcomes`; and the values that were last chosen.

    A game with a newcomer has NaN, and a round that the past gives no fit for has None.
    """
    found: list[Array | None] = []
    values, earlier = None, None
    for start, end, is_due in rounds.with_fresh_values(games.times):
        try:
            cut = Cut(games, start, end, tuned.by_term)
            if is_due or values is None:
                past = games.only(cut.is_past)
                values = choose_drift(past, tuned, rounds.periods.length, choose_by_plan).best
            # As in `predict`, only a model over time averages over the abilities' uncertainty.
            drifts = tuned.drift.half_life != math.inf
            chances = cut.chances(values, _TOLERANCE, drifts, earlier)
            wins = np.where(cut.is_seen, chances[0] + chances[2] / 2, np.nan)
            found.append(cut.rounds[0].likelihood.forecasts(wins))
            earlier = cut
        except (DataError, NoFiniteEstimateError):
            found.append(None)
        done()
    return found, values


def replay_elo(
    played: Games, timed: TimedGames, rounds: Rounds, has_home: bool
) -> tuple[list[Array], Elo]:
    """`replay`, for Elo's ratings."""
    order, found = np.argsort(timed.times, kind="stable"), []
    games, times = played.take(order), timed.times[order]
    when = rounds.periods.start(times)
    chances = np.empty(len(order))
    for start, end, is_due in rounds.with_fresh_values(times):
        if is_due:
            elo = Elo.tuned(games.take(times < start), when[times < start], has_home)
            chances[order] = scipy.special.expit(elo.gaps(games, when))
        found.append(chances[(start <= timed.times) & (timed.times < end)])
    return found, elo
