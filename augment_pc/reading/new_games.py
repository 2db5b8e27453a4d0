"""Games that are still to be played, read for a prediction."""

from collections.abc import Hashable, Iterable
from dataclasses import dataclass
from typing import Any, TypeAlias

import numpy as np
import pandas as pd

from augment_pc.data import cells
from augment_pc.data.frames import aligned, native
from augment_pc.data.games import HOME, Games
from augment_pc.data.pairs import HOME_ADVANTAGE
from augment_pc.display.text import quoted
from augment_pc.errors import DataError, warn
from augment_pc.numerics.links import Array
from augment_pc.reading.columns import venues
from augment_pc.reading.columns.header import Header, SideWords, find_neutral
from augment_pc.reading.columns.labels import STRANGER, named_side
from augment_pc.reading.columns.request import Pair
from augment_pc.reading.layouts.games import GameLayout

#: A name, a sequence of names, or for the first side a DataFrame of games.
Side: TypeAlias = "Hashable | Iterable[Hashable] | pd.DataFrame"
Neutral: TypeAlias = bool | Iterable[bool] | None
#: Headers of two sides that say nothing of who is at home.
PLAIN_SIDES: Pair = ("first", "second")


@dataclass(frozen=True, eq=False)
class NewGames:
    """How a model's own data was laid out, and whether any of its terms depends on venues."""

    layout: GameLayout | None = None
    reads_venues: bool = False
    #: Whether the fitted advantage is the visitor's, who was named as the first side.
    is_reversed: bool = False

    @classmethod
    def like(cls, layout: object, games: Games, home_advantage: bool) -> "NewGames":
        """For a model of these games. It warns if the advantage fitted is the visitor's."""
        if not isinstance(layout, GameLayout):
            return cls(None, home_advantage)
        reader = cls(layout, home_advantage, layout.has_visitor_at_home(games))
        if home_advantage and reader.is_reversed:
            visitor, host = map(quoted, reader.own_sides())
            warn(
                f"{visitor} is named as the first side, so {HOME_ADVANTAGE} is its advantage. "
                f"That of {host} is the same with its sign changed."
            )
        return reader

    def read(
        self, competitors: pd.Index, first: Side, second: Side, neutral: Neutral
    ) -> tuple[list[Hashable], list[Hashable], Array]:
        """The two sides and the venues, from names, sequences or one frame."""
        if isinstance(first, pd.DataFrame) and second is None:
            frame, sides = first, self.names_in(first)
        elif second is None or isinstance(first, pd.DataFrame):
            raise DataError("Give two names, two sequences of names, or one DataFrame of games.")
        else:
            neutral = by_game(neutral, first, second, "neutral=")
            second = by_game(second, first, second, "second")
            frame, sides = None, _sequences(competitors, first, second)
        return sides[0], sides[1], self.venues(frame, neutral, len(sides[0]))

    def names_in(self, frame: pd.DataFrame) -> list[list[Hashable]]:
        """The first and the second side of each of a frame's games."""
        if self.layout and self.layout.line_ups:
            return self.layout.line_ups.in_new_games(frame, self.sides(frame))
        return [frame[column].tolist() for column in self.sides(frame)]

    def own_sides(self) -> Pair:
        """The columns that held the two sides of the fitted games."""
        own = self.layout
        return (own.written[0][0], own.written[1][0]) if own else PLAIN_SIDES

    def home_and_away(self) -> Pair:
        """Those columns, with the home side's first."""
        sides = self.own_sides()
        return sides[::-1] if SideWords.of(sides).is_visitor_first else sides

    def find_sides(self, header: Header) -> Pair | None:
        """The fitted games' columns, or else the one pair that has usual names."""
        if all(side in header.columns for side in self.own_sides()):
            return self.own_sides()
        return usual[0] if len(usual := header.sides()) == 1 else None

    def sides(self, frame: pd.DataFrame) -> Pair:
        """The columns of a frame's two sides."""
        if found := self.find_sides(Header(frame.columns)):
            return cells.find_column(frame, found[0]), cells.find_column(frame, found[1])
        one, other = map(quoted, self.own_sides())
        text = f"Cannot tell which of {cells.column_list(frame)} are the two sides."
        raise cells.fault(frame, f"{text} Call those columns {one} and {other}.")

    def venues(self, frame: pd.DataFrame | None, neutral: Neutral, count: int) -> Array:
        """For each first side: 1 if the fitted advantage is its own, -1 if the other's, else 0."""
        neutral = native(neutral) if frame is None else aligned(neutral, frame.index, "neutral=")
        home = np.ones(count, np.int8)
        if frame is not None and self.reads_venues:
            if (stated := self._stated_venues(frame)) is not None:
                home = -stated if self.is_reversed else stated
            if neutral is None and (column := self._neutral(frame)) is not None:
                neutral = cells.read_flags(frame, column)
        flags = np.asarray(False if neutral is None else neutral)
        if flags.shape not in ((), (count,)) or not np.isin(flags, [0, 1]).all():
            raise DataError("neutral= must be True, False, or one of those for each game.")
        return home * (flags == 0)

    def unread_venues(self, frame: pd.DataFrame) -> list[str]:
        """A warning for each column that seems to hold venues, where none could be used."""
        is_ignored = not self.reads_venues or (self.layout and self.layout.ignores_venue)
        if is_ignored or self._venue(frame) is not None:
            return []
        return list(venues.unread_venues(frame, Header(frame.columns)))

    def _stated_venues(self, frame: pd.DataFrame) -> Array | None:
        """Each first side's venue, if a column or the sides' headers give it."""
        sides, venue = self.sides(frame), self._venue(frame)
        marks, host = SideWords.of(sides), self._host(frame) if venue is None else None
        stated = venues.stated_venues(frame, sides, venue, host, np.ones(len(frame), bool))
        if not marks.is_home_and_away:
            return stated
        stated = np.full(len(frame), HOME, np.int8) if stated is None else stated
        return venues.for_visitors(stated) if marks.is_visitor_first and host is None else stated

    def _venue(self, frame: pd.DataFrame) -> Hashable | None:
        """The column that says home or away, unless the fit was told to ignore those."""
        own = self.layout
        if own and (own.ignores_venue or own.venue in frame.columns):
            return own.venue
        others = Header(column for column in frame.columns if column != self._neutral(frame))
        return venues.find_venue(frame, others, self.sides(frame))

    def _host(self, frame: pd.DataFrame) -> Hashable | None:
        """The column that names the side at home, unless the fit was told to ignore venues."""
        own = self.layout
        if own and (own.ignores_venue or own.host in frame.columns):
            return own.host
        sides = self.sides(frame)
        is_said = SideWords.of(sides).is_home_and_away
        for column in () if is_said else venues.host_columns(Header(frame.columns), sides):
            # One cell that names a side is enough, so that a misspelt one is refused.
            if (named_side(frame, column, sides)[frame[column].notna()] != STRANGER).any():
                return column
        return None

    def _neutral(self, frame: pd.DataFrame) -> Hashable | None:
        """The column of neutral venues, unless the fit was told to ignore those."""
        own = self.layout
        if own and own.ignores_neutral:
            return None
        return own.neutral if own and own.neutral in frame.columns else find_neutral(frame, None)


def by_game(values: Any, first: Side, second: Side, argument: str) -> Any:
    """A Series in the order of the games, if those have an index too. All else is as given."""
    indexed = [side for side in (first, second) if isinstance(side, pd.Series | pd.DataFrame)]
    return aligned(values, indexed[0].index, argument) if indexed else values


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
        text = f"The first sides number {lengths[0]:,} and the second {lengths[1]:,}."
        raise DataError(f"{text} Give one of each for every game.")
    return [lists.get(at, [side] * lengths[0]) for at, side in enumerate(sides)]
