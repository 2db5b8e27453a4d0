"""The search for the best amount of regularization."""

import math
from collections.abc import Iterable
from itertools import pairwise
from typing import NamedTuple

import numpy as np
import pandas as pd
import scipy

from augment_pc.augment.by_term import Regularizers
from augment_pc.data.pairs import Sample
from augment_pc.display.progress import progress
from augment_pc.errors import ConvergenceError, DataError, is_number
from augment_pc.inference.engines.objective import Objective
from augment_pc.inference.tuning.scoring import MAX_CHECKED, Score, Scorer
from augment_pc.likelihoods.likelihood import Likelihood
from augment_pc.numerics.links import Array

#: The search walks outwards until the score is this far below the best.
_DROP = 10.0


def check_grid(grid: Iterable[float] | None) -> Array | None:
    """The user's values in order, or None for the default search."""
    if grid is None:
        return None
    values = list(grid) if pd.api.types.is_list_like(grid) else []
    if not values or not all(is_number(value) and value > 0 for value in values):
        raise DataError(
            f"grid must be a sequence of finite numbers above 0; got {grid!r}. "
            "To score the ordinary fit, use compare() (augment-pc compare)."
        )
    return np.unique(np.array(values, float))


class Range(NamedTuple):
    """Values half a decade apart. `usual` equals a phantom of the weight of one game."""

    values: Array
    usual: float


def default_range(likelihood: Likelihood, sample: Sample, regularizers: Regularizers) -> Range:
    """From next to no shrinkage to next to complete shrinkage.

    The values equal a phantom's weights from a thousandth of a game to a thousand, or to a hundred
    times the average competitor's games.
    """
    weight = likelihood.totals.sum() / sample.count.sum()
    most = max(1e3, 100 * likelihood.played().mean() / weight)
    half_decades = np.arange(-6, math.ceil(2 * math.log10(most)) + 1)
    unit = Objective(likelihood, regularizers.at_one()).being_tuned.ridge
    usual = weight * likelihood.link.ridge / unit
    return Range(usual * 10 ** (half_decades / 2), usual)


def peak(scores: dict[float, float]) -> float | None:
    """The top of a spline through the scores, if the best value has a neighbour each side."""
    values = sorted(scores)
    at = max(range(len(values)), key=lambda one: scores[values[one]], default=0)
    if not 0 < at < len(values) - 1:
        return None
    spline = scipy.interpolate.CubicSpline(np.log(values), [scores[value] for value in values])
    between = np.geomspace(values[at - 1], values[at + 1], 400)
    return float(between[spline(np.log(between)).argmax()])


def halfway(values: list[float]) -> list[float]:
    """The values between these, while they are too few to show a curve's shape."""
    return [math.sqrt(low * high) for low, high in pairwise(values)] if len(values) < 9 else []


class Search:
    """The scores of one regularizer at each value tried.

    A `quick` search only finds the peak. A `rough` one stops sooner still, for a replicate.
    """

    def __init__(
        self,
        scorer: Scorer,
        regularizers: Regularizers,
        grid: Array | None,
        *,
        rough: bool = False,
        quick: bool = False,
    ) -> None:
        self.scorer, self.regularizers = scorer, regularizers
        self.scores: dict[float, Score] = {}
        self.failed: list[float] = []
        size = scorer.likelihood.size
        with progress(None if grid is None else len(grid), "value") as self._bar:
            if grid is not None:
                self.values = grid
                for value in grid[::-1]:  # the fits that are easiest come first
                    self._score(value)
                return
            self.values, usual = default_range(scorer.likelihood, scorer.sample, regularizers)
            self._walk(usual, _DROP / 5 if rough else _DROP)
            if quick:
                self._interpolate()
                return
            if not rough and size <= MAX_CHECKED:
                self._fill()
            self._refine(0.05 if rough or size > 10_000 else 0.005)

    @property
    def best(self) -> float:
        """The value with the highest score; among equals, the first that was tried."""
        if not self.scores:
            raise ConvergenceError("No value could be fitted. Try larger ones in grid=.")
        top = max(score.total for score in self.scores.values())
        return next(v for v, s in self.scores.items() if s.total >= top - 1e-12 * abs(top))

    def curve(self) -> pd.DataFrame:
        """By value: the score, its distance below the best, and that distance's standard error."""
        values = sorted(self.scores)
        top = self.scores[self.best]
        scores = [self.scores[value] for value in values]
        return pd.DataFrame(
            {
                "score": [score.total for score in scores],
                "distance": [max(top.total - score.total, 0.0) for score in scores],
                "se": [self.scorer.distance_error(top, score) for score in scores],
            },
            pd.Index(values, name=self.regularizers.being_tuned.parameter),
        )

    def _score(self, value: float) -> float:
        value = float(value)
        self._bar.update()
        try:
            self.scores[value] = self.scorer(self.regularizers.with_value(value))
        except ConvergenceError:
            self.failed.append(value)
            return -math.inf
        return self.scores[value].total

    def _walk(self, start: float, drop: float) -> None:
        # Totals scale with the weights, and so must the drop.
        drop *= self.scorer.likelihood.totals.sum() / self.scorer.sample.count.sum()
        top = -math.inf
        upwards, downwards = self.values[self.values >= start], self.values[self.values < start]
        for values in (upwards, downwards[::-1]):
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
        while not self.failed and (values := halfway(sorted(self.scores))):
            for value in values:
                self._score(value)

    def _interpolate(self) -> None:
        """Close in on the peak by splines. The first is too coarse to trust, so it must move."""
        for least in (0.15, 0.0, 0.0):
            top = peak({value: score.total for value, score in self.scores.items()})
            if top is None:
                return
            move = math.log(top / self.best)
            if abs(move := math.copysign(max(abs(move), least), move)) < 0.02:
                return
            self._score(self.best * math.exp(move))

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
