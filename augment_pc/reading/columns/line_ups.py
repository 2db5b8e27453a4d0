"""The columns that hold the players of two sides, and their reading."""

from collections.abc import Hashable, Sequence
from dataclasses import dataclass, field, replace
from itertools import chain, zip_longest
from typing import Any, NamedTuple, Self, TypeAlias

import numpy as np
import pandas as pd

from augment_pc.data import cells
from augment_pc.data.games import Games
from augment_pc.data.names import header_key
from augment_pc.data.pairs import distinct_rows
from augment_pc.data.teams import Team, side
from augment_pc.display.text import listing, option, quoted, quoted_list
from augment_pc.errors import DataError
from augment_pc.numerics.links import Array
from augment_pc.reading.columns.header import tokens, unnumbered
from augment_pc.reading.columns.request import Pair, Request
from augment_pc.reading.columns.vocabulary import BYSTANDERS, PARTNERS

#: Some columns of the first side, and some of the second.
BySide: TypeAlias = tuple[tuple[Hashable, ...], tuple[Hashable, ...]]


class Players(NamedTuple):
    """For each side, a rows x places array of `codes` into the `names`, and one of `shares`.

    Empty places come last, with the code -1 and the share 0.
    """

    names: pd.Index
    codes: list[Array]
    shares: list[Array]

    def numbered_sides(self) -> list[Array]:
        """A number for each distinct line-up, in any order of its players. -1 is an empty side."""
        numbers = distinct_rows(np.sort(np.vstack(self.codes), axis=1))[0].reshape(2, -1)
        return [np.where(own[:, 0] < 0, -1, n) for own, n in zip(self.codes, numbers, strict=True)]

    def in_games(self, games: Games) -> Games:
        """The games, which have an entry for each row, with these players."""
        order = np.arange(2 * self.codes[0].shape[1]).reshape(2, -1).T.ravel()
        players = np.hstack(self.codes)[:, order]
        shares = np.hstack([self.shares[0], -self.shares[1]])[:, order]
        games = replace(games, first=players[:, 0], second=players[:, 1])
        is_game = (players[:, :2] >= 0).all(axis=1)
        if (shares[is_game] == np.pad([1, -1], (0, len(order) - 2))).all():
            return games
        partners = np.where(players[:, 2:] < 0, players[:, :1], players[:, 2:])
        return replace(games, partners=partners, shares=shares + 0.0)


