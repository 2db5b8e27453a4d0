"""Fitting the past and scoring what came next."""

from collections.abc import Collection
from functools import partial
from typing import NamedTuple, cast

import numpy as np

from augment_pc.augment.by_term import Regularizers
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
#: The most rounds after one cut.
_MOST_ROUNDS = 60
#: The last Newton step of a trial fit.
_TOLERANCE = 0.15


class Scores(NamedTuple):
    """For each kind of result that was forecast: how many there were, and three scores."""

    amount: Array
    log_loss: Array
    brier: Array
    accuracy: Array

    @classmethod
    def of(cls, chances: Array, happened: Array, amount: Array) -> "Scores":
        """From outcomes x results arrays of the forecasts, and of each outcome's share."""
        is_favourite = chances > chances.max(axis=0) - 1e-12
        return cls(
            amount,
            log_loss=-(happened * np.log(np.maximum(chances, 1e-300))).sum(axis=0),
            brier=((chances - happened) ** 2).sum(axis=0) / 2,
            accuracy=(happened * is_favourite).sum(axis=0) / is_favourite.sum(axis=0),
        )


def half_life(regularizers: Regularizers) -> float:
    """That of the abilities' `Drift`, which must be a number on the games' clock."""
    return cast(float, regularizers.drift.half_life)


class Cut:
    """The results before `start`, and those from then until `end` between competitors seen.

    `penalized` names the terms that will have a regularizer. With a `step`, the later results come
    in rounds of that length, and each is forecast from all that came before it.
    """

    def __init__(
        self,
        games: TimedGames,
        start: float,
        end: float,
        penalized: Collection[str],
        step: float = np.inf,
    ) -> None:
        self.games, self.start = games, start
        self.is_past = games.times < start
        self.is_next = ~self.is_past & (games.times < end)
        if not self.is_past.any() or not self.is_next.any():
            raise DataError("It needs results before it, and within the horizon after it.")
        self._past = {True: games.panel(self.is_past, constant=True)}
        existence.check_penalized(self._past[True].likelihood, penalized)
        later = games.only(self.is_next) if step < np.inf else games
        number = np.where((start <= later.times) & (later.times < end), 0.0, np.nan)
        number += np.floor((later.times - start) / step + 1e-9)
        self.rounds = [later.panel(number == one) for one in np.unique(number[number >= 0])]
        is_new, seen = np.ones(len(games.likelihood.competitors), bool), []
        is_new[self._past[True].timeline.competitor] = False
        self._sides = [likelihood.graph.csr.power(2) for _, likelihood in self.rounds]
        for (timeline, _), sides in zip(self.rounds, self._sides, strict=True):
            seen.append(sides @ is_new[timeline.competitor] == 0)
            is_new[timeline.competitor] = False
        #: Whether each row of the rounds' matrices is between competitors who had played.
        self.is_seen = np.concatenate(seen)
        outcomes = np.hstack([likelihood.as_pairs().outcomes for _, likelihood in self.rounds])
        self._outcome, self._row = np.nonzero(outcomes * self.is_seen)
        self.amount: Array = outcomes[self._outcome, self._row]
        if not len(self.amount):
            raise DataError("Every result after it has a newcomer.")
        self._fits: dict[bool, Array] = {}

    def scores(
        self, regularizers: Regularizers, *, exact: bool = False, averaged: bool = True
    ) -> Scores:
        """Those of the `chances`."""
        chances = self.chances(regularizers, 1e-6 if exact else _TOLERANCE, averaged)
        return self._scored(chances[:, self._row])

    def chances(
        self,
        regularizers: Regularizers,
        tolerance: float,
        averaged: bool,
        earlier: "Cut | None" = None,
    ) -> Array:
        """Fit the past, and give the chances of a win, a loss and a tie in each row that follows.

        They are `averaged` over each ability's uncertainty, with its opponents taken as known. The
        search starts from this cut's last fit, or else from that of an `earlier` cut.
        """
        is_constant = (rate := self.games.rate(half_life(regularizers))) == 0
        if is_constant not in self._past:
            self._past[is_constant] = self.games.panel(self.is_past)
        timeline, likelihood = self._past[is_constant]
        start = self._fits.get(is_constant)
        if start is None and earlier and is_constant in earlier._fits:
            known, fit = earlier._past[is_constant].timeline, earlier._fits[is_constant]
            blend = known.blend(timeline.competitor, timeline.times, rate)
            start = np.append(blend.matrix(len(fit)) @ fit, fit[len(known) :])
        objective = Objective(likelihood, regularizers)
        x = self._fits[is_constant] = fitting.refit(objective, start, tolerance)
        size = len(self.games.likelihood.competitors)
        prior = objective.penalty.prior_variance
        times = np.repeat(self.games.periods.start(np.array([self.start])), size)
        blend = timeline.blend(np.arange(size), times, rate)
        rows, variances = blend.matrix(len(x)), np.zeros(size)
        if averaged:
            variances = Chains(objective(x, expected=True).curvature).variances(rows)
        beliefs = _Beliefs(rows @ x, variances + blend.innovation * prior * averaged, times)
        gaps, spreads = self._filtered(beliefs, x[len(timeline) :], rate, prior * averaged)
        return normal_average(partial(likelihood.calibrated(x).probabilities, x), gaps, spreads)

    def _filtered(self, now: "_Beliefs", rest: Array, rate: float, prior: float) -> Array:
        """Each row's gap and its variance, by one pass forwards through the rounds.

        After a round, each ability takes one Newton step on its own, as in Glickman's Glicko. Its
        opponents move too, so its curvature counts twice. The `rest` of the parameters stay.
        """
        found = []
        for (timeline, likelihood), sides in zip(self.rounds, self._sides, strict=True):
            who = timeline.competitor
            kept = np.exp(-rate * (timeline.times - now.times[who]))
            means, variances = kept * now.means[who], kept**2 * (now.variances[who] - prior) + prior
            x = np.append(means, rest)
            found.append([likelihood.gaps(x), sides @ variances])
            if len(found) < len(self.rounds):
                _, gradient, curvature = likelihood.evaluate(x)
                share = variances * curvature.degree[: len(who)]
                now.means[who] = means + variances * gradient[: len(who)] / (1 + 2 * share)
                now.variances[who], now.times[who] = variances / (1 + share), timeline.times
        return np.hstack(found)

    def coin(self) -> Scores:
        """The scores of calling every outcome equally likely."""
        has_three = self.games.likelihood.tie_parameter() is not None
        even = np.array([1, 1, 1]) / 3 if has_three else np.array([0.5, 0.5, 0])
        return self._scored(np.outer(even, np.ones(len(self.amount))))

    def _scored(self, chances: Array) -> Scores:
        happened = np.eye(3)[:, self._outcome]
        if self.games.likelihood.tie_parameter() is None:
            chances, happened = (one[:2] + one[2] / 2 for one in (chances, happened))
        return Scores.of(chances, happened, self.amount)


