"""A search's choice, with its curve and whatever should make the user doubt it."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from augment_pc.augment.regularizer import Regularizer
from augment_pc.display.text import counted
from augment_pc.tuning.plans import Plan
from augment_pc.tuning.scoring import Scorer
from augment_pc.tuning.search import Search

#: Fewer results than this, or than there are competitors, are too few to choose from.
_FEW = 20
#: A curve is flat if values this many times apart are all within one standard error of the best.
_FLAT = 100


@dataclass(frozen=True, eq=False)
class Choice:
    """A chosen value. `how` is the method in words, and `plan` can repeat it on other results."""

    best: Regularizer
    curve: pd.DataFrame
    notes: list[str]
    how: str
    plan: Plan


def choose(scorer: Scorer, regularizer: Regularizer, plan: Plan) -> Choice:
    """Search, and report the curve with whatever should make the user doubt it."""
    search = Search(scorer, regularizer, plan.grid)
    best, values = search.best, sorted(search.scores)
    top, scores = search.scores[best], [search.scores[value] for value in values]
    curve = pd.DataFrame(
        {
            "score": [score.total for score in scores],
            "distance": [max(top.total - score.total, 0.0) for score in scores],
            "se": [scorer.distance_error(top, score) for score in scores],
        },
        pd.Index(values, name=regularizer.parameter),
    )
    notes = [*scorer.notes, *_doubts(search, curve, plan.grid is None)]
    return Choice(regularizer.with_value(best), curve, notes, scorer.how, plan)


def _doubts(search: Search, curve: pd.DataFrame, own_range: bool) -> list[str]:
    likelihood, name, best = search.scorer.likelihood, search.regularizer.parameter, search.best
    notes, games = [], search.scorer.sample.count.sum()
    if games < _FEW or (likelihood.unit == "game" and games < len(likelihood.competitors)):
        notes.append(
            f"There is too little data to choose {name} well: {counted(games, likelihood.unit)} "
            f"for {len(likelihood.competitors):,} competitors. Consider fixing it, as in "
            "Phantom(rho=0.5) or with from_probability."
        )
    if len(search.values) > 1 and best in (curve.index[0], curve.index[-1]):
        low = best == curve.index[0]
        meaning = "the results show no real differences, and intervals at it are too narrow"
        if low:
            meaning = "the results ask for next to no shrinkage, and the widest gaps depend on it"
        notes.append(
            f"The best {name}, {best:.4g}, is at the {'lower' if low else 'upper'} edge of the "
            f"range: {meaning if own_range else 'try a wider grid'}."
        )
    _, distance, se = curve.to_numpy().T
    close = curve.index.to_numpy()[distance <= np.fmax(se, 0) + 1e-9]
    if close[-1] >= _FLAT * close[0] or len(close) == len(curve) > 1:
        notes.append(
            f"The curve is flat: values of {name} from {close[0]:.3g} to {close[-1]:.3g} score "
            "within one standard error of the best, so the data say little about which to use."
        )
    if search.failed:
        notes.append(f"No fit was found at {name} = {max(search.failed):.3g}, so it has no score.")
    return notes
