"""Choosing ρ and the half-life by how well they forecast from earlier cuts."""

import math
from dataclasses import dataclass, field

import numpy as np
import pandas as pd
import scipy

from augment_pc.augment.phantom import Phantom
from augment_pc.display.progress import progress
from augment_pc.display.text import counted
from augment_pc.errors import ConvergenceError
from augment_pc.inference.drift.cuts import Cut, latest_cuts
from augment_pc.inference.drift.record import TimedGames
from augment_pc.inference.engines import existence
from augment_pc.inference.engines.objective import Objective
from augment_pc.inference.tuning.choice import Choice, choose
from augment_pc.inference.tuning.plans import default_plan
from augment_pc.numerics.links import Array

#: Fewer forecast results than this are too few to choose from.
_FEW = 50
#: Forecasts leave a flat ridge, on which faint normal priors on the two logs decide. They centre on
#: this ρ and on a half-life as long as the history, with these standard deviations.
_USUAL_RHO, _RHO_SPREAD, _LIFE_SPREAD = 2.0, 1.0, 2.0
#: Drift is kept if it beats constant abilities by this much log-likelihood.
_MARGIN = 1.0


@dataclass(frozen=True, eq=False)
class DriftChoice:
    """`constant` is the constant model's own choice, where that gave ρ."""

    record: TimedGames
    rho: float
    half_life: float
    how: str
    why: str = ""
    curve: pd.DataFrame = field(default_factory=pd.DataFrame)
    notes: list[str] = field(default_factory=list)
    constant: Choice | None = None


class _Search:
    """The forecasts' log-likelihood at each (ρ, half-life) that was tried."""

    def __init__(self, record: TimedGames, cuts: list[Cut]) -> None:
        self.record, self.cuts, self.scores = record, cuts, dict[tuple[float, float], float]()
        self.weight, link = record.likelihood.mean_weight(), record.likelihood.link
        self.usual = np.array(
            [_USUAL_RHO * self.weight / 4 / link.ridge, record.last - record.first]
        )

    def best(self, rho: float | None, half_life: float | None) -> tuple[float, float]:
        """The best values for those that are not given."""
        is_free = np.array([rho is None, half_life is None])

        def values(moves: Array) -> tuple[float, float]:
            logs = np.zeros(2)
            logs[is_free] = moves
            if is_free.all():  # forecasts depend most on the product, which sets the pace of drift
                logs[1] -= logs[0]
            found = self.usual * np.exp(np.clip(logs, -12, 12))
            return rho or float(found[0]), half_life or float(found[1])

        def loss(moves: Array) -> float:
            point = values(moves)
            distances = np.log(np.array(point) / self.usual) / [_RHO_SPREAD, _LIFE_SPREAD]
            bar.update()
            return float((distances[is_free] ** 2).sum() / 2 - self.score(*point) / self.weight)

        count = int(is_free.sum())
        simplex = np.vstack([np.zeros(count), -1.2 * np.eye(count)])
        options = {"initial_simplex": simplex, "xatol": 0.25, "fatol": 0.25, "maxfev": 20 * count}
        with progress(None, "value") as bar:
            answer = scipy.optimize.minimize(
                loss, simplex[0], method="Nelder-Mead", options=options
            )
        return values(answer.x)

    def score(self, rho: float, half_life: float) -> float:
        """The log-likelihood of all the forecasts."""
        if (rho, half_life) not in self.scores:
            rate = self.record.rate(half_life)
            try:
                parts = [cut.scores(cut.fit(rho, rate)) for cut in self.cuts]
            except ConvergenceError:
                return -1e300
            self.scores[rho, half_life] = -sum(float(one.amount @ one.log_loss) for one in parts)
        return self.scores[rho, half_life]

    def curve(self) -> pd.DataFrame:
        """Every point tried, with its score and its distance below the highest."""
        index = pd.MultiIndex.from_tuples(list(self.scores), names=["rho", "half_life"])
        scores = pd.Series(list(self.scores.values()), index).sort_index()
        return pd.DataFrame({"score": scores, "distance": scores.max() - scores})


def choose_drift(
    record: TimedGames, rho: float | None, half_life: float | None, horizon: float
) -> DriftChoice:
    """Choose whichever of the two is None."""
    if half_life is not None and record.rate(half_life) == 0:
        return _constant(record, rho, half_life, "abilities are constant")
    cuts, weight = latest_cuts(record, horizon), record.likelihood.mean_weight()
    if sum(cut.amount.sum() for cut in cuts) < _FEW * weight:
        note = "There is too little history to choose by forecasting, so "
        if half_life is None:
            note += "abilities are taken as constant. To let them drift, give a half-life."
        else:
            note += "rho is that of constant abilities."
        return _constant(record, rho, half_life or math.inf, "history is short", notes=[note])
    search = _Search(record, cuts)
    best = search.best(rho, half_life)
    ahead = record.clock.in_words(horizon)
    how = f"forecasts from {counted(len(cuts), 'cut')} at a horizon of {ahead}"
    if half_life is not None:
        return DriftChoice(record, *best, how, curve=search.curve())
    steady = (rho, math.inf) if rho else search.best(None, math.inf)
    gain = search.score(*best) - search.score(*steady)
    if gain < _MARGIN * weight:
        why = f"no drift shows: in {how}, constant abilities do as well"
        return _constant(record, rho, math.inf, why, search.curve())
    each = gain / sum(cut.amount.sum() for cut in cuts)
    why = f"drift lowers their mean log-loss by {each:.2g}"
    return DriftChoice(record, *best, how, why, search.curve())


def _constant(
    record: TimedGames,
    rho: float | None,
    half_life: float,
    why: str,
    curve: pd.DataFrame | None = None,
    notes: list[str] | None = None,
) -> DriftChoice:
    """With ρ, unless it is given, as the constant model chooses it."""
    choice = None if rho else choose_constant(record)
    how = choice.how if choice else "default"
    rho = choice.best.value if choice else rho
    assert rho is not None
    table = pd.DataFrame(columns=["score", "distance"]) if curve is None else curve
    return DriftChoice(record, rho, half_life, how, why, table, notes or [], choice)


def choose_constant(record: TimedGames) -> Choice:
    """The default phantom for constant abilities."""
    likelihood = record.panel(constant=True).likelihood
    existence.check(Objective(likelihood, Phantom(1)))
    plan = default_plan(likelihood, seed=0)
    return choose(plan.scorer(likelihood), Phantom(), plan)
