"""The covariates of games, coded by a formula."""

from functools import cached_property
from itertools import chain

import numpy as np
import pandas as pd

from augment_pc.data import cells
from augment_pc.data.games import HOME
from augment_pc.data.pairs import HOME_ADVANTAGE
from augment_pc.display.text import distinct, quoted
from augment_pc.errors import MAX_DENSE_BYTES, DataError, warn
from augment_pc.numerics.links import Array
from augment_pc.terms.effects import Effects
from augment_pc.terms.formulas.categories import MANY_LEVELS, large_categories
from augment_pc.terms.formulas.coding import Coding, Scope
from augment_pc.terms.formulas.parts import AT_HOME, Parsed, is_at_home
from augment_pc.terms.formulas.venues import NeutralCoding
from augment_pc.terms.played import Played
from augment_pc.terms.term import Matchups

#: A category of more levels than this is a sparse term, if it has no unpenalized estimate. So is
#: any whose columns would not fit.
_MOST_DENSE = 1000


class FormulaEffects(Effects):
    """A formula's dense columns, as they were coded for the fitted games.

    Its intercept is the `home_advantage`. Its large `categories` are terms of their own.
    """

    def __init__(self, text: str, scope: Scope, played: Played) -> None:
        assert played.data is not None
        self.text, self._scope, parsed, games = text, scope, Parsed(text), played.games
        self.home_advantage = [] in parsed.terms
        rows, entry = np.unique(games.rows(), return_inverse=True)
        data = played.data.iloc[rows]
        room = max(MANY_LEVELS, MAX_DENSE_BYTES // (8 * len(data)))
        self.categories = [
            one
            for one in large_categories(
                self.text, parsed.terms, data, self._scope, min(_MOST_DENSE, room)
            )
            if len(one.labels) > room or one.separates(data.iloc[entry], games)
        ]
        for category in self.categories:
            category.has_home_side = self.home_advantage
        large = [[one.name] for one in self.categories]
        dense = [codes for codes in parsed.terms if codes not in large]
        self._terms = Coding(self.text, dense, data, self._scope)
        sides = [cells.find_column(data, side) for side in parsed.players]
        self._data = data[sides].copy()
        names = self._terms.design.column_names
        if self.home_advantage:
            names = distinct([HOME_ADVANTAGE, *names[1:]])
        elif AT_HOME not in self._scope.values and any(map(is_at_home, chain(*parsed.terms))):
            raise DataError(
                f"{AT_HOME}() makes a term part of the home advantage, which '0 +' removes. "
                "Leave one of the two out."
            )
        elif names and _spans_constant(self._terms.coded()):
            warn(
                "The formula has '0 +', but its columns add up to a constant, as a category coded "
                "with every level does. So the first side's advantage is still in the model."
            )
        self.labels = pd.Index(names)

    def fitted_values(self, games: Played) -> Array:
        _, entry = np.unique(games.games.rows(), return_inverse=True)
        return self._at_venues(self._terms.coded()[entry], games.games.home)

    def values(self, games: Matchups) -> Array:
        frame, home = games.frame, np.asarray(games.home)
        design = self._terms.design
        if frame is None and design.factor_infos:
            raise DataError(
                "This model has covariates, so predict from a DataFrame with the columns of "
                f"{quoted(self.text)}. contrast() compares two abilities alone."
            )
        if frame is None or not len(frame):
            return self._at_venues(np.ones((len(home), len(design.column_names))), home)
        return self._at_venues(self._coded(frame), home)

    def _coded(self, frame: pd.DataFrame) -> Array:
        by_row = self._variables_by_row
        lacking = [name for name in by_row if name not in frame.columns]
        if lacking and not self._has_training_rows(frame):
            raise DataError(
                f"The formula's variable {quoted(lacking[0])} holds values for the fitted games "
                "only. Give the new games a column of that name."
            )
        is_everything = len(frame) == len(self._data) and self._has_training_rows(frame)
        if not by_row and not is_everything and self._depends_on_other_rows:
            warn(
                f"A term of {quoted(self.text)} depends on the other rows, as x - x.mean() does, "
                "so these predictions depend on which games are predicted together. Use center(x) "
                "or standardize(x), which remember the fitted games, or compute the column first."
            )
        return self._terms.coded(frame, [name for name in by_row if name in frame.columns])

    @cached_property
    def _variables_by_row(self) -> list[str]:
        return self._terms.variables_by_row()

    @cached_property
    def _depends_on_other_rows(self) -> bool:
        return self._terms.depends_on_other_rows()

    def _has_training_rows(self, frame: pd.DataFrame) -> bool:
        """Whether the frame's rows are fitted ones, by their labels and all that the fit used."""
        for known in (self._data, self._terms.frame):
            if not known.index.equals(frame.index):
                if not (known.index.is_unique and frame.index.isin(known.index).all()):
                    return False
                known = known.loc[frame.index]
            for name, values in known.items():
                if name not in frame or frame[name].tolist() != values.tolist():
                    return False
        return True

    def _at_venues(self, values: Array, home: Array) -> Array:
        if self.home_advantage and (elsewhere := home != HOME).any():
            neutral = self._neutral_coding(values[elsewhere])
            values[elsewhere] = neutral + home[elsewhere, None] * (values[elsewhere] - neutral)
        return values

    @cached_property
    def _neutral_coding(self) -> NeutralCoding:
        return NeutralCoding(self._terms)


def _spans_constant(values: Array) -> bool:
    ones = np.ones(len(values))
    return bool(np.allclose(values @ np.linalg.lstsq(values, ones, rcond=None)[0], ones))
