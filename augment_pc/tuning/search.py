"""The search for the best amount of regularization, and the curve that it leaves."""

import math
from dataclasses import dataclass
from itertools import pairwise
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd
import scipy

from augment_pc.augment.phantom import Phantom
from augment_pc.augment.regularizer import Regularizer, as_regularizer
from augment_pc.data.pairs import Sample
from augment_pc.display import plots
from augment_pc.display.summary import Summarized, Summary
from augment_pc.display.text import counted
from augment_pc.errors import ConvergenceError, DataError, is_number
from augment_pc.likelihoods.likelihood import Likelihood
from augment_pc.links import Array
from augment_pc.tuning.plans import MAX_LOO, Plan
from augment_pc.tuning.scoring import Score, Scorer

if TYPE_CHECKING:
    from matplotlib.axes import Axes

#: The search walks outwards until the score is this far below the best.
_DROP = 10.0
#: Fewer results than this, or than there are competitors, are too few to choose from.
_FEW = 20
#: A curve is flat if values this many times apart are all within one standard error of the best.
_FLAT = 100


@dataclass(frozen=True, eq=False, repr=False)
class Tuning(Summarized):
    """What `tune` returns. `fit` and `bootstrap` take it in place of a regularizer.

    Attributes
    ----------
    best : Regularizer
        With the value that scored highest.
    curve : pandas.DataFrame
        Indexed by the values tried: the log "score", its "distance" below the best, and the
        standard error "se" of that distance.
    method : {"loo", "kfold", "evidence"}
    notes : list of str
        Reasons for doubt, if any: a flat curve, a best value at the edge, too little data.
    """

    best: Regularizer
    curve: pd.DataFrame
    method: str
    notes: list[str]
    _how: str
    _plan: Plan
    _grid: Array | None

    def summary(self) -> Summary:
        """The choice, the curve and the notes."""
        facts = {"Best": self.best.label, "Chosen by": self._how}
        return Summary("Tuning", facts, [self.curve], self.notes)

    def plot(self, *, ax: "Axes | None" = None) -> "Axes":
        """Draw the curve, with a band of one standard error of each distance from the best."""
        return plots.curve(
            self.curve, float(self.curve["distance"].idxmin()), self._how.split(" (")[0], ax
        )


def check_tunable(given: Any) -> Regularizer:
    """A regularizer that has an amount to vary, by default the phantom."""
    regularizer = Phantom() if given is None else as_regularizer(given)
    if not regularizer.parameter:
        raise DataError(f"{given!r} has no amount to vary. Use Phantom, PseudoGames or Ridge.")
    return regularizer


def check_grid(grid: Any) -> Array | None:
    """The user's values in order, or None for the default search."""
    if grid is None:
        return None
    values = list(grid) if pd.api.types.is_list_like(grid) else []
    if not values or not all(is_number(value) and value > 0 for value in values):
        raise DataError(
            f"grid must be a sequence of finite numbers above 0; got {grid!r}. "
            "To score the ordinary fit, use compare()."
        )
    return np.unique(np.array(values, float))


def default_range(likelihood: Likelihood, sample: Sample, regularizer: Regularizer) -> Array:
    """Values half a decade apart, from next to no shrinkage to next to complete shrinkage.

    They equal a phantom's weights from a thousandth of a game to a thousand, or to a hundred times
    the average competitor's games. The seventh equals one game.
    """
    link, games = likelihood.link, sample.count.sum()
    weight = likelihood.totals.sum() / games
    most = max(1e3, 100 * likelihood.played().mean() / weight)
    unit = regularizer.with_value(1).acting_on(likelihood.competitors, link).ridge
    steps = np.arange(-6, math.ceil(2 * math.log10(most)) + 1)
    return weight * link.ridge / unit * 10 ** (steps / 2)


class Search:
    """The scores of one regularizer at each value tried. `rough` stops sooner, for a replicate."""

    def __init__(
        self, scorer: Scorer, regularizer: Regularizer, grid: Array | None, rough: bool = False
    ) -> None:
        self.scorer, self.regularizer = scorer, regularizer
        self.scores: dict[float, Score] = {}
        self.failed: list[float] = []
        if grid is None:
            self.range = default_range(scorer.likelihood, scorer.sample, regularizer)
            self._walk(_DROP / 5 if rough else _DROP)
            if not rough and scorer.likelihood.size <= MAX_LOO:
                self._fill()
            self._refine(0.05 if rough or scorer.likelihood.size > 10_000 else 0.005)
        else:
            self.range = grid
            for value in grid[::-1]:  # the fits that are easiest come first
                self._score(value)

    @property
    def best(self) -> float:
        """The value with the highest score; among equals, the first that was tried."""
        if not self.scores:
            raise ConvergenceError("No value could be fitted. Try larger ones in grid=.")
        top = max(score.total for score in self.scores.values())
        return next(v for v, s in self.scores.items() if s.total >= top - 1e-12 * abs(top))

    def _score(self, value: float) -> float:
        value = float(value)
        try:
            self.scores[value] = self.scorer(self.regularizer.with_value(value))
        except ConvergenceError:
            self.failed.append(value)
            return -math.inf
        return self.scores[value].total

    def _walk(self, drop: float) -> None:
        # Totals scale with the weights, and so must the drop.
        drop *= self.scorer.likelihood.totals.sum() / self.scorer.sample.count.sum()
        top = -math.inf
        for values in (self.range[6:], self.range[5::-1]):
            for value in values:
                if self.scores and value < self.best and self._lowest() < top - drop:
                    break
                total = self._score(value)
                top = max(top, total)
                if total < top - drop:
                    break

    def _lowest(self) -> float:
        """The score of the smallest value so far."""
        return self.scores[min(self.scores)].total

    def _fill(self) -> None:
        """Halve the steps until the curve has enough points to show its shape."""
        while 1 < len(values := sorted(self.scores)) < 9 and not self.failed:
            for low, high in pairwise(values):
                self._score(math.sqrt(low * high))

    def _refine(self, precision: float) -> None:
        """Close in on the peak between the best value's neighbours, and keep only the peak."""
        values, best = sorted(self.scores), self.best
        at = values.index(best)
        if 0 < at < len(values) - 1:
            scipy.optimize.minimize_scalar(
                lambda log: -max(self._score(math.exp(log)), -1e300),
                bounds=np.log([values[at - 1], values[at + 1]]),
                options={"xatol": precision},
            )
            self.scores = {v: s for v, s in self.scores.items() if v in [*values, self.best]}


def tune(scorer: Scorer, regularizer: Regularizer, plan: Plan, grid: Array | None) -> Tuning:
    """Search, and report the curve with whatever should make the user doubt it."""
    search = Search(scorer, regularizer, grid)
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
    notes = [*scorer.notes, *_doubts(search, curve, grid is None)]
    return Tuning(regularizer.with_value(best), curve, plan.method, notes, scorer.how, plan, grid)


def _doubts(search: Search, curve: pd.DataFrame, own_range: bool) -> list[str]:
    likelihood, name, best = search.scorer.likelihood, search.regularizer.parameter, search.best
    notes, games = [], search.scorer.sample.count.sum()
    if games < max(_FEW, len(likelihood.competitors) * (likelihood.unit == "game")):
        notes.append(
            f"There is too little data to choose {name} well: {counted(games, likelihood.unit)} "
            f"for {len(likelihood.competitors):,} competitors. Consider fixing it, as in "
            "Phantom(rho=0.5) or with from_probability."
        )
    if len(search.range) > 1 and best in (curve.index[0], curve.index[-1]):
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
