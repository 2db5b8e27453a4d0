"""The win table: who beat whom, and how often."""

from collections.abc import Hashable, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, Literal

import numpy as np
import pandas as pd

from augment_pc.data.games import LOSS, TIE, WIN, Games
from augment_pc.data.names import header_key, settle, union, warn_of_twins
from augment_pc.data.pairs import Pairs
from augment_pc.display.text import counted, listing, option, quoted
from augment_pc.errors import DataError, check_dense, warn
from augment_pc.files.source import source_of
from augment_pc.layouts.cells import check_frame
from augment_pc.layouts.games import Reading, read_games
from augment_pc.layouts.header import Header, Layout, layouts
from augment_pc.layouts.matrix import read_matrix


@dataclass(frozen=True, eq=False, repr=False)
class WinTable:
    """Head-to-head results among named competitors. Build one with a ``from_`` method.

    Tables add: ``a + b`` holds the games of both, and ``sum(tables)`` works too. A sum keeps
    only totals, so its size does not grow with the number of games.

    Attributes
    ----------
    competitors : pandas.Index
        The names: sorted, or in a matrix's own order.

    Examples
    --------
    >>> import pandas as pd
    >>> games = pd.DataFrame({"winner": ["Ana", "Ana", "Bo"], "loser": ["Bo", "Bo", "Ana"]})
    >>> table = WinTable.from_games(games)
    >>> table + table
    <WinTable: 2 competitors, 6 games>
    >>> table.to_matrix().loc["Ana", "Bo"].item()
    2.0
    """

    competitors: pd.Index
    _games: Games
    _frame: pd.DataFrame | None = None
    _layout: Layout | str = "a sum of tables"

    @classmethod
    def from_games(
        cls,
        frame: pd.DataFrame,
        *,
        winner: Hashable | None = None,
        loser: Hashable | None = None,
        first: Hashable | None = None,
        second: Hashable | None = None,
        outcome: Hashable | None = None,
        scores: Sequence[Hashable] | str | None = None,
        counts: Sequence[Hashable] | str | None = None,
        weights: Hashable | None = None,
        neutral: Hashable | None = None,
        competitors: Iterable[Hashable] | None = None,
        labels: Mapping[Any, float] | Literal["names"] | None = None,
    ) -> "WinTable":
        """Read a frame of games. Columns that are not named are found by their usual names.

        Parameters
        ----------
        winner, loser
            The columns of the two names, when the winner has a column of its own.
        first, second
            The columns of the two sides. The first is the home side.
        outcome
            A column of 1, 0 and 0.5 for the first side, or of labels such as W/L/D.
        scores
            The two sides' score columns, or one column of cells like ``3-1``.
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
            What the outcome's labels mean, as ``{label: 1, 0 or 0.5}``, or ``"names"``.
        """
        check_frame(frame)
        found = layouts(
            frame,
            winner=winner,
            loser=loser,
            first=first,
            second=second,
            outcome=outcome,
            scores=scores,
            counts=counts,
            weights=weights,
            neutral=neutral,
            labels=labels,
        )
        table = table_of(frame, read_games(frame, found), competitors)
        if isinstance(table._layout, Layout) and table._layout.guessed:
            _warn_of_doubts(table, table._layout, Header(frame.columns))
        return table

    @classmethod
    def from_matrix(
        cls, matrix: Any, *, competitors: Iterable[Hashable] | None = None
    ) -> "WinTable":
        """Read a square DataFrame, array or sparse matrix of the times that row beat column.

        `competitors` names the rows of an array, which are otherwise 0, 1, 2 and so on.
        """
        names, games, left_out = read_matrix(matrix, competitors)
        warn_left_out(left_out)
        warn_of_twins(names)
        return cls(names, games, None, "a square matrix, in which row beat column")

    @property
    def n_games(self) -> float:
        """The number of games, each counted at its weight."""
        total = float(self._pairs.totals.sum())
        return int(total) if total.is_integer() else total

    @property
    def layout(self) -> str:
        """Which columns were read as what."""
        return str(self._layout)

    def to_matrix(self) -> pd.DataFrame:
        """The times that each row beat each column, with a tie as half a win for both."""
        size = len(self.competitors)
        check_dense(size, size, "The win matrix", "Fitting does not need it.")
        graph, (wins, losses, ties) = self._pairs.graph, self._pairs.totals
        matrix = np.zeros((size, size))
        matrix[graph.first, graph.second] = wins + ties / 2
        matrix[graph.second, graph.first] = losses + ties / 2
        return pd.DataFrame(matrix, index=self.competitors, columns=self.competitors, copy=False)

    @cached_property
    def _pairs(self) -> Pairs:
        return Pairs(self.competitors, self._games)

    def __add__(self, other: "WinTable") -> "WinTable":
        if not isinstance(other, WinTable):
            return NotImplemented
        names, places = union([self.competitors, other.competitors])
        parts = [
            pd.DataFrame(
                {"first": at[games.first], "second": at[games.second], "outcome": games.outcome}
                | {"home": games.home, "weight": games.weights(), "count": games.counts()}
            )
            for at, games in zip(places, (self._games, other._games), strict=True)
        ]
        pooled = pd.concat(parts).groupby(list(parts[0].columns[:-1]), as_index=False).sum()
        columns = {name: values.to_numpy() for name, values in pooled.items()}
        if (columns["weight"] == 1).all():
            del columns["weight"]
        return WinTable(names, Games(**columns))

    def __radd__(self, other: int) -> "WinTable":
        return self if isinstance(other, int) and other == 0 else NotImplemented

    def __repr__(self) -> str:
        size = counted(len(self.competitors), "competitor")
        return f"<WinTable: {size}, {counted(self.n_games, 'game')}>"


def check_table(table: Any) -> WinTable:
    """Refuse anything but a win table."""
    if not isinstance(table, WinTable):
        raise DataError(
            f"Expected a WinTable; got {type(table).__name__}. Make one with "
            "WinTable.from_games, WinTable.from_matrix or read_table."
        )
    return table


def table_of(frame: pd.DataFrame, reading: Reading, declared: Any) -> WinTable:
    """The table that a reading of the frame gives, with the warnings that go with it."""
    games = reading.games
    names, (first, second) = settle(reading.names, [games.first, games.second], declared)
    warn_left_out(reading.left_out)
    if source_of(frame) is None:
        warn_of_twins(names)
    games = replace(games, first=first, second=second)
    return WinTable(names, games, frame.copy(deep=False), reading.layout)


def warn_left_out(left_out: list[str]) -> None:
    """Count, in one warning, all that was left out for carrying no information."""
    if left_out:
        warn(f"Left out {listing(left_out)}.")


def _warn_of_doubts(table: WinTable, layout: Layout, header: Header) -> None:
    """Point out what a layout found from the header alone may have missed."""
    if ignored := header.doubtful(layout):
        warn(
            f"Did not use {listing([quoted(column) for column in ignored])}. If the results depend "
            f"on it, name the columns yourself; see {option('weights', 'counts')}."
        )
    games = table._games
    if header_key(layout.second).startswith("opp"):
        mirrored = np.array([LOSS, WIN, TIE])[games.outcome]
        sides = [games.first, games.second, games.outcome], [games.second, games.first, mirrored]
        one, other = (np.array(side)[:, np.lexsort(side)] for side in sides)
        if np.array_equal(one, other):
            warn(
                "Every game seems to be listed twice, once for each side, and is counted twice. "
                "If so, keep one row for each game."
            )
