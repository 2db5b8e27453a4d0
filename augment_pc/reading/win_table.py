"""The win table: who beat whom, and how often."""

from collections.abc import Hashable, Iterable, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from augment_pc.data.cells import as_frame
from augment_pc.data.games import TIE, Games
from augment_pc.data.names import near_twins, union, warn_of_twins
from augment_pc.data.teams import line_ups
from augment_pc.display.excerpt import Excerpt, Tabular, shown_rows
from augment_pc.display.text import counted
from augment_pc.errors import DataError, check_amount, check_dense
from augment_pc.numerics.columns import Sparse
from augment_pc.numerics.links import Array
from augment_pc.reading import choice
from augment_pc.reading.columns.request import Labels, Request, Side
from augment_pc.reading.layouts.layout import Reading
from augment_pc.reading.layouts.matrix import read_matrix


@dataclass(frozen=True, eq=False, repr=False)
class WinTable(Tabular):
    """Head-to-head results among named competitors. Build one with a ``from_`` method.

    It prints a row for each pair that met, shortened by pandas' display options.

    Tables add: ``a + b`` holds the games of both, and ``sum(tables)`` works too. A sum keeps
    only totals, so its size does not grow with the number of games.

    Examples
    --------
    >>> import pandas as pd
    >>> games = pd.DataFrame({"winner": ["Ana", "Ana", "Bo"], "loser": ["Bo", "Bo", "Ana"]})
    >>> table = WinTable.from_games(games)
    >>> print(table + table)
    <WinTable: 2 competitors, 6 games>
       first  second  wins  losses
    0  Ana    Bo         4       2
    >>> table.to_matrix().loc["Ana", "Bo"].item()
    2.0
    """

    _reading: Reading[Games]

    @classmethod
    def from_games(
        cls,
        frame: pd.DataFrame,
        *,
        winner: Side = None,
        loser: Side = None,
        first: Side = None,
        second: Side = None,
        outcome: Hashable | None = None,
        scores: Sequence[Hashable] | str | None = None,
        counts: Sequence[Hashable] | str | None = None,
        weights: Hashable | None = None,
        neutral: Hashable | None = None,
        competitors: Iterable[Hashable] | None = None,
        labels: Labels | None = None,
        venue: Hashable | None = None,
        tied: Hashable | None = None,
        partners: str | None = None,
        shares: Side = None,
        event: Hashable | None = None,
        competitor: Hashable | None = None,
        team: Hashable | None = None,
        position: Hashable | None = None,
        once: bool = False,
    ) -> "WinTable":
        """Read a frame of games. Columns that are not named are found by their usual names.

        Parameters
        ----------
        frame : pandas.DataFrame
            The games, with a row for each, or for each player of each.
        winner, loser
            The columns of the two names, when the winner has a column of its own.
        first, second
            The columns of the two sides. The first is the home side. For team games, each of
            these four takes a list, with a column for each player.
        outcome
            A column of 1, 0 and 0.5 for the first side, or of labels such as W/L/D.
        scores
            The two sides' score columns, or one column of cells like ``3-1``. Scores by set,
            in one cell or in several columns, are decided by the sets won.
        counts
            Columns of the first side's wins, losses and, optionally, ties. A single column
            says how many times each row's game took place.
        weights
            A column of weights. A game of weight 3 is still one game in a fold or a resample.
        neutral
            A column that is true where neither side was at home. False ignores a column that
            is called ``neutral``.
        competitors
            Further competitors, who need not have played.
        labels
            What the outcome's labels mean, as ``{label: 1, 0 or 0.5}``, or ``"names"``. None
            leaves a label's rows out.
        venue
            A column of home, away or neutral for the first side, or for the winner.
        tied
            A column that is true where the game was a tie. For both, False ignores a usual one.
        partners
            The text between the players' names in one cell, such as "/" in "Ana/Bo".
        shares
            Each player's part of the game, with a column for each column of players. Amounts
            above 1, such as minutes, are divided by the largest.
        event, competitor, team, position
            For a row for each player: the columns of the game, the player and the team. The result
            is the team's `outcome`, its one column of `scores`, or its `position`, 1 or 2.
        once
            Whether each game is listed once, so that no row is taken for a copy of another.
        """
        given = {name: one for name, one in locals().items() if name not in ("cls", "frame")}
        return cls(choice.read_games(as_frame(frame), Request(**given)))

    @classmethod
    def from_matrix(
        cls,
        matrix: "pd.DataFrame | ArrayLike | Sparse",
        *,
        competitors: Iterable[Hashable] | None = None,
    ) -> "WinTable":
        """Read a square table of the times that each row beat each column.

        The `matrix` is a DataFrame, an array or a sparse matrix, and its counts may be fractions.
        `competitors` names an array's rows, which are otherwise 0, 1, 2 and so on.
        """
        return cls(choice.announce(read_matrix(matrix, competitors)))

    @property
    def competitors(self) -> pd.Index:
        """The names: sorted, or in a matrix's own order."""
        return self._reading.competitors

    @property
    def n_games(self) -> float:
        """The number of games, each counted at its weight."""
        total = float(self._reading.pairs.totals.sum())
        return int(total) if total.is_integer() else total

    @property
    def layout(self) -> str:
        """Which columns were read as what."""
        return str(self._reading.layout or "a sum of tables")

    def to_matrix(self, *, delta: float = 0.0) -> pd.DataFrame:
        """The times that each row beat each column, with a tie as half a win for both.

        `delta` adds that many pseudo-wins for each side of every pair, whether or not the two met.

        Examples
        --------
        >>> WinTable.from_matrix([[0, 5], [0, 0]]).to_matrix(delta=0.5).to_numpy()
        array([[0. , 5.5],
               [0.5, 0. ]])
        """
        delta = check_amount("delta", delta)
        if self._reading.results.shares is not None:
            raise DataError("Team games have no matrix of wins between players. See design().")
        size = len(self.competitors)
        check_dense(size, size, "The win matrix", "Fitting does not need it.")
        pairs = self._reading.pairs
        wins, losses, ties = pairs.totals
        matrix = np.full((size, size), delta)
        np.fill_diagonal(matrix, 0)
        matrix[pairs.first, pairs.second] += wins + ties / 2
        matrix[pairs.second, pairs.first] += losses + ties / 2
        return pd.DataFrame(matrix, index=self.competitors, columns=self.competitors, copy=False)

    def __add__(self, other: "WinTable") -> "WinTable":
        if not isinstance(other, WinTable):
            return NotImplemented
        names, places = union([self.competitors, other.competitors])
        if len(names) > max(len(self.competitors), len(other.competitors)):
            own, others = set(self.competitors), set(other.competitors)
            twins = [one for one in near_twins(names) if not ({*one} <= own or {*one} <= others)]
            warn_of_twins(twins, "competitors", "pass the chunks to read_table, which tidies names")
        return WinTable(pooled(names, [self._reading.results, other._reading.results], places))

    def __radd__(self, other: int) -> "WinTable":
        return self if isinstance(other, int) and other == 0 else NotImplemented

    def _title(self) -> str:
        size = counted(len(self.competitors), "competitor")
        return f"WinTable: {size}, {counted(self.n_games, 'game')}"

    def _excerpt(self) -> Excerpt:
        pairs = self._reading.pairs
        rows = shown_rows(pairs.totals.shape[1])
        columns = [*line_ups(pairs.graph, self.competitors, rows), *pairs.totals[:, rows]]
        names = ["first", "second", "wins", "losses", "ties"]
        frame = pd.DataFrame(dict(zip(names, columns, strict=True)), rows)
        return Excerpt(frame if pairs.totals[TIE].any() else frame.drop(columns="ties"))


