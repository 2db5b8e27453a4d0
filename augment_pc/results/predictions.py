"""Probabilities for new games, from an estimate."""

from collections.abc import Hashable, Iterable

import numpy as np
import pandas as pd

from augment_pc.data.frames import native
from augment_pc.data.names import checked
from augment_pc.errors import DataError, check_dense
from augment_pc.likelihoods.likelihood import Likelihood
from augment_pc.numerics.links import Array
from augment_pc.reading.new_games import Neutral, Side, is_one_name
from augment_pc.results.fitted import Fitted
from augment_pc.results.fixtures import FixtureTable
from augment_pc.results.new_gaps import Lines, ability_lines, gap_lines
from augment_pc.results.prediction import Prediction, Spread, wald_spread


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
            Give an unknown competitor the phantom's strength, or 0 under ridge. One that has
            attributes is predicted from them, and needs no leave.
        """
        first, second = native(first), native(second)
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
        first, second = native(first), native(second)
        chances = self._chances(first, second, neutral, allow_unseen)
        return as_outcomes(chances, self._fitted.estimate.likelihood, first)

    def get_prediction(
        self,
        first: Side,
        second: Side = None,
        *,
        neutral: Neutral = None,
        allow_unseen: bool = False,
    ) -> Prediction:
        """`predict` with intervals: see its ``summary_frame()``. A newcomer's has the prior's."""
        first, second = native(first), native(second)
        lines = gap_lines(self._fitted, first, second, neutral, allow_unseen)
        index = first.index if isinstance(first, pd.DataFrame) else None
        return Prediction(*self._spread(lines), abs(lines.fresh).sum(axis=1) > 0, index)

    def predict_fixtures(
        self, games: pd.DataFrame, *, neutral: Neutral = None, alpha: float = 0.05
    ) -> pd.DataFrame:
        """A table of games, such as ``model.fixtures()``, with the first side's chance in each.

        Its columns are "first", "second", "probability", "lower", "upper" and "newcomer". Where
        they apply it also has the "time", the "venue", and Davidson's "tie" and "loss".
        """
        estimate = self._fitted.estimate
        table = FixtureTable(
            self._fitted.new_games,
            estimate.competitors,
            self.get_prediction,
            outcomes=self.predict_outcomes if estimate.likelihood.has_ties else None,
            takes_newcomers=estimate.objective.penalty.fixes_level
            and bool(self._fitted.regularizer),
        )
        return table.of(games, neutral, alpha)

    def predict_winner(self, field: Iterable[Hashable], *, allow_unseen: bool = False) -> pd.Series:
        """For rankings: each one's chance of winning among these. A shared win is split evenly."""
        names = checked(field, "The field")
        if not len(names) or not names.is_unique:
            raise DataError("The field must name at least one competitor, and each only once.")
        lines = ability_lines(self._fitted, names.tolist(), allow_unseen)
        return pd.Series(self._winning_shares(lines), names, name="probability")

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

    def _gaps(self, lines: Lines) -> Array:
        estimate = self._fitted.estimate
        resting = estimate.resting_abilities(lines.newcomers)
        return lines.known @ estimate.params + lines.fresh @ resting

    def _chances(self, first: Side, second: Side, neutral: Neutral, allow_unseen: bool) -> Array:
        """The chances of a win, a loss and a tie, as a 3 x games array."""
        estimate = self._fitted.estimate
        gaps = self._gaps(gap_lines(self._fitted, first, second, neutral, allow_unseen))
        return estimate.likelihood.probabilities(estimate.x, gaps)

    def _spread(self, lines: Lines) -> Spread:
        estimate = self._fitted.estimate
        prior = 1 / (2 * estimate.objective.penalty.ridge) if len(lines.newcomers) else 0.0
        own = prior * (lines.fresh * lines.fresh).sum(axis=1)
        return wald_spread(estimate, self._gaps(lines), lines.known, own)

    def _winning_shares(self, lines: Lines) -> Array:
        estimate = self._fitted.estimate
        return estimate.likelihood.winning_shares(estimate.x[None], self._gaps(lines)[None])[0]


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