@dataclass(frozen=True)
class LineUps:
    """`players` has a column for each place on each side, and so may `shares`.

    With a `separator`, those columns were split from the user's own, which are in `written`.
    A share of `whole` is a whole game. Once they are read, they know the players' `names` and all
    the `fitted_columns`, against which the columns of new games are judged.
    """

    players: BySide
    written: BySide
    separator: str | None = None
    shares: BySide | None = None
    whole: float = 1.0
    names: pd.Index = field(default_factory=lambda: pd.Index([]), compare=False)
    fitted_columns: tuple[Hashable, ...] = ()

    @classmethod
    def asked_for(cls, frame: pd.DataFrame, request: Request, sides: Pair) -> Self | None:
        """Those of the `sides`, unless each is one name. Split cells are added to the frame."""
        listed = request.line_ups(frame)
        written = listed.get(sides[0], sides[:1]), listed.get(sides[1], sides[1:])
        separator = request.partners
        shares = request.columns(frame, "shares", frame.shape[1])
        if separator is None and not shares and len(written[0] + written[1]) == 2:
            return None
        if shared := [quoted(column) for column in written[0] if column in written[1]]:
            raise DataError(f"Both sides list {listing(shared)}. Give each column to one side.")
        if shares and separator is not None:
            text = f"{option('shares')} needs a column or a row for each player"
            raise DataError(f"{text}, and cannot go with {option('partners')}.")
        if shares and len(shares) != len(written[0] + written[1]):
            raise DataError(
                f"{option('shares')} needs a column for each column of players, the first side's "
                f"and then the second's; got {len(shares)}."
            )
        if separator is None:
            own, count = cls(written, written), len(written[0])
            return own.with_shares(frame, (shares[:count], shares[count:])) if shares else own
        if not isinstance(separator, str) or not separator:
            text = f"{option('partners')} is the text between the names in one cell, such as '/'"
            raise DataError(f"{text}; got {separator!r}.")
        first, second = ((*chain(*(_split(frame, x, separator) for x in own)),) for own in written)
        return cls((first, second), written, separator)

    def with_shares(self, frame: pd.DataFrame, shares: BySide) -> Self:
        """Amounts above 1, such as minutes, are measured against the largest."""
        amounts = (cells.read_amounts(frame, one, "a share") for one in shares[0] + shares[1])
        whole = max(np.nanmax(own, initial=1) for own in amounts)
        return replace(self, shares=shares, whole=float(whole))

    @property
    def columns(self) -> list[Hashable]:
        """All those of the `players`."""
        return [*self.players[0], *self.players[1]]

    @property
    def given_columns(self) -> list[Hashable]:
        """Those that the user gave: the `written` ones and the `shares`."""
        return [*chain(*self.written, *self.shares or ())]

    def read(self, frame: pd.DataFrame, played: Array) -> Players:
        """The players in each row. One who is listed twice in a `played` row is refused."""
        names, columns = cells.encode(frame, self.columns)
        players = np.column_stack(columns)
        shares = 1.0 * (players >= 0)
        for at, column in enumerate(self.shares[0] + self.shares[1] if self.shares else ()):
            amounts = cells.read_amounts(frame, column, "a share")
            is_there = players[:, at] >= 0
            problem = "is not a share. Fill it in, or write 0 for one who did not play."
            cells.require(frame, column, np.isnan(amounts) & is_there & played, problem)
            shares[:, at] *= np.nan_to_num(amounts, nan=self.whole) / self.whole
        players[shares == 0] = -1
        self._check_once(frame, names, players, played)
        count = len(self.players[0])
        width = max(map(len, self.players))
        found = Players(names, [], [])
        for own in (slice(count), slice(count, None)):
            order = np.argsort(players[:, own] < 0, axis=1, kind="stable")
            padding = [(0, 0), (0, width - order.shape[1])]
            codes, parts = (np.take_along_axis(one[:, own], order, 1) for one in (players, shares))
            found.codes.append(np.pad(codes, padding, constant_values=-1))
            found.shares.append(np.pad(parts, padding))
        return found

    def _check_once(self, frame: pd.DataFrame, names: pd.Index, codes: Array, used: Array) -> None:
        ordered = np.sort(codes, axis=1)
        is_repeat = (ordered[:, 1:] == ordered[:, :-1]) & (ordered[:, 1:] >= 0)
        if (bad := is_repeat.any(axis=1) & used).any():
            row = int(bad.argmax())
            twice = ordered[row, 1:][is_repeat[row]][0]
            is_second = np.flatnonzero(codes[row] == twice) >= len(self.players[0])
            where = "on both sides" if np.ptp(1 * is_second) else "twice on one side"
            text = f"{quoted(names[twice])} is {where}. {cells.CORRECT}"
            raise cells.bad_rows(frame, bad, text)

    def as_fitted(self, frame: pd.DataFrame) -> pd.DataFrame:
        """With the headers of players and shares spelt as they were in the fitted games."""
        spelt = {header_key(one): one for one in self.given_columns if one not in frame}
        return frame.rename(columns=lambda column: spelt.get(header_key(column), column))

    def in_new_games(self, frame: pd.DataFrame, sides: Pair) -> list[list[Hashable]]:
        """Each side of a frame's games, as a name or a `Team`. A frame may lack further columns."""
        frame = self.as_fitted(frame)
        leads = [cells.find_column(frame, side) for side in sides]
        shares = dict(zip(self.columns, chain(*self.shares or ()), strict=False))
        found = []
        used = []
        for lead, own in zip(leads, self.written, strict=True):
            places = []
            for column in own if lead in own else [lead]:
                if column in frame:
                    used += [column, shares.get(column)]
                    amounts = np.full(len(frame), self.whole)
                    if shares.get(column) in frame:
                        amounts = cells.read_amounts(frame, shares[column], "a share")
                    amounts = np.nan_to_num(amounts / self.whole, nan=1)
                    places.append(zip(frame[column].tolist(), amounts, strict=True))
            found.append([line_up(row, self.separator) for row in zip(*places, strict=True)])
        unused = (column for column in frame if column not in used)
        if strays := [column for column in unused if self._is_stray(frame, column, leads)]:
            unread, fitted = (quoted_list(own, 12) for own in (strays, self.given_columns))
            remedy = f"Use the headers {fitted}, or give a Team for each side."
            text = f"Cannot tell whose players or shares are in {unread}. {remedy}"
            raise cells.fault(frame, text)
        return found

    def _is_stray(self, frame: pd.DataFrame, column: Hashable, leads: list[Hashable]) -> bool:
        """Whether a new game's unread column is headed as players or shares, or names others."""
        values = frame[column].dropna()
        words = {*tokens(column)}
        if column in self.fitted_columns or not len(values) or words & BYSTANDERS:
            return column in self.given_columns and len(values) > 0
        is_alike = unnumbered(column) in {*map(unnumbered, leads + self.given_columns)} - {"column"}
        in_a_side = frame[leads].astype(str).sum(axis=1)[frame[column].notna()]
        others = [one for one, side in zip(values, in_a_side, strict=True) if str(one) not in side]
        names_others = not cells.is_numbers(values[:50]) and self.names.isin(others).any()
        return bool(is_alike or words & {*PARTNERS, "share"} or names_others)

    def roles(self, sides: Sequence[str]) -> dict[Hashable, str]:
        """What each of the user's columns is read as, given the words for the two sides."""
        roles: dict[Hashable, str] = {}
        for at, word in enumerate(sides):
            roles |= dict.fromkeys(self.written[at] + self.players[at], f"player of the {word}")
            if self.shares:
                roles |= dict.fromkeys(self.shares[at], f"share, for the {word}")
        return roles


def line_up(places: Sequence[tuple[Any, float]], separator: str | None = None) -> Hashable:
    """The side that some cells make, each with its share. None if they are all empty."""
    players: list[tuple[Hashable, float]] = []
    for cell, share in places:
        if isinstance(cell, Team):
            players += zip(cell.players, cell.shares, strict=True)
        elif pd.isna(cell) is not True and share > 0:
            parts = _parts(cell, separator) if separator and isinstance(cell, str) else [cell]
            players += [(name, float(share)) for name in parts if name != ""]
    return side(*zip(*players, strict=True)) if players else None


def _parts(cell: Any, separator: str) -> list[str]:
    return [*filter(None, map(str.strip, str(cell).split(separator)))]


def _split(frame: pd.DataFrame, column: Hashable, separator: str) -> list[Hashable]:
    """Add a column for each place in the cells of one, and give their names."""
    codes, labels = cells.factorize(frame, column)
    places = zip_longest([None], *(_parts(label, separator) for label in labels.tolist()))
    added: list[Hashable] = []
    for players in places:  # of which the first is an empty cell's
        lookup, names = pd.Series(players, dtype=object).factorize()
        added.append(f"{column} (player {len(added) + 1})")
        frame[added[-1]] = pd.Categorical.from_codes(lookup[codes.astype(int) + 1], names)
    return added