def reading_of(table: WinTable) -> Reading[Games]:
    """What a win table holds. Anything else is refused."""
    if not isinstance(table, WinTable):
        raise DataError(
            f"Expected a WinTable; got {type(table).__name__}. Make one with "
            "WinTable.from_games, WinTable.from_matrix or read_table."
        )
    return table._reading


def pooled(names: pd.Index, games: Sequence[Games], places: Sequence[Array]) -> Reading[Games]:
    """The totals of several sets of games. `places` has each set's competitors among `names`."""
    width = max(0 if one.shares is None else one.shares.shape[1] for one in games)
    parts = [
        pd.DataFrame(
            {"first": at[one.first], "second": at[one.second], "outcome": one.outcome}
            | {"home": one.home.astype(np.int8), "weight": one.weights(), "count": one.counts()}
            | _line_ups(one, at, width)
        )
        for at, one in zip(places, games, strict=True)
    ]
    totals = pd.concat(parts).groupby([*parts[0].columns.drop("count")], as_index=False).sum()
    columns = {name: values.to_numpy() for name, values in totals.items() if name.isalpha()}
    if (columns["weight"] == 1).all():
        del columns["weight"]
    if width:
        columns["partners"] = totals.filter(like="partner_").to_numpy(columns["first"].dtype)
        columns["shares"] = totals.filter(like="share_").to_numpy()
    return Reading(names, Games(**columns))


def _line_ups(games: Games, places: Array, width: int) -> dict[str, Array]:
    """The partners and the shares, filled out to a width. A width of 0 is for single players."""
    shares = np.tile([1.0, -1.0], (len(games), 1)) if games.shares is None else games.shares
    sides = games.sides() + [games.first] * width
    columns = {f"partner_{at}": places[sides[at]] for at in range(2, width)}
    padded = np.pad(shares, [(0, 0), (0, width)]) if width else shares
    return columns | {f"share_{at}": padded[:, at] for at in range(width)}
