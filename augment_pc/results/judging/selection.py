"""Choosing games one after another, each to cut the abilities' total variance the most.

With S the covariance of the centred abilities, a game whose players are the row d, and whose
expected information is w, cuts the trace of S by w‖Sd‖²/(1 + w·dᵀSd). That does not depend on
its result, so S can be updated, and the next game chosen, before any is played.
"""

from abc import ABC, abstractmethod
from collections.abc import Callable
from functools import partial

import numpy as np
import scipy

from augment_pc.numerics.columns import Sparse, SparseColumns, padded, picker
from augment_pc.numerics.links import Array

#: Where there are more pairs than this, about this many are drawn at a time.
MOST_PAIRS = 60_000
#: A round of more games than this is chosen a few at a time, each few among so many competitors.
_LONG_ROUND, _FEW, _AMONG = 5000, 15, 60


class Uncertainty(ABC):
    """S, with dᵀSd as the `variances` and ‖Sd‖² as the `squares` of the games that it follows."""

    variances: Array
    squares: Array
    #: What a reader of the gains should know.
    note = ""

    @abstractmethod
    def follow(self, games: Sparse) -> None:
        """Take these rows as the games."""

    @abstractmethod
    def observe(self, game: Array, precision: float) -> None:
        """Take away `precision` times Sd(Sd)ᵀ, for one row d."""


class Joint(Uncertainty):
    """The whole covariance."""

    def __init__(self, covariance: Array) -> None:
        means = covariance.mean(axis=0)
        self._matrix = covariance - means - means[:, None] + means.mean()

    def follow(self, games: Sparse) -> None:
        self._games, columns = games, SparseColumns(games, 0)
        self.variances = columns.row_variances(self._matrix)
        self.squares = columns.row_variances(self._matrix @ self._matrix)

    def observe(self, game: Array, precision: float) -> None:
        moves = self._matrix @ game
        shared, twice = self._games @ moves, self._games @ (self._matrix @ moves)
        self.variances -= precision * shared**2
        self.squares -= precision * shared * (2 * twice - precision * (moves @ moves) * shared)
        self._matrix -= np.outer(precision * moves, moves)


class Independent(Uncertainty):
    """Only each ability's own variance, for a field too large for a dense square."""

    note = "In a field this large the errors are taken as independent, so each gain is approximate."

    def __init__(self, variances: Array) -> None:
        self._own = variances

    def follow(self, games: Sparse) -> None:
        self._squared = games.power(2)
        self._refresh()

    def observe(self, game: Array, precision: float) -> None:
        self._own = self._own - precision * (self._own * game) ** 2
        self._refresh()

    def _refresh(self) -> None:
        self.variances, self.squares = self._squared @ self._own, self._squared @ self._own**2


class Batch:
    """The games that are chosen so far.

    `group` labels the competitors whom games link, and `room` is what the limit leaves each.
    """

    def __init__(
        self, uncertainty: Uncertainty, group: Array, limit: float, rng: np.random.Generator
    ) -> None:
        self.uncertainty, self.group, self.rng = uncertainty, group.copy(), rng
        self._is_in_main = 2 * np.bincount(group)[group] > len(group)
        self.limit, self.room = limit, np.full(len(group), float(limit))

    def choose(
        self, games: Sparse, information: Callable[[Array], Array], count: int
    ) -> tuple[Array, Array]:
        """The numbers and the gains of up to `count` of the games. Only too few games repeat.

        `information` gives each game's from its gap's variance. The prior alone can compare groups
        that never met, and then sees little gain in a meeting, so games that link groups go first:
        above all, links to a group that holds most of the field.
        """
        uncertainty = self.uncertainty
        players, shares = padded(games)
        players = np.ascontiguousarray(np.where(shares != 0, players, players[:, :1]).T)
        uncertainty.follow(games)
        weights = information(np.maximum(uncertainty.variances, 0))
        tie_break = 1 + 1e-9 * self.rng.random(len(weights))
        chosen, gains = list[int](), list[float]()
        is_left = np.ones(len(weights), bool)
        has_main = self._is_in_main[players].any(axis=0)
        while len(chosen) < count:
            has_room = (self.room > 0)[players].all(axis=0)
            if count > len(weights) and not (is_left & has_room).any():
                is_left[:] = True
            if not (is_open := is_left & has_room).any():
                break
            if np.ptp(self.group):
                is_link = is_open & (self.group[players] != self.group[players[0]]).any(axis=0)
                is_open = next(one for one in (is_link & has_main, is_link, is_open) if one.any())
            precisions = weights / (1 + weights * uncertainty.variances)
            cuts = precisions * uncertainty.squares
            chosen.append(best := int(np.where(is_open, cuts * tie_break, -np.inf).argmax()))
            gains.append(cuts[best])
            is_left[best] = False
            uncertainty.observe(games[[best]].toarray()[0], precisions[best])
            self.room[players[:, best]] -= 1
            linked = self.group[players[:, best]]
            self.group[np.isin(self.group, linked)] = linked[0]
        return np.array(chosen, np.intp), np.array(gains)

    def choose_pairs(
        self, information: Callable[[Array, Array, Array], Array], count: int
    ) -> tuple[Array, Array, Array]:
        """`choose` among any two competitors: the first sides, the second and the gains.

        `information` takes the pairs' two sides too. Who goes first is decided by lot.
        """
        parts, size = [np.empty((3, 0))], len(self.room)
        is_long = min(count, size // 2) > _LONG_ROUND
        while count and len(free := np.flatnonzero(self.room > 0)) > 1:
            most = count
            if is_long and len(free) > _AMONG:
                free = self.rng.choice(free, _AMONG, replace=False)
                most = min(count, _FEW)
            first, second = self._pairs(free)
            games = scipy.sparse.csr_array(picker(first, size) - picker(second, size))
            chosen, gains = self.choose(games, partial(information, first, second), most)
            parts.append(np.array([first[chosen], second[chosen], gains]))
            count -= len(chosen)
        first, second, gains = np.hstack(parts)
        is_turned = self.rng.random(len(gains)) < 0.5
        first, second = np.where(is_turned, [second, first], [first, second]).astype(np.intp)
        return first, second, gains

    def _pairs(self, free: Array) -> tuple[Array, Array]:
        """All pairs of these competitors, or else several random opponents for each."""
        size = len(free)
        if size * (size - 1) // 2 <= MOST_PAIRS:
            first, second = np.triu_indices(size, 1)
        else:
            first = np.tile(np.arange(size), max(MOST_PAIRS // size, 2))
            second = (first + self.rng.integers(1, size, len(first))) % size
        return free[first], free[second]