class _Beliefs(NamedTuple):
    """The mean and the variance of each competitor's ability, and the time that they are for."""

    means: Array
    variances: Array
    times: Array


def usual_horizon(games: TimedGames) -> float:
    """A sixteenth of the history or a year, if that is less, and at least one period."""
    horizon = min((games.last - games.first) / 16, games.clock.year or np.inf)
    return games.periods.length * max(1, round(horizon / games.periods.length))


def cuts_for(games: TimedGames, horizon: float, penalized: Collection[str]) -> list[Cut]:
    """Those to tune on. A short horizon is the step of rounds within cuts of the usual length."""
    if horizon >= 0.99 * (usual := usual_horizon(games)):
        return latest_cuts(games, horizon, penalized)
    return latest_cuts(games, usual, penalized, step=max(horizon, usual / _MOST_ROUNDS))


def latest_cuts(
    games: TimedGames,
    horizon: float,
    penalized: Collection[str],
    count: int | None = None,
    step: float = np.inf,
) -> list[Cut]:
    """Usable cuts at the starts of periods, a horizon apart and oldest first."""
    periods, starts, cuts = games.periods, games.by_period[0], list[Cut]()
    steps = horizon / periods.length
    earliest = max(float(np.quantile(games.times, _FIRST_SHARE)), starts[0])
    end = np.inf
    weight, scored = games.likelihood.mean_weight(), 0.0
    for _ in range(2 * (count or _MOST)):
        is_enough = not count and len(cuts) >= _FEWEST and scored >= _ENOUGH
        if is_enough or len(cuts) == (count or _MOST):
            break
        latest = starts[starts < end][-1:]
        start = end = float(periods.start(latest, 1 - max(1, round(steps)))[0])
        if start <= earliest:
            break
        try:
            cuts.append(Cut(games, start, periods.after(start, horizon), penalized, step))
        except (DataError, NoFiniteEstimateError):
            continue
        scored += cuts[-1].amount.sum() / weight
    return cuts[::-1]
