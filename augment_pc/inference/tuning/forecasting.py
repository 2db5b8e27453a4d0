"""Choosing ρ, the half-life and any other values by how well they forecast from earlier cuts."""

import math
from collections.abc import Callable
from dataclasses import replace

import numpy as np
import pandas as pd
import scipy

from augment_pc.augment.by_term import Regularizers
from augment_pc.augment.drift import Drift
from augment_pc.data.pairs import ABILITIES
from augment_pc.display.progress import progress
from augment_pc.display.text import counted
from augment_pc.errors import ConvergenceError
from augment_pc.inference.engines.objective import Objective
from augment_pc.inference.tuning.choice import Choice
from augment_pc.inference.tuning.cuts import Cut, cuts_for
from augment_pc.likelihoods.likelihood import Likelihood
from augment_pc.likelihoods.over_time import TimedGames
from augment_pc.numerics.links import Array

#: How the values of a model with constant abilities are chosen.
ConstantRule = Callable[[Likelihood, Regularizers], Choice]
#: ρ, the half-life, and the value of each other term that is tuned.
_Point = tuple[float, ...]
#: Fewer forecast results than this are too few to choose from.
_FEW = 50
#: Where forecasts cannot choose, weak normal priors on the values' logs do. They centre on this ρ
#: and on a half-life as long as the history, with these standard deviations.
_USUAL_RHO, _RHO_SPREAD, _LIFE_SPREAD = 2.0, 1.0, 2.0
#: The same for any other term, whose value is given here as the phantom's that shrinks as much.
_USUAL_OTHER, _OTHER_SPREAD = 10.0, 2.0
#: Drift is kept if it beats constant abilities by this much log-likelihood.
_MARGIN = 1.0


class _Search:
    """The forecasts' log-likelihood at each point that was tried."""

    def __init__(self, games: TimedGames, regularizers: Regularizers, cuts: list[Cut]) -> None:
        self.regularizers, self.cuts, self.scores = regularizers, cuts, dict[_Point, float]()
        self.others = [term for term in regularizers.tuned if term != ABILITIES]
        self.weight, link = games.likelihood.mean_weight(), games.likelihood.link
        units = Objective(games.likelihood, regularizers.at_one()).penalties
        others = [_USUAL_OTHER * self.weight / 4 / units[term].ridge for term in self.others]
        rho = _USUAL_RHO * self.weight / 4 / link.ridge
        self.usual = np.array([rho, games.last - games.first, *others])
        self.spreads = np.array([_RHO_SPREAD, _LIFE_SPREAD, *[_OTHER_SPREAD] * len(others)])

    def best(self, rho: float | None, half_life: float | None) -> _Point:
        """The best values for those that are not given."""
        given = np.array([rho, half_life, *[None] * len(self.others)], float)
        is_free = np.isnan(given)

        def point_at(moves: Array) -> _Point:
            logs = np.zeros(len(given))
            logs[is_free] = moves
            if is_free[:2].all():  # forecasts depend most on the product, which sets drift's pace
                logs[1] -= logs[0]
            found = self.usual * np.exp(np.clip(logs, -12, 12))
            return tuple(np.where(is_free, found, given).tolist())

        def loss(moves: Array) -> float:
            point = point_at(moves)
            distances = np.log(np.array(point) / self.usual) / self.spreads
            bar.update()
            return float((distances[is_free] ** 2).sum() / 2 - self.score(point) / self.weight)

        if not (count := int(is_free.sum())):
            return point_at(np.zeros(0))
        simplex = np.vstack([np.zeros(count), -1.2 * np.eye(count)])
        options = {"initial_simplex": simplex, "xatol": 0.25, "fatol": 0.25, "maxfev": 20 * count}
        with progress(None, "value") as bar:
            answer = scipy.optimize.minimize(
                loss, simplex[0], method="Nelder-Mead", options=options
            )
        return point_at(answer.x)

    def regularizers_at(self, point: _Point) -> Regularizers:
        """With these values."""
        found = self.regularizers.with_term(ABILITIES, Drift(*point[:2]))
        for term, value in zip(self.others, point[2:], strict=True):
            found = found.tuning(term).with_value(value)
        return replace(found, tuned=())  # a resample of the games cannot repeat this search

    def score(self, point: _Point) -> float:
        """The log-likelihood of all the forecasts."""
        if point not in self.scores:
            try:
                parts = [cut.scores(self.regularizers_at(point)) for cut in self.cuts]
            except ConvergenceError:
                return -1e300
            self.scores[point] = -sum(float(one.amount @ one.log_loss) for one in parts)
        return self.scores[point]

    def curve(self) -> pd.DataFrame:
        """Every point tried, with its score and its distance below the highest."""
        index = pd.MultiIndex.from_tuples(
            list(self.scores), names=["rho", "half_life", *self.others]
        )
        scores = pd.Series(list(self.scores.values()), index).sort_index()
        return pd.DataFrame({"score": scores, "distance": scores.max() - scores})


