"""Each competitor's departure from its ability in each context, such as a surface or a map."""

from collections.abc import Hashable, Sequence
from typing import Self

import numpy as np
import pandas as pd

from augment_pc.data import cells
from augment_pc.data.names import as_index, near_twins, tidy, warn_of_twins
from augment_pc.display.text import option, quoted, quoted_list, suggestion
from augment_pc.errors import DataError, warn
from augment_pc.numerics.links import Array
from augment_pc.terms.term import Entry, Matchups, Term


class Context(Term):
    """A label is a competitor and a level. A game with no level has no departure.

    Levels are compared as text, so that a file's '3' is a frame's 3.
    """

    is_ability = True
    levels: pd.Index

    def __init__(self, frame: pd.DataFrame, column: Hashable) -> None:
        self.column = cells.find_column(frame, column)
        self.name = str(self.column)
        #: The level in each row of the data.
        self.by_row = _as_levels(frame[self.column])

    def learnt_from(self, games: Matchups) -> Self:
        assert games.frame is not None
        self.levels = pd.Index(np.unique(_as_levels(games.frame[self.column]))).drop(
            "", errors="ignore"
        )
        if len(self.levels) < 2:
            raise DataError(
                f"{option('context')} needs a column with at least two levels, and "
                f"{quoted(self.column)} has {len(self.levels)}. Name another, or leave it out."
            )
        warn_of_twins(near_twins(self.levels), "contexts")
        return super().learnt_from(games)

    def entries(self, games: Matchups) -> Sequence[Entry]:
        levels = self.levels_of(games)
        return [
            (as_index(zip(names, levels, strict=True)), shares * (levels != ""))
            for names, shares in games.players
        ]

    def levels_of(self, games: Matchups) -> Array:
        """The `context` that was asked for, or else each game's own. It is empty for none."""
        if games.context is not None:
            return np.broadcast_to(_as_levels(pd.Series(games.context, dtype=object)), len(games))
        if games.frame is None or self.column not in games.frame:
            return np.full(len(games), "", object)
        return _as_levels(games.frame[self.column])

    def known_level(self, given: Hashable) -> str:
        """The level as it is spelt among those that were fitted."""
        if (level := _as_levels(pd.Series([given], dtype=object))[0]) not in self.levels:
            raise DataError(
                f"No game has the {self.name} {quoted(given)}.{suggestion(given, self.levels)} Its "
                f"levels are {quoted_list(self.levels)}."
            )
        return level

    def warn_of_new_levels(self, games: Matchups) -> None:
        """Say which games to predict get no departure, though the user may expect one."""
        if games.context is None and games.frame is not None and self.column not in games.frame:
            warn(f"The games have no column {quoted(self.column)}, so overall abilities are used.")
        if len(new := pd.Index(self.levels_of(games)).difference([*self.levels, ""])):
            warn(
                f"No game has the {self.name} {quoted_list(new)}, so overall "
                f"abilities are used there.{suggestion(new[0], self.levels)}"
            )


def _as_levels(values: pd.Series) -> Array:
    codes, found = values.factorize()
    texts = [f"{one:.15g}" if isinstance(one, float) else tidy(str(one)) for one in found.tolist()]
    return np.array([*texts, ""], object)[codes]
