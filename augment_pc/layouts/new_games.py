"""Games that are still to be played, read for a prediction."""

from collections.abc import Hashable, Iterable
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, TypeAlias

import numpy as np
import pandas as pd

from augment_pc.data.frames import native
from augment_pc.data.games import Games
from augment_pc.data.pairs import Covariates
from augment_pc.display.text import quoted
from augment_pc.errors import DataError
from augment_pc.layouts import cells
from augment_pc.layouts.games import GameLayout
from augment_pc.layouts.header import Header, find_neutral
from augment_pc.layouts.home_side import read_venues
from augment_pc.links import Array

if TYPE_CHECKING:
    from augment_pc.layouts.attributes import Attributes

#: A name, a sequence of names, or for the first side a DataFrame of games.
Side: TypeAlias = "Hashable | Iterable[Hashable] | pd.DataFrame"
Neutral: TypeAlias = bool | Iterable[bool] | None


@dataclass(eq=False)
class NewGames:
    """How a model's own data was laid out, and whether its one covariate is the home advantage."""

    layout: GameLayout | None = None
    home_advantage: bool = False
    attributes: "Attributes | None" = None

    def read(
        self, competitors: pd.Index, first: Side, second: Side, neutral: Neutral
    ) -> tuple[list[Hashable], list[Hashable], Array]:
        """The two sides and the covariates, from two names, two sequences or one frame."""
        own, venues, neutral = self.layout, None, native(neutral)
        if isinstance(first, pd.DataFrame) and second is None:
            frame = first
            if own and self.home_advantage and own.venue in frame.columns:
                venues = read_venues(frame, own.venue, np.ones(len(frame), bool))
            sides = [frame[column].tolist() for column in self._sides(frame)]
            if neutral is None and (column := self._neutral(frame)) is not None:
                neutral = cells.read_flags(frame, column)
        elif second is None or isinstance(first, pd.DataFrame):
            raise DataError("Give two names, two sequences of names, or one DataFrame of games.")
        else:
            frame, sides = None, _sequences(competitors, first, second)
        flags = np.asarray(False if neutral is None else neutral)
        if flags.shape not in ((), (len(sides[0]),)) or not np.isin(flags, [0, 1]).all():
            raise DataError("neutral= must be True, False, or one of those for each game.")
        home = np.broadcast_to(flags == 0, len(sides[0]))
        home = home if venues is None else home * venues
        return sides[0], sides[1], self.covariates(frame, home)

    def learn(self, games: Games) -> Covariates:
        """The covariates of the games that are fitted, which fix the coding of new ones."""
        return Covariates.of_venue(games) if self.home_advantage else Covariates()

    def covariates(self, frame: pd.DataFrame | None, home: Array) -> Array:
        """One row of covariates for each game, given its first side's venue."""
        return home[:, None].astype(float) if self.home_advantage else np.empty((len(home), 0))

    def _sides(self, frame: pd.DataFrame) -> tuple[Hashable, Hashable]:
        header, own = Header(frame.columns), self.layout
        if own and own.first in frame.columns and own.second in frame.columns:
            return cells.find_column(frame, own.first), cells.find_column(frame, own.second)
        if len(usual := header.sides()) == 1:
            return usual[0]
        one, other = map(quoted, (own.first, own.second) if own else ("first", "second"))
        raise DataError(
            f"Cannot tell which of {cells.column_list(frame)} are the two sides. "
            f"Call those columns {one} and {other}."
        )

    def _neutral(self, frame: pd.DataFrame) -> Hashable | None:
        """The column of neutral venues, unless the fit was told to ignore those."""
        own = self.layout
        if not self.home_advantage or (own and own.ignores_neutral):
            return None
        return own.neutral if own and own.neutral in frame.columns else find_neutral(frame, None)


def is_one_name(competitors: pd.Index, value: object) -> bool:
    """Whether the value is a name and not a sequence of names. A tuple can be either."""
    if not pd.api.types.is_list_like(value):
        return True
    return isinstance(value, tuple | frozenset) and value in set(competitors)


def _sequences(competitors: pd.Index, *sides: Any) -> list[list[Hashable]]:
    """Both sides as lists of one length. A single name is repeated."""
    lists = {at: list(side) for at, side in enumerate(sides) if not is_one_name(competitors, side)}
    lengths = [len(names) for names in lists.values()] or [1]
    if lengths[0] != lengths[-1]:
        raise DataError(
            f"The first sides number {lengths[0]:,} and the second {lengths[1]:,}. "
            "Give one of each for every game."
        )
    return [lists.get(at, [side] * lengths[0]) for at, side in enumerate(sides)]
