"""Fitting the past and scoring what came next."""

from typing import NamedTuple

import numpy as np

from augment_pc.augment.drift import Memory
from augment_pc.augment.ridge import Ridge
from augment_pc.errors import DataError, NoFiniteEstimateError
from augment_pc.inference.drift.course import Course, averaged_chances
from augment_pc.inference.drift.record import TimedGames
from augment_pc.inference.engines import existence, fitting
from augment_pc.inference.engines.objective import Objective
from augment_pc.inference.uncertainty.estimate import Estimate
from augment_pc.numerics.links import Array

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


class Cut:
    """The results before `start`, and those from then until `end` between competitors seen."""

    def __init__(self, record: TimedGames, start: float, end: float) -> None:
        self.record, self.start = record, start
        self.is_past = record.times < start
        is_next = ~self.is_past & (record.times < end)
        if not self.is_past.any() or not is_next.any():
            raise DataError("It needs results before it, and within the horizon after it.")
        self._past = {True: record.panel(self.is_past, constant=True)}
        existence.check(Objective(self._past[True].likelihood, Ridge(1)))
        self._next = record.panel(is_next)
        graph, duels = self._next.likelihood.graph, self._next.likelihood.duels()
        is_seen = np.isin(self._next.timeline.competitor, self._past[True].timeline.competitor)
        self._covariates = self._next.likelihood.matrix.dense
        self._outcome, self._row = np.nonzero(
            duels.outcomes * (is_seen[graph.first] & is_seen[graph.second])
        )
        self.amount: Array = duels.outcomes[self._outcome, self._row]
        if not len(self.amount):
            raise DataError("Every result after it has a newcomer.")
        self._starts: dict[bool, Array] = {}

    def fit(self, rho: float, rate: float, *, exact: bool = False) -> Course:
        """The past at these values, started from its last fit."""
        is_constant = rate == 0
        if is_constant not in self._past:
            self._past[is_constant] = self.record.panel(self.is_past)
        timeline, likelihood = self._past[is_constant]
        objective = Objective(likelihood, Memory(timeline, rho, rate))
        x = fitting.refit(objective, self._starts.get(is_constant), 1e-6 if exact else _TOLERANCE)
        self._starts[is_constant] = x
        return Course(timeline, Estimate(objective, x), rho, rate)

    def scores(self, course: Course, *, averaged: bool = True) -> Scores:
        """Of a fit's forecasts, which are `averaged` over its uncertainty or else plugged in."""
        (timeline, likelihood), x = self._next, course.estimate.x
        means, variances = course.forecast(timeline.competitor, timeline.times)
        graph, effects = likelihood.graph, course.estimate.effects[: self._covariates.shape[1]]
        gaps = graph.dot(means) + self._covariates @ effects
        spread = (variances[graph.first] + variances[graph.second]) * averaged
        return self._scored(averaged_chances(likelihood, x, gaps, spread)[:, self._row])

    def coin(self) -> Scores:
        """The scores of calling every outcome equally likely."""
        even = (
            np.array([1, 1, 1]) / 3 if self.record.likelihood.has_ties else np.array([0.5, 0.5, 0])
        )
        return self._scored(np.outer(even, np.ones(len(self.amount))))

    def _scored(self, chances: Array) -> Scores:
        happened = np.eye(3)[:, self._outcome]
        if not self.record.likelihood.has_ties:  # then a tie is half a win and half a loss
            chances, happened = chances[:2], happened[:2] + happened[2] / 2
        is_favourite = chances > chances.max(axis=0) - 1e-12
        return Scores(
            self.amount,
            log_loss=-(happened * np.log(np.maximum(chances, 1e-300))).sum(axis=0),
            brier=((chances - happened) ** 2).sum(axis=0) / 2,
            accuracy=(happened * is_favourite).sum(axis=0) / is_favourite.sum(axis=0),
        )


def usual_horizon(record: TimedGames) -> float:
    """A sixteenth of the history or a year, if that is less, and at least one period."""
    horizon = min((record.last - record.first) / 16, record.clock.year or np.inf)
    return record.periods.length * max(1, round(horizon / record.periods.length))


def latest_cuts(record: TimedGames, horizon: float, count: int | None = None) -> list[Cut]:
    """Usable cuts at the starts of periods, a horizon apart and oldest first."""
    periods, starts, cuts = record.periods, record.by_period[0], list[Cut]()
    steps = horizon / periods.length
    earliest, end = max(float(np.quantile(record.times, _FIRST_SHARE)), starts[0]), np.inf
    weight, scored = record.likelihood.mean_weight(), 0.0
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
            cuts.append(Cut(record, start, periods.after(start, horizon)))
        except (DataError, NoFiniteEstimateError):
            continue
        scored += cuts[-1].amount.sum() / weight
    return cuts[::-1]