def choose_drift(
    games: TimedGames, regularizers: Regularizers, horizon: float, constant_rule: ConstantRule
) -> Choice:
    """Choose the values that are absent. Where abilities prove constant, that model's rule does."""
    rho, half_life = regularizers.drift.rho, regularizers.drift.half_life
    assert half_life is None or isinstance(half_life, float)

    def constant(why: str, half_life: float = math.inf) -> Choice:
        choice = choose_constant(games, regularizers, constant_rule)
        best = choice.best.with_term(ABILITIES, Drift(choice.best.abilities.value, half_life))
        if games.rate(half_life):  # then only its values carry over
            best, choice = replace(best, tuned=()), replace(choice, plans={}, posterior=None)
        empty = pd.DataFrame(columns=["score", "distance"])
        return replace(choice, best=best, curve=empty, why=why, is_sketch=False)

    if half_life is not None and games.rate(half_life) == 0:
        return constant("abilities are constant", half_life)
    cuts = cuts_for(games, horizon, regularizers.by_term)
    weight = games.likelihood.mean_weight()
    if (scored := sum(cut.amount.sum() for cut in cuts)) < _FEW * weight:
        note = "There is too little history to choose by forecasting, so "
        if half_life is None:
            note += "abilities are taken as constant. To let them drift, give a half-life."
        else:
            note += "rho is that of constant abilities."
        return replace(constant("history is short", half_life or math.inf), notes=[note])
    search = _Search(games, regularizers, cuts)
    best, why = search.best(rho, half_life), ""
    ahead = games.clock.in_words(horizon)
    count = sum(len(cut.rounds) for cut in cuts)
    how = f"forecasts from {counted(count, 'cut')} at a horizon of {ahead}"
    if half_life is None:
        gain = search.score(best) - search.score(search.best(rho, math.inf))
        if gain < _MARGIN * weight:
            why = f"no drift shows: in {how}, constant abilities do as well"
            return replace(constant(why), curve=search.curve())
        why = f"drift lowers their mean log-loss by {gain / scored:.2g}"
    found = search.regularizers_at(best)
    curve = search.curve()
    gains = {}
    for at, term in enumerate(search.others, 2):
        gains[term] = search.score(best) - search.score((*best[:at], 1e6 * weight, *best[at + 1 :]))
    return Choice(games.likelihood, found, curve, "forecast", how, why=why, gains=gains)


def choose_constant(games: TimedGames, regularizers: Regularizers, rule: ConstantRule) -> Choice:
    """The values that are absent, under an endless half-life."""
    endless = regularizers.with_term(ABILITIES, Drift(regularizers.abilities.value, math.inf))
    tuned = tuple(term for term in regularizers.tuned if not endless.by_term[term].is_fixed)
    endless = replace(endless, tuned=tuned)
    likelihood = games.whole(constant=True).likelihood
    if not tuned:
        return Choice(likelihood, endless, pd.DataFrame(), "forecast", "default")
    return rule(likelihood, endless)
