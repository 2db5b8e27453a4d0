"""What a term is: some parameters, and how much of each goes into the gap of any game."""

import copy
from abc import ABC, abstractmethod
from collections.abc import Hashable, Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import ClassVar, NamedTuple, Self

import numpy as np
import pandas as pd
import scipy
from numpy.typing import ArrayLike

from augment_pc.data import cells
from augment_pc.data.names import as_index, union
from augment_pc.data.teams import places
from augment_pc.display.text import quoted
from augment_pc.errors import DataError
from augment_pc.numerics.columns import Sparse, picker, scaled_rows
from augment_pc.numerics.links import Array

#: For each game, the label of one parameter and the number that multiplies it.
Entry = tuple[Iterable[Hashable], ArrayLike]


@dataclass(frozen=True, eq=False)
class Matchups:
    """Games, played or not, as a term sees them. With no `second`, they are single competitors.

    `home` is 1 where the first side is at home, -1 where it is away, and 0 at a neutral venue.
    Over time, `period` has the start of each game's period. `context` has one level for all the
    games or one for each, in place of the frame's.
    """

    first: pd.Index
    second: pd.Index | None = None
    home: Array | None = None
    frame: pd.DataFrame | None = None
    period: Array | None = None
    context: Sequence[Hashable] | None = None

    def __len__(self) -> int:
        return len(self.first)

    @cached_property
    def players(self) -> list[tuple[pd.Index, Array]]:
        """For each place in the line-ups: its player in each game, and that player's share.

        A share is negative on the second side, and 0 for an empty place.
        """
        opponents = [] if self.second is None else places(self.second)
        return places(self.first) + [(names, -shares) for names, shares in opponents]

    def extra_players(self) -> Array:
        """How many more the first side has than the second."""
        return np.sum([shares for _, shares in self.players], axis=0)

    def column(self, name: Hashable) -> pd.Series:
        """One column of the games' frame, in which no cell may be empty."""
        if self.frame is None:
            raise DataError(
                f"A term needs the column {quoted(name)}, so give games in a DataFrame."
            )
        found = cells.find_column(self.frame, name)
        problem = f"is missing, and a term needs it. {cells.FILL_IN}"
        cells.require(self.frame, found, self.frame[found].isna().to_numpy(), problem)
        return self.frame[found]


class Columns(NamedTuple):
    """A term's part of some games: in its `seen` parameters, and in `new` ones with `new_labels`.

    `innovation` is the share of the prior's variance that comes on top, from the passing of time.
    """

    seen: Sparse
    new: Sparse
    new_labels: pd.Index
    innovation: Array


class Term(ABC):
    """A part of the linear predictor, for ``model.with_term``.

    Subclass it, give it a `name`, and write `entries`. It has a parameter for each label that the
    games use. A mapping of regularizers finds it by its name, and by default it has a tuned
    phantom. In a prediction, a label that the fit has not seen has the prior's mean and variance.

    Examples
    --------
    >>> class Referee(Term):
    ...     name = "referee"
    ...
    ...     def entries(self, games):  # each referee's lean towards the home side
    ...         return [(games.column("referee"), games.home)]
    """

    #: By which a mapping of regularizers finds it.
    name: str
    #: Whether it is part of a competitor's ability, and not only of a game.
    is_ability: ClassVar[bool] = False
    #: Whether it is a formula's category, which by default has the regularizer of the effects.
    is_category: ClassVar[bool] = False
    #: Those that have a parameter, in the model's own copy of the term.
    labels: pd.Index

    @abstractmethod
    def entries(self, games: Matchups) -> Sequence[Entry]:
        """Say which parameters each game uses. Every term must write this.

        Parameters
        ----------
        games : Matchups
            It has the sides ``first`` and ``second``, their ``players``, the venue ``home`` (1, 0
            or -1), and ``column(name)`` for any column of the frame.

        Returns
        -------
        list of (labels, numbers)
            Each pair has a label and a number for each game, whose gap gains that number times the
            parameter with that label.
        """

    def offset(self, games: Matchups) -> ArrayLike:
        """A known amount to add to the gap in each of the `games`."""
        return 0.0

    def learnt_from(self, games: Matchups) -> Self:
        """For the model: a copy whose `labels` are those that count in any of the `games`."""
        labels, weights = self._stacked_entries(games)
        learnt = copy.copy(self)
        learnt.labels = union([labels[np.unique(weights.indices)]])[0].rename(self.name)
        return learnt

    def columns(self, games: Matchups) -> Columns:
        """For the model: the term's sparse columns in any `games`, for seen and for new labels."""
        labels, weights = self._stacked_entries(games)
        repeats = len(labels) // max(len(games), 1)
        own = self.look_up(labels, None if games.period is None else np.tile(games.period, repeats))
        innovation = (weights * weights) @ own.innovation
        new = weights @ own.new
        used = np.unique(new.indices)
        return Columns(weights @ own.seen, new[:, used], own.new_labels[used], innovation)

    def checked_offset(self, games: Matchups) -> Array:
        """For the model: the `offset`, as a finite number for each of the `games`."""
        return self._numbers(self.offset(games), len(games))

    def look_up(self, labels: pd.Index, period: Array | None) -> Columns:
        """For the model: rows that pick the parameters of some `labels`, each in any `period`."""
        return picked(self.labels, labels)

    def _stacked_entries(self, games: Matchups) -> tuple[pd.Index, Sparse]:
        """The labels of all entries in a row, and the matrix that adds those up for each game."""
        count, entries = len(games), self.entries(games)
        labels = [as_index(own) for own, _ in entries] or [as_index([])]
        if entries and any(len(own) != count or own.hasnans for own in labels):
            raise DataError(f"The term {quoted(self.name)} must give a label for each game.")
        numbers = np.ravel([self._numbers(own, count) for _, own in entries])
        weights = scaled_rows(numbers, picker(np.tile(np.arange(count), len(entries)), count))
        weights.eliminate_zeros()
        stacked = labels[0].append(labels[1:]) if labels[1:] else labels[0]
        return stacked, scipy.sparse.csr_array(weights.T)

    def _numbers(self, given: ArrayLike, count: int) -> Array:
        values = np.asarray(given)
        is_sound = values.dtype.kind in "biuf" and np.isfinite(values).all()
        if not is_sound or values.shape not in ((), (count,)):
            raise DataError(
                f"The term {quoted(self.name)} must give one finite number, or one for each of the "
                f"{count:,} games."
            )
        return np.broadcast_to(values.astype(float), count)


def picked(known: pd.Index, labels: pd.Index) -> Columns:
    """For each label, the row that picks it among those known, or else among the new ones."""
    found = known.get_indexer(labels)
    new = np.full(len(labels), -1)
    new[found < 0], new_labels = labels[found < 0].factorize()
    return Columns(
        picker(found, len(known)), picker(new, len(new_labels)), new_labels, np.zeros(len(found))
    )
