"""The win table: who beat whom, and how often."""

from collections.abc import Hashable, Iterable, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from augment_pc.data.games import Games
from augment_pc.data.names import near_twins, union, warn_of_twins
from augment_pc.display.text import counted
from augment_pc.errors import DataError, check_dense
from augment_pc.numerics.columns import Sparse
from augment_pc.numerics.links import Array
from augment_pc.reading import choice
from augment_pc.reading.columns.cells import as_frame
from augment_pc.reading.columns.request import Labels, Request
from augment_pc.reading.layouts.layout import Reading
from augment_pc.reading.layouts.matrix import read_matrix


@dataclass(frozen=True, eq=False, repr=False)
class WinTable:
    """Head-to-head results among named competitors. Build one with a ``from_`` method.

    Tables add: ``a + b`` holds the games of both, and ``sum(tables)`` works too. A sum keeps
    only totals, so its size does not grow with the number of games.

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

    _reading: Reading[Games]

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
        labels: Labels | None = None,
        venue: Hashable | None = None,
        tied: Hashable | None = None,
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
            What the outcome's labels mean, as ``{label: 1, 0 or 0.5}``, or ``"names"``. None
            leaves a label's rows out.
        venue
            A column of home, away or neutral for the first side, or for the winner.
        tied
            A column that is true where the game was a tie. For both, False ignores a usual one.
        """
        frame = as_frame(frame)
        request = Request(
            winner=winner,
            loser=loser,
            first=first,
            second=second,
            outcome=outcome,
            scores=scores,
            counts=counts,
            weights=weights,
            neutral=neutral,
            competitors=competitors,
            labels=labels,
            venue=venue,
            tied=tied,
        )
        return cls(choice.read_games(frame, request))

    @classmethod
    def from_matrix(
        cls,
        matrix: "pd.DataFrame | ArrayLike | Sparse",
        *,
        competitors: Iterable[Hashable] | None = None,
    ) -> "WinTable":
        """Read a square DataFrame, array or sparse matrix of the times that row beat column.

        `competitors` names the rows of an array, which are otherwise 0, 1, 2 and so on.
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

    def to_matrix(self) -> pd.DataFrame:
        """The times that each row beat each column, with a tie as half a win for both."""
        size = len(self.competitors)
        check_dense(size, size, "The win matrix", "Fitting does not need it.")
        pairs, (wins, losses, ties) = self._reading.pairs, self._reading.pairs.totals
        matrix = np.zeros((size, size))
        matrix[pairs.first, pairs.second] = wins + ties / 2
        matrix[pairs.second, pairs.first] = losses + ties / 2
        return pd.DataFrame(matrix, index=self.competitors, columns=self.competitors, copy=False)

    def __add__(self, other: "WinTable") -> "WinTable":
        if not isinstance(other, WinTable):
            return NotImplemented
        names, places = union([self.competitors, other.competitors])
        if len(names) > max(len(self.competitors), len(other.competitors)):
            parts_of = [set(self.competitors), set(other.competitors)]
            twins = [
                one for one in near_twins(names) if not any({*one} <= part for part in parts_of)
            ]
            warn_of_twins(twins, "competitors", "pass the chunks to read_table, which tidies names")
        return WinTable(pooled(names, [self._reading.results, other._reading.results], places))

    def __radd__(self, other: int) -> "WinTable":
        return self if isinstance(other, int) and other == 0 else NotImplemented

    def __repr__(self) -> str:
        size = counted(len(self.competitors), "competitor")
        return f"<WinTable: {size}, {counted(self.n_games, 'game')}>"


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
    parts = [
        pd.DataFrame(
            {"first": at[one.first], "second": at[one.second], "outcome": one.outcome}
            | {"home": one.home.astype(np.int8), "weight": one.weights(), "count": one.counts()}
        )
        for at, one in zip(places, games, strict=True)
    ]
    totals = pd.concat(parts).groupby(list(parts[0].columns[:-1]), as_index=False).sum()
    columns = {name: values.to_numpy() for name, values in totals.items()}
    if (columns["weight"] == 1).all():
        del columns["weight"]
    return Reading(names, Games(**columns))
