"""Probabilities for new games, from an estimate."""

from collections.abc import Hashable
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from augment_pc.data.names import as_index, locate, union
from augment_pc.display.text import quoted
from augment_pc.engines.objective import Objective
from augment_pc.errors import DataError, check_dense
from augment_pc.layouts.new_games import NewGames, is_one_name
from augment_pc.likelihoods.davidson import Davidson
from augment_pc.likelihoods.likelihood import Likelihood
from augment_pc.links import Array


@dataclass(eq=False, repr=False)
class Predictor:
    """The predicting half of a `Result`."""

    _objective: Objective
    _x: Array
    _new_games: NewGames

    def predict(
        self, first: Any, second: Any = None, *, neutral: Any = None, allow_unseen: bool = False
    ) -> Any:
        """The probability that the first side wins; under Davidson's model, that it wins outright.

        Two names give a float, two sequences an array, and one DataFrame of games a Series.

        Parameters
        ----------
        neutral : bool or sequence of bool, optional
            Leave out the first side's home advantage. A frame may have a column for this.
        allow_unseen
            Give an unknown competitor the phantom's strength, or 0 under ridge.
        """
        chances = self._chances(first, second, neutral, allow_unseen)[0]
        if isinstance(first, pd.DataFrame):
            return pd.Series(chances, first.index, name="probability")
        single = all(is_one_name(self._likelihood.competitors, side) for side in (first, second))
        return float(chances[0]) if single else chances

    def predict_outcomes(
        self, first: Any, second: Any = None, *, neutral: Any = None, allow_unseen: bool = False
    ) -> pd.DataFrame:
        """The first side's chances of a "win", a "tie" and a "loss", one row a game.

        This needs ``ties="davidson"``. The arguments are those of `predict`.
        """
        if not isinstance(self._likelihood, Davidson):
            raise DataError(
                "This model gives no probability to a tie. Fit games with ties='davidson', or use "
                "predict()."
            )
        win, loss, tie = self._chances(first, second, neutral, allow_unseen)
        index = first.index if isinstance(first, pd.DataFrame) else None
        return pd.DataFrame({"win": win, "tie": tie, "loss": loss}, index)

    def probability_matrix(self) -> pd.DataFrame:
        """The probability that row beats column, at a neutral venue with all covariates 0."""
        names, raw = self._likelihood.competitors, self._raw
        check_dense(len(raw), len(raw), "The probability matrix", "Use predict() for some pairs.")
        rows = [self._likelihood.probabilities(self._x, ability - raw)[0] for ability in raw]
        return pd.DataFrame(np.array(rows), names, names, copy=False)

    def _chances(self, first: Any, second: Any, neutral: Any, allow_unseen: bool) -> Array:
        likelihood = self._likelihood
        *sides, covariates = self._new_games.read(likelihood.competitors, first, second, neutral)
        one, other = (self._abilities_of(names, allow_unseen) for names in sides)
        effects = self._x[len(self._raw) :][: covariates.shape[1]]
        return likelihood.probabilities(self._x, one - other + covariates @ effects)

    def _abilities_of(self, names: list[Hashable], allow_unseen: bool) -> Array:
        """Each one's ability. A newcomer's is where the phantoms alone would put it."""
        objective, known = self._objective, self._likelihood.competitors
        advice: str | None = " Only a fit with Phantom or Ridge can predict for a newcomer."
        if objective.penalty.anchored:
            advice = None if allow_unseen else " For a newcomer, pass allow_unseen=True."
        found = locate(known, names, unseen=advice)
        abilities = self._raw[found]
        if (new := found < 0).any():
            field, (_, places) = union([known, as_index(names)[new]])
            penalty = objective.regularizer.acting_on(field, self._likelihood.link)
            abilities[new] = penalty.resting_abilities()[places]
        if np.isnan(abilities).any():
            name = quoted(names[int(np.isnan(abilities).argmax())])
            raise DataError(f"The regularizer gives the newcomer {name} no row. Give it one.")
        return abilities

    @property
    def _likelihood(self) -> Likelihood:
        return self._objective.likelihood

    @property
    def _raw(self) -> Array:
        return self._x[: len(self._likelihood.competitors)]
