"""Probabilities for new games, from a fit or from draws."""

from collections.abc import Hashable, Iterable
from dataclasses import replace

import numpy as np
import pandas as pd

from augment_pc.data.cells import as_frame
from augment_pc.data.frames import aligned, native
from augment_pc.data.names import checked
from augment_pc.display.text import quoted_list
from augment_pc.errors import DataError, check_dense, warn
from augment_pc.numerics.links import Array
from augment_pc.reading.new_games import Neutral, Side, is_one_name
from augment_pc.results.fits.calendar import Moment
from augment_pc.results.fits.competitors import CompetitorFit
from augment_pc.results.fits.margins import margin_columns, one_point
from augment_pc.results.predictions.fixtures import describe_fixtures
from augment_pc.results.predictions.matchups import (
    Handicap,
    Levels,
    checked_design,
    involve,
    newcomers,
    read_handicaps,
    read_matchups,
)
from augment_pc.results.uncertainty.base import BaseResult, Prediction
from augment_pc.terms.predictor import PredictionDesign
from augment_pc.terms.term import Matchups


class Predictions(BaseResult):
    """The predicting half of a fit, a bootstrap and a posterior."""

    fitted: CompetitorFit

    def predict(
        self,
        first: Side,
        second: Side = None,
        at: Moment = None,
        *,
        neutral: Neutral = None,
        allow_unseen: bool = False,
        context: Levels = None,
        handicap: Handicap = None,
    ) -> "float | Array | pd.Series":
        """The probability that the first side wins; under Davidson's model, that it wins outright.

        Over time, a probability is averaged over the abilities' uncertainty.

        Parameters
        ----------
        first, second : name, Team, sequence or DataFrame
            Two sides, two sequences of sides, or one frame of games with the columns that the data
            had. The first side is at home.
        at : date, number or sequence, optional
            Over time: one time, or one for each game. Without it, a frame's games are at their own
            times if it has that column, and all others at the time of the last game.
        neutral : bool or sequence of bool, optional
            Leave out the first side's home advantage. A frame may have a column for this.
        allow_unseen : bool
            Give an unknown competitor the phantom's strength, or 0 under ridge. One that has
            attributes is predicted from them in any case.
        context : str or sequence, optional
            One level, or one for each game. Without it, a frame's games are at their own levels,
            and all others use overall abilities.
        handicap : float, sequence or str, optional
            With margins: the points that the first side must win by more than, as one number, one
            for each game, or a frame's column. A margin that equals it is half a win.

        Returns
        -------
        float, numpy.ndarray or pandas.Series
            A float for two sides, an array for sequences, and a Series for a frame.
        """
        first, second, fitted = native(first), native(second), self.fitted
        games = read_matchups(fitted, first, second, at, neutral, context)
        design = self._under(checked_design(fitted, games, allow_unseen), handicap, first, second)
        wins = fitted.constant.win_chance(self._chances(design))
        if games.frame is not None:
            return pd.Series(wins, games.frame.index, name="probability")
        is_single = all(is_one_name(fitted.competitors, side) for side in (first, second))
        return float(wins[0]) if is_single and len(wins) == 1 else wins

    def predict_outcomes(
        self,
        first: Side,
        second: Side = None,
        at: Moment = None,
        *,
        neutral: Neutral = None,
        allow_unseen: bool = False,
        context: Levels = None,
        handicap: Handicap = None,
    ) -> pd.DataFrame:
        """The chances of a "win", a "tie" and a "loss". This needs Davidson's model or margins.

        Parameters
        ----------
        first, second, at, neutral, allow_unseen, context, handicap
            As in `predict`.
        """
        games = read_matchups(self.fitted, first, second, at, neutral, context)
        design = checked_design(self.fitted, games, allow_unseen)
        win, loss, tie = self._chances(self._under(design, handicap, first, second))
        if not (self.fitted.constant.has_ties or self.fitted.has_margins):
            raise DataError(
                "This model gives no probability to a tie. Fit games with ties='davidson', or use "
                "predict()."
            )
        return pd.DataFrame({"win": win, "tie": tie, "loss": loss}, _index(games))

    def get_prediction(
        self,
        first: Side,
        second: Side = None,
        at: Moment = None,
        *,
        neutral: Neutral = None,
        allow_unseen: bool = False,
        context: Levels = None,
        handicap: Handicap = None,
    ) -> Prediction:
        """The probabilities of `predict`, with standard errors and intervals.

        A newcomer's ability has the uncertainty of its prior.

        Parameters
        ----------
        first, second, at, neutral, allow_unseen, context, handicap
            As in `predict`.
        """
        games = read_matchups(self.fitted, first, second, at, neutral, context)
        design = self._under(
            checked_design(self.fitted, games, allow_unseen), handicap, first, second
        )
        is_newcomer = involve(games, newcomers(self.fitted, games))
        wins = self.fitted.constant.win_chance(self._chances(design))
        return Prediction(wins, self._chance_errors(design), is_newcomer, _index(games))

    def predict_fixtures(
        self,
        games: pd.DataFrame,
        at: Moment = None,
        *,
        neutral: Neutral = None,
        alpha: float = 0.05,
        context: Levels = None,
        handicap: Handicap = None,
    ) -> pd.DataFrame:
        """A table of coming games, with the first side's chance in each.

        Parameters
        ----------
        games : pandas.DataFrame
            Such as ``model.fixtures()``. Newcomers are allowed.
        at, neutral, context, handicap
            As in `predict`.
        alpha
            As in `leaderboard`.

        Returns
        -------
        pandas.DataFrame
            "first", "second", "probability", "lower", "upper" and "newcomer". Where they apply it
            also has the "time", the "venue", and Davidson's "tie" and "loss". Margins add "win",
            "tie" and "loss", and the expected "margin" with bounds for the game.
        """
        games, fitted = as_frame(games), self.fitted
        table, is_neutral, is_known = describe_fixtures(fitted, games, at, neutral, context)
        if at is None:
            at = fitted.fixture_times(games)
        if pd.api.types.is_list_like(context):
            context = pd.Series(aligned(context, games.index, "context=")).to_numpy()[is_known]
        matchups = read_matchups(fitted, games[is_known], None, at, is_neutral[is_known], context)
        design = checked_design(fitted, matchups, allow_unseen=True)
        columns = {}
        if handicap is not None:
            fitted.margins("handicap=")
            columns["handicap"] = read_handicaps(handicap, games, None, len(games))[is_known]
            design = replace(design, handicap=columns["handicap"])
        chances = self._chances(design)
        errors = self._chance_errors(design)
        columns |= {"probability": fitted.constant.win_chance(chances)} | errors.bounds(alpha)
        if fitted.has_margins and (fitted.constant.has_ties or chances[2].any()):
            columns["win"] = chances[0]
        if fitted.constant.has_ties or "win" in columns:
            columns |= {"tie": chances[2], "loss": chances[1]}
        if fitted.has_margins:
            own = self._margins(design, alpha)
            columns |= {"margin": own["margin"]}
            columns |= {f"margin_{bound}": own[bound] for bound in ("lower", "upper")}
        for name, values in columns.items():
            filled = np.full(len(games), np.nan)
            filled[is_known] = values
            table.insert(table.shape[1] - 1, name, filled)
        if errors.note:
            table.attrs["note"] = errors.note
        return table

    @property
    def margin_scale(self) -> float | None:
        """The points in one unit of log-odds, so that the expected margin is this times the gap."""
        if not self.fitted.has_margins:
            return None
        return float(1 / self._values(one_point(self.fitted.margins("A scale")))[0])

    def predict_margin(
        self,
        first: Side,
        second: Side = None,
        at: Moment = None,
        *,
        neutral: Neutral = None,
        allow_unseen: bool = False,
        context: Levels = None,
        alpha: float = 0.05,
    ) -> pd.DataFrame:
        """The first side's expected lead in points, with an interval for the game itself.

        Parameters
        ----------
        first, second, at, neutral, allow_unseen, context
            As for `predict`.
        alpha
            The interval's level is 1 - alpha.

        Returns
        -------
        pandas.DataFrame
            A row for each game: the expected "margin" and its standard error "se", and the bounds
            "lower" and "upper", which allow for the luck of the game as well.
        """
        self.fitted.margins("A margin")
        games = read_matchups(self.fitted, first, second, at, neutral, context)
        design = checked_design(self.fitted, games, allow_unseen)
        return pd.DataFrame(self._margins(design, alpha), _index(games))

    def predict_winner(
        self, field: Iterable[Hashable], at: Moment = None, *, allow_unseen: bool = False
    ) -> pd.Series:
        """For rankings: each competitor's chance of coming first. A shared win is split evenly.

        Parameters
        ----------
        field : list of names
            Those who take part.
        at, allow_unseen
            As in `predict`.
        """
        listed, fitted = checked(field, "The field"), self.fitted
        if not len(names := listed.unique()):
            raise DataError("The field must name at least one competitor.")
        if not listed.is_unique:
            warn(f"Counted {quoted_list(listed[listed.duplicated()].unique())} once in the field.")
        entrants = Matchups(names, period=fitted.periods(at, len(names)))
        x, abilities = self._scenarios(checked_design(fitted, entrants, allow_unseen))
        shares = fitted.likelihood.winning_shares(x, abilities).mean(axis=0)
        return pd.Series(shares, names, name="probability")

    def probability_matrix(
        self, at: Moment = None, *, context: Hashable | None = None
    ) -> pd.DataFrame:
        """The chance that each row beats each column, with no home advantage and no covariates.

        `at` and `context` are as in `leaderboard`.
        """
        names = self.fitted.competitors
        check_dense(len(names), len(names), "The probability matrix", "Use predict() for some.")
        design = self.fitted.abilities(names, self.fitted.periods(at, len(names)), context)
        return pd.DataFrame(np.array(self._chances_against_all(design)), names, names, copy=False)

    def _under(
        self, design: PredictionDesign, handicap: Handicap, first: Side, second: Side
    ) -> PredictionDesign:
        """The games, with any handicap."""
        if handicap is None:
            return design
        self.fitted.margins("handicap=")
        points = read_handicaps(handicap, native(first), native(second), len(design))
        return replace(design, handicap=points)

    def _margins(self, design: PredictionDesign, alpha: float) -> dict[str, Array]:
        def errors(own: PredictionDesign) -> Array:
            return self._errors(own, exact=self.fitted.solves_exactly).se

        return margin_columns(design, self.fitted.margins("A margin"), self._values, errors, alpha)

    def _chances_against_all(self, design: PredictionDesign) -> list[Array]:
        """Each of some abilities' chance of beating each of them."""
        means = self.fitted.estimate.values(design)
        variances = self.fitted.averaged_variances(design)
        pairs = zip(means, variances, strict=True)
        chances = (self._averaged(own - means, variance + variances) for own, variance in pairs)
        return [*map(self.fitted.constant.win_chance, chances)]

    def _scenarios(self, design: PredictionDesign) -> tuple[Array, Array]:
        """Rows of the parameters and of the quantities, over which a chance is averaged."""
        x, values = self.fitted.estimate.x, self.fitted.estimate.values(design)[None]
        if (variances := self.fitted.averaged_variances(design)).any():
            noise = np.random.default_rng(0).standard_normal((2000, len(design)))
            values = values + np.sqrt(variances) * np.vstack([noise, -noise])
        return np.broadcast_to(x, (len(values), len(x))), values


def _index(games: Matchups) -> pd.Index | None:
    return None if games.frame is None else games.frame.index
