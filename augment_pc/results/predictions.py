"""Probabilities for new games, from an estimate."""

import numpy as np
import pandas as pd

from augment_pc.errors import DataError, check_dense
from augment_pc.layouts.new_games import Neutral, Side, is_one_name
from augment_pc.likelihoods.likelihood import Likelihood
from augment_pc.links import Array
from augment_pc.results.fitted import Fitted


class Predictor:
    """The predicting half of a result."""

    _fitted: Fitted

    def predict(
        self,
        first: Side,
        second: Side = None,
        *,
        neutral: Neutral = None,
        allow_unseen: bool = False,
    ) -> "float | Array | pd.Series":
        """The probability that the first side wins; under Davidson's model, that it wins outright.

        Two names give a float, two sequences an array, and one DataFrame of games a Series.

        Parameters
        ----------
        neutral : bool or sequence of bool, optional
            Leave out the first side's home advantage. A frame may have a column for this.
        allow_unseen
            Give an unknown competitor the phantom's strength, or 0 under ridge.
        """
        chances = self._chances(first, second, neutral, allow_unseen)
        return as_probability(chances, self._fitted.estimate.competitors, first, second)

    def predict_outcomes(
        self,
        first: Side,
        second: Side = None,
        *,
        neutral: Neutral = None,
        allow_unseen: bool = False,
    ) -> pd.DataFrame:
        """The first side's chances of a "win", a "tie" and a "loss", one row a game.

        This needs ``ties="davidson"``. The arguments are those of `predict`.
        """
        chances = self._chances(first, second, neutral, allow_unseen)
        return as_outcomes(chances, self._fitted.estimate.likelihood, first)

    def probability_matrix(self) -> pd.DataFrame:
        """The probability that row beats column, at a neutral venue with all covariates 0."""
        names = self._fitted.estimate.competitors
        check_dense(len(names), len(names), "The probability matrix", "Use predict() for some.")
        rows = [self._chances_against_all(number) for number in range(len(names))]
        return pd.DataFrame(np.array(rows), names, names, copy=False)

    def _chances_against_all(self, number: int) -> Array:
        estimate = self._fitted.estimate
        gaps = estimate.abilities[number] - estimate.abilities
        return estimate.likelihood.probabilities(estimate.x, gaps)[0]

    def _chances(self, first: Side, second: Side, neutral: Neutral, allow_unseen: bool) -> Array:
        """The chances of a win, a loss and a tie, as a 3 x games array."""
        estimate = self._fitted.estimate
        *sides, covariates = self._fitted.new_games.read(
            estimate.competitors, first, second, neutral
        )
        one, other = (estimate.abilities_of(names, allow_unseen) for names in sides)
        gaps = one - other + covariates @ estimate.effects[: covariates.shape[1]]
        return estimate.likelihood.probabilities(estimate.x, gaps)


def as_probability(
    chances: Array, competitors: pd.Index, first: Side, second: Side
) -> "float | Array | pd.Series":
    """The chances of a win, in the shape in which the games were given."""
    if isinstance(first, pd.DataFrame):
        return pd.Series(chances[0], first.index, name="probability")
    is_single = all(is_one_name(competitors, side) for side in (first, second))
    return float(chances[0, 0]) if is_single and chances.shape[1] == 1 else chances[0]


def as_outcomes(chances: Array, likelihood: Likelihood, first: Side) -> pd.DataFrame:
    """All three chances as a table."""
    if not likelihood.has_ties:
        raise DataError(
            "This model gives no probability to a tie. Fit games with ties='davidson', or use "
            "predict()."
        )
    win, loss, tie = chances
    index = first.index if isinstance(first, pd.DataFrame) else None
    return pd.DataFrame({"win": win, "tie": tie, "loss": loss}, index)
