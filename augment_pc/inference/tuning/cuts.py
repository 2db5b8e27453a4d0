"""Fitting the past and scoring what came next."""

from collections.abc import Collection
from functools import partial
from typing import NamedTuple

import numpy as np

from augment_pc.augment.by_term import Regularizers
from augment_pc.augment.drift import Drift
from augment_pc.errors import DataError, NoFiniteEstimateError
from augment_pc.inference.engines import existence, fitting
from augment_pc.inference.engines.objective import Objective
from augment_pc.likelihoods.over_time import TimedGames
from augment_pc.numerics.chains import Chains
from augment_pc.numerics.links import Array
from augment_pc.numerics.quadrature import normal_average

#: Cuts are added, latest first, until there are this many and they score this many results.
_FEWEST, _ENOUGH = 3, 5000
#: And never beyond this many, or into this first share of the results.
_MOST, _FIRST_SHARE = 12, 0.2
#: The last Newton step of a trial fit.
_TOLERANCE = 0.15


class Scores(NamedTuple):
    """For each kind of result that was forecast: how many there were, and three scores."""

    amount: Array
    log_loss: Array
    brier: Array
    accuracy: Array


def half_life(regularizers: Regularizers) -> float:
    """That of the abilities' `Drift`, which must be a number on the games' clock."""
    drift = regularizers.abilities
    assert isinstance(drift, Drift)
    assert isinstance(drift.half_life, float)
    return drift.half_life


class Cut:
    """The results before `start`, and those from then until `end` between competitors seen.

    `penalized` names the terms that will have a regularizer.
    """

    def __init__(
        self, games: TimedGames, start: float, end: float, penalized: Collection[str]
    ) -> None:
        self.games, self.start = games, start
        self.is_past = games.times < start
        is_next = ~self.is_past & (games.times < end)
        if not self.is_past.any() or not is_next.any():
            raise DataError("It needs results before it, and within the horizon after it.")
        self._past = {True: games.panel(self.is_past, constant=True)}
        existence.check_penalized(self._past[True].likelihood, penalized)
        timeline, likelihood = self._next = games.panel(is_next)
        is_new = ~np.isin(timeline.competitor, self._past[True].timeline.competitor)
        self._sides, outcomes = likelihood.graph.csr.power(2), likelihood.duels().outcomes
        self._outcome, self._row = np.nonzero(outcomes * (self._sides @ is_new == 0))
        self.amount: Array = outcomes[self._outcome, self._row]
        if not len(self.amount):
            raise DataError("Every result after it has a newcomer.")
        self._starts: dict[bool, Array] = {}

    def scores(
        self, regularizers: Regularizers, *, exact: bool = False, averaged: bool = True
    ) -> Scores:
        """Fit the past, starting from its last fit, and score that fit's forecasts.

        These are `averaged` over each ability's uncertainty, with its opponents taken as known.
        """
        is_constant = (rate := self.games.rate(half_life(regularizers))) == 0
        if is_constant not in self._past:
            self._past[is_constant] = self.games.panel(self.is_past)
        past, (timeline, likelihood) = self._past[is_constant], self._next
        objective = Objective(past.likelihood, regularizers)
        x = fitting.refit(objective, self._starts.get(is_constant), 1e-6 if exact else _TOLERANCE)
        self._starts[is_constant] = x
        blend = past.timeline.blend(timeline.competitor, timeline.times, rate)
        rows = blend.matrix(len(x))
        variances = Chains(objective(x, expected=True).curvature).variances(rows)
        variances += blend.innovation * objective.penalty.prior_variance
        ahead = np.append(rows @ x, x[len(past.timeline) :])
        gaps, spread = likelihood.gaps(ahead), self._sides @ variances * averaged
        chances = normal_average(partial(likelihood.probabilities, ahead), gaps, spread)
        return self._scored(chances[:, self._row])

    def coin(self) -> Scores:
        """The scores of calling every outcome equally likely."""
        even = (
            np.array([1, 1, 1]) / 3 if self.games.likelihood.has_ties else np.array([0.5, 0.5, 0])
        )
        return self._scored(np.outer(even, np.ones(len(self.amount))))

    def _scored(self, chances: Array) -> Scores:
        happened = np.eye(3)[:, self._outcome]
        if not self.games.likelihood.has_ties:  # then a tie is half a win and half a loss
            chances, happened = chances[:2], happened[:2] + happened[2] / 2
        is_favourite = chances > chances.max(axis=0) - 1e-12
        return Scores(
            self.amount,
            log_loss=-(happened * np.log(np.maximum(chances, 1e-300))).sum(axis=0),
            brier=((chances - happened) ** 2).sum(axis=0) / 2,
            accuracy=(happened * is_favourite).sum(axis=0) / is_favourite.sum(axis=0),
        )


def usual_horizon(games: TimedGames) -> float:
    """A sixteenth of the history or a year, if that is less, and at least one period."""
    horizon = min((games.last - games.first) / 16, games.clock.year or np.inf)
    return games.periods.length * max(1, round(horizon / games.periods.length))


def latest_cuts(
    games: TimedGames, horizon: float, penalized: Collection[str], count: int | None = None
) -> list[Cut]:
    """Usable cuts at the starts of periods, a horizon apart and oldest first."""
    periods, starts, cuts = games.periods, games.by_period[0], list[Cut]()
    steps = horizon / periods.length
    earliest, end = max(float(np.quantile(games.times, _FIRST_SHARE)), starts[0]), np.inf
    weight, scored = games.likelihood.mean_weight(), 0.0
    for _ in range(2 * (count or _MOST)):
        if len(cuts) == (count or _MOST) or (
            not count and len(cuts) >= _FEWEST and scored >= _ENOUGH
        ):
            break
        latest = starts[starts < end][-1:]
        start = end = float(periods.start(latest, 1 - max(1, round(steps)))[0])
        if start <= earliest:
            break
        try:
            cuts.append(Cut(games, start, periods.after(start, horizon), penalized))
        except (DataError, NoFiniteEstimateError):
            continue
        scored += cuts[-1].amount.sum() / weight
    return cuts[::-1]
